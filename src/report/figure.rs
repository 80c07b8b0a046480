//! Draws a chart as SVG or PNG.

use std::ops::Range;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::EncodeError;
use super::chart::{Axis, Chart, ColourScale, Mark, ink_on};
use super::{PALETTE, printable, shortened};

const SIZE: (u32, u32) = (860, 460);
/// What the title, the labels and the legend leave.
const PLOT_SIZE: [f64; 2] = [566.0, 356.0];
const LEGEND_WIDTH: u32 = 190;
const FONT: &str = "sans-serif";
/// A PNG has this many pixels for each unit of an SVG.
const PNG_SCALE: u32 = 2;

pub fn svg(chart: &Chart) -> Result<String, EncodeError> {
    let mut text = String::new();
    draw(
        chart,
        &SVGBackend::with_string(&mut text, SIZE).into_drawing_area(),
        1,
    )
    .map_err(|error| EncodeError::Drawing(error.to_string()))?;
    Ok(text)
}

pub fn png(chart: &Chart) -> Result<Vec<u8>, EncodeError> {
    let (width, height) = (SIZE.0 * PNG_SCALE, SIZE.1 * PNG_SCALE);
    let mut pixels = vec![0; (3 * width * height) as usize];
    draw(
        chart,
        &BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(),
        PNG_SCALE,
    )
    .map_err(|error| EncodeError::Drawing(error.to_string()))?;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&pixels))?;
    Ok(bytes)
}

/// An axis with the same ticks and labels as on screen.
struct AxisWithTicks<'a> {
    axis: &'a Axis,
    extent: (f64, f64),
}

impl Ranged for AxisWithTicks<'_> {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * (place - self.extent.0) / (self.extent.1 - self.extent.0))
            .round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.axis.ticks(self.extent.0, self.extent.1, 8)
    }

    fn range(&self) -> Range<f64> {
        self.extent.0..self.extent.1
    }
}

impl ValueFormatter<f64> for AxisWithTicks<'_> {
    fn format_ext(&self, place: &f64) -> String {
        printable(&self.axis.tick_label(*place))
    }
}

fn rgb([red, green, blue]: super::Rgb) -> RGBColor {
    RGBColor(red, green, blue)
}

