//! The `netc` command. This is the only part of the crate that prints or exits.

mod arguments;
mod bench;
mod compile;
mod console;
mod failure;
mod files;
mod input;
mod interrupt;
mod optimizations;
mod pictures;
mod profile;
mod progress;
mod run;
mod script;
mod shortage;
mod statistics;
mod steps;
mod units;
mod warnings;

use std::process::ExitCode;

use clap::CommandFactory;

pub use crate::engine::runtime::Allocator;
use arguments::{Arguments, Command};
use console::Console;
use failure::Failure;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    crate::engine::runtime::spare_address_space();
    files::survive_size_limit();
    let Arguments { command, color, message_format } = Arguments::from_process();
    let console = Console::new(color, message_format);
    let status = match dispatch(command, console) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console.fail(&failure);
            ExitCode::from(failure.status.code())
        }
    };
    interrupt::end_if_interrupted();
    status
}

fn dispatch(command: Command, console: Console) -> Result<(), Failure> {
    match command {
        Command::Run(run) => run.execute(console),
        Command::RunC(run) => run.with_c_floats().execute(console),
        Command::Compile(compile) => compile.execute(console),
        Command::Check(check) => check.execute(console),
        Command::Desugar(desugar) => desugar.execute(console),
        Command::Explain(explain) => explain.execute(console),
        Command::Graph(graph) => graph.execute(console),
        Command::Trace(trace) => trace.execute(console),
        Command::Bench(bench) => bench.execute(console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "netc", &mut script);
            files::write(None, script)
        }
    }
}
