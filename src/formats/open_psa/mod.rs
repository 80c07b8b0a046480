//! Static fault trees in the Open-PSA Model Exchange Format. Each basic event becomes a subsystem,
//! and each gate a group that works while the gate's event has not happened.

mod definitions;
mod expressions;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use super::ReadError;
use super::number::exact;
use super::xml::{error, parse, required};
use crate::model::{Component, FIT_HOURS, FailureLaw, Group, Kind, Model, Range, Subsystem, names};
use crate::wording::listed;
use definitions::{Definitions, Element, contents, only_content, tag};
use expressions::{Chance, Expressions};

/// The parameter in which our own trees state the mission time.
pub const MISSION_PARAMETER: &str = "mission-hours";
/// A smaller probability would lose digits as a reliability, so it is written as a rate.
const MIN_PROBABILITY_AS_RELIABILITY: f64 = 1e-3;
const MAX_FORMULA_DEPTH: usize = 100;

pub fn is_fault_tree(text: &str) -> bool {
    text.contains("<opsa-mef")
}

struct Reader<'a> {
    definitions: &'a Definitions<'a>,
    taken: HashSet<String>,
    /// The name in the model of each gate and event.
    names: Vec<String>,
    is_used: Vec<bool>,
    groups: Vec<Group>,
    /// The constants that stand inside formulas, by whether they are true.
    constants: HashMap<bool, String>,
}

/// Adds the trees to `model`, and returns notes on what was read and assumed.
pub fn merge_into(text: &str, model: &mut Model) -> Result<Vec<String>, ReadError> {
    let document = parse(text)?;
    let definitions = Definitions::of(document.root_element())?;
    let subsystems = model.subsystems.iter().map(|subsystem| &subsystem.name);
    let components = model.components.iter().map(|component| &component.name);
    let mut reader = Reader {
        definitions: &definitions,
        taken: subsystems
            .chain(components)
            .chain(model.groups.iter().map(|group| &group.name))
            .cloned()
            .collect(),
        names: Vec::new(),
        is_used: vec![false; definitions.events.len()],
        groups: Vec::new(),
        constants: HashMap::new(),
    };
    for &event in &definitions.events {
        let name = reader.fresh(required(event, "name")?);
        reader.names.push(name);
    }
    let (gates, events): (Vec<usize>, Vec<usize>) = (0..definitions.events.len())
        .partition(|&index| tag(definitions.events[index]) == "define-gate");
    if gates.is_empty() {
        return Err(error(
            document.root_element(),
            "the file defines no gate; import the file that has the tree",
        ));
    }
    for &gate in &gates {
        reader.gate(
            reader.names[gate].clone(),
            only_content(definitions.events[gate], "formula")?,
            0,
        )?;
    }
    let (used, unused): (Vec<usize>, Vec<usize>) =
        events.into_iter().partition(|&event| reader.is_used[event]);
    let mut notes = vec![format!(
        "Read {} gates as groups, and {} events as subsystems",
        reader.groups.len(),
        used.len()
    )];
    if model.subsystems.is_empty() {
        let uses_mission_time = document
            .descendants()
            .any(|node| node.has_tag_name("system-mission-time"));
        let stated = stated_hours(&definitions, &used, model.mission_hours, uses_mission_time);
        model.mission_hours = stated.unwrap_or(model.mission_hours);
        if stated.is_none() {
            notes.push(format!(
                "The file states no mission time, so {} hours were assumed; change \
                 mission_hours if that is wrong",
                exact(model.mission_hours)
            ));
        }
    }
    reader.add_events(&used, model, &mut notes)?;
    let names_of = |indices: &[usize]| {
        listed(&Vec::from_iter(
            indices.iter().map(|&index| reader.names[index].as_str()),
        ))
    };
    let tops = Vec::from_iter(gates.into_iter().filter(|&gate| !reader.is_used[gate]));
    if tops.len() > 1 {
        notes.push(format!(
            "There are several top gates, and the platform fails with any of them: {}",
            names_of(&tops)
        ));
    }
    if !unused.is_empty() {
        notes.push(format!(
            "No gate uses these events, so they were left out: {}",
            names_of(&unused)
        ));
    }
    model.groups.append(&mut reader.groups);
    Ok(notes)
}

/// Returns the mission time that the file implies: our own parameter, or else the time of its first
/// law.
fn stated_hours(
    definitions: &Definitions,
    events: &[usize],
    default: f64,
    uses_mission_time: bool,
) -> Option<f64> {
    let expressions = Expressions::new(definitions, default);
    let own = definitions.parameters.get(MISSION_PARAMETER);
    let own = own.and_then(|&own| expressions.value(contents(own).next()?, 0).ok());
    let of_law = |&event: &usize| match expressions.chance(definitions.events[event]) {
        Ok(Chance::Law { hours, .. }) if !uses_mission_time => Some(hours),
        _ => None,
    };
    own.filter(|&hours| hours > 0.0)
        .or_else(|| events.iter().find_map(of_law))
}

/// Returns the law that gives the event its probability at the end of the mission.
fn failure_law(chance: &Chance, mission_hours: f64) -> FailureLaw {
    let probability = chance.probability();
    match *chance {
        Chance::Law {
            shape: 1.0,
            per_hour,
            hours,
        } => FailureLaw::Fit(tidy(per_hour * FIT_HOURS * (hours / mission_hours))),
        Chance::Law {
            shape,
            per_hour,
            hours,
        } if Range::WEIBULL_SHAPE.refusal(shape).is_none() => FailureLaw::Weibull {
            shape,
            scale_hours: tidy(mission_hours / hours / per_hour),
        },
        _ if probability >= MIN_PROBABILITY_AS_RELIABILITY => {
            FailureLaw::Reliability(tidy(1.0 - probability))
        }
        _ => FailureLaw::Fit(-(-probability).ln_1p() / mission_hours * FIT_HOURS + 0.0),
    }
}

