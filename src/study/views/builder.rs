//! Gathers the items of a report, and runs the searches and samplings that they need.

use std::cell::OnceCell;
use std::sync::Arc;

use super::items::{self, Build, MAX_PRINTED_ROWS};
use super::{Item, ItemError, Section};
use crate::analysis::Assessment;
use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::report::comparison::EvaluatedDesign;
use crate::report::{ReportItem, ReportPage, ReportSection};
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::assess;
use crate::study::{Front, FrontView, NoDesign, SearchContext, Settings, StudyRef};

pub struct ReportBuilder<'a> {
    pub assessment: Arc<Assessment>,
    pub settings: Settings,
    pub control: &'a JobControl,
    samples: u32,
    /// The default study is quick, so it is searched when an item first needs its front.
    default_front: OnceCell<Result<Front, ItemError>>,
    /// The front of any other study is reported only if the caller supplies that front.
    given_front: Option<Front>,
    uncertainty: OnceCell<Option<Uncertainty>>,
}

impl<'a> ReportBuilder<'a> {
    pub fn new(
        assessment: Arc<Assessment>,
        fronts: Vec<Front>,
        settings: Settings,
        samples: u32,
        control: &'a JobControl,
    ) -> Self {
        let (mut default, mut others): (Vec<_>, Vec<_>) = fronts
            .into_iter()
            .partition(|front| front.study == StudyRef::default());
        Self {
            assessment,
            settings,
            control,
            samples,
            default_front: default
                .pop()
                .map_or_else(OnceCell::new, |front| Ok(front).into()),
            given_front: others.pop(),
            uncertainty: OnceCell::new(),
        }
    }

    pub fn default_front(&self) -> Result<FrontView<'_>, ItemError> {
        let system = self.assessment.system()?;
        let context = SearchContext {
            system,
            settings: self.settings,
            control: self.control,
            preview: None,
        };
        let searched = self
            .default_front
            .get_or_init(|| Ok(StudyRef::default().optimize(context)?));
        let front = searched.as_ref().map_err(ItemError::clone)?;
        match &front.summary.infeasibility {
            Some(reason) => Err(NoDesign::Infeasible(reason.clone()).into()),
            None => Ok(FrontView { front, system }),
        }
    }

    pub fn given_front(&self) -> Result<FrontView<'_>, ItemError> {
        let front = self.given_front.as_ref().ok_or(ItemError::NoSavedFront)?;
        Ok(FrontView {
            front,
            system: self.assessment.system()?,
        })
    }

    pub fn uncertainty(&self) -> Result<&Uncertainty, ItemError> {
        let allocation = self.assessment.allocation_result()?;
        let sample = || {
            assess(
                &allocation.platform,
                &allocation.allocation,
                self.samples,
                self.settings.seed,
                self.control,
            )
        };
        self.uncertainty
            .get_or_init(sample)
            .as_ref()
            .ok_or(ItemError::SamplingStopped)
    }

    /// Returns the design that the report is about, labelled for marking on a front.
    pub fn marked(&self) -> [(&'static str, EvaluatedDesign); 1] {
        [(
            "This design",
            EvaluatedDesign::Whole(self.assessment.clone()),
        )]
    }

    pub fn item(&self, name: &str) -> Result<ReportItem, ItemError> {
        self.build(items::find(name)?, usize::MAX)
    }

    fn build(&self, item: &Item, max_rows: usize) -> Result<ReportItem, ItemError> {
        match item.build {
            Build::FromDesign(build) => build(&self.assessment, max_rows),
            Build::FromSearch(build) => build(self, max_rows),
        }
    }

    /// A stop leaves out what is not yet made, except in the first section.
    fn section(&self, section: &Section, is_first: bool) -> Option<ReportSection> {
        if self.control.signal().is_overdue() && !is_first && !section.is_always_shown {
            return None;
        }
        let mut items = Vec::new();
        for item in section.items {
            if self.control.signal().is_overdue() && !is_first {
                items.push(ReportItem::Statements(vec![
                    "The report was stopped before this part.".to_owned(),
                ]));
                break;
            }
            match self.build(item, MAX_PRINTED_ROWS) {
                Ok(item) => items.push(item),
                Err(reason) if section.is_always_shown => {
                    items.push(ReportItem::Statements(vec![reason.to_string()]))
                }
                Err(_) => {}
            }
        }
        // Several items may be missing for one reason.
        items.dedup();
        (!items.is_empty()).then(|| ReportSection {
            title: section.title.to_owned(),
            items,
        })
    }

    pub fn page(&self) -> ReportPage {
        self.assessment
            .compute_figures(|stage, fraction| self.control.report(stage, fraction));
        let count = items::sections().count();
        let section = |(index, section): (usize, &Section)| {
            self.control
                .report(section.title, index as f64 / count as f64);
            self.section(section, index == 0)
        };
        let sections = items::sections().enumerate().filter_map(section).collect();
        let searched = self.given_front.as_ref().or(self
            .default_front
            .get()
            .and_then(|front| front.as_ref().ok()));
        let seed = searched.map_or(self.settings.seed, |front| front.summary.seed);
        let stopped = if self.control.signal().is_raised() {
            ". It was stopped early, and is incomplete."
        } else {
            ""
        };
        ReportPage {
            title: self.assessment.model.title().to_owned(),
            subtitle: format!(
                "Reliability report by Steadycore {}, seed {seed}{stopped}",
                env!("CARGO_PKG_VERSION")
            ),
            sections,
        }
    }
}
