//! Work in the background, which can be watched and stopped. In a browser, `web/worker.rs` starts
//! the jobs.

use std::sync::{Arc, Mutex, PoisonError};

use super::job_requests::JobError;
use crate::panics::catch_panic;
use crate::search::control::JobControl;

#[derive(serde::Serialize, serde::Deserialize)]
pub enum Update<T> {
    Partial(T),
    Finished(T),
    Failed(JobError),
}

impl<T> Update<T> {
    pub fn internal_error(cause: &str) -> Self {
        Self::Failed(JobError::verbatim(format!(
            "An internal error ended the job: {cause}. Your model is unchanged."
        )))
    }
}

pub struct Job<T> {
    pub control: Arc<JobControl>,
    /// Only the newest update matters.
    update: Arc<Mutex<Option<Update<T>>>>,
    has_ended: bool,
}

impl<T: Send + 'static> Job<T> {
    #[cfg(not(target_arch = "wasm32"))]
    pub fn start(
        context: &egui::Context,
        seconds: Option<f64>,
        request: impl super::job_requests::JobRequest<Answer = T>,
    ) -> Self {
        Self::on_a_thread(context, seconds, |control, post| request.run(control, post))
    }

    /// Runs `work` on a new thread. `work` may pass partial results to its second argument.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn on_a_thread(
        context: &egui::Context,
        seconds: Option<f64>,
        work: impl FnOnce(&JobControl, &dyn Fn(T)) -> T + Send + 'static,
    ) -> Self {
        let (job, post) = Self::waiting(context, seconds);
        let control = job.control.clone();
        let post_failure = post.clone();
        let run = move || {
            let ended = catch_panic(|| work(&control, &|partial| post(Update::Partial(partial))));
            post(ended.map_or_else(
                |cause| Update::internal_error(&cause.to_string()),
                Update::Finished,
            ));
        };
        if let Err(error) = std::thread::Builder::new().spawn(run) {
            post_failure(Update::Failed(JobError::verbatim(format!(
                "The job cannot start: {error}."
            ))));
        }
        job
    }

    /// Returns a job that no work is attached to yet, and the function that posts its updates.
    pub fn waiting(
        context: &egui::Context,
        seconds: Option<f64>,
    ) -> (Self, impl Fn(Update<T>) + Clone + use<T>) {
        let job = Self {
            control: Arc::new(JobControl::for_seconds(seconds)),
            update: Arc::default(),
            has_ended: false,
        };
        let slot = job.update.clone();
        let context = context.clone();
        let post = move |update| {
            let is_last = !matches!(update, Update::Partial(_));
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(update);
            if is_last {
                context.request_repaint();
            }
        };
        (job, post)
    }

    /// Takes the newest update. After the job's last update, `slot` is empty.
    pub fn poll(slot: &mut Option<Self>) -> Option<Update<T>> {
        let update = slot
            .as_ref()?
            .update
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()?;
        if let Some(mut job) = slot.take_if(|_| !matches!(update, Update::Partial(_))) {
            job.has_ended = true;
        }
        Some(update)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        // A finished job's results keep its signal, and a stop would make their later figures rough.
        if !self.has_ended {
            self.control.stop();
        }
    }
}

#[test]
fn only_a_job_that_is_dropped_before_its_end_is_stopped() {
    for ends in [false, true] {
        let (job, post) = Job::waiting(&egui::Context::default(), None);
        let control = job.control.clone();
        post(if ends {
            Update::Finished(())
        } else {
            Update::Partial(())
        });
        assert!(Job::poll(&mut Some(job)).is_some());
        assert_eq!(control.should_stop(), !ends);
    }
}

#[test]
fn a_panic_in_a_job_becomes_a_message() {
    let mut job = Some(Job::<()>::on_a_thread(
        &egui::Context::default(),
        None,
        |_, _| panic!("out of range"),
    ));
    let update = std::iter::repeat_with(|| Job::poll(&mut job))
        .flatten()
        .next();
    assert!(
        matches!(update, Some(Update::Failed(error)) if error.message.contains("out of range"))
            && job.is_none()
    );
}
