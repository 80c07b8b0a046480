//! Draws a chart as SVG or PNG.

use std::ops::Range;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::EncodeError;
use super::chart::{Axis, Chart, ColourScale, Mark, Shades, ink_on};
use super::{PALETTE, printable, shortened};

const SIZE: (u32, u32) = (860, 460);
/// The size of the plot itself, without the title, the labels and the legend.
const PLOT_SIZE: [f64; 2] = [566.0, 356.0];
const LEGEND_WIDTH: u32 = 190;
const FONT: &str = "sans-serif";
/// A PNG has this many pixels for each unit of an SVG.
const PNG_SCALE: u32 = 2;
const MAX_TICKS: usize = 8;
/// A series with more points than this gets smaller dots.
const MAX_LARGE_DOTS: usize = 300;
/// Half the thickness of a bar, in rows.
const BAR_HALF_HEIGHT: f64 = 0.3;
/// The estimated width of one character in a block's label.
const LABEL_CHAR_WIDTH: u32 = 6;
/// A block with room for fewer characters than this gets no label.
const MIN_LABEL_CHARS: usize = 3;
const MAX_LEGEND_CHARS: usize = 24;

type DrawResult<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

struct LegendEntry<'a> {
    name: &'a str,
    ink: RGBColor,
    is_filled: bool,
}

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
    let width = SIZE.0 * PNG_SCALE;
    let height = SIZE.1 * PNG_SCALE;
    let mut pixels = vec![0; (3 * width * height) as usize];
    draw_bitmap(chart, &mut pixels, (width, height))
        .map_err(|error| EncodeError::Drawing(error.to_string()))?;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&pixels))?;
    Ok(bytes)
}

/// Draws the chart, and says on it if a font is lacking.
#[cfg(not(target_arch = "wasm32"))]
fn draw_bitmap(
    chart: &Chart,
    pixels: &mut [u8],
    size: (u32, u32),
) -> DrawResult<BitMapBackend<'static>> {
    let missing = &std::cell::Cell::new(None);
    let area = super::lettering::Lettered {
        bitmap: BitMapBackend::with_buffer(pixels, size),
        missing,
    }
    .into_drawing_area();
    draw(chart, &area, PNG_SCALE)?;
    let style = font(12, PNG_SCALE)
        .color(&RED)
        .pos(Pos::new(HPos::Left, VPos::Bottom));
    missing.get().map_or(Ok(()), |character| {
        area.draw_text(
            &crate::wording::no_font_for(character),
            &style,
            (4, size.1 as i32 - 2),
        )
    })
}

#[cfg(target_arch = "wasm32")]
fn draw_bitmap(
    chart: &Chart,
    pixels: &mut [u8],
    size: (u32, u32),
) -> DrawResult<BitMapBackend<'static>> {
    draw(
        chart,
        &BitMapBackend::with_buffer(pixels, size).into_drawing_area(),
        PNG_SCALE,
    )
}

/// An axis that gives plotters the ticks and labels that the workbench shows.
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
        self.axis.ticks(self.extent.0, self.extent.1, MAX_TICKS)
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

fn register_font() {
    static FONT_REGISTERED: Once = Once::new();
    // The result is dropped: if the built-in font were unreadable, drawing text would report that.
    FONT_REGISTERED.call_once(|| {
        // A browser supplies the fonts itself.
        #[cfg(not(target_arch = "wasm32"))]
        drop(plotters::style::register_font(
            FONT,
            FontStyle::Normal,
            epaint_default_fonts::UBUNTU_LIGHT,
        ));
    });
}

fn font(size: u32, scale: u32) -> TextStyle<'static> {
    (FONT, size * scale).into_font().color(&BLACK)
}

