//! Finds the likeliest minimal cut sets by a best-first walk of the diagram's paths to failure.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bdd::{FAILS, Node};
use super::diagram::{DecisionDiagram, FIRST_PART};
use super::formula::Formula;

/// The cost of a part is -ln of its probability in these units. Whole numbers tie exactly, so the
/// walk finishes one of many equal paths before it starts the next.
const COST_UNITS: f64 = 1e9;
const IMPOSSIBLE: u64 = u64::MAX / 4;
const MAX_STEPS: usize = 300_000;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    failed: Vec<usize>,
    /// The nodes that must still be led to failure.
    open: Vec<Node>,
}

pub fn likeliest(
    diagram: &DecisionDiagram,
    formula: &Formula,
    fails: &[f64],
    count: usize,
) -> Vec<Vec<usize>> {
    // Even a certain failure costs something, so that a set comes before all that contain it.
    let cost_of = |fails: &f64| ((-fails.ln() * COST_UNITS) as u64).clamp(1, IMPOSSIBLE);
    let mut least = vec![0, IMPOSSIBLE];
    least.extend(fails.iter().map(cost_of));
    for decision in &diagram.decisions {
        let failing = least[decision.test as usize] + least[decision.fails as usize];
        least.push(failing.min(least[decision.works as usize]));
    }
    let start = Path {
        failed: Vec::new(),
        open: vec![diagram.root as Node],
    };
    let mut paths = BinaryHeap::from([(Reverse(least[diagram.root]), 0, start)]);
    let mut found: Vec<Vec<usize>> = Vec::new();
    for step in 1..MAX_STEPS {
        let Some((Reverse(cost), _, mut path)) = paths.pop() else {
            break;
        };
        if cost >= IMPOSSIBLE || found.len() == count {
            break;
        }
        let Some(node) = path.open.pop() else {
            let set = minimal(formula, path.failed);
            if !found.contains(&set) {
                found.push(set);
            }
            continue;
        };
        let node = node as usize;
        if let Some(index) = node.checked_sub(diagram.first_decision()) {
            let decision = diagram.decisions[index];
            let before = cost - least[node];
            for nodes in [&[decision.works][..], &[decision.fails, decision.test]] {
                let added: u64 = nodes.iter().map(|&node| least[node as usize]).sum();
                if added < IMPOSSIBLE {
                    let mut longer = path.clone();
                    longer
                        .open
                        .extend(nodes.iter().filter(|&&node| node != FAILS));
                    paths.push((Reverse(before + added), step, longer));
                }
            }
            continue;
        }
        path.failed.push(node - FIRST_PART);
        let is_within = |set: &Vec<usize>| set.iter().all(|part| path.failed.contains(part));
        if !found.iter().any(is_within) {
            paths.push((Reverse(cost), step, path));
        }
    }
    let probability = |set: &Vec<usize>| set.iter().map(|&part| fails[part]).product::<f64>();
    if !diagram.is_exact() {
        found.sort_by(|a, b| probability(b).total_cmp(&probability(a)));
    }
    found
}

/// Drops the parts that the set can do without, which only an estimate's sets have.
fn minimal(formula: &Formula, mut set: Vec<usize>) -> Vec<usize> {
    set.sort_unstable();
    set.dedup();
    for part in set.clone() {
        if !formula.holds(|other| other == part || set.binary_search(&other).is_err()) {
            set.retain(|&other| other != part);
        }
    }
    set
}
