//! Opens a waveform file, reads it with progress reports, and adds its profiles to a model.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Imported;
use crate::disk::{self, FileError};
pub use crate::formats::waveform::Corrections;
use crate::formats::waveform::{Input, SelectionError, SignalSelection, WaveformSource};
use crate::formats::waveform::{NO_CLOCK, in_standard_form};
use crate::model::{Model, Profile};
use crate::search::control::JobControl;

/// How much of a file is looked at to tell its encoding.
const START_BYTES: u64 = 1 << 20;

pub fn is_waveform(path: &Path) -> bool {
    ["vcd", "fst"].contains(&disk::extension(path).as_str())
}

pub struct Waveform {
    pub path: PathBuf,
    /// The whole file in UTF-8, or `None` if the file is streamed from disk.
    contents: Option<Arc<[u8]>>,
    pub warning: Option<String>,
}

/// The profile of each core, and any warning about the file's encoding.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Profiles {
    pub name: String,
    pub cores: Vec<(String, Profile)>,
    warning: Option<String>,
}

/// A reader that shares its position in the file, from which the progress is worked out.
struct CountingReader {
    input: Box<dyn Input>,
    position: Arc<AtomicU64>,
}

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input
            .read(buffer)
            .inspect(|&count| _ = self.position.fetch_add(count as u64, Ordering::Relaxed))
    }
}

impl Seek for CountingReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input
            .seek(to)
            .inspect(|&offset| self.position.store(offset, Ordering::Relaxed))
    }
}

/// Why the signals of a waveform file could not be selected. The message names the file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {error}", .path.display())]
pub struct SurveyError {
    path: PathBuf,
    error: SelectionError,
}

impl SurveyError {
    /// The message for a dialog that has a field for the clock in place of the flag.
    pub fn for_dialog(&self) -> String {
        match self.error {
            SelectionError::NoClock => format!("{}: {NO_CLOCK} here", self.path.display()),
            _ => self.to_string(),
        }
    }

    /// Returns whether naming a clock could fix the error.
    pub fn lacks_clock(&self) -> bool {
        self.error.lacks_clock()
    }
}

impl Waveform {
    /// An FST file or a large, standard ASCII VCD is streamed, so its size has no limit. Any other VCD is
    /// read whole and decoded.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let mut start = Vec::new();
        disk::open(path)
            .and_then(|file| file.take(START_BYTES).read_to_end(&mut start))
            .map_err(|error| FileError::Read(path.to_owned(), error))?;
        let is_fst = matches!(start[..], [0 | 254, 0, 0, ..]) || disk::extension(path) == "fst";
        let is_large_and_plain = start.len() as u64 == START_BYTES
            && start.is_ascii()
            && !start.contains(&0)
            && start.contains(&b'\n')
            && in_standard_form(&String::from_utf8_lossy(&start)).is_none();
        let path = path.to_owned();
        if is_fst || is_large_and_plain {
            return Ok(Self {
                path,
                contents: None,
                warning: None,
            });
        }
        let decoded = disk::read_text(&path)?;
        Ok(Self {
            path,
            contents: Some(
                in_standard_form(&decoded.text)
                    .unwrap_or(decoded.text)
                    .into_bytes()
                    .into(),
            ),
            warning: decoded.warning,
        })
    }

    pub fn built_in(name: &str, text: &str) -> Self {
        Self {
            path: name.into(),
            contents: Some(text.as_bytes().into()),
            warning: None,
        }
    }

    pub fn read<T>(&self, control: &JobControl, work: impl FnOnce(&WaveformSource) -> T) -> T {
        let position = Arc::<AtomicU64>::default();
        let size = std::cell::Cell::new(1);
        let open = || {
            let mut input = match &self.contents {
                Some(bytes) => Box::new(Cursor::new(bytes.clone())),
                None => disk::open(&self.path)?,
            };
            size.set(input.seek(SeekFrom::End(0))?);
            let mut counted = CountingReader {
                input,
                position: position.clone(),
            };
            counted.rewind()?;
            Ok(Box::new(BufReader::with_capacity(1 << 16, counted)) as Box<dyn Input>)
        };
        let should_continue = |stage| {
            control.report(
                stage,
                position.load(Ordering::Relaxed) as f64 / size.get().max(1) as f64,
            );
            !control.should_stop()
        };
        work(&WaveformSource {
            open: &open,
            should_continue: &should_continue,
        })
    }

    /// Guesses the clock, the cores and the registers, and then applies the user's corrections.
    pub fn survey(
        &self,
        clock: Option<&str>,
        corrections: &Corrections,
        control: &JobControl,
    ) -> Result<SignalSelection, SurveyError> {
        let selection = self.read(control, |source| {
            let mut selection = SignalSelection::of(source, clock)?;
            corrections.apply(&mut selection)?;
            Ok(selection)
        });
        selection.map_err(|error| SurveyError {
            path: self.path.clone(),
            error,
        })
    }

    pub fn profiles(
        &self,
        selection: &SignalSelection,
        control: &JobControl,
    ) -> Result<Profiles, FileError> {
        let cores = self.read(control, |source| selection.profiles(source));
        Ok(Profiles {
            name: self
                .path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            cores: cores
                .map_err(|error| FileError::Content(self.path.clone(), vec![error.to_string()]))?,
            warning: self.warning.clone(),
        })
    }
}

impl Profiles {
    pub fn added_to(self, into: &Model) -> Imported {
        let mut model = into.clone();
        let mut notes = Vec::from_iter(self.warning);
        if *into == Model::default() {
            model.name = self.name;
        }
        for (name, profile) in self.cores {
            model.attach_profile(&name, profile, &mut notes);
        }
        notes.push(
            "A waveform holds no reads, so every vulnerability is assumed to be 1".to_owned(),
        );
        Imported { model, notes }
    }
}
