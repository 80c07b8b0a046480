//! Tests of number formats, tables, charts and the automatic layout.

use super::chart::{Axis, Mark};
use super::diagram::Sheet;
use super::numbers;
use super::table::{Cell, Table};
use crate::analysis::soft_error::Pnr;
use crate::formats::examples::{ALL_STUDIES, FYFFE, SAFETY_CONTROLLER, SIX_SUBSYSTEMS};
use crate::model::{Connection, Kind, Model, Subsystem};
use crate::probability::Probability;
use crate::testing::assert_close;

#[test]
fn nothing_below_one_prints_as_one() {
    let written = |fails: f64| {
        numbers::reliability(Probability {
            works: 1.0 - fails,
            fails,
        })
    };
    assert_eq!(
        [0.0269146302, 1.23e-9, 1e-20, 0.0].map(written),
        ["0.973085", "0.9999999988", "1 - 1.000e-20", "1"]
    );
    assert_eq!(
        [
            numbers::probability(0.999_999),
            numbers::figure(0.999_999),
            numbers::percent(0.999_99)
        ],
        ["9.999e-1", "0.9999", "99.9 %"]
    );
    assert_eq!(numbers::figure(f64::INFINITY), "∞");
}

#[test]
fn ticks_are_round_on_both_kinds_of_axis() {
    let labels = |axis: Axis, low, high| {
        axis.ticks(low, high, 6)
            .iter()
            .map(|&t| axis.tick_label(t))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        labels(Axis::linear(""), -0.05, 1.05),
        ["0", "0.2", "0.4", "0.6", "0.8", "1"]
    );
    assert_eq!(
        labels(
            Axis {
                log: true,
                ..Axis::default()
            },
            -20.5,
            -2.0
        ),
        ["1e-20", "1e-15", "1e-10", "1e-5"]
    );
    assert_eq!(
        labels(
            Axis {
                log: true,
                ..Axis::default()
            },
            -2.1,
            -0.9
        ),
        ["0.01", "0.02", "0.05", "0.1"]
    );
}

#[test]
fn laid_out_cards_do_not_overlap_and_a_twelve_port_bus_has_no_crossing() {
    let mut bus = Model {
        subsystems: vec![Subsystem::new("Bus", Kind::Interconnect)],
        ..Model::default()
    };
    for index in 0..12 {
        let name = format!("S{index}");
        let kind = [Kind::Memory, Kind::Processor][index % 2];
        bus.subsystems[0].ports.push(name.clone());
        bus.subsystems.push(Subsystem {
            ports: vec!["bus".into()],
            ..Subsystem::new(&name, kind)
        });
        bus.connections.push(Connection {
            from: (name.clone(), "bus".into()),
            to: ("Bus".into(), name),
            via: Vec::new(),
        });
    }
    for model in [
        SIX_SUBSYSTEMS.model(),
        FYFFE.model(),
        SAFETY_CONTROLLER.model(),
        bus.clone(),
    ] {
        let cards = Sheet::Platform.diagram(&model).cards;
        for (i, a) in cards.iter().enumerate() {
            let is_apart = |b: &super::diagram::Card| {
                (0..2).any(|k| {
                    a.corner[k] + a.size[k] < b.corner[k] || b.corner[k] + b.size[k] < a.corner[k]
                })
            };
            assert!(cards[i + 1..].iter().all(is_apart), "{}", model.name);
        }
    }
    let wires = Sheet::Platform.diagram(&bus).wires;
    let ends = || wires.iter().map(|wire| wire.ports.map(|port| port.at));
    for (a, b) in ends().flat_map(|a| ends().map(move |b| (a, b))) {
        if a[1][1] == b[1][1] && a[0][0] < b[0][0] {
            assert!(a[1][0] + 40.0 < b[1][0]);
        }
    }
}

#[test]
fn new_processors_join_the_row_of_the_drawn_ones() {
    let mut model = ALL_STUDIES.model();
    Sheet::place_missing(&mut model);
    let drawn = Sheet::Platform.corners(&model);
    let new = Subsystem {
        position: None,
        ..model.subsystems[0].clone()
    };
    model.subsystems.extend([new.clone(), new]);
    let corners = Sheet::Platform.corners(&model);
    let pitch = drawn[1][0] - drawn[0][0];
    assert_eq!(
        corners,
        [
            &drawn[..],
            &[-1.0, 4.0].map(|step| [drawn[0][0] + step * pitch, drawn[0][1]])
        ]
        .concat()
    );
}

#[test]
fn a_very_wide_cell_is_cut_short_in_the_terminal() {
    use super::table::{Cell, Table};
    let text = Table::of_figures("Wide", [("Slots", Cell::text("x".repeat(70_000)))]).to_text();
    assert!(text.len() < 2000 && text.contains("x…"));
}

#[test]
fn figures_that_round_alike_get_the_digits_that_tell_them_apart() {
    let mut table = Table::new("", ["Failure"]);
    let values = [1.23412e-11, 1.23418e-11, 5e-9, 5e-9];
    table.rows = Vec::from(values.map(|value| vec![Cell::number(value, numbers::probability)]));
    table.tell_figures_apart();
    assert_eq!(
        Vec::from_iter(table.rows.iter().map(|row| &row[0].text)),
        ["1.2341e-11", "1.2342e-11", "5.000e-9", "5.000e-9"]
    );
}

#[test]
fn a_pnr_bar_is_as_long_as_its_value_and_failure_bars_step_by_decades() {
    let row = |hazard, power_w| (String::new(), Pnr { hazard, power_w });
    let rows = [row(1e-9, 0.01), row(1e-8, 0.002), row(1e-6, 0.1)];
    let chart = super::soft_errors::charts::workloads(&rows);
    let lengths = |series: usize| {
        let blocks = chart.series[series].blocks.iter();
        Vec::from_iter(blocks.map(|bar| bar.corners[1][0] - bar.corners[0][0]))
    };
    let (pnr, failure) = (lengths(0), lengths(1));
    for (row, [per_watt, decades]) in [[100.0, 1.0], [500.0, 2.0], [10.0, 4.0]].iter().enumerate() {
        assert_close(pnr[row], *per_watt, 1e-5);
        assert_close(failure[row] / failure[0], *decades, 1e-5);
    }
    assert!(
        chart
            .series
            .iter()
            .all(|series| series.mark != Mark::Frames)
    );
}

#[test]
fn the_table_of_tasks_shows_the_times_that_a_component_inherits() {
    let mut model = ALL_STUDIES.model();
    let mut faster = model.component("RISC").unwrap().clone();
    faster.based_on = Some(std::mem::replace(&mut faster.name, "Fast".into()));
    faster.speed = 2.0;
    model.components.push(faster);
    let core = model.processors()[0];
    model.subsystems[core].components.push("Fast".into());
    let table = super::schedule::tables::tasks(&model);
    let [fast, base] = ["WCET on Fast", "WCET on RISC"].map(|heading| {
        let column = table.headings.iter().position(|other| other == heading);
        table.rows[0][column.unwrap()].value.unwrap()
    });
    assert_eq!(2.0 * fast, base);
}
