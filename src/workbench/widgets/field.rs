//! A text field whose value follows each keystroke, and which keeps a bad entry in view with the
//! reason why the entry is bad.

use anyhow::anyhow;
use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, Response, TextEdit, Ui, WidgetInfo, WidgetType};

use crate::formats::number::{exact, read_typed};
use crate::model::Range;

/// A count that is typed as a figure, such as `1e6`, must be below this limit, which fits a `u64`.
const COUNT_LIMIT: f64 = 1e18;

#[derive(Clone)]
struct Draft {
    text: String,
    /// The value before typing began. The field goes back to this value while the entry is bad.
    original: String,
    /// The egui pass in which typing began. It tells one round of typing from the next, for undo.
    first_pass: u64,
}

pub struct Entry<T> {
    /// A new value, and the key under which its edit merges with those of earlier keystrokes.
    pub change: Option<(T, Id)>,
    pub error: Option<String>,
}

pub struct Field<'a> {
    pub label: &'a str,
    pub hint: &'a str,
    pub width: f32,
    pub multiline: bool,
}

impl Field<'_> {
    pub fn show<T>(
        &self,
        ui: &mut Ui,
        current: &str,
        parse: impl Fn(&str) -> anyhow::Result<T>,
    ) -> Entry<T> {
        let id = ui.id().with(self.label);
        let is_typing = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
        let is_kept =
            |draft: &Draft| is_typing || (draft.original == current && parse(&draft.text).is_err());
        let mut draft = ui
            .data(|data| data.get_temp::<Draft>(id))
            .filter(is_kept)
            .unwrap_or_else(|| Draft {
                text: current.to_owned(),
                original: current.to_owned(),
                first_pass: ui.ctx().cumulative_pass_nr(),
            });
        let colour = parse(&draft.text)
            .err()
            .map(|_| ui.visuals().error_fg_color);
        let edit = if self.multiline {
            TextEdit::multiline(&mut draft.text).desired_rows(2)
        } else {
            TextEdit::singleline(&mut draft.text)
        };
        let edit = edit
            .id(id)
            .hint_text(self.hint.to_owned())
            .desired_width(self.width)
            .text_color_opt(colour);
        let response = ui.add(edit.margin(egui::Margin::symmetric(4, 3)));
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(draft.text.clone()),
            ..WidgetInfo::labeled(WidgetType::TextEdit, true, self.label)
        });
        if (answer_call(&response, self.label) || response.gained_focus()) && !self.multiline {
            select_all(ui.ctx(), id, &draft.text);
        }
        let is_abandoned = is_typing && ui.input(|input| input.key_pressed(Key::Escape));
        if is_abandoned {
            draft.text = draft.original.clone();
        }
        let value = (response.changed() || is_abandoned)
            .then(|| parse(&draft.text).or_else(|_| parse(&draft.original)).ok());
        let entry = Entry {
            change: value
                .flatten()
                .map(|value| (value, id.with(draft.first_pass))),
            error: parse(&draft.text).err().map(|error| error.to_string()),
        };
        ui.data_mut(|data| data.insert_temp(id, draft));
        entry
    }
}

/// Asks the field with this label to come into view and take the keyboard, in the next pass.
pub fn call(context: &egui::Context, label: &'static str) {
    let pass = context.cumulative_pass_nr() + 1;
    context.data_mut(|data| data.insert_temp(Id::new("called field"), (label, pass)));
}

/// Follows a [`call`] for this label, and returns whether there was one.
pub fn answer_call(response: &Response, label: &str) -> bool {
    let context = &response.ctx;
    let call = context.data(|data| data.get_temp::<(&'static str, u64)>(Id::new("called field")));
    let is_called = call == Some((label, context.cumulative_pass_nr()));
    if is_called {
        response.request_focus();
        response.scroll_to_me(Some(egui::Align::Center));
    }
    is_called
}

fn select_all(context: &egui::Context, id: Id, text: &str) {
    let mut state = TextEdit::load_state(context, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(
        CCursor::new(0),
        CCursor::new(text.chars().count()),
    )));
    state.store(context, id);
}

pub fn focus_and_select(context: &egui::Context, id: Id, text: &str) {
    context.memory_mut(|memory| memory.request_focus(id));
    select_all(context, id, text);
}

pub fn parse_figure(text: &str, range: Range) -> anyhow::Result<f64> {
    let value = read_typed(text)?;
    range.refusal(value).map_or(Ok(value), |refusal| {
        Err(anyhow!("{} {refusal}", exact(value)))
    })
}

pub fn parse_optional_figure(text: &str, range: Range) -> anyhow::Result<Option<f64>> {
    if text.trim().is_empty() {
        Ok(None)
    } else {
        parse_figure(text, range).map(Some)
    }
}

pub fn parse_whole<T: TryFrom<u64>>(text: &str, min: u64) -> anyhow::Result<T> {
    let as_figure = || {
        read_typed(text)
            .ok()
            .filter(|value| value.fract() == 0.0 && (0.0..COUNT_LIMIT).contains(value))
            .map(|value| value as u64)
    };
    let count = text
        .trim()
        .parse()
        .ok()
        .or_else(as_figure)
        .filter(|&count| count >= min);
    count
        .ok_or_else(|| anyhow!("Type a whole number from {min} up"))?
        .try_into()
        .map_err(|_| anyhow!("This number is too large; type a smaller one"))
}
