//! Pointer gestures that egui_graph does not cover: wiring, dropping, panning and clicks on ports
//! and wires.

use egui::{CursorIcon, DragAndDrop, Order, PointerButton, Pos2, Rect, Ui, Vec2};

use super::graph::PORT_REACH;
use super::paint::{DETAIL_ZOOM, points_along, rect_between, rect_of};
use super::{Canvas, CanvasHighlights, Hit, corner_around};
use crate::model::Kind;
use crate::report::diagram::{Diagram, OUTPUT, Port, Sheet};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, Attachment};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;

/// How far from a wire the pointer may be and still hit it, in screen points.
const WIRE_REACH: f32 = 6.0;
/// The number of straight segments that stand for a wire when its distance is measured.
const WIRE_SEGMENTS: usize = 24;
/// How far the active area reaches around the pointer, in screen points.
const POINTER_REACH: f32 = 12.0;
/// How far the active area reaches while a card is held, in screen points.
const GUIDE_REACH: f32 = 150.0;

/// What is dragged out of the palette.
#[derive(Clone, Debug, PartialEq)]
pub enum PaletteItem {
    Subsystem(Kind),
    Task,
    Attachment(Attachment),
}

fn distance_to_segment(point: Pos2, from: Pos2, to: Pos2) -> f32 {
    let along = ((point - from).dot(to - from) / (to - from).length_sq().max(1e-6)).clamp(0.0, 1.0);
    point.distance(from.lerp(to, along))
}

fn hit_test(diagram: &Diagram, at: Pos2, zoom: f32) -> Hit {
    for (index, card) in diagram.cards.iter().enumerate().rev() {
        let is_on = |port: &Port| (at - Pos2::from(port.at)).abs().max_elem() <= PORT_REACH;
        match card
            .ports
            .iter()
            .position(is_on)
            .filter(|_| zoom >= DETAIL_ZOOM)
        {
            Some(port) => return Hit::Port(index, port),
            None if rect_of(card).contains(at) => return Hit::Card(index),
            None => {}
        }
    }
    if let Some(frame) = diagram
        .frames
        .iter()
        .find(|frame| rect_between(frame.label_bounds).contains(at))
    {
        return Hit::Group(frame.group);
    }
    let reach = WIRE_REACH / zoom;
    let near = diagram.wires.iter().filter(|wire| {
        Rect::from_points(&wire.curve.map(Pos2::from))
            .expand(reach)
            .contains(at)
    });
    let distances = near.map(|wire| {
        let points: Vec<Pos2> = points_along(wire.curve, WIRE_SEGMENTS).collect();
        (
            points
                .windows(2)
                .map(|pair| distance_to_segment(at, pair[0], pair[1]))
                .fold(f32::INFINITY, f32::min),
            wire.connection,
        )
    });
    distances
        .filter(|&(distance, _)| distance <= reach)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(Hit::Background, |(_, wire)| Hit::Wire(wire))
}

impl Hit {
    fn selection(self, sheet: Sheet) -> Selection {
        match (self, sheet) {
            (Self::Port(card, port), Sheet::Platform) => Selection::Port(card, port),
            (Self::Card(card) | Self::Port(card, _), _) => Selection::on(sheet, [card]),
            (Self::Wire(wire), Sheet::Platform) => Selection::Wire(wire),
            (Self::Wire(wire), Sheet::Application) => Selection::Edge(wire),
            (Self::Group(group), _) => Selection::Group(group),
            (Self::Background, _) => Selection::Nothing,
        }
    }
}

/// Joins a port to another port or to a card. Between tasks, the edge leaves the first card if the
/// wire was started on that card's output, and enters that card otherwise.
fn connect(sheet: Sheet, (card, port): (usize, usize), to: (usize, Option<usize>)) -> Action {
    match sheet {
        Sheet::Platform => edits::connect((card, Some(port)), to),
        Sheet::Application if port == OUTPUT => edits::connect_tasks(card, to.0),
        Sheet::Application => edits::connect_tasks(to.0, card),
    }
    .into()
}

