//! Questions about written terms and patterns that need no scope.

use std::collections::BTreeSet;

use super::{Arm, Name, Pattern, PatternId, Program, Quote, Term, TermId};
use crate::net::Number;
use crate::stack::deeper;

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Term(TermId),
    Pattern(PatternId),
}

enum Slot<'a> {
    Term(&'a mut TermId),
    Pattern(&'a mut PatternId),
}

impl Slot<'_> {
    fn part(&self) -> Part {
        match self {
            Slot::Term(id) => Part::Term(**id),
            Slot::Pattern(id) => Part::Pattern(**id),
        }
    }
}

fn content<Content>(quote: &mut Quote<Content>) -> Option<&mut Content> {
    match quote {
        Quote::Number(it) | Quote::String(it) | Quote::Atom(it) | Quote::Boolean(it) | Quote::List(it) => Some(it),
        Quote::Nothing => None,
    }
}

fn arm_slots(Arm { patterns, premises, body, .. }: &mut Arm) -> impl Iterator<Item = Slot<'_>> {
    let premises = premises.iter_mut().flat_map(|premise| {
        [Slot::Term(&mut premise.term)].into_iter().chain(premise.pattern.as_mut().map(Slot::Pattern))
    });
    patterns.iter_mut().map(Slot::Pattern).chain(premises).chain([Slot::Term(body)])
}

fn term_slots(term: &mut Term) -> Vec<Slot<'_>> {
    match term {
        Term::Name(_) | Term::Scopeless(_) | Term::Number(_) | Term::String(_) | Term::Eraser | Term::Fail(_) => vec![],
        Term::List(items) => items.iter_mut().map(Slot::Term).collect(),
        Term::Quote(quote) => content(quote).map(Slot::Term).into_iter().collect(),
        Term::Lambda { body, .. } | Term::ScopelessLambda { body, .. } | Term::Suspend(body) => vec![Slot::Term(body)],
        Term::Catch(term) | Term::Unwrap { outcome: term, .. } => vec![Slot::Term(term)],
        Term::Apply { function, arguments, .. } => [function].into_iter().chain(arguments).map(Slot::Term).collect(),
        Term::Pair(left, right)
        | Term::Operate { left, right, .. }
        | Term::Superposition { left, right, .. }
        | Term::Duplicate { value: left, body: right, .. } => vec![Slot::Term(left), Slot::Term(right)],
        Term::Let { pattern, value, body } => vec![Slot::Term(value), Slot::Pattern(pattern), Slot::Term(body)],
        Term::Matches { term, pattern } => vec![Slot::Term(term), Slot::Pattern(pattern)],
        Term::Match { subjects, arms } => {
            let subjects = subjects.iter_mut().map(|subject| Slot::Term(&mut subject.value));
            subjects.chain(arms.iter_mut().flat_map(arm_slots)).collect()
        }
        Term::Search(search) => {
            [Slot::Term(&mut search.target)].into_iter().chain(search.arms.iter_mut().flat_map(arm_slots)).collect()
        }
    }
}

fn pattern_slots(pattern: &mut Pattern) -> Vec<Slot<'_>> {
    match pattern {
        Pattern::Wildcard | Pattern::Name(_) | Pattern::Number(_) | Pattern::String(_) => vec![],
        Pattern::Apply { arguments: items, .. } | Pattern::List(items) | Pattern::And(items) | Pattern::Or(items) => {
            items.iter_mut().map(Slot::Pattern).collect()
        }
        Pattern::Successor { rest, .. } => rest.iter_mut().map(Slot::Pattern).collect(),
        Pattern::Pair(left, right) => vec![Slot::Pattern(left), Slot::Pattern(right)],
        Pattern::Quote(quote) => content(quote).map(Slot::Pattern).into_iter().collect(),
        Pattern::As { pattern, .. } | Pattern::Not(pattern) => vec![Slot::Pattern(pattern)],
        Pattern::Value(term) | Pattern::Predicate(term) => vec![Slot::Term(term)],
    }
}

