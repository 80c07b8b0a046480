//! Finds and describes the point or the block of a chart that is under the pointer.

use egui::{Pos2, Response, Stroke, StrokeKind, Ui};
use egui_plot::{PlotPoint, PlotTransform};

use super::marks::rect_of;
use crate::report::chart::{Block, Chart, Series};
use crate::report::numbers;
use crate::workbench::theme;

/// How far from a point the pointer may be and still hover over it, in screen points.
const HOVER_RADIUS: f32 = 16.0;

/// Outlines and describes what is under the pointer. Returns the index of the design, or the id of
/// the block, if it was clicked.
pub fn hover_and_click(
    ui: &Ui,
    chart: &Chart,
    response: Response,
    transform: &PlotTransform,
) -> Option<usize> {
    let colours = theme::colours(ui);
    let pointer = response.hover_pos().or(response.interact_pointer_pos())?;
    if let Some(block) = block_at(chart, transform, pointer) {
        ui.painter_at(*transform.frame()).rect_stroke(
            rect_of(block, transform),
            2.0,
            Stroke::new(1.5, colours.text),
            StrokeKind::Outside,
        );
        let is_clicked = response.on_hover_text_at_pointer(&block.tip).clicked();
        return block.id.filter(|_| is_clicked);
    }
    let (series, index, at) = nearest(chart, transform, pointer)?;
    ui.painter()
        .circle_stroke(at, 8.0, Stroke::new(1.5, colours.text));
    let design = series.designs.get(index).copied();
    let is_clicked = response.clicked();
    response.on_hover_ui_at_pointer(|ui| {
        ui.label(design.map_or(series.name.clone(), |design| {
            format!("Design {}: click to preview", design + 1)
        }));
        for (axis, value) in chart.axes().into_iter().zip(series.points[index]) {
            let text = match axis.categories.get(value as usize) {
                Some(name) => name.clone(),
                None if axis.log => format!("{}: {}", axis.title, numbers::probability(value)),
                None if value.fract() == 0.0 => {
                    format!("{}: {}", axis.title, numbers::amount(value))
                }
                None => format!("{}: {}", axis.title, numbers::figure(value)),
            };
            ui.weak(text);
        }
    });
    design.filter(|_| is_clicked)
}

pub fn block_at<'a>(chart: &'a Chart, transform: &PlotTransform, at: Pos2) -> Option<&'a Block> {
    chart
        .series
        .iter()
        .flat_map(|series| &series.blocks)
        .rfind(|block| {
            rect_of(block, transform)
                .expand2(egui::vec2(0.5, 0.0))
                .contains(at)
        })
}

/// Returns the series, index and screen position of the point nearest the pointer. Of equally near
/// points the first wins, so a design of the front wins over a marker that is drawn on top of it.
fn nearest<'a>(
    chart: &'a Chart,
    transform: &PlotTransform,
    pointer: Pos2,
) -> Option<(&'a Series, usize, Pos2)> {
    let points = chart.series.iter().flat_map(|series| {
        series
            .points
            .iter()
            .enumerate()
            .filter_map(move |(index, &point)| {
                let [x, y] = chart.place(point)?;
                Some((
                    series,
                    index,
                    transform.position_from_point(&PlotPoint::new(x, y)),
                ))
            })
    });
    let near = points.filter(|point| point.2.distance(pointer) <= HOVER_RADIUS);
    near.min_by(|a, b| a.2.distance(pointer).total_cmp(&b.2.distance(pointer)))
}
