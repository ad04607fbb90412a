//! How machine code passes a procedure's parameters.

use crate::engine::directed::Constant;
use crate::engine::directed::Variable;
use cranelift_codegen::ir::{Signature, types::F64};
use cranelift_codegen::isa::CallConv;
use hashbrown::HashMap;
use hashbrown::HashSet;
use std::sync::atomic::Ordering;

use super::code::signature;
use crate::engine::directed::{Action, Block, Ending, KindId, Operand, ProcedureId, Program, Test};
use crate::engine::runtime::Registers;
use crate::net::Builtin;

/// Past these, a procedure stays with the general engine.
const MOST_PARAMETERS: usize = 64;
const MOST_STEPS: usize = 20_000;
const MOST_STEPS_IN_A_ROW: usize = 2000;
const SMALL: usize = 12;
/// How many calls deep a parameter's use is followed.
const DEPTH: usize = 3;
pub(super) const MOST_RETURNED_FIELDS: usize = 4;

/// A set of parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Parameters(pub(super) u64);

impl Parameters {
    pub(super) fn has(self, index: usize) -> bool {
        index < MOST_PARAMETERS && self.0 >> index & 1 == 1
    }

    pub(super) fn add(&mut self, index: usize) {
        self.0 |= 1 << index;
    }

    pub(super) fn is_within(self, other: Parameters) -> bool {
        self.0 & !other.0 == 0
    }
}

/// A constructor whose fields are returned in place of its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Unbuilt {
    pub(super) kind: KindId,
    arity: u8,
}

impl Unbuilt {
    pub(super) fn arity(self) -> usize {
        self.arity.into()
    }

    /// The widest of the small constructors that these blocks return.
    fn among(program: &Program, blocks: &[&Block]) -> Option<Unbuilt> {
        let kinds = blocks.iter().filter_map(|block| block.returned_kind());
        let (kind, arity) = kinds
            .filter(|&kind| !program.kinds.is_written(kind))
            .map(|kind| (kind, program.kinds[kind].arity()))
            .filter(|(_, arity)| (1..=MOST_RETURNED_FIELDS).contains(arity))
            .max_by_key(|&(_, arity)| arity)?;
        Some(Unbuilt { kind, arity: arity as u8 })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Convention {
    /// Used in arithmetic, so callers check that they are unsigned numbers, and the procedure does not.
    pub(super) numbers: Parameters,
    /// Used in arithmetic, and seen to be signed or floats. A caller that knows which says so.
    pub(super) mixed: Parameters,
    /// Arrays that may be changed in place, which a loan would prevent.
    updated: Parameters,
    /// Taken apart, so a caller that keeps the value lends it, and nobody counts.
    pub(super) inspected: Parameters,
    /// Lent in the same way.
    pub(super) droppable: Parameters,
    /// What it, or a procedure that it jumps to, could leave unbuilt.
    pub(super) result: Option<Unbuilt>,
    pub(super) size: usize,
}

/// One piece of machine code for a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Version {
    pub(super) procedure: ProcedureId,
    pub(super) lent: Parameters,
    pub(super) signed: Parameters,
    /// These come in the registers for floats.
    pub(super) floats: Parameters,
    /// Known to be arrays, so that a loop tests them only in its first round.
    pub(super) arrays: Parameters,
    /// See `lower::results`.
    pub(super) result: Option<Unbuilt>,
    /// It may return a suspension, which its caller forces once it has ended a loan.
    pub(super) leaves_unforced: bool,
}

impl Version {
    /// The one that owns all its parameters, as ports.
    pub(super) fn plain(procedure: ProcedureId) -> Version {
        let none = Parameters::default();
        Version {
            procedure,
            lent: none,
            signed: none,
            floats: none,
            arrays: none,
            result: None,
            leaves_unforced: false,
        }
    }

    pub(super) fn returns_plainly(self) -> bool {
        self.result.is_none() && !self.leaves_unforced
    }

    pub(super) fn result_count(self) -> usize {
        self.result.map_or(1, |unbuilt| unbuilt.arity().max(2))
    }

    pub(super) fn signature(self, parameter_count: usize) -> Signature {
        let mut signature = signature(CallConv::Tail, parameter_count, self.result_count());
        (0..parameter_count)
            .filter(|&index| self.floats.has(index))
            .for_each(|index| signature.params[index].value_type = F64);
        signature
    }
}

#[derive(Default)]
pub(super) struct Conventions(HashMap<ProcedureId, Option<Convention>>);

impl Conventions {
    /// Nothing for a procedure that is unfit for machine code.
    pub(super) fn of(&mut self, program: &Program, procedure: ProcedureId) -> Option<Convention> {
        if let Some(&known) = self.0.get(&procedure) {
            return known;
        }
        let convention = self.analyse(program, procedure, DEPTH, &mut { 64 });
        self.0.insert(procedure, convention);
        convention
    }

