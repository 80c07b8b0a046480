//! The headings that people write above a column, and the units in them.

use crate::formats::sheet::key_of;
use crate::model::{AREA, COST, FIT_HOURS, HOURS_PER_YEAR, POWER};

pub const NAME: &str = "name";
pub const KIND: &str = "kind";
pub const NOTE: &str = "note";
pub const FIT: &str = "fit";
pub const MTTF: &str = "mttf_hours";
pub const QUANTITY: &str = "quantity";

/// Each entry is a field's key, followed by its other headings. If several columns could hold the
/// name or the kind, the heading that is listed first wins.
const FIELDS: &[&[&str]] = &[
    &[
        NAME,
        "component",
        "component_name",
        "part",
        "part_name",
        "device",
        "device_name",
        "element",
        "block",
        "module",
        "ip",
        "product",
        "part_number",
        "part_no",
        "mpn",
        "designator",
        "reference",
        "refdes",
        "ref",
        "item",
    ],
    &[
        KIND,
        "type",
        "component_type",
        "part_type",
        "device_type",
        "category",
        "class",
    ],
    &["reliability"],
    &[FIT],
    &[MTTF],
    &[
        QUANTITY,
        "qty",
        "count",
        "pcs",
        "pieces",
        "instances",
        "number_of_parts",
        "no_of_parts",
    ],
    &["shape", "weibull_shape"],
    &["scale_hours", "scale_h", "weibull_scale_hours"],
    &["median_hours", "median_h"],
    &["sigma"],
    &["mttf_years"],
    &["at_celsius"],
    &[COST, "price", "unit_cost", "unit_price"],
    &[AREA],
    &[POWER],
    &["idle_power_w"],
    &["transient_share"],
    &["multi_bit_share"],
    &["transient_faults_per_s"],
    &["error_factor"],
    &["delay_s"],
    &["instructions"],
    &["logic_blocks"],
    &["size_bytes"],
    &["bandwidth_bits_per_s"],
    &["stored_in"],
    &[
        NOTE,
        "notes",
        "comment",
        "comments",
        "remarks",
        "source",
        "description",
    ],
];
const TEXT_FIELDS: [&str; 4] = [NAME, KIND, "stored_in", NOTE];

/// Each unit's spelling, and its size in the field's own unit.
type Units = &'static [(&'static str, f64)];

const WATTS: Units = &[("w", 1.0), ("mw", 1e-3), ("uw", 1e-6)];
const CURRENCIES: Units = &[("usd", 1.0), ("eur", 1.0), ("gbp", 1.0)];
const HOURS: Units = &[
    ("h", 1.0),
    ("hr", 1.0),
    ("hrs", 1.0),
    ("hour", 1.0),
    ("hours", 1.0),
    ("days", 24.0),
    ("y", HOURS_PER_YEAR),
    ("yr", HOURS_PER_YEAR),
    ("yrs", HOURS_PER_YEAR),
    ("year", HOURS_PER_YEAR),
    ("years", HOURS_PER_YEAR),
    ("kh", 1e3),
    ("khrs", 1e3),
    ("khours", 1e3),
    ("mhrs", 1e6),
    ("mhours", 1e6),
];
/// The start of a heading, the field that it names, and the units that may follow.
const WITH_UNITS: &[(&str, &str, Units)] = &[
    ("power", POWER, WATTS),
    ("idle_power", "idle_power_w", WATTS),
    ("area", AREA, &[("mm2", 1.0), ("cm2", 100.0), ("um2", 1e-6)]),
    (
        "delay",
        "delay_s",
        &[("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)],
    ),
    (
        "size",
        "size_bytes",
        &[("kib", 1024.0), ("mib", 1024.0 * 1024.0)],
    ),
    ("cost", COST, CURRENCIES),
    ("price", COST, CURRENCIES),
];
/// With one of these words, a rate is not that of one part's permanent faults.
const OTHER_RATES: [&str; 14] = [
    "transient",
    "soft",
    "ser",
    "seu",
    "mb",
    "mbit",
    "bit",
    "residual",
    "latent",
    "safe",
    "dangerous",
    "share",
    "contribution",
    "percent",
];

/// The field of a component that a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Field {
    pub key: &'static str,
    /// The size of the column's unit in the field's own, or `None` if the heading lacks its unit.
    pub factor: Option<f64>,
    /// Of several columns for one field, the one of lowest rank is meant.
    pub rank: usize,
    /// Whether the figure already covers the row's whole quantity.
    pub is_total: bool,
}

impl Field {
    fn new(key: &'static str, factor: Option<f64>) -> Self {
        Self {
            key,
            factor,
            rank: 0,
            is_total: false,
        }
    }

    pub fn is_text(&self) -> bool {
        TEXT_FIELDS.contains(&self.key)
    }
}

pub fn keys() -> impl Iterator<Item = &'static str> {
    FIELDS.iter().map(|headings| headings[0])
}

