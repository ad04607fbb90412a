//! The front end as a whole: from source text to a book, or to one of the stages on the way.

mod argument;
mod declare;
mod desugar;
mod encode;
mod entry;
mod explanation;
mod host;
mod hvm1;
mod imports;
pub(crate) mod matching;
mod options;
mod pipeline;
mod search;
mod slips;
mod strategies;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use argument::{Usage, add_term};
pub(crate) use explanation::{Explanation, explain};
pub(crate) use host::Signature;
pub(crate) use imports::{Resolver, with_imports, with_resolved_imports};
pub(crate) use search::{SearchDiagram, SearchNodeKind};

pub(crate) use desugar::AdtEncoding;
pub(crate) use encode::Linearize;
pub(crate) use matching::Strategy;
pub(crate) use options::Options;

use crate::diagnostics::{Diagnostic, Source};
use crate::net::Evaluation;
use crate::net::ImportedFile;
use crate::net::{Book, DefinitionId, Dialect, verify};
use declare::declare;
use desugar::Printer;
use encode::Linear;
use pipeline::Pipeline;
use syntax::Origin;

/// A result with its warnings, or else the errors among the warnings.
pub(crate) type Compiled<T> = Result<(T, Vec<Diagnostic>), Vec<Diagnostic>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// Every match has a single level.
    Matches,
    /// Matches are applications, and their arms are lifted.
    Scott,
    /// Every variable occurs once.
    Linear,
}

pub(crate) fn compile(source: &Source, options: &Options) -> Compiled<Book> {
    compile_as_told(source, options).map_err(|errors| name_dialect(errors, source, options))
}

/// Tells of the other dialect, for a file that has errors in this one and none in that.
fn name_dialect(mut errors: Vec<Diagnostic>, source: &Source, options: &Options) -> Vec<Diagnostic> {
    let first = errors.iter_mut().find(|error| error.is_error() && error.warning.is_none());
    let is_in_file =
        |error: &&mut Diagnostic| error.span().is_some_and(|span| source.file_around(span.start).start == 0);
    if let Some(error) = first.filter(is_in_file).filter(|_| !options.is_hvm1 && hvm1::is_plausible(source)) {
        error.notes.push("this file reads as HVM1's rules; if it is meant to, add `--format hvm1`".to_owned());
    }
    errors
}

fn compile_as_told(source: &Source, options: &Options) -> Compiled<Book> {
    let ((program, mut globals, mut diagnostics), ref options) = declare::read(source, options)?;
    let entry = entry::find(&globals, options, &mut diagnostics);
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry, diagnostics };
    let mut bodies = pipeline.linear_bodies()?;
    let mut diagnostics = pipeline.diagnostics;
    let entry = entry.expect("a missing entry point is an error");
    drop(program);
    if !options.is_lazy {
        diagnostics.extend(encode::find_endless_recursion(&bodies, &globals));
    }
    encode::pack_literals(&mut bodies, &mut globals);

    let mut book = Book::new(Dialect::Netc, Vec::new(), DefinitionId(0));
    if options.is_hvm1 {
        book.evaluation = Evaluation::Hvm1;
    }
    book.imports =
        source.imported_files().map(|(name, first_line)| ImportedFile { name: name.to_owned(), first_line }).collect();
    let placement = encode::link(&mut book, &globals, bodies, Some(source));
    book.entry = placement[entry.0 as usize].expect("the entry point has rules");
    debug_assert_eq!(verify(&book), Ok(()));
    Ok((book, options.levels.judge(diagnostics)?))
}

/// The program's types and definitions at one stage, as text.
pub(crate) fn desugar(source: &Source, options: &Options, stage: Stage) -> Compiled<String> {
    let ((program, globals, mut diagnostics), ref options) = declare::read(source, options)?;
    let entry = entry::find(&globals, options, &mut diagnostics);
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry, diagnostics };
    let names = &program.names;
    let definitions = match stage {
        Stage::Matches => pipeline.run(|symbol, flat| Ok(Printer::definition(symbol, &flat, &globals, names)))?,
        Stage::Scott => pipeline.run(|symbol, flat| {
            let scott = encode::encode(symbol, &flat, &globals, options)?;
            Ok(Printer::definition(symbol, &scott, &globals, names))
        })?,
        Stage::Linear => {
            let show = |(symbol, Linear(body))| (symbol, Printer::definition(symbol, &body, &globals, names));
            pipeline.linear_bodies()?.into_iter().map(show).collect()
        }
    };
    let types = globals.types.iter().filter(|declared| declared.origin != Origin::Prelude);
    let types = types.map(|declared| match stage {
        Stage::Matches => desugar::show_declaration(&declared.data),
        Stage::Scott | Stage::Linear => desugar::show_constructors(&declared.data, &globals),
    });
    let text: String = types.chain(definitions.into_iter().map(|(_, text)| text)).collect();
    Ok((text.trim_end().to_owned() + "\n", options.levels.judge(pipeline.diagnostics)?))
}
