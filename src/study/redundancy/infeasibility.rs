//! Says what would have to change when no design meets the limits.

use super::optimum::best;
use super::requirements::CommonRequirements;
use super::safety_obstacles::unreachable_goals;
use super::sweep::MAX_STATES;
use super::table::{Column, OptionTable, Quantity};
use crate::analysis::redundancy::{functions, options};
use crate::formats::number::exact;
use crate::probability::Probability;

use crate::model::SubsystemId;
use crate::search::control::JobControl;

/// Returns the message for a search that found no design. `proven` tells whether the search has
/// already shown that no design exists.
pub fn infeasibility(table: &OptionTable, proven: bool, control: &JobControl) -> String {
    let unreachable = unreachable_requirements(table);
    if !unreachable.is_empty() {
        return format!(
            "No design meets the requirements: {}.",
            unreachable.join("; ")
        );
    }
    let solve = |bounds: &_, goal| best(table, bounds, goal, MAX_STATES, control);
    let checked = (!proven).then(|| solve(&table.bounds, table.goal));
    if checked.is_some_and(|exact| !exact.proven || exact.genome.is_some()) {
        return "No design within the limits was found, though one may exist. Search for longer, \
                use another method, or relax a limit."
            .to_owned();
    }
    let is_adjustable = |quantity: &Quantity| match *quantity {
        Quantity::Hazard => true,
        Quantity::Load(column) => column < table.objective_width(),
    };
    let adjustable: Vec<Quantity> = table
        .bounds
        .finite()
        .into_iter()
        .map(|(quantity, _)| quantity)
        .filter(is_adjustable)
        .collect();
    let remedies: Vec<String> = adjustable
        .iter()
        .filter_map(|&quantity| {
            remedy(
                table,
                quantity,
                &solve(&table.bounds.without(quantity), quantity).genome?,
            )
        })
        .collect();
    if !remedies.is_empty() {
        return format!(
            "No design meets the limits. The least that would do: {}.",
            remedies.join(", or ")
        );
    }
    // No single change helps, so the bounds are relaxed one after the other, each by as little as
    // possible.
    let mut bounds = adjustable
        .iter()
        .fold(table.bounds.clone(), |bounds, &quantity| {
            bounds.without(quantity)
        });
    let mut last = None;
    for &quantity in &adjustable {
        last = solve(&bounds, quantity).genome;
        let Some(totals) = last.as_ref().map(|genome| table.totals(genome)) else {
            break;
        };
        match quantity {
            Quantity::Hazard => bounds.max_hazard = totals.hazard.max(table.bounds.max_hazard),
            Quantity::Load(column) => {
                bounds.max_loads[column] = totals.loads[column].max(table.bounds.max_loads[column])
            }
        }
    }
    let together: Vec<String> = adjustable
        .iter()
        .filter_map(|&quantity| remedy(table, quantity, last.as_ref()?))
        .collect();
    if together.is_empty() {
        let asked = match (table.platform.asil(), &table.platform.functions[..]) {
            (None, _) => "the requirements of all functions".to_owned(),
            (Some(asil), []) => format!("all goals of {asil}"),
            (Some(asil), _) => format!("the goals of {asil} and the requirements of all functions"),
        };
        format!("No design meets {asked} at once; relax one of them.")
    } else {
        format!(
            "No design meets the limits. The least that would do: {}.",
            together.join(" and ")
        )
    }
}

/// Says how the bound on `quantity` must change to admit `genome`. Returns `None` if the bound
/// already admits the genome, or is not that of a resource.
fn remedy(table: &OptionTable, quantity: Quantity, genome: &[u32]) -> Option<String> {
    let totals = table.totals(genome);
    match quantity {
        Quantity::Hazard => (totals.hazard > table.bounds.max_hazard).then(|| {
            format!(
                "lower the target to {}",
                reliability_rounded_down(totals.hazard)
            )
        }),
        Quantity::Load(column) => {
            let Column::Resource(resource) = table.columns[column] else {
                return None;
            };
            let resource = &table.platform.resources[resource];
            let amount = resource.scale.amount(totals.loads[column]);
            let enough = if resource.scale.ticks(amount).0 < totals.loads[column] {
                amount.next_up()
            } else {
                amount
            };
            (totals.loads[column] > table.bounds.max_loads[column])
                .then(|| format!("raise the {} limit to {}", resource.name, exact(enough)))
        }
    }
}

/// Formats a reliability, rounded down so that the design meets it when it is typed back as a
/// requirement.
fn reliability_rounded_down(hazard: f64) -> String {
    let probability = Probability::of_hazard(hazard);
    // The decimals keep about four significant digits of the failure probability.
    let decimals = (4.0 - probability.fails.log10()).clamp(4.0, 15.0) as i32;
    let scale = 10_f64.powi(decimals);
    exact((scale - (probability.fails * scale).ceil()) / scale)
}

/// Describes each requirement that no design meets, whatever the limits.
fn unreachable_requirements(table: &OptionTable) -> Vec<String> {
    let platform = table.platform;
    let all: Vec<_> = platform.subsystems.iter().map(options).collect();
    let requirements = CommonRequirements::common_to(platform, &all);
    let too_small = (0..all.len())
        .filter(|&subsystem| table.options(subsystem).is_empty())
        .map(|index| {
            let subsystem = &platform.subsystems[index];
            let offered = all[index]
                .iter()
                .filter_map(|option| functions::capacity(platform, SubsystemId(index), option))
                .fold(0.0, f64::max);
            format!(
                "\"{}\" needs a component with {} of at least {:.0}, and its largest has {}",
                subsystem.name,
                subsystem.kind.capacity_field().unwrap_or("capacity"),
                requirements.capacities[index],
                exact(offered)
            )
        });
    let mut unreachable: Vec<String> = too_small.collect();
    if !unreachable.is_empty() {
        return unreachable;
    }
    unreachable.extend(unreachable_goals(platform, &all));
    for (column, &kind) in table.columns.iter().enumerate() {
        if table.span(Quantity::Load(column)).0 <= table.bounds.max_loads[column] as f64 {
            continue;
        }
        match kind {
            Column::Resource(_) | Column::SafetyGoal(_) => {}
            Column::FunctionHazard(f) => unreachable.push(format!(
                "the function \"{}\" reaches a reliability of at most {}",
                platform.functions[f].stated.name,
                reliability_rounded_down(
                    requirements.needed[f]
                        .iter()
                        .map(|&subsystem| table.subsystems[subsystem].hazards[0])
                        .sum()
                )
            )),
            Column::FunctionDelay(f) => {
                let function = &platform.functions[f];
                let quickest = |&subsystem: &SubsystemId| {
                    let delays = table.subsystems[subsystem]
                        .options
                        .iter()
                        .filter_map(|option| {
                            functions::delay_s(platform, function, subsystem, option)
                        });
                    delays.fold(f64::INFINITY, f64::min)
                };
                let min_delay_s: f64 = requirements.paths[f].iter().map(quickest).sum();
                unreachable.push(format!(
                    "the function \"{}\" takes at least {min_delay_s:.4e} s",
                    function.stated.name
                ));
            }
        }
    }
    unreachable
}
