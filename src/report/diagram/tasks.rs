//! The task graphs as a drawing: data flows from left to right, and jobs stand below each other.

use super::wires::{self, Link};
use super::{Card, Diagram, GRID, Point, Port};
use crate::model::{Application, Side, Task};
use crate::report::numbers::duration;

pub const SIZE: Point = [130.0, 50.0];
const PITCH: Point = [170.0, 70.0];
/// The index of a task's output port. Port 0 is its input.
pub const OUTPUT: usize = 1;
/// The palette indices that the jobs take in turn.
pub const TASK_COLOUR: [usize; 5] = [0, 2, 3, 1, 4];

pub fn wcet_range(task: &Task) -> String {
    let times = || task.wcet_s.values().copied();
    match times().reduce(f64::min).zip(times().reduce(f64::max)) {
        Some((shortest, longest)) if shortest < longest => {
            format!("{} to {}", duration(shortest), duration(longest))
        }
        Some((only, _)) => duration(only),
        None => "No WCET".to_owned(),
    }
}

pub fn diagram(application: &Application, corners: &[Point], earlier: &Diagram) -> Diagram {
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
            hidden_in: None,
        }
    };
    let mut diagram = Diagram {
        cards: corners.iter().map(card).collect(),
        ..Diagram::default()
    };
    let mut links = Vec::new();
    for (index, job) in application.jobs.iter().enumerate() {
        let first_task = application.task_number(index, 0);
        let first_edge = application.edge_number(index, 0);
        for (edge, from, to) in job.links() {
            let cards = [first_task + from, first_task + to];
            let ports = [(cards[0], OUTPUT), (cards[1], 0)].map(|(card, port)| {
                let port = &mut diagram.cards[card].ports[port];
                port.wired = true;
                *port
            });
            links.push(Link {
                connection: first_edge + edge,
                cards,
                ports,
                via: &job.edges[edge].via,
            });
        }
    }
    diagram.wires = wires::route(&diagram.cards, &links, earlier);
    diagram
}

/// Places each task one column after its last predecessor, and as near to the mean height of its
/// predecessors as there is room.
pub fn lay_out(application: &Application) -> Vec<Point> {
    let mut corners = Vec::new();
    let mut top = 0.0;
    for job in &application.jobs {
        let count = job.tasks.len();
        let mut predecessors = vec![Vec::new(); count];
        let mut columns = vec![0; count];
        let mut rows = vec![0.0_f32; count];
        for (_, from, to) in job.links() {
            predecessors[to].push(from);
        }
        let mut order = job.order().unwrap_or_else(|_| (0..count).collect());
        for &task in &order {
            columns[task] = predecessors[task]
                .iter()
                .map(|&other| columns[other] + 1)
                .max()
                .unwrap_or(0);
        }
        order.sort_by_key(|&task| (columns[task], task));
        for column in order.chunk_by(|&a, &b| columns[a] == columns[b]) {
            let mean_row = |task: usize| {
                predecessors[task]
                    .iter()
                    .map(|&other| rows[other])
                    .sum::<f32>()
                    / predecessors[task].len().max(1) as f32
            };
            let mut wanted_rows: Vec<(f32, usize)> =
                column.iter().map(|&task| (mean_row(task), task)).collect();
            wanted_rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut next_free_row = f32::NEG_INFINITY;
            let mut pushed = 0.0;
            for &(wanted_row, task) in &wanted_rows {
                rows[task] = wanted_row.max(next_free_row);
                next_free_row = rows[task] + 1.0;
                pushed = pushed + rows[task] - wanted_row;
            }
            // Making room pushed tasks down, so the column moves back up by the mean push.
            for &task in column {
                rows[task] -= pushed / column.len() as f32;
            }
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
