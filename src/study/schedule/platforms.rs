//! A sweep over the number and type of processors, for the smallest platform that reaches the goal.

use super::NO_TASKS;
use super::run::{default_budget, optimize};
use crate::analysis::redundancy::ticks;
use crate::formats::number::at_least;
use crate::model::{Change, Kind, Model, Platform, Proposal, Subsystem, Workload, names};
use crate::search::control::JobControl;
use crate::study::{Front, Method, Metric, Preview, Settings, Study};

const MAX_PLATFORMS: usize = 64;
/// Beyond the number that are drawn.
const EXTRA_PROCESSORS: usize = 2;
/// One search can stall far from a platform's best, so those that would win if they reached the goal get further seeds.
const RETRIED_PLATFORMS: usize = 3;
const RETRY_SEEDS: u64 = 3;

/// The model without the processors that the sweep varies.
struct FixedPlatform {
    model: Model,
    /// One subsystem for each type of processor.
    types: Vec<Subsystem>,
    hub: usize,
    drawn: usize,
    tolerates_loss: bool,
}

impl FixedPlatform {
    /// Processors that a task is pinned to, or that run a function, stay as they are.
    fn of(model: &Model) -> Result<Self, String> {
        let tasks = || model.application.tasks().map(|(_, task)| task);
        let mut fixed_platform = Self {
            model: model.clone(),
            types: Vec::new(),
            hub: 0,
            drawn: 0,
            tolerates_loss: false,
        };
        for (removed, index) in model
            .processors()
            .into_iter()
            .filter(|&index| varies(model, &model.subsystems[index]))
            .enumerate()
        {
            let subsystem = &model.subsystems[index];
            for name in subsystem
                .components
                .iter()
                .filter(|name| tasks().any(|task| task.runs_on(model, name)))
            {
                if fixed_platform
                    .types
                    .iter()
                    .all(|known| known.components[0] != *name)
                {
                    fixed_platform
                        .types
                        .extend(model.component(name).map(|part| Subsystem {
                            components: vec![name.clone()],
                            ..Subsystem::new("", part.kind)
                        }));
                }
            }
            fixed_platform.model.remove_wired(index - removed);
            fixed_platform.tolerates_loss |= fixed_platform
                .model
                .application
                .tolerates_loss_of
                .extract_if(.., |name| *name == subsystem.name)
                .count()
                > 0;
            fixed_platform.drawn += 1;
        }
        let hub = fixed_platform
            .model
            .subsystems
            .iter()
            .position(|subsystem| subsystem.kind == Kind::Interconnect);
        fixed_platform.hub = hub.ok_or(
            "the sweep wires its processors to an interconnect, and there is none; draw one",
        )?;
        if fixed_platform.types.is_empty() {
            return Err("every processor has a task pinned to it or runs a function, so none can be varied; draw another".to_owned());
        }
        fixed_platform.model.application.max_failure_per_hour = None;
        Ok(fixed_platform)
    }

    /// How many of each type, fewest processors first. The flag says whether some were left out.
    fn counts(&self) -> (Vec<Vec<usize>>, bool) {
        let (mut all, mut grown) = (vec![vec![0; self.types.len()]], 0);
        while all.len() <= MAX_PLATFORMS + 1
            && all[grown].iter().sum::<usize>() < self.drawn + EXTRA_PROCESSORS
        {
            for kind in
                all[grown].iter().rposition(|&count| count > 0).unwrap_or(0)..self.types.len()
            {
                let mut larger = all[grown].clone();
                larger[kind] += 1;
                all.push(larger);
            }
            grown += 1;
        }
        (
            all.iter().skip(1).take(MAX_PLATFORMS).cloned().collect(),
            all.len() > MAX_PLATFORMS + 1,
        )
    }

    fn with(&self, counts: &[usize]) -> Model {
        let mut model = self.model.clone();
        for kind in self
            .types
            .iter()
            .zip(counts)
            .flat_map(|(kind, &count)| std::iter::repeat_n(kind, count))
        {
            let name = names::fresh(&format!("{} 1", kind.components[0]), |name| {
                model.subsystems.iter().any(|known| known.name == name)
            });
            model
                .application
                .tolerates_loss_of
                .extend(self.tolerates_loss.then(|| name.clone()));
            model.add_wired(
                Subsystem {
                    name,
                    ..kind.clone()
                },
                self.hub,
            );
        }
        model
    }

    fn describe(&self, counts: &[usize]) -> String {
        let present = self
            .types
            .iter()
            .zip(counts)
            .filter(|(_, count)| **count > 0);
        present
            .map(|(kind, count)| format!("{count} × {}", kind.components[0]))
            .collect::<Vec<_>>()
            .join(" + ")
    }
}

fn varies(model: &Model, subsystem: &Subsystem) -> bool {
    let tasks = || model.application.tasks().map(|(_, task)| task);
    tasks().any(|task| {
        subsystem
            .components
            .iter()
            .any(|name| task.runs_on(model, name))
    }) && !model.application.pins_a_task_to(&subsystem.name)
        && !model
            .functions
            .iter()
            .any(|function| function.runs_on == subsystem.name)
}

