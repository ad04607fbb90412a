//! Reading an array, and changing one that has no other owner. All else is left to the general engine.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types::I64};

use super::Lowering;
use super::path::{Hold, Path, Point, Shape, Slot};
use super::scalars::known_kind;
use crate::engine::directed::{Operand, Step, Variable};
use crate::engine::native::callbacks;
use crate::engine::native::gates::TRUSTED;
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::{
    ADDRESS_SHIFT, ARRAY_CAPACITY, ARRAY_ELEMENTS, ARRAY_LENGTH, ARRAY_SIZE, NUMBER_SHIFT, header_word,
};
use crate::net::{Builtin, NumberKind};

const LENGTH: i32 = 8 * ARRAY_LENGTH as i32;
const CAPACITY: i32 = 8 * ARRAY_CAPACITY as i32;
const ELEMENTS: i32 = 8 * ARRAY_ELEMENTS as i32;

/// The last operand, unless it is known to be something else.
fn array_operand(path: &Path, step: &Step) -> Option<Variable> {
    let array = step.operands.last()?.variable()?;
    let is_also_index = step.operands[..step.operands.len() - 1].iter().any(|it| it.variable() == Some(array));
    (matches!(path[array].shape, Shape::Unknown | Shape::Array(_)) && !is_also_index).then_some(array)
}

impl<'run> Lowering<'_, 'run> {
    /// The address of the array's node. Exits if it is no array.
    fn array_node(&mut self, path: &mut Path, array: Variable, point: Point<'_, 'run>) -> Value {
        if let Shape::Array(node) = path[array].shape {
            return node;
        }
        let found = self.builder.create_block();
        self.inspect(path, array, point, |this, value, otherwise| {
            this.expect_tag(value, Tag::Array, otherwise);
            this.jump(found, &[]);
        });
        self.builder.switch_to_block(found);
        self.assume_array(path, array)
    }

    /// Gives the address of its node.
    pub(super) fn assume_array(&mut self, path: &mut Path, array: Variable) -> Value {
        let port = self.value(path, array);
        let node = self.builder.ins().ushr_imm_u(port, i64::from(ADDRESS_SHIFT));
        path[array].shape = Shape::Array(node);
        node
    }

    /// The address that the element lies [`ELEMENTS`] above. Exits if the index is wrong.
    fn element(&mut self, path: &mut Path, node: Value, index: Operand, point: Point<'_, 'run>) -> Value {
        let port = self.look(path, index);
        let position = match known_kind(path, index) {
            // On x86-64 a rotation, unlike a shift, need not copy its operand first.
            Some(NumberKind::Unsigned) => self.builder.ins().rotr_imm_u(port, i64::from(NUMBER_SHIFT)),
            _ => {
                let port = if self.backend.program.has_folded_numbers() { self.number_behind(port) } else { port };
                let is_signed = self.has_tag(port, Tag::Signed);
                let bits = self.builder.ins().iadd_imm_s(port, -(Tag::Signed as i64));
                let bits = self.builder.ins().select(is_signed, bits, port);
                // Any other tag, like a negative index, then lies far beyond the length.
                self.builder.ins().rotr_imm_u(bits, i64::from(NUMBER_SHIFT))
            }
        };
        let length = self.load(node, LENGTH);
        let is_wrong = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, position, length);
        self.exit_if(is_wrong, path, point, index.variable().as_slice());
        self.offset_by(node, position)
    }

    fn offset_by(&mut self, node: Value, words: Value) -> Value {
        let bytes = self.builder.ins().ishl_imm_u(words, 3);
        self.builder.ins().iadd(node, bytes)
    }

    /// Says whether it could lower the step.
    pub(super) fn read_array(
        &mut self,
        path: &mut Path,
        builtin: Builtin,
        step: &Step,
        point: Point<'_, 'run>,
    ) -> bool {
        let Some(array) = array_operand(path, step) else { return false };
        let node = self.array_node(path, array, point);
        path[step.result] = if builtin == Builtin::ArrayLength {
            let length = self.load(node, LENGTH);
            let (port, untagged) = self.tagged(length);
            Slot { untagged, ..Slot::plain(port, Shape::Number) }
        } else {
            let place = self.element(path, node, step.operands[0], point);
            let element = self.load(place, ELEMENTS);
            let is_lent = path[path.keeper(array)].hold == Hold::Lent;
            if !is_lent {
                self.share(element, Shape::Unknown);
            }
            Slot::new(element, if is_lent { Hold::Lent } else { Hold::Owned })
        };
        true
    }

    /// Says whether it could lower the step.
    pub(super) fn update_array(
        &mut self,
        path: &mut Path,
        builtin: Builtin,
        step: &Step,
        point: Point<'_, 'run>,
        next: Point<'_, 'run>,
    ) -> bool {
        let Some(array) = array_operand(path, step) else { return false };
        let node = self.array_node(path, array, point);
        let place = (builtin == Builtin::ArraySet).then(|| self.element(path, node, step.operands[0], point));
        self.settle(path, point);
        let operands = self.take(path, &step.operands, next.live);
        let [.., element, array] = operands[..] else { unreachable!("an update has an element and an array") };

        let copying = self.cold_block();
        let rest = self.builder.create_block();
        let result = self.builder.append_block_param(rest, I64);
        let header = self.builder.ins().atomic_load(I64, TRUSTED, node);
        let is_shared = self.builder.ins().icmp_imm_u(IntCC::NotEqual, header, header_word(ARRAY_SIZE) as i64);
        self.leave_if(is_shared, copying);
        if let Some(place) = place {
            let old = self.load(place, ELEMENTS);
            self.store(element, place, ELEMENTS);
            self.release(old, Shape::Unknown);
        } else {
            let [length, capacity] = [LENGTH, CAPACITY].map(|offset| self.load(node, offset));
            let is_full = self.builder.ins().icmp(IntCC::Equal, length, capacity);
            self.leave_if(is_full, copying);
            let place = self.offset_by(node, length);
            self.store(element, place, ELEMENTS);
            let longer = self.builder.ins().iadd_imm_u(length, 1);
            self.store(longer, node, LENGTH);
        }
        self.jump(rest, &[array]);

        self.builder.switch_to_block(copying);
        self.transfer(&operands);
        let address = self.word(super::emit::address(step));
        let copy = self.call_back_rarely(callbacks::PERFORM, [address]);
        path[step.result] = Slot::new(copy, Hold::Owned);
        let has_stopped = self.has_tag(copy, Tag::Promise);
        self.exit_if(has_stopped, path, next, &[step.result]);
        self.jump(rest, &[copy]);
        self.builder.switch_to_block(rest);
        path[step.result] = Slot::new(result, Hold::Owned);
        self.assume_array(path, step.result);
        true
    }
}
