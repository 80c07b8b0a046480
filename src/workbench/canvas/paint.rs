//! How cards, ports and wires look. All coordinates are the canvas's.

use egui::epaint::{CubicBezierShape, PathShape};
use egui::text::LayoutJob;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};

use crate::model::Side;
use crate::report::diagram::{CARD_SIZE, Card, Point, outward};
use crate::workbench::session::CardContent;
use crate::workbench::theme::{self, Colours};

/// Below this zoom text is unreadable, and only shapes and titles are drawn.
pub const DETAIL_ZOOM: f32 = 0.4;
const TITLE_ZOOM: f32 = 0.2;
pub const PORT_RADIUS: f32 = 5.0;
const PADDING: f32 = 10.0;
const MAX_COPIES_DRAWN: u32 = 8;

pub fn rect_of(card: &Card) -> Rect {
    Rect::from_min_size(card.corner.into(), card.size.into())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    Plain,
    Hovered,
    Selected,
    /// On the selected function's path.
    Lit,
    /// Off that path.
    Dimmed,
    Refusing,
}

pub struct CardPainter<'a> {
    pub painter: &'a Painter,
    pub colours: &'a Colours,
    pub zoom: f32,
}

pub fn points_along(curve: [Point; 4], segments: usize) -> impl Iterator<Item = Pos2> {
    let bezier = CubicBezierShape::from_points_stroke(
        curve.map(Pos2::from),
        false,
        Color32::TRANSPARENT,
        Stroke::NONE,
    );
    (0..=segments).map(move |step| bezier.sample(step as f32 / segments as f32))
}

