//! The status bar: the shown design's figures, messages, and the progress of a job.

use egui::{Align, Label, Layout, ProgressBar, RichText, Ui};

use super::TableTab;
use crate::analysis::schedule::ScheduleFigures;
use crate::model::{AREA, HOURS_PER_YEAR, POWER, Severity};
use crate::report::numbers::{
    self, amount, counted, duration, lifetime, probability, reliability, resource_title,
};
use crate::study::Study;
use crate::workbench::actions::Action;
use crate::workbench::commands::Command;
use crate::workbench::session::Session;
use crate::workbench::theme;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let colours = theme::colours(ui);
    ui.horizontal(|ui| {
        figures(ui, session);
        let problems = &session.assessed().problems;
        if let Some(worst) = problems
            .first()
            .filter(|_| !session.model().subsystems.is_empty())
        {
            let (icon, colour) = colours.severity(worst.severity);
            let count = if worst.severity == Severity::Error {
                problems.iter().filter(|problem| problem.is_error()).count()
            } else {
                problems.len()
            };
            let text = RichText::new(format!("{icon} {}", counted(count, worst.severity.name())))
                .color(colour);
            if ui
                .add(egui::Button::new(text).frame_when_inactive(false))
                .clicked()
            {
                actions.push(Action::prefer(|preferences| {
                    preferences.table_tab = TableTab::Problems
                }));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(progress) = session.running().next().map(|control| control.progress()) {
                widgets::named(
                    widgets::command(ui, Command::Stop, ButtonStyle::Button, session, actions),
                    "Stop the job",
                );
                ui.add(
                    ProgressBar::new(progress.fraction as f32)
                        .desired_width(140.0)
                        .desired_height(8.0)
                        .fill(colours.accent),
                );
                ui.weak(progress.stage);
            } else if let Some(notice) = &session.notice {
                let colour = if notice.is_refusal {
                    colours.error
                } else {
                    colours.weak
                };
                ui.add(Label::new(RichText::new(&notice.text).color(colour)).truncate());
            }
        });
    });
}

fn figures(ui: &mut Ui, session: &Session) {
    let colours = theme::colours(ui);
    let Some(shown) = session.shown() else { return };
    let (evaluation, chance) = (&shown.evaluation, shown.evaluation.total.probability());
    if session.previewed().is_some() {
        ui.colored_label(colours.accent, "Preview");
        ui.separator();
    }
    let mut figure = |text: String, is_missed: bool| {
        ui.colored_label(
            if is_missed {
                colours.error
            } else {
                colours.text
            },
            text,
        );
        ui.separator();
    };
    let system_pnr = || {
        session
            .assessed()
            .model
            .has_profiles()
            .then(|| session.shown_in_full().system_pnr())?
    };
    if let Some(system) = *session.remember("system PNR", system_pnr) {
        figure(
            system
                .per_watt()
                .map_or("No system PNR, as no core is ever busy".to_owned(), |pnr| {
                    format!("System PNR {} per W", numbers::figure(pnr))
                }),
            false,
        );
        if session.study == Study::Voltage {
            figure(
                format!(
                    "Soft-error reliability {}",
                    reliability(system.probability())
                ),
                false,
            );
            let is_exceeded = session
                .model()
                .limits
                .get(POWER)
                .is_some_and(|&limit| system.power_w > limit);
            return figure(
                format!("Dynamic power {} mW", numbers::figure(system.power_w * 1e3)),
                is_exceeded,
            );
        }
    }
    if let Some(scheduled) = session
        .assessed()
        .schedule
        .as_ref()
        .filter(|_| session.study.schedules())
    {
        let (workload, ScheduleFigures { risk, timing }) =
            (&scheduled.workload, &scheduled.figures);
        let misses_goal = session
            .model()
            .application
            .max_failure_per_hour
            .is_some_and(|goal| risk.per_hour() > goal);
        figure(
            format!("Fails with {} per hour", probability(risk.per_hour())),
            misses_goal,
        );
        risk.duf_and_sdc_fit()
            .map(|fit| fit.map(probability))
            .into_iter()
            .for_each(|[duf, sdc]| figure(format!("DUF {duf} FIT, SDC {sdc} FIT"), false));
        let verdict = if scheduled.meets_deadlines() {
            "in time"
        } else {
            "late"
        };
        figure(
            format!(
                "Length {}, {verdict}",
                duration(workload.seconds(timing.length))
            ),
            !scheduled.meets_deadlines(),
        );
        figure(
            format!(
                "Processor time {}",
                duration(workload.seconds(timing.processor_time))
            ),
            false,
        );
        return figure(
            format!("Cost {}", amount(evaluation.total.amounts[0])),
            false,
        );
    }
    if let Some(Ok(lifetime_result)) =
        (session.study == Study::Lifetime).then(|| session.assessed().lifetime_result())
    {
        let (model, life) = (lifetime_result.model, lifetime_result.life);
        let misses_target = model
            .lifetime
            .target_mttf_years
            .is_some_and(|years| life.mttf_hours < years * HOURS_PER_YEAR);
        figure(
            format!(
                "System MTTF {} ± {:.1} %",
                lifetime(life.mttf_hours),
                100.0 * life.margin_hours / life.mttf_hours.max(1e-300)
            ),
            misses_target,
        );
        if let Some(area) = lifetime_result.chip.die().map(|die| die.area_mm2()) {
            figure(
                format!("Die {area:.2} mm²"),
                model.limits.get(AREA).is_some_and(|&limit| area > limit),
            );
        }
        lifetime_result
            .chip
            .new
            .hottest()
            .into_iter()
            .for_each(|(index, celsius)| {
                figure(
                    format!("Hottest: {} at {celsius:.1} °C", shown.name_of(index)),
                    false,
                )
            });
        return figure(
            format!("Cost {}", amount(evaluation.total.amounts[0])),
            false,
        );
    }
    figure(
        format!(
            "Reliability {}, fails with {}",
            reliability(chance),
            probability(chance.fails)
        ),
        evaluation.misses_target,
    );
    for (index, resource) in shown
        .platform
        .resources
        .iter()
        .enumerate()
        .filter(|(i, r)| *i == 0 || r.limit.is_some())
        .take(3)
    {
        let is_exceeded = evaluation.exceeded.contains(&index);
        let limit = resource.limit.map(|limit| {
            format!(
                " {} {}",
                if is_exceeded { "exceeds" } else { "of" },
                amount(limit)
            )
        });
        figure(
            format!(
                "{} {}{}",
                resource_title(&resource.name),
                amount(evaluation.total.amounts[index]),
                limit.unwrap_or_default()
            ),
            is_exceeded,
        );
    }
    figure(
        format!("MTTF {}", lifetime(evaluation.total.mttf_hours)),
        false,
    );
    let missed = evaluation
        .functions
        .iter()
        .map(|function| function.unmet.len())
        .sum::<usize>()
        + evaluation.overfull_memories.len();
    if missed > 0 {
        figure(format!("{} missed", counted(missed, "requirement")), true);
    }
}
