//! How cards, ports and wires look. All positions are in canvas coordinates.

use egui::epaint::PathShape;
use egui::text::LayoutJob;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};

use crate::model::Side;
use crate::report::diagram::{CARD_SIZE, Card, Diagram, Frame, Point, member_marks, outward};
use crate::workbench::session::CardContent;
use crate::workbench::theme::{self, Colours};

/// Below this zoom the text of a card is unreadable, and only shapes and titles are drawn.
pub const DETAIL_ZOOM: f32 = 0.4;
/// Below this zoom not even titles are drawn.
const TITLE_ZOOM: f32 = 0.2;
/// Below this zoom the names of ports are not drawn.
const PORT_NAME_ZOOM: f32 = 0.6;
/// A frame's label is not drawn if its font would be smaller than this on screen.
const MIN_LABEL_POINTS: f32 = 3.0;
/// The least font size of a card's title, in screen points.
const SMALLEST_TITLE: f32 = 6.0;
/// The estimated width of a character, as a share of its font size.
const CHAR_WIDTH: f32 = 0.54;
pub const PORT_RADIUS: f32 = 5.0;
const PADDING: f32 = 10.0;
/// A card with more copies than this shows their number in place of a box for each copy.
const MAX_COPIES_DRAWN: u32 = 8;

pub fn rect_of(card: &Card) -> Rect {
    rect_between(card.bounds())
}

/// Returns the point on the card's edge that is nearest to `at`, and the side that it is on.
pub fn on_edge(card: &Card, at: Pos2) -> (Pos2, Side) {
    let rect = rect_of(card);
    let Pos2 { x, y } = rect.clamp(at);
    let points = [
        (pos2(x, rect.top()), Side::Top),
        (pos2(rect.right(), y), Side::Right),
        (pos2(x, rect.bottom()), Side::Bottom),
        (pos2(rect.left(), y), Side::Left),
    ];
    let nearest = points
        .into_iter()
        .min_by(|a, b| a.0.distance(at).total_cmp(&b.0.distance(at)));
    nearest.unwrap_or(points[0])
}

pub fn rect_between([low, high]: [Point; 2]) -> Rect {
    Rect::from_min_max(low.into(), high.into())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    Plain,
    Hovered,
    Selected,
    /// The card or wire belongs to the selected function, group or cut set.
    OnPath,
    /// The card or wire does not.
    Dimmed,
    /// The card cannot take the item that is dragged over it.
    Refusing,
}

pub struct CardPainter<'a> {
    pub painter: &'a Painter,
    pub colours: &'a Colours,
    pub zoom: f32,
}

