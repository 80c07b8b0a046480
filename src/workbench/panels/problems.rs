//! The model's problems, and what each study still needs. A row jumps to its element and field.

use egui::{Button, Color32, RichText, ScrollArea, Ui};
use egui_phosphor::regular as icon;

use crate::model::{Element, Severity};
use crate::report::diagram::Sheet;
use crate::study::views::TableTab;
use crate::study::{STUDIES, StudyRef};
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::pane::Pane;
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::{theme, widgets};

const ROW_HEIGHT: f32 = 21.0;

struct Row {
    symbol: (&'static str, Color32),
    text: String,
    /// The element and the field that a click leads to.
    target: Option<(Element, Option<&'static str>)>,
}

/// Returns the number in the tab's title: the problems, and what the chosen study lacks.
pub fn count(session: &Session) -> usize {
    session.problems().len()
        + session
            .obstacles(session.study)
            .len()
            .max(session.refusal().iter().len())
}

/// Only the chosen study's rows are errors, as a model need not have data for the others.
fn readiness(ui: &Ui, session: &Session, study: StudyRef) -> Vec<Row> {
    let colours = theme::colours(ui);
    let is_chosen = study == session.study;
    let row = |text: &str, target| Row {
        symbol: match is_chosen {
            true => colours.severity(Severity::Error),
            false => (icon::CIRCLE_DASHED, colours.weak),
        },
        text: format!("{}: {text}", study.title()),
        target,
    };
    let obstacles = session.obstacles(study);
    match session.refusal().filter(|_| is_chosen) {
        _ if !study.can_search(&session.assessment) => Vec::new(),
        _ if !obstacles.is_empty() => obstacles
            .iter()
            .map(|obstacle| row(&obstacle.message, Some((obstacle.element, obstacle.field))))
            .collect(),
        Some(refusal) => vec![row(refusal, None)],
        None => vec![Row {
            symbol: (icon::CHECK_CIRCLE, colours.weak),
            ..row("Ready to optimize.", None)
        }],
    }
}

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let problems = session.problems();
    let chosen = readiness(ui, session, session.study);
    let others = STUDIES.iter().filter(|&&study| study != session.study);
    let others = Vec::from_iter(others.flat_map(|&study| readiness(ui, session, study)));
    let count = chosen.len() + problems.len() + others.len();
    ui.spacing_mut().item_spacing.y = 0.0;
    let list = ScrollArea::vertical().auto_shrink(false);
    list.show_rows(ui, ROW_HEIGHT, count, |ui, range| {
        let colours = theme::colours(ui);
        let problems = problems.iter().map(|problem| Row {
            symbol: colours.severity(problem.severity),
            text: problem.message.clone(),
            target: Some((problem.element, None)),
        });
        let rows = chosen.into_iter().chain(problems).chain(others);
        for row in rows.take(range.end).skip(range.start) {
            show_row(ui, &row, session, actions);
        }
    });
}

fn show_row(ui: &mut Ui, row: &Row, session: &Session, actions: &mut Vec<Action>) {
    let (symbol, colour) = row.symbol;
    let button = Button::selectable(false, (RichText::new(symbol).color(colour), &row.text))
        .right_text("")
        .truncate()
        .stroke(egui::Stroke::NONE)
        .min_size(egui::vec2(ui.available_width(), ROW_HEIGHT));
    let response = widgets::named(ui.add(button), &row.text).on_hover_text(&row.text);
    let Some((element, field)) = row.target.filter(|_| response.clicked()) else {
        return;
    };
    let sheet = match element {
        Element::Profile(..) => Sheet::Platform,
        _ if element.is_of_platform() => Sheet::Platform,
        _ => Sheet::Application,
    };
    actions.extend([
        Command::Show(sheet).into(),
        Action::Reveal(Selection::of_element(element, session.model())),
        // The list stays in view, so that the user can work through it.
        Action::prefer(|preferences| preferences.table_tab = TableTab::Problems),
        Command::ShowPane(Pane::Inspector).into(),
    ]);
    if let Some(label) = field {
        widgets::field::call(ui.ctx(), label);
    }
}
