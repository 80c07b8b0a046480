//! What the canvas draws, worked out once after each change.

use std::collections::BTreeSet;

use super::Session;
use crate::analysis::mission::Cause;
use crate::model::{Element, Problem, Severity, Strategy, Subsystem, SubsystemId, with_ids};
use crate::report::diagram::{Diagram, Sheet, TASK_COLOUR, card_figures, kind_colour, wcet_range};
use crate::report::numbers;
use crate::study::views::Editor;
use crate::workbench::theme;

/// A subsystem is the weakest only by this factor, so that rounding cannot single out one of
/// equals.
const MIN_LEAD: f64 = 1.0 + 1e-9;

#[derive(Default)]
pub struct CanvasScene {
    pub sheet: Sheet,
    pub diagram: Diagram,
    pub cards: Vec<CardContent>,
}

/// The texts and marks on one card.
#[derive(Default)]
pub struct CardContent {
    pub icon: &'static str,
    /// An index into the palette of colours.
    pub colour: usize,
    pub title: String,
    pub subtitle: String,
    pub badge: String,
    /// The number of active copies and the number of spares.
    pub copies: (u32, u32),
    /// The texts at the left and the right of the last line.
    pub figures: [String; 2],
    /// Whether the previewed design differs from the current design on this card.
    pub is_changed: bool,
    pub is_weakest: bool,
    pub problem: Option<Severity>,
    pub tooltip: String,
    pub ports: Vec<String>,
}

impl CardContent {
    fn mark(&mut self, problem: &Problem) {
        self.problem.get_or_insert(problem.severity);
        self.tooltip += &format!("\n{}: {}", problem.severity.name(), problem.message);
    }
}

impl CanvasScene {
    pub fn of(session: &Session) -> Self {
        let cards = match session.sheet {
            Sheet::Platform if session.study.views().editor == Some(Editor::SoftErrors) => {
                Self::profiled(session)
            }
            Sheet::Platform => Self::subsystems(session),
            Sheet::Application => Self::tasks(session),
        };
        Self {
            sheet: session.sheet,
            diagram: (session.sheet)
                .diagram_after(&session.assessed().model, &session.scene.diagram),
            cards,
        }
    }

    /// A core with a profile shows its level and its PNR in place of its redundancy.
    fn profiled(session: &Session) -> Vec<CardContent> {
        let mut cards = Self::subsystems(session);
        let current_cores = session.assessment.cores().unwrap_or_default();
        for card in &mut cards {
            card.is_weakest = false;
        }
        let shown_cores = session.assessed().cores().unwrap_or_default();
        for (core, current) in shown_cores.into_iter().zip(current_cores) {
            let card = &mut cards[core.subsystem];
            card.badge = core.level.name.clone();
            card.is_changed = core.level != current.level;
            let pnr = core
                .core_figures()
                .per_watt()
                .map_or(numbers::UNKNOWN.to_owned(), numbers::figure);
            card.figures = [
                format!("PNR {pnr}"),
                format!("{} mW", numbers::figure(core.core_figures().power_w * 1e3)),
            ];
        }
        cards
    }

    /// With a schedule, a task's card names the processors that it runs on.
    fn tasks(session: &Session) -> Vec<CardContent> {
        let assessed = session.assessed();
        let mut cards = Vec::new();
        let application = &assessed.model.application;
        for (job, colour) in application.jobs.iter().zip(TASK_COLOUR.into_iter().cycle()) {
            cards.extend(job.tasks.iter().map(|task| CardContent {
                icon: theme::TASK_ICON,
                colour,
                title: task.name.clone(),
                subtitle: wcet_range(task),
                tooltip: format!("{} of {}\n{}", task.name, job.name, wcet_range(task)),
                ports: ["input", "output"].map(str::to_owned).into(),
                ..CardContent::default()
            }));
        }
        if let Some(scheduled) = assessed.schedule() {
            let workload = &scheduled.workload;
            let mut hosts = vec![BTreeSet::new(); cards.len()];
            for slot in &scheduled.plan.slots {
                for &task in &slot.tasks {
                    hosts[workload.tasks[task].declared].insert(slot.on);
                }
            }
            for (card, hosts) in cards.iter_mut().zip(hosts) {
                card.subtitle = format!(
                    "on {}",
                    hosts
                        .iter()
                        .map(|&on| workload.processors[on].name.as_str())
                        .collect::<Vec<_>>()
                        .join(", ")
                );
                card.tooltip += &format!(", {}", card.subtitle);
            }
        }
        for problem in &assessed.problems {
            if let Element::Task(job, task) = problem.element {
                cards[application.task_number(job, task)].mark(problem);
            }
        }
        cards
    }

