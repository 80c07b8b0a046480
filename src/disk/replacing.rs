//! Replaces a file in one step, through a temporary file in its folder.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::FileError;

const TEMPORARY_PREFIX: &str = ".steadycore-";
const RANDOM_CHARS: usize = 6;
/// A temporary file that nobody has written to for this long was left by a program that was killed.
const STALE_AFTER: Duration = Duration::from_secs(600);

/// What writing to a path would change.
enum Target {
    /// A pipe or a device is written to, not replaced.
    Stream,
    File {
        path: PathBuf,
        permissions: Option<fs::Permissions>,
        temporary: NamedTempFile,
    },
}

fn target(path: &Path) -> io::Result<Target> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(Target::Stream),
        Some(old) if old.permissions().readonly() => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    // Writing to the target of a symbolic link keeps the link in place.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    clear_stale(folder);
    // The file is created in the ordinary way, so that it gets the usual permissions.
    let temporary = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .rand_bytes(RANDOM_CHARS)
        .make_in(folder, |path| fs::File::create_new(path))?;
    Ok(Target::File {
        path,
        permissions: old.map(|old| old.permissions()),
        temporary,
    })
}

fn clear_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random_part = name
            .to_str()
            .and_then(|name| name.strip_prefix(TEMPORARY_PREFIX));
        let is_ours = random_part.is_some_and(|part| {
            part.len() == RANDOM_CHARS && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
        });
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if is_ours && age().is_some_and(|age| age > STALE_AFTER) {
            // A file that cannot be removed does no harm to this write.
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Target::File {
        path,
        permissions,
        mut temporary,
    } = target(path)?
    else {
        return fs::write(path, bytes);
    };
    temporary.write_all(bytes)?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.as_file().sync_all()?;
    temporary
        .persist(path)
        .map(drop)
        .map_err(|error| error.error)
}

/// Fails if the file could not be written, so that long work need not be done to find that out.
pub fn check_writable(path: &Path) -> Result<(), FileError> {
    target(path)
        .map(drop)
        .map_err(|error| FileError::Write(path.to_owned(), error))
}

/// Copies the file to one whose name ends in `.bak`, and returns that.
pub fn back_up(path: &Path) -> Result<PathBuf, FileError> {
    let backup = path.with_added_extension("bak");
    super::write(
        &backup,
        &fs::read(path).map_err(|error| FileError::Read(path.to_owned(), error))?,
    )?;
    Ok(backup)
}
