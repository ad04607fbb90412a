//! Ctrl-C: asks the run to stop, and then ends the process by that signal.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::console::Console;
use super::failure::{Failure, INTERRUPTED, Status, time_limit_message};

/// How long a run may take to stop by itself. One that waits for input or for a full pipe never does.
const GRACE: Duration = Duration::from_millis(1500);

static IS_INTERRUPTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// Gives a flag that Ctrl-C sets, unless netc was started with that signal ignored, as a shell's background jobs are.
pub(super) fn on_ctrl_c(console: Console) -> Arc<AtomicBool> {
    let flag = Arc::clone(IS_INTERRUPTED.get_or_init(Arc::default));
    let raised = Arc::clone(&flag);
    // If this is refused, Ctrl-C does what it did before: nothing, or end the process with no message.
    let _ = ctrlc::try_set_handler(move || {
        raised.store(true, Ordering::Relaxed);
        exit_after(GRACE, console, Failure::new(Status::Interrupted, INTERRUPTED));
    });
    flag
}

/// Ends the process by the signal if Ctrl-C has come. A shell goes on with its loop after any ordinary exit.
pub(super) fn end_if_interrupted() {
    #[cfg(unix)]
    if IS_INTERRUPTED.get().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        // If this fails, the exit status still tells.
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
    }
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
    end_if_interrupted();
    std::process::exit(failure.status.code().into());
}
