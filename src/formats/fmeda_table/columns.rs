//! Finds the header of an FMEDA sheet, whose headings are often whole questions.

use super::FmedaError;
use crate::formats::component_table::{SKIP, TableChoices, headings};
use crate::formats::sheet::{Listing, Row, Sheet, column_letters, key_of};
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
    /// The size of its unit in FIT or in seconds, if the heading states a unit.
    pub factor: Option<f64>,
    pub says_percent: bool,
    /// Whether its rate already covers the row's whole quantity.
    pub is_total: bool,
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

/// The first rule that fits decides, as a long heading has the words of several fields.
fn field_of(heading: &str, words: &Words) -> Option<Field> {
    use Field as F;
    let is_rate = words.has("fit fits rate rates lambda fpmh mttf mtbf");
    let is_latent = words.has("latent lf mpf mpfl multiple_point multi_point dual_point");
    let is_share =
        words.has("distribution share fmd ratio fraction percent* proportion weight portion");
    let is_mode = words.has("mode modes fm failure_description fault_description");
    let violates = words.has("violat* vsg pvsg");
    let plain = headings::field(heading).map(|field| field.key);
    Some(match () {
        _ if words.has("second_fault") => F::SecondFault,
        _ if words.has("interval") => F::TestInterval,
        _ if words.has("coverage dc fmc kfmc") && is_latent => F::LatentCoverage,
        _ if words.has("coverage dc fmc kfmc") => F::Coverage,
        _ if words.has("effect effects comment* justification rationale origin id") => return None,
        _ if words.has("safe safeness fsafe") && !words.has("state") && (is_share || !is_rate) => F::SafeShare,
        _ if words.has("exposure spfm lfm pmhf metric") => F::Result,
        _ if is_rate && !is_share && (is_latent || violates) => F::Result,
        _ if is_rate && words.has("residual single_point spf rf safe dangerous covered guard detected undetected related") => F::Result,
        _ if violates && words.has("combination together") => F::InCombination,
        _ if violates && words.has("absence without alone direct* potential") => F::Alone,
        _ if words.has("mechanism* sm prevent* diagnostic* detection") => F::Mechanism,
        _ if is_latent || words.has("combination") => F::InCombination,
        _ if violates || words.has("single_point spf") => F::Alone,
        _ if words.has("safety_related safety_relevant sr") => F::Related,
        _ if is_share || (heading.contains('%') && (is_mode || is_rate)) => F::Share,
        _ if is_rate && is_mode => F::ModeFit,
        _ if is_rate => F::PartFit,
        _ if words.has("transient permanent fault_type failure_type mode_type fault_model") || words.is("type p_t") => F::Type,
        _ if is_mode || words.is("failure fault") => F::Mode,
        _ if plain == Some(headings::QUANTITY) || words.is("copies") => F::Quantity,
        _ if plain == Some(headings::NAME) || words.has("subsystem sub_part subpart element unit_name block_name") => F::Part,
        _ => return None,
    })
}

fn column_of(index: usize, heading: &str) -> Option<Column> {
    let words = Words::of(heading);
    let field = field_of(heading, &words)?;
    let rate = headings::rate(heading);
    let seconds = [
        ("ms", 1e-3),
        ("s sec seconds", 1.0),
        ("min minutes", 60.0),
        ("h hours", SECONDS_PER_HOUR),
    ];
    Some(Column {
        index,
        field,
        transient: match (words.has("transient soft ser"), words.has("permanent")) {
            (true, false) => Some(true),
            (false, true) => Some(false),
            _ => None,
        },
        factor: match field {
            Field::TestInterval => seconds
                .iter()
                .find(|unit| words.has(unit.0))
                .map(|unit| unit.1),
            _ => rate
                .filter(|rate| rate.key == headings::FIT)
                .and_then(|rate| rate.factor),
        },
        says_percent: heading.contains('%') || words.has("percent*"),
        is_total: words.has("total sum"),
    })
}

/// Returns the columns that the row names, with the user's words in place of some headings.
fn columns_of(row: &Row, choices: &TableChoices) -> Vec<Column> {
    let column = |(index, heading): (usize, &str)| {
        let is_meant =
            |given: &str| key_of(given) == key_of(heading) || given == column_letters(index);
        let chosen = choices.columns.iter().find(|(given, _)| is_meant(given));
        let heading = chosen.map_or(heading, |(_, meaning)| meaning);
        column_of(index, heading).filter(|_| heading != SKIP)
    };
    row.filled().filter_map(column).collect()
}

