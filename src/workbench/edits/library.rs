//! The components and strategies that the palette offers, and adding components to a model.

use std::sync::LazyLock;

use super::Edit;
use crate::formats::{examples, model_file};
use crate::model::{Component, FailureLaw, Kind, Model, Strategy, names};
use crate::workbench::selection::Selection;

/// Returns the model's components, then the starter components whose names the model lacks.
pub fn offered_components(model: &Model) -> impl Iterator<Item = &Component> {
    let is_new = |starter: &&Component| {
        !model
            .components
            .iter()
            .any(|other| other.name == starter.name)
    };
    model
        .components
        .iter()
        .chain(starter_components().iter().filter(is_new))
}

fn starter_components() -> &'static [Component] {
    static COMPONENTS: LazyLock<Vec<Component>> = LazyLock::new(|| {
        model_file::read(examples::STARTER_LIBRARY)
            .map(|library| library.components)
            .unwrap_or_default()
    });
    &COMPONENTS
}

/// Whether the component is a starter, with the made-up figures that it came with.
pub(super) fn is_starter(component: &Component) -> bool {
    starter_components().contains(component)
}

/// Returns one strategy of each family, as (name, description, strategy).
pub fn strategy_templates() -> [(&'static str, &'static str, Strategy); 11] {
    use Strategy as S;
    [
        ("Single", "One unit, with no protection.", S::Single),
        (
            "TMR",
            "Three units and a voter; two must work.",
            S::Tmr {
                voter: None,
                checker_copies: None,
            },
        ),
        (
            "k of n",
            "n units and a voter; k must work.",
            S::KOutOfN {
                k: 3,
                n: 5,
                voter: None,
                checker_copies: None,
            },
        ),
        (
            "Parallel",
            "Several active units; one must work.",
            S::Parallel {
                min: 2,
                max: 3,
                mix: false,
            },
        ),
        (
            "Standby",
            "Spares that are switched in on a failure, at first with a success of 0.99.",
            S::Standby {
                active: 1,
                spares: 1,
                switch_success: 0.99,
                dormancy: 0.0,
            },
        ),
        (
            "ECC",
            "Check bits that correct errors in each word of a memory.",
            S::Ecc {
                data_bits: 32,
                check_bits: 7,
                corrects: 1,
                words: 65_536,
                decoder: None,
                checker_copies: None,
            },
        ),
        (
            "Recovery block",
            "Software versions tried in turn until one passes a test.",
            S::RecoveryBlock {
                versions: 2,
                processors: 2,
                tester: None,
                checker_copies: None,
            },
        ),
        (
            "N-version",
            "Different software on each processor, and a voter.",
            S::NVersion {
                k: 2,
                n: 3,
                voter: None,
                checker_copies: None,
            },
        ),
        (
            "Re-execution",
            "A retry after a detected transient fault.",
            S::ReExecution { coverage: 0.99 },
        ),
        (
            "Lockstep",
            "Two units and a comparator; a mismatch stops both. Its coverage is 0.99 at first.",
            S::Lockstep {
                coverage: 0.99,
                comparator: None,
                checker_copies: None,
            },
        ),
        (
            "Parity",
            "One check bit for each word, which shows an error. Its coverage is 0.6 at first.",
            S::Parity {
                data_bits: 8,
                coverage: 0.6,
                checker: None,
                checker_copies: None,
            },
        ),
    ]
}

/// Adds `component` to the model unless the model has a component of that name and kind. Returns
/// its name in the model.
pub(super) fn adopt(model: &mut Model, component: &Component) -> String {
    if !model
        .components
        .iter()
        .any(|other| other.name == component.name && other.kind == component.kind)
    {
        let name = names::fresh(&component.name, |name| {
            model.components.iter().any(|other| other.name == name)
        });
        model.components.push(Component {
            name: name.clone(),
            ..component.clone()
        });
        return name;
    }
    component.name.clone()
}

/// Returns the name of the model's first component that `fits`. If none does, the first fitting
/// starter component is added to the model.
fn first_fitting(model: &mut Model, fits: impl Fn(&Component) -> bool) -> Option<String> {
    let component = model
        .components
        .iter()
        .chain(starter_components())
        .find(|component| fits(component))?
        .clone();
    Some(adopt(model, &component))
}

pub(super) fn default_component(model: &mut Model, kind: Kind) -> Option<String> {
    first_fitting(model, |component| component.kind == kind)
}

/// Gives the strategy a checker whose name marks it as the kind that the strategy needs, such as a
/// voter.
pub(super) fn with_checker(model: &mut Model, mut strategy: Strategy) -> Strategy {
    let name_part = match strategy {
        Strategy::Ecc { .. } => "decod",
        Strategy::RecoveryBlock { .. } => "test",
        Strategy::Lockstep { .. } => "compar",
        Strategy::Parity { .. } => "parity",
        _ => "vot",
    };
    if let Some((name, _)) = strategy.checker_mut() {
        *name = first_fitting(model, |component| {
            component.kind == Kind::Checker && component.name.to_lowercase().contains(name_part)
        });
    }
    strategy
}

pub fn add_component() -> Edit {
    Edit::new("Add component", |model| {
        let name = names::fresh("Component 1", |name| {
            model.components.iter().any(|other| other.name == name)
        });
        model.components.push(Component {
            cost: 10.0,
            ..Component::new(name, Kind::Processor, FailureLaw::Fit(100.0))
        });
        Ok(Some(Selection::Component(model.components.len() - 1)))
    })
}
