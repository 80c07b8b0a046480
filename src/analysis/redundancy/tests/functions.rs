//! Tests of the paths, delays and memory needs of functions.

use crate::analysis::testing::allocation;
use crate::formats::testing::controller;
use crate::model::{Kind, Strategy, Subsystem, SubsystemId, validate};
use crate::testing::assert_close;

#[test]
fn a_function_depends_on_its_host_its_memories_and_the_buses_between() {
    let allocation = allocation(&controller());
    let supervision = &allocation.figures.functions[2];
    let names: Vec<&str> = supervision
        .subsystems
        .iter()
        .map(|&index| allocation.name_of(index))
        .collect();
    assert_eq!(
        names,
        [
            "Safety monitor",
            "Working RAM",
            "Program flash",
            "Main bus",
            "Safety bus"
        ]
    );
    assert_eq!(supervision.connections, [2, 3, 4, 5]);
    assert_close(
        supervision.hazard,
        (45.0 + 5.0 + 900.0 + 60.0 + 15.0 + 8.0) * 1e-9 * 8000.0,
        1e-12,
    );
    let transfers = 2000.0 * 8.0 * (1.0 / 12.8e9 + 1.0 / 1.6e9) + 500.0 * (5e-9 + 2e-8);
    assert_close(
        supervision.delay_s.unwrap(),
        5000.0 * 1e-8 + 500.0 * 4e-9 + transfers,
        1e-12,
    );
    assert_eq!(supervision.unmet, ["min_reliability"]);
}

#[test]
fn a_retry_doubles_the_time_on_the_host() {
    let mut model = controller();
    let before = allocation(&model).figures.functions[0].delay_s.unwrap();
    model.subsystems[0].strategies = vec![Strategy::ReExecution { coverage: 0.9 }];
    assert_close(
        allocation(&model).figures.functions[0].delay_s.unwrap() - before,
        120_000.0 * 2.5e-9,
        1e-12,
    );
}

#[test]
fn data_and_software_must_fit_their_memory() {
    let mut model = controller();
    model.functions[1].data[0].bytes = 500_000.0;
    model.components[6].size_bytes = Some(420_000.0);
    assert_eq!(
        allocation(&model).figures.overfull_memories,
        [
            (SubsystemId(3), 550_000.0, 524_288.0),
            (SubsystemId(4), 432_000.0, 420_000.0)
        ]
    );
}

#[test]
fn only_interconnects_carry_a_path() {
    let mut model = controller();
    let bus = &model.subsystems[6];
    model.subsystems[6] = Subsystem {
        kind: Kind::Memory,
        components: vec!["Flash 4 MiB".to_owned()],
        ..bus.clone()
    };
    let problems = validate(&model);
    assert_eq!(problems.len(), 2);
    assert!(problems[0].message.starts_with(
        r#"function "Supervision": no path leads from "Safety monitor" to "Working RAM""#
    ));
}
