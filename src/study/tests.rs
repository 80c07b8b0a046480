//! The promises that every study keeps.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use super::{
    Front, Method, NoteKind, STUDIES, Settings, StudyRef, exported, platforms, redundancy, schedule,
};
use crate::analysis::{Assessment, Wanted, evaluate};
use crate::formats::digest::{self, PlannedRun};
use crate::formats::examples::{ALL_STUDIES, DETECTORS, VIDEO_DECODER};
use crate::formats::model_file::{self, ModelFile};
use crate::formats::records::{ListedPoint, SavedDesigns};
use crate::model::{AREA, Architecture, COST, Model, POWER, Strategy, System, Variable};
use crate::report::mission::words;
use crate::synthetic;
use crate::testing::{assert_close, system};

fn settings(method: Method, evaluations: u64) -> Settings {
    Settings {
        method,
        evaluations: Some(evaluations),
        ..Settings::default()
    }
}

pub(super) fn search(study: StudyRef, model: &Model, method: Method, evaluations: u64) -> Front {
    study.front_of(model, settings(method, evaluations)).0
}

/// A short search of each study, with the system that was searched.
static FRONTS: LazyLock<Vec<(Front, Arc<System>)>> = LazyLock::new(|| {
    let searched = |study: &StudyRef| {
        let mut model = ALL_STUDIES.model();
        model.lifetime.trials = Some(200);
        let (front, system) = study.front_of(&model, settings(Method::Auto, 24));
        assert!(front.points.len() > 1, "{study:?}");
        (front, system)
    };
    STUDIES.iter().map(searched).collect()
});

/// Returns the file that holds the front and its best design, after writing the file to text and
/// reading it back.
fn saved(front: &Front, system: &Arc<System>) -> ModelFile {
    let best = Assessment::new(front.best_model(system).unwrap());
    ModelFile::read(&front.saved_in(exported(&best), system).write()).unwrap()
}

#[test]
fn no_two_studies_share_a_name() {
    let mut seen = BTreeSet::new();
    for study in STUDIES {
        for &name in [study.name()].iter().chain(study.description().aliases) {
            assert!(seen.insert(name), "{name}");
        }
    }
}

#[test]
fn each_figure_on_a_front_is_that_of_evaluating_the_design_and_the_applied_model() {
    for (front, system) in &*FRONTS {
        for (index, point) in front.points.iter().enumerate() {
            let design = front.design(index, system).unwrap();
            let evaluation = evaluate(system, &design, Wanted::Metrics(&front.metrics));
            let applied = Assessment::new(front.applied_to(index, &system.model, system).unwrap());
            assert_eq!(point.figures.len(), front.metrics.len());
            for (metric, &figure) in front.metrics.iter().zip(&point.figures) {
                assert_eq!(
                    [evaluation.metric(metric), applied.metric(metric)],
                    [Some(figure); 2],
                    "{:?}, design {index}: {metric:?}",
                    front.study
                );
            }
        }
    }
}

/// Each is a requirement that the small chip misses, or that a cheaper design would miss. Some can
/// be met by one study only, and some by none.
const REQUIREMENTS: [fn(&mut Model); 9] = [
    |model| _ = model.limits.insert(COST.to_owned(), 25.0),
    |model| _ = model.limits.insert(COST.to_owned(), 1.0),
    |model| _ = model.limits.insert(POWER.to_owned(), 0.7),
    |model| _ = model.limits.insert(AREA.to_owned(), 6.5),
    |model| model.target = Some(0.99),
    |model| model.lifetime.target_mttf_years = Some(50.0),
    |model| model.application.jobs[0].max_failure_per_hour = Some(1e-12),
    |model| model.application.tolerates_loss_of = vec!["P2".to_owned()],
    |model| model.subsystems[0].min_mhz = Some(150.0),
];

