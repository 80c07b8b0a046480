//! Labelled rows that edit a copy of an element. The caller turns the copy into one edit.

use std::fmt::Display;
use std::str::FromStr;

use egui::{Align, ComboBox, Id, Label, Layout, RichText, Ui, vec2};

use super::field::{self, Field};
use super::glossary::explain;
use crate::formats::number::{exact, in_seconds};
use crate::model::Range;
use crate::probability::Probability;
use crate::report::numbers;
use crate::workbench::action::Action;
use crate::workbench::edits::{Edit, EditError};

const LABEL_WIDTH: f32 = 124.0;
const UNIT_WIDTH: f32 = 44.0;

pub struct Form<'a> {
    pub ui: &'a mut Ui,
    /// The label of the row that changed, and the key under which its edit merges.
    change: Option<(String, Option<Id>)>,
    /// Whether a row shows an entry that was not taken.
    pub has_bad_entry: bool,
}

impl<'a> Form<'a> {
    pub fn new(ui: &'a mut Ui) -> Self {
        Self {
            ui,
            change: None,
            has_bad_entry: false,
        }
    }

    /// Returns the edit that `build` makes of the changed copy, if any row changed.
    pub fn finish(self, build: impl FnOnce() -> Edit) -> Option<Action> {
        self.change.map(|(label, merge_key)| {
            Edit {
                label,
                merge_key,
                ..build()
            }
            .into()
        })
    }

    /// Records a change that no row has reported. `label` names the step in the undo history.
    pub fn changed(&mut self, label: impl Into<String>) {
        self.change = Some((label.into(), None));
    }

    /// Shows rows inside another container, and records their change in this form.
    pub fn nested(
        &mut self,
        container: impl FnOnce(&mut Ui, &mut dyn FnMut(&mut Ui)),
        mut rows: impl FnMut(&mut Form),
    ) {
        container(self.ui, &mut |ui| {
            let mut form = Form::new(ui);
            rows(&mut form);
            self.change = form.change.or(self.change.take());
        });
    }

    /// Shows rows whose ids are set apart by `salt`, so that their labels can repeat.
    pub fn scope(
        &mut self,
        salt: impl std::hash::Hash + std::fmt::Debug,
        rows: impl FnMut(&mut Form),
    ) {
        self.nested(|ui, body| drop(ui.push_id(salt, body)), rows);
    }

    pub fn section(&mut self, title: &str) {
        self.ui.add_space(8.0);
        self.ui.label(
            RichText::new(title.to_uppercase())
                .small()
                .weak()
                .extra_letter_spacing(0.6),
        );
    }

    pub fn row<R>(&mut self, label: &str, content: impl FnOnce(&mut Ui) -> R) -> R {
        let labelled = |ui: &mut Ui| {
            ui.allocate_ui_with_layout(
                vec2(LABEL_WIDTH, ui.spacing().interact_size.y),
                Layout::left_to_right(Align::Center),
                |ui| {
                    ui.set_min_width(LABEL_WIDTH);
                    explain(ui.add(Label::new(label).truncate()), label);
                },
            );
            content(ui)
        };
        self.ui.horizontal(labelled).inner
    }

    pub fn fact(&mut self, label: &str, text: impl Into<String>) {
        self.row(label, |ui| {
            ui.add(Label::new(RichText::new(text).weak()).wrap())
        });
    }

    pub fn reliability(&mut self, probability: Probability) {
        let works = numbers::reliability(probability);
        let fails = numbers::probability(probability.fails);
        self.fact("Reliability", format!("{works}, fails with {fails}"));
    }

    pub fn entry<T>(
        &mut self,
        label: &str,
        unit_and_hint: (&str, &str),
        current: &str,
        parse: impl Fn(&str) -> anyhow::Result<T>,
    ) -> Option<T> {
        self.field(label, unit_and_hint, false, current, parse)
    }

