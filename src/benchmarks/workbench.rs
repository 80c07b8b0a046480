//! How quickly the window follows a change, and how long a frame takes.

use super::Bench;
use crate::synthetic;
use crate::workbench::benchmark::{live, pan};

pub fn run(bench: &Bench) {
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
