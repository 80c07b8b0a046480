//! The floorplan as a heat map, whose blocks can be dragged, and the steps through a chip's
//! failures.

use std::sync::Arc;

use egui::{Label, RichText, Ui};
use egui_phosphor::regular as icon;

use crate::analysis::LifetimeResult;
use crate::report::chart::Chart;
use crate::report::numbers::counted;
use crate::workbench::action::Action;
use crate::workbench::memo::identity;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::{edits, widgets};

/// The length to which the description of a failure is cut.
const MAX_NARRATIVE_LENGTH: usize = 300;

pub fn chart(session: &Session) -> Option<Arc<Chart>> {
    let lifetime_result = session
        .assessed()
        .lifetime_result()
        .ok()
        .filter(|lifetime_result| lifetime_result.chip.die().is_some())?;
    let key = (identity(session.assessed()), session.life_step);
    Some(
        session
            .caches
            .heat_map
            .get(key, || lifetime_result.heat_map(session.life_step)),
    )
}

fn missing_blocks(ui: &mut Ui, lifetime_result: LifetimeResult) {
    let missing = lifetime_result.missing_from_die();
    let names = Vec::from_iter(missing.map(|id| lifetime_result.allocation.name_of(id)));
    if !names.is_empty() {
        let names = crate::report::shortened(&names.join(", "), MAX_NARRATIVE_LENGTH);
        let text = format!("Not drawn: {names}. Fill in the component's \"Area\".");
        ui.add(Label::new(RichText::new(text).color(ui.visuals().warn_fg_color)).wrap());
    }
}

pub fn show(
    ui: &mut Ui,
    session: &Session,
    lifetime_result: LifetimeResult,
    chart: &Chart,
    actions: &mut Vec<Action>,
) {
    let last = lifetime_result.conditions().count() - 1;
    let step = Some(session.life_step)
        .filter(|&step| step <= last)
        .unwrap_or(0);
    ui.horizontal_top(|ui| {
        let size = egui::vec2(
            (ui.available_width() * 0.55).min(2.2 * ui.available_height()),
            ui.available_height(),
        );
        let gesture = ui
            .allocate_ui_with_layout(size, egui::Layout::top_down(egui::Align::Min), |ui| {
                widgets::chart::show_movable(ui, chart)
            })
            .inner;
        match gesture {
            Some((block, Some(by))) if session.proposed().is_none() => actions
                .push(edits::move_block(lifetime_result.chip.blocks.clone(), block, by).into()),
            Some((block, None)) if session.proposed().is_none() => {
                actions.push(Action::Reveal(Selection::of_cards([block])))
            }
            _ => {}
        }
        ui.vertical(|ui| {
            ui.horizontal(|ui| {
                let steps = [
                    (icon::CARET_LEFT, "Earlier failure", step.checked_sub(1)),
                    (
                        icon::CARET_RIGHT,
                        "Later failure",
                        Some(step + 1).filter(|&next| next <= last),
                    ),
                ];
                for (symbol, name, target) in steps {
                    let button = widgets::named(
                        ui.add_enabled(target.is_some(), egui::Button::new(symbol)),
                        name,
                    )
                    .on_hover_text(name);
                    if let Some(target) = target
                        && button.clicked()
                    {
                        actions.push(Action::LifeStep(target));
                    }
                }
                ui.weak(match (step, last) {
                    (_, 0) => "The first failure ends its life".to_owned(),
                    (0, _) => format!("Step through {}", counted(last, "failure")),
                    _ => format!("After failure {step} of {last}"),
                });
            });
            let key = (identity(session.assessed()), step);
            let narrative = session.caches.failure_narrative.get(key, || {
                crate::report::shortened(&lifetime_result.narrative(step), MAX_NARRATIVE_LENGTH)
            });
            ui.add(Label::new(narrative.as_str()).wrap());
            missing_blocks(ui, lifetime_result);
            ui.add_space(6.0);
            let hint = if session.proposed().is_none() {
                "Drag a block to pin it there; the others are planned around it."
            } else {
                "Apply this design to move its blocks."
            };
            ui.add(Label::new(RichText::new(hint).small().weak()).wrap());
            let has_blocks = session.proposed().is_none()
                && session
                    .model()
                    .subsystems
                    .iter()
                    .any(|subsystem| subsystem.block.is_some());
            if has_blocks && ui.button("Unpin all and plan anew").clicked() {
                actions.push(edits::replan_floorplan().into());
            }
        });
    });
}
