//! The fields that edit several cards at once.

use egui::Ui;

use super::attach_menus::{component_menu, strategy_menu};
use crate::formats::number::exact;
use crate::model::{Kind, Range};
use crate::workbench::action::Action;
use crate::workbench::commands::{ARRANGING, Command};
use crate::workbench::edits::{Attachment, Edit};
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;
use crate::workbench::widgets::{self, ButtonStyle, field};

pub fn show(ui: &mut Ui, session: &Session, cards: &[usize], actions: &mut Vec<Action>) {
    let model = session.model();
    let mut form = Form::new(ui);
    form.ui.horizontal_wrapped(|ui| {
        for command in [Command::Group, Command::Repeat] {
            widgets::command(ui, command, ButtonStyle::Button, session, actions);
        }
    });
    form.section("For each that can take it");
    form.ui.horizontal(|ui| {
        strategy_menu(
            ui,
            "Use strategy",
            model,
            cards,
            Attachment::Strategy,
            actions,
        );
        let fits = |kind: Kind| {
            !Kind::OF_SUBSYSTEMS.contains(&kind)
                || cards
                    .iter()
                    .any(|&card| model.subsystems[card].kind == kind)
        };
        component_menu(ui, "Use component", model, cards, fits, actions);
    });
    let first = model.subsystems[cards[0]].common_cause;
    let shared = cards
        .iter()
        .all(|&card| model.subsystems[card].common_cause == first)
        .then(|| exact(first));
    let parse = |text: &str| field::parse_optional_figure(text, Range::Probability);
    let share = form
        .entry(
            "Common cause",
            ("share", "they differ"),
            &shared.unwrap_or_default(),
            parse,
        )
        .flatten();
    arrange_buttons(&mut form, session, actions);
    if let Some(share) = share {
        let cards = cards.to_vec();
        actions.extend(form.finish(|| {
            Edit::plain("", move |model| {
                for &card in &cards {
                    model.subsystems[card].common_cause = share;
                }
            })
        }));
    }
}

pub fn arrange_buttons(form: &mut Form, session: &Session, actions: &mut Vec<Action>) {
    form.section("Arrange");
    form.ui.horizontal(|ui| {
        for &command in ARRANGING {
            widgets::command(ui, command, ButtonStyle::Icon, session, actions);
        }
    });
}
