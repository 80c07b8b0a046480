//! One self-contained HTML page from sections of tables, charts and drawings.

use super::table::{Cell, Table};
use super::{ReportItem, ReportSection, escape, figure};

const STYLE: &str = "body{font:15px/1.5 system-ui,sans-serif;color:#1c2026;background:#fff;max-width:68rem;margin:2rem auto;padding:0 1rem}\
h2{border-bottom:1px solid #ccd;margin-top:2.5rem}h3{margin-bottom:.3rem}svg{max-width:100%;height:auto}figure{margin:1rem 0}\
.scroll{overflow-x:auto}table{border-collapse:collapse;font-variant-numeric:tabular-nums}\
th,td{padding:.2rem .7rem;text-align:left;border-bottom:1px solid #e3e5ea}.number{text-align:right;white-space:nowrap}\
tfoot{font-weight:600}.marked{color:#b34700;font-weight:600}.note{color:#555c68;font-size:.92em;margin:.3rem 0}";

pub fn page(title: &str, subtitle: &str, sections: &[ReportSection]) -> Result<String, String> {
    let title = escape(title);
    let mut parts = vec![format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<p class=\"note\">{}</p>",
        escape(subtitle)
    )];
    for section in sections {
        parts.push(format!("<h2>{}</h2>", escape(&section.title)));
        for item in &section.items {
            parts.push(match item {
                ReportItem::Table(table) => self::table(table),
                ReportItem::Chart(chart) => format!("<figure>{}</figure>", figure::svg(chart)?),
                ReportItem::Drawing(svg) => format!("<figure>{svg}</figure>"),
                ReportItem::Floorplan(text) => {
                    format!(
                        "<pre>{}</pre>",
                        text.lines()
                            .map(|line| escape(line) + "\n")
                            .collect::<String>()
                    )
                }
                ReportItem::Statements(lines) => {
                    format!(
                        "<ul>{}</ul>",
                        lines
                            .iter()
                            .map(|line| format!("<li>{}</li>", escape(line)))
                            .collect::<String>()
                    )
                }
            });
        }
    }
    Ok(parts.join("\n") + "\n</body>\n</html>\n")
}

fn table(table: &Table) -> String {
    let numeric: Vec<bool> = (0..table.headings.len())
        .map(|column| table.is_numeric(column))
        .collect();
    let row = |tag: &str, cells: &[Cell]| {
        let cell = |(cell, &numeric): (&Cell, &bool)| {
            let class = [
                if numeric { "number " } else { "" },
                if cell.marked { "marked" } else { "" },
            ]
            .concat();
            format!(
                "<{tag} class=\"{}\">{}</{tag}>",
                class.trim(),
                escape(&cell.text)
            )
        };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().zip(&numeric).map(cell).collect::<String>()
        )
    };
    format!(
        "<h3>{}</h3>\n<div class=\"scroll\"><table>\n<thead>{}</thead>\n<tbody>{}</tbody>\n<tfoot>{}</tfoot>\n</table></div>\n{}",
        escape(&table.title),
        row(
            "th",
            &table.headings.iter().map(Cell::text).collect::<Vec<_>>()
        ),
        table
            .rows
            .iter()
            .map(|cells| row("td", cells))
            .collect::<String>(),
        table
            .total
            .iter()
            .map(|cells| row("td", cells))
            .collect::<String>(),
        table
            .notes
            .iter()
            .map(|note| format!("<p class=\"note\">{}</p>\n", escape(note)))
            .collect::<String>(),
    )
}
