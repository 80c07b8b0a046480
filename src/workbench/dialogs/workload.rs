//! The dialog that asks which workload to run, and how to inject upsets into it.

use egui::Ui;

use crate::model::{Model, Range};
use crate::study::voltage::campaigns::Campaign;
use crate::workbench::action::Action;
use crate::workbench::job_requests::ProfileRequest;
use crate::workbench::widgets::form::Form;
use crate::workloads::Workload;

const DEFAULT_INJECTIONS: u64 = 10_000;

pub struct WorkloadDialog {
    campaign: Campaign,
    /// Whether the profiles go to the processors on the canvas, or `None` until the user chooses.
    uses_drawn_processors: Option<bool>,
}

impl WorkloadDialog {
    pub fn new(seed: u64) -> Self {
        Self {
            campaign: Campaign::new(
                (Workload::Decoder, Workload::Decoder.default_cores()),
                DEFAULT_INJECTIONS,
                seed,
            ),
            uses_drawn_processors: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
        let campaign = &mut self.campaign;
        ui.set_width(400.0);
        ui.heading("Run a workload with injected upsets");
        ui.add_space(6.0);
        let mut form = Form::new(ui);
        let workloads =
            Workload::ALL.map(|(workload, cores)| (workload.title(cores), (workload, cores)));
        (campaign.workload, campaign.cores) = form
            .pick(
                "Workload",
                &campaign.workload.title(campaign.cores),
                workloads,
            )
            .unwrap_or((campaign.workload, campaign.cores));
        form.count("Injections", &mut campaign.injections, 0);
        form.count("Injection seed", &mut campaign.seed, 0);
        form.optional(
            "Upsets per bit",
            ("/cycle", "one in each run"),
            &mut campaign.rate,
            Range::Probability,
        );
        form.count("Bits an upset", &mut campaign.adjacent_bits, 1);
        let processors = model.processors();
        let drawn: Vec<String> = processors
            .iter()
            .take(campaign.cores)
            .map(|&index| model.subsystems[index].name.clone())
            .collect();
        let was_ticked = drawn.len() == campaign.cores
            && self
                .uses_drawn_processors
                .unwrap_or(processors.len() == campaign.cores);
        let mut uses_drawn_processors = was_ticked;
        if drawn.len() == campaign.cores {
            form.toggle(
                &format!(
                    "Put the profiles on {}",
                    crate::report::shortened(&drawn.join(", "), 40)
                ),
                &mut uses_drawn_processors,
            );
        }
        if uses_drawn_processors != was_ticked {
            self.uses_drawn_processors = Some(uses_drawn_processors);
        }
        campaign.hosts = if uses_drawn_processors {
            drawn
        } else {
            Vec::new()
        };
        if !uses_drawn_processors {
            ui.weak(
                "Each core's profile goes to the processor with the core's name, which is added \
                 if there is none.",
            );
        }
        if super::confirm(ui, "Run", true) {
            actions.push(ProfileRequest::Run(campaign.clone()).into());
        }
    }
}
