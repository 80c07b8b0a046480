//! Tests of the whole-system search under each lock, limit and scheme.

mod brute_force;

use std::sync::Mutex;

use rand::Rng;

use super::STUDY;
use super::figures::{COST, FAILURE};
use crate::analysis::{Assessment, Metric};
use crate::formats::examples::{ALL_STUDIES, EXAMPLES, SIX_SUBSYSTEMS, VIDEO_DECODER};
use crate::formats::model_file;
use crate::formats::records::Records;
use crate::model::{
    Component, FailureLaw, Kind, Level, Lock, Model, Objective, OnLoss, Scheme, Strategy, Subsystem,
};
use crate::random::random;
use crate::study::tests::search;
use crate::study::{Front, Method, NoteKind, SearchContext, Settings, StudyRef, redundancy};
use crate::synthetic::{application, wearing};
use crate::testing::{assert_close, system};

/// Three subsystems with transient faults, two components, three strategies and two levels each.
fn small_hardware(seed: u64) -> Model {
    let random = &mut random(seed, 0);
    let mut model = Model::default();
    for (index, kind) in [Kind::Processor, Kind::Memory, Kind::Accelerator]
        .into_iter()
        .enumerate()
    {
        let names = ["a", "b"].map(|letter| format!("{letter}{index}"));
        for name in &names {
            let level = |name: &str, volts, mhz, upset_factor| Level {
                name: name.to_owned(),
                volts,
                mhz,
                upset_factor,
            };
            model.components.push(Component {
                cost: random.random_range(1..10).into(),
                power_w: random.random_range(1.0..2.0),
                transient_faults_per_s: Some(random.random_range(1e-10..3e-9)),
                levels: vec![level("full", 1.0, 100.0, 1.0), level("low", 0.7, 60.0, 3.0)]
                    .into_iter()
                    .take(if index == 0 { 2 } else { 0 })
                    .collect(),
                ..Component::new(name, kind, FailureLaw::Fit(random.random_range(1e3..1e4)))
            });
        }
        let tmr = Strategy::Tmr {
            voter: None,
            checker_copies: None,
        };
        let standby = Strategy::Standby {
            active: 1,
            spares: 1,
            switch_success: 0.99,
            dormancy: 0.0,
        };
        model.subsystems.push(Subsystem {
            components: names.into(),
            strategies: vec![Strategy::Single, tmr, standby],
            ..Subsystem::new(format!("S{index}"), kind)
        });
    }
    model.limits.insert("power_w".to_owned(), 8.0);
    model
}

/// Two tasks on some equal cores, with a bus that may be doubled.
fn small_chip(seed: u64, cores: usize) -> Model {
    let mut model = application(2, cores, 1.0, seed);
    model.components.remove(1);
    model.components[0].failure = FailureLaw::Fit(2000.0);
    model.components[0].transient_faults_per_s = Some(1e-7);
    model.components[1].cost = 3.0;
    model.components[1].failure = FailureLaw::Fit(500.0);
    model.subsystems[0].strategies.push(Strategy::Parallel {
        min: 2,
        max: 2,
        mix: false,
    });
    for core in &mut model.subsystems[1..] {
        core.components = vec!["RISC".to_owned()];
    }
    for task in model.application.tasks_mut() {
        task.wcet_s.remove("DSP");
    }
    model.application.jobs[0].period_s = 0.05;
    model.application.scheme = Scheme::NoSharing;
    model.application.max_replicas = 1;
    model.application.max_reexecutions = 1;
    model.limits.insert("cost".to_owned(), 36.0);
    model.whole_system.locked = vec![Lock::Interconnect];
    model
}

fn quick_example() -> Model {
    let mut model = ALL_STUDIES.model();
    model.lifetime.trials = Some(200);
    model
}

/// Returns each design of a short search, as a model that was written to text and read back.
fn designs(model: &Model, evaluations: u64) -> (Front, Vec<Assessment>) {
    let (front, system) = STUDY.front_of(
        model,
        Settings {
            evaluations: Some(evaluations),
            ..Settings::default()
        },
    );
    let assessed = |point| {
        Assessment::new(
            model_file::read(&model_file::write(
                &front.applied_to(point, model, &system).unwrap(),
            ))
            .unwrap(),
        )
    };
    let designs = (0..front.points.len()).map(assessed).collect();
    (front, designs)
}

