//! Suspended terms. One that is needed before it has had to exist is never built, and runs in place.
//!
//! In an eager run nothing is suspended, and all of this does nothing.

use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::smallvec;

use super::known::{Known, Parts};
use super::{Flow, Position, Specialiser};
use crate::engine::directed::block::{Action, Constant, Ending, Operand};
use crate::engine::directed::lambda::{Labels, LambdaId, Variable};
use crate::engine::directed::request::Goal;
use crate::net::{Dialect, Label, Role};

/// What may be a suspension: a variable, or an unbuilt value by its serial number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Doubtful {
    Variable(Variable),
    Unbuilt(usize),
}

/// The values that are known on the current path, of those that were doubtful.
#[derive(Default)]
pub(super) struct Forced {
    values: HashMap<Doubtful, Known>,
    order: Vec<Doubtful>,
}

impl Forced {
    pub(super) fn count(&self) -> usize {
        self.order.len()
    }

    pub(super) fn forget_from(&mut self, count: usize) {
        self.order.drain(count..).for_each(|doubtful| _ = self.values.remove(&doubtful));
    }

    fn note(&mut self, doubtful: Doubtful, value: Known) {
        if self.values.try_insert(doubtful, value).is_ok() {
            self.order.push(doubtful);
        }
    }
}

impl Specialiser<'_> {
    fn doubt(&self, value: &Known) -> Option<Doubtful> {
        match value {
            _ if !self.program.is_lazy => None,
            &Known::Variable(variable) => Some(Doubtful::Variable(variable)),
            Known::Suspended(_, parts) => Some(Doubtful::Unbuilt(parts.serial)),
            Known::Function(_, parts) if self.is_folded(value) => Some(Doubtful::Unbuilt(parts.serial)),
            _ => None,
        }
    }

    pub(super) fn note_evaluated(&mut self, variable: Variable) {
        if self.program.is_lazy {
            self.forced.note(Doubtful::Variable(variable), Known::Variable(variable));
        }
    }

    /// The value itself, or what it has been found to give.
    pub(super) fn latest(&self, value: &Known) -> Known {
        let built = |doubtful| match doubtful {
            Doubtful::Unbuilt(serial) => {
                self.built.get(&serial).map(|&variable| self.latest(&Known::Variable(variable)))
            }
            Doubtful::Variable(_) => None,
        };
        let found = self.doubt(value).and_then(|it| self.forced.values.get(&it).cloned().or_else(|| built(it)));
        found.unwrap_or_else(|| value.clone())
    }

    pub(super) fn is_evaluated(&self, value: &Known) -> bool {
        self.doubt(&self.latest(value)).is_none_or(|doubtful| self.forced.values.contains_key(&doubtful))
    }

    /// For a value that is needed now.
    pub(super) fn force(&mut self, value: &Known) -> Known {
        let value = self.latest(value);
        let Some(doubtful) = self.doubt(&value).filter(|_| !self.is_evaluated(&value)) else { return value };
        let result = match self.unfold(&value, Position::Inner) {
            Some(Flow::Value(result)) => self.force(&result),
            Some(Flow::Ended(_)) => unreachable!("an inner term never ends its block"),
            None => {
                let operand = self.as_it_is(&value);
                Known::Variable(self.record(Action::Force, smallvec![operand]))
            }
        };
        self.forced.note(doubtful, result.clone());
        result
    }

    /// For a value that is the procedure's result, which is never a suspension.
    pub(super) fn give(&mut self, value: &Known) -> Ending {
        let value = self.latest(value);
        // The result of an HVM2 book keeps its references.
        if self.is_evaluated(&value) || (self.is_folded(&value) && self.program.book.dialect == Dialect::Hvm2) {
            return Ending::Return(self.operand(&value));
        }
        match self.unfold(&value, Position::Tail) {
            Some(Flow::Value(result)) => self.give(&result),
            Some(Flow::Ended(ending)) => ending,
            None if self.is_folded(&value) => {
                let result = self.force(&value);
                Ending::Return(self.operand(&result))
            }
            None => {
                Ending::Apply { labels: Labels::new(), operands: smallvec![self.operand(&value)], origin: self.origin }
            }
        }
    }

    /// Runs a suspended term that has not been built, or an arm that has no parameters.
    fn unfold(&mut self, value: &Known, position: Position) -> Option<Flow> {
        let (lambda, held) = match value {
            Known::Suspended(lambda, held) => (*lambda, held),
            Known::Function(lambda, held) if self.is_lifted(*lambda) => (*lambda, held),
            _ => return None,
        };
        Some(self.call(lambda, held.items.iter().map(|item| (Label::FUNCTION, item.clone())).collect(), position))
    }

    fn is_lifted(&self, id: LambdaId) -> bool {
        matches!(self.program.book[self.program.lambda(id).definition].role, Role::Lifted { .. })
    }

    /// Whether a reference is passed on as a suspension, so that all who get it share its value.
    pub(super) fn is_suspended_constant(&self, value: &Known) -> bool {
        let is_named = matches!(*value, Known::Function(lambda, _) if !self.is_lifted(lambda));
        self.program.is_lazy && self.program.book.dialect == Dialect::Netc && self.is_folded(value) && is_named
    }

    /// A lifted term that is passed on becomes a suspension, or each of its users would run it.
    pub(super) fn shareable(&mut self, value: Known) -> Known {
        match value {
            Known::Function(lambda, _) if self.program.is_lazy && self.is_folded(&value) && self.is_lifted(lambda) => {
                self.suspended(lambda, Vec::new())
            }
            _ => value,
        }
    }

    /// A lambda that holds nothing is a bare reference, with no cell in which its applications could share their work.
    pub(super) fn give_cell(&mut self, value: &mut Known) {
        if let Known::Function(lambda, held) = value
            && held.items.is_empty()
            && let Some(holder) = self.program.holder(*lambda)
        {
            *value = self.function(holder, vec![Known::Eraser]);
        }
    }

    /// An operand for the step that forces it.
    fn as_it_is(&mut self, value: &Known) -> Operand {
        match *value {
            Known::Function(lambda, _) => Operand::Constant(Constant::Reference(lambda)),
            _ => self.operand(value),
        }
    }

    pub(super) fn suspended(&mut self, lambda: LambdaId, held: Vec<Known>) -> Known {
        let held = held.iter().map(|value| self.storable(value)).collect();
        Known::Suspended(lambda, self.parts(held))
    }

    pub(super) fn build_suspension(&mut self, goal: Goal, held: &Rc<Parts>) -> Operand {
        let arguments = held.items.iter().map(|item| (Label::FUNCTION, item.clone())).collect();
        let (procedure, operands) = self.request(goal, &[], arguments, |this, _, value| this.is_evaluated(value));
        let variable = self.record(Action::Suspend(procedure), operands);
        self.note_built(held.serial, variable);
        Operand::Copy(variable)
    }
}
