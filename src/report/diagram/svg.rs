//! Writes the drawings of the platform and of the task graphs as SVG.

use super::{Diagram, Sheet, TASK_COLOUR, card_figures, kind_colour, member_marks, wcet_range};
use crate::analysis::mission::MissionRisk;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::model::{Model, with_ids};
use crate::report::{PALETTE, escape, numbers, shortened};

const MARGIN: f32 = 24.0;
/// The estimated width of a character in a card's title, which decides where the title is cut.
const TITLE_CHAR_WIDTH: f32 = 8.4;
/// The estimated width of a character in a card's other lines.
const BODY_CHAR_WIDTH: f32 = 6.8;

struct Caption<'a> {
    colour: usize,
    /// The lines of text on the card, starting with its title.
    lines: Vec<String>,
    ports: &'a [String],
}

/// Draws the platform. A model that cannot be evaluated is drawn without figures.
pub fn svg(
    model: &Model,
    allocation: Option<&EvaluatedAllocation>,
    risk: Option<&MissionRisk>,
) -> String {
    let figures =
        allocation.map_or_else(Vec::new, |allocation| card_figures(model, allocation, risk));
    let captions = with_ids(&model.subsystems).map(|(id, subsystem)| {
        let choice = allocation
            .map(|allocation| allocation.choice_of(id))
            .or_else(|| subsystem.choice());

        let mut lines = vec![subsystem.name.clone()];
        lines.extend(
            choice
                .iter()
                .flat_map(|choice| [choice.parts(), choice.label()]),
        );
        lines.extend(allocation.map(|allocation| {
            format!(
                "{}   cost {}",
                figures[id],
                numbers::amount(allocation.figures.subsystems[id].amounts[0])
            )
        }));
        Caption {
            colour: kind_colour(subsystem.kind),
            lines,
            ports: &subsystem.ports,
        }
    });
    drawing(model.title(), &Sheet::Platform.diagram(model), captions)
}

pub fn task_svg(model: &Model) -> String {
    let captions = model
        .application
        .jobs
        .iter()
        .zip(TASK_COLOUR.into_iter().cycle())
        .flat_map(|(job, colour)| {
            job.tasks.iter().map(move |task| Caption {
                colour,
                lines: vec![task.name.clone(), wcet_range(task)],
                ports: &[],
            })
        });
    drawing(
        "Task graphs, from left to right",
        &Sheet::Application.diagram(model),
        captions,
    )
}

fn rgb(colour: usize) -> String {
    let [red, green, blue] = PALETTE[colour];
    format!("rgb({red},{green},{blue})")
}

fn frames(diagram: &Diagram) -> impl Iterator<Item = String> {
    let outlines = diagram.frames.iter().rev().map(|frame| {
        let ([[x, y], [right, bottom]], colour) = (frame.bounds, rgb(frame.colour));
        // A collapsed box is too narrow for its label on one line.
        let lines = match frame.is_collapsed {
            true => frame.lines.to_vec(),
            false => vec![frame.label.clone()],
        };
        let texts = lines.iter().zip(1_u8..).map(|(line, row)| {
            format!(
                r#"<text x="{}" y="{}" font-size="{}">{}</text>"#,
                x + 9.0,
                y + 1.3 * frame.font_size * f32::from(row),
                frame.font_size,
                escape(line)
            )
        });
        format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{}\" height=\"{}\" rx=\"9\" fill=\"{colour}\" \
             fill-opacity=\"0.06\" stroke=\"{colour}\"/>{}",
            right - x,
            bottom - y,
            String::from_iter(texts)
        )
    });
    let marks = member_marks(&diagram.frames, &diagram.cards).into_iter();
    outlines.chain(marks.map(|([x, y], colour)| {
        format!(
            r#"<circle cx="{x}" cy="{y}" r="4.5" fill="{}"/>"#,
            rgb(colour)
        )
    }))
}

fn drawing<'a>(
    title: &str,
    diagram: &Diagram,
    captions: impl Iterator<Item = Caption<'a>>,
) -> String {
    let [low, high] = diagram.bounds().unwrap_or_default();
    let [left, top] = low.map(|coordinate| coordinate - MARGIN);
    let [width, height] = [0, 1].map(|axis| high[axis] - low[axis] + 2.0 * MARGIN);
    let mut parts = vec![
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{left} {top} {width} {height}\" \
             width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"12\">"
        ),
        format!("<title>{}</title>", escape(title)),
        format!(r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="white"/>"#),
    ];
    parts.extend(frames(diagram));
    for wire in &diagram.wires {
        let points = Vec::from_iter(wire.path.iter().map(|[x, y]| format!("{x:.1},{y:.1}")));
        parts.push(format!(
            r##"<path d="M{}" fill="none" stroke="#667" stroke-width="1.5"/>"##,
            points.join(" ")
        ));
    }
    for (card, caption) in (diagram.cards.iter().zip(captions)).filter(|(card, _)| card.is_shown())
    {
        let [x, y] = card.corner;
        let [width, height] = card.size;
        let colour = rgb(caption.colour);
        parts.push(format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"7\" \
             fill=\"#f8f9fb\" stroke=\"{colour}\" stroke-width=\"2\"/>"
        ));
        for (row, line) in caption.lines.iter().enumerate() {
            let style = if row == 0 {
                r#" font-weight="bold" font-size="13""#
            } else {
                ""
            };
            let char_width = if row == 0 {
                TITLE_CHAR_WIDTH
            } else {
                BODY_CHAR_WIDTH
            };
            let text = escape(&shortened(line, (width / char_width) as usize));
            parts.push(format!(
                r#"<text x="{}" y="{}"{style}>{text}</text>"#,
                x + 10.0,
                y + 22.0 + 18.0 * row as f32
            ));
        }
        for (port, name) in card.ports.iter().zip(caption.ports) {
            let [x, y] = port.at;
            parts.push(format!(
                r#"<circle cx="{x}" cy="{y}" r="4.5" fill="{colour}"><title>{}</title></circle>"#,
                escape(name)
            ));
        }
    }
    parts.join("\n") + "\n</svg>\n"
}
