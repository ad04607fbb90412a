//! Fusing functions that compute, in a lazy run, where all that they compute with is known.
//!
//! ```text
//! Rep(n, f, x):  switch n { 0: x;  _: f(Rep(n - 1, f, x)) }          λx Rep(2, @Not, x)  =>  λx λt λf x(t, f)
//! ```
//!
//! Entering such a function is an *attempt*. It is undone if an operator or a match meets an unknown, and the call stays.

use super::{Held, Normaliser, Term};
use crate::engine::directed::lambda::{Atom, LambdaId, Meaning, Operation};
use crate::engine::directed::{Location, Work};
use crate::net::{Builtin, Label, Number};

/// A recursion that counts for ever would make new lambdas for ever, so attempts end once a run has this many.
const MOST_LAMBDAS: usize = 1 << 15;

impl<Value: Held> Term<Value> {
    pub(super) fn number(&self) -> Option<Number> {
        match *self {
            Term::Atom(Atom::Number(number)) => Some(number),
            Term::Held(value) => value.as_number(),
            _ => None,
        }
    }
}

impl<Value: Held> Normaliser<'_, Value> {
    pub(super) fn may_enter(&self, id: LambdaId) -> bool {
        let program = self.program;
        let traits = program.traits(id);
        let is_pure_code = matches!(program.lambda(id).meaning, Meaning::Code(_)) && !traits.has_identity;
        traits.fuses || (self.makes_attempts() && is_pure_code && !program.is_forwarder(id))
    }

    pub(super) fn makes_attempts(&self) -> bool {
        self.program.is_lazy && self.program.derived_count() < MOST_LAMBDAS
    }

    /// A closure with work to stage stays whole, or each place that applies it would do that work.
    pub(super) fn sees_into(&self, id: LambdaId, held: usize) -> bool {
        self.program.traits(id).fuses || (self.may_enter(id) && self.program.work(id, held) != Work::Computation)
    }

    /// Does work in a lambda that may be entered. The inner option is empty if that was an attempt, and was undone.
    pub(super) fn enter<T>(&mut self, id: LambdaId, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.program.traits(id).fuses {
            return work(self).map(Some);
        }
        let (forms, saved_steps) = (self.forms.len(), self.saved_steps);
        let outer = std::mem::take(&mut self.statements);
        let was_attempting = std::mem::replace(&mut self.is_attempting, true);
        let outcome = work(self);
        self.is_attempting = was_attempting;
        let added = std::mem::replace(&mut self.statements, outer);
        if outcome.is_some() {
            self.statements.extend(added);
        } else {
            self.forms.truncate(forms);
            self.saved_steps = saved_steps;
        }
        Some(outcome)
    }

    /// Does an operator, a switch or a tagged match.
    pub(super) fn compute(
        &mut self,
        operation: &Operation,
        operands: &[Term<Value>],
        location: Location,
    ) -> Option<Term<Value>> {
        let as_term = |number: Number| Term::Atom(Atom::Number(number));
        match (operation, operands) {
            (&Operation::Operate(operator), [first, second]) => {
                self.program.operate(operator, first.number()?, second.number()?).map(as_term)
            }
            (Operation::Switch(labels), [subject, zero, successor, arguments @ ..]) => {
                let Some(predecessor) = (subject.number()?.count()? & self.program.switch_mask()).checked_sub(1) else {
                    return self.select(zero, labels, arguments, location);
                };
                let labels = [&[Label::FUNCTION], &labels[..]].concat();
                let arguments = [&[as_term(predecessor.into())], arguments].concat();
                self.select(successor, &labels, &arguments, location)
            }
            (Operation::Apply(labels), [subject, arguments @ ..]) => {
                let (kind, fields) = self.as_data(subject)?;
                let kind = &self.program.kinds[kind];
                let (chosen, count) = kind.selection(labels.iter().copied())?;
                let labels = [&kind.field_labels[..], &labels[count..]].concat();
                self.select(&arguments[chosen], &labels, &[&fields, &arguments[count..]].concat(), location)
            }
            _ => None,
        }
    }

    /// An arm without parameters is a term that is yet to run, which each use of the result would run again.
    fn select(
        &mut self,
        arm: &Term<Value>,
        labels: &[Label],
        arguments: &[Term<Value>],
        location: Location,
    ) -> Option<Term<Value>> {
        match *arm {
            Term::Atom(Atom::Reference(id))
                if self.program.as_definition(id).is_some()
                    && self.program.lambda(id).arity() == 0
                    && labels.is_empty() =>
            {
                self.sees_into(id, 0).then(|| self.run(id, Vec::new()))?
            }
            _ => self.apply(arm.clone(), labels, arguments, location),
        }
    }

    /// Of one of HVM1's tests, on a subject that is known.
    pub(super) fn outcome_of_test(&self, function: &Term<Value>, arguments: &[Term<Value>]) -> Option<Term<Value>> {
        let &Term::Atom(Atom::Reference(id)) = function else { return None };
        let Meaning::Builtin(test) = self.program.lambda(self.program.as_definition(id)?.into()).meaning else {
            return None;
        };
        let subject = arguments.last().filter(|_| test.is_test() && arguments.len() == test.arity())?;
        let (number, kind) = (subject.number(), self.as_data(subject).map(|(kind, _)| kind));
        let holds = match (test, &arguments[0]) {
            _ if number.is_none() && kind.is_none() => return None,
            (Builtin::IsEvaluated, _) => true,
            (Builtin::IsInteger, _) => number.and_then(Number::as_unsigned).is_some(),
            (Builtin::IsData, _) => !kind.is_some_and(|kind| self.program.stuck.has(kind)),
            (_, &Term::Atom(Atom::Reference(sample))) => kind == Some(self.constructed_by(sample)?),
            (_, sample) => number == Some(sample.number()?),
        };
        Some(Term::Atom(Atom::Number(u64::from(holds).into())))
    }
}
