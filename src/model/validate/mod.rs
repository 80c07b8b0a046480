//! Lists every problem of a model, each with its element and a remedy.

mod application;
mod components;
mod functions;
mod groups;
mod lifetime;
mod placement;
mod profiles;
mod safety;
mod strategies;
mod subsystems;
mod upkeep;
mod wiring;

use std::collections::{HashMap, HashSet};

use super::{Component, Configuration, Element, Kind, Model, Problem, Range, Severity, names};

pub use application::{REEXECUTIONS, REPLICAS};
pub use lifetime::TRIALS;
pub(super) use subsystems::choice_shape_error;

pub const MAX_COPIES: u32 = 1000;
/// The most subsystems, and the most groups, of a model that has groups.
pub const MAX_GROUPED: usize = 5000;
/// How far a card may lie from the origin of the canvas, along each axis.
const MAX_POSITION: f32 = 1e7;
/// A suggestion scans every name, so only this many of a file's first problems can get one.
const MAX_PROBLEMS_WITH_SUGGESTIONS: usize = 100;

/// Lists the model's problems, with errors before warnings. The schedule is checked separately.
pub fn validate(model: &Model) -> Vec<Problem> {
    let mut check = Validator::new(model);
    if let Some(problem) = too_large(model) {
        return vec![problem];
    }
    check.settings();
    components::check(&mut check, 0);
    subsystems::check(&mut check);
    wiring::check(&mut check);
    groups::check(&mut check);
    functions::check(&mut check);
    application::check(&mut check);
    lifetime::check(&mut check);
    profiles::check(&mut check);
    check.problems.sort_by_key(|problem| problem.severity);
    check.problems
}

/// Whether a valid model stays valid with the cores that a search has put into it. The components
/// from index `first_new_component` on are those that the search derived.
pub(super) fn cores_fit(model: &Model, first_new_component: usize) -> bool {
    let mut check = Validator::new(model);
    components::check(&mut check, first_new_component);
    for component in &model.components[first_new_component..] {
        lifetime::core(&mut check, component);
    }
    subsystems::check(&mut check);
    groups::check(&mut check);
    lifetime::cores_needed(&mut check);
    for subsystem in model
        .subsystems
        .iter()
        .filter(|subsystem| subsystem.profile.is_some())
    {
        profiles::component_figures(&mut check, subsystem);
    }
    if model.application.task_count() > 0 {
        placement::check(&mut check, &placement::stated_components(model));
    }
    !check.problems.iter().any(Problem::is_error)
}

/// Lists the reasons why a design cannot run a valid application, when its components differ from
/// the stated ones.
pub fn placement_problems(configuration: Configuration) -> Vec<Problem> {
    let model = configuration.model;
    let mut check = Validator::new(model);
    if model.application.task_count() > 0 {
        let subsystems = model.subsystem_ids();
        placement::check(
            &mut check,
            &Vec::from_iter(subsystems.map(|subsystem| configuration.components(subsystem))),
        );
    }
    check.problems
}

fn too_large(model: &Model) -> Option<Problem> {
    let counts = [
        ("subsystems", model.subsystems.len(), 100_000),
        ("components", model.components.len(), 500_000),
        ("connections", model.connections.len(), 500_000),
        ("functions", model.functions.len(), 2000),
        (
            "resources",
            model.resource_names().len().max(model.limits.len()),
            64,
        ),
    ];
    let (field, count, limit) = counts.into_iter().find(|(_, count, limit)| count > limit)?;
    let message = format!(
        "the model has {count} {field}, and the limit is {limit}; split it, or remove some"
    );
    Some(Problem {
        severity: Severity::Error,
        element: Element::Field(field),
        message,
    })
}

struct Validator<'a> {
    model: &'a Model,
    components: HashMap<&'a str, usize>,
    subsystems: HashMap<&'a str, usize>,
    /// The element that problems are reported for.
    element: Element,
    problems: Vec<Problem>,
}

