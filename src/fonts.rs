//! The computer's fonts, for characters that the built-in ones lack.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use ab_glyph::{Font, FontRef};
use fontdb::{Database, FaceInfo, Style, Weight};

/// One face of a font file. It stays loaded once it has been needed.
#[derive(Clone, Copy)]
pub struct SystemFont {
    pub bytes: &'static [u8],
    pub index: u32,
}

#[derive(Default)]
struct Fonts {
    database: Database,
    loaded: Vec<SystemFont>,
    by_character: HashMap<char, Option<SystemFont>>,
}

/// Whether the face has an outline for the character. Colour emoji have only pictures.
pub fn can_draw(bytes: &[u8], index: u32, character: char) -> bool {
    FontRef::try_from_slice_and_index(bytes, index).is_ok_and(|font| {
        let glyph = font.glyph_id(character);
        glyph.0 != 0 && (character.is_whitespace() || font.outline(glyph).is_some())
    })
}

impl Fonts {
    fn find(&mut self, character: char) -> Option<SystemFont> {
        if let Some(&font) = self
            .loaded
            .iter()
            .find(|font| can_draw(font.bytes, font.index, character))
        {
            return Some(font);
        }
        // A regular face with no serifs goes best with the built-in font.
        let oddness = |face: &&FaceInfo| {
            let name = &face.post_script_name;
            (
                face.style != Style::Normal,
                face.weight.0.abs_diff(Weight::NORMAL.0),
                face.monospaced,
                !name.contains("Sans"),
                name.len(),
                name.clone(),
            )
        };
        let mut faces = Vec::from_iter(self.database.faces());
        faces.sort_by_cached_key(oddness);
        let load = |bytes: &[u8], index| {
            can_draw(bytes, index, character).then(|| SystemFont {
                bytes: bytes.to_vec().leak(),
                index,
            })
        };
        let font = faces
            .into_iter()
            .find_map(|face| self.database.with_face_data(face.id, load)?)?;
        self.loaded.push(font);
        Some(font)
    }
}

/// Returns a font that has the character. The first call lists the computer's fonts.
pub fn system_font_for(character: char) -> Option<SystemFont> {
    static FONTS: LazyLock<Mutex<Fonts>> = LazyLock::new(|| {
        let mut fonts = Fonts::default();
        fonts.database.load_system_fonts();
        Mutex::new(fonts)
    });
    let mut fonts = FONTS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&known) = fonts.by_character.get(&character) {
        return known;
    }
    let found = fonts.find(character);
    fonts.by_character.insert(character, found);
    found
}
