//! The machine code that shares and releases a counted value. It follows `Header::share` and `Header::release`.
//! While other workers may be running, it first tries the worker's table of deferred references.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{AtomicRmwOp, Block, InstBuilder, Value, types::I64};
use cranelift_frontend::FunctionBuilder;

use super::gates::{TRUSTED, leave_if, node_address};
use crate::engine::runtime::layout::{
    COUNTED_BIT, DEFERRED_SHIFT, DEFERRED_SLOTS, EXACT_SIZES, ONE_REFERENCE, TAG_MASK, header_word,
};
use crate::engine::runtime::{Registers, Tag};

const PORT: i32 = Registers::DEFERRED;
const COUNT: i32 = Registers::DEFERRED + 8;
const REFERENCE_SHIFT: i64 = ONE_REFERENCE.trailing_zeros() as i64;

/// The address that [`PORT`] and [`COUNT`] are offsets from, and what is there.
fn deferred_slot(builder: &mut FunctionBuilder, port: Value) -> (Value, Value, Value) {
    let scaled = builder.ins().ushr_imm_u(port, i64::from(DEFERRED_SHIFT) - 4);
    let offset = builder.ins().band_imm_u(scaled, (DEFERRED_SLOTS as i64 - 1) << 4);
    let registers = builder.ins().get_pinned_reg(I64);
    let slot = builder.ins().iadd(registers, offset);
    (slot, builder.ins().load(I64, TRUSTED, slot, PORT), builder.ins().load(I64, TRUSTED, slot, COUNT))
}

fn add_to_count(builder: &mut FunctionBuilder, slot: Value, count: Value, amount: i64) {
    let changed = builder.ins().iadd_imm_s(count, amount);
    builder.ins().store(TRUSTED, changed, slot, COUNT);
    builder.ins().return_(&[]);
}

pub(super) fn count_up(builder: &mut FunctionBuilder, port: Value) {
    let (atomic, (slot, kept, count)) = (builder.create_block(), deferred_slot(builder, port));
    let is_other = builder.ins().icmp(IntCC::NotEqual, kept, port);
    leave_if(builder, is_other, atomic, &[]);
    let is_empty = builder.ins().icmp_imm_u(IntCC::Equal, count, 0);
    leave_if(builder, is_empty, atomic, &[]);
    add_to_count(builder, slot, count, -1);

    builder.switch_to_block(atomic);
    let node = node_address(builder, port);
    let one = builder.ins().iconst(I64, ONE_REFERENCE as i64);
    builder.ins().atomic_rmw(I64, TRUSTED, AtomicRmwOp::Add, node, one);
    // Naming the node in a free slot lets the general engine defer the matching release too.
    let named = builder.ins().select(count, kept, port);
    builder.ins().store(TRUSTED, named, slot, PORT);
    builder.ins().return_(&[]);
}

/// Gives up a reference. A node that dies with at most one counted part is freed here, and that part is next, which
/// covers lists and leaves. Returns, or goes on with any other value whose last reference is gone.
pub(super) fn release(builder: &mut FunctionBuilder, first: Value, may_have_company: bool) -> Value {
    let [again, scan, scanned, done, complex] = [(); 5].map(|()| builder.create_block());
    let port = builder.append_block_param(again, I64);
    let [offset, found] = [(); 2].map(|()| builder.append_block_param(scan, I64));
    builder.ins().jump(again, &[first.into()]);
    builder.switch_to_block(again);
    let dead = count_down(builder, port, may_have_company);
    let is_future = is_future(builder, dead);
    let node = node_address(builder, dead);
    leave_if(builder, is_future, complex, &[]);
    let header = builder.ins().load(I64, TRUSTED, node, 0);
    let size = builder.ins().band_imm_u(header, (ONE_REFERENCE - header_word(1)) as i64);
    let bytes = builder.ins().imul_imm_u(size, 8 / header_word(1) as i64);
    let is_large = builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, bytes, 8 * EXACT_SIZES as i64);
    leave_if(builder, is_large, complex, &[]);
    let last = builder.ins().iadd_imm_s(bytes, -8);
    let zero = builder.ins().iconst(I64, 0);
    builder.ins().jump(scan, &[last.into(), zero.into()]);

    builder.switch_to_block(scan);
    let address = builder.ins().iadd(node, offset);
    let part = builder.ins().load(I64, TRUSTED, address, 0);
    let is_counted = builder.ins().band_imm_u(part, COUNTED_BIT as i64);
    let is_second = builder.ins().band(is_counted, found);
    leave_if(builder, is_second, complex, &[]);
    let found = builder.ins().select(is_counted, part, found);
    let offset = builder.ins().iadd_imm_s(offset, -8);
    builder.ins().brif(offset, scan, &[offset.into(), found.into()], scanned, &[]);

    builder.switch_to_block(scanned);
    let registers = builder.ins().get_pinned_reg(I64);
    let list = builder.ins().iadd(registers, bytes);
    let next = builder.ins().load(I64, TRUSTED, list, Registers::FREE_LISTS);
    builder.ins().store(TRUSTED, next, node, 0);
    builder.ins().store(TRUSTED, node, list, Registers::FREE_LISTS);
    builder.ins().brif(found, again, &[found.into()], done, &[]);

    builder.switch_to_block(done);
    builder.ins().return_(&[]);
    builder.switch_to_block(complex);
    dead
}

