//! `netc bench`: how a program speeds up with threads, and how far it could.

mod parallelism;
mod sweep;

use std::io;
use std::path::PathBuf;
use std::sync::Once;
use std::time::Instant;

use clap::{Args, value_parser};

use super::console::{Console, MessageFormat, is_capable_terminal};
use super::failure::Failure;
use super::input::InputFlags;
use super::run::{INEXACT, RunFlags};
use super::{files, pictures, progress};
use crate::api::{Execution, Program, Severity};
use crate::engine::World;
use crate::engine::runtime::{MOST_WORKERS, Settings, Statistics};
use crate::net::Passes;
use parallelism::Parallelism;
use sweep::{Plan, Sweep};

#[derive(Args)]
pub(super) struct Bench {
    /// Source, a .net or an HVM2 book, or - for standard input
    file: PathBuf,

    /// Terms that main is applied to
    #[arg(value_name = "ARGUMENT")]
    arguments: Vec<String>,

    /// The thread counts to measure, besides 1 [default: the powers of two, up to the number of cores]
    #[arg(short = 't', long, value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = value_parser!(u16).range(1..=MOST_WORKERS as i64))]
    threads: Vec<u16>,

    /// Runs at each thread count that are not measured
    #[arg(long, value_name = "N", default_value_t = 1)]
    warmup: u32,

    /// Measured runs at each thread count
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    repeats: u32,

    /// Do not time the program: count its work and span, which bound its speed-up on any machine
    #[arg(long, conflicts_with_all = ["threads", "warmup", "repeats", "engine"])]
    parallelism: bool,

    /// Print JSON, and not a table
    #[arg(long)]
    json: bool,

    /// Also draw the measurements in an SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    flags: RunFlags,

    #[command(flatten)]
    input: InputFlags,
}

/// Measurements, in each form that they can be given in.
trait Report {
    fn table(&self) -> String;
    fn json(&self, file: &str) -> String;
    fn plot(&self, title: &str) -> String;
}

impl Bench {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        if let Some(plot) = &self.plot {
            files::protect_input(&self.file, Some(plot))?;
            if plot.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
                return Err(Failure::usage(format!("--plot writes SVG, so {} should end in .svg", plot.display())));
            }
        }
        // What the compiler reduces would be missing from the counts. Times are those of the program as it is run.
        let options = self.input.options_over(Passes { pre_reduce: !self.parallelism, ..Passes::default() });
        let program = self.input.load(&self.file, &options.arguments(&self.arguments), console)?;
        let settings = self.flags.settings(0, self.input.mem, console);
        let cores = settings.threads;
        let mut runner = Runner {
            program: &program,
            console,
            allows_files: !self.flags.no_files,
            is_doubtful: false,
            warned: Once::new(),
        };
        let report: Box<dyn Report> = if self.parallelism {
            Box::new(Parallelism::new(runner.run(&Settings { rounds: true, threads: 1, ..settings })?.rounds))
        } else {
            let plan = Plan::new(&self.threads, cores, self.warmup, self.repeats);
            Box::new(Sweep::measure(plan, |threads| runner.run(&Settings { threads, ..settings.clone() }))?)
        };
        if runner.is_doubtful {
            console.line(Severity::Warning, INEXACT);
        }
        // The figures come first, so that a plot that cannot be written does not lose them.
        files::write(None, if self.json { report.json(&files::input_name(&self.file)) } else { report.table() })?;
        self.plot.map_or(Ok(()), |path| files::write(Some(&path), report.plot(&pictures::title(&self.file))))
    }
}

struct Runner<'a> {
    program: &'a Program,
    console: Console,
    allows_files: bool,
    is_doubtful: bool,
    /// Every run would give the same warning.
    warned: Once,
}

impl Runner<'_> {
    /// One run, with no input, whose output and result are dropped.
    fn run(&mut self, settings: &Settings) -> Result<Statistics, Failure> {
        let shows_progress = self.console.format == MessageFormat::Human && is_capable_terminal();
        let execution = Execution {
            book: &self.program.book,
            functions: &self.program.options.functions,
            reporter: self.program.reporter(),
            settings,
            show_duplications: true,
            on_progress: &|progress| {
                if shows_progress {
                    progress::show(progress, settings.threads);
                }
            },
            on_warning: &|warning| self.warned.call_once(|| self.console.diagnostics(&[warning])),
            started: Instant::now().into(),
        };
        let world = World {
            input: &mut io::empty(),
            output: &mut io::sink(),
            errors: &mut io::sink(),
            arguments: &self.program.arguments,
            allows_files: self.allows_files,
        };
        let (outcome, statistics) = execution.run(world);
        progress::hide();
        outcome?;
        // A short run ends before it looks for Ctrl-C.
        if let Some(limit) = execution.interruption() {
            return Err(execution.stopped_at(limit).into());
        }
        self.is_doubtful |= statistics.doubtful_duplication;
        Ok(statistics)
    }
}
