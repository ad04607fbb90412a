//! Warns of recursion that can never end: a cycle of calls, each of which runs whenever its caller does.
//!
//! A call waits if it lies in an arm, which is a root of its own, or under a lambda, or if it lacks arguments.

use hashbrown::{HashMap, HashSet};

use super::{Linear, Switch};
use crate::compiler::desugar::{Body, Globals, Root, Symbol, Term, TermId};
use crate::compiler::syntax::Origin;
use crate::diagnostics::{Diagnostic, Warning};
use crate::graph::Digraph;
use crate::net::Label;

/// A longer cycle is shown in part.
const MOST_NAMES: usize = 12;

/// A root of one of the bodies.
struct Function<'a> {
    owner: Symbol,
    body: &'a Body<Switch>,
    term: TermId,
    arity: usize,
}

/// All the roots, numbered.
struct Functions<'a> {
    all: Vec<Function<'a>>,
    first_roots: HashMap<Symbol, usize>,
}

pub(crate) fn find_endless_recursion(bodies: &[(Symbol, Linear)], globals: &Globals) -> Vec<Diagnostic> {
    let functions = Functions::new(bodies);
    let calls = functions.all.iter().enumerate().flat_map(|(index, function)| {
        functions.certain_callees(function).into_iter().map(move |callee| (index, callee))
    });
    let graph = Digraph::new(functions.all.len(), calls);
    let cycles = graph.groups().into_iter().filter(|group| graph.is_cyclic(group));
    let warn = |group: Vec<usize>| {
        let cycle = cycle_within(&graph, &group).into_iter().map(|index| &globals[functions.all[index].owner]);
        let mut owners: Vec<_> = cycle.filter(|owner| !matches!(owner.origin, Origin::Generated { .. })).collect();
        owners.dedup_by_key(|owner| &owner.name);
        let first = owners.first().copied().unwrap_or(&globals[functions.all[group[0]].owner]);
        let mut names: Vec<&str> = owners.iter().take(MOST_NAMES).map(|owner| owner.name.as_str()).collect();
        if owners.len() > MOST_NAMES {
            names.push("...");
        }
        names.push(&first.name);
        Diagnostic::warning(Warning::EndlessRecursion, format!("a call of `{}` would never end", first.name))
            .at(first.span)
            .note(format!(
                "the cycle is {}, and each of its calls runs even if its result is not used",
                names.join(" -> ")
            ))
            .note("to stop at a base case, give that a rule of its own, or put the call in an arm of a `match`")
            .note("to run the call only on demand, put it under a lambda or in `(Lazy.delay ...)`")
    };
    cycles.map(warn).collect()
}

impl<'a> Functions<'a> {
    fn new(bodies: &'a [(Symbol, Linear)]) -> Functions<'a> {
        let mut functions = Functions { all: Vec::new(), first_roots: HashMap::new() };
        for &(owner, Linear(ref body)) in bodies {
            functions.first_roots.insert(owner, functions.all.len());
            for &Root { term, .. } in &body.roots {
                let arity = spine(body, term).filter(|&id| matches!(body[id], Term::Lambda { .. })).count();
                functions.all.push(Function { owner, body, term, arity });
            }
        }
        functions
    }

    /// The functions that run whenever this one has all its arguments.
    fn certain_callees(&self, function: &Function<'_>) -> Vec<usize> {
        let body = function.body;
        let mut callees = Vec::new();
        // A term whose value is needed, with this many arguments.
        let mut demand = |id: TermId, arguments: usize| {
            let callee = match body[id] {
                Term::Global(symbol) => self.first_roots.get(&symbol).copied(),
                Term::Lifted(index) => Some(self.first_roots[&function.owner] + index as usize),
                _ => None,
            };
            callees.extend(callee.filter(|&callee| self.all[callee].arity <= arguments));
        };
        demand(function.term, 0);
        let mut pending = Vec::new();
        for id in spine(body, function.term) {
            match body[id] {
                Term::Lambda { .. } | Term::Wire { .. } => {}
                Term::Let { value, .. } | Term::Split { value, .. } => pending.push(value),
                _ => pending.push(id),
            }
        }
        while let Some(id) = pending.pop() {
            match body[id] {
                Term::Apply { .. } => {
                    let mut head = id;
                    let mut count = 0;
                    while let Term::Apply { function, ref arguments, .. } = body[head] {
                        pending.extend(arguments);
                        count += arguments.len();
                        head = function;
                    }
                    demand(head, count);
                    pending.push(head);
                }
                Term::Operate { left, right, .. } => {
                    demand(left, 0);
                    demand(right, 0);
                    pending.extend([left, right]);
                }
                Term::Stage(Switch { subject, .. }) => {
                    demand(subject, 0);
                    pending.push(subject);
                }
                Term::Combine { label, left, right } if label != Label::FUNCTION => pending.extend([left, right]),
                Term::Sequence { ref items, .. } => pending.extend(items),
                Term::Let { value, body, .. } | Term::Split { value, body, .. } => pending.extend([value, body]),
                Term::Wire { body, .. } => pending.push(body),
                _ => {}
            }
        }
        callees
    }
}

/// The lambdas and bindings that a term starts with, and then the term within them.
fn spine(body: &Body<Switch>, top: TermId) -> impl Iterator<Item = TermId> {
    std::iter::successors(Some(top), |&id| match body[id] {
        Term::Lambda { body, .. } | Term::Let { body, .. } | Term::Split { body, .. } | Term::Wire { body, .. } => {
            Some(body)
        }
        _ => None,
    })
}

/// Walks within a strongly connected group until it meets itself.
fn cycle_within(graph: &Digraph, group: &[usize]) -> Vec<usize> {
    let members: HashSet<_> = group.iter().copied().collect();
    let next = |&node: &usize| graph.successors(node).filter(|callee| members.contains(callee)).min();
    let mut walk = Vec::new();
    let mut positions = HashMap::new();
    for node in std::iter::successors(group.iter().min().copied(), next) {
        if let Some(start) = positions.insert(node, walk.len()) {
            return walk.split_off(start);
        }
        walk.push(node);
    }
    walk
}
