//! Patterns that take the target apart, which mean what their matcher says.

use super::planner::Planner;
use super::state::{Item, MatchingState, Piece};
use crate::compiler::search::code::{Code, Global, Shape};
use crate::compiler::search::goal::{Effort, GoalId, Step};
use crate::compiler::search::matchers::{Collection, Matcher, MatcherId};
use crate::compiler::search::rewriter::{Checked, error_at};
use crate::compiler::syntax::{Name, Pattern, PatternId, Quote, Term};
use crate::diagnostics::{Diagnostic, closest, counted};
use crate::net::Operator;

impl Planner<'_, '_> {
    fn matcher(&self, item: Item) -> Matcher {
        self.rewriter.matchers[item.matcher].matcher.clone()
    }

    pub(super) fn constructor(
        &mut self,
        name: Name,
        arguments: &[PatternId],
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let pieces: Vec<Piece> = arguments.iter().copied().map(Piece::Whole).collect();
        let is_constant =
            arguments.is_empty() && self.rewriter.declarations.constructors.get(&name).is_some_and(Vec::is_empty);
        let is_offered = self.offered(item).contains(&&self.rewriter.program[name]);
        if is_constant && !is_offered && matches!(self.matcher(item), Matcher::Eq | Matcher::Declared(..)) {
            let value = self.rewriter.program.add_term(Term::Name(name), self.span(item));
            return self.compare(value, item, state);
        }
        self.take_apart(name, &pieces, item, state)
    }

    /// `[p, q]` is `(cons p (cons q []))`.
    pub(super) fn list(&mut self, item: Item, state: MatchingState) -> Checked<GoalId> {
        let (spelling, pieces) = match self.first_and_others(item.piece) {
            Some(pieces) => ("cons", pieces.to_vec()),
            _ if !self.offered(item).contains(&"[]") && self.offered(item).contains(&"nil") => ("nil", Vec::new()),
            _ => ("[]", Vec::new()),
        };
        let name = self.rewriter.program.names.intern(spelling);
        self.take_apart(name, &pieces, item, state)
    }

    /// The parts of a list pattern, unless it is empty.
    pub(super) fn first_and_others(&self, piece: Piece) -> Option<[Piece; 2]> {
        let from = if let Piece::Items(_, from) = piece { from } else { 0 };
        let Pattern::List(items) = &self.rewriter.program[piece.pattern()] else { return None };
        Some([Piece::Whole(*items.get(from)?), Piece::Items(piece.pattern(), from + 1)])
    }

    fn take_apart(&mut self, name: Name, pieces: &[Piece], item: Item, state: MatchingState) -> Checked<GoalId> {
        let spelling = self.rewriter.program[name].to_owned();
        if !self.offered(item).contains(&spelling.as_str()) {
            let functions = self.rewriter.declarations.functions.keys().map(|&name| &self.rewriter.program[name]);
            let suggestion = closest(&spelling, self.offered(item).into_iter().chain(functions));
            return Err(Box::new(self.not_offered(&format!("the pattern `{spelling}`"), item).suggest(suggestion)));
        }
        match self.matcher(item) {
            Matcher::Collection(collection, element) => {
                self.check_count(&spelling, if spelling == "[]" { 0 } else { 2 }, pieces, item)?;
                self.collection(&spelling, (collection, element), pieces, item, state)
            }
            Matcher::Constructor(_, fields) => {
                self.check_count(&spelling, fields.len(), pieces, item)?;
                self.open(pieces, &fields, item, state, |parts| Shape::Constructor(Global::Own(name), parts))
            }
            Matcher::Declared(index, _) => self.declared(index, name, pieces, item, state),
            _ => unreachable!("no other matcher offers a constructor"),
        }
    }

    pub(super) fn pair(&mut self, sides: [PatternId; 2], item: Item, state: MatchingState) -> Checked<GoalId> {
        let Matcher::Pair(matchers) = self.matcher(item) else { return Err(self.not_offered("pair patterns", item)) };
        self.open(&sides.map(Piece::Whole), &matchers, item, state, Shape::Tuple)
    }

    pub(super) fn quote(&mut self, quote: Quote<PatternId>, item: Item, state: MatchingState) -> Checked<GoalId> {
        let (constructor, content) = quote.parts();
        match self.matcher(item) {
            Matcher::Constructor(name, _) if &self.rewriter.program[name] == constructor => {
                self.take_apart(name, content.map(Piece::Whole).as_slice(), item, state)
            }
            _ => self.literal(item, state),
        }
    }

