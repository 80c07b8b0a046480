//! A campaign as plain data: what takes the upsets, which upsets, and where the results go.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::design::DesignSetup;
use super::timing::TimedTask;
use crate::disk::{self, FileError};
use crate::firmware::{self, Options};
use crate::workloads::Workload;

pub const DEFAULT_INJECTIONS: u64 = 10_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Campaign {
    pub source: Source,
    pub extent: Extent,
    pub seed: u64,
    pub adjacent_bits: u32,
    /// The processors that get the cores' profiles, in order. With none here, each core gives its
    /// profile to the processor of the same name.
    pub hosts: Vec<String>,
    pub task: Option<TimedTask>,
}

impl Campaign {
    /// Creates a campaign of the usual size, with one upset of one bit in each run.
    pub fn new(source: Source, seed: u64) -> Self {
        Self {
            extent: Extent::usual(&source),
            source,
            seed,
            adjacent_bits: 1,
            hosts: Vec::new(),
            task: None,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Extent {
    /// All upsets of a design if that is affordable, and otherwise a sample.
    Automatic,
    Sampled {
        injections: u64,
        /// The upsets per bit and cycle. Without it, each run has one upset.
        rate: Option<f64>,
    },
    Exhaustive,
    /// A table of upsets, and the name that errors call it by.
    Listed {
        name: String,
        text: String,
    },
}

impl Extent {
    pub const SAMPLE: Self = Self::Sampled {
        injections: DEFAULT_INJECTIONS,
        rate: None,
    };

    pub fn usual(source: &Source) -> Self {
        match source {
            Source::Design(_) => Self::Automatic,
            _ => Self::SAMPLE,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Source {
    /// A built-in workload, and its number of cores.
    Workload(Workload, usize),
    Firmware(ProgramFile, Options),
    Executable(Executable),
    Design(Box<DesignSetup>),
}

impl Source {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Workload(..) => None,
            Self::Firmware(file, _) => Some(file.path()),
            Self::Executable(executable) => Some(&executable.path),
            Self::Design(setup) => Some(setup.path()),
        }
    }

    pub fn title(&self) -> String {
        if let Self::Workload(workload, cores) = self {
            return workload.title(*cores);
        }
        let name = self.path().and_then(Path::file_name);
        name.unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub enum ProgramFile {
    OnDisk(PathBuf),
    Example,
}

impl ProgramFile {
    pub fn path(&self) -> &Path {
        match self {
            Self::OnDisk(path) => path,
            Self::Example => Path::new("filter-checked.elf"),
        }
    }

    pub fn stem(&self) -> String {
        self.path()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    pub fn read(&self) -> Result<Vec<u8>, FileError> {
        match self {
            Self::OnDisk(path) => disk::read_bytes(path),
            Self::Example => Ok(firmware::EXAMPLE.to_vec()),
        }
    }
}

/// A compiled C++ or SystemC model.
#[derive(Clone, Serialize, Deserialize)]
pub struct Executable {
    pub path: PathBuf,
    pub arguments: Vec<String>,
    /// The limits of one run.
    pub max_seconds: f64,
    pub max_mib: u64,
    /// Whether each run gets a new process, and not a fork of one without faults.
    pub restarts: bool,
}

impl Executable {
    pub const DEFAULT_SECONDS: f64 = 60.0;
    pub const DEFAULT_MIB: u64 = 2048;

    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            arguments: Vec::new(),
            max_seconds: Self::DEFAULT_SECONDS,
            max_mib: Self::DEFAULT_MIB,
            restarts: false,
        }
    }
}