#[test]
fn each_lock_keeps_its_choice_and_no_other() {
    type Aspect = fn(&Model) -> String;
    fn of_each(model: &Model, aspect: impl Fn(&Subsystem) -> Option<String>) -> String {
        model.subsystems.iter().filter_map(aspect).collect()
    }
    let aspects: [(Lock, Aspect); 7] = [
        (Lock::Components, |model| {
            of_each(model, |one| {
                one.choice()
                    .map(|choice| choice.label())
                    .filter(|label| label != "Single")
            })
        }),
        (Lock::Cores, |model| {
            of_each(model, |one| {
                one.kind.computes().then(|| one.components.join(""))
            })
        }),
        (Lock::Interconnect, |model| {
            of_each(model, |one| {
                (one.kind == Kind::Interconnect).then(|| one.name.clone())
            })
        }),
        (Lock::Levels, |model| {
            of_each(model, |one| {
                one.level.clone().filter(|level| level != "nominal")
            })
        }),
        (Lock::Hardening, |model| {
            of_each(model, |one| {
                Some(one.profile.as_ref()?.hardened())
                    .filter(|all| !all.is_empty())
                    .map(|all| format!("{all:?}"))
            })
        }),
        (Lock::Schedule, |model| format!("{:?}", model.schedule)),
        (Lock::Floorplan, |model| {
            of_each(model, |one| one.block.map(|block| format!("{block:?}")))
        }),
    ];
    let drawn = quick_example();
    for (lock, aspect) in aspects {
        let mut model = drawn.clone();
        model.whole_system.locked = vec![lock];
        for design in designs(&model, 40).1 {
            assert_eq!(aspect(&design.model), aspect(&drawn), "{lock:?}");
        }
    }
    for (free, aspect) in aspects {
        let mut model = drawn.clone();
        model.schedule = model.schedule.filter(|_| free != Lock::Levels);
        // Hardening is worth its cost only where upsets matter.
        if free == Lock::Hardening {
            model.soft_errors.as_mut().unwrap().flux_factor = 1e4;
            model.schedule = None;
            for part in &mut model.components {
                part.transient_faults_per_s = None;
            }
        }
        model.whole_system.objectives = vec![Objective::Power, Objective::Pnr];
        model.whole_system.locked = Lock::ALL
            .into_iter()
            .filter(|&lock| {
                ![free, Lock::Floorplan].contains(&lock)
                    && (free, lock) != (Lock::Cores, Lock::Schedule)
            })
            .collect();
        let is_changed = designs(&model, 40)
            .1
            .iter()
            .any(|design| aspect(&design.model) != aspect(&drawn));
        // A new floorplan or schedule alone gains too little for this chip.
        assert!(
            is_changed || matches!(free, Lock::Floorplan | Lock::Schedule),
            "{free:?}"
        );
    }
}

#[test]
fn a_variant_pays_for_its_area_and_keeps_a_locked_supply() {
    let mut model = quick_example();
    model.subsystems[0].locked = vec![Lock::Levels];
    let system = system(&model);
    let choices = super::choices::Choices::new(&system);
    let drawn = choices.drawn();
    let kind = |name: &str| {
        choices
            .types
            .iter()
            .position(|part| part.name == name)
            .unwrap()
    };
    let is_built = |core: usize, name: &str| {
        let part = choices.retyped(drawn.parts[core], kind(name));
        choices
            .assembled(&choices.with_part(&drawn, core, part))
            .is_some()
    };
    assert!(is_built(0, "RISC reinforced") && is_built(1, "RISC at 2.5 V"));
    assert!(!is_built(0, "RISC at 2.5 V"));
    let [plain, reinforced] =
        ["RISC", "RISC reinforced"].map(|name| choices.types[kind(name)].cost);
    assert_close(reinforced, 1.24 * plain, 1e-6);
}

