//! Edits that add and remove subsystems, ports, wires and functions.

use super::application::delete_tasks;
use super::groups::{remove_members, ungroup};
use super::library::{default_component, with_checker};
use super::references::{change_strategies, reconcile};
use super::{Edit, EditError};
use crate::model::{
    Connection, DataAccess, Function, Kind, Model, PortRef, Side, Strategy, Subsystem, names,
};
use crate::report::diagram::Point;
use crate::workbench::selection::Selection;

/// Returns a subsystem with a component, and with Single, TMR and 3 of 5 as its candidates.
pub(super) fn starter_subsystem(model: &mut Model, name: String, kind: Kind) -> Subsystem {
    let voting_strategies = [
        Strategy::Tmr {
            voter: None,
            checker_copies: None,
        },
        Strategy::KOutOfN {
            k: 3,
            n: 5,
            voter: None,
            checker_copies: None,
        },
    ];
    let mut subsystem = Subsystem::new(name, kind);
    subsystem.components.extend(default_component(model, kind));
    (subsystem.strategies).extend(voting_strategies.map(|strategy| with_checker(model, strategy)));
    subsystem
}

pub fn add_subsystem(kind: Kind, corner: Point) -> Edit {
    Edit::new(
        format!("Add {}", kind.name().to_lowercase()),
        move |model| {
            let name = names::fresh(&format!("{} 1", kind.name()), |name| {
                model.names_a_member(name)
            });
            let mut subsystem = Subsystem {
                position: Some(corner.into()),
                ..starter_subsystem(model, name, kind)
            };
            new_port(&mut subsystem);
            model.subsystems.push(subsystem);
            Ok(Some(Selection::of_cards([model.subsystems.len() - 1])))
        },
    )
}

fn new_port(subsystem: &mut Subsystem) -> String {
    let name = names::fresh("p1", |name| subsystem.ports.iter().any(|port| port == name));
    subsystem.ports.push(name.clone());
    name
}

pub fn add_ports(cards: Vec<usize>) -> Edit {
    Edit::plain("Add port", move |model| {
        for card in cards {
            new_port(&mut model.subsystems[card]);
        }
    })
}

/// Fixes the side of the card that a port is on. With no side, the port faces whatever it is wired
/// to.
pub fn set_port_side(card: usize, port: usize, side: Option<Side>) -> Edit {
    let edit = Edit::plain("Move port", move |model| {
        let Subsystem {
            ports, port_sides, ..
        } = &mut model.subsystems[card];
        match side {
            Some(side) => port_sides.insert(ports[port].clone(), side),
            None => port_sides.remove(&ports[port]),
        };
    });
    edit.cosmetic()
}

/// A card, and one of its ports if the wire ends on one.
pub type WireEnd = (usize, Option<usize>);

pub fn connect(from: WireEnd, to: WireEnd) -> Edit {
    Edit::new("Connect", move |model| {
        let mut port_of = |(card, port): WireEnd| -> PortRef {
            let subsystem = &mut model.subsystems[card];
            let is_unwired = !model
                .connections
                .iter()
                .flat_map(Connection::ends)
                .any(|end| end.0 == subsystem.name);
            // The port that a card arrives with is used before another is added.
            let port = port.or((is_unwired && subsystem.ports.len() == 1).then_some(0));
            let port = port
                .map(|port| subsystem.ports[port].clone())
                .unwrap_or_else(|| new_port(subsystem));
            (subsystem.name.clone(), port)
        };
        let wire = Connection {
            from: port_of(from),
            to: port_of(to),
            via: Vec::new(),
        };
        if wire.from == wire.to {
            return Err(EditError::WireToSamePort);
        }
        if model
            .connections
            .iter()
            .any(|other| other.ends().contains(&&wire.from) && other.ends().contains(&&wire.to))
        {
            return Err(EditError::PortsConnected);
        }
        model.connections.push(wire);
        Ok(None)
    })
}

