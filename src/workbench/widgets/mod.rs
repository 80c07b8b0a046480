//! Widgets that several panels use.

pub mod chart;
pub mod field;
pub mod form;
pub mod glossary;
pub mod table;

use egui::{Button, Color32, Response, RichText, Ui, WidgetInfo, WidgetType};

use super::action::Action;
use super::commands::Command;
use super::session::Session;
use super::theme;

/// Gives a control an accessible name that leaves out its icon, for screen readers and tests.
pub fn named(response: Response, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, response.enabled(), name));
    response
}

pub fn primary(text: &str) -> Button<'static> {
    Button::new(RichText::new(text).color(Color32::WHITE)).fill(theme::PRIMARY)
}

pub fn icon_button(ui: &mut Ui, icon: &str, name: &str) -> Response {
    named(ui.add(Button::new(icon).frame_when_inactive(false)), name).on_hover_text(name)
}

#[derive(Clone, Copy, PartialEq)]
pub enum ButtonStyle {
    MenuItem,
    Button,
    Primary,
    Icon,
}

pub fn command(
    ui: &mut Ui,
    command: Command,
    style: ButtonStyle,
    session: &Session,
    actions: &mut Vec<Action>,
) -> Response {
    let keys = command.shortcut_text(ui.ctx());
    let step = match command {
        Command::Undo => session.document.next_undo(),
        Command::Redo => session.document.next_redo(),
        _ => None,
    };
    let label = step.map_or(command.label().to_owned(), |step| {
        format!("{}: {step}", command.label())
    });
    let button = match style {
        ButtonStyle::MenuItem => Button::new((command.icon(), &label)).shortcut_text(&keys),
        ButtonStyle::Button => Button::new((command.icon(), &label)),
        ButtonStyle::Primary => primary(&format!("{}  {label}", command.icon())),
        ButtonStyle::Icon => Button::new(command.icon()).frame_when_inactive(false),
    };
    let mut response = named(
        ui.add_enabled(command.is_enabled(session), button),
        command.label(),
    );
    if style == ButtonStyle::Icon || (style != ButtonStyle::MenuItem && !keys.is_empty()) {
        response = response.on_hover_text(format!("{label}   {keys}").trim_end());
    }
    if response.clicked() {
        actions.push(command.into());
    }
    response
}

/// Shows a row of tabs, and returns the tab that was clicked.
pub fn tabs<T: Copy + PartialEq>(ui: &mut Ui, current: T, tabs: &[(T, String)]) -> Option<T> {
    let mut clicked = None;
    ui.spacing_mut().item_spacing.x = 1.0;
    for (tab, title) in tabs {
        let text = if *tab == current {
            RichText::new(title)
        } else {
            RichText::new(title).weak()
        };
        let button = ui.add(Button::selectable(*tab == current, text).stroke(egui::Stroke::NONE));
        if glossary::explain(button, title).clicked() {
            clicked = Some(*tab);
        }
    }
    clicked
}

/// Fills an empty panel with a text that says what is missing, and with buttons that supply it.
pub fn empty_state(ui: &mut Ui, text: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space((0.5 * ui.available_height() - 50.0).max(4.0));
        ui.weak(text);
        ui.add_space(6.0);
        buttons(ui);
    });
    ui.take_available_space();
}
