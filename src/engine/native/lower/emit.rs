//! Small pieces of Cranelift that the rest of the lowering is written in.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, FuncRef, InstBuilder, Value, types::I64};
use cranelift_module::{FuncId, Module};

use super::Lowering;
use crate::engine::native::callbacks::Callback;
use crate::engine::native::convention::Version;
use crate::engine::native::gates::{
    TRUSTED, address_of, arguments, call_back, call_through_stub, leave_if, register, set_register,
};
use crate::engine::runtime::layout::TAG_MASK;
use crate::engine::runtime::{Registers, Tag};

/// For something that lives as long as the code.
pub(super) fn address<T>(subject: &T) -> u64 {
    std::ptr::from_ref(subject).expose_provenance() as u64
}

impl Lowering<'_, '_> {
    pub(super) fn word(&mut self, word: u64) -> Value {
        self.builder.ins().iconst(I64, word as i64)
    }

    pub(super) fn load(&mut self, address: Value, offset: i32) -> Value {
        self.builder.ins().load(I64, TRUSTED, address, offset)
    }

    pub(super) fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.builder.ins().store(TRUSTED, value, address, offset);
    }

    pub(super) fn register(&mut self, offset: i32) -> Value {
        register(&mut self.builder, offset)
    }

    pub(super) fn set_register(&mut self, offset: i32, value: Value) {
        set_register(&mut self.builder, offset, value);
    }

    pub(super) fn transfer(&mut self, values: &[Value]) {
        for (index, &value) in values.iter().enumerate() {
            self.set_register(Registers::TRANSFER + 8 * index as i32, value);
        }
    }

    pub(super) fn has_tag(&mut self, value: Value, tag: Tag) -> Value {
        let bits = self.builder.ins().band_imm_u(value, TAG_MASK as i64);
        self.builder.ins().icmp_imm_u(IntCC::Equal, bits, tag as i64)
    }

    /// Goes on if the value has the tag, and otherwise to `otherwise`.
    pub(super) fn expect_tag(&mut self, value: Value, tag: Tag, otherwise: ir::Block) {
        let less_tag = self.builder.ins().iadd_imm_s(value, -(tag as i64));
        let misfit = self.builder.ins().band_imm_u(less_tag, TAG_MASK as i64);
        self.leave_if(misfit, otherwise);
    }

    pub(super) fn cold_block(&mut self) -> ir::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn jump(&mut self, block: ir::Block, values: &[Value]) {
        self.builder.ins().jump(block, &arguments(values));
    }

    pub(super) fn leave_if(&mut self, condition: Value, target: ir::Block) {
        leave_if(&mut self.builder, condition, target, &[]);
    }

    /// Runs `detour`, in `block`, if the condition holds.
    pub(super) fn when(&mut self, condition: Value, block: ir::Block, detour: impl FnOnce(&mut Self)) {
        let rest = self.builder.create_block();
        self.builder.ins().brif(condition, block, &[], rest, &[]);
        self.builder.switch_to_block(block);
        detour(self);
        self.jump(rest, &[]);
        self.builder.switch_to_block(rest);
    }

    /// Gives `usual`, or if the condition holds, what `rare` makes.
    pub(super) fn unless(&mut self, condition: Value, usual: Value, rare: impl FnOnce(&mut Self) -> Value) -> Value {
        self.all_unless(condition, [usual], |this| [rare(this)])[0]
    }

    pub(super) fn all_unless<const COUNT: usize>(
        &mut self,
        condition: Value,
        usual: [Value; COUNT],
        rare: impl FnOnce(&mut Self) -> [Value; COUNT],
    ) -> [Value; COUNT] {
        let detour = self.cold_block();
        let rest = self.builder.create_block();
        let results = usual.map(|_| self.builder.append_block_param(rest, I64));
        self.builder.ins().brif(condition, detour, &[], rest, &arguments(&usual));
        self.builder.switch_to_block(detour);
        let made = rare(self);
        self.jump(rest, &made);
        self.builder.switch_to_block(rest);
        results
    }

    pub(super) fn import(&mut self, id: FuncId) -> FuncRef {
        *self.imports.entry(id).or_insert_with(|| self.backend.module.jit().declare_func_in_func(id, self.builder.func))
    }

    pub(super) fn import_version(&mut self, version: Version) -> FuncRef {
        let id = self.backend.function(version);
        self.import(id)
    }

    pub(super) fn call_back<const WORDS: usize>(&mut self, callback: Callback<WORDS>, words: [Value; WORDS]) -> Value {
        let host = self.backend.module.isa().default_call_conv();
        let address = address_of(&mut self.builder, callback);
        call_back(&mut self.builder, host, address, &words)
    }

    /// Gives a callback the address of something that lives as long as the code.
    pub(super) fn call_back_on<T>(&mut self, callback: Callback<1>, subject: &T) -> Value {
        let address = self.word(address(subject));
        self.call_back(callback, [address])
    }

    /// Like [`Self::call_back`], but slower, and at no cost to the code around it.
    pub(super) fn call_back_rarely(&mut self, callback: Callback<1>, [word]: [Value; 1]) -> Value {
        self.set_register(Registers::OPERAND, word);
        self.call_back_on_operand(callback)
    }

    /// The same, once the operand has been set.
    pub(super) fn call_back_on_operand(&mut self, callback: Callback<1>) -> Value {
        let stub = self.import(self.backend.stubs.callback);
        call_through_stub(&mut self.builder, stub, callback);
        self.register(Registers::ANSWER)
    }
}
