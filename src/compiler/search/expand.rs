//! Replaces one search by calls of the rules that its arms become.

use super::code::{Code, Global, Shape};
use super::emit::Emitter;
use super::gathering::Gathering;
use super::goal::Choices;
use super::parts::{Part, unshared, unshared_arm};
use super::plan::{Outcome, Plan, Request, plan};
use super::sites::{MayFail, Scope};
use super::{Checked, Rewriter};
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
    }

    fn search_arm(
        &mut self,
        search: &Search,
        arm: &Arm,
        target: Name,
        scope: &Scope,
        failure: MayFail,
    ) -> Checked<Searched> {
        let matcher = self.matcher(search.matcher, &self.parameters.clone())?;
        let arm = unshared_arm(self.program, arm);
        // A body that stays outside the search can fail, and keeps its place as a tail call.
        let outcome = match search.results {
            Results::First => Outcome::Bindings,
            Results::All if self.may_fail(arm.body, failure) => Outcome::Bindings,
            Results::All | Results::Stream => Outcome::Body,
        };
        let request = Request { arm: &arm, target, matcher, scope, failure, outcome };
        let Plan { goals, root, captured, returned } = plan(self, &request)?;
        let order = if goals[root].choices == Choices::Many { search.order } else { Order::DepthFirst };
        let is_traced = self.traced.is_some();
        let gathering = match (search.results, order) {
            _ if is_traced => Gathering::Tree(search.order),
            (Results::All, Order::DepthFirst) => Gathering::List,
            (Results::All, Order::BreadthFirst) => Gathering::Ranking,
            (Results::First, Order::DepthFirst) => Gathering::First,
            (Results::First | Results::Stream, _) => Gathering::Tree(order),
        };
        let results = Emitter::new(self, &goals, search.order).results(root, gathering);
        let results = match (search.results, gathering) {
            (Results::All, Gathering::Tree(_)) => Code::prelude("Search.collect", [results]),
            (Results::First, Gathering::Tree(_)) => Code::prelude("Search.first", [results]),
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
            let found = Shape::prelude("Search.some", [Shape::Tuple(Shape::variables(variables))]);
            let arms = vec![self.row(&[found], body), self.row(&[Shape::prelude("Search.none", [])], rest)];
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
                Some(rest) if kind == Results::All => Code::prelude("Search.append", [results, rest]),
                Some(rest) => Code::prelude("Search.chain", [results, rest.delayed()]),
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
        let cell = Shape::prelude("List.cons", [Shape::Tuple(Shape::variables(variables)), Shape::Variable(tail)]);
        let mapped = self.term(&Code::prelude("List.cons", [Code::Term(body), call(Code::Variable(tail))]));
        self.add_rule(name, &row(cell), mapped);
        let empty = self.term(&Code::nil());
        self.add_rule(name, &row(Shape::Any), empty);
        call(bindings)
    }
}
