//! Which subsystems lie on the die, where their blocks are, and how long the wires between them
//! get.

use super::floorplan::{self, BlockSpec, wire_length_mm};
use crate::model::lifetime::MAX_BLOCKS;
use crate::model::{Block, Configuration, Kind, Model, SubsystemId};

/// A stored block whose area is off by more than this share was planned for another design.
const AREA_TOLERANCE: f64 = 0.005;

pub fn can_hold(block: &Block, area_mm2: f64) -> bool {
    block.area_mm2() >= area_mm2 * (1.0 - AREA_TOLERANCE)
}

pub struct Layout {
    /// The subsystem of each block, in rising order.
    pub subsystems: Vec<SubsystemId>,
    pub blocks: Vec<Block>,
    /// Each interconnect and the blocks that it joins, which include the interconnect's block.
    nets: Vec<(SubsystemId, Vec<usize>)>,
}

impl Layout {
    /// Keeps the design's blocks if they are all there and up to date, and otherwise plans a new
    /// floorplan around the pinned blocks. A pinned block that is too small is planned too.
    pub fn new(configuration: Configuration, areas_mm2: &[f64], power_w: &[f64]) -> Self {
        let stored_blocks = &configuration.design.blocks;
        let subsystems: Vec<SubsystemId> = configuration
            .platform
            .subsystem_ids()
            .filter(|&id| areas_mm2[id] > 0.0 || stored_blocks[id].is_some())
            .collect();
        let nets = nets(configuration.model, &subsystems);
        let stored = |&id: &SubsystemId| {
            let area = areas_mm2[id];
            stored_blocks[id].filter(|block| {
                let excess = block.area_mm2() / area - 1.0;
                area == 0.0 || (can_hold(block, area) && (block.pinned || excess <= AREA_TOLERANCE))
            })
        };
        let spec = |id: &SubsystemId| BlockSpec {
            area_mm2: stored(id).map_or(areas_mm2[*id], |block| block.area_mm2()),
            power_w: power_w[*id],
            pinned: stored(id).filter(|block| block.pinned),
        };
        let blocks = match subsystems.iter().map(stored).collect() {
            Some(blocks) => blocks,
            // The thermal model refuses so many blocks, so planning them would only waste time.
            None if subsystems.len() > MAX_BLOCKS => vec![Block::default(); subsystems.len()],
            None => floorplan::plan(
                &Vec::from_iter(subsystems.iter().map(spec)),
                &Vec::from_iter(nets.iter().map(|(_, members)| members.clone())),
            ),
        };
        Self {
            subsystems,
            blocks,
            nets,
        }
    }

    /// Each interconnect, with the length of its wires.
    pub fn wire_lengths_mm(&self) -> impl Iterator<Item = (SubsystemId, f64)> {
        self.nets
            .iter()
            .map(|(hub, members)| (*hub, wire_length_mm(&self.blocks, members)))
    }
}

fn nets(model: &Model, on_die: &[SubsystemId]) -> Vec<(SubsystemId, Vec<usize>)> {
    let ids = model.subsystem_ids_by_name();
    let mut neighbours: Vec<Vec<SubsystemId>> = model.subsystem_ids().map(|id| vec![id]).collect();
    for wire in &model.connections {
        if let [Some(&a), Some(&b)] = wire.ends().map(|end| ids.get(end.0.as_str())) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    let blocks_of = |members: &[SubsystemId]| {
        members
            .iter()
            .filter_map(|member| on_die.binary_search(member).ok())
            .collect()
    };
    model
        .subsystem_ids()
        .filter(|&hub| model.subsystems[hub].kind == Kind::Interconnect)
        .map(|hub| (hub, blocks_of(&neighbours[hub])))
        .collect()
}
