//! Writes a design's hardware as a fault tree in the Open-PSA Model Exchange Format.

use std::collections::{HashMap, HashSet};

use crate::analysis::redundancy::{EvaluatedAllocation, checker_hazard, common_hazard};
use crate::formats::open_psa::MISSION_PARAMETER;
use crate::logic::{FAILED, Layers};
use crate::model::{FIT_HOURS, FailureLaw, Groups, Member, Strategy, SubsystemId, names};
use crate::probability::Probability;
use crate::report::{escape, printable};

#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "The connected group \"{0}\" has too many routes to be written as gates in the time given; \
     split it, or turn `connected` off."
)]
pub struct GroupTooLarge(String);

struct Writer<'a> {
    evaluated: &'a EvaluatedAllocation,
    /// The names so far, in lower case, as some tools ignore case.
    taken: HashSet<String>,
    written: HashMap<Member, Reference>,
    gates: String,
    events: String,
}

/// The element that refers to a gate or to a basic event.
type Reference = String;

/// The top gate comes first, and has the probability of the hardware's failure.
pub fn fault_tree(title: &str, evaluated: &EvaluatedAllocation) -> Result<String, GroupTooLarge> {
    let platform = &evaluated.platform;
    let mut writer = Writer {
        evaluated,
        taken: HashSet::new(),
        written: HashMap::new(),
        gates: String::new(),
        events: String::new(),
    };
    let [tree, top] = [title, "Platform fails"].map(|text| writer.name(text));
    let outermost: Vec<Reference> = match &platform.groups {
        Some(groups) => groups
            .outermost
            .iter()
            .map(|&member| writer.member(member, groups))
            .collect::<Result<_, _>>()?,
        None => platform
            .subsystem_ids()
            .map(|id| writer.subsystem(id))
            .collect(),
    };
    let later_gates = std::mem::take(&mut writer.gates);
    writer.gate(&top, "The hardware fails within the mission", 1, &outermost);
    let Writer { gates, events, .. } = writer;
    // The time is a parameter, as a tool's own mission time is no part of the file.
    let mission = format!(
        "    <define-parameter name=\"{MISSION_PARAMETER}\" unit=\"hours\">{}</define-parameter>\n",
        float(platform.mission_hours)
    );
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n  \
         <define-fault-tree name=\"{tree}\">\n    {}\n\
         {gates}{later_gates}  </define-fault-tree>\n  <model-data>\n\
         {mission}{events}  </model-data>\n</opsa-mef>\n",
        label(title)
    ))
}

fn float(value: f64) -> String {
    format!("<float value=\"{value:e}\"/>")
}

fn label(text: &str) -> String {
    format!("<label>{}</label>", escape(&printable(text)))
}

