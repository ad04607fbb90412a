//! What the specialiser knows of a value, and how it makes the value exist.

use crate::engine::directed::request::Goal;
use std::rc::Rc;

use smallvec::smallvec;

use super::Specialiser;
use crate::engine::directed::lambda::Atom;
use crate::engine::directed::{Action, Constant, KindId, LambdaId, Meaning, Operand, Variable, Work};
use crate::net::Number;
use crate::net::{Label, Operator};

/// How deeply unbuilt values may nest. It bounds the recursion over them.
const NESTING: usize = 4;
/// How many of the latest facts are searched for a node that is being rebuilt.
const REBUILD_WINDOW: usize = 32;
/// How many definitions that only name another are looked through.
const ALIAS_DEPTH: usize = 16;

pub(super) type Argument = (Label, Known);

#[derive(Clone)]
pub(super) enum Known {
    Variable(Variable),
    Number(Number),
    Eraser,
    /// A lambda with fewer arguments than parameters, or a reference to one that has no parameters.
    Function(LambdaId, Rc<Parts>),
    Data(KindId, Rc<Parts>),
    /// A lambda with all its arguments, which has not been needed yet.
    Suspended(LambdaId, Rc<Parts>),
    /// An HVM2 operator that holds its first operand.
    Holding {
        operand: Variable,
        bare: u64,
    },
}

pub(super) struct Parts {
    pub(super) serial: usize,
    depth: usize,
    pub(super) items: Vec<Known>,
}

/// What a test on the current path has shown about a variable.
#[derive(Clone, Copy)]
pub(super) enum Fact {
    Zero,
    PredecessorOf(Variable),
    Data { kind: KindId, first_field: Variable },
}

impl Known {
    fn depth(&self) -> usize {
        match self {
            Known::Function(_, parts) | Known::Data(_, parts) | Known::Suspended(_, parts) => parts.depth,
            _ => 0,
        }
    }
}

