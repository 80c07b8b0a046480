//! Searches on a thread of their own. The web build has `web/searches.rs` in its place.

use std::sync::Arc;

use super::job::Job;
use super::preferences::Preferences;
use super::results::Found;
use crate::model::Model;
use crate::report::Assessment;
use crate::report::redundancy::Subject;
use crate::study::redundancy::{Outcome, optimize};
use crate::study::{Front, Study};

pub fn allocate(
    context: &egui::Context,
    preferences: &Preferences,
    own: Arc<Assessment>,
    current: Arc<Subject>,
) -> Job<Found> {
    let settings = preferences.search;
    Job::start(context, preferences.search_seconds, move |control, post| {
        let platform = &current.platform;
        let preview = |outcome: &Outcome| {
            post(Found { platform: platform.clone(), outcome: outcome.clone(), lifetimes: Vec::new() })
        };
        let mut outcome = optimize(platform, &current.design, settings, control, Some(&preview));
        own.heat_remark().into_iter().for_each(|remark| outcome.qualify(remark));
        Found::finished(platform.clone(), outcome)
    })
}

pub fn propose(
    context: &egui::Context,
    preferences: &Preferences,
    model: Arc<Model>,
    study: Study,
) -> Job<Result<Front, String>> {
    let settings = preferences.search;
    Job::start(context, preferences.search_seconds, move |control, post| {
        study.propose(&model, settings, control, Some(&|front: &Front| post(Ok(front.clone()))))
    })
}
