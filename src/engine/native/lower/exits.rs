//! The ways out of a procedure: returning, and handing over to the general engine.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Value, types::I64};
use fixedbitset::FixedBitSet;

use super::Lowering;
use super::emit::address;
use super::path::{Hold, Path, Point};
use crate::engine::directed::{Block, Operand, Variable};
use crate::engine::native::callbacks;
use crate::engine::native::gates::{TRUSTED, set_register_to_address};
use crate::engine::runtime::{Exit, Handover, Registers, Tag};

/// An exit whose code is emitted after all the usual paths.
pub(super) struct PendingExit<'run> {
    entry: ir::Block,
    path: Path,
    block: &'run Block,
    position: usize,
    live: FixedBitSet,
    tested: Vec<Variable>,
}

impl<'run> Lowering<'_, 'run> {
    /// `tested` are the variables that may be the cause.
    pub(super) fn exit(&mut self, path: &Path, point: Point<'_, 'run>, tested: &[Variable]) -> ir::Block {
        let entry = self.cold_block();
        let Point { block, position, live } = point;
        self.exits.push(PendingExit {
            entry,
            path: path.clone(),
            block,
            position,
            live: live.clone(),
            tested: tested.to_vec(),
        });
        entry
    }

    pub(super) fn exit_if(&mut self, condition: Value, path: &Path, point: Point<'_, 'run>, tested: &[Variable]) {
        let exit = self.exit(path, point, tested);
        self.leave_if(condition, exit);
    }

    /// Tests the stack limit, once on each path that calls anything.
    pub(super) fn poll(&mut self, path: &mut Path, point: Point<'_, 'run>) {
        if !std::mem::replace(&mut path.has_polled, true) {
            let is_past = self.is_past_limit();
            self.exit_if(is_past, path, point, &[]);
        }
    }

    /// The same before a jump, which takes no stack. So only a raised limit matters, and that has its top bit set.
    pub(super) fn poll_loop(&mut self, path: &Path, point: Point<'_, 'run>) {
        if !path.has_polled {
            let limit = self.limit();
            let is_raised = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, limit, 0);
            self.exit_if(is_raised, path, point, &[]);
        }
    }

    fn limit(&mut self) -> Value {
        // The limit is the first of the registers.
        let registers = self.builder.ins().get_pinned_reg(I64);
        self.builder.ins().atomic_load(I64, TRUSTED, registers)
    }

    pub(super) fn is_past_limit(&mut self) -> Value {
        let limit = self.limit();
        let stack = self.builder.ins().get_stack_pointer(I64);
        self.builder.ins().icmp(IntCC::UnsignedLessThan, stack, limit)
    }

    pub(super) fn emit_exits(&mut self) {
        if self.exits.is_empty() {
            return;
        }
        let common = self.cold_block();
        for PendingExit { entry, mut path, block, position, live, tested } in std::mem::take(&mut self.exits) {
            self.builder.switch_to_block(entry);
            let mut words: Vec<_> =
                path.spares.iter().map(|it| (Handover::Spare(it.contents.len() + 1), it.address)).collect();
            for variable in (0..path.slots.len() as u32).map(Variable) {
                let handover = match (path[variable].hold, live.contains(variable.index())) {
                    (Hold::Owned | Hold::Nothing, true) => Handover::Owned(variable),
                    (Hold::Lent | Hold::FieldOf(_), true) => Handover::Lent(variable),
                    (Hold::Owned, false) => Handover::Unused,
                    (_, false) => continue,
                };
                words.push((handover, self.value(&mut path, variable)));
            }
            words.extend(self.chain.map(|chain| (Handover::Allowance, chain.allowance)));
            words.sort_by_key(|&(handover, _)| handover);
            let (words, values): (Vec<Handover>, Vec<Value>) = words.into_iter().unzip();
            self.transfer(&values);
            let exits = &self.backend.exits;
            let exit = &exits[exits.push(Exit { block, position, words, tested, edition: self.backend.edition })];
            set_register_to_address(&mut self.builder, Registers::OPERAND, address(exit));
            self.jump(common, &[]);
        }
        self.builder.switch_to_block(common);
        let result = if self.join.is_some() {
            self.call_back_on_operand(callbacks::EXIT)
        } else {
            let exit = self.register(Registers::OPERAND);
            self.call_back(callbacks::EXIT, [exit])
        };
        self.give(result);
    }

    pub(super) fn finish(&mut self, path: &mut Path, operand: Operand, point: Point) {
        self.settle(path, point);
        let result = self.take(path, &[operand], &FixedBitSet::new())[0];
        self.clean_up(path, point);
        if self.is_known_number(path, operand) { self.give_number(result) } else { self.give(result) }
    }

    /// Like [`Self::give`], for the port of an unsigned number, which then need not be tested.
    pub(super) fn give_number(&mut self, mut number: Value) {
        if self.chain.is_some() || self.version.result.is_some() {
            return self.give(number);
        }
        if let Some(total) = self.total {
            number = self.with_total(total, number);
        }
        match self.join {
            Some(join) => self.jump(join.number, &[number]),
            None => self.give_words(&[number]),
        }
    }

    /// Ends the procedure with this value.
    pub(super) fn give(&mut self, result: Value) {
        match (self.chain, self.total) {
            (Some(chain), _) => self.jump(chain.end, &[result, chain.hole]),
            (_, Some(total)) => self.jump(total.end, &[result, total.value, total.rounds]),
            _ => {
                let words = self.whole_words(result);
                self.give_words(&words);
            }
        }
    }

    pub(super) fn give_words(&mut self, words: &[Value]) {
        match self.join {
            Some(join) => self.jump(join.other, words),
            None => _ = self.builder.ins().return_(words),
        }
    }

    pub(super) fn emit_chain_end(&mut self) {
        let Some(chain) = self.chain else { return };
        let [last, hole] = [(); 2].map(|()| self.builder.append_block_param(chain.end, I64));
        let promised = self.cold_block();
        let unfinished = self.cold_block();
        let whole = self.builder.create_block();
        self.builder.switch_to_block(chain.end);
        let is_promise = self.has_tag(last, Tag::Promise);
        self.builder.ins().brif(is_promise, promised, &[], whole, &[]);

        self.builder.switch_to_block(whole);
        self.store(last, hole, 0);
        let first = self.builder.ins().stack_addr(I64, chain.first, 0);
        let result = self.load(first, 0);
        self.builder.ins().return_(&[result]);

        self.builder.switch_to_block(promised);
        let first = self.builder.ins().stack_addr(I64, chain.first, 0);
        let is_empty = self.builder.ins().icmp(IntCC::Equal, hole, first);
        self.builder.ins().brif(is_empty, whole, &[], unfinished, &[]);

        self.builder.switch_to_block(unfinished);
        let start = self.load(first, 0);
        let result = self.call_back(callbacks::FINISH, [start, hole, last]);
        self.builder.ins().return_(&[result]);
    }
}
