//! Tests of the wear of one core, the thermal model and the floorplanner against their references.

use rand::Rng;

use crate::analysis::Assessment;
use crate::analysis::law::Law;
use crate::analysis::lifetime::curve::{WearTable, hazard_at, hazard_index_of};
use crate::analysis::lifetime::floorplan::{BlockSpec, plan};
use crate::analysis::lifetime::thermal::ThermalModel;
use crate::analysis::lifetime::wear::{calibrated_ln_median, fitted_sigma};
use crate::formats::hotspot;
use crate::formats::testing::model;
use crate::model::lifetime::Variants;
use crate::model::{Block, FailureLaw, HOURS_PER_YEAR, Package, SubsystemId};
use crate::random::random;
use crate::testing::assert_close;

fn core(component: &str, subsystem: &str) -> Assessment {
    Assessment::new(model(&format!(
        r#"mission_hours: 87600,
        components: [(name: "C", kind: Processor,
            failure: WearOut(mttf_years: 30, at_celsius: 50), {component})],
        subsystems: [(name: "S", kind: Processor, components: ["C"], {subsystem})]"#
    )))
}

fn years(assessment: &Assessment) -> f64 {
    assessment.allocation().unwrap().figures.total.mttf_hours / HOURS_PER_YEAR
}

#[test]
fn a_core_lives_as_the_reference_table_says() {
    assert_close(
        (calibrated_ln_median(30.0, 0.5) + 0.125).exp() / HOURS_PER_YEAR,
        53.5825,
        1e-6,
    );
    for (celsius, mttf, sigma) in [
        (40, 64.0819, 0.3720),
        (50, 30.0, 0.3359),
        (60, 13.5795, 0.3480),
        (85, 1.9938, 0.4095),
        (100, 0.6614, 0.4424),
    ] {
        let assessment = core("", &format!("celsius: {celsius}"));
        let allocation = assessment.allocation().unwrap();
        let fitted = fitted_sigma(
            &|hours| allocation.hazard_of(SubsystemId(0), hours),
            years(&assessment) * HOURS_PER_YEAR,
        );
        assert!(
            (years(&assessment) - mttf).abs() < 1e-4 && (fitted - sigma).abs() < 1e-4,
            "{celsius}: {} and {fitted}",
            years(&assessment)
        );
    }
    assert!(years(&core("", "celsius: 10")) > years(&core("", "celsius: 25")));
}

#[test]
fn voltage_counts_against_the_cores_own_nominal_one() {
    let at = |volts: [f64; 2], level: &str| {
        let levels = format!(
            r#"levels: [(name: "a", volts: {}, mhz: 1), (name: "b", volts: {}, mhz: 1)]"#,
            volts[0], volts[1]
        );
        years(&core(&levels, &format!("celsius: 50, level: \"{level}\"")))
    };
    assert_close(at([2.5, 1.8], "a"), 30.0, 1e-6);
    // At 20 % more voltage, dielectric breakdown alone decides the life.
    assert_close(
        at([1.0, 1.2], "b"),
        53.5825 * 1.2_f64.powf(-(78.0 - 0.081 * 323.15)),
        1e-5,
    );
}

#[test]
fn the_alpha_power_law_gives_the_papers_variants_and_slows_the_low_one() {
    let [(fast, hungry), (slow, thrifty)] = [2.5, 1.28].map(|volts| Variants::default().at(volts));
    assert!(
        (fast - 1.25).abs() < 0.005
            && (hungry - 2.4).abs() < 0.02
            && (thrifty - 0.38).abs() < 0.01
            && slow < 0.75
    );
}

#[test]
fn spare_units_follow_their_closed_form_also_as_standby_units() {
    let units = r#"units: [(name: "ALU", share: 1, copies: 2)]"#;
    let with = |failure: &str, units: &str, strategy: &str| {
        let fields = format!(
            r#"mission_hours: 1,
            components: [(name: "C", kind: Processor, failure: {failure}, {units})],
            subsystems: [(name: "S", kind: Processor, components: ["C"],
                strategies: [{strategy}])]"#
        );
        years(&Assessment::new(model(&fields)))
    };
    assert_close(with("MttfHours(8760)", units, "Single"), 1.5, 1e-6);
    assert_close(
        with("MttfHours(8760)", units, "Standby(spares: 1)"),
        3.0,
        1e-5,
    );
    assert_close(
        with(
            "WearOut(mttf_years: 30, at_celsius: 50)",
            "",
            "Standby(spares: 2)",
        ),
        90.0,
        1e-5,
    );
}

#[test]
fn a_curve_inverts_its_law_between_whole_degrees_too() {
    let law = |celsius: f64| {
        Law::new(
            FailureLaw::Lognormal {
                median_hours: 1e6 * (-celsius / 12.0).exp(),
                sigma: 0.3 + celsius / 1e3,
            },
            1.0,
        )
    };
    let table =
        WearTable::new(move |celsius| Box::new(move |hours| law(celsius.unwrap()).hazard(hours)));
    for (celsius, level) in [(50.0, 0.7), (61.3, 1e-3), (99.6, 5.0)] {
        let curve = table.curve(Some(celsius)).unwrap();
        let hours = curve.hours_at(hazard_index_of(level));
        assert!(
            law(celsius).hazard(hours * 0.998) < level
                && level < law(celsius).hazard(hours * 1.002)
        );
        assert_close(
            hazard_at(curve.hazard_index_at(hours, 0.0, 511.0)),
            level,
            1e-9,
        );
    }
}

