//! The menus that attach a strategy or a component to one or more subsystems.

use egui::{Button, Ui};
use egui_phosphor::regular as icon;

use crate::model::{Kind, Model, Strategy};
use crate::workbench::action::Action;
use crate::workbench::edits::{self, Attachment};
use crate::workbench::widgets;

fn attach_menu(ui: &mut Ui, title: &str, items: impl FnOnce(&mut Ui)) {
    let menu = ui.menu_button((icon::PLUS, title), |ui| {
        egui::ScrollArea::vertical()
            .max_height(360.0)
            .show(ui, items)
    });
    widgets::named(menu.response, title);
}

/// Shows a menu of the strategies that suit at least one of the cards.
pub fn strategy_menu(
    ui: &mut Ui,
    title: &str,
    model: &Model,
    cards: &[usize],
    to_attachment: fn(Strategy) -> Attachment,
    actions: &mut Vec<Action>,
) {
    attach_menu(ui, title, |ui| {
        for (name, purpose, strategy) in edits::strategy_templates() {
            if cards
                .iter()
                .any(|&card| strategy.suits(model.subsystems[card].kind))
                && ui.button(name).on_hover_text(purpose).clicked()
            {
                actions.push(edits::attach(cards.to_vec(), to_attachment(strategy)).into());
            }
        }
    });
}

pub fn component_menu(
    ui: &mut Ui,
    title: &str,
    model: &Model,
    cards: &[usize],
    fits: impl Fn(Kind) -> bool,
    actions: &mut Vec<Action>,
) {
    attach_menu(ui, title, |ui| {
        for component in edits::offered_components(model).filter(|component| fits(component.kind)) {
            if ui
                .add(
                    Button::new(&component.name)
                        .shortcut_text(crate::report::shortened(&component.note, 20)),
                )
                .clicked()
            {
                actions.push(
                    edits::attach(
                        cards.to_vec(),
                        Attachment::Component(Box::new(component.clone())),
                    )
                    .into(),
                );
            }
        }
    });
}
