//! The flags that say how a file is read and compiled, which every command shares.

use std::path::Path;
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::console::Console;
use super::failure::Failure;
use super::warnings::WarningFlags;
use super::{files, optimizations, shortage, units};
use crate::api::{CompileOptions, MatchStrategy, Program};
use crate::compiler::{self, Stage};
use crate::diagnostics::Source;
use crate::net::{Format, Passes};

#[derive(Args)]
#[command(next_help_heading = "Compiling")]
pub(super) struct InputFlags {
    /// Start from this definition, and not from main
    #[arg(short = 'e', long = "entrypoint", alias = "entry", value_name = "NAME")]
    entry: Option<String>,

    /// Run this term in place of main
    #[arg(long, value_name = "TERM", conflicts_with = "entry", allow_hyphen_values = true)]
    eval: Option<String>,
    /// Turn a pass on, or off with no- before its name; later flags win
    #[arg(short = 'O', value_name = "PASS", value_delimiter = ' ', value_parser = optimizations::parser())]
    optimizations: Vec<String>,

    /// The match compiler
    #[arg(long = "match", value_name = "STRATEGY", default_value = "auto")]
    strategy: StrategyName,

    /// What the file holds [default: whatever its content suggests]
    #[arg(long)]
    format: Option<FormatName>,

    /// Stop at this much memory, such as 500M or 2G [default: half of the machine's or the container's]
    #[arg(short = 'm', long, value_name = "SIZE", value_parser = units::parse_size, help_heading = None)]
    pub(super) mem: Option<usize>,

    /// Print the program's linear terms on standard error
    #[arg(short, long)]
    verbose: bool,

    /// Evaluate only what the result needs
    #[arg(short = 'L', long)]
    lazy: bool,

    #[command(flatten)]
    warnings: WarningFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum StrategyName {
    Auto,
    Tree,
    Backtracking,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    #[value(alias = "hvm-lang")]
    Source,
    #[value(aliases = ["net", "core", "hvmc"])]
    HvmCore,
    Hvm1,
    Hvm2,
}

impl InputFlags {
    pub(super) fn options(&self) -> CompileOptions {
        self.options_over(Passes::default())
    }

    /// The options of a command that has its own default passes, which `-O` still overrides.
    pub(super) fn options_over(&self, passes: Passes) -> CompileOptions {
        let mut options = CompileOptions::new().lazy(self.lazy).match_strategy(match self.strategy {
            StrategyName::Auto => MatchStrategy::Auto,
            StrategyName::Tree => MatchStrategy::Tree,
            StrategyName::Backtracking => MatchStrategy::Backtracking,
        });
        options.passes = passes;
        options.compiler.entry.clone_from(&self.entry);
        options.compiler.levels = self.warnings.levels;
        options.compiler.term.clone_from(&self.eval);
        options.compiler.is_hvm1 = matches!(self.format, Some(FormatName::Hvm1));
        options.compiler.expects_arguments = true;
        options.format = self.format.and_then(|format| match format {
            FormatName::Source => Some(Format::Source),
            // A net that was compiled from such rules is read as a net.
            FormatName::Hvm1 => None,
            FormatName::HvmCore => Some(Format::Core),
            FormatName::Hvm2 => Some(Format::Hvm2),
        });
        self.optimizations.iter().for_each(|name| optimizations::apply(name, &mut options));
        options
    }

    /// Compiles or loads a file, and prints its warnings. `options` are [`Self::options`], perhaps adjusted.
    pub(super) fn load(&self, file: &Path, options: &CompileOptions, console: Console) -> Result<Program, Failure> {
        self.limited(console, || self.load_unlimited(file, options, console))
    }

    /// Runs a compilation within the memory limit.
    pub(super) fn limited<T>(&self, console: Console, compile: impl FnOnce() -> T) -> T {
        shortage::while_compiling(self.mem, console, compile)
    }

    fn load_unlimited(&self, file: &Path, options: &CompileOptions, console: Console) -> Result<Program, Failure> {
        let program = Program::from_source(read(file)?, options)?;
        console.diagnostics(program.warnings());
        if self.verbose
            && program.format == Format::Source
            && let Ok((terms, _)) = compiler::desugar(&program.source, &options.compiler, Stage::Linear)
        {
            console.write(&terms);
        }
        Ok(program)
    }
}

fn read(file: &Path) -> Result<Arc<Source>, Failure> {
    Ok(Arc::new(compiler::with_imports(Source::decode(files::input_name(file), &files::read(file)?), file)))
}

/// Reads a file for a command that has nothing to show for a net.
pub(super) fn read_source(file: &Path, options: &CompileOptions) -> Result<Arc<Source>, Failure> {
    let source = read(file)?;
    match options.format_of(&source) {
        Format::Source => Ok(options.with_term(source)),
        Format::Core | Format::Hvm2 => {
            Err(Failure::usage(format!("{} holds nets, and this command needs source", source.name())))
        }
    }
}
