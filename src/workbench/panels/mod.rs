//! The panels around the canvas.

mod budget;
mod charts;
mod empty;
mod export;
mod floorplan;
mod gantt;
mod menus;
mod problems;
mod registers;
mod sidebar;
mod status;
mod tables;
mod toolbar;

#[cfg(test)]
pub use charts::chart_of;
pub use charts::show as charts;
pub use sidebar::{Sidebar, focus_search};
pub use status::show as status;
#[cfg(test)]
pub use tables::questions;
pub use tables::show as tables;
pub use toolbar::show as toolbar;

use super::action::Action;
use super::widgets;

const STALE_MESSAGE: &str = "Stale: the model has changed since this search. Optimize again.";

/// Draws a row of tabs and returns the tab to show: `preferred` if it is in the row, or else the
/// first tab.
fn tab_row<T: Copy + PartialEq + 'static>(
    ui: &mut egui::Ui,
    tabs: &[(T, String)],
    preferred: T,
    prefer: fn(&mut super::preferences::Preferences, T),
    actions: &mut Vec<Action>,
) -> T {
    let current = if tabs.iter().any(|tab| tab.0 == preferred) {
        preferred
    } else {
        tabs[0].0
    };
    actions.extend(
        widgets::tabs(ui, current, tabs)
            .map(|tab| Action::prefer(move |preferences| prefer(preferences, tab))),
    );
    current
}
