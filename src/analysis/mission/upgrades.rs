//! Finds the single changes that lower a design's mission failure most for their cost.

use std::cmp::Ordering;
use std::sync::Arc;

use rayon::prelude::*;

use crate::analysis::lifetime::Spares;
use crate::analysis::redundancy::{self, options};
use crate::analysis::schedule::scheduler::protection::{add_best_slot, add_retries, schedule_of};
use crate::analysis::schedule::scheduler::{Genome, genome_of};
use crate::analysis::soft_error::hardening;
use crate::analysis::{Evaluation, Metric, Requirement, Wanted, evaluate};
use crate::model::{
    Architecture, Choice, Design, Kind, Model, Scheme, SubsystemId, System, Variable, Workload,
};
use crate::thinning::spread;

/// The number of changes that are evaluated, times the size of the model in subsystems and tasks.
const MAX_WORK: usize = 1200;
const MIN_CHANGES: usize = 4;
const MAX_OPTIONS_PER_SUBSYSTEM: usize = 12;
/// One upgrade hardens a core's best registers until they remove this share of what all could.
const HARDENED_SHARE: f64 = 0.5;
/// A smaller share of the failure probability is no gain, but an error of rounding or of ranking.
const MIN_GAIN: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// Another strategy or component.
    Option(Choice),
    Level(String),
    /// The number of registers that are hardened, and their bits.
    Harden(usize, u64),
    /// A further core like the subsystem.
    SpareCore,
    /// A further slot on the subsystem for the task of this name.
    Slot(String),
    /// Retries for all tasks that have room for them.
    Retries,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MissionUpgrade {
    /// A change to the whole schedule has no subsystem.
    pub subsystem: Option<SubsystemId>,
    pub change: Change,
    pub extra_cost: f64,
    /// By how much the mission's failure probability falls.
    pub gain: f64,
    /// Whether the design would miss no limit and no requirement that it meets now.
    pub within_limits: bool,
    /// The design with the change, unless only the subsystem's option changes.
    design: Option<Design>,
}

impl MissionUpgrade {
    /// Returns `model` with this change. `system` is the one that the upgrade was found for.
    pub fn applied_to(&self, model: &Model, system: &Arc<System>) -> Model {
        use Variable as V;
        let variables: &[Variable] = match self.change {
            Change::Option(_) => &[V::Schedule],
            Change::Level(_) => &[V::Levels, V::Schedule],
            Change::Harden(..) => &[V::Hardening],
            Change::SpareCore => &[V::Architecture, V::Schedule],
            Change::Slot(_) | Change::Retries => &[V::Schedule],
        };
        let mut changed = match &self.design {
            Some(design) => design.applied_to(model, system, variables),
            None => model.clone(),
        };
        if let (Change::Option(choice), Some(id)) = (&self.change, self.subsystem) {
            changed.subsystems[id].chosen = Some(choice.clone());
        }
        changed
    }

    fn merit(&self) -> (bool, bool, f64) {
        redundancy::upgrade_merit(self.within_limits, self.gain, self.extra_cost)
    }
}

struct Candidate {
    subsystem: Option<SubsystemId>,
    change: Change,
    design: Design,
}

/// Returns the best change of each kind to each subsystem, best first. In a large model, only the
/// subsystems that cause the most failures are tried.
pub fn upgrades(now: &Evaluation) -> Vec<MissionUpgrade> {
    let model = &now.system.model;
    if model.is_hardware_only() {
        return hardware_upgrades(now);
    }
    let Some(risk) = now.mission_risk().filter(|_| !now.system.stop.is_overdue()) else {
        return Vec::new();
    };
    let mut subsystems: Vec<SubsystemId> = model.subsystem_ids().collect();
    let shares = risk.total_shares(subsystems.len());
    subsystems.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    let budget = (MAX_WORK / model.size()).max(MIN_CHANGES);
    let spares = Spares::of(now.configuration());
    let spare_core = subsystems
        .iter()
        .find(|&&id| spares.is_core(id) && !model.is_in_a_nested_group(&model.subsystems[id].name))
        .and_then(|&id| with_spare_core(now, id));
    let of_subsystems = subsystems.iter().flat_map(|&id| changes_to(now, id));
    let candidates: Vec<Candidate> = schedule_changes(now)
        .into_iter()
        .chain(spare_core)
        .chain(of_subsystems)
        .take(budget)
        .collect();
    let mut found: Vec<MissionUpgrade> = candidates
        .into_par_iter()
        .filter(|_| !now.system.stop.is_overdue())
        .filter_map(|candidate| judged(now, candidate))
        .collect();
    found.sort_by(|a, b| b.merit().partial_cmp(&a.merit()).unwrap_or(Ordering::Equal));
    let mut seen = Vec::new();
    found.retain(|upgrade| {
        let kind = (upgrade.subsystem, std::mem::discriminant(&upgrade.change));
        let is_first = !seen.contains(&kind);
        seen.push(kind);
        is_first
    });
    found
}

