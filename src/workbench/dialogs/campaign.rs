//! The dialog that asks how to inject upsets into a workload, a program, a model or a design.

use egui::{ScrollArea, Ui};

use crate::firmware::{Options, Part};
use crate::model::{JOB_MARK, Model, Range};
use crate::profiling::{Campaign, Executable, Extent, Source, TimedTask};
use crate::report::shortened;
use crate::workbench::action::Action;
use crate::workbench::job_requests::ProfileRequest;
use crate::workbench::widgets::form::Form;
use crate::workloads::Workload;

/// The room that the heading and the buttons need around the rows, in points.
const MARGIN_HEIGHT: f32 = 170.0;
const NO_TASK: &str = "No task";

pub struct CampaignDialog {
    pub campaign: Campaign,
    /// Why the campaign failed when it was last tried.
    failure: Option<String>,
    /// Whether a workload's profiles go to the processors on the canvas, or `None` until the user
    /// chooses.
    uses_drawn_processors: Option<bool>,
}

impl CampaignDialog {
    pub fn new(campaign: Campaign) -> Self {
        Self {
            campaign,
            failure: None,
            uses_drawn_processors: None,
        }
    }

    pub fn after_failure(campaign: Campaign, failure: String) -> Self {
        Self {
            failure: Some(without_flags(&failure)),
            uses_drawn_processors: Some(!campaign.hosts.is_empty()),
            campaign,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
        ui.set_width(460.0);
        ui.heading(match &self.campaign.source {
            Source::Workload(..) => "Run a workload with injected upsets".to_owned(),
            Source::Design(_) => "Inject upsets into a Verilog design".to_owned(),
            source => format!("Inject upsets into {}", shortened(&source.title(), 30)),
        });
        ui.add_space(6.0);
        let height = ui.ctx().content_rect().height() - MARGIN_HEIGHT;
        let area = ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height);
        let is_valid = area.show(ui, |ui| self.rows(ui, model, actions)).inner;
        if super::confirm(ui, "Run", is_valid) {
            actions.push(ProfileRequest::Run(Box::new(self.campaign.clone())).into());
        }
    }

    /// Returns whether the campaign can be run.
    fn rows(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) -> bool {
        if let Some(failure) = &self.failure {
            ui.colored_label(ui.visuals().error_fg_color, failure);
            ui.add_space(6.0);
        }
        let form = &mut Form::new(ui);
        let campaign = &mut self.campaign;
        let mut has_targets = true;
        match &mut campaign.source {
            Source::Workload(workload, cores) => {
                let all = Workload::ALL
                    .map(|(workload, cores)| (workload.title(cores), (workload, cores)));
                let picked = form.pick("Workload", &workload.title(*cores), all);
                (*workload, *cores) = picked.unwrap_or((*workload, *cores));
                drawn_hosts(
                    form,
                    model,
                    *cores,
                    &mut self.uses_drawn_processors,
                    &mut campaign.hosts,
                );
            }
            Source::Firmware(_, options) => {
                host(
                    form,
                    model,
                    "One named like the program",
                    &mut campaign.hosts,
                );
                timed_task(form, model, &mut campaign.task);
                firmware(form, options);
                has_targets = !options.targets.is_empty();
            }
            Source::Executable(executable) => model_run(form, executable),
            Source::Design(setup) => {
                host(
                    form,
                    model,
                    "One named like the top module",
                    &mut campaign.hosts,
                );
                has_targets = super::design::rows(form, setup, actions);
            }
        }
        upsets(form, campaign);
        has_targets && !form.has_bad_entry
    }
}

/// A message may end a remedy with a flag such as `(--scope)`. The dialog has a field for that.
fn without_flags(message: &str) -> String {
    let mut parts = message.split(" (--");
    let first = parts.next();
    let rests = parts.map(|part| part.split_once(')').map_or(part, |(_, rest)| rest));
    first.into_iter().chain(rests).collect()
}

fn processor_names(model: &Model) -> Vec<String> {
    let name = |&index: &usize| model.subsystems[index].name.clone();
    model.processors().iter().map(name).collect()
}

fn drawn_hosts(
    form: &mut Form,
    model: &Model,
    cores: usize,
    choice: &mut Option<bool>,
    hosts: &mut Vec<String>,
) {
    let mut drawn = processor_names(model);
    let mut is_ticked = drawn.len() >= cores && choice.unwrap_or(drawn.len() == cores);
    drawn.truncate(cores);
    if drawn.len() == cores {
        let was_ticked = is_ticked;
        form.toggle(
            &format!("Put the profiles on {}", shortened(&drawn.join(", "), 40)),
            &mut is_ticked,
        );
        if is_ticked != was_ticked {
            *choice = Some(is_ticked);
        }
    }
    *hosts = if is_ticked { drawn } else { Vec::new() };
    if !is_ticked {
        hosts_by_name(form);
    }
}

