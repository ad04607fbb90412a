//! Calls, tail calls, and the loops that a procedure's calls of itself become.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types::I64};
use cranelift_codegen::isa::CallConv;
use fixedbitset::FixedBitSet;

use super::Lowering;
use super::path::{Hold, Path, Point, Shape};
use super::results::is_only_taken_apart;
use super::scalars::known_kind;
use crate::engine::directed::{Action, Constant, Operand, ProcedureId, Step};
use crate::engine::native::callbacks;
use crate::engine::native::code::signature;
use crate::engine::native::convention::{Convention, Parameters, Version};
use crate::engine::native::gates::TRUSTED;
use crate::engine::runtime::Registers;
use crate::net::NumberKind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Version(Version),
    /// Code whose address is only known at run time.
    Entry(Value),
    /// The function that forces a suspension.
    Force,
}

/// Whether this frame will still be there to keep a lent value alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    Stays,
    /// It stays for no other reason than its loans.
    Lingers,
    Ends,
}

fn known_arrays(path: &Path, operands: &[Operand]) -> Parameters {
    let is_array = |operand: Operand| operand.variable().is_some_and(|it| matches!(path[it].shape, Shape::Array(_)));
    Parameters(operands.iter().rfold(0, |bits, &operand| bits << 1 | u64::from(is_array(operand))))
}

