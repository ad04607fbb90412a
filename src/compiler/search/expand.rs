//! Replaces one search by calls of the rules that its arms become.

use super::code::{Code, Global, Shape};
use super::collector::Collector;
use super::emit::Emitter;
use super::goal::{Choices, Sequence};
use super::library;
use super::matchers::{Collection, Matcher};
use super::plan::{Outcome, Plan, Request, plan};
use super::rewriter::{Checked, Rewriter};
use super::scope::{MayFail, Scope};
use crate::compiler::syntax::parts::{Part, unshared, unshared_arm};
use crate::compiler::syntax::{Arm, Name, Order, Results, Search, Term, TermId};

/// An arm's results: a list, a stream or an option.
struct Searched {
    results: Code,
    /// Whether the arm has a result for every target.
    is_certain: bool,
    /// For results that are only the values of these variables, the body that is still to be evaluated.
    pending: Option<(Vec<Name>, TermId)>,
}

impl Rewriter<'_> {
    pub(super) fn expand(&mut self, id: TermId, search: &Search, scope: &Scope, failure: MayFail) {
        self.span = self.program.term_span(id);
        let target = self.variable("target");
        let value = unshared(self.program, search.target);
        let mut arms = Vec::new();
        for arm in &search.arms {
            match self.search_arm(search, arm, target, scope, failure) {
                Ok(searched) => arms.push(searched),
                Err(error) => self.diagnostics.push(*error),
            }
        }
        let results = match search.results {
            Results::First => self.first_of(arms),
            Results::All | Results::Stream => self.all_of(arms, search.results, scope),
        };
        let whole = self.bind(target, &Code::Term(value), results);
        self.program[id] = self.program[whole].clone();
        self.expanded.insert(id, search.results);
    }

    fn search_arm(
        &mut self,
        search: &Search,
        arm: &Arm,
        target: Name,
        scope: &Scope,
        failure: MayFail,
    ) -> Checked<Searched> {
        let mut matcher = self.matcher(search.matcher, &self.parameters.clone())?;
        let sequence = self.sequence_of(search.target, scope);
        if let (Some(Sequence::Stream), &Matcher::Collection(Collection::Multiset, element)) =
            (sequence, &self.matchers[matcher].matcher)
        {
            matcher = self.collection_of(Collection::StreamMultiset, element, self.span)?;
        }
        let arm = unshared_arm(self.program, arm);
        // A body that stays outside the search can fail, and keeps its place as a tail call.
        let outcome = match search.results {
            Results::First => Outcome::Bindings,
            Results::All if self.may_fail(arm.body, failure) => Outcome::Bindings,
            Results::All | Results::Stream => Outcome::Body,
        };
        let written_target = self.program.term_span(search.target);
        let request = Request { arm: &arm, target, written_target, sequence, matcher, scope, failure, outcome };
        let Plan { goals, root, captured, returned } = plan(self, &request)?;
        if let Some(drawing) = self.drawing.as_mut().filter(|drawing| drawing.definition == self.parent) {
            drawing.add(self.program, &self.matchers, &arm, &goals, root);
        }
        let order = if goals[root].choices == Choices::Many { search.order } else { Order::DepthFirst };
        let is_traced = self.traced.is_some();
        let collector = match (search.results, order) {
            _ if is_traced => Collector::Tree(search.order),
            (Results::All, Order::DepthFirst) => Collector::List,
            (Results::All, Order::BreadthFirst) => Collector::Ranking,
            (Results::First, Order::DepthFirst) => Collector::First,
            (Results::First | Results::Stream, _) => Collector::Tree(order),
        };
        let results = Emitter::new(self, &goals, search.order).results(root, collector);
        let results = match (search.results, collector) {
            (Results::All, Collector::Tree(_)) => Code::library(library::COLLECT, [results]),
            (Results::First, Collector::Tree(_)) => Code::library(library::FIRST, [results]),
            _ => results,
        };
        let used = captured.into_iter().filter(|(_, variable)| goals[root].free.contains(variable));
        let results = Code::Aliased(used.map(|(written, variable)| (variable, written)).collect(), Box::new(results));
        Ok(Searched {
            results,
            is_certain: goals.is_certain(root),
            pending: (outcome == Outcome::Bindings).then_some((returned, arm.body)),
        })
    }

    fn first_of(&mut self, arms: Vec<Searched>) -> TermId {
        let message = "a `match-first` has no result".to_owned();
        let mut rest = self.add(Term::Fail(message));
        for Searched { results, is_certain, pending } in arms.into_iter().rev() {
            // Later arms are still compiled, so that their mistakes are reported.
            if is_certain && matches!(self.program[rest], Term::Fail(_)) {
                rest = self.add(Term::Eraser);
            }
            let (variables, body) = pending.expect("the body of a match-first stays outside");
            let found = Shape::library(library::SOME, [Shape::Tuple(Shape::variables(variables))]);
            let arms = vec![self.row(&[found], body), self.row(&[Shape::library(library::NONE, [])], rest)];
            rest = self.match_on(&[results], arms);
        }
        rest
    }

    fn all_of(&mut self, arms: Vec<Searched>, kind: Results, scope: &Scope) -> TermId {
        let mut rest = None;
        for Searched { mut results, pending, .. } in arms.into_iter().rev() {
            if let Some((variables, body)) = pending {
                results = self.map_failing(results, variables, body, scope);
            }
            rest = Some(self.term(&match rest.map(Code::Term) {
                None => results,
                Some(rest) if kind == Results::All => Code::library(library::APPEND, [results, rest]),
                Some(rest) => Code::library(library::CHAIN, [results, rest.delayed()]),
            }));
        }
        rest.unwrap_or_else(|| self.add(Term::Eraser))
    }

    /// Evaluates a body that may fail for each item of `bindings`, in a `?` definition.
    fn map_failing(&mut self, bindings: Code, variables: Vec<Name>, body: TermId, scope: &Scope) -> Code {
        let mentioned = Part::Term(body).mentions(self.program);
        let stem = self.top_level_name("bodies");
        let spelling = format!("{}?", &self.program[stem]);
        let name = self.program.names.intern(&spelling);
        let captured: Vec<Name> =
            mentioned.into_iter().filter(|&it| scope.contains(it) && !variables.contains(&it)).collect();
        let call =
            |list| Code::Call(Global::Own(name), [list].into_iter().chain(Code::variables(captured.clone())).collect());
        let row = |list| [list].into_iter().chain(Shape::variables(captured.clone())).collect::<Vec<_>>();
        let tail = self.variable("tail");
        let cell =
            Shape::library(library::LIST_CONS, [Shape::Tuple(Shape::variables(variables)), Shape::Variable(tail)]);
        let mapped = self.term(&Code::library(library::LIST_CONS, [Code::Term(body), call(Code::Variable(tail))]));
        self.add_rule(name, &row(cell), mapped);
        let empty = self.term(&Code::nil());
        self.add_rule(name, &row(Shape::Any), empty);
        call(bindings)
    }
}
