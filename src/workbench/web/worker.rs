//! A job in a web worker. It shares no memory with its page, so errands and answers travel as RON.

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
use crate::workbench::job_requests::{JobRequest, Optimize, Profile, Sample, WriteReport};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const PREVIEW_INTERVAL: Duration = Duration::from_millis(700);

#[derive(Serialize, Deserialize)]
enum Message<T> {
    Progress(String, f64),
    Update(Update<T>),
}

impl<T: DeserializeOwned + Send + 'static> Job<T> {
    pub fn start<E: JobRequest<Answer = T>>(
        context: &egui::Context,
        seconds: Option<f64>,
        request: E,
    ) -> Self {
        let (job, post) = Self::waiting(context, None);
        let control = job.control.clone();
        let hear = move |message: String| {
            match ron::from_str::<Message<T>>(&message) {
                Ok(Message::Progress(stage, fraction)) => control.report(stage, fraction),
                Ok(Message::Update(update)) => post(update),
                Err(_) => post(Update::internal_error(&crate::report::shortened(
                    &message, 300,
                ))),
            }
            control.should_stop()
        };
        let request = format!(
            "{}\n{}",
            type_name::<E>(),
            ron::to_string(&(seconds, request)).unwrap_or_default()
        );
        browser::start_job(
            wasm_bindgen::module(),
            &request,
            Closure::<dyn Fn(String) -> bool>::new(hear).into_js_value(),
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

fn is_to_stop(progress: Progress) -> bool {
    thread_local! {
        static LAST: Cell<(Instant, bool)> = Cell::new((Instant::now(), false));
    }
    if LAST.get().0.elapsed() >= PROGRESS_INTERVAL && !LAST.get().1 {
        post::<()>(Message::Progress(
            progress.stage.into_owned(),
            progress.fraction,
        ));
        LAST.set((Instant::now(), !browser::may_go_on()));
    }
    LAST.get().1
}

/// `None` unless the request is of this kind.
fn run<E: JobRequest>(request: &str) -> Option<()> {
    let (seconds, request): (_, E) = ron::from_str(request.strip_prefix(type_name::<E>())?).ok()?;
    let shown = Cell::new(Instant::now());
    let show = |so_far| {
        if shown.get().elapsed() >= PREVIEW_INTERVAL {
            post(Message::Update(Update::Partial(so_far)));
            shown.set(Instant::now());
        }
    };
    post(Message::Update(Update::Finished(request.run(
        &JobControl::for_seconds(seconds).watched_by(is_to_stop),
        &show,
    ))));
    Some(())
}

pub fn answer(request: &str) {
    let kinds = [
        run::<Optimize>,
        run::<Sample>,
        run::<WriteReport>,
        run::<Profile>,
    ];
    if kinds.into_iter().find_map(|run| run(request)).is_none() {
        browser::fail("its request cannot be read");
    }
}
