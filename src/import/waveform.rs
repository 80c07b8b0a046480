//! A waveform on disk, the user's corrections to what is guessed about it, and adding its profiles to a model.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Imported;
use crate::disk::{self, FileError};
use crate::formats::waveform::{Input, Source, Survey, matches};
use crate::model::{Model, Profile, names};

/// How much of a file is looked at to tell its encoding.
const START_BYTES: u64 = 1 << 20;

pub fn is_waveform(path: &Path) -> bool {
    ["vcd", "fst"].contains(&disk::extension(path).as_str())
}

#[derive(Clone)]
pub struct Waveform {
    pub path: PathBuf,
    source: Arc<Source>,
    warning: Option<String>,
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
            let own = path.clone();
            let source = move || disk::open(&own);
            return Ok(Self { path, source: Arc::new(source), warning: None });
        }
        let decoded = disk::read_text(&path)?;
        let bytes: Arc<[u8]> = decoded.text.into_bytes().into();
        let source = move || Ok(Box::new(Cursor::new(bytes.clone())) as Box<dyn Input>);
        Ok(Self { path, source: Arc::new(source), warning: decoded.warning })
    }

    fn error(&self, cause: String) -> FileError {
        FileError::Content(self.path.clone(), vec![cause])
    }

    pub fn survey(&self, clock: Option<&str>, corrections: &Corrections) -> Result<Survey, FileError> {
        let mut survey = Survey::of(&*self.source, clock).map_err(|cause| self.error(cause))?;
        corrections.apply(&mut survey).map_err(|cause| self.error(cause))?;
        Ok(survey)
    }

    pub fn profiles(&self, survey: &Survey) -> Result<Vec<(String, Profile)>, FileError> {
        survey.profiles(&*self.source).map_err(|cause| self.error(cause))
    }

    pub fn added_to(&self, into: &Model, profiles: Vec<(String, Profile)>) -> Imported {
        let (mut model, mut notes) = (into.clone(), Vec::from_iter(self.warning.clone()));
        model.forget_records();
        if *into == Model::default() {
            model.name = self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        profiles.into_iter().for_each(|(name, profile)| model.attach_profile(&name, profile, &mut notes));
        notes.push("A waveform holds no reads, so every vulnerability is assumed to be 1".to_owned());
        Imported { model, notes }
    }
}

impl Corrections<'_> {
    fn apply(&self, survey: &mut Survey) -> Result<(), String> {
        if !self.cores.is_empty() {
            survey.cores.clear();
        }
        for core in self.cores {
            let (scope, name) = core
                .split_once('=')
                .map_or((core.as_str(), None), |(scope, name)| (scope, Some(name.trim())));
            let ends_so = |known: &&String| known.ends_with(&format!(".{scope}"));
            let found: Vec<&String> = survey
                .scopes
                .iter()
                .find(|known| *known == scope)
                .map_or_else(|| survey.scopes.iter().filter(ends_so).collect(), |known| vec![known]);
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
                    return Err(format!("\"{scope}\" could be {first} or {second}; write the whole scope"));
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
                .for_each(|signal| (signal.is_register, signal.reason) = (false, "not chosen"));
        }
        for (patterns, verdict) in [(self.registers, (true, "chosen")), (self.excluded, (false, "excluded"))]
        {
            for pattern in patterns {
                let as_end = format!("*.{pattern}");
                let fitting = survey.signals.iter_mut().filter(|signal| {
                    signal.names().any(|name| matches(pattern, name) || matches(&as_end, name))
                });
                if fitting.fold(0, |count, signal| {
                    (signal.is_register, signal.reason) = verdict;
                    count + 1
                }) == 0
                {
                    return Err(format!("no signal fits \"{pattern}\"; --dry-run lists them"));
                }
            }
        }
        Ok(())
    }
}
