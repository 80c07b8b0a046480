//! The names and units of TGFF's columns. The format fixes none, so these are the ones that its own
//! examples and published benchmarks use.

pub const TYPE: &[&str] = &["type"];
pub const TIME: &[&str] = &[
    "task_time",
    "exec_time",
    "execution_time",
    "time",
    "wcet",
    "run_time",
    "runtime",
    "comm_time",
    "trans_time",
    "duration",
    "latency",
    "delay",
];
pub const CYCLES: &[&str] = &["cycles", "exec_cycles", "clock_cycles"];
pub const CLOCK: &[&str] = &["max_freq", "frequency", "freq"];
pub const TASK_POWER: &[&str] = &["task_power", "dynamic_power", "power"];
pub const QUANTITY: &[&str] = &[
    "quantity",
    "bits",
    "size",
    "data_size",
    "comm_quant",
    "volume",
    "magnitude",
    "bytes",
];
pub const PRICE: &[&str] = &["price", "cost", "use_price"];
/// The time that a link takes for one unit of quantity.
pub const UNIT_TIME: &[&str] = &["bit_time", "unit_time"];
pub const RATE: &[&str] = &["bandwidth", "datarate", "data_rate"];
const OTHERS: &[&str] = &[
    "version",
    "valid",
    "area",
    "width",
    "height",
    "idle_power",
    "contact_price",
    "packet_size",
    "packet_time",
];

/// Each unit, and its size in seconds, metres, watts, hertz or bits.
const UNITS: &[(&str, f64)] = &[
    ("s", 1.0),
    ("sec", 1.0),
    ("ms", 1e-3),
    ("us", 1e-6),
    ("µs", 1e-6),
    ("ns", 1e-9),
    ("m", 1.0),
    ("mm", 1e-3),
    ("um", 1e-6),
    ("m2", 1.0),
    ("mm2", 1e-6),
    ("um2", 1e-12),
    ("w", 1.0),
    ("mw", 1e-3),
    ("hz", 1.0),
    ("mhz", 1e6),
    ("ghz", 1e9),
    ("bit", 1.0),
    ("bits", 1.0),
    ("byte", 8.0),
    ("bytes", 8.0),
];

pub struct Column {
    pub name: String,
    /// The unit as it is written, if the heading has one.
    pub unit: Option<String>,
}

fn is_known(name: &str) -> bool {
    [
        TYPE, TIME, CYCLES, CLOCK, TASK_POWER, QUANTITY, PRICE, UNIT_TIME, RATE, OTHERS,
    ]
    .iter()
    .any(|names| names.contains(&name))
}

pub fn size_of_unit(unit: &str) -> Option<f64> {
    UNITS
        .iter()
        .find(|known| known.0 == unit)
        .map(|known| known.1)
}

impl Column {
    pub fn is_known(&self) -> bool {
        is_known(&self.name)
    }
}

/// Reads a comment as column names, each with an optional unit: `time(ms)`, `time [ms]` or
/// `time_ms`. Returns `None` if the comment is prose.
pub fn columns_of(comment: &str) -> Option<Vec<Column>> {
    let spaced = comment.to_lowercase().replace(['(', '['], " (");
    let mut columns: Vec<Column> = Vec::new();
    for word in spaced.split_whitespace() {
        if let Some(unit) = word.strip_prefix('(') {
            columns.last_mut()?.unit = Some(unit.strip_suffix([')', ']'])?.replace('^', ""));
        } else if word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            let with_unit = word
                .rsplit_once('_')
                .filter(|(name, unit)| is_known(name) && size_of_unit(unit).is_some());
            let (name, unit) = with_unit
                .map_or((word, (word == "bytes").then_some(word)), |(name, unit)| {
                    (name, Some(unit))
                });
            columns.push(Column {
                name: name.to_owned(),
                unit: unit.map(str::to_owned),
            });
        } else {
            return None;
        }
    }
    Some(columns)
}
