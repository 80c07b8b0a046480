//! How quickly the window follows a change, and how long a frame takes.

use super::Bench;
use crate::model::Model;
use crate::report::diagram::Sheet;
use crate::synthetic;
use crate::workbench::benchmark::{live, pan};

/// Returns 500 cards of which every fifth has changed places, so that many wires need a detour.
fn tangled() -> Model {
    let mut model = synthetic::platform(500, 1);
    let mut corners = Sheet::Platform.corners(&model);
    let mut moved = Vec::from_iter(corners.iter().copied().step_by(5));
    moved.rotate_left(23);
    for (corner, place) in corners.iter_mut().step_by(5).zip(moved) {
        *corner = place;
    }
    Sheet::Platform.place(&mut model, corners);
    model
}

fn routing(bench: &Bench) {
    let name = "frame, 500 tangled cards: panning all in view";
    if bench.wants(name) {
        bench.print(name, pan(tangled(), None, false), "");
    }
    for (name, keeps) in [
        ("frame, 500 tangled cards: routing all wires", false),
        ("frame, 500 tangled cards: routing after a move", true),
    ] {
        if bench.wants(name) {
            let mut model = tangled();
            let diagram = Sheet::Platform.diagram(&model);
            let nothing = Default::default();
            let earlier = if keeps { &diagram } else { &nothing };
            let [x, y] = diagram.cards[5].corner;
            model.subsystems[5].position = Some((x + 10.0, y));
            let time = |_| {
                let start = std::time::Instant::now();
                std::hint::black_box(Sheet::Platform.diagram_after(&model, earlier));
                start.elapsed()
            };
            let remark = format!("{} wires", diagram.wires.len());
            bench.print(name, (0..7).map(time).collect(), &remark);
        }
    }
}

pub fn run(bench: &Bench) {
    routing(bench);
    let name = "live: a new cost limit for 50 subsystems";
    if bench.wants(name) {
        let (times, at_once) = live(synthetic::platform(50, 1));
        let remark = format!("{at_once} of {} proven at once", times.len());
        bench.print(name, times, &remark);
    }
    for (view, zoom) in [
        ("all in view", None),
        ("at 41 %", Some(0.41)),
        ("at 60 %", Some(0.6)),
        ("at 100 %", Some(1.0)),
    ] {
        for (searches, suffix) in [(false, ""), (true, ", searching")] {
            let name = format!("frame, 500 cards: panning {view}{suffix}");
            if bench.wants(&name) {
                bench.print(&name, pan(synthetic::platform(500, 1), zoom, searches), "");
            }
        }
    }
}
