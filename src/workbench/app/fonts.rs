//! Gives the window the fonts that the model's names need.

use std::collections::BTreeSet;

use egui::FontId;

use super::Workbench;
use crate::model::Model;
use crate::wording::no_font_for;
use crate::workbench::memo::Identity;

#[derive(Default)]
pub struct FontSearch {
    searched_model: Option<Identity<Model>>,
    seen: BTreeSet<char>,
}

/// The texts of the model that the window shows.
fn texts(model: &Model) -> impl Iterator<Item = &String> {
    let of_parts = model.components.iter().flat_map(|part| {
        [&part.name, &part.note]
            .into_iter()
            .chain(part.uses.keys())
            .chain(part.levels.iter().map(|level| &level.name))
    });
    let of_subsystems = model.subsystems.iter().flat_map(|subsystem| {
        let registers = subsystem
            .profile
            .iter()
            .flat_map(|profile| profile.registers.iter().map(|register| &register.name));
        [&subsystem.name]
            .into_iter()
            .chain(&subsystem.ports)
            .chain(registers)
    });
    [&model.name, &model.description]
        .into_iter()
        .chain(of_parts)
        .chain(of_subsystems)
        .chain(model.groups.iter().map(|group| &group.name))
        .chain(model.functions.iter().map(|function| &function.name))
        .chain(
            model
                .application
                .tasks()
                .flat_map(|(job, task)| [&job.name, &task.name]),
        )
}

#[cfg(not(target_arch = "wasm32"))]
fn add_font_for(context: &egui::Context, character: char) -> Option<()> {
    use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
    let font = crate::fonts::system_font_for(character)?;
    let data = egui::FontData {
        index: font.index,
        ..egui::FontData::from_static(font.bytes)
    };
    let families = [egui::FontFamily::Proportional, egui::FontFamily::Monospace].map(|family| {
        InsertFontFamily {
            family,
            priority: FontPriority::Lowest,
        }
    });
    // egui adds a font of the same name only once.
    context.add_font(FontInsert::new(
        &format!("{:p}", font.bytes.as_ptr()),
        data,
        families.into(),
    ));
    context.request_repaint();
    Some(())
}

/// A page in a browser cannot read the computer's fonts.
#[cfg(target_arch = "wasm32")]
fn add_font_for(_: &egui::Context, _: char) -> Option<()> {
    None
}

impl Workbench {
    pub(super) fn find_fonts(&mut self) {
        let key = Some(self.session.model_key());
        if self.fonts.searched_model != key {
            self.fonts.searched_model = key;
            let model = self.session.document.model().clone();
            self.find_fonts_for(
                texts(&model)
                    .filter(|text| !text.is_ascii())
                    .flat_map(|text| text.chars()),
            );
        }
    }

    pub(super) fn find_fonts_for(&mut self, characters: impl Iterator<Item = char>) {
        let (context, seen) = (&self.context, &mut self.fonts.seen);
        let is_lacking = |&character: &char| {
            character.is_alphanumeric()
                && !character.is_ascii()
                && seen.insert(character)
                && !context.fonts_mut(|fonts| fonts.has_glyph(&FontId::default(), character))
                && add_font_for(context, character).is_none()
        };
        if let Some(&character) = Vec::from_iter(characters.filter(is_lacking)).first() {
            self.refuse(no_font_for(character));
        }
    }
}
