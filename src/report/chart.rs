//! A chart as data. The workbench and the exported figures both draw this description.

use super::{Rgb, numbers};

/// Half the height of a block that fills a row of a chart, in rows. The rest is the gap between
/// rows.
pub(super) const BLOCK_HALF_HEIGHT: f64 = 0.42;
/// A fill whose luma, from 0 to 255, is above this takes black text.
const MAX_DARK_LUMA: f64 = 130.0;
const MAX_CATEGORY_CHARS: usize = 20;
/// A reference line is shown only within this many spans of the data, as a distant line would
/// squash the data.
const REFERENCE_LINE_REACH: f64 = 3.0;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub rules: Vec<ReferenceLine>,
    /// The colour scale of a heat map. If it is set, blocks take their colour from their value.
    pub scale: Option<ColourScale>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ColourScale {
    pub unit: String,
    pub low: f64,
    pub high: f64,
}

impl ColourScale {
    /// Returns the colour at `share` of the scale. Colours run from dark to light, so their order
    /// survives colour blindness and grey print.
    pub fn colour_at(share: f64) -> Rgb {
        const STOPS: [Rgb; 5] = [
            [44, 24, 104],
            [122, 40, 130],
            [200, 66, 92],
            [244, 138, 48],
            [250, 230, 110],
        ];
        let place = share.clamp(0.0, 1.0) * 4.0;
        let below = (place as usize).min(3);
        let [from, to] = [below, below + 1].map(|stop| STOPS[stop].map(f64::from));
        [0, 1, 2].map(|channel| {
            (from[channel] + (to[channel] - from[channel]) * (place - below as f64)) as u8
        })
    }

    /// The lowest and the highest value, as texts.
    pub fn ends(&self) -> [String; 2] {
        [self.low, self.high].map(|value| format!("{value:.1} {}", self.unit))
    }

    pub fn colour(&self, value: f64) -> Rgb {
        Self::colour_at((value - self.low) / (self.high - self.low).max(1e-9))
    }
}