impl Specialiser<'_> {
    pub(super) fn learn(&mut self, variable: Variable, fact: Fact) {
        if self.facts.try_insert(variable, fact).is_ok() {
            self.learned.push(variable);
        }
    }

    pub(super) fn parts(&mut self, mut items: Vec<Known>) -> Rc<Parts> {
        items.iter_mut().filter(|item| item.depth() >= NESTING).for_each(|item| *item = self.built(item));
        self.composite_count += 1;
        let depth = items.iter().map(|item| item.depth() + 1).max().unwrap_or(0);
        Rc::new(Parts { serial: self.composite_count, depth, items })
    }

    pub(super) fn data(&mut self, kind: KindId, fields: Vec<Known>) -> Known {
        let fields = fields.iter().map(|field| self.storable(field)).collect();
        Known::Data(kind, self.parts(fields))
    }

    pub(super) fn function(&mut self, lambda: LambdaId, held: Vec<Known>) -> Known {
        let held = held.iter().map(|argument| self.storable(argument)).collect();
        let function = Known::Function(lambda, self.parts(held));
        if self.work_under(&function) == Work::Computation { self.built(&function) } else { function }
    }

    /// Whatever holds a closure may be used many times, so a closure with work under it is built first.
    pub(super) fn storable(&mut self, value: &Known) -> Known {
        if self.work_under(value) == Work::None { value.clone() } else { self.built(value) }
    }

    pub(super) fn work_under(&self, value: &Known) -> Work {
        match value {
            Known::Function(lambda, held) if !held.items.is_empty() => self.program.work(*lambda, held.items.len()),
            _ => Work::None,
        }
    }

    pub(super) fn reference(&mut self, mut id: LambdaId) -> Known {
        for _ in 0..ALIAS_DEPTH {
            let lambda = self.program.lambda(id);
            match &lambda.meaning {
                _ if lambda.arity() > 0 => break,
                &Meaning::Constructor(kind) => return self.data(kind, Vec::new()),
                Meaning::Code(code) if code.statements.is_empty() => match code.result {
                    Atom::Reference(other) => id = other,
                    Atom::Number(number) => return Known::Number(number),
                    Atom::Eraser | Atom::Variable(_) => return Known::Eraser,
                },
                _ => break,
            }
        }
        Known::Function(id, self.parts(Vec::new()))
    }

    pub(super) fn refined(&self, value: &Known) -> Known {
        match value {
            Known::Variable(variable) if matches!(self.facts.get(variable), Some(Fact::Zero)) => {
                Known::Number(Number::ZERO)
            }
            _ => value.clone(),
        }
    }

    pub(super) fn as_data(&self, value: &Known) -> Option<(KindId, Vec<Known>)> {
        match value {
            Known::Data(kind, fields) => Some((*kind, fields.items.clone())),
            Known::Variable(variable) => {
                let &Fact::Data { kind, first_field } = self.facts.get(variable)? else { return None };
                let fields =
                    (0..self.program.kinds[kind].arity()).map(|field| Known::Variable(first_field.plus(field)));
                Some((kind, fields.collect()))
            }
            _ => None,
        }
    }

    /// The number that switches took `count` off to give this variable.
    pub(super) fn successor_of(&self, mut variable: Variable, count: u64) -> Option<Variable> {
        for _ in 0..count {
            let &Fact::PredecessorOf(successor) = self.facts.get(&variable)? else { return None };
            variable = successor;
        }
        (count > 0).then_some(variable)
    }

    /// The value as a variable or a constant, built if need be.
    pub(super) fn operand(&mut self, value: &Known) -> Operand {
        let value = &self.latest(value);
        let mut leading = None;
        let (action, parts) = match value {
            &Known::Variable(variable) => {
                return self.constant_in(variable).map_or(Operand::Copy(variable), Operand::Constant);
            }
            &Known::Number(number) => {
                let literal = || Operand::Copy(self.record(Action::Literal(number), smallvec![]));
                return Constant::number(number).map_or_else(literal, Operand::Constant);
            }
            Known::Eraser => return Operand::Constant(Constant::Eraser),
            &Known::Holding { operand, bare } => {
                let operands = smallvec![Operand::Copy(operand), Operand::Constant(Constant::Number(bare.into()))];
                return Operand::Copy(self.record(Action::Operate(Operator::Combine), operands));
            }
            Known::Suspended(lambda, held) => return self.build_suspension(Goal::Call(*lambda), held),
            Known::Function(lambda, held) if self.is_suspended_constant(value) => {
                return self.build_suspension(Goal::Constant(*lambda), held);
            }
            Known::Function(lambda, held) if held.items.is_empty() => {
                return Operand::Constant(Constant::Reference(*lambda));
            }
            Known::Data(kind, fields) if fields.items.is_empty() => return Operand::Constant(Constant::Nullary(*kind)),
            Known::Function(lambda, held) => match self.program.kinds.of_closure(*lambda, held.items.len()) {
                Some(kind) => {
                    leading = Some(Known::Number(u64::from(lambda.0).into()));
                    (Action::Construct(kind), held)
                }
                None => (Action::Close(*lambda), held),
            },
            Known::Data(kind, fields) => (Action::Construct(*kind), fields),
        };
        let mut opened = self.learned.iter().rev().take(REBUILD_WINDOW).copied();
        let existing =
            self.built.get(&parts.serial).copied().or_else(|| opened.find(|&node| self.is_same(value, node)));
        Operand::Copy(existing.unwrap_or_else(|| {
            let variable = self.record_on(action, &[leading.as_slice(), &parts.items].concat());
            self.note_built(parts.serial, variable);
            variable
        }))
    }

    pub(super) fn note_built(&mut self, serial: usize, variable: Variable) {
        self.built.insert(serial, variable);
        self.building_order.push(serial);
    }

    pub(super) fn built(&mut self, value: &Known) -> Known {
        self.operand(value).variable().map_or_else(|| value.clone(), Known::Variable)
    }

    /// Like [`Self::operand`], for a value that is about to be looked at.
    pub(super) fn subject(&mut self, value: &Known) -> Operand {
        let value = &self.force(value);
        let operand = self.operand(value);
        if self.is_folded(value) { Operand::Copy(self.record(Action::Force, smallvec![operand])) } else { operand }
    }

    /// Whether the value is a reference to a definition without parameters.
    pub(super) fn is_folded(&self, value: &Known) -> bool {
        matches!(value, Known::Function(lambda, _) if self.program.lambda(*lambda).arity() == 0)
    }

    fn constant_in(&self, variable: Variable) -> Option<Constant> {
        match *self.facts.get(&variable)? {
            Fact::Zero => Some(Constant::Number(Number::ZERO)),
            Fact::Data { kind, .. } if self.program.kinds[kind].arity() == 0 => Some(Constant::Nullary(kind)),
            _ => None,
        }
    }

    /// Nets are linear, so a rule that needs a value that it has opened builds it again. The original will do,
    /// except for a pair: whatever meets a pair's pattern is taken apart, be it a pair or not.
    fn is_same(&self, value: &Known, variable: Variable) -> bool {
        match (value, self.facts.get(&variable)) {
            (Known::Variable(other), _) => *other == variable,
            (&Known::Number(Number::ZERO), Some(Fact::Zero)) => true,
            (Known::Data(kind, fields), Some(&Fact::Data { kind: opened, first_field }))
                if *kind == opened && opened != KindId::PAIR =>
            {
                fields.items.iter().enumerate().all(|(field, item)| self.is_same(item, first_field.plus(field)))
            }
            _ => false,
        }
    }
}
