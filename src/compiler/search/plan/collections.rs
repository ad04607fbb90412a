//! `[]`, `cons`, `snoc` and `join` on the built-in collections.
//!
//! A loop keeps only a cursor into the target. A prefix, or the other elements of a multiset, are computed from that
//! when some pattern or term first needs them.

use super::Planner;
use super::state::{Item, MatchingState, Piece};
use crate::compiler::search::Checked;
use crate::compiler::search::code::{Code, Shape};
use crate::compiler::search::declarations::Form;
use crate::compiler::search::goal::{Cursor, Each, Goal, GoalId, Sequence, Step};
use crate::compiler::search::matchers::{Collection, MatcherId};
use crate::compiler::syntax::{Name, Pattern};
use crate::net::NUMBER_MASK;

/// A pattern's argument, with its matcher and what it matches.
type Part = (Piece, MatcherId, Code);

fn call<const COUNT: usize>(name: &'static str, arguments: [Name; COUNT]) -> Code {
    Code::prelude(name, arguments.map(Code::Variable))
}

fn reversed(list: Name) -> Code {
    Code::prelude("Search.reverse", [Code::Variable(list), Code::nil()])
}

impl Planner<'_, '_> {
    pub(super) fn collection(
        &mut self,
        constructor: &str,
        (collection, element): (Collection, MatcherId),
        pieces: &[Piece],
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let sequence = if collection.is_stream() { Sequence::Stream } else { Sequence::List };
        let whole = Code::Variable(item.target);
        let &[first, mut second] = pieces else {
            let next = self.proceed(state)?;
            return Ok(self.goals.step(Step::Open(whole, sequence.nil()), next));
        };
        let cursor @ Cursor { head, tail, index, .. } = self.cursor(Some(first).filter(|_| constructor == "cons"));
        let (one, others) = match (constructor, collection) {
            ("join", Collection::List | Collection::Stream) => {
                return self.splits(sequence, element, [first, second], item, state);
            }
            ("join", _) => return self.subsequences(collection, [first, second], item, state),
            ("snoc", _) => (call("Search.last", [head, tail]), call("Search.all_but_last", [head, tail])),
            (_, Collection::List | Collection::Stream) => (Code::Variable(head), sequence.rest(tail)),
            (_, Collection::Multiset) if self.takes_one_element(second, item) => {
                second = Piece::Without(second.pattern(), index);
                (Code::Variable(head), whole.clone())
            }
            (_, Collection::Multiset) => (Code::Variable(head), call("Search.splice", [item.target, index, tail])),
            (_, Collection::Set | Collection::StreamSet) => (Code::Variable(head), whole.clone()),
        };
        let body = self.solve_parts(vec![(first, element, one), (second, item.matcher, others)], item, state)?;
        Ok(match collection {
            Collection::List | Collection::Stream => {
                let next = self.counted("1", body);
                self.goals.step(Step::Open(whole, sequence.cons(head, tail)), next)
            }
            _ => self.each(Each { skips: item.piece.skipped(), ..Each::new(sequence, whole, cursor, body) }),
        })
    }

    fn solve_parts(&mut self, parts: Vec<Part>, item: Item, mut state: MatchingState) -> Checked<GoalId> {
        let mut items = Vec::new();
        let mut values = Vec::new();
        for (piece, matcher, value) in parts {
            let target = if let Code::Variable(variable) = value { variable } else { self.target_for(piece, "part") };
            values.extend((!matches!(value, Code::Variable(_))).then_some((target, value)));
            items.push(Item { piece, target, matcher, ..item });
        }
        state.push(items);
        let goal = self.solve(state)?;
        Ok(values.into_iter().rfold(goal, |goal, (target, value)| self.goals.lazily(target, value, goal)))
    }

