//! What the user can ask for. Keys, menus, views and tests all send these.

use std::path::PathBuf;

use super::commands::Command;
use super::edits::Edit;
use super::files::{FilePurpose, RecoveredCopy};
use super::job_requests::ProfileRequest;
use super::preferences::{DocumentChange, Preferences};
use super::selection::Selection;
use crate::formats::component_table::TableChoices;
use crate::report::parallel::Ranges;
use crate::report::schedule::InjectedFaults;
use crate::report::soft_errors::RegisterFilter;
use crate::report::soft_errors::campaign::ListedFault;

pub enum Action {
    Command(Command),
    Edit(Edit),
    Select(Selection),
    /// Selects an element and brings it into view.
    Reveal(Selection),
    /// Previews the design with this index on the front, or returns to the current design.
    Preview(Option<usize>),
    FrontAxes([usize; 2]),
    Brush(Ranges),
    Inject(InjectedFaults),
    /// Shows the chip in the heat map after this many failures.
    LifeStep(usize),
    Unpin(usize),
    Paste(String),
    Copy(String),
    /// Says why a gesture did nothing.
    Refuse(&'static str),
    Prefer(Box<dyn FnOnce(&mut Preferences)>),
    File(FileAction),
    Profile(ProfileAction),
}

pub enum FileAction {
    /// Replaces or closes the document, but asks about unsaved work first.
    AskThenReplace(DocumentChange),
    /// Replaces or closes the document without asking.
    Replace(DocumentChange),
    /// Saves the document, but asks first if another program has changed the file.
    Save {
        then: Option<DocumentChange>,
    },
    Overwrite {
        path: PathBuf,
        then: Option<DocumentChange>,
    },
    Pick(FilePurpose),
    /// Imports a table of components as the user has assigned it.
    ImportTable(PathBuf, TableChoices),
    IgnoreChangeOnDisk,
    Recover(RecoveredCopy),
    Discard(PathBuf),
}

pub enum ProfileAction {
    /// Shows the registers under this filter, at this page of the chart.
    Show(RegisterFilter, usize),
    /// Shows this register of the selected processor in the inspector.
    Inspect(usize),
    /// Offers to export the run with this upset.
    Trace(ListedFault),
    Start(Box<ProfileRequest>),
}

impl Action {
    pub fn prefer(change: impl FnOnce(&mut Preferences) + 'static) -> Self {
        Self::Prefer(Box::new(change))
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<Edit> for Action {
    fn from(edit: Edit) -> Self {
        Self::Edit(edit)
    }
}

impl From<FileAction> for Action {
    fn from(action: FileAction) -> Self {
        Self::File(action)
    }
}

impl From<ProfileRequest> for Action {
    fn from(request: ProfileRequest) -> Self {
        Self::Profile(ProfileAction::Start(Box::new(request)))
    }
}
