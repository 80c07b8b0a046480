//! The only user of wellen: a waveform's signals, and their changes one time step after another.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, Seek};

use wellen::stream::{Filter, StreamError, StreamingWaveform};
use wellen::{FileFormat, LoadOptions, SignalValueRef, VarType};

use super::Signal;
use crate::panics::caught;

/// A wider signal is a memory dump, or a damaged header.
const MOST_BITS: u32 = 1 << 24;
const MOST_DEPTH: usize = 256;

pub trait Input: BufRead + Seek + Send + Sync {}
impl<T: BufRead + Seek + Send + Sync> Input for T {}

/// Opens the file from its start. It is read more than once, and never held whole.
pub type Source = dyn Fn() -> io::Result<Box<dyn Input>> + Send + Sync;

fn damaged(cause: impl ToString) -> String {
    let cause: String =
        cause.to_string().split_whitespace().collect::<Vec<_>>().join(" ").chars().take(160).collect();
    format!(
        "it is not a whole VCD or FST file ({cause}); it may be cut off, so write it again and let the simulator finish"
    )
}

/// wellen panics on some damaged files.
fn with_waveform<T>(
    source: &Source,
    work: impl FnOnce(StreamingWaveform<Box<dyn Input>>) -> Result<T, String>,
) -> Result<T, String> {
    let input = source().map_err(|error| error.to_string())?;
    caught(|| work(wellen::stream::read(input, &LoadOptions::default()).map_err(damaged)?))
        .map_err(damaged)?
}

