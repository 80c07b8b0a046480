//! A search in a web worker, and the messages between it and the page. Fronts travel as model files.

use std::cell::Cell;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use web_time::Instant;

use crate::browser;
use crate::formats::model_file;
use crate::model::{Model, Platform};
use crate::report::Assessment;
use crate::search::control::{Control, Progress};
use crate::study::redundancy::{Outcome, optimize};
use crate::study::{Front, Results, Settings, Study};

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);
const BETWEEN_PREVIEWS: Duration = Duration::from_millis(700);

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub model: String,
    pub study: Study,
    pub settings: Settings,
    pub seconds: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub enum Message {
    Progress(f64),
    Partial(Packed),
    Finished(Result<Packed, String>),
}

/// Results, with what a saved file leaves out.
#[derive(Serialize, Deserialize)]
pub struct Packed {
    carrier: String,
    rest: (bool, u64, Vec<(u64, f64)>, Option<String>),
    goal: usize,
}

impl Packed {
    fn of_outcome(own: &Outcome, model: &Model, platform: &Platform) -> Self {
        let rest = (own.stopped, own.evaluations, own.convergence.clone(), own.shortfall.clone());
        Self { carrier: model_file::write(&own.saved_in(model.clone(), platform)), rest, goal: 0 }
    }

    fn of_front(own: &Front, model: &Model) -> Self {
        let rest = (own.stopped, own.evaluations, own.convergence.clone(), own.shortfall.clone());
        Self { carrier: model_file::write(&own.saved_in(model.clone())), rest, goal: own.goal }
    }

    pub fn unpacked(self, platform: &Platform) -> Option<Results> {
        let mut results = Results::restored(&model_file::read(&self.carrier).ok()?, platform)?.ok()?;
        match &mut results {
            Results::Allocations(own) => {
                (own.stopped, own.evaluations, own.convergence, own.shortfall) = self.rest
            }
            Results::Proposals(own) => {
                ((own.stopped, own.evaluations, own.convergence, own.shortfall), own.goal) =
                    (self.rest, self.goal)
            }
        }
        Some(results)
    }
}

fn post(message: &Message) {
    browser::post(
        &serde_json::to_string(message).unwrap_or_default(),
        matches!(message, Message::Finished(_)),
    );
}

fn is_to_stop(progress: Progress) -> bool {
    thread_local! {
        static LAST: Cell<(Instant, bool)> = Cell::new((Instant::now(), false));
    }
    if LAST.get().0.elapsed() >= BETWEEN_REPORTS && !LAST.get().1 {
        post(&Message::Progress(progress.fraction));
        LAST.set((Instant::now(), !browser::may_go_on()));
    }
    LAST.get().1
}

fn search(request: &str) -> Result<Packed, String> {
    let Request { model, study, settings, seconds } =
        serde_json::from_str(request).map_err(|error| error.to_string())?;
    let mut model = model_file::read(&model).map_err(|error| error.to_string())?;
    model.forget_records();
    let (control, shown) = (&Control::for_seconds(seconds).watched_by(is_to_stop), Cell::new(Instant::now()));
    let show = |pack: &dyn Fn() -> Packed| {
        if shown.get().elapsed() >= BETWEEN_PREVIEWS {
            post(&Message::Partial(pack()));
            shown.set(Instant::now());
        }
    };
    if study != Study::Redundancy {
        let front = study.propose(
            &model,
            settings,
            control,
            Some(&|front: &Front| show(&|| Packed::of_front(front, &model))),
        )?;
        return Ok(Packed::of_front(&front, &model));
    }
    let own = Assessment::new(model.clone());
    let current = own.subject.as_ref().ok_or("the platform has errors")?;
    let pack = |outcome: &Outcome| Packed::of_outcome(outcome, &model, &current.platform);
    let mut outcome = optimize(
        &current.platform,
        &current.design,
        settings,
        control,
        Some(&|outcome: &Outcome| show(&|| pack(outcome))),
    );
    own.heat_remark().into_iter().for_each(|remark| outcome.qualify(remark));
    Ok(pack(&outcome))
}

pub fn answer(request: &str) {
    post(&Message::Finished(search(request)));
}
