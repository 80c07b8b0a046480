//! Chooses the extent of a campaign on a design, and runs it.

use super::design::DesignSetup;
use super::{Campaign, CampaignError, DEFAULT_INJECTIONS, Extent};
use crate::injection::Target;
use crate::report::soft_errors::campaign::Measurement;
use crate::report::soft_errors::flip_flops::DesignFacts;
use crate::rtl::OverBudget;
use crate::search::control::JobControl;

/// A sample that is chosen for the user has at most this many runs for each flip-flop, and in all.
const MAX_RUNS_PER_BIT: u64 = 200;
const MAX_RUNS: u64 = 2_000_000;

impl Campaign {
    pub(super) fn run_on_design(
        &self,
        setup: &DesignSetup,
        control: &JobControl,
    ) -> Result<Measurement, CampaignError> {
        let mut design = setup.load(control)?;
        let mut extent = &self.extent;
        if matches!(extent, Extent::Automatic) {
            design.keep_to_budget();
            extent = &Extent::Exhaustive;
        }
        let measure = |extent: &Extent| {
            self.measure(&design, extent, control, |OverBudget| {
                CampaignError::OverBudget
            })
        };
        let mut measurement = match measure(extent) {
            Err(CampaignError::OverBudget) => {
                let most = (MAX_RUNS_PER_BIT * design.fault_free().bits()).min(MAX_RUNS);
                let injections = design.affordable_runs().min(most).max(DEFAULT_INJECTIONS);
                let mut sampled = measure(&Extent::Sampled {
                    injections,
                    rate: None,
                })?;
                (sampled.notes)
                    .push("Took a sample, as all upsets would take long (--exhaustive)".to_owned());
                sampled
            }
            result => result?,
        };
        measurement.notes.append(&mut design.notes);
        if measurement.findings.latent > 0 {
            measurement.notes.push(format!(
                "{} of the masked runs end with a wrong flip-flop, so a longer stimulus might make them fail",
                measurement.findings.latent
            ));
        }
        measurement.title = design.fault_free().cores[0].name.clone();
        measurement.design = Some(DesignFacts {
            instances: design.instances(),
            gates: design.gate_count(),
            scope: design.scope,
        });
        Ok(measurement)
    }
}
