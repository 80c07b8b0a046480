//! Components from a CSV file, as spreadsheets save it.

use super::number::{self, DecimalMark};
use super::sheet::{Row, cell_name, key_of, split, unguarded};
use crate::model::{
    AREA, COST, Component, Element, FailureLaw, Kind, Model, POWER, Severity, names, validate,
};

#[derive(Debug, PartialEq)]
pub struct ImportedComponents {
    pub components: Vec<Component>,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
}

/// Each column's key, then other headings for it.
const COLUMNS: &[&[&str]] = &[
    &["name", "component", "component_name", "part", "part_name"],
    &["kind", "type"],
    &["reliability"],
    &["fit", "fit_rate", "failure_rate_fit"],
    &["mttf_hours", "mttf_h"],
    &["shape", "weibull_shape"],
    &["scale_hours", "scale_h", "weibull_scale_hours"],
    &["median_hours", "median_h"],
    &["sigma"],
    &["mttf_years"],
    &["at_celsius"],
    &[COST, "price"],
    &[AREA, "area_mm²"],
    &[POWER],
    &["idle_power_w"],
    &["transient_share"],
    &["transient_faults_per_s"],
    &["error_factor"],
    &["delay_s"],
    &["instructions"],
    &["logic_blocks"],
    &["size_bytes"],
    &["bandwidth_bits_per_s"],
    &["stored_in"],
    &["note", "notes", "comment", "source", "description"],
];
const TEXT_COLUMNS: [&str; 4] = ["name", "kind", "stored_in", "note"];

enum Column {
    Known(&'static str),
    Resource(String),
    Skipped,
}

struct ColumnLayout {
    columns: Vec<Column>,
    headings: Vec<String>,
    /// The decimal mark, if the file's own numbers settle it.
    mark: Option<DecimalMark>,
}

/// Reads every component, or lists every cell that is in the way.
pub fn read(text: &str) -> Result<ImportedComponents, Vec<String>> {
    let has_both = |cells: &[String]| {
        ["name", "kind"]
            .iter()
            .all(|&key| cells.iter().any(|cell| known_column(cell) == Some(key)))
    };
    let (header, rows) = split(text, has_both).ok_or_else(|| vec!["no header row was found; it needs the columns `name`, `kind` and a failure law such as `fit`, or for a campaign `core` and `register`".to_owned()])?;
    let mut notes = Vec::new();
    let sheet = ColumnLayout::new(header, &rows, &mut notes).map_err(|error| vec![error])?;
    let (mut model, mut errors, mut lines) = (Model::default(), Vec::new(), Vec::new());
    for row in &rows {
        match sheet.component(row) {
            Ok(component) => {
                model.components.push(component);
                lines.push(row.line);
            }
            Err(error) => errors.push(error),
        }
    }
    // Memories are looked up in the model that the components are imported into.
    let components = model.components.clone();
    model
        .components
        .iter_mut()
        .for_each(|component| component.stored_in = None);
    for problem in validate(&model) {
        if let (Element::Component(index), Severity::Error) = (problem.element, problem.severity) {
            errors.push(format!("row {}: {}", lines[index], problem.message));
        }
    }
    if rows.is_empty() {
        errors.push("there is a header but no component below it".to_owned());
    }
    if errors.is_empty() {
        Ok(ImportedComponents { components, notes })
    } else {
        Err(errors)
    }
}

impl ImportedComponents {
    /// Adds the components to `model`, replacing those of the same name, and says what it did.
    pub fn merge_into(&self, model: &mut Model) -> String {
        let mut replaced = Vec::new();
        for component in &self.components {
            match model
                .components
                .iter_mut()
                .find(|known| known.name == component.name)
            {
                Some(known) => {
                    replaced.push(component.name.as_str());
                    // A table has no columns for these, so they stay.
                    let Component {
                        based_on,
                        speed,
                        units,
                        speed_after_loss,
                        levels,
                        capacitance_farads,
                        ..
                    } = known.clone();
                    *known = Component {
                        based_on,
                        speed,
                        units,
                        speed_after_loss,
                        levels,
                        capacitance_farads,
                        ..component.clone()
                    };
                }
                None => model.components.push(component.clone()),
            }
        }
        let added = self.components.len() - replaced.len();
        let summary = format!(
            "Added {added} component{}",
            if added == 1 { "" } else { "s" }
        );
        if replaced.is_empty() {
            summary
        } else {
            format!("{summary} and replaced {}", replaced.join(", "))
        }
    }
}

fn known_column(heading: &str) -> Option<&'static str> {
    let key = key_of(heading);
    COLUMNS
        .iter()
        .find(|names| names.contains(&key.as_str()))
        .map(|names| names[0])
}

