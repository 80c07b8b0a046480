//! How each study's running time grows with the problem, and how much a second thread saves.

use std::time::Instant;

use super::{Bench, lifetime, soft_errors};
use crate::analysis::Assessment;
use crate::injection::{Policy, campaign};
use crate::model::{Model, System};
use crate::search::control::JobControl;
use crate::study::{Settings, redundancy, schedule, views};
use crate::synthetic;
use crate::workloads::Workload;

fn estimate_lifetime(model: &Model) -> String {
    Assessment::new(model.clone())
        .lifetime_result()
        .map_or_else(
            |cause| cause.to_string(),
            |lifetime_result| {
                format!(
                    "{} hours from {} trials",
                    lifetime_result.life.mean_hours, lifetime_result.life.trials
                )
            },
        )
}

fn schedule(tasks: usize, processors: usize, evaluations: u64) -> String {
    let model = synthetic::application(tasks, processors, 4.0, 1);
    let settings = Settings {
        evaluations: Some(evaluations),
        ..Settings::default()
    };
    let (front, _) = schedule::STUDY.front_of(&model, settings);
    format!(
        "{}, best {:?}",
        front.verdict(),
        front.points.first().map(|best| &best.figures)
    )
}

/// Times each study at two sizes. A case runs only when it is named, so that the process's peak
/// memory belongs to that case.
fn sizes(bench: &Bench) {
    let allocate = |subsystems| {
        let system = System::of_valid(synthetic::platform(subsystems, 1))
            .expect("generated models are valid");
        redundancy::optimize(
            &system.platform,
            &system.current.allocation,
            Settings {
                best_only: true,
                ..Settings::default()
            },
            &JobControl::default(),
            None,
        )
        .verdict()
    };
    let tabulate = |registers| {
        let assessment = Assessment::new(soft_errors::profiled(registers));
        format!(
            "{} tables and charts",
            ["soft-errors", "registers", "pnr", "harden"]
                .iter()
                .filter(|name| views::item(&assessment, name, usize::MAX).is_ok())
                .count()
        )
    };
    for factor in [1, 10] {
        let studies: [(String, &dyn Fn() -> String); 4] = [
            (format!("{} subsystems", 1000 * factor), &|| {
                allocate(1000 * factor)
            }),
            (format!("{} tasks", 100 * factor), &|| {
                schedule(100 * factor, 8, 2000)
            }),
            (format!("{} cores", 16 * factor), &|| {
                estimate_lifetime(&lifetime::cores(16 * factor as u32, None))
            }),
            (format!("{} registers", 10_000 * factor), &|| {
                tabulate(10_000 * factor as u64)
            }),
        ];
        for (name, work) in studies
            .into_iter()
            .filter(|(name, _)| bench.asks_for(&format!("size: {name}")))
        {
            let start = Instant::now();
            let remark = work();
            bench.print(&format!("size: {name}"), vec![start.elapsed()], &remark);
        }
    }
}

fn threads(bench: &Bench) {
    let chip = lifetime::cores(16, Some(1_000_000));
    let decoder = Workload::Decoder
        .program(4)
        .expect("the decoder runs on four cores");
    let cases: [(&str, &(dyn Fn() -> String + Sync)); 3] = [
        ("threads: schedule search", &|| schedule(40, 4, 20_000)),
        ("threads: Monte Carlo", &|| estimate_lifetime(&chip)),
        ("threads: injection", &|| {
            format!(
                "{:?}",
                campaign(&decoder, &Policy::default().with_runs(2000))
            )
        }),
    ];
    for (name, work) in cases.into_iter().filter(|(name, _)| bench.wants(name)) {
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .expect("threads can start");
            let start = Instant::now();
            (pool.install(work), start.elapsed().as_secs_f64())
        });
        println!(
            "{name}: {:.2} s on one, {:.2} s on two, {:.2} times; the same result: {}",
            one.1,
            two.1,
            one.1 / two.1,
            one.0 == two.0
        );
    }
}

pub fn run(bench: &Bench) {
    sizes(bench);
    threads(bench);
}
