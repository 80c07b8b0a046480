//! The failure law that one row of a table states.

use super::ComponentsError;
use super::headings::{FIT, MTTF};
use super::rows::RowReader;
use crate::formats::imported::times;
use crate::model::{FIT_HOURS, FailureLaw, WearOut};

/// A rate and an MTTF in one row state the same law if they differ by no more than this share,
/// which allows for figures of two digits.
const ROUNDING: f64 = 0.05;

impl RowReader<'_> {
    /// Returns the law of the row's random failures and its wear, for all its parts in series.
    pub fn laws(&self) -> Result<(Option<FailureLaw>, Option<WearOut>), ComponentsError> {
        let (line, name) = (self.row.line, self.name()?.to_owned());
        let pair = |a: &str, b: &str| Ok::<_, ComponentsError>((self.figure(a)?, self.figure(b)?));
        let (median_hours, mut sigma) = pair("median_hours", "sigma")?;
        let wear = match pair("mttf_years", "at_celsius")? {
            (None, None) => None,
            // A lognormal law and wear-out would both need the one column of sigmas.
            (Some(mttf_years), Some(at_celsius)) if median_hours.is_none() => Some(WearOut {
                mttf_years,
                at_celsius,
                sigma: sigma.take().unwrap_or(WearOut::DEFAULT.sigma),
            }),
            _ => return Err(ComponentsError::PartialWearOutLaw { line, name }),
        };
        let quantity = self.quantity()?;
        if quantity > 1.0 && (wear.is_some() || median_hours.is_some()) {
            return Err(ComponentsError::AgeingQuantity { line, name });
        }
        let count_for = |key: &str| {
            let field = self
                .cell(key)
                .and_then(|(index, _)| self.layout.columns[index].field());
            if field.is_some_and(|field| field.is_total) {
                1.0
            } else {
                quantity
            }
        };
        let fit = self.figure(FIT)?.map(|fit| times(fit, count_for(FIT)));
        let mttf_hours = self
            .figure(MTTF)?
            .map(|hours| times(hours, 1.0 / count_for(MTTF)));
        let is_restated = |&hours: &f64| {
            fit.is_some_and(|fit| {
                // A table gives the MTTF of one part or of the whole row.
                [1.0, quantity]
                    .iter()
                    .any(|count| (fit * hours * count / FIT_HOURS - 1.0).abs() <= ROUNDING)
            })
        };
        let mttf_hours = mttf_hours.filter(|hours| !is_restated(hours));
        let law = match (
            self.reliability()?,
            fit,
            mttf_hours,
            pair("shape", "scale_hours")?,
            (median_hours, sigma),
        ) {
            (None, None, None, (None, None), (None, None)) => None,
            (Some(each), None, None, (None, None), (None, None)) => {
                Some(FailureLaw::Reliability(each.powf(quantity)))
            }
            (None, Some(fit), None, (None, None), (None, None)) => Some(FailureLaw::Fit(fit)),
            (None, None, Some(hours), (None, None), (None, None)) => {
                Some(FailureLaw::MttfHours(hours))
            }
            (None, None, None, (Some(shape), Some(hours)), (None, None)) => {
                Some(FailureLaw::Weibull {
                    shape,
                    scale_hours: times(hours, quantity.powf(-1.0 / shape)),
                })
            }
            (None, None, None, (None, None), (Some(median_hours), Some(sigma))) => {
                Some(FailureLaw::Lognormal {
                    median_hours,
                    sigma,
                })
            }
            _ => return Err(ComponentsError::NotOneFailureLaw { line, name }),
        };
        Ok((law, wear))
    }

    fn reliability(&self) -> Result<Option<f64>, ComponentsError> {
        match (self.figure("reliability")?, self.cell("reliability")) {
            (Some(value), Some((index, text))) if value > 1.0 => {
                Err(ComponentsError::ReliabilityAboveOne {
                    cell: self.row.address(index),
                    text: text.to_owned(),
                })
            }
            (value, _) => Ok(value),
        }
    }
}
