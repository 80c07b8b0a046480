//! The workbench as a whole. In each frame it lays out the views, and then carries out their
//! actions.

#[cfg(feature = "benchmarks")]
pub mod benchmark;
#[cfg(target_arch = "wasm32")]
mod browser_storage;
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
use super::panels::{self, Sidebar};
use super::preferences::{DocumentChange, Preferences};
use super::session::Session;
use super::{inspector, keys, theme};
use documents::Files;

pub const APP_ID: &str = "steadycore";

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

    pub fn show(&mut self, ui: &mut egui::Ui) {
        let mut actions = Vec::new();
        self.poll_jobs();
        self.poll_files(&mut actions);
        if self.dialogs.is_empty() && !self.files.is_picking() {
            keys::read_keys(ui.ctx(), &mut actions);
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
        let size = ui.available_size();
        let side = Frame::side_top_panel(ui.style()).inner_margin(8);
        Panel::left("palette")
            .frame(side)
            .default_size(196.0)
            .size_range(170.0..=0.25 * size.x)
            .show(ui, |ui| {
                self.sidebar.show(ui, session, preferences, &mut actions);
            });
        let right = Panel::right("details")
            .frame(Frame::NONE)
            .default_size((0.27 * size.x).max(372.0));
        right.size_range(340.0..=0.5 * size.x).show(ui, |ui| {
            let charts = Panel::bottom("charts")
                .frame(side)
                .resizable(true)
                .default_size(0.54 * size.y);
            charts.size_range(240.0..=size.y - 100.0).show(ui, |ui| {
                panels::charts(ui, session, preferences, &mut actions)
            });
            CentralPanel::default()
                .frame(side)
                .show(ui, |ui| inspector::show(ui, session, &mut actions));
        });
        let tables = Panel::bottom("tables")
            .frame(side)
            .resizable(true)
            .default_size((0.32 * size.y).max(250.0));
        tables.size_range(110.0..=0.75 * size.y).show(ui, |ui| {
            panels::tables(ui, session, preferences, &mut actions)
        });
        CentralPanel::no_frame().show(ui, |ui| {
            canvas::show(ui, &mut self.canvas, session, preferences, &mut actions)
        });
        dialogs::show(ui.ctx(), &mut self.dialogs, session, &mut actions);
        if !actions.is_empty() {
            ui.ctx().request_repaint();
        }
        for action in actions {
            self.perform(action);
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
    }
}
