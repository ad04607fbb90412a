//! `netc run`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};

use super::console::{Console, MessageFormat, is_capable_terminal};
use super::failure::{Failure, Status};
use super::input::InputFlags;
use super::progress::{self, Around};
use super::{interrupt, profile, statistics, steps, units};
use crate::api::{Engine, Error, Execution, Outcome, Program, RunOptions, Severity};
use crate::engine::World;
use crate::engine::runtime::Settings;
use crate::net::{Dialect, Format, hvm2};

const DEFAULT_FILE: &str = "out.net";

/// The file through which Bend hands a book to its runtime.
const BEND_FILE: &str = ".out.hvm";

pub(super) const INEXACT: &str = "a function that copies its argument was itself copied, so the result may not be the lambda \
                       calculus's; --exact avoids that, unless the function has a scopeless variable or a superposition's label";

#[derive(Args)]
pub(super) struct Run {
    /// Source, a .net or an HVM2 book, or - for standard input [default: out.net]
    file: Option<PathBuf>,

    /// Terms that main is applied to, or strings for IO.arguments
    #[arg(value_name = "ARGUMENT")]
    arguments: Vec<String>,

    /// The number of workers [default: one for each core]
    #[arg(short = 't', long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,

    /// The same as --threads 1
    #[arg(short = '1', overrides_with = "threads")]
    single_thread: bool,

    #[command(flatten)]
    flags: RunFlags,

    /// Show duplications in the result, and do not write shared terms out
    #[arg(short = 'l', long)]
    linear: bool,

    /// Print time, memory, steals, exits from machine code and, on the general engine, interactions
    #[arg(short = 's', long)]
    stats: bool,

    /// Sample the workers, and print where the time went
    #[arg(long)]
    profile: bool,

    /// Run the workers in turn, in virtual time, and print how long the run would take with a core for each
    #[arg(long)]
    simulate: bool,

    /// Print the net at each step of its reduction
    #[arg(short = 'd', long)]
    debug: bool,

    /// Print each state of match-all, match-first and match-stream as it is reduced, on one thread
    #[arg(long)]
    trace_matches: bool,

    /// Fail if a node is left in the heap
    #[arg(long, hide = true)]
    check_leaks: bool,

    /// Unwind and steal at random points
    #[arg(long, hide = true)]
    stress_seed: Option<u64>,

    #[command(flatten)]
    input: InputFlags,

    #[arg(skip)]
    c_floats: bool,
}

/// The flags that say how a net is reduced.
#[derive(Args)]
pub(super) struct RunFlags {
    /// What reduces the net
    #[arg(long, default_value = "auto")]
    engine: EngineName,

    /// Share no work under lambdas: stage and fuse no closure
    #[arg(long)]
    exact: bool,

    /// Refuse actions that read or write files
    #[arg(long)]
    pub(super) no_files: bool,
    /// Stop after this long, such as 10, 500ms or 2m
    #[arg(long, value_name = "SECONDS", value_parser = units::parse_duration)]
    timeout: Option<Duration>,

    /// Stop after this many interactions; selects the general engine
    #[arg(short = 'r', long = "interactions", alias = "rwts", value_name = "N", value_parser = units::parse_count)]
    interaction_limit: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum EngineName {
    Auto,
    Native,
    General,
}

impl RunFlags {
    /// The runtime's settings, with Ctrl-C set to cancel. No threads means one for each core.
    pub(super) fn settings(&self, threads: usize, memory_limit: Option<usize>, console: Console) -> Settings {
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Native => Engine::Native,
            EngineName::General => Engine::General,
        };
        let mut options = RunOptions::new().engine(engine).threads(threads).exact(self.exact);
        if let Some(bytes) = memory_limit {
            options = options.memory_limit(bytes);
        }
        if let Some(timeout) = self.timeout {
            options = options.timeout(timeout);
        }
        if let Some(interactions) = self.interaction_limit {
            options = options.interaction_limit(interactions);
        }
        options.cancel_on(interrupt::on_ctrl_c(console)).settings()
    }
}

