//! The panels of charts. That of the front has the buttons that act on the shown design.

mod caption;
mod content;

use egui::{Align, ComboBox, Frame, Layout, Panel, RichText, Ui};

use super::empty::{explain, needs_a_search, needs_a_valid_model, reason};
use crate::report::ReportItem;
use crate::study::views::ChartTab;
use crate::study::voltage;
use crate::workbench::action::{Action, ProfileAction};
use crate::workbench::commands::Command;
use crate::workbench::pane::Pane;
use crate::workbench::preferences::Preferences;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::chart::parallel::Gesture;
use crate::workbench::widgets::{self, ButtonStyle};
pub use content::chart_of;
use content::figures_of;

/// The charts that every study has.
const SHARED_TABS: &[(ChartTab, &str)] = &[
    (ChartTab::Causes, "Causes"),
    (ChartTab::Survival, "Survival"),
];
/// A panel with more charts than this offers them in a list.
const MAX_TABS: usize = 4;

/// Returns the charts of a panel. Registers are charted whichever study is chosen.
fn charts_in(pane: Pane, session: &Session) -> Vec<(ChartTab, String)> {
    let study = match pane {
        Pane::Registers => voltage::STUDY,
        _ => session.study,
    };
    let all = SHARED_TABS.iter().chain(study.views().chart_tabs);
    let own = all.filter(|(tab, _)| Pane::of(*tab) == pane);
    let mut charts = Vec::from_iter(own.map(|&(tab, title)| (tab, title.to_owned())));
    if pane == Pane::Front && content::parallel(session).is_some() {
        charts.insert(1, (ChartTab::Objectives, "All objectives".to_owned()));
    }
    if pane == Pane::Registers && session.profiling.map.is_some() {
        charts.push((ChartTab::FailureMap, "Failures over time".to_owned()));
    }
    charts
}

/// Shows the choice among a panel's charts, and returns the chosen one.
fn choose(
    ui: &mut Ui,
    charts: &[(ChartTab, String)],
    preferred: Option<&ChartTab>,
    actions: &mut Vec<Action>,
) -> ChartTab {
    let current = charts.iter().position(|(tab, _)| Some(tab) == preferred);
    let mut index = current.unwrap_or(0);
    let tab = charts[index].0;
    if charts.len() <= MAX_TABS {
        return super::tab_row(ui, charts, tab, Preferences::show_chart, actions);
    }
    let list = ComboBox::from_id_salt("charts").width(170.0);
    let list = list.show_index(ui, &mut index, charts.len(), |index| &charts[index].1);
    let list = widgets::glossary::explain(list, &charts[index].1);
    if widgets::named(list, "Choose a chart").changed() {
        let chosen = charts[index].0;
        actions.push(Action::prefer(move |preferences| {
            preferences.show_chart(chosen)
        }));
    }
    tab
}

