//! The `evaluate` command.

use anyhow::anyhow;
use serde_json::json;

use super::arguments::Evaluate;
use super::outcome::{CommandError, Output};
use super::progress;
use super::source::ModelSource;
use crate::analysis::redundancy::platform::{bounded_hazard, subsystem_hazards};
use crate::analysis::schedule::tree;
use crate::analysis::{Assessment, Metric, Wanted};
use crate::probability::Probability;
use crate::report::json;
use crate::report::numbers::probability;
use crate::report::redundancy::uncertainty::{interval, swings};
use crate::report::table::{Cell, Table};
use crate::search::control::JobControl;
use crate::study::redundancy::uncertainty::assess;
use crate::study::views::{
    MISSION_TABLES, SAFETY_TABLES, UPGRADES_TABLE, evaluation_json, printed_tables,
};
use crate::study::{STUDIES, StudyRef};

pub fn evaluate(arguments: &Evaluate, wants_json: bool) -> Result<Output, CommandError> {
    progress::watch(arguments.sampling.seconds, |control| {
        let mut source = ModelSource::read_for(&arguments.model, control)?;
        let output = if arguments.probability_only {
            probability_only(&source, wants_json)
        } else {
            all_figures(&mut source, arguments, wants_json, control)
        };
        source.warn_if_cut_short();
        output
    })
}

fn all_figures(
    source: &mut ModelSource,
    arguments: &Evaluate,
    wants_json: bool,
    control: &JobControl,
) -> Result<Output, CommandError> {
    let sampling = &arguments.sampling;
    source.model.error_factor = sampling.error_factor.or(source.model.error_factor);
    let (assessment, system) = source.assessed()?;
    assessment.compute_figures(|stage, fraction| control.report(stage, fraction));
    let platform = &system.platform;
    let tree = arguments
        .max_faults
        .map(|faults| bounded_tree(&assessment, faults))
        .transpose()
        .map_err(|cause| source.error(cause))?;
    let mut uncertainty = None;
    if arguments.uncertainty || sampling.error_factor.is_some() {
        uncertainty = assess(
            platform,
            &system.current.allocation,
            sampling.samples,
            sampling.seed,
            control,
        );
    }

    if wants_json {
        let mut all = evaluation_json(&assessment);
        if let Some(uncertainty) = &uncertainty {
            all["uncertainty"] = json::uncertainty(platform, uncertainty);
        }
        if let Some([lower, upper]) = tree {
            all["schedule"]["tree"] = json!({
                "max_faults": arguments.max_faults,
                "failure_per_period": upper,
                "failure_per_period_at_least": lower,
            });
        }
        return Ok(Output::Json(all));
    }

    let tables_of = |study: &StudyRef| printed_tables(&assessment, study.views().evaluate_tables);
    // Each upgrade takes a further evaluation.
    let is_quick = !source.model.is_slow_to_evaluate();
    let mut tables = printed_tables(&assessment, MISSION_TABLES);
    if is_quick {
        tables.extend(printed_tables(&assessment, &[UPGRADES_TABLE]));
    } else if let Some(last) = tables.last_mut() {
        last.notes.push(format!("`steadycore export MODEL {UPGRADES_TABLE}` lists the best next upgrades, which take longer."));
    }
    tables.extend(printed_tables(&assessment, SAFETY_TABLES));
    tables.extend(tables_of(&STUDIES[0]));
    if let Some(uncertainty) = &uncertainty {
        tables.extend([interval(uncertainty), swings(platform, uncertainty)]);
    }
    tables.extend(STUDIES[1..].iter().flat_map(tables_of));
    if let Some([lower, upper]) = tree {
        let rows = [
            ("Failure per period, at least", lower),
            ("Failure per period, at most", upper),
        ];
        tables.push(Table::of_figures(
            "Bounded tree",
            rows.map(|(name, bound)| (name, Cell::number(bound, probability))),
        ));
    }
    Ok(Output::tables(&source.model, &tables))
}

fn probability_only(source: &ModelSource, wants_json: bool) -> Result<Output, CommandError> {
    let evaluation = source.evaluated(Wanted::Metrics(&[Metric::MeanPower]))?;
    let platform = &evaluation.system.platform;
    let hazards = subsystem_hazards(
        platform,
        &evaluation.design.allocation,
        platform.mission_hours,
    );
    let hardware = bounded_hazard(platform, &hazards);
    let risk = evaluation
        .operating_chip()
        .and_then(|_| evaluation.mission_risk());
    let (mission, bounds) = risk.map_or((hardware[1], hardware), |risk| {
        (risk.hazard, risk.hazard_interval)
    });
    let [hardware, bounds] = [hardware, bounds].map(|ends| ends.map(Probability::of_hazard));
    let mission = Probability::of_hazard(mission);
    if wants_json {
        return Ok(Output::Json(json!({
            "reliability": hardware[1].works,
            "unreliability": hardware[1].fails,
            "unreliability_interval": hardware.map(|end| end.fails),
            "mission": {
                "reliability": mission.works,
                "unreliability": mission.fails,
                "interval": bounds.map(|end| end.fails),
            },
        })));
    }
    let fails = |chance: Probability| Cell::number(chance.fails, probability);
    let mut rows = vec![
        ("Mission reliability", Cell::reliability(mission)),
        ("Mission failure", fails(mission)),
    ];
    if bounds[0] != bounds[1] {
        rows.extend([
            ("Mission failure, low end", fails(bounds[0])),
            ("Mission failure, high end", fails(bounds[1])),
        ]);
    }
    rows.extend(risk.map(|_| ("Failure of the hardware alone", fails(hardware[1]))));
    Ok(Output::tables(
        &source.model,
        &[Table::of_figures("Summary", rows)],
    ))
}

fn bounded_tree(assessment: &Assessment, max_faults: usize) -> anyhow::Result<[f64; 2]> {
    let schedule = assessment.schedule_result()?;
    let bounds =
        tree::bounded(&schedule.workload, &schedule.plan, max_faults).ok_or_else(|| {
            anyhow!("the tree of {max_faults} faults is too large to walk; lower --max-faults")
        })?;
    Ok([bounds.lower, bounds.upper])
}
