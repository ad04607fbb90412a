//! Encodes the matches themselves.

use hashbrown::HashMap;

use super::lifting::Closure;
use super::values::{Known, Value};
use super::{Encoder, Switch};
use crate::compiler::desugar::{Binder, Term, TermId, Variable};
use crate::compiler::matching::Arm;
use crate::net::Number;
use crate::net::{ConstructorId, Encoding, Label};

/// An arm before it is known which variables the match passes.
struct OpenArm<'a> {
    purpose: &'a str,
    fields: Vec<(Label, Variable)>,
    closure: Closure,
}

fn aliases(written: &[Variable], fields: &[Variable]) -> Vec<(Variable, Value)> {
    written.iter().zip(fields).map(|(&old, &new)| (old, Value::Variable(new))).collect()
}

impl Encoder<'_> {
    pub(super) fn open_pair(&mut self, written: [Binder; 2], subject: TermId, body: TermId) -> TermId {
        let subject = self.value(subject).expect("a subject is a variable");
        let within = |encoder: &mut Self, sides: [Variable; 2]| {
            let aliases = written.into_iter().zip(sides).filter_map(|(old, new)| Some((old?, Value::Variable(new))));
            encoder.aliased(aliases, |encoder| encoder.term(body))
        };
        if let Some(&Known::Pair(sides)) = self.known(subject) {
            return within(self, sides);
        }
        let value = self.write(subject);
        let sides = written.map(|written| self.field(subject, written));
        let body = self.knowing(subject, Known::Pair(sides), |encoder| within(encoder, sides));
        self.output.add(Term::Split { label: Some(Label::PAIR), parts: sides.map(Some), value, body })
    }

    pub(super) fn match_data(&mut self, subject: Variable, data_type: u32, arms: &[Arm]) -> TermId {
        let subject = self.look_up(subject);
        let declared = &self.globals.types[data_type as usize].data;
        if let Some(Known::Constructor(constructor, fields)) = self.known(subject)
            && constructor.data_type == data_type
        {
            let arm = &arms[constructor.index as usize];
            return self.aliased(aliases(&arm.fields, fields), |encoder| encoder.term(arm.body));
        }
        let function = self.write(subject);
        let arms = declared.constructors.iter().zip(arms).zip(0..).map(|((constructor, arm), index)| {
            let mut fields = Vec::new();
            let closure = self.closure(|encoder| {
                let written = (0..constructor.fields.len()).map(|index| arm.fields.get(index).copied());
                fields.extend(written.map(|written| encoder.field(subject, written)));
                let known = Known::Constructor(ConstructorId { data_type, index }, fields.clone());
                let body = |encoder: &mut Self| encoder.aliased(aliases(&arm.fields, &fields), |it| it.term(arm.body));
                encoder.knowing(subject, known, body)
            });
            let labels = constructor.fields.iter().map(|field| field.label);
            OpenArm { purpose: &constructor.name, fields: labels.zip(fields).collect(), closure }
        });
        let arms = arms.collect();
        let label = if let Encoding::Scott(label) = declared.encoding { label } else { Label::FUNCTION };
        self.close_arms(arms, |arguments| Term::Apply { label, function, arguments })
    }

    pub(super) fn match_number(
        &mut self,
        subject: Variable,
        zero: TermId,
        written: Variable,
        successor: TermId,
    ) -> TermId {
        let value = self.look_up(subject);
        let successor =
            |encoder: &mut Self, predecessor| encoder.aliased([(written, predecessor)], |it| it.term(successor));
        match (value, self.known(value)) {
            (Value::Number(Number::ZERO), _) | (_, Some(Known::Zero)) => return self.term(zero),
            (Value::Number(number), _) if let Some(number) = number.as_unsigned() => {
                return successor(self, Value::Number((number - 1).into()));
            }
            (_, Some(&Known::Successor(predecessor))) => return successor(self, Value::Variable(predecessor)),
            _ => {}
        }
        let subject = self.write(value);
        let closure = self.closure(|encoder| encoder.knowing(value, Known::Zero, |encoder| encoder.term(zero)));
        let zero = OpenArm { purpose: "zero", fields: Vec::new(), closure };
        let mut fields = Vec::new();
        let closure = self.closure(|encoder| {
            let predecessor = encoder.fresh(None);
            fields.push((Label::FUNCTION, predecessor));
            encoder.knowing(value, Known::Successor(predecessor), |encoder| {
                successor(encoder, Value::Variable(predecessor))
            })
        });
        let arms = vec![zero, OpenArm { purpose: "succ", fields, closure }];
        self.close_arms(arms, |arms| Term::Stage(Switch { subject, zero: arms[0], successor: arms[1] }))
    }

    /// Makes each arm a function of its fields and the passed variables, and applies the chosen one to the latter.
    fn close_arms(&mut self, arms: Vec<OpenArm<'_>>, choose: impl FnOnce(Vec<TermId>) -> Term<Switch>) -> TermId {
        let passed = self.linearize.passed(arms.iter().map(|arm| (&arm.closure.free[..], arm.closure.does_work)));
        if !self.may_pass(arms.len() * passed.len()) {
            return self.output.add(Term::Eraser);
        }
        // The arms that a default stands for can be thousands, and those without fields read the same.
        let mut lifted_jumps = HashMap::new();
        let close = |OpenArm { purpose, fields, closure }: OpenArm<'_>| {
            self.frame.uses.extend(&closure.free);
            let jump = self.as_jump(closure.body).filter(|_| fields.is_empty());
            let term = match jump {
                Some((target, ref arguments)) if *arguments == passed => Term::Lifted(target),
                Some(ref jump) if let Some(lifted) = lifted_jumps.get(jump) => Term::clone(lifted),
                _ => {
                    let body = self.output.lambdas(&passed, closure.body);
                    let lambda =
                        |body, &(label, field)| self.output.add(Term::Lambda { label, parameter: Some(field), body });
                    let function = fields.iter().rfold(body, lambda);
                    if !closure.does_work {
                        return function;
                    }
                    let lifted = self.output.lift(function, purpose);
                    lifted_jumps.extend(jump.map(|jump| (jump, lifted.clone())));
                    lifted
                }
            };
            self.output.add(term)
        };
        let choice = choose(arms.into_iter().map(close).collect());
        let choice = self.output.add(choice);
        let arguments = self.write_all(&passed);
        self.output.apply(choice, arguments)
    }

    /// The root that a term calls, if its arguments are only variables.
    fn as_jump(&self, id: TermId) -> Option<(u32, Vec<Variable>)> {
        let Term::Apply { label: Label::FUNCTION, function, ref arguments } = self.output[id] else { return None };
        let Term::Lifted(target) = self.output[function] else { return None };
        let variable = |&argument: &TermId| {
            if let Term::Variable(variable) = self.output[argument] { Some(variable) } else { None }
        };
        Some((target, arguments.iter().map(variable).collect::<Option<_>>()?))
    }
}
