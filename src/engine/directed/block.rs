//! The code that the engines execute: a tree of blocks, each a run of steps and one ending.
//!
//! Blocks never rejoin, so the rest of a procedure is named by a block and a position in it. That is what lets native
//! code hand over to the general engine at any step, and lets any step wait for a value.
//!
//! Each live variable owns one reference to its value. Operands say whether they take that reference or a new one.

use smallvec::SmallVec;

use super::lambda::Labels;
use super::operand_kinds::OperandKinds;
use super::outcomes::Outcomes;
use super::{KindId, LambdaId, Origin, Variable};
use crate::net::{Builtin, DefinitionId, Label, Operator};
use crate::net::{Number, Numeric};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProcedureId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constant {
    /// One that needs no node: see [`Constant::number`].
    Number(Number),
    Eraser,
    Reference(LambdaId),
    Nullary(KindId),
}

impl Constant {
    pub(crate) fn is_positive_count(self) -> bool {
        matches!(self, Constant::Number(number) if number.as_unsigned().is_some_and(|count| count > 0))
    }

    /// Nothing for a float that is very large or very small, which may not fit in a port.
    pub(crate) fn number(number: Number) -> Option<Constant> {
        let is_extreme =
            matches!(number.value(), Numeric::Float(float) if float != 0.0 && !(1e-18..1e18).contains(&float.abs()));
        (!is_extreme).then_some(Constant::Number(number))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    /// The variable's last use.
    Move(Variable),
    Copy(Variable),
    Constant(Constant),
}

impl Operand {
    /// The same value, whether or not this is its last use.
    pub(crate) fn copied(self) -> Operand {
        self.variable().map_or(self, Operand::Copy)
    }

    pub(crate) fn variable(self) -> Option<Variable> {
        match self {
            Operand::Move(variable) | Operand::Copy(variable) => Some(variable),
            Operand::Constant(_) => None,
        }
    }
}

pub(crate) type Operands = SmallVec<[Operand; 3]>;

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) procedure: ProcedureId,
    /// Enough for this block and all below it.
    pub(crate) variable_count: usize,
    /// Variables that are live before the block and that it does not use, except for the subject of a [`Case`].
    pub(crate) dropped: Vec<Variable>,
    pub(crate) steps: Vec<Step>,
    pub(crate) ending: Ending,
    /// The last step builds the result around what the step before it, a call of this same procedure, returns. The
    /// node can then be built first, with a hole in this field, and the call becomes a loop.
    pub(crate) hole: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) action: Action,
    pub(crate) operands: Operands,
    /// The second result, if there is one, is the next variable.
    pub(crate) result: Variable,
    pub(crate) is_used: [bool; 2],
    pub(crate) origin: Origin,
    /// Noted for an operator, in a book with several kinds of number.
    pub(crate) seen: OperandKinds,
}

