//! Subsystems, their ports and the connections between them.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Block, Kind, Lock, Mechanism, Profile, Strategy};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subsystem {
    pub name: String,
    pub kind: Kind,
    pub components: Vec<String>,
    pub software: Vec<String>,
    pub strategies: Vec<Strategy>,
    /// The beta factor: the share of a unit's hazard that fails all copies at once.
    pub common_cause: f64,
    /// The time between two scrubs, each of which clears the upsets that have collected.
    pub scrub_hours: Option<f64>,
    /// The mean time to repair one failed copy.
    pub repair_hours: Option<f64>,
    pub mechanisms: Vec<Mechanism>,
    /// Whether its faults count in the safety metrics.
    pub safety_related: bool,
    pub chosen: Option<Choice>,
    /// The name of one of the component's voltage levels. The default is the first level.
    pub level: Option<String>,
    /// The search chooses no level whose clock is below this.
    pub min_mhz: Option<f64>,
    /// A fixed temperature, which overrides the thermal model.
    pub celsius: Option<f64>,
    /// A fixed power, which overrides the power that the components and the schedule give.
    pub power_w: Option<f64>,
    pub block: Option<Block>,
    /// What the whole-system search may not change here. It also never removes a subsystem that has
    /// a lock.
    pub locked: Vec<Lock>,
    pub ports: Vec<String>,
    /// A port that is not listed here faces whatever it is wired to.
    pub port_sides: BTreeMap<String, Side>,
    /// The card's top left corner on the canvas.
    pub position: Option<(f32, f32)>,
    pub profile: Option<Profile>,
}

/// One subsystem's part of a design.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub strategy: Strategy,
    /// One component name, or under `Parallel` one name for each copy.
    pub components: Vec<String>,
    /// One software name for each listed component, or for each version.
    pub software: Vec<String>,
    /// The names of the optional mechanisms that are fitted.
    pub mechanisms: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Side {
    Top,
    Right,
    Bottom,
    Left,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Top, Self::Right, Self::Bottom, Self::Left];

    pub fn name(self) -> &'static str {
        match self {
            Self::Top => "top",
            Self::Right => "right",
            Self::Bottom => "bottom",
            Self::Left => "left",
        }
    }
}

/// A subsystem's name and the name of one of its ports.
pub type PortRef = (String, String);

/// A wire. It has no direction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Connection {
    pub from: PortRef,
    pub to: PortRef,
    /// The points on the canvas that its wire goes through.
    pub via: Vec<(f32, f32)>,
}

impl Connection {
    pub fn ends(&self) -> [&PortRef; 2] {
        [&self.from, &self.to]
    }
}

impl fmt::Display for Connection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{}.{} – {}.{}",
            self.from.0, self.from.1, self.to.0, self.to.1
        )
    }
}

impl Subsystem {
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
            components: Vec::new(),
            software: Vec::new(),
            strategies: vec![Strategy::Single],
            common_cause: 0.0,
            scrub_hours: None,
            repair_hours: None,
            mechanisms: Vec::new(),
            safety_related: true,
            chosen: None,
            level: None,
            min_mhz: None,
            profile: None,
            celsius: None,
            power_w: None,
            block: None,
            locked: Vec::new(),
            ports: Vec::new(),
            port_sides: BTreeMap::new(),
            position: None,
        }
    }

    /// Returns this subsystem with `part` as its only candidate, and no block on the die yet.
    pub fn rebuilt_with(&self, part: &super::Component) -> Self {
        let chosen = self.chosen.clone().map(|choice| Choice {
            components: vec![part.name.clone(); choice.components.len()],
            ..choice
        });
        let level = self
            .level
            .clone()
            .filter(|name| part.levels.iter().any(|level| level.name == *name));
        Self {
            components: vec![part.name.clone()],
            kind: part.kind,
            chosen,
            level,
            block: None,
            ..self.clone()
        }
    }

    /// The stored choice, or else the first candidate of each list.
    pub fn choice(&self) -> Option<Choice> {
        self.chosen
            .clone()
            .or_else(|| self.choice_under(self.strategies.first()?))
    }

    /// Returns a choice under `strategy` that keeps as much of the stored choice as still fits the
    /// candidates.
    pub fn choice_under(&self, strategy: &Strategy) -> Option<Choice> {
        let kept = |of: fn(&Choice) -> &Vec<String>, candidates: &[String]| -> Vec<String> {
            self.chosen
                .iter()
                .flat_map(of)
                .filter(|name| candidates.contains(name))
                .cloned()
                .collect()
        };
        let components = kept(|choice| &choice.components, &self.components);
        let software = kept(|choice| &choice.software, &self.software);
        let range = strategy.listed_components();
        // The count is capped because a strategy may not have been validated yet.
        let count = components
            .len()
            .min(*range.end())
            .max(*range.start())
            .clamp(1, super::validate::MAX_COPIES as usize);
        let one_per_copy = |kept: &[String], candidates: &[String]| -> Option<Vec<String>> {
            let first = kept.first().or(candidates.first())?;
            let of_copy = |copy| {
                kept.get(copy)
                    .filter(|_| strategy.mixes())
                    .unwrap_or(first)
                    .clone()
            };
            Some((0..count).map(of_copy).collect())
        };
        let software = match strategy.versions() {
            None => one_per_copy(&software, &self.software).unwrap_or_default(),
            Some(versions) => {
                let mut distinct: Vec<String> = Vec::new();
                for name in software.iter().chain(&self.software) {
                    if distinct.len() < versions && !distinct.contains(name) {
                        distinct.push(name.clone());
                    }
                }
                distinct
            }
        };
        let optional = Vec::from_iter(self.optional_mechanisms().cloned());
        Some(Choice {
            mechanisms: kept(|choice| &choice.mechanisms, &optional),
            strategy: strategy.clone(),
            components: one_per_copy(&components, &self.components)?,
            software,
        })
    }
}

impl Choice {
    /// Names the strategy and the optional mechanisms, as in "Lockstep + Self-test".
    pub fn label(&self) -> String {
        let strategy = self.strategy.label(self.components.len());
        [&[strategy], &self.mechanisms[..]].concat().join(" + ")
    }

    /// Lists the chosen parts, as in "2× Core A, Core B + Firmware".
    pub fn parts(&self) -> String {
        let counted = |names: &[String]| {
            let runs: Vec<&[String]> = names.chunk_by(|a, b| a == b).collect();
            let name = |run: &&[String]| match run.len() {
                count if count > 1 && runs.len() > 1 => format!("{count}× {}", run[0]),
                _ => run[0].clone(),
            };
            runs.iter().map(name).collect::<Vec<_>>().join(", ")
        };
        if self.software.is_empty() {
            counted(&self.components)
        } else {
            format!(
                "{} + {}",
                counted(&self.components),
                counted(&self.software)
            )
        }
    }
}