impl ColumnLayout {
    fn new(header: Row, rows: &[Row], notes: &mut Vec<String>) -> Result<Self, String> {
        let cells = |index: usize| {
            rows.iter()
                .filter_map(move |row| row.cells.get(index))
                .filter(|c| !c.is_empty())
        };
        let readings = |cell: &str| {
            [DecimalMark::Point, DecimalMark::Comma].map(|m| number::read_with(cell, m).is_some())
        };
        let (mut columns, mut keys, mut proven) = (Vec::new(), Vec::new(), [false; 2]);
        for (index, heading) in header.cells.iter().enumerate() {
            let place = cell_name(index, header.line);
            let column = Column::of(
                heading,
                cells(index).any(|cell| readings(cell).contains(&true)),
            )
            .map_err(|cause| format!("{place}: {cause}"))?;
            let key = match &column {
                Column::Known(key) => key.to_string(),
                Column::Resource(name) => {
                    notes.push(format!(
                        "{place}: the column \"{heading}\" was read as the resource \"{name}\""
                    ));
                    name.clone()
                }
                Column::Skipped => {
                    notes.extend(
                        cells(index)
                            .next()
                            .map(|_| format!("{place}: the column \"{heading}\" was skipped")),
                    );
                    columns.push(column);
                    continue;
                }
            };
            if keys.contains(&key) && key != "note" {
                return Err(format!(
                    "{place}: a second column gives the {key}; keep one"
                ));
            }
            for cell in cells(index).filter(|_| !TEXT_COLUMNS.contains(&key.as_str())) {
                let [point, comma] = readings(cell);
                proven = [
                    proven[0] || (point && !comma),
                    proven[1] || (comma && !point),
                ];
            }
            keys.push(key);
            columns.push(column);
        }
        let mark = match proven {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        };
        Ok(Self {
            columns,
            headings: header.cells,
            mark,
        })
    }

    fn number(&self, index: usize, row: &Row) -> Result<f64, String> {
        let (heading, place) = (&self.headings[index], cell_name(index, row.line));
        let cell = &row.cells[index];
        let is_cost = matches!(self.columns[index], Column::Known(COST));
        let bare = if is_cost {
            cell.trim_matches(['$', '€', '£', '¥'])
        } else {
            cell
        };
        let text = if heading.contains('%') && !bare.ends_with('%') {
            format!("{bare}%")
        } else {
            bare.to_owned()
        };
        match (
            number::read_with(&text, DecimalMark::Point),
            number::read_with(&text, DecimalMark::Comma),
            self.mark,
        ) {
            (Some(point), Some(comma), None) if point != comma => Err(format!(
                "{place}: \"{cell}\" could be {point} or {comma}; write it without a thousands mark, or with a fourth decimal"
            )),
            (_, Some(value), Some(DecimalMark::Comma))
            | (Some(value), ..)
            | (_, Some(value), _) => Ok(value),
            _ => Err(format!(
                "{place}: the {heading} \"{cell}\" is not a number; write one such as 0.99 or 1e-9, with no unit"
            )),
        }
    }