pub fn add_function(near: Option<usize>) -> Edit {
    Edit::new("Add function", move |model| {
        let hosts = near
            .map(|card| &model.subsystems[card])
            .into_iter()
            .chain(&model.subsystems);
        let host = hosts
            .into_iter()
            .find(|s| s.kind.computes())
            .ok_or(EditError::NoHostForFunction)?;
        let memory = model.subsystems.iter().find(|s| s.kind == Kind::Memory);
        model.functions.push(Function {
            name: names::fresh("Function 1", |name| {
                model.functions.iter().any(|f| f.name == name)
            }),
            runs_on: host.name.clone(),
            data: Vec::from_iter(memory.map(|memory| DataAccess {
                memory: memory.name.clone(),
                ..DataAccess::default()
            })),
            ..Function::default()
        });
        Ok(Some(Selection::Function(model.functions.len() - 1)))
    })
}

pub fn set_limit(resource: String, limit: Option<f64>) -> Edit {
    Edit::plain("Change limit", move |model| {
        model.limits.remove(&resource);
        model.limits.extend(limit.map(|limit| (resource, limit)));
    })
}

/// Deletes the selection. Wires are deleted with their card or port. A function keeps its reference
/// to a deleted card, which then shows as a problem.
pub fn delete(selection: Selection) -> Edit {
    Edit::new("Delete", move |model| {
        match selection {
            Selection::Nothing | Selection::CutSet(_) => {}
            Selection::Group(index) => ungroup(model, index),
            Selection::Cards(cards) => {
                let mut gone: Vec<String> = cards
                    .iter()
                    .rev()
                    .map(|&card| model.subsystems.remove(card).name)
                    .collect();
                gone.retain(|name| !model.subsystems.iter().any(|twin| twin.name == *name));
                model
                    .connections
                    .retain(|wire| !wire.ends().iter().any(|end| gone.contains(&end.0)));
                model
                    .application
                    .tolerates_loss_of
                    .retain(|name| !gone.contains(name));
                remove_members(model, gone);
            }
            Selection::Port(card, port) => {
                let subsystem = &mut model.subsystems[card];
                let gone = (subsystem.name.clone(), subsystem.ports.remove(port));
                if !subsystem.ports.contains(&gone.1) {
                    subsystem.port_sides.remove(&gone.1);
                    model
                        .connections
                        .retain(|wire| !wire.ends().contains(&&gone));
                }
            }
            Selection::Wire(index) => drop(model.connections.remove(index)),
            Selection::Function(index) => drop(model.functions.remove(index)),
            Selection::Component(index) => delete_component(model, index),
            Selection::Tasks(tasks) => delete_tasks(model, &tasks, None),
            Selection::Job(job) => delete_tasks(model, &Default::default(), Some(job)),
            Selection::Edge(edge) => {
                if let Some((job, edge)) = model.application.locate_edge(edge) {
                    model.application.jobs[job].edges.remove(edge);
                }
            }
        }
        Ok(Some(Selection::Nothing))
    })
}

fn delete_component(model: &mut Model, index: usize) {
    let gone = model.components.remove(index).name;
    if model.components.iter().any(|twin| twin.name == gone) {
        return;
    }
    for task in model.application.tasks_mut() {
        for figures in task.figures_by_component() {
            figures.remove(&gone);
        }
    }
    for subsystem in &mut model.subsystems {
        subsystem.components.retain(|name| *name != gone);
        subsystem.software.retain(|name| *name != gone);
        change_strategies(subsystem, |strategy| {
            if let Some((name, copies)) = strategy
                .checker_mut()
                .filter(|(name, _)| name.as_ref() == Some(&gone))
            {
                *name = None;
                *copies = None;
            }
        });
        for mechanism in &mut subsystem.mechanisms {
            mechanism.checker.take_if(|name| *name == gone);
        }
        reconcile(subsystem);
    }
}
