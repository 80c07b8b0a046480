//! Compares the uncertainty analysis with closed forms.

use crate::analysis::redundancy::uncertainty::Uncertainty;
use crate::analysis::testing::allocation;
use crate::formats::testing::model;
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::assess;
use crate::testing::assert_close;

/// Assesses a subsystem with two candidates of equal cost, the first of which is chosen.
fn assessed(rival_fit: f64, error_factor: f64, seed: u64) -> Uncertainty {
    let allocation = allocation(&model(&format!(
        r#"mission_hours: 1000, error_factor: {error_factor},
        components: [
            (name: "A", kind: Memory, failure: Fit(1)),
            (name: "B", kind: Memory, failure: Fit({rival_fit})),
        ],
        subsystems: [(name: "S", kind: Memory, components: ["A", "B"])]"#
    )));
    assess(
        &allocation.platform,
        &allocation.allocation,
        8000,
        seed,
        &JobControl::default(),
    )
    .unwrap()
}

#[test]
fn the_interval_of_one_component_is_its_error_factor() {
    let uncertainty = assessed(2.0, 4.0, 1);
    for (found, expected) in uncertainty
        .percentiles
        .into_iter()
        .zip([0.25e-6, 1e-6, 4e-6])
    {
        assert_close(found, expected, 0.06);
    }
    assert_close(uncertainty.swings[0].low, 0.25e-6, 1e-5);
    assert_close(uncertainty.swings[0].high, 4e-6, 1e-5);
    assert_eq!(uncertainty, assessed(2.0, 4.0, 1));
    assert_ne!(uncertainty.percentiles, assessed(2.0, 4.0, 2).percentiles);
}

#[test]
fn a_design_stays_best_as_often_as_the_difference_of_two_normals_says() {
    let spread = 2_f64.sqrt() * 4_f64.ln() / 1.644_854;
    assert_close(
        assessed(2.0, 4.0, 1).stays_best,
        1.0 - libm::erfc(2_f64.ln() / spread / 2_f64.sqrt()) / 2.0,
        0.025,
    );
    assert_eq!(assessed(2.0, 1.0, 1).stays_best, 1.0);
    let beaten = assessed(0.5, 1.0, 1);
    assert!(beaten.stays_best == 0.0 && !beaten.is_best_at_nominal);
}
