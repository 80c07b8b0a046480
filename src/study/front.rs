//! What a study other than redundancy found: designs as changes to the model, each with its figures.

use std::time::Duration;

use web_time::Instant;

use super::question::{EDITED, digest};
use super::{Method, Settings, Study};
use crate::model::{Model, Proposal, SavedFront};
use crate::search::control::Control;
use crate::search::{Archive, Problem, drive};

const BETWEEN_PREVIEWS: Duration = Duration::from_millis(200);

/// Sees the front as it grows. Its designs have their figures, but no change yet.
pub type Preview<'a> = Option<&'a dyn Fn(&Front)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    FailurePerHour,
    ProcessorTime,
    Length,
    DufFit,
    SdcFit,
    Cost,
    Processors,
    MttfYears,
    DieArea,
    HottestCelsius,
    UpsetFailure,
    DynamicPower,
    Pnr,
}

impl Measure {
    const ALL: &[Self] = &[
        Self::FailurePerHour,
        Self::ProcessorTime,
        Self::Length,
        Self::DufFit,
        Self::SdcFit,
        Self::Cost,
        Self::Processors,
        Self::MttfYears,
        Self::DieArea,
        Self::HottestCelsius,
        Self::UpsetFailure,
        Self::DynamicPower,
        Self::Pnr,
    ];

    /// Its key in JSON and in files, its title, and whether it spans orders of magnitude.
    fn description(self) -> (&'static str, &'static str, bool) {
        match self {
            Self::FailurePerHour => ("failure_per_hour", "Failure per hour", true),
            Self::ProcessorTime => ("processor_time_s", "Processor time (s)", false),
            Self::Length => ("length_s", "Length (s)", false),
            Self::DufFit => ("duf_fit", "DUF (FIT)", true),
            Self::SdcFit => ("sdc_fit", "SDC (FIT)", true),
            Self::Cost => ("cost", "Cost", false),
            Self::Processors => ("processors", "Processors", false),
            Self::MttfYears => ("mttf_years", "System MTTF (years)", false),
            Self::DieArea => ("area_mm2", "Die area (mm²)", false),
            Self::HottestCelsius => ("hottest_celsius", "Hottest (°C)", false),
            Self::UpsetFailure => ("soft_error_unreliability", "Soft-error failure prob.", true),
            Self::DynamicPower => ("power_w", "Dynamic power (W)", false),
            Self::Pnr => ("pnr_per_w", "System PNR (1/W)", false),
        }
    }

