//! Holds compiling to `--mem`, and ends the command with a message where the system refuses memory.

use std::io::{self, Write};
use std::sync::Mutex;

use super::console::Console;
use super::failure::Status;
use super::units::show_size;
use crate::api::{Severity, machine_limit};
use crate::engine::runtime::exit_at_once;
use crate::memory::{self, Shortage};
use crate::stack;

/// A tiny `--mem` is meant for the run's heap, and should not stop a small program from compiling.
const LEAST_LIMIT: usize = 8 << 20;

/// `limit` is the value of `--mem`.
pub(super) fn while_compiling<T>(limit: Option<usize>, console: Console, compile: impl FnOnce() -> T) -> T {
    let limit = limit.unwrap_or_else(machine_limit).max(LEAST_LIMIT);
    // When they are needed, there is no memory to make them in.
    let over_limit = format!("reached the memory limit of {} (--mem) while compiling", show_size(limit));
    let over_limit = console.render_line(Severity::Error, &over_limit);
    let refused =
        console.render_line(Severity::Error, "the system refused more memory (see `ulimit -v` and `ulimit -d`)");
    let only_one_thread = Mutex::new(());
    let handler = move |shortage| {
        let _turn = only_one_thread.lock();
        let message = match shortage {
            Shortage::OverLimit => &over_limit,
            Shortage::Refused => &refused,
        };
        let _ = io::stderr().write_all(message.as_bytes());
        exit_at_once(Status::Limit.code().into())
    };
    memory::watch(limit, Box::new(handler), || stack::on_new_segment(compile))
}
