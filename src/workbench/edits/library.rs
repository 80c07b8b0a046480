//! Edits of the component library, and attaching components and strategies to cards.

use std::sync::LazyLock;

use super::references::{change_strategies, reconcile};
use super::{Edit, EditError};

use crate::formats::{examples, model_file};
use crate::model::{Component, FailureLaw, Kind, Model, Strategy, Subsystem, names};
use crate::workbench::selection::Selection;

/// The model's components, then the starter library's that it does not have.
pub fn offered_components(model: &Model) -> impl Iterator<Item = &Component> {
    let is_new = |starter: &&Component| {
        !model
            .components
            .iter()
            .any(|known| known.name == starter.name)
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

/// One strategy of each family as (name, what it does, strategy).
pub fn strategy_templates() -> [(&'static str, &'static str, Strategy); 9] {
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
    ]
}

/// The name of `component` in the model, which gets it if it has none of that name.
fn adopt(model: &mut Model, component: &Component) -> String {
    if !model
        .components
        .iter()
        .any(|known| known.name == component.name && known.kind == component.kind)
    {
        let name = names::fresh(&component.name, |name| {
            model.components.iter().any(|known| known.name == name)
        });
        model.components.push(Component {
            name: name.clone(),
            ..component.clone()
        });
        return name;
    }
    component.name.clone()
}

/// The model's first component that `fits`, or else the starter library's.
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

/// Gives the strategy a checker whose name says that it does the job.
pub(super) fn with_checker(model: &mut Model, mut strategy: Strategy) -> Strategy {
    let job = match strategy {
        Strategy::Ecc { .. } => "decod",
        Strategy::RecoveryBlock { .. } => "test",
        _ => "vot",
    };
    if let Some((name, _)) = strategy.checker_mut() {
        *name = first_fitting(model, |component| {
            component.kind == Kind::Checker && component.name.to_lowercase().contains(job)
        });
    }
    strategy
}

#[derive(Clone, Debug, PartialEq)]
pub enum Attachment {
    Component(Box<Component>),
    /// Chooses the card's own strategy of this family if it has one.
    Strategy(Strategy),
    /// Adds one more candidate, and leaves the choice as it is.
    Candidate(Strategy),
}

impl Attachment {
    /// Why the subsystem cannot take this attachment.
    pub fn refusal(&self, subsystem: &Subsystem) -> Option<EditError> {
        let card = subsystem.name.clone();
        let card_kind = subsystem.kind;
        match self {
            Self::Component(component) => match component.kind {
                Kind::Software => (card_kind != Kind::Processor)
                    .then_some(EditError::RunsNoSoftware { card, card_kind }),
                Kind::Checker => {
                    let takes_checker = subsystem
                        .strategies
                        .iter()
                        .any(|strategy| strategy.clone().checker_mut().is_some());
                    (!takes_checker).then_some(EditError::TakesNoChecker { card })
                }
                kind => (kind != card_kind).then(|| EditError::WrongKind {
                    component: component.name.clone(),
                    kind,
                    card,
                    card_kind,
                }),
            },
            Self::Strategy(strategy) | Self::Candidate(strategy) if !strategy.suits(card_kind) => {
                Some(EditError::UnsuitedStrategy {
                    suited_kinds: strategy.suited_kinds(),
                    card,
                    card_kind,
                })
            }
            Self::Strategy(strategy) | Self::Candidate(strategy) => {
                let versions = strategy.versions()?;
                (versions > subsystem.software.len())
                    .then_some(EditError::TooFewVersions { versions, card })
            }
        }
    }
}

/// Attaches to each of the cards that can take it, and makes it their choice.
pub fn attach(cards: Vec<usize>, attachment: Attachment) -> Edit {
    let label = if matches!(attachment, Attachment::Component(_)) {
        "Attach component"
    } else {
        "Attach strategy"
    };
    Edit::new(label, move |model| {
        let refusal = |card: usize| attachment.refusal(&model.subsystems[card]);
        let takers: Vec<usize> = cards
            .iter()
            .copied()
            .filter(|&card| refusal(card).is_none())
            .collect();
        if takers.is_empty() {
            return Err(cards
                .first()
                .and_then(|&card| refusal(card))
                .unwrap_or(EditError::NoCard));
        }
        for &card in &takers {
            match &attachment {
                Attachment::Component(component) => {
                    let name = adopt(model, component);
                    attach_component(&mut model.subsystems[card], name, component.kind);
                }
                Attachment::Candidate(strategy) => {
                    let strategy = with_checker(model, strategy.clone());
                    model.subsystems[card].strategies.push(strategy);
                }
                Attachment::Strategy(strategy) => attach_strategy(model, card, strategy),
            }
        }
        Ok(Some(Selection::of_cards(cards)))
    })
}

fn attach_strategy(model: &mut Model, card: usize, template: &Strategy) {
    let is_of_family =
        |known: &&Strategy| std::mem::discriminant(*known) == std::mem::discriminant(template);
    let known = model.subsystems[card]
        .strategies
        .iter()
        .find(is_of_family)
        .cloned();
    let strategy = known
        .clone()
        .unwrap_or_else(|| with_checker(model, template.clone()));
    let subsystem = &mut model.subsystems[card];
    subsystem
        .strategies
        .extend(known.is_none().then(|| strategy.clone()));
    subsystem.chosen = subsystem.choice_under(&strategy);
}

fn attach_component(subsystem: &mut Subsystem, name: String, kind: Kind) {
    if kind == Kind::Checker {
        return change_strategies(subsystem, |strategy| {
            strategy
                .checker_mut()
                .into_iter()
                .for_each(|slot| *slot.0 = Some(name.clone()))
        });
    }
    let candidates = if kind == Kind::Software {
        &mut subsystem.software
    } else {
        &mut subsystem.components
    };
    if !candidates.contains(&name) {
        candidates.push(name.clone());
    }
    subsystem.chosen = subsystem.choice();
    if let Some(choice) = &mut subsystem.chosen {
        match kind {
            Kind::Software => choice.software.insert(0, name),
            _ => choice.components.fill(name),
        }
    }
    reconcile(subsystem);
}

pub fn add_component() -> Edit {
    Edit::new("Add component", |model| {
        let name = names::fresh("Component 1", |name| {
            model.components.iter().any(|known| known.name == name)
        });
        model.components.push(Component {
            cost: 10.0,
            ..Component::new(name, Kind::Processor, FailureLaw::Fit(100.0))
        });
        Ok(Some(Selection::Component(model.components.len() - 1)))
    })
}
