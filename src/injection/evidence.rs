//! What a campaign's outcomes say about a failure mode's safe share and coverage.

use super::findings::Selection;
use super::report::Share;

/// The 95 % intervals of the two shares. Both ends are equal after an exhaustive campaign.
pub(crate) struct Evidence {
    /// The share of the upsets that are masked.
    pub safe_share: (f64, f64),
    /// The share of the other upsets that are detected.
    pub coverage: (f64, f64),
}

impl Evidence {
    pub fn of(masked: u64, detected: u64, failed: u64, is_exhaustive: bool) -> Self {
        let selection = if is_exhaustive {
            Selection::Exhaustive
        } else {
            Selection::Sampled
        };
        let interval = |count, of| selection.interval(Share { count, of });
        let dangerous = detected.saturating_add(failed);
        Self {
            safe_share: interval(masked, masked.saturating_add(dangerous)),
            coverage: interval(detected, dangerous),
        }
    }
}
