//! The window. Views read the [`Session`] and push [`Action`]s; only `actions` changes anything.

mod actions;
#[cfg(feature = "benchmarks")]
pub mod benchmark;
mod canvas;
mod commands;
mod dialogs;
mod document;
mod edits;
mod files;
mod inspector;
mod job;
mod job_requests;
mod live;
mod panels;
mod preferences;
mod profiling;
mod results;
mod search;
mod selection;
mod session;
#[cfg(test)]
mod tests;
mod theme;
#[cfg(target_arch = "wasm32")]
pub mod web;
mod widgets;

use std::path::PathBuf;

use egui::{CentralPanel, Frame, Panel, ViewportCommand};

use actions::Action;
use canvas::Canvas;
use dialogs::Dialog;
use files::{DocumentChange, FileAction, Files};
use preferences::Preferences;
use session::Session;

const APP_ID: &str = "steadycore";

pub struct Workbench {
    context: egui::Context,
    session: Session,
    preferences: Preferences,
    files: Files,
    canvas: Canvas,
    /// The last one is on top.
    dialogs: Vec<Dialog>,
    title: String,
}

/// Opens the window, and returns when it is closed.
#[cfg(not(target_arch = "wasm32"))]
pub fn open(model: Option<PathBuf>) -> Result<(), String> {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
            .into_iter()
            .any(is_set)
    {
        return Err("there is no display".to_owned());
    }
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png"))
        .unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(icon);
    let viewport = viewport
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([960.0, 560.0]);
    let create = |creation: &eframe::CreationContext| {
        let preferences = creation
            .storage
            .and_then(|storage| eframe::get_value(storage, APP_ID))
            .unwrap_or_default();
        let recovery_folder = eframe::storage_dir(APP_ID).map(|folder| folder.join("recovery"));
        Ok(Box::new(Workbench::new(
            &creation.egui_ctx,
            preferences,
            recovery_folder,
            model,
        )) as Box<dyn eframe::App>)
    };
    let options = eframe::NativeOptions {
        viewport,
        ..Default::default()
    };
    eframe::run_native("Steadycore", options, Box::new(create))
        .map_err(|error| format!("no display could be used ({error})"))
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
            files: Files::new(context, recovery_folder),
            preferences,
            canvas: Canvas::default(),
            dialogs: Vec::new(),
            title: String::new(),
        };
        workbench.perform(Action::File(FileAction::Proceed(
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
            commands::read_keys(ui.ctx(), &mut actions);
        }
        let (session, preferences) = (&self.session, &self.preferences);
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
                panels::sidebar(ui, session, preferences, &mut actions);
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
        actions.into_iter().for_each(|action| self.perform(action));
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
