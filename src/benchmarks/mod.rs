//! Timings of the engine and the workbench. docs/performance.md has the current figures.

mod growth;
mod lifetime;
mod redundancy;
mod scale;
mod schedule;
mod searches;
mod seeds;
mod soft_errors;
#[cfg(feature = "workbench")]
mod workbench;

use std::time::{Duration, Instant};

const MIN_RUNS: usize = 3;
const TIME_PER_BENCHMARK: Duration = Duration::from_secs(1);

pub(crate) struct Bench<'a> {
    filter: &'a str,
}

impl Bench<'_> {
    pub(crate) fn wants(&self, name: &str) -> bool {
        name.contains(self.filter)
    }

    /// Returns whether the filter is the start of `name`. Experiments that take minutes run only
    /// when they are named in this way.
    fn asks_for(&self, name: &str) -> bool {
        !self.filter.is_empty() && name.starts_with(self.filter)
    }

    /// Repeats `work` and prints its times, with what its last run returned.
    pub(crate) fn time(&self, name: &str, mut work: impl FnMut() -> String) {
        if !self.wants(name) {
            return;
        }
        let began = Instant::now();
        let mut times = Vec::new();
        let mut remark = String::new();
        while times.len() < MIN_RUNS || began.elapsed() < TIME_PER_BENCHMARK {
            let start = Instant::now();
            remark = std::hint::black_box(work());
            times.push(start.elapsed());
        }
        self.print(name, times, &remark);
    }

    pub(crate) fn print(&self, name: &str, mut times: Vec<Duration>, remark: &str) {
        times.sort();
        let [median, percentile_95] = [50, 95].map(|percent| times[times.len() * percent / 100]);
        println!("{name:<52} median {median:>10.3?}  95 % {percentile_95:>10.3?}  {remark}");
    }
}

/// Runs the benchmarks whose name contains `filter`.
pub fn run(filter: &str) {
    let bench = Bench { filter };
    redundancy::run(&bench);
    schedule::run(&bench);
    lifetime::run(&bench);
    soft_errors::run(&bench);
    growth::run(&bench);
    scale::run(&bench);
    searches::run(&bench);
    seeds::run(&bench);
    #[cfg(feature = "workbench")]
    workbench::run(&bench);
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    for line in status.lines() {
        if let Some(peak) = line.strip_prefix("VmHWM:") {
            println!("peak of memory: {}", peak.trim());
        }
    }
}