/// Returns black or white, whichever reads better on the given fill colour.
pub fn ink_on([red, green, blue]: Rgb) -> Rgb {
    let luma = 0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue);
    if luma > MAX_DARK_LUMA {
        [0; 3]
    } else {
        [255; 3]
    }
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Block {
    /// The corner with the lowest x and y, and the corner with the highest.
    pub corners: [[f64; 2]; 2],
    /// The text inside the block, which is cut to fit.
    pub label: String,
    /// The text of the tooltip.
    pub tip: String,
    /// The number that a click on the block reports, such as the index of a slot.
    pub id: Option<usize>,
    /// The value that the chart's colour scale turns into the block's colour.
    pub value: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Axis {
    /// The name of the quantity, with its unit.
    pub title: String,
    pub log: bool,
    /// If not empty, the axis has these names at 0, 1, 2 and so on.
    pub categories: Vec<String>,
    /// The position beyond which the axis has no ticks, because what is drawn there uses another
    /// scale.
    pub last_tick: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Mark {
    Line,
    Dots,
    /// A few large markers.
    Highlight,
    /// Each pair of points gives the ends of one horizontal bar.
    Bars,
    /// Filled blocks.
    Blocks,
    /// Outlined blocks.
    Frames,
    /// Only the blocks' labels, each whole and from its block's left edge.
    Labels,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Series {
    pub name: String,
    pub mark: Mark,
    /// An index into the palette.
    pub colour: usize,
    pub points: Vec<[f64; 2]>,
    /// For each point, the index of its design on the front. The list is empty if the points are
    /// not designs.
    pub designs: Vec<usize>,
    pub blocks: Vec<Block>,
    /// The colours of the dots, if they show a further figure.
    pub shades: Option<Shades>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Shades {
    pub title: String,
    /// The lowest and the highest figure.
    pub ends: [String; 2],
    /// Where each point lies between those, from 0 to 1.
    pub shares: Vec<f64>,
}

impl Shades {
    /// The ends of the colour scale are left out, as a dot in them is lost on a dark or a light
    /// ground.
    pub fn colour_at(share: f64) -> Rgb {
        ColourScale::colour_at(0.25 + 0.62 * share)
    }
}

/// A limit or another reference value, drawn across the chart.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ReferenceLine {
    pub name: String,
    /// The axis that `value` lies on: 0 for x, and 1 for y.
    pub axis: usize,
    pub value: f64,
}

impl Series {
    pub fn new(name: impl Into<String>, mark: Mark, colour: usize, points: Vec<[f64; 2]>) -> Self {
        Self {
            name: name.into(),
            mark,
            colour,
            points,
            designs: Vec::new(),
            blocks: Vec::new(),
            shades: None,
        }
    }

    pub fn of_blocks(name: &str, mark: Mark, colour: usize, blocks: Vec<Block>) -> Self {
        Self {
            blocks,
            ..Self::new(name, mark, colour, Vec::new())
        }
    }
}

impl Axis {
    /// Returns a logarithmic axis, or a linear axis if one of `values` is not positive.
    pub fn logarithmic(title: &str, mut values: impl Iterator<Item = f64>) -> Self {
        Self {
            log: values.all(|value| value > 0.0),
            ..Self::linear(title)
        }
    }

    pub fn linear(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// Returns the position at which a value is drawn, or `None` if this axis cannot show the
    /// value.
    pub fn place(&self, value: f64) -> Option<f64> {
        Some(if self.log { value.log10() } else { value }).filter(|place| place.is_finite())
    }

    pub fn value_at(&self, place: f64) -> f64 {
        if self.log { 10_f64.powf(place) } else { place }
    }

    /// Returns up to about `max_ticks` positions of round values between `low` and `high`.
    pub fn ticks(&self, low: f64, high: f64, max_ticks: usize) -> Vec<f64> {
        let multiples = |low: f64, high: f64, min_step: f64| -> Vec<f64> {
            let rough = ((high - low) / max_ticks.max(2) as f64).max(min_step);
            let decade = 10_f64.powf(rough.log10().floor());
            let step = [1.0, 2.0, 5.0]
                .into_iter()
                .find(|m| m * decade >= rough)
                .unwrap_or(10.0)
                * decade;
            let first = (low / step).ceil();
            (0..=max_ticks.max(2))
                .map(|index| (first + index as f64) * step)
                .take_while(|&tick| tick <= high)
                .collect()
        };
        let ticks = if !self.categories.is_empty() {
            (0..self.categories.len())
                .map(|index| index as f64)
                .collect()
        } else if !self.log {
            multiples(low, high, 0.0)
        } else if high - low < 1.0 {
            multiples(self.value_at(low), self.value_at(high), 0.0)
                .into_iter()
                .map(f64::log10)
                .collect()
        } else if 3.0 * (high - low) <= max_ticks.max(6) as f64 {
            let decades = low.floor() as i32..=high.floor() as i32;
            decades
                .flat_map(|decade| [1.0_f64, 2.0, 5.0].map(|m| f64::from(decade) + m.log10()))
                .collect()
        } else {
            multiples(low, high, 1.0)
        };
        ticks
            .into_iter()
            .filter(|tick| {
                (low..=self.last_tick.map_or(high, |last| last.min(high))).contains(tick)
            })
            .collect()
    }

    pub fn tick_label(&self, place: f64) -> String {
        if !self.categories.is_empty() {
            let name = self
                .categories
                .get(place.round() as usize)
                .filter(|_| place > -0.5);
            return name
                .map(|name| super::shortened_inside(name, MAX_CATEGORY_CHARS))
                .unwrap_or_default();
        }
        // Rounding to ten digits removes the floating-point error in the position of a tick.
        let value: f64 = format!("{:.9e}", self.value_at(place))
            .parse()
            .unwrap_or(place);
        let is_plain =
            value == 0.0 || (if self.log { 1e-2 } else { 1e-3 }..1e6).contains(&value.abs());
        if is_plain {
            // Adding zero turns -0 into 0.
            numbers::amount(value + 0.0)
        } else {
            format!("{value:e}")
        }
    }
}

impl Chart {
    pub fn axes(&self) -> [&Axis; 2] {
        [&self.x, &self.y]
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        Some([self.x.place(x)?, self.y.place(y)?])
    }

    /// A heat map without named rows shows a die, so both its axes have the same scale.
    pub fn is_to_scale(&self) -> bool {
        self.scale.is_some() && self.y.categories.is_empty()
    }

    /// Returns the extents of both axes for a plot of this size. For a chart that is to scale, one
    /// is widened.
    pub fn extents(&self, size: [f64; 2]) -> [(f64, f64); 2] {
        let tight = [0, 1].map(|axis| self.extent(axis));
        let per_unit = [0, 1]
            .map(|axis| (tight[axis].1 - tight[axis].0) / size[axis])
            .into_iter()
            .fold(0.0, f64::max);
        let widened = |axis: usize| {
            let middle = (tight[axis].0 + tight[axis].1) / 2.0;
            let half = per_unit * size[axis] / 2.0;
            (middle - half, middle + half)
        };
        if self.is_to_scale() {
            [0, 1].map(widened)
        } else {
            tight
        }
    }

    /// Returns the names of the reference lines in view. Consecutive lines with one name count
    /// once.
    pub fn reference_line_names(&self) -> Vec<&String> {
        let is_in_view = |rule: &&ReferenceLine| {
            let (low, high) = self.extent(rule.axis);
            self.axes()[rule.axis]
                .place(rule.value)
                .is_some_and(|place| (low..=high).contains(&place))
        };
        let mut names: Vec<&String> = self
            .rules
            .iter()
            .filter(is_in_view)
            .map(|rule| &rule.name)
            .collect();
        names.dedup();
        names
    }

    /// Returns the lowest and the highest position on an axis, with a margin.
    pub fn extent(&self, axis: usize) -> (f64, f64) {
        let corners = self
            .series
            .iter()
            .flat_map(|series| &series.blocks)
            .flat_map(|block| &block.corners);
        let points = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .chain(corners)
            .filter_map(|&point| self.place(point));
        let span = |places: &mut dyn Iterator<Item = f64>| {
            places.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), place| {
                (low.min(place), high.max(place))
            })
        };
        let (low, high) = span(&mut points.map(|place| place[axis]));
        if low > high {
            return (0.0, 1.0);
        }
        let reach = REFERENCE_LINE_REACH
            * if high > low {
                high - low
            } else {
                low.abs().max(1.0)
            };
        let rules = self
            .rules
            .iter()
            .filter(|rule| rule.axis == axis)
            .filter_map(|rule| self.axes()[axis].place(rule.value));
        let (low, high) = span(
            &mut rules
                .filter(|place| (low - reach..high + reach).contains(place))
                .chain([low, high]),
        );
        let categories = &self.axes()[axis].categories;
        if !categories.is_empty() {
            return (-0.6, categories.len() as f64 - 0.4);
        }
        let has_blocks = self.series.iter().any(|series| !series.blocks.is_empty());
        let margin = if high > low && has_blocks {
            0.02 * (high - low)
        } else if high > low {
            0.06 * (high - low)
        } else if self.axes()[axis].log || low == 0.0 {
            0.5
        } else {
            0.1 * low.abs()
        };
        (low - margin, high + margin)
    }
}
