//! Finds the entry point.

use super::options::Options;
use crate::compiler::desugar::{Globals, Meaning, Symbol};
use crate::compiler::syntax::Origin;
use crate::diagnostics::{Diagnostic, closest};

pub(super) fn find(globals: &Globals, options: &Options, diagnostics: &mut Vec<Diagnostic>) -> Option<Symbol> {
    let found = match (options.entry.as_deref(), definition(globals, "main"), definition(globals, "Main")) {
        (Some(name), ..) if name.ends_with('?') && definition(globals, name).is_some() => {
            Err(Diagnostic::error(format!("`{name}` may fail, so it cannot be the entry point"))
                .note("call it from `main`"))
        }
        (Some(name), ..) => require_definition(globals, name),
        (None, Some(lower), Some(upper)) => Err(Diagnostic::error("the program has both `main` and `Main`")
            .at(globals[upper].span)
            .label(globals[lower].span, "and here")),
        (None, Some(entry), None) | (None, None, Some(entry)) => Ok(entry),
        (None, None, None) if let Some(name) = &options.spare_entry => require_definition(globals, name),
        (None, None, None) => Err(Diagnostic::error("the program has no entry point")
            .note("define `main`, or name another definition with `-e`")),
    };
    found.map_err(|error| diagnostics.push(error)).ok()
}

/// The user's definition of that name.
pub(super) fn definition(globals: &Globals, name: &str) -> Option<Symbol> {
    globals.find(name, Origin::User).filter(|&symbol| is_definition(globals, symbol))
}

pub(super) fn require_definition(globals: &Globals, name: &str) -> Result<Symbol, Diagnostic> {
    definition(globals, name).ok_or_else(|| {
        let names = globals.visible_names().filter(|&(_, symbol)| is_definition(globals, symbol)).map(|(name, _)| name);
        Diagnostic::error(format!("the program has no definition called `{name}`")).suggest(closest(name, names))
    })
}

fn is_definition(globals: &Globals, symbol: Symbol) -> bool {
    globals[symbol].origin == Origin::User && matches!(globals[symbol].meaning, Meaning::Rules(_))
}
