//! The only user of wellen: a waveform's signals, and their changes one time step after another.

use std::collections::HashMap;
use std::io::{self, BufRead, Seek};

use wellen::stream::{Filter, StreamError, StreamingWaveform};
use wellen::{FileFormat, Hierarchy, LoadOptions, SignalRef, SignalValueRef, VarType};

use super::{Signal, fst_sizes, vcd_text};
use crate::panics::catch_panic;

/// A wider signal is a memory dump, or a damaged header.
const MAX_BITS: u32 = 1 << 24;
const MAX_DEPTH: usize = 256;
const STEPS_PER_STOP_CHECK: u64 = 1 << 14;

pub trait Input: BufRead + Seek + Send + Sync {}
impl<T: BufRead + Seek + Send + Sync> Input for T {}

/// A waveform file. It is read more than once, and never held whole.
pub struct WaveformSource<'a> {
    /// Opens it from its start.
    pub open: &'a dyn Fn() -> io::Result<Box<dyn Input>>,
    /// Is asked now and then, with the stage that the reading is in.
    pub should_continue: &'a dyn Fn(&'static str) -> bool,
}

impl WaveformSource<'_> {
    pub(super) fn input(&self) -> Result<Box<dyn Input>, String> {
        (self.open)().map_err(|error| error.to_string())
    }

    /// `count` is of the lines or the changes so far.
    pub(super) fn check_in(&self, stage: &'static str, count: u64) -> Result<(), String> {
        if count % STEPS_PER_STOP_CHECK == 1 && !(self.should_continue)(stage) {
            return Err("the import was stopped".to_owned());
        }
        Ok(())
    }
}

fn damaged(cause: impl ToString) -> String {
    let cause: String = cause
        .to_string()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .chars()
        .take(160)
        .collect();
    format!(
        "it is not a whole VCD or FST file ({cause}); it may be cut off, so write it again and let the simulator finish"
    )
}

/// wellen panics on some damaged files.
fn with_waveform<T>(
    source: &WaveformSource,
    work: impl FnOnce(StreamingWaveform<Box<dyn Input>>) -> Result<T, String>,
) -> Result<T, String> {
    let input = source.input()?;
    catch_panic(|| work(wellen::stream::read(input, &LoadOptions::default()).map_err(damaged)?))
        .map_err(damaged)?
}

/// The bit vectors that are no parameters, and all scopes.
pub fn declarations(source: &WaveformSource) -> Result<(Vec<Signal>, Vec<String>), String> {
    let mut input = source.input()?;
    let start = input.fill_buf().map_err(|error| error.to_string())?;
    if start.trim_ascii_start().starts_with(b"$") {
        vcd_text::check(source)?;
    } else if fst_sizes::is_fst(start) {
        fst_sizes::check(&mut input).map_err(damaged)?;
    }
    with_waveform(source, |waveform| {
        let hierarchy = waveform.hierarchy();
        let signals = declared(hierarchy)?.0;
        Ok((
            signals,
            hierarchy
                .all_scopes()
                .map(|scope| hierarchy[scope].full_name(hierarchy))
                .collect(),
        ))
    })
}

fn declared(hierarchy: &Hierarchy) -> Result<(Vec<Signal>, Vec<SignalRef>), String> {
    if hierarchy.file_format() == FileFormat::Ghw {
        return Err("GHW is not read; have the simulator write VCD or FST".to_owned());
    }
    let inner = |scopes: Vec<wellen::ScopeRef>| {
        scopes
            .into_iter()
            .flat_map(|scope| hierarchy[scope].scopes(hierarchy))
            .collect()
    };
    if !(0..MAX_DEPTH)
        .fold(hierarchy.scopes().collect(), |scopes, _| inner(scopes))
        .is_empty()
    {
        return Err(format!(
            "its scopes are nested more than {MAX_DEPTH} deep; dump fewer levels"
        ));
    }
    let mut references = Vec::new();
    let (mut signals, mut by_reference, mut uses) = (
        Vec::<Signal>::new(),
        HashMap::new(),
        HashMap::<String, usize>::new(),
    );
    for variable in hierarchy
        .all_vars()
        .map(|variable| &hierarchy[variable])
        .filter(|variable| variable.var_type() != VarType::Parameter)
    {
        let Some(bits) = variable
            .length(hierarchy)
            .filter(|&bits| bits > 0 && variable.is_bit_vector(hierarchy))
        else {
            continue;
        };
        let (mut name, is_declared_reg) = (
            variable.full_name(hierarchy),
            variable.var_type() == VarType::Reg,
        );
        if bits > MAX_BITS {
            return Err(format!(
                "the signal {name} has {bits} bits, more than the limit of {MAX_BITS}; leave it out of the dump"
            ));
        }
        let used = uses.entry(name.clone()).or_default();
        *used += 1;
        name += &if *used > 1 {
            format!(" ({used})")
        } else {
            String::new()
        };
        match by_reference
            .get(&variable.signal_ref())
            .map(|&known: &usize| &mut signals[known])
        {
            Some(known) if is_declared_reg && !known.is_declared_reg => {
                known.aliases.push(std::mem::replace(&mut known.name, name));
                known.is_declared_reg = true;
            }
            Some(known) => known.aliases.push(name),
            None => {
                by_reference.insert(variable.signal_ref(), signals.len());
                references.push(variable.signal_ref());
                signals.push(Signal {
                    name,
                    aliases: Vec::new(),
                    bits,
                    is_declared_reg,
                    reason: "".into(),
                    is_register: false,
                });
            }
        }
    }
    Ok((signals, references))
}

