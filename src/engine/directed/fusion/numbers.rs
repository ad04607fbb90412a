//! Fusing functions that compute, in a lazy run, where all that they compute with is known.
//!
//! ```text
//! Rep(n, f, x):  switch n { 0: x;  _: f(Rep(n - 1, f, x)) }          λx Rep(2, @Not, x)  =>  λx λt λf x(t, f)
//! ```
//!
//! Entering such a function is an *attempt*. It is undone if an operator or a switch meets an unknown, and the call stays.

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
        traits.fuses
            || (program.is_lazy && is_pure_code && !program.is_forwarder(id) && program.derived_count() < MOST_LAMBDAS)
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

    /// Does an operator or a switch. A match on data is never done.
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
                self.apply(successor.clone(), &labels, &arguments, location)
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

    /// Of one of HVM1's tests, on a number.
    pub(super) fn outcome_of_test(&self, function: &Term<Value>, arguments: &[Term<Value>]) -> Option<Term<Value>> {
        let &Term::Atom(Atom::Reference(id)) = function else { return None };
        let Meaning::Builtin(test) = self.program.lambda(self.program.as_definition(id)?.into()).meaning else {
            return None;
        };
        let holds = match (test, arguments) {
            (Builtin::IsEvaluated | Builtin::IsData, [subject]) => subject.number().map(|_| true)?,
            (Builtin::IsInteger, [subject]) => subject.number()?.as_unsigned().is_some(),
            (Builtin::Is, [sample, subject]) => sample.number()? == subject.number()?,
            _ => return None,
        };
        Some(Term::Atom(Atom::Number(u64::from(holds).into())))
    }
}
