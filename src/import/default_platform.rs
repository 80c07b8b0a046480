//! Draws processors for an imported application, so that it can be optimized at once.

use crate::analysis::schedule::scheduler::{build, earliest_finish};
use crate::model::{Component, Kind, Model, Scheme, Subsystem, System, Ticks, Workload, names};

const MAX_ADDED_PROCESSORS: usize = 16;
/// With up to this many processor types, each type gets a processor. With more, only this many of
/// the best and those already drawn are tried for each further processor.
const FEW_TYPES: usize = 4;

/// Returns the model with one more processor of type `part`, wired to the subsystem at `hub`.
fn with_processor(model: &Model, part: &Component, hub: usize) -> Model {
    let mut model = model.clone();
    let name = names::fresh("P1", |name| {
        model.subsystems.iter().any(|drawn| drawn.name == name)
    });
    model.wiring().add(
        Subsystem {
            components: vec![part.name.clone()],
            ..Subsystem::new(name, part.kind)
        },
        hub,
    );
    model
}

/// Counts the tasks that no drawn processor can run.
fn stranded_tasks(model: &Model) -> usize {
    let hosts: Vec<_> = model
        .processors()
        .into_iter()
        .map(|host| &model.subsystems[host])
        .map(|host| (host, model.built_from(host)))
        .collect();
    model
        .application
        .tasks()
        .filter(|(_, task)| {
            hosts
                .iter()
                .all(|(host, parts)| !task.can_run_on(host, parts))
        })
        .count()
}

/// Returns by how much a greedy schedule misses the deadlines, or `None` if the model has errors.
fn excess(model: &Model) -> Option<Ticks> {
    let workload = Workload::of(System::of_valid(model.clone())?.as_stated())?;
    Some(build(&workload, Scheme::NoSharing, &earliest_finish(&workload, 1)).excess)
}

/// Adds processors of the `types` to the first interconnect until a greedy schedule meets the
/// deadlines, and returns a note on what was added.
pub fn default_platform(model: &mut Model, types: &[String]) -> Option<String> {
    let hub = model
        .subsystems
        .iter()
        .position(|subsystem| subsystem.kind == Kind::Interconnect)?;
    let mut types: Vec<Component> = types
        .iter()
        .filter_map(|name| model.component(name))
        .cloned()
        .collect();
    // The types that can run the most tasks come first, and among those the fastest.
    let rank = |part: &Component| {
        let times: Vec<f64> = model
            .application
            .tasks()
            .filter_map(|(_, task)| task.wcet_s.get(&part.name).copied())
            .collect();
        (
            std::cmp::Reverse(times.len()),
            times.iter().sum::<f64>().to_bits(),
        )
    };
    types.retain(|part| rank(part).0.0 > 0);
    types.sort_by_cached_key(rank);
    let subsystems_before = model.subsystems.len();
    for part in types.iter().filter(|_| types.len() <= FEW_TYPES) {
        *model = with_processor(model, part, hub);
    }
    while let Some(better) = types
        .iter()
        .map(|part| with_processor(model, part, hub))
        .min_by_key(stranded_tasks)
        .filter(|better| stranded_tasks(better) < stranded_tasks(model))
    {
        *model = better;
    }
    let mut least_late: Option<(Ticks, Model)> = None;
    while (excess(model)? > 0 || model.processors().len() < 2)
        && model.subsystems.len() - subsystems_before < MAX_ADDED_PROCESSORS
    {
        let late_by = excess(model)?;
        if model.processors().len() >= 2
            && least_late
                .as_ref()
                .is_none_or(|(least, _)| late_by < *least)
        {
            least_late = Some((late_by, model.clone()));
        }
        let drawn = |part: &&Component| {
            model
                .subsystems
                .iter()
                .any(|subsystem| subsystem.components.contains(&part.name))
        };
        let tried = types
            .iter()
            .take(FEW_TYPES)
            .chain(types.iter().skip(FEW_TYPES).filter(drawn));
        *model = tried
            .map(|part| with_processor(model, part, hub))
            .min_by_key(|larger| excess(larger).unwrap_or(Ticks::MAX))?;
    }
    // Processors that did not help are not kept.
    if let Some((least, smaller)) = least_late
        && least <= excess(model)?
    {
        *model = smaller;
    }
    let verdict = if excess(model)? == 0 {
        "enough for"
    } else {
        "but that is not enough for"
    };
    Some(format!(
        "Drew {} processors on one bus, {verdict} a greedy schedule to meet the deadlines",
        model.subsystems.len() - subsystems_before
    ))
}
