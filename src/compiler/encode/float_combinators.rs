//! Gives closed terms definitions of their own.
//!
//! ```text
//! Length = λxs (xs λ* λtail (+ 1 (Length tail)) 0)
//!
//! Length = λxs (xs Length$fn 0)
//! Length$fn = λ* λtail (+ 1 (Length tail))
//! ```
//!
//! A reference unfolds only when it is needed, so such recursion ends, and it is copied by name, so copying it is always
//! right. Other closed terms would be computed again for each copy, and are floated only if they are recursive.

use crate::compiler::desugar::{
    Binder, Body, CallGraph, Deferred, Globals, Match, Pattern, PatternId, Patterns, Resolved, ResolvedBody, Symbol,
    Term, TermId,
};
use crate::net::Label;
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// The term runs whenever its parent does, or already has a definition to itself.
    Needed,
    /// The term is handed on, and might be dropped.
    Passed,
}

#[derive(Clone, Copy)]
struct Facts {
    /// The lowest rank among the variables that the term uses.
    outermost: usize,
    is_recursive: bool,
}

impl Facts {
    const CLOSED: Facts = Facts { outermost: usize::MAX, is_recursive: false };

    fn and(self, other: Facts) -> Facts {
        Facts { outermost: self.outermost.min(other.outermost), is_recursive: self.is_recursive || other.is_recursive }
    }
}

struct Floater<'a> {
    owner: Symbol,
    body: &'a mut Body<Resolved>,
    patterns: &'a Patterns,
    globals: &'a Globals,
    calls: &'a CallGraph,
    /// Then any term waits until it is needed.
    is_lazy: bool,
    /// Variables are ranked in the order in which their binders are met.
    ranks: Vec<usize>,
    next_rank: usize,
    /// For a variable that a `let` binds to a number or a reference, that term.
    constants: Vec<Option<TermId>>,
}

pub(crate) fn float_combinators(
    owner: Symbol,
    resolved: &mut ResolvedBody,
    globals: &Globals,
    calls: &CallGraph,
    is_lazy: bool,
) {
    let ResolvedBody { body, patterns } = resolved;
    let root = body.roots[0].term;
    let count = body.variable_names.len();
    let mut floater = Floater {
        owner,
        body,
        patterns,
        globals,
        calls,
        is_lazy,
        ranks: vec![0; count],
        next_rank: 0,
        constants: vec![None; count],
    };
    floater.visit(root, Position::Needed);
}

impl Floater<'_> {
    fn visit(&mut self, id: TermId, position: Position) -> Facts {
        let first_rank = self.next_rank;
        let mut term = std::mem::replace(&mut self.body[id], Term::Eraser);
        if let Term::Variable(variable) = term
            && let Some(constant) = self.constants[variable.0 as usize]
        {
            term = self.body[constant].clone();
        }
        let mut facts = deeper(|| self.visit_parts(&term, position));
        let is_function = matches!(term, Term::Lambda { .. });
        if position == Position::Passed
            && facts.outermost >= first_rank
            && (is_function || (facts.is_recursive && !self.is_lazy && !self.is_data(&term)))
        {
            let floated = self.body.add_at(self.body.spans.of(id), term);
            term = self.body.lift(floated, if is_function { "fn" } else { "term" });
            facts = Facts::CLOSED;
        }
        self.body[id] = term;
        facts
    }

    /// Whether the term unfolds nothing by itself.
    fn is_data(&self, term: &Term<Resolved>) -> bool {
        match *term {
            Term::Apply { function, .. } => {
                matches!(self.body[function], Term::Global(head) if self.globals.constructor(head).is_some())
            }
            Term::Sequence { .. } | Term::Combine { label: Label::PAIR, .. } => true,
            Term::Stage(Resolved::Deferred(Deferred { action: None, .. })) => true,
            _ => term.is_leaf(),
        }
    }

    fn visit_all(&mut self, ids: &[TermId], position: Position) -> Facts {
        ids.iter().fold(Facts::CLOSED, |facts, &id| facts.and(self.visit(id, position)))
    }

    fn visit_parts(&mut self, term: &Term<Resolved>, position: Position) -> Facts {
        match *term {
            Term::Variable(variable) => Facts { outermost: self.ranks[variable.0 as usize], is_recursive: false },
            Term::Global(symbol) => {
                Facts { is_recursive: self.calls.in_one_group(symbol, self.owner), ..Facts::CLOSED }
            }
            Term::Number(_) | Term::Eraser | Term::Lifted(_) => Facts::CLOSED,
            Term::Lambda { parameter, body, .. } => self.bind(&[parameter]).visit(body, Position::Needed),
            Term::Apply { function, ref arguments, .. } => {
                self.visit(function, Position::Needed).and(self.visit_all(arguments, Position::Passed))
            }
            Term::Operate { left, right, .. } => self.visit_all(&[left, right], Position::Needed),
            Term::Combine { left, right, .. } => self.visit_all(&[left, right], Position::Passed),
            Term::Sequence { ref items, .. } => self.visit_all(items, Position::Passed),
            Term::Let { variable, value, body } => {
                let facts = self.visit(value, Position::Passed);
                if let (Some(variable), Term::Number(_) | Term::Global(_) | Term::Lifted(_)) =
                    (variable, &self.body[value])
                    && !self.is_lazy
                {
                    self.constants[variable.0 as usize] = Some(value);
                }
                facts.and(self.bind(&[variable]).visit(body, position))
            }
            Term::Split { parts, value, body, .. } => {
                self.visit(value, Position::Passed).and(self.bind(&parts).visit(body, position))
            }
            Term::Wire { ends, body } => self.bind(&ends).visit(body, position),
            Term::Stage(Resolved::Match(ref form)) => self.visit_match(form),
            Term::Stage(Resolved::Deferred(Deferred { action, term })) => {
                self.visit_all(action.as_slice(), Position::Needed).and(self.visit(term, Position::Needed))
            }
        }
    }

    fn visit_match(&mut self, form: &Match) -> Facts {
        let mut facts = self.visit_all(&form.subjects, Position::Needed);
        for row in &form.rows {
            row.patterns.iter().for_each(|&pattern| self.bind_pattern(pattern));
            for premise in &row.premises {
                facts = facts.and(self.visit(premise.value, Position::Needed));
                premise.pattern.into_iter().for_each(|pattern| self.bind_pattern(pattern));
            }
            facts = facts.and(self.visit(row.body, Position::Needed));
        }
        facts
    }

    fn bind(&mut self, binders: &[Binder]) -> &mut Self {
        for variable in binders.iter().flatten() {
            self.ranks[variable.0 as usize] = self.next_rank;
            self.next_rank += 1;
        }
        self
    }

    fn bind_pattern(&mut self, pattern: PatternId) {
        let patterns = self.patterns;
        for part in patterns.descendants(pattern) {
            if let Pattern::Bind(variable) = patterns[part] {
                self.bind(&[Some(variable)]);
            }
        }
    }
}
