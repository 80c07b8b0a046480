//! Draws a chart description with egui_plot.

use egui::{
    Color32, Pos2, Rect, Response, RichText, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType,
};
use egui_phosphor::regular as icon;
use egui_plot::{
    AxisHints, GridInput, GridMark, HLine, Line, LineStyle, Plot, PlotPoint, PlotTransform, PlotUi,
    Points, Polygon, VLine,
};

use crate::report::chart::{Axis, Block, Chart, ColourScale, Mark, Series, ink_on};
use crate::report::{numbers, shortened};
use crate::workbench::theme::{self, Colours};

/// How far from a point the pointer may be and still mean it.
const HOVER_RADIUS: f32 = 16.0;

/// Fills the space that is left. Returns the place on the front of the design, or the id of the block, that was clicked.
pub fn show(ui: &mut Ui, chart: &Chart) -> Option<usize> {
    let (response, transform) = plot(ui, chart);
    clicked(ui, chart, response, &transform)
}

/// A block's id, and how far it was dragged in the chart's units; nowhere for a click.
pub type BlockGesture = (usize, Option<[f64; 2]>);

/// The same for a map whose blocks can be dragged.
pub fn show_movable(ui: &mut Ui, chart: &Chart) -> Option<BlockGesture> {
    let (response, transform) = plot(ui, chart);
    let grip = response.id.with("grip");
    if let Some(origin) = ui
        .input(|input| input.pointer.press_origin())
        .filter(|_| response.drag_started_by(egui::PointerButton::Primary))
    {
        ui.data_mut(|data| data.insert_temp(grip, origin));
    }
    let (origin, pointer) = (
        ui.data(|data| data.get_temp::<Pos2>(grip)),
        response.interact_pointer_pos(),
    );
    let Some((origin, pointer)) = origin
        .zip(pointer)
        .filter(|_| response.dragged() || response.drag_stopped())
    else {
        ui.data_mut(|data| data.remove_temp::<Pos2>(grip));
        return clicked(ui, chart, response, &transform).map(|id| (id, None));
    };
    let block = block_at(chart, &transform, origin)?;
    let ghost = rect_of(block, &transform).translate(pointer - origin);
    ui.painter_at(*transform.frame()).rect_stroke(
        ghost,
        2.0,
        Stroke::new(2.0, theme::colours(ui).accent),
        StrokeKind::Inside,
    );
    let [from, to] = [origin, pointer].map(|at| transform.value_from_position(at));
    Some((block.id?, Some([to.x - from.x, to.y - from.y]))).filter(|_| response.drag_stopped())
}

fn block_at<'a>(chart: &'a Chart, transform: &PlotTransform, at: Pos2) -> Option<&'a Block> {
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