fn hosts_by_name(form: &mut Form) {
    form.ui.weak(
        "Each core's profile goes to the processor with the core's name, which is added if there \
         is none.",
    );
}

fn host(form: &mut Form, model: &Model, new_processor: &str, hosts: &mut Vec<String>) {
    let drawn = processor_names(model)
        .into_iter()
        .map(|name| (name.clone(), vec![name]));
    let options = drawn.chain([(new_processor.to_owned(), Vec::new())]);
    if let Some(picked) = form.pick(
        "Processor",
        hosts.first().map_or(new_processor, String::as_str),
        options,
    ) {
        *hosts = picked;
    }
}

fn timed_task(form: &mut Form, model: &Model, timed: &mut Option<TimedTask>) {
    if model.application.task_count() == 0 {
        return;
    }
    let references = model
        .application
        .tasks()
        .map(|(job, task)| format!("{}{JOB_MARK}{}", job.name, task.name));
    let options = [(NO_TASK.to_owned(), None)]
        .into_iter()
        .chain(references.map(|reference| (reference.clone(), Some(reference))));
    let current = timed.as_ref().map_or(NO_TASK, |timed| &timed.reference);
    if let Some(picked) = form.pick("Set the time of", current, options) {
        *timed = picked.map(|reference| TimedTask {
            reference,
            cycles_per_instruction: timed.as_ref().map_or(1.0, |old| old.cycles_per_instruction),
        });
    }
    if let Some(timed) = timed {
        form.number(
            "One instruction",
            "cycles",
            &mut timed.cycles_per_instruction,
            Range::Positive,
        );
    }
}

fn firmware(form: &mut Form, options: &mut Options) {
    let names = Part::ALL.map(|part| part.name().to_owned());
    let mut chosen = Vec::from_iter(options.targets.iter().map(|part| part.name().to_owned()));
    form.members("Targets", &mut chosen, &names);
    options.targets = Vec::from_iter(
        Part::ALL
            .into_iter()
            .filter(|part| chosen.iter().any(|name| name == part.name())),
    );
    form.section("Board");
    form.values(
        "Memory",
        "START:SIZE, beside the program's own",
        &mut options.memory,
    );
    form.values(
        "Stubs",
        "START:SIZE=VALUE, for each device",
        &mut options.stubs,
    );
    form.values(
        "Stops",
        "functions at which a run is complete",
        &mut options.stops,
    );
    form.values(
        "Alarms",
        "functions that report an error",
        &mut options.alarms,
    );
    form.values(
        "Results",
        "variables that count as output",
        &mut options.results,
    );
    form.count("Max cycles", &mut options.max_cycles, 1);
}

fn model_run(form: &mut Form, executable: &mut Executable) {
    form.ui.label(format!(
        "Run starts {} on this computer, many times and with your rights.",
        executable.path.display()
    ));
    hosts_by_name(form);
    form.values(
        "Arguments",
        "separated by commas",
        &mut executable.arguments,
    );
    form.number(
        "Time of a run",
        "s",
        &mut executable.max_seconds,
        Range::Positive,
    );
    form.count("Memory in MiB", &mut executable.max_mib, 1);
    form.toggle("Start a new process for each run", &mut executable.restarts);
}

fn extent_title(extent: &Extent) -> &'static str {
    match extent {
        Extent::Automatic => "All if affordable, or else a sample",
        Extent::Sampled { .. } => "A random sample",
        Extent::Exhaustive => "Every bit in every cycle",
        Extent::Listed { .. } => "A list",
    }
}

fn upsets(form: &mut Form, campaign: &mut Campaign) {
    form.section("Upsets");
    let extents = [
        Extent::Automatic,
        Extent::SAMPLE,
        Extent::Exhaustive,
        Extent::Listed {
            name: "The list".to_owned(),
            text: "cycle,register,bit\n".to_owned(),
        },
    ];
    let is_design = matches!(campaign.source, Source::Design(_));
    let extents = extents.into_iter().skip(usize::from(!is_design));
    let current = extent_title(&campaign.extent);
    let picked = form.pick(
        "Which upsets",
        current,
        extents.map(|extent| (extent_title(&extent).to_owned(), extent)),
    );
    if let Some(extent) = picked.filter(|extent| extent_title(extent) != current) {
        campaign.extent = extent;
    }
    match &mut campaign.extent {
        Extent::Sampled { injections, rate } => {
            form.count("Injections", injections, 0);
            form.count("Injection seed", &mut campaign.seed, 0);
            form.optional(
                "Upsets per bit",
                ("/cycle", "one in each run"),
                rate,
                Range::Probability,
            );
        }
        Extent::Automatic | Extent::Exhaustive => {}
        Extent::Listed { text, .. } => form.paragraph("List of upsets", text),
    }
    form.count("Bits an upset", &mut campaign.adjacent_bits, 1);
}