/// Draws the whole chart. Every length is multiplied by `scale`.
fn draw<B: DrawingBackend>(
    chart: &Chart,
    area: &DrawingArea<B, Shift>,
    scale: u32,
) -> DrawResult<B> {
    register_font();
    area.fill(&WHITE)?;
    let (plot_area, legend_area) = area.split_horizontally((SIZE.0 - LEGEND_WIDTH) * scale);
    let extents = chart.extents(PLOT_SIZE);
    let y_label_width = if chart.y.categories.is_empty() {
        76
    } else {
        160
    };
    let mut plot = ChartBuilder::on(&plot_area)
        .caption(printable(&chart.title), font(20, scale))
        .margin(14 * scale)
        .x_label_area_size(46 * scale)
        .y_label_area_size(y_label_width * scale)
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
        .label_style(font(15, scale))
        .axis_desc_style(font(16, scale))
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(225, 225, 225))
        .draw()?;
    let mut legend = Vec::new();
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
                let radius = if series.points.len() > MAX_LARGE_DOTS {
                    2
                } else {
                    4
                };
                plot.draw_series(
                    series
                        .points
                        .iter()
                        .enumerate()
                        .filter_map(|(index, &point)| {
                            let [x, y] = chart.place(point)?;
                            let shades = series.shades.as_ref();
                            let ink = shades
                                .map_or(ink, |shades| rgb(Shades::colour_at(shades.shares[index])));
                            Some(Circle::new((x, y), radius * scale, ink.filled()))
                        }),
                )?
            }
            Mark::Highlight => plot.draw_series(
                places.map(|at| Circle::new(at, 7 * scale, ink.stroke_width(3 * scale))),
            )?,
            Mark::Bars => plot.draw_series(series.points.chunks_exact(2).filter_map(|ends| {
                let [from, y] = chart.place(ends[0])?;
                let [to, _] = chart.place(ends[1])?;
                Some(Rectangle::new(
                    [(from, y - BAR_HALF_HEIGHT), (to, y + BAR_HALF_HEIGHT)],
                    ink.filled(),
                ))
            }))?,
            Mark::Labels => {
                let style = font(13, scale).pos(Pos::new(HPos::Left, VPos::Center));
                for block in &series.blocks {
                    let [low, high] = block.corners.map(|[x, y]| plot.backend_coord(&(x, y)));
                    let at = (low.0 + 4 * scale as i32, (low.1 + high.1) / 2);
                    area.draw(&Text::new(printable(&block.label), at, &style))?;
                }
                plot.draw_series(std::iter::empty::<Circle<_, u32>>())?
            }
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
                    let has_white_text = is_filled && ink_on(fill)[0] > 0;
                    let text_ink = if has_white_text { &WHITE } else { &BLACK };
                    draw_label(area, &block.label, [low, high], text_ink, scale)?;
                }
                plot.draw_series(std::iter::empty::<Circle<_, u32>>())?
            }
        };
        if let Some(shades) = &series.shades {
            let title = printable(&shortened(&shades.title, MAX_LEGEND_CHARS));
            legend_area.draw(&Text::new(title, (0, 372 * scale as i32), font(15, scale)))?;
            draw_colour_scale(&legend_area, Shades::colour_at, shades.ends.clone(), scale)?;
        } else if !series.name.is_empty() {
            legend.push(LegendEntry {
                name: &series.name,
                ink,
                is_filled: series.mark != Mark::Frames,
            });
        }
    }
    for rule in &chart.rules {
        let along = extents[rule.axis];
        let across = extents[1 - rule.axis];
        let Some(place) = chart.axes()[rule.axis]
            .place(rule.value)
            .filter(|at| (along.0..=along.1).contains(at))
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
    for name in chart.reference_line_names() {
        legend.push(LegendEntry {
            name,
            ink: BLACK,
            is_filled: true,
        });
    }
    draw_legend(&legend_area, legend, scale)?;
    if let Some(colours) = &chart.scale {
        draw_colour_scale(&legend_area, ColourScale::colour_at, colours.ends(), scale)?;
    }
    area.present()
}

/// Centres a label in the block with these corners, in pixels, if the block has room for it.
fn draw_label<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    label: &str,
    [low, high]: [(i32, i32); 2],
    ink: &RGBColor,
    scale: u32,
) -> DrawResult<B> {
    let style = font(13, scale)
        .color(ink)
        .pos(Pos::new(HPos::Center, VPos::Center));
    let max_chars = (high.0 - low.0) as usize / (LABEL_CHAR_WIDTH * scale) as usize;
    let lines = label.lines().count() as i32;
    if max_chars < MIN_LABEL_CHARS || low.1 - high.1 < 12 * lines * scale as i32 {
        return Ok(());
    }
    for (row, line) in (0..).zip(label.lines()) {
        let at = (
            (low.0 + high.0) / 2,
            (low.1 + high.1) / 2 + (14 * row - 7 * (lines - 1)) * scale as i32,
        );
        area.draw(&Text::new(
            printable(&shortened(line, max_chars)),
            at,
            &style,
        ))?;
    }
    Ok(())
}

fn draw_legend<B: DrawingBackend>(
    legend_area: &DrawingArea<B, Shift>,
    legend: Vec<LegendEntry>,
    scale: u32,
) -> DrawResult<B> {
    let unit = scale as i32;
    for (
        row,
        LegendEntry {
            name,
            ink,
            is_filled,
        },
    ) in (0..).zip(legend)
    {
        let top = (50 + 22 * row) * unit;
        // Only reference lines are black, and their swatch is a thin line.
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
            printable(&shortened(name, MAX_LEGEND_CHARS)),
            (22 * unit, top + 7 * unit),
            font(15, scale).pos(Pos::new(HPos::Left, VPos::Center)),
        ))?;
    }
    Ok(())
}

fn draw_colour_scale<B: DrawingBackend>(
    legend_area: &DrawingArea<B, Shift>,
    colour_at: fn(f64) -> super::Rgb,
    [low, high]: [String; 2],
    scale: u32,
) -> DrawResult<B> {
    let unit = scale as i32;
    for step in 0..100 {
        let top = (350 - 2 * step) * unit;
        legend_area.draw(&Rectangle::new(
            [(0, top), (16 * unit, top + 2 * unit)],
            rgb(colour_at(f64::from(step) / 99.0)).filled(),
        ))?;
    }
    for (text, top) in [(high, 146), (low, 342)] {
        legend_area.draw(&Text::new(text, (22 * unit, top * unit), font(15, scale)))?;
    }
    Ok(())
}
