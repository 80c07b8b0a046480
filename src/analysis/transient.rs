//! What a subsystem's strategy makes of the transient faults in one execution.

use crate::model::{Configuration, SubsystemId, Vote};
use crate::probability::{Probability, k_of_different, k_of_n};

/// The time between two votes of a subsystem that runs no tasks and has no profile. A longer window
/// lets more faults pair up, and few designs vote less often than this.
const DEFAULT_WINDOW_S: f64 = 1.0;

/// Returns -ln of the probability that an execution of `seconds` gives a result. `rates` has the
/// faults per second of one copy of each group, or is empty if they are unknown.
#[inline]
pub fn loss_hazard(vote: &Vote, rates: &[f64], seconds: f64, has_time_to_retry: bool) -> f64 {
    if vote.needed == 0 {
        return 0.0;
    }
    let by_copies = match (&vote.working[..], rates) {
        (_, []) => 0.0,
        ([1], [rate]) => rate * seconds,
        _ => outvoted_hazard(vote, rates, seconds),
    };
    let by_checker = vote.checker.map_or(0.0, |(rate, copies)| {
        k_of_n(copies.k, copies.n, rate * seconds)
    });
    if vote.retried == 0.0 || !has_time_to_retry {
        return by_copies + by_checker;
    }
    let Probability { works, fails } = Probability::of_hazard(by_copies);
    let retried = Probability {
        works: works + fails * vote.retried * works,
        fails: fails * (1.0 - vote.retried + vote.retried * fails),
    };
    retried.hazard() + by_checker
}

/// Returns the hazard of fewer than the needed copies coming through clean.
fn outvoted_hazard(vote: &Vote, rates: &[f64], seconds: f64) -> f64 {
    let groups = || vote.working.iter().zip(rates);
    let copies = vote.working_copies();
    let mean_rate = groups()
        .map(|(&count, rate)| f64::from(count) * rate)
        .sum::<f64>()
        / f64::from(copies);
    let independent_s = (1.0 - vote.common_cause) * seconds;
    let independent = if let [rate] = rates {
        k_of_n(vote.needed, copies, rate * independent_s)
    } else {
        let each = groups().flat_map(|(&count, rate)| {
            std::iter::repeat_n(Probability::of_hazard(rate * independent_s), count as usize)
        });
        k_of_different(vote.needed as usize, each).hazard()
    };
    independent + vote.common_cause * mean_rate * seconds
}

/// Returns the time between two votes of a subsystem that runs no tasks: one run of its profile, if
/// it has one.
pub fn vote_window_s(configuration: Configuration, subsystem: SubsystemId) -> f64 {
    let level = configuration.level(subsystem, configuration.first_component(subsystem));
    match (configuration.profile(subsystem), level) {
        (Some((profile, settings)), Some(level)) => {
            profile.run_cycles(settings) / (level.mhz * 1e6)
        }
        _ => DEFAULT_WINDOW_S,
    }
}
