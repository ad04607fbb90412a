//! Reads the files that a program imports.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use hashbrown::HashSet;

use super::syntax;
use crate::diagnostics::Source;
use crate::files::describe;

/// Places are counted in 32 bits.
const LARGEST_PROGRAM: usize = 1 << 30;

/// Gives the text of an imported path, which is joined to its importer's folder and has no needless `.` or `..`.
pub(crate) type Resolver = dyn Fn(&Path) -> io::Result<String> + Send + Sync;

/// `path` is where the source came from.
pub(crate) fn with_imports(source: Source, path: &Path) -> Source {
    append_imports(source, path, |path| fs::canonicalize(path), |path, _, room| read(path, room))
}

pub(crate) fn with_resolved_imports(source: Source, path: &Path, resolver: &Resolver) -> Source {
    let read = |_: &Path, identity: &Path, room| at_most(resolver(identity)?.into_bytes(), room);
    append_imports(source, path, |path| Ok(simplified(path)), read)
}

/// Appends each file once. What cannot be read is an error when it is parsed.
fn append_imports(
    mut source: Source,
    path: &Path,
    identify: impl Fn(&Path) -> io::Result<PathBuf>,
    read: impl Fn(&Path, &Path, usize) -> io::Result<Vec<u8>>,
) -> Source {
    let mut seen: HashSet<PathBuf> = identify(path).into_iter().collect();
    let mut unsearched = VecDeque::from([(source.file_around(0), path.to_owned())]);
    while let Some((file, importer)) = unsearched.pop_front() {
        for import in syntax::imports(&source, file) {
            let path = importer.parent().unwrap_or(Path::new("")).join(&import.path);
            let outcome = identify(&path).and_then(|identity| {
                if !seen.contains(&identity) {
                    let bytes = read(&path, &identity, LARGEST_PROGRAM.saturating_sub(source.text().len()))?;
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

fn simplified(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        if part == Component::ParentDir && simple.file_name().is_some() {
            simple.pop();
        } else {
            simple.push(part);
        }
    }
    simple
}

fn read(path: &Path, most_bytes: usize) -> io::Result<Vec<u8>> {
    // A pipe or a device might never end.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(most_bytes as u64 + 1).read_to_end(&mut bytes)?;
    at_most(bytes, most_bytes)
}

fn at_most(bytes: Vec<u8>, most_bytes: usize) -> io::Result<Vec<u8>> {
    if bytes.len() > most_bytes { Err(io::Error::other("the program would be larger than 1 GiB")) } else { Ok(bytes) }
}