#[test]
fn a_locked_subsystem_stays_as_it_is() {
    let mut model = quick_example();
    for index in [1, 4] {
        model.subsystems[index].locked = Lock::OF_SUBSYSTEMS.into();
    }
    let (_, designs) = designs(&model, 80);
    assert!(
        designs
            .iter()
            .any(|design| design.model.subsystems.len() < model.subsystems.len())
    );
    for (design, drawn) in designs
        .iter()
        .flat_map(|design| [1, 4].map(|index| (design, &model.subsystems[index])))
    {
        let kept = design
            .model
            .subsystems
            .iter()
            .find(|kept| kept.name == drawn.name)
            .unwrap();
        assert_eq!(
            (kept.choice(), &kept.level, &kept.profile),
            (drawn.choice(), &drawn.level, &drawn.profile)
        );
    }
}

#[test]
fn every_design_has_its_own_figures_and_meets_the_requirements_under_each_scheme() {
    for (seed, scheme) in (0..).zip(Scheme::ALL) {
        let mut model = wearing(application(5, 3, 6.0, seed));
        for part in &mut model.components[..2] {
            part.transient_faults_per_s = Some(1e-9);
        }
        model.lifetime.trials = Some(200);
        model.lifetime.target_mttf_years = Some(5.0);
        model.application.scheme = scheme;
        model.application.tolerates_loss_of = vec!["P0".to_owned()];
        model.application.on_loss = [OnLoss::Migrate, OnLoss::Replicate][seed as usize / 2];
        model.application.max_failure_per_hour = Some(1e-6);
        model.limits = [("cost".to_owned(), 40.0), ("power_w".to_owned(), 9.0)].into();
        model.whole_system.objectives = vec![Objective::Life, Objective::Area];
        let (front, designs) = designs(&model, 40);
        assert!(designs.len() > 1, "{scheme:?}");
        for (point, design) in front.points.iter().zip(designs) {
            assert_eq!(
                (&design.problems[..], design.unmet()),
                (&[][..], &[][..]),
                "{scheme:?}"
            );
            for (metric, &figure) in front.metrics.iter().zip(&point.figures) {
                assert_close(design.metric(metric).unwrap(), figure, 1e-6);
            }
        }
    }
}

#[test]
fn no_example_ends_worse_than_it_is_drawn() {
    for example in EXAMPLES {
        let mut model = example.model();
        model.lifetime.trials = model.has_lifetime().then_some(200);
        let own = Assessment::new(model.clone());
        let own = own.mission_result().unwrap();
        let front = search(STUDY, &model, Method::Evolve, 8);
        let is_as_good = |figures: &[f64]| {
            figures[COST] <= own.cost
                && figures[FAILURE] <= own.risk.probability().fails * (1.0 + 1e-6)
        };
        assert!(
            !own.unmet.is_empty() || front.points.iter().any(|point| is_as_good(&point.figures)),
            "{}",
            model.name
        );
    }
}

#[test]
fn plain_hardware_gets_the_best_design_of_the_exact_solver() {
    let mut model = SIX_SUBSYSTEMS.model();
    model.whole_system.locked = vec![Lock::Interconnect];
    let (exact, system) = redundancy::STUDY.front_of(&model, Settings::default());
    let best = Assessment::new(exact.best_model(&system).unwrap())
        .metric(&Metric::MissionUnreliability)
        .unwrap();
    assert_close(
        search(STUDY, &model, Method::Evolve, 100).points[0].figures[FAILURE],
        best,
        0.01,
    );
}

#[test]
fn a_summary_gives_the_new_name_of_a_core_that_changes_its_type() {
    let mut model = application(2, 1, 3.0, 0);
    model.components[0].failure = FailureLaw::Fit(5000.0);
    for part in &mut model.components[..2] {
        part.transient_faults_per_s = Some(0.0);
    }
    model.wiring().rename(1, "RISC 1");
    model.limits.insert("cost".to_owned(), 10.0);
    let (front, designs) = designs(&model, 40);
    assert_eq!(designs[0].model.subsystems[1].name, "DSP 1");
    let summary = &front.points[0].description;
    assert!(
        summary.starts_with("Changes RISC 1 (now DSP 1) to DSP"),
        "{summary}"
    );
}

