//! Writes a switch on a number with what nets have: a test for zero, and comparisons.

use super::Flat;
use super::flatten::Flattener;
use super::matrix::Cases;
use crate::compiler::desugar::{Term, TermId, Variable};
use crate::net::Operator;

/// A chain of this many tests for zero is cheap, however few of them decide anything.
const SHORT_CHAIN: u64 = 3;
/// A chain may be this long if at least every other test decides something.
const DENSE_CHAIN: u64 = 16;

/// Some cases, and the term that they jump to.
type Run = (Cases, TermId);

impl Flattener<'_> {
    /// `runs` are at least two, and cover all numbers in order.
    pub(super) fn switch_on_number(&mut self, subject: Variable, runs: &[Run]) -> TermId {
        let length = runs[runs.len() - 1].0.first;
        let is_dense = length <= DENSE_CHAIN && length < 2 * runs.len() as u64;
        if length <= SHORT_CHAIN || is_dense { self.chain(subject, 0, runs) } else { self.bisect(subject, runs) }
    }

    /// `subject` is the number less `case`.
    fn chain(&mut self, subject: Variable, case: u64, runs: &[Run]) -> TermId {
        let (cases, target) = runs[0];
        let zero = self.jump(target);
        if runs.len() == 1 {
            return zero;
        }
        let predecessor = self.output.variable(None);
        let successor = self.chain(predecessor, case + 1, &runs[usize::from(case == cases.last)..]);
        self.output.add(Term::Stage(Flat::Number { subject, zero, predecessor, successor }))
    }

    fn bisect(&mut self, subject: Variable, runs: &[Run]) -> TermId {
        let (condition, no, yes) = match *runs {
            [(_, target)] => return self.jump(target),
            [(_, below), (single, target), (_, above)] if single.first == single.last && below == above => {
                (self.operate(Operator::Equal, subject, single.first), self.jump(below), self.jump(target))
            }
            _ => {
                // Both halves keep a wide run in the middle, so that a single number stays between its neighbours.
                let is_wide = |index: &usize| runs.len() > 4 && runs[*index].0.first < runs[*index].0.last;
                let (low, high) = match [runs.len() / 2, runs.len() / 2 - 1].into_iter().find(is_wide) {
                    Some(middle) => (&runs[..=middle], &runs[middle..]),
                    None => runs.split_at(runs.len() / 2),
                };
                (
                    self.operate(Operator::Less, subject, high[0].0.first),
                    self.bisect(subject, high),
                    self.bisect(subject, low),
                )
            }
        };
        let variable = self.output.variable(None);
        let body = self.branch(variable, no, yes);
        self.output.add(Term::Let { variable: Some(variable), value: condition, body })
    }

    pub(super) fn branch(&mut self, condition: Variable, no: TermId, yes: TermId) -> TermId {
        let predecessor = self.output.variable(None);
        self.output.add(Term::Stage(Flat::Number { subject: condition, zero: no, predecessor, successor: yes }))
    }

    pub(super) fn operate(&mut self, operator: Operator, variable: Variable, number: u64) -> TermId {
        let left = self.output.add(Term::Variable(variable));
        let right = self.output.add(Term::Number(number));
        self.output.add(Term::Operate { operator, left, right })
    }
}
