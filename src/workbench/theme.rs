//! The colours, fonts and icons of the light and dark themes.

use egui::{Color32, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Theme, Visuals, vec2};
use egui_phosphor::regular as icon;

use crate::model::{Kind, Severity};
use crate::report::PALETTE;
use crate::report::diagram::kind_colour;

pub struct Colours {
    pub canvas: Color32,
    pub panel: Color32,
    pub card: Color32,
    pub field: Color32,
    pub control: Color32,
    pub line: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub selected: Color32,
    pub error: Color32,
    pub warning: Color32,
    is_dark: bool,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const DARK: Colours = Colours {
    canvas: rgb(0x111317),
    panel: rgb(0x1a1d23),
    card: rgb(0x242831),
    field: rgb(0x0f1114),
    control: rgb(0x2c313b),
    line: rgb(0x383e4a),
    text: rgb(0xe6e9ef),
    weak: rgb(0xa0a8b6),
    accent: rgb(0x56b4e9),
    selected: rgb(0x1d4666),
    error: rgb(0xff7f66),
    warning: rgb(0xf0b63c),
    is_dark: true,
};

const LIGHT: Colours = Colours {
    canvas: rgb(0xeceef2),
    panel: rgb(0xf9fafb),
    card: rgb(0xffffff),
    field: rgb(0xffffff),
    control: rgb(0xe4e7ec),
    line: rgb(0xc8cdd6),
    text: rgb(0x0e1116),
    weak: rgb(0x4c5463),
    accent: rgb(0x0065a0),
    selected: rgb(0xc9e3f6),
    error: rgb(0xb92d0c),
    warning: rgb(0x925b00),
    is_dark: false,
};

/// The fill of the main button of a panel or a dialog. Text on this fill is white.
pub const PRIMARY: Color32 = rgb(0x0072b2);

pub fn colours(ui: &egui::Ui) -> &'static Colours {
    if ui.visuals().dark_mode {
        &DARK
    } else {
        &LIGHT
    }
}

impl Colours {
    pub fn series(&self, index: usize) -> Color32 {
        let [red, green, blue] = PALETTE[index % PALETTE.len()];
        let colour = Color32::from_rgb(red, green, blue);
        if self.is_dark {
            colour.lerp_to_gamma(Color32::WHITE, 0.2)
        } else {
            colour.lerp_to_gamma(Color32::BLACK, 0.08)
        }
    }

    pub fn kind(&self, kind: Kind) -> Color32 {
        self.series(kind_colour(kind))
    }

    pub fn severity(&self, severity: Severity) -> (&'static str, Color32) {
        match severity {
            Severity::Error => (icon::X_CIRCLE, self.error),
            Severity::Warning => (icon::WARNING, self.warning),
        }
    }

    fn visuals(&self) -> Visuals {
        let mut visuals = if self.is_dark {
            Visuals::dark()
        } else {
            Visuals::light()
        };
        visuals.panel_fill = self.panel;
        visuals.window_fill = self.panel;
        visuals.extreme_bg_color = self.field;
        visuals.faint_bg_color = self.panel.lerp_to_gamma(self.control, 0.3);
        visuals.warn_fg_color = self.warning;
        visuals.error_fg_color = self.error;
        visuals.hyperlink_color = self.accent;
        visuals.weak_text_color = Some(self.weak);
        visuals.window_stroke = Stroke::new(1.0, self.line);
        visuals.selection.bg_fill = self.selected;
        visuals.selection.stroke = Stroke::new(1.0, self.accent.lerp_to_gamma(self.text, 0.5));
        // A blinking cursor would keep an idle window repainting.
        visuals.text_cursor.blink = false;
        let hovered = self.control.lerp_to_gamma(self.accent, 0.18);
        let widgets = &mut visuals.widgets;
        for (widget, fill, outline) in [
            (&mut widgets.noninteractive, self.panel, self.line),
            (&mut widgets.inactive, self.control, self.line),
            (&mut widgets.hovered, hovered, self.weak),
            (&mut widgets.active, self.selected, self.accent),
            (&mut widgets.open, hovered, self.line),
        ] {
            widget.bg_fill = fill;
            widget.weak_bg_fill = fill;
            widget.expansion = 0.0;
            widget.bg_stroke = Stroke::new(1.0, outline);
            widget.fg_stroke = Stroke::new(1.0, self.text);
            widget.corner_radius = CornerRadius::same(4);
        }
        visuals
    }
}

pub const TASK_ICON: &str = icon::GEAR_SIX;
pub const GROUP_ICON: &str = icon::BOUNDING_BOX;
pub const JOB_ICON: &str = icon::REPEAT;

pub fn kind_icon(kind: Kind) -> &'static str {
    match kind {
        Kind::Processor => icon::CPU,
        Kind::Accelerator => icon::LIGHTNING,
        Kind::Memory => icon::MEMORY,
        Kind::Interconnect => icon::SHARE_NETWORK,
        Kind::Software => icon::CODE,
        Kind::Checker => icon::SCALES,
    }
}

pub fn install(context: &egui::Context) {
    let mut fonts = egui::FontDefinitions::default();
    egui_phosphor::add_to_fonts(&mut fonts, egui_phosphor::Variant::Regular);
    // The monospace font has arrows and mathematical signs that the proportional font lacks.
    fonts
        .families
        .entry(FontFamily::Proportional)
        .or_default()
        .push("Hack".to_owned());
    context.set_fonts(fonts);
    for (theme, colours) in [(Theme::Dark, &DARK), (Theme::Light, &LIGHT)] {
        context.style_mut_of(theme, |style| {
            style.visuals = colours.visuals();
            style.spacing.item_spacing = vec2(6.0, 4.0);
            style.spacing.button_padding = vec2(7.0, 3.0);
            style.spacing.interact_size.y = 21.0;
            style.spacing.scroll = egui::style::ScrollStyle {
                dormant_handle_opacity: 0.45,
                foreground_color: true,
                ..egui::style::ScrollStyle::thin()
            };
            style.interaction.selectable_labels = false;
            for (text, size) in [
                (TextStyle::Small, 11.5),
                (TextStyle::Body, 13.0),
                (TextStyle::Button, 13.0),
                (TextStyle::Heading, 16.0),
            ] {
                style.text_styles.insert(text, FontId::proportional(size));
            }
        });
    }
}
