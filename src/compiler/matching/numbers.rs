//! Writes a switch on a number with what nets have: a test for zero, and comparisons.

use super::flatten::Flattener;
use super::matrix::{Cases, NO_COUNT};
use super::{Flat, Numbers};
use crate::compiler::desugar::{Term, TermId, Variable};
use crate::net::Number;
use crate::net::Operator;

/// A chain of this many tests for zero is cheap, however few of them decide anything.
const SHORT_CHAIN: u64 = 3;
/// A chain may be this long if at least every other test decides something.
const DENSE_CHAIN: u64 = 16;

/// Some cases, and the term that they jump to.
type Run = (Cases, TermId);

impl Flattener<'_> {
    /// The last of the `runs` has the numbers that are no counts. The switch is on a copy, since it makes a number unsigned.
    pub(super) fn switch_on_any_number(&mut self, subject: Variable, runs: &[Run]) -> TermId {
        let (&(last, other), counts) = runs.split_last().expect("a switch has runs");
        let case = self.output.variable(None);
        if last.first < NO_COUNT {
            if self.truths.contains(&subject) {
                return self.switch_on_number(subject, runs);
            }
            let body = self.switch_on_number(case, runs);
            return self.with_case(case, subject, last.first, body);
        }
        let no = self.jump(other);
        let yes = self.switch_on_number(case, counts);
        let [left, right] = [subject, case].map(|variable| self.output.add(Term::Variable(variable)));
        let value = self.output.add(Term::Operate { operator: Operator::Equal, left, right });
        let is_count = self.output.variable(None);
        let body = self.branch(is_count, no, yes);
        let body = self.output.add(Term::Let { variable: Some(is_count), value, body });
        self.with_case(case, subject, 0, body)
    }

    /// Binds `case` to the count that `subject` equals, or else to `other`.
    fn with_case(&mut self, case: Variable, subject: Variable, other: u64, body: TermId) -> TermId {
        let value = self.operate(Operator::Case, subject, other);
        self.output.add(Term::Let { variable: Some(case), value, body })
    }

    /// Any number but zero is true.
    pub(super) fn test_condition(&mut self, condition: Variable, no: TermId, yes: TermId) -> TermId {
        if self.planner.numbers == Numbers::Unsigned || self.truths.contains(&condition) {
            return self.branch(condition, no, yes);
        }
        let case = self.output.variable(None);
        let body = self.branch(case, no, yes);
        self.with_case(case, condition, 1, body)
    }

    /// `runs` cover all counts in order.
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

    fn branch(&mut self, condition: Variable, no: TermId, yes: TermId) -> TermId {
        let predecessor = self.output.variable(None);
        self.output.add(Term::Stage(Flat::Number { subject: condition, zero: no, predecessor, successor: yes }))
    }

    pub(super) fn operate(&mut self, operator: Operator, variable: Variable, number: u64) -> TermId {
        let left = self.output.add(Term::Variable(variable));
        let right = self.output.add(Term::Number(Number::unsigned(number)));
        self.output.add(Term::Operate { operator, left, right })
    }
}
