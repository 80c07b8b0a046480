//! Groups a netlist's flip-flops into the registers that its source declares.

use std::collections::HashSet;
use std::ops::Range;

use super::netlist::{Netlist, Wire};
use crate::model::names;
use crate::wording::natural_key;

pub struct Register {
    pub name: String,
    /// The path of the instance that declares it, which is empty for the top module.
    pub instance: String,
    /// Its place among all flip-flops. Its lowest bit is first.
    pub bits: Range<usize>,
}

/// Returns the registers, and the netlist's index of each of their flip-flops in turn.
pub fn registers(netlist: &Netlist) -> (Vec<Register>, Vec<usize>) {
    let mut unnamed = vec![None; netlist.net_count];
    for (index, flip_flop) in netlist.flip_flops.iter().enumerate() {
        unnamed[flip_flop.output as usize] = Some(index);
    }
    let mut wires = Vec::from_iter(netlist.wires.iter().chain(&netlist.outputs));
    wires.sort_by_cached_key(|wire| {
        let is_whole = wire.nets.iter().all(|&net| unnamed[net as usize].is_some());
        (
            !wire.is_register,
            wire.is_made_up,
            !is_whole,
            wire.name.len(),
        )
    });
    let mut groups = Vec::new();
    for wire in wires.into_iter().filter(|wire| !wire.is_made_up) {
        groups.extend(claim(wire, &mut unnamed));
    }
    let rest = Vec::from_iter(unnamed.into_iter().flatten());
    groups.extend((!rest.is_empty()).then(|| ("unnamed flip-flops".to_owned(), rest)));
    groups.sort_by_cached_key(|(name, _)| natural_key(name));
    let (mut registers, mut order, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
    for (name, flip_flops) in groups {
        let paths = name.rmatch_indices('.').map(|(end, _)| &name[..end]);
        let instance = paths
            .into_iter()
            .find(|path| netlist.instances.contains(*path));
        let register = registers.push_mut(Register {
            instance: instance.unwrap_or_default().to_owned(),
            name: names::fresh(&name, |name| taken.contains(name)),
            bits: order.len()..order.len() + flip_flops.len(),
        });
        taken.insert(register.name.clone());
        order.extend(flip_flops);
    }
    (registers, order)
}

/// Names each stretch of the wire that consists of flip-flops without a name so far.
fn claim(wire: &Wire, unnamed: &mut [Option<usize>]) -> Vec<(String, Vec<usize>)> {
    let claimed = wire.nets.iter().map(|&net| unnamed[net as usize].take());
    let bits = Vec::from_iter((claimed.enumerate()).filter_map(|(bit, index)| Some((bit, index?))));
    let group = |stretch: &[(usize, usize)]| {
        let name = wire.part_name(stretch[0].0, stretch[stretch.len() - 1].0);
        (name, stretch.iter().map(|&(_, index)| index).collect())
    };
    bits.chunk_by(|a, b| a.0 + 1 == b.0).map(group).collect()
}