impl Run {
    pub(super) fn with_c_floats(self) -> Run {
        Run { c_floats: true, ..self }
    }

    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        let launched = Instant::now();
        let program = self.load(console)?;
        let threads = if self.single_thread || self.trace_matches { 1 } else { self.threads.map_or(0, usize::from) };
        let settings = Settings {
            check_leaks: self.check_leaks,
            counts_exits: self.stats,
            profiles: self.profile,
            simulates: self.simulate,
            stress_seed: self.stress_seed,
            ..self.flags.settings(threads, self.input.mem, console)
        };
        if let Some(timeout) = settings.timeout {
            interrupt::enforce(timeout, console);
        }
        let shows_progress = console.format == MessageFormat::Human && is_capable_terminal();
        let execution = Execution {
            book: &program.book,
            functions: &program.options.functions,
            reporter: program.reporter(),
            settings: &settings,
            show_duplications: self.linear,
            on_progress: &|progress| {
                if shows_progress {
                    progress::show(progress, settings.threads);
                }
            },
            on_warning: &|warning| console.diagnostics(&[warning]),
            started: Instant::now().into(),
        };
        if self.debug {
            steps::print(&execution)?;
        }
        let (outcome, statistics) = execution.run(World {
            arguments: &program.arguments,
            allows_files: !self.flags.no_files,
            input: &mut io::stdin(),
            output: &mut Around(io::stdout()),
            errors: &mut Around(io::stderr()),
        });
        progress::hide();
        let exit_status = outcome.as_ref().ok().and_then(Outcome::exit_status);
        let printed =
            outcome.and_then(|outcome| if exit_status.is_some() { Ok(()) } else { self.print(&outcome, &execution) });
        if statistics.doubtful_duplication {
            console.line(Severity::Warning, INEXACT);
        }
        if self.stats {
            console.write(&statistics::table(&statistics, &program.book, settings.threads, launched.elapsed()));
        }
        if self.simulate {
            console.write(&format!("simulated time: {:.6} s\n", statistics.elapsed.as_secs_f64()));
        }
        if self.profile {
            console.write(&profile::table(&statistics, &program.book));
        }
        printed?;
        match statistics.leaked_words {
            None | Some(0) => {
                exit_status.filter(|&status| status != 0).map_or(Ok(()), |status| Err(Failure::exit(status)))
            }
            Some(words) => Err(Failure::new(Status::WrongProgram, format!("{words} words of the heap were leaked"))),
        }
    }

    fn load(&self, console: Console) -> Result<Program, Failure> {
        let file = self.file.clone().unwrap_or_else(|| DEFAULT_FILE.into());
        if self.file.is_none() && !file.exists() {
            let advice = format!("name a file, or make it with `netc compile FILE -o {DEFAULT_FILE}`");
            return Err(Failure::usage(format!("there is no {DEFAULT_FILE} here: {advice}")));
        }
        let mut options = self.input.options().arguments(&self.arguments);
        options.compiler.trace_matches = self.trace_matches;
        options.compiler.expects_arguments = false;
        // What the compiler reduces would be missing from the steps and the counts.
        if self.debug || self.flags.interaction_limit.is_some() {
            options.passes.pre_reduce = false;
        }
        let mut program = self.input.load(&file, &options, console)?;
        if self.trace_matches && program.format != Format::Source {
            return Err(Failure::usage("--trace-matches needs source: a net has no matches left to trace".to_owned()));
        }
        if self.debug {
            steps::require_eager(&program.book)?;
        }
        if self.c_floats && program.book.dialect == Dialect::Hvm2 {
            hvm2::use_c_floats(Arc::make_mut(&mut program.book));
        }
        Ok(program)
    }

    fn print(&self, outcome: &Outcome, execution: &Execution<'_>) -> Result<(), Error> {
        let mut stdout = Watched { stream: io::stdout().lock(), execution };
        let written = if execution.book.dialect == Dialect::Hvm2 {
            // Bend looks for the start of this line within one read, and shows the lines after it as statistics.
            let mut text = format!("Result: {outcome}\n");
            if self.file.as_ref().is_some_and(|file| file.ends_with(BEND_FILE)) {
                text += &format!("- TIME: {:.2}s\n", outcome.statistics().elapsed().as_secs_f64());
            }
            stdout.write_all(text.as_bytes())
        } else {
            writeln!(stdout, "{outcome}")
        };
        written.and_then(|()| stdout.flush()).map_err(|error| {
            execution.interruption().map_or(Error::Io(error), |limit| execution.stopped_printing_at(limit))
        })
    }
}

/// A stream that refuses to go on once the run is cancelled or out of time.
struct Watched<'a, W> {
    stream: W,
    execution: &'a Execution<'a>,
}

impl<W: Write> Write for Watched<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.execution.interruption() {
            Some(limit) => Err(io::Error::other(limit.to_string())),
            None => self.stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
