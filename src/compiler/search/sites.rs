//! Walks a rule in order to learn, at each search, which variables are in scope and whether it may fail.

use super::declarations::delayed_term;
use super::rewriter::Rewriter;
use super::scope::{MayFail, Scope};
use crate::compiler::syntax::parts::{Part, subpatterns};
use crate::compiler::syntax::{Arm, Name, Origin, Pattern, PatternId, Results, Subject, Term, TermId};
use crate::stack::deeper;

struct Walk<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    scope: Scope,
}

impl Rewriter<'_> {
    pub(super) fn visit_rule(&mut self, index: usize) {
        let rule = self.program.rules[index].clone();
        self.parent = if let Origin::Generated { parent } = rule.origin { parent } else { rule.name.name };
        let failure = match &self.program[rule.name.name] {
            name if name.ends_with('?') => MayFail::Matches,
            name if matches!(name, "main" | "Main") || self.entry == Some(name) => MayFail::Calls,
            _ => MayFail::Forbidden,
        };
        Walk { rewriter: self, scope: Scope::default() }.arm(&rule.arm, &[], failure);
    }

    /// Errs on the side of yes.
    pub(super) fn may_fail(&self, term: TermId, failure: MayFail) -> bool {
        let needs = |term: &Term| match term {
            &Term::Name(name) if self.program[name].ends_with('?') => Some(MayFail::Calls),
            Term::Matches { .. } | Term::Unwrap { .. } => Some(MayFail::Calls),
            Term::Search(search) if search.results == Results::First => Some(MayFail::Searches),
            &Term::Let { pattern, .. } if !self.is_irrefutable(pattern) => Some(MayFail::Matches),
            Term::Match { .. } => Some(MayFail::Matches),
            _ => None,
        };
        Part::Term(term).terms(self.program).filter_map(needs).any(|needed| needed <= failure)
    }

    fn is_irrefutable(&self, pattern: PatternId) -> bool {
        Part::Pattern(pattern).descendants(self.program).all(|part| match part {
            Part::Pattern(id) => match self.program[id] {
                Pattern::Name(name) => !self.declarations.constructors.contains_key(&name),
                ref other => matches!(other, Pattern::Wildcard | Pattern::Pair(..)),
            },
            Part::Term(_) => false,
        })
    }
}