/// A value's hash. That of a single 0 is 0, and that of a single 1 is 1.
fn fingerprint(value: SignalValueRef, is_joined: bool) -> u64 {
    let SignalValueRef::BitVec(bits) = value else {
        return 0;
    };
    let mix = |hash: u64, byte: u8| {
        hash.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23) ^ u64::from(byte)
    };
    // A bus that is joined from single bits may hold the same value in two encodings.
    match bits.be_bytes().filter(|_| !is_joined) {
        Some(bytes) => bytes.iter().copied().fold(0, mix),
        None => bits
            .iter_msb_to_lsb()
            .map(u8::from)
            .fold(u64::from(!is_joined), mix),
    }
}

/// For each time at which something changes, calls `step` with (signal, whether it went from 0 to 1), until that returns false.
/// Only the last value at each time counts, and a signal's first value is no change.
pub fn steps(
    source: &WaveformSource,
    signals: &[Signal],
    stage: &'static str,
    mut step: impl FnMut(&[(usize, bool)]) -> bool,
) -> Result<(), String> {
    with_waveform(source, |mut waveform| {
        let (now_declared, references) = declared(waveform.hierarchy())?;
        if !now_declared
            .iter()
            .map(|own| (&own.name, own.bits))
            .eq(signals.iter().map(|own| (&own.name, own.bits)))
        {
            return Err("the file has changed since it was first read; import it again".to_owned());
        }
        let is_joined: Vec<bool> = references
            .iter()
            .map(|&reference| waveform.hierarchy().is_derived_signal(reference))
            .collect();
        let mut signal_of = vec![
            None;
            references
                .iter()
                .map(|reference| reference.index() + 1)
                .max()
                .unwrap_or(0)
        ];
        references
            .iter()
            .enumerate()
            .for_each(|(signal, reference)| signal_of[reference.index()] = Some(signal));
        let (mut settled, mut pending, mut changes, mut now) = (
            vec![None; signals.len()],
            Vec::<(usize, u64)>::new(),
            Vec::new(),
            0,
        );
        let mut latest = vec![0; signals.len()];
        let mut end_step = |pending: &mut Vec<(usize, u64)>| {
            pending
                .iter()
                .for_each(|&(signal, value)| latest[signal] = value);
            changes.clear();
            for (signal, _) in pending.drain(..) {
                let before = settled[signal]
                    .replace(latest[signal])
                    .filter(|&before| before != latest[signal]);
                changes.extend(before.map(|before| (signal, before == 0 && latest[signal] == 1)));
            }
            changes.is_empty() || step(&changes)
        };
        let filter = if is_joined.contains(&true) {
            Filter::include_signals(&references)
        } else {
            Filter::all()
        };
        let mut count = 0;
        let streamed = waveform.stream_changes(filter, |time, reference, value| {
            count += 1;
            source.check_in(stage, count).map_err(Some)?;
            if std::mem::replace(&mut now, time) != time && !end_step(&mut pending) {
                return Err(None);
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
            Err(StreamError::Callback(stop)) => return stop.map_or(Ok(()), Err),
            Err(StreamError::Wellen(error)) => return Err(damaged(error)),
        }
        Ok(())
    })
}
