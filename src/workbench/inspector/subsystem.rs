//! The fields of one subsystem: its current design, its candidates and its ports.

use egui::{Button, Ui};

use super::attach_menus::{component_menu, strategy_menu};
use super::strategy;
use crate::model::{Choice, Kind, Model, Range, Side, Subsystem};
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
        name_refusal(name, card, model.member_names())
    });
    // The chosen study's fields come first.
    let has_profile_fields = subsystem.kind.computes() || subsystem.profile.is_some();
    let studies_soft_errors = session.study.views().editor == Some(Editor::SoftErrors);
    if has_profile_fields && studies_soft_errors {
        super::lifetime::level(&mut form, model, &mut subsystem);
        super::soft_errors::of_subsystem(&mut form, session, &mut subsystem, actions);
        form.section("Redundancy");
    }
    current_design(&mut form, &mut subsystem);
    if let Some(current) = session.current() {
        let probability = current.figures.subsystems[card].probability();
        form.reliability(probability);
    }
    if session.study.views().editor == Some(Editor::WholeSystem) {
        super::whole_system::of_subsystem(&mut form, &mut subsystem);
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
    super::safety::of_subsystem(&mut form, model, &mut subsystem);
    form.section("Ports");
    form.ui.horizontal_wrapped(|ui| {
        for (port, name) in subsystem.ports.iter().enumerate() {
            let button = ui
                .add(Button::new(name).wrap_mode(egui::TextWrapMode::Extend))
                .on_hover_text("Rename, move or remove this port");
            if button.clicked() {
                actions.push(Action::Select(Selection::Port(card, port)));
            }
        }
        widgets::command(ui, Command::AddPort, ButtonStyle::Button, session, actions);
    });
    form.section("Scrubbing and repair");
    form.optional(
        "Scrub every",
        ("hours", "never"),
        &mut subsystem.scrub_hours,
        Range::Positive,
    );
    form.optional(
        "Repair takes",
        ("hours", "not repaired"),
        &mut subsystem.repair_hours,
        Range::Positive,
    );
    super::group::of_subsystem(&mut form, model, card, actions);
    form.section("Heat");
    if !(has_profile_fields && studies_soft_errors) {
        super::lifetime::level(&mut form, model, &mut subsystem);
    }
    super::lifetime::of_subsystem(&mut form, session, card, &mut subsystem);
    if has_profile_fields && !studies_soft_errors {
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
        mechanisms,
    } = &mut choice;
    let range = strategy.listed_components();
    if range.start() != range.end() {
        let refusal = format!(
            "This strategy has {} to {} copies",
            range.start(),
            range.end()
        );
        let parse = |text: &str| {
            field::parse_whole::<u16>(text, 1)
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
    for (noun, chosen, candidates, may_differ) in lists {
        let shown = if may_differ {
            chosen.len()
        } else {
            chosen.len().min(1)
        };
        for index in 0..shown {
            let previous = chosen[index].clone();
            let label = if shown > 1 {
                format!("{noun} {}", index + 1)
            } else {
                noun.to_owned()
            };
            form.pick_name(&label, &mut chosen[index], candidates);
            // Versions must differ, so choosing a version that is in use swaps the two.
            if let Some(twin) = (0..shown)
                .find(|&other| other != index && chosen[other] == chosen[index])
                .filter(|_| !strategy.mixes())
            {
                chosen[twin] = previous;
            }
        }
    }
    super::safety::fitted(form, subsystem, mechanisms);
    if choice != before {
        subsystem.chosen = Some(choice);
    }
}

fn candidates(form: &mut Form, model: &Model, names: &mut Vec<String>, actions: &mut Vec<Action>) {
    form.removable_names(names, |ui, name| {
        if ui.link(name).on_hover_text("Edit this component").clicked() {
            let component = model
                .components
                .iter()
                .position(|component| component.name == name);
            if let Some(component) = component {
                actions.push(Action::Reveal(Selection::Component(component)));
            }
        }
    });
}

pub fn port(ui: &mut Ui, model: &Model, card: usize, port: usize, actions: &mut Vec<Action>) {
    let before = &model.subsystems[card];
    let mut subsystem = before.clone();
    let mut form = Form::new(ui);
    form.name("Port name", &mut subsystem.ports[port], |name| {
        name_refusal(name, port, &before.ports)
    });
    let side_name = |side: Option<Side>| side.map_or("facing its peer", Side::name).to_owned();
    let sides = [None]
        .into_iter()
        .chain(Side::ALL.map(Some))
        .map(|side| (side_name(side), side));
    let side = form.pick(
        "Side",
        &side_name(before.port_sides.get(&before.ports[port]).copied()),
        sides,
    );
    actions.extend(form.finish(|| {
        side.map_or_else(
            || edits::replace_subsystem(card, subsystem),
            |side| edits::set_port_side(card, port, side),
        )
    }));
}