    fn subsystems(session: &Session) -> Vec<CardContent> {
        let model = &session.assessed().model;
        let shown = session.shown();
        let is_new = |subsystem: &Subsystem| {
            session.proposed().is_some()
                && !session
                    .model()
                    .subsystems
                    .iter()
                    .any(|old| old.name == subsystem.name && old.choice() == subsystem.choice())
        };
        let mission = session.mission();
        let risk = mission.as_deref().map(|mission| &mission.risk);
        let shares = risk.map(|risk| risk.shares(model.subsystems.len()));
        let figures = shown.map_or_else(Vec::new, |shown| card_figures(model, shown, risk));
        let totals = risk.map_or_else(Vec::new, |risk| risk.total_shares(model.subsystems.len()));
        let mut ranking = Vec::from_iter(with_ids(totals));
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        let weakest = match ranking[..] {
            [first, second, ..] if first.1 > second.1 * MIN_LEAD => Some(first.0),
            _ => None,
        };

        let content_of = |(id, subsystem): (SubsystemId, &Subsystem)| {
            let choice = shown
                .map(|shown| shown.choice_of(id))
                .or_else(|| subsystem.choice());
            let summary = shown.map(|allocation| &allocation.figures.subsystems[id]);
            let copies = choice
                .as_ref()
                .map_or((0, 0), |choice| match choice.strategy {
                    Strategy::Standby { active, spares, .. } => (active, spares),
                    ref other => (
                        other
                            .copies_of_each()
                            .saturating_mul(choice.components.len() as u32),
                        0,
                    ),
                });
            let mut tooltip = vec![format!(
                "{} ({})",
                subsystem.name,
                subsystem.kind.name().to_lowercase()
            )];
            tooltip.extend(
                choice
                    .as_ref()
                    .map(|choice| format!("{}: {}", choice.label(), choice.parts())),
            );
            for (cause, share) in Cause::ALL
                .into_iter()
                .zip(shares.iter().flat_map(|shares| shares[id]))
            {
                if share > 0.0 {
                    tooltip.push(format!(
                        "{} of the mission's failures: {}",
                        numbers::percent(share),
                        cause.name()
                    ));
                }
            }
            tooltip.extend(summary.map(|summary| {
                format!(
                    "Its hardware alone fails with {}, MTTF {}",
                    numbers::probability(summary.probability().fails),
                    numbers::lifetime(summary.mttf_hours)
                )
            }));
            CardContent {
                icon: theme::kind_icon(subsystem.kind),
                colour: kind_colour(subsystem.kind),
                title: subsystem.name.clone(),
                subtitle: choice
                    .as_ref()
                    .map_or("No component".to_owned(), |choice| choice.parts()),
                badge: choice
                    .as_ref()
                    .map(|choice| choice.label())
                    .unwrap_or_default(),
                copies,
                figures: summary.map_or_else(Default::default, |summary| {
                    [
                        figures[id].clone(),
                        format!("cost {}", numbers::amount(summary.amounts[0])),
                    ]
                }),
                is_changed: is_new(subsystem)
                    || shown
                        .zip(session.current())
                        .is_some_and(|(shown, current)| {
                            session.proposed().is_none()
                                && shown.allocation[id] != current.allocation[id]
                        }),
                is_weakest: weakest == Some(id),
                problem: None,
                tooltip: tooltip.join("\n"),
                ports: subsystem.ports.clone(),
            }
        };
        let mut cards: Vec<CardContent> = with_ids(&model.subsystems).map(content_of).collect();
        for problem in &session.assessed().problems {
            let marked: Vec<usize> = match problem.element {
                Element::Subsystem(card) | Element::Profile(card, _) => vec![card],
                Element::Connection(wire) => {
                    let ends = model.connections[wire].ends();
                    ends.iter()
                        .filter_map(|end| model.subsystems.iter().position(|s| s.name == end.0))
                        .collect()
                }
                _ => Vec::new(),
            };
            for card in marked {
                cards[card].mark(problem);
            }
        }
        cards
    }
}