impl Part {
    /// From left to right. A search's matcher is not among them.
    pub(crate) fn children(self, program: &Program) -> Vec<Part> {
        match self {
            Part::Term(id) => term_slots(&mut program[id].clone()).iter().map(Slot::part).collect(),
            Part::Pattern(id) => pattern_slots(&mut program[id].clone()).iter().map(Slot::part).collect(),
        }
    }

    /// The part itself, and all within it.
    pub(crate) fn descendants(self, program: &Program) -> impl Iterator<Item = Part> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.children(program))))
    }

    pub(crate) fn terms(self, program: &Program) -> impl Iterator<Item = &Term> {
        self.descendants(program).filter_map(|part| if let Part::Term(id) = part { Some(&program[id]) } else { None })
    }

    /// Every name that could be a use of a variable from outside. A pattern's name may be one that is compared.
    pub(crate) fn mentions(self, program: &Program) -> BTreeSet<Name> {
        let name = |part| match part {
            Part::Term(id) => match program[id] {
                Term::Name(name) => Some(name),
                _ => None,
            },
            Part::Pattern(id) => match program[id] {
                Pattern::Name(name) => Some(name),
                Pattern::As { name, .. } | Pattern::Apply { head: name, .. } => Some(name.name),
                _ => None,
            },
        };
        self.descendants(program).filter_map(name).collect()
    }

    fn has_search(self, program: &Program) -> bool {
        self.terms(program).any(|term| matches!(term, Term::Search(_)))
    }
}

pub(crate) fn subpatterns(program: &Program, id: PatternId) -> Vec<PatternId> {
    let pattern = |part| if let Part::Pattern(id) = part { Some(id) } else { None };
    Part::Pattern(id).children(program).into_iter().filter_map(pattern).collect()
}

/// A search is overwritten in place, so each use of a term that holds one needs a copy of its own.
pub(crate) fn unshared(program: &mut Program, mut term: TermId) -> TermId {
    if Part::Term(term).has_search(program) {
        copy(program, Slot::Term(&mut term));
    }
    term
}

pub(crate) fn unshared_arm(program: &mut Program, arm: &Arm) -> Arm {
    let mut arm = arm.clone();
    for slot in arm_slots(&mut arm) {
        if slot.part().has_search(program) {
            copy(program, slot);
        }
    }
    arm
}

fn copy(program: &mut Program, slot: Slot<'_>) {
    deeper(|| match slot {
        Slot::Term(id) => {
            let mut term = program[*id].clone();
            term_slots(&mut term).into_iter().for_each(|slot| copy(program, slot));
            *id = program.add_term(term, program.term_span(*id));
        }
        Slot::Pattern(id) => {
            let mut pattern = program[*id].clone();
            pattern_slots(&mut pattern).into_iter().for_each(|slot| copy(program, slot));
            *id = program.add_pattern(pattern, program.pattern_span(*id));
        }
    });
}

/// The term for a pattern that is made of literals alone.
pub(crate) fn literal_term(program: &mut Program, id: PatternId) -> Option<TermId> {
    let pattern = program[id].clone();
    let mut inner = |id| deeper(|| literal_term(program, id));
    let term = match pattern {
        Pattern::Number(number) => Term::Number(Number::unsigned(number)),
        Pattern::String(codes) => Term::String(codes),
        Pattern::List(items) => Term::List(items.into_iter().map(inner).collect::<Option<_>>()?),
        Pattern::Quote(quote) => Term::Quote(match quote {
            Quote::Number(content) => Quote::Number(inner(content)?),
            Quote::String(content) => Quote::String(inner(content)?),
            Quote::Atom(content) => Quote::Atom(inner(content)?),
            Quote::Boolean(content) => Quote::Boolean(inner(content)?),
            Quote::List(content) => Quote::List(inner(content)?),
            Quote::Nothing => Quote::Nothing,
        }),
        _ => return None,
    };
    Some(program.add_term(term, program.pattern_span(id)))
}