    fn analyse(&self, program: &Program, id: ProcedureId, depth: usize, fuel: &mut usize) -> Option<Convention> {
        let count = program.procedure(id).parameter_count;
        let body = program.body(id);
        let blocks = body.tree();
        let size = blocks.iter().map(|block| block.steps.len() + 1).sum();
        let is_short = blocks.iter().all(|block| {
            let operand_lists = block.steps.iter().map(|step| &step.operands[..]).chain([block.ending.operands()]);
            block.steps.len() <= MOST_STEPS_IN_A_ROW
                && operand_lists.map(<[_]>::len).all(|length| length <= MOST_PARAMETERS)
        });
        // An exit hands over each variable and each spare node in one word.
        let is_narrow = body.variable_count < Registers::TRANSFER_WORDS / 2;
        if count > MOST_PARAMETERS || size > MOST_STEPS || !is_short || !is_narrow {
            return None;
        }

        let mut found = Convention { size, result: Unbuilt::among(program, &blocks), ..Convention::default() };
        let add = |set: &mut Parameters, operand: &Operand| {
            operand
                .variable()
                .filter(|variable| variable.index() < count)
                .inspect(|variable| set.add(variable.index()));
        };
        let mut calls = Vec::new();
        let mut forced = Vec::new();
        for block in &blocks {
            for step in &block.steps {
                match step.action {
                    Action::Operate(_) | Action::OperateWith(_) => {
                        step.operands.iter().for_each(|it| add(&mut found.numbers, it))
                    }
                    Action::Force => forced.push((step.result, step.operands[0])),
                    Action::Unpair | Action::Apply(_) => add(&mut found.inspected, &step.operands[0]),
                    Action::Builtin(Builtin::ArrayGet) => {
                        add(&mut found.numbers, &step.operands[0]);
                        add(&mut found.inspected, &step.operands[1]);
                    }
                    Action::Builtin(builtin) if let Some(array) = builtin.updated_operand() => {
                        add(&mut found.updated, &step.operands[array]);
                        (builtin == Builtin::ArraySet).then(|| add(&mut found.numbers, &step.operands[0]));
                    }
                    Action::Builtin(Builtin::Is)
                        if matches!(step.operands[0], Operand::Constant(Constant::Number(_))) => {}
                    Action::Builtin(Builtin::IsData | Builtin::IsInteger) => {}
                    Action::Builtin(Builtin::Locate | Builtin::Show | Builtin::ArrayNew | Builtin::ArrayReserve) => {}
                    Action::Builtin(_) => step.operands.iter().for_each(|it| add(&mut found.inspected, it)),
                    Action::Call(callee) => calls.push((callee, &step.operands)),
                    _ => {}
                }
            }
            match &block.ending {
                Ending::Jump { procedure, operands } => calls.push((*procedure, operands)),
                Ending::Branch(branch) => {
                    let set = if matches!(branch.test, Test::Number { .. }) {
                        &mut found.numbers
                    } else {
                        &mut found.inspected
                    };
                    add(set, &Operand::Copy(branch.subject));
                }
                Ending::Return(_) | Ending::Apply { .. } => {}
            }
        }
        // Its own calls go last, to pass on what the others have shown.
        calls.sort_by_key(|&(callee, _)| callee == id);
        for (callee, operands) in calls {
            let passes_parameter =
                operands.iter().any(|it| it.variable().is_some_and(|variable| variable.index() < count));
            let theirs = match self.0.get(&callee) {
                _ if callee == id => Some(found),
                Some(&known) => known,
                None if depth > 0 && *fuel > 0 && passes_parameter => {
                    *fuel -= 1;
                    self.analyse(program, callee, depth - 1, fuel)
                }
                None => None,
            };
            let theirs = theirs.unwrap_or_default();
            let is_jump =
                |block: &&Block| matches!(block.ending, Ending::Jump { procedure, .. } if procedure == callee);
            found.result = found.result.or_else(|| theirs.result.filter(|_| blocks.iter().any(is_jump)));
            for (index, operand) in operands.iter().enumerate() {
                (theirs.numbers.has(index) || theirs.mixed.has(index)).then(|| add(&mut found.numbers, operand));
                theirs.updated.has(index).then(|| add(&mut found.updated, operand));
                theirs.inspected.has(index).then(|| add(&mut found.inspected, operand));
            }
        }
        // A suspended number is not worth another version.
        let steps = || blocks.iter().flat_map(|block| &block.steps);
        let operated: HashSet<Variable> = steps()
            .filter(|step| matches!(step.action, Action::Operate(_)))
            .flat_map(|step| step.operands.iter().filter_map(|operand| operand.variable()))
            .collect();
        forced.iter().filter(|(value, _)| !operated.contains(value)).for_each(|(_, it)| add(&mut found.inspected, it));
        found.inspected.0 &= !found.updated.0;
        found.numbers.0 &= !found.inspected.0 & !found.updated.0;
        // A small procedure that often just drops an argument need not have been given a reference to it.
        let dropped = blocks.iter().filter(|_| size <= SMALL).flat_map(|block| &block.dropped);
        let dropped =
            dropped.filter(|variable| !found.numbers.has(variable.index()) && !found.updated.has(variable.index()));
        dropped.for_each(|&variable| add(&mut found.droppable, &Operand::Copy(variable)));
        let mixed = found.numbers.0 & program.procedure(id).profile.mixed_parameters.load(Ordering::Relaxed);
        found.numbers.0 &= !mixed;
        // The rest of a list may be postponed, which takes ports.
        found.mixed.0 = if body.has_holes() { 0 } else { mixed };
        found.result = found.result.filter(|_| !body.has_holes());
        Some(found)
    }
}
