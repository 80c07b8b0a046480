//! A design as the search varies it: a few indices for each subsystem, and the schedule's genome.

use serde::{Deserialize, Serialize};

use crate::analysis::schedule::scheduler::Genome;
use crate::model::SubsystemId;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Blueprint {
    /// The drawn subsystems that stay, in their order, and then the added cores.
    pub parts: Vec<Part>,
    pub further: Option<FurtherInterconnect>,
    /// Whether the floorplan is planned anew although the drawn one may fit.
    pub replans: bool,
    /// Whether a new schedule starts from a mapping that spreads the heat.
    pub spreads_heat: bool,
    pub scheduling: Scheduling,
}

impl Blueprint {
    /// Returns this blueprint with its schedule as the start of a further search.
    pub fn reopened(&self) -> Self {
        let scheduling = match &self.scheduling {
            Scheduling::Found(genome) => Scheduling::Open(Some(genome.clone())),
            other => other.clone(),
        };
        Self {
            scheduling,
            ..self.clone()
        }
    }
}

/// One subsystem of a blueprint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Part {
    pub is_added: bool,
    /// The drawn subsystem that this is or, for an added core, that it is modelled on.
    pub like: SubsystemId,
    /// An index into the types of core, which replaces the option's components.
    pub core_type: Option<usize>,
    /// An index into the options of the drawn subsystem.
    pub option: usize,
    /// An index into the component's levels, or `None` for the drawn level.
    pub level: Option<usize>,
    /// How many of the most vulnerable registers are hardened, or `None` for the drawn ones.
    pub hardened: Option<usize>,
}

/// A copy of the drawn bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum FurtherInterconnect {
    /// It joins all that the bus joins, and takes over when that fails.
    Bus,
    /// It joins the two parts with these indices, and carries the messages between them.
    Link(usize, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Scheduling {
    /// The model's stored schedule or, if it has none, the quick one of any evaluation.
    AsDrawn,
    /// A schedule must still be searched for. It may start from one for similar processors.
    Open(Option<Genome>),
    Found(Genome),
}
