//! The line that a long run keeps current on a terminal.

use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Duration;

use super::units::show_size;
use crate::engine::runtime::Progress;

const QUIET_PERIOD: Duration = Duration::from_secs(1);
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Clone, Copy, PartialEq, Eq)]
enum LineState {
    Hidden,
    Shown,
    /// The program's own output has an unfinished line, such as a prompt, which must stay.
    Blocked,
}

/// There is one terminal, whoever writes to it.
static STATE: Mutex<LineState> = Mutex::new(LineState::Hidden);

pub(super) fn show(progress: Progress, workers: usize) {
    if let Ok(mut state) = STATE.try_lock()
        && *state != LineState::Blocked
        && progress.elapsed >= QUIET_PERIOD
    {
        let seconds = progress.elapsed.as_secs_f64();
        let memory = show_size(progress.heap_bytes);
        let line = format!("{ERASE_LINE}{seconds:.1} s, {memory}, {} of {workers} workers busy", progress.busy_workers);
        // Progress that cannot be shown is no reason to stop.
        let _ = io::stderr().write_all(line.as_bytes());
        *state = LineState::Shown;
    }
}

/// Erases the line, unless another thread is writing and has done so.
pub(super) fn hide() {
    if let Ok(mut state) = STATE.try_lock() {
        erase(&mut state);
    }
}

fn erase(state: &mut LineState) {
    if *state == LineState::Shown {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        *state = LineState::Hidden;
    }
}

/// A stream of the running program, which writes at once and out of the progress line's way.
pub(super) struct Around<W>(pub(super) W);

impl<W: Write> Write for Around<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = STATE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        erase(&mut state);
        if let Some(&last) = bytes.last() {
            *state = if last == b'\n' { LineState::Hidden } else { LineState::Blocked };
        }
        self.0.write_all(bytes).and_then(|()| self.0.flush()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
