//! The RON model file.

use ron::error::{Error, Position};
use ron::extensions::Extensions;

use super::ReadError;
use super::records::Records;
use super::ron_syntax::{self, Item, Token};
use super::v1;
use crate::model::{Element, Model, names};

pub const FORMAT_VERSION: u32 = 1;

/// Everything that a model file holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelFile {
    pub model: Model,
    pub records: Records,
}

impl From<Model> for ModelFile {
    fn from(model: Model) -> Self {
        Self {
            model,
            records: Records::default(),
        }
    }
}

impl ModelFile {
    pub fn read(text: &str) -> Result<Self, ReadError> {
        let (model, records) = parse(text)?.into_working();
        Ok(Self { model, records })
    }

    pub fn write(&self) -> String {
        write_with_records(&self.model, &self.records)
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Reads the model, and leaves out the records.
pub fn read(text: &str) -> Result<Model, ReadError> {
    ModelFile::read(text).map(|file| file.model)
}

fn parse(text: &str) -> Result<v1::Model, ReadError> {
    check_version(text)?;
    let bare = bare_tmr_ends(text);
    let mut completed = String::with_capacity(text.len());
    let mut copied = 0;
    for &end in &bare {
        completed.extend([&text[copied..end], "()"]);
        copied = end;
    }
    completed += &text[copied..];
    options().from_str(&completed).map_err(|error| {
        let about_a_word = matches!(
            error.code,
            Error::NoSuchStructField { .. }
                | Error::NoSuchEnumVariant { .. }
                | Error::DuplicateStructField { .. }
                | Error::InvalidValueForType { .. }
                | Error::IntegerOutOfBounds
        );
        let mut offset = offset_of(
            &completed,
            if about_a_word {
                error.span.start
            } else {
                error.span.end
            },
        );
        for &end in &bare {
            offset -= offset.saturating_sub(end).min(2);
        }
        ReadError::at(text, offset, explain(&error.code, text, offset))
    })
}

pub fn write(model: &Model) -> String {
    write_with_records(model, &Records::default())
}

pub fn write_with_records(model: &Model, records: &Records) -> String {
    // Serializing fails only on nesting deeper than the model's types allow.
    ron_syntax::tidy(
        &options()
            .to_string(&v1::Model::from_working(model, records))
            .expect("a model is plain data"),
    )
}

pub fn has_comments(text: &str) -> bool {
    ron_syntax::tokens(text).any(|token| token.is_comment())
}

/// Finds the lines that the elements of a model stand on.
pub struct Lines<'a> {
    fields: Vec<Item<'a>>,
    line_ends: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        Self {
            fields: ron_syntax::outline(text, 5),
            line_ends: text.match_indices('\n').map(|m| m.0).collect(),
        }
    }

    /// The element's line, or that of the nearest thing around it that the file spells out.
    pub fn line_of(&self, element: Element) -> Option<usize> {
        let of_job =
            |job, list, index| vec![("application", None), ("jobs", Some(job)), (list, index)];
        let path = match element {
            Element::Field(name) => vec![(name, None)],
            Element::Component(index) => vec![("components", Some(index))],
            Element::Subsystem(index) => vec![("subsystems", Some(index))],
            Element::Connection(index) => vec![("connections", Some(index))],
            Element::Function(index) => vec![("functions", Some(index))],
            Element::Profile(index, register) => {
                vec![
                    ("subsystems", Some(index)),
                    ("profile", None),
                    ("registers", register),
                ]
            }
            Element::Application => vec![("application", None)],
            Element::Job(job) => of_job(job, "name", None),
            Element::Task(job, task) => of_job(job, "tasks", Some(task)),
            Element::Edge(job, edge) => of_job(job, "edges", Some(edge)),
            Element::Schedule(emergency, item) => {
                let inner = emergency
                    .map(|index| ("emergency", index))
                    .into_iter()
                    .chain(item);
                [("schedule", None)]
                    .into_iter()
                    .chain(inner.map(|(list, index)| (list, Some(index))))
                    .collect()
            }
        };
        let (mut items, mut offset) = (&self.fields, None);
        for (name, index) in path {
            let Some(field) = items.iter().find(|item| item.name == name) else {
                break;
            };
            let item = index
                .and_then(|index| field.items.get(index))
                .unwrap_or(field);
            (items, offset) = (&item.items, Some(item.value.offset));
        }
        offset.map(|offset| self.line_ends.partition_point(|&end| end < offset) + 1)
    }
}

