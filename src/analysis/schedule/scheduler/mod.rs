//! The list scheduler, which turns a mapping of tasks into a schedule. The schedule search calls it
//! for each candidate, and the lifetime analysis calls it after each failure of a core.

mod builder;
mod built;
mod draft;
mod exhaustive;
mod gene;
mod genome;
mod greedy;
mod layout;
mod mapping;
pub mod protection;
mod reading;
mod rebuilder;
mod sharing;
mod timeline;

pub use built::BuiltSchedule;
pub use draft::build;
pub use gene::{Entry, Gene, MAX_ENTRIES};
pub use genome::{Genome, Offset};
pub use greedy::earliest_finish;
pub use mapping::{Effort, TaskMapping};
pub use reading::genome_of;
pub use rebuilder::Rebuilder;
pub(super) use sharing::{Sharing, sort_by_time};