impl Writer<'_> {
    /// Returns a new identifier like `text`. Labels keep the text itself.
    fn name(&mut self, text: &str) -> String {
        let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let mut stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
        if !stem.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            stem.insert(0, 'N');
        }
        let name = names::fresh(&stem, |name| {
            self.taken.contains(&name.replace(' ', "-").to_lowercase())
        })
        .replace(' ', "-");
        self.taken.insert(name.to_lowercase());
        name
    }

    /// Defines a gate that fails once `failures` of its inputs have.
    fn gate(&mut self, name: &str, text: &str, failures: usize, inputs: &[Reference]) -> Reference {
        let joined = inputs.concat();
        let formula = match failures {
            _ if inputs.len() == 1 => joined,
            1 => format!("<or>{joined}</or>"),
            _ if failures == inputs.len() => format!("<and>{joined}</and>"),
            _ => format!("<atleast min=\"{failures}\">{joined}</atleast>"),
        };
        let label = if text.is_empty() {
            String::new()
        } else {
            label(text)
        };
        self.gates += &format!("    <define-gate name=\"{name}\">{label}{formula}</define-gate>\n");
        format!("<gate name=\"{name}\"/>")
    }

    fn labelled_gate(&mut self, text: &str, failures: usize, inputs: &[Reference]) -> Reference {
        let name = self.name(text);
        self.gate(&name, text, failures, inputs)
    }

    fn event(&mut self, text: &str, expression: &str) -> Reference {
        let name = self.name(text);
        self.events += &format!(
            "    <define-basic-event name=\"{name}\">{}{expression}</define-basic-event>\n",
            label(text)
        );
        format!("<basic-event name=\"{name}\"/>")
    }

    /// The law of one copy, if the subsystem's copies are equal, and the format has that law.
    fn law_of_a_copy(&self, id: SubsystemId) -> Option<String> {
        let EvaluatedAllocation {
            platform,
            allocation,
            ..
        } = self.evaluated;
        let (option, subsystem) = (&allocation[id], &platform.subsystems[id]);
        let part = &platform.components[option.components[0]];
        let is_plain = option.software.is_empty()
            && option
                .components
                .iter()
                .all(|other| *other == option.components[0])
            && !subsystem.has_upkeep()
            && common_hazard(platform, id, option, platform.mission_hours) == 0.0
            && platform.mechanism_checkers(id, option).next().is_none()
            && part.units.is_empty()
            && part.wear_out.is_none();
        let time = format!("<parameter name=\"{MISSION_PARAMETER}\"/>");
        match is_plain.then_some(part.failure)? {
            FailureLaw::Fit(fit) if fit.is_finite() => Some(format!(
                "<exponential>{}{time}</exponential>",
                float(fit / FIT_HOURS)
            )),
            FailureLaw::Weibull { shape, scale_hours } => Some(format!(
                "<Weibull>{}{time}</Weibull>",
                [scale_hours, shape, 0.0].map(float).concat()
            )),
            _ => None,
        }
    }

    fn subsystem(&mut self, id: SubsystemId) -> Reference {
        if let Some(known) = self.written.get(&Member::Subsystem(id)) {
            return known.clone();
        }
        let reference = self.define_subsystem(id);
        self.written
            .insert(Member::Subsystem(id), reference.clone());
        reference
    }

    /// A subsystem is a gate over its copies where that is exact, and otherwise one event with its
    /// probability.
    fn define_subsystem(&mut self, id: SubsystemId) -> Reference {
        let EvaluatedAllocation {
            platform,
            allocation,
            figures,
        } = self.evaluated;
        let (name, option) = (self.evaluated.name_of(id), &allocation[id]);
        let strategy = &platform.candidate(id, option).strategy;
        let probability = |hazard| float(Probability::of_hazard(hazard).fails);
        let is_gate = matches!(
            strategy,
            Strategy::Single
                | Strategy::Tmr { .. }
                | Strategy::KOutOfN { .. }
                | Strategy::Lockstep { .. }
                | Strategy::Parallel { .. }
        );
        let Some(law) = self.law_of_a_copy(id).filter(|_| is_gate) else {
            return self.event(name, &probability(figures.subsystems[id].hazard));
        };
        let count = strategy.copies_of_each() as usize * option.components.len();
        let failures = count - strategy.needed_copies() as usize + 1;
        if count == 1 && strategy.checker().is_none() {
            return self.event(name, &law);
        }
        let copies = Vec::from_iter(
            (1..=count).map(|copy| self.event(&format!("{name}, copy {copy}"), &law)),
        );
        let Some(checker) = strategy.checker() else {
            return self.labelled_gate(name, failures, &copies);
        };
        let of_checker = probability(checker_hazard(platform, id, option, platform.mission_hours));
        let inputs = [
            self.labelled_gate(&format!("{name}, copies"), failures, &copies),
            self.event(&format!("{name}, {checker}"), &of_checker),
        ];
        self.labelled_gate(name, 1, &inputs)
    }

    fn member(&mut self, member: Member, groups: &Groups) -> Result<Reference, GroupTooLarge> {
        let index = match member {
            Member::Subsystem(id) => return Ok(self.subsystem(id)),
            Member::Group(index) => index,
        };
        if let Some(known) = self.written.get(&member) {
            return Ok(known.clone());
        }
        let group = &groups.list[index];
        let reference = if group.connected {
            let layers = Layers::of(&groups.formula_of(index), groups.logic.stop())
                .ok_or_else(|| GroupTooLarge(group.name.clone()))?;
            let inputs = Vec::from_iter(self.routes(&group.name, &layers));
            self.labelled_gate(&group.name, 1, &inputs)
        } else {
            let members = group
                .members
                .iter()
                .map(|&inner| self.member(inner, groups));
            let inputs: Vec<Reference> = members.collect::<Result<_, _>>()?;
            self.labelled_gate(&group.name, inputs.len() - group.needs + 1, &inputs)
        };
        self.written.insert(member, reference.clone());
        Ok(reference)
    }

    /// Writes a decision diagram as gates. A state fails if it does so even with the next subsystem
    /// working, or if that subsystem fails and the state after it does too.
    fn routes(&mut self, group: &str, layers: &Layers) -> Option<Reference> {
        // A state that cannot fail has no gate. The entry of the failed state is never read.
        let mut later: Vec<Option<Reference>> = vec![None; 2];
        for (depth, layer) in layers.0.iter().enumerate().rev() {
            let mut gate_of = |state: usize, [works, fails]: [u32; 2]| {
                if works == fails {
                    return later[works as usize].clone();
                }
                let mut with_loss = vec![self.subsystem(SubsystemId(layer.part))];
                let mut gate = |role: &str, failures, inputs: &[Reference]| match inputs {
                    [only] => only.clone(),
                    _ => {
                        let name = self.name(&format!("{group} {role} {depth} {state}"));
                        self.gate(&name, "", failures, inputs)
                    }
                };

                with_loss.extend(later[fails as usize].clone().filter(|_| fails != FAILED));
                let mut ways = vec![gate("loss", 2, &with_loss)];
                ways.extend(later[works as usize].clone());
                Some(gate("state", 1, &ways))
            };
            later = Vec::from_iter(
                layer
                    .next
                    .iter()
                    .enumerate()
                    .map(|(state, &next)| gate_of(state, next)),
            );
        }
        later.swap_remove(1)
    }
}
