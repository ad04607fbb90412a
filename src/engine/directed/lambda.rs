//! A definition, or a function inside one, as straight-line code.

use smallvec::SmallVec;

use super::KindId;
use crate::net::{Builtin, DefinitionId, Label, NodeId, Operator};

/// The book's definitions come first, under their own numbers; the functions inside them follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LambdaId(pub(crate) u32);

impl From<DefinitionId> for LambdaId {
    fn from(definition: DefinitionId) -> LambdaId {
        LambdaId(definition.0)
    }
}

impl LambdaId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Parameters are numbered first. A variable may be used any number of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable(pub(crate) u32);

impl Variable {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn plus(self, offset: usize) -> Variable {
        Variable(self.0 + offset as u32)
    }
}

impl std::fmt::Display for Variable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "v{}", self.0)
    }
}

pub(crate) type Labels = SmallVec<[Label; 8]>;

#[derive(Debug)]
pub(crate) struct Lambda {
    pub(crate) definition: DefinitionId,
    /// The label of each parameter. An inner function's captured variables are its first parameters.
    pub(crate) parameters: Labels,
    pub(crate) meaning: Meaning,
}

#[derive(Debug)]
pub(crate) enum Meaning {
    Code(Code),
    Constructor(KindId),
    Builtin(Builtin),
    /// The net has no direction, and is built node by node. `consumers` says, where that is known, which of its
    /// nodes take a value at their principal port.
    Template {
        consumers: Vec<bool>,
    },
}

#[derive(Debug)]
pub(crate) struct Code {
    pub(super) statements: Vec<Statement>,
    pub(super) result: Atom,
    /// For each variable, whether it is used more than once.
    pub(super) shared: Vec<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Atom {
    Variable(Variable),
    Number(u64),
    Eraser,
    Reference(LambdaId),
}

#[derive(Debug)]
pub(super) struct Statement {
    pub(super) operation: Operation,
    pub(super) operands: SmallVec<[Atom; 3]>,
    /// The second result, if there is one, is the next variable.
    pub(super) result: Variable,
    /// In the net of the lambda's definition.
    pub(super) node: NodeId,
}

#[derive(Debug)]
pub(super) enum Operation {
    Operate(Operator),
    /// Operands: the function, then one argument for each label.
    Apply(Labels),
    /// Operands: the subject, the arms for zero and for a successor, then one argument for each label.
    Switch(Labels),
    /// Operands: the captured variables.
    Close(LambdaId),
    Pair,
    Unpair,
    Superpose(Label),
    Duplicate(Label),
}

impl Operation {
    pub(super) fn result_count(&self) -> usize {
        if matches!(self, Operation::Unpair | Operation::Duplicate(_)) { 2 } else { 1 }
    }
}

impl Lambda {
    pub(crate) fn arity(&self) -> usize {
        self.parameters.len()
    }

    pub(super) fn statements(&self) -> &[Statement] {
        match &self.meaning {
            Meaning::Code(code) => &code.statements,
            _ => &[],
        }
    }
}

impl Code {
    /// Every mention of another lambda.
    pub(super) fn references(&self) -> impl Iterator<Item = LambdaId> {
        let operands = self.statements.iter().flat_map(|statement| &statement.operands);
        let mentioned = operands.chain([&self.result]).filter_map(|atom| match atom {
            Atom::Reference(lambda) => Some(*lambda),
            _ => None,
        });
        mentioned.chain(self.statements.iter().filter_map(|statement| match statement.operation {
            Operation::Close(lambda) => Some(lambda),
            _ => None,
        }))
    }
}
