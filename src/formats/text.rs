//! Turns the bytes of any text file into a string. Every text reader gets its input from here.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadError;

#[derive(Clone)]
pub struct Decoded {
    /// The text, with every line ending turned into `\n`.
    pub text: String,
    /// A warning for the user, if the encoding had to be assumed.
    pub warning: Option<String>,
}

pub fn decode(bytes: &[u8]) -> Result<Decoded, ReadError> {
    // UTF-16 without a byte-order mark is recognized by the zero bytes of its first characters.
    let marked = Encoding::for_bom(bytes).or(match bytes {
        [1..=255, 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, _, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    // Text in a legacy code page almost never forms a valid multi-byte UTF-8 sequence. A file that
    // has such a sequence is therefore UTF-8, even if it is damaged elsewhere.
    let is_legacy =
        || !bytes.is_ascii() && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii());
    let declared = declared_in_xml(bytes).filter(|_| std::str::from_utf8(bytes).is_err());
    let unmarked = || {
        (
            declared.unwrap_or(if is_legacy() { WINDOWS_1252 } else { UTF_8 }),
            0,
        )
    };
    let (encoding, mark_length) = marked.unwrap_or_else(unmarked);
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    // A file may end with a DOS end-of-file mark, or start with a second byte-order mark from a
    // careless conversion.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    // Some programs also write the NUL that terminates their string.
    let text = text.strip_suffix('\0').map(str::to_owned).unwrap_or(text);
    if let Some(offset) =
        text.find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER))
    {
        return Err(ReadError::at(
            &text,
            offset,
            "this is not readable text; save the file as UTF-8 text",
        ));
    }
    let warning = (encoding == WINDOWS_1252 && declared.is_none()).then(|| {
        let sample = text
            .split_whitespace()
            .find(|word| !word.is_ascii())
            .unwrap_or_default();
        let sample: String = sample.chars().take(40).collect();
        format!(
            "the file is not UTF-8 and was read as Windows-1252; if `{sample}` looks wrong, \
             save it as UTF-8"
        )
    });
    Ok(Decoded { text, warning })
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let label = std::str::from_utf8(declaration)
        .ok()?
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}
