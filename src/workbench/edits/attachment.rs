//! Attaches components and strategies to cards.

use super::library::{adopt, is_starter, with_checker};
use super::references::{change_strategies, reconcile};
use super::{Edit, EditError};
use crate::model::{Component, Kind, Model, Strategy, Subsystem};
use crate::workbench::selection::Selection;

#[derive(Clone, Debug, PartialEq)]
pub enum Attachment {
    Component(Box<Component>),
    /// Chooses the card's strategy of this family, and adds this strategy if the card has none.
    Strategy(Strategy),
    /// Adds one more candidate, and leaves the choice as it is.
    Candidate(Strategy),
}

impl Attachment {
    /// Returns the reason why the subsystem cannot take this attachment, if there is one.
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

/// Adds the attachment to each of the cards that can take it.
pub fn attach(cards: Vec<usize>, attachment: Attachment) -> Edit {
    let label = if matches!(attachment, Attachment::Component(_)) {
        "Attach component"
    } else {
        "Attach strategy"
    };
    Edit::new(label, move |model| {
        let refusal = |card: usize| attachment.refusal(&model.subsystems[card]);
        let suitable_cards: Vec<usize> = cards
            .iter()
            .copied()
            .filter(|&card| refusal(card).is_none())
            .collect();
        if suitable_cards.is_empty() {
            return Err(cards
                .first()
                .and_then(|&card| refusal(card))
                .unwrap_or(EditError::NoCard));
        }
        for &card in &suitable_cards {
            match &attachment {
                Attachment::Component(component) => {
                    let name = adopt(model, component);
                    let replaced = stand_in(model, card, component);
                    let subsystem = &mut model.subsystems[card];
                    attach_component(subsystem, name, component.kind);
                    (subsystem.components).retain(|name| Some(name) != replaced.as_ref());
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

/// Returns the starter that a new card came with, if the user's own component now takes its place.
/// Left as a candidate, its made-up figures would take part in the searches.
fn stand_in(model: &Model, card: usize, own: &Component) -> Option<String> {
    let [only] = &model.subsystems[card].components[..] else {
        return None;
    };
    let part = model.component(only)?;
    (part.kind == own.kind && is_starter(part) && !is_starter(own)).then(|| only.clone())
}

fn attach_strategy(model: &mut Model, card: usize, template: &Strategy) {
    let is_of_family =
        |other: &&Strategy| std::mem::discriminant(*other) == std::mem::discriminant(template);
    let existing = model.subsystems[card]
        .strategies
        .iter()
        .find(is_of_family)
        .cloned();
    let strategy = existing.unwrap_or_else(|| {
        let strategy = with_checker(model, template.clone());
        model.subsystems[card].strategies.push(strategy.clone());
        strategy
    });
    let subsystem = &mut model.subsystems[card];
    subsystem.chosen = subsystem.choice_under(&strategy);
}

fn attach_component(subsystem: &mut Subsystem, name: String, kind: Kind) {
    if kind == Kind::Checker {
        return change_strategies(subsystem, |strategy| {
            if let Some((checker, _)) = strategy.checker_mut() {
                *checker = Some(name.clone());
            }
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
