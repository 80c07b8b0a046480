//! Which part of the canvas is in view.

use egui::emath::TSTransform;
use egui::{Pos2, Rangef, Rect, Vec2};

pub const ZOOM_RANGE: Rangef = Rangef {
    min: 0.03,
    max: 2.0,
};
/// Room for the overlays at the canvas's top and bottom edges, in screen points.
const FIT_MARGIN: Vec2 = Vec2::new(48.0, 84.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point in the middle of the view, in canvas coordinates.
    pub centre: Pos2,
    pub zoom: f32,
    /// The canvas's place on the screen.
    pub viewport: Rect,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            centre: Pos2::ZERO,
            zoom: 1.0,
            viewport: Rect::from_min_size(Pos2::ZERO, Vec2::splat(600.0)),
        }
    }
}

impl Camera {
    pub fn to_screen(self) -> TSTransform {
        TSTransform::new(
            self.viewport.center().to_vec2() - self.zoom * self.centre.to_vec2(),
            self.zoom,
        )
    }

    pub fn to_canvas(self, on_screen: Pos2) -> Pos2 {
        self.to_screen().inverse() * on_screen
    }

    /// Returns the area that is in view, in canvas coordinates.
    pub fn visible(self) -> Rect {
        Rect::from_center_size(self.centre, self.viewport.size() / self.zoom)
    }

    pub fn fit(&mut self, on_canvas: Rect) {
        self.centre = on_canvas.center();
        self.zoom = ((self.viewport.size() - FIT_MARGIN) / on_canvas.size())
            .min_elem()
            .clamp(ZOOM_RANGE.min, 1.0);
    }

    pub fn pan(&mut self, on_screen: Vec2) {
        self.centre -= on_screen / self.zoom;
    }

    /// Zooms so that the point of the canvas under `on_screen` stays there.
    pub fn zoom_about(&mut self, factor: f32, on_screen: Pos2) {
        let anchor = self.to_canvas(on_screen);
        self.zoom = ZOOM_RANGE.clamp(self.zoom * factor);
        self.centre += anchor - self.to_canvas(on_screen);
    }
}
