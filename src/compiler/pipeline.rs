//! Takes each definition through the stages. Definitions are independent, so they go in parallel.

use fixedbitset::FixedBitSet;

use super::entry;
use super::options::Options;
use crate::compiler::desugar::{Body, CallGraph, Globals, Meaning, ResolvedBody, Symbol, resolve};
use crate::compiler::encode::{self, Linear};
use crate::compiler::matching::{Flat, Numbers, flatten};
use crate::compiler::syntax::{Origin, Program};
use crate::diagnostics::{Diagnostic, Warning};
use crate::parallel;

const MOST_SUGGESTIONS: usize = 20;

pub(super) struct Pipeline<'a> {
    pub(super) program: &'a Program,
    pub(super) globals: &'a Globals,
    pub(super) options: &'a Options,
    pub(super) entry: Option<Symbol>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Pipeline<'_> {
    pub(super) fn linear_bodies(&mut self) -> Result<Vec<(Symbol, Linear)>, Vec<Diagnostic>> {
        let globals = self.globals;
        let options = self.options;
        let mut bodies = self.run(|symbol, flat| {
            let scott = encode::encode(symbol, &flat, globals, options);
            drop(flat);
            scott.map(encode::linearize)
        })?;
        if let Some(entry) = self.entry.filter(|_| options.simplify_main) {
            encode::simplify_main(&mut bodies, entry);
        }
        Ok(bodies)
    }

    /// Checks every definition, and gives what `finish` makes of its single-level matches, in order of the symbols.
    pub(super) fn run<T: Send>(
        &mut self,
        finish: impl Fn(Symbol, Body<Flat>) -> Result<T, Diagnostic> + Sync,
    ) -> Result<Vec<(Symbol, T)>, Vec<Diagnostic>> {
        let globals = self.globals;
        let options = self.options;
        let (bodies, broken) = self.resolve_all();
        let calls = CallGraph::new(globals, &bodies);
        if broken.is_clear() {
            self.report_unused(&calls);
        }
        let is_mixed = options.has_mixed_numbers || bodies.iter().any(|(_, it)| it.body.needs_second_version(globals));
        let numbers = if is_mixed && !options.is_hvm1 { Numbers::Mixed } else { Numbers::Unsigned };
        let results = parallel::map(bodies, |(symbol, mut resolved)| {
            let mut diagnostics = Vec::new();
            // Its patterns are not what was meant, so more messages about them would mislead.
            if broken.contains(symbol.0 as usize) {
                return (None, diagnostics);
            }
            if options.float_combinators {
                encode::float_combinators(symbol, &mut resolved, globals, &calls, options.is_lazy);
            }
            let flat = flatten(symbol, &resolved, globals, options.strategy, numbers, &mut diagnostics);
            drop(resolved);
            diagnostics.retain(|diagnostic| diagnostic.is_error() || globals[symbol].origin == Origin::User);
            if diagnostics.iter().any(Diagnostic::is_error) {
                return (None, diagnostics);
            }
            let result = finish(symbol, flat).map_err(|error| diagnostics.push(error)).ok();
            (result.map(|result| (symbol, result)), diagnostics)
        });
        let (results, diagnostics): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        self.diagnostics.extend(diagnostics.into_iter().flatten());
        self.stop_at_errors()?;
        Ok(results.into_iter().flatten().collect())
    }

    pub(super) fn stop_at_errors(&mut self) -> Result<(), Vec<Diagnostic>> {
        if !self.diagnostics.iter().any(Diagnostic::is_error) {
            return Ok(());
        }
        // Where the text was not read as it was meant, the other messages would only mislead.
        let is_misreading = |diagnostic: &Diagnostic| diagnostic.warning == Some(Warning::MissingParentheses);
        let (causes, others): (Vec<_>, Vec<_>) = self.diagnostics.drain(..).partition(is_misreading);
        let errors = if causes.is_empty() { others } else { causes.into_iter().map(Diagnostic::into_error).collect() };
        self.options.levels.judge(errors).map(drop)
    }

    /// The main file's definitions and the others that they reach, and which of them have errors.
    pub(super) fn resolve_all(&mut self) -> (Vec<(Symbol, ResolvedBody)>, FixedBitSet) {
        let program = self.program;
        let globals = self.globals;
        let options = self.options;
        let has_rules = |symbol: &Symbol| matches!(globals[*symbol].meaning, Meaning::Rules(_));
        let entries = self.entries();
        let is_wanted = |symbol: &Symbol| {
            let is_offered = options.is_library && globals[*symbol].origin == Origin::User;
            is_offered || !self.is_supplied(*symbol) || entries.contains(symbol)
        };
        let mut wave: Vec<_> = globals.all().filter(has_rules).filter(is_wanted).collect();
        let mut seen = FixedBitSet::with_capacity(globals.symbols.len());
        seen.extend(wave.iter().map(|symbol| symbol.0 as usize));
        let mut bodies = Vec::new();
        let mut broken = FixedBitSet::new();
        let resolve_one = |symbol, most_suggestions| {
            let mut diagnostics = Vec::new();
            let resolved =
                resolve(program, globals, symbol, entries.contains(&symbol), most_suggestions, &mut diagnostics);
            diagnostics.retain(|diagnostic| diagnostic.warning.is_none_or(|warning| options.levels.wants(warning)));
            (symbol, resolved, diagnostics)
        };
        let mut suggestions_left = MOST_SUGGESTIONS;
        while !wave.is_empty() {
            for (symbol, resolved, mut diagnostics) in
                parallel::map(std::mem::take(&mut wave), |symbol| resolve_one(symbol, 0))
            {
                wave.extend(resolved.body.symbols().filter(|used| !seen.put(used.0 as usize) && has_rules(used)));
                let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
                if errors > 0 {
                    broken.grow_and_insert(symbol.0 as usize);
                }
                // Only now is it known which errors come first.
                if errors > 0 && suggestions_left > 0 {
                    (_, _, diagnostics) = resolve_one(symbol, suggestions_left);
                    suggestions_left = suggestions_left.saturating_sub(errors);
                }
                self.diagnostics.extend(diagnostics);
                bodies.push((symbol, resolved));
            }
        }
        bodies.sort_by_key(|&(symbol, _)| symbol);
        (bodies, broken)
    }

    /// Whether it comes from the library or from an imported file.
    fn is_supplied(&self, symbol: Symbol) -> bool {
        let global = &self.globals[symbol];
        global.origin == Origin::Prelude || (global.span.is_somewhere() && self.program.file_of(global.span) > 0)
    }

    /// `main` keeps its privileges when another definition is the entry point.
    fn entries(&self) -> Vec<Symbol> {
        ["main", "Main"]
            .into_iter()
            .filter_map(|name| entry::definition(self.globals, name))
            .chain(self.entry)
            .collect()
    }

    fn report_unused(&mut self, calls: &CallGraph) {
        if self.entry.is_none() || !self.options.levels.wants(Warning::UnusedDefinitions) {
            return;
        }
        let used = calls.reachable_from(self.entries());
        for (index, global) in self.globals.symbols.iter().enumerate() {
            let is_written = global.origin == Origin::User && matches!(global.meaning, Meaning::Rules(_));
            if is_written
                && !self.is_supplied(Symbol(index as u32))
                && !used.contains(index)
                && !global.name.starts_with('_')
            {
                let message = format!("unused definition `{}`", global.name);
                self.diagnostics.push(Diagnostic::warning(Warning::UnusedDefinitions, message).at(global.span));
            }
        }
    }
}
