//! Seeded synthetic models, for tests and benchmarks.

use rand::Rng;

use crate::model::WearOut;
use crate::model::{
    Component, Connection, Detector, Edge, FailureLaw, Group, Job, Kind, Model, Strategy,
    Subsystem, Task,
};
use crate::random::random;

/// The number of subsystems around one bus, with the bus included.
const GROUP_SIZE: usize = 10;
/// The mean of execution times that are uniform from 1 to 10 ms.
const MEAN_WCET_MS: f64 = 5.5;

/// Returns a platform whose subsystems have three candidates each, in groups of ten around a bus.
pub fn platform(subsystems: usize, seed: u64) -> Model {
    let mut random = random(seed, 0);
    let mut model = Model {
        name: format!("{subsystems} subsystems"),
        ..Model::default()
    };
    for index in 0..subsystems {
        let index_in_group = index % GROUP_SIZE;
        let bus = index - index_in_group;
        let kind = if index_in_group == 0 {
            Kind::Interconnect
        } else {
            Kind::OF_SUBSYSTEMS[index_in_group % 3]
        };
        let mut subsystem = Subsystem::new(format!("S{index}"), kind);
        for candidate in 0..3 {
            let mut component = Component::new(
                format!("C{index}.{candidate}"),
                kind,
                FailureLaw::Fit(random.random_range(200.0..4000.0)),
            );
            component.cost = random.random_range(1..10).into();
            component.set_amount("weight", random.random_range(2..10).into());
            subsystem.components.push(component.name.clone());
            model.components.push(component);
        }
        let tmr = Strategy::Tmr {
            voter: None,
            checker_copies: None,
        };
        subsystem.strategies = vec![
            tmr,
            Strategy::Parallel {
                min: 1,
                max: 5,
                mix: false,
            },
        ];
        subsystem.strategies.rotate_left(index % 2);
        subsystem.ports.push("bus".to_owned());
        model.subsystems.push(subsystem);
        if index_in_group > 0 {
            model.subsystems[bus]
                .ports
                .push(format!("p{index_in_group}"));
            model.connections.push(Connection {
                from: (format!("S{index}"), "bus".to_owned()),
                to: (format!("S{bus}"), format!("p{index_in_group}")),
                via: Vec::new(),
            });
        } else if bus > 0 {
            model.connections.push(Connection {
                from: (format!("S{bus}"), "bus".to_owned()),
                to: (format!("S{}", bus - GROUP_SIZE), "bus".to_owned()),
                via: Vec::new(),
            });
        }
    }
    model.limits.extend([
        ("cost".to_owned(), 9.0 * subsystems as f64),
        ("weight".to_owned(), 12.0 * subsystems as f64),
    ]);
    model
}

/// Returns a model with one job of random tasks of 1 to 10 ms, on two types of processor and a bus,
/// as in the scheduling paper's experiments. The period and deadline are `ease` times what the work
/// would take with perfect parallelism, plus 20 ms.
pub fn application(tasks: usize, processors: usize, ease: f64, seed: u64) -> Model {
    let mut random = random(seed, 0);
    let mut model = Model {
        name: format!("{tasks} random tasks"),
        ..Model::default()
    };
    for (name, rate) in [("RISC", 1e-3), ("DSP", 2e-3)] {
        model.components.push(Component {
            cost: 10.0,
            transient_faults_per_s: Some(rate),
            ..Component::new(name, Kind::Processor, FailureLaw::Fit(50.0))
        });
    }
    model.components.push(Component {
        bandwidth_bits_per_s: Some(1e6),
        ..Component::new("Bus", Kind::Interconnect, FailureLaw::Fit(5.0))
    });
    model.subsystems.push(Subsystem {
        components: vec!["Bus".to_owned()],
        ..Subsystem::new("Bus", Kind::Interconnect)
    });
    for index in 0..processors {
        let components = vec![model.components[index % 2].name.clone()];
        model.wiring().add(
            Subsystem {
                components,
                ..Subsystem::new(format!("P{index}"), Kind::Processor)
            },
            0,
        );
    }
    let period_s = (ease * MEAN_WCET_MS * tasks as f64 / processors as f64 + 20.0).round() / 1e3;
    let mut job = Job {
        name: "Job".to_owned(),
        period_s,
        ..Job::default()
    };
    for index in 0..tasks {
        let wcet_s = ["RISC", "DSP"]
            .map(|name| {
                (
                    name.to_owned(),
                    f64::from(random.random_range(10..=100)) / 1e4,
                )
            })
            .into();
        job.tasks.push(Task {
            name: format!("t{index}"),
            wcet_s,
            ..Task::default()
        });
        let sources = (0..random.random_range(1..=2))
            .filter(|_| index > 0)
            .map(|_| random.random_range(index.saturating_sub(4 * processors)..index));
        for from in std::collections::BTreeSet::from_iter(sources) {
            job.edges.push(Edge {
                from: format!("t{from}"),
                to: format!("t{index}"),
                bits: random.random_range(10..100).into(),
                via: Vec::new(),
            });
        }
    }
    model.application.jobs.push(job);
    let detector = |(name, coverage, overhead): (&str, f64, f64)| Detector {
        name: name.to_owned(),
        coverage,
        overhead,
    };
    model.application.detectors = [
        ("None", 0.0, 0.0),
        ("Light", 0.6, 0.1),
        ("Medium", 0.9, 0.4),
        ("Heavy", 0.999, 2.0),
    ]
    .map(detector)
    .into();
    model
}

