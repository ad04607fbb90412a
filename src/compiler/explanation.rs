//! What `netc explain` shows of one definition.

use std::fmt;

use super::pipeline::Pipeline;
use super::{Options, declare, entry, strategies};
use crate::compiler::desugar::{self, Printer};
use crate::compiler::matching::{self, ExplainedMatch, Wording};
use crate::compiler::search::{self, SearchDiagram};
use crate::compiler::syntax::{self, Origin};
use crate::diagnostics::{Diagnostic, Source};

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    /// Never empty: even a definition without patterns has its one row.
    pub(crate) matches: Vec<ExplainedMatch>,
    pub(crate) searches: Vec<SearchDiagram>,
    /// If the definition has matches with many results: it and the rules that they became.
    rewritten: String,
}

/// Needs no entry point, and works on a match that misses cases: that is when it helps most.
pub(crate) fn explain(source: &Source, options: &Options, name: &str) -> Result<Explanation, Vec<Diagnostic>> {
    if options.is_hvm1 {
        let error = Diagnostic::error("HVM1's rules have no pattern matrix: they are tested in turn");
        return Err(vec![error.note("`netc desugar --stage matches` shows the tests")]);
    }
    let (program, globals, diagnostics) = declare(syntax::parse(source)?, None, options, source);
    let symbol = entry::require_definition(&globals, name).map_err(|error| vec![error])?;
    let entry = options.entry.as_deref().and_then(|name| entry::definition(&globals, name));
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry, diagnostics };
    let (bodies, _) = pipeline.resolve_all();
    pipeline.stop_at_errors()?;

    let generated = program.names.get(name).map(|parent| Origin::Generated { parent });
    let family: Vec<_> =
        bodies.iter().filter(|(other, _)| *other == symbol || Some(globals[*other].origin) == generated).collect();
    let mut matches = Vec::new();
    let mut rewritten = String::new();
    for (member, resolved) in &family {
        if *member == symbol {
            let wording = Wording { source, names: &program.names, globals: &globals };
            matches = matching::explain(symbol, resolved, wording, options.strategy).map_err(|error| vec![error])?;
        }
        if family.len() > 1 {
            let flat = matching::flatten(
                *member,
                resolved,
                &globals,
                options.strategy,
                matching::Numbers::Unsigned,
                &mut Vec::new(),
            );
            rewritten += &Printer::definition(*member, &flat, &globals, &program.names);
        }
    }
    let searches = if rewritten.is_empty() { Vec::new() } else { searches(source, options, name)? };
    Ok(Explanation { matches, searches, rewritten })
}

/// Compiling keeps nothing of a search but its rules, so this starts from the source again.
fn searches(source: &Source, options: &Options, name: &str) -> Result<Vec<SearchDiagram>, Vec<Diagnostic>> {
    let entry = options.entry.as_deref();
    let mut program = syntax::parse(source)?.program;
    desugar::add_prelude(&mut program);
    search::separate_aliases(&mut program);
    strategies::rewrite(&mut program, entry, &mut Vec::new());
    Ok(search::diagrams(program, entry, source, name))
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.matches.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))?;
        if !self.rewritten.is_empty() {
            writeln!(formatter, "\nWhat its matches with many results became\n\n{}", self.rewritten.trim_end())?;
        }
        Ok(())
    }
}
