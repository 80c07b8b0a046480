//! Renaming a card or a port in place.

use egui::{Align2, Id, Key, Pos2, RichText, TextEdit, Ui};

use super::Canvas;
use super::overlays::floating;
use super::paint::rect_of;
use crate::report::diagram::Sheet;
use crate::workbench::action::Action;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::{edits, widgets};

pub struct Renaming {
    card: usize,
    port: Option<usize>,
    text: String,
    needs_focus: bool,
}

impl Canvas {
    pub fn start_renaming(&mut self, session: &Session) {
        let (card, port) = match *session.selection() {
            Selection::Port(card, port) => (card, Some(port)),
            ref cards => (cards.drawn().first().copied().unwrap_or_default(), None),
        };
        let content = &session.scene.cards[card];
        self.renaming = Some(Renaming {
            card,
            port,
            text: port
                .map_or(&content.title, |port| &content.ports[port])
                .clone(),
            needs_focus: true,
        });
        if !self
            .camera
            .visible()
            .intersects(rect_of(&session.scene.diagram.cards[card]))
        {
            self.reveal(session);
        }
    }

    pub(super) fn rename_field(&mut self, ui: &Ui, session: &Session, actions: &mut Vec<Action>) {
        let exists = |renaming: &Renaming| {
            !session.previews_another_platform()
                && session
                    .scene
                    .cards
                    .get(renaming.card)
                    .is_some_and(|content| {
                        renaming.port.is_none_or(|port| port < content.ports.len())
                    })
        };
        let Some(mut renaming) = self.renaming.take().filter(exists) else {
            return;
        };
        let card = &session.scene.diagram.cards[renaming.card];
        let at = self.camera.to_screen()
            * Pos2::from(
                renaming
                    .port
                    .map_or(card.corner, |port| card.ports[port].at),
            );
        let mut is_open = true;
        floating(ui, "rename", Align2::LEFT_TOP, at, |ui| {
            let id = Id::new("rename field");
            // An area is first laid out unseen, and cannot hold the focus then.
            if renaming.needs_focus && !ui.is_sizing_pass() {
                renaming.needs_focus = false;
                widgets::field::focus_and_select(ui.ctx(), id, &renaming.text);
            }
            let field = ui.add(
                TextEdit::singleline(&mut renaming.text)
                    .id(id)
                    .desired_width(170.0),
            );
            let edit = match session.sheet {
                Sheet::Platform => edits::rename(
                    session.model(),
                    renaming.card,
                    renaming.port,
                    renaming.text.trim(),
                ),
                Sheet::Application => {
                    edits::rename_task(session.model(), renaming.card, renaming.text.trim())
                }
            };
            if let Err(reason) = &edit {
                ui.label(
                    RichText::new(reason.to_string())
                        .small()
                        .color(ui.visuals().error_fg_color),
                );
            }
            if field.lost_focus() {
                match edit {
                    _ if ui.input(|input| input.key_pressed(Key::Escape)) => is_open = false,
                    Err(_) if ui.input(|input| input.key_pressed(Key::Enter)) => {
                        field.request_focus()
                    }
                    edit => {
                        if let Ok(edit) = edit {
                            actions.push(edit.into());
                        }
                        is_open = false;
                    }
                }
            }
        });
        self.renaming = is_open.then_some(renaming);
    }
}
