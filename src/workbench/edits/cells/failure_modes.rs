//! The cells of the table of failure modes.

use anyhow::{Context, Result, bail, ensure};

use super::{apply, figure};
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::safety::{Credit, Faults, Fmeda};
use crate::formats::number::exact;
use crate::model::{Component, FailureLaw, FailureMode, Model, Range};
use crate::report::numbers::amount;
use crate::report::safety::tables::{self as headings, kind_word, yes_or_no};
use crate::report::safety::words;
use crate::workbench::edits::{name_refusal, replace_component};

/// The failure mode that a row stands for.
#[derive(Clone)]
pub struct ModeRow {
    component: String,
    mode: usize,
    /// Whether the mode violates the goal alone, in case the component only has assumed modes.
    violates_alone: bool,
    /// The coverage and the latent coverage that the row has from beyond its component.
    given: [Option<f64>; 2],
}

impl ModeRow {
    /// Wear and further upsets have no mode of their own, so their rows are `None`.
    pub fn of_design(hardware: &EvaluatedAllocation, fmeda: &Fmeda) -> Vec<Option<Self>> {
        let given = |credit, share| (credit != Credit::Own).then_some(share);
        let rows = fmeda.rows().map(|(part, mode, row)| {
            matches!(part.faults, Faults::Stated | Faults::Assumed).then(|| Self {
                component: hardware.platform.components[part.component].name.clone(),
                mode,
                violates_alone: part.modes[mode].violates_alone,
                given: [
                    given(row.cover.by, row.cover.coverage),
                    given(row.cover.latent_by, row.cover.latent_coverage),
                ],
            })
        });
        rows.collect()
    }

    pub fn of_model(model: &Model) -> Vec<Option<Self>> {
        let of_component = |component: &Component| {
            let row = |mode| {
                Some(Self {
                    component: component.name.clone(),
                    mode,
                    violates_alone: true,
                    given: [None; 2],
                })
            };
            Vec::from_iter((0..component.failure_modes.len()).map(row))
        };
        model.components.iter().flat_map(of_component).collect()
    }

    /// Returns the component's index, and a copy of it that states its modes.
    fn component(&self, model: &Model) -> Option<(usize, Component)> {
        let index = model
            .components
            .iter()
            .position(|part| part.name == self.component)?;
        let mut component = model.components[index].clone();
        (self.mode < component.stated_modes(self.violates_alone).len())
            .then_some((index, component))
    }
}

pub fn text(model: &Model, row: Option<&ModeRow>, heading: &str) -> Option<String> {
    let (row, (_, component)) = row.zip(row?.component(model))?;
    let mode = &component.failure_modes[row.mode];
    let percent = |share: f64| format!("{}%", amount(share * 100.0));
    Some(match (heading, component.failure) {
        (headings::FAILURE_MODE, _) => mode.name.clone(),
        (headings::PART_FIT, FailureLaw::Fit(fit)) => exact(fit),
        (headings::SHARE, _) => percent(mode.share),
        (headings::TYPE, _) => kind_word(mode).to_owned(),
        (headings::SAFE_SHARE, _) => percent(mode.safe_share),
        (headings::ALONE, _) => yes_or_no(mode.violates_alone).to_owned(),
        (headings::COVERAGE, _) => percent(row.given[0].unwrap_or(mode.coverage)),
        (headings::LATENT_COVERAGE, _) => percent(row.given[1].unwrap_or(mode.latent_coverage)),
        _ => return None,
    })
}

/// Only the best coverage counts, so a lower one would change nothing in the row.
fn coverage(text: &str, given: Option<f64>) -> Result<f64> {
    let share = figure(text, Range::Probability)?;
    match given.filter(|&given| share < given) {
        Some(given) => bail!(
            "the subsystem's strategy or mechanism already gives {}; change that in the inspector",
            words::share(given)
        ),
        None => Ok(share),
    }
}

fn set_field(mode: &mut FailureMode, row: &ModeRow, heading: &str, text: &str) -> Result<()> {
    let is_first_of = |words: [&str; 2]| {
        let position = words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(text));
        position
            .map(|position| position == 0)
            .with_context(|| format!("type {}", words.join(" or ")))
    };
    match heading {
        headings::SHARE => mode.share = figure(text, Range::Probability)?,
        headings::TYPE => mode.transient = !is_first_of(["permanent", "transient"])?,
        headings::SAFE_SHARE => mode.safe_share = figure(text, Range::Probability)?,
        headings::ALONE => mode.violates_alone = is_first_of(["yes", "no"])?,
        headings::COVERAGE => mode.coverage = coverage(text, row.given[0])?,
        headings::LATENT_COVERAGE => mode.latent_coverage = coverage(text, row.given[1])?,
        // The other columns are results.
        _ => {}
    }
    Ok(())
}

pub fn set(model: &mut Model, row: Option<&ModeRow>, heading: &str, text: &str) -> Result<()> {
    let row = row.context(
        "this row follows from the component's other rates; change those in the inspector",
    )?;
    let (index, mut component) = row
        .component(model)
        .context("only the preview has this part; apply it first")?;
    let modes = component.stated_modes(row.violates_alone);
    match heading {
        headings::FAILURE_MODE => {
            if let Some(refusal) = name_refusal(text, row.mode, modes.iter().map(|mode| &mode.name))
            {
                bail!(refusal);
            }
            modes[row.mode].name = text.to_owned();
        }
        headings::PART_FIT => {
            let is_constant = matches!(component.failure, FailureLaw::Fit(_));
            ensure!(
                is_constant,
                "this rate follows from the failure law; change that in the inspector"
            );
            component.failure = FailureLaw::Fit(figure(text, Range::NonNegative)?);
        }
        _ => set_field(&mut modes[row.mode], row, heading, text)?,
    }
    apply(replace_component(index, component), model)
}