impl Step {
    pub(super) fn new(action: Action, operands: Operands, result: Variable, origin: Origin) -> Step {
        Step { action, operands, result, is_used: [true; 2], origin, seen: OperandKinds::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Operate(Operator),
    /// HVM2's two operator nodes in a row: combines the first operand with this bare operator, then with the second.
    OperateWith(u64),
    /// A number that is no [`Constant`].
    Literal(Number),
    /// Of a number that a branch has found to be positive.
    Predecessor,
    Construct(KindId),
    /// Partly applies a lambda.
    Close(LambdaId),
    Call(ProcedureId),
    /// Operands: the function, then one argument for each label.
    Apply(Labels),
    /// Calls the procedure when the result is first needed.
    Suspend(ProcedureId),
    /// Evaluates a suspension, or a reference to a definition without parameters.
    Force,
    /// Builds a switch node. Operands: the subject and the two arms.
    Switch,
    Unpair,
    Superpose(Label),
    Duplicate(Label),
    Builtin(Builtin),
    Instantiate(DefinitionId),
    /// Hands out more rounds of this loop, and gives the results of the oldest. See `runtime::general::batches`.
    Advance(ProcedureId),
}

impl Action {
    pub(crate) fn is_call(&self) -> bool {
        matches!(self, Action::Call(_) | Action::Apply(_))
    }

    /// Whether it takes a few instructions at most, and runs no other code.
    pub(crate) fn is_cheap(&self) -> bool {
        matches!(
            self,
            Action::Operate(_)
                | Action::OperateWith(_)
                | Action::Literal(_)
                | Action::Construct(_)
                | Action::Close(_)
                | Action::Suspend(_)
                | Action::Builtin(Builtin::ArrayGet | Builtin::ArrayLength)
        ) || matches!(self, Action::Builtin(builtin) if builtin.is_test())
    }

    /// Whether its result is never a suspension.
    pub(super) fn gives_evaluated(&self) -> bool {
        use Action::{Duplicate, Instantiate, Suspend, Switch, Unpair};
        !matches!(self, Suspend(_) | Switch | Unpair | Duplicate(_) | Instantiate(_))
    }

    pub(crate) fn result_count(&self) -> usize {
        if matches!(self, Action::Unpair | Action::Duplicate(_)) { 2 } else { 1 }
    }
}

#[derive(Debug)]
pub(crate) enum Ending {
    Return(Operand),
    Jump {
        procedure: ProcedureId,
        operands: Operands,
    },
    /// Like [`Action::Apply`], as a tail call. With no arguments, it is [`Action::Force`] as one.
    Apply {
        labels: Labels,
        operands: Operands,
        origin: Origin,
    },
    Branch(Box<Branch>),
}

#[derive(Debug)]
pub(crate) struct Branch {
    pub(crate) subject: Variable,
    pub(crate) test: Test,
    /// The literal net, for a subject that the test does not cover.
    pub(crate) otherwise: Block,
    /// The subject and all that some block below uses, in ascending order.
    pub(crate) live: Vec<Variable>,
    pub(crate) outcomes: Outcomes,
}

#[derive(Debug)]
pub(crate) enum Test {
    Number { zero: Box<Block>, positive: Box<Block> },
    Kind(Vec<Case>),
}

#[derive(Debug)]
pub(crate) struct Case {
    /// Usually one. HVM2's matches do not name a type, so they take all constructors of one shape.
    pub(crate) kinds: SmallVec<[KindId; 4]>,
    pub(crate) first_field: Variable,
    /// One entry for each field.
    pub(crate) is_field_used: Vec<bool>,
    pub(crate) is_subject_used: bool,
    pub(crate) block: Block,
}

impl Ending {
    /// What is live is settled later.
    pub(super) fn branch(subject: Variable, test: Test, otherwise: Block) -> Ending {
        Ending::Branch(Box::new(Branch { subject, test, otherwise, live: Vec::new(), outcomes: Outcomes::default() }))
    }

    pub(crate) fn operands(&self) -> &[Operand] {
        match self {
            Ending::Return(operand) => std::slice::from_ref(operand),
            Ending::Jump { operands, .. } | Ending::Apply { operands, .. } => operands,
            Ending::Branch(_) => &[],
        }
    }
}

impl Test {
    pub(crate) fn blocks(&self) -> Vec<&Block> {
        match self {
            Test::Number { zero, positive } => vec![zero, positive],
            Test::Kind(cases) => cases.iter().map(|case| &case.block).collect(),
        }
    }

    #[inline]
    pub(crate) fn case(&self, kind: KindId) -> Option<&Case> {
        let Test::Kind(cases) = self else { return None };
        let expected = cases.get(usize::from(kind.0.wrapping_sub(cases.first()?.kinds[0].0)));
        expected.filter(|case| case.kinds[0] == kind).or_else(|| cases.iter().find(|case| case.kinds.contains(&kind)))
    }
}

/// Looks for recursion under a constructor, and moves the call next to that constructor.
fn find_hole(procedure: ProcedureId, steps: &mut [Step], ending: &Ending) -> Option<usize> {
    let (last, earlier) = steps.split_last_mut()?;
    let is_result = matches!(ending, Ending::Return(operand) if operand.variable() == Some(last.result));
    let call = earlier.iter().rposition(|step| !step.action.is_cheap())?;
    let result = Operand::Copy(earlier[call].result);
    let hole = last.operands.iter().position(|&operand| operand == result)?;
    let uses = earlier[call..].iter().flat_map(|step| &step.operands).chain(&last.operands);
    let fits = is_result
        && matches!(last.action, Action::Construct(_))
        && earlier[call].action == Action::Call(procedure)
        && uses.filter(|&&operand| operand == result).count() == 1;
    fits.then(|| {
        earlier[call..].rotate_left(1);
        hole
    })
}

impl Block {
    /// `variable_count` covers its own steps. Who owns what is settled later.
    pub(super) fn new(
        procedure: ProcedureId,
        mut variable_count: usize,
        mut steps: Vec<Step>,
        ending: Ending,
    ) -> Block {
        if let Ending::Branch(branch) = &ending {
            let below = branch.test.blocks().into_iter().chain([&branch.otherwise]);
            variable_count = below.map(|block| block.variable_count).fold(variable_count, usize::max);
        }
        let hole = find_hole(procedure, &mut steps, &ending);
        Block { procedure, variable_count, dropped: Vec::new(), steps, ending, hole }
    }

    /// The constructor that its last step builds, if that is its result.
    pub(crate) fn returned_kind(&self) -> Option<KindId> {
        let Step { action: Action::Construct(kind), result, .. } = self.steps.last()? else { return None };
        matches!(self.ending, Ending::Return(operand) if operand.variable() == Some(*result)).then_some(*kind)
    }

    pub(crate) fn has_holes(&self) -> bool {
        self.tree().iter().any(|block| block.hole.is_some())
    }

    /// For a body: whether it makes no other tail call, forcing aside.
    pub(crate) fn jumps_only_to_itself(&self) -> bool {
        self.tree().into_iter().all(|block| match &block.ending {
            Ending::Jump { procedure, .. } => *procedure == self.procedure,
            Ending::Apply { labels, .. } => labels.is_empty(),
            Ending::Return(_) | Ending::Branch(_) => true,
        })
    }

    pub(crate) fn ends_by_forcing(&self) -> bool {
        self.tree().into_iter().any(|block| matches!(&block.ending, Ending::Apply { labels, .. } if labels.is_empty()))
    }

    /// The field for the result of the step at `position`, if that is the call which a node can be built ahead of.
    pub(crate) fn hole_at(&self, position: usize) -> Option<usize> {
        self.hole.filter(|_| position + 2 == self.steps.len())
    }

    /// This block and those that its tests lead to, leaving out the literal nets.
    pub(crate) fn tree(&self) -> Vec<&Block> {
        let mut blocks = vec![self];
        let mut next = 0;
        while let Some(&block) = blocks.get(next) {
            if let Ending::Branch(branch) = &block.ending {
                blocks.extend(branch.test.blocks());
            }
            next += 1;
        }
        blocks
    }
}
