//! What the commands and a program's actions both do with files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// The system's words for an error, without its number.
pub(crate) fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(&*text, |(words, _)| words).to_owned()
}

/// Writes beside the file and then renames, so that a failure leaves the old contents whole.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe must not be replaced by a file.
        return fs::write(path, contents);
    }
    // A symbolic link stays, and its target changes.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created like any file, so that it gets the user's usual permissions.
    let mut temporary = tempfile::Builder::new().prefix(".netc-").make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.as_file_mut().write_all(contents)?;
    temporary.as_file().sync_data()?;
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Creates the file if there is none.
pub(crate) fn append(path: &Path, contents: &[u8]) -> io::Result<()> {
    File::options().append(true).create(true).open(path)?.write_all(contents)
}
