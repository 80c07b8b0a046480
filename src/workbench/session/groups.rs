//! What the views show of the groups.

use std::sync::Arc;

use super::Session;
use crate::analysis::redundancy::{CutSet, cut_sets, group_probabilities};
use crate::model::SecondRoutes;
use crate::probability::Probability;
use crate::report::diagram::Frame;
use crate::workbench::memo::identity;
use crate::workbench::selection::Selection;

impl Session {
    /// The second routes that the document's wires give, and that it does not credit yet.
    pub fn second_routes(&self) -> Arc<Option<SecondRoutes>> {
        self.caches
            .second_routes
            .get(identity(&self.assessment), || {
                self.current().and_then(|_| self.model().second_routes())
            })
    }

    pub fn selected_frame(&self) -> Option<&Frame> {
        let mut frames = self.scene.diagram.frames.iter();
        frames.find(|frame| *self.selection() == Selection::Group(frame.group))
    }

    pub fn group_probabilities(&self) -> Arc<Vec<Option<Probability>>> {
        let of_shown = |shown| {
            self.caches
                .group_probabilities
                .get(identity(shown), || group_probabilities(shown))
        };
        self.shown().map(of_shown).unwrap_or_default()
    }

    pub fn cut_sets(&self) -> Arc<Vec<CutSet>> {
        let of_shown = |shown| {
            self.caches
                .cut_sets
                .get(identity(shown), || cut_sets(shown))
        };
        self.shown().map(of_shown).unwrap_or_default()
    }

    /// The cards in a group at any depth, and the interconnects between them if it is connected.
    pub fn group_cards(&self, group: usize) -> Arc<Vec<usize>> {
        self.caches
            .group_cards
            .get((identity(&self.assessment), group), || {
                let (mut cards, _) = self.model().group_contents().swap_remove(group);
                let checked = self
                    .current()
                    .and_then(|current| current.platform.groups.as_ref());
                cards.extend(
                    checked
                        .iter()
                        .flat_map(|groups| &groups.list[group].relays)
                        .map(|id| id.0),
                );
                cards
            })
    }
}
