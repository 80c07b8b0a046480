//! What wellen would pass over in a VCD: an end in the middle of a line, and time that runs backwards.

use std::collections::HashSet;

use super::WaveformSource;

pub fn check(source: &WaveformSource) -> Result<(), String> {
    let mut input = source.input()?;
    let (mut line, mut is_in_body, mut latest) = (Vec::new(), false, 0_u64);
    let mut codes = HashSet::new();
    for number in 1_u64.. {
        source.check_in("Checking the waveform", number)?;
        line.clear();
        if input
            .read_until(b'\n', &mut line)
            .map_err(|error| error.to_string())?
            == 0
        {
            break;
        }
        let (text, is_whole) = (
            line.trim_ascii(),
            line.last().is_some_and(u8::is_ascii_whitespace),
        );
        let time = text
            .strip_prefix(b"#")
            .filter(|_| is_in_body)
            .and_then(|rest| {
                std::str::from_utf8(rest)
                    .ok()?
                    .split_whitespace()
                    .next()?
                    .parse()
                    .ok()
            });
        let words = || {
            text.split(u8::is_ascii_whitespace)
                .filter(|word| !word.is_empty())
        };
        if text.starts_with(b"$var") {
            codes.extend(words().nth(3).map(<[u8]>::to_vec));
        }
        let is_a_change = || {
            let code = if matches!(text.first(), Some(b'b' | b'r')) {
                words().nth(1)
            } else {
                text.get(1..)
            };
            !text.starts_with(b"#") && code.is_some_and(|code| codes.contains(code))
        };
        if !is_whole
            && !text.ends_with(b"$end")
            && !is_a_change()
            && time.is_none_or(|time| time <= latest)
        {
            return Err(format!(
                "line {number}: the file is cut off in the middle of this line; write it again, or remove the line"
            ));
        }
        if time.is_some_and(|time| time < latest) {
            return Err(format!(
                "line {number}: the time runs backwards from {latest}; check that the file is of one run"
            ));
        }
        latest = time.unwrap_or(latest);
        is_in_body = is_in_body || text.windows(15).any(|word| word == b"$enddefinitions");
    }
    if is_in_body {
        Ok(())
    } else {
        Err("the file is cut off before its $enddefinitions; write it again".to_owned())
    }
}
