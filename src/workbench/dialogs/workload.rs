//! Asks which workload to run, and how.

use egui::Ui;

use crate::model::{Model, Range};
use crate::study::voltage::campaigns::Campaign;
use crate::workbench::action::Action;
use crate::workbench::job_requests::Profile;
use crate::workbench::widgets::{self, form::Form};
use crate::workloads::Workload;

const INJECTIONS: u64 = 10_000;

pub struct WorkloadDialog {
    campaign: Campaign,
    /// Whether the profiles go to the drawn processors, once the user has said.
    is_on_drawn: Option<bool>,
}

impl WorkloadDialog {
    pub fn new(seed: u64) -> Self {
        Self {
            campaign: Campaign::new(
                (Workload::Decoder, Workload::Decoder.default_cores()),
                INJECTIONS,
                seed,
            ),
            is_on_drawn: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
        let run = &mut self.campaign;
        ui.set_width(400.0);
        ui.heading("Run a workload with injected upsets");
        ui.add_space(6.0);
        let mut form = Form::new(ui);
        let all = Workload::ALL.map(|(workload, cores)| (workload.title(cores), (workload, cores)));
        (run.workload, run.cores) = form
            .pick("Workload", &run.workload.title(run.cores), all)
            .unwrap_or((run.workload, run.cores));
        form.count("Injections", &mut run.injections, 0);
        form.count("Injection seed", &mut run.seed, 0);
        form.optional(
            "Upsets per bit",
            ("/cycle", "one in each run"),
            &mut run.rate,
            Range::Probability,
        );
        form.count("Bits an upset", &mut run.adjacent_bits, 1);
        let processors = model.processors();
        let drawn: Vec<String> = processors
            .iter()
            .take(run.cores)
            .map(|&index| model.subsystems[index].name.clone())
            .collect();
        let usual =
            drawn.len() == run.cores && self.is_on_drawn.unwrap_or(processors.len() == run.cores);
        let mut is_on_drawn = usual;
        if drawn.len() == run.cores {
            form.toggle(
                &format!(
                    "Put the profiles on {}",
                    crate::report::shortened(&drawn.join(", "), 40)
                ),
                &mut is_on_drawn,
            );
        }
        self.is_on_drawn = (is_on_drawn != usual)
            .then_some(is_on_drawn)
            .or(self.is_on_drawn);
        run.hosts = if is_on_drawn { drawn } else { Vec::new() };
        if !is_on_drawn {
            ui.weak(
                "Each core's profile goes to the processor of its name, which is added if there is none.",
            );
        }
        ui.add_space(10.0);
        ui.horizontal(|ui| {
            let is_run = ui.add(widgets::primary("Run")).clicked();
            actions.extend(is_run.then(|| Profile::Run(run.clone()).into()));
            if ui.button("Cancel").clicked() || is_run {
                ui.close();
            }
        });
    }
}
