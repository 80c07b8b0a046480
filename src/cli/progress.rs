//! A progress bar on the terminal, and Ctrl-C as a request to stop.

use std::io::IsTerminal;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::search::control::JobControl;

const STEPS: f64 = 1000.0;
const REFRESH: Duration = Duration::from_millis(100);
/// The exit status that shells use for a program that SIGINT ended.
const INTERRUPTED: i32 = 130;

/// `timeout` and batch systems send one signal twice, to the program and to its process group. So a
/// signal is a second request only after this long.
const REPEAT_DELAY: Duration = Duration::from_secs(1);

/// Runs `job`. Ctrl-C or SIGTERM asks the job to stop, and a second request ends the program.
pub fn watch<T>(seconds: Option<f64>, job: impl FnOnce(&JobControl) -> T) -> T {
    let control = Arc::new(JobControl::for_seconds(seconds));
    let to_stop = control.clone();
    let mut first_request = None;
    // If the handler cannot be set, Ctrl-C simply ends the program.
    let _ = ctrlc::set_handler(move || {
        if first_request.get_or_insert_with(Instant::now).elapsed() > REPEAT_DELAY {
            std::process::exit(INTERRUPTED);
        }
        to_stop.stop();
    });
    if !std::io::stderr().is_terminal() {
        return job(&control);
    }
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let control = &control;
        scope.spawn(move || {
            let style =
                ProgressStyle::with_template("{msg} {wide_bar} {percent}% {elapsed}, Ctrl-C stops");
            let bar = ProgressBar::new(STEPS as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while finished.recv_timeout(REFRESH) == Err(mpsc::RecvTimeoutError::Timeout) {
                let progress = control.progress();
                bar.set_message(progress.stage);
                bar.set_position((progress.fraction * STEPS) as u64);
            }
            bar.finish_and_clear();
        });
        // Dropping this sender when the job returns ends the progress thread.
        let _running = running;
        job(control)
    })
}