/// A table of failure modes, with what its columns hold.
pub struct Layout<'a> {
    pub listing: Listing<'a>,
    pub columns: Vec<Column>,
}

/// Returns the tables of failure modes among the sheets, the one with the most known columns first.
pub fn layouts<'a>(sheets: &'a [Sheet], choices: &TableChoices) -> Vec<Layout<'a>> {
    let is_header = |row: &Row| {
        let columns = columns_of(row, choices);
        let has = |fields: &[Field]| columns.iter().any(|column| fields.contains(&column.field));
        has(&[Field::Mode])
            && has(&[
                Field::Share,
                Field::SafeShare,
                Field::Alone,
                Field::Coverage,
                Field::LatentCoverage,
            ])
    };
    let is_wanted = |sheet: &&Sheet| {
        let names = choices.sheet.as_deref().zip(sheet.name());
        names.is_none_or(|(wanted, name)| wanted.eq_ignore_ascii_case(name))
    };
    let layout = |listing: Listing<'a>| Layout {
        columns: columns_of(listing.header, choices),
        listing,
    };
    let listings = sheets
        .iter()
        .filter(is_wanted)
        .filter_map(|sheet| sheet.listing(is_header));
    let mut layouts = Vec::from_iter(listings.map(layout));
    layouts.sort_by_key(|layout| std::cmp::Reverse(layout.columns.len()));
    layouts
}

impl Layout<'_> {
    pub fn all(&self, field: Field) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .filter(move |column| column.field == field)
    }

    /// Whether each row has a permanent and a transient rate side by side.
    pub fn has_kinds_side_by_side(&self) -> bool {
        let mut rates = self.all(Field::PartFit).chain(self.all(Field::ModeFit));
        rates.any(|column| column.transient == Some(true))
    }

    /// The column of a field for one kind of fault. A column that is only for that kind comes first.
    pub fn column(&self, field: Field, transient: bool) -> Option<&Column> {
        let is_own_rate = transient
            && self.has_kinds_side_by_side()
            && matches!(field, Field::PartFit | Field::ModeFit);
        let is_shared =
            |column: &&Column| !is_own_rate && (column.transient.is_none() || field == Field::Type);
        let own = self
            .all(field)
            .find(|column| column.transient == Some(transient));
        own.or_else(|| {
            self.all(field)
                .filter(is_shared)
                .min_by_key(|column| column.is_total)
        })
    }

    /// Refuses a header that lacks a column, or leaves open which of two is meant.
    pub fn check(&self) -> Result<(), FmedaError> {
        let header = self.listing.header;
        let lacks = |fields: &[Field]| fields.iter().all(|&field| self.all(field).next().is_none());
        for fields in [&[Field::Part][..], &[Field::PartFit, Field::ModeFit]] {
            if lacks(fields) {
                return Err(FmedaError::MissingColumn {
                    line: header.line,
                    field: fields[0].name(),
                });
            }
        }
        for (position, column) in self.columns.iter().enumerate() {
            let cell = header.address(column.index);
            let is_twin = |other: &&Column| {
                (other.field, other.transient, other.is_total)
                    == (column.field, column.transient, column.is_total)
            };
            let may_repeat =
                [Field::Part, Field::Mode, Field::Mechanism, Field::Result].contains(&column.field);
            if let Some(first) = self.columns[..position]
                .iter()
                .find(is_twin)
                .filter(|_| !may_repeat)
            {
                let first = column_letters(first.index);
                return Err(FmedaError::TwoColumns {
                    cell,
                    first,
                    field: column.field.name(),
                });
            }
            let heading = Words::of(header.text(column.index));
            let is_rate = matches!(column.field, Field::PartFit | Field::ModeFit);
            let has_other_unit = heading.has("mttf mtbf per mb mbit bit")
                || header.text(column.index).contains("/h");
            if column.factor.is_none()
                && (column.field == Field::TestInterval || (is_rate && has_other_unit))
                || (is_rate && heading.has("mb mbit bit"))
            {
                let example = if is_rate {
                    "Failure rate (FIT)"
                } else {
                    "Test interval (h)"
                };
                return Err(FmedaError::UnknownUnit { cell, example });
            }
        }
        Ok(())
    }
}
