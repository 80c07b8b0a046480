//! What a heading of an FMEDA sheet means. It is often a whole question.

use crate::formats::component_table::headings;
use crate::formats::sheet::key_of;
use crate::model::SECONDS_PER_HOUR;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field {
    /// One of the columns that together name a part.
    Part,
    Quantity,
    Related,
    PartFit,
    ModeFit,
    Mode,
    Share,
    Type,
    SafeShare,
    Alone,
    /// Whether the mode can violate the goal together with another fault.
    InCombination,
    Mechanism,
    Coverage,
    LatentCoverage,
    TestInterval,
    SecondFault,
    /// A figure that follows from the others.
    Result,
}

impl Field {
    pub fn name(self) -> &'static str {
        match self {
            Self::Part => "part",
            Self::Quantity => "quantity",
            Self::Related => "safety-related",
            Self::PartFit => "FIT",
            Self::ModeFit => "mode FIT",
            Self::Mode => "failure mode",
            Self::Share => "share",
            Self::Type => "type",
            Self::SafeShare => "safe share",
            Self::Alone => "violates goal alone",
            Self::InCombination => "violates goal in combination",
            Self::Mechanism => "mechanism",
            Self::Coverage => "coverage",
            Self::LatentCoverage => "latent coverage",
            Self::TestInterval => "test interval",
            Self::SecondFault => "second fault",
            Self::Result => "result",
        }
    }
}

pub struct Column {
    pub index: usize,
    pub field: Field,
    /// Whether the column is only about transient faults, or only about permanent ones.
    pub transient: Option<bool>,
    /// The size of its unit in FIT or in seconds, if the heading states a known unit.
    pub factor: Option<f64>,
    /// Whether it states a unit that is not known, or lacks one that it needs.
    pub has_unclear_unit: bool,
    pub says_percent: bool,
    /// Whether its rate already covers the row's whole quantity.
    pub is_total: bool,
    /// Whether it states the opposite of its field, as "not safety-related" does.
    pub is_negated: bool,
}

/// A heading's words. A phrase matches whole words, and one that ends in `*` matches a beginning.
struct Words(String);

impl Words {
    fn of(heading: &str) -> Self {
        Self(format!("_{}_", key_of(&heading.replace('λ', " lambda "))))
    }

    fn has(&self, phrases: &str) -> bool {
        phrases
            .split(' ')
            .any(|phrase| match phrase.strip_suffix('*') {
                Some(start) => self.0.contains(&format!("_{start}")),
                None => self.0.contains(&format!("_{phrase}_")),
            })
    }

    fn is(&self, phrases: &str) -> bool {
        phrases
            .split(' ')
            .any(|phrase| self.0.trim_matches('_') == phrase)
    }
}

const UNSAFE: &str = "non_safe not_safe nonsafe unsafe";
const UNRELATED: &str = "not_safety_rel* non_safety_rel* nsr";
const HARMLESS: &str = "no_violat* not_violat* non_violat* cannot_violat*";
const RESULTS: &str = "residual single_point spf rf safe dangerous covered guard detected undetected related sd su dd du";

