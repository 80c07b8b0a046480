//! The cell that was clicked in a table that can be edited. It takes typed and pasted text.

use egui::{Context, Event, Id, Key, Response, Stroke, StrokeKind, TextEdit, Ui};

use crate::report::table::Table;
use crate::workbench::edits::CellBlock;
use crate::workbench::{theme, widgets};

/// How a table's cells are edited.
pub struct Editor<'a> {
    /// Returns the text of the cell at a row and under a heading, if that cell can be edited.
    pub text: &'a dyn Fn(usize, &str) -> Option<String>,
    /// Takes new text, and returns whether it was good.
    pub enter: &'a mut dyn FnMut(CellBlock) -> bool,
}

#[derive(Clone)]
struct State {
    title: String,
    /// The row and the column.
    cell: (usize, usize),
    /// The text in the cell's field, while that is open.
    draft: Option<String>,
    needs_focus: bool,
    /// The last pass in which the table was shown.
    pass: u64,
}

fn state_id() -> Id {
    Id::new("cell cursor")
}

fn load(context: &Context) -> Option<State> {
    let state = context.data(|data| data.get_temp::<State>(state_id()));
    state.filter(|state| state.pass + 1 >= context.cumulative_pass_nr())
}

/// Whether pasted text is for a table, and not for the canvas.
pub fn takes_paste(context: &Context) -> bool {
    load(context).is_some()
}

/// The cursor of one table in one frame.
pub struct Cursor<'a> {
    editor: Editor<'a>,
    table: &'a Table,
    order: &'a [usize],
    state: Option<State>,
    is_kept: bool,
}

impl<'a> Cursor<'a> {
    /// `order` has the rows as they are shown.
    pub fn begin(ui: &Ui, editor: Editor<'a>, table: &'a Table, order: &'a [usize]) -> Self {
        let fits = |state: &State| {
            state.title == table.title
                && state.cell.0 < table.rows.len()
                && state.cell.1 < table.headings.len()
        };
        let mut cursor = Self {
            editor,
            table,
            order,
            state: load(ui.ctx()).filter(fits),
            is_kept: !ui.input(|input| input.pointer.any_pressed()),
        };
        cursor.take_paste(ui);
        cursor
    }

    fn take_paste(&mut self, ui: &Ui) {
        let Some(state) = &self.state else { return };
        let is_open = state.draft.is_some();
        if !is_open && ui.ctx().text_edit_focused() {
            return;
        }
        // An open field takes plain text itself.
        let is_ours = |event: &mut Event| matches!(event, Event::Paste(text) if !is_open || text.contains(['\t', '\n']));
        let event = ui.input_mut(|input| input.events.extract_if(.., is_ours).next());
        if let Some(Event::Paste(text)) = event {
            self.enter(text, true);
        }
    }

    /// Closes the field if the text was good or was pasted.
    fn enter(&mut self, text: String, is_pasted: bool) {
        let Some(state) = &mut self.state else { return };
        let (row, column) = state.cell;
        let rows = self.order.iter().copied().skip_while(|&other| other != row);
        let is_good = (self.editor.enter)(CellBlock {
            rows: rows.collect(),
            headings: self.table.headings.clone(),
            column,
            text,
            is_pasted,
        });
        state.draft.take_if(|_| is_good || is_pasted);
        state.needs_focus = true;
    }

    /// Shows the cell's field in place of its text, and returns whether that field is open.
    pub fn field(&mut self, ui: &mut Ui, cell: (usize, usize)) -> bool {
        let Some(state) = self.state.as_mut().filter(|state| state.cell == cell) else {
            return false;
        };
        let Some(draft) = &mut state.draft else {
            let outline = Stroke::new(1.5, theme::colours(ui).accent);
            (ui.painter()).rect_stroke(ui.max_rect(), 2.0, outline, StrokeKind::Inside);
            return false;
        };
        let id = state_id().with("field");
        if std::mem::take(&mut state.needs_focus) {
            widgets::field::focus_and_select(ui.ctx(), id, draft);
        }
        let field = ui.add(
            TextEdit::singleline(draft)
                .id(id)
                .desired_width(f32::INFINITY),
        );
        self.is_kept = true;
        if widgets::named(field, "Cell").lost_focus() {
            let text = draft.clone();
            if ui.input(|input| input.key_pressed(Key::Escape)) {
                state.draft = None;
            } else {
                self.enter(text, false);
                // Only Enter brings a bad entry back, so that a click can always leave the cell.
                self.state
                    .take_if(|_| !ui.input(|input| input.key_pressed(Key::Enter)));
            }
        }
        true
    }

    pub fn follow_clicks(&mut self, response: &Response, cell: (usize, usize)) {
        if response.clicked() {
            let text = (self.editor.text)(cell.0, &self.table.headings[cell.1]);
            self.is_kept = true;
            self.state = text.map(|text| State {
                title: self.table.title.clone(),
                cell,
                draft: (response.double_clicked() || response.triple_clicked()).then_some(text),
                needs_focus: true,
                pass: 0,
            });
        }
    }

    pub fn end(self, ui: &Ui) {
        let pass = ui.ctx().cumulative_pass_nr();
        ui.data_mut(|data| match self.state.filter(|_| self.is_kept) {
            Some(state) => drop(data.insert_temp(state_id(), State { pass, ..state })),
            None => data.remove::<State>(state_id()),
        });
    }
}
