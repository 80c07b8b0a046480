//! The rows that the palette and the outline list.

use egui_phosphor::regular as icon;

use crate::model::Kind;
use crate::report::diagram::Sheet;
use crate::report::numbers::amount;
use crate::report::redundancy::library::law_text;
use crate::workbench::canvas::PaletteItem;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, Attachment, Topology};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::theme;

pub enum Row {
    Heading(&'static str),
    Item(Item),
}

pub struct Item {
    pub name: String,
    pub icon: &'static str,
    pub kind: Option<Kind>,
    pub tooltip: String,
    /// The element that a click selects.
    pub selects: Option<Selection>,
    /// The payload of a drag. Only palette items can be dragged.
    pub dragged: Option<PaletteItem>,
    /// The command that a click runs.
    pub runs: Option<Command>,
}

impl Item {
    fn of_kind(name: &str, kind: Kind) -> Self {
        Self {
            kind: Some(kind),
            ..Self::new(name, theme::kind_icon(kind))
        }
    }

    fn new(name: &str, icon: &'static str) -> Self {
        Self {
            name: name.to_owned(),
            icon,
            kind: None,
            tooltip: String::new(),
            selects: None,
            dragged: None,
            runs: None,
        }
    }
}

pub fn task_palette(session: &Session) -> Vec<Row> {
    let tooltip =
        "Drag it onto the canvas, or double-click. It joins the job that is selected.".to_owned();
    let task = Item {
        tooltip,
        dragged: Some(PaletteItem::Task),
        ..Item::new("Task", theme::TASK_ICON)
    };
    [
        Row::Heading("Application"),
        Row::Item(task),
        Row::Heading("Jobs"),
    ]
    .into_iter()
    .chain(jobs(session))
    .collect()
}

fn jobs(session: &Session) -> impl Iterator<Item = Row> {
    let jobs = session.model().application.jobs.iter().enumerate();
    jobs.map(|(index, job)| {
        Row::Item(Item {
            selects: Some(Selection::Job(index)),
            ..Item::new(&job.name, theme::JOB_ICON)
        })
    })
}

pub fn palette(session: &Session) -> Vec<Row> {
    const ATTACH_HINT: &str =
        "Drag it onto a card, or double-click to attach it to the selected cards.";
    let model = session.model();
    let mut rows = vec![Row::Heading("Subsystems")];
    rows.extend(Kind::OF_SUBSYSTEMS.map(|kind| {
        let tooltip = "Drag it onto the canvas, or double-click.".to_owned();
        Row::Item(Item {
            tooltip,
            dragged: Some(PaletteItem::Subsystem(kind)),
            ..Item::of_kind(kind.name(), kind)
        })
    }));
    rows.push(Row::Heading("Networks"));
    rows.extend(Topology::ALL.map(|topology| {
        let command = Command::Generate(topology);
        Row::Item(Item {
            tooltip: "Click to choose its size and its spare cores.".to_owned(),
            runs: Some(command),
            ..Item::new(command.label(), command.icon())
        })
    }));
    rows.push(Row::Heading("Strategies"));
    rows.extend(
        edits::strategy_templates().map(|(name, purpose, strategy)| {
            let dragged = Some(PaletteItem::Attachment(Attachment::Strategy(strategy)));
            Row::Item(Item {
                tooltip: format!("{purpose}\n{ATTACH_HINT}"),
                dragged,
                ..Item::new(name, icon::SHIELD_CHECK)
            })
        }),
    );
    rows.push(Row::Heading("Components"));
    for (index, component) in edits::offered_components(model).enumerate() {
        if index == model.components.len() {
            rows.push(Row::Heading("Starters (illustrative)"));
        }
        rows.push(Row::Item(Item {
            tooltip: format!(
                "{}, {}, cost {}\n{ATTACH_HINT}",
                component.kind.name(),
                law_text(component.failure),
                amount(component.cost)
            ),
            selects: (index < model.components.len()).then_some(Selection::Component(index)),
            dragged: Some(PaletteItem::Attachment(Attachment::Component(Box::new(
                component.clone(),
            )))),
            ..Item::of_kind(&component.name, component.kind)
        }));
    }
    rows
}

pub fn outline(session: &Session) -> Vec<Row> {
    let model = session.model();
    let row = |item: Item, selection| {
        Row::Item(Item {
            selects: Some(selection),
            ..item
        })
    };
    let mut rows = vec![Row::Heading("Subsystems")];
    for (index, subsystem) in model.subsystems.iter().enumerate() {
        let item = Item::of_kind(&subsystem.name, subsystem.kind);
        rows.push(row(item, Selection::of_cards([index])));
    }
    rows.push(Row::Heading("Groups"));
    for (index, group) in model.groups.iter().enumerate() {
        rows.push(row(
            Item::new(&group.name, theme::GROUP_ICON),
            Selection::Group(index),
        ));
    }
    rows.push(Row::Heading("Jobs"));
    rows.extend(jobs(session));
    rows.push(Row::Heading("Tasks"));
    for (index, (_, task)) in model.application.tasks().enumerate() {
        let item = Item::new(&task.name, theme::TASK_ICON);
        rows.push(row(item, Selection::on(Sheet::Application, [index])));
    }
    rows.push(Row::Heading("Functions"));
    for (index, function) in model.functions.iter().enumerate() {
        let item = Item::new(&function.name, icon::FUNCTION);
        rows.push(row(item, Selection::Function(index)));
    }
    rows.push(Row::Heading("Components"));
    for (index, component) in model.components.iter().enumerate() {
        let item = Item::of_kind(&component.name, component.kind);
        rows.push(row(item, Selection::Component(index)));
    }
    rows
}
