//! Asks which workload to run, and how.

use egui::Ui;

use super::ProfileAction;
use crate::model::{Model, Range};
use crate::workbench::actions::Action;
use crate::workbench::widgets::{self, form::Form};
use crate::workloads::Workload;

/// A page waits for its campaign.
const INJECTIONS: u64 = if cfg!(target_arch = "wasm32") { 1000 } else { 10_000 };

#[derive(Clone)]
pub struct WorkloadDialog {
    pub workload: Workload,
    pub cores: usize,
    pub injections: u64,
    pub seed: u64,
    pub rate: Option<f64>,
    pub adjacent_bits: u32,
    /// The processors that get the profiles; with none, those named like the cores.
    pub hosts: Vec<String>,
}

impl WorkloadDialog {
    pub fn new(seed: u64) -> Self {
        Self {
            workload: Workload::Decoder,
            cores: 4,
            injections: INJECTIONS,
            seed,
            rate: None,
            adjacent_bits: 1,
            hosts: Vec::new(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
        ui.set_width(400.0);
        ui.heading("Run a workload with injected upsets");
        ui.add_space(6.0);
        let mut form = Form::new(ui);
        let all = Workload::ALL.map(|(workload, cores)| (workload.title(cores), (workload, cores)));
        (self.workload, self.cores) = form
            .pick("Workload", &self.workload.title(self.cores), all)
            .unwrap_or((self.workload, self.cores));
        form.count("Injections", &mut self.injections, 0);
        form.count("Injection seed", &mut self.seed, 0);
        form.optional("Upsets per bit", ("/cycle", "one in each run"), &mut self.rate, Range::Probability);
        form.count("Bits an upset", &mut self.adjacent_bits, 1);
        let drawn: Vec<String> = model
            .subsystems
            .iter()
            .filter(|subsystem| subsystem.kind.computes())
            .map(|subsystem| subsystem.name.clone())
            .take(self.cores)
            .collect();
        let mut is_on_drawn = !self.hosts.is_empty() && drawn.len() == self.cores;
        if drawn.len() == self.cores {
            form.toggle(
                &format!("Put the profiles on {}", crate::report::shortened(&drawn.join(", "), 40)),
                &mut is_on_drawn,
            );
        }
        self.hosts = if is_on_drawn { drawn } else { Vec::new() };
        if !is_on_drawn {
            ui.weak(
                "Each core's profile goes to the processor of its name, which is added if there is none.",
            );
        }
        ui.add_space(10.0);
        ui.horizontal(|ui| {
            let is_run = ui.add(widgets::primary("Run")).clicked();
            actions.extend(is_run.then(|| Action::Profile(ProfileAction::Run(self.clone()))));
            if ui.button("Cancel").clicked() || is_run {
                ui.close();
            }
        });
    }
}
