//! A definition, or a function inside one, as straight-line code.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{KindId, Location};
use crate::net::Number;
use crate::net::{Builtin, DefinitionId, Label, Operator};

/// The book's definitions come first, under their own numbers; the functions inside them follow, and then those
/// that a run derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
    /// nodes take a value at their principal port. Those that are `waiting` do so only once their result is needed.
    Template {
        consumers: Vec<bool>,
        waiting: FixedBitSet,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Code {
    pub(super) statements: Vec<Statement>,
    pub(super) result: Atom,
    /// For each variable, whether it is used more than once.
    pub(super) shared: Vec<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Variable(Variable),
    Number(Number),
    Eraser,
    Reference(LambdaId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Statement {
    pub(super) operation: Operation,
    pub(super) operands: SmallVec<[Atom; 3]>,
    /// The second result, if there is one, is the next variable.
    pub(super) result: Variable,
    pub(super) location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Operate(Operator),
    /// Operands: the function, then one argument for each label.
    Apply(Labels),
    /// Operands: the subject, the arms for zero and for a successor, then one argument for each label.
    Switch(Labels),
    /// Operands: the captured variables.
    Close(LambdaId),
    /// Calls the lambda on the operands, once, when the result is first needed.
    Suspend(LambdaId),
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

impl Atom {
    pub(super) fn variable(self) -> Option<Variable> {
        if let Atom::Variable(variable) = self { Some(variable) } else { None }
    }

    /// Whether it is a constant, or a variable that is marked.
    pub(super) fn is_among(self, marked: &[bool]) -> bool {
        !matches!(self, Atom::Variable(variable) if !marked[variable.index()])
    }

    fn reference(&self) -> Option<LambdaId> {
        if let Atom::Reference(lambda) = *self { Some(lambda) } else { None }
    }
}

impl Statement {
    pub(super) fn references(&self) -> impl Iterator<Item = LambdaId> {
        let closed = match self.operation {
            Operation::Close(lambda) | Operation::Suspend(lambda) => Some(lambda),
            _ => None,
        };
        self.operands.iter().filter_map(Atom::reference).chain(closed)
    }
}

impl Code {
    /// Numbers the variables afresh. The captured ones become the first parameters, and are given too.
    pub(super) fn new(
        parameters: &[Variable],
        mut statements: Vec<Statement>,
        mut result: Atom,
        is_captured: impl Fn(Variable) -> bool,
    ) -> (Code, Vec<Variable>) {
        let mut names: HashMap<Variable, Variable> = HashMap::new();
        let mut name = |variable: Variable| {
            let fresh = Variable(names.len() as u32);
            *names.entry(variable).or_insert(fresh)
        };
        let mut captures = Vec::new();
        for atom in statements.iter().flat_map(|statement| &statement.operands).chain([&result]) {
            if let Atom::Variable(variable) = *atom
                && is_captured(variable)
                && name(variable).index() == captures.len()
            {
                captures.push(variable);
            }
        }
        let mut variable_count = captures.len() + parameters.len();
        parameters.iter().for_each(|&parameter| _ = name(parameter));
        for statement in &mut statements {
            let first = statement.result;
            statement.result = name(first);
            _ = name(first.plus(statement.operation.result_count() - 1));
            variable_count += statement.operation.result_count();
        }
        let mut used = vec![false; variable_count];
        let mut shared = vec![false; variable_count];
        for atom in statements.iter_mut().flat_map(|statement| &mut statement.operands).chain([&mut result]) {
            if let Atom::Variable(variable) = atom {
                *variable = name(*variable);
                shared[variable.index()] = std::mem::replace(&mut used[variable.index()], true);
            }
        }
        (Code { statements, result, shared }, captures)
    }

    /// Every mention of another lambda.
    pub(super) fn references(&self) -> impl Iterator<Item = LambdaId> {
        self.statements.iter().flat_map(Statement::references).chain(self.result.reference())
    }

    pub(super) fn rename_lambdas(&mut self, rename: impl Fn(LambdaId) -> LambdaId) {
        let rename_in = |atom: &mut Atom| {
            if let Atom::Reference(lambda) = atom {
                *lambda = rename(*lambda);
            }
        };
        for statement in &mut self.statements {
            statement.operands.iter_mut().for_each(rename_in);
            if let Operation::Close(lambda) | Operation::Suspend(lambda) = &mut statement.operation {
                *lambda = rename(*lambda);
            }
        }
        rename_in(&mut self.result);
    }

    /// The number of operands.
    pub(super) fn size(&self) -> usize {
        self.statements.iter().map(|statement| statement.operands.len()).sum::<usize>() + 1
    }

    /// Whether a statement is an application or a switch that gives the result.
    pub(super) fn is_tail_application(&self, index: usize) -> bool {
        let statement = &self.statements[index];
        index + 1 == self.statements.len()
            && self.result == Atom::Variable(statement.result)
            && matches!(statement.operation, Operation::Apply(_) | Operation::Switch(_))
    }
}
