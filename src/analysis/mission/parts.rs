//! Breaks a subsystem into the pools of parts that it can lose one by one, and their sources of
//! failure.

use std::rc::Rc;

use super::curve::{Curve, TermCurve};
use super::outcome::CERTAIN;
use crate::analysis::law::Law;
use crate::analysis::lifetime::Spares;
use crate::analysis::redundancy::{
    checker_hazard, common_hazard, copies_hazard, defeating_share, mechanisms_hazard,
    versions_hazard,
};
use crate::model::{ComponentId, Configuration, Platform, Strategy, SubsystemId, SubsystemOption};

/// A share of a core's hazard below this is what rounding leaves of its units' shares.
const MIN_SHARE: f64 = 1e-9;

/// One term of a subsystem's hazard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Copies,
    Common,
    Checker,
    Mechanisms,
    Versions,
}

impl Term {
    /// The terms that add up to a subsystem's hazard.
    pub const OF_A_SUBSYSTEM: [Self; 4] =
        [Self::Copies, Self::Common, Self::Checker, Self::Mechanisms];

    pub fn hazard(
        self,
        platform: &Platform,
        id: SubsystemId,
        option: &SubsystemOption,
        hours: f64,
    ) -> f64 {
        match self {
            Self::Copies => copies_hazard(platform, id, option, hours),
            Self::Common => common_hazard(platform, id, option, hours),
            Self::Checker => checker_hazard(platform, id, option, hours),
            Self::Mechanisms => mechanisms_hazard(platform, id, option, hours),
            Self::Versions => versions_hazard(platform, id, option, hours),
        }
    }

    pub fn laws(self, platform: &Platform, id: SubsystemId, option: &SubsystemOption) -> Vec<Law> {
        let parts = match self {
            Self::Copies | Self::Common => [&option.components[..], &option.software].concat(),
            Self::Checker => Vec::from_iter(
                platform
                    .candidate(id, option)
                    .checker
                    .map(|checker| checker.0),
            ),
            Self::Mechanisms => platform.mechanism_checkers(id, option).collect(),
            Self::Versions => option.software.clone(),
        };
        parts
            .into_iter()
            .map(|part| Law::of(platform, id, part))
            .collect()
    }

    /// The share of this term's failures within `hours` that comes from wear.
    pub fn ageing_share(
        self,
        platform: &Platform,
        id: SubsystemId,
        option: &SubsystemOption,
        hours: f64,
    ) -> f64 {
        ageing_share(&self.laws(platform, id, option), hours)
    }
}

fn ageing_share(laws: &[Law], hours: f64) -> f64 {
    let portions = || laws.iter().flat_map(|law| law.plain_portions());
    if portions().all(Law::ages) {
        return 1.0;
    }
    let hazard = |law: Law| law.hazard(hours).min(CERTAIN);
    let ageing: f64 = portions().filter(|law| law.ages()).map(hazard).sum();
    if ageing > 0.0 {
        ageing / portions().map(hazard).sum::<f64>()
    } else {
        0.0
    }
}

/// What the parts of a pool are to their subsystem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The subsystem fails with this pool's only part.
    Whole,
    /// The copies of the group with this index in the subsystem's vote.
    Copy(usize),
    Checker,
    /// The copies of a unit inside a core, of which one must work.
    Unit {
        is_active: bool,
    },
}

/// Equal parts, of which a state counts how many are lost.
pub struct Pool {
    pub role: Role,
    pub copies: u32,
}

#[derive(Clone, Copy)]
enum Failing {
    Term(Term),
    /// A component's law times `factor`: all of it, or one of its plain portions.
    Law {
        part: ComponentId,
        factor: f64,
        portion: Option<usize>,
    },
}

/// One way in which each part of a pool can fail. Random failures and wear are separate sources,
/// because only wear is carried from one temperature to another.
pub struct Source {
    pub pool: usize,
    pub subsystem: SubsystemId,
    failing: Failing,
    pub ageing_share: f64,
    pub depends_on_heat: bool,
    pub has_constant_rate: bool,
}

fn law_of(
    platform: &Platform,
    id: SubsystemId,
    strategy: &Strategy,
    part: ComponentId,
    factor: f64,
    portion: Option<usize>,
) -> Law {
    let law = Law::of(platform, id, part)
        .times(factor)
        .without_share(defeating_share(platform, strategy, part));
    portion
        .and_then(|portion| law.plain_portions().nth(portion))
        .unwrap_or(law)
}

impl Source {
    /// `heated` is the platform at a state's temperatures, unless they are those of the new chip.
    pub fn curve<'a>(
        &self,
        configuration: Configuration<'a>,
        heated: Option<&Rc<Platform>>,
    ) -> Curve<'a> {
        let id = self.subsystem;
        let platform = heated.map_or(configuration.platform, Rc::as_ref);
        match self.failing {
            Failing::Term(term) => {
                Curve::Term(TermCurve::new(term, id, configuration, heated.cloned()))
            }
            Failing::Law {
                part,
                factor,
                portion,
            } => Curve::Law(law_of(
                platform,
                id,
                configuration.strategy(id),
                part,
                factor,
                portion,
            )),
        }
    }
}

