//! The report as one self-contained HTML page. The template escapes all text, so only our own SVG
//! and CSS are raw.

use maud::{Markup, PreEscaped, html};
use serde::{Deserialize, Serialize};

use super::table::{Cell, Table};
use super::{EncodeError, ReportItem, figure, printable};

/// The whole report as data. Rendering is a separate step, because a web worker cannot measure
/// text.
#[derive(Serialize, Deserialize)]
pub struct ReportPage {
    pub title: String,
    pub subtitle: String,
    pub sections: Vec<ReportSection>,
}

#[derive(Serialize, Deserialize)]
pub struct ReportSection {
    pub title: String,
    pub items: Vec<ReportItem>,
}

impl ReportPage {
    pub fn html(&self) -> Result<String, EncodeError> {
        let page = html! {
            (PreEscaped("<!doctype html>"))
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (printable(&self.title)) }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    h1 { (printable(&self.title)) }
                    p.note { (printable(&self.subtitle)) }
                    @for section in &self.sections {
                        h2 { (section.title) }
                        @for item in &section.items { (item_markup(item)?) "\n" }
                    }
                }
            }
        };
        Ok(page.into_string() + "\n")
    }
}

fn item_markup(item: &ReportItem) -> Result<Markup, EncodeError> {
    Ok(match item {
        ReportItem::Table(table) => table_markup(table),
        ReportItem::Chart(chart) => html! { figure { (PreEscaped(figure::svg(chart)?)) } },
        ReportItem::Drawing(svg) => html! { figure { (PreEscaped(svg)) } },
        ReportItem::Floorplan(text) | ReportItem::FaultTree(text) => {
            html! { pre { @for line in text.lines() { (printable(line)) "\n" } } }
        }
        ReportItem::Workbook(book) => html! { pre { (book.csv()) } },
        ReportItem::Statements(lines) => {
            html! { ul { @for line in lines { li { (printable(line)) } } } }
        }
    })
}

fn table_markup(table: &Table) -> Markup {
    let is_numeric: Vec<bool> = (0..table.headings.len())
        .map(|column| table.is_numeric(column))
        .collect();
    let row = |cells: &[Cell]| {
        html! {
            tr {
                @for (cell, &is_numeric) in cells.iter().zip(&is_numeric) {
                    td.number[is_numeric].marked[cell.marked] { (printable(&cell.text)) }
                }
            }
            "\n"
        }
    };
    html! {
        h3 { (printable(&table.title)) }
        div.scroll {
            table {
                thead {
                    tr {
                        @for (heading, &is_numeric) in table.headings.iter().zip(&is_numeric) {
                            th.number[is_numeric] { (printable(heading)) }
                        }
                    }
                }
                tbody { @for cells in &table.rows { (row(cells)) } }
                tfoot { @if let Some(cells) = &table.total { (row(cells)) } }
            }
        }
        @for note in &table.notes { p.note { (printable(note)) } }
    }
}