/// Rounds off the error of a product or a difference, so that a short figure stays short.
fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

fn add_subsystem(model: &mut Model, component: Component) {
    let mut subsystem = Subsystem::new(&component.name, component.kind);
    subsystem.components.push(component.name.clone());
    model.subsystems.push(subsystem);
    model.components.push(component);
}

impl<'a> Reader<'a> {
    fn fresh(&mut self, wanted: &str) -> String {
        let name = names::fresh(wanted, |name| self.taken.contains(name));
        self.taken.insert(name.clone());
        name
    }

    fn add_events(
        &self,
        events: &[usize],
        model: &mut Model,
        notes: &mut Vec<String>,
    ) -> Result<(), ReadError> {
        let expressions = Expressions::new(self.definitions, model.mission_hours);
        let (mut fixed, mut stretched) = (Vec::new(), Vec::new());
        for &event in events {
            let (element, name) = (self.definitions.events[event], self.names[event].as_str());
            let chance = expressions.chance(element)?;
            match chance {
                Chance::Law { hours, .. } if hours != model.mission_hours => stretched.push(name),
                Chance::Law { .. } => {}
                Chance::Fixed(_) => fixed.push(name),
            }
            let label = element.children().find(|child| child.has_tag_name("label"));
            let component = Component {
                note: label
                    .and_then(|label| label.text())
                    .unwrap_or_default()
                    .trim()
                    .to_owned(),
                ..Component::new(
                    name,
                    Kind::Accelerator,
                    failure_law(&chance, model.mission_hours),
                )
            };
            add_subsystem(model, component);
        }
        for (has_happened, reliability) in [(false, 1.0), (true, 0.0)] {
            if let Some(name) = self.constants.get(&has_happened) {
                add_subsystem(
                    model,
                    Component::new(
                        name,
                        Kind::Accelerator,
                        FailureLaw::Reliability(reliability),
                    ),
                );
            }
        }
        if !fixed.is_empty() {
            notes.push(format!(
                "These events have a fixed probability, which a constant rate now reaches at \
                 the end of the mission: {}",
                listed(&fixed)
            ));
        }
        if !stretched.is_empty() {
            notes.push(format!(
                "These laws last another time than the mission, and were scaled to keep their \
                 probability: {}",
                listed(&stretched)
            ));
        }
        Ok(())
    }

    /// Returns the name of the member that an argument of the gate `owner` stands for.
    fn member(
        &mut self,
        argument: Element<'a>,
        owner: &str,
        depth: usize,
    ) -> Result<String, ReadError> {
        match tag(argument) {
            "event" | "gate" | "basic-event" | "house-event" => {
                let index = self.definitions.find(argument)?;
                self.is_used[index] = true;
                Ok(self.names[index].clone())
            }
            "constant" => {
                let is_true = Expressions::new(self.definitions, 0.0).value(argument, 0)? != 0.0;
                if !self.constants.contains_key(&is_true) {
                    let name = self.fresh(if is_true {
                        "Always failed"
                    } else {
                        "Never failed"
                    });
                    self.constants.insert(is_true, name);
                }
                Ok(self.constants[&is_true].clone())
            }
            _ => {
                let name = self.fresh(&format!("{owner} part 1"));
                self.gate(name.clone(), argument, depth + 1)?;
                Ok(name)
            }
        }
    }

    fn gate(&mut self, name: String, formula: Element<'a>, depth: usize) -> Result<(), ReadError> {
        let refused = |cause: String| Err(error(formula, format!("the gate \"{name}\" {cause}")));
        let arguments = match tag(formula) {
            _ if depth > MAX_FORMULA_DEPTH => {
                return refused("nests too deep; give its parts gates of their own".to_owned());
            }
            "and" | "or" | "atleast" => Vec::from_iter(contents(formula)),
            "event" | "gate" | "basic-event" | "house-event" | "constant" => vec![formula],
            negation @ ("not" | "nand" | "nor" | "xor" | "iff" | "imply" | "cardinality") => {
                return refused(format!(
                    "uses negation, in <{negation}>, which cannot be imported, as no failure may \
                     mend a platform; write it with and, or and atleast"
                ));
            }
            other => {
                return refused(format!(
                    "has the unknown formula <{other}>; write and, or or atleast"
                ));
            }
        };
        let mut members = Vec::new();
        let mut seen = HashSet::new();
        for argument in arguments {
            let member = self.member(argument, &name, depth)?;
            if seen.insert(member.clone()) {
                members.push(member);
            } else if tag(formula) == "atleast" {
                return refused(format!("counts \"{member}\" twice; keep one"));
            }
        }
        let failures = match tag(formula) {
            "and" => members.len(),
            "atleast" => required(formula, "min")?.trim().parse().unwrap_or(0),
            _ => 1,
        };
        if !(1..=members.len()).contains(&failures) {
            return refused(format!(
                "has {} arguments; give it at least one, and a `min` from 1 up to their number",
                members.len()
            ));
        }
        let needs = (failures > 1).then(|| (members.len() - failures + 1) as u32);
        self.groups.push(Group {
            name,
            members,
            needs,
            connected: false,
            collapsed: false,
        });
        Ok(())
    }
}
