//! The tables, charts and lists that the views have built. The first type of each memo names all
//! the inputs that its value depends on.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::Assessment;
use crate::analysis::mission::{MissionFigures, MissionUpgrade};
use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::analysis::redundancy::{CutSet, EvaluatedAllocation};
use crate::analysis::schedule::CheckedSchedule;
use crate::probability::Probability;

use crate::model::{Application, FailureLaw, Model, Platform, SecondRoutes};
use crate::report::ReportItem;
use crate::report::chart::Chart;
use crate::report::comparison::EvaluatedDesign;
use crate::report::parallel::{ParallelChart, Ranges};
use crate::report::schedule::InjectedFaults;
use crate::report::soft_errors::{RegisterFilter, RegisterIndex};
use crate::report::table::Table;
use crate::study::views::{self, ItemError, StatusFigure};
use crate::study::{Obstacle, StudyInputs, StudyRef};
use crate::workbench::job_requests::{SearchOutput, WorkloadComparison};
use crate::workbench::memo::{Identity, Memo, identity};

type OfModel = Identity<Model>;
type OfDesign = Identity<Assessment>;
type OfAllocation = Identity<EvaluatedAllocation>;
type OfMission = Identity<MissionFigures>;
type OfSearch = Identity<SearchOutput>;
/// The axes of the front, and the ranges that are wanted.
type OfFrontView = (Option<[usize; 2]>, Ranges);
type OfRegisters = (OfDesign, RegisterFilter);
type OfFaults = (Identity<CheckedSchedule>, InjectedFaults);
/// The current, previewed and pinned designs, with their names.
pub type OfCompared = Vec<(String, DesignKey)>;

#[derive(PartialEq)]
pub enum DesignKey {
    Allocation(OfAllocation),
    Whole(OfDesign),
}

impl From<&EvaluatedDesign> for DesignKey {
    fn from(design: &EvaluatedDesign) -> Self {
        match design {
            EvaluatedDesign::Allocation(allocation) => Self::Allocation(identity(allocation)),
            EvaluatedDesign::Whole(assessment) => Self::Whole(identity(assessment)),
        }
    }
}

/// A report item in the form that the panels draw.
#[derive(Clone)]
pub enum ShownItem {
    Table(Arc<Table>),
    Chart(Arc<Chart>),
    /// The panels draw only tables and charts.
    Other,
}

type ItemMemo = Memo<OfDesign, Result<ShownItem, ItemError>>;

#[derive(Default)]
pub struct Caches {
    pub shown_in_full: Memo<(OfDesign, OfAllocation), Assessment>,
    pub study_inputs: Memo<(OfDesign, StudyRef), Option<StudyInputs>>,
    obstacles: RefCell<BTreeMap<StudyRef, Memo<OfDesign, Vec<Obstacle>>>>,
    pub mission: Memo<DesignKey, Option<Arc<MissionFigures>>>,
    pub study_status: Memo<(OfDesign, OfAllocation, StudyRef), Vec<StatusFigure>>,
    pub causes_chart: Memo<OfMission, Chart>,
    /// One memo for each report item, by the item's name.
    items: RefCell<HashMap<&'static str, ItemMemo>>,

    /// The flag in the key says whether the search is stale.
    pub front_table: Memo<(OfSearch, bool), Table>,
    pub front_chart: Memo<(OfSearch, OfFrontView, OfCompared), Chart>,
    pub parallel_chart: Memo<OfSearch, ParallelChart>,
    pub mttf_chart: Memo<(OfSearch, OfCompared), Chart>,
    pub convergence_chart: Memo<OfSearch, Chart>,
    pub comparison_table: Memo<OfCompared, Table>,
    pub cost_span: Memo<Identity<Platform>, (f64, f64)>,

    pub subsystems_table: Memo<(OfAllocation, OfDesign), Table>,
    pub fmeda_table: Memo<OfAllocation, Table>,
    pub modes_table: Memo<OfModel, Table>,
    pub functions_table: Memo<OfAllocation, Table>,
    pub second_routes: Memo<OfDesign, Option<SecondRoutes>>,
    pub group_probabilities: Memo<OfAllocation, Vec<Option<Probability>>>,
    pub cut_sets: Memo<OfAllocation, Vec<CutSet>>,
    pub cut_set_table: Memo<OfAllocation, Table>,
    /// The number in the key is the group's index.
    pub group_cards: Memo<(OfDesign, usize), Vec<usize>>,
    pub importance_table: Memo<OfMission, Table>,
    pub upgrades: Memo<OfDesign, Vec<MissionUpgrade>>,
    pub upgrades_table: Memo<OfDesign, Table>,
    /// The list in the key holds the selected subsystems.
    pub survival_chart: Memo<(OfCompared, Vec<usize>), Option<Arc<Chart>>>,
    pub tornado: Memo<Identity<Uncertainty>, Chart>,
    pub uncertainty_notes: Memo<Identity<Uncertainty>, String>,
    pub is_sampling_fresh: Memo<[OfAllocation; 2], bool>,

    pub gantt_chart: Memo<OfFaults, Chart>,
    pub fault_narrative: Memo<OfFaults, (String, bool)>,

    /// The number in the key is how many failures the chip has had.
    pub heat_map: Memo<(OfDesign, usize), Chart>,
    /// The number in the key is how many failures the chip has had.
    pub failure_narrative: Memo<(OfDesign, usize), String>,
    pub lifetime_survival_chart: Memo<OfCompared, Chart>,

    pub registers: Memo<OfRegisters, Vec<RegisterIndex>>,
    pub registers_table: Memo<OfRegisters, Table>,
    pub registers_chart: Memo<(OfRegisters, Range<usize>), Chart>,
    pub workloads_chart: Memo<Identity<WorkloadComparison>, Chart>,

    pub library_table: Memo<OfModel, Table>,
    pub application_settings: Memo<OfModel, Application>,
    pub resource_names: Memo<OfModel, Vec<String>>,
    pub limited_resources: Memo<OfModel, Vec<String>>,
    pub computing_components: Memo<OfModel, Vec<String>>,
    /// The number in the key is the component's index.
    pub component_users: Memo<(OfModel, usize), Vec<usize>>,
    /// The number in the key is the mission time.
    pub law_curve: Memo<(Vec<FailureLaw>, f64), Chart>,
}

impl Caches {
    pub fn obstacles(&self, assessment: &Arc<Assessment>, study: StudyRef) -> Arc<Vec<Obstacle>> {
        let mut memos = self.obstacles.borrow_mut();
        let memo = memos.entry(study).or_default();
        memo.get(identity(assessment), || study.obstacles(assessment))
    }

    pub fn item(
        &self,
        assessment: &Arc<Assessment>,
        name: &'static str,
    ) -> Result<ShownItem, ItemError> {
        let build = || {
            Ok(match views::item(assessment, name, usize::MAX)? {
                ReportItem::Table(table) => ShownItem::Table(Arc::new(table)),
                ReportItem::Chart(chart) => ShownItem::Chart(Arc::new(chart)),
                _ => ShownItem::Other,
            })
        };
        let mut items = self.items.borrow_mut();
        Result::clone(
            &items
                .entry(name)
                .or_default()
                .get(identity(assessment), build),
        )
    }
}
