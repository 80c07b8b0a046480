//! The bar at the top: the menus, the study and its limit, the search settings and the Optimize
//! button.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align, ComboBox, Layout, MenuBar, PopupCloseBehavior, Ui};
use egui_phosphor::regular as icon;

use crate::formats::number::exact;
use crate::model::Range;
use crate::study::views::LimitField;
use crate::study::{Limit, Method, STUDIES, Target};
use crate::workbench::action::Action;
use crate::workbench::commands::{Command, MENUS};
use crate::workbench::edits::{self, Edit};
use crate::workbench::preferences::Preferences;
use crate::workbench::session::Session;
use crate::workbench::widgets::field::{self, Field};
use crate::workbench::widgets::form::Form;
use crate::workbench::widgets::{self, ButtonStyle};

pub fn show(ui: &mut Ui, session: &Session, preferences: &Preferences, actions: &mut Vec<Action>) {
    let style = ui.style().clone();
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 5.0;
        for (title, groups) in MENUS {
            ui.menu_button(*title, |ui| {
                super::menus::show(ui, groups, session, preferences, actions)
            });
        }
        ui.separator();
        for command in [Command::Undo, Command::Redo] {
            widgets::named(
                widgets::command(ui, command, ButtonStyle::Icon, session, actions),
                &format!("{} last step", command.label()),
            );
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.set_style(style);
            let run = if session.is_searching() {
                Command::Stop
            } else {
                Command::Optimize
            };
            widgets::command(ui, run, ButtonStyle::Primary, session, actions);
            search_settings(ui, preferences, actions);
            ui.add_space(6.0);
            limit_field(ui, session, actions);
            ui.add_space(6.0);
            let mut study = session.study;
            let studies = ComboBox::from_id_salt("study")
                .selected_text(study.title())
                .width(116.0)
                .show_ui(ui, |ui| {
                    for &other in STUDIES {
                        ui.selectable_value(&mut study, other, other.title());
                    }
                });
            widgets::named(studies.response, "Choose a study");
            if study != session.study {
                actions.push(Command::Choose(study).into());
            }
        });
    });
}

fn search_settings(ui: &mut Ui, preferences: &Preferences, actions: &mut Vec<Action>) {
    let mut settings = preferences.search;
    let mut seconds = preferences.search_seconds;
    let config = MenuConfig::new()
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .style(egui::style::StyleModifier::default());
    let (button, _) = MenuButton::new(icon::SLIDERS_HORIZONTAL)
        .config(config)
        .ui(ui, |ui| {
            ui.set_width(290.0);
            let mut form = Form::new(ui);
            form.count("Seed", &mut settings.seed, 0);
            let budget = settings
                .evaluations
                .map(|count| count.to_string())
                .unwrap_or_default();
            let parse = |text: &str| {
                if text.trim().is_empty() {
                    Ok(None)
                } else {
                    field::parse_whole(text, 1).map(Some)
                }
            };
            let hint = if seconds.is_some() {
                "until the time is up".to_owned()
            } else {
                "to suit the model".to_owned()
            };
            settings.evaluations = form
                .entry("Evaluations", ("", &hint), &budget, parse)
                .unwrap_or(settings.evaluations);
            form.optional("Time limit", ("s", "none"), &mut seconds, Range::Positive);
            form.toggle("Find only the best design", &mut settings.best_only);
            ui.label(
                egui::RichText::new(
                    "The seed and the evaluations matter to annealing and NSGA-II only.",
                )
                .small()
                .weak(),
            );
        });
    widgets::named(button, "Search settings").on_hover_text("Search settings");
    let methods = ComboBox::from_id_salt("method")
        .selected_text(settings.method.title())
        .width(100.0)
        .show_ui(ui, |ui| {
            for method in Method::ALL {
                ui.selectable_value(&mut settings.method, method, method.title());
            }
        });
    widgets::named(methods.response, "Search method");
    ui.weak("Method");
    if (settings, seconds) != (preferences.search, preferences.search_seconds) {
        actions.push(Action::prefer(move |preferences| {
            preferences.search = settings;
            preferences.search_seconds = seconds;
        }));
    }
}

/// Shows the field for the limit or goal that the study is most often given.
fn limit_field(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let model = session.model();
    let LimitField {
        limit,
        label,
        caption,
    } = session.study.views().limit_field;
    let current = limit.value(model);
    let range = match limit {
        Limit::Resource(_) => Range::NonNegative,
        Limit::FailurePerHour => Range::Probability,
    };
    let edit = |value| match limit {
        Limit::Resource(name) => edits::set_limit(name.to_owned(), value),
        Limit::FailurePerHour => Edit::plain("Change goal", move |model| {
            model.application.max_failure_per_hour = value
        }),
    };
    let field = Field {
        label,
        hint: "no limit",
        width: 74.0,
        multiline: false,
    };
    let entry = field.show(ui, &current.map(exact).unwrap_or_default(), |text| {
        field::parse_optional_figure(text, range)
    });
    ui.weak(caption);
    if let Some((value, merge_key)) = entry.change {
        actions.push(
            Edit {
                merge_key: Some(merge_key),
                ..edit(value)
            }
            .into(),
        );
    }
    if let Some(error) = entry.error {
        let text = egui::RichText::new(error).color(ui.visuals().error_fg_color);
        ui.add(egui::Label::new(text).truncate());
    } else if model.minimizes_cost()
        && session
            .study
            .description()
            .target
            .includes(Target::MissionReliability)
    {
        let level = model.safety.asil.map(|asil| asil.to_string());
        let target = model.target.map(|target| format!("R ≥ {}", exact(target)));
        let goals = Vec::from_iter(level.into_iter().chain(target)).join(" and ");
        ui.add(
            egui::Label::new(egui::RichText::new(format!("Least cost for {goals},")).weak())
                .truncate(),
        );
    }
}