fn block(x_mm: f64, y_mm: f64, width_mm: f64, height_mm: f64) -> Block {
    Block {
        x_mm,
        y_mm,
        width_mm,
        height_mm,
        pinned: true,
    }
}

fn rises(package: &Package, blocks: &[Block], power_w: &[f64]) -> Vec<f64> {
    ThermalModel::new(package, blocks, |_| "")
        .unwrap()
        .celsius(power_w)
        .iter()
        .map(|celsius| celsius - package.ambient_celsius)
        .collect()
}

#[test]
fn every_reference_block_lies_between_its_two_references() {
    macro_rules! case {
        ($name:literal) => {
            [
                $name,
                case!($name, ".flp"),
                case!($name, ".ptrace"),
                case!($name, ".expected.csv"),
            ]
        };
        ($name:literal, $extension:literal) => {
            include_str!(concat!(
                "../../../../tests/cases/thermal/",
                $name,
                $extension
            ))
        };
    }
    let package = hotspot::read_package(
        case!("package", ".config"),
        Package::default(),
        &mut Vec::new(),
    )
    .unwrap();
    assert_eq!(package, Package::default());
    for [case, floorplan, trace, expected] in
        [case!("mesh2x2"), case!("mesh4x4"), case!("hetero_gaps")]
    {
        let (names, blocks): (Vec<_>, Vec<_>) = hotspot::read_floorplan(floorplan, &mut Vec::new())
            .unwrap()
            .into_iter()
            .unzip();
        let power_w: Vec<f64> = hotspot::read_power(trace, &names, &mut Vec::new())
            .unwrap()
            .into_iter()
            .flatten()
            .collect();
        let rises = rises(&package, &blocks, &power_w);
        assert_eq!(expected.lines().count(), rises.len() + 1);
        for (line, rise) in expected.lines().skip(1).zip(rises) {
            let references: Vec<f64> = line
                .split(',')
                .skip(1)
                .map(|kelvin| kelvin.parse().unwrap())
                .collect();
            assert!(
                (references[0] - 0.5..references[1] + 0.5).contains(&(318.15 + rise)),
                "{case}: {line}: {}",
                318.15 + rise
            );
        }
    }
}

#[test]
fn a_stack_of_equal_layers_is_resistances_in_series() {
    let package = Package {
        spreader_side_mm: 10.0,
        sink_side_mm: 10.0,
        ..Package::default()
    };
    let per_watt = 0.1 + (0.15e-3 / 130.0 + 2e-5 / 4.0 + 7.9e-3 / 400.0) / 1e-4;
    for rise in rises(
        &package,
        &[block(0.0, 0.0, 2.5, 10.0), block(2.5, 0.0, 7.5, 10.0)],
        &[5.0, 15.0],
    ) {
        assert_close(rise, 20.0 * per_watt, 1e-9);
    }
}

#[test]
fn energy_balances_as_every_watt_leaves_through_the_sink() {
    let blocks = [
        block(0.0, 0.0, 1.0, 3.0),
        block(4.0, 1.0, 2.0, 2.0),
        block(1.0, 5.0, 0.3, 0.3),
    ];
    let [less, more] = [0.2, 1.2].map(|convection_k_per_w| {
        rises(
            &Package {
                convection_k_per_w,
                sink_w_per_m_k: 1e6,
                ..Package::default()
            },
            &blocks,
            &[3.0, 4.0, 0.5],
        )
    });
    for (less, more) in less.iter().zip(more) {
        assert_close(more - less, 7.5, 1e-6);
    }
}

/// The references are from a separate 3-D finite-volume solve with cells of 1/8 mm. At 1, 1/2 and
/// 1/4 mm that solve gives 9.984, 9.796 and 9.725 K for the first block, so the references still
/// read about 0.1 % high.
#[test]
fn another_package_agrees_with_finite_volumes() {
    let package = Package {
        spreader_side_mm: 12.0,
        sink_side_mm: 16.0,
        sink_w_per_m_k: 150.0,
        sink_thickness_mm: 3.0,
        convection_k_per_w: 0.3,
        ..Package::default()
    };
    let solved = rises(
        &package,
        &[block(0.0, 0.0, 4.0, 5.0), block(5.0, 4.0, 3.0, 4.0)],
        &[10.0, 1.0],
    );
    assert_close(solved[0], 9.7015, 2e-3);
    assert_close(solved[1], 4.7783, 2e-3);
}

#[test]
fn floorplans_keep_areas_and_pins_and_waste_little() {
    let mut random = random(3, 0);
    for count in 1..14 {
        let mut block_specs: Vec<BlockSpec> = (0..count)
            .map(|_| BlockSpec {
                area_mm2: random.random_range(1.0..9.0),
                power_w: random.random(),
                pinned: None,
            })
            .collect();
        let area: f64 = block_specs
            .iter()
            .map(|block_spec| block_spec.area_mm2)
            .sum();
        assert!(
            Block::around(plan(&block_specs, &[(0..count).collect()]))
                .unwrap()
                .area_mm2()
                < 1.02 * area,
            "{count}"
        );
        block_specs[0].pinned = Some(block(1.0, 1.5, 1.0, block_specs[0].area_mm2));
        let blocks = plan(&block_specs, &[]);
        assert_eq!(Some(blocks[0]), block_specs[0].pinned);
        for (index, placed) in blocks.iter().enumerate() {
            assert_close(placed.area_mm2(), block_specs[index].area_mm2, 1e-3);
            assert!(blocks[..index].iter().all(|other| !other.overlaps(placed)));
        }
    }
}