impl Walk<'_, '_> {
    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) -> Vec<Name> {
        let mark = self.scope.mark();
        walk(self);
        self.scope.take_from(mark)
    }

    fn term(&mut self, id: TermId, failure: MayFail) {
        deeper(|| self.scoped(|walk| walk.term_here(id, failure)));
    }

    fn term_here(&mut self, id: TermId, failure: MayFail) {
        let delay = self.rewriter.declarations.delay.filter(|&delay| !self.scope.contains(delay));
        if let Some(term) = delay.and_then(|delay| delayed_term(self.rewriter.program, id, delay)) {
            self.rewriter.program[id] = Term::Suspend(term);
        }
        match self.rewriter.program[id].clone() {
            Term::Search(search) => {
                self.rewriter.expand(id, &search, &self.scope, failure);
                self.term(id, failure);
            }
            Term::Lambda { parameter, body, .. } => {
                parameter.inspect(|parameter| self.scope.bind(parameter.name));
                self.term(body, MayFail::Forbidden);
            }
            Term::ScopelessLambda { body, .. } | Term::Suspend(body) => self.term(body, MayFail::Forbidden),
            Term::Catch(term) => self.term(term, MayFail::Matches),
            Term::Let { pattern, value, body } => {
                self.term(value, failure);
                match self.rewriter.program[pattern] {
                    Pattern::Name(name) if !self.rewriter.declarations.constructors.contains_key(&name) => {
                        let sequence = self.rewriter.sequence_of(value, &self.scope);
                        self.scope.bind_sequence(name, sequence);
                    }
                    _ => self.pattern(pattern, None, failure),
                }
                self.term(body, failure);
            }
            Term::Duplicate { copies, value, body, .. } => {
                self.term(value, failure);
                copies.iter().flatten().for_each(|copy| self.scope.bind(copy.name));
                self.term(body, failure);
            }
            Term::Match { subjects, arms } => {
                subjects.iter().for_each(|subject| self.term(subject.value, failure));
                subjects.iter().filter_map(|subject| subject.name).for_each(|name| self.scope.bind(name.name));
                arms.iter().for_each(|arm| _ = self.scoped(|walk| walk.arm(arm, &subjects, failure)));
            }
            _ => self.children(Part::Term(id), failure),
        }
    }

    fn children(&mut self, part: Part, failure: MayFail) {
        for child in part.children(self.rewriter.program) {
            match child {
                Part::Term(term) => self.term(term, failure),
                Part::Pattern(pattern) => self.pattern(pattern, None, failure),
            }
        }
    }

    fn arm(&mut self, arm: &Arm, subjects: &[Subject], failure: MayFail) {
        for (index, &pattern) in arm.patterns.iter().enumerate() {
            let subject = subjects.get(index).and_then(|subject| match self.rewriter.program[subject.value] {
                Term::Name(name) if subject.name.is_none() => Some(name),
                _ => subject.name.map(|name| name.name),
            });
            self.pattern(pattern, subject, failure);
        }
        let in_premise = failure.max(MayFail::Searches);
        for premise in &arm.premises {
            let (term, pattern) = match (premise.pattern, &self.rewriter.program[premise.term]) {
                (None, &Term::Matches { term, pattern }) => (term, Some(pattern)),
                _ => (premise.term, premise.pattern),
            };
            self.term(term, in_premise);
            pattern.inspect(|&pattern| self.pattern(pattern, None, in_premise));
        }
        self.term(arm.body, failure);
    }

    /// `subject` is the name that implicit fields are made from.
    fn pattern(&mut self, id: PatternId, subject: Option<Name>, failure: MayFail) {
        let constructors = &self.rewriter.declarations.constructors;
        deeper(|| match self.rewriter.program[id].clone() {
            Pattern::Name(name) if !constructors.contains_key(&name) => self.scope.bind(name),
            Pattern::Name(name) => self.implicit_fields(name, subject),
            Pattern::Apply { head, arguments } if arguments.is_empty() => self.implicit_fields(head.name, subject),
            Pattern::Successor { least, rest: None } => self.implicit(subject, &format!("-{least}")),
            Pattern::As { name, pattern } => {
                self.scope.bind(name.name);
                self.pattern(pattern, subject, failure);
            }
            Pattern::And(parts) => parts.into_iter().for_each(|part| self.pattern(part, subject, failure)),
            Pattern::Not(negated) => _ = self.scoped(|walk| walk.pattern(negated, subject, failure)),
            Pattern::Or(_) => {
                let sides = subpatterns(self.rewriter.program, id).into_iter();
                let bound: Vec<_> =
                    sides.map(|side| self.scoped(|walk| walk.pattern(side, subject, failure))).collect();
                let everywhere = bound[0].iter().filter(|name| bound.iter().all(|names| names.contains(name)));
                everywhere.for_each(|&name| self.scope.bind(name));
            }
            _ => self.children(Part::Pattern(id), failure),
        });
    }

    fn implicit_fields(&mut self, constructor: Name, subject: Option<Name>) {
        let Some(fields) = self.rewriter.declarations.constructors.get(&constructor) else { return };
        for &field in fields {
            self.implicit(subject, &format!(".{}", &self.rewriter.program[field]));
        }
    }

    fn implicit(&mut self, subject: Option<Name>, suffix: &str) {
        let program = &self.rewriter.program;
        if let Some(name) = subject.and_then(|subject| program.names.get(&format!("{}{suffix}", &program[subject]))) {
            self.scope.bind(name);
        }
    }
}
