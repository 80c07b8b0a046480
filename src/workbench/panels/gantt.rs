//! The schedule as a Gantt chart, where a click injects a fault and a drag moves a slot.

use std::sync::Arc;

use egui::{Button, RichText, ScrollArea, Ui};
use egui_phosphor::regular as icon;

use crate::analysis::schedule::CheckedSchedule;
use crate::report::chart::Chart;
use crate::report::schedule::{InjectedFaults, gantt_unit};
use crate::workbench::action::Action;
use crate::workbench::memo::identity;
use crate::workbench::session::Session;
use crate::workbench::{edits, widgets};

pub fn chart(session: &Session) -> Option<Arc<Chart>> {
    let scheduled = session.assessed().schedule()?;
    let key = (identity(scheduled), session.injection.clone());
    Some(
        session
            .caches
            .gantt_chart
            .get(key, || session.injection.gantt(scheduled)),
    )
}

pub fn show(
    ui: &mut Ui,
    session: &Session,
    scheduled: &Arc<CheckedSchedule>,
    chart: &Chart,
    actions: &mut Vec<Action>,
) {
    let injection = &session.injection;
    ScrollArea::horizontal().id_salt("faults").show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.label(RichText::new("Kill").small().weak());
            for (index, processor) in scheduled.workload.processors.iter().enumerate() {
                let is_lost = injection.lost == Some(index);
                let button = ui.add(
                    Button::new(RichText::new(&processor.name).small())
                        .selected(is_lost)
                        .small(),
                );
                if widgets::named(button, &format!("Kill {}", processor.name)).clicked() {
                    actions.push(Action::Inject(InjectedFaults::without(
                        (!is_lost).then_some(index),
                    )));
                }
            }
            ui.add_space(6.0);
            if *injection == InjectedFaults::default() {
                ui.label(
                    RichText::new(
                        "Click a slot to inject a fault. Drag a slot or a message to move it.",
                    )
                    .small()
                    .weak(),
                );
                return;
            }
            if widgets::icon_button(ui, icon::ARROW_COUNTER_CLOCKWISE, "Clear the faults").clicked()
            {
                actions.push(Action::Inject(InjectedFaults::default()));
            }
            let key = (identity(scheduled), injection.clone());
            let narrative = session
                .caches
                .fault_narrative
                .get(key, || injection.narrative(scheduled));
            ui.colored_label(
                if narrative.1 {
                    ui.visuals().error_fg_color
                } else {
                    ui.visuals().text_color()
                },
                &narrative.0,
            );
        })
    });
    let Some((item, dragged)) = widgets::chart::show_movable(ui, chart) else {
        return;
    };
    actions.extend(match dragged {
        None if item >= injection.plan(scheduled).slots.len() => None,
        None => Some(Action::Inject(injection.clicked(scheduled, item))),
        Some(_) if session.previewed().is_some() => {
            Some(Action::Refuse("Apply this design to move its slots."))
        }
        Some(_) if injection.lost.is_some() => Some(Action::Refuse(
            "Bring the lost processor back to move slots.",
        )),
        Some([across, up]) => {
            let mut blocks = chart.series.iter().flat_map(|series| &series.blocks);
            let row = (blocks.find(|block| block.id == Some(item)))
                .map(|block| ((block.corners[0][1] + block.corners[1][1]) / 2.0 + up).round())
                .filter(|&row| row >= 0.0);
            let onto = row.and_then(|row| chart.y.categories.get(row as usize));
            let by_s = across / gantt_unit(scheduled).1;
            Some(edits::move_in_schedule(scheduled.clone(), item, by_s, onto.cloned()).into())
        }
    });
}
