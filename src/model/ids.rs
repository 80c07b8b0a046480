//! Typed positions in the lists of a checked model, so that one kind cannot be passed for another.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::Component;
use super::platform::{CheckedComponent, StrategyCandidate};

macro_rules! id {
    ($(#[$about:meta])* $name:ident $(, indexing $(for $any:ident:)? [$list:ty])*) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub usize);

        $(impl$(<$any>)? Index<$name> for $list {
            type Output = <Self as Index<usize>>::Output;

            #[inline]
            fn index(&self, id: $name) -> &Self::Output {
                &self[id.0]
            }
        }

        impl$(<$any>)? IndexMut<$name> for $list {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut Self::Output {
                &mut self[id.0]
            }
        })*
    };
}

id! {
    /// A subsystem of the platform. It indexes any list that has one entry for each subsystem.
    SubsystemId, indexing for T: [Vec<T>], indexing for T: [[T]]
}

/// Pairs each entry of a per-subsystem list with the id of its subsystem.
#[inline]
pub fn with_ids<I: IntoIterator>(entries: I) -> impl Iterator<Item = (SubsystemId, I::Item)> {
    let numbered = entries.into_iter().enumerate();
    numbered.map(|(index, entry)| (SubsystemId(index), entry))
}

id! {
    /// A component of the library.
    ComponentId, indexing [Vec<Component>], indexing [Vec<CheckedComponent>]
}

id! {
    /// One of a subsystem's candidate strategies.
    StrategyId, indexing [Vec<StrategyCandidate>]
}

id! {
    /// One of the voltage levels that a subsystem's candidate components offer.
    LevelId
}
