//! Fields of one subsystem: its current design, its candidates and its ports.

use egui::{Align, Button, Layout, Ui};
use egui_phosphor::regular as icon;

use super::strategy;
use crate::model::{Choice, Kind, Model, Range, Side, Subsystem};
use crate::report::numbers;
use crate::study::views::Editor;
use crate::workbench::action::Action;
use crate::workbench::commands::Command;
use crate::workbench::edits::{self, Attachment, name_refusal};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;
use crate::workbench::widgets::form::Form;
use crate::workbench::widgets::{self, ButtonStyle, field};

pub fn show(ui: &mut Ui, session: &Session, card: usize, actions: &mut Vec<Action>) {
    let model = session.model();
    let mut subsystem = model.subsystems[card].clone();
    let mut form = Form::new(ui);
    form.name("Name", &mut subsystem.name, |name| {
        name_refusal(name, card, model.subsystems.iter().map(|s| &s.name))
    });
    // The chosen study's fields come first.
    let (has_profile_fields, is_about_upsets) = (
        subsystem.kind.computes() || subsystem.profile.is_some(),
        session.study.views().editor == Some(Editor::SoftErrors),
    );
    if has_profile_fields && is_about_upsets {
        super::lifetime::level(&mut form, model, &mut subsystem);
        super::soft_errors::of_subsystem(&mut form, session, &mut subsystem, actions);
        form.section("Redundancy");
    }
    current_design(&mut form, &mut subsystem);
    if let Some(current) = session.current() {
        let probability = current.figures.subsystems[card].probability();
        form.fact(
            "Reliability",
            format!(
                "{}, fails with {}",
                numbers::reliability(probability),
                numbers::probability(probability.fails)
            ),
        );
    }
    form.section("Candidate strategies");
    strategy::list(&mut form, model, &mut subsystem.strategies);
    strategy_menu(
        form.ui,
        "Add strategy",
        model,
        &[card],
        Attachment::Candidate,
        actions,
    );
    form.section("Candidate components");
    candidates(&mut form, model, &mut subsystem.components, actions);
    component_menu(
        form.ui,
        "Attach component",
        model,
        &[card],
        |kind| kind == subsystem.kind,
        actions,
    );
    if subsystem.kind == Kind::Processor || !subsystem.software.is_empty() {
        form.section("Candidate software");
        candidates(&mut form, model, &mut subsystem.software, actions);
        component_menu(
            form.ui,
            "Attach software",
            model,
            &[card],
            |kind| kind == Kind::Software,
            actions,
        );
    }
    form.section("Ports");
    form.ui.horizontal_wrapped(|ui| {
        for (port, name) in subsystem.ports.iter().enumerate() {
            let button = ui
                .add(Button::new(name).wrap_mode(egui::TextWrapMode::Extend))
                .on_hover_text("Rename, move or remove this port");
            actions.extend(
                button
                    .clicked()
                    .then_some(Action::Select(Selection::Port(card, port))),
            );
        }
        widgets::command(ui, Command::AddPort, ButtonStyle::Button, session, actions);
    });
    form.section("Heat");
    if !(has_profile_fields && is_about_upsets) {
        super::lifetime::level(&mut form, model, &mut subsystem);
    }
    super::lifetime::of_subsystem(&mut form, session, card, &mut subsystem);
    if has_profile_fields && !is_about_upsets {
        super::soft_errors::of_subsystem(&mut form, session, &mut subsystem, actions);
    }
    form.section("More");
    form.number(
        "Common cause",
        "share",
        &mut subsystem.common_cause,
        Range::Probability,
    );
    if let Some(kind) = form.pick(
        "Kind",
        subsystem.kind.name(),
        Kind::OF_SUBSYSTEMS.map(|kind| (kind.name().to_owned(), kind)),
    ) {
        subsystem.kind = kind;
    }
    actions.extend(form.finish(|| edits::replace_subsystem(card, subsystem)));
}

