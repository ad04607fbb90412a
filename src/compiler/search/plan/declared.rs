//! Patterns under a declared matcher. The first head that fits the pattern chooses the clauses.

use std::collections::BTreeSet;

use super::planner::Planner;
use super::state::{FrameId, Item, MatchingState, Piece};
use super::values::Value;
use crate::compiler::search::code::{Code, Shape};
use crate::compiler::search::declarations::Form;
use crate::compiler::search::goal::{Each, GoalId, Step};
use crate::compiler::search::heads::{Head, HeadPart};
use crate::compiler::search::library;
use crate::compiler::search::rewriter::{Checked, error_at};
use crate::compiler::syntax::{Name, Pattern};
use crate::diagnostics::Diagnostic;

/// What a pattern has in the places of a head's holes and values.
#[derive(Default)]
struct Fit {
    holes: Vec<Piece>,
    values: Vec<Value>,
}

impl Planner<'_, '_> {
    /// The matcher with that index has a clause for `name`.
    pub(super) fn declared(
        &mut self,
        index: usize,
        name: Name,
        pieces: &[Piece],
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let heads = self.rewriter.heads(index, name);
        let Some((first, fit)) = heads.iter().find_map(|head| Some((head, self.fit(head, pieces, item.frame)?))) else {
            return Err(self.no_head_fits(&heads, pieces, item));
        };
        let alike: Vec<&Head> = heads.iter().filter(|head| head.parts == first.parts).collect();
        let ways = self.rewriter.ways(item.matcher, &alike)?;
        let mut evaluations = Vec::new();
        for value in fit.values {
            let variable = self.rewriter.variable("value");
            evaluations.push(self.evaluate(value, variable, &state));
        }
        let arguments = evaluations.iter().map(|evaluation| evaluation.variable).chain([item.target]);
        let call = Code::Call(ways.function, Code::variables(arguments));
        let (parts, state) = self.push_parts(&fit.holes, &ways.holes, item, state);
        let goal = if ways.is_deterministic {
            let next = self.proceed(state)?;
            let only = Shape::library(library::LIST_CONS, [Shape::Tuple(parts), Shape::Any]);
            self.goals.step(Step::Open(call, only), next)
        } else {
            let all = self.rewriter.variable("ways");
            let cursor = self.cursor(None);
            let next = self.solve(state)?;
            let body = self.goals.step(Step::Open(Code::Variable(cursor.head), Shape::Tuple(parts)), next);
            let goal = self.each(Each::new(ways.sequence, Code::Variable(all), cursor, body));
            self.goals.step(Step::Let(all, call), goal)
        };
        Ok(self.evaluated(evaluations, goal))
    }

    fn fit(&mut self, head: &Head, pieces: &[Piece], frame: FrameId) -> Option<Fit> {
        if head.arity != pieces.len() {
            return None;
        }
        let mut fit = Fit::default();
        let mut bound = BTreeSet::new();
        let mut values_left = head.parts.iter().filter(|&&part| part == HeadPart::Value).count();
        let mut pending: Vec<Piece> = pieces.iter().rev().copied().collect();
        for &part in &head.parts {
            let piece = pending.pop()?;
            let (written, written_in) = self.as_written(piece.pattern(), frame);
            match part {
                HeadPart::Hole => {
                    if values_left > 0 {
                        bound.extend(self.binds(piece.pattern(), frame));
                    }
                    fit.holes.push(piece);
                }
                HeadPart::Wildcard if matches!(self.form(written, written_in), Form::Wildcard) => {}
                HeadPart::Value => {
                    // The ways are found before any hole is matched.
                    fit.values
                        .push(self.as_value(written, written_in).filter(|&value| !self.needs_any(value, &bound))?);
                    values_left -= 1;
                }
                _ => {
                    let (_, arguments) = self.nested(piece, frame).filter(|nested| nested.0 == part)?;
                    pending.extend(arguments.into_iter().rev());
                }
            }
        }
        Some(fit)
    }

    /// The part of a head that takes a piece apart, and the piece's arguments.
    fn nested(&mut self, piece: Piece, frame: FrameId) -> Option<(HeadPart, Vec<Piece>)> {
        let id = piece.pattern();
        let (name, arguments) = match (self.form(id, frame), &self.rewriter.program[id]) {
            (_, &Pattern::Pair(left, right)) => {
                return Some((HeadPart::Pair, vec![Piece::Whole(left), Piece::Whole(right)]));
            }
            (_, Pattern::List(_)) => match self.first_and_others(piece) {
                Some(pieces) => (self.rewriter.program.names.intern("cons"), pieces.into()),
                None => return Some((HeadPart::Empty, Vec::new())),
            },
            (Form::Constructor { name, arguments }, _) => {
                (name, arguments.into_iter().map(Piece::Whole).collect::<Vec<_>>())
            }
            _ => return None,
        };
        if arguments.is_empty() && &self.rewriter.program[name] == "nil" {
            return Some((HeadPart::Empty, arguments));
        }
        Some((HeadPart::Constructor { name, arity: arguments.len() }, arguments))
    }

    fn no_head_fits(&self, heads: &[Head], pieces: &[Piece], item: Item) -> Box<Diagnostic> {
        let name = &self.rewriter.program[heads[0].name.name];
        if heads.iter().all(|head| head.arity != pieces.len())
            && let Err(error) = self.check_count(name, heads[0].arity, pieces, item)
        {
            return error;
        }
        let matcher = &self.rewriter.matchers[item.matcher].spelling;
        let error = *error_at(self.span(item), format!("no `{name}` clause of `{matcher}` fits this pattern"));
        let error = heads.iter().fold(error, |error, head| error.label(head.name.span, "this head does not"));
        Box::new(error.note("`^v` in a head takes a value pattern that needs no variable from the head's holes"))
    }
}
