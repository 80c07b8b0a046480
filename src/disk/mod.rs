//! Reading and writing files, for the command line and the workbench.

#[cfg(not(target_arch = "wasm32"))]
mod replacing;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::formats::ReadError;
use crate::formats::model_file::ModelFile;
use crate::formats::text::{self, Decoded};
use crate::formats::waveform::Input;

#[cfg(not(target_arch = "wasm32"))]
use replacing::replace;
#[cfg(not(target_arch = "wasm32"))]
pub use replacing::{back_up, check_writable};

const MAX_BYTES: u64 = 256 << 20;
#[cfg(not(target_arch = "wasm32"))]
const READ_BUFFER_BYTES: usize = 1 << 16;

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("{}: cannot read it: {}", .0.display(), advice(.1))]
    Read(PathBuf, io::Error),
    #[error("{}: cannot write it: {}", .0.display(), advice(.1))]
    Write(PathBuf, io::Error),
    #[error("{}: {}", .0.display(), .1)]
    Syntax(PathBuf, ReadError),
    #[error("{}", one_error_per_line(.0, .1))]
    Content(PathBuf, Vec<String>),
}

fn one_error_per_line(path: &Path, errors: &[String]) -> String {
    let lines: Vec<String> = errors
        .iter()
        .map(|error| format!("{}: {error}", path.display()))
        .collect();
    lines.join("\n")
}

fn advice(error: &io::Error) -> String {
    let advice = match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder; check the path",
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            "it is read-only or not permitted; choose another place or change its permissions"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            "the disk is full; free some space or choose another place"
        }
        io::ErrorKind::IsADirectory => "it is a folder; name a file",
        _ => return error.to_string(),
    };
    advice.to_owned()
}

#[cfg(not(target_arch = "wasm32"))]
pub fn open(path: &Path) -> io::Result<Box<dyn Input>> {
    Ok(Box::new(io::BufReader::with_capacity(
        READ_BUFFER_BYTES,
        fs::File::open(path)?,
    )))
}

/// In a browser, files are uploads and downloads.
#[cfg(target_arch = "wasm32")]
pub fn open(path: &Path) -> io::Result<Box<dyn Input>> {
    Ok(Box::new(io::Cursor::new(
        crate::browser::uploaded(&path.to_string_lossy()).ok_or(io::ErrorKind::NotFound)?,
    )))
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let read = open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| FileError::Read(path.to_owned(), error))? as u64 > MAX_BYTES {
        let cause = format!(
            "it is larger than the limit of {} MiB; check that it is the right file",
            MAX_BYTES >> 20
        );
        return Err(FileError::Content(path.to_owned(), vec![cause]));
    }
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<Decoded, FileError> {
    text::decode(&read_bytes(path)?).map_err(|error| FileError::Syntax(path.to_owned(), error))
}

pub fn read_model(path: &Path) -> Result<(ModelFile, Decoded), FileError> {
    let decoded = read_text(path)?;
    Ok((
        ModelFile::read(&decoded.text)
            .map_err(|error| FileError::Syntax(path.to_owned(), error))?,
        decoded,
    ))
}

/// Replaces the file in one step, so that the old file is still whole after any failure.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    replace(path, bytes).map_err(|error| FileError::Write(path.to_owned(), error))
}

#[cfg(target_arch = "wasm32")]
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    crate::browser::download(&path.to_string_lossy(), bytes);
    Ok(())
}

/// Fails if writing `output` would replace `source`.
pub fn protect(source: &Path, output: &Path) -> Result<(), FileError> {
    let [source_target, output_target] = [source, output].map(|path| fs::canonicalize(path).ok());
    if source_target.is_some_and(|source| source.is_file() && Some(source) == output_target) {
        let cause =
            "the output would replace this input, which is of another kind; name another file";
        return Err(FileError::Content(
            source.to_owned(),
            vec![cause.to_owned()],
        ));
    }
    Ok(())
}

/// Returns the file's extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}