fn cost(model: &Model) -> Option<f64> {
    let (platform, design) = Platform::check_all(model)?;
    Some(
        platform.resources[0].scale.amount(
            design
                .iter()
                .enumerate()
                .map(|(index, pick)| ticks(&platform, index, pick, 0))
                .sum(),
        ),
    )
}

/// The platforms that come nearest to the goal, of those that are cheaper than any that reaches it.
fn contenders(ranked: &[Proposal], goal: f64) -> Vec<String> {
    let to_beat = ranked
        .first()
        .filter(|best| best.figures[0] <= goal)
        .map_or(f64::INFINITY, |best| best.figures[1]);
    let cheaper = ranked.iter().filter(|design| design.figures[1] < to_beat);
    cheaper
        .take(RETRIED_PLATFORMS)
        .map(|design| design.summary.clone())
        .collect()
}

/// Lists the most reliable schedule of every platform that has one, not only the platforms that no other beats.
pub fn sweep(
    model: &Model,
    settings: Settings,
    control: &JobControl,
    preview: Preview,
) -> Result<Front, String> {
    let budget = settings
        .evaluations
        .unwrap_or(default_budget(&Workload::of(model).ok_or(NO_TASKS)?) / 2);
    let (fixed_platform, goal) = (
        FixedPlatform::of(model)?,
        model.application.max_failure_per_hour,
    );
    let mut front = Front::new(
        Study::Platforms,
        settings,
        &[Metric::FailurePerHour, Metric::Cost, Metric::Processors],
    );
    let (all_counts, is_cut) = fixed_platform.counts();
    let evaluations = Some(budget).filter(|_| settings.method != Method::Exact);
    let try_platform = |front: &mut Front, counts: &[usize], seed: u64| -> Result<(), String> {
        let mut platform = fixed_platform.with(counts);
        let Some(cost) = cost(&platform) else {
            return Ok(());
        };
        let each = Settings {
            evaluations,
            best_only: true,
            seed,
            ..settings
        };
        let found = control.quietly(|| optimize(&platform, each, control, None))?;
        front.summary.evaluations += found.summary.evaluations;
        let Some(best) = found.designs.into_iter().next() else {
            return Ok(());
        };
        platform.schedule = best.change.schedule;
        let figures = vec![best.figures[0], cost, platform.processors().len() as f64];
        let design = Proposal {
            summary: fixed_platform.describe(counts),
            figures,
            change: Change::of_platform(model, &platform),
        };
        let designs = std::mem::take(&mut front.designs)
            .into_iter()
            .chain([design])
            .collect();
        front.set_designs(model, designs);
        front.summary.note_best(front.designs[0].figures[0]);
        preview
            .into_iter()
            .for_each(|preview| preview(front.clone()));
        Ok(())
    };
    let mut tried = 0;
    for counts in all_counts.iter().take_while(|_| !control.should_stop()) {
        control.report("Sweeping platforms", tried as f64 / all_counts.len() as f64);
        tried += 1;
        try_platform(&mut front, counts, settings.seed)?;
    }
    let retry_goal =
        goal.filter(|_| settings.evaluations.is_none() && settings.method != Method::Exact);
    for round in 1..=RETRY_SEEDS {
        control.report(
            "Trying the nearest platforms again",
            (round - 1) as f64 / RETRY_SEEDS as f64,
        );
        let contenders = retry_goal
            .map(|goal| contenders(&front.designs, goal))
            .unwrap_or_default();
        for counts in all_counts.iter().filter(|counts| {
            contenders.contains(&fixed_platform.describe(counts)) && !control.should_stop()
        }) {
            try_platform(&mut front, counts, settings.seed.wrapping_add(round << 32))?;
        }
    }
    front.summary.stopped = control.should_stop();
    front.summary.notes.push(format!(
        "{} of {tried} platforms have a schedule that meets the deadlines.",
        front.designs.len()
    ));
    front.summary.notes.push("Each has plain new processors, with no redundancy or software, and a search of its own, so a larger one can come out worse.".to_owned());
    front.summary.notes.extend(is_cut.then(|| {
        format!("Only the {MAX_PLATFORMS} platforms with the fewest processors were tried.")
    }));
    match (front.designs.first(), goal) {
        (None, _) => {
            front.summary.infeasibility = Some(
                "No platform has a schedule that meets the deadlines; raise them, or draw more processors."
                    .to_owned(),
            )
        }
        (Some(best), Some(goal)) if best.figures[0] > goal => {
            front.summary.infeasibility = Some(format!(
                "No platform reaches the goal. The best, {}, fails with {} per hour; raise the goal to that, or draw more processors.",
                best.summary,
                at_least(best.figures[0])
            ))
        }
        (Some(best), Some(_)) => {
            front.summary.notes.push(format!("The cheapest that reaches the goal is {}.", best.summary))
        }
        (Some(_), None) => {}
    }
    Ok(front)
}