/// Hardware alone has a closed form, so every option of every subsystem is tried.
fn hardware_upgrades(now: &Evaluation) -> Vec<MissionUpgrade> {
    let Some(hardware) = &now.allocation else {
        return Vec::new();
    };
    let found = redundancy::upgrades(&hardware.platform, &hardware.allocation, &hardware.figures);
    let converted = |upgrade: redundancy::Upgrade| MissionUpgrade {
        subsystem: Some(upgrade.subsystem),
        change: Change::Option(hardware.platform.choice(upgrade.subsystem, &upgrade.option)),
        extra_cost: upgrade.extra_cost,
        gain: upgrade.gain,
        within_limits: upgrade.within_limits,
        design: None,
    };
    found.into_iter().map(converted).collect()
}

fn changes_to(now: &Evaluation, id: SubsystemId) -> Vec<Candidate> {
    let system = &now.system;
    let mut candidates = Vec::new();
    let mut add = |change: Change, edit: &dyn Fn(&mut Design)| {
        let mut design = now.design.clone();
        edit(&mut design);
        candidates.push(Candidate {
            subsystem: Some(id),
            change,
            design,
        });
    };
    if let Some((registers, bits)) = registers_to_harden(now, id) {
        add(Change::Harden(registers.len(), bits), &|design| {
            design.hardened[id].extend(&registers);
            design.hardened[id].sort_unstable();
        });
    }
    let all = options(&system.platform.subsystems[id]);
    for option in spread(all.len(), MAX_OPTIONS_PER_SUBSYSTEM)
        .into_iter()
        .map(|index| &all[index])
    {
        if *option != now.design.allocation[id] {
            add(
                Change::Option(system.platform.choice(id, option)),
                &|design| design.allocation[id] = option.clone(),
            );
        }
    }
    let part = now.configuration().first_component(id);
    for level in part
        .levels
        .iter()
        .filter(|&level| Some(level) != now.configuration().level(id, part))
    {
        add(Change::Level(level.name.clone()), &|design| {
            design.levels[id] = system.level_id(id, &level.name)
        });
    }
    candidates
}

/// Returns the indices and the bits of the core's registers that are best hardened next.
fn registers_to_harden(now: &Evaluation, id: SubsystemId) -> Option<(Vec<usize>, u64)> {
    let cores = now.profiled_cores()?;
    let core = *cores.iter().find(|core| core.subsystem == id)?;
    let others = cores.iter().filter(|other| other.subsystem != id);
    let budget = core.settings.harden_bits.unwrap_or(f64::INFINITY)
        - others
            .map(|other| other.profile.hardened_bits())
            .sum::<f64>();
    let steps = hardening(&[core], budget);
    let before = core.system_contribution().hazard;
    let wanted = before - HARDENED_SHARE * (before - steps.last()?.hazard_left);
    let chosen = &steps[..=steps
        .partition_point(|step| step.hazard_left > wanted)
        .min(steps.len() - 1)];
    Some((
        chosen.iter().map(|step| step.index).collect(),
        chosen.iter().map(|step| step.register.bits).sum(),
    ))
}

