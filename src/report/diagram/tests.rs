//! Tests of the wires, the layout and the frames.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{Diagram, Point, Sheet, svg};
use crate::formats::examples::{EXAMPLES, MESH};
use crate::formats::model_file;
use crate::model::{Edge, Job, Kind, Model, Side, Subsystem, Task};

/// Walks along each wire in steps of at most one unit, which shares no code with the router.
#[track_caller]
fn assert_no_wire_is_under_a_card(diagram: &Diagram, case: &str) {
    for wire in &diagram.wires {
        for (end, port) in [wire.path[0], *wire.path.last().unwrap()]
            .iter()
            .zip(wire.ports)
        {
            assert!(
                (end[0] - port.at[0]).hypot(end[1] - port.at[1]) < 0.01,
                "{case}"
            );
        }
        for pair in wire.path.windows(2) {
            let [a, b] = [pair[0], pair[1]];
            let steps = (b[0] - a[0]).hypot(b[1] - a[1]).ceil().max(1.0);
            for step in 0..=steps as u32 {
                let at = [0, 1].map(|i| a[i] + (b[i] - a[i]) * step as f32 / steps);
                let covers = |[low, high]: [Point; 2]| {
                    (0..2).all(|i| low[i] + 0.6 < at[i] && at[i] < high[i] - 0.6)
                };
                let card = diagram.cards.iter().position(|card| covers(card.bounds()));
                assert_eq!(card, None, "{case}: wire {} at {at:?}", wire.connection);
            }
        }
    }
}

/// Returns corners at random for cards of at most this size, which then do not touch.
fn scattered(random: &mut Pcg64, count: usize, size: Point) -> Vec<(f32, f32)> {
    let side = (count as f32).sqrt() * 1.8 + 1.0;
    let mut corners: Vec<(f32, f32)> = Vec::new();
    while corners.len() < count {
        let [x, y] = size.map(|length| random.random_range(0.0..side * length).round());
        let is_apart = |at: &(f32, f32)| (at.0 - x).abs() > size[0] || (at.1 - y).abs() > size[1];
        if corners.iter().all(is_apart) {
            corners.push((x, y));
        }
    }
    corners
}

fn of_kind(kind: Kind, count: usize) -> Model {
    let subsystem = |index| Subsystem::new(format!("S{index}"), kind);
    Model {
        subsystems: (0..count).map(subsystem).collect(),
        ..Model::default()
    }
}

#[test]
fn no_wire_goes_through_a_card_of_a_random_platform() {
    let mut detours = 0;
    for seed in 0..60 {
        let random = &mut Pcg64::seed_from_u64(seed);
        // The wires of a large tangle are routed in haste.
        let count = if seed == 0 {
            150
        } else {
            random.random_range(2..25)
        };
        let mut model = of_kind(Kind::Interconnect, count);
        // Four ports fit on any side of a card of the usual size.
        for _ in 0..2 * count {
            let ends = [0; 2].map(|_| random.random_range(0..count));
            if ends
                .iter()
                .all(|&end| model.subsystems[end].ports.len() < 3)
            {
                model.wiring().connect(ends);
            }
        }
        let corners = scattered(random, count, [196.0, 96.0]);
        for (subsystem, corner) in model.subsystems.iter_mut().zip(corners) {
            subsystem.position = Some(corner);
            let side = Side::ALL[random.random_range(0..4)];
            let fixed = subsystem.ports.first().filter(|_| random.random_bool(0.3));
            (subsystem.port_sides).extend(fixed.map(|port| (port.clone(), side)));
        }
        for wire in model.connections.iter_mut().step_by(5) {
            wire.via = scattered(random, 2, [400.0, 200.0]);
        }
        let diagram = Sheet::Platform.diagram(&model);
        assert_eq!(diagram.wires.len(), model.connections.len());
        assert_no_wire_is_under_a_card(&diagram, &format!("seed {seed}"));
        detours += (diagram
            .wires
            .iter()
            .filter(|wire| ![2, 25].contains(&wire.path.len())))
        .count();

        // A drag keeps the wires that it can, and must still move those that are in the way.
        let others = || {
            model.subsystems[1..]
                .iter()
                .flat_map(|other| other.position)
        };
        let free = (scattered(random, count, [196.0, 96.0]).into_iter())
            .find(|(x, y)| others().all(|at| (at.0 - x).abs() > 196.0 || (at.1 - y).abs() > 96.0));
        model.subsystems[0].position = free.or(model.subsystems[0].position);
        let dragged = Sheet::Platform.diagram_after(&model, &diagram);
        assert_no_wire_is_under_a_card(&dragged, &format!("seed {seed}, dragged"));
    }
    assert!(detours > 300, "{detours}");
}

