//! Matches and switches on values that are not known yet.

use smallvec::smallvec;

use super::guesses::Candidate;
use super::known::{Argument, Fact, Known};
use super::{Flow, Position, Specialiser};
use crate::engine::directed::request::Goal;
use crate::engine::directed::{Action, Case, Ending, Form, Operand, Test, Variable};
use crate::net::{Dialect, Label};

impl Specialiser<'_> {
    pub(super) fn branch_on_kind(
        &mut self,
        subject: Known,
        candidates: Vec<Candidate>,
        arguments: Vec<Argument>,
        position: Position,
    ) -> Flow {
        let subject = self.subject(&subject).variable().expect("an unknown subject is a variable");
        // Arms that are matches in turn would otherwise multiply without end.
        if position == Position::Inner || self.branches_left == 0 {
            let goal = Goal::Match(self.program.origins.location(self.origin));
            return self.delegate(goal, &[Known::Variable(subject)], arguments, position);
        }
        self.branches_left -= 1;
        let cases = candidates.into_iter().map(|candidate| self.case(subject, candidate, &arguments)).collect();
        self.branch(subject, Test::Kind(cases), |this| {
            this.apply_literally(&Known::Variable(subject), arguments, position)
        })
    }

    fn case(&mut self, subject: Variable, candidate: Candidate, arguments: &[Argument]) -> Case {
        let Candidate { kinds, is_likely } = candidate;
        let kind = kinds[0];
        let first_field = Variable(self.variable_count as u32);
        let arity = self.program.kinds[kind].arity();
        let withheld = if is_likely { 0 } else { std::mem::take(&mut self.budget) };
        let block = self.block(|this| {
            this.fresh(arity);
            if let Form::Written(written) = this.program.kinds[kind].form {
                let held = (1..arity).map(|field| Known::Variable(first_field.plus(field))).collect();
                let closure = Known::Function(written.lambda, this.parts(held));
                return this.apply(closure, arguments.to_vec(), Position::Tail);
            }
            if kinds.len() == 1 {
                this.learn(subject, Fact::Data { kind, first_field });
            }
            let fields = (0..arity).map(|field| Known::Variable(first_field.plus(field))).collect();
            this.select(kind, fields, arguments, Position::Tail)
        });
        self.budget += withheld;
        Case { kinds, first_field, is_field_used: vec![true; arity], is_subject_used: true, block }
    }

    pub(super) fn switch(
        &mut self,
        subject: Known,
        arms: [Known; 2],
        arguments: Vec<Argument>,
        position: Position,
    ) -> Flow {
        let [zero, successor] = arms;
        let subject = self.force(&subject);
        let with_predecessor = |predecessor: Known| [vec![(Label::FUNCTION, predecessor)], arguments.clone()].concat();
        if let Known::Number(number) = self.refined(&subject)
            && let Some(number) = number.count()
        {
            return match (number & self.program.switch_mask()).checked_sub(1) {
                None => self.apply(zero, arguments, position),
                Some(predecessor) => {
                    self.apply(successor, with_predecessor(Known::Number(predecessor.into())), position)
                }
            };
        }
        let literal = |this: &mut Self, subject: Known| {
            let result = this.record_on(Action::Switch, &[subject, zero.clone(), successor.clone()]);
            this.apply_literally(&Known::Variable(result), arguments.clone(), position)
        };
        let Some(subject) = self.subject(&subject).variable() else { return literal(self, subject) };
        if position == Position::Inner {
            let goal = Goal::Switch(self.program.origins.location(self.origin));
            return self.delegate(goal, &[Known::Variable(subject), zero, successor], arguments, position);
        }
        // HVM2's switch ignores a number's type, so it does not tell which number it was given.
        let reveals = self.program.book.dialect != Dialect::Hvm2;
        let on_zero = self.block(|this| {
            if reveals {
                this.learn(subject, Fact::Zero);
            }
            this.apply(zero.clone(), arguments.clone(), position)
        });
        let on_positive = self.block(|this| {
            let predecessor = this.record(Action::Predecessor, smallvec![Operand::Copy(subject)]);
            if reveals {
                this.learn(predecessor, Fact::PredecessorOf(subject));
            }
            this.apply(successor.clone(), with_predecessor(Known::Variable(predecessor)), position)
        });
        let test = Test::Number { zero: Box::new(on_zero), positive: Box::new(on_positive) };
        self.branch(subject, test, |this| literal(this, Known::Variable(subject)))
    }

    fn branch(&mut self, subject: Variable, test: Test, literal: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let otherwise = self.block(literal);
        Flow::Ended(Ending::branch(subject, test, otherwise))
    }
}