impl<'run> Lowering<'_, 'run> {
    /// Gives the result, unless it has defined the step's variable itself.
    pub(super) fn call(
        &mut self,
        path: &mut Path,
        procedure: ProcedureId,
        step: &Step,
        point: Point<'_, 'run>,
        next: Point<'_, 'run>,
    ) -> Option<Value> {
        let (target, arguments) = self.prepare(path, procedure, &step.operands, point, next.live, Frame::Stays);
        let Target::Version(version) = target else { return Some(self.call_target(target, &arguments)) };
        if let Some(unbuilt) = version.result {
            let words = self.call_version(version, arguments);
            self.receive(path, step, (unbuilt, &words), next);
        } else if self.must_be_number(step.result, next)
            && let Some(extent) = self.extent_to_inline(version)
        {
            self.inline_for_number(path, step.result, (version, extent, arguments), next);
        } else {
            return Some(self.call_version(version, arguments)[0]);
        }
        None
    }

    pub(super) fn call_version(&mut self, version: Version, arguments: Vec<Value>) -> Vec<Value> {
        match self.extent_to_inline(version) {
            Some(extent) => self.inline(version, extent, arguments),
            None => self.call_for_words(Target::Version(version), &arguments),
        }
    }

    pub(super) fn tail_call(
        &mut self,
        path: &mut Path,
        procedure: ProcedureId,
        operands: &[Operand],
        point: Point<'_, 'run>,
    ) {
        self.lend_if_shared(path, procedure, operands, point);
        path.has_polled |= self.descends(path, procedure, operands);
        let (target, mut arguments) = self.prepare(path, procedure, operands, point, &FixedBitSet::new(), Frame::Ends);
        self.clean_up(path, point);
        if target != Target::Version(self.version) {
            return self.leave_through(target, &arguments);
        }
        arguments.extend(self.chain.into_iter().flat_map(|chain| [chain.hole, chain.allowance]));
        arguments.extend(self.total.into_iter().flat_map(|total| [total.value, total.rounds]));
        self.jump(self.head, &arguments);
    }

    /// Whether a tail call is a jump that goes further down the first lent parameter. Such a walk ends by itself, or
    /// meets a future, where the runtime can stop it. So it need not test the stack limit.
    pub(super) fn descends(&mut self, path: &Path, procedure: ProcedureId, operands: &[Operand]) -> bool {
        let lent = self.version.lent;
        let first = lent.0.trailing_zeros() as usize;
        self.version
            == Version {
                lent,
                result: self.version.result,
                leaves_unforced: self.version.leaves_unforced,
                ..Version::plain(procedure)
            }
            && operands.get(first).is_some_and(|&operand| path.is_below(operand, first))
            && known_arrays(path, operands) == Parameters::default()
            && self.backend.convention(procedure).is_some_and(|convention| {
                convention.mixed == Parameters::default()
                    && self.lendable(path, procedure, convention, operands, Frame::Ends) == lent
            })
    }

    /// Puts operands where the general engine, or an entry, will take them from.
    pub(super) fn transfer_operands(
        &mut self,
        path: &mut Path,
        operands: &[Operand],
        point: Point<'_, 'run>,
        kept: &FixedBitSet,
    ) {
        let values = self.take_operands(path, operands, point, kept);
        self.transfer(&values);
    }

    /// Does all that comes before a direct call, up to choosing what to lend. Gives nothing if it cannot be direct.
    fn approach(
        &mut self,
        path: &mut Path,
        procedure: ProcedureId,
        operands: &[Operand],
        point: Point<'_, 'run>,
        frame: Frame,
    ) -> Option<Convention> {
        let convention = self.backend.admit(procedure)?;
        let numbers = operands.iter().enumerate().filter(|&(index, _)| convention.numbers.has(index));
        let numbers: Vec<Operand> = numbers.map(|(_, &operand)| operand).collect();
        if !self.require_numbers(path, &numbers, point) {
            return None;
        }
        // The function that an inlined callee lies in has tested the limit. A tail call may yet turn out to be a loop.
        if self.join.is_none() && frame != Frame::Ends {
            self.poll(path, point);
        }
        self.settle(path, point);
        Some(convention)
    }

    pub(super) fn prepare(
        &mut self,
        path: &mut Path,
        procedure: ProcedureId,
        operands: &[Operand],
        point: Point<'_, 'run>,
        kept: &FixedBitSet,
        frame: Frame,
    ) -> (Target, Vec<Value>) {
        let Some(convention) = self.approach(path, procedure, operands, point, frame) else {
            self.transfer_operands(path, operands, point, kept);
            return (Target::Entry(self.entry(procedure)), Vec::new());
        };
        let lent = self.lendable(path, procedure, convention, operands, frame);
        let of_kind = |kind: NumberKind| {
            let known = operands.iter().enumerate().filter(|&(_, &operand)| known_kind(path, operand) == Some(kind));
            Parameters(known.fold(0, |bits, (index, _)| bits | 1 << index) & convention.mixed.0)
        };
        let (signed, floats) = (of_kind(NumberKind::Signed), of_kind(NumberKind::Float));
        let result = convention.result.filter(|&unbuilt| match frame {
            Frame::Stays => {
                let variable = point.block.steps[point.position].result;
                is_only_taken_apart(variable, unbuilt.kind, point.block, point.position + 1)
            }
            Frame::Lingers => false,
            Frame::Ends => self.version.result == Some(unbuilt),
        });
        let leaves_unforced = match frame {
            Frame::Stays => false,
            Frame::Lingers => self.backend.program.body(procedure).ends_by_forcing(),
            Frame::Ends => self.version.leaves_unforced,
        };
        let arrays = known_arrays(path, operands);
        let wanted = Version { procedure, lent, signed, floats, arrays, result, leaves_unforced };
        let version = self.backend.allow(wanted);
        match frame {
            Frame::Ends if version == self.version => self.poll_loop(path, point),
            Frame::Ends => self.poll(path, point),
            Frame::Stays | Frame::Lingers => {}
        }
        (Target::Version(version), self.pass(path, operands, version, kept))
    }

    fn entry(&mut self, procedure: ProcedureId) -> Value {
        let cell = self.word(self.backend.program.procedure(procedure).entry.as_ptr().expose_provenance() as u64);
        let entry = self.builder.ins().atomic_load(I64, TRUSTED, cell);
        let is_missing = self.builder.ins().icmp_imm_u(IntCC::Equal, entry, 0);
        self.unless(is_missing, entry, |this| {
            let procedure = this.word(procedure.0.into());
            this.call_back(callbacks::FIND_ENTRY, [procedure])
        })
    }

    /// The parameters worth lending whose arguments outlive the call anyway.
    fn lendable(
        &mut self,
        path: &Path,
        procedure: ProcedureId,
        convention: Convention,
        operands: &[Operand],
        frame: Frame,
    ) -> Parameters {
        let mut lent = Parameters::default();
        for (index, &operand) in operands
            .iter()
            .enumerate()
            .filter(|&(index, _)| convention.inspected.has(index) || convention.droppable.has(index))
        {
            let is_lent = match operand
                .variable()
                .map(|variable| (path[variable].hold, path[path.keeper(variable)].hold))
            {
                // Its port, which is yet to be made, may have a node.
                _ if operand.variable().is_some_and(|variable| matches!(path[variable].shape, Shape::Float)) => false,
                // Either way will do, so do not ask for another version.
                None | Some((Hold::Nothing, _)) => {
                    let is_constant = matches!(operand, Operand::Constant(Constant::Reference(_)));
                    if procedure == self.version.procedure { self.version.lent.has(index) } else { is_constant }
                }
                Some((_, Hold::Lent)) => true,
                Some(_) if frame == Frame::Lingers => self.backend.shared_parameters(procedure).has(index),
                Some((Hold::Owned, _)) => frame == Frame::Stays && matches!(operand, Operand::Copy(_)),
                Some(_) => frame == Frame::Stays,
            };
            if is_lent {
                lent.add(index);
            }
        }
        lent
    }

    pub(super) fn pass(
        &mut self,
        path: &mut Path,
        operands: &[Operand],
        version: Version,
        kept: &FixedBitSet,
    ) -> Vec<Value> {
        let mut kept = kept.clone();
        let mut owned = Vec::new();
        for (index, &operand) in operands.iter().enumerate() {
            match operand.variable() {
                _ if version.floats.has(index) => {}
                Some(variable) if version.lent.has(index) => kept.grow_and_insert(variable.index()),
                _ => owned.push(operand),
            }
        }
        let argument = |(index, &operand)| {
            if version.floats.has(index) { self.known_float(path, operand) } else { self.look(path, operand) }
        };
        let arguments = operands.iter().enumerate().map(argument).collect();
        self.take(path, &owned, &kept);
        arguments
    }

    /// For a target that leaves nothing unbuilt.
    pub(super) fn call_target(&mut self, target: Target, arguments: &[Value]) -> Value {
        self.call_for_words(target, arguments)[0]
    }

    pub(super) fn call_for_words(&mut self, target: Target, arguments: &[Value]) -> Vec<Value> {
        let call = match target {
            Target::Version(version) => {
                let callee = self.import_version(version);
                self.builder.ins().call(callee, arguments)
            }
            Target::Force => {
                let callee = self.import(self.backend.force);
                self.builder.ins().call(callee, arguments)
            }
            Target::Entry(entry) => {
                let signature = self.builder.import_signature(signature(CallConv::Tail, arguments.len(), 1));
                self.builder.ins().call_indirect(signature, entry, arguments)
            }
        };
        self.builder.inst_results(call).to_vec()
    }

    /// A tail call, unless this is an inlined callee, the target returns in another way, or there is a hole to fill or
    /// a total to add afterwards.
    pub(super) fn leave_through(&mut self, target: Target, arguments: &[Value]) {
        let leaves_unbuilt = matches!(target, Target::Version(version) if version.result.is_some());
        if self.join.is_some() && leaves_unbuilt {
            let words = self.call_for_words(target, arguments);
            return self.give_words(&words);
        }
        // What the target jumps to returns as it does, so a loop keeps at most this one frame.
        if self.join.is_some() || (self.version.result.is_some() && !leaves_unbuilt) {
            let result = self.call_target(target, arguments);
            return self.give(result);
        }
        if let Some(chain) = self.chain {
            let first = self.builder.ins().stack_addr(I64, chain.first, 0);
            let empty = self.builder.create_block();
            let is_empty = self.builder.ins().icmp(IntCC::Equal, chain.hole, first);
            self.leave_if(is_empty, empty);
            self.set_register(Registers::NEXT_ALLOWANCE, chain.allowance);
            let result = self.call_target(target, arguments);
            self.take_allowance();
            self.give(result);
            self.builder.switch_to_block(empty);
        }
        if let Some(total) = self.total {
            let empty = self.builder.create_block();
            let is_empty = self.builder.ins().icmp_imm_u(IntCC::Equal, total.rounds, 0);
            self.leave_if(is_empty, empty);
            let result = self.call_target(target, arguments);
            self.give(result);
            self.builder.switch_to_block(empty);
        }
        match target {
            Target::Version(version) => {
                let callee = self.import_version(version);
                self.builder.ins().return_call(callee, arguments);
            }
            Target::Force => {
                let callee = self.import(self.backend.force);
                self.builder.ins().return_call(callee, arguments);
            }
            Target::Entry(entry) => {
                let signature = self.builder.import_signature(signature(CallConv::Tail, arguments.len(), 1));
                self.builder.ins().return_call_indirect(signature, entry, arguments);
            }
        }
    }

    /// Ends a block whose last two steps are a call of this procedure and a node around its result, by building the
    /// node first and looping. The allowance ends that loop, so it need not test the stack limit. Says whether it could.
    pub(super) fn build_ahead(
        &mut self,
        path: &mut Path,
        point: Point<'_, 'run>,
        after_call: &FixedBitSet,
        field: usize,
    ) -> bool {
        let (Version { procedure, lent, .. }, [call, construct]) = (self.version, &point.block.steps[point.position..])
        else {
            return false;
        };
        let (Some(chain), &Action::Construct(kind)) = (self.chain, &construct.action) else { return false };
        let Some(convention) = self.approach(path, procedure, &call.operands, point, Frame::Ends) else { return false };
        if !lent.is_within(self.lendable(path, procedure, convention, &call.operands, Frame::Ends))
            || !self.version.arrays.is_within(known_arrays(path, &call.operands))
        {
            return false;
        }
        let mut arguments = self.pass(path, &call.operands, self.version, after_call);
        let mut others = construct.operands.to_vec();
        others.remove(field);
        let mut parts: Vec<Option<Value>> =
            self.take(path, &others, &FixedBitSet::new()).into_iter().map(Some).collect();
        parts.insert(field, None);
        let (address, node) = self.build(path, self.form_of(kind), &parts);
        self.clean_up(path, point);
        self.store(node, chain.hole, 0);

        let hole = self.builder.ins().iadd_imm_u(address, 8 * (field as i64 + 1));
        let allowance = self.builder.ins().iadd_imm_s(chain.allowance, -1);
        let is_spent = self.builder.ins().icmp_imm_u(IntCC::Equal, allowance, 0);
        let spent = self.cold_block();
        self.leave_if(is_spent, spent);
        arguments.extend([hole, allowance]);
        self.jump(self.head, &arguments);

        self.builder.switch_to_block(spent);
        let arguments = &arguments[..call.operands.len()];
        (0..arguments.len())
            .filter(|&index| lent.has(index))
            .for_each(|index| self.share(arguments[index], Shape::Unknown));
        self.transfer(arguments);
        let procedure = self.word(procedure.0.into());
        let rest = self.call_back(callbacks::END_STRETCH, [procedure]);
        self.jump(chain.end, &[rest, hole]);
        true
    }

    /// As `Streams::take` does.
    pub(super) fn take_allowance(&mut self) -> Value {
        let next = self.register(Registers::NEXT_ALLOWANCE);
        let full = self.register(Registers::FULL_ALLOWANCE);
        self.set_register(Registers::NEXT_ALLOWANCE, full);
        next
    }
}
