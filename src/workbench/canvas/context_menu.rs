//! The context menu of the canvas, of a card, of a port and of a wire.

use egui::{Id, Popup, Pos2, Ui};

use super::{Canvas, Hit};
use crate::model::Side;
use crate::report::diagram::Sheet;
use crate::workbench::action::Action;
use crate::workbench::commands::{ADDING, ARRANGING, Command, GENERATING};
use crate::workbench::edits;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};

const CARD_EDITING: &[Command] = &[
    Command::Cut,
    Command::Copy,
    Command::Duplicate,
    Command::Delete,
];

fn menu_id() -> Id {
    Id::new("canvas menu")
}

impl Canvas {
    pub(super) fn open_menu(&mut self, ui: &Ui, hit: Hit, at: Pos2) {
        self.menu = Some((hit, at));
        Popup::close_id(ui.ctx(), menu_id());
        ui.data_mut(|data| data.insert_temp(menu_id(), true));
    }

    pub(super) fn context_menu(&mut self, ui: &Ui, session: &Session, actions: &mut Vec<Action>) {
        let opens = ui
            .data_mut(|data| data.remove_temp::<bool>(menu_id()))
            .is_some();
        // The menu's position outlives the menu by a frame, as the chosen command may need it.
        let Some((hit, at)) = self
            .menu
            .filter(|_| opens || Popup::is_id_open(ui.ctx(), menu_id()))
        else {
            self.menu = None;
            return;
        };
        let popup = Popup::new(
            menu_id(),
            ui.ctx().clone(),
            self.camera.to_screen() * at,
            ui.layer_id(),
        )
        .kind(egui::PopupKind::Menu)
        .layout(egui::Layout::top_down_justified(egui::Align::Min))
        .style(egui::containers::menu::menu_style)
        .open_memory(opens.then_some(egui::SetOpenCommand::Bool(true)));
        popup.show(|ui| {
            let is_application = session.sheet == Sheet::Application;
            let groups: &[&[Command]] = match hit {
                Hit::Background if is_application => &[
                    &[Command::AddTask, Command::AddJob],
                    &[Command::Paste, Command::SelectAll],
                    &[Command::LayOut, Command::Fit],
                ],
                Hit::Background => &[
                    ADDING,
                    GENERATING,
                    &[Command::Paste, Command::SelectAll],
                    &[Command::LayOut, Command::Fit],
                ],
                Hit::Card(_) if session.selection().cards().len() > 1 => {
                    &[&[Command::Group, Command::Repeat], CARD_EDITING, ARRANGING]
                }
                Hit::Card(_) if session.selection().drawn().len() > 1 => &[CARD_EDITING, ARRANGING],
                Hit::Card(_) | Hit::Rim(_) if is_application => &[&[Command::Rename], CARD_EDITING],
                Hit::Card(_) | Hit::Rim(_) => &[
                    &[Command::Rename, Command::AddPort, Command::Repeat],
                    CARD_EDITING,
                ],
                Hit::Port(..) => &[&[Command::Rename, Command::Delete]],
                Hit::Wire(_) | Hit::Waypoint(..) => &[&[Command::Straighten, Command::Delete]],
                Hit::Group(_) => &[
                    &[Command::Collapse, Command::Enter, Command::Repeat],
                    &[Command::Delete],
                ],
            };
            for (index, group) in groups.iter().enumerate() {
                if index > 0 {
                    ui.separator();
                }
                for &command in *group {
                    widgets::command(ui, command, ButtonStyle::MenuItem, session, actions);
                }
            }
            if let Selection::Port(card, port) = *session.selection() {
                ui.separator();
                for side in Side::ALL.map(Some).into_iter().chain([None]) {
                    let label = side.map_or("Face its peer".to_owned(), |side| {
                        format!("Move to the {}", side.name())
                    });
                    if ui.button(label).clicked() {
                        actions.push(edits::set_port_side(card, port, side).into());
                    }
                }
            }
        });
    }
}
