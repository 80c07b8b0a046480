//! The preview of a table of components, in which the user assigns its unknown columns and kinds.

use std::path::{Path, PathBuf};

use egui::{Label, RichText, ScrollArea, Ui};

use crate::formats::component_table::preview::{Preview, meanings};
use crate::formats::component_table::{ComponentsError, SKIP, TableChoices, merge_into};
use crate::formats::sheet::{Sheet, column_letters};
use crate::model::{Kind, Model};
use crate::report::shortened;
use crate::wording::sentence;
use crate::workbench::action::{Action, FileAction};
use crate::workbench::widgets::{self, form::Form};

const MAX_LABEL_CHARS: usize = 18;
const UNASSIGNED: &str = "Choose…";

pub struct TableDialog {
    path: PathBuf,
    sheets: Vec<Sheet>,
    choices: TableChoices,
    preview: Preview,
    /// The notes of an import with these choices, or why it fails.
    outcome: Result<Vec<String>, Vec<ComponentsError>>,
}

impl TableDialog {
    /// Returns `None` if the sheets hold no table.
    pub fn new(path: &Path, sheets: Vec<Sheet>, model: &Model) -> Option<Self> {
        let choices = TableChoices::default();
        Some(Self {
            path: path.to_owned(),
            preview: Preview::of(&sheets, &choices)?,
            outcome: merge_into(&sheets, &choices, &mut model.clone()),
            sheets,
            choices,
        })
    }

    /// Whether the table cannot be imported as it is, or has a column that is not known.
    pub fn has_questions(&self) -> bool {
        self.outcome.is_err()
            || self
                .preview
                .columns
                .iter()
                .any(|column| column.meaning.is_none())
    }

    pub fn shown_text(&self) -> String {
        let of_columns = self
            .preview
            .columns
            .iter()
            .flat_map(|column| column.cells.iter().chain([&column.heading]));
        of_columns
            .chain(&self.preview.unknown_kinds)
            .map(String::as_str)
            .collect()
    }

    pub fn show(&mut self, ui: &mut Ui, model: &Model, actions: &mut Vec<Action>) {
        ui.set_width(640.0);
        ui.heading(format!(
            "Import {}",
            self.path.file_name().unwrap_or_default().to_string_lossy()
        ));
        let before = self.choices.clone();
        ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
            self.sheet(ui);
            self.columns(ui);
            self.kinds(ui);
        });
        if self.choices != before {
            self.outcome = merge_into(&self.sheets, &self.choices, &mut model.clone());
            if let Some(preview) = Preview::of(&self.sheets, &self.choices) {
                self.preview = preview;
            }
        }
        ui.add_space(10.0);
        match &self.outcome {
            Ok(notes) => ui.label(notes.last().map_or(String::new(), |summary| {
                sentence(&summary.replacen("Added", "This adds", 1).replacen(
                    " and updated",
                    " and updates",
                    1,
                ))
            })),
            Err(errors) => ui.colored_label(
                ui.visuals().error_fg_color,
                sentence(&errors[0].for_dialog()),
            ),
        };
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            let is_taken = ui
                .add_enabled(self.outcome.is_ok(), widgets::primary("Import these"))
                .clicked();
            if is_taken {
                actions
                    .push(FileAction::ImportTable(self.path.clone(), self.choices.clone()).into());
            }
            if ui.button("Cancel").clicked() || is_taken {
                ui.close();
            }
        });
    }

    fn sheet(&mut self, ui: &mut Ui) {
        let Some(shown) = self
            .choices
            .sheet
            .as_ref()
            .or(self.preview.sheet.as_ref())
            .filter(|_| self.sheets.len() > 1)
        else {
            return;
        };
        let names = self
            .sheets
            .iter()
            .filter_map(Sheet::name)
            .map(|name| (name.to_owned(), name.to_owned()));
        if let Some(sheet) = Form::new(ui).pick("Sheet", shown, names) {
            self.choices = TableChoices {
                sheet: Some(sheet),
                ..TableChoices::default()
            };
        }
    }

    fn columns(&mut self, ui: &mut Ui) {
        Form::new(ui).section("What each column holds");
        for (index, column) in self
            .preview
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.heading.is_empty())
        {
            let letters = column_letters(index);
            let chosen = self
                .choices
                .columns
                .iter()
                .rev()
                .find(|(chosen, _)| *chosen == letters)
                .map(|(_, meaning)| meaning);
            let current = chosen
                .or(column.meaning.as_ref())
                .map_or(UNASSIGNED, String::as_str);
            let options = meanings()
                .into_iter()
                .map(str::to_owned)
                .chain([format!("uses:{}", column.heading)]);
            let mut picked = None;
            ui.columns(2, |halves| {
                let label = format!("{letters}: {}", shortened(&column.heading, MAX_LABEL_CHARS));
                picked = Form::new(&mut halves[0]).pick(
                    &label,
                    current,
                    options.map(|meaning| (meaning.clone(), meaning)),
                );
                halves[1]
                    .add(Label::new(RichText::new(column.cells.join("  ·  ")).weak()).truncate());
            });
            self.choices
                .columns
                .extend(picked.map(|meaning| (letters, meaning)));
        }
    }

    fn kinds(&mut self, ui: &mut Ui) {
        let mut form = Form::new(ui);
        if !self.preview.unknown_kinds.is_empty() {
            form.section("The kinds of the rows");
        }
        for word in &self.preview.unknown_kinds {
            let name = |kind: Option<Kind>| kind.map_or(SKIP, Kind::name);
            let chosen = self
                .choices
                .kinds
                .iter()
                .rev()
                .find(|(chosen, _)| chosen == word);
            let label = if word.is_empty() {
                "No kind stated".to_owned()
            } else {
                shortened(word, MAX_LABEL_CHARS)
            };
            let options = Kind::ALL
                .map(Some)
                .into_iter()
                .chain([None])
                .map(|kind| (name(kind).to_owned(), kind));
            let picked = form.pick(
                &label,
                chosen.map_or(UNASSIGNED, |(_, kind)| name(*kind)),
                options,
            );
            self.choices
                .kinds
                .extend(picked.map(|kind| (word.clone(), kind)));
        }
    }
}
