//! Draws parallel coordinates. A drag along an axis sets the range that is wanted there.

use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::marks::colour_of;
use crate::report::chart::Shades;
use crate::report::parallel::{ParallelAxis, ParallelChart, Ranges};
use crate::thinning::spread;
use crate::workbench::{theme, widgets};

/// More lines than this would be a solid area, and slow to draw.
const MAX_LINES: usize = 400;
/// How far from an axis or a line the pointer may be, in screen points.
const REACH: f32 = 9.0;
const FONT_SIZE: f32 = 11.0;
const MIN_WIDTH: f32 = 100.0;
/// The height of one axis's title and its two ends, with the gap to the next.
const MIN_ROW_HEIGHT: f32 = 30.0;

pub enum Gesture {
    Pick(usize),
    Brush(Ranges),
}

/// The axes run across and stand below each other, so that their titles fit in a narrow panel.
pub fn show(
    ui: &mut Ui,
    chart: &ParallelChart,
    ranges: &Ranges,
    shown: Option<usize>,
) -> Option<Gesture> {
    let colours = theme::colours(ui);
    let count = chart.axes.len() as f32;
    let size = ui
        .available_size()
        .max(vec2(MIN_WIDTH, count * MIN_ROW_HEIGHT));
    let (response, painter) = ui.allocate_painter(size, Sense::click());
    let area = response.rect.shrink2(vec2(REACH, 0.0));
    let y_of = |axis: usize| {
        area.top() + 18.0 + (area.height() - 26.0) * axis as f32 / (count - 1.0).max(1.0)
    };
    let x_of = |share: f64| egui::lerp(area.x_range(), share as f32);
    let line_of = |design: usize| -> Vec<Pos2> {
        let at = |(index, axis): (usize, &ParallelAxis)| {
            pos2(x_of(axis.share(axis.values[design])), y_of(index))
        };
        chart.axes.iter().enumerate().map(at).collect()
    };
    let (within, outside): (Vec<usize>, Vec<usize>) =
        (0..chart.design_count()).partition(|&design| chart.is_within(design, ranges));
    let [within, outside] = [within, outside].map(|all| {
        Vec::from_iter(
            spread(all.len(), MAX_LINES)
                .into_iter()
                .map(|index| all[index]),
        )
    });
    let draw = |design, width, colour: Color32| {
        painter.add(Shape::line(line_of(design), Stroke::new(width, colour)));
    };
    for &design in &outside {
        draw(design, 1.0, colours.line);
    }
    let first = chart.axes.first()?;
    for &design in &within {
        draw(
            design,
            1.3,
            colour_of(Shades::colour_at(first.share(first.values[design]))),
        );
    }
    let distance = |design: usize, at: Pos2| {
        let line = line_of(design);
        let pair = line
            .windows(2)
            .find(|pair| (pair[0].y..=pair[1].y).contains(&at.y))?;
        let along = (pair[1] - pair[0]).normalized();
        Some((at - pair[0]).dot(along.rot90()).abs()).filter(|&distance| distance <= REACH)
    };
    let hovered = response
        .hover_pos()
        .or(response.interact_pointer_pos())
        .and_then(|at| {
            let near = within
                .iter()
                .filter_map(|&design| Some((distance(design, at)?, design)));
            Some(near.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
        });
    for (design, colour) in [(shown, colours.series(2)), (hovered, colours.text)] {
        if let Some(design) = design.filter(|&design| design < chart.design_count()) {
            draw(design, 3.0, colour);
        }
    }
    let mut gesture = hovered.filter(|_| response.clicked()).map(Gesture::Pick);
    if let Some(design) = hovered {
        response.on_hover_text_at_pointer(format!("Design {}: click to preview", design + 1));
    }
    for (index, axis) in chart.axes.iter().enumerate() {
        let (y, title) = (y_of(index), &axis.axis.title);
        painter.hline(area.x_range(), y, Stroke::new(1.5, colours.weak));
        for (share, anchor, text) in [
            (0.0, Align2::LEFT_BOTTOM, axis.label(0.0)),
            (0.5, Align2::CENTER_BOTTOM, title.clone()),
            (1.0, Align2::RIGHT_BOTTOM, axis.label(1.0)),
        ] {
            let galley =
                painter.layout_no_wrap(text, FontId::proportional(FONT_SIZE), colours.text);
            let rect = anchor.anchor_size(pos2(x_of(share), y - 3.0), galley.size());
            painter.rect_filled(
                rect.expand2(vec2(2.0, 0.0)),
                2.0,
                colours.panel.gamma_multiply(0.85),
            );
            painter.galley(rect.min, galley, colours.text);
        }
        if let Some(ends) = ranges.get(title) {
            let [from, to] = ends.map(|value| x_of(axis.share(value)));
            let band = Rect::from_x_y_ranges(from - 1.0..=to + 1.0, y - 4.0..=y + 4.0);
            painter.rect_filled(band, 2.0, colours.accent.gamma_multiply(0.7));
        }
        let strip = Rect::from_x_y_ranges(area.x_range().expand(REACH), y - REACH..=y + REACH);
        let handle = ui.interact(
            strip,
            ui.id().with(("axis", index)),
            Sense::click_and_drag(),
        );
        let handle = widgets::named(handle, &format!("Range of {title}"));
        let origin = ui.input(|input| input.pointer.press_origin());
        let mut changed = ranges.clone();
        if let Some((from, to)) = origin
            .zip(handle.interact_pointer_pos())
            .filter(|_| handle.dragged())
        {
            // A range that reaches past an end of the axis is open there.
            let value = |x: f32| match f64::from((x - area.left()) / area.width()) {
                ..=0.0 => f64::NEG_INFINITY,
                1.0.. => f64::INFINITY,
                share => axis.value_at(share),
            };
            changed.insert(
                title.clone(),
                [from.x.min(to.x), from.x.max(to.x)].map(value),
            );
        } else if handle.clicked() {
            changed.remove(title);
        }
        if changed != *ranges {
            gesture = Some(Gesture::Brush(changed));
        }
        handle.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
    }
    gesture
}
