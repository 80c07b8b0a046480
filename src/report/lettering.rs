//! A bitmap on which text in any script can be drawn. plotters knows only one font, and neither
//! joins Arabic letters nor writes from right to left.

use std::cell::Cell;

use ab_glyph::{Font, FontRef, GlyphId, OutlinedGlyph, PxScale, point};
use epaint_default_fonts::UBUNTU_LIGHT;
use harfrust::{Direction, ShapeOptions, ShaperData, UnicodeBuffer};
use plotters::prelude::BitMapBackend;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};
use unicode_bidi::ParagraphBidiInfo;

use crate::fonts::{SystemFont, can_draw, system_font_for};

const BUILT_IN: SystemFont = SystemFont {
    bytes: UBUNTU_LIGHT,
    index: 0,
};
/// plotters takes a size for the height of a line. The built-in font's em and its ascent are these
/// shares of that.
const EM_SHARE: f32 = 0.87;
const ASCENT_SHARE: f32 = 0.81;

type Drawn<'a, T = ()> =
    Result<T, DrawingErrorKind<<BitMapBackend<'a> as DrawingBackend>::ErrorType>>;

pub struct Lettered<'a> {
    pub bitmap: BitMapBackend<'a>,
    /// A character that no font has.
    pub missing: &'a Cell<Option<char>>,
}

fn is_built_in(character: char) -> bool {
    character.is_ascii() || can_draw(BUILT_IN.bytes, BUILT_IN.index, character)
}

/// Adds the glyphs of a text in one font and direction at `pen`, and moves the pen on.
fn shape(
    text: &str,
    font: SystemFont,
    direction: Direction,
    size: f32,
    pen: &mut f32,
    glyphs: &mut Vec<OutlinedGlyph>,
) -> Option<()> {
    let tables = harfrust::FontRef::from_index(font.bytes, font.index).ok()?;
    let outlines = FontRef::try_from_slice_and_index(font.bytes, font.index).ok()?;
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(text);
    buffer.set_direction(direction);
    buffer.guess_segment_properties();
    let shaped = ShaperData::new(&tables)
        .shaper(&tables)
        .build()
        .shape(buffer, ShapeOptions::new());
    let per_unit = EM_SHARE * size / outlines.units_per_em()?;
    for (info, place) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
        let position = point(
            *pen + per_unit * place.x_offset as f32,
            ASCENT_SHARE * size - per_unit * place.y_offset as f32,
        );
        let scale = PxScale::from(per_unit * outlines.height_unscaled());
        glyphs.extend(
            outlines.outline_glyph(
                GlyphId(info.glyph_id as u16).with_scale_and_position(scale, position),
            ),
        );
        *pen += per_unit * place.x_advance as f32;
    }
    Some(())
}

impl Lettered<'_> {
    /// Returns the glyphs of one line, and its width.
    fn laid_out(&self, text: &str, size: f32) -> (Vec<OutlinedGlyph>, f32) {
        let with_font = |character: char| {
            let font = if is_built_in(character) {
                Some(BUILT_IN)
            } else {
                system_font_for(character)
            };
            if font.is_none() && character.is_alphanumeric() {
                self.missing.set(self.missing.get().or(Some(character)));
            }
            (character, font.unwrap_or(BUILT_IN))
        };
        let (mut glyphs, mut pen) = (Vec::new(), 0.0);
        let (levels, runs) = ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
        for run in runs {
            let is_reversed = levels[run.start].is_rtl();
            let characters = Vec::from_iter(text[run].chars().map(with_font));
            let mut parts =
                Vec::from_iter(characters.chunk_by(|a, b| std::ptr::eq(a.1.bytes, b.1.bytes)));
            if is_reversed {
                parts.reverse();
            }
            let direction = if is_reversed {
                Direction::RightToLeft
            } else {
                Direction::LeftToRight
            };
            for part in parts {
                shape(
                    &String::from_iter(part.iter().map(|(character, _)| character)),
                    part[0].1,
                    direction,
                    size,
                    &mut pen,
                    &mut glyphs,
                );
            }
        }
        (glyphs, pen)
    }
}

impl<'a> DrawingBackend for Lettered<'a> {
    type ErrorType = <BitMapBackend<'a> as DrawingBackend>::ErrorType;

    fn get_size(&self) -> (u32, u32) {
        self.bitmap.get_size()
    }

    fn ensure_prepared(&mut self) -> Drawn<'a> {
        self.bitmap.ensure_prepared()
    }

    fn present(&mut self) -> Drawn<'a> {
        self.bitmap.present()
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn<'a> {
        self.bitmap.draw_pixel(point, colour)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn<'a> {
        self.bitmap.draw_line(from, to, style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn<'a> {
        self.bitmap.draw_rect(from, to, style, fill)
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Drawn<'a, (u32, u32)> {
        if text.chars().all(is_built_in) {
            return self.bitmap.estimate_text_size(text, style);
        }
        Ok((
            self.laid_out(text, style.size() as f32).1 as u32,
            style.size() as u32,
        ))
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        at: BackendCoord,
    ) -> Drawn<'a> {
        if text.chars().all(is_built_in) {
            return self.bitmap.draw_text(text, style, at);
        }
        let size = style.size() as f32;
        let (glyphs, width) = self.laid_out(text, size);
        let left = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let top = match style.anchor().v_pos {
            VPos::Top => 0.0,
            VPos::Center => -size / 2.0,
            VPos::Bottom => -size,
        };
        let mut drawn = Ok(());
        for glyph in glyphs {
            let corner = glyph.px_bounds().min;
            glyph.draw(|x, y, coverage| {
                let (x, y) = style.transform().transform(
                    (left + corner.x) as i32 + x as i32,
                    (top + corner.y) as i32 + y as i32,
                );
                let colour = BackendColor {
                    alpha: style.color().alpha * f64::from(coverage.min(1.0)),
                    ..style.color()
                };
                if drawn.is_ok() {
                    drawn = self.bitmap.draw_pixel((at.0 + x, at.1 + y), colour);
                }
            });
        }
        drawn
    }
}

#[test]
fn a_character_that_no_font_has_is_reported() {
    let missing = Cell::new(None);
    let mut pixels = [0; 3];
    let lettered = Lettered {
        bitmap: BitMapBackend::with_buffer(&mut pixels, (1, 1)),
        missing: &missing,
    };
    assert_eq!(
        (lettered.laid_out("Cœur", 20.0).0.len(), missing.get()),
        (4, None)
    );
    for (text, character) in [("a核", '核'), ("a\u{323af}", '\u{323af}')] {
        missing.set(None);
        lettered.laid_out(text, 20.0);
        assert_eq!(
            missing.get().is_some(),
            system_font_for(character).is_none()
        );
    }
}
