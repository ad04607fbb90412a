//! `join` on a multiset or a set.
//!
//! It tries every subsequence, unless one side must be equal to a value. Then it tries only those that can be, and
//! keeps count of the others, so that the order of the results is the same.

use std::collections::BTreeSet;

use super::collections::reversed;
use super::planner::Planner;
use super::state::{FrameId, Item, Key, MatchingState, Piece};
use super::values::Value;
use crate::compiler::search::code::{Code, Shape};
use crate::compiler::search::declarations::Form;
use crate::compiler::search::goal::{Each, GoalId, Sequence, Step};
use crate::compiler::search::library;
use crate::compiler::search::matchers::{Collection, MatcherId};
use crate::compiler::search::rewriter::Checked;
use crate::compiler::syntax::{Pattern, PatternId, Term};

impl Planner<'_, '_> {
    pub(super) fn subsequences(
        &mut self,
        (collection, element): (Collection, MatcherId),
        [chosen, others]: [Piece; 2],
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let names @ [taken, skipped, unseen] = ["taken", "skipped", "unseen"].map(|hint| self.rewriter.variable(hint));
        let whole = Code::Variable(item.target);
        let most = match self.length(chosen, item) {
            Some(length) if collection == Collection::Multiset => Code::Number(length),
            _ => Code::library(library::LENGTH, [whole.clone(), Code::Number(0)]),
        };
        let mut source = Code::library(library::SUBSEQUENCES, [whole.clone(), most.clone()]);
        let mut unseen = Code::Variable(unseen);
        let mut gap = None;
        let mut evaluations = Vec::new();
        if let Some((quota, value)) = self.constraint(collection, [chosen, others].map(Piece::pattern), item.frame) {
            let same = self.rewriter.equality(element, self.rewriter.program.term_span(value.term))?;
            let [quota, same] = [quota.into(), same].map(|function| Code::Call(function, Vec::new()));
            let wanted = self.rewriter.variable("wanted");
            evaluations.push(self.evaluate(value, wanted, &state));
            source = Code::library(library::CANDIDATES, [quota, same, Code::Variable(wanted), whole.clone(), most]);
            unseen = Code::library(library::UNLABEL, [unseen]);
            gap = Some(self.rewriter.variable("gap"));
        }
        let rest = match collection {
            Collection::Multiset => Code::library(library::REVERSE, [Code::Variable(skipped), unseen]),
            _ => whole,
        };
        let next =
            self.solve_parts(vec![(chosen, item.matcher, reversed(taken)), (others, item.matcher, rest)], item, state)?;
        let cursor = self.cursor(None);
        let body =
            self.goals.step(Step::Open(Code::Variable(cursor.head), Shape::Tuple(Shape::variables(names))), next);
        let goal = self.each(Each { gap, ..Each::new(Sequence::Stream, source, cursor, body) });
        Ok(self.evaluated(evaluations, goal))
    }

    /// A value that one side must be equal to, and the library's function for what that asks of a subsequence.
    fn constraint(
        &mut self,
        collection: Collection,
        [chosen, others]: [PatternId; 2],
        frame: FrameId,
    ) -> Option<(library::Item<2>, Value)> {
        if self.rewriter.traced.is_some() {
            return None;
        }
        let mut bound = self.binds(chosen, frame);
        let value = self.required_value(chosen, frame, &bound);
        match (collection, value) {
            (Collection::Multiset, Some(value)) => Some((library::EQUAL_MULTISET, value)),
            (Collection::Multiset, None) => {
                bound.extend(self.binds(others, frame));
                Some((library::EQUAL_REST, self.required_value(others, frame, &bound)?))
            }
            _ => Some((library::EQUAL_SET, value?)),
        }
    }

    /// The value that a pattern compares with before it tests anything else, unless that needs one of `bound`.
    fn required_value(&mut self, pattern: PatternId, frame: FrameId, bound: &BTreeSet<Key>) -> Option<Value> {
        let mut pending = vec![(pattern, frame)];
        let value = loop {
            let (pattern, frame) = pending.pop()?;
            let (pattern, frame) = self.as_written(pattern, frame);
            match (self.form(pattern, frame), &self.rewriter.program[pattern]) {
                (Form::Wildcard | Form::Variable(_), _) => {}
                (Form::Named { pattern, .. }, _) => pending.push((pattern, frame)),
                (_, Pattern::And(parts)) => pending.extend(parts.iter().rev().map(|&part| (part, frame))),
                (_, &Pattern::Value(term)) => break Value { term, frame },
                (Form::Compared { other, .. }, _) => {
                    break Value { term: self.rewriter.program.add_term(Term::Name(other.name), other.span), frame };
                }
                _ => return None,
            }
        };
        if self.needs_any(value, bound) { None } else { Some(value) }
    }

    /// The number of elements that a pattern needs, if it says so. No larger subsequence has to be tried.
    fn length(&self, mut piece: Piece, item: Item) -> Option<u64> {
        let mut count = 0;
        while let Some([_, tail]) = self.as_cons(piece, item) {
            piece = tail;
            count += 1;
        }
        if let Pattern::List(items) = &self.rewriter.program[piece.pattern()] {
            Some(count + items.len() as u64)
        } else {
            None
        }
    }
}