/// What wellen would pass over in a VCD: an end in the middle of a line, and time that runs backwards.
fn check_text(source: &Source) -> Result<(), String> {
    let mut input = source().map_err(|error| error.to_string())?;
    let (mut line, mut is_in_body, mut latest) = (Vec::new(), false, 0_u64);
    let mut codes = HashSet::new();
    for number in 1_u64.. {
        line.clear();
        if input.read_until(b'\n', &mut line).map_err(|error| error.to_string())? == 0 {
            break;
        }
        let (text, is_whole) = (line.trim_ascii(), line.last().is_some_and(u8::is_ascii_whitespace));
        let time = text
            .strip_prefix(b"#")
            .filter(|_| is_in_body)
            .and_then(|rest| std::str::from_utf8(rest).ok()?.split_whitespace().next()?.parse().ok());
        let words = || text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        if text.starts_with(b"$var") {
            codes.extend(words().nth(3).map(<[u8]>::to_vec));
        }
        let is_a_change = || {
            let code = if matches!(text.first(), Some(b'b' | b'r')) { words().nth(1) } else { text.get(1..) };
            !text.starts_with(b"#") && code.is_some_and(|code| codes.contains(code))
        };
        if !is_whole && !text.ends_with(b"$end") && !is_a_change() && time.is_none_or(|time| time <= latest) {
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

/// The bit vectors that are no parameters, and all scopes.
pub fn declarations(source: &Source) -> Result<(Vec<Signal>, Vec<String>), String> {
    let mut input = source().map_err(|error| error.to_string())?;
    if input.fill_buf().is_ok_and(|start| start.trim_ascii_start().starts_with(b"$")) {
        check_text(source)?;
    }
    with_waveform(source, |waveform| {
        let hierarchy = waveform.hierarchy();
        if hierarchy.file_format() == FileFormat::Ghw {
            return Err("GHW is not read; have the simulator write VCD or FST".to_owned());
        }
        let inner = |scopes: Vec<wellen::ScopeRef>| {
            scopes.into_iter().flat_map(|scope| hierarchy[scope].scopes(hierarchy)).collect()
        };
        if !(0..MOST_DEPTH).fold(hierarchy.scopes().collect(), |scopes, _| inner(scopes)).is_empty() {
            return Err(format!("its scopes are nested more than {MOST_DEPTH} deep; dump fewer levels"));
        }
        let (mut signals, mut by_reference, mut uses) =
            (Vec::<Signal>::new(), HashMap::new(), HashMap::<String, usize>::new());
        for variable in hierarchy
            .all_vars()
            .map(|variable| &hierarchy[variable])
            .filter(|variable| variable.var_type() != VarType::Parameter)
        {
            let Some(bits) =
                variable.length(hierarchy).filter(|&bits| bits > 0 && variable.is_bit_vector(hierarchy))
            else {
                continue;
            };
            let (mut name, is_declared_reg) =
                (variable.full_name(hierarchy), variable.var_type() == VarType::Reg);
            if bits > MOST_BITS {
                return Err(format!(
                    "the signal {name} has {bits} bits, more than the limit of {MOST_BITS}; leave it out of the dump"
                ));
            }
            let used = uses.entry(name.clone()).or_default();
            *used += 1;
            name += &if *used > 1 { format!(" ({used})") } else { String::new() };
            match by_reference.get(&variable.signal_ref()).map(|&known: &usize| &mut signals[known]) {
                Some(known) if is_declared_reg && !known.is_declared_reg => {
                    known.aliases.push(std::mem::replace(&mut known.name, name));
                    known.is_declared_reg = true;
                }
                Some(known) => known.aliases.push(name),
                None => {
                    by_reference.insert(variable.signal_ref(), signals.len());
                    signals.push(Signal {
                        name,
                        aliases: Vec::new(),
                        bits,
                        is_declared_reg,
                        reason: "",
                        is_register: false,
                        reference: variable.signal_ref(),
                    });
                }
            }
        }
        Ok((signals, hierarchy.all_scopes().map(|scope| hierarchy[scope].full_name(hierarchy)).collect()))
    })
}

/// A value's hash. That of a single 0 is 0, and that of a single 1 is 1.
fn fingerprint(value: SignalValueRef, is_joined: bool) -> u64 {
    let SignalValueRef::BitVec(bits) = value else { return 0 };
    let mix =
        |hash: u64, byte: u8| hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23) ^ u64::from(byte);
    // A bus that is joined from single bits may hold the same value in two encodings.
    match bits.be_bytes().filter(|_| !is_joined) {
        Some(bytes) => bytes.iter().copied().fold(0, mix),
        None => bits.iter_msb_to_lsb().map(u8::from).fold(u64::from(!is_joined), mix),
    }
}

/// For each time at which something changes, calls `step` with (signal, whether it went from 0 to 1), until that returns false.
/// Only the last value at each time counts, and a signal's first value is no change.
pub fn steps(
    source: &Source,
    signals: &[Signal],
    mut step: impl FnMut(&[(usize, bool)]) -> bool,
) -> Result<(), String> {
    with_waveform(source, |mut waveform| {
        let references: Vec<_> = signals.iter().map(|signal| signal.reference).collect();
        let is_joined: Vec<bool> =
            references.iter().map(|&reference| waveform.hierarchy().is_derived_signal(reference)).collect();
        let mut signal_of =
            vec![None; references.iter().map(|reference| reference.index() + 1).max().unwrap_or(0)];
        references
            .iter()
            .enumerate()
            .for_each(|(signal, reference)| signal_of[reference.index()] = Some(signal));
        let (mut settled, mut pending, mut changes, mut now) =
            (vec![None; signals.len()], Vec::<(usize, u64)>::new(), Vec::new(), 0);
        let mut latest = vec![0; signals.len()];
        let mut end_step = |pending: &mut Vec<(usize, u64)>| {
            pending.iter().for_each(|&(signal, value)| latest[signal] = value);
            changes.clear();
            for (signal, _) in pending.drain(..) {
                let before =
                    settled[signal].replace(latest[signal]).filter(|&before| before != latest[signal]);
                changes.extend(before.map(|before| (signal, before == 0 && latest[signal] == 1)));
            }
            changes.is_empty() || step(&changes)
        };
        let filter =
            if is_joined.contains(&true) { Filter::include_signals(&references) } else { Filter::all() };
        let streamed = waveform.stream_changes(filter, |time, reference, value| {
            if std::mem::replace(&mut now, time) != time && !end_step(&mut pending) {
                return Err(());
            }
            pending.extend(
                signal_of
                    .get(reference.index())
                    .copied()
                    .flatten()
                    .map(|signal| (signal, fingerprint(value, is_joined[signal]))),
            );
            Ok(())
        });
        match streamed {
            Ok(()) => _ = end_step(&mut pending),
            Err(StreamError::Callback(())) => {}
            Err(StreamError::Wellen(error)) => return Err(damaged(error)),
        }
        Ok(())
    })
}
