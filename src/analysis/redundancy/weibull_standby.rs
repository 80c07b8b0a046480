//! Standby redundancy for a unit with a plain Weibull law.
//!
//! The subsystem's hazard then depends on time, scale and error factor only through the unit's own
//! hazard. So one curve for each shape serves every time and every sample of the failure rates.

use std::sync::{Arc, LazyLock, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::ageing_standby::{AgeingStandby, interpolated};
use super::standby::Standby;
use crate::analysis::law::Law;
use crate::model::FailureLaw;

/// The curve has `POINTS` points, at even steps of ln of the unit's hazard.
const FIRST_LN_HAZARD: f64 = -24.0;
const STEP: f64 = 0.125;
const POINTS: usize = 216;
const STENCIL: usize = 8;
const MAX_CACHED_CURVES: usize = 2000;

type Curves = FxHashMap<[u64; 5], Arc<WeibullStandby>>;

pub struct WeibullStandby {
    shape: f64,
    /// The subsystem whose unit has the scale 1.
    table: AgeingStandby,
    /// ln of the subsystem's hazard at each point, once that has been needed.
    ln_hazards: Vec<OnceLock<f64>>,
}

impl WeibullStandby {
    pub fn shared(standby: Standby, shape: f64) -> Arc<Self> {
        static CURVES: LazyLock<RwLock<Curves>> = LazyLock::new(RwLock::default);
        let key = [
            standby.active.into(),
            standby.spares.into(),
            standby.switch_success,
            standby.dormancy,
            shape,
        ]
        .map(f64::to_bits);
        if let Some(cached) = CURVES
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&key)
        {
            return cached.clone();
        }
        let unit = Law::new(
            FailureLaw::Weibull {
                shape,
                scale_hours: 1.0,
            },
            1.0,
        );
        let curve = Arc::new(Self {
            shape,
            table: AgeingStandby::new(standby, &[unit], 1.0),
            ln_hazards: vec![OnceLock::new(); POINTS],
        });
        let mut curves = CURVES.write().unwrap_or_else(PoisonError::into_inner);
        if curves.len() == MAX_CACHED_CURVES {
            curves.clear();
        }
        curves.entry(key).or_insert(curve).clone()
    }

    fn computed(&self, ln_unit_hazard: f64) -> f64 {
        self.table
            .probability((ln_unit_hazard / self.shape).exp())
            .hazard()
    }

    /// Returns the subsystem's hazard at the time when one unit has `unit_hazard`.
    pub fn hazard(&self, unit_hazard: f64) -> f64 {
        let ln_unit_hazard = unit_hazard.ln();
        let place = (ln_unit_hazard - FIRST_LN_HAZARD) / STEP - (STENCIL / 2 - 1) as f64;
        if !(0.0..(POINTS - STENCIL) as f64).contains(&place) {
            return self.computed(ln_unit_hazard);
        }
        let first = place as usize;
        let at_point = |point: usize| {
            *self.ln_hazards[point]
                .get_or_init(|| self.computed(FIRST_LN_HAZARD + point as f64 * STEP).ln())
        };
        let around: [f64; STENCIL] = std::array::from_fn(|index| at_point(first + index));
        // Near the ends of a float's range the points are not smooth.
        if around
            .iter()
            .all(|&ln_hazard| (-600.0..3.0).contains(&ln_hazard))
        {
            interpolated(around, place.fract() + (STENCIL / 2 - 1) as f64).exp()
        } else {
            self.computed(ln_unit_hazard)
        }
    }
}

#[test]
fn the_curve_agrees_with_a_table_of_the_unit_itself() {
    let standby = Standby {
        active: 2,
        spares: 2,
        switch_success: 0.99,
        dormancy: 0.1,
    };
    for shape in [0.7, 1.1, 3.5] {
        let unit = Law::new(
            FailureLaw::Weibull {
                shape,
                scale_hours: 1e6,
            },
            1e4,
        )
        .times(2.5);
        let table = AgeingStandby::new(standby, &[unit], 1e4);
        for hours in [1e3, 4e4, 3e5, 1e6] {
            let ratio = WeibullStandby::shared(standby, shape).hazard(unit.hazard(hours))
                / table.probability(hours).hazard();
            assert!((ratio - 1.0).abs() < 1e-6, "{shape} at {hours}: {ratio}");
        }
    }
}
