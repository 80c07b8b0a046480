//! Says how far a schedule is from the lower bound, and what holds it back.

use super::encoding::Encoding;
use super::islands::BOUND_TOLERANCE;
use crate::analysis::schedule::bound::least_failure_per_hour;
use crate::analysis::schedule::estimate::Estimator;
use crate::analysis::schedule::scheduler::{BuiltSchedule, Entry, Genome};
use crate::analysis::schedule::{ScheduleFigures, ScheduleTiming};
use crate::model::Ticks;
use crate::report::numbers::{duration, factor, percent, probability};
use crate::search::SearchProblem;
use crate::study::{NoteKind, SearchSummary};

const MAX_FURTHER_SLOTS: usize = 16;

impl Encoding<'_> {
    /// Notes the lower bound, and how the safest schedule that was found compares with it.
    pub(super) fn note_bound(&self, safest: &Genome, summary: &mut SearchSummary) {
        let Some(bound) = least_failure_per_hour(self.workload, self.application) else {
            return;
        };
        let reached = ScheduleFigures::of(self.workload, &self.plan(safest))
            .risk
            .per_hour();
        if reached <= BOUND_TOLERANCE * bound {
            summary.proven_optimal = true;
            return summary.note(
                NoteKind::Remark,
                "The best schedule reaches the lower bound of the failure per hour.",
            );
        }
        let mut text = self.bottleneck(safest);
        if bound > 0.0 {
            summary.note(NoteKind::Remark, bound_sentence(bound));
            let distance = match reached / bound {
                ratio if ratio < 1.5 => format!("{} more often than", percent(ratio - 1.0)),
                ratio => format!("{} times as often as", factor(ratio)),
            };
            text = format!("The best schedule fails {distance} the lower bound. {text}");
        }
        summary.note(NoteKind::Unproven, text);
    }

    /// Returns the task that is likeliest to fail, and its share of the failures.
    fn weakest(&self, genome: &Genome) -> (usize, f64) {
        let weaknesses =
            Estimator::new(self.workload).weaknesses(&self.build(genome), &genome.genes);
        let task = (0..weaknesses.len())
            .max_by(|&a, &b| weaknesses[a].total_cmp(&weaknesses[b]))
            .unwrap_or(0);
        (
            task,
            weaknesses[task] / weaknesses.iter().sum::<f64>().max(f64::MIN_POSITIVE),
        )
    }

    /// Returns the genome with the further slot for `task` that fits best, and the time that it
    /// lacks.
    fn with_slot(&self, genome: &Genome, task: usize) -> Option<(Ticks, Genome)> {
        let slots = |built: &BuiltSchedule| {
            let own = built.slots.iter().filter(|slot| slot.task() == Some(task));
            own.count()
        };
        let before = slots(&self.build(genome));
        let on_processor = |&on: &usize| {
            let mut more = genome.clone();
            more.genes[task].add(Entry {
                on: on as u16,
                shared: 0,
                ..genome.genes[task].entries()[0]
            });
            self.is_within_limits(&more.genes[task]).then_some(())?;
            // The new slot may only replace one that the task had for a shared attempt.
            let built = self.build(&more);
            (slots(&built) > before).then_some((built.excess, more))
        };
        self.workload
            .declared(task)
            .allowed
            .iter()
            .take_while(|_| !self.is_overtaken())
            .filter_map(on_processor)
            .min()
    }

    /// Gives the weakest task a further slot again and again, and says what puts an end to that.
    fn obstacle(&self, genome: &Genome) -> String {
        let workload = self.workload;
        let mut genome = genome.clone();
        for round in 0..MAX_FURTHER_SLOTS {
            let (task, _) = self.weakest(&genome);
            let slots = if round == 0 {
                "a further slot for it"
            } else {
                "further slots for the weakest tasks"
            };
            genome = match self.with_slot(&genome, task) {
                _ if self.is_overtaken() => {
                    return "The stop left no time to find out why".to_owned();
                }
                Some((0, more)) => more,
                Some((_, more)) => {
                    return match ScheduleTiming::of(workload, &self.plan(&more)).latest {
                        Some((late, by)) => format!(
                            "With {slots}, \"{}\" would miss its deadline by {}",
                            workload.label(late),
                            duration(workload.seconds(by))
                        ),
                        None => format!("The period has no room for {slots}"),
                    };
                }
                None => {
                    return format!(
                        "The limits max_replicas and max_reexecutions rule out {slots}"
                    );
                }
            };
        }
        "Further slots fit, but they gain little or break another requirement".to_owned()
    }

    /// Names the weakest task of a schedule that is in time, and what keeps it from a further slot.
    pub(super) fn bottleneck(&self, genome: &Genome) -> String {
        let (task, share) = self.weakest(genome);
        format!(
            "The weakest task is \"{}\", with about {} of the failures. {}.",
            self.workload.label(task),
            percent(share),
            self.obstacle(genome)
        )
    }
}

pub(super) fn bound_sentence(bound: f64) -> String {
    format!(
        "No schedule that the search can build fails with less than {} per hour.",
        probability(bound)
    )
}
