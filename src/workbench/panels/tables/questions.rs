//! Sorts the tabs of the panel of details under the questions that they answer.

use super::METRICS_TAB;
use crate::study::views::TableTab;
use crate::workbench::session::Session;

pub const SUMMARY_TAB: TableTab = TableTab::Item("Summary", "summary");
/// The tabs that any study can have. They follow the tabs that are particular to the study.
const SHARED_TABS: &[TableTab] = &[
    TableTab::Designs,
    SUMMARY_TAB,
    METRICS_TAB,
    TableTab::Importance,
    TableTab::Fmeda,
    TableTab::CutSets,
    TableTab::Upgrades,
    TableTab::Compare,
    TableTab::Library,
    TableTab::Item("Tasks", "tasks"),
    TableTab::Registers,
    TableTab::Problems,
];

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    HowGood,
    Why,
    WhatIsBetter,
    When,
    HowHot,
    Inputs,
    Problems,
}

impl Question {
    pub const ALL: [Self; 7] = [
        Self::HowGood,
        Self::Why,
        Self::WhatIsBetter,
        Self::When,
        Self::HowHot,
        Self::Inputs,
        Self::Problems,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::HowGood => "How good?",
            Self::Why => "Why?",
            Self::WhatIsBetter => "What is better?",
            Self::When => "What runs when?",
            Self::HowHot => "How hot?",
            Self::Inputs => "Inputs",
            Self::Problems => "Problems",
        }
    }

    pub fn of(tab: TableTab) -> Self {
        use TableTab as T;
        match tab {
            T::Importance | T::Fmeda | T::CutSets | T::Campaign(_) | T::Item(_, "scenarios") => {
                Self::Why
            }
            T::Designs | T::Upgrades | T::Compare | T::Item(_, "harden") => Self::WhatIsBetter,
            T::Gantt | T::Item(_, "slots") => Self::When,
            T::Floorplan | T::Item(_, "cores" | "timeline") => Self::HowHot,
            T::Library | T::Registers | T::Item(_, "tasks") => Self::Inputs,
            T::Problems => Self::Problems,
            T::Reliability | T::Functions | T::Item(..) => Self::HowGood,
        }
    }
}

pub fn tabs(session: &Session) -> Vec<TableTab> {
    let own = session.study.views().table_tabs;
    let shared = SHARED_TABS.iter().filter(|tab| !own.contains(tab));
    let has_safety = session.model().has_safety();
    let is_shown = |tab: &TableTab| match tab {
        // Without groups, every subsystem is a cut set by itself.
        TableTab::CutSets => !session.model().groups.is_empty(),
        &(TableTab::Fmeda | METRICS_TAB) => has_safety,
        TableTab::Registers => session.has_registers(),
        _ => true,
    };
    let of_campaign = (session.profiling.tables.iter()).map(|&(tab, _)| TableTab::Campaign(tab));
    let all = own
        .iter()
        .copied()
        .chain(of_campaign.filter(|tab| !own.contains(tab)));
    all.chain(shared.copied()).filter(is_shown).collect()
}