    pub fn key(self) -> &'static str {
        self.description().0
    }

    pub fn title(self) -> &'static str {
        self.description().1
    }

    pub fn is_logarithmic(self) -> bool {
        self.description().2
    }

    /// Whether it is counted, not measured, and so written in full.
    pub fn is_amount(self) -> bool {
        matches!(self, Self::Cost | Self::Processors)
    }

    /// The model's goal or limit for it.
    pub fn bound(self, model: &Model) -> Option<f64> {
        match self {
            Self::FailurePerHour => model.application.max_failure_per_hour,
            Self::DynamicPower => model.limits.get(crate::model::POWER).copied(),
            Self::MttfYears => model.lifetime.target_mttf_years,
            Self::DieArea => model.limits.get(crate::model::AREA).copied(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Front {
    pub study: Study,
    /// A digest of the model that was searched, before any of the designs changed it.
    pub origin: String,
    pub method: Method,
    pub seed: u64,
    /// The first is charted up, against the second.
    pub measures: Vec<Measure>,
    /// Best first.
    pub designs: Vec<Proposal>,
    pub proven_optimal: bool,
    pub stopped: bool,
    pub evaluations: u64,
    /// Which of the measures the best design is best in.
    pub goal: usize,
    /// The evaluations after which the best design improved, and its figure.
    pub convergence: Vec<(u64, f64)>,
    pub notes: Vec<String>,
    /// Set if no design meets the limits: what would have to change.
    pub shortfall: Option<String>,
}

/// At most `most` evenly spaced indices below `count`, with the first and the last.
pub fn spread(count: usize, most: usize) -> Vec<usize> {
    if count <= most {
        (0..count).collect()
    } else {
        (0..most).map(|step| step * (count - 1) / (most - 1).max(1)).collect()
    }
}

/// One line on how far a result can be trusted. The pair says whether the best design, and the whole front, are proven.
pub fn verdict(count: usize, proven: (bool, bool), stopped: bool, method: Method, seed: u64) -> String {
    let designs = format!("{count} design{}", if count == 1 { "" } else { "s" });
    let stopped = if stopped { ", stopped early" } else { "" };
    match proven {
        _ if count == 0 => format!("No design{stopped}"),
        (true, true) => format!("{designs}: the whole front, proven"),
        (true, false) => format!("{designs}: the best is proven optimal{stopped}"),
        _ => format!("{designs}: not proven optimal ({}, seed {seed}{stopped})", method.title()),
    }
}

impl Front {
    pub(super) fn new(study: Study, settings: Settings, measures: &[Measure]) -> Self {
        Self {
            study,
            origin: String::new(),
            method: if settings.method == Method::Auto { Method::Evolve } else { settings.method },
            seed: settings.seed,
            measures: measures.to_vec(),
            designs: Vec::new(),
            proven_optimal: false,
            stopped: false,
            evaluations: 0,
            goal: 0,
            convergence: Vec::new(),
            notes: Vec::new(),
            shortfall: None,
        }
    }

    pub fn empty(study: Study, settings: Settings) -> Self {
        Self::new(study, settings, &[])
    }

    pub fn verdict(&self) -> String {
        verdict(self.designs.len(), (self.proven_optimal, false), self.stopped, self.method, self.seed)
    }

    pub(super) fn note_best(&mut self, figures: &[f64]) {
        if self.convergence.last().is_none_or(|last| last.1 != figures[self.goal]) {
            self.convergence.push((self.evaluations, figures[self.goal]));
        }
    }

    /// Runs the heuristic. `figures` turns a design's objectives into this front's measures, if it belongs on the front.
    pub(super) fn search<P: Problem>(
        &mut self,
        problem: &P,
        (settings, usual_budget): (Settings, u64),
        (control, preview): (&Control, Preview),
        figures: impl Fn(&[f64]) -> Option<Vec<f64>>,
    ) -> Archive<P::Genome> {
        let (mut search, budget) = settings.heuristic(self.method, problem, usual_budget, control);
        let (before, mut shown) = (self.evaluations, None::<Instant>);
        let archive = drive(problem, search.as_mut(), budget, control, |done, archive| {
            control.report(self.method.title(), done as f64 / budget as f64);
            self.evaluations = before + done;
            archive.best_objectives().and_then(&figures).into_iter().for_each(|best| self.note_best(&best));
            if let Some(preview) = preview.filter(|_| shown.is_none_or(|at| at.elapsed() >= BETWEEN_PREVIEWS))
            {
                let all = archive.front().into_iter().filter_map(|design| figures(&design.score.objectives));
                preview(&Self {
                    designs: all.map(|figures| Proposal { figures, ..Proposal::default() }).collect(),
                    ..self.clone()
                });
                shown = Some(Instant::now());
            }
        });
        self.stopped = self.evaluations - before < budget;
        archive
    }

    /// `model` with this front attached.
    pub fn saved_in(&self, model: Model) -> Model {
        let front = SavedFront {
            study: self.study.name().to_owned(),
            method: self.method.name().to_owned(),
            seed: self.seed,
            proven_optimal: self.proven_optimal,
            model_digest: digest(&model, self.study),
            searched_digest: self.origin.clone(),
            notes: self.notes.clone(),
            measures: self.measures.iter().map(|measure| measure.key().to_owned()).collect(),
            designs: self.designs.clone(),
        };
        Model { front: Some(front), ..model }
    }

    /// The front that `model` carries.
    pub fn restored(model: &Model) -> Option<Result<Self, &'static str>> {
        let saved = model.front.as_ref()?;
        let restore = || {
            let study = Study::ALL
                .into_iter()
                .find(|study| study.name() == saved.study && *study != Study::Redundancy)?;
            let method = Method::ALL.into_iter().find(|method| method.name() == saved.method)?;
            let measure = |key: &String| Measure::ALL.iter().copied().find(|measure| measure.key() == key);
            let measures: Vec<Measure> = saved.measures.iter().map(measure).collect::<Option<_>>()?;
            let is_whole = measures.len() >= 2
                && saved.designs.iter().all(|design| design.figures.len() == measures.len());
            (is_whole && saved.model_digest == digest(model, study)).then(|| Self {
                designs: saved.designs.clone(),
                origin: saved.searched_digest.clone(),
                proven_optimal: saved.proven_optimal,
                notes: saved.notes.clone(),
                ..Self::new(study, Settings { method, seed: saved.seed, ..Settings::default() }, &measures)
            })
        };
        Some(restore().ok_or(EDITED))
    }
}
