//! The reasons why an edit is refused.

use crate::formats::ReadError;
use crate::model::{JOB_MARK, Kind, RELEASE_MARK};

#[derive(Debug, thiserror::Error)]
pub enum EditError {
    #[error("A name cannot be empty.")]
    EmptyName,
    #[error("\"{0}\" is taken; choose another name.")]
    NameTaken(String),
    #[error("A task's name cannot have {JOB_MARK} or {RELEASE_MARK}.")]
    MarkInTaskName,
    #[error("A wire needs two different ports.")]
    WireToSamePort,
    #[error("These ports are already connected.")]
    PortsConnected,
    #[error("A function runs on a processor or an accelerator; add one first.")]
    NoHostForFunction,
    #[error("That task is no longer there.")]
    TaskGone,
    #[error("Jobs are independent. Move one of these tasks to the other's job first.")]
    EdgeBetweenJobs,
    #[error("Jobs are independent. Delete this task's edges first.")]
    TaskHasEdges,
    #[error("These tasks are already connected.")]
    TasksConnected,
    #[error("That edge would close a cycle.")]
    Cycle,
    #[error("{0} is pinned there; move or unpin it first.")]
    BlockPinned(String),
    #[error("Not moved: {0}.")]
    BreaksSchedule(String),
    #[error("A slot can only be on a processor.")]
    SlotOffProcessors,
    #[error("Nothing was changed. {place}: {reason}")]
    Cell { place: String, reason: String },
    #[error("The clipboard holds no cards ({0}).")]
    Clipboard(ReadError),
    #[error("Select a card first, or drag onto one.")]
    NoCard,
    #[error("Only a processor runs software, and {card} is {}.", card_kind.with_article())]
    RunsNoSoftware { card: String, card_kind: Kind },
    #[error("No strategy of {card} has a voter, decoder or tester.")]
    TakesNoChecker { card: String },
    #[error("{component} is {}, and {card} is {}.", kind.with_article(), card_kind.with_article())]
    WrongKind {
        component: String,
        kind: Kind,
        card: String,
        card_kind: Kind,
    },
    #[error("This strategy suits only {suited_kinds}, and {card} is {}.", card_kind.with_article())]
    UnsuitedStrategy {
        suited_kinds: String,
        card: String,
        card_kind: Kind,
    },
    #[error("This strategy needs {versions} software versions; attach them to {card} first.")]
    TooFewVersions { versions: usize, card: String },
}