/// The first rule that fits decides, as a long heading has the words of several fields.
fn field_of(heading: &str, words: &Words) -> Option<Field> {
    use Field as F;
    let is_rate = words.has("fit fits rate rates lambda fpmh mttf mtbf") || words.is("seu ser");
    let is_latent = words.has("latent lf lfm mpf mpfl dpf multiple_point multi_point dual_point");
    let is_share =
        words.has("distribution share fmd ratio fraction percent* proportion weight portion");
    let is_mode = words.has("mode modes fm failure_description fault_description");
    let is_coverage = words.has("coverage dc fmc kfmc detection_rate");
    let is_safe = words.has("safe safeness fsafe dangerous") || words.has(UNSAFE);
    let violates = words.has("violat* vsg pvsg");
    let is_possible = words.has("can may could potential") || words.is("latent mpf dpf");
    let is_of_kind = words.has("transient permanent fault_type failure_type mode_type fault_model");
    let is_of_part = words.has("subsystem sub_part subpart element unit_name block_name");
    let plain = headings::field(heading).map(|field| field.key);
    let rules = [
        (words.has("second_fault"), Some(F::SecondFault)),
        (words.has("interval"), Some(F::TestInterval)),
        (
            is_coverage && words.has("target required requirement"),
            None,
        ),
        (is_coverage && is_latent, Some(F::LatentCoverage)),
        (is_coverage, Some(F::Coverage)),
        (
            words.has("comment* justification rationale origin id")
                || (words.has("effect effects") && !(violates && heading.contains('?'))),
            None,
        ),
        (words.has("fail_safe safe_state") && !violates, None),
        (
            is_safe && !violates && (is_share || !is_rate),
            Some(F::SafeShare),
        ),
        (
            words.has("exposure spfm lfm pmhf metric input_check"),
            Some(F::Result),
        ),
        (
            is_rate && !is_share && (is_latent || violates),
            Some(F::Result),
        ),
        (is_rate && words.has(RESULTS), Some(F::Result)),
        (
            violates && words.has("combination together"),
            Some(F::InCombination),
        ),
        (
            violates && !is_latent && words.has("absence without alone direct* potential"),
            Some(F::Alone),
        ),
        (
            words.has("mechanism* sm prevent* diagnostic* detection"),
            Some(F::Mechanism),
        ),
        (
            words.has("combination")
                || (is_latent && (violates || is_possible) && !words.has("test* detect* found")),
            Some(F::InCombination),
        ),
        (is_latent, None),
        (violates || words.has("single_point spf"), Some(F::Alone)),
        (
            words.has("safety_related safety_relevant sr nsr"),
            Some(F::Related),
        ),
        (
            is_share || (heading.contains('%') && (is_mode || is_rate)),
            Some(F::Share),
        ),
        (is_rate && is_mode, Some(F::ModeFit)),
        (is_rate, Some(F::PartFit)),
        (is_of_kind || words.is("type p_t"), Some(F::Type)),
        (is_mode || words.is("failure fault"), Some(F::Mode)),
        (
            plain == Some(headings::QUANTITY) || words.is("copies"),
            Some(F::Quantity),
        ),
        (plain == Some(headings::NAME) || is_of_part, Some(F::Part)),
    ];
    rules.into_iter().find(|(fits, _)| *fits)?.1
}

/// Whether the text could stand under a heading, to name a unit, a kind of fault or a field.
pub fn is_a_subheading(text: &str) -> bool {
    let words = Words::of(text);
    words.is("h hours s ms 1_h yes_no y_n")
        || text.contains('%') && !text.contains(char::is_numeric)
        || field_of(text, &words).is_some()
}

impl Column {
    pub fn of(index: usize, heading: &str) -> Option<Self> {
        let words = Words::of(heading);
        let field = field_of(heading, &words)?;
        let (factor, has_unclear_unit) = match field {
            Field::TestInterval => {
                let units = [
                    ("ms", 1e-3),
                    ("s sec seconds", 1.0),
                    ("min minutes", 60.0),
                    ("h hours", SECONDS_PER_HOUR),
                ];
                let unit = units.iter().find(|unit| words.has(unit.0));
                (unit.map(|unit| unit.1), unit.is_none())
            }
            Field::PartFit | Field::ModeFit => {
                let factor = headings::rate(heading)
                    .filter(|rate| rate.key == headings::FIT)
                    .and_then(|rate| rate.factor);
                let has_a_unit = words.has("mttf mtbf per h") || heading.contains(char::is_numeric);
                (
                    factor,
                    words.has("mb mbit bit") || (has_a_unit && factor.is_none()),
                )
            }
            _ => (None, false),
        };
        Some(Self {
            index,
            field,
            transient: match (
                words.has("transient trans soft ser seu"),
                words.has("permanent perm"),
            ) {
                (true, false) => Some(true),
                (false, true) => Some(false),
                _ => None,
            },
            factor,
            has_unclear_unit,
            says_percent: heading.contains('%') || words.has("percent*"),
            is_total: words.has("total sum"),
            is_negated: match field {
                Field::SafeShare => words.has(UNSAFE) || !words.has("safe safeness fsafe"),
                Field::Related => words.has(UNRELATED),
                Field::Alone | Field::InCombination => words.has(HARMLESS),
                _ => false,
            },
        })
    }
}