#[test]
fn no_wire_goes_through_a_task_or_through_a_card_of_an_example() {
    for seed in 0..30 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let count = random.random_range(3..25);
        let task = |index| Task {
            name: format!("T{index}"),
            ..Task::default()
        };
        let edge = |_| {
            let to = random.random_range(1..count);
            Edge {
                from: format!("T{}", random.random_range(0..to)),
                to: format!("T{to}"),
                ..Edge::default()
            }
        };
        let mut model = Model::default();
        model.application.jobs.push(Job {
            tasks: (0..count).map(task).collect(),
            edges: (0..2 * count).map(edge).collect(),
            ..Job::default()
        });
        let sheet = Sheet::Application;
        assert_no_wire_is_under_a_card(&sheet.diagram(&model), &format!("seed {seed}, laid out"));
        let corners = scattered(random, count, [136.0, 56.0]);
        sheet.place(&mut model, corners.into_iter().map(Point::from));
        assert_no_wire_is_under_a_card(&sheet.diagram(&model), &format!("seed {seed}"));
    }
    for (example, sheet) in EXAMPLES
        .iter()
        .flat_map(|one| Sheet::ALL.map(|sheet| (one, sheet)))
    {
        assert_no_wire_is_under_a_card(&sheet.diagram(&example.model()), example.title);
    }
}

/// Returns a network whose routers are listed in a random order, each with a core. The function
/// also returns the number of links between the routers, which are the first connections.
fn shuffled(columns: usize, rows: usize, wraps: bool, seed: u64) -> (Model, usize) {
    let count = columns * rows;
    let mut model = of_kind(Kind::Interconnect, count);
    let mut at = Vec::from_iter(0..count);
    at.shuffle(&mut Pcg64::seed_from_u64(seed));
    for (x, y) in (0..columns).flat_map(|x| (0..rows).map(move |y| (x, y))) {
        for (to_x, to_y) in [(x + 1, y), (x, y + 1)] {
            let to = to_y % rows * columns + to_x % columns;
            if (wraps || (to_x < columns && to_y < rows)) && to != y * columns + x {
                model.wiring().connect([at[y * columns + x], at[to]]);
            }
        }
    }
    let links = model.connections.len();
    for router in 0..count {
        let core = Subsystem::new(format!("Core {router}"), Kind::Processor);
        model.wiring().add(core, router);
    }
    (model, links)
}

#[test]
fn a_mesh_a_torus_and_a_ring_keep_their_shapes_in_any_order() {
    // Each case ends with the number of links that cannot join neighbouring cells.
    for (columns, rows, wraps, long_links) in [
        (3, 3, false, 0),
        (2, 5, false, 0),
        (6, 4, false, 0),
        (3, 3, true, 6),
        (4, 4, true, 8),
        (5, 3, true, 8),
        (4, 1, true, 0),
        (12, 1, true, 0),
        (7, 1, true, 1),
    ] {
        for seed in 0..4 {
            let case = format!("{columns} by {rows}, {wraps}, seed {seed}");
            let (model, links) = shuffled(columns, rows, wraps, seed);
            let diagram = Sheet::Platform.diagram(&model);
            let is_long = |wire: &&super::Wire| {
                let [a, b] = wire.cards.map(|card| diagram.cards[card].corner);
                ![[480.0, 0.0], [0.0, 280.0]].contains(&[0, 1].map(|i| (a[i] - b[i]).abs()))
            };
            let long = diagram.wires[..links].iter().filter(is_long).count();
            assert_eq!(long, long_links, "{case}");
            assert_no_wire_is_under_a_card(&diagram, &case);
        }
    }
}

#[test]
fn a_wire_goes_through_its_waypoints_which_only_a_newer_file_can_hold() {
    let mut model = of_kind(Kind::Processor, 2);
    model.wiring().connect([0, 1]);
    Sheet::Platform.place(&mut model, [[0.0, 0.0], [600.0, 0.0]]);
    let plain = model.clone();
    model.connections[0].via = vec![(300.0, 200.0), (f32::MAX, 0.0), (500.0, -150.0)];
    let path = &Sheet::Platform.diagram(&model).wires[0].path;
    for [x, y] in [[300.0, 200.0], [500.0, -150.0]] {
        let is_near = |pair: &[Point]| {
            super::obstacles::crosses(pair[0], pair[1], super::grown([[x, y]; 2], 3.0))
        };
        assert!(path.windows(2).any(is_near), "{path:?}");
    }
    assert!(svg(&model, None, None).contains(",-150.0"));
    let text = model_file::write(&model);
    assert!(text.contains("version: 2") && model_file::write(&plain).contains("version: 1"));
    assert_eq!(model_file::read(&text).unwrap(), model);
    assert_eq!(model.without_presentation(), plain.without_presentation());
}

#[test]
fn a_collapsed_group_is_one_box_that_keeps_only_its_outer_wires() {
    let mut model = MESH.model();
    let memory = Subsystem {
        position: Some((-400.0, 115.0)),
        ..Subsystem::new("Memory", Kind::Memory)
    };
    model.wiring().add(memory, 1);
    model.groups[0].collapsed = true;
    let diagram = Sheet::Platform.diagram(&model);
    let [frame] = &diagram.frames[..] else {
        panic!("{:?}", diagram.frames)
    };
    assert_eq!(
        frame.lines,
        ["Cores", "14 of 16, connected", "32 subsystems"]
    );
    assert_eq!(
        diagram.cards.iter().filter(|card| card.is_shown()).count(),
        1
    );
    assert_eq!(diagram.wires.len(), 1);
    let [x, y] = diagram.wires[0].ports[1].at;
    assert!(x == frame.bounds[0][0] || y == frame.bounds[0][1]);
    let drawing = svg(&model, None, None);
    assert!(drawing.contains("32 subsystems") && !drawing.contains("Router 11"));
}
