//! What is known of each variable on the way to the current point of a procedure.

use cranelift_codegen::ir::Value;
use fixedbitset::FixedBitSet;

use super::orderings::ByOrder;
use super::results::Returned;
use crate::engine::directed::{Action, Block, Ending, KindId, Operand, Variable};
use crate::net::NumberKind;

/// A point in a procedure, where the general engine could take over.
#[derive(Clone, Copy)]
pub(super) struct Point<'a, 'run> {
    pub(super) block: &'run Block,
    pub(super) position: usize,
    pub(super) live: &'a FixedBitSet,
}

/// What keeps a variable's value alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hold {
    /// It has no node, or it is gone.
    Nothing,
    Owned,
    /// By the caller.
    Lent,
    /// A match only looks at a node. Whether to take it apart is decided later, when it is no longer used.
    FieldOf(Variable),
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Unknown,
    Number,
    Signed,
    /// A float that has not been needed as a port yet.
    Float,
    Nullary,
    /// An array, with the address of its node.
    Array(Value),
    /// A call's result, which may have come as its fields.
    Returned(Returned),
    /// A node that this procedure built.
    Built,
    /// A node that this procedure matched.
    Matched {
        address: Value,
        kind: KindId,
        /// Otherwise the node may be of another kind with the same shape.
        is_exact: bool,
        first_field: Variable,
        arity: usize,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// A field is loaded on first use.
    pub(super) value: Option<Value>,
    /// A number without its tag, if that came first.
    pub(super) untagged: Option<Value>,
    /// The float that the value is known to be.
    pub(super) float: Option<Value>,
    pub(super) by_order: Option<ByOrder>,
    pub(super) hold: Hold,
    pub(super) shape: Shape,
    /// A test has shown that it is neither a promise nor a superposition.
    pub(super) is_settled: bool,
    /// It is one of several fields below the parameter at this position.
    pub(super) part_of: Option<usize>,
}

impl Slot {
    pub(super) const UNDEFINED: Slot = Slot {
        value: None,
        untagged: None,
        float: None,
        by_order: None,
        hold: Hold::Nothing,
        shape: Shape::Unknown,
        is_settled: false,
        part_of: None,
    };

    pub(super) fn new(value: Value, hold: Hold) -> Slot {
        Slot { value: Some(value), hold, ..Slot::UNDEFINED }
    }

    pub(super) fn plain(value: Value, shape: Shape) -> Slot {
        Slot { shape, ..Slot::new(value, Hold::Nothing) }
    }

    pub(super) fn of_float(float: Value) -> Slot {
        Slot { float: Some(float), shape: Shape::Float, ..Slot::UNDEFINED }
    }

    pub(super) fn number_kind(&self) -> Option<NumberKind> {
        match self.shape {
            Shape::Number => Some(NumberKind::Unsigned),
            Shape::Signed => Some(NumberKind::Signed),
            _ => self.float.map(|_| NumberKind::Float),
        }
    }

    pub(super) fn is_plain(&self) -> bool {
        matches!(self.shape, Shape::Number | Shape::Signed | Shape::Nullary)
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = Variable> + use<> {
        let (first, arity) = match self.shape {
            Shape::Matched { first_field, arity, .. } => (first_field, arity),
            _ => (Variable(0), 0),
        };
        (0..arity).map(move |field| first.plus(field))
    }
}

/// A node that was taken apart, and is kept to be built in again.
#[derive(Clone)]
pub(super) struct Spare {
    pub(super) address: Value,
    /// Its port as a node of that kind, while that is at hand.
    pub(super) port: Option<Value>,
    pub(super) kind: KindId,
    /// What each field still holds, where that was loaded.
    pub(super) contents: Vec<Option<Value>>,
}

#[derive(Clone)]
pub(super) struct Path {
    pub(super) slots: Vec<Slot>,
    pub(super) spares: Vec<Spare>,
    /// The stack limit has been tested.
    pub(super) has_polled: bool,
}

impl Path {
    pub(super) fn new(variable_count: usize) -> Path {
        Path { slots: vec![Slot::UNDEFINED; variable_count], spares: Vec::new(), has_polled: false }
    }

    /// The variable that keeps this one alive, which may be itself.
    pub(super) fn keeper(&self, mut variable: Variable) -> Variable {
        while let Hold::FieldOf(parent) = self[variable].hold {
            variable = parent;
        }
        variable
    }

    /// Whether an operand is a field, at any depth, of the parameter at this position.
    pub(super) fn is_below(&self, operand: Operand, parameter: usize) -> bool {
        operand.variable().is_some_and(|variable| {
            let keeper = self.keeper(variable);
            (keeper != variable && keeper.index() == parameter) || self[variable].part_of == Some(parameter)
        })
    }

    /// Whether the variable, or a field below it that it keeps alive, is live.
    pub(super) fn is_needed(&self, variable: Variable, live: &FixedBitSet) -> bool {
        let keeps = |field: Variable| self[field].hold == Hold::FieldOf(variable) && self.is_needed(field, live);
        live.contains(variable.index()) || self[variable].fields().any(keeps)
    }
}

impl std::ops::Index<Variable> for Path {
    type Output = Slot;

    fn index(&self, variable: Variable) -> &Slot {
        &self.slots[variable.index()]
    }
}

impl std::ops::IndexMut<Variable> for Path {
    fn index_mut(&mut self, variable: Variable) -> &mut Slot {
        &mut self.slots[variable.index()]
    }
}

/// The most constructors of the counted kinds that any path builds from a step on, apart from a result of the kind
/// that is left unbuilt.
pub(super) fn most_built(
    block: &Block,
    position: usize,
    unbuilt: Option<KindId>,
    counts: &impl Fn(KindId) -> bool,
) -> usize {
    let is_spared = unbuilt.is_some() && block.returned_kind() == unbuilt;
    let steps = block.steps[position..].iter().rev().skip(usize::from(is_spared));
    let here = steps.filter(|step| matches!(step.action, Action::Construct(kind) if counts(kind))).count();
    let Ending::Branch(branch) = &block.ending else { return here };
    here + branch.test.blocks().into_iter().map(|block| most_built(block, 0, unbuilt, counts)).max().unwrap_or(0)
}
