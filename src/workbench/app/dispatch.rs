//! Carries out actions and commands.

use egui::ViewportCommand;

use super::Workbench;
use crate::model::{Model, names};
use crate::profiling::{DesignSetup, ProgramFile};
use crate::report::diagram::Sheet;
use crate::report::redundancy::library;
use crate::study::views::TableTab;
use crate::study::{StudyRef, schedule};
use crate::workbench::action::{Action, FileAction};
use crate::workbench::commands::Command;
use crate::workbench::dialogs::{Dialog, NetworkDialog, Prompt, RepeatDialog};
use crate::workbench::edits::{self, Edit};
use crate::workbench::files::FilePurpose;
use crate::workbench::pane::Pane;
use crate::workbench::panels::focus_search;
use crate::workbench::preferences::{DocumentChange, SideTab};
use crate::workbench::selection::Selection;
use crate::workbench::session::Notice;

/// The most subsystems that the question before deleting a component names.
const MAX_NAMED_USERS: usize = 8;
const ZOOM_IN_FACTOR: f32 = 1.25;
/// The inverse of [`ZOOM_IN_FACTOR`], so that one step out undoes one step in.
const ZOOM_OUT_FACTOR: f32 = 0.8;

impl Workbench {
    pub fn perform(&mut self, action: Action) {
        match action {
            Action::Command(command) if command.is_enabled(&self.session) => self.run(command),
            Action::Command(_) => {}
            Action::Edit(edit) => self.edit(edit),
            Action::Select(selection) => self.select(selection),
            Action::Reveal(selection) => {
                self.select(selection);
                self.canvas.reveal(&self.session);
                match self.session.selection() {
                    Selection::Component(_) => self.preferences.table_tab = TableTab::Library,
                    Selection::Function(_) if self.session.current().is_some() => {
                        self.preferences.table_tab = TableTab::Functions
                    }
                    _ => {}
                }
            }
            Action::Preview(point) => self.preview(point),
            Action::FrontAxes(axes) => self.session.front_axes = Some(axes),
            Action::Brush(ranges) => self.session.brushed = ranges,
            Action::Inject(injection) => self.session.injection = injection,
            Action::LifeStep(step) => self.session.life_step = step,
            Action::Unpin(index) => _ = self.session.pinned.remove(index),
            Action::Paste(text) => self.edit(edits::paste(
                text,
                self.canvas.pointer(),
                self.session.active_job(),
            )),
            Action::Copy(text) => {
                self.context.copy_text(text);
                self.inform("Copied");
            }
            Action::Refuse(reason) => self.refuse(reason),
            Action::Prefer(change) => change(&mut self.preferences),
            Action::File(action) => self.handle_file(action),
            Action::Profile(action) => self.handle_profile(action),
        }
    }

    fn select(&mut self, selection: Selection) {
        self.show_sheet(selection.sheet().unwrap_or(self.session.sheet));
        if selection != Selection::Nothing && self.session.previews_another_platform() {
            self.preview(None);
        }
        self.session.document.select(selection);
    }

    fn preview(&mut self, point: Option<usize>) {
        let was_another_platform = self.session.previews_another_platform();
        self.session.show_point(point);
        if was_another_platform || self.session.previews_another_platform() {
            self.canvas.fit();
        }
    }

    fn show_sheet(&mut self, sheet: Sheet) {
        if std::mem::replace(&mut self.session.sheet, sheet) != sheet {
            self.session.document.select(Selection::Nothing);
            self.session.show_point(self.session.previewed());
        }
    }

    fn choose_study(&mut self, study: StudyRef) {
        if self.session.previews_another_platform() {
            self.canvas.fit();
        }
        self.session.study = study;
        self.session.front_axes = None;
        self.session.brushed.clear();
        self.session.update_staleness();
        if self.preferences.table_tab == TableTab::Library {
            self.preferences.table_tab = TableTab::default();
        }
        if let Some(tab) = study.views().opening_chart {
            self.preferences.show_chart(tab);
        }
        self.session.show_point(None);
        self.show_sheet(study.views().sheet);
    }

    pub(super) fn edit(&mut self, edit: Edit) {
        let keeps_preview = edit.is_cosmetic;
        match self.session.document.apply(edit) {
            Ok(()) => {
                if !keeps_preview {
                    self.session.end_preview();
                }
                self.session.notice = None;
                self.session.refresh_from_document();
            }
            Err(reason) => self.refuse(reason.to_string()),
        }
    }

    pub(super) fn inform(&mut self, text: impl Into<String>) {
        self.session.notice = Some(Notice {
            text: text.into(),
            is_refusal: false,
        });
    }