fn plot(ui: &mut Ui, chart: &Chart) -> (Response, PlotTransform) {
    let colours = theme::colours(ui);
    legend(ui, chart, colours);
    let size = ui.available_size();
    let [x, y] = chart.extents([
        (size.x - 52.0).max(1.0).into(),
        (size.y - 38.0).max(1.0).into(),
    ]);
    fn spacer(axis: &Axis, room: f32) -> impl Fn(GridInput) -> Vec<GridMark> {
        move |GridInput {
                  bounds: (low, high),
                  ..
              }| {
            // A label at the very end would be cut off.
            axis.ticks(low, high - 0.04 * (high - low), room as usize)
                .into_iter()
                .map(|value| GridMark {
                    value,
                    step_size: high - low,
                })
                .collect()
        }
    }
    fn hints<'a>(hints: AxisHints<'a>, axis: &'a Axis) -> Vec<AxisHints<'a>> {
        let hints = hints
            .label(RichText::new(&axis.title).small())
            .tick_label_font(egui::FontId::proportional(11.5));
        vec![
            hints
                .label_spacing(0.0..=1.0)
                .formatter(|mark, _| axis.tick_label(mark.value)),
        ]
    }
    let y_width = chart
        .y
        .ticks(y.0, y.1, 8)
        .iter()
        .map(|&tick| chart.y.tick_label(tick).chars().count())
        .max()
        .unwrap_or(0);
    // New data gets a new identity, and so forgets the zoom of the old.
    let plot = Plot::new((&chart.title, [x.0, x.1, y.0, y.1].map(f64::to_bits)))
        .min_size([64.0, 64.0].into())
        .default_x_bounds(x.0, x.1)
        .default_y_bounds(y.0, y.1)
        .auto_bounds(false)
        .x_grid_spacer(spacer(&chart.x, size.x / 60.0))
        .y_grid_spacer(spacer(&chart.y, size.y / 34.0))
        .custom_x_axes(hints(AxisHints::new_x(), &chart.x))
        .custom_y_axes(hints(
            AxisHints::new_y().min_thickness(6.2 * y_width as f32 + 10.0),
            &chart.y,
        ))
        .grid_color(colours.line.gamma_multiply(0.6))
        .show_x(false)
        .show_y(false)
        .show_grid(if chart.scale.is_some() {
            [false; 2]
        } else {
            [true, chart.y.categories.is_empty()]
        })
        .allow_zoom([true, chart.y.categories.is_empty()])
        .allow_drag([
            chart.scale.is_none(),
            chart.scale.is_none() && chart.y.categories.is_empty(),
        ])
        .allow_scroll(false);
    let shown = plot.show(ui, |plot| draw(plot, chart, colours));
    shown.response.widget_info(|| {
        WidgetInfo::labeled(WidgetType::Other, true, format!("Chart: {}", chart.title))
    });
    #[cfg(test)]
    ui.data_mut(|data| data.insert_temp(egui::Id::new(&chart.title), shown.transform));
    paint_blocks(ui, chart, &shown.transform, colours);
    (shown.response, shown.transform)
}

/// Also says what is under the pointer.
fn clicked(ui: &Ui, chart: &Chart, response: Response, transform: &PlotTransform) -> Option<usize> {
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
    let clicked = response.clicked();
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
    design.filter(|_| clicked)
}

/// Stands above the plot, where it hides no data.
fn legend(ui: &mut Ui, chart: &Chart, colours: &Colours) {
    let symbol = |mark| match mark {
        Mark::Line => "━",
        Mark::Dots => "●",
        Mark::Highlight => icon::CIRCLE,
        Mark::Bars | Mark::Blocks => "■",
        Mark::Frames => "□",
    };
    let series = chart
        .series
        .iter()
        .filter(|series| !series.name.is_empty())
        .map(|series| {
            (
                symbol(series.mark),
                colours.series(series.colour),
                &series.name,
            )
        });
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        ui.spacing_mut().item_spacing = egui::vec2(10.0, 0.0);
        for (symbol, colour, name) in series.chain(
            chart
                .rule_names()
                .into_iter()
                .map(|name| ("╍", colours.weak, name)),
        ) {
            let mut job = egui::text::LayoutJob::default();
            for (text, colour, gap) in [
                (symbol, colour, 0.0),
                (&shortened(name, 22), colours.text, 3.0),
            ] {
                job.append(
                    text,
                    gap,
                    egui::TextFormat::simple(egui::FontId::proportional(11.5), colour),
                );
            }
            ui.add(egui::Label::new(job).extend());
        }
        if let Some(scale) = &chart.scale {
            let end = |ui: &mut Ui, value: f64| {
                ui.label(RichText::new(format!("{value:.1} {}", scale.unit)).small())
            };
            end(ui, scale.low);
            let (bar, _) = ui.allocate_exact_size(egui::vec2(120.0, 10.0), egui::Sense::hover());
            for step in 0..40_u8 {
                let slice = Rect::from_min_size(
                    bar.min + egui::vec2(3.0 * f32::from(step), 0.0),
                    egui::vec2(3.5, 10.0),
                );
                ui.painter().rect_filled(
                    slice,
                    0.0,
                    colour_of(ColourScale::colour_at(f64::from(step) / 39.0)),
                );
            }
            end(ui, scale.high);
        }
    });
}

