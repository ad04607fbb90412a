//! Completes a parsed program, and collects its top-level names.

use super::desugar::{self, Globals, resolve};
use super::matching::{Numbers, flatten};
use super::options::Options;
use super::syntax::{Parse, Program};
use super::{search, slips, strategies};
use crate::diagnostics::{Diagnostic, Source};
use crate::net::Book;

/// `base` is the book that the program extends.
pub(super) fn declare(
    Parse { mut program, warnings: mut diagnostics }: Parse,
    base: Option<&Book>,
    options: &Options,
    source: &Source,
) -> (Program, Globals, Vec<Diagnostic>) {
    desugar::add_prelude(&mut program);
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
