//! The panel of charts, with the buttons that act on the shown design.

use std::rc::Rc;

use egui::{Align, ComboBox, Frame, Layout, Panel, RichText, Ui};
use egui_phosphor::regular as icon;

use super::needs_a_sound_model;
use crate::report::chart::Chart;
use crate::report::numbers::{figure, lifetime, probability};
use crate::report::redundancy::charts::{self, Objective};
use crate::report::redundancy::{Subject, tables};
use crate::report::table::Table;
use crate::report::{Exhibit, front, soft_errors};
use crate::study::Study;
use crate::workbench::actions::Action;
use crate::workbench::commands::Command;
use crate::workbench::files::{FileAction, Purpose};
use crate::workbench::preferences::Preferences;
use crate::workbench::results::{Found, Proposals, Sampled};
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, Look};

pub(super) const STALE: &str = "Stale: the model has changed since this search. Optimize again.";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ChartTab {
    /// Whichever the study has first.
    #[default]
    First,
    Front,
    Survival,
    Mttf,
    Convergence,
    Uncertainty,
    Lives,
    Pnr,
    Workloads,
    /// One of the assessment's exhibits.
    Exhibit(&'static str),
}

fn tabs_of(study: Study) -> &'static [(ChartTab, &'static str)] {
    use ChartTab as T;
    match study {
        Study::Redundancy => &[
            (T::Front, "Front"),
            (T::Survival, "R(t)"),
            (T::Mttf, "MTTF"),
            (T::Convergence, "Convergence"),
            (T::Uncertainty, "How sure"),
        ],
        Study::Schedule | Study::Platforms => &[(T::Front, "Front"), (T::Convergence, "Convergence")],
        Study::Voltage => &[
            (T::Pnr, "PNR"),
            (T::Exhibit("pnr-cores"), "By core"),
            (T::Exhibit("pnr-levels"), "Level"),
            (T::Exhibit("pnr-time"), "Time"),
            (T::Workloads, "Load"),
            (T::Exhibit("harden-chart"), "Gain"),
            (T::Front, "Front"),
        ],
        Study::Lifetime => &[(T::Front, "Front"), (T::Lives, "Survival"), (T::Convergence, "Convergence")],
    }
}

pub fn show(ui: &mut Ui, session: &Session, preferences: &Preferences, actions: &mut Vec<Action>) {
    use ChartTab as T;
    let titles: Vec<_> = tabs_of(session.study).iter().map(|&(tab, title)| (tab, title.to_owned())).collect();
    let header = ui.horizontal_wrapped(|ui| {
        let tab = super::tab_row(
            ui,
            &titles,
            preferences.chart_tab,
            |preferences, tab| preferences.chart_tab = tab,
            actions,
        );
        let chart = chart_of(tab, session);
        if let Some(chart) = &chart {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                export_menu(
                    ui,
                    chart,
                    || figures_of(tab, session).into_iter().map(Exhibit::Table).collect(),
                    actions,
                )
            });
        }
        (tab, chart)
    });
    let (tab, chart) = header.inner;
    let footer = Panel::bottom("design buttons")
        .frame(Frame::NONE.inner_margin(egui::Margin { top: 6, ..Default::default() }));
    footer.show_separator_line(false).show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::command(ui, Command::Apply, Look::Primary, session, actions);
            widgets::command(ui, Command::ExportDesign, Look::Button, session, actions);
            widgets::command(ui, Command::Pin, Look::Icon, session, actions);
        });
    });
    if session.study == Study::Redundancy && tab == T::Front {
        super::budget::show(ui, session, actions);
    }
    match (tab, chart, session.shown()) {
        (T::Pnr, Some(chart), _) => {
            super::registers::controls(ui, session, actions);
            widgets::chart::show(ui, &chart)
                .into_iter()
                .for_each(|bar| super::registers::inspect_bar(session, bar, actions));
        }
        (T::Workloads | T::Exhibit(_), Some(chart), _) => {
            ui.label(RichText::new(&chart.title).small());
            widgets::chart::show(ui, &chart);
        }
        (T::Pnr | T::Exhibit(_), ..) => super::lacks(ui, "", session, actions),
        (T::Workloads, ..) => widgets::empty_state(
            ui,
            "See the PNR of each built-in workload, and of the decoder on 2 to 5 cores, on this model's core.",
            |ui| drop(widgets::command(ui, Command::CompareWorkloads, Look::Button, session, actions)),
        ),
        (_, Some(chart), _) => {
            caption(ui, tab, session, actions);
            actions.extend(widgets::chart::show(ui, &chart).map(|point| Action::Preview(Some(point))));
        }
        (_, _, None) => needs_a_sound_model(ui, session, actions),
        (T::Lives, ..) => {
            super::lacks(ui, &session.assessed().aged().err().unwrap_or_default(), session, actions)
        }
        (T::Uncertainty, ..) if session.sampling.is_some() => widgets::empty_state(ui, "Sampling…", |_| {}),
        (T::Uncertainty, ..) => {
            let text = "Failure rates are rarely known well. See how far the result moves within their error factors, and how often this design stays the best.";
            widgets::empty_state(ui, text, |ui| {
                drop(widgets::command(ui, Command::Sample, Look::Button, session, actions))
            });
        }
        _ => needs_a_search(ui, session, actions),
    }
}

