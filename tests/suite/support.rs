//! Runs the `netc` binary as a user would.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

pub const NETC: &str = env!("CARGO_BIN_EXE_netc");

const PATIENCE: Duration = Duration::from_secs(300);

/// What a finished command did.
#[derive(Debug)]
pub struct Finished {
    /// Absent if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Standard output without its last newline, of a command that must have succeeded.
    #[track_caller]
    pub fn result(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout.strip_suffix('\n').unwrap_or(&self.stdout)
    }

    /// Asserts the exit status, and that standard error holds each of the phrases.
    #[track_caller]
    pub fn says(&self, status: i32, phrases: &[&str]) -> &Finished {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in:\n{}", self.stderr);
        }
        self
    }

    /// A count from `--stats`, which leaves out some rows that would be zero.
    pub fn statistic(&self, name: &str) -> Option<u64> {
        self.stderr.lines().find_map(|row| row.trim().strip_prefix(name)?.strip_prefix(':')?.trim().parse().ok())
    }
}

impl From<Output> for Finished {
    fn from(output: Output) -> Finished {
        let text = |bytes| String::from_utf8(bytes).expect("netc writes UTF-8");
        Finished { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// `netc` with arguments, free of the environment's wishes about colour.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(NETC);
    command.args(arguments).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command
}

/// Runs a command to its end. One that hangs is killed, so that its test fails and the others go on.
pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let stdout = child.stdout.take();
    let stderr = child.stderr.take();
    let read_all = |stream: &mut dyn Read| {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).map(|_| bytes).unwrap()
    };
    let (sender, closed) = mpsc::channel();
    std::thread::scope(|scope| {
        // A command that fails early closes its input unread.
        scope.spawn(move || stdin.write_all(input).ok());
        let stdout = scope.spawn(move || read_all(&mut stdout.unwrap()));
        scope.spawn(move || sender.send(read_all(&mut stderr.unwrap())));
        let stderr = closed.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            child.kill().unwrap();
            b"killed, since it did not end".to_vec()
        });
        Output { status: child.wait().unwrap(), stdout: stdout.join().unwrap(), stderr }.into()
    })
}

/// Runs `netc` with `input` on standard input.
pub fn netc(arguments: &[&str], input: &str) -> Finished {
    finish(&mut command(arguments), input.as_bytes())
}

/// `netc run FLAGS -` on a program.
pub fn run(flags: &[&str], program: &str) -> Finished {
    netc(&[&["run"], flags, &["-"]].concat(), program)
}

/// A temporary working directory.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, contents) in files {
            std::fs::write(folder.path(name), contents).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn netc(&self, arguments: &[&str]) -> Finished {
        finish(command(arguments).current_dir(&self.0), b"")
    }

    /// Runs a shell script in which `netc` is the binary under test.
    pub fn shell(&self, script: &str) -> Finished {
        let binaries = Path::new(NETC).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap_or_default());
        let mut shell = Command::new("sh");
        finish(shell.args(["-c", script]).env("PATH", path).env_remove("CLICOLOR_FORCE").current_dir(&self.0), b"")
    }
}

/// A path from the root of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with that extension under a folder, at any depth, in order.
pub fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files.sort();
    files
}
