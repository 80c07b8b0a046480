//! A waveform on disk, the user's corrections to what is guessed about it, and adding its profiles to a model.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Imported;
use crate::disk::{self, FileError};
use crate::formats::waveform::{Input, SelectionError, SignalSelection, WaveformSource, matches};
use crate::model::{Model, Profile, names};
use crate::search::control::JobControl;

/// How much of a file is looked at to tell its encoding.
const START_BYTES: u64 = 1 << 20;

pub fn is_waveform(path: &Path) -> bool {
    ["vcd", "fst"].contains(&disk::extension(path).as_str())
}

pub struct Waveform {
    path: PathBuf,
    /// A file that is not streamed, in UTF-8.
    held: Option<Arc<[u8]>>,
    warning: Option<String>,
}

/// Each core's profile, and what to tell the user.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Profiles {
    pub name: String,
    pub cores: Vec<(String, Profile)>,
    warning: Option<String>,
}

/// Counts what is read, for the progress.
struct CountingReader(Box<dyn Input>, Arc<AtomicU64>);

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

impl Seek for CountingReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0
            .seek(to)
            .inspect(|&place| self.1.store(place, Ordering::Relaxed))
    }
}

/// Patterns fit a signal's whole name or its end, with `*` for anything.
#[derive(Default)]
pub struct Corrections<'a> {
    /// Each is `SCOPE` or `SCOPE=PROCESSOR`.
    pub cores: &'a [String],
    pub registers: &'a [String],
    pub excluded: &'a [String],
}

impl Waveform {
    /// FST and plain VCD are streamed, at any size. A VCD in another encoding is read whole.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let mut start = Vec::new();
        disk::open(path)
            .and_then(|file| file.take(START_BYTES).read_to_end(&mut start))
            .map_err(|error| FileError::Read(path.to_owned(), error))?;
        let is_fst = matches!(start[..], [0 | 254, 0, 0, ..]) || disk::extension(path) == "fst";
        let is_large_and_plain = start.len() as u64 == START_BYTES
            && start.is_ascii()
            && !start.contains(&0)
            && start.contains(&b'\n');
        let path = path.to_owned();
        if is_fst || is_large_and_plain {
            return Ok(Self {
                path,
                held: None,
                warning: None,
            });
        }
        let decoded = disk::read_text(&path)?;
        Ok(Self {
            path,
            held: Some(decoded.text.into_bytes().into()),
            warning: decoded.warning,
        })
    }

    fn read<T>(&self, control: &JobControl, work: impl FnOnce(&WaveformSource) -> T) -> T {
        let (place, size) = (Arc::<AtomicU64>::default(), std::cell::Cell::new(1));
        let open = || {
            let mut input = match &self.held {
                Some(bytes) => Box::new(Cursor::new(bytes.clone())),
                None => disk::open(&self.path)?,
            };
            size.set(input.seek(SeekFrom::End(0))?);
            let mut counted = CountingReader(input, place.clone());
            counted.rewind()?;
            Ok(Box::new(BufReader::with_capacity(1 << 16, counted)) as Box<dyn Input>)
        };
        let should_continue = |stage| {
            control.report(
                stage,
                place.load(Ordering::Relaxed) as f64 / size.get().max(1) as f64,
            );
            !control.should_stop()
        };
        work(&WaveformSource {
            open: &open,
            should_continue: &should_continue,
        })
    }

    /// The refusal names the file.
    pub fn survey(
        &self,
        clock: Option<&str>,
        corrections: &Corrections,
        control: &JobControl,
    ) -> Result<SignalSelection, SelectionError> {
        let survey = self.read(control, |source| {
            let mut survey = SignalSelection::of(source, clock)?;
            corrections.apply(&mut survey)?;
            Ok(survey)
        });
        survey.map_err(|own: SelectionError| SelectionError {
            cause: format!("{}: {}", self.path.display(), own.cause),
            ..own
        })
    }

    pub fn profiles(
        &self,
        survey: &SignalSelection,
        control: &JobControl,
    ) -> Result<Profiles, FileError> {
        let cores = self.read(control, |source| survey.profiles(source));
        Ok(Profiles {
            name: self
                .path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            cores: cores.map_err(|cause| FileError::Content(self.path.clone(), vec![cause]))?,
            warning: self.warning.clone(),
        })
    }
}

impl Profiles {
    pub fn added_to(self, into: &Model) -> Imported {
        let (mut model, mut notes) = (into.clone(), Vec::from_iter(self.warning));
        model.clear_records();
        if *into == Model::default() {
            model.name = self.name;
        }
        self.cores
            .into_iter()
            .for_each(|(name, profile)| model.attach_profile(&name, profile, &mut notes));
        notes.push(
            "A waveform holds no reads, so every vulnerability is assumed to be 1".to_owned(),
        );
        Imported { model, notes }
    }
}

impl Corrections<'_> {
    fn apply(&self, survey: &mut SignalSelection) -> Result<(), String> {
        if !self.cores.is_empty() {
            survey.cores.clear();
        }
        for core in self.cores {
            let (scope, name) = core
                .split_once('=')
                .map_or((core.as_str(), None), |(scope, name)| {
                    (scope, Some(name.trim()))
                });
            let ends_so = |known: &&String| known.ends_with(&format!(".{scope}"));
            let found: Vec<&String> = survey
                .scopes
                .iter()
                .find(|known| *known == scope)
                .map_or_else(
                    || survey.scopes.iter().filter(ends_so).collect(),
                    |known| vec![known],
                );
            let scope = match found[..] {
                [one] => one.clone(),
                [] => {
                    let remedy = names::suggestion(scope, survey.scopes.iter().map(String::as_str));
                    return Err(format!(
                        "there is no scope \"{scope}\"; {}",
                        remedy.unwrap_or("--dry-run lists the signals".to_owned())
                    ));
                }
                [first, second, ..] => {
                    return Err(format!(
                        "\"{scope}\" could be {first} or {second}; write the whole scope"
                    ));
                }
            };
            survey.add_core(&scope);
            survey
                .cores
                .last_mut()
                .zip(name)
                .into_iter()
                .for_each(|(added, name)| name.clone_into(&mut added.1));
        }
        if let Some(refusal) = survey.refusal() {
            return Err(refusal);
        }
        if !self.registers.is_empty() {
            survey
                .signals
                .iter_mut()
                .for_each(|signal| signal.judge((false, "not chosen")));
        }
        for (patterns, verdict) in [
            (self.registers, (true, "chosen")),
            (self.excluded, (false, "excluded")),
        ] {
            for pattern in patterns {
                let as_end = format!("*.{pattern}");
                let fitting = survey.signals.iter_mut().filter(|signal| {
                    signal
                        .names()
                        .any(|name| matches(pattern, name) || matches(&as_end, name))
                });
                if fitting.fold(0, |count, signal| {
                    signal.judge(verdict);
                    count + 1
                }) == 0
                {
                    return Err(format!(
                        "no signal fits \"{pattern}\"; --dry-run lists them"
                    ));
                }
            }
        }
        Ok(())
    }
}
