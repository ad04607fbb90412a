//! Ctrl-C: asks the run to stop, and ends the process if it cannot.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::console::Console;
use super::failure::{Failure, INTERRUPTED, Status, time_limit_message};

/// How long a run may take to stop by itself. One that waits for input or for a full pipe never does.
const GRACE: Duration = Duration::from_millis(1500);

/// Gives a flag that Ctrl-C sets.
pub(super) fn on_ctrl_c(console: Console) -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = Arc::clone(&flag);
    // Without a handler Ctrl-C still ends the process, only with no message.
    let _ = ctrlc::set_handler(move || {
        raised.store(true, Ordering::Relaxed);
        exit_after(GRACE, console, Failure::new(Status::Interrupted, INTERRUPTED));
    });
    flag
}

/// Ends the process soon after `timeout`, should the run be blocked where it cannot look at the clock.
pub(super) fn enforce(timeout: Duration, console: Console) {
    let failure = Failure::new(Status::Limit, time_limit_message(timeout));
    // Without this thread the run still keeps its own time.
    let _ = std::thread::Builder::new().spawn(move || exit_after(timeout.saturating_add(GRACE), console, failure));
}

fn exit_after(delay: Duration, console: Console, failure: Failure) {
    std::thread::sleep(delay);
    console.fail(&failure);
    std::process::exit(failure.status as i32);
}
