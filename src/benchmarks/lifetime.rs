//! Timings of the thermal model and the lifetime estimate, and a check of the lifetime search.

use std::hint::black_box;

use super::Bench;
use crate::analysis::lifetime::thermal::ThermalModel;
use crate::analysis::{Assessment, Evaluation};
use crate::formats::examples::ALL_STUDIES;
use crate::model::{Block, Model, Package};
use crate::study::{Settings, lifetime};
use crate::synthetic;

/// Builds a model of `count` cores with a fixed total power, three quarters of which must work.
pub fn cores(count: u32, trials: Option<u32>) -> Model {
    let mut model = synthetic::wearing(synthetic::application(1, count as usize, 1.0, 1));
    model.application = Default::default();
    for component in &mut model.components {
        component.power_w *= 16.0 / f64::from(count);
    }
    model.lifetime.cores_needed = Some(count * 3 / 4);
    model.lifetime.trials = trials;
    model
}

pub fn run(bench: &Bench) {
    let block = |index: u8| Block {
        x_mm: 3.0 * f64::from(index % 4),
        y_mm: 3.0 * f64::from(index / 4),
        width_mm: 3.0,
        height_mm: 3.0,
        pinned: true,
    };
    let blocks: Vec<Block> = (0..16).map(block).collect();
    let solve = || {
        ThermalModel::new(&Package::default(), black_box(&blocks), |_| "")
            .expect("the blocks do not overlap")
    };
    bench.time("lifetime: solve a new floorplan of 16 blocks", || {
        format!("{:.1} °C", solve().celsius(&[3.0; 16])[0])
    });
    let thermal = solve();
    bench.time("lifetime: 1,000 new power vectors", || {
        format!(
            "{:.0}",
            (0..1000)
                .map(|_| thermal.celsius(black_box(&[3.0; 16]))[0])
                .sum::<f64>()
        )
    });
    let example = ALL_STUDIES.model();
    bench.time("mission: all studies, the failure and its causes", || {
        let risk = |evaluation: &Evaluation| evaluation.mission_risk().map(|risk| risk.interval());
        format!(
            "{:?}",
            Assessment::new(example.clone())
                .evaluation
                .as_ref()
                .and_then(risk)
        )
    });
    bench.time("mission: all studies, with the MTTF too", || {
        format!(
            "{:?}",
            Assessment::new(example.clone())
                .mission_result()
                .map(|mission| mission.life)
        )
    });
    let model = cores(16, Some(200_000));
    bench.time(
        "lifetime: 200,000 trials, 12 of 16 cores, all included",
        || {
            Assessment::new(model.clone())
                .lifetime_result()
                .map_or_else(
                    |cause| cause.to_string(),
                    |lifetime_result| format!("{} trials", lifetime_result.life.trials),
                )
        },
    );
    for seed in (0..5).filter(|_| bench.asks_for("findings: lifetime")) {
        let model =
            synthetic::wearing(synthetic::application(30 + 5 * seed as usize, 4, 1.5, seed));
        let (front, system) = lifetime::STUDY.front_of(&model, Settings::default());
        let passes = (0..front.points.len()).all(|point| {
            front
                .applied_to(point, &model, &system)
                .is_some_and(|applied| Assessment::new(applied).problems.is_empty())
        });
        println!(
            "{}: {} designs, all pass the checker: {passes}. {}",
            model.name,
            front.points.len(),
            front.summary.notes[0]
        );
    }
}
