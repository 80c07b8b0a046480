//! The buttons that export a panel's chart or table.

use std::sync::Arc;

use egui::Ui;
use egui_phosphor::regular as icon;

use crate::report::ReportItem;
use crate::report::chart::Chart;
use crate::report::table::Table;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::files::FilePurpose;
use crate::workbench::widgets;

pub fn chart_menu(
    ui: &mut Ui,
    chart: &Chart,
    more_items: impl FnOnce() -> Vec<ReportItem>,
    actions: &mut Vec<Action>,
) {
    let menu = egui::containers::menu::MenuButton::from_button(
        egui::Button::new(icon::EXPORT).frame_when_inactive(false),
    );
    let (button, _) = menu.ui(ui, |ui| {
        let mut offer = |label: String, title: &str, extension, item: &dyn Fn() -> ReportItem| {
            if ui.button(label).clicked() {
                actions.push(FileAction::Pick(FilePurpose::item(title, extension, item())).into());
            }
        };
        for extension in ["svg", "png"] {
            offer(
                format!("Chart as {}…", extension.to_uppercase()),
                &chart.title,
                extension,
                &|| ReportItem::Chart(chart.clone()),
            );
        }
        for item in more_items() {
            let title = if let ReportItem::Table(table) = &item {
                &table.title
            } else {
                &chart.title
            };
            let format = item.formats()[0];
            offer(
                format!("{title} as {}…", format.to_uppercase()),
                title,
                format,
                &|| item.clone(),
            );
        }
    });
    widgets::named(button, &format!("Export {}", chart.title)).on_hover_text("Export chart");
}

pub fn table_buttons(ui: &mut Ui, table: &Arc<Table>, actions: &mut Vec<Action>) {
    if widgets::icon_button(ui, icon::EXPORT, "Export table as CSV").clicked() {
        let item = ReportItem::Table(widgets::table::as_shown(ui, table));
        actions.push(FileAction::Pick(FilePurpose::item(&table.title, "csv", item)).into());
    }
    if widgets::icon_button(ui, icon::COPY, "Copy table as CSV").clicked() {
        actions.push(Action::Copy(widgets::table::as_shown(ui, table).to_csv()));
    }
}
