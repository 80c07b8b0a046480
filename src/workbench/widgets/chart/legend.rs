//! The legend of a chart: its series, its rules and its colour scale.

use egui::{Rect, RichText, Ui};
use egui_phosphor::regular as icon;

use super::marks::colour_of;
use crate::report::chart::{Chart, ColourScale, Mark, Shades};
use crate::report::{Rgb, shortened};
use crate::workbench::theme::Colours;

/// Shows the legend above the plot, where it hides no data.
pub fn show(ui: &mut Ui, chart: &Chart, colours: &Colours) {
    let symbol = |mark| match mark {
        Mark::Line => "━",
        Mark::Dots => "●",
        Mark::Highlight => icon::CIRCLE,
        Mark::Bars | Mark::Blocks => "■",
        Mark::Frames | Mark::Labels => "□",
    };
    let series = chart
        .series
        .iter()
        .filter(|series| !series.name.is_empty() && series.shades.is_none())
        .map(|series| {
            (
                symbol(series.mark),
                colours.series(series.colour),
                &series.name,
            )
        });
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        ui.spacing_mut().item_spacing = egui::vec2(10.0, 0.0);
        for (symbol, colour, name) in series.chain(
            chart
                .reference_line_names()
                .into_iter()
                .map(|name| ("╍", colours.weak, name)),
        ) {
            let mut job = egui::text::LayoutJob::default();
            for (text, colour, gap) in [
                (symbol, colour, 0.0),
                (&shortened(name, 22), colours.text, 3.0),
            ] {
                job.append(
                    text,
                    gap,
                    egui::TextFormat::simple(egui::FontId::proportional(11.5), colour),
                );
            }
            ui.add(egui::Label::new(job).extend());
        }
        if let Some(scale) = &chart.scale {
            colour_bar(ui, ColourScale::colour_at, &scale.ends());
        }
    });
    for shades in chart
        .series
        .iter()
        .filter_map(|series| series.shades.as_ref())
    {
        shades_row(ui, &shades.title, &shades.ends);
    }
}

pub fn shades_row(ui: &mut Ui, title: &str, ends: &[String; 2]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        colour_bar(ui, Shades::colour_at, ends);
        ui.add(egui::Label::new(RichText::new(title).small()).truncate());
    });
}

fn colour_bar(ui: &mut Ui, colour_at: fn(f64) -> Rgb, [low, high]: &[String; 2]) {
    ui.label(RichText::new(low).small());
    let (bar, _) = ui.allocate_exact_size(egui::vec2(60.0, 10.0), egui::Sense::hover());
    for step in 0..20_u8 {
        let corner = bar.min + egui::vec2(3.0 * f32::from(step), 0.0);
        let slice = Rect::from_min_size(corner, egui::vec2(3.5, 10.0));
        (ui.painter()).rect_filled(slice, 0.0, colour_of(colour_at(f64::from(step) / 19.0)));
    }
    ui.label(RichText::new(high).small());
}
