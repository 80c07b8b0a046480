//! The left panel: a palette to drag from, and an outline to search.

mod content;

use egui::{Button, Color32, Id, Key, RichText, ScrollArea, Sense, TextEdit, Ui, vec2};
use egui_phosphor::regular as icon;

use crate::model::Model;
use crate::report::diagram::Sheet;
use crate::workbench::action::Action;
use crate::workbench::canvas::PaletteItem;
use crate::workbench::commands::Command;
use crate::workbench::edits;
use crate::workbench::memo::{Identity, Memo};
use crate::workbench::preferences::{Preferences, SideTab};
use crate::workbench::session::Session;
use crate::workbench::{theme, widgets};
use content::{Item, Row, outline, palette, task_palette};

const ROW_HEIGHT: f32 = 21.0;

fn search_id() -> Id {
    Id::new("sidebar search")
}

pub fn focus_search(context: &egui::Context) {
    let query: String = context
        .data(|data| data.get_temp(search_id()))
        .unwrap_or_default();
    widgets::field::focus_and_select(context, search_id(), &query);
}

#[derive(Default)]
pub struct Sidebar {
    rows: Memo<(Identity<Model>, SideTab, Sheet), Vec<Row>>,
}

impl Sidebar {
    pub fn show(
        &self,
        ui: &mut Ui,
        session: &Session,
        preferences: &Preferences,
        actions: &mut Vec<Action>,
    ) {
        let tab = preferences.side_tab;
        let titles = [
            (SideTab::Palette, "Palette".to_owned()),
            (SideTab::Outline, "Outline".to_owned()),
        ];
        let clicked = ui.horizontal(|ui| widgets::tabs(ui, tab, &titles)).inner;
        let mut query: String = ui
            .data(|data| data.get_temp(search_id()))
            .filter(|_| clicked.is_none())
            .unwrap_or_default();
        actions.extend(
            clicked.map(|tab| Action::prefer(move |preferences| preferences.side_tab = tab)),
        );
        let field = TextEdit::singleline(&mut query)
            .id(search_id())
            .hint_text(format!("{} Search", icon::MAGNIFYING_GLASS));
        let field = widgets::named(
            ui.add(
                field
                    .desired_width(f32::INFINITY)
                    .margin(egui::Margin::symmetric(4, 3)),
            ),
            "Search",
        );
        let all = self
            .rows
            .get((session.model_key(), tab, session.sheet), || match tab {
                SideTab::Palette if session.sheet == Sheet::Application => task_palette(session),
                SideTab::Palette => palette(session),
                SideTab::Outline => outline(session),
            });
        let mut rows: Vec<&Row> = Vec::new();
        for row in all.iter().filter(
            |row| !matches!(row, Row::Item(item) if !crate::report::has_words(&item.name, &query)),
        ) {
            // A heading with nothing under it gives way to the next.
            rows.pop_if(|last| matches!((last, row), (Row::Heading(_), Row::Heading(_))));
            rows.push(row);
        }
        rows.pop_if(|last| matches!(last, Row::Heading(_)));
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            let first = rows.iter().find_map(|row| {
                if let Row::Item(item) = row {
                    item.selects.clone()
                } else {
                    None
                }
            });
            actions.extend(first.map(Action::Reveal));
        }
        if rows.is_empty() {
            ui.weak(if query.is_empty() {
                "Subsystems and functions will be listed here."
            } else {
                "Nothing has that name."
            });
        }
        ui.data_mut(|data| data.insert_temp(search_id(), query));
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical()
            .id_salt(tab as u8)
            .auto_shrink(false)
            .show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
                for row in &rows[range] {
                    match row {
                        Row::Heading(title) => {
                            let (rect, _) = ui.allocate_exact_size(
                                vec2(ui.available_width(), ROW_HEIGHT),
                                Sense::hover(),
                            );
                            let font = egui::FontId::proportional(10.5);
                            let colour = theme::colours(ui).weak;
                            ui.painter().text(
                                rect.left_bottom() - vec2(0.0, 2.0),
                                egui::Align2::LEFT_BOTTOM,
                                title.to_uppercase(),
                                font,
                                colour,
                            );
                        }
                        Row::Item(item) => show_item(ui, item, session, actions),
                    }
                }
            });
    }
}

fn show_item(ui: &mut Ui, item: &Item, session: &Session, actions: &mut Vec<Action>) {
    let colours = theme::colours(ui);
    let tint: Color32 = item.kind.map_or(colours.weak, |kind| colours.kind(kind));
    let is_selected = item.selects.as_ref().is_some_and(|selects| {
        selects == session.selection()
            || (selects.sheet() == session.selection().sheet()
                && selects
                    .drawn()
                    .iter()
                    .any(|&card| session.selection().has_card_on_sheet(card)))
    });
    let label = || (RichText::new(item.icon).color(tint), item.name.as_str());
    let button = Button::selectable(is_selected, label())
        .right_text("")
        .truncate()
        .stroke(egui::Stroke::NONE);
    let sense = if item.dragged.is_some() {
        Sense::click_and_drag()
    } else {
        Sense::click()
    };
    let mut response = ui.add(
        button
            .min_size(vec2(ui.available_width(), ROW_HEIGHT))
            .sense(sense),
    );
    response = widgets::named(
        response,
        &format!(
            "{}: {}",
            if item.dragged.is_some() || item.runs.is_some() {
                "Palette"
            } else {
                "Outline"
            },
            item.name
        ),
    );
    if !item.tooltip.is_empty() {
        response = response.on_hover_text(&item.tooltip);
    }
    let Some(dragged) = &item.dragged else {
        if response.clicked() {
            actions.extend(item.selects.clone().map(Action::Reveal));
            actions.extend(item.runs.map(Action::from));
        }
        return;
    };
    response.dnd_set_drag_payload(dragged.clone());
    if let Some(pointer) = ui
        .ctx()
        .pointer_interact_pos()
        .filter(|_| response.dragged())
    {
        let ghost = egui::Area::new(Id::new("dragged"))
            .order(egui::Order::Tooltip)
            .interactable(false)
            .pivot(egui::Align2::LEFT_BOTTOM);
        ghost
            .fixed_pos(pointer + vec2(8.0, -4.0))
            .show(ui.ctx(), |ui| {
                ui.add(Button::new(label()).wrap_mode(egui::TextWrapMode::Extend))
            });
    }
    let cards = session.selection().cards();
    match dragged {
        PaletteItem::Subsystem(kind) if response.double_clicked() => {
            actions.push(Command::Add(*kind).into())
        }
        PaletteItem::Task if response.double_clicked() => actions.push(Command::AddTask.into()),
        PaletteItem::Attachment(attachment)
            if response.double_clicked() && (item.selects.is_none() || !cards.is_empty()) =>
        {
            actions.push(edits::attach(cards, attachment.clone()).into());
        }
        // With cards selected, a click may be the first half of a double click that attaches the
        // item to them.
        _ if response.clicked() && cards.is_empty() => {
            actions.extend(item.selects.clone().map(Action::Select))
        }
        _ => {}
    }
}
