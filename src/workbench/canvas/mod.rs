//! The canvas: cards, ports and wires, and the gestures on them.

mod camera;
mod context_menu;
mod gestures;
mod graph;
mod hit;
mod minimap;
mod overlays;
mod paint;
mod renaming;

use egui::{Pos2, Rect, Ui, Vec2};

pub use gestures::PaletteItem;

use super::action::Action;
use super::edits::Edit;
use super::preferences::Preferences;
use super::selection::Selection;
use super::session::Session;
use super::{edits, theme};
use crate::report::diagram::{Diagram, GRID, Point, Sheet};
use camera::Camera;
use hit::Hit;
use paint::{Emphasis, rect_between, rect_of};

/// The search for a free place goes this many cards each way from the middle of the view.
const FREE_PLACE_STEPS: i8 = 8;
/// Below this zoom, revealing the selection zooms to it even if it is already in view.
const MIN_REVEAL_ZOOM: f32 = 0.6;

/// The state that the canvas keeps between frames. Positions are in canvas coordinates.
pub struct Canvas {
    /// The sheet that was drawn last.
    sheet: Sheet,
    pub(super) camera: Camera,
    /// Whether the camera keeps the whole diagram in view. This holds until the user moves the
    /// view, so that a new document fits whatever size the window settles on.
    auto_fit: bool,
    /// What the primary button went down on, and where.
    pressed: Option<(Hit, Pos2)>,
    is_panning: bool,
    /// The diagram with the dragged cards at their new positions, while a drag lasts.
    dragged: Option<Diagram>,
    pointer: Option<Pos2>,
    /// What the open context menu is about, and where it was opened.
    menu: Option<(Hit, Pos2)>,
    renaming: Option<renaming::Renaming>,
    /// The layer in which egui_graph drew its scene in the last frame.
    layer: Option<egui::LayerId>,
    /// How many interconnects the offer of second routes covered when the user closed it.
    declined_routes: Option<usize>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            sheet: Sheet::default(),
            camera: Camera::default(),
            auto_fit: true,
            pressed: None,
            is_panning: false,
            dragged: None,
            pointer: None,
            menu: None,
            renaming: None,
            layer: None,
            declined_routes: None,
        }
    }
}

/// What decides the emphasis of cards and wires in this frame.
#[derive(Default)]
struct CanvasHighlights {
    hovered: Option<Hit>,
    /// Whether the hovered card cannot take what is dragged over it.
    refuses_drop: bool,
    /// The cards and wires of the selected function, group or cut set.
    path: Option<(Vec<usize>, Vec<usize>)>,
    is_moving: bool,
    /// Where the pointer is on the canvas.
    pointer: Option<Pos2>,
    /// The move that a dragged frame or waypoint stands for, and whether it has been dropped.
    held: Option<(Edit, bool)>,
    /// The area in which the pointer can act on cards.
    active_area: Option<Rect>,
}

impl CanvasHighlights {
    /// `is_on_path` is `None` if none of those is selected.
    fn emphasis(&self, is_selected: bool, is_hovered: bool, is_on_path: Option<bool>) -> Emphasis {
        match is_on_path {
            _ if is_hovered && self.refuses_drop => Emphasis::Refusing,
            _ if is_selected => Emphasis::Selected,
            Some(true) => Emphasis::OnPath,
            Some(false) => Emphasis::Dimmed,
            None if is_hovered => Emphasis::Hovered,
            None => Emphasis::Plain,
        }
    }

    fn of_card(&self, card: usize, selection: &Selection) -> Emphasis {
        self.emphasis(
            selection.has_card_on_sheet(card),
            matches!(self.hovered, Some(Hit::Card(at) | Hit::Rim(at)) if at == card),
            self.path.as_ref().map(|(cards, _)| cards.contains(&card)),
        )
    }

