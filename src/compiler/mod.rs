//! The front end as a whole: from source text to a book, or to one of the stages on the way.

mod argument;
mod desugar;
mod encode;
mod entry;
mod explanation;
pub(crate) mod matching;
mod pipeline;
mod search;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use argument::apply_argument;
pub(crate) use explanation::explain;

pub(crate) use desugar::AdtEncoding;
pub(crate) use encode::Linearize;
pub(crate) use matching::Strategy;

use crate::diagnostics::{Diagnostic, Levels, Source, Span};
use crate::net::{Book, DefinitionId, Dialect, verify};
use desugar::{Globals, Printer};
use encode::Linear;
use pipeline::Pipeline;
use syntax::{Origin, Program};

/// A result with its warnings, or else the errors among the warnings.
pub(crate) type Compiled<T> = Result<(T, Vec<Diagnostic>), Vec<Diagnostic>>;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// In place of `main` or `Main`.
    pub(crate) entry: Option<String>,
    /// The entry point of a program that has neither.
    pub(crate) spare_entry: Option<String>,
    pub(crate) encoding: AdtEncoding,
    pub(crate) strategy: Strategy,
    pub(crate) float_combinators: bool,
    pub(crate) linearize_matches: Linearize,
    pub(crate) simplify_main: bool,
    /// Whether matches with many results print their states.
    pub(crate) trace_matches: bool,
    pub(crate) levels: Levels,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            entry: None,
            spare_entry: None,
            encoding: AdtEncoding::default(),
            strategy: Strategy::default(),
            float_combinators: true,
            linearize_matches: Linearize::default(),
            simplify_main: false,
            trace_matches: false,
            levels: Levels::default(),
        }
    }
}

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
    let (program, globals, mut diagnostics) = declare(syntax::parse(source)?, None, options, source);
    let entry = entry::find(&globals, options, &mut diagnostics);
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry, diagnostics };
    let bodies = pipeline.linear_bodies()?;
    let mut diagnostics = pipeline.diagnostics;
    let entry = entry.expect("a missing entry point is an error");
    drop(program);

    let mut book = Book {
        dialect: Dialect::Netc,
        definitions: Vec::new(),
        entry: DefinitionId(0),
        types: Vec::new(),
        tags: Default::default(),
    };
    let placement = encode::link(&mut book, &globals, bodies, source);
    book.entry = placement[entry.0 as usize].expect("the entry point has rules");
    debug_assert_eq!(verify(&book), Ok(()));

    let mut spans = vec![Span::NOWHERE; book.definitions.len()];
    for (id, global) in placement.iter().zip(&globals.symbols) {
        id.inspect(|id| spans[id.0 as usize] = global.span);
    }
    diagnostics.extend(encode::find_endless_recursion(&book, |id| spans[id.0 as usize]));
    Ok((book, options.levels.judge(diagnostics)?))
}

/// The program's types and definitions at one stage, as text.
pub(crate) fn desugar(source: &Source, options: &Options, stage: Stage) -> Compiled<String> {
    let (program, globals, mut diagnostics) = declare(syntax::parse(source)?, None, options, source);
    let entry = entry::find(&globals, options, &mut diagnostics);
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry, diagnostics };
    let names = &program.names;
    let definitions = match stage {
        Stage::Matches => pipeline.run(|symbol, flat| Ok(Printer::definition(symbol, &flat, &globals, names)))?,
        Stage::Scott => pipeline.run(|symbol, flat| {
            let scott = encode::encode(symbol, &flat, &globals, options.linearize_matches)?;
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

/// Completes a parsed program, and collects its top-level names.
fn declare(
    mut program: Program,
    base: Option<&Book>,
    options: &Options,
    source: &Source,
) -> (Program, Globals, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    desugar::add_prelude(&mut program);
    let traced = options.trace_matches.then_some(source);
    search::rewrite(&mut program, options.entry.as_deref(), traced, &mut diagnostics);
    let globals = Globals::collect(&program, base, options.encoding, &mut diagnostics);
    (program, globals, diagnostics)
}
