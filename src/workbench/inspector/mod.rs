//! The inspector: the fields of whatever is selected.

mod application;
mod attach_menus;
mod component;
mod failure_law;
mod fold;
mod function;
mod group;
mod lifetime;
mod platform;
mod safety;
mod several;
mod soft_errors;
mod strategy;
mod subsystem;
mod task;
mod whole_system;

use egui::{Align, Label, Layout, RichText, ScrollArea, Ui};
use egui_phosphor::regular as icon;

use super::action::Action;
use super::commands::Command;
use super::selection::Selection;
use super::session::Session;
use super::theme;
use super::widgets::{self, ButtonStyle};
use crate::model::{Element, Kind, Model};
use crate::report::diagram::Sheet;
use crate::study::views::Editor;

pub fn show(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let model = session.model();
    let selection = session.selection();
    let colours = theme::colours(ui);
    let cards = selection.cards();
    let is_application = session.sheet == Sheet::Application;
    let heading_of =
        |kind: Kind, name: &String| (theme::kind_icon(kind), colours.kind(kind), name.clone());
    let (icon, tint, title) = match (selection, &cards[..]) {
        (&Selection::Port(card, _), _) | (_, &[card]) => {
            heading_of(model.subsystems[card].kind, &model.subsystems[card].name)
        }
        (Selection::Cards(_), _) => (
            icon::SELECTION_ALL,
            colours.accent,
            format!("{} subsystems", cards.len()),
        ),
        (&Selection::Component(index), _) => {
            heading_of(model.components[index].kind, &model.components[index].name)
        }
        (&Selection::Function(index), _) => (
            icon::FUNCTION,
            colours.accent,
            model.functions[index].name.clone(),
        ),
        (&Selection::Group(index), _) => (
            theme::GROUP_ICON,
            colours.accent,
            model.groups[index].name.clone(),
        ),
        (Selection::CutSet(_), _) => (icon::SCISSORS, colours.accent, "Cut set".to_owned()),
        (Selection::Wire(_), _) => (icon::LINE_SEGMENT, colours.accent, "Connection".to_owned()),
        (Selection::Tasks(tasks), _) => {
            let only_task = tasks
                .first()
                .filter(|_| tasks.len() == 1)
                .and_then(|&task| model.application.tasks().nth(task));
            (
                theme::TASK_ICON,
                colours.accent,
                only_task.map_or(format!("{} tasks", tasks.len()), |(_, task)| {
                    task.name.clone()
                }),
            )
        }
        (Selection::Edge(_), _) => (icon::ARROW_RIGHT, colours.accent, "Edge".to_owned()),
        (&Selection::Job(job), _) => (
            theme::JOB_ICON,
            colours.accent,
            model.application.jobs[job].name.clone(),
        ),
        (Selection::Nothing, _) if is_application => {
            (icon::FLOW_ARROW, colours.accent, "Application".to_owned())
        }
        (Selection::Nothing, _) => (icon::CIRCUITRY, colours.accent, "Platform".to_owned()),
    };
    ui.horizontal(|ui| {
        ui.label(RichText::new(icon).heading().color(tint));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for command in [Command::Delete, Command::Duplicate]
                .into_iter()
                .filter(|command| command.is_enabled(session))
            {
                widgets::named(
                    widgets::command(ui, command, ButtonStyle::Icon, session, actions),
                    &format!("{} the selection", command.label()),
                );
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(title).heading()).truncate())
            });
        });
    });
    if cards.iter().any(|&card| {
        session
            .scene
            .cards
            .get(card)
            .is_some_and(|content| content.is_changed)
    }) {
        ui.label(
            RichText::new("These fields are of your own design; the card shows the preview.")
                .small()
                .color(colours.accent),
        );
    }
    // The selection is part of every field's id, so a half-typed entry stays with its element.
    ui.push_id(selection, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let concerns_selection = |element: Element| match element {
                Element::Field("subsystems") | Element::Schedule(..) => false,
                Element::Field(_) | Element::Application
                    if is_application != (element == Element::Application) =>
                {
                    false
                }
                _ => Selection::of_element(element, model) == *selection,
            };
            for problem in session
                .problems()
                .iter()
                .filter(|problem| concerns_selection(problem.element))
            {
                let (icon, colour) = colours.severity(problem.severity);
                let without_name = problem
                    .message
                    .split_once("\": ")
                    .map_or(problem.message.as_str(), |(_, rest)| rest);
                ui.label(
                    RichText::new(format!("{icon} {without_name}"))
                        .small()
                        .color(colour),
                );
            }
            // Problems come and go as the user types, which must not change the ids of the fields.
            ui.scope_builder(
                egui::UiBuilder::new().id(egui::Id::new(("inspector", selection, is_application))),
                |ui| match (selection, &cards[..]) {
                    (&Selection::Port(card, port), _) => {
                        subsystem::port(ui, model, card, port, actions)
                    }
                    (_, &[card]) => subsystem::show(ui, session, card, actions),
                    (Selection::Cards(_), _) => several::show(ui, session, &cards, actions),
                    (&Selection::Component(index), _) => {
                        component::show(ui, session, index, actions)
                    }
                    (&Selection::Function(index), _) => function::show(ui, session, index, actions),
                    (&Selection::Group(index), _) => group::show(ui, session, index, actions),
                    (Selection::CutSet(cards), _) => group::cut_set(ui, model, cards, actions),
                    (&Selection::Wire(index), _) => platform::connection(ui, model, index, actions),
                    (Selection::Tasks(_), _) => {
                        task::show(ui, session, &selection.drawn(), actions)
                    }
                    (&Selection::Edge(index), _) => task::edge(ui, model, index, actions),
                    (&Selection::Job(index), _) => application::job(ui, model, index, actions),
                    (Selection::Nothing, _) if is_application => {
                        application::show(ui, session, actions)
                    }
                    (Selection::Nothing, _) => {
                        if session.study.views().editor == Some(Editor::Lifetime) {
                            ui.push_id("lifetime", |ui| lifetime::settings(ui, model, actions));
                            ui.separator();
                        }
                        if session.study.views().editor == Some(Editor::SoftErrors) {
                            ui.push_id("soft errors", |ui| {
                                soft_errors::settings(ui, model, actions)
                            });
                            ui.separator();
                        }
                        if session.study.views().editor == Some(Editor::WholeSystem) {
                            ui.push_id("whole system", |ui| {
                                whole_system::settings(ui, model, actions)
                            });
                            ui.separator();
                        }
                        platform::show(ui, session, actions)
                    }
                },
            );
        });
    });
}

fn subsystem_names(model: &Model, fits: impl Fn(Kind) -> bool) -> impl Iterator<Item = &String> {
    model
        .subsystems
        .iter()
        .filter(move |subsystem| fits(subsystem.kind))
        .map(|subsystem| &subsystem.name)
}
