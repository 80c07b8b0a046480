//! What lies under and over the cards: the grid, banners, buttons and the wire being drawn.

use egui::{
    Align2, Area, Frame, Id, LayerId, Order, PopupAnchor, Pos2, Rect, RichText, Ui, Vec2, vec2,
};

use super::camera::Camera;
use super::paint::{CardPainter, Emphasis, on_edge};
use super::{Canvas, CanvasHighlights, Hit};
use crate::formats::examples::EXAMPLES;
use crate::report::diagram::{GRID, Sheet, curve, outward};
use crate::report::redundancy::groups;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::commands::Command;
use crate::workbench::preferences::DocumentChange;
use crate::workbench::session::Session;
use crate::workbench::theme;
use crate::workbench::widgets::{self, ButtonStyle};

/// The indices in `EXAMPLES` of the examples that each empty sheet offers.
const PLATFORM_EXAMPLE: usize = 0;
const APPLICATION_EXAMPLE: usize = 3;
/// How much longer than other tooltips a card's tooltip waits, in seconds.
const EXTRA_TOOLTIP_DELAY_S: f32 = 0.3;

pub fn grid(ui: &Ui, camera: Camera) {
    // The pitch doubles each time the zoom halves, so that the dots never crowd together.
    let pitch = 2.0 * GRID * camera.zoom * (1.0 / camera.zoom).log2().ceil().max(0.0).exp2();
    let origin = camera.to_screen() * Pos2::ZERO;
    let area = camera.viewport;
    let coordinates = |axis: usize| {
        let first = area.min[axis] + (origin[axis] - area.min[axis]).rem_euclid(pitch);
        (0..((area.max[axis] - first) / pitch).ceil() as usize)
            .map(move |step| (first + pitch * step as f32).round())
    };
    // The dots form one mesh, as thousands of shapes would take a good part of a frame's time.
    let mut mesh = egui::Mesh::default();
    let colour = theme::colours(ui).line;
    for y in coordinates(1) {
        for x in coordinates(0) {
            mesh.add_colored_rect(
                Rect::from_min_size(Pos2::new(x, y), Vec2::splat(1.0)),
                colour,
            );
        }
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

impl Canvas {
    pub(super) fn show_overlays(
        &mut self,
        ui: &Ui,
        session: &Session,
        highlights: &CanvasHighlights,
        actions: &mut Vec<Action>,
    ) {
        let viewport = self.camera.viewport;
        self.wire_being_drawn(ui, session, highlights);
        self.context_menu(ui, session, actions);
        self.rename_field(ui, session, actions);
        banner(ui, viewport, session, actions);
        self.route_offer(ui, session, actions);
        self.minimap(ui, &session.scene);
        if session.scene.cards.is_empty() && !egui::DragAndDrop::has_any_payload(ui.ctx()) {
            floating(
                ui,
                "empty canvas",
                Align2::CENTER_TOP,
                viewport.center_top() + vec2(0.0, 16.0),
                |ui| {
                    ui.horizontal(|ui| {
                        let (card, example) = if session.sheet == Sheet::Platform {
                            ("subsystem", PLATFORM_EXAMPLE)
                        } else {
                            ("task", APPLICATION_EXAMPLE)
                        };
                        ui.label(format!("Drag a {card} here from the palette, or"));
                        if ui
                            .button("open an example")
                            .on_hover_text(EXAMPLES[example].title)
                            .clicked()
                        {
                            actions.push(
                                FileAction::AskThenReplace(DocumentChange::Example(example)).into(),
                            );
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
                let clicked = ui.horizontal(|ui| widgets::tabs(ui, session.sheet, &titles));
                if let Some(sheet) = clicked.inner {
                    actions.push(Command::Show(sheet).into());
                }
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
            let idle_s = ui.input(|input| {
                input
                    .pointer
                    .time_since_last_movement()
                    .min(input.pointer.time_since_last_click())
            });
            let is_pressed = ui.input(|input| input.pointer.any_down());
            let wait = ui.style().interaction.tooltip_delay + EXTRA_TOOLTIP_DELAY_S - idle_s;
            if wait > 0.0 {
                ui.ctx().request_repaint_after_secs(wait);
            } else if !is_pressed {
                tooltip(ui, RichText::new(&session.scene.cards[card].tooltip));
            }
        }
    }

    /// Only the designer knows whether traffic can be rerouted, so a second route is only offered.
    fn route_offer(&mut self, ui: &Ui, session: &Session, actions: &mut Vec<Action>) {
        if session.sheet != Sheet::Platform
            || session.previewed().is_some()
            || session.changed_on_disk
        {
            return;
        }
        let Some(routes) = &*session.second_routes() else {
            return;
        };
        if self.declined_routes == Some(routes.spared.len()) {
            return;
        }
        let at = self.camera.viewport.center_top() + vec2(0.0, 5.0);
        floating(ui, "second routes", Align2::CENTER_TOP, at, |ui| {
            ui.horizontal(|ui| {
                ui.label("The wires give a second route.")
                    .on_hover_text(groups::offer(session.model(), routes));
                if ui
                    .button("Credit it")
                    .on_hover_text("Say that traffic can go round a failed interconnect")
                    .clicked()
                {
                    actions.push(Command::CreditRoutes.into());
                }
                if ui.button("Not now").clicked() {
                    self.declined_routes = Some(routes.spared.len());
                }
            });
        });
    }

    fn wire_being_drawn(&self, ui: &Ui, session: &Session, highlights: &CanvasHighlights) {
        let cards = &session.scene.diagram.cards;
        let port = |card: usize, port: usize| cards.get(card)?.ports.get(port);
        let start = match self.pressed {
            Some((Hit::Port(card, index), _)) => {
                port(card, index).map(|port| (port.at.into(), port.side))
            }
            Some((Hit::Rim(card), at)) => cards.get(card).map(|card| on_edge(card, at)),
            _ => None,
        };
        let Some(((from, side), pointer)) = start.zip(self.pointer) else {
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
        let on_screen = curve(from.into(), outward(side), to, arriving)
            .into_iter()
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
        .wire(&Vec::from_iter(on_screen), Emphasis::Selected);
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
                if ui.button("Reload").clicked() {
                    actions.push(
                        FileAction::AskThenReplace(DocumentChange::Open(path.clone())).into(),
                    );
                }
                if ui.button("Keep mine").clicked() {
                    actions.push(FileAction::IgnoreChangeOnDisk.into());
                }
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
                            "; blue badges change"
                        } else {
                            ""
                        }
                    ),
                );
                if ui.button("Apply").clicked() {
                    actions.push(Command::Apply.into());
                }
                if ui.button("Back to mine").clicked() {
                    actions.push(Action::Preview(None));
                }
            });
        });
    }
}
