//! Reads a waveform's signals, and their changes one time step after another. No other module uses
//! wellen.

use std::collections::HashMap;
use std::io::{self, BufRead, Seek};

use rustc_hash::FxHashMap;
use wellen::stream::{Filter, StreamError, StreamingWaveform};
use wellen::{FileFormat, Hierarchy, LoadOptions, SignalRef, SignalValueRef, VarType};

use super::{Signal, WaveformError, fst_sizes, vcd_text};
use crate::panics::catch_panic;

/// A wider signal is a memory dump, or a damaged header.
pub(super) const MAX_BITS: u32 = 1 << 24;
pub(super) const MAX_DEPTH: usize = 256;
const STEPS_PER_STOP_CHECK: u64 = 1 << 14;

pub trait Input: BufRead + Seek + Send + Sync {}
impl<T: BufRead + Seek + Send + Sync> Input for T {}

/// A waveform file, which is streamed from its start once for each pass.
pub struct WaveformSource<'a> {
    /// Opens the file at its start.
    pub open: &'a dyn Fn() -> io::Result<Box<dyn Input>>,
    /// The reader calls this now and then with its current stage, and stops if the answer is false.
    pub should_continue: &'a dyn Fn(&'static str) -> bool,
}

impl WaveformSource<'_> {
    pub(super) fn input(&self) -> Result<Box<dyn Input>, WaveformError> {
        Ok((self.open)()?)
    }

    /// Now and then, asks whether to go on. `count` is the number of lines or changes read so far.
    pub(super) fn check_for_stop(
        &self,
        stage: &'static str,
        count: u64,
    ) -> Result<(), WaveformError> {
        if count % STEPS_PER_STOP_CHECK == 1 && !(self.should_continue)(stage) {
            return Err(WaveformError::Stopped);
        }
        Ok(())
    }
}

/// Opens the waveform and runs `work` on it. wellen panics on some damaged files, so a panic is
/// reported as damage.
fn with_waveform<T>(
    source: &WaveformSource,
    work: impl FnOnce(StreamingWaveform<Box<dyn Input>>) -> Result<T, WaveformError>,
) -> Result<T, WaveformError> {
    let input = source.input()?;
    catch_panic(|| {
        work(wellen::stream::read(input, &LoadOptions::default()).map_err(WaveformError::damaged)?)
    })
    .map_err(WaveformError::damaged)?
}

/// Returns the signals, which are the bit vectors other than parameters, the names of all scopes, and the number of reals and strings.
pub fn declarations(
    source: &WaveformSource,
) -> Result<(Vec<Signal>, Vec<String>, usize), WaveformError> {
    let mut input = source.input()?;
    let start = input.fill_buf()?;
    if start.trim_ascii_start().starts_with(b"$") {
        vcd_text::check(source)?;
    } else if fst_sizes::is_fst(start) {
        fst_sizes::check(&mut input).map_err(WaveformError::damaged)?;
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
            hierarchy
                .all_vars()
                .map(|variable| &hierarchy[variable])
                .filter(|variable| variable.is_real(hierarchy) || variable.is_string(hierarchy))
                .count(),
        ))
    })
}

fn declared(hierarchy: &Hierarchy) -> Result<(Vec<Signal>, Vec<SignalRef>), WaveformError> {
    if hierarchy.file_format() == FileFormat::Ghw {
        return Err(WaveformError::Ghw);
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
        return Err(WaveformError::ScopesTooDeep);
    }
    let mut references = Vec::new();
    let mut signals = Vec::<Signal>::new();
    let mut by_reference = HashMap::<SignalRef, usize>::new();
    let mut name_counts = HashMap::<String, usize>::new();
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
        let mut name = variable.full_name(hierarchy);
        let is_declared_reg = variable.var_type() == VarType::Reg;
        let is_declared_net = !matches!(
            variable.var_type(),
            VarType::Reg
                | VarType::Logic
                | VarType::Bit
                | VarType::Integer
                | VarType::Int
                | VarType::ShortInt
                | VarType::LongInt
                | VarType::Byte
                | VarType::Enum
        );
        if let Some(&existing) = by_reference.get(&variable.signal_ref()) {
            let existing: &mut Signal = &mut signals[existing];
            existing.is_declared_net &= is_declared_net;
        }
        if bits > MAX_BITS {
            return Err(WaveformError::SignalTooWide { name, bits });
        }
        let occurrence = name_counts.entry(name.clone()).or_default();
        *occurrence += 1;
        if *occurrence > 1 {
            name += &format!(" ({occurrence})");
        }
        match by_reference
            .get(&variable.signal_ref())
            .map(|&existing: &usize| &mut signals[existing])
        {
            Some(existing) if is_declared_reg && !existing.is_declared_reg => {
                existing
                    .aliases
                    .push(std::mem::replace(&mut existing.name, name));
                existing.is_declared_reg = true;
            }
            Some(existing) => existing.aliases.push(name),
            None => {
                by_reference.insert(variable.signal_ref(), signals.len());
                references.push(variable.signal_ref());
                signals.push(Signal {
                    name,
                    aliases: Vec::new(),
                    bits,
                    is_declared_reg,
                    is_declared_net,
                    reason: "".into(),
                    is_register: false,
                });
            }
        }
    }
    Ok((signals, references))
}

