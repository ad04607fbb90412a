//! Reads the files that a program imports.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use super::syntax;
use crate::diagnostics::Source;
use crate::files::describe;

/// Places are counted in 32 bits.
const LARGEST_PROGRAM: usize = 1 << 30;

/// Appends each file once. `path` is where the source came from. What cannot be read is an error when it is parsed.
pub(crate) fn with_imports(mut source: Source, path: &Path) -> Source {
    let mut seen: HashSet<PathBuf> = fs::canonicalize(path).into_iter().collect();
    let mut unsearched = VecDeque::from([(source.file_around(0), path.to_owned())]);
    while let Some((file, importer)) = unsearched.pop_front() {
        for import in syntax::imports(&source, file) {
            let path = importer.parent().unwrap_or(Path::new("")).join(&import.path);
            let outcome = fs::canonicalize(&path).and_then(|identity| {
                if !seen.contains(&identity) {
                    let bytes = read(&path, LARGEST_PROGRAM.saturating_sub(source.text().len()))?;
                    seen.insert(identity);
                    unsearched.push_back((source.append(Source::decode(path.display().to_string(), &bytes)), path));
                }
                Ok(())
            });
            source.note_import(import.span, outcome.err().map(|error| describe(&error)));
        }
    }
    source
}

fn read(path: &Path, most_bytes: usize) -> io::Result<Vec<u8>> {
    // A pipe or a device might never end.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(most_bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most_bytes { Err(io::Error::other("the program would be larger than 1 GiB")) } else { Ok(bytes) }
}
