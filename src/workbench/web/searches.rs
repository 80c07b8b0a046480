//! Searches in a web worker, in place of `searches.rs`.

use std::sync::Arc;

use wasm_bindgen::prelude::*;

use super::job::{Job, Update};
use super::preferences::Preferences;
use super::results::Found;
use super::web::worker::{Message, Packed, Request};
use crate::browser;
use crate::formats::model_file;
use crate::model::{Model, Platform};
use crate::report::Assessment;
use crate::report::redundancy::Subject;
use crate::study::{Front, Results, Study};

/// `read` sees each answer, and whether it is the last.
fn start<T: Send + 'static>(
    context: &egui::Context,
    preferences: &Preferences,
    (model, study): (&Model, Study),
    read: impl Fn(Result<Packed, String>, bool) -> Option<T> + 'static,
) -> Job<T> {
    let request = Request {
        model: model_file::write(model),
        study,
        settings: preferences.search,
        seconds: preferences.search_seconds,
    };
    let (job, post) = Job::waiting(context, None);
    let control = job.control.clone();
    let hear = move |message: String| {
        match serde_json::from_str(&message) {
            Ok(Message::Progress(fraction)) => control.report("Searching", fraction),
            Ok(Message::Partial(packed)) => {
                read(Ok(packed), false).map(Update::Partial).into_iter().for_each(&post)
            }
            Ok(Message::Finished(answer)) => post(
                read(answer, true)
                    .map_or_else(|| Update::internal_error("its results cannot be read"), Update::Finished),
            ),
            Err(_) => post(Update::internal_error(&message)),
        }
        control.should_stop()
    };
    let hear = Closure::<dyn Fn(String) -> bool>::new(hear).into_js_value();
    browser::search(wasm_bindgen::module(), &serde_json::to_string(&request).unwrap_or_default(), hear);
    job
}

pub fn allocate(
    context: &egui::Context,
    preferences: &Preferences,
    own: Arc<Assessment>,
    current: Arc<Subject>,
) -> Job<Found> {
    start(context, preferences, (&own.model, Study::Redundancy), move |answer, is_last| {
        let (Results::Allocations(outcome), platform) =
            (answer.ok()?.unpacked(&current.platform)?, current.platform.clone())
        else {
            return None;
        };
        Some(if is_last {
            Found::finished(platform, outcome)
        } else {
            Found { platform, outcome, lifetimes: Vec::new() }
        })
    })
}

pub fn propose(
    context: &egui::Context,
    preferences: &Preferences,
    model: Arc<Model>,
    study: Study,
) -> Job<Result<Front, String>> {
    let platform = Platform::check(&model).ok().map(|(platform, _)| platform);
    start(context, preferences, (&model, study), move |answer, _| {
        match answer.map(|packed| packed.unpacked(platform.as_ref()?)) {
            Ok(Some(Results::Proposals(front))) => Some(Ok(front)),
            Ok(_) => None,
            Err(lack) => Some(Err(lack)),
        }
    })
}
