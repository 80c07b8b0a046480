//! Draws the rules, lines, dots, bars and blocks of a chart.

use std::collections::BTreeMap;
use std::f32::consts::FRAC_PI_2;

use egui::emath::Rot2;
use egui::epaint::TextShape;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, Ui};
use egui_plot::{HLine, Line, LineStyle, PlotPoint, PlotTransform, PlotUi, Points, Polygon, VLine};

use crate::report::chart::{Block, Chart, Mark, Shades, ink_on};
use crate::workbench::theme::Colours;

/// A series with more dots than this is drawn with small dots.
const MAX_LARGE_DOTS: usize = 300;
/// A series with more dots than this loses the dots that overlap.
const MAX_UNTHINNED_DOTS: usize = 1000;
/// Half the height of a bar, as a share of the distance between two categories.
const BAR_HALF_HEIGHT: f64 = 0.3;
/// The font sizes of a block's label: the usual one, and the smallest.
const LABEL_SIZES: [f32; 2] = [11.0, 9.0];
/// Shaded dots are drawn in this many steps of colour.
const SHADE_STEPS: f64 = 24.0;
const MIN_LABEL_WIDTH: f32 = 17.0;

pub fn draw_series(plot: &mut PlotUi, chart: &Chart, colours: &Colours) {
    for rule in &chart.rules {
        let Some(position) = chart.axes()[rule.axis].place(rule.value) else {
            continue;
        };
        let stroke = Stroke::new(1.2, colours.weak);
        let dashed = LineStyle::dashed_loose();
        match rule.axis {
            0 => plot.vline(VLine::new("", position).stroke(stroke).style(dashed)),
            _ => plot.hline(HLine::new("", position).stroke(stroke).style(dashed)),
        }
    }
    for (index, series) in chart.series.iter().enumerate() {
        let colour = colours.series(series.colour);
        let positions: Vec<[f64; 2]> = series
            .points
            .iter()
            .filter_map(|&point| chart.place(point))
            .collect();
        match series.mark {
            Mark::Line => plot.line(Line::new("", positions).color(colour).width(if index == 0 {
                2.5
            } else {
                1.4
            })),
            Mark::Dots => {
                let radius = if positions.len() > MAX_LARGE_DOTS {
                    1.6
                } else {
                    3.5
                };
                let mut by_shade: BTreeMap<Option<u8>, Vec<[f64; 2]>> = BTreeMap::new();
                for (index, &point) in series.points.iter().enumerate() {
                    let step = (series.shades.as_ref())
                        .map(|shades| (shades.shares[index] * SHADE_STEPS).round() as u8);
                    by_shade.entry(step).or_default().extend(chart.place(point));
                }
                for (step, positions) in by_shade {
                    let shade = |step| colour_of(Shades::colour_at(f64::from(step) / SHADE_STEPS));
                    plot.points(
                        Points::new("", without_overlaps(plot.transform(), positions))
                            .color(step.map_or(colour, shade))
                            .radius(radius),
                    );
                }
            }
            Mark::Highlight => {
                for radius in [6.5, 7.5] {
                    plot.points(
                        Points::new("", positions.clone())
                            .color(colour)
                            .filled(false)
                            .radius(radius),
                    );
                }
            }
            Mark::Blocks | Mark::Frames | Mark::Labels => {}
            Mark::Bars => {
                for ends in positions.chunks_exact(2) {
                    let ([from, y], [to, _]) = (ends[0], ends[1]);
                    let corners = vec![
                        [from, y - BAR_HALF_HEIGHT],
                        [to, y - BAR_HALF_HEIGHT],
                        [to, y + BAR_HALF_HEIGHT],
                        [from, y + BAR_HALF_HEIGHT],
                    ];
                    plot.polygon(
                        Polygon::new("", corners)
                            .fill_color(colour)
                            .stroke(Stroke::new(0.0, Color32::TRANSPARENT)),
                    );
                }
            }
        }
    }
}

/// Drops dots that would be drawn on top of another dot, so that a front of thousands draws
/// quickly.
fn without_overlaps(transform: &PlotTransform, mut positions: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    if positions.len() > MAX_UNTHINNED_DOTS {
        let mut taken = std::collections::HashSet::new();
        positions.retain(|&[x, y]| {
            let at = transform.position_from_point(&PlotPoint::new(x, y));
            taken.insert(((at.x / 2.5) as i32, (at.y / 2.5) as i32))
        });
    }
    positions
}