pub(super) fn is_future(builder: &mut FunctionBuilder, port: Value) -> Value {
    let tag = builder.ins().band_imm_u(port, TAG_MASK as i64);
    let past_shared = builder.ins().iadd_imm_s(tag, -(Tag::Shared as i64));
    builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, past_shared, Tag::Promise as i64 - Tag::Shared as i64)
}

/// Returns, or goes on with a value whose last reference is gone. That may be another, which made way in the table.
fn count_down(builder: &mut FunctionBuilder, port: Value, may_have_company: bool) -> Value {
    let [plain, last] = [(); 2].map(|()| builder.create_block());
    let dead = builder.append_block_param(last, I64);
    let node = node_address(builder, port);
    let header = builder.ins().atomic_load(I64, TRUSTED, node);
    let is_last = builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, header, ONE_REFERENCE as i64);
    leave_if(builder, is_last, last, &[port]);
    if may_have_company {
        let registers = builder.ins().get_pinned_reg(I64);
        let is_alone = builder.ins().load(I64, TRUSTED, registers, Registers::IS_ALONE);
        leave_if(builder, is_alone, plain, &[]);
        defer(builder, port, header, last);
    } else {
        builder.ins().jump(plain, &[]);
    }
    builder.switch_to_block(plain);
    let lowered = builder.ins().iadd_imm_s(header, -(ONE_REFERENCE as i64));
    builder.ins().store(TRUSTED, lowered, node, 0);
    builder.ins().return_(&[]);

    builder.switch_to_block(last);
    dead
}

fn defer(builder: &mut FunctionBuilder, port: Value, header: Value, last: Block) {
    let [evict, all_ours, subtract, done] = [(); 4].map(|()| builder.create_block());
    let [victim, amount] = [(); 2].map(|()| builder.append_block_param(subtract, I64));
    // A future's count says who will read it, so it has to be exact.
    let is_future = is_future(builder, port);
    let one = builder.ins().iconst(I64, 1);
    leave_if(builder, is_future, subtract, &[port, one]);
    let (slot, kept, count) = deferred_slot(builder, port);
    let is_other = builder.ins().icmp(IntCC::NotEqual, kept, port);
    leave_if(builder, is_other, evict, &[]);
    let others = builder.ins().ushr_imm_u(header, REFERENCE_SHIFT);
    let are_ours = builder.ins().icmp(IntCC::Equal, others, count);
    leave_if(builder, are_ours, all_ours, &[]);
    add_to_count(builder, slot, count, 1);

    builder.switch_to_block(all_ours);
    let zero = builder.ins().iconst(I64, 0);
    builder.ins().store(TRUSTED, zero, slot, COUNT);
    builder.ins().jump(last, &[port.into()]);

    builder.switch_to_block(evict);
    builder.ins().store(TRUSTED, port, slot, PORT);
    builder.ins().store(TRUSTED, one, slot, COUNT);
    builder.ins().brif(count, subtract, &[kept.into(), count.into()], done, &[]);

    builder.switch_to_block(subtract);
    let node = node_address(builder, victim);
    let references = builder.ins().ishl_imm_u(amount, REFERENCE_SHIFT);
    let negated = builder.ins().ineg(references);
    let before = builder.ins().atomic_rmw(I64, TRUSTED, AtomicRmwOp::Add, node, negated);
    let was_last = builder.ins().icmp(IntCC::UnsignedLessThan, before, references);
    builder.ins().brif(was_last, last, &[victim.into()], done, &[]);

    builder.switch_to_block(done);
    builder.ins().return_(&[]);
}