impl CardPainter<'_> {
    /// A width that stays visible when zoomed out.
    fn line(&self, width: f32, colour: Color32) -> Stroke {
        Stroke::new(width.max(0.7 * width / self.zoom), colour)
    }

    pub fn wire(&self, curve: [Point; 4], emphasis: Emphasis) {
        let stroke = match emphasis {
            Emphasis::Selected | Emphasis::Lit => self.line(3.0, self.colours.accent),
            Emphasis::Hovered => self.line(2.2, self.colours.text),
            Emphasis::Dimmed => self.line(1.5, self.colours.line),
            _ => self.line(1.5, self.colours.weak),
        };
        self.painter.add(PathShape::line(
            points_along(curve, if self.zoom < DETAIL_ZOOM { 8 } else { 28 }).collect(),
            stroke,
        ));
    }

    /// One line of text, cut to `width`. Returns where it went.
    fn text(
        &self,
        at: Pos2,
        anchor: Align2,
        text: &str,
        size: f32,
        colour: Color32,
        width: f32,
    ) -> Rect {
        // Laid out at its size on screen and scaled back, as scaled glyphs would be blurred.
        let font = FontId::proportional((2.0 * size * self.zoom).round() / 2.0);
        let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(width * self.zoom);
        let galley = self.painter.layout_job(job);
        let rect = anchor.anchor_size(at, galley.size() / self.zoom);
        let mut shape = egui::Shape::galley(Pos2::ZERO, galley, colour);
        shape.transform(egui::emath::TSTransform::new(
            rect.min.to_vec2(),
            1.0 / self.zoom,
        ));
        self.painter.add(shape);
        rect
    }

    pub fn card(&self, card: &Card, face: &CardContent, emphasis: Emphasis, is_detailed: bool) {
        let (colours, rect) = (self.colours, rect_of(card));
        let tint = colours.series(face.colour);
        let outline = match (emphasis, face.problem) {
            (Emphasis::Selected | Emphasis::Lit, _) => self.line(2.0, colours.accent),
            (Emphasis::Refusing, _) | (_, Some(crate::model::Severity::Error)) => {
                self.line(2.0, colours.error)
            }
            _ if face.is_weakest => self.line(1.6, colours.warning),
            (Emphasis::Hovered, _) => self.line(1.0, colours.weak),
            _ => self.line(1.0, colours.line),
        };
        if !is_detailed {
            let strength = if emphasis == Emphasis::Dimmed {
                0.1
            } else {
                0.4
            };
            self.painter.rect(
                rect,
                0.0,
                colours.card.lerp_to_gamma(tint, strength),
                outline,
                StrokeKind::Outside,
            );
            if self.zoom >= TITLE_ZOOM {
                self.text(
                    rect.center(),
                    Align2::CENTER_CENTER,
                    &face.title,
                    (0.17 * rect.width().min(190.0)).min(10.0 / self.zoom),
                    colours.text,
                    rect.width() - PADDING,
                );
            }
            return;
        }
        self.painter.rect_filled(rect, 7.0, colours.card);
        let header = Rect::from_min_size(rect.min, vec2(rect.width(), 27.0));
        self.painter.rect_filled(
            header,
            egui::CornerRadius {
                nw: 7,
                ne: 7,
                sw: 0,
                se: 0,
            },
            colours.card.lerp_to_gamma(tint, 0.22),
        );
        self.painter
            .rect_stroke(rect, 7.0, outline, StrokeKind::Outside);
        self.header(header, face, tint);
        self.body(rect.shrink2(vec2(PADDING, 0.0)), face, tint);
        if emphasis == Emphasis::Dimmed {
            self.painter
                .rect_filled(rect.expand(2.0), 8.0, colours.canvas.gamma_multiply(0.6));
        }
    }

    fn header(&self, header: Rect, face: &CardContent, tint: Color32) {
        let (left, mut right, y) = (
            header.left() + PADDING,
            header.right() - PADDING,
            header.center().y + 1.0,
        );
        if let Some((icon, colour)) = face.problem.map(|severity| self.colours.severity(severity)) {
            right = self
                .text(
                    pos2(right, y),
                    Align2::RIGHT_CENTER,
                    icon,
                    15.0,
                    colour,
                    30.0,
                )
                .left()
                - 3.0;
        }
        self.text(
            pos2(left, y),
            Align2::LEFT_CENTER,
            face.icon,
            16.0,
            tint,
            30.0,
        );
        self.text(
            pos2(left + 21.0, y),
            Align2::LEFT_CENTER,
            &face.title,
            14.5,
            self.colours.text,
            right - left - 21.0,
        );
    }

    fn body(&self, inner: Rect, face: &CardContent, tint: Color32) {
        let colours = self.colours;
        let line = |y: f32| {
            (
                pos2(inner.left(), inner.top() + y),
                pos2(inner.right(), inner.top() + y),
            )
        };
        let mut room = inner.width();
        let is_compact = inner.height() < CARD_SIZE[1];
        if face.is_weakest {
            room -= self
                .text(
                    line(38.0).1,
                    Align2::RIGHT_CENTER,
                    "weakest",
                    11.0,
                    colours.warning,
                    room,
                )
                .width()
                + 4.0;
        }
        self.text(
            line(38.0).0,
            Align2::LEFT_CENTER,
            &face.subtitle,
            12.0,
            colours.weak,
            room,
        );

        if is_compact {
            return;
        }
        let (left, right) = line(57.0);
        let (running, total) = (face.copies.0, face.copies.0.saturating_add(face.copies.1));
        let copies_width = if total > MAX_COPIES_DRAWN {
            self.text(
                right,
                Align2::RIGHT_CENTER,
                &format!("×{total}"),
                12.0,
                tint,
                60.0,
            )
            .width()
        } else {
            for copy in 0..total {
                let square = Rect::from_center_size(
                    right - vec2(9.0 * (total - copy) as f32 - 5.5, 0.0),
                    vec2(7.0, 11.0),
                );
                let fill = if copy < running {
                    tint
                } else {
                    Color32::TRANSPARENT
                };
                self.painter.rect(
                    square,
                    1.5,
                    fill,
                    Stroke::new(1.0, tint),
                    StrokeKind::Inside,
                );
            }
            9.0 * total as f32
        };
        if !face.badge.is_empty() {
            let background = self.painter.add(egui::Shape::Noop);
            let (fill, ink) = if face.is_changed {
                (theme::PRIMARY, Color32::WHITE)
            } else {
                (
                    colours.control.lerp_to_gamma(colours.line, 0.5),
                    colours.text,
                )
            };
            let text = self.text(
                left + vec2(6.0, 0.0),
                Align2::LEFT_CENTER,
                &face.badge,
                12.0,
                ink,
                inner.width() - copies_width - 16.0,
            );
            self.painter.set(
                background,
                egui::Shape::rect_filled(text.expand2(vec2(6.0, 1.5)), 8.0, fill),
            );
        }

        let (left, right) = line(77.0);
        let taken = self
            .text(
                left,
                Align2::LEFT_CENTER,
                &face.figures[0],
                12.5,
                colours.text,
                inner.width(),
            )
            .width();
        self.text(
            right,
            Align2::RIGHT_CENTER,
            &face.figures[1],
            12.5,
            colours.weak,
            inner.width() - taken - 6.0,
        );
    }

    /// The ports of a task are arrows, and need no name.
    pub fn ports(
        &self,
        card: &Card,
        face: &CardContent,
        are_directed: bool,
        emphasized: Option<usize>,
    ) {
        for (index, (port, name)) in card.ports.iter().zip(&face.ports).enumerate() {
            let (at, tint) = (Pos2::from(port.at), self.colours.series(face.colour));
            let (fill, outline) = (
                if port.wired { tint } else { self.colours.card },
                Stroke::new(1.5, tint),
            );
            if are_directed {
                let corners = [vec2(-0.8, -1.0), vec2(1.0, 0.0), vec2(-0.8, 1.0)]
                    .map(|corner| at + PORT_RADIUS * corner);
                self.painter
                    .add(PathShape::convex_polygon(corners.into(), fill, outline));
            } else {
                self.painter.circle(at, PORT_RADIUS, fill, outline);
            }
            if emphasized == Some(index) {
                self.painter.circle_stroke(
                    at,
                    PORT_RADIUS + 3.5,
                    Stroke::new(2.0, self.colours.accent),
                );
            }
            if self.zoom >= 0.6 && !are_directed {
                let (beside, anchor, width) = match port.side {
                    // The name stands clear of the wire.
                    Side::Top | Side::Bottom if port.leans_left => {
                        (vec2(7.0, 0.0), Align2::LEFT_CENTER, 36.0)
                    }
                    Side::Top | Side::Bottom => (vec2(-7.0, 0.0), Align2::RIGHT_CENTER, 36.0),
                    Side::Right => (vec2(0.0, -8.0), Align2::LEFT_CENTER, 70.0),
                    Side::Left => (vec2(0.0, -8.0), Align2::RIGHT_CENTER, 70.0),
                };
                self.text(
                    at + 9.0 * Vec2::from(outward(port.side)) + beside,
                    anchor,
                    name,
                    11.0,
                    self.colours.weak,
                    width,
                );
            }
        }
    }
}
