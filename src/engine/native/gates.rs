//! The few functions that every run's machine code needs: the ways in from Rust and out to it.

use cranelift_codegen::ir::{
    Block, BlockArg, FuncRef, Function, InstBuilder, MemFlagsData, Signature, UserFuncName, Value,
    types::{I32, I64},
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module};

use super::callbacks::{self, Callback};
use super::code::{Code, signature};
use super::counts;
use crate::engine::runtime::layout::ADDRESS_SHIFT;
use crate::engine::runtime::{Gates, Registers};

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// These preserve every register and take their operand in memory. A parameter would claim a register, and the moves
/// that free it would land in the usual path.
#[derive(Clone, Copy)]
pub(super) struct Stubs {
    /// Calls [`Registers::callback`], and leaves the result in [`Registers::answer`].
    pub(super) callback: FuncId,
    /// These take a counted value. A worker that is alone does not need `share`.
    pub(super) share: FuncId,
    pub(super) release: FuncId,
}

/// Builds a function from its parameters.
pub(super) fn build(
    code: &mut Code,
    signature: Signature,
    fill: impl FnOnce(&mut Code, &mut FunctionBuilder, &[Value]),
) -> (FuncId, Function) {
    let id = code.declare(&signature);
    let mut function = Function::with_name_signature(UserFuncName::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let parameters = begin(&mut builder);
    fill(code, &mut builder, &parameters);
    builder.seal_all_blocks();
    builder.finalize(code.isa().frontend_config());
    (id, function)
}

/// Starts a function's first block, and gives its parameters.
pub(super) fn begin(builder: &mut FunctionBuilder) -> Vec<Value> {
    let first = builder.create_block();
    builder.append_block_params_for_function_params(first);
    builder.switch_to_block(first);
    builder.block_params(first).to_vec()
}

pub(super) fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

/// Goes to `target` if the condition holds, and otherwise goes on.
pub(super) fn leave_if(builder: &mut FunctionBuilder, condition: Value, target: Block, values: &[Value]) {
    let rest = builder.create_block();
    builder.ins().brif(condition, target, &arguments(values), rest, &[]);
    builder.switch_to_block(rest);
}

pub(super) fn address_of<const WORDS: usize>(builder: &mut FunctionBuilder, callback: Callback<WORDS>) -> Value {
    builder.ins().iconst(I64, callback.0.expose_provenance() as i64)
}

/// Calls the [`Callback`] at an address.
pub(super) fn call_back(builder: &mut FunctionBuilder, host: CallConv, address: Value, words: &[Value]) -> Value {
    let signature = builder.import_signature(signature(host, words.len() + 1, 1));
    let registers = builder.ins().get_pinned_reg(I64);
    let call = builder.ins().call_indirect(signature, address, &[&[registers], words].concat());
    builder.inst_results(call)[0]
}

pub(super) fn register(builder: &mut FunctionBuilder, offset: i32) -> Value {
    let registers = builder.ins().get_pinned_reg(I64);
    builder.ins().load(I64, TRUSTED, registers, offset)
}

pub(super) fn set_register(builder: &mut FunctionBuilder, offset: i32, value: Value) {
    let registers = builder.ins().get_pinned_reg(I64);
    builder.ins().store(TRUSTED, value, registers, offset);
}

/// In two halves, which need no register. Cranelift would load a whole one ahead of any loop, however seldom it is used.
pub(super) fn set_register_to_address(builder: &mut FunctionBuilder, offset: i32, address: u64) {
    for (offset, half) in [(offset, address as u32), (offset + 4, (address >> u32::BITS) as u32)] {
        let half = builder.ins().iconst(I32, i64::from(half));
        set_register(builder, offset, half);
    }
}

/// `stub` is [`Stubs::callback`], and the operand has been set.
pub(super) fn call_through_stub(builder: &mut FunctionBuilder, stub: FuncRef, callback: Callback<1>) {
    set_register_to_address(builder, Registers::CALLBACK, callback.0.expose_provenance() as u64);
    builder.ins().call(stub, &[]);
}

pub(super) fn node_address(builder: &mut FunctionBuilder, port: Value) -> Value {
    let shifted = builder.ins().ushr_imm_u(port, i64::from(ADDRESS_SHIFT));
    builder.ins().band_imm_s(shifted, !7)
}

pub(super) fn build_gates(code: &mut Code, workers: usize) -> Result<(Gates, Stubs), String> {
    let host = code.isa().default_call_conv();
    let enter = build(code, signature(host, 2, 1), |_, builder, parameters| {
        // Rust expects the pinned register to be preserved, and Cranelift does not do it.
        let outer = builder.ins().get_pinned_reg(I64);
        builder.ins().set_pinned_reg(parameters[0]);
        let entry = builder.import_signature(signature(CallConv::Tail, 0, 1));
        let call = builder.ins().call_indirect(entry, parameters[1], &[]);
        let result = builder.inst_results(call)[0];
        builder.ins().set_pinned_reg(outer);
        builder.ins().return_(&[result]);
    });
    let interpret = build(code, signature(CallConv::Tail, 0, 1), |_, builder, _| {
        let address = address_of(builder, callbacks::INTERPRET);
        let procedure = register(builder, Registers::CALLEE);
        let result = call_back(builder, host, address, &[procedure]);
        builder.ins().return_(&[result]);
    });
    let identity = build(code, signature(CallConv::Tail, 0, 1), |_, builder, _| {
        let argument = register(builder, Registers::TRANSFER);
        builder.ins().return_(&[argument]);
    });
    let callback = build(code, signature(CallConv::PreserveAll, 0, 0), |_, builder, _| {
        let [address, word] = [Registers::CALLBACK, Registers::OPERAND].map(|offset| register(builder, offset));
        let result = call_back(builder, host, address, &[word]);
        set_register(builder, Registers::ANSWER, result);
        builder.ins().return_(&[]);
    });
    let release = build(code, signature(CallConv::PreserveAll, 0, 0), |code, builder, _| {
        let stub = code.jit().declare_func_in_func(callback.0, builder.func);
        let value = register(builder, Registers::OPERAND);
        let dead = counts::release(builder, value, workers > 1);
        set_register(builder, Registers::OPERAND, dead);
        call_through_stub(builder, stub, callbacks::DESTROY);
        builder.ins().return_(&[]);
    });
    let share = build(code, signature(CallConv::PreserveAll, 0, 0), |_, builder, _| {
        let value = register(builder, Registers::OPERAND);
        counts::count_up(builder, value)
    });
    let entries = [enter.0, interpret.0, identity.0];
    let stubs = Stubs { callback: callback.0, share: share.0, release: release.0 };
    code.define(vec![enter, interpret, identity, callback, share, release], 1)?;
    let [enter, interpret, identity] = entries.map(|id| code.address(id));
    // SAFETY: `enter` was built above, with the host's convention and this signature.
    let enter = unsafe { std::mem::transmute::<usize, unsafe extern "C" fn(&Registers, usize) -> u64>(enter) };
    Ok((Gates { enter, interpret, identity }, stubs))
}