#[test]
fn under_each_requirement_each_row_is_its_export_and_meets_it_or_says_so() {
    let plain = model_file::read(include_str!("../../tests/cases/small-chip.ron")).unwrap();
    let (mut met, mut missed) = (0, 0);
    for (number, require) in REQUIREMENTS.iter().enumerate() {
        let mut model = plain.clone();
        require(&mut model);
        for study in STUDIES {
            // Standby cores that age are slow to evaluate, and this study would choose many.
            if *study == super::system::STUDY {
                model.subsystems[0]
                    .strategies
                    .retain(|strategy| !matches!(strategy, Strategy::Standby { .. }));
            }
            let context = format!("{study:?} under requirement {number}");
            let (front, system) = study.front_of(&model, settings(Method::Auto, 30));
            let notes = &front.summary.notes;
            assert!(
                !front.points.is_empty() || front.summary.infeasibility.is_some(),
                "{context}"
            );
            for (index, point) in front
                .points
                .iter()
                .enumerate()
                .step_by(front.points.len() / 3 + 1)
            {
                let applied = Assessment::new(front.applied_to(index, &model, &system).unwrap());
                let design =
                    Assessment::new(model_file::read(&exported(&applied).write()).unwrap());
                let figures = front
                    .metrics
                    .iter()
                    .map(|metric| design.metric(metric).unwrap());
                assert_eq!(Vec::from_iter(figures), point.figures, "{context}");
                let stated = |model: &Model| {
                    let application = &model.application;
                    (
                        model.limits.clone(),
                        model.target,
                        model.lifetime.target_mttf_years,
                        application.jobs[0].max_failure_per_hour,
                        application.tolerates_loss_of.is_empty(),
                    )
                };
                assert_eq!(stated(&design.model), stated(&model), "{context}");
                for unmet in design.unmet() {
                    let name = words::requirement(&unmet.requirement);
                    assert!(
                        notes
                            .iter()
                            .any(|note| note.kind == NoteKind::Unmet && note.text.contains(&name)),
                        "{context}: {name} is not in {notes:?}"
                    );
                }
                *if design.unmet().is_empty() {
                    &mut met
                } else {
                    &mut missed
                } += 1;
            }
        }
    }
    assert!(met > 50 && missed > 3, "{met} and {missed}");
}

#[test]
fn a_saved_front_comes_back_with_the_same_figures_and_designs() {
    for (front, searched) in &*FRONTS {
        let ModelFile {
            model: saved_model,
            records,
        } = saved(front, searched);
        for system in [searched, &system(&saved_model)] {
            let restored = Front::restored(&records.fronts[0], &saved_model, system).unwrap();
            assert_eq!(
                (restored.study, &restored.metrics),
                (front.study, &front.metrics)
            );
            assert_eq!(restored.points.len(), front.points.len());
            for (index, point) in front.points.iter().enumerate() {
                let context = format!("{:?}, design {index}", front.study);
                assert_eq!(restored.points[index].figures, point.figures, "{context}");
                assert_eq!(
                    restored.applied_to(index, &system.model, system).unwrap(),
                    front.applied_to(index, &system.model, searched).unwrap(),
                    "{context}"
                );
            }
        }
    }
}

type Damage = fn(&mut SavedDesigns);

fn last_point(designs: &mut SavedDesigns) -> &mut ListedPoint {
    match designs {
        SavedDesigns::Listed { points, .. } => points.last_mut().unwrap(),
        SavedDesigns::Indexed { .. } => panic!("the designs are not listed"),
    }
}

fn architecture(designs: &mut SavedDesigns) -> &mut Architecture {
    last_point(designs).architecture.as_mut().unwrap()
}