    fn field<T>(
        &mut self,
        label: &str,
        (unit, hint): (&str, &str),
        multiline: bool,
        current: &str,
        parse: impl Fn(&str) -> anyhow::Result<T>,
    ) -> Option<T> {
        let entry = self.row(label, |ui| {
            let width = ui.available_width() - if unit.is_empty() { 0.0 } else { UNIT_WIDTH };
            let entry = Field {
                label,
                hint,
                width,
                multiline,
            }
            .show(ui, current, |text| {
                if unit == "s" {
                    parse(&in_seconds(text))
                } else {
                    parse(text)
                }
            });
            if !unit.is_empty() {
                explain(
                    ui.add(Label::new(RichText::new(unit).weak()).truncate()),
                    unit,
                );
            }
            entry
        });
        if let Some(error) = entry.error {
            self.has_bad_entry = true;
            self.ui.label(
                RichText::new(error)
                    .small()
                    .color(self.ui.visuals().error_fg_color),
            );
        }
        let (value, merge_key) = entry.change?;
        self.change = Some((format!("Change {}", label.to_lowercase()), Some(merge_key)));
        Some(value)
    }

    pub fn text(&mut self, label: &str, value: &mut String) {
        if let Some(text) = self.entry(label, ("", ""), value, |text| Ok(text.to_owned())) {
            *value = text;
        }
    }

    /// Shows a field for values that are separated by commas.
    pub fn values<T: FromStr<Err: Display> + Display>(
        &mut self,
        label: &str,
        hint: &str,
        values: &mut Vec<T>,
    ) {
        let current = Vec::from_iter(values.iter().map(T::to_string)).join(", ");
        let parse = |text: &str| {
            let items = text
                .split(',')
                .map(str::trim)
                .filter(|item| !item.is_empty());
            items
                .map(|item| {
                    item.parse()
                        .map_err(|error| anyhow::anyhow!("{item}: {error}"))
                })
                .collect()
        };
        if let Some(entered) = self.entry(label, ("", hint), &current, parse) {
            *values = entered;
        }
    }

    /// A text of several lines.
    pub fn paragraph(&mut self, label: &str, value: &mut String) {
        if let Some(text) = self.field(label, ("", ""), true, value, |text| Ok(text.to_owned())) {
            *value = text;
        }
    }

    pub fn name(
        &mut self,
        label: &str,
        value: &mut String,
        refusal: impl Fn(&str) -> Option<EditError>,
    ) {
        if let Some(name) = self.entry(label, ("", ""), value, |text| {
            refusal(text.trim()).map_or(Ok(text.trim().to_owned()), |error| Err(error.into()))
        }) {
            *value = name;
        }
    }

    pub fn number(&mut self, label: &str, unit: &str, value: &mut f64, range: Range) {
        *value = self
            .entry(label, (unit, ""), &exact(*value), |text| {
                field::parse_figure(text, range)
            })
            .unwrap_or(*value);
    }

    /// Shows a field for a figure that may be left out. The hint says what an empty field means.
    pub fn optional(
        &mut self,
        label: &str,
        unit_and_hint: (&str, &str),
        value: &mut Option<f64>,
        range: Range,
    ) {
        let current = value.map(exact).unwrap_or_default();
        *value = self
            .entry(label, unit_and_hint, &current, |text| {
                field::parse_optional_figure(text, range)
            })
            .unwrap_or(*value);
    }

    pub fn count<T: Copy + ToString + TryFrom<u64>>(
        &mut self,
        label: &str,
        value: &mut T,
        min: u64,
    ) {
        *value = self
            .entry(label, ("", ""), &value.to_string(), |text| {
                field::parse_whole(text, min)
            })
            .unwrap_or(*value);
    }

    pub fn toggle(&mut self, label: &str, value: &mut bool) {
        let response = explain(self.ui.checkbox(value, label), label);
        field::answer_call(&response, label);
        if response.changed() {
            self.changed(label);
        }
    }