/// Comes first, because a newer file would otherwise fail on a field that we do not know yet.
fn check_version(text: &str) -> Result<(), ReadError> {
    let fields = ron_syntax::outline(text, 1);
    let Some(Item { value, .. }) = fields.iter().find(|field| field.name == "version") else {
        return Ok(());
    };
    let cause = match value.text.parse::<u64>() {
        Ok(0) => format!("there is no format version 0; write `version: {FORMAT_VERSION}`"),
        Ok(version) if version > u64::from(FORMAT_VERSION) => format!(
            "the file has format version {version}, newer than the version {FORMAT_VERSION} that this program reads; update Steadycore"
        ),
        _ => return Ok(()),
    };
    Err(ReadError::at(text, value.offset, cause))
}

/// Where `Tmr` stands without brackets. Its fields are all optional, but RON insists on `Tmr()`.
fn bare_tmr_ends(text: &str) -> Vec<usize> {
    let tokens: Vec<Token> = ron_syntax::tokens(text)
        .filter(|token| !token.is_comment())
        .collect();
    let bare = tokens
        .windows(2)
        .filter(|pair| pair[0].text == "Tmr" && pair[1].text != "(");
    bare.map(|pair| pair[0].offset + pair[0].text.len())
        .collect()
}

fn offset_of(text: &str, position: Position) -> usize {
    let line_start: usize = text
        .split_inclusive('\n')
        .take(position.line.saturating_sub(1))
        .map(str::len)
        .sum();
    let within = text[line_start..]
        .char_indices()
        .nth(position.col.saturating_sub(1));
    within.map_or(text.len(), |(offset, _)| line_start + offset)
}

fn explain(error: &Error, text: &str, offset: usize) -> String {
    let unknown = |what: &str, found: &str, known: &[&str]| {
        let remedy = names::suggestion(found, known.iter().copied());
        format!(
            "unknown {what} `{found}`; {}",
            remedy.unwrap_or_else(|| format!("expected one of {}", known.join(", ")))
        )
    };
    let mut code = ron_syntax::tokens(text)
        .filter(|token| !token.is_comment())
        .peekable();
    if code.peek().is_none() {
        return "the file is empty; a model starts with `(version: 1, mission_hours: 8760, …)`"
            .to_owned();
    }
    let here = code
        .find(|token| token.offset + token.text.len() > offset)
        .map(|token| token.text);
    let found: String = here.unwrap_or_default().chars().take(30).collect();
    let starts_with_digit = found.starts_with(|c: char| c.is_ascii_digit());
    let mut before = ron_syntax::tokens(text).take_while(|token| token.offset < offset);
    let has_open_string =
        before.any(|token| token.text.starts_with('"') && token.text.contains('\n'));
    match error {
        Error::NoSuchStructField {
            expected, found, ..
        } => unknown("field", found, expected),
        Error::NoSuchEnumVariant {
            expected,
            found,
            outer,
        } => unknown(
            &outer.as_deref().unwrap_or("name").to_lowercase(),
            found,
            expected,
        ),
        Error::MissingStructField { field, .. } => {
            format!("the field `{field}` is missing before this point; add it")
        }
        Error::DuplicateStructField { field, .. } => {
            format!("the field `{field}` is given twice; keep one")
        }
        Error::Message(message) => message.clone(),
        Error::ExpectedStringEnd => "a string is not closed; add its closing `\"`".to_owned(),
        _ if here.is_none() => {
            "the file ends too early; close every bracket, or check that it was copied whole"
                .to_owned()
        }
        Error::ExpectedComma
            if here.is_some_and(|token| !text[offset..].starts_with(token))
                && starts_with_digit =>
        {
            if found.ends_with(char::is_alphabetic) {
                format!(
                    "expected a number with no unit, found `{found}`; write it in the unit that ends the field's name, such as 0.01 for 10 ms"
                )
            } else {
                format!("expected a whole number from 0 up, found `{found}`")
            }
        }
        Error::ExpectedComma if has_open_string => {
            "a string on an earlier line or this one is not closed; add its closing `\"`".to_owned()
        }
        Error::ExpectedArray => format!("expected a list in square brackets, found `{found}`"),
        Error::ExpectedComma => format!("expected `,` or a closing bracket before `{found}`"),
        Error::ExpectedString => {
            format!("expected a name in straight double quotes, found `{found}`")
        }
        Error::ExpectedFloat => format!("expected a number such as 0.99 or 1e-9, found `{found}`"),
        Error::ExpectedInteger | Error::IntegerOutOfBounds => {
            format!("expected a whole number from 0 up, found `{found}`")
        }
        Error::ExpectedIdentifier | Error::SuggestRawIdentifier(_) if starts_with_digit => {
            format!(
                "expected a name, found `{found}`; write decimals with a point, and a law around its figure, as in Reliability(0.99)"
            )
        }
        Error::ExpectedIdentifier => format!("expected a name without quotes, found `{found}`"),
        Error::ExpectedStructLikeEnd => {
            format!("expected `)`, found `{found}`; write decimals with a point, as in 0.99")
        }
        other => format!("{other}, near `{found}`"),
    }
}