#[test]
fn a_second_bus_squares_the_failure_of_the_first_and_keeps_the_schedule() {
    let mut model = small_chip(0, 2);
    model.components[0].failure = FailureLaw::Fit(0.0);
    model.application.jobs[0].tasks[0].pinned_to = vec!["P0".to_owned()];
    model.application.jobs[0].tasks[1].pinned_to = vec!["P1".to_owned()];
    model.whole_system.locked = vec![Lock::Cores, Lock::Components];
    let (front, designs) = designs(&model, 40);
    let bus_fails = -(-500e-9 * model.mission_hours).exp_m1();
    assert_close(
        front.points[0].figures[FAILURE],
        bus_fails * bus_fails,
        1e-3,
    );
    assert!(designs[0].model.groups[0].connected);
    let summary = &front.points[0].description;
    assert!(
        summary.starts_with("Adds a second bus")
            && summary.ends_with("times less often and costs 3 more."),
        "{summary}"
    );
}

#[test]
fn a_link_relieves_a_bus_that_is_too_slow() {
    let mut model = application(4, 4, 1.0, 0);
    let job = &mut model.application.jobs[0];
    job.edges = [("t0", "t1"), ("t2", "t3")]
        .map(|(from, to)| crate::model::Edge {
            from: from.to_owned(),
            to: to.to_owned(),
            bits: 60_000.0,
            via: Vec::new(),
        })
        .into();
    job.period_s = 0.1;
    for (index, task) in job.tasks.iter_mut().enumerate() {
        task.pinned_to = vec![format!("P{index}")];
    }
    model.whole_system.locked = vec![Lock::Cores];
    let front = search(STUDY, &model, Method::Evolve, 60);
    assert!(
        front
            .points
            .iter()
            .all(|point| point.description.starts_with("Adds a link from P")),
        "{:?}",
        front.points[0].description
    );
    assert!(
        front
            .summary
            .notes
            .iter()
            .all(|note| note.kind != NoteKind::Unmet)
    );
}

#[test]
fn a_target_puts_the_cheapest_design_that_reaches_it_first() {
    let mut model = small_hardware(0);
    let all = search(STUDY, &model, Method::Exact, 1).points;
    let wanted = &all[all.len() / 2].figures;
    model.target = Some(1.0 - 1.001 * wanted[FAILURE]);
    assert_eq!(
        search(STUDY, &model, Method::Evolve, 300).points[0].figures[COST],
        wanted[COST]
    );
    model.target = Some(1.0 - 1e-12);
    let notes = search(STUDY, &model, Method::Evolve, 50).summary.notes;
    assert!(notes.iter().any(|note| note.kind == NoteKind::Unmet));
}

#[test]
fn previews_hold_full_evaluations_and_change_nothing() {
    let model = quick_example();
    let settings = Settings {
        evaluations: Some(24),
        ..Settings::default()
    };
    let (plain, system) = STUDY.front_of(&model, settings);
    let previews = Mutex::new(Vec::new());
    let keep = |front| previews.lock().unwrap().push(front);
    let context = SearchContext {
        system: &system,
        settings,
        control: &Default::default(),
        preview: Some(&keep),
    };
    assert_eq!(STUDY.optimize(context).unwrap(), plain);
    let first: Front = previews.into_inner().unwrap().remove(0);
    let shown = Assessment::new(first.best_model(&system).unwrap());
    assert_close(
        first.points[0].figures[FAILURE],
        shown.metric(&Metric::MissionUnreliability).unwrap(),
        1e-6,
    );
}

#[test]
fn only_a_model_with_data_for_several_studies_opens_in_this_one() {
    let opens_here = |model: Model| StudyRef::suggested(&model, &Records::default()) == STUDY;
    assert_eq!(
        [
            ALL_STUDIES.model(),
            VIDEO_DECODER.model(),
            SIX_SUBSYSTEMS.model()
        ]
        .map(opens_here),
        [true, false, false]
    );
}
