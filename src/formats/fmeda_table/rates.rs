//! Settles a part's rate and the shares of its modes, from the ways in which sheets state them.

use super::FmedaError;
use super::headings::Field;
use super::rows::{Record, SheetPart};
use crate::formats::number::exact;

/// Shares that miss 100 % by at most this were rounded, as three times 33.3 % were.
const ROUNDING: f64 = 0.001 + 1e-9;
/// A smaller miss is not worth a note, and the model's own check allows it.
const NEGLIGIBLE: f64 = 1e-7;
/// Rates of single modes agree with their shares to within this share of the part's rate.
const AGREEMENT: f64 = 0.01;

/// Returns the rate of a run of rows that share one rate, and each row's share of it.
fn block(
    name: &str,
    records: &[&Record],
    notes: &mut Vec<String>,
) -> Result<(f64, Vec<f64>), FmedaError> {
    let (first, last) = (records[0], records[records.len() - 1]);
    let empty = |cell, field: Field| FmedaError::Empty {
        cell,
        field: field.name(),
    };
    let own_rates: Option<Vec<f64>> = records
        .iter()
        .map(|record| {
            record
                .mode_fit
                .or(record.part_fit.filter(|_| record.states_fit))
        })
        .collect();
    let differing = records
        .iter()
        .find(|record| record.part_fit != first.part_fit);
    let fit = match (first.part_fit.filter(|_| differing.is_none()), own_rates) {
        (Some(fit), _) => fit,
        (None, Some(rates)) => {
            let fit: f64 = rates.iter().sum();
            let agrees = |(record, rate): (&&Record, &f64)| {
                record
                    .share
                    .is_none_or(|share| (share * fit - rate).abs() <= AGREEMENT * fit)
            };
            if !records.iter().zip(&rates).all(agrees) {
                let cell = differing.unwrap_or(&last).fit_cell;
                return Err(FmedaError::RatesDisagree {
                    cell,
                    part: name.to_owned(),
                });
            }
            let share = |rate: &f64| {
                if fit > 0.0 {
                    rate / fit
                } else {
                    1.0 / rates.len() as f64
                }
            };
            return Ok((fit, rates.iter().map(share).collect()));
        }
        (None, None) => {
            return Err(match differing.filter(|_| first.part_fit.is_some()) {
                Some(record) => FmedaError::RatesDisagree {
                    cell: record.fit_cell,
                    part: name.to_owned(),
                },
                None => {
                    let lacking = records.iter().find(|record| record.mode_fit.is_none());
                    empty(lacking.unwrap_or(&first).fit_cell, Field::PartFit)
                }
            });
        }
    };
    let share_of = |record: &&Record| {
        let by_rate = record.mode_fit.filter(|_| fit > 0.0).map(|rate| rate / fit);
        let share = record
            .share
            .or(by_rate)
            .or((records.len() == 1).then_some(1.0));
        share.ok_or_else(|| empty(record.share_cell, Field::Share))
    };
    let mut shares: Vec<f64> = records.iter().map(share_of).collect::<Result<_, _>>()?;
    let sum: f64 = shares.iter().sum();
    let percent = exact((sum * 1e8).round() / 1e6);
    if (sum - 1.0).abs() > ROUNDING {
        return Err(FmedaError::Shares {
            first: first.share_cell,
            last: last.share_cell,
            part: name.to_owned(),
            percent,
        });
    } else if (sum - 1.0).abs() > NEGLIGIBLE {
        notes.push(format!(
            "Scaled the shares of \"{name}\" in {}, which add up to {percent} %",
            first.share_cell.up_to(last.share_cell)
        ));
        shares.iter_mut().for_each(|share| *share /= sum);
    }
    Ok((fit, shares))
}

/// Returns the rate of one part, and the share of each record. The permanent and the transient
/// modes may each have a rate of their own.
pub fn of_part(
    name: &str,
    records: &[Record],
    notes: &mut Vec<String>,
) -> Result<(f64, Vec<f64>), FmedaError> {
    let kinds = [false, true].map(|transient| {
        Vec::from_iter(
            records
                .iter()
                .filter(|record| record.mode.transient == transient),
        )
    });
    let has_own_rate = |kind: &Vec<&Record>| kind.first().is_some_and(|first| first.states_fit);
    let together = block(name, &Vec::from_iter(records), notes);
    if together.is_ok() || !kinds.iter().all(has_own_rate) {
        return together;
    }
    let [permanent, transient] = kinds.each_ref().map(|kind| block(name, kind, notes));
    let shares: f64 = records.iter().filter_map(|record| record.share).sum();
    let is_one_block =
        kinds[0][0].part_fit == kinds[1][0].part_fit || (shares - 1.0).abs() <= ROUNDING;
    if is_one_block && (permanent.is_err() || transient.is_err()) {
        return together;
    }
    let blocks = [permanent?, transient?];
    let fit = blocks[0].0 + blocks[1].0;
    let mut shares = blocks.map(|(own, shares)| {
        shares
            .into_iter()
            .map(move |share| share * if fit > 0.0 { own / fit } else { 0.5 })
    });
    let in_order = records
        .iter()
        .filter_map(|record| shares[usize::from(record.mode.transient)].next());
    Ok((fit, in_order.collect()))
}

/// Whether a rate is the sum of others, but for rounding.
pub fn is_sum(stated: f64, sum: f64) -> bool {
    (stated - sum).abs() <= AGREEMENT * sum
}

/// A column of rates may hold each part's rate or each mode's. Equal rates on a part's rows fit
/// both, so this lets the sheet's other parts decide. Returns whether it took them for the modes'.
pub fn settle_column(parts: &mut [SheetPart], has_shares: bool) -> bool {
    let states_each = |part: &SheetPart| {
        part.records
            .iter()
            .all(|record| record.states_fit && record.mode_fit.is_none())
    };
    let shows_own_rates = |part: &SheetPart| {
        let records = Vec::from_iter(&part.records);
        let differs = records
            .iter()
            .any(|record| record.part_fit != records[0].part_fit);
        states_each(part) && differs && block("", &records, &mut Vec::new()).is_ok()
    };
    let are_of_modes = !has_shares || parts.iter().any(shows_own_rates);
    let mut has_changed = false;
    for part in parts
        .iter_mut()
        .filter(|part| are_of_modes && part.records.len() > 1 && states_each(part))
    {
        for record in &mut part.records {
            record.mode_fit = record.part_fit.take();
        }
        has_changed = true;
    }
    has_changed
}