/// Returns what the selected function, group or cut set lights up.
fn lit_cards_and_wires(session: &Session) -> Option<(Vec<usize>, Vec<usize>)> {
    match session.selection() {
        &Selection::Function(index) => {
            let figures = &session.shown()?.figures.functions[index];
            Some((
                figures.subsystems.iter().map(|id| id.0).collect(),
                figures.connections.clone(),
            ))
        }
        &Selection::Group(index) => Some((session.group_cards(index).to_vec(), Vec::new())),
        Selection::CutSet(cards) => Some((cards.clone(), Vec::new())),
        _ => None,
    }
}

impl Canvas {
    pub(super) fn read_gestures(
        &mut self,
        ui: &Ui,
        session: &Session,
        actions: &mut Vec<Action>,
    ) -> CanvasHighlights {
        let context = ui.ctx();
        let pointer = ui.input(|input| input.pointer.clone());
        // Menus, dialogs and overlays lie in higher layers than the canvas.
        let is_on_canvas = |at: &Pos2| {
            self.camera.viewport.contains(*at)
                && context
                    .layer_id_at(*at)
                    .is_none_or(|layer| layer.order == Order::Background)
        };
        let on_screen = pointer.interact_pos().filter(is_on_canvas);
        self.navigate(ui, on_screen);
        self.pointer = on_screen.map(|at| self.camera.to_canvas(at));
        let hovered = self
            .pointer
            .filter(|_| !session.previews_another_platform())
            .map(|at| hit_test(&session.scene.diagram, at, self.camera.zoom));
        let target = hovered.zip(self.pointer);
        if pointer.primary_pressed() {
            self.pressed = target;
            self.auto_fit &= target.is_none();
        }
        let is_dragging = pointer.is_decidedly_dragging();
        let pressed = self
            .pressed
            .filter(|(hit, _)| hit.selection(session.sheet).exists_in(session.model()));
        let mut highlights = CanvasHighlights {
            hovered,
            is_moving: is_dragging && matches!(pressed, Some((Hit::Card(_), _))),
            active_area: self.active_area(ui, pressed),
            ..CanvasHighlights::default()
        };
        highlights.path = lit_cards_and_wires(session);
        if matches!(hovered, Some(Hit::Port(..))) || matches!(pressed, Some((Hit::Port(..), _))) {
            context.set_cursor_icon(CursorIcon::Crosshair);
        }
        if let Some((hit, at)) = target {
            highlights.refuses_drop = self.handle_drop(ui, session, hit, at, actions);
            self.handle_clicks(ui, session, hit, at, actions);
        }
        if !pointer.primary_down() {
            if let Some((Hit::Port(card, port), _)) = pressed {
                match hovered {
                    Some(Hit::Port(to, to_port)) if (to, to_port) != (card, port) => {
                        actions.push(connect(session.sheet, (card, port), (to, Some(to_port))))
                    }
                    Some(Hit::Card(to)) if to != card => {
                        actions.push(connect(session.sheet, (card, port), (to, None)))
                    }
                    _ => {}
                }
            }
            self.pressed = None;
        }
        highlights
    }

    /// Returns the area in which the pointer can act on cards. The area surrounds the pointer, or
    /// the whole box during a box selection. It is wide while a card is held, so that the cards
    /// nearby give alignment guides.
    fn active_area(&self, ui: &Ui, pressed: Option<(Hit, Pos2)>) -> Option<Rect> {
        let pointer = self
            .camera
            .to_canvas(ui.input(|input| input.pointer.interact_pos())?);
        let reach = match pressed {
            Some((Hit::Card(_), _)) => GUIDE_REACH,
            _ => POINTER_REACH,
        };
        let origin = pressed
            .filter(|(hit, _)| matches!(hit, Hit::Background | Hit::Wire(_) | Hit::Group(_)))
            .map_or(pointer, |(_, at)| at);
        Some(Rect::from_two_pos(origin, pointer).expand(reach / self.camera.zoom))
    }

