//! A small map of the whole drawing, which shows where the view is and moves it.

use egui::emath::RectTransform;
use egui::{Align2, Mesh, Rect, Sense, Stroke, StrokeKind, Ui, Vec2};

use super::Canvas;
use super::overlays::floating;
use super::paint::{rect_between, rect_of};
use crate::workbench::session::CanvasScene;
use crate::workbench::{theme, widgets};

const MAX_SIZE: Vec2 = Vec2::new(130.0, 80.0);
const MIN_SIZE: Vec2 = Vec2::splat(30.0);
/// The map's distance from the canvas's lower right corner, where the buttons of the view are.
const OFFSET: Vec2 = Vec2::new(6.0, 42.0);

impl Canvas {
    /// Shows the map while a part of the drawing is out of view.
    pub(super) fn minimap(&mut self, ui: &Ui, scene: &CanvasScene) {
        let whole = scene.diagram.bounds().map(rect_between);
        let Some(whole) = whole.filter(|&whole| !self.camera.visible().contains_rect(whole)) else {
            return;
        };
        let scale = (MAX_SIZE / whole.size()).min_elem();
        let size = (scale * whole.size()).max(MIN_SIZE);
        let at = self.camera.viewport.right_bottom() - OFFSET;
        floating(ui, "minimap", Align2::RIGHT_BOTTOM, at, |ui| {
            let colours = theme::colours(ui);
            let (response, painter) = ui.allocate_painter(size, Sense::click_and_drag());
            let mapped = Rect::from_center_size(whole.center(), size / scale);
            let to_map = RectTransform::from_to(mapped, response.rect);
            let mut cards = Mesh::default();
            for (card, content) in scene.diagram.cards.iter().zip(&scene.cards) {
                let rect = to_map.transform_rect(rect_of(card));
                let rect = Rect::from_center_size(rect.center(), rect.size().max(Vec2::splat(1.0)));
                cards.add_colored_rect(rect, colours.series(content.colour));
            }
            painter.add(cards);
            painter.rect(
                to_map
                    .transform_rect(self.camera.visible())
                    .intersect(response.rect),
                1.0,
                colours.accent.gamma_multiply(0.15),
                Stroke::new(1.2, colours.text),
                StrokeKind::Inside,
            );
            if let Some(pointer) = widgets::named(response, "Minimap").interact_pointer_pos() {
                self.auto_fit = false;
                self.camera.centre = to_map.inverse().transform_pos_clamped(pointer);
                ui.ctx().request_repaint();
            }
        });
    }
}
