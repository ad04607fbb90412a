//! Allocating, filling and freeing nodes.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use super::path::{Hold, Path, Point, Shape, Slot, Spare};
use crate::engine::directed::{Action, KindId, Step};
use crate::engine::native::callbacks;
use crate::engine::runtime::layout::{ADDRESS_SHIFT, KIND_SHIFT, header_word, size_class};
use crate::engine::runtime::{self, Registers, Tag};

fn free_list(size: usize) -> i32 {
    Registers::FREE_LISTS + 8 * size_class(size) as i32
}

/// The bits of a port below its address.
pub(super) fn low_bits(tag: Tag, kind: KindId) -> u64 {
    u64::from(kind.0) << KIND_SHIFT | tag as u64
}

impl Lowering<'_, '_> {
    pub(super) fn form_of(&self, kind: KindId) -> (Tag, KindId) {
        (if self.backend.program.kinds.is_written(kind) { Tag::Closure } else { Tag::Data }, kind)
    }

    fn allocate(&mut self, size: usize) -> Value {
        let first = self.register(free_list(size));
        let is_empty = self.builder.ins().icmp_imm_u(IntCC::Equal, first, 0);
        let node = self.unless(is_empty, first, |this| {
            let class = this.word(size_class(size) as u64);
            this.call_back_rarely(callbacks::REFILL, [class]);
            this.register(free_list(size))
        });
        let next = self.load(node, 0);
        self.set_register(free_list(size), next);
        let header = self.word(header_word(size));
        self.store(header, node, 0);
        node
    }

    pub(super) fn free(&mut self, node: Value, size: usize) {
        let next = self.register(free_list(size));
        self.store(next, node, 0);
        self.set_register(free_list(size), node);
    }

    /// Gives the address and the port of a node with these parts, of which a hole is nothing. It is built in a spare
    /// node that has most of the parts already, or else in the oldest, so that an updated tree stays where it lay.
    pub(super) fn build(
        &mut self,
        path: &mut Path,
        (tag, kind): (Tag, KindId),
        parts: &[Option<Value>],
    ) -> (Value, Value) {
        let fitting = path.spares.iter().enumerate().filter(|(_, spare)| spare.contents.len() == parts.len());
        let agreement = |contents: &[Option<Value>]| {
            contents.iter().zip(parts).filter(|(old, new)| old.is_some() && old == new).count()
        };
        let half = parts.iter().flatten().count() / 2;
        let saving = |spare: &Spare| agreement(&spare.contents).saturating_sub(half);
        let best = fitting.rev().max_by_key(|(_, spare)| saving(spare)).map(|(index, _)| index);
        let spare = best.map(|index| path.spares.remove(index));
        let address = spare.as_ref().map_or_else(|| self.allocate(parts.len() + 1), |spare| spare.address);
        for (index, &part) in parts.iter().enumerate() {
            if let Some(part) = part.filter(|_| spare.as_ref().is_none_or(|spare| spare.contents[index] != part)) {
                self.store(part, address, 8 * (index as i32 + 1));
            }
        }
        if let Some(port) = spare.filter(|spare| self.form_of(spare.kind) == (tag, kind)).and_then(|spare| spare.port) {
            return (address, port);
        }
        let shifted = self.builder.ins().ishl_imm_u(address, i64::from(ADDRESS_SHIFT));
        (address, self.builder.ins().iadd_imm_u(shifted, low_bits(tag, kind) as i64))
    }

    /// Builds a constructor, or a closure that has no work to share.
    pub(super) fn construct(&mut self, path: &mut Path, step: &Step, form: (Tag, KindId), point: Point, next: Point) {
        self.settle(path, point);
        let mut parts = self.take(path, &step.operands, next.live);
        if let Action::Close(lambda) = step.action {
            parts.insert(0, self.word(runtime::Value::from_number(lambda.0.into()).word()));
        }
        let (_, port) = self.build(path, form, &parts.into_iter().map(Some).collect::<Vec<_>>());
        path[step.result] = Slot { shape: Shape::Built, ..Slot::new(port, Hold::Owned) };
    }
}