    pub(super) fn refuse(&mut self, text: impl Into<String>) {
        self.session.notice = Some(Notice {
            text: text.into(),
            is_refusal: true,
        });
    }

    pub(super) fn alert(&mut self, title: &str, text: impl Into<String>) {
        self.dialogs
            .push(Dialog::Prompt(Prompt::new(title, text).dismissed_by("OK")));
    }

    fn run(&mut self, command: Command) {
        use Command as C;
        let sheet = self.session.sheet;
        let cards = self.session.selection().drawn();
        let sizes = || {
            self.session
                .scene
                .diagram
                .cards
                .iter()
                .map(|card| card.size)
                .collect()
        };
        match command {
            C::New => self.handle_file(FileAction::AskThenReplace(DocumentChange::New)),
            C::Open => self.handle_file(FileAction::Pick(FilePurpose::Open)),
            C::Save => self.handle_file(FileAction::Save { then: None }),
            C::SaveAs => self.handle_file(FileAction::Pick(FilePurpose::SaveAs { then: None })),
            C::Import => self.handle_file(FileAction::Pick(FilePurpose::Import)),
            C::ExportDesign
            | C::ExportResults
            | C::ExportDiagram
            | C::ExportComponents
            | C::ExportFaultTree
            | C::ExportFmeda
            | C::Report => self.export(command),
            C::Quit => self.handle_file(FileAction::AskThenReplace(DocumentChange::Quit)),
            C::Undo | C::Redo => {
                if command == C::Undo {
                    self.session.document.undo()
                } else {
                    self.session.document.redo()
                }
                self.session.end_preview();
                self.session.notice = None;
                self.session.refresh_from_document();
            }
            C::Copy => self.perform(Action::Copy(edits::copied(
                self.session.model(),
                self.session.selection(),
            ))),
            C::Cut => {
                self.run(C::Copy);
                self.run(C::Delete);
            }
            C::Paste => self
                .context
                .send_viewport_cmd(ViewportCommand::RequestPaste),
            C::Duplicate => self.edit(edits::duplicate(self.session.selection().clone())),
            C::Delete => self.delete(),
            C::Rename => self.canvas.start_renaming(&self.session),
            C::SelectAll => self.select(Selection::on(
                sheet,
                0..sheet.positions(self.session.model()).len(),
            )),
            C::Deselect if *self.session.selection() == Selection::Nothing => self.preview(None),
            C::Deselect => self.select(Selection::Nothing),
            C::Add(kind) => {
                self.show_sheet(Sheet::Platform);
                self.edit(edits::add_subsystem(
                    kind,
                    self.canvas.free_corner(&self.session),
                ))
            }
            C::AddTask => {
                self.run(C::Show(Sheet::Application));
                self.edit(edits::add_task(
                    self.session.active_job(),
                    self.canvas.free_corner(&self.session),
                ))
            }
            C::Generate(topology) => {
                self.show_sheet(Sheet::Platform);
                let corner = self.canvas.free_corner(&self.session);
                let dialog = NetworkDialog::new(topology, self.session.model(), corner);
                self.dialogs
                    .extend(dialog.map(|dialog| Dialog::Network(Box::new(dialog))));
            }
            C::Repeat => {
                let framed = self
                    .session
                    .selected_frame()
                    .map(|frame| frame.framed.clone());
                (self.dialogs).push(Dialog::Repeat(RepeatDialog::new(framed.unwrap_or(cards))));
            }
            C::Collapse | C::Enter => {
                if let Some(frame) = self.session.selected_frame() {
                    let (group, collapses) =
                        (frame.group, command == C::Collapse && !frame.is_collapsed);
                    self.edit(edits::set_collapsed(group, collapses));
                    if command == C::Enter {
                        self.canvas.zoom_to_group(&self.session, group);
                    }
                }
            }
            C::Straighten => {
                if let Some(wire) = self.session.selection().wire() {
                    self.edit(edits::straighten(sheet, wire));
                }
            }
            C::AddJob => self.edit(edits::add_job()),
            // The redundancy study has nothing to say about tasks.
            C::Show(Sheet::Application) if self.session.study.only_allocates() => {
                self.choose_study(schedule::STUDY)
            }
            C::Show(sheet) => self.show_sheet(sheet),
            C::Choose(study) => self.choose_study(study),
            C::Group => self.edit(edits::group(cards)),
            C::CreditRoutes => {
                if let Some(routes) = Option::clone(&self.session.second_routes()) {
                    self.edit(edits::credit_routes(routes));
                }
            }
            C::AddPort => self.edit(edits::add_ports(cards)),
            C::AddFunction => self.edit(edits::add_function(
                self.session.selection().cards().first().copied(),
            )),
            C::AddComponent => {
                self.edit(edits::add_component());
                self.preferences.table_tab = TableTab::Library;
            }
            C::Nudge(side) => self.edit(edits::nudge(sheet, cards, side)),
            C::Align(axis, anchor) => self.edit(edits::align(sheet, cards, sizes(), axis, anchor)),
            C::Distribute(axis) => self.edit(edits::distribute(sheet, cards, sizes(), axis)),
            C::LayOut => {
                self.edit(edits::lay_out(sheet));
                self.canvas.fit();
            }
            C::Fit => self.canvas.fit(),
            C::ZoomIn => self.canvas.zoom(ZOOM_IN_FACTOR),
            C::ZoomOut => self.canvas.zoom(ZOOM_OUT_FACTOR),
            C::ShowPane(pane) => self.dock.reveal(pane),
            C::ResetLayout => self.dock = Default::default(),
            C::Snapping => self.preferences.snapping_off ^= true,
            C::BuiltInFileDialog => self.preferences.built_in_file_dialog ^= true,
            C::Theme(theme) => self.context.set_theme(theme),
            C::Find => {
                self.preferences.side_tab = SideTab::Outline;
                self.dock.reveal(Pane::Sidebar);
                focus_search(&self.context);
            }
            C::Optimize => self.start_search(),
            C::Stop => {
                for control in self.session.running() {
                    control.stop();
                }
            }
            C::Live => {
                self.session.is_live = !self.session.is_live;
                self.session.live_inputs = None;
            }
            C::Apply => self.apply_preview(),
            C::Pin => self.pin(),
            C::Sample => self.start_sampling(),
            C::RunWorkload => self.offer_workload(),
            C::ProfileFirmware => self.handle_file(FileAction::Pick(FilePurpose::Firmware)),
            C::ProfileExampleFirmware => self.offer_firmware(ProgramFile::Example),
            C::ProfileDesign => self.handle_file(FileAction::Pick(FilePurpose::Design)),
            C::ProfileExampleDesign => self.offer_design(DesignSetup::example()),
            C::ExportUpset => self.offer_trace(None),
            C::ProfileModel => self.handle_file(FileAction::Pick(FilePurpose::Executable)),
            C::SaveHeader => self.handle_file(FileAction::Pick(FilePurpose::Header)),
            C::CompareWorkloads => self.compare_workloads(),
            C::Palette => self.dialogs.push(Dialog::Commands {
                query: String::new(),
                highlighted: 0,
            }),
            C::Shortcuts => self.dialogs.push(Dialog::Shortcuts),
            C::About => {
                let about = "A workbench for reliability-aware MPSoC design, under the MIT \
                    or the Apache 2.0 licence.";
                self.alert(concat!("Steadycore ", env!("CARGO_PKG_VERSION")), about);
            }
        }
    }

