//! Being the interpreter of a `#!` script.
//!
//! The system starts `./script a b` as the words of the script's first line, its path, and then `a b`. Through `env`
//! nothing else tells that from a command that was typed, so those words are what is recognised.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// Systems read no more of a `#!` line.
const LONGEST_LINE: u64 = 1024;

/// If the words start a script, gives those that run it with all the later ones as its own arguments.
pub(super) fn command_line(words: &[OsString]) -> Option<Vec<OsString>> {
    let (program, rest) = words.split_first()?;
    let (index, mut options) = rest.iter().enumerate().find_map(|(index, word)| {
        let options = interpreter_options(Path::new(program), Path::new(word))?;
        // Linux passes all the options as one word.
        let passed = rest[..index].iter().map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        passed.split_whitespace().eq(&options).then_some((index, options))
    })?;
    if options.is_empty() {
        options.push("run".to_owned());
    }
    if options.last().is_some_and(|last| last != "--") {
        options.push("--".to_owned());
    }
    let options = options.into_iter().map(OsString::from);
    Some([program.clone()].into_iter().chain(options).chain(rest[index..].iter().cloned()).collect())
}

/// What follows the program's name on the `#!` line of a file that the system could have started by this path.
fn interpreter_options(program: &Path, script: &Path) -> Option<Vec<String>> {
    if !script.as_os_str().as_encoded_bytes().contains(&b'/') || !is_executable(script) {
        return None;
    }
    let mut line = String::new();
    BufReader::new(File::open(script).ok()?.take(LONGEST_LINE)).read_line(&mut line).ok()?;
    let mut words = line.strip_prefix("#!")?.split_whitespace();
    words.find(|word| Path::new(word).file_name() == program.file_name())?;
    Some(words.map(str::to_owned).collect())
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(_: &Path) -> bool {
    false
}
