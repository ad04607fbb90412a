//! Warns of recursion that can never end: a cycle of calls, each of which runs whenever its caller does.
//!
//! A call waits if it lies in an arm, which is a root of its own, if it lacks arguments, or if it needs the parameter of
//! a lambda around it. One that merely stands under a lambda runs when the lambda is made.

use hashbrown::{HashMap, HashSet};

use super::{Linear, Switch};
use crate::compiler::desugar::{Binder, Body, Globals, Root, Symbol, Term, TermId, Variable};
use crate::compiler::syntax::Origin;
use crate::diagnostics::{Diagnostic, Warning};
use crate::graph::Digraph;
use crate::net::Label;
use crate::stack::deeper;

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
            .note("to run the call only on demand, put it in `(Lazy.delay ...)`, or under a lambda whose parameter it uses")
.note("with `-L`, everything runs only on demand")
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
    fn certain_callees(&self, function: &'a Function<'a>) -> Vec<usize> {
        let mut finder = Finder { functions: self, function, waits: HashMap::new(), callees: Vec::new() };
        finder.demand(function.term, 0);
        for id in spine(function.body, function.term) {
            match function.body[id] {
                Term::Lambda { .. } => {}
                Term::Wire { ends, .. } => finder.bind(&ends, Wait::UNKNOWN),
                Term::Let { value, .. } | Term::Split { value, .. } => _ = finder.visit(value, 0),
                _ => _ = finder.visit(id, 0),
            }
        }
        finder.callees
    }
}

/// The depth of the outermost lambda whose parameter a term needs. The function's own parameters do not count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wait(usize);

impl Wait {
    const NONE: Wait = Wait(usize::MAX);
    /// For scopeless variables, which may never get a value.
    const UNKNOWN: Wait = Wait(0);
}

struct Finder<'a> {
    functions: &'a Functions<'a>,
    function: &'a Function<'a>,
    /// For the variables that wait.
    waits: HashMap<Variable, Wait>,
    callees: Vec<usize>,
}

impl Finder<'_> {
    /// `depth` counts the lambdas around the term.
    fn visit(&mut self, id: TermId, depth: usize) -> Wait {
        let terms = self.function.body;
        deeper(|| match terms[id] {
            Term::Variable(variable) => self.waits.get(&variable).copied().unwrap_or(Wait::NONE),
            Term::Number(_) | Term::Eraser | Term::Global(_) | Term::Lifted(_) => Wait::NONE,
            Term::Lambda { parameter, body, .. } => {
                self.bind(&[parameter], Wait(depth + 1));
                let wait = self.visit(body, depth + 1);
                if wait > Wait(depth) { Wait::NONE } else { wait }
            }
            Term::Apply { .. } => self.application(id, depth),
            Term::Operate { left, right, .. } => {
                let wait = self.visit_all(&[left, right], depth);
                if wait == Wait::NONE {
                    self.demand(left, 0);
                    self.demand(right, 0);
                }
                wait
            }
            Term::Stage(Switch { subject, zero, successor }) => self.visit_all(&[subject, zero, successor], depth),
            Term::Combine { label: Label::FUNCTION, .. } => Wait::UNKNOWN,
            Term::Combine { left, right, .. } => self.visit_all(&[left, right], depth),
            Term::Sequence { ref items, .. } => self.visit_all(items, depth),
            Term::Let { variable, value, body } => {
                let wait = self.visit(value, depth);
                self.bind(&[variable], wait);
                self.visit(body, depth)
            }
            Term::Split { parts, value, body, .. } => {
                let wait = self.visit(value, depth);
                self.bind(&parts, wait);
                self.visit(body, depth)
            }
            Term::Wire { ends, body } => {
                self.bind(&ends, Wait::UNKNOWN);
                self.visit(body, depth)
            }
        })
    }

    fn visit_all(&mut self, ids: &[TermId], depth: usize) -> Wait {
        ids.iter().fold(Wait::NONE, |wait, &id| wait.min(self.visit(id, depth)))
    }

    /// A chain of applications is one call.
    fn application(&mut self, mut head: TermId, depth: usize) -> Wait {
        let mut wait = Wait::NONE;
        let mut count = 0;
        while let Term::Apply { function, ref arguments, .. } = self.function.body[head] {
            wait = wait.min(self.visit_all(arguments, depth));
            count += arguments.len();
            head = function;
        }
        if wait == Wait::NONE {
            self.demand(head, count);
        }
        wait.min(self.visit(head, depth))
    }

    fn bind(&mut self, binders: &[Binder], wait: Wait) {
        if wait != Wait::NONE {
            self.waits.extend(binders.iter().flatten().map(|&variable| (variable, wait)));
        }
    }

    /// Notes that a term's value is needed, with this many arguments.
    fn demand(&mut self, id: TermId, arguments: usize) {
        let Functions { all, first_roots } = self.functions;
        let callee = match self.function.body[id] {
            Term::Global(symbol) => first_roots.get(&symbol).copied(),
            Term::Lifted(index) => Some(first_roots[&self.function.owner] + index as usize),
            _ => None,
        };
        self.callees.extend(callee.filter(|&callee| all[callee].arity <= arguments));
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
