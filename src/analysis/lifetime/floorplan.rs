//! A slicing floorplanner, which anneals for area, wire length and heat around the pinned blocks.
//!
//! The die is cut in proportion to the areas, so the blocks fill it with no waste unless a block
//! would get too slender.

use rand::Rng;

use crate::model::Block;
use crate::random::random;

const MAX_ASPECT: f64 = 3.0;
/// The weight of the wire length in a floorplan's cost. The die's area divided by the blocks' area
/// has the weight 1.
const WIRE_WEIGHT: f64 = 0.05;
/// The weight of the blocks' heating of each other in a floorplan's cost.
const HEAT_WEIGHT: f64 = 0.1;
const MOVES_PER_BLOCK: usize = 120;
/// The limit on the moves times the pairs of blocks, as each move's cost visits every pair.
const MAX_WORK: usize = 10_000_000;
/// The annealing starts at this temperature divided by the number of blocks.
const START_TEMPERATURE: f64 = 0.1;
/// The annealing's last temperature as a share of its first.
const COOLING_RATIO: f64 = 0.003;

pub struct BlockSpec {
    pub area_mm2: f64,
    pub power_w: f64,
    pub pinned: Option<Block>,
}

/// The cut between two neighbouring blocks in the order. The cut of highest rank is made first.
#[derive(Clone, Copy)]
struct Cut {
    rank: u32,
    /// Whether the cut divides the shorter side, not the longer.
    is_turned: bool,
}

#[derive(Clone)]
struct Slicing {
    order: Vec<usize>,
    cuts: Vec<Cut>,
    /// The die's width divided by its height.
    aspect: f64,
}

/// Half the perimeter around the centres of the blocks that a net joins.
pub fn wire_length_mm(blocks: &[Block], net: &[usize]) -> f64 {
    let point = |&block: &usize| Block {
        x_mm: blocks[block].centre()[0],
        y_mm: blocks[block].centre()[1],
        ..Block::default()
    };
    Block::around(net.iter().map(point)).map_or(0.0, |span| span.width_mm + span.height_mm)
}

/// Places the blocks of `order` from `corner`, in a rectangle of about the size `room`, and returns
/// the size that they take.
fn slice(
    block_specs: &[BlockSpec],
    order: &[usize],
    cuts: &[Cut],
    corner: [f64; 2],
    room: [f64; 2],
    blocks: &mut [Block],
) -> [f64; 2] {
    let Some(cut) = (0..cuts.len()).max_by_key(|&cut| cuts[cut].rank) else {
        let block_spec = &block_specs[order[0]];
        let width_mm =
            (block_spec.area_mm2 * (room[0] / room[1]).clamp(1.0 / MAX_ASPECT, MAX_ASPECT)).sqrt();
        let block = block_spec.pinned.unwrap_or(Block {
            x_mm: corner[0],
            y_mm: corner[1],
            width_mm,
            height_mm: block_spec.area_mm2 / width_mm,
            pinned: false,
        });
        blocks[order[0]] = block;
        return [block.width_mm, block.height_mm];
    };
    let area = |part: &[usize]| {
        part.iter()
            .map(|&block| block_specs[block].area_mm2)
            .sum::<f64>()
    };
    let axis = usize::from((room[1] > room[0]) != cuts[cut].is_turned);
    let share = area(&order[..=cut]) / area(order);
    let along = |mut pair: [f64; 2], value: f64| {
        pair[axis] = value;
        pair
    };
    let first = slice(
        block_specs,
        &order[..=cut],
        &cuts[..cut],
        corner,
        along(room, share * room[axis]),
        blocks,
    );
    let second = slice(
        block_specs,
        &order[cut + 1..],
        &cuts[cut + 1..],
        along(corner, corner[axis] + first[axis]),
        along(room, (1.0 - share) * room[axis]),
        blocks,
    );
    along(
        [first[0].max(second[0]), first[1].max(second[1])],
        first[axis] + second[axis],
    )
}

/// Sums the product of the shares of `power` over all pairs of blocks, divided by their distance,
/// as a block warms its neighbour roughly in inverse proportion to that.
fn mutual_heating(block_specs: &[BlockSpec], blocks: &[Block], power: f64) -> f64 {
    let sources = Vec::from_iter(
        blocks
            .iter()
            .zip(block_specs)
            .map(|(block, block_spec)| (block.centre(), block_spec.power_w)),
    );
    let mut heat = 0.0;
    for (index, &([x, y], watts)) in sources.iter().enumerate() {
        for &([other_x, other_y], other_watts) in &sources[..index] {
            let (across, up) = (x - other_x, y - other_y);
            heat += watts * other_watts
                / (power * power * (across * across + up * up).sqrt().max(1e-6));
        }
    }
    heat
}