pub(super) fn needs_a_search(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let shortfall = match session.study {
        Study::Redundancy => session
            .found
            .as_ref()
            .filter(|_| !session.is_stale)
            .and_then(|found| found.outcome.shortfall.as_deref()),
        _ => session
            .study_proposals()
            .filter(|proposals| !proposals.is_stale)
            .and_then(|proposals| proposals.front.shortfall.as_deref()),
    };
    let invitation = match session.study {
        Study::Redundancy => "Optimize to see what reliability each budget buys.",
        Study::Schedule => "Optimize to see what reliability each amount of processor time buys.",
        Study::Lifetime => "Optimize to see what lifetime each square millimetre buys.",
        Study::Voltage => "Optimize to choose each core's voltage level, for reliability against power.",
        Study::Platforms => "Optimize to schedule the application on each number and type of processors.",
    };
    super::lacks(ui, shortfall.unwrap_or(invitation), session, actions);
}

/// The designs to draw over a front. Those of another model have no place on it.
fn marked<'a>(session: &'a Session, found: &Found) -> Vec<(&'a str, &'a Subject)> {
    let own = session.current.iter().map(|current| ("Current", current.as_ref()));
    let preview = session.preview.iter().map(|(_, subject)| ("Preview", subject.as_ref()));
    let pinned = session.pinned_subjects();
    let names =
        |subject: &Subject| subject.platform.resources.iter().map(|r| r.name.clone()).collect::<Vec<_>>();
    let axes: Vec<String> = found.platform.resources.iter().map(|resource| resource.name.clone()).collect();
    own.chain(preview).chain(pinned).filter(|(_, subject)| names(subject) == axes).collect()
}

