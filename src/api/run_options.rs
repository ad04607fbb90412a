//! How to run a program.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use std::{fmt, io};

use super::memory;
use crate::engine::runtime::{self, Settings};

/// What reduces the net. Every engine gives the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts at once, and generates machine code for the definitions that turn out to matter.
    #[default]
    Auto,
    /// Generates machine code for every definition that runs.
    Native,
    /// Applies the interaction rules one by one, and counts them.
    General,
}

type OutputHandler = dyn Fn(&str) -> io::Result<()> + Send + Sync;

/// The settings of a run. The defaults are those of `netc run`.
///
/// ```
/// use std::time::Duration;
/// use netc::{Error, Limit, Program, RunOptions};
///
/// let program = Program::compile("Spin 0 = (Spin 1)  Spin n = (Spin 0)  main = (Spin 0)")?;
/// let options = RunOptions::new().threads(2).timeout(Duration::from_millis(50));
/// assert!(matches!(program.run_with(&options), Err(Error::Stopped { limit: Limit::Time(_), .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct RunOptions {
    engine: Engine,
    threads: Option<usize>,
    exact: bool,
    memory_limit: Option<usize>,
    timeout: Option<Duration>,
    interaction_limit: Option<u64>,
    cancel: Option<Arc<AtomicBool>>,
    pub(super) show_duplications: bool,
    pub(super) allows_files: Option<bool>,
    pub(super) input: Arc<[u8]>,
    pub(super) on_output: Option<Arc<OutputHandler>>,
}

impl RunOptions {
    /// The defaults.
    pub fn new() -> RunOptions {
        RunOptions::default()
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> RunOptions {
        RunOptions { engine, ..self }
    }

    /// The number of workers. The default, which 0 also stands for, is one for each core.
    pub fn threads(self, threads: usize) -> RunOptions {
        RunOptions { threads: (threads > 0).then_some(threads), ..self }
    }

    /// Shares no work under lambdas: no closure is staged or fused. The default gives the same results.
    pub fn exact(self, exact: bool) -> RunOptions {
        RunOptions { exact, ..self }
    }

    /// Stops a run that needs more bytes than this. The default is half of the machine's or the container's memory.
    pub fn memory_limit(self, bytes: usize) -> RunOptions {
        RunOptions { memory_limit: Some(bytes), ..self }
    }

    /// Stops a run that lasts longer than this.
    pub fn timeout(self, timeout: Duration) -> RunOptions {
        RunOptions { timeout: Some(timeout), ..self }
    }

    /// Stops a run that needs more interactions than this. Only [`Engine::General`] counts them, so it is used.
    pub fn interaction_limit(self, interactions: u64) -> RunOptions {
        RunOptions { interaction_limit: Some(interactions), ..self }
    }

    /// Stops the run soon after another thread sets the flag.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> RunOptions {
        RunOptions { cancel: Some(flag), ..self }
    }

    /// Keeps a shared part of the result as `let {a b} = ...`, where the default writes it out at each use.
    pub fn show_duplications(self, show_duplications: bool) -> RunOptions {
        RunOptions { show_duplications, ..self }
    }

    /// Whether the program may read and write files. By default its actions may not, and a Bend program may.
    pub fn allow_files(self, allows_files: bool) -> RunOptions {
        RunOptions { allows_files: Some(allows_files), ..self }
    }

    /// The program's standard input, which is otherwise empty. Each run, and each call's actions, read it from its start.
    pub fn input(self, bytes: impl Into<Vec<u8>>) -> RunOptions {
        RunOptions { input: bytes.into().into(), ..self }
    }

    /// Receives what the program prints, which is otherwise dropped: a line with its newline for each `HVM.log` and
    /// `HVM.print`, and the standard output of actions and of Bend's IO. An error stops the run.
    ///
    /// ```
    /// let (sender, lines) = std::sync::mpsc::channel();
    /// let options = netc::RunOptions::new().on_output(move |line| sender.send(line.to_owned()).map_err(std::io::Error::other));
    /// netc::Program::compile("main = (HVM.log [1, 2] 0)")?.run_with(&options)?;
    /// assert_eq!(lines.recv().unwrap(), "[1, 2]\n");
    /// # Ok::<(), netc::Error>(())
    /// ```
    pub fn on_output(self, handler: impl Fn(&str) -> io::Result<()> + Send + Sync + 'static) -> RunOptions {
        RunOptions { on_output: Some(Arc::new(handler)), ..self }
    }

    /// The runtime's settings, with the defaults looked up.
    pub(crate) fn settings(&self) -> Settings {
        let engine = match self.engine {
            _ if self.interaction_limit.is_some() => runtime::Engine::General,
            Engine::Auto => runtime::Engine::Auto,
            Engine::Native => runtime::Engine::Native,
            Engine::General => runtime::Engine::General,
        };
        Settings {
            engine,
            threads: self.threads.unwrap_or_else(crate::machine::cores),
            exact: self.exact,
            memory_limit: self.memory_limit.unwrap_or_else(memory::default_limit),
            timeout: self.timeout,
            interaction_limit: self.interaction_limit,
            cancel: self.cancel.clone(),
            ..Settings::default()
        }
    }
}

impl fmt::Debug for RunOptions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("RunOptions")
            .field("engine", &self.engine)
            .field("threads", &self.threads)
            .field("exact", &self.exact)
            .field("memory_limit", &self.memory_limit)
            .field("timeout", &self.timeout)
            .field("interaction_limit", &self.interaction_limit)
            .field("show_duplications", &self.show_duplications)
            .field("allows_files", &self.allows_files)
            .finish_non_exhaustive()
    }
}
