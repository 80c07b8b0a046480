//! The cells of the table of components.

use anyhow::{Context, Result, bail};

use super::{apply, figure};
use crate::formats::number::exact;
use crate::model::{FailureLaw, Kind, Model, Range};
use crate::report::numbers::resource_title;
use crate::report::redundancy::library::law_text;
use crate::workbench::edits::{add_component, name_refusal, replace_component};

fn resource(model: &Model, heading: &str) -> Option<String> {
    let mut names = model.resource_names().into_iter();
    names.find(|name| resource_title(name) == heading)
}

pub fn text(model: &Model, row: usize, heading: &str) -> Option<String> {
    let component = model.components.get(row)?;
    Some(match heading {
        "Component" => component.name.clone(),
        "Kind" => component.kind.name().to_owned(),
        "Failure law" => law_text(component.failure),
        "Note" => component.note.clone(),
        other => exact(component.amount(&resource(model, other)?)),
    })
}

pub fn add(model: &mut Model) -> Result<usize> {
    apply(add_component(), model)?;
    Ok(model.components.len() - 1)
}

/// Reads the laws of one figure, as the table shows them. A bare number keeps the unit of `old`.
fn law(text: &str, old: FailureLaw) -> Result<FailureLaw> {
    let text = text.to_lowercase();
    let fit = |text| figure(text, Range::NonNegative).map(FailureLaw::Fit);
    let hours = |text| figure(text, Range::Positive).map(FailureLaw::MttfHours);
    let reliability = |text| figure(text, Range::Probability).map(FailureLaw::Reliability);
    let is_number = crate::formats::number::read_typed(&text).is_ok();
    match (
        text.strip_suffix("fit"),
        text.strip_suffix('h'),
        text.split_once('='),
        old,
    ) {
        (Some(number), ..) => fit(number),
        (_, Some(number), ..) if !number.contains("weibull") => {
            hours(number.trim_start_matches("mttf"))
        }
        (_, _, Some(("r " | "r", number)), _) => reliability(number),
        (.., FailureLaw::Fit(_)) if is_number => fit(&text),
        (.., FailureLaw::MttfHours(_)) if is_number => hours(&text),
        (.., FailureLaw::Reliability(_)) if is_number => reliability(&text),
        _ => bail!(
            "type a law like 250 FIT, MTTF 4e6 h or R = 0.99; the inspector has the other laws"
        ),
    }
}

pub fn set(model: &mut Model, row: usize, heading: &str, text: &str) -> Result<()> {
    let mut component = model.components[row].clone();
    match heading {
        "Component" => {
            let names = model.components.iter().map(|other| &other.name);
            if let Some(refusal) = name_refusal(text, row, names) {
                bail!(refusal);
            }
            component.name = text.to_owned();
        }
        "Kind" => {
            let kind = Kind::ALL
                .into_iter()
                .find(|kind| kind.name().eq_ignore_ascii_case(text));
            let known = || format!("type one of {}", Kind::ALL.map(Kind::name).join(", "));
            component.set_kind(kind.with_context(known)?);
        }
        "Failure law" if text == Vec::from_iter(component.laws().map(law_text)).join(" + ") => {}
        "Failure law" => component.failure = law(text, component.failure)?,
        "Note" => component.note = text.to_owned(),
        other => {
            if let Some(name) = resource(model, other) {
                component.set_amount(&name, figure(text, Range::NonNegative)?);
            }
        }
    }
    apply(replace_component(row, component), model)
}
