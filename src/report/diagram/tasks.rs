//! The task graphs as a drawing: data flows from left to right, and jobs stand below each other.

use super::{Card, Diagram, GRID, Point, Port, Wire, curve, outward};
use crate::model::{Application, Side, Task};
use crate::report::numbers::duration;

pub const SIZE: Point = [130.0, 50.0];
const PITCH: Point = [170.0, 70.0];
/// Each card has an input and then this port.
pub const OUTPUT: usize = 1;
/// Job by job, these indices into the palette repeat.
pub const TASK_COLOUR: [usize; 5] = [0, 2, 3, 1, 4];

pub fn wcet_range(task: &Task) -> String {
    let times = || task.wcet_s.values().copied();
    match times().reduce(f64::min).zip(times().reduce(f64::max)) {
        Some((least, most)) if least < most => format!("{} to {}", duration(least), duration(most)),
        Some((only, _)) => duration(only),
        None => "No WCET".to_owned(),
    }
}

pub fn diagram(application: &Application, corners: &[Point]) -> Diagram {
    let card = |&corner: &Point| {
        let port = |side, x: f32| Port {
            side,
            at: [corner[0] + x, corner[1] + SIZE[1] / 2.0],
            wired: false,
            leans_left: false,
        };
        Card {
            corner,
            size: SIZE,
            ports: vec![port(Side::Left, 0.0), port(Side::Right, SIZE[0])],
        }
    };
    let mut diagram = Diagram {
        cards: corners.iter().map(card).collect(),
        wires: Vec::new(),
    };
    for (index, job) in application.jobs.iter().enumerate() {
        let (first_task, first_edge) = (
            application.task_number(index, 0),
            application.edge_number(index, 0),
        );
        for (edge, from, to) in job.links() {
            let [from, to] = [(from, OUTPUT), (to, 0)].map(|(task, port)| {
                let port = &mut diagram.cards[first_task + task].ports[port];
                port.wired = true;
                *port
            });
            diagram.wires.push(Wire {
                connection: first_edge + edge,
                curve: curve(from.at, outward(from.side), to.at, outward(to.side)),
            });
        }
    }
    diagram
}

/// A task stands one column after its last predecessor, as near to their mean height as there is room.
pub fn lay_out(application: &Application) -> Vec<Point> {
    let (mut corners, mut top) = (Vec::new(), 0.0);
    for job in &application.jobs {
        let count = job.tasks.len();
        let (mut before, mut columns, mut rows) = (
            vec![Vec::new(); count],
            vec![0; count],
            vec![0.0_f32; count],
        );
        job.links()
            .into_iter()
            .for_each(|(_, from, to)| before[to].push(from));
        let mut order = job.order().unwrap_or_else(|_| (0..count).collect());
        order.iter().for_each(|&task| {
            columns[task] = before[task]
                .iter()
                .map(|&other| columns[other] + 1)
                .max()
                .unwrap_or(0)
        });
        order.sort_by_key(|&task| (columns[task], task));
        for column in order.chunk_by(|&a, &b| columns[a] == columns[b]) {
            let mean_row = |task: usize| {
                before[task].iter().map(|&other| rows[other]).sum::<f32>()
                    / before[task].len().max(1) as f32
            };
            let mut block_specs: Vec<(f32, usize)> =
                column.iter().map(|&task| (mean_row(task), task)).collect();
            block_specs.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut next, mut pushed) = (f32::NEG_INFINITY, 0.0);
            for &(block_spec, task) in &block_specs {
                rows[task] = block_spec.max(next);
                (next, pushed) = (rows[task] + 1.0, pushed + rows[task] - block_spec);
            }
            column
                .iter()
                .for_each(|&task| rows[task] -= pushed / column.len() as f32);
        }
        let highest = rows.iter().copied().fold(0.0, f32::min);
        let corner = |task: usize| {
            [
                columns[task] as f32 * PITCH[0],
                top + ((rows[task] - highest) * PITCH[1] / GRID).round() * GRID,
            ]
        };
        corners.extend((0..count).map(corner));
        top = corners
            .iter()
            .map(|corner: &Point| corner[1] + PITCH[1] + 2.0 * GRID)
            .fold(0.0, f32::max);
    }
    corners
}