#[derive(Default)]
pub struct Parts {
    pub pools: Vec<Pool>,
    pub sources: Vec<Source>,
}

/// Adds the pools of one subsystem.
struct Builder<'a> {
    parts: &'a mut Parts,
    configuration: Configuration<'a>,
    id: SubsystemId,
}

impl Parts {
    /// With `by_copy`, each copy of a voting subsystem is a part. Otherwise only the failure of the
    /// whole subsystem is an event, which makes for far fewer states.
    pub fn add(
        &mut self,
        configuration: Configuration,
        spares: &Spares,
        id: SubsystemId,
        by_copy: bool,
    ) {
        let mut builder = Builder {
            parts: self,
            configuration,
            id,
        };
        let strategy = configuration.strategy(id);
        if spares.slowdown(id).is_some() {
            builder.add_units();
        } else if by_copy && strategy.votes() && !configuration.platform.subsystems[id].has_upkeep()
        {
            builder.add_copies();
        } else if *strategy == Strategy::Single
            && configuration.first_component(id).units.is_empty()
        {
            let option = &configuration.design.allocation[id];
            builder.pool(Role::Whole, 1);
            for part in configuration.platform.parts(id, option) {
                builder.component(part, 1.0);
            }
        } else {
            builder.pool(Role::Whole, 1);
            builder.terms(&Term::OF_A_SUBSYSTEM);
        }
    }
}

impl Builder<'_> {
    fn law(&self, part: ComponentId, factor: f64) -> Law {
        let strategy = self.configuration.strategy(self.id);
        law_of(
            self.configuration.platform,
            self.id,
            strategy,
            part,
            factor,
            None,
        )
    }

    fn pool(&mut self, role: Role, copies: u32) {
        self.parts.pools.push(Pool { role, copies });
    }

    /// Adds a source to the last pool.
    fn source(&mut self, failing: Failing, laws: &[Law]) {
        let is_law = matches!(failing, Failing::Law { .. });
        self.parts.sources.push(Source {
            pool: self.parts.pools.len() - 1,
            subsystem: self.id,
            failing,
            ageing_share: ageing_share(laws, self.configuration.model.mission_hours),
            depends_on_heat: laws.iter().any(|law| law.depends_on_heat()),
            has_constant_rate: laws.iter().all(|law| law.has_constant_rate())
                && (is_law || matches!(failing, Failing::Term(Term::Common | Term::Mechanisms))),
        });
    }

    fn terms(&mut self, terms: &[Term]) {
        let Configuration {
            platform, design, ..
        } = self.configuration;
        for &term in terms {
            let laws = term.laws(platform, self.id, &design.allocation[self.id]);
            let option = &design.allocation[self.id];
            let is_absent = laws.is_empty()
                || (term == Term::Common
                    && common_hazard(platform, self.id, option, platform.mission_hours) == 0.0
                    && platform.subsystems[self.id].common_cause == 0.0);
            if !is_absent {
                self.source(Failing::Term(term), &laws);
            }
        }
    }

    fn plain_portions(&mut self, part: ComponentId, factor: f64) {
        let law = self.law(part, factor);
        for (portion, law) in law.plain_portions().enumerate() {
            self.source(
                Failing::Law {
                    part,
                    factor,
                    portion: Some(portion),
                },
                &[law],
            );
        }
    }

    fn component(&mut self, part: ComponentId, factor: f64) {
        let law = self.law(part, factor);
        if law.has_units() {
            self.source(
                Failing::Law {
                    part,
                    factor,
                    portion: None,
                },
                &[law],
            );
        } else {
            self.plain_portions(part, factor);
        }
    }

    fn add_units(&mut self) {
        let option = &self.configuration.design.allocation[self.id];
        let core = option.components[0];
        let units = &self.configuration.model.components[core].units;
        for unit in units {
            self.pool(
                Role::Unit {
                    is_active: unit.active,
                },
                unit.copies,
            );
            self.plain_portions(core, unit.share);
        }
        self.pool(Role::Whole, 1);
        let rest = 1.0 - units.iter().map(|unit| unit.share).sum::<f64>();
        if rest > MIN_SHARE {
            self.plain_portions(core, rest);
        }
        for &software in &option.software {
            self.component(software, 1.0);
        }
        self.terms(&[Term::Mechanisms]);
    }

    fn add_copies(&mut self) {
        let configuration = self.configuration;
        let candidate = configuration
            .platform
            .candidate(self.id, &configuration.design.allocation[self.id]);
        let independent = 1.0 - configuration.platform.subsystems[self.id].common_cause;
        for (index, group) in configuration.copy_groups(self.id).into_iter().enumerate() {
            self.pool(Role::Copy(index), group.copies);
            for part in [group.component].into_iter().chain(group.software) {
                self.component(part, independent);
            }
        }
        if let Some((part, copies)) = candidate.checker {
            self.pool(Role::Checker, copies.n);
            self.component(part, 1.0);
        }
        self.pool(Role::Whole, 1);
        self.terms(&[Term::Common, Term::Mechanisms]);
        if matches!(candidate.strategy, Strategy::RecoveryBlock { .. }) {
            self.terms(&[Term::Versions]);
        }
    }
}
