//! Guesses at the clock, the registers and the cores, from the start of a waveform.

use super::{SelectionError, Signal, SignalSelection, WaveformSource, stream};
use crate::model::names;

/// The changes that the guesses are made from.
const SAMPLE: usize = 1_500_000;
const NO_CLOCK: &str = "no clock was found: no signal named like one rises, and none toggles throughout; dump the clock too, or name it with --clock";
const CORE_WORDS: [&str; 4] = ["cpu", "core", "proc", "hart"];

/// Whether `name` fits a pattern in which `*` stands for anything.
pub fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let Some(mut rest) = name.strip_prefix(parts.next().unwrap_or_default()) else {
        return false;
    };
    let Some(last) = parts.next_back() else {
        return rest.is_empty();
    };
    parts.all(|part| {
        rest.split_once(part)
            .map(|(_, after)| rest = after)
            .is_some()
    }) && rest.ends_with(last)
}

fn last_part(name: &str) -> String {
    name.rsplit('.').next().unwrap_or_default().to_lowercase()
}

fn is_named_clock(signal: &Signal) -> bool {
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

fn named_clock(signals: &[Signal], likeliest: &[usize], wanted: &str) -> Result<usize, String> {
    let find = |fits: &dyn Fn(&String) -> bool| {
        signals
            .iter()
            .position(|signal| signal.bits == 1 && signal.names().any(fits))
    };
    find(&|name| name == wanted)
        .or_else(|| find(&|name| name.ends_with(&format!(".{wanted}"))))
        .ok_or_else(|| {
            let known = likeliest
                .iter()
                .map(|&signal| signals[signal].name.as_str());
            let listed = known.clone().take(3).collect::<Vec<_>>().join(", ");
            let remedy =
                names::suggestion(wanted, known).unwrap_or(format!("the likeliest are {listed}"));
            format!("there is no clock \"{wanted}\" of one bit; {remedy}")
        })
}

/// Calls `step` for the first time steps. Returns whether that was all of them.
fn sample(
    source: &WaveformSource,
    signals: &[Signal],
    mut step: impl FnMut(&[(usize, bool)]),
) -> Result<bool, String> {
    let mut seen = 0;
    stream::steps(source, signals, "Guessing the registers", |changes| {
        step(changes);
        seen += changes.len();
        seen < SAMPLE
    })?;
    Ok(seen < SAMPLE)
}

impl SignalSelection {
    /// `clock` may be a signal's whole name or its end.
    pub fn of(source: &WaveformSource, clock: Option<&str>) -> Result<Self, SelectionError> {
        let (signals, scopes) = stream::declarations(source)?;
        let (mut rises, mut steps) = (vec![0_u64; signals.len()], 0);
        sample(source, &signals, |changes| {
            steps += 1;
            changes
                .iter()
                .for_each(|&(signal, rose)| rises[signal] += u64::from(rose));
        })?;
        let mut clocks: Vec<usize> = (0..signals.len())
            .filter(|&signal| signals[signal].bits == 1 && rises[signal] > 0)
            .collect();
        clocks.sort_by_cached_key(|&signal| {
            (
                !is_named_clock(&signals[signal]),
                std::cmp::Reverse(rises[signal]),
                signals[signal].name.len(),
            )
        });
        // With no telling name, it must at least toggle at nearly every time.
        let is_likely = |&first: &usize| {
            is_named_clock(&signals[first]) || (rises[first] >= 4 && 5 * rises[first] >= 2 * steps)
        };
        let clock = match clock {
            Some(wanted) => named_clock(&signals, &clocks, wanted),
            None => clocks
                .first()
                .copied()
                .filter(is_likely)
                .ok_or(NO_CLOCK.to_owned()),
        };
        let clock = clock.map_err(|cause| SelectionError {
            cause,
            lacks_clock: true,
        })?;
        let mut survey = Self {
            signals,
            scopes,
            clocks,
            clock,
            cores: Vec::new(),
        };
        survey.guess_registers(source)?;
        survey.guess_cores();
        Ok(survey)
    }

    /// A register changes at most once a cycle, and while the clock is high. In a simulation with no delays so does
    /// the logic behind it, so the declared type decides too, where the file has a fair share of both types.
    fn guess_registers(&mut self, source: &WaveformSource) -> Result<(), String> {
        let (mut timely, mut untimely, mut last) = (
            vec![0_u64; self.signals.len()],
            vec![0_u64; self.signals.len()],
            vec![0; self.signals.len()],
        );
        let (mut cycle, mut is_high) = (0_u64, false);
        let is_whole = sample(source, &self.signals, |changes| {
            if let Some(&(_, rose)) = changes.iter().find(|change| change.0 == self.clock) {
                (cycle, is_high) = (cycle + u64::from(rose), rose);
            }
            for &(signal, _) in changes.iter().filter(|_| cycle > 0) {
                let is_first = std::mem::replace(&mut last[signal], cycle) != cycle;
                *if is_high && is_first {
                    &mut timely[signal]
                } else {
                    &mut untimely[signal]
                } += 1;
            }
        })?;
        let regs = self
            .signals
            .iter()
            .filter(|signal| signal.is_declared_reg)
            .count();
        let types_tell = 10 * regs >= self.signals.len() && regs < self.signals.len();
        for (index, signal) in self.signals.iter_mut().enumerate() {
            signal.judge(match () {
                () if index == self.clock || (is_named_clock(signal) && untimely[index] > 0) => {
                    (false, "a clock")
                }
                // An asynchronous reset may change a register out of turn now and then.
                () if untimely[index] > timely[index].div_ceil(4) => {
                    (false, "changes between edges")
                }
                () if types_tell && !signal.is_declared_reg => (false, "declared as a wire"),
                () if timely[index] > 0 => (true, "changes at clock edges"),
                () if types_tell => (true, "quiet, but declared as a reg"),
                () if is_whole => (false, "never changes"),
                () => (true, "quiet at first"),
            });
        }
        Ok(())
    }

    /// The outermost scopes that are named like a core and hold no two others, or else the outermost of all.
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
        let or_its_twins = |scope: String| {
            Some(outermost(&named, Some(&scope)))
                .filter(|inner| {
                    inner.len() > 1 && inner.iter().all(|one| stem(one) == stem(&inner[0]))
                })
                .unwrap_or(vec![scope])
        };
        let mut cores: Vec<String> = outermost(&named, None)
            .into_iter()
            .flat_map(or_its_twins)
            .collect();
        let registers = || self.signals.iter().filter(|signal| signal.is_register);
        let held = registers().filter(|signal| {
            signal
                .names()
                .any(|name| cores.iter().any(|core| is_inside(name, core)))
        });
        // Scopes that hold so little are more likely parts of a core that are named after it.
        if 3 * held.count() <= registers().count() {
            cores = self
                .scopes
                .iter()
                .filter(|scope| !scope.contains('.'))
                .filter(has_registers)
                .cloned()
                .collect();
        }
        cores.extend(cores.is_empty().then(String::new));
        cores.iter().for_each(|scope| self.add_core(scope));
    }
}
