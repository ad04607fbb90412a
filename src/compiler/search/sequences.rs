//! Says whether a term is plainly a `List` or plainly a `Stream`: whether every way through it, and through the
//! definitions that it ends in, gives one of those.

use hashbrown::HashSet;

use super::goal::Sequence;
use super::library;
use super::rewriter::Rewriter;
use super::scope::Scope;
use crate::compiler::syntax::parts::Part;
use crate::compiler::syntax::{Arm, Name, Results, Term, TermId};

/// How many terms one question may look at, which keeps compiling linear.
const BUDGET: usize = 200;

/// Where a term is written, which decides what its names mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Within the term that was asked about.
    Here,
    Program,
    Library,
}

struct Inference<'r, 'a> {
    rewriter: &'r Rewriter<'a>,
    scope: &'r Scope,
    /// Terms that may be the result.
    results: Vec<(TermId, Place)>,
    /// The variables that were bound on the way to any of them.
    variables: HashSet<Name>,
    definitions: HashSet<(Name, bool)>,
    found: Option<Sequence>,
}

impl Sequence {
    pub(super) fn of_search(results: Results) -> Option<Sequence> {
        match results {
            Results::All => Some(Sequence::List),
            Results::Stream => Some(Sequence::Stream),
            Results::First => None,
        }
    }
}

impl Rewriter<'_> {
    pub(super) fn sequence_of(&self, term: TermId, scope: &Scope) -> Option<Sequence> {
        let mut inference = Inference::new(self, scope);
        inference.results.push((term, Place::Here));
        inference.finish()
    }

    pub(super) fn sequence_of_arm(&self, arm: &Arm, scope: &Scope) -> Option<Sequence> {
        let mut inference = Inference::new(self, scope);
        inference.add_arm(arm, Place::Here)?;
        inference.finish()
    }
}

/// Each step gives `None` once the answer is unknown.
impl<'r, 'a> Inference<'r, 'a> {
    fn new(rewriter: &'r Rewriter<'a>, scope: &'r Scope) -> Self {
        let variables = HashSet::new();
        Inference { rewriter, scope, results: Vec::new(), variables, definitions: HashSet::new(), found: None }
    }

    fn finish(mut self) -> Option<Sequence> {
        let mut next = 0;
        while let Some(&(term, place)) = self.results.get(next) {
            self.look_at(term, place)?;
            next += 1;
        }
        self.found
    }

    fn add(&mut self, term: TermId, place: Place) -> Option<()> {
        self.results.push((term, place));
        if self.results.len() > BUDGET { None } else { Some(()) }
    }

    fn add_arm(&mut self, arm: &Arm, place: Place) -> Option<()> {
        let program = &*self.rewriter.program;
        let of_premises = arm.premises.iter().filter_map(|premise| match program[premise.term] {
            Term::Matches { pattern, .. } if premise.pattern.is_none() => Some(pattern),
            _ => premise.pattern,
        });
        for pattern in arm.patterns.iter().copied().chain(of_premises) {
            self.variables.extend(Part::Pattern(pattern).mentions(program));
        }
        self.add(arm.body, place)
    }

    fn conclude(&mut self, sequence: Sequence) -> Option<()> {
        if *self.found.get_or_insert(sequence) == sequence { Some(()) } else { None }
    }

    fn look_at(&mut self, id: TermId, place: Place) -> Option<()> {
        let program = &*self.rewriter.program;
        if let Some(&results) = self.rewriter.expanded.get(&id) {
            return self.conclude(Sequence::of_search(results)?);
        }
        match program[id] {
            Term::List(_) => self.conclude(Sequence::List),
            Term::Search(ref search) => self.conclude(Sequence::of_search(search.results)?),
            Term::Let { pattern, body, .. } => {
                self.variables.extend(Part::Pattern(pattern).mentions(program));
                self.add(body, place)
            }
            Term::Match { ref subjects, ref arms } => {
                self.variables.extend(subjects.iter().filter_map(|subject| Some(subject.name?.name)));
                arms.iter().try_for_each(|arm| self.add_arm(arm, place))
            }
            Term::Name(name) => self.call(name, 0, place),
            Term::Apply { tag: None, function, ref arguments } => match program[function] {
                Term::Name(name) => self.call(name, arguments.len(), place),
                _ => None,
            },
            _ => None,
        }
    }

    fn call(&mut self, name: Name, argument_count: usize, place: Place) -> Option<()> {
        let Rewriter { program, declarations, .. } = self.rewriter;
        if self.variables.contains(&name) && !declarations.constructors.contains_key(&name) {
            return None;
        }
        if place == Place::Here && self.scope.contains(name) {
            return self.conclude(self.scope.sequence(name).filter(|_| argument_count == 0)?);
        }
        let is_own = declarations.rules.contains_key(&(name, false)) || declarations.constructors.contains_key(&name);
        let key = (name, place == Place::Library || !is_own);
        let Some(rules) = declarations.rules.get(&key) else {
            return self.conclude(constructed(&program[name], argument_count)?);
        };
        if program.rules[rules[0]].arm.patterns.len() != argument_count {
            return None;
        }
        if self.definitions.insert(key) {
            let place = if key.1 { Place::Library } else { Place::Program };
            rules.iter().try_for_each(|&rule| self.add_arm(&program.rules[rule].arm, place))?;
        }
        Some(())
    }
}

fn constructed(constructor: &str, argument_count: usize) -> Option<Sequence> {
    let [list, stream] = match argument_count {
        0 => [library::LIST_NIL.spelling(), library::STREAM_NIL.spelling()],
        2 => [library::LIST_CONS.spelling(), library::STREAM_CONS.spelling()],
        _ => return None,
    };
    [(list, Sequence::List), (stream, Sequence::Stream)].into_iter().find(|it| it.0 == constructor).map(|it| it.1)
}
