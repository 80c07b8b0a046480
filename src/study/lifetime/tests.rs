//! Tests of the lifetime search.

use std::sync::Arc;

use super::{DIE_AREA, MTTF_YEARS, STUDY};
use crate::analysis::Assessment;
use crate::formats::examples::{ALL_STUDIES, FANLESS_DECODER};
use crate::formats::model_file;
use crate::model::{AREA, Group, Model, System};
use crate::study::{Front, Settings};
use crate::synthetic;
use crate::testing::assert_close;

fn search(model: &Model) -> (Front, Arc<System>) {
    STUDY.front_of(
        model,
        Settings {
            evaluations: Some(24),
            ..Settings::default()
        },
    )
}

#[test]
fn each_design_passes_the_checker_and_evaluates_to_its_figures() {
    let mut without_tasks = synthetic::wearing(synthetic::application(1, 2, 1.0, 1));
    without_tasks.application = Default::default();
    for mut model in [
        synthetic::wearing(synthetic::application(6, 2, 1.2, 5)),
        without_tasks,
    ] {
        model.lifetime.trials = Some(200);
        let (front, system) = search(&model);
        assert!(
            front.points.len() >= 3
                && front.points[0].figures[MTTF_YEARS]
                    > 1.3 * front.points.last().unwrap().figures[MTTF_YEARS]
        );
        for (index, design) in front.points.iter().enumerate() {
            let assessment = Assessment::new(
                model_file::read(&model_file::write(
                    &front.applied_to(index, &model, &system).unwrap(),
                ))
                .unwrap(),
            );
            assert_eq!(assessment.problems, []);
            assert_eq!(
                assessment.schedule().is_some(),
                model.application.task_count() > 0
            );
            for (metric, &figure) in front.metrics.iter().zip(&design.figures) {
                assert_close(assessment.metric(metric).unwrap(), figure, 1e-9);
            }
        }
    }
}

#[test]
fn an_area_limit_and_a_target_hold_or_say_what_would_do() {
    let mut model = synthetic::wearing(synthetic::application(4, 2, 1.0, 2));
    model.lifetime.trials = Some(200);
    model.limits.insert(AREA.to_owned(), 9.0);
    let limited = search(&model).0;
    assert!(
        !limited.points.is_empty()
            && limited
                .points
                .iter()
                .all(|design| design.figures[DIE_AREA] <= 9.0)
    );
    model.lifetime.target_mttf_years = Some(0.8 * limited.points[0].figures[MTTF_YEARS]);
    let targeted = search(&model).0.points;
    assert!(
        targeted.is_sorted_by_key(|design| design.figures[DIE_AREA])
            && Some(targeted[0].figures[MTTF_YEARS]) >= model.lifetime.target_mttf_years
    );
    model.lifetime.target_mttf_years = Some(1e4);
    assert!(
        search(&model)
            .0
            .summary
            .infeasibility
            .unwrap()
            .contains("lower the target")
    );
    model.limits.insert(AREA.to_owned(), 0.5);
    assert!(
        search(&model)
            .0
            .summary
            .infeasibility
            .unwrap()
            .contains("The smallest needs")
    );
}

#[test]
fn cores_are_named_by_their_type_and_keep_a_profile_and_the_limit_on_cost() {
    let model = ALL_STUDIES.model();
    let (front, system) = STUDY.front_of(
        &model,
        Settings {
            evaluations: Some(60),
            ..Settings::default()
        },
    );
    assert!(front.points.len() > 3);
    for design in
        (0..front.points.len()).map(|index| front.applied_to(index, &model, &system).unwrap())
    {
        let cores: Vec<_> = design
            .processors()
            .into_iter()
            .map(|index| &design.subsystems[index])
            .collect();
        assert!(
            cores
                .iter()
                .all(|core| core.components[0].starts_with(core.name.split(' ').next().unwrap()))
        );
        assert!(cores.iter().all(|core| core.profile.is_some()));
        assert_eq!(crate::analysis::Assessment::new(design.clone()).unmet(), []);
        assert!(
            !crate::model::validate(&design)
                .iter()
                .any(|problem| problem.is_error())
        );
    }
}

#[test]
fn added_and_renamed_cores_stay_in_their_group() {
    let mut model = FANLESS_DECODER.model();
    let cores = model
        .processors()
        .into_iter()
        .map(|core| model.subsystems[core].name.clone());
    model.groups.push(Group {
        name: "Cores".to_owned(),
        members: cores.collect(),
        needs: Some(1),
        connected: true,
        collapsed: false,
    });
    let (front, system) = search(&model);
    let saved = front.saved_in(model.clone().into(), &system).write();
    let records = model_file::ModelFile::read(&saved).unwrap().records;
    let restored = Front::restored(&records.fronts[0], &model, &system).unwrap();
    let mut counts = std::collections::BTreeSet::new();
    for point in 0..restored.points.len() {
        let design = restored.applied_to(point, &model, &system).unwrap();
        let processors = design.processors();
        assert!(
            processors
                .iter()
                .all(|&core| design.is_in_a_group(&design.subsystems[core].name))
        );
        assert_eq!(design.groups[0].members.len(), processors.len());
        counts.insert(processors.len());
    }
    assert!(counts.len() > 1, "{counts:?}");
}
