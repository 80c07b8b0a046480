//! A study searches some of a design's variables and holds the others. Each study has a folder
//! here, and a line in [`STUDIES`].

mod definition;
mod export;
mod front;
mod handle;
pub mod lifetime;
mod note;
mod obstacle;
pub mod platforms;
pub mod redundancy;
mod requirements;
pub mod schedule;
mod settings;
mod summary;
pub mod system;
#[cfg(test)]
mod tests;
pub mod views;
pub mod voltage;

pub use definition::{Description, Limit, SearchContext, SearchError, Study, Target};
pub use export::{exported, exported_without_figures, record_problems};
pub use front::{Front, FrontView, NoDesign, Point, Preview};
pub use handle::{StudyInputs, StudyRef};
pub use note::{Note, NoteKind};
pub use obstacle::Obstacle;
pub use settings::{DEFAULT_EVALUATIONS, DEFAULT_SEED, Method, Settings};
pub use summary::SearchSummary;

/// Every study, in the order of menus and reports. The first is the command line's default.
pub const STUDIES: &[StudyRef] = &[
    redundancy::STUDY,
    schedule::STUDY,
    platforms::STUDY,
    lifetime::STUDY,
    voltage::STUDY,
    system::STUDY,
];