/// Returns edits that corrupt what a front has saved of `variable`.
fn damages(variable: Variable) -> &'static [Damage] {
    match variable {
        Variable::Levels => &[
            |designs| {
                _ = last_point(designs)
                    .levels
                    .insert("RISC 1".into(), "Ghost".into())
            },
            |designs| {
                _ = last_point(designs)
                    .levels
                    .insert("Ghost".into(), "nominal".into())
            },
            |designs| {
                _ = last_point(designs)
                    .levels
                    .insert("Bus".into(), "nominal".into())
            },
        ],
        Variable::Architecture => &[
            |designs| architecture(designs).subsystems[0].components = vec!["Ghost".into()],
            |designs| architecture(designs).subsystems[0].strategies.clear(),
            |designs| architecture(designs).subsystems[0].level = Some("Ghost".into()),
            |designs| architecture(designs).subsystems.clear(),
            |designs| architecture(designs).connections[0].to.0 = "Ghost".into(),
            |designs| architecture(designs).tolerates_loss_of.push("Ghost".into()),
        ],
        Variable::Allocation => &[
            |designs| match designs {
                SavedDesigns::Indexed { choices, .. } => {
                    choices[0][0].components = vec!["Ghost".into()]
                }
                listed => {
                    let subsystem = &mut architecture(listed).subsystems[0];
                    subsystem.chosen = subsystem.choice();
                    subsystem.chosen.as_mut().unwrap().components = vec!["Ghost".into()];
                }
            },
            |designs| match designs {
                SavedDesigns::Indexed { choices, points } => points[0].design[0] = choices[0].len(),
                listed => architecture(listed).subsystems[0].components.clear(),
            },
        ],
        // A floorplan and a schedule are checked when their design is evaluated, and any register
        // may be hardened.
        Variable::Floorplan | Variable::Schedule | Variable::Hardening => &[],
    }
}

#[test]
fn a_saved_front_that_was_edited_into_nonsense_is_refused() {
    for (front, searched) in &*FRONTS {
        let intact = saved(front, searched);
        let system = system(&intact.model);
        for &variable in front.study.description().variables {
            for (index, damage) in damages(variable).iter().enumerate() {
                let mut file = intact.clone();
                damage(&mut file.records.fronts[0].designs);
                let ModelFile { model, records } = ModelFile::read(&file.write()).unwrap();
                assert!(
                    Front::restored(&records.fronts[0], &model, &system).is_err(),
                    "{:?}: edit {index} of {variable:?}",
                    front.study
                );
            }
        }
    }
}

#[test]
fn each_schedule_of_a_front_evaluates_to_its_figures_also_after_a_save() {
    for (study, model) in [
        (schedule::STUDY, VIDEO_DECODER.model()),
        (schedule::STUDY, DETECTORS.model()),
        (platforms::STUDY, synthetic::application(5, 2, 3.0, 1)),
    ] {
        let (front, searched) = study.front_of(&model, settings(Method::Auto, 200));
        let ModelFile {
            model: saved_model,
            records,
        } = saved(&front, &searched);
        let system = system(&saved_model);
        let restored = Front::restored(&records.fronts[0], &saved_model, &system).unwrap();
        assert!(restored.points.len() > 2 && restored.points == front.points);
        for (index, point) in restored.points.iter().enumerate() {
            let assessment =
                Assessment::new(restored.applied_to(index, &saved_model, &system).unwrap());
            assert_eq!(assessment.problems, []);
            for (metric, &figure) in front.metrics.iter().zip(&point.figures) {
                assert_close(assessment.metric(metric).unwrap(), figure, 1e-12);
            }
        }
    }
}

/// The released program wrote these digests with `optimize --save`: the first with `--best-only`,
/// and the second with `--method evolve --seed 7 --seeds 2 --evaluations 50`.
#[test]
fn a_plan_with_every_strategy_has_its_released_digest() {
    let model = model_file::read(include_str!("../../tests/cases/every-strategy.ron")).unwrap();
    let study = redundancy::STUDY;
    let digest_of =
        |runs: &[PlannedRun]| digest::of_plan(&model, &study.digest(&model), study.name(), runs);
    let best_only = PlannedRun {
        method: "auto",
        seed: 1,
        best_only: true,
        evaluations: None,
        tighter_limit: None,
    };
    assert_eq!(digest_of(&[best_only]), "d3cefa92e648a504");
    let evolved = |seed| PlannedRun {
        method: "evolve",
        seed,
        best_only: false,
        evaluations: Some(50),
        tighter_limit: None,
    };
    assert_eq!(digest_of(&[7, 8].map(evolved)), "af49367a1fb939cd");
}