fn chart_of(tab: ChartTab, session: &Session) -> Option<Rc<Chart>> {
    let found = session.found.as_ref().filter(|found| !found.outcome.front.is_empty());
    let proposals = || {
        session.study_proposals().map(|proposals| &proposals.front).filter(|front| !front.designs.is_empty())
    };
    let axes = session.front_axes.unwrap_or(front::DEFAULT_AXES);
    Some(match tab {
        ChartTab::Front if session.study != Study::Redundancy => {
            let proposals = proposals()?;
            session.remember("proposals chart", || {
                front::chart(proposals, session.model(), axes, &session.compared())
            })
        }
        ChartTab::Convergence if session.study != Study::Redundancy => {
            let proposals = proposals()?;
            session.remember("proposals convergence", || front::convergence(proposals))
        }
        ChartTab::Front => {
            let is_growing =
                session.search.is_some() && found.is_none_or(|found| found.outcome.front.len() == 1);
            let (found, axes) =
                (session.earlier.as_ref().filter(|_| is_growing).or(found)?, axes.map(Objective::numbered));
            session.remember("front chart", || {
                charts::front(&found.platform, &found.outcome, axes, &marked(session, found))
            })
        }
        ChartTab::Survival => {
            let shown = session.shown()?;
            let own = session
                .preview
                .as_ref()
                .and(session.current.as_ref())
                .map(|current| ("Current design", current.as_ref()));
            let others: Vec<_> = own.into_iter().chain(session.pinned_subjects()).collect();
            session
                .remember("survival chart", || charts::survival(shown, &session.selection().cards(), &others))
        }
        ChartTab::Mttf => {
            let found = found.filter(|found| !found.lifetimes.is_empty())?;
            session.remember("mttf chart", || {
                charts::mttf_against_cost(
                    &found.platform,
                    &found.outcome,
                    &found.lifetimes,
                    &marked(session, found),
                )
            })
        }
        ChartTab::Convergence => {
            let found = found?;
            session.remember("convergence chart", || charts::convergence_of(&found.platform, &found.outcome))
        }
        ChartTab::First => return None,
        ChartTab::Pnr => super::registers::chart(session)?,
        ChartTab::Workloads => {
            let compared = session.profiling.compared.as_ref()?;
            session.remember("workloads chart", || soft_errors::charts::workloads(&compared.workloads))
        }
        ChartTab::Exhibit(name) => match super::tables::exhibit(session, name).as_ref() {
            Ok(Exhibit::Chart(chart)) => Rc::new(chart.clone()),
            _ => return None,
        },
        ChartTab::Lives => {
            session.assessed().aged().ok()?;
            let lives: Vec<_> = session
                .compared()
                .into_iter()
                .filter_map(|(name, design)| Some((name, design.aged().ok()?.life)))
                .collect();
            session.remember("lives", || {
                crate::report::lifetime::survival(&lives, session.model().mission_hours)
            })
        }
        ChartTab::Uncertainty => {
            let Sampled { subject, uncertainty } = session.sampled.as_ref()?;
            session.remember("tornado", || charts::tornado(&subject.platform, uncertainty))
        }
    })
}

/// The tables behind a chart.
fn figures_of(tab: ChartTab, session: &Session) -> Vec<Table> {
    match (tab, session.shown(), &session.sampled) {
        (ChartTab::Survival, Some(shown), _) => vec![tables::over_time(shown)],
        (ChartTab::Uncertainty, _, Some(Sampled { subject, uncertainty })) => {
            vec![tables::uncertainty(uncertainty), tables::swings(&subject.platform, uncertainty)]
        }
        (ChartTab::Workloads, ..) => Vec::from_iter(
            session
                .profiling
                .compared
                .as_ref()
                .map(|compared| soft_errors::tables::workloads(&compared.workloads)),
        ),
        _ => Vec::new(),
    }
}

pub(super) fn export_menu(
    ui: &mut Ui,
    chart: &Chart,
    further: impl FnOnce() -> Vec<Exhibit>,
    actions: &mut Vec<Action>,
) {
    let menu = egui::containers::menu::MenuButton::from_button(
        egui::Button::new(icon::EXPORT).frame_when_inactive(false),
    );
    let (button, _) = menu.ui(ui, |ui| {
        let mut offer = |label: String, title: &str, extension, exhibit: &dyn Fn() -> Exhibit| {
            actions.extend(
                ui.button(label)
                    .clicked()
                    .then(|| FileAction::Pick(Purpose::exhibit(title, extension, exhibit())).into()),
            );
        };
        for extension in ["svg", "png"] {
            offer(format!("Chart as {}…", extension.to_uppercase()), &chart.title, extension, &|| {
                Exhibit::Chart(chart.clone())
            });
        }
        for exhibit in further() {
            let (title, format) = (
                if let Exhibit::Table(table) = &exhibit { &table.title } else { &chart.title },
                exhibit.formats()[0],
            );
            offer(format!("{title} as {}…", format.to_uppercase()), title, format, &|| exhibit.clone());
        }
    });
    widgets::named(button, "Export chart").on_hover_text("Export chart");
}