    fn component(&self, row: &Row) -> Result<Component, String> {
        let heading_is_missing =
            |index: usize| self.headings.get(index).is_none_or(String::is_empty);
        let filled = || {
            row.cells
                .iter()
                .enumerate()
                .filter(|(_, cell)| !cell.is_empty())
        };
        if let Some((index, cell)) =
            filled().find(|&(index, _)| index > 0 && heading_is_missing(index))
        {
            return Err(format!(
                "{}: \"{cell}\" has no heading above it; add one, or put quotes around cells that hold the separator",
                cell_name(index, row.line)
            ));
        }
        let is = |index: usize, key: &str| matches!(self.columns[index], Column::Known(known) if known == key);
        let text = |key: &str| filled().find(|&(index, _)| is(index, key));
        let figure = |key: &str| {
            text(key)
                .map(|(index, _)| self.number(index, row))
                .transpose()
        };
        let required = |key: &str| {
            let index = (0..self.columns.len())
                .find(|&index| is(index, key))
                .unwrap_or(0);
            text(key).ok_or_else(|| {
                format!(
                    "{}: the {key} is empty; fill it in or remove the row",
                    cell_name(index, row.line)
                )
            })
        };
        let (_, name) = required("name")?;
        let (kind_column, kind) = required("kind")?;
        let kind = Kind::ALL
            .into_iter()
            .find(|known| known.name().eq_ignore_ascii_case(kind))
            .ok_or_else(|| {
                let kinds = Kind::ALL.map(Kind::name);
                let remedy = names::suggestion(kind, kinds)
                    .unwrap_or_else(|| format!("write one of {}", kinds.join(", ")));
                format!(
                    "{}: unknown kind \"{kind}\"; {remedy}",
                    cell_name(kind_column, row.line)
                )
            })?;
        let law = [
            "reliability",
            "fit",
            "mttf_hours",
            "shape",
            "scale_hours",
            "median_hours",
            "sigma",
        ]
        .map(figure);
        let wear = [figure("mttf_years")?, figure("at_celsius")?];
        let failure = match law.into_iter().collect::<Result<Vec<_>, _>>()?[..] {
            [None, None, None, None, None, None, sigma]
                if let [Some(mttf_years), Some(at_celsius)] = wear =>
            {
                FailureLaw::WearOut {
                    mttf_years,
                    at_celsius,
                    sigma: sigma.unwrap_or(0.5),
                }
            }
            _ if wear != [None; 2] => {
                return Err(format!(
                    "row {}: \"{name}\" has a part of the wear-out law; fill in mttf_years and at_celsius and no other law, or use mttf_hours",
                    row.line
                ));
            }
            [Some(r), None, None, None, None, None, None] => FailureLaw::Reliability(r),
            [None, Some(fit), None, None, None, None, None] => FailureLaw::Fit(fit),
            [None, None, Some(hours), None, None, None, None] => FailureLaw::MttfHours(hours),
            [None, None, None, Some(shape), Some(scale_hours), None, None] => {
                FailureLaw::Weibull { shape, scale_hours }
            }
            [
                None,
                None,
                None,
                None,
                None,
                Some(median_hours),
                Some(sigma),
            ] => FailureLaw::Lognormal {
                median_hours,
                sigma,
            },
            _ => {
                return Err(format!(
                    "row {}: \"{name}\" needs exactly one failure law; fill in reliability, fit, mttf_hours, shape with scale_hours, or median_hours with sigma",
                    row.line
                ));
            }
        };
        if let (FailureLaw::Reliability(r @ 1.0..), Some((index, cell))) =
            (failure, text("reliability"))
            && r > 1.0
        {
            return Err(format!(
                "{}: the reliability \"{cell}\" is above 1; add % if it is a percentage",
                cell_name(index, row.line)
            ));
        }
        let notes: Vec<&str> = filled()
            .filter(|&(index, _)| is(index, "note"))
            .map(|(_, cell)| unguarded(cell))
            .collect();
        let mut component = Component {
            transient_share: figure("transient_share")?.unwrap_or(0.0),
            error_factor: figure("error_factor")?,
            transient_faults_per_s: figure("transient_faults_per_s")?,
            idle_power_w: figure("idle_power_w")?.unwrap_or(0.0),
            delay_s: figure("delay_s")?,
            instructions: figure("instructions")?,
            logic_blocks: figure("logic_blocks")?,
            size_bytes: figure("size_bytes")?,
            bandwidth_bits_per_s: figure("bandwidth_bits_per_s")?,
            stored_in: text("stored_in").map(|(_, memory)| unguarded(memory).to_owned()),
            note: notes.join("; "),
            ..Component::new(unguarded(name), kind, failure)
        };
        for (index, _) in filled() {
            match &self.columns[index] {
                Column::Known(name @ (COST | AREA | POWER)) => {
                    component.set_amount(name, self.number(index, row)?)
                }
                Column::Resource(name) => component.set_amount(name, self.number(index, row)?),
                _ => {}
            }
        }
        Ok(component)
    }
}

impl Column {
    fn of(heading: &str, holds_numbers: bool) -> Result<Self, String> {
        let key = key_of(heading);
        if let Some(known) = known_column(heading) {
            return Ok(Self::Known(known));
        }
        if let Some(resource) = heading
            .split_once(':')
            .filter(|(prefix, _)| key_of(prefix) == "uses")
        {
            return Ok(Self::Resource(resource.1.trim().to_owned()));
        }
        if key.is_empty() || !holds_numbers {
            return Ok(Self::Skipped);
        }
        // A slip or another unit in a heading must not turn a built-in figure into a resource of its own.
        let first_word = |text: &str| text.split('_').next().unwrap_or_default().to_owned();
        let mut figures = COLUMNS
            .iter()
            .map(|names| names[0])
            .filter(|known| !TEXT_COLUMNS.contains(known));
        match figures.find(|known| {
            first_word(known) == first_word(&key)
                || strsim::damerau_levenshtein(known, &key) <= known.len() / 4
        }) {
            Some(known) => Err(format!(
                "unknown column \"{heading}\"; write \"{known}\" if that is its meaning and unit, or \"uses:{key}\" for a resource of your own"
            )),
            None => Ok(Self::Resource(key)),
        }
    }
}
