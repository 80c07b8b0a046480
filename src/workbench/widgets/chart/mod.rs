//! Draws a chart description with egui_plot.

mod legend;
mod marks;
pub mod parallel;
mod pointer;

use egui::{
    Pos2, Response, RichText, Stroke, StrokeKind, TextStyle, TextWrapMode, Ui, WidgetInfo,
    WidgetText, WidgetType,
};
use egui_plot::{AxisHints, GridInput, GridMark, Plot, PlotTransform};

use crate::report::chart::{Axis, Chart};
use crate::workbench::theme;
use marks::{draw_series, paint_blocks, rect_of};
use pointer::{block_at, hover_and_click};

/// The share of an axis, at its high end, that gets no ticks.
const UNLABELLED_END: f64 = 0.04;
/// By how many points the title of an axis may be longer than the axis.
const TITLE_OVERHANG: f32 = 10.0;

/// Shows the chart in the space that is left. Returns the index on the front of the design that was
/// clicked, or the id of the block that was clicked.
pub fn show(ui: &mut Ui, chart: &Chart) -> Option<usize> {
    let (response, transform) = plot(ui, chart, !chart.is_to_scale());
    hover_and_click(ui, chart, response, &transform)
}

/// A block's id, and how far the block was dragged in the chart's units, or `None` for a click.
pub type BlockGesture = (usize, Option<[f64; 2]>);

/// Shows a chart whose blocks can be dragged, and returns the click or the drag that has just ended.
pub fn show_movable(ui: &mut Ui, chart: &Chart) -> Option<BlockGesture> {
    // A drag that starts beside the blocks pans the chart.
    let on_block_id = ui.id().with("is on a block");
    let is_on_block = ui.data(|data| data.get_temp(on_block_id)).unwrap_or(false);
    let (response, transform) = plot(ui, chart, chart.scale.is_none() && !is_on_block);
    let start = ui.input(|input| input.pointer.press_origin().or(input.pointer.hover_pos()));
    if !response.dragged() {
        let is_on_block = start.is_some_and(|at| block_at(chart, &transform, at).is_some());
        ui.data_mut(|data| data.insert_temp(on_block_id, is_on_block));
    }
    let origin_id = response.id.with("grip");
    if let Some(origin) = ui
        .input(|input| input.pointer.press_origin())
        .filter(|_| is_on_block && response.drag_started_by(egui::PointerButton::Primary))
    {
        ui.data_mut(|data| data.insert_temp(origin_id, origin));
    }
    let origin = ui.data(|data| data.get_temp::<Pos2>(origin_id));
    let pointer = response.interact_pointer_pos();
    let Some((origin, pointer)) = origin
        .zip(pointer)
        .filter(|_| response.dragged() || response.drag_stopped())
    else {
        ui.data_mut(|data| data.remove_temp::<Pos2>(origin_id));
        return hover_and_click(ui, chart, response, &transform).map(|id| (id, None));
    };
    let block = block_at(chart, &transform, origin)?;
    let outline = rect_of(block, &transform).translate(pointer - origin);
    ui.painter_at(*transform.frame()).rect_stroke(
        outline,
        2.0,
        Stroke::new(2.0, theme::colours(ui).accent),
        StrokeKind::Inside,
    );
    let [from, to] = [origin, pointer].map(|at| transform.value_from_position(at));
    Some((block.id?, Some([to.x - from.x, to.y - from.y]))).filter(|_| response.drag_stopped())
}

fn plot(ui: &mut Ui, chart: &Chart, pans: bool) -> (Response, PlotTransform) {
    let colours = theme::colours(ui);
    legend::show(ui, chart, colours);
    let size = ui.available_size();
    let [width, height] = [size.x - 52.0, size.y - 38.0].map(|length| length.max(1.0));
    let [x, y] = chart.extents([width.into(), height.into()]);
    fn spacer(axis: &Axis, room: f32) -> impl Fn(GridInput) -> Vec<GridMark> {
        move |GridInput {
                  bounds: (low, high),
                  ..
              }| {
            // A label at the very end would be cut off. A category is never there.
            let end = if axis.categories.is_empty() {
                UNLABELLED_END
            } else {
                0.0
            };
            axis.ticks(low, high - end * (high - low), room as usize)
                .into_iter()
                .map(|value| GridMark {
                    value,
                    step_size: high - low,
                })
                .collect()
        }
    }
    fn hints<'a>(ui: &Ui, hints: AxisHints<'a>, axis: &'a Axis, room: f32) -> Vec<AxisHints<'a>> {
        let mut title = WidgetText::from(RichText::new(&axis.title).small());
        // A long title would run into the legend. An empty one takes room once it is laid out.
        if !title.is_empty() {
            let cut = Some(TextWrapMode::Truncate);
            title = WidgetText::Galley(title.into_galley(
                ui,
                cut,
                room + TITLE_OVERHANG,
                TextStyle::Small,
            ));
        }
        let hints = hints
            .label(title)
            .tick_label_font(egui::FontId::proportional(11.5));
        vec![
            hints
                .label_spacing(0.0..=1.0)
                .formatter(|mark, _| axis.tick_label(mark.value)),
        ]
    }
    let y_label_chars = chart
        .y
        .ticks(y.0, y.1, 8)
        .iter()
        .map(|&tick| chart.y.tick_label(tick).chars().count())
        .max()
        .unwrap_or(0);
    // New extents give the plot a new id, so the plot forgets the zoom of the old data.
    let plot = Plot::new((&chart.title, [x.0, x.1, y.0, y.1].map(f64::to_bits)))
        .min_size([64.0, 64.0].into())
        .default_x_bounds(x.0, x.1)
        .default_y_bounds(y.0, y.1)
        .auto_bounds(false)
        .x_grid_spacer(spacer(&chart.x, size.x / 60.0))
        .y_grid_spacer(spacer(&chart.y, size.y / 34.0))
        .custom_x_axes(hints(ui, AxisHints::new_x(), &chart.x, width))
        .custom_y_axes(hints(
            ui,
            AxisHints::new_y().min_thickness(6.2 * y_label_chars as f32 + 10.0),
            &chart.y,
            height,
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
        .allow_drag([pans, pans && chart.y.categories.is_empty()])
        .allow_scroll(false);
    let shown = plot.show(ui, |plot| draw_series(plot, chart, colours));
    shown.response.widget_info(|| {
        WidgetInfo::labeled(WidgetType::Other, true, format!("Chart: {}", chart.title))
    });
    #[cfg(test)]
    ui.data_mut(|data| data.insert_temp(egui::Id::new(&chart.title), shown.transform));
    paint_blocks(ui, chart, &shown.transform, colours);
    (shown.response, shown.transform)
}

#[test]
fn a_title_is_cut_only_where_it_is_longer_than_its_axis() {
    let chart = Chart {
        title: "Front".to_owned(),
        x: Axis::linear("Cost"),
        y: Axis::linear("The probability that the hardware fails"),
        series: Vec::new(),
        rules: Vec::new(),
        scale: None,
    };
    for (height, is_cut) in [(150.0, true), (600.0, false)] {
        let mut harness = egui_kittest::Harness::builder()
            .with_size([300.0, height])
            .build_ui(|ui| _ = show(ui, &chart));
        harness.step();
        let mut shapes = harness.output().shapes.iter();
        let upright = shapes.find_map(|clipped| match &clipped.shape {
            egui::Shape::Text(text) if text.angle != 0.0 => Some(text),
            _ => None,
        });
        let title = upright.unwrap();
        assert_eq!(title.galley.elided, is_cut);
        assert!(title.pos.y - title.galley.size().x >= 0.0);
    }
}
