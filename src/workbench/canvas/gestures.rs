//! Pointer gestures that egui_graph does not cover: wiring, dropping, panning, dragging frames and
//! waypoints, and clicks on ports and wires.

use egui::{CursorIcon, DragAndDrop, Order, PointerButton, Pos2, Rect, Ui, Vec2};

use super::hit::{Hit, place_of_waypoint};
use super::{Canvas, CanvasHighlights, corner_around, shifted};
use crate::model::Kind;
use crate::report::diagram::{GRID, OUTPUT, Sheet};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, Attachment, Edit, WireEnd};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;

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

/// Between tasks, the edge enters the first card if the wire was started on that card's input, and
/// leaves that card otherwise.
fn connect(sheet: Sheet, (card, port): WireEnd, to: WireEnd) -> Action {
    match sheet {
        Sheet::Platform => edits::connect((card, port), to),
        Sheet::Application if port.is_none_or(|port| port == OUTPUT) => {
            edits::connect_tasks(card, to.0)
        }
        Sheet::Application => edits::connect_tasks(to.0, card),
    }
    .into()
}

/// Returns the move of a frame or a waypoint that was pressed, now that the pointer is at `at`.
fn held(session: &Session, (hit, origin): (Hit, Pos2), at: Pos2, snaps: bool) -> Option<Edit> {
    let diagram = &session.scene.diagram;
    let step = if snaps { GRID } else { 1.0 };
    let snapped = |offset: Vec2| (offset / step).round() * step;
    match hit {
        Hit::Group(group) => {
            let frame = diagram.frames.iter().find(|frame| frame.group == group)?;
            let moved = shifted(diagram, &frame.framed, snapped(at - origin));
            Some(edits::move_cards(session.sheet, moved))
        }
        Hit::Waypoint(wire, index) => {
            let to = Some(snapped(at.to_vec2()).into());
            Some(edits::set_waypoint(session.sheet, wire, index, to))
        }
        _ => None,
    }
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
        snaps: bool,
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
            .map(|at| Hit::at(&session.scene.diagram, at, self.camera.zoom));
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
            pointer: self.pointer,
            held: (pressed.zip(pointer.interact_pos()).filter(|_| is_dragging))
                .and_then(|(pressed, at)| held(session, pressed, self.camera.to_canvas(at), snaps))
                .map(|edit| (edit, !pointer.primary_down())),
            active_area: self.active_area(ui, pressed),
            ..CanvasHighlights::default()
        };
        highlights.path = lit_cards_and_wires(session);
        match pressed.map(|(hit, _)| hit).or(hovered) {
            Some(Hit::Port(..) | Hit::Rim(_)) => context.set_cursor_icon(CursorIcon::Crosshair),
            Some(Hit::Group(_) | Hit::Waypoint(..)) => context.set_cursor_icon(CursorIcon::Move),
            _ => {}
        }
        if let Some((hit, at)) = target {
            highlights.refuses_drop = self.handle_drop(ui, session, hit, at, actions);
            self.handle_clicks(ui, session, hit, at, actions);
        }
        if !pointer.primary_down() {
            if let Some((hit, _)) = pressed.filter(|_| highlights.held.is_some()) {
                actions.push(Action::Select(hit.selection(session.sheet)));
            }
            let from = pressed.filter(|(hit, _)| !matches!(hit, Hit::Card(_)));
            let ends =
                (from.and_then(|(hit, _)| hit.wire_end())).zip(hovered.and_then(Hit::wire_end));
            // Only two different ports can join a card to itself.
            let is_wire = |(from, to): &(WireEnd, WireEnd)| {
                from.0 != to.0 || from.1.zip(to.1).is_some_and(|(a, b)| a != b)
            };
            actions.extend(
                ends.filter(is_wire)
                    .map(|(from, to)| connect(session.sheet, from, to)),
            );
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
            .filter(|(hit, _)| matches!(hit, Hit::Background | Hit::Wire(_)))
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
        let card = hit.wire_end().map(|(card, _)| card);
        let card = card.filter(|_| session.sheet == Sheet::Platform);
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
            let sheet = session.sheet;
            let mut wires = session.scene.diagram.wires.iter();
            actions.extend(match hit {
                _ if !is_double => None,
                Hit::Wire(index) => wires.find(|wire| wire.connection == index).map(|wire| {
                    edits::add_waypoint(sheet, index, place_of_waypoint(wire, at), at.into()).into()
                }),
                Hit::Waypoint(wire, index) => {
                    Some(edits::set_waypoint(sheet, wire, index, None).into())
                }
                Hit::Group(_) => Some(Command::Enter.into()),
                _ => Some(Command::Rename.into()),
            });
        }
    }
}
