//! Runs a job in a web worker. A worker shares no memory with its page, so job requests and answers
//! travel as RON.

use std::any::type_name;
use std::cell::Cell;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_time::Instant;

use crate::browser;
use crate::search::control::{JobControl, Progress};
use crate::workbench::job::{Job, Update};
use crate::workbench::job_requests::{
    DrawCurves, JobRequest, Optimize, ProfileRequest, Sample, WriteReport,
};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const PREVIEW_INTERVAL: Duration = Duration::from_millis(700);
/// The length to which a message from the worker is cut if it cannot be read.
const MAX_ERROR_LENGTH: usize = 300;

#[derive(Serialize, Deserialize)]
enum Message<T> {
    Progress(String, f64),
    Update(Update<T>),
}

impl<T: DeserializeOwned + Send + 'static> Job<T> {
    pub fn start<R: JobRequest<Answer = T>>(
        context: &egui::Context,
        seconds: Option<f64>,
        request: R,
    ) -> Self {
        let (job, post) = Self::waiting(context, None);
        let control = job.control.clone();
        let on_message = move |message: String| {
            match ron::from_str::<Message<T>>(&message) {
                Ok(Message::Progress(stage, fraction)) => control.report(stage, fraction),
                Ok(Message::Update(update)) => post(update),
                Err(_) => post(Update::internal_error(&crate::report::shortened(
                    &message,
                    MAX_ERROR_LENGTH,
                ))),
            }
            control.should_stop()
        };
        let request = format!(
            "{}\n{}",
            type_name::<R>(),
            ron::to_string(&(seconds, request)).unwrap_or_default()
        );
        browser::start_job(
            wasm_bindgen::module(),
            &request,
            Closure::<dyn Fn(String) -> bool>::new(on_message).into_js_value(),
        );
        job
    }
}

fn post<T: Serialize>(message: Message<T>) {
    browser::post(
        &ron::to_string(&message).unwrap_or_default(),
        matches!(message, Message::Update(Update::Finished(_))),
    );
}

/// Posts the progress and asks whether the page has stopped the job, at most once in each
/// [`PROGRESS_INTERVAL`].
fn should_stop(progress: Progress) -> bool {
    thread_local! {
        /// The time of the last check, and whether the job was stopped by then.
        static LAST_CHECK: Cell<(Instant, bool)> = Cell::new((Instant::now(), false));
    }
    if LAST_CHECK.get().0.elapsed() >= PROGRESS_INTERVAL && !LAST_CHECK.get().1 {
        post::<()>(Message::Progress(
            progress.stage.into_owned(),
            progress.fraction,
        ));
        LAST_CHECK.set((Instant::now(), !browser::should_continue()));
    }
    LAST_CHECK.get().1
}

/// Runs the request and posts its answer. Returns `None` if the text is not a request of type `R`.
fn run<R: JobRequest>(request: &str) -> Option<()> {
    let (seconds, request): (_, R) = ron::from_str(request.strip_prefix(type_name::<R>())?).ok()?;
    let last_preview = Cell::new(Instant::now());
    let preview = |so_far| {
        if last_preview.get().elapsed() >= PREVIEW_INTERVAL {
            post(Message::Update(Update::Partial(so_far)));
            last_preview.set(Instant::now());
        }
    };
    post(Message::Update(Update::Finished(request.run(
        &JobControl::for_seconds(seconds).watched_by(should_stop),
        &preview,
    ))));
    Some(())
}

pub fn answer(request: &str) {
    let kinds = [
        run::<Optimize>,
        run::<Sample>,
        run::<DrawCurves>,
        run::<WriteReport>,
        run::<ProfileRequest>,
    ];
    if kinds.into_iter().find_map(|run| run(request)).is_none() {
        browser::fail("its request cannot be read");
    }
}