    pub(super) fn successor(
        &mut self,
        least: u64,
        rest: Option<PatternId>,
        item: Item,
        mut state: MatchingState,
    ) -> Checked<GoalId> {
        if self.matcher(item) != Matcher::Integer {
            return Err(self.not_offered("successor patterns", item));
        }
        let operate = |operator| Code::operate(operator, Code::Variable(item.target), Code::Number(least));
        let target = self.rewriter.variable("rest");
        state.push(rest.map(|rest| Item { target, ..item.with(rest) }));
        let next = self.proceed(state)?;
        let next = self.goals.lazily(target, operate(Operator::Subtract), next);
        Ok(self.goals.step(Step::Test(operate(Operator::GreaterOrEqual), Effort::Slight), next))
    }

    fn open(
        &mut self,
        pieces: &[Piece],
        matchers: &[MatcherId],
        item: Item,
        state: MatchingState,
        shape: impl FnOnce(Vec<Shape>) -> Shape,
    ) -> Checked<GoalId> {
        let (parts, state) = self.push_parts(pieces, matchers, item, state);
        let next = self.proceed(state)?;
        Ok(self.goals.step(Step::Open(Code::Variable(item.target), shape(parts)), next))
    }

    /// Gives the variables that the pieces are to match.
    pub(super) fn push_parts(
        &mut self,
        pieces: &[Piece],
        matchers: &[MatcherId],
        item: Item,
        mut state: MatchingState,
    ) -> (Vec<Shape>, MatchingState) {
        let targets: Vec<Name> = pieces.iter().map(|&piece| self.target_for(piece, "part")).collect();
        let parts = pieces.iter().zip(matchers).zip(&targets);
        state.push(parts.map(|((&piece, &matcher), &target)| Item { piece, target, matcher, ..item }));
        (Shape::variables(targets), state)
    }

    /// A variable for what a piece matches, named after it where that makes the rules easier to read.
    pub(super) fn target_for(&mut self, piece: Piece, hint: &str) -> Name {
        match self.rewriter.program[piece.pattern()] {
            Pattern::Name(name) if &self.rewriter.program[name] != "_" => self.rewriter.variable_like(name),
            _ => self.rewriter.variable(hint),
        }
    }

    /// The pattern constructors of an item's matcher.
    pub(super) fn offered(&self, item: Item) -> Vec<&str> {
        match self.rewriter.matchers[item.matcher].matcher {
            Matcher::Collection(Collection::List, _) => vec!["[]", "cons", "join", "snoc"],
            Matcher::Collection(Collection::StreamMultiset | Collection::StreamSet, _) => vec!["[]", "cons"],
            Matcher::Collection(..) => vec!["[]", "cons", "join"],
            Matcher::Constructor(name, _) => vec![&self.rewriter.program[name]],
            Matcher::Declared(index, _) => self.rewriter.offered_names(index),
            Matcher::Something | Matcher::Integer | Matcher::Eq | Matcher::Pair(_) => Vec::new(),
        }
    }

    pub(super) fn not_offered(&self, what: &str, item: Item) -> Box<Diagnostic> {
        let spelling = &self.rewriter.matchers[item.matcher].spelling;
        let error = error_at(self.span(item), format!("the matcher `{spelling}` does not offer {what}"));
        let names: Vec<String> = self.offered(item).iter().map(|name| format!("`{name}`")).collect();
        Box::new(error.note(match self.matcher(item) {
            Matcher::Something => "it takes only variables and wildcards".to_owned(),
            Matcher::Pair(_) => "it takes pair patterns".to_owned(),
            _ if names.is_empty() => "it does not take its target apart".to_owned(),
            _ => format!("it offers {}", names.join(", ")),
        }))
    }

    pub(super) fn check_count(&self, name: &str, wanted: usize, pieces: &[Piece], item: Item) -> Checked<()> {
        let spelling = &self.rewriter.matchers[item.matcher].spelling;
        let arguments = counted(wanted, "argument");
        let message = || format!("the pattern `{name}` of `{spelling}` takes {arguments}, but has {}", pieces.len());
        if pieces.len() == wanted { Ok(()) } else { Err(error_at(self.span(item), message())) }
    }
}
