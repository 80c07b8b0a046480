//! The exact method of the schedule study, which tries every mapping.

use rayon::prelude::*;

use super::encoding::Encoding;
use crate::analysis::schedule::scheduler::Gene;
use crate::analysis::schedule::scheduler::Genome;
use crate::search::control::JobControl;
use crate::search::{Archive, Scored, SearchProblem};
use crate::study::{Front, NoteKind};

/// The number of mappings that are scored in parallel between two checks for a stop.
const MAPPINGS_PER_BATCH: usize = 4096;

/// Returns the possible genes of each task, if they combine to at most `max_count` mappings.
pub fn gene_options(encoding: &Encoding, max_count: usize) -> Option<Vec<Vec<Gene>>> {
    let mut count = 1;
    let options_of = |task| {
        encoding
            .options(task, max_count / count.max(1))
            .inspect(|options| count *= options.len())
    };
    let options: Option<Vec<Vec<Gene>>> =
        (0..encoding.workload.tasks.len()).map(options_of).collect();
    options.filter(|_| count <= max_count)
}

/// Returns the combination of the tasks' genes that has this index.
fn genome_at(options: &[Vec<Gene>], mut index: usize) -> Genome {
    let digit = |options: &Vec<Gene>| {
        let gene = options[index % options.len()];
        index /= options.len();
        gene
    };
    Vec::from_iter(options.iter().map(digit)).into()
}

/// Returns every mapping in the list scheduler's order, if there are at most `max_count`.
pub fn all_genomes(
    encoding: &Encoding,
    max_count: usize,
) -> Option<impl Iterator<Item = Genome> + use<>> {
    let options = gene_options(encoding, max_count)?;
    Some((0..options.iter().map(Vec::len).product()).map(move |index| genome_at(&options, index)))
}

/// Scores every combination of the tasks' genes in `options`.
pub fn enumerate(
    encoding: &Encoding,
    options: &[Vec<Gene>],
    front: &mut Front,
    control: &JobControl,
) -> Archive<Genome> {
    let count: usize = options.iter().map(Vec::len).product();
    let design = |index: usize| {
        let genome = genome_at(options, index);
        Scored {
            score: encoding.score(&genome),
            genome,
        }
    };
    let mut archive = Archive::default();
    let earlier_evaluations = front.summary.evaluations;
    for first in (0..count)
        .step_by(MAPPINGS_PER_BATCH)
        .take_while(|&first| first == 0 || !control.should_stop())
    {
        control.report("Trying every mapping", first as f64 / count as f64);
        let batch: Vec<_> = (first..count.min(first + MAPPINGS_PER_BATCH))
            .into_par_iter()
            .map(design)
            .collect();
        front.summary.evaluations += batch.len() as u64;
        for design in batch {
            archive.offer(design);
        }
        if let Some(best) = archive
            .best_objectives()
            .and_then(|best| encoding.figures_if_feasible(best))
        {
            front.summary.record_best(best[front.goal]);
        }
    }
    front.summary.stopped = front.summary.evaluations - earlier_evaluations < count as u64;
    if !front.summary.stopped {
        front.summary.note(
            NoteKind::Remark,
            format!("All {count} mappings were tried, each in the list scheduler's order only and with no slot widened for another task."),
        );
    }
    archive
}