impl<'a> Validator<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            model,
            components: names::index(model.components.iter().map(|c| &c.name)),
            subsystems: names::index(model.subsystems.iter().map(|s| &s.name)),
            element: Element::Field("mission_hours"),
            problems: Vec::new(),
        }
    }

    fn existing_components<'n>(
        &self,
        names: impl IntoIterator<Item = &'n String>,
    ) -> Vec<&'a Component> {
        let known = names
            .into_iter()
            .filter_map(|name| self.components.get(name.as_str()));
        known.map(|&index| &self.model.components[index]).collect()
    }

    fn report(&mut self, severity: Severity, text: &str) {
        let model = self.model;
        let message = match self.element {
            Element::Field(_) | Element::Schedule(..) => text.to_owned(),
            Element::Application => format!("application: {text}"),
            Element::Job(i) => format!("job \"{}\": {text}", model.application.jobs[i].name),
            Element::Task(job, i) => {
                format!(
                    "task \"{}\": {text}",
                    model.application.jobs[job].tasks[i].name
                )
            }
            Element::Edge(job, i) => {
                let edge = &model.application.jobs[job].edges[i];
                format!("edge \"{}\" → \"{}\": {text}", edge.from, edge.to)
            }
            Element::Component(i) => format!("component \"{}\": {text}", model.components[i].name),
            Element::Profile(i, Some(register)) => {
                let register = model.subsystems[i]
                    .profile
                    .as_ref()
                    .map_or("", |profile| &profile.registers[register].name);
                format!(
                    "register \"{register}\" of \"{}\": {text}",
                    model.subsystems[i].name
                )
            }
            Element::Subsystem(i) | Element::Profile(i, None) => {
                format!("subsystem \"{}\": {text}", model.subsystems[i].name)
            }
            Element::Connection(i) => format!("connection {}: {text}", model.connections[i]),
            Element::Group(i) => format!("group \"{}\": {text}", model.groups[i].name),
            Element::Function(i) => format!("function \"{}\": {text}", model.functions[i].name),
        };
        self.problems.push(Problem {
            severity,
            element: self.element,
            message,
        });
    }

    fn error(&mut self, text: impl AsRef<str>) {
        self.report(Severity::Error, text.as_ref());
    }

    fn warning(&mut self, text: impl AsRef<str>) {
        self.report(Severity::Warning, text.as_ref());
    }

    fn figure(&mut self, field: &str, value: impl Into<Option<f64>>, range: Range) {
        if let Some(value) = value.into()
            && let Some(refusal) = range.refusal(value)
        {
            let shown = if value != 0.0 && !(1e-6..1e15).contains(&value.abs()) {
                format!("{value:e}")
            } else {
                value.to_string()
            };
            self.error(format!("{field} is {shown}, but {refusal}"));
        }
    }

    fn position(&mut self, position: Option<(f32, f32)>) {
        if position.is_some_and(|(x, y)| !(x.abs() <= MAX_POSITION && y.abs() <= MAX_POSITION)) {
            self.error(
                "the position must lie within 1e7 of the origin; remove it to have the card laid \
                 out",
            );
        }
    }

    fn unique_name(&mut self, name: &str, is_first: bool) {
        if name.trim().is_empty() {
            self.error("the name is empty; give it one");
        } else if !is_first {
            self.error("the name is used twice; rename one of them");
        }
    }

    fn listed_once(&mut self, what: &str, names: &[String]) {
        let mut seen = HashSet::new();
        for name in names.iter().filter(|name| !seen.insert(*name)) {
            self.error(format!("{what} \"{name}\" is listed twice; keep one"));
        }
    }

    /// Suggests a known name that resembles `name`, or else returns `otherwise`.
    fn remedy<'n>(
        &self,
        name: &str,
        known: impl IntoIterator<Item = &'n str>,
        otherwise: &str,
    ) -> String {
        let suggestion = if self.problems.len() < MAX_PROBLEMS_WITH_SUGGESTIONS {
            names::suggestion(name, known)
        } else {
            None
        };
        suggestion.unwrap_or_else(|| otherwise.to_owned())
    }

    fn component(&mut self, role: &str, name: &str, kind: Kind) {
        match self
            .components
            .get(name)
            .map(|&index| self.model.components[index].kind)
        {
            Some(found) if found == kind => {}
            Some(found) => self.error(format!(
                "{role} \"{name}\" is {}; choose {}",
                found.with_article(),
                kind.with_article()
            )),
            None => {
                let known = self
                    .model
                    .components
                    .iter()
                    .filter(|c| c.kind == kind)
                    .map(|c| c.name.as_str());
                let remedy = self.remedy(name, known, "add it to the components");
                self.error(format!("unknown {role} \"{name}\"; {remedy}"));
            }
        }
    }

    /// Returns the subsystem's index if it exists and has one of the `kinds`, or else reports an
    /// error.
    fn subsystem(&mut self, field: &str, name: &str, kinds: &[Kind]) -> Option<usize> {
        let wanted = || {
            kinds
                .iter()
                .map(|kind| kind.with_article())
                .collect::<Vec<_>>()
                .join(" or ")
        };
        match self
            .subsystems
            .get(name)
            .map(|&index| (index, self.model.subsystems[index].kind))
        {
            Some((index, kind)) if kinds.contains(&kind) => return Some(index),
            Some((_, kind)) => self.error(format!(
                "{field} \"{name}\" is {}; choose {}",
                kind.with_article(),
                wanted()
            )),
            None if name.is_empty() => self.error(format!("{field} is empty; choose {}", wanted())),
            None => {
                let known = self.model.subsystems.iter().map(|s| s.name.as_str());
                let remedy = self.remedy(name, known, "add it, or name another");
                self.error(format!(
                    "{field} names the unknown subsystem \"{name}\"; {remedy}"
                ));
            }
        }
        None
    }

    fn settings(&mut self) {
        let model = self.model;
        for (field, value, range) in [
            ("mission_hours", Some(model.mission_hours), Range::Positive),
            ("target", model.target, Range::Probability),
            ("error_factor", model.error_factor, Range::AtLeastOne),
        ] {
            self.element = Element::Field(field);
            self.figure(field, value, range);
        }
        safety::settings(self);
        self.element = Element::Field("limits");
        let resources = model.resource_names();
        for (name, &limit) in &model.limits {
            self.figure(&format!("the limit on {name}"), limit, Range::NonNegative);
            if !resources.contains(name) {
                let known = resources
                    .iter()
                    .map(String::as_str)
                    .chain([super::AREA, super::POWER]);
                let remedy = self.remedy(
                    name,
                    known,
                    &format!("the resources are {}", resources.join(", ")),
                );
                self.error(format!(
                    "the limit \"{name}\" names a resource that no component uses; {remedy}"
                ));
            }
        }
        if model.subsystems.is_empty() {
            self.element = Element::Field("subsystems");
            self.error("the platform has no subsystems; add one");
        }
    }
}