pub fn colour_of([red, green, blue]: crate::report::Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub fn rect_of(block: &Block, transform: &PlotTransform) -> Rect {
    let [low, high] = block
        .corners
        .map(|[x, y]| transform.position_from_point(&PlotPoint::new(x, y)));
    Rect::from_two_pos(low, high)
}

pub fn paint_blocks(ui: &Ui, chart: &Chart, transform: &PlotTransform, colours: &Colours) {
    let painter = ui.painter_at(*transform.frame());
    for (series, block) in chart
        .series
        .iter()
        .flat_map(|series| series.blocks.iter().map(move |block| (series, block)))
    {
        let rect = rect_of(block, transform).intersect(transform.frame().expand(4.0));
        if !rect.is_positive() {
            continue;
        }
        if series.mark == Mark::Labels {
            let at = rect.left_center() + egui::vec2(3.0, 0.0);
            let font = FontId::proportional(LABEL_SIZES[0]);
            let galley = painter.layout_no_wrap(block.label.clone(), font, colours.text);
            // A figure that lost its last digits at the edge would be misread.
            let overhang = (at.x + galley.size().x - transform.frame().right()).max(0.0);
            let place =
                Align2::LEFT_CENTER.anchor_size(at - egui::vec2(overhang, 0.0), galley.size());
            painter.rect_filled(place, 0.0, colours.field);
            painter.galley(place.min, galley, colours.text);
            continue;
        }
        // Gaps would turn narrow blocks, and the rows of a map over time, into stripes.
        let is_apart = rect.width() > 3.0 && (chart.scale.is_none() || chart.is_to_scale());
        let rect = rect.expand2(egui::vec2(if is_apart { -0.5 } else { 0.3 }, 0.0));
        let colour = chart
            .scale
            .as_ref()
            .zip(block.value)
            .map_or(colours.series(series.colour), |(scale, value)| {
                colour_of(scale.colour(value))
            });
        let ink = if series.mark == Mark::Blocks {
            painter.rect(
                rect,
                if is_apart { 2.0 } else { 0.0 },
                colour,
                Stroke::new(if is_apart { 0.5 } else { 0.0 }, colours.field),
                StrokeKind::Inside,
            );
            colour_of(ink_on([colour.r(), colour.g(), colour.b()]))
        } else {
            painter.rect_stroke(rect, 2.0, Stroke::new(1.2, colour), StrokeKind::Inside);
            colours.weak
        };
        paint_label(&painter, rect, &block.label, ink);
    }
}

/// Centres a label in its block. To show all of it, the label shrinks, and then turns upright. If
/// that is not enough, it keeps only its first line, whose words then stand below each other. At last
/// that line is cut.
fn paint_label(painter: &Painter, rect: Rect, label: &str, ink: Color32) {
    let room = rect.size() - egui::vec2(3.0, 0.0);
    let Some(first_line) = label.lines().next() else {
        return;
    };
    if room.min_elem() < LABEL_SIZES[1] || room.max_elem() < MIN_LABEL_WIDTH {
        return;
    }
    let laid_out = |text: &str, size: f32, wrap: TextWrapping| {
        let mut job = LayoutJob::simple(text.to_owned(), FontId::proportional(size), ink, 0.0);
        (job.wrap, job.halign) = (wrap, Align::Center);
        painter.layout_job(job)
    };
    let stacked = first_line.replace(' ', "\n");
    let whole = [label, first_line, &stacked].into_iter().find_map(|text| {
        [false, true].into_iter().find_map(|is_upright| {
            let room = if is_upright { room.yx() } else { room };
            LABEL_SIZES
                .into_iter()
                .map(|size| laid_out(text, size, TextWrapping::no_max_width()))
                .find(|galley| galley.size().x <= room.x && galley.size().y <= room.y + 2.0)
                .map(|galley| (galley, is_upright))
        })
    });
    let (galley, is_upright) = whole.unwrap_or_else(|| {
        let cut = TextWrapping::truncate_at_width(room.max_elem());
        (laid_out(first_line, LABEL_SIZES[1], cut), room.y > room.x)
    });
    let angle = if is_upright { -FRAC_PI_2 } else { 0.0 };
    let corner = rect.center() - Rot2::from_angle(angle) * galley.rect.center().to_vec2();
    painter.add(TextShape::new(corner, galley, ink).with_angle(angle));
}
