//! Guesses at the clock, the registers and the cores, from the start of a waveform.

use super::{SelectionError, Signal, SignalSelection, WaveformError, WaveformSource, stream};
use crate::model::names;

/// How many changes, from the start of the waveform, the guesses are based on.
const SAMPLED_CHANGES: usize = 1_500_000;

const CORE_WORDS: [&str; 4] = ["cpu", "core", "proc", "hart"];

fn last_part(name: &str) -> String {
    name.rsplit('.').next().unwrap_or_default().to_lowercase()
}

/// A package, such as that of a test library, holds variables of the simulation and no hardware.
fn is_in_package(name: &str) -> bool {
    name.rsplit('.')
        .skip(1)
        .any(|scope| scope.ends_with("_pkg") || ["$unit", "std"].contains(&scope))
}

fn is_named_like_clock(signal: &Signal) -> bool {
    let is_clock_word = |word: &str| {
        ["clk", "clock"]
            .iter()
            .any(|clock| word.trim_end_matches(char::is_numeric).ends_with(clock))
    };
    signal.bits == 1
        && signal.names().any(|name| {
            last_part(name)
                .split(|c: char| !c.is_alphanumeric())
                .any(is_clock_word)
        })
}

fn find_clock(
    signals: &[Signal],
    likeliest: &[usize],
    wanted: &str,
) -> Result<usize, SelectionError> {
    let find = |fits: &dyn Fn(&String) -> bool| {
        signals
            .iter()
            .position(|signal| signal.bits == 1 && signal.names().any(fits))
    };
    find(&|name| name == wanted)
        .or_else(|| find(&|name| name.ends_with(&format!(".{wanted}"))))
        .ok_or_else(|| {
            let candidates = likeliest
                .iter()
                .map(|&signal| signals[signal].name.as_str());
            SelectionError::UnknownClock {
                name: wanted.to_owned(),
                suggestion: names::suggestion(wanted, candidates.clone()),
                likeliest: candidates.take(3).map(str::to_owned).collect(),
            }
        })
}

/// Calls `step` for the first time steps. Returns whether the sample covered the whole waveform.
fn sample(
    source: &WaveformSource,
    signals: &[Signal],
    mut step: impl FnMut(&[(usize, bool)]),
) -> Result<bool, WaveformError> {
    let mut seen = 0;
    stream::steps(source, signals, "Guessing the registers", |changes| {
        step(changes);
        seen += changes.len();
        seen < SAMPLED_CHANGES
    })?;
    Ok(seen < SAMPLED_CHANGES)
}

impl SignalSelection {
    /// Guesses the selection. If `clock` is given, it is the clock's whole name or the end of that
    /// name.
    pub fn of(source: &WaveformSource, clock: Option<&str>) -> Result<Self, SelectionError> {
        let (signals, scopes, unsized_count) = stream::declarations(source)?;
        let mut rises = vec![0_u64; signals.len()];
        let mut steps = 0;
        sample(source, &signals, |changes| {
            steps += 1;
            for &(signal, rose) in changes {
                rises[signal] += u64::from(rose);
            }
        })?;
        let mut clocks: Vec<usize> = (0..signals.len())
            .filter(|&signal| signals[signal].bits == 1 && rises[signal] > 0)
            .collect();
        clocks.sort_by_cached_key(|&signal| {
            (
                !is_named_like_clock(&signals[signal]),
                std::cmp::Reverse(rises[signal]),
                signals[signal].name.len(),
            )
        });
        // A signal that is not named like a clock must toggle in nearly every time step.
        let is_likely = |&first: &usize| {
            is_named_like_clock(&signals[first])
                || (rises[first] >= 4 && 5 * rises[first] >= 2 * steps)
        };
        let clock = match clock {
            Some(wanted) => find_clock(&signals, &clocks, wanted)?,
            None => clocks
                .first()
                .copied()
                .filter(is_likely)
                .ok_or(SelectionError::NoClock)?,
        };
        let mut selection = Self {
            signals,
            scopes,
            unsized_count,
            clocks,
            clock,
            cores: Vec::new(),
        };
        selection.guess_registers(source)?;
        selection.guess_cores();
        Ok(selection)
    }