impl CardPainter<'_> {
    /// Returns a stroke that stays visible when the view is zoomed out.
    fn stroke(&self, width: f32, colour: Color32) -> Stroke {
        Stroke::new(width.max(0.7 * width / self.zoom), colour)
    }

    pub fn wire(&self, path: &[Point], emphasis: Emphasis) {
        let stroke = match emphasis {
            Emphasis::Selected | Emphasis::OnPath => self.stroke(3.0, self.colours.accent),
            Emphasis::Hovered => self.stroke(2.2, self.colours.text),
            Emphasis::Dimmed => self.stroke(1.5, self.colours.line),
            _ => self.stroke(1.5, self.colours.weak),
        };
        self.painter.add(PathShape::line(
            path.iter().map(|&point| point.into()).collect(),
            stroke,
        ));
    }

    /// Draws a waypoint, or the place where a new wire would start.
    pub fn grip(&self, at: Pos2, is_emphasized: bool) {
        let colours = self.colours;
        let colour = if is_emphasized {
            colours.accent
        } else {
            colours.weak
        };
        (self.painter).circle(
            at,
            PORT_RADIUS - 1.0,
            colours.card,
            Stroke::new(1.5, colour),
        );
    }

    pub fn frame(&self, frame: &Frame, is_emphasized: bool) {
        let tint = self.colours.series(frame.colour);
        self.painter.rect(
            rect_between(frame.bounds),
            9.0,
            tint.gamma_multiply(0.05),
            self.stroke(if is_emphasized { 2.4 } else { 1.2 }, tint),
            StrokeKind::Inside,
        );
    }

    /// Draws a collapsed group as a stack of cards.
    pub fn collapsed(&self, frame: &Frame, is_emphasized: bool, has_error: bool) {
        let colours = self.colours;
        let tint = colours.series(frame.colour);
        let outline = match (is_emphasized, has_error) {
            (true, _) => self.stroke(2.0, colours.accent),
            (_, true) => self.stroke(2.0, colours.error),
            _ => self.stroke(1.2, tint),
        };
        let rect = rect_between(frame.bounds);
        for offset in [6.0, 3.0, 0.0] {
            let fill = colours.card.lerp_to_gamma(tint, 0.22);
            let sheet = rect.translate(Vec2::splat(offset));
            (self.painter).rect(sheet, 7.0, fill, outline, StrokeKind::Inside);
        }
        let styles = [
            (20.0, 15.5, colours.text),
            (47.0, 13.0, colours.text),
            (69.0, 12.0, colours.weak),
        ];
        for (line, (y, size, colour)) in frame.lines.iter().zip(styles) {
            if self.zoom * size >= MIN_LABEL_POINTS {
                let (at, width) = (rect.min + vec2(PADDING, y), rect.width() - 2.0 * PADDING);
                self.text(at, Align2::LEFT_CENTER, line, size, colour, width);
            }
        }
    }

    /// Draws the labels of the frames, and the marks of their members.
    pub fn frame_labels(&self, diagram: &Diagram) {
        for frame in diagram.frames.iter().filter(|frame| !frame.is_collapsed) {
            let label = rect_between(frame.label_bounds);
            let tint = self.colours.series(frame.colour);
            let corners = egui::CornerRadius {
                nw: 9,
                se: 9,
                ..Default::default()
            };
            self.painter
                .rect_filled(label, corners, self.colours.card.lerp_to_gamma(tint, 0.35));
            if self.zoom * frame.font_size >= MIN_LABEL_POINTS {
                self.text(
                    label.center(),
                    Align2::CENTER_CENTER,
                    &frame.label,
                    frame.font_size,
                    self.colours.text,
                    label.width(),
                );
            }
        }
        for (centre, colour) in member_marks(&diagram.frames, &diagram.cards) {
            self.painter
                .circle_filled(centre.into(), 4.5, self.colours.series(colour));
        }
    }

    /// Draws one line of text, cut to `width`, and returns the rectangle that the text fills.
    fn text(
        &self,
        at: Pos2,
        anchor: Align2,
        text: &str,
        size: f32,
        colour: Color32,
        width: f32,
    ) -> Rect {
        // The text is laid out at its size on screen and scaled back, as scaled glyphs would be
        // blurred.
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

    pub fn card(&self, card: &Card, content: &CardContent, emphasis: Emphasis, is_detailed: bool) {
        let colours = self.colours;
        let rect = rect_of(card);
        let tint = colours.series(content.colour);
        let outline = match (emphasis, content.problem) {
            (Emphasis::Selected | Emphasis::OnPath, _) => self.stroke(2.0, colours.accent),
            (Emphasis::Refusing, _) | (_, Some(crate::model::Severity::Error)) => {
                self.stroke(2.0, colours.error)
            }
            _ if content.is_weakest => self.stroke(1.6, colours.warning),
            (Emphasis::Hovered, _) => self.stroke(1.0, colours.weak),
            _ => self.stroke(1.0, colours.line),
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
                self.distant_title(rect, &content.title);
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
        self.header(header, content, tint);
        self.body(rect.shrink2(vec2(PADDING, 0.0)), content, tint);
        if emphasis == Emphasis::Dimmed {
            self.painter
                .rect_filled(rect.expand(2.0), 8.0, colours.canvas.gamma_multiply(0.6));
        }
    }

    /// Fills a card that is seen from afar with its title. A long title takes two smaller lines.
    fn distant_title(&self, rect: Rect, title: &str) {
        let width = rect.width() - PADDING / 2.0;
        let largest = (0.17 * rect.width().min(190.0))
            .min(10.0 / self.zoom)
            .max(SMALLEST_TITLE / self.zoom);
        let fitting = |line: &str| width / (CHAR_WIDTH * line.chars().count() as f32);
        let spaces = title.match_indices(' ').map(|(at, _)| at);
        let middle = spaces.min_by_key(|at| at.abs_diff(title.len() / 2));
        let lines = match middle.filter(|_| fitting(title) < largest) {
            Some(at) => vec![&title[..at], &title[at + 1..]],
            None => vec![title],
        };
        let size = lines
            .iter()
            .map(|line| fitting(line))
            .fold(largest, f32::min);
        let size = size.max(SMALLEST_TITLE / self.zoom);
        for (row, line) in lines.iter().enumerate() {
            let down = size * (row as f32 - (lines.len() - 1) as f32 / 2.0);
            let at = rect.center() + vec2(0.0, down);
            self.text(
                at,
                Align2::CENTER_CENTER,
                line,
                size,
                self.colours.text,
                width,
            );
        }
    }

    fn header(&self, header: Rect, content: &CardContent, tint: Color32) {
        let left = header.left() + PADDING;
        let mut right = header.right() - PADDING;
        let y = header.center().y + 1.0;
        if let Some((icon, colour)) = content
            .problem
            .map(|severity| self.colours.severity(severity))
        {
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
            content.icon,
            16.0,
            tint,
            30.0,
        );
        let room = right - left - 21.0;
        self.text(
            pos2(left + 21.0, y),
            Align2::LEFT_CENTER,
            &content.title,
            (room / (CHAR_WIDTH * content.title.chars().count() as f32)).clamp(10.5, 14.5),
            self.colours.text,
            room,
        );
    }

    fn body(&self, inner: Rect, content: &CardContent, tint: Color32) {
        let colours = self.colours;
        let row_ends = |y: f32| {
            (
                pos2(inner.left(), inner.top() + y),
                pos2(inner.right(), inner.top() + y),
            )
        };
        let mut room = inner.width();
        let is_compact = inner.height() < CARD_SIZE[1];
        if content.is_weakest {
            room -= self
                .text(
                    row_ends(38.0).1,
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
            row_ends(38.0).0,
            Align2::LEFT_CENTER,
            &content.subtitle,
            12.0,
            colours.weak,
            room,
        );

        if is_compact {
            return;
        }
        let (left, right) = row_ends(57.0);
        let (running, spares) = content.copies;
        let total = running.saturating_add(spares);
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
        if !content.badge.is_empty() {
            let background = self.painter.add(egui::Shape::Noop);
            let (fill, ink) = if content.is_changed {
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
                &content.badge,
                12.0,
                ink,
                inner.width() - copies_width - 16.0,
            );
            self.painter.set(
                background,
                egui::Shape::rect_filled(text.expand2(vec2(6.0, 1.5)), 8.0, fill),
            );
        }

        let (left, right) = row_ends(77.0);
        let left_width = self
            .text(
                left,
                Align2::LEFT_CENTER,
                &content.figures[0],
                12.5,
                colours.text,
                inner.width(),
            )
            .width();
        self.text(
            right,
            Align2::RIGHT_CENTER,
            &content.figures[1],
            12.5,
            colours.weak,
            inner.width() - left_width - 6.0,
        );
    }

    /// Draws the ports of a card. A task's ports are directed: they are arrows, and need no names.
    pub fn ports(
        &self,
        card: &Card,
        content: &CardContent,
        are_directed: bool,
        emphasized_port: Option<usize>,
    ) {
        for (index, (port, name)) in card.ports.iter().zip(&content.ports).enumerate() {
            let at = Pos2::from(port.at);
            let tint = self.colours.series(content.colour);
            let fill = if port.wired { tint } else { self.colours.card };
            let outline = Stroke::new(1.5, tint);
            if are_directed {
                let corners = [vec2(-0.8, -1.0), vec2(1.0, 0.0), vec2(-0.8, 1.0)]
                    .map(|corner| at + PORT_RADIUS * corner);
                self.painter
                    .add(PathShape::convex_polygon(corners.into(), fill, outline));
            } else {
                self.painter.circle(at, PORT_RADIUS, fill, outline);
            }
            if emphasized_port == Some(index) {
                self.painter.circle_stroke(
                    at,
                    PORT_RADIUS + 3.5,
                    Stroke::new(2.0, self.colours.accent),
                );
            }
            if self.zoom >= PORT_NAME_ZOOM && !are_directed {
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
