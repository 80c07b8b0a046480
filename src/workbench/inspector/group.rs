//! The fields of a group, and the links between groups and their members.

use egui::Ui;

use crate::model::Model;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, name_refusal};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;
use crate::workbench::widgets::{self, ButtonStyle, field};

fn link(ui: &mut Ui, model: &Model, name: &str, actions: &mut Vec<Action>) {
    if ui.link(name).clicked()
        && let Some(index) = model.member_names().position(|other| other == name)
    {
        let selection = index
            .checked_sub(model.subsystems.len())
            .map_or(Selection::of_cards([index]), Selection::Group);
        actions.push(Action::Reveal(selection));
    }
}

pub fn show(ui: &mut Ui, session: &Session, index: usize, actions: &mut Vec<Action>) {
    let model = session.model();
    let mut group = model.groups[index].clone();
    let mut form = Form::new(ui);
    form.name("Name", &mut group.name, |name| {
        name_refusal(name, model.subsystems.len() + index, model.member_names())
    });
    let count = group.members.len();
    let parse = |text: &str| {
        let needs = (!text.trim().is_empty())
            .then(|| field::parse_whole::<u32>(text, 1))
            .transpose()?;
        anyhow::ensure!(
            needs.is_none_or(|needs| needs as usize <= count),
            "The group has only {count} members"
        );
        Ok(needs)
    };
    let needs = group
        .needs
        .map(|needs| needs.to_string())
        .unwrap_or_default();
    group.needs = form
        .entry("Needs", (&format!("of {count}"), "all"), &needs, parse)
        .unwrap_or(group.needs);
    form.toggle("They must reach each other", &mut group.connected);
    if let Some(chance) = session.group_probabilities().get(index).copied().flatten() {
        form.reliability(chance);
    }
    form.ui.horizontal_wrapped(|ui| {
        for command in [Command::Collapse, Command::Repeat] {
            widgets::command(ui, command, ButtonStyle::Button, session, actions);
        }
    });
    form.section("Members");
    form.removable_names(&mut group.members, |ui, name| {
        link(ui, model, name, actions)
    });
    let stated = &model.groups[index];
    let others = model
        .member_names()
        .filter(|name| **name != stated.name && !stated.has_member(name));
    group.members.extend(form.pick(
        "Add a member",
        "Choose…",
        others.map(|name| (name.clone(), name.clone())),
    ));
    actions.extend(form.finish(|| edits::replace_group(index, group)));
}

/// Lists the groups that a subsystem is a member of.
pub fn of_subsystem(form: &mut Form, model: &Model, card: usize, actions: &mut Vec<Action>) {
    let name = &model.subsystems[card].name;
    if model.is_in_a_group(name) {
        form.section("Groups");
        for group in model.groups.iter().filter(|group| group.has_member(name)) {
            form.ui.horizontal(|ui| {
                link(ui, model, &group.name, actions);
                ui.weak(group.rule());
            });
        }
    }
}

pub fn cut_set(ui: &mut Ui, model: &Model, cards: &[usize], actions: &mut Vec<Action>) {
    ui.weak("The hardware fails if all of these do.");
    for &card in cards {
        link(ui, model, &model.subsystems[card].name, actions);
    }
}
