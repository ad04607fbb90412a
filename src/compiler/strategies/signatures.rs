//! Infers which slots hold strategies, and how many arguments those take.
//!
//! Only a term that would be an error anywhere else makes a slot hold one: a `?` definition that lacks arguments, or a
//! lambda that may fail. From there it spreads to the slots that share values with it.

use std::collections::VecDeque;

use super::uses::{Callee, Position, Slot, Uses};
use crate::compiler::syntax::parts::Part;
use crate::compiler::syntax::{Program, Term, TermId};
use crate::diagnostics::Span;
use crate::graph::Digraph;

#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub(super) arity: usize,
    /// The term that the arity was inferred from.
    pub(super) origin: Span,
    /// Whether some call of it is a whole premise, which holds whatever the result is.
    pub(super) is_condition: bool,
}

/// Why a slot holds a strategy if another does.
#[derive(Clone, Copy)]
enum Reason {
    /// It holds the other's, with so many arguments given.
    Applies(usize),
    /// It holds this lambda, which calls the other.
    Calls(TermId),
}

/// For each slot, its signature if it holds a strategy.
pub(super) fn infer(program: &Program, uses: &Uses) -> Vec<Option<Signature>> {
    let mut dependents = vec![Vec::new(); uses.slots.len()];
    let mut pending = VecDeque::new();
    for &(slot, term) in &uses.assignments {
        let span = program.term_span(term);
        let Some(call) = uses.call_at(term) else {
            for cause in lambda_failures(program, uses, term) {
                match cause {
                    Fallibility::Direct => pending.push_back((slot, lambda_parts(program, term).0, span)),
                    Fallibility::Through(called) => dependents[called.0].push((slot, Reason::Calls(term))),
                }
            }
            continue;
        };
        match call.callee {
            Callee::Definition => {
                let definition = &uses.definitions[&call.name.name];
                if definition.may_fail && call.arguments.len() < definition.parameters.len() {
                    pending.push_back((slot, definition.parameters.len() - call.arguments.len(), span));
                }
            }
            Callee::Slot(source) => {
                dependents[source.0].push((slot, Reason::Applies(call.arguments.len())));
                if call.arguments.is_empty() {
                    dependents[slot.0].push((source, Reason::Applies(0)));
                }
            }
        }
    }
    let conditions = conditions(uses);
    let mut signatures = vec![None; uses.slots.len()];
    while let Some((Slot(slot), arity, origin)) = pending.pop_front() {
        if signatures[slot].is_some() {
            continue;
        }
        signatures[slot] = Some(Signature { arity, origin, is_condition: conditions.contains(slot) });
        for &(dependent, reason) in &dependents[slot] {
            match reason {
                Reason::Applies(given) if given < arity => pending.push_back((dependent, arity - given, origin)),
                Reason::Applies(_) => {}
                Reason::Calls(lambda) => {
                    pending.push_back((dependent, lambda_parts(program, lambda).0, program.term_span(lambda)));
                }
            }
        }
    }
    signatures
}

/// The slots whose values can get to a call that is a whole premise.
fn conditions(uses: &Uses) -> fixedbitset::FixedBitSet {
    let mut flows = Vec::new();
    let mut tested = Vec::new();
    for call in &uses.calls {
        match (call.callee, call.position) {
            (Callee::Slot(source), Position::Assigned(slot)) => flows.push((source.0, slot.0)),
            (Callee::Slot(slot), Position::Condition) => tested.push(slot.0),
            _ => {}
        }
    }
    Digraph::new(uses.slots.len(), flows).reaching(tested)
}

/// How many lambdas a term starts with, and what is within them.
fn lambda_parts(program: &Program, mut term: TermId) -> (usize, TermId) {
    let mut count = 0;
    while let Term::Lambda { tag: None, body, .. } = program[term] {
        count += 1;
        term = body;
    }
    (count, term)
}

pub(super) enum Fallibility {
    Direct,
    /// If this slot holds a strategy.
    Through(Slot),
}

/// The failures that nothing in a lambda's body handles. Any other term has none.
pub(super) fn lambda_failures(program: &Program, uses: &Uses, term: TermId) -> Vec<Fallibility> {
    let mut failures = Vec::new();
    let mut pending = match lambda_parts(program, term) {
        (0, _) => Vec::new(),
        (_, body) => vec![body],
    };
    while let Some(term) = pending.pop() {
        match uses.call_at(term).map(|call| (call, call.callee)) {
            Some((call, Callee::Slot(slot))) if !call.arguments.is_empty() => failures.push(Fallibility::Through(slot)),
            Some((call, Callee::Definition)) => {
                let definition = &uses.definitions[&call.name.name];
                if definition.may_fail && call.arguments.len() >= definition.parameters.len() {
                    failures.push(Fallibility::Direct);
                }
            }
            _ => {}
        }
        match &program[term] {
            Term::Lambda { .. } | Term::ScopelessLambda { .. } => {}
            Term::Matches { .. } => failures.push(Fallibility::Direct),
            Term::Match { subjects, arms } => {
                pending.extend(subjects.iter().map(|subject| subject.value).chain(arms.iter().map(|arm| arm.body)));
            }
            Term::Search(search) => pending.extend(search.arms.iter().map(|arm| arm.body).chain([search.target])),
            _ => pending.extend(Part::Term(term).children(program).into_iter().filter_map(|child| match child {
                Part::Term(child) => Some(child),
                Part::Pattern(_) => None,
            })),
        }
    }
    failures
}