/// Gives the two types of processor of an [`application`] an area, a power and the default
/// wear-out.
pub fn wearing(mut model: Model) -> Model {
    for (part, (area_mm2, power_w)) in model.components.iter_mut().zip([(3.0, 4.0), (4.5, 7.0)]) {
        *part = Component {
            failure: FailureLaw::DEFAULT_WEAR,
            area_mm2,
            power_w,
            idle_power_w: 0.1 * power_w,
            ..part.clone()
        };
    }
    model
}

/// Adds a subsystem with a component of its own.
fn add_part(model: &mut Model, name: &str, kind: Kind, reliability: f64) {
    model.components.push(Component::new(
        name,
        kind,
        FailureLaw::Reliability(reliability),
    ));
    model.subsystems.push(Subsystem {
        components: vec![name.to_owned()],
        ..Subsystem::new(name, kind)
    });
}

/// Returns a square mesh of routers with a core on each, of which `needs` must reach each other.
/// Each core comes just before its router.
pub fn mesh(side: usize, needs: u32) -> Model {
    let mut model = Model::default();
    for tile in 0..side * side {
        add_part(&mut model, &format!("Core {tile}"), Kind::Processor, 0.95);
        add_part(
            &mut model,
            &format!("Router {tile}"),
            Kind::Interconnect,
            0.99,
        );
        model.wiring().connect([2 * tile, 2 * tile + 1]);
        for earlier in [(tile % side > 0).then(|| tile - 1), tile.checked_sub(side)]
            .into_iter()
            .flatten()
        {
            model.wiring().connect([2 * earlier + 1, 2 * tile + 1]);
        }
    }
    let members = (0..side * side)
        .map(|tile| format!("Core {tile}"))
        .collect();
    model.groups.push(Group {
        name: "Cores".to_owned(),
        members,
        needs: Some(needs),
        connected: true,
        collapsed: false,
    });
    model
}

/// Returns up to `max_subsystems` subsystems with random wires, under random groups that nest and
/// share members. A connected group may be unable to work, which validation refuses.
#[cfg(test)]
pub fn grouped(max_subsystems: usize, seed: u64) -> Model {
    let mut random = random(seed, 0);
    let mut model = Model::default();
    let count = random.random_range(4..=max_subsystems);
    let interconnects = random.random_range(1..=count / 2);
    for index in 0..count {
        let kind = if index < interconnects {
            Kind::Interconnect
        } else {
            Kind::Accelerator
        };
        add_part(
            &mut model,
            &format!("S{index}"),
            kind,
            random.random_range(0.6..0.99),
        );
    }
    let second_wires = if random.random() { 0.0 } else { 0.4 };
    for index in 1..count {
        model
            .wiring()
            .connect([random.random_range(0..index.min(interconnects)), index]);
        if random.random_bool(if index < interconnects {
            0.7
        } else {
            second_wires
        }) {
            model
                .wiring()
                .connect([random.random_range(0..index), index]);
        }
    }
    for group in 0..random.random_range(1..=4) {
        let names = Vec::from_iter(model.member_names().cloned());
        let is_taken =
            |&index: &usize| random.random_bool(if index < interconnects { 0.15 } else { 0.5 });
        let members = Vec::from_iter(
            (0..names.len())
                .filter(is_taken)
                .map(|index| names[index].clone()),
        );
        if !members.is_empty() {
            let tolerated = random.random_range(0..members.len().min(3));
            let needs = Some((members.len() - tolerated) as u32);
            model.groups.push(Group {
                name: format!("G{group}"),
                members,
                needs,
                connected: random.random_bool(0.4),
                collapsed: false,
            });
        }
    }
    model
}

/// Returns a square mesh of wearing cores and routers, with two tasks for each core in jobs of ten.
pub fn loaded_mesh(side: usize) -> Model {
    let cores = side * side;
    let mut model = wearing(application(10, cores, 0.0, 1));
    for part in &mut model.components[..2] {
        part.area_mm2 /= 2.0;
        part.power_w /= 8.0;
        part.idle_power_w /= 8.0;
        part.transient_faults_per_s = Some(1e-9);
    }
    model.components[2] = Component {
        area_mm2: 0.2,
        bandwidth_bits_per_s: Some(1e9),
        ..Component::new(
            "Router",
            Kind::Interconnect,
            WearOut {
                mttf_years: 200.0,
                ..WearOut::DEFAULT
            }
            .law(),
        )
    };
    model.wiring().remove(0);
    for tile in 0..cores {
        let router = Subsystem {
            components: vec!["Router".to_owned()],
            ..Subsystem::new(format!("R{tile}"), Kind::Interconnect)
        };
        model.wiring().add(router, tile);
        for earlier in [(tile % side > 0).then(|| tile - 1), tile.checked_sub(side)]
            .into_iter()
            .flatten()
        {
            model.wiring().connect([cores + earlier, cores + tile]);
        }
    }
    let job = |index: usize| Job {
        name: format!("Job {index}"),
        period_s: 0.06,
        ..application(10, 1, 1.0, index as u64)
            .application
            .jobs
            .remove(0)
    };
    model.application.jobs = (0..cores / 5).map(job).collect();
    model
}
