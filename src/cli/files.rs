//! Reading the input, and writing an output whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::failure::Failure;
use crate::files::replace;

/// The path that stands for standard input or standard output.
const STANDARD_STREAM: &str = "-";

/// Places in a file are counted in 32 bits.
const LARGEST_INPUT: u64 = 1 << 30;

/// The name that messages use for an input.
pub(super) fn input_name(path: &Path) -> String {
    if path == STANDARD_STREAM { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let read_from = |input: &mut dyn Read| {
        let mut bytes = Vec::new();
        input.take(LARGEST_INPUT + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > LARGEST_INPUT { Err(io::Error::other("it is larger than 1 GiB")) } else { Ok(bytes) }
    };
    let bytes = if path == STANDARD_STREAM {
        read_from(&mut io::stdin().lock())
    } else {
        File::open(path).and_then(|mut file| read_from(&mut file))
    };
    bytes.map_err(|error| Failure::file(format!("cannot read {}", input_name(path)), &error))
}

/// Refuses an output that is the input under any name.
pub(super) fn protect_input(input: &Path, output: Option<&Path>) -> Result<(), Failure> {
    let input = if input == STANDARD_STREAM { Path::new("/dev/stdin") } else { input };
    match output {
        Some(output) if output != STANDARD_STREAM && output.is_file() && is_same_file(input, output) => {
            Err(Failure::usage(format!("{} is the input, and -o would overwrite it", output.display())))
        }
        _ => Ok(()),
    }
}

#[cfg(unix)]
fn is_same_file(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

#[cfg(not(unix))]
fn is_same_file(first: &Path, second: &Path) -> bool {
    fs::canonicalize(first).is_ok_and(|first| Some(first) == fs::canonicalize(second).ok())
}

/// Makes a write past `ulimit -f` fail like any other. Its signal would end the process, and leave a temporary file.
pub(super) fn survive_size_limit() {
    // If this is refused, the signal does as before.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
}

/// Writes to the file, or to standard output if there is none.
pub(super) fn write(output: Option<&Path>, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    match output.filter(|&path| path != STANDARD_STREAM) {
        Some(path) => replace(path, contents.as_ref())
            .map_err(|error| Failure::file(format!("cannot write {}", path.display()), &error)),
        None => {
            let mut stdout = io::stdout().lock();
            stdout.write_all(contents.as_ref()).and_then(|()| stdout.flush()).map_err(|error| Failure::output(&error))
        }
    }
}