fn current_design(form: &mut Form, subsystem: &mut Subsystem) {
    let Some(before) = subsystem.choice() else {
        return;
    };
    let strategies = subsystem
        .strategies
        .iter()
        .map(|strategy| (strategy.to_string(), strategy));
    let picked = form.pick("Strategy", &before.strategy.to_string(), strategies);
    let mut choice = picked
        .and_then(|strategy| subsystem.choice_under(strategy))
        .unwrap_or(before.clone());
    let Choice {
        strategy,
        components,
        software,
    } = &mut choice;
    let range = strategy.listed_components();
    if range.start() != range.end() {
        let refusal = format!(
            "This strategy has {} to {} copies",
            range.start(),
            range.end()
        );
        let parse = |text: &str| {
            field::whole::<u16>(text, 1)
                .ok()
                .map(usize::from)
                .filter(|n| range.contains(n))
                .ok_or_else(|| anyhow::anyhow!(refusal.clone()))
        };
        if let Some((count, last)) = form
            .entry("Copies", ("", ""), &components.len().to_string(), parse)
            .zip(components.last().cloned())
        {
            components.resize(count, last);
        }
    }
    let lists = [
        (
            "Component",
            components,
            &subsystem.components,
            strategy.mixes(),
        ),
        (
            "Software",
            software,
            &subsystem.software,
            strategy.mixes() || strategy.versions().is_some(),
        ),
    ];
    for (what, chosen, candidates, differ) in lists {
        let shown = if differ {
            chosen.len()
        } else {
            chosen.len().min(1)
        };
        for place in 0..shown {
            let (was, label) = (
                chosen[place].clone(),
                if shown > 1 {
                    format!("{what} {}", place + 1)
                } else {
                    what.to_owned()
                },
            );
            form.pick_name(&label, &mut chosen[place], candidates);
            // Versions must differ, so picking one that is in use swaps the two.
            if let Some(twin) = (0..shown)
                .find(|&other| other != place && chosen[other] == chosen[place])
                .filter(|_| !strategy.mixes())
            {
                chosen[twin] = was;
            }
        }
    }
    if choice != before {
        subsystem.chosen = Some(choice);
    }
}

fn candidates(form: &mut Form, model: &Model, names: &mut Vec<String>, actions: &mut Vec<Action>) {
    let mut removed = None;
    for (place, name) in names.iter().enumerate() {
        form.ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::icon_button(ui, icon::X, &format!("Remove {name}")).clicked() {
                    removed = Some(place);
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    if ui.link(name).on_hover_text("Edit this component").clicked() {
                        let index = model
                            .components
                            .iter()
                            .position(|component| component.name == *name);
                        actions
                            .extend(index.map(|index| Action::Reveal(Selection::Component(index))));
                    }
                });
            });
        });
    }
    if let Some(place) = removed {
        form.changed(format!("Remove {}", names.remove(place)));
    }
}

fn attach_menu(ui: &mut Ui, title: &str, items: impl FnOnce(&mut Ui)) {
    let menu = ui.menu_button((icon::PLUS, title), |ui| {
        egui::ScrollArea::vertical()
            .max_height(360.0)
            .show(ui, items)
    });
    widgets::named(menu.response, title);
}

/// Offers only the strategies that suit one of the cards.
pub fn strategy_menu(
    ui: &mut Ui,
    title: &str,
    model: &Model,
    cards: &[usize],
    wrap: fn(crate::model::Strategy) -> Attachment,
    actions: &mut Vec<Action>,
) {
    attach_menu(ui, title, |ui| {
        for (name, purpose, strategy) in edits::strategy_templates() {
            if cards
                .iter()
                .any(|&card| strategy.suits(model.subsystems[card].kind))
                && ui.button(name).on_hover_text(purpose).clicked()
            {
                actions.push(edits::attach(cards.to_vec(), wrap(strategy)).into());
            }
        }
    });
}

pub fn component_menu(
    ui: &mut Ui,
    title: &str,
    model: &Model,
    cards: &[usize],
    fits: impl Fn(Kind) -> bool,
    actions: &mut Vec<Action>,
) {
    attach_menu(ui, title, |ui| {
        for component in edits::offered_components(model).filter(|component| fits(component.kind)) {
            if ui
                .add(
                    Button::new(&component.name)
                        .shortcut_text(crate::report::shortened(&component.note, 20)),
                )
                .clicked()
            {
                actions.push(
                    edits::attach(
                        cards.to_vec(),
                        Attachment::Component(Box::new(component.clone())),
                    )
                    .into(),
                );
            }
        }
    });
}

pub fn port(ui: &mut Ui, model: &Model, card: usize, port: usize, actions: &mut Vec<Action>) {
    let known = &model.subsystems[card];
    let mut subsystem = known.clone();
    let mut form = Form::new(ui);
    form.name("Port name", &mut subsystem.ports[port], |name| {
        name_refusal(name, port, &known.ports)
    });
    let side_name = |side: Option<Side>| side.map_or("facing its peer", Side::name).to_owned();
    let sides = [None]
        .into_iter()
        .chain(Side::ALL.map(Some))
        .map(|side| (side_name(side), side));
    let side = form.pick(
        "Side",
        &side_name(known.port_sides.get(&known.ports[port]).copied()),
        sides,
    );
    actions.extend(form.finish(|| {
        side.map_or_else(
            || edits::replace_subsystem(card, subsystem),
            |side| edits::set_port_side(card, port, side),
        )
    }));
}
