//! The dialog that asks for the size and the parts of a bus, a ring, a mesh or a torus.

use egui::Ui;

use crate::model::{Component, Kind, Model};
use crate::report::diagram::Point;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, MAX_CORES, Network, Topology, offered_components};
use crate::workbench::widgets::form::Form;

const DEFAULT_LENGTH: usize = 4;

pub struct NetworkDialog {
    network: Network,
    corner: Point,
}

fn of_kind(model: &Model, kind: Kind) -> impl Iterator<Item = &Component> {
    offered_components(model).filter(move |component| component.kind == kind)
}

impl NetworkDialog {
    /// Returns `None` if there is no processor or no interconnect to offer.
    pub fn new(topology: Topology, model: &Model, corner: Point) -> Option<Self> {
        let interconnects = || of_kind(model, Kind::Interconnect);
        let is_router = |part: &&Component| part.name.to_lowercase().contains("router");
        let router = interconnects()
            .find(is_router)
            .filter(|_| topology != Topology::Bus);
        let network = Network {
            topology,
            columns: DEFAULT_LENGTH,
            rows: if topology.has_rows() {
                DEFAULT_LENGTH
            } else {
                1
            },
            spares: 0,
            core: of_kind(model, Kind::Processor).next()?.clone(),
            interconnect: router.or(interconnects().next())?.clone(),
        };
        Some(Self { network, corner })
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
        let network = &mut self.network;
        let topology = network.topology;
        ui.set_width(380.0);
        ui.heading(format!("Add a {} of cores", topology.name()));
        ui.add_space(6.0);
        let mut form = Form::new(ui);
        let least = topology.min_length() as u64;
        if topology.has_rows() {
            form.count("Rows", &mut network.rows, least);
            form.count("Columns", &mut network.columns, least);
        } else {
            form.count("Cores", &mut network.columns, least);
        }
        form.count("Of them, spares", &mut network.spares, 0);
        for (label, part) in [
            ("Core", &mut network.core),
            ("Interconnect", &mut network.interconnect),
        ] {
            let offered = of_kind(model, part.kind).map(|other| (other.name.clone(), other));
            if let Some(chosen) = form.pick(label, &part.name, offered) {
                *part = chosen.clone();
            }
        }
        let cores = network.cores();
        let refusal = if cores > MAX_CORES {
            Some(format!("That is more than {MAX_CORES} cores; type fewer."))
        } else {
            (network.spares >= cores).then(|| format!("Type at most {} spares.", cores - 1))
        };
        let is_ready = refusal.is_none() && !form.has_bad_entry;
        let reach = match topology {
            Topology::Bus => "",
            _ => " and reach each other",
        };
        match refusal {
            Some(text) => ui.colored_label(ui.visuals().error_fg_color, text),
            None => ui.weak(format!(
                "It works while {} of its {cores} cores work{reach}.",
                cores - network.spares
            )),
        };
        if super::confirm(ui, &format!("Add the {}", topology.name()), is_ready) {
            actions.push(edits::add_network(network.clone(), self.corner).into());
            actions.extend([Command::Deselect.into(), Command::Fit.into()]);
        }
    }
}
