//! Finds premises that always hold, because they call a `?` definition that cannot fail.
//!
//! ```text
//! Even? n = (== (% n 2) 0)
//! Sort n = "even" where (Even? n)
//! ```

use fixedbitset::FixedBitSet;

use crate::compiler::desugar::{Body, Globals, Meaning, Symbol, Term};
use crate::compiler::matching::Flat;
use crate::compiler::syntax::{Name, Origin, Program};
use crate::diagnostics::{Diagnostic, Span, Warning};
use crate::graph::Digraph;

/// A premise that is only a call of a `?` definition.
pub(crate) struct Condition {
    pub(super) callee: Name,
    pub(super) span: Span,
}

/// `flatten` gives the single-level matches of a definition, unless it has errors.
pub(crate) fn check_conditions(
    conditions: &[Condition],
    program: &Program,
    globals: &Globals,
    flatten: impl Fn(Symbol) -> Option<Body<Flat>>,
) -> Vec<Diagnostic> {
    let callee = |condition: &Condition| globals.find(&program[condition.callee], Origin::User);
    let mut pending: Vec<Symbol> = conditions.iter().filter_map(callee).collect();
    if pending.is_empty() {
        return Vec::new();
    }
    let has_rules = |symbol: Symbol| matches!(globals[symbol].meaning, Meaning::Rules(_));
    let mut seen = FixedBitSet::with_capacity(globals.symbols.len());
    let mut calls = Vec::new();
    let mut failing = Vec::new();
    while let Some(symbol) = pending.pop() {
        if seen.put(symbol.0 as usize) {
            continue;
        }
        let body = if has_rules(symbol) { flatten(symbol) } else { None };
        let Some(body) = body.filter(|body| !fails_by_itself(body, program, globals)) else {
            failing.push(symbol.0 as usize);
            continue;
        };
        let may_fail = |&used: &Symbol| has_rules(used) && globals[used].name.contains('?');
        for used in body.symbols().filter(may_fail) {
            calls.push((symbol.0 as usize, used.0 as usize));
            pending.push(used);
        }
    }
    let may_fail = Digraph::new(globals.symbols.len(), calls).reaching(failing);
    let warn = |condition: &Condition| {
        let global = &globals[callee(condition).filter(|symbol| !may_fail.contains(symbol.0 as usize))?];
        let name = &global.name;
        let warning = Diagnostic::warning(Warning::CannotFail, format!("`{name}` cannot fail, so this always holds"))
            .label(condition.span, "this holds even when it gives 0")
            .note("a name that ends in `?` means that the definition may fail, and such a premise tests only that")
            .note(format!("to test the result, call it `{}`, or add `-> 1+_`", name.trim_end_matches('?')));
        Some(warning)
    };
    conditions.iter().filter_map(warn).collect()
}

/// Whether the body may fail even if all the definitions that it calls succeed.
fn fails_by_itself(body: &Body<Flat>, program: &Program, globals: &Globals) -> bool {
    if body.variable_names.iter().flatten().any(|&name| program[name].ends_with('?')) {
        return true;
    }
    let failed = globals.of_prelude("Outcome.failed");
    let mut seen = FixedBitSet::with_capacity(body.terms.len());
    let mut pending: Vec<_> = body.roots.iter().map(|root| root.term).collect();
    while let Some(id) = pending.pop() {
        if seen.put(id.0 as usize) {
            continue;
        }
        let visit = |child| {
            pending.push(child);
            child
        };
        match body[id].convert::<Flat>(visit) {
            Ok(Term::Global(symbol)) if symbol == failed => return true,
            Ok(_) => {}
            Err(Flat::Data { data_type, arms, .. }) => {
                let constructors = &globals.types[*data_type as usize].constructors;
                let taken = arms.iter().zip(constructors).filter(|&(_, &constructor)| constructor != failed);
                pending.extend(taken.map(|(arm, _)| arm.body));
            }
            Err(&Flat::Number { zero, successor, .. }) => pending.extend([zero, successor]),
            Err(&Flat::Shared(target)) => pending.push(target),
            Err(Flat::Deferred(deferred)) => pending.push(deferred.term),
        }
    }
    false
}
