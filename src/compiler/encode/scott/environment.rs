//! What the source's variables stand for, and what is known about them within an arm.
//!
//! A subject that an arm uses again is rebuilt from its fields, which spares a copy of it.

use super::Encoder;
use super::values::{Known, Slot, Value};
use crate::compiler::desugar::{Binder, Term, TermId, Variable};
use crate::compiler::syntax::Name;
use crate::net::Number;
use crate::net::{ConstructorId, Label};

/// Each place that needs a subject spells out all that was opened of it. A part that lies deeper than this is copied
/// instead, or the code for a long pattern would be quadratic.
const DEEPEST_REBUILT: u32 = 32;

impl Encoder<'_> {
    pub(super) fn fresh(&mut self, name: Option<Name>) -> Variable {
        self.slots.push(Slot { level: self.frame.level, depth: 0, known: None });
        self.output.variable(name)
    }

    /// A variable for a field of `subject`, which the source calls `written`.
    pub(super) fn field(&mut self, subject: Value, written: Binder) -> Variable {
        let field = self.fresh(written.and_then(|written| self.source.name_of(written)));
        if let Value::Variable(subject) = subject {
            self.slots[field.0 as usize].depth = self.slots[subject.0 as usize].depth + 1;
        }
        field
    }

    pub(super) fn look_up(&mut self, variable: Variable) -> Value {
        if let Some(&value) = self.frame.values.get(&variable) {
            return value;
        }
        Value::Variable(self.frame.parameters.get(&variable).copied().unwrap_or_else(|| {
            let parameter = self.fresh(self.source.name_of(variable));
            self.slots[parameter.0 as usize].level = 0;
            self.frame.parameters.insert(variable, parameter);
            parameter
        }))
    }

    pub(super) fn known(&self, value: Value) -> Option<&Known> {
        let Value::Variable(variable) = value else { return None };
        self.slots[variable.0 as usize].known.as_ref()
    }

    pub(super) fn aliased<T>(
        &mut self,
        aliases: impl IntoIterator<Item = (Variable, Value)>,
        within: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let shadow = |(variable, value)| (variable, self.frame.values.insert(variable, value));
        let shadowed: smallvec::SmallVec<[_; 2]> = aliases.into_iter().map(shadow).collect();
        let result = within(self);
        for (variable, outer) in shadowed {
            match outer {
                Some(outer) => self.frame.values.insert(variable, outer),
                None => self.frame.values.remove(&variable),
            };
        }
        result
    }

    /// Gives `within` a new variable for each of the source's.
    pub(super) fn binding<const N: usize, T>(
        &mut self,
        written: [Binder; N],
        within: impl FnOnce(&mut Self, [Binder; N]) -> T,
    ) -> T {
        let fresh = written.map(|binder| binder.map(|variable| self.fresh(self.source.name_of(variable))));
        let aliases = written.into_iter().zip(fresh).filter_map(|(old, new)| Some((old?, Value::Variable(new?))));
        self.aliased(aliases, |encoder| within(encoder, fresh))
    }

    pub(super) fn knowing<T>(&mut self, subject: Value, known: Known, within: impl FnOnce(&mut Self) -> T) -> T {
        let index = match subject {
            Value::Variable(variable) => variable.0 as usize,
            _ => return within(self),
        };
        let is_opened = matches!(known, Known::Constructor(..) | Known::Pair(_));
        if is_opened && self.slots[index].depth >= DEEPEST_REBUILT {
            return within(self);
        }
        let outer = self.slots[index].known.replace(known);
        let result = within(self);
        self.slots[index].known = outer;
        result
    }

    pub(super) fn write(&mut self, value: Value) -> TermId {
        let term = match (value, self.known(value).cloned()) {
            (_, Some(Known::Constructor(ConstructorId { data_type, index }, fields))) => {
                let constructor = self.globals.types[data_type as usize].constructors[index as usize];
                let constructor = self.output.add(Term::Global(constructor));
                let fields = self.write_all(&fields);
                return self.output.apply(constructor, fields);
            }
            (_, Some(Known::Pair(sides))) => {
                let [left, right] = sides.map(|side| self.write(Value::Variable(side)));
                Term::Combine { label: Label::PAIR, left, right }
            }
            (_, Some(Known::Zero)) => Term::Number(Number::ZERO),
            (Value::Variable(variable), _) => {
                self.frame.uses.push(variable);
                Term::Variable(variable)
            }
            (Value::Number(number), _) => Term::Number(number),
            (Value::Global(symbol), _) => Term::Global(symbol),
            (Value::Lifted(index), _) => Term::Lifted(index),
        };
        self.output.add(term)
    }

    pub(super) fn write_all(&mut self, variables: &[Variable]) -> Vec<TermId> {
        variables.iter().map(|&variable| self.write(Value::Variable(variable))).collect()
    }
}