#[test]
fn a_search_of_a_large_chip_that_is_stopped_at_once_still_has_a_design() {
    use crate::search::control::JobControl;
    let mut model = crate::synthetic::loaded_mesh(5);
    // With only one design to choose from, the redundancy study would be done before the stop.
    for core in &mut model.subsystems[..3] {
        core.strategies = vec![
            Strategy::Single,
            Strategy::Parallel {
                min: 2,
                max: 8,
                mix: false,
            },
        ];
    }
    let system = &crate::testing::system(&model);
    for study in [
        super::lifetime::STUDY,
        super::system::STUDY,
        super::StudyRef::default(),
    ] {
        let control = &JobControl::default();
        control.stop();
        while !control.signal().is_overdue() {
            std::thread::yield_now();
        }
        let context = super::SearchContext {
            system,
            settings: Default::default(),
            control,
            preview: None,
        };
        let front = study.optimize(context).unwrap();
        assert!(
            front.summary.stopped && !front.summary.proven_optimal && !front.points.is_empty(),
            "{study:?}"
        );
    }
}

#[test]
fn more_than_255_processors_can_be_scheduled() {
    let mut model = crate::synthetic::application(2, 300, 300.0, 1);
    model.application.jobs[0].tasks[1].pinned_to = vec!["P299".to_owned()];
    let front = search(super::schedule::STUDY, &model, Method::Anneal, 8);
    let best = front.best_model(&crate::testing::system(&model)).unwrap();
    assert!(
        crate::analysis::Assessment::new(best)
            .schedule()
            .unwrap()
            .plan
            .slots
            .iter()
            .any(|slot| slot.on == 299)
    );
}

#[test]
fn a_study_lists_an_obstacle_exactly_when_its_search_refuses() {
    let losses: [fn(&mut Model); 5] = [
        |model| model.application = Default::default(),
        |model| {
            model
                .subsystems
                .iter_mut()
                .for_each(|card| card.profile = None)
        },
        |model| model.components[0].area_mm2 = 0.0,
        |model| {
            for part in &mut model.components {
                (part.transient_faults_per_s, part.transient_share) = (None, 0.0);
            }
            model
                .subsystems
                .iter_mut()
                .for_each(|card| card.profile = None);
        },
        |model| {
            model
                .subsystems
                .iter_mut()
                .for_each(|card| card.profile = None);
            model.whole_system.objectives = vec![crate::model::Objective::Pnr];
        },
    ];
    let mut refusing = BTreeSet::new();
    for (index, lose) in losses.into_iter().enumerate() {
        let mut model = ALL_STUDIES.model();
        model.lifetime.trials = Some(100);
        lose(&mut model);
        let assessment = Assessment::new(model);
        assert!(assessment.can_be_searched(), "{:?}", assessment.problems);
        for &study in STUDIES {
            let context = super::SearchContext {
                system: assessment.system().unwrap(),
                settings: settings(Method::Evolve, 2),
                control: &crate::search::control::JobControl::for_seconds(Some(0.5)),
                preview: None,
            };
            let refuses = study.optimize(context).is_err();
            let obstacles = study.obstacles(&assessment);
            assert_eq!(
                refuses,
                !obstacles.is_empty(),
                "{index} {study:?} {obstacles:?}"
            );
            refusing.extend(refuses.then_some(study));
        }
    }
    assert_eq!(refusing.len(), STUDIES.len() - 1);
}