fn caption(ui: &mut Ui, tab: ChartTab, session: &Session, actions: &mut Vec<Action>) {
    let small = |ui: &mut Ui, text: String| ui.label(RichText::new(text).small());
    let warning =
        |ui: &mut Ui, text: &str| ui.label(RichText::new(text).small().color(ui.visuals().warn_fg_color));
    match (tab, session.shown(), &session.sampled) {
        (ChartTab::Lives, ..) => drop(small(ui, "Pin a design to keep its curve here.".to_owned())),
        (ChartTab::Survival, Some(shown), ..) => {
            let evaluation = &shown.evaluation;
            let [first, tenth, mean] =
                [evaluation.hours_to_1_percent, evaluation.hours_to_10_percent, evaluation.total.mttf_hours]
                    .map(lifetime);
            let fit = figure(evaluation.total.fit(shown.platform.mission_hours));
            small(
                ui,
                format!(
                    "1 % have failed after {first}, 10 % after {tenth}. MTTF {mean}; {fit} FIT over the mission."
                ),
            );
        }
        (ChartTab::Uncertainty, shown, Some(Sampled { subject, uncertainty })) => {
            let [low, _, high] = uncertainty.percentiles.map(probability);
            small(ui, format!("The failure probability is {low} to {high} in 90 % of the samples."));
            let notes =
                session.remember("uncertainty notes", || tables::uncertainty(uncertainty).notes.join(" "));
            small(ui, String::clone(&notes));
            if !*session.remember("samples are fresh", || shown == Some(subject)) {
                ui.horizontal(|ui| {
                    warning(ui, "Stale: this is of another design.");
                    widgets::command(ui, Command::Sample, Look::Button, session, actions);
                });
            }
        }
        _ => {
            let of_redundancy = |found: &'_ Found| {
                let titles = (0..=found.platform.resources.len())
                    .map(|number| Objective::numbered(number).title(&found.platform));
                (found.outcome.verdict(), found.outcome.notes.clone(), titles.collect(), session.is_stale)
            };
            let of_proposals = |Proposals { front, is_stale, .. }: &Proposals| {
                let notes = front.shortfall.iter().chain(&front.notes).cloned().collect();
                (
                    front.verdict(),
                    notes,
                    front.measures.iter().map(|measure| measure.title().to_owned()).collect(),
                    *is_stale,
                )
            };
            let about = if session.study == Study::Redundancy {
                session.found.as_ref().map(of_redundancy)
            } else {
                session.study_proposals().map(of_proposals)
            };
            let Some::<(String, Vec<String>, Vec<String>, bool)>((verdict, notes, titles, is_stale)) = about
            else {
                return;
            };
            if is_stale {
                return drop(warning(ui, STALE));
            }
            let hint = if tab == ChartTab::Convergence { "" } else { " Click a point to preview it." };
            small(
                ui,
                if session.is_searching() { "Searching…".to_owned() } else { format!("{verdict}.{hint}") },
            );
            notes.iter().for_each(|note| drop(warning(ui, note)));
            if tab == ChartTab::Front && titles.len() > 2 {
                axis_choice(ui, &titles, session.front_axes.unwrap_or(front::DEFAULT_AXES), actions);
            }
        }
    }
}

fn axis_choice(ui: &mut Ui, titles: &[String], current: [usize; 2], actions: &mut Vec<Action>) {
    let mut axes = current;
    ui.horizontal(|ui| {
        for (axis, label) in axes.iter_mut().zip(["Across", "Up"]) {
            ui.weak(label);
            let list = ComboBox::from_id_salt(label).width(110.0).truncate().show_index(
                ui,
                axis,
                titles.len(),
                |index| &titles[index],
            );
            widgets::named(list, &format!("Axis {}", label.to_lowercase()));
        }
    });
    actions.extend((axes != current).then_some(Action::FrontAxes(axes)));
}