    /// A register changes at most once a cycle, and only while the clock is high. In a simulation
    /// without delays, the logic that a register drives behaves in the same way. The declared type
    /// (`reg` or `wire`) therefore counts too, if at least a tenth of the signals, but not all, are
    /// declared as `reg`.
    fn guess_registers(&mut self, source: &WaveformSource) -> Result<(), WaveformError> {
        let mut on_edge = vec![0_u64; self.signals.len()];
        let mut off_edge = vec![0_u64; self.signals.len()];
        let mut last_cycle = vec![0; self.signals.len()];
        let mut cycle = 0_u64;
        let mut is_high = false;
        let sampled_everything = sample(source, &self.signals, |changes| {
            if let Some(&(_, rose)) = changes.iter().find(|change| change.0 == self.clock) {
                cycle += u64::from(rose);
                is_high = rose;
            }
            for &(signal, _) in changes.iter().filter(|_| cycle > 0) {
                let is_first = std::mem::replace(&mut last_cycle[signal], cycle) != cycle;
                if is_high && is_first {
                    on_edge[signal] += 1;
                } else {
                    off_edge[signal] += 1;
                }
            }
        })?;
        let declared_regs = self
            .signals
            .iter()
            .filter(|signal| signal.is_declared_reg)
            .count();
        let types_are_informative =
            10 * declared_regs >= self.signals.len() && declared_regs < self.signals.len();
        for (index, signal) in self.signals.iter_mut().enumerate() {
            // An asynchronous reset may change a register between edges now and then.
            let tolerated = on_edge[index].div_ceil(4);
            let verdict =
                if index == self.clock || (is_named_like_clock(signal) && off_edge[index] > 0) {
                    (false, "a clock")
                } else if signal.names().all(|name| is_in_package(name)) {
                    (false, "in a package")
                } else if off_edge[index] > tolerated {
                    (false, "changes between edges")
                } else if types_are_informative && signal.is_declared_net {
                    (false, "declared as a wire")
                } else if on_edge[index] > 0 {
                    (true, "changes at clock edges")
                } else if types_are_informative && signal.is_declared_reg {
                    (true, "quiet, but declared as a reg")
                } else if sampled_everything {
                    (false, "never changes")
                } else {
                    (true, "quiet at first")
                };
            signal.judge(verdict);
        }
        Ok(())
    }

    /// Takes as cores the outermost scopes that are named like a core. If such a scope holds
    /// several cores whose names differ only in their numbers, those inner cores are taken instead.
    fn guess_cores(&mut self) {
        let is_inside = |inner: &str, outer: &str| {
            inner
                .strip_prefix(outer)
                .is_some_and(|rest| rest.starts_with('.'))
        };
        let has_registers = |scope: &&String| {
            self.signals.iter().any(|signal| {
                signal.is_register && signal.names().any(|name| is_inside(name, scope))
            })
        };
        let named: Vec<&String> = self
            .scopes
            .iter()
            .filter(|scope| {
                CORE_WORDS
                    .iter()
                    .any(|word| last_part(scope).contains(word))
            })
            .filter(has_registers)
            .collect();
        let outermost = |scopes: &[&String], within: Option<&str>| -> Vec<String> {
            let inside: Vec<&String> = scopes
                .iter()
                .copied()
                .filter(|scope| within.is_none_or(|outer| is_inside(scope, outer)))
                .collect();
            inside
                .iter()
                .filter(|scope| !inside.iter().any(|other| is_inside(scope, other)))
                .map(|scope| scope.to_string())
                .collect()
        };
        let stem = |scope: &String| last_part(scope).replace(char::is_numeric, "");
        let split_cluster = |scope: String| {
            Some(outermost(&named, Some(&scope)))
                .filter(|inner| {
                    inner.len() > 1
                        && inner
                            .iter()
                            .all(|other_scope| stem(other_scope) == stem(&inner[0]))
                })
                .unwrap_or(vec![scope])
        };
        let mut cores: Vec<String> = outermost(&named, None)
            .into_iter()
            .flat_map(split_cluster)
            .collect();
        let registers = || self.signals.iter().filter(|signal| signal.is_register);
        let in_cores = registers().filter(|signal| {
            signal
                .names()
                .any(|name| cores.iter().any(|core| is_inside(name, core)))
        });
        // Scopes that hold at most a third of the registers are more likely to be parts of a core
        // than whole cores, so the top-level scopes are taken instead.
        if 3 * in_cores.count() <= registers().count() {
            cores = self
                .scopes
                .iter()
                .filter(|scope| !scope.contains('.'))
                .filter(has_registers)
                .cloned()
                .collect();
        }
        if cores.is_empty() {
            // The empty scope holds every signal.
            cores.push(String::new());
        }
        for scope in &cores {
            self.add_core(scope);
        }
    }
}