    /// Shows a drop-down list that reads `current`, and returns the option that was clicked.
    pub fn pick<T>(
        &mut self,
        label: &str,
        current: &str,
        options: impl IntoIterator<Item = (String, T)>,
    ) -> Option<T> {
        let chosen = self.row(label, |ui| {
            let list = ComboBox::from_id_salt(label)
                .selected_text(current)
                .width(ui.available_width())
                .height(320.0)
                .truncate();
            let response = list.show_ui(ui, |ui| {
                // A tap raises a dialog in the frame that opens its list, and would hide the list.
                ui.ctx().move_to_top(ui.layer_id());
                let mut clicked = None;
                for (name, option) in options {
                    if ui.selectable_label(name == current, &name).clicked() {
                        clicked = Some(option);
                    }
                }
                clicked
            });
            super::named(explain(response.response, current), label);
            response.inner.flatten()
        })?;
        self.changed(format!("Change {}", label.to_lowercase()));
        Some(chosen)
    }

    /// Shows a box to tick for each of `names`, and for each member that is not among those names.
    pub fn members<'n>(
        &mut self,
        label: &str,
        members: &mut Vec<String>,
        names: impl IntoIterator<Item = &'n String>,
    ) {
        let mut offered: Vec<String> = names.into_iter().cloned().collect();
        offered.extend(
            members
                .iter()
                .filter(|member| !offered.contains(member))
                .cloned()
                .collect::<Vec<_>>(),
        );
        let toggled = self.row(label, |ui| {
            let checkboxes = |ui: &mut Ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                let mut toggled = None;
                for name in offered {
                    let checkbox = ui.checkbox(&mut members.contains(&name), &name);
                    if super::named(checkbox, &format!("{label} {name}")).changed() {
                        toggled = Some(name);
                    }
                }
                toggled
            };
            ui.horizontal_wrapped(checkboxes).inner
        });
        if let Some(name) = toggled {
            if members.contains(&name) {
                members.retain(|member| *member != name)
            } else {
                members.push(name)
            }
            self.changed(format!("Change {}", label.to_lowercase()));
        }
    }

    /// Shows each name on a line of its own, with a button that removes it from the list.
    pub fn removable_names(
        &mut self,
        names: &mut Vec<String>,
        mut show: impl FnMut(&mut Ui, &str),
    ) {
        let mut removed = None;
        for (index, name) in names.iter().enumerate() {
            self.ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let label = format!("Remove {name}");
                    if super::icon_button(ui, egui_phosphor::regular::X, &label).clicked() {
                        removed = Some(index);
                    }
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| show(ui, name));
                });
            });
        }
        if let Some(index) = removed {
            self.changed(format!("Remove {}", names.remove(index)));
        }
    }

    /// Shows the rows of each item with a button that removes the item, then a button that adds a
    /// new item.
    pub fn list<T>(
        &mut self,
        noun: &str,
        items: &mut Vec<T>,
        new_item: impl FnOnce(&[T]) -> T,
        mut rows: impl FnMut(&mut Form, usize, &mut T),
    ) {
        let mut removed = None;
        for (index, item) in items.iter_mut().enumerate() {
            self.scope((noun, index), |form| {
                rows(form, index, item);
                if form.row("", |ui| {
                    ui.button((egui_phosphor::regular::X, format!("Remove this {noun}")))
                        .clicked()
                }) {
                    removed = Some(index);
                }
            });
        }
        if let Some(index) = removed {
            items.remove(index);
            self.changed(format!("Remove {noun}"));
        }
        let label = format!("Add {noun}");
        if super::named(
            self.ui.button((egui_phosphor::regular::PLUS, &label)),
            &label,
        )
        .clicked()
        {
            items.push(new_item(items));
            self.changed(label);
        }
    }

    pub fn pick_name<'n>(
        &mut self,
        label: &str,
        value: &mut String,
        names: impl IntoIterator<Item = &'n String>,
    ) {
        if let Some(name) = self.pick(
            label,
            value,
            names.into_iter().map(|name| (name.clone(), name)),
        ) {
            value.clone_from(name);
        }
    }

    pub fn pick_optional_name<'n>(
        &mut self,
        label: &str,
        value: &mut Option<String>,
        names: impl IntoIterator<Item = &'n String>,
    ) {
        let options = [("None".to_owned(), None)]
            .into_iter()
            .chain(names.into_iter().map(|name| (name.clone(), Some(name))));
        if let Some(name) = self.pick(label, value.as_deref().unwrap_or("None"), options) {
            *value = name.cloned();
        }
    }
}
