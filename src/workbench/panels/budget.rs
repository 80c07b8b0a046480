//! The slider for the cost limit, which the optimum follows.

use egui::{Slider, SliderClamping, Ui};

use crate::model::COST;
use crate::study::redundancy::cost_span;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, Edit};
use crate::workbench::memo::identity;
use crate::workbench::session::Session;
use crate::workbench::widgets;

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let Some(current) = session.current() else {
        return;
    };
    // The span is cached, as listing every option is too slow to do in every frame.
    let platform = &current.platform;
    let (min_cost, max_cost) = *session
        .caches
        .cost_span
        .get(identity(platform), || cost_span(platform));
    let mut limit = session
        .model()
        .limits
        .get(COST)
        .copied()
        .unwrap_or(max_cost);
    ui.horizontal(|ui| {
        let mut is_live = session.is_live;
        let switch = ui
            .checkbox(&mut is_live, "Live")
            .on_hover_text(Command::Live.label());
        if min_cost >= max_cost {
            if switch.changed() {
                actions.push(Command::Live.into());
            }
            return;
        }
        ui.weak("Cost ≤");
        ui.spacing_mut().slider_width = ui.available_width() - 4.0;
        let slider = Slider::new(&mut limit, min_cost..=max_cost)
            .logarithmic(min_cost > 0.0)
            .show_value(false)
            .clamping(SliderClamping::Never);
        let slider = widgets::named(ui.add(slider), "Cost slider");
        if slider.changed() {
            // One drag is one step to undo.
            let pressed = ui.input(|input| input.pointer.press_start_time().map(f64::to_bits));
            let limit = limit.clamp(min_cost, max_cost);
            actions.push(
                Edit {
                    merge_key: Some(slider.id.with(pressed)),
                    ..edits::set_limit(COST.to_owned(), Some(limit))
                }
                .into(),
            );
        }
        if switch.changed() || (slider.changed() && !is_live) {
            actions.push(Command::Live.into());
        }
    });
}
