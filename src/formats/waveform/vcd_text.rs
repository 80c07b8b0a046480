//! Checks a VCD for damage that wellen would accept silently: a file that ends in the middle of a
//! line, and time that runs backwards.

use std::collections::HashSet;

use super::{WaveformError, WaveformSource};

pub fn check(source: &WaveformSource) -> Result<(), WaveformError> {
    let mut input = source.input()?;
    let mut line = Vec::new();
    let mut is_in_body = false;
    let mut latest = 0_u64;
    let mut signal_codes = HashSet::new();
    for number in 1_u64.. {
        source.check_for_stop("Checking the waveform", number)?;
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let text = line.trim_ascii();
        let is_terminated = line.last().is_some_and(u8::is_ascii_whitespace);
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
            signal_codes.extend(words().nth(3).map(<[u8]>::to_vec));
        }
        let is_a_change = || {
            let code = if matches!(text.first(), Some(b'b' | b'r')) {
                words().nth(1)
            } else {
                text.get(1..)
            };
            !text.starts_with(b"#") && code.is_some_and(|code| signal_codes.contains(code))
        };
        if !is_terminated
            && !text.ends_with(b"$end")
            && !is_a_change()
            && time.is_none_or(|time| time <= latest)
        {
            return Err(WaveformError::CutOffInLine { line: number });
        }
        if time.is_some_and(|time| time < latest) {
            return Err(WaveformError::TimeRunsBackwards {
                line: number,
                latest,
            });
        }
        latest = time.unwrap_or(latest);
        is_in_body = is_in_body || text.windows(15).any(|word| word == b"$enddefinitions");
    }
    if is_in_body {
        Ok(())
    } else {
        Err(WaveformError::CutOffInHeader)
    }
}