    fn splits(
        &mut self,
        sequence: Sequence,
        element: MatcherId,
        [prefix, suffix]: [Piece; 2],
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        // In `(join p (cons q r))` the loop has already opened the suffix.
        let cell = self.as_cons(suffix, item).filter(|_| self.rewriter.traced.is_none());
        let cursor = self.cursor(cell.map(|[head, _]| head));
        let mut parts = vec![match sequence {
            Sequence::List => (prefix, item.matcher, call("Search.prefix", [item.target, cursor.index])),
            Sequence::Stream => (prefix, self.rewriter.list_of(element, self.span(item))?, reversed(cursor.passed)),
        }];
        match cell {
            Some([head, tail]) => {
                parts.extend([
                    (head, element, Code::Variable(cursor.head)),
                    (tail, item.matcher, sequence.rest(cursor.tail)),
                ]);
            }
            None => parts.push((suffix, item.matcher, Code::Variable(cursor.suffix))),
        }
        let body = self.solve_parts(parts, item, state)?;
        let body = if cell.is_some() { body } else { self.goals.add(Goal::Shared(body)) };
        Ok(self.each(Each {
            includes_end: cell.is_none(),
            ..Each::new(sequence, Code::Variable(item.target), cursor, body)
        }))
    }

    fn subsequences(
        &mut self,
        collection: Collection,
        [chosen, others]: [Piece; 2],
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let names @ [taken, skipped, unseen] = ["taken", "skipped", "unseen"].map(|hint| self.rewriter.variable(hint));
        let whole = Code::Variable(item.target);
        let (rest, most) = match collection {
            Collection::Multiset => (call("Search.reverse", [skipped, unseen]), self.length(chosen, item)),
            _ => (whole.clone(), None),
        };
        let next =
            self.solve_parts(vec![(chosen, item.matcher, reversed(taken)), (others, item.matcher, rest)], item, state)?;
        let cursor = self.cursor(None);
        let body =
            self.goals.step(Step::Open(Code::Variable(cursor.head), Shape::Tuple(Shape::variables(names))), next);
        let source = Code::prelude("Search.subsequences", [whole, Code::Number(most.unwrap_or(NUMBER_MASK))]);
        Ok(self.each(Each::new(Sequence::Stream, source, cursor, body)))
    }

    fn as_cons(&self, piece: Piece, item: Item) -> Option<[Piece; 2]> {
        match self.form(piece.pattern(), item.frame) {
            Form::Constructor { name, arguments } if &self.rewriter.program[name] == "cons" => {
                <[_; 2]>::try_from(arguments).ok().map(|arguments| arguments.map(Piece::Whole))
            }
            _ => None,
        }
    }

    /// Whether a pattern is `(cons p _)` or its negation, which can look through a multiset that was never built.
    fn takes_one_element(&self, piece: Piece, item: Item) -> bool {
        let piece = match self.rewriter.program[piece.pattern()] {
            Pattern::Not(negated) => Piece::Whole(negated),
            _ => piece,
        };
        let ignores_others =
            |[_, others]: [Piece; 2]| matches!(self.form(others.pattern(), item.frame), Form::Wildcard);
        self.rewriter.traced.is_none() && self.as_cons(piece, item).is_some_and(ignores_others)
    }

    /// The number of elements that a pattern needs, if it says so. No larger subsequence has to be tried.
    fn length(&self, mut piece: Piece, item: Item) -> Option<u64> {
        let mut count = 0;
        while let Some([_, tail]) = self.as_cons(piece, item) {
            (piece, count) = (tail, count + 1);
        }
        if let Pattern::List(items) = &self.rewriter.program[piece.pattern()] {
            Some(count + items.len() as u64)
        } else {
            None
        }
    }

    /// `element` is the pattern that the head will meet.
    pub(super) fn cursor(&mut self, element: Option<Piece>) -> Cursor {
        let [suffix, tail, index, passed] =
            ["items", "tail", "index", "passed"].map(|hint| self.rewriter.variable(hint));
        let head = match element {
            Some(piece) => self.target_for(piece, "head"),
            None => self.rewriter.variable("head"),
        };
        Cursor { suffix, head, tail, index, passed }
    }

    pub(super) fn each(&mut self, each: Each) -> GoalId {
        let note = self.count_positions(&each);
        let goal = self.goals.add(Goal::Each(each));
        self.noted(note, goal)
    }
}
