//! Writes a file so that a reader sees either the old contents or all of the new.

use super::pack::Packing;
use crate::support::error::{Error, ErrorKind, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Names standard output on every system, whether or not it has such a file.
const STANDARD_OUTPUT: &str = "/dev/stdout";
/// These name a stream that is already open. If it leads to a file, replacing that would lose the rest.
const OPEN_STREAMS: [&str; 3] = ["/dev/stderr", "/dev/fd", "/proc/self/fd"];

enum Destination {
    StandardOutput,
    /// A pipe, a device or an open stream, which cannot be replaced, only written to.
    Stream,
    /// A new file, and the one whose place it is to take.
    Replacement(NamedTempFile, PathBuf),
}

pub(super) fn write(path: &Path, contents: impl Fn(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, &contents).map_err(|error| unwritable(path, &error))
}

/// Fails where [`write`] would before its first byte. Gives the file that would be made or replaced.
pub(super) fn check(path: &Path) -> Result<Option<PathBuf>> {
    match Packing::of(path).and_then(|_| Destination::of(path)).map_err(|error| unwritable(path, &error))? {
        Destination::Replacement(_, target) => Ok(Some(target)),
        _ => Ok(None),
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("{}: cannot be written: {error}", path.display()))
}

fn replace(path: &Path, contents: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let packing = Packing::of(path)?;
    match Destination::of(path)? {
        Destination::StandardOutput => match packing.write(&mut io::stdout().lock(), contents) {
            // A reader such as `head` has had all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome,
        },
        Destination::Stream => packing.write(&mut File::options().append(true).open(path)?, contents),
        Destination::Replacement(mut temporary, target) => {
            packing.write(temporary.as_file_mut(), contents)?;
            temporary.as_file().sync_all()?;
            temporary.persist(target).map(drop).map_err(|failure| failure.error)
        }
    }
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        if path == Path::new(STANDARD_OUTPUT) {
            return Ok(Self::StandardOutput);
        }
        let is_open = OPEN_STREAMS.iter().any(|stream| path.starts_with(stream));
        let existing = match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(metadata) if is_open || !metadata.is_file() => return Ok(Self::Stream),
            Err(error) if is_open || error.kind() != io::ErrorKind::NotFound => return Err(error),
            metadata => metadata.ok(),
        };
        // Follow a link, so that it goes on pointing at the file.
        let target = if existing.is_some() { fs::canonicalize(path)? } else { new_file(path)? };
        let folder = target.parent().unwrap_or(Path::new("."));
        let temporary =
            tempfile::Builder::new().prefix(".qnipm").make_in(folder, |path| File::create_new(path))?;
        if let Some(metadata) = existing {
            temporary.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(Self::Replacement(temporary, target))
    }
}

/// The canonical path of a file that is not there yet.
fn new_file(path: &Path) -> io::Result<PathBuf> {
    let (whole, spelled) = (std::path::absolute(path)?, path.as_os_str().as_encoded_bytes());
    match (whole.parent(), whole.file_name()) {
        (Some(folder), Some(name)) if spelled.ends_with(name.as_encoded_bytes()) => {
            Ok(fs::canonicalize(folder)?.join(name))
        }
        _ => Err(io::Error::other("it does not end in a file's name")),
    }
}