fn draw<B: DrawingBackend>(
    chart: &Chart,
    area: &DrawingArea<B, Shift>,
    scale: u32,
) -> Result<(), DrawingAreaErrorKind<B::ErrorType>> {
    static FONT_REGISTERED: Once = Once::new();
    // The font is built in; were it unreadable, drawing text would report that.
    FONT_REGISTERED.call_once(|| {
        // A browser has fonts of its own.
        #[cfg(not(target_arch = "wasm32"))]
        drop(plotters::style::register_font(
            FONT,
            FontStyle::Normal,
            epaint_default_fonts::UBUNTU_LIGHT,
        ));
    });
    let font = |size: u32| (FONT, size * scale).into_font().color(&BLACK);
    area.fill(&WHITE)?;
    let (plot_area, legend_area) = area.split_horizontally((SIZE.0 - LEGEND_WIDTH) * scale);
    let extents = chart.extents(PLOT_SIZE);
    let mut plot = ChartBuilder::on(&plot_area)
        .caption(printable(&chart.title), font(20))
        .margin(14 * scale)
        .x_label_area_size(46 * scale)
        .y_label_area_size(
            if chart.y.categories.is_empty() {
                76
            } else {
                160
            } * scale,
        )
        .build_cartesian_2d(
            AxisWithTicks {
                axis: &chart.x,
                extent: extents[0],
            },
            AxisWithTicks {
                axis: &chart.y,
                extent: extents[1],
            },
        )?;
    plot.configure_mesh()
        .x_desc(printable(&chart.x.title))
        .y_desc(printable(&chart.y.title))
        .label_style(font(15))
        .axis_desc_style(font(16))
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(225, 225, 225))
        .draw()?;
    let (mut legend, inks) = (Vec::new(), [BLACK, WHITE]);
    for series in &chart.series {
        let ink = rgb(PALETTE[series.colour % PALETTE.len()]);
        let places = series
            .points
            .iter()
            .filter_map(|&point| chart.place(point))
            .map(|[x, y]| (x, y));
        match series.mark {
            Mark::Line => plot.draw_series(LineSeries::new(places, ink.stroke_width(2 * scale)))?,
            Mark::Dots => {
                let radius = if series.points.len() > 300 { 2 } else { 4 };
                plot.draw_series(places.map(|at| Circle::new(at, radius * scale, ink.filled())))?
            }
            Mark::Highlight => plot.draw_series(
                places.map(|at| Circle::new(at, 7 * scale, ink.stroke_width(3 * scale))),
            )?,
            Mark::Bars => plot.draw_series(series.points.chunks_exact(2).filter_map(|ends| {
                let ([from, y], [to, _]) = (chart.place(ends[0])?, chart.place(ends[1])?);
                Some(Rectangle::new(
                    [(from, y - 0.3), (to, y + 0.3)],
                    ink.filled(),
                ))
            }))?,
            Mark::Blocks | Mark::Frames => {
                for block in &series.blocks {
                    let [low, high] = block.corners.map(|[x, y]| plot.backend_coord(&(x, y)));
                    let is_filled = series.mark == Mark::Blocks;
                    let fill = chart
                        .scale
                        .as_ref()
                        .zip(block.value)
                        .map_or([ink.0, ink.1, ink.2], |(scale, value)| scale.colour(value));
                    if is_filled {
                        area.draw(&Rectangle::new([low, high], rgb(fill).filled()))?;
                    }
                    area.draw(&Rectangle::new(
                        [low, high],
                        if is_filled { WHITE } else { ink }.stroke_width(scale),
                    ))?;
                    let style = font(13)
                        .color(if is_filled {
                            &inks[usize::from(ink_on(fill)[0] > 0)]
                        } else {
                            &BLACK
                        })
                        .pos(Pos::new(HPos::Center, VPos::Center));
                    let (room, lines) = (
                        (high.0 - low.0) as usize / (6 * scale) as usize,
                        block.label.lines().count() as i32,
                    );
                    for (row, line) in (0..)
                        .zip(block.label.lines())
                        .filter(|_| room >= 3 && low.1 - high.1 >= 12 * lines * scale as i32)
                    {
                        let at = (
                            (low.0 + high.0) / 2,
                            (low.1 + high.1) / 2 + (14 * row - 7 * (lines - 1)) * scale as i32,
                        );
                        area.draw(&Text::new(printable(&shortened(line, room)), at, &style))?;
                    }
                }
                plot.draw_series(std::iter::empty::<Circle<_, u32>>())?
            }
        };
        legend.extend((!series.name.is_empty()).then_some((
            &series.name,
            ink,
            series.mark != Mark::Frames,
        )));
    }
    for rule in &chart.rules {
        let (own, across) = (extents[rule.axis], extents[1 - rule.axis]);
        let Some(place) = chart.axes()[rule.axis]
            .place(rule.value)
            .filter(|at| (own.0..=own.1).contains(at))
        else {
            continue;
        };
        let ends = [across.0, across.1].map(|end| {
            if rule.axis == 0 {
                (place, end)
            } else {
                (end, place)
            }
        });
        plot.draw_series(DashedLineSeries::new(
            ends,
            6 * scale,
            4 * scale,
            BLACK.stroke_width(scale),
        ))?;
    }
    legend.extend(
        chart
            .rule_names()
            .into_iter()
            .map(|name| (name, BLACK, true)),
    );
    let unit = scale as i32;
    for (row, (name, ink, is_filled)) in (0..).zip(legend) {
        let top = (50 + 22 * row) * unit;
        let thickness = if ink == BLACK { 1 } else { 5 };
        legend_area.draw(&Rectangle::new(
            [
                (0, top + (7 - thickness) * unit),
                (14 * unit, top + (7 + thickness) * unit),
            ],
            if is_filled {
                ink.filled()
            } else {
                ink.stroke_width(scale)
            },
        ))?;
        legend_area.draw(&Text::new(
            printable(&shortened(name, 24)),
            (22 * unit, top + 7 * unit),
            font(15).pos(Pos::new(HPos::Left, VPos::Center)),
        ))?;
    }
    if let Some(colours) = &chart.scale {
        for step in 0..100 {
            let top = (350 - 2 * step) * unit;
            legend_area.draw(&Rectangle::new(
                [(0, top), (16 * unit, top + 2 * unit)],
                rgb(ColourScale::colour_at(f64::from(step) / 99.0)).filled(),
            ))?;
        }
        for (value, top) in [(colours.high, 146), (colours.low, 342)] {
            legend_area.draw(&Text::new(
                format!("{value:.1} {}", colours.unit),
                (22 * unit, top * unit),
                font(15),
            ))?;
        }
    }
    area.present()
}
