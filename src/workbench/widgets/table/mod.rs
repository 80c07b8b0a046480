//! A sortable table. Only the rows in view are drawn.

mod cursor;

use std::sync::Arc;

use egui::{Align, Label, Layout, RichText, ScrollArea, Sense, TextStyle, Ui};
use egui_extras::{Column, TableBuilder};
use egui_phosphor::regular as icon;

use super::glossary;
use crate::report::table::{Cell, Table};
use crate::workbench::theme;
use cursor::Cursor;
pub use cursor::{Editor, takes_paste};

const ROW_HEIGHT: f32 = 20.0;
/// To fit the panel, a column may shrink to this width or that of its heading.
const SHRUNK_COLUMN_WIDTH: f32 = 150.0;
const COLUMN_GAP: f32 = 12.0;
/// Laying out text is slow, so a column's width comes from at most this many of its longest texts.
const MAX_MEASURED_TEXTS: usize = 12;
/// A text counts among the longest of its column if it is at most this many bytes shorter.
const LENGTH_SLACK: usize = 3;
const ROOM_FOR_NOTES: f32 = 240.0;
const MAX_NOTE_LENGTH: usize = 600;

/// The row order and the column widths, which are worked out once for a table, not in every frame.
#[derive(Clone, Default)]
struct TableLayout {
    table: Arc<Table>,
    /// The column by which the rows are sorted, and whether the order is descending.
    sort: Option<(usize, bool)>,
    order: Arc<Vec<usize>>,
    columns: Vec<ColumnLayout>,
    /// The selected row that was last scrolled into view.
    scrolled_to: Option<usize>,
    /// Whether the selection comes from a click on a row, which must stay under the pointer.
    was_clicked: bool,
}

#[derive(Clone, Copy)]
struct ColumnLayout {
    full_width: f32,
    least_width: f32,
    is_numeric: bool,
}

impl TableLayout {
    /// Returns the columns' widths. The widest columns shrink first, until all fit into `room`.
    fn widths(&self, room: f32) -> Vec<f32> {
        let capped = |cap: f32| {
            let columns = self.columns.iter();
            columns.map(move |column| cap.max(column.least_width).min(column.full_width))
        };
        let room = room - COLUMN_GAP * self.columns.len() as f32;
        let (mut fitting, mut step) = (0.0, room / 2.0);
        while step >= 0.5 {
            if capped(fitting + step).sum::<f32>() <= room {
                fitting += step;
            }
            step /= 2.0;
        }
        capped(fitting).collect()
    }

    fn new(
        ui: &Ui,
        table: &Arc<Table>,
        sort: Option<(usize, bool)>,
        scrolled_to: Option<usize>,
    ) -> Self {
        let sort = sort.filter(|(column, _)| *column < table.headings.len());
        let mut order = match table.shown_order[..] {
            [] => Vec::from_iter(0..table.rows.len()),
            _ => table.shown_order.clone(),
        };
        if let Some((column, descending)) = sort {
            order.sort_by(|&a, &b| table.rows[a][column].order(&table.rows[b][column]));
            if descending {
                order.reverse();
            }
        }
        let font = TextStyle::Body.resolve(ui.style());
        let width_of = |text: &str| {
            ui.painter()
                .layout_no_wrap(text.to_owned(), font.clone(), egui::Color32::WHITE)
                .size()
                .x
        };
        let column = |(index, heading): (usize, &String)| {
            let texts = || table.all_rows().map(|row| row[index].text.as_str());
            let longest = texts().map(str::len).max().unwrap_or(0);
            let widest = texts()
                .filter(|text| text.len() + LENGTH_SLACK >= longest)
                .take(MAX_MEASURED_TEXTS)
                .map(width_of)
                .fold(0.0, f32::max);
            let heading = width_of(heading) + 14.0;
            ColumnLayout {
                full_width: heading.max(widest + 3.0),
                least_width: heading.max(SHRUNK_COLUMN_WIDTH),
                is_numeric: table.is_numeric(index),
            }
        };
        let columns = table.headings.iter().enumerate().map(column).collect();
        Self {
            table: table.clone(),
            sort,
            order: Arc::new(order),
            columns,
            scrolled_to,
            was_clicked: false,
        }
    }
}

fn layout_id(table: &Table) -> egui::Id {
    egui::Id::new(("table", &table.title))
}

/// Returns the table with its rows in the order in which they are shown.
pub fn as_shown(ui: &Ui, table: &Arc<Table>) -> Table {
    let sort = ui
        .data(|data| data.get_temp::<TableLayout>(layout_id(table)))
        .and_then(|layout| layout.sort);
    let order = TableLayout::new(ui, table, sort, None).order;
    let shown_order = order.to_vec();
    Table {
        shown_order,
        ..Table::clone(table)
    }
    .in_shown_order(usize::MAX)
}