pub fn show(
    ui: &mut Ui,
    pane: Pane,
    session: &Session,
    preferences: &Preferences,
    actions: &mut Vec<Action>,
) {
    use ChartTab as T;
    let header = ui.horizontal_wrapped(|ui| {
        let preferred = preferences.chart_tabs.get(&pane);
        let tab = choose(ui, &charts_in(pane, session), preferred, actions);
        let chart = chart_of(ui.ctx(), tab, session);
        if let Some(chart) = &chart {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                super::export::chart_menu(
                    ui,
                    chart,
                    || {
                        figures_of(tab, session)
                            .into_iter()
                            .map(ReportItem::Table)
                            .collect()
                    },
                    actions,
                )
            });
        }
        (tab, chart)
    });
    let (tab, chart) = header.inner;
    if pane == Pane::Front {
        design_buttons(ui, session, actions);
    }
    if session.study.only_allocates() && tab == T::Front {
        super::budget::show(ui, session, actions);
    }
    match (tab, chart, session.shown()) {
        (T::Objectives, ..) => objectives(ui, session, actions),
        (T::Pnr, Some(chart), _) => {
            super::registers::controls(ui, session, actions);
            if let Some(bar) = widgets::chart::show(ui, &chart) {
                super::registers::inspect_bar(session, bar, actions);
            }
        }
        (T::Causes, Some(chart), _) => {
            caption::show(ui, tab, session, actions);
            let clicked =
                widgets::chart::show(ui, &chart).filter(|_| !session.previews_another_platform());
            actions.extend(clicked.map(|card| Action::Reveal(Selection::of_cards([card]))));
        }
        (T::FailureMap, Some(chart), _) => {
            ui.label(
                RichText::new("Click a block to export its first failure as a waveform.").small(),
            );
            let clicked =
                widgets::chart::show(ui, &chart).filter(|_| session.profiling.job.is_none());
            let fault =
                clicked.and_then(|block| session.profiling.map.as_ref()?.failures.get(block));
            actions.extend(fault.map(|fault| Action::Profile(ProfileAction::Trace(fault.clone()))));
        }
        (T::Workloads | T::Item(_), Some(chart), _) => {
            ui.label(RichText::new(&chart.title).small());
            widgets::chart::show(ui, &chart);
        }
        (T::Pnr | T::Item(_), ..) => explain(ui, "", session, actions),
        (T::Workloads, ..) => widgets::empty_state(
            ui,
            "See the PNR of each built-in workload, and of the decoder on 2 to 5 cores, \
             on this model's core.",
            |ui| {
                widgets::command(
                    ui,
                    Command::CompareWorkloads,
                    ButtonStyle::Button,
                    session,
                    actions,
                );
            },
        ),
        (_, Some(chart), _) => {
            caption::show(ui, tab, session, actions);
            actions
                .extend(widgets::chart::show(ui, &chart).map(|point| Action::Preview(Some(point))));
        }
        (T::Survival, _, Some(_)) if session.curves.is_updating() => {
            widgets::empty_state(ui, "Drawing the curves…", |_| {})
        }
        (_, _, None) | (T::Causes | T::Survival, ..) => needs_a_valid_model(ui, session, actions),
        (T::LifetimeSurvival, ..) => explain(
            ui,
            &reason(session.assessed().lifetime_result()),
            session,
            actions,
        ),
        (T::Uncertainty, ..)
            if session
                .sampling
                .as_ref()
                .is_some_and(|sampling| sampling.job.is_some()) =>
        {
            widgets::empty_state(ui, "Sampling…", |_| {})
        }
        (T::Uncertainty, ..) => {
            let text = "Failure rates are rarely known well. See how far the result moves \
                within their error factors, and how often this design stays the best.";
            widgets::empty_state(ui, text, |ui| {
                widgets::command(ui, Command::Sample, ButtonStyle::Button, session, actions);
            });
        }
        _ => needs_a_search(ui, session, actions),
    }
}

fn objectives(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let Some(chart) = content::parallel(session) else {
        return;
    };
    let (ranges, all) = (&session.brushed, chart.design_count());
    let within = (0..all).filter(|&design| chart.is_within(design, ranges));
    let text = if session.is_stale {
        super::STALE_MESSAGE.to_owned()
    } else if ranges.is_empty() {
        "Each line is a design. Drag along an axis to keep a range.".to_owned()
    } else {
        let within = within.count();
        format!("{within} of {all} are in the ranges. Click an axis to free it.")
    };
    ui.label(RichText::new(text).small());
    let gesture = widgets::chart::parallel::show(ui, &chart, ranges, session.previewed());
    actions.extend(gesture.map(|gesture| match gesture {
        Gesture::Pick(design) => Action::Preview(Some(design)),
        Gesture::Brush(ranges) => Action::Brush(ranges),
    }));
}

fn design_buttons(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let footer = Panel::bottom("design buttons").frame(Frame::NONE.inner_margin(egui::Margin {
        top: 6,
        ..Default::default()
    }));
    footer.show_separator_line(false).show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::command(ui, Command::Apply, ButtonStyle::Primary, session, actions);
            widgets::command(
                ui,
                Command::ExportDesign,
                ButtonStyle::Button,
                session,
                actions,
            );
            widgets::command(ui, Command::Pin, ButtonStyle::Icon, session, actions);
        });
    });
}