/// Finds the signals that an earlier pass has declared.
fn references(hierarchy: &Hierarchy, signals: &[Signal]) -> Result<Vec<SignalRef>, WaveformError> {
    let (now_declared, references) = declared(hierarchy)?;
    if !now_declared
        .iter()
        .map(|signal| (&signal.name, signal.bits))
        .eq(signals.iter().map(|signal| (&signal.name, signal.bits)))
    {
        return Err(WaveformError::FileChanged);
    }
    Ok(references)
}

/// Hashes a value. A single bit hashes to 0 if it is 0 and to 1 if it is 1, so that rising edges
/// can be recognized.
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

/// Why the stream of changes was left before its end.
#[derive(Debug)]
enum Halt {
    /// The caller has seen as many time steps as it needs.
    Enough,
    Failed(WaveformError),
}

/// Returns whether the stream was read to its end.
fn is_whole(streamed: Result<(), StreamError<Halt>>) -> Result<bool, WaveformError> {
    match streamed {
        Ok(()) => Ok(true),
        Err(StreamError::Callback(Halt::Enough)) => Ok(false),
        Err(StreamError::Callback(Halt::Failed(error))) => Err(error),
        Err(StreamError::Wellen(error)) => Err(WaveformError::damaged(error)),
    }
}

/// Calls `step` for each time at which something changes, until `step` returns false. Each change
/// is the index of a signal and whether the signal rose from 0 to 1. Only the last value at each
/// time counts, and the first value of a signal is not a change.
pub fn steps(
    source: &WaveformSource,
    signals: &[Signal],
    stage: &'static str,
    mut step: impl FnMut(&[(usize, bool)]) -> bool,
) -> Result<(), WaveformError> {
    with_waveform(source, |mut waveform| {
        let references = references(waveform.hierarchy(), signals)?;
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
        for (signal, reference) in references.iter().enumerate() {
            signal_of[reference.index()] = Some(signal);
        }
        let mut settled = vec![None; signals.len()];
        let mut pending = Vec::<(usize, u64)>::new();
        let mut changes = Vec::new();
        let mut now = 0;
        let mut latest = vec![0; signals.len()];
        let mut end_step = |pending: &mut Vec<(usize, u64)>| {
            for &(signal, value) in pending.iter() {
                latest[signal] = value;
            }
            changes.clear();
            for (signal, _) in pending.drain(..) {
                let before = settled[signal]
                    .replace(latest[signal])
                    .filter(|&before| before != latest[signal]);
                if let Some(before) = before {
                    changes.push((signal, before == 0 && latest[signal] == 1));
                }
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
            source.check_for_stop(stage, count).map_err(Halt::Failed)?;
            if std::mem::replace(&mut now, time) != time && !end_step(&mut pending) {
                return Err(Halt::Enough);
            }
            if let Some(&Some(signal)) = signal_of.get(reference.index()) {
                pending.push((signal, fingerprint(value, is_joined[signal])));
            }
            Ok(())
        });
        if is_whole(streamed)? {
            end_step(&mut pending);
        }
        Ok(())
    })
}

/// Calls `step` for each time at which one of the `wanted` signals changes, until `step` returns
/// false. Each change is a position in `wanted` and the new bits, with the lowest first. A bit is
/// `None` if it is x or z.
pub fn values(
    source: &WaveformSource,
    signals: &[Signal],
    wanted: &[usize],
    mut step: impl FnMut(u64, &[(usize, Vec<Option<bool>>)]) -> bool,
) -> Result<(), WaveformError> {
    with_waveform(source, |mut waveform| {
        let all = references(waveform.hierarchy(), signals)?;
        let references = Vec::from_iter(wanted.iter().map(|&signal| all[signal]));
        let positions = FxHashMap::from_iter(references.iter().copied().zip(0_usize..));
        let (mut changes, mut now, mut count) = (Vec::new(), 0, 0);
        let filter = Filter::include_signals(&references);
        let streamed = waveform.stream_changes(filter, |time, reference, value| {
            count += 1;
            (source.check_for_stop("Reading the stimulus", count)).map_err(Halt::Failed)?;
            if time != now && !step(now, &std::mem::take(&mut changes)) {
                return Err(Halt::Enough);
            }
            now = time;
            if let (Some(&position), SignalValueRef::BitVec(bits)) =
                (positions.get(&reference), value)
            {
                let levels = bits.iter_lsb_to_msb().map(|bit| match bit.as_ascii() {
                    '0' | 'l' => Some(false),
                    '1' | 'h' => Some(true),
                    _ => None,
                });
                let width = signals[wanted[position]].bits as usize;
                changes.push((position, levels.take(width).collect()));
            }
            Ok(())
        });
        if is_whole(streamed)? {
            step(now, &changes);
        }
        Ok(())
    })
}