fn draw(plot: &mut PlotUi, chart: &Chart, colours: &Colours) {
    for rule in &chart.rules {
        let Some(place) = chart.axes()[rule.axis].place(rule.value) else {
            continue;
        };
        let (stroke, dashed) = (Stroke::new(1.2, colours.weak), LineStyle::dashed_loose());
        match rule.axis {
            0 => plot.vline(VLine::new("", place).stroke(stroke).style(dashed)),
            _ => plot.hline(HLine::new("", place).stroke(stroke).style(dashed)),
        }
    }
    for (index, series) in chart.series.iter().enumerate() {
        let colour = colours.series(series.colour);
        let places: Vec<[f64; 2]> = series
            .points
            .iter()
            .filter_map(|&point| chart.place(point))
            .collect();
        match series.mark {
            Mark::Line => plot.line(Line::new("", places).color(colour).width(if index == 0 {
                2.5
            } else {
                1.4
            })),
            Mark::Dots => {
                let radius = if places.len() > 300 { 1.6 } else { 3.5 };
                plot.points(
                    Points::new("", visible_apart(plot.transform(), places))
                        .color(colour)
                        .radius(radius),
                );
            }
            Mark::Highlight => {
                for radius in [6.5, 7.5] {
                    plot.points(
                        Points::new("", places.clone())
                            .color(colour)
                            .filled(false)
                            .radius(radius),
                    );
                }
            }
            Mark::Blocks | Mark::Frames => {}
            Mark::Bars => {
                for ends in places.chunks_exact(2) {
                    let ([from, y], [to, _]) = (ends[0], ends[1]);
                    let corners = vec![
                        [from, y - 0.3],
                        [to, y - 0.3],
                        [to, y + 0.3],
                        [from, y + 0.3],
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

/// Drops dots that would be drawn on top of another, which keeps a front of thousands quick.
fn visible_apart(transform: &PlotTransform, mut places: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    if places.len() > 1000 {
        let mut taken = std::collections::HashSet::new();
        places.retain(|&[x, y]| {
            let at = transform.position_from_point(&PlotPoint::new(x, y));
            taken.insert(((at.x / 2.5) as i32, (at.y / 2.5) as i32))
        });
    }
    places
}

/// A design of the front wins over a marker that is drawn on top of it.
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

fn colour_of([red, green, blue]: crate::report::Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

fn rect_of(block: &Block, transform: &PlotTransform) -> Rect {
    let [low, high] = block
        .corners
        .map(|[x, y]| transform.position_from_point(&PlotPoint::new(x, y)));
    Rect::from_two_pos(low, high)
}

fn paint_blocks(ui: &Ui, chart: &Chart, transform: &PlotTransform, colours: &Colours) {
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
        let rect = rect.expand2(egui::vec2(if rect.width() > 3.0 { -0.5 } else { 0.3 }, 0.0));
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
                2.0,
                colour,
                Stroke::new(if rect.width() > 3.0 { 0.5 } else { 0.0 }, colours.field),
                StrokeKind::Inside,
            );
            colour_of(ink_on([colour.r(), colour.g(), colour.b()]))
        } else {
            painter.rect_stroke(rect, 2.0, Stroke::new(1.2, colour), StrokeKind::Inside);
            colours.weak
        };
        let fitting = if rect.width() < 20.0 {
            0
        } else {
            (rect.height() / 11.0) as usize
        };
        let lines: Vec<&str> = block.label.lines().take(fitting).collect();
        for (row, line) in lines.iter().enumerate() {
            let mut job = egui::text::LayoutJob::simple_singleline(
                (*line).to_owned(),
                egui::FontId::proportional(11.0),
                ink,
            );
            job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width() - 4.0);
            let galley = painter.layout_job(job);
            let below = egui::vec2(0.0, 12.0 * row as f32 - 6.0 * (lines.len() - 1) as f32);
            painter.galley(rect.center() + below - galley.size() / 2.0, galley, ink);
        }
    }
}