    fn delete(&mut self) {
        let model = self.session.model();
        let selection = self.session.selection().clone();
        if let Selection::Component(index) = selection
            && let Some(users) = library::users(model).get(model.components[index].name.as_str())
        {
            let names: Vec<&str> = users
                .iter()
                .take(MAX_NAMED_USERS)
                .map(|&user| model.subsystems[user].name.as_str())
                .collect();
            let more = if users.len() > names.len() {
                " and others"
            } else {
                ""
            };
            let title = format!("Delete \"{}\"?", model.components[index].name);
            let prompt = Prompt::new(
                &title,
                format!(
                    "It is used in {}{more}, and will be removed there too.",
                    names.join(", ")
                ),
            );
            return self.dialogs.push(Dialog::Prompt(
                prompt.choice("Delete it", edits::delete(selection)),
            ));
        }
        self.edit(edits::delete(selection));
    }

    fn apply_preview(&mut self) {
        let applied = self.session.shown_in_full();
        let mut model = Model::clone(&applied.model);
        let drops_schedule = self.session.model().schedule.is_some() && model.schedule.is_none();
        Sheet::place_missing(&mut model);
        self.session
            .searches
            .entry(self.session.study)
            .and_modify(|search| search.accept_inputs_of(&applied));
        self.edit(Edit::plain("Apply design", |old| *old = model));
        if drops_schedule {
            self.refuse(
                "The schedule does not fit this design and was removed; \
                 optimize it again, or undo.",
            );
        }
    }

    fn pin(&mut self) {
        let session = &mut self.session;
        let design = session.shown_in_full();
        if !session
            .pinned
            .iter()
            .any(|(_, pinned)| pinned.model == design.model)
        {
            let name = names::fresh("Pin 1", |name| {
                session.pinned.iter().any(|pin| pin.0 == name)
            });
            session.pinned.push((name, design));
        }
        self.preferences.show_table(TableTab::Compare);
    }
}
