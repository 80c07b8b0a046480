//! What lies under and over the cards: the grid, banners, menus and the wire in hand.

use egui::{
    Align2, Area, Frame, Id, LayerId, Order, Popup, PopupAnchor, Pos2, Rect, RichText, Ui, Vec2,
    vec2,
};

use super::camera::Camera;
use super::paint::{CardPainter, Emphasis};
use super::{Canvas, CanvasHighlights, Hit};
use crate::formats::examples::EXAMPLES;
use crate::model::Side;
use crate::report::diagram::{GRID, Sheet, curve, outward};
use crate::workbench::action::Action;
use crate::workbench::action::FileAction;
use crate::workbench::commands::{ADDING, ARRANGING, Command};
use crate::workbench::preferences::DocumentChange;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::{self, ButtonStyle};
use crate::workbench::{edits, theme};

pub fn grid(ui: &Ui, camera: Camera) {
    let pitch = 2.0 * GRID * camera.zoom * (1.0 / camera.zoom).log2().ceil().max(0.0).exp2();
    let (origin, area) = (camera.to_screen() * Pos2::ZERO, camera.viewport);
    let places = |axis: usize| {
        let first = area.min[axis] + (origin[axis] - area.min[axis]).rem_euclid(pitch);
        (0..((area.max[axis] - first) / pitch).ceil() as usize)
            .map(move |step| (first + pitch * step as f32).round())
    };
    // One mesh, as thousands of separate shapes would take a good part of a frame.
    let (mut mesh, colour) = (egui::Mesh::default(), theme::colours(ui).line);
    for y in places(1) {
        places(0).for_each(|x| {
            mesh.add_colored_rect(
                Rect::from_min_size(Pos2::new(x, y), Vec2::splat(1.0)),
                colour,
            )
        });
    }
    ui.painter().add(mesh);
}

pub fn tooltip(ui: &Ui, text: RichText) {
    let tooltip = egui::Tooltip::always_open(
        ui.ctx().clone(),
        ui.layer_id(),
        Id::new("canvas tooltip"),
        PopupAnchor::Pointer,
    );
    tooltip.gap(18.0).show(|ui| ui.label(text));
}

pub fn floating(ui: &Ui, name: &str, pivot: Align2, at: Pos2, content: impl FnOnce(&mut Ui)) {
    let frame = Frame::popup(ui.style())
        .shadow(egui::Shadow::NONE)
        .inner_margin(egui::Margin::symmetric(8, 4));
    Area::new(Id::new(name))
        .order(Order::Middle)
        .pivot(pivot)
        .fixed_pos(at)
        .show(ui.ctx(), |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            frame.show(ui, content)
        });
}

fn menu_id() -> Id {
    Id::new("canvas menu")
}

