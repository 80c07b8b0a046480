//! A source's hazard over its age, at one temperature.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::outcome::CERTAIN;
use super::parts::Term;
use crate::analysis::law::Law;
use crate::model::{Configuration, Platform, SubsystemId};

/// The points of a table lie this share of the narrowest law's width apart, in ln t.
const STEP_SHARE: f64 = 0.2;
/// The table points around an age that its interpolation uses.
const STENCIL: [i32; 6] = [-2, -1, 0, 1, 2, 3];

pub enum Curve<'a> {
    Law(Law),
    Term(TermCurve<'a>),
}

pub struct TermCurve<'a> {
    term: Term,
    subsystem: SubsystemId,
    configuration: Configuration<'a>,
    /// The platform, if it is at other temperatures than the configuration's.
    heated: Option<Rc<Platform>>,
    log_step: f64,
    /// ln of the hazard at each table point that has been asked for.
    table: RefCell<BTreeMap<i32, f64>>,
}

impl Curve<'_> {
    pub fn hazard(&self, hours: f64) -> f64 {
        match self {
            Self::Law(law) => law.hazard(hours),
            Self::Term(curve) => curve.hazard(hours),
        }
        .min(CERTAIN)
    }

    /// A standby group that ages takes a quadrature for each age, and sampling asks for very many
    /// ages. So this interpolates, far more closely than sampling can tell.
    pub fn quick_hazard(&self, hours: f64) -> f64 {
        match self {
            Self::Term(curve) if hours > 0.0 && hours.is_finite() => {
                curve.interpolated(hours).min(CERTAIN)
            }
            _ => self.hazard(hours),
        }
    }
}

impl<'a> TermCurve<'a> {
    pub fn new(
        term: Term,
        subsystem: SubsystemId,
        configuration: Configuration<'a>,
        heated: Option<Rc<Platform>>,
    ) -> Self {
        let laws = term.laws(
            configuration.platform,
            subsystem,
            &configuration.design.allocation[subsystem],
        );
        Self {
            term,
            subsystem,
            configuration,
            heated,
            log_step: STEP_SHARE * laws.into_iter().map(Law::log_width).fold(1.0, f64::min),
            table: RefCell::default(),
        }
    }

    fn hazard(&self, hours: f64) -> f64 {
        let platform = self
            .heated
            .as_deref()
            .unwrap_or(self.configuration.platform);
        let option = &self.configuration.design.allocation[self.subsystem];
        self.term.hazard(platform, self.subsystem, option, hours)
    }

    fn interpolated(&self, hours: f64) -> f64 {
        let at = hours.ln() / self.log_step;
        let (point, share) = (at.floor() as i32, at - at.floor());
        let mut table = self.table.borrow_mut();
        let values = STENCIL.map(|offset| {
            let work_out =
                |&point: &i32| self.hazard((f64::from(point) * self.log_step).exp()).ln();
            *table
                .entry(point.saturating_add(offset))
                .or_insert_with_key(work_out)
        });
        if !values.iter().all(|value| value.is_finite()) {
            // The hazard leaves the range of a float nearby, so it is either nothing or certain.
            let [below, above] = [values[2], values[3]].map(|value| value.exp().min(CERTAIN));
            return below + share * (above - below);
        }
        let lagrange_weight = |own: i32| {
            let others = STENCIL.into_iter().filter(|&other| other != own);
            others
                .map(|other| (share - f64::from(other)) / f64::from(own - other))
                .product::<f64>()
        };
        let terms = STENCIL.into_iter().zip(values);
        terms
            .map(|(offset, value)| lagrange_weight(offset) * value)
            .sum::<f64>()
            .exp()
    }
}
