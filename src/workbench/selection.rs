//! What the user has selected, by position in the model's lists.

use std::collections::BTreeSet;

use crate::model::{Element, Model};
use crate::report::diagram::Sheet;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Selection {
    #[default]
    Nothing,
    /// The selected subsystems, of which there is at least one.
    Cards(BTreeSet<usize>),
    /// A subsystem and one of its ports.
    Port(usize, usize),
    Wire(usize),
    Component(usize),
    Group(usize),
    /// Subsystems that fail the platform together. They are lit, and the rest is dimmed.
    CutSet(Vec<usize>),
    Function(usize),
    /// The selected tasks, of which there is at least one. Tasks and edges are numbered through all
    /// jobs.
    Tasks(BTreeSet<usize>),
    Edge(usize),
    Job(usize),
}

impl Selection {
    pub fn of_cards(cards: impl IntoIterator<Item = usize>) -> Self {
        Self::on(Sheet::Platform, cards)
    }

    pub fn on(sheet: Sheet, cards: impl IntoIterator<Item = usize>) -> Self {
        let cards = BTreeSet::from_iter(cards);
        match sheet {
            _ if cards.is_empty() => Self::Nothing,
            Sheet::Platform => Self::Cards(cards),
            Sheet::Application => Self::Tasks(cards),
        }
    }

    pub fn of_element(element: Element, model: &Model) -> Self {
        match element {
            Element::Field(_) | Element::Application | Element::Schedule(..) => Self::Nothing,
            Element::Component(index) => Self::Component(index),
            Element::Subsystem(index) | Element::Profile(index, _) => Self::of_cards([index]),
            Element::Connection(index) => Self::Wire(index),
            Element::Group(index) => Self::Group(index),
            Element::Function(index) => Self::Function(index),
            Element::Job(index) => Self::Job(index),
            Element::Task(job, task) => Self::on(
                Sheet::Application,
                [model.application.task_number(job, task)],
            ),
            Element::Edge(job, edge) => Self::Edge(model.application.edge_number(job, edge)),
        }
    }

    /// Returns the sheet that the selection is drawn on.
    pub fn sheet(&self) -> Option<Sheet> {
        match self {
            Self::Nothing | Self::Component(_) => None,
            Self::Cards(_)
            | Self::Port(..)
            | Self::Wire(_)
            | Self::Group(_)
            | Self::CutSet(_)
            | Self::Function(_) => Some(Sheet::Platform),
            Self::Tasks(_) | Self::Edge(_) | Self::Job(_) => Some(Sheet::Application),
        }
    }

    /// Returns the selected cards of either sheet: subsystems or tasks.
    pub fn drawn(&self) -> Vec<usize> {
        if let Self::Cards(cards) | Self::Tasks(cards) = self {
            cards.iter().copied().collect()
        } else {
            Vec::new()
        }
    }

    pub fn has_card_on_sheet(&self, card: usize) -> bool {
        matches!(self, Self::Cards(cards) | Self::Tasks(cards) if cards.contains(&card))
    }

    pub fn wire(&self) -> Option<usize> {
        if let Self::Wire(wire) | Self::Edge(wire) = *self {
            Some(wire)
        } else {
            None
        }
    }

    /// Returns the selected subsystems.
    pub fn cards(&self) -> Vec<usize> {
        if let Self::Cards(cards) = self {
            cards.iter().copied().collect()
        } else {
            Vec::new()
        }
    }

    pub fn has_card(&self, card: usize) -> bool {
        matches!(self, Self::Cards(cards) if cards.contains(&card))
    }

    pub fn exists_in(&self, model: &Model) -> bool {
        match *self {
            Self::Nothing => true,
            Self::Cards(ref cards) => cards.iter().all(|&card| card < model.subsystems.len()),
            Self::Port(card, port) => model
                .subsystems
                .get(card)
                .is_some_and(|subsystem| port < subsystem.ports.len()),
            Self::Wire(index) => index < model.connections.len(),
            Self::Component(index) => index < model.components.len(),
            Self::Group(index) => index < model.groups.len(),
            Self::CutSet(ref cards) => cards.iter().all(|&card| card < model.subsystems.len()),
            Self::Function(index) => index < model.functions.len(),
            Self::Tasks(ref tasks) => tasks
                .last()
                .is_some_and(|&last| last < model.application.task_count()),
            Self::Edge(index) => index < model.application.edge_count(),
            Self::Job(index) => index < model.application.jobs.len(),
        }
    }
}
