//! The workbench as a whole. In each frame it lays out the views, and then carries out their
//! actions.

#[cfg(feature = "benchmarks")]
pub mod benchmark;
#[cfg(target_arch = "wasm32")]
mod browser_storage;
mod designs;
mod dispatch;
mod documents;
#[cfg(not(target_arch = "wasm32"))]
mod evaluating;
mod export;
mod fonts;
mod import;
mod live;
mod profiling;
mod searches;

use std::path::PathBuf;

use egui::{CentralPanel, Frame, Panel, ViewportCommand};

use super::action::{Action, FileAction};
use super::canvas::{self, Canvas};
use super::dialogs::{self, Dialog};
use super::dock::Dock;
use super::pane::Pane;
use super::panels::{self, Sidebar};
use super::preferences::{DocumentChange, Preferences};
use super::session::Session;
use super::{inspector, keys, theme, widgets};
use documents::Files;

pub const APP_ID: &str = "steadycore";
/// The layout is stored apart from the preferences, so that an unreadable one cannot take them along.
const LAYOUT_KEY: &str = "layout";

pub struct Workbench {
    context: egui::Context,
    pub(super) session: Session,
    pub(super) preferences: Preferences,
    pub(super) files: Files,
    fonts: fonts::FontSearch,
    pub(super) canvas: Canvas,
    /// The open dialogs, of which the last is on top.
    pub(super) dialogs: Vec<Dialog>,
    sidebar: Sidebar,
    pub(super) dock: Dock,
    title: String,
}

impl Workbench {
    pub fn new(
        context: &egui::Context,
        preferences: Preferences,
        recovery_folder: Option<PathBuf>,
        model: Option<PathBuf>,
    ) -> Self {
        theme::install(context);
        let last = preferences
            .last
            .clone()
            .filter(|last| !matches!(last, DocumentChange::Open(path) if !path.exists()));
        let mut workbench = Self {
            context: context.clone(),
            session: Session::default(),
            fonts: fonts::FontSearch::default(),
            files: Files::new(context, recovery_folder),
            preferences,
            canvas: Canvas::default(),
            dialogs: Vec::new(),
            sidebar: Sidebar::default(),
            dock: Dock::default(),
            title: String::new(),
        };
        workbench.perform(Action::File(FileAction::Replace(
            model
                .map(DocumentChange::Open)
                .or(last)
                .unwrap_or(DocumentChange::Example(0)),
        )));
        workbench.offer_recovery();
        workbench
    }

    pub fn with_saved_layout(mut self, storage: Option<&dyn eframe::Storage>) -> Self {
        let saved = storage.and_then(|storage| eframe::get_value(storage, LAYOUT_KEY));
        self.dock = saved.filter(Dock::is_complete).unwrap_or_default();
        self
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let mut actions = Vec::new();
        self.poll_jobs();
        self.poll_files(&mut actions);
        if self.dialogs.is_empty() && !self.files.is_picking() {
            keys::read_keys(
                ui.ctx(),
                widgets::table::takes_paste(ui.ctx()),
                &mut actions,
            );
        }
        let session = &self.session;
        let preferences = &self.preferences;
        let bar = Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(8, 5));
        Panel::top("toolbar").frame(bar).show(ui, |ui| {
            panels::toolbar(ui, session, preferences, &mut actions)
        });
        Panel::bottom("status")
            .frame(bar)
            .show(ui, |ui| panels::status(ui, session, &mut actions));
        let side = Frame::side_top_panel(ui.style()).inner_margin(8);
        let draw = |ui: &mut egui::Ui, pane| {
            let frame = if pane == Pane::Canvas {
                Frame::NONE
            } else {
                side
            };
            let actions = &mut actions;
            CentralPanel::default()
                .frame(frame)
                .show(ui, |ui| match pane {
                    Pane::Sidebar => self.sidebar.show(ui, session, preferences, actions),
                    Pane::Canvas => {
                        canvas::show(ui, &mut self.canvas, session, preferences, actions)
                    }
                    Pane::Inspector => inspector::show(ui, session, actions),
                    Pane::Tables => panels::tables(ui, session, preferences, actions),
                    Pane::Front | Pane::Life | Pane::Registers | Pane::Causes => {
                        panels::charts(ui, pane, session, preferences, actions)
                    }
                });
        };
        CentralPanel::no_frame().show(ui, |ui| self.dock.show(ui, session.has_registers(), draw));
        // A dialog that has asked for a file would keep the pointer from the file dialog.
        if !self.files.is_picking() {
            dialogs::show(ui.ctx(), &mut self.dialogs, session, &mut actions);
        }
        if !actions.is_empty() {
            ui.ctx().request_repaint();
        }
        for action in actions {
            self.perform(action);
        }
        if let Some(pane) = self.preferences.wanted_pane.take() {
            self.dock.reveal(pane);
        }
        self.update_live_search();
        self.keep_recovery_copy();
        self.update_title();
    }

    fn update_title(&mut self) {
        let document = &self.session.document;
        let title = format!(
            "{}{} – Steadycore",
            if document.is_unsaved() { "*" } else { "" },
            document.title()
        );
        if title != self.title {
            self.context
                .send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for Workbench {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, APP_ID, &self.preferences);
        eframe::set_value(storage, LAYOUT_KEY, &self.dock);
    }
}