/// Adds a copy of the core, wired to the first interconnect that the core is wired to.
fn with_spare_core(now: &Evaluation, id: SubsystemId) -> Option<Candidate> {
    let model = &now.system.model;
    let mut architecture = Architecture::drawn_in(model);
    architecture.keep_needed_cores(model);
    let core = &model.subsystems[id];
    let family = now.configuration().first_component(id).family();
    architecture.add_core(model, core, core.clone(), family, false);
    let system = now
        .system
        .with_architecture(architecture)
        .filter(|_| core.kind == Kind::Processor)?;
    Some(Candidate {
        subsystem: Some(id),
        change: Change::SpareCore,
        design: Design {
            schedule: now.design.schedule.clone(),
            ..system.current.clone()
        },
    })
}

/// The scheme and the genome of the schedule that the design runs.
fn present_genome(now: &Evaluation) -> Option<(Scheme, Genome)> {
    match &now.schedule {
        Some(stored) => Some((
            stored.plan.scheme,
            genome_of(&stored.workload, &stored.plan)?,
        )),
        None => {
            let (_, mapped) = now.operating_chip()?.work.as_ref()?;
            Some((
                now.system.model.application.scheme,
                Genome::of_mapping(&mapped.mapping),
            ))
        }
    }
}

fn schedule_changes(now: &Evaluation) -> Vec<Candidate> {
    let application = &now.system.model.application;
    let (Some(workload), Some((scheme, genome))) =
        (Workload::of(now.configuration()), present_genome(now))
    else {
        return Vec::new();
    };
    let candidate = |subsystem, change, genome: &Genome| {
        let schedule = Some(schedule_of(&workload, application, scheme, genome)?);
        Some(Candidate {
            subsystem,
            change,
            design: Design {
                schedule,
                ..now.design.clone()
            },
        })
    };
    let mut candidates = Vec::new();
    let mut retried = genome.clone();
    add_retries(&workload, application, scheme, &mut retried);
    if retried != genome {
        candidates.extend(candidate(None, Change::Retries, &retried));
    }
    let mut extended = genome;
    if let Some((task, on)) = add_best_slot(
        &workload,
        application,
        scheme,
        &mut extended,
        &now.system.stop,
    ) {
        let subsystem = Some(workload.processors[on].subsystem);
        candidates.extend(candidate(
            subsystem,
            Change::Slot(workload.label(task)),
            &extended,
        ));
    }
    candidates
}

/// Evaluates the design. If the change outdates the stored schedule, the same slots are laid out
/// again for the new times.
fn evaluate_with_schedule(now: &Evaluation, design: &mut Design) -> Option<Evaluation> {
    let changed = evaluate(&now.system, design, Wanted::Everything);
    let lacks_retry_time = changed.schedule.as_ref().is_some_and(|stored| {
        design.allocation != now.design.allocation
            && !stored
                .plan
                .processors_short_of_retry_time(&stored.workload)
                .is_empty()
    });
    if now.schedule.is_none() || (changed.schedule.is_some() && !lacks_retry_time) {
        return Some(changed);
    }
    let (scheme, genome) = present_genome(now)?;
    let workload = Workload::of(changed.configuration())?;
    design.schedule = Some(schedule_of(
        &workload,
        &changed.system.model.application,
        scheme,
        &genome,
    )?);
    Some(evaluate(&now.system, design, Wanted::Everything))
        .filter(|refitted| refitted.schedule.is_some())
}

/// Returns `None` if the change is no gain, or breaks anything other than a limit on a resource.
fn judged(now: &Evaluation, candidate: Candidate) -> Option<MissionUpgrade> {
    let Candidate {
        subsystem,
        change,
        mut design,
    } = candidate;
    let changed = evaluate_with_schedule(now, &mut design)?;
    let [before, after] = [now.mission_risk()?, changed.mission_risk()?];
    if after.interval()[1] >= before.interval()[0] * (1.0 - MIN_GAIN) {
        return None;
    }
    let is_limit = |requirement: &Requirement| matches!(requirement, Requirement::Limit(_));
    let missed = || changed.unmet().iter().map(|unmet| &unmet.requirement);
    if missed().any(|requirement| !is_limit(requirement) && !now.misses(requirement)) {
        return None;
    }
    Some(MissionUpgrade {
        subsystem,
        change,
        extra_cost: changed.metric(&Metric::Cost)? - now.metric(&Metric::Cost)?,
        gain: before.probability().fails - after.probability().fails,
        within_limits: !missed().any(is_limit),
        design: Some(design),
    })
}
