//! The canvas: cards, ports and wires, and the gestures on them.

mod camera;
mod gestures;
mod graph;
mod overlays;
mod paint;
mod renaming;

use egui::{Pos2, Rect, Ui, Vec2};

pub use gestures::PaletteItem;

use super::action::Action;
use super::edits;
use super::preferences::Preferences;
use super::selection::Selection;
use super::session::Session;
use super::theme;
use crate::report::diagram::{Diagram, GRID, Point, Sheet};
use camera::Camera;
use paint::{Emphasis, rect_of};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Hit {
    Port(usize, usize),
    Card(usize),
    Wire(usize),
    Background,
}

/// Positions are in canvas coordinates.
pub struct Canvas {
    /// What it drew last.
    sheet: Sheet,
    pub(super) camera: Camera,
    /// Holds until the user moves the view, so that a new document fits whatever size the window settles on.
    fits: bool,
    /// What the primary button went down on, and where.
    pressed: Option<(Hit, Pos2)>,
    is_panning: bool,
    /// The drawing while cards are dragged.
    dragged: Option<Diagram>,
    pointer: Option<Pos2>,
    /// What the open context menu is about, and where it was opened.
    menu: Option<(Hit, Pos2)>,
    renaming: Option<renaming::Renaming>,
    layer: Option<egui::LayerId>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            sheet: Sheet::default(),
            camera: Camera::default(),
            fits: true,
            pressed: None,
            is_panning: false,
            dragged: None,
            pointer: None,
            menu: None,
            renaming: None,
            layer: None,
        }
    }
}

/// What decides the emphasis of cards and wires in this frame.
#[derive(Default)]
struct CanvasHighlights {
    hovered: Option<Hit>,
    /// Whether the hovered card cannot take what is dragged over it.
    refuses: bool,
    /// The cards and wires of the selected function.
    path: Option<(Vec<usize>, Vec<usize>)>,
    is_moving: bool,
    /// Where the pointer can act on cards.
    at_hand: Option<Rect>,
}

impl CanvasHighlights {
    fn emphasis(&self, is_selected: bool, is_hovered: bool, is_on_path: Option<bool>) -> Emphasis {
        match is_on_path {
            _ if is_hovered && self.refuses => Emphasis::Refusing,
            _ if is_selected => Emphasis::Selected,
            Some(true) => Emphasis::Lit,
            Some(false) => Emphasis::Dimmed,
            None if is_hovered => Emphasis::Hovered,
            None => Emphasis::Plain,
        }
    }

    fn of_card(&self, card: usize, selection: &Selection) -> Emphasis {
        self.emphasis(
            selection.has_drawn(card),
            self.hovered == Some(Hit::Card(card)),
            self.path.as_ref().map(|p| p.0.contains(&card)),
        )
    }

    fn of_wire(&self, wire: usize, selection: &Selection) -> Emphasis {
        self.emphasis(
            selection.wire() == Some(wire),
            self.hovered == Some(Hit::Wire(wire)),
            self.path.as_ref().map(|p| p.1.contains(&wire)),
        )
    }
}

/// The corner, on the grid, of a card centred on `centre`.
fn corner_around(centre: Pos2, sheet: Sheet) -> Point {
    Point::from(centre - Vec2::from(sheet.card_size()) / 2.0)
        .map(|coordinate| (coordinate / GRID).round() * GRID + 0.0)
}

impl Canvas {
    pub fn fit(&mut self) {
        self.fits = true;
    }

    pub fn zoom(&mut self, factor: f32) {
        self.fits = false;
        self.camera
            .zoom_about(factor, self.camera.viewport.center());
    }

    /// Where the pointer is, if it is on the canvas or has just used its menu.
    pub fn pointer(&self) -> Option<Point> {
        self.menu
            .map(|(_, at)| at)
            .or(self.pointer)
            .map(Point::from)
    }

    /// Where the menu was opened, or else the free place nearest the middle of the view.
    pub fn free_corner(&self, session: &Session) -> Point {
        let (scene, size) = (&session.scene, session.sheet.card_size());
        if let Some((_, at)) = self.menu {
            return corner_around(at, session.sheet);
        }
        let pitch = Vec2::from(size) + Vec2::new(30.0, 50.0);
        let mut steps: Vec<Vec2> = (-8..=8_i8)
            .flat_map(|y| (-8..=8_i8).map(move |x| Vec2::new(x.into(), (-y).into()) * pitch))
            .collect();
        steps.sort_by(|a, b| a.length().total_cmp(&b.length()));
        let is_free = |centre: &Pos2| {
            let wanted = Rect::from_center_size(*centre, size.into()).expand(GRID);
            !scene
                .diagram
                .cards
                .iter()
                .any(|card| rect_of(card).intersects(wanted))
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
        let wanted = match session.selection() {
            Selection::Cards(cards) | Selection::Tasks(cards) => {
                cards.iter().map(card_rect).reduce(Rect::union)
            }
            Selection::Port(card, _) => Some(card_rect(card)),
            Selection::Wire(index) | Selection::Edge(index) => diagram
                .wires
                .iter()
                .find(|w| w.connection == *index)
                .map(|w| Rect::from_points(&w.curve.map(Pos2::from))),
            _ => None,
        };
        if let Some(wanted) = wanted
            .filter(|rect| self.camera.zoom < 0.6 || !self.camera.visible().contains_rect(*rect))
        {
            self.fits = false;
            self.camera.fit(wanted);
        }
    }

    fn follow_viewport(&mut self, viewport: Rect, diagram: &Diagram) {
        self.camera.viewport = viewport;
        match diagram.bounds() {
            Some([low, high]) if self.fits => {
                self.camera.fit(Rect::from_min_max(low.into(), high.into()))
            }
            Some(_) => {}
            None => self.fits = false,
        }
    }
}

pub fn show(
    ui: &mut Ui,
    canvas: &mut Canvas,
    session: &Session,
    preferences: &Preferences,
    actions: &mut Vec<Action>,
) {
    let (scene, viewport) = (&session.scene, ui.available_rect_before_wrap());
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
    let highlights = canvas.read_gestures(ui, session, actions);
    let dragged = canvas
        .dragged
        .take()
        .filter(|dragged| dragged.cards.len() == scene.cards.len());
    let diagram = dragged.as_ref().unwrap_or(&scene.diagram);
    let stage = graph::GraphInput {
        scene,
        diagram,
        selection: session.selection(),
        highlights: &highlights,
        snaps: !preferences.snapping_off,
    };
    let report = stage.show(ui, &mut canvas.camera);
    canvas.layer = Some(report.layer);
    if let Some(mut cards) = report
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
    if highlights.is_moving && !report.moved.is_empty() {
        if report.is_dropped {
            actions.push(edits::move_cards(scene.sheet, report.moved).into());
        } else {
            let mut corners: Vec<Point> =
                scene.diagram.cards.iter().map(|card| card.corner).collect();
            report
                .moved
                .into_iter()
                .for_each(|(card, corner)| corners[card] = corner);
            canvas.dragged = Some(scene.sheet.diagram_at(session.model(), &corners));
            if canvas.dragged != dragged {
                ui.ctx().request_repaint();
            }
        }
    }
    canvas.show_overlays(ui, session, &highlights, actions);
}
