//! Converts a front of allocations to and from its saved form.

use std::sync::Arc;

use super::front::{goal_index, points};
use crate::formats::records::{IndexedPoint, RELATIVE_TOLERANCE, SavedDesigns};
use crate::model::{Choice, Platform, SubsystemId, SubsystemOption, System, with_ids};
use crate::study::{Front, Point};

/// Saves only the options that the front uses, in the order of their first use.
pub fn indexed_designs(front: &Front, platform: &Platform) -> SavedDesigns {
    let mut used: Vec<Vec<u32>> = vec![Vec::new(); front.options.len()];
    let mut points = Vec::new();
    for point in &front.points {
        let renumber = |(used, &option): (&mut Vec<u32>, &u32)| {
            used.iter()
                .position(|&earlier| earlier == option)
                .unwrap_or_else(|| {
                    used.push(option);
                    used.len() - 1
                })
        };
        points.push(IndexedPoint {
            reliability: point.probability().works,
            unreliability: point.probability().fails,
            resources: platform.amounts_by_name(point.amounts()),
            design: used.iter_mut().zip(point.genome()).map(renumber).collect(),
        });
    }
    let choices_of = |(subsystem, used): (SubsystemId, &Vec<u32>)| {
        used.iter()
            .map(|&option| platform.choice(subsystem, &front.options[subsystem][option as usize]))
            .collect()
    };
    SavedDesigns::Indexed {
        choices: with_ids(&used).map(choices_of).collect(),
        points,
    }
}

/// Computes the figures again, except where each design has temperatures of its own.
pub fn restore(saved: &SavedDesigns, system: &System, front: &mut Front) -> Option<()> {
    let platform = &*system.platform;
    let SavedDesigns::Indexed {
        choices,
        points: saved_points,
    } = saved
    else {
        return None;
    };
    let options_of = |(subsystem, choices): (SubsystemId, &Vec<Choice>)| {
        choices
            .iter()
            .map(|choice| platform.option_of(subsystem, choice))
            .collect()
    };
    let options: Vec<Vec<SubsystemOption>> =
        with_ids(choices).map(options_of).collect::<Option<_>>()?;
    let fits = |point: &IndexedPoint| {
        point.design.len() == options.len()
            && point
                .design
                .iter()
                .zip(&options)
                .all(|(&index, options)| index < options.len())
    };
    if options.len() != platform.subsystems.len() || !saved_points.iter().all(fits) {
        return None;
    }
    let genomes = saved_points
        .iter()
        .map(|point| point.design.iter().map(|&index| index as u32).collect());
    front.points = points(platform, &options, genomes);
    front.options = Arc::new(options);
    front.goal = goal_index(platform);
    if !system.model.is_hardware_only() {
        for (point, saved) in front.points.iter_mut().zip(saved_points) {
            let last = point.figures.len() - 1;
            point.figures[0] = saved.unreliability;
            point.figures[last] = saved.reliability;
        }
        return Some(());
    }
    let is_as_saved = |(point, saved): (&Point, &IndexedPoint)| {
        (point.probability().fails - saved.unreliability).abs()
            <= RELATIVE_TOLERANCE * saved.unreliability
            && platform.amounts_by_name(point.amounts()) == saved.resources
    };
    if !front.points.iter().zip(saved_points).all(is_as_saved) {
        front.note_correction();
    }
    Some(())
}
