//! The commands that compile without running: `compile`, `check`, `desugar` and `explain`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::Console;
use super::failure::Failure;
use super::input::{InputFlags, read_source};
use super::{files, pictures};
use crate::api::{Diagnostic, Encoding, Error, rejected};
use crate::compiler::{self, Stage};
use crate::net::{Format, hvm_core};
use crate::{draw, engine};

#[derive(Args)]
pub(super) struct Compile {
    /// The source, or - for standard input
    file: PathBuf,

    /// Where to write the nets [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The format to write
    #[arg(long, default_value = "hvm-core")]
    target: Target,

    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    #[value(aliases = ["net", "core", "hvmc"])]
    HvmCore,
    Hvm2,
}

impl Compile {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        files::protect_input(&self.file, self.output.as_deref())?;
        let mut options = self.input.options();
        if self.target == Target::Hvm2 {
            // HVM2 has no labels, so both encodings come to the same, but the export finds matches by their tags.
            options = options.encoding(Encoding::TaggedScott);
        }
        let program = self.input.load(&self.file, &options, console)?;
        for (import, _) in program.source.imported_files() {
            files::protect_input(import.as_ref(), self.output.as_deref())?;
        }
        if program.format == Format::Hvm2 {
            return Err(Failure::usage(format!("{} already holds HVM2 nets: run it as it is", program.source.name())));
        }
        let (text, warnings) = match self.target {
            Target::HvmCore => (program.to_net()?, program.warn(&hvm_core::notes(&program.book))?),
            Target::Hvm2 => program.to_hvm2()?,
        };
        console.diagnostics(&warnings);
        files::write(self.output.as_deref(), text)
    }
}

#[derive(Args)]
pub(super) struct Check {
    /// Source, a .net or an HVM2 book, or - for standard input
    file: PathBuf,

    #[command(flatten)]
    input: InputFlags,
}

impl Check {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        self.input.load(&self.file, &self.input.options(), console).map(drop)
    }
}

#[derive(Args)]
pub(super) struct Desugar {
    /// The source, or - for standard input; for the last two stages also a .net or an HVM2 book
    file: PathBuf,

    /// The stage to print
    #[arg(long, default_value = "linear")]
    stage: StageName,

    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum StageName {
    /// Patterns have become single-level matches
    Matches,
    /// Data and matches have become functions
    Scott,
    /// Each variable is used once, and arms are definitions
    Linear,
    /// The nets have become the code that both engines execute
    Procedures,
    /// The procedures in the form of Cranelift, which makes machine code of them
    Machine,
}

impl Desugar {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        let options = self.input.options();
        let load = || self.input.load(&self.file, &options, console);
        let stage = match self.stage {
            StageName::Matches => Stage::Matches,
            StageName::Scott => Stage::Scott,
            StageName::Linear => Stage::Linear,
            StageName::Procedures => return files::write(None, engine::show_procedures(&load()?.book)),
            StageName::Machine => {
                return files::write(None, engine::show_machine_code(&load()?.book).map_err(Error::Unavailable)?);
            }
        };
        let source = read_source(&self.file, &options)?;
        let desugared = self.input.limited(console, || compiler::desugar(&source, &options.compiler, stage));
        let (text, warnings) = desugared.map_err(|errors| rejected(errors, &source))?;
        console.diagnostics(&Diagnostic::all(warnings, &source));
        files::write(None, text)
    }
}

#[derive(Args)]
pub(super) struct Explain {
    /// The source, or - for standard input
    file: PathBuf,

    /// The definition
    name: String,

    /// Write to a file: a picture if its name ends in .svg or .dot, and text if in .txt [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    input: InputFlags,
}

impl Explain {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        let output = self.output.as_deref();
        files::protect_input(&self.file, output)?;
        let language = pictures::language_of(output.filter(|path| path.extension().is_none_or(|it| it != "txt")))?;
        let options = self.input.options();
        let source = read_source(&self.file, &options)?;
        let explanation = self.input.limited(console, || compiler::explain(&source, &options.compiler, &self.name));
        let explanation = explanation.map_err(|errors| rejected(errors, &source))?;
        match language {
            Some(language) => files::write(output, draw::decisions(&explanation, language)?),
            None => files::write(output, explanation.to_string()),
        }
    }
}
