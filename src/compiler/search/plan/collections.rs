//! `[]`, `cons` and `snoc` on the built-in collections, and `join` on those that keep their order.
//!
//! A loop keeps only a cursor into the target. A prefix, or the other elements of a multiset, are computed from that
//! when some pattern or term first needs them.

use super::planner::{Planner, Request};
use super::state::{Item, MatchingState, Piece};
use crate::compiler::search::code::{Code, Shape};
use crate::compiler::search::declarations::Form;
use crate::compiler::search::goal::{Cursor, Each, Goal, GoalId, Sequence, Step};
use crate::compiler::search::library;
use crate::compiler::search::matchers::{Collection, MatcherId};
use crate::compiler::search::rewriter::{Checked, error_at};
use crate::compiler::syntax::{Name, Pattern};

/// A pattern's argument, with its matcher and what it matches.
type Part = (Piece, MatcherId, Code);

fn call<const COUNT: usize>(item: library::Item<COUNT>, arguments: [Name; COUNT]) -> Code {
    Code::library(item, arguments.map(Code::Variable))
}

pub(super) fn reversed(list: Name) -> Code {
    Code::library(library::REVERSE, [Code::Variable(list), Code::nil()])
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
        self.check_sequence(collection, sequence, item)?;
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
            ("join", _) => return self.subsequences((collection, element), [first, second], item, state),
            ("snoc", _) => (call(library::LAST, [head, tail]), call(library::ALL_BUT_LAST, [head, tail])),
            (_, Collection::List | Collection::Stream) => (Code::Variable(head), sequence.rest(tail)),
            (_, Collection::Multiset | Collection::StreamMultiset) if self.takes_one_element(second, item) => {
                second = Piece::Without(second.pattern(), index);
                (Code::Variable(head), whole.clone())
            }
            (_, Collection::Multiset) => (Code::Variable(head), call(library::SPLICE, [item.target, index, tail])),
            (_, Collection::StreamMultiset) => (Code::Variable(head), call(library::RESTORE, [cursor.passed, tail])),
            (_, Collection::Set | Collection::StreamSet) => (Code::Variable(head), whole.clone()),
        };
        let body = self.solve_parts(vec![(first, element, one), (second, item.matcher, others)], item, state)?;
        Ok(match collection {
            Collection::List | Collection::Stream => {
                let next = self.counted("1", body);
                self.goals.step(Step::Open(whole, sequence.cons(Shape::Variable(head), tail)), next)
            }
            _ => self.each(Each { skips: item.piece.skipped(), ..Each::new(sequence, whole, cursor, body) }),
        })
    }

    /// Refuses to take the search's target apart as a sequence that it plainly is not.
    fn check_sequence(&self, collection: Collection, wanted: Sequence, item: Item) -> Checked<()> {
        let Request { target, written_target, sequence, .. } = *self.request;
        if item.target != target || sequence.is_none_or(|sequence| sequence == wanted) {
            return Ok(());
        }
        let (given, needed) = if wanted == Sequence::List { ("Stream", "List") } else { ("List", "Stream") };
        let matcher = &self.rewriter.matchers[item.matcher].spelling;
        let error = error_at(written_target, format!("this is a `{given}`, but `{matcher}` takes a `{needed}` apart"));
        let advice = format!("use `{}` in place of `{}`", collection.counterpart().name(), collection.name());
        Err(Box::new(error.note(advice)))
    }

    pub(super) fn solve_parts(&mut self, parts: Vec<Part>, item: Item, mut state: MatchingState) -> Checked<GoalId> {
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
            Sequence::List => (prefix, item.matcher, call(library::PREFIX, [item.target, cursor.index])),
            Sequence::Stream => (
                prefix,
                self.rewriter.collection_of(Collection::List, element, self.span(item))?,
                reversed(cursor.passed),
            ),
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

    pub(super) fn as_cons(&self, piece: Piece, item: Item) -> Option<[Piece; 2]> {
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
