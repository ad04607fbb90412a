//! Completes a parsed program, and collects its top-level names.

use super::desugar::{self, Globals, resolve};
use super::matching::{Numbers, flatten};
use super::options::Options;
use super::syntax::{Parse, Program};
use super::{host, hvm1, syntax};
use super::{search, slips, strategies};
use crate::diagnostics::{Diagnostic, Source};
use crate::diagnostics::{Level, Warning};
use crate::net::Book;

pub(super) type Declared = (Program, Globals, Vec<Diagnostic>);

/// Reads a whole program in either dialect. Also gives the options that suit the stages after this.
pub(super) fn read(source: &Source, options: &Options) -> Result<(Declared, Options), Vec<Diagnostic>> {
    if options.is_hvm1 {
        if !options.functions.is_empty() {
            return Err(vec![Diagnostic::error("HVM1's rules cannot call Rust functions")]);
        }
        let parse = hvm1::parse(source, options)?;
        let options = for_hvm1(options, hvm1::ENTRY);
        return Ok((declare(parse, None, &options, source), options));
    }
    let mut options = options.clone();
    if source.term().is_some() {
        options.entry = Some(syntax::TERM.to_owned());
        options.levels.set(Warning::UnusedDefinitions, Level::Allow);
    }
    let mut parse = syntax::parse(source)?;
    options.functions.iter().try_for_each(|it| host::define(&mut parse.program, it)).map_err(|error| vec![error])?;
    Ok((declare(parse, None, &options, source), options))
}

/// The front end for HVM1 relies on these.
pub(super) fn for_hvm1(options: &Options, entry: &str) -> Options {
    let entry = Some(entry.to_owned());
    Options {
        entry,
        is_hvm1: true,
        is_lazy: true,
        float_combinators: false,
        levels: options.levels,
        ..Options::default()
    }
}

/// `base` is the book that the program extends.
pub(super) fn declare(
    Parse { mut program, warnings: mut diagnostics }: Parse,
    base: Option<&Book>,
    options: &Options,
    source: &Source,
) -> Declared {
    desugar::add_prelude(&mut program);
    if options.is_hvm1 {
        let globals = Globals::collect(&program, base, options.encoding, &mut diagnostics);
        return (program, globals, diagnostics);
    }
    search::separate_aliases(&mut program);
    // Slips are sought in what the user wrote, so before searches are rewritten. Errors are reported afterwards.
    let written = Globals::collect(&program, base, options.encoding, &mut Vec::new());
    let (warnings, conditions) = slips::find(&program, &written, options.encoding, source);
    drop(written);
    diagnostics.extend(warnings);

    strategies::rewrite(&mut program, options.entry.as_deref(), &mut diagnostics);
    let traced = options.trace_matches.then_some(source);
    search::rewrite(&mut program, options.entry.as_deref(), traced, &mut diagnostics);
    let globals = Globals::collect(&program, base, options.encoding, &mut diagnostics);

    let flat_body = |symbol| {
        let mut found = Vec::new();
        let resolved = resolve(&program, &globals, symbol, false, 0, &mut found);
        if found.iter().any(Diagnostic::is_error) {
            return None;
        }
        let flat = flatten(symbol, &resolved, &globals, options.strategy, Numbers::Unsigned, &mut found);
        (!found.iter().any(Diagnostic::is_error)).then_some(flat)
    };
    diagnostics.extend(slips::check_conditions(&conditions, &program, &globals, flat_body));
    (program, globals, diagnostics)
}