    fn of_wire(&self, wire: usize, selection: &Selection) -> Emphasis {
        self.emphasis(
            selection.wire() == Some(wire),
            self.hovered == Some(Hit::Wire(wire)),
            self.path.as_ref().map(|(_, wires)| wires.contains(&wire)),
        )
    }
}

/// Returns the top left corner, snapped to the grid, of a card centred on `centre`.
fn corner_around(centre: Pos2, sheet: Sheet) -> Point {
    // Adding zero turns -0 into 0.
    Point::from(centre - Vec2::from(sheet.card_size()) / 2.0)
        .map(|coordinate| (coordinate / GRID).round() * GRID + 0.0)
}

impl Canvas {
    pub fn fit(&mut self) {
        self.auto_fit = true;
    }

    pub fn zoom_to_group(&mut self, session: &Session, group: usize) {
        let mut frames = session.scene.diagram.frames.iter();
        if let Some(frame) = frames.find(|frame| frame.group == group) {
            self.auto_fit = false;
            self.camera.fit(rect_between(frame.bounds));
        }
    }

    pub fn zoom(&mut self, factor: f32) {
        self.auto_fit = false;
        self.camera
            .zoom_about(factor, self.camera.viewport.center());
    }

    /// Returns where the context menu was opened, or else where the pointer is on the canvas.
    pub fn pointer(&self) -> Option<Point> {
        self.menu
            .map(|(_, at)| at)
            .or(self.pointer)
            .map(Point::from)
    }

    pub fn card_under_pointer(&self, session: &Session) -> Option<usize> {
        match Hit::at(&session.scene.diagram, self.pointer?, self.camera.zoom) {
            Hit::Card(card) | Hit::Rim(card) | Hit::Port(card, _) => Some(card),
            _ => None,
        }
    }

    /// Returns the corner for a new card. The card goes where the context menu was opened, or else
    /// to the free place nearest the middle of the view.
    pub fn free_corner(&self, session: &Session) -> Point {
        let scene = &session.scene;
        let size = session.sheet.card_size();
        if let Some((_, at)) = self.menu {
            return corner_around(at, session.sheet);
        }
        let pitch = Vec2::from(size) + Vec2::new(30.0, 50.0);
        let offsets = || -FREE_PLACE_STEPS..=FREE_PLACE_STEPS;
        let mut steps: Vec<Vec2> = offsets()
            .flat_map(|y| offsets().map(move |x| Vec2::new(x.into(), (-y).into()) * pitch))
            .collect();
        steps.sort_by(|a, b| a.length().total_cmp(&b.length()));
        let is_free = |centre: &Pos2| {
            let footprint = Rect::from_center_size(*centre, size.into()).expand(GRID);
            !scene
                .diagram
                .cards
                .iter()
                .any(|card| rect_of(card).intersects(footprint))
        };
        corner_around(
            steps
                .into_iter()
                .map(|step| self.camera.centre + step)
                .find(is_free)
                .unwrap_or(self.camera.centre),
            session.sheet,
        )
    }

    /// Brings the selection into view, large enough to read.
    pub fn reveal(&mut self, session: &Session) {
        let diagram = &session.scene.diagram;
        let card_rect = |&card: &usize| rect_of(&diagram.cards[card]);
        let bounds = match session.selection() {
            Selection::Cards(cards) | Selection::Tasks(cards) => {
                cards.iter().map(card_rect).reduce(Rect::union)
            }
            Selection::Port(card, _) => Some(card_rect(card)),
            Selection::CutSet(cards) => cards.iter().map(card_rect).reduce(Rect::union),
            Selection::Group(group) => session
                .group_cards(*group)
                .iter()
                .map(card_rect)
                .reduce(Rect::union),
            Selection::Wire(index) | Selection::Edge(index) => diagram
                .wires
                .iter()
                .find(|wire| wire.connection == *index)
                .map(|wire| rect_between(wire.bounds)),
            _ => None,
        };
        // What is lit stands out at any zoom, and is best seen among the rest.
        let is_lit = matches!(
            session.selection(),
            Selection::CutSet(_) | Selection::Group(_)
        );
        if let Some(bounds) = bounds.filter(|rect| {
            (self.camera.zoom < MIN_REVEAL_ZOOM && !is_lit)
                || !self.camera.visible().contains_rect(*rect)
        }) {
            self.auto_fit = false;
            self.camera.fit(bounds);
        }
    }