    /// Pans and zooms the view. This works over cards too, where egui's scene does neither.
    fn navigate(&mut self, ui: &Ui, on_screen: Option<Pos2>) {
        let pointer = ui.input(|input| input.pointer.clone());
        let before = self.camera;
        let buttons = [PointerButton::Secondary, PointerButton::Middle];
        self.is_panning |=
            on_screen.is_some() && buttons.iter().any(|&button| pointer.button_pressed(button));
        self.is_panning &= buttons.iter().any(|&button| pointer.button_down(button));
        let scene_pans = self.layer.is_some()
            && pointer.middle_down()
            && ui.ctx().dragged_id().is_some_and(|id| {
                ui.ctx()
                    .read_response(id)
                    .is_some_and(|response| Some(response.layer_id) == self.layer)
            });
        if self.is_panning && pointer.is_decidedly_dragging() {
            self.auto_fit = false;
            self.camera.pan(if scene_pans {
                Vec2::ZERO
            } else {
                pointer.delta()
            });
        }
        if let Some(at) = on_screen {
            self.camera
                .pan(ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta)));
            let factor = ui.input(|input| input.zoom_delta());
            let scene_zooms = ui.ctx().viewport(|viewport| {
                viewport
                    .hits
                    .contains_pointer
                    .last()
                    .map(|widget| widget.layer_id)
            }) == self.layer;
            self.auto_fit &= factor == 1.0;
            if factor != 1.0 && !scene_zooms {
                self.camera.zoom_about(factor, at);
            }
        }
        self.auto_fit &= self.camera == before;
    }

    /// Handles an item that is dragged from the palette. Returns whether the card under the pointer
    /// refuses the item, in which case a tooltip says why.
    fn handle_drop(
        &mut self,
        ui: &Ui,
        session: &Session,
        hit: Hit,
        at: Pos2,
        actions: &mut Vec<Action>,
    ) -> bool {
        let Some(dragged) = DragAndDrop::payload::<PaletteItem>(ui.ctx()) else {
            return false;
        };
        let card = match hit {
            Hit::Card(card) | Hit::Port(card, _) if session.sheet == Sheet::Platform => Some(card),
            _ => None,
        };
        let refusal = match &*dragged {
            PaletteItem::Attachment(attachment) => {
                card.and_then(|card| attachment.refusal(&session.model().subsystems[card]))
            }
            PaletteItem::Subsystem(_) | PaletteItem::Task => None,
        };
        if let Some(reason) = &refusal {
            super::overlays::tooltip(
                ui,
                egui::RichText::new(reason.to_string()).color(ui.visuals().error_fg_color),
            );
        }
        if ui.input(|input| input.pointer.primary_released()) {
            self.auto_fit = false;
            actions.push(match PaletteItem::clone(&dragged) {
                PaletteItem::Subsystem(kind) => {
                    edits::add_subsystem(kind, corner_around(at, session.sheet)).into()
                }
                PaletteItem::Task => {
                    edits::add_task(session.active_job(), corner_around(at, session.sheet)).into()
                }
                PaletteItem::Attachment(attachment) => {
                    edits::attach(Vec::from_iter(card), attachment).into()
                }
            });
        }
        refusal.is_some()
    }

    fn handle_clicks(
        &mut self,
        ui: &Ui,
        session: &Session,
        hit: Hit,
        at: Pos2,
        actions: &mut Vec<Action>,
    ) {
        let pointer = ui.input(|input| input.pointer.clone());
        let modifiers = ui.input(|input| input.modifiers);
        let is_double = pointer.button_double_clicked(PointerButton::Primary);
        if pointer.secondary_clicked() || (is_double && hit == Hit::Background) {
            if !matches!(hit, Hit::Card(card) if session.selection().has_card_on_sheet(card)) {
                actions.push(Action::Select(hit.selection(session.sheet)));
            }
            self.open_menu(ui, hit, at);
        } else if pointer.primary_clicked() && self.pressed.is_some() && modifiers.is_none() {
            actions.push(Action::Select(hit.selection(session.sheet)));
            if is_double {
                actions.push(Command::Rename.into());
            }
        }
    }
}