impl Canvas {
    pub(super) fn show_overlays(
        &mut self,
        ui: &Ui,
        session: &Session,
        highlights: &CanvasHighlights,
        actions: &mut Vec<Action>,
    ) {
        let viewport = self.camera.viewport;
        self.wire_in_hand(ui, session, highlights);
        self.context_menu(ui, session, actions);
        self.rename_field(ui, session, actions);
        banner(ui, viewport, session, actions);
        if session.scene.cards.is_empty() && !egui::DragAndDrop::has_any_payload(ui.ctx()) {
            floating(
                ui,
                "empty canvas",
                Align2::CENTER_TOP,
                viewport.center_top() + vec2(0.0, 16.0),
                |ui| {
                    ui.horizontal(|ui| {
                        let (card, example) = if session.sheet == Sheet::Platform {
                            ("subsystem", 0)
                        } else {
                            ("task", 3)
                        };
                        ui.label(format!("Drag a {card} here from the palette, or"));
                        if ui
                            .button(format!("open the {} example", EXAMPLES[example].title))
                            .clicked()
                        {
                            actions
                                .push(FileAction::Leave(DocumentChange::Example(example)).into());
                        }
                    });
                },
            );
        }
        floating(
            ui,
            "sheets",
            Align2::LEFT_BOTTOM,
            viewport.left_bottom() + vec2(6.0, -6.0),
            |ui| {
                let titles = Sheet::ALL.map(|sheet| (sheet, format!("{sheet:?}")));
                actions.extend(
                    ui.horizontal(|ui| widgets::tabs(ui, session.sheet, &titles))
                        .inner
                        .map(|sheet| Command::Show(sheet).into()),
                );
            },
        );
        floating(
            ui,
            "view buttons",
            Align2::RIGHT_BOTTOM,
            viewport.right_bottom() - vec2(6.0, 6.0),
            |ui| {
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 0.0;
                    for command in [
                        Command::ZoomOut,
                        Command::ZoomIn,
                        Command::Fit,
                        Command::LayOut,
                    ] {
                        widgets::command(ui, command, ButtonStyle::Icon, session, actions);
                    }
                });
            },
        );
        if let Some(Hit::Card(card)) = highlights
            .hovered
            .filter(|_| self.renaming.is_none() && self.menu.is_none())
        {
            let (rest, is_busy) = ui.input(|i| {
                (
                    i.pointer
                        .time_since_last_movement()
                        .min(i.pointer.time_since_last_click()),
                    i.pointer.any_down(),
                )
            });
            let wait = ui.style().interaction.tooltip_delay + 0.3 - rest;
            if wait > 0.0 {
                ui.ctx().request_repaint_after_secs(wait);
            } else if !is_busy {
                tooltip(ui, RichText::new(&session.scene.cards[card].tooltip));
            }
        }
    }

    fn wire_in_hand(&self, ui: &Ui, session: &Session, highlights: &CanvasHighlights) {
        let cards = &session.scene.diagram.cards;
        let port = |card: usize, port: usize| cards.get(card)?.ports.get(port);
        let (Some((Hit::Port(card, index), _)), Some(pointer)) = (self.pressed, self.pointer)
        else {
            return;
        };
        let Some(from) = port(card, index) else {
            return;
        };
        let end = if let Some(Hit::Port(card, index)) = highlights.hovered {
            port(card, index)
        } else {
            None
        };
        let (to, arriving) = end.map_or((pointer.into(), [0.0; 2]), |end| {
            (end.at, outward(end.side))
        });
        let on_screen = curve(from.at, outward(from.side), to, arriving)
            .map(|point| (self.camera.to_screen() * Pos2::from(point)).into());
        let painter = ui
            .ctx()
            .layer_painter(LayerId::new(Order::Middle, Id::new("wire in hand")))
            .with_clip_rect(self.camera.viewport);
        CardPainter {
            painter: &painter,
            colours: theme::colours(ui),
            zoom: 1.0,
        }
        .wire(on_screen, Emphasis::Selected);
    }

    pub(super) fn open_menu(&mut self, ui: &Ui, hit: Hit, at: Pos2) {
        self.menu = Some((hit, at));
        Popup::close_id(ui.ctx(), menu_id());
        ui.data_mut(|data| data.insert_temp(menu_id(), true));
    }

    fn context_menu(&mut self, ui: &Ui, session: &Session, actions: &mut Vec<Action>) {
        let opens = ui
            .data_mut(|data| data.remove_temp::<bool>(menu_id()))
            .is_some();
        // The place outlives the menu by a frame, for the command that was chosen in it.
        let Some((hit, at)) = self
            .menu
            .filter(|_| opens || Popup::is_id_open(ui.ctx(), menu_id()))
        else {
            return self.menu = None;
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
            let is_of_tasks = session.sheet == Sheet::Application;
            let groups: &[&[Command]] = match hit {
                Hit::Background if is_of_tasks => &[
                    &[Command::AddTask, Command::AddJob],
                    &[Command::Paste, Command::SelectAll],
                    &[Command::LayOut, Command::Fit],
                ],
                Hit::Background => &[
                    ADDING,
                    &[Command::Paste, Command::SelectAll],
                    &[Command::LayOut, Command::Fit],
                ],
                Hit::Card(_) if session.selection().drawn().len() > 1 => &[
                    &[
                        Command::Cut,
                        Command::Copy,
                        Command::Duplicate,
                        Command::Delete,
                    ],
                    ARRANGING,
                ],
                Hit::Card(_) if is_of_tasks => &[
                    &[Command::Rename],
                    &[
                        Command::Cut,
                        Command::Copy,
                        Command::Duplicate,
                        Command::Delete,
                    ],
                ],
                Hit::Card(_) => &[
                    &[Command::Rename, Command::AddPort],
                    &[
                        Command::Cut,
                        Command::Copy,
                        Command::Duplicate,
                        Command::Delete,
                    ],
                ],
                Hit::Port(..) => &[&[Command::Rename, Command::Delete]],
                Hit::Wire(_) => &[&[Command::Delete]],
            };
            for (index, group) in groups.iter().enumerate() {
                if index > 0 {
                    ui.separator();
                }
                group.iter().for_each(|&command| {
                    drop(widgets::command(
                        ui,
                        command,
                        ButtonStyle::MenuItem,
                        session,
                        actions,
                    ))
                });
            }
            if let Selection::Port(card, port) = *session.selection() {
                ui.separator();
                for side in Side::ALL.map(Some).into_iter().chain([None]) {
                    let label = side.map_or("Face its peer".to_owned(), |side| {
                        format!("Move to the {}", side.name())
                    });
                    actions.extend(
                        ui.button(label)
                            .clicked()
                            .then(|| edits::set_port_side(card, port, side).into()),
                    );
                }
            }
        });
    }
}

fn banner(ui: &Ui, viewport: Rect, session: &Session, actions: &mut Vec<Action>) {
    let at = viewport.center_top() + vec2(0.0, 5.0);
    if let Some(path) = session
        .document
        .path
        .as_ref()
        .filter(|_| session.changed_on_disk)
    {
        floating(ui, "changed on disk", Align2::CENTER_TOP, at, |ui| {
            ui.horizontal(|ui| {
                ui.colored_label(ui.visuals().warn_fg_color, "The file has changed on disk.");
                actions.extend(
                    ui.button("Reload")
                        .clicked()
                        .then(|| FileAction::Leave(DocumentChange::Open(path.clone())).into()),
                );
                actions.extend(
                    ui.button("Keep mine")
                        .clicked()
                        .then(|| FileAction::IgnoreChangeOnDisk.into()),
                );
            });
        });
    } else if let Some(point) = session.previewed() {
        floating(ui, "preview", Align2::CENTER_TOP, at, |ui| {
            ui.horizontal(|ui| {
                let which = if point == 0 {
                    "the best design".to_owned()
                } else {
                    format!("design {}", point + 1)
                };
                ui.colored_label(
                    theme::colours(ui).accent,
                    format!(
                        "Previewing {which}{}.",
                        if session.scene.cards.iter().any(|card| card.is_changed) {
                            "; blue badges would change"
                        } else {
                            ""
                        }
                    ),
                );
                actions.extend(ui.button("Apply").clicked().then(|| Command::Apply.into()));
                actions.extend(
                    ui.button("Back to mine")
                        .clicked()
                        .then_some(Action::Preview(None)),
                );
            });
        });
    }
}