/// Spells out the signs that [`key_of`] would drop or keep as they are.
fn plain_key(heading: &str) -> String {
    let mut text = heading.to_lowercase();
    for (sign, plain) in [
        ("λ", " lambda "),
        ("µ", "u"),
        ("μ", "u"),
        ("^2", "2"),
        ("²", "2"),
        ("⁻", "-"),
        ("⁶", " 6"),
        ("⁹", " 9"),
        ("/", " per "),
    ] {
        text = text.replace(sign, plain);
    }
    key_of(&text)
}

pub fn field(heading: &str) -> Option<Field> {
    let key = plain_key(heading);
    let listed = FIELDS.iter().find_map(|headings| {
        let rank = headings.iter().position(|listed| *listed == key)?;
        Some(Field {
            rank,
            ..Field::new(headings[0], Some(1.0))
        })
    });
    let with_unit = || {
        WITH_UNITS.iter().find_map(|&(start, field, units)| {
            let unit = key.strip_prefix(start)?.strip_prefix('_')?;
            Some(Field::new(
                field,
                Some(size_of_unit(units, unit.trim_start_matches("in_"))?),
            ))
        })
    };
    let is_another_rate = key.split('_').any(|word| OTHER_RATES.contains(&word));
    listed
        .or_else(with_unit)
        .or_else(|| rate_or_life(heading, &key).filter(|_| !is_another_rate))
}

/// Reads the unit of any column of failure rates, whichever faults they count.
pub fn rate(heading: &str) -> Option<Field> {
    rate_or_life(heading, &plain_key(heading))
}

fn size_of_unit(units: Units, word: &str) -> Option<f64> {
    units.iter().find(|unit| unit.0 == word).map(|unit| unit.1)
}

/// Reads a heading such as `λ (1/h)`, `FIT @ 60% CL` or `MTBF in million hours`.
fn rate_or_life(heading: &str, key: &str) -> Option<Field> {
    let padded = format!("_{key}_");
    let has = |phrases: &[&str]| {
        phrases
            .iter()
            .any(|phrase| padded.contains(&format!("_{phrase}_")))
    };
    let hours = key.split('_').find_map(|word| size_of_unit(HOURS, word));
    let multiple = [
        (&["1e9", "1e_9", "1e_09", "10_9", "billion"][..], 1e9),
        (
            &[
                "1e6",
                "1e_6",
                "1e_06",
                "10_6",
                "million",
                "1000000",
                "1_000_000",
            ],
            1e6,
        ),
        (&["1e3", "10_3", "thousand", "1000", "1_000"], 1e3),
    ]
    .into_iter()
    .find(|(spellings, _)| has(spellings))
    .map_or(1.0, |(_, multiple)| multiple);
    // A number that is not a known multiple, as in `per 1e5 h`, leaves the unit unknown.
    let is_clear = multiple > 1.0 || !has(&["1e", "10", "100"]) && !padded.contains("_1e");
    let span_hours = hours.filter(|_| is_clear).map(|hours| hours * multiple);
    let field = if has(&["mtbf", "mttf"]) {
        Field::new(MTTF, span_hours)
    } else if has(&["fit", "fits"]) {
        // A column such as `% of FIT` holds shares.
        let is_share = has(&["of"]) || heading.contains("(%)");
        Field::new(FIT, Some((!is_share).then_some(1.0)?))
    } else if has(&["fpmh"]) {
        Field::new(FIT, Some(1e3))
    } else if has(&["lambda", "failure_rate", "failures_per", "fail_rate"]) {
        let failures = if heading.contains("%/") || heading.contains("% per") {
            0.01
        } else {
            1.0
        };
        Field::new(
            FIT,
            span_hours
                .filter(|_| has(&["per"]))
                .map(|hours| failures * FIT_HOURS / hours),
        )
    } else {
        return None;
    };
    let is_total = has(&["total", "sum"]);
    Some(Field {
        is_total,
        rank: usize::from(is_total),
        ..field
    })
}

/// Returns the field that `key` resembles, with a typing error or in an unknown unit.
pub fn resembled(key: &str) -> Option<&'static str> {
    let first_word = |text: &str| text.split('_').next().unwrap_or_default().to_owned();
    keys()
        .filter(|known| !TEXT_FIELDS.contains(known))
        .find(|known| {
            first_word(known) == first_word(key)
                || strsim::damerau_levenshtein(known, key) <= known.len() / 4
        })
}