/// Shows the table, and returns the row that was clicked. The first `selected` row is scrolled into
/// view when it changes.
pub fn show(
    ui: &mut Ui,
    table: &Arc<Table>,
    selected: &[usize],
    editor: Option<Editor>,
) -> Option<usize> {
    let id = layout_id(table);
    let mut layout = ui
        .data(|data| data.get_temp::<TableLayout>(id))
        .unwrap_or_default();
    if !Arc::ptr_eq(&layout.table, table) {
        layout = TableLayout::new(ui, table, layout.sort, layout.scrolled_to);
    }
    let colours = theme::colours(ui);
    if !table.notes.is_empty() {
        let note = crate::report::shortened(&table.notes.join(" "), MAX_NOTE_LENGTH);
        let label = Label::new(RichText::new(note).small().weak());
        // In a low panel the rows come first, and the tooltip has the notes whole.
        ui.add(match ui.available_height() < ROOM_FOR_NOTES {
            true => label.truncate(),
            false => label,
        });
    }
    let order = layout.order.clone();
    let mut cursor = editor.map(|editor| {
        let editor = Editor {
            text: editor.text,
            enter: &mut *editor.enter,
        };
        Cursor::begin(ui, editor, table, &order)
    });
    let mut clicked = None;
    let mut sort_by = None;
    let widths = layout.widths(ui.available_width());
    ScrollArea::horizontal()
        .id_salt(id)
        .auto_shrink(false)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(COLUMN_GAP, 0.0);
            let mut builder = TableBuilder::new(ui)
                .id_salt(id)
                .striped(true)
                .sense(Sense::click())
                .auto_shrink(false)
                .min_scrolled_height(0.0);
            for width in widths {
                builder = builder.column(Column::exact(width).clip(true));
            }
            if std::mem::replace(&mut layout.scrolled_to, selected.first().copied())
                != selected.first().copied()
                && !std::mem::take(&mut layout.was_clicked)
                && let Some(position) = layout
                    .order
                    .iter()
                    .position(|row| selected.first() == Some(row))
            {
                builder = builder.scroll_to_row(position, None);
            }
            let cell = |ui: &mut Ui, column: usize, label: Label| {
                let alignment = if layout.columns[column].is_numeric {
                    Layout::right_to_left(Align::Center)
                } else {
                    Layout::left_to_right(Align::Center)
                };
                ui.with_layout(alignment, |ui| ui.add(label.truncate()))
                    .inner
            };
            let with_header = builder.header(ROW_HEIGHT, |mut header| {
                for (column, heading) in table.headings.iter().enumerate() {
                    let arrow = layout.sort.filter(|sort| sort.0 == column).map(|sort| {
                        if sort.1 {
                            icon::CARET_DOWN
                        } else {
                            icon::CARET_UP
                        }
                    });
                    let label = Label::new(
                        RichText::new([heading, arrow.unwrap_or_default()].concat()).weak(),
                    )
                    .sense(Sense::click());
                    header.col(|ui| {
                        if super::named(
                            glossary::explain(cell(ui, column, label), heading),
                            &format!("Sort by {heading}"),
                        )
                        .clicked()
                        {
                            sort_by = Some(column);
                        }
                    });
                }
            });
            with_header.body(|body| {
                body.rows(
                    ROW_HEIGHT,
                    table.rows.len() + usize::from(table.total.is_some()),
                    |mut row| {
                        let index = layout.order.get(row.index()).copied();
                        let cells: &[Cell] = index
                            .map(|index| &table.rows[index])
                            .or(table.total.as_ref())
                            .map_or(&[], Vec::as_slice);
                        row.set_selected(index.is_some_and(|index| selected.contains(&index)));
                        row.set_overline(index.is_none());
                        for (column, content) in cells.iter().enumerate() {
                            let colour = if content.marked {
                                colours.warning
                            } else {
                                colours.text
                            };
                            let text = RichText::new(&content.text).color(colour);
                            let text = if content.marked {
                                text.underline()
                            } else {
                                text
                            };
                            let mut editing = cursor.as_mut().zip(index);
                            let (_, response) = row.col(|ui| {
                                let editing = editing.as_mut();
                                if !editing
                                    .is_some_and(|(cursor, row)| cursor.field(ui, (*row, column)))
                                {
                                    cell(ui, column, Label::new(text));
                                }
                            });
                            if let Some((cursor, row)) = editing {
                                cursor.follow_clicks(&response, (row, column));
                            }
                        }
                        if row.response().clicked() {
                            clicked = index;
                        }
                    },
                );
            });
        });
    if let Some(cursor) = cursor {
        cursor.end(ui);
    }
    if let Some(column) = sort_by {
        // Clicks on a heading sort in ascending order, then in descending order, then not at all.
        let sort = match layout.sort {
            Some((sorted, descending)) if sorted == column => {
                (!descending).then_some((column, true))
            }
            _ => Some((column, false)),
        };
        layout = TableLayout::new(ui, table, sort, layout.scrolled_to);
    }
    layout.was_clicked = clicked.is_some();
    ui.data_mut(|data| data.insert_temp(id, layout));
    clicked
}