    fn follow_viewport(&mut self, viewport: Rect, diagram: &Diagram) {
        self.camera.viewport = viewport;
        match diagram.bounds() {
            Some([low, high]) if self.auto_fit => {
                self.camera.fit(Rect::from_min_max(low.into(), high.into()))
            }
            Some(_) => {}
            None => self.auto_fit = false,
        }
    }
}

/// Returns the edit that moves cards to new corners. The selected cards in a collapsed group go
/// along, although nothing drags them.
fn moving(session: &Session, mut moved: Vec<(usize, Point)>) -> Edit {
    let diagram = &session.scene.diagram;
    let by = Pos2::from(moved[0].1) - Pos2::from(diagram.cards[moved[0].0].corner);
    let mut hidden = session.selection().drawn();
    hidden.retain(|&card| !diagram.cards[card].is_shown());
    moved.extend(shifted(diagram, &hidden, by));
    edits::move_cards(session.sheet, moved)
}

fn shifted(diagram: &Diagram, cards: &[usize], by: Vec2) -> Vec<(usize, Point)> {
    let corner = |card: usize| Point::from(Pos2::from(diagram.cards[card].corner) + by);
    cards.iter().map(|&card| (card, corner(card))).collect()
}

pub fn show(
    ui: &mut Ui,
    canvas: &mut Canvas,
    session: &Session,
    preferences: &Preferences,
    actions: &mut Vec<Action>,
) {
    let scene = &session.scene;
    let viewport = ui.available_rect_before_wrap();
    if canvas.sheet != scene.sheet {
        *canvas = Canvas {
            sheet: scene.sheet,
            ..Canvas::default()
        };
    }
    canvas.follow_viewport(viewport, &scene.diagram);
    ui.painter()
        .rect_filled(viewport, 0.0, theme::colours(ui).canvas);
    overlays::grid(ui, canvas.camera);
    let mut highlights = canvas.read_gestures(ui, session, !preferences.snapping_off, actions);
    let dragged = canvas
        .dragged
        .take()
        .filter(|dragged| dragged.cards.len() == scene.cards.len());
    let diagram = dragged.as_ref().unwrap_or(&scene.diagram);
    let graph = graph::GraphInput {
        scene,
        diagram,
        selection: session.selection(),
        highlights: &highlights,
        snaps: !preferences.snapping_off,
    };
    let output = graph.show(ui, &mut canvas.camera);
    canvas.layer = Some(output.layer);
    if let Some(mut cards) = output
        .selected
        .filter(|_| !session.previews_another_platform())
    {
        if ui.input(|input| input.modifiers.shift) {
            cards.extend(session.selection().drawn());
        }
        // A click on a wire has already made its own selection.
        if !actions
            .iter()
            .any(|action| matches!(action, Action::Select(_)))
        {
            actions.push(Action::Select(Selection::on(scene.sheet, cards)));
        }
    }
    let moved = (highlights.is_moving && !output.moved.is_empty())
        .then(|| (moving(session, output.moved), output.is_dropped));
    match moved.or(highlights.held.take()) {
        Some((edit, true)) => actions.push(edit.into()),
        Some((edit, false)) => {
            let mut model = session.assessed().model.as_ref().clone();
            canvas.dragged = (edit.change)(&mut model)
                .ok()
                .map(|_| scene.sheet.diagram_after(&model, diagram));
            if canvas.dragged != dragged {
                ui.ctx().request_repaint();
            }
        }
        None => {}
    }
    canvas.show_overlays(ui, session, &highlights, actions);
}