/// Moves each free block right or up, whichever is nearer, until it is clear of the pinned blocks
/// and of the blocks before it.
fn make_way(order: &[usize], blocks: &mut [Block]) {
    let mut settled: Vec<Block> = blocks
        .iter()
        .copied()
        .filter(|block| block.pinned)
        .collect();
    for &index in order {
        let block = &mut blocks[index];
        while let Some(other) = settled
            .iter()
            .find(|other| !block.pinned && other.overlaps(block))
        {
            let [right, top] = other.high();
            if right - block.x_mm < top - block.y_mm {
                block.x_mm = right
            } else {
                block.y_mm = top
            }
        }
        settled.push(*block);
    }
}

/// Returns one block for each specification. The same inputs always give the same floorplan.
pub fn plan(block_specs: &[BlockSpec], nets: &[Vec<usize>]) -> Vec<Block> {
    let count = block_specs.len();
    let mut blocks = vec![Block::default(); count];
    let (area, power) = block_specs
        .iter()
        .fold((0.0, 0.0), |(area, power), block_spec| {
            (area + block_spec.area_mm2, power + block_spec.power_w)
        });
    let pinned = Block::around(
        block_specs
            .iter()
            .filter_map(|block_spec| block_spec.pinned),
    );
    let corner = pinned.map_or([0.0; 2], |pinned| {
        pinned
            .low()
            .map(|low| if low > area.sqrt() { low } else { low.min(0.0) })
    });
    let cost = |slicing: &Slicing, blocks: &mut [Block]| {
        slice(
            block_specs,
            &slicing.order,
            &slicing.cuts,
            corner,
            [
                (area * slicing.aspect).sqrt(),
                (area / slicing.aspect).sqrt(),
            ],
            blocks,
        );
        if pinned.is_some() {
            make_way(&slicing.order, blocks);
        }
        let wire = nets
            .iter()
            .map(|net| wire_length_mm(blocks, net))
            .sum::<f64>()
            / nets.len().max(1) as f64;

        let heat = if power > 0.0 {
            mutual_heating(block_specs, blocks, power)
        } else {
            0.0
        };
        let die = Block::around(blocks.iter().copied()).unwrap_or_default();
        // A long die is slow to wire and may outgrow its spreader.
        let stretch = (die.width_mm + die.height_mm) / area.sqrt();
        die.area_mm2() / area
            + WIRE_WEIGHT * (wire / area.sqrt() + stretch)
            + HEAT_WEIGHT * heat * area.sqrt()
    };
    if count == 0 {
        return blocks;
    }

    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| block_specs[b].area_mm2.total_cmp(&block_specs[a].area_mm2));
    let cuts = (1..count)
        .map(|position| Cut {
            rank: position.trailing_zeros() << 8,
            is_turned: false,
        })
        .collect();
    let mut slicing = Slicing {
        order,
        cuts,
        aspect: 1.0,
    };
    let mut random = random(0, 0);
    let mut current = cost(&slicing, &mut blocks);
    let mut best = (current, blocks.clone());
    let moves = if count == 1 {
        0
    } else {
        (MOVES_PER_BLOCK * count).min(MAX_WORK / (count * count))
    };
    for step in 0..moves {
        let mut next = slicing.clone();
        let cut = random.random_range(0..count - 1);
        match random.random_range(0..6) {
            0 => next.cuts[cut].rank = random.random_range(0..(count.ilog2() + 1) << 8),
            1 => next.cuts[cut].is_turned ^= true,
            2 => {
                next.aspect =
                    (next.aspect * random.random_range(-0.3..0.3_f64).exp()).clamp(0.5, 2.0)
            }
            _ => next.order.swap(cut, random.random_range(0..count)),
        }
        let proposed = cost(&next, &mut blocks);
        let temperature =
            START_TEMPERATURE / count as f64 * COOLING_RATIO.powf(step as f64 / moves as f64);
        if random.random::<f64>() < ((current - proposed) / temperature).exp() {
            slicing = next;
            current = proposed;
            if current < best.0 {
                best = (current, blocks.clone());
            }
        }
    }
    // Lengths are rounded to a tenth of a micrometre, which keeps files readable and is well within
    // what counts as touching.
    let round = |length: f64| (length * 1e4).round() / 1e4;
    let rounded = |block: Block| Block {
        x_mm: round(block.x_mm),
        y_mm: round(block.y_mm),
        width_mm: round(block.width_mm).max(1e-4),
        height_mm: round(block.height_mm).max(1e-4),
        pinned: block.pinned,
    };
    best.1
        .into_iter()
        .map(|block| if block.pinned { block } else { rounded(block) })
        .collect()
}
