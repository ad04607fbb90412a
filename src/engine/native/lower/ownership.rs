//! Reference counts, placed as late and as seldom as they can be.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types::I64};
use fixedbitset::FixedBitSet;

use super::Lowering;
use super::path::Slot;
use super::path::{Hold, Path, Point, Shape, Spare, most_built};
use crate::engine::directed::{Action, KindId, Operand, Variable};
use crate::engine::native::callbacks;
use crate::engine::native::gates::{TRUSTED, node_address};
use crate::engine::runtime;
use crate::engine::runtime::layout::header_word;

impl Lowering<'_, '_> {
    pub(super) fn value(&mut self, path: &mut Path, variable: Variable) -> Value {
        if let Some(value) = path[variable].value {
            return value;
        }
        if let Some(float) = path[variable].float {
            let port = self.box_float(float);
            path[variable] = Slot { float: Some(float), ..Slot::new(port, Hold::Owned) };
            return port;
        }
        if let Shape::Returned(returned) = path[variable].shape {
            let port = self.build_returned(returned);
            path[variable] = Slot::new(port, Hold::Owned);
            return port;
        }
        let Hold::FieldOf(parent) = path[variable].hold else { unreachable!("only a field is loaded late") };
        let Shape::Matched { address, first_field, .. } = path[parent].shape else {
            unreachable!("a parent is matched")
        };
        *path[variable].value.insert(self.load(address, 8 * (1 + variable.0 - first_field.0) as i32))
    }

    /// The operand's word, with no reference of its own.
    pub(super) fn look(&mut self, path: &mut Path, operand: Operand) -> Value {
        match operand {
            Operand::Move(variable) | Operand::Copy(variable) => self.value(path, variable),
            Operand::Constant(constant) => {
                let word = self.word(runtime::Value::from(constant).word());
                if self.remembered(operand).is_some() { self.number_behind(word) } else { word }
            }
        }
    }

    /// Gives each operand with a reference of its own. The variables in `kept` stay usable.
    pub(super) fn take(&mut self, path: &mut Path, operands: &[Operand], kept: &FixedBitSet) -> Vec<Value> {
        let values: Vec<Value> = operands.iter().map(|&operand| self.look(path, operand)).collect();
        let mut moved = Vec::new();
        for (operand, &value) in operands.iter().zip(&values) {
            match *operand {
                Operand::Move(variable) if path[variable].hold == Hold::Owned && !kept.contains(variable.index()) => {
                    moved.push(variable);
                }
                Operand::Move(variable) | Operand::Copy(variable) => self.share(value, path[variable].shape),
                Operand::Constant(_) => {}
            }
        }
        for variable in kept.ones().map(|index| Variable(index as u32)) {
            if matches!(path[variable].hold, Hold::FieldOf(_)) && moved.contains(&path.keeper(variable)) {
                let value = self.value(path, variable);
                self.share(value, path[variable].shape);
                path[variable].hold = Hold::Owned;
            }
        }
        moved.into_iter().for_each(|variable| path[variable].hold = Hold::Nothing);
        values
    }

    /// Gives up all that is owned and no longer live. A parent comes before its fields.
    pub(super) fn settle(&mut self, path: &mut Path, point: Point) {
        let is_loop = point.block.hole_at(point.position).is_some();
        let is_at_call = !is_loop
            && point.block.steps.get(point.position).is_some_and(|step| matches!(step.action, Action::Call(_)));
        for variable in (0..path.slots.len() as u32).map(Variable) {
            if path[variable].hold != Hold::Owned || point.live.contains(variable.index()) {
                continue;
            }
            let value = self.value(path, variable);
            let shape = path[variable].shape;
            match shape {
                // Taking a shared node apart costs a count for each field. Keeping it lets them be lent.
                Shape::Matched { .. }
                    if variable.index() < self.usually_shared && is_at_call && path.is_needed(variable, point.live) =>
                {
                    continue;
                }
                Shape::Matched { address, kind, .. } if self.wants_spare(path, kind, point) => {
                    self.open_for_reuse(path, variable, (address, kind), point);
                }
                Shape::Matched { address, .. } => self.open(path, variable, address, point),
                _ => self.release(value, shape),
            }
            path[variable].hold = Hold::Nothing;
        }
    }

    /// Before a procedure ends: gives up what is left, now that its last operands have been taken.
    pub(super) fn clean_up(&mut self, path: &mut Path, point: Point) {
        let end = Point { position: point.block.steps.len(), live: &FixedBitSet::new(), ..point };
        self.settle(path, end);
        self.free_unwanted_spares(path, end);
    }

    pub(super) fn free_unwanted_spares(&mut self, path: &mut Path, point: Point) {
        for spare in std::mem::take(&mut path.spares) {
            if self.wants_spare(path, spare.kind, point) {
                path.spares.push(spare);
            } else {
                self.free(spare.address, spare.contents.len() + 1);
            }
        }
    }

    /// Only a node of the same type is worth waiting for: others that happen to fit are seldom updates.
    fn wants_spare(&self, path: &Path, kind: KindId, point: Point) -> bool {
        let is_alike = |other: KindId| self.backend.program.kinds[kind].is_like(&self.backend.program.kinds[other]);
        most_built(point.block, point.position, self.version.result.map(|unbuilt| unbuilt.kind), &is_alike)
            > path.spares.iter().filter(|spare| is_alike(spare.kind)).count()
    }

    /// Whether a node has another owner, or marks that would be wrong for new contents.
    pub(super) fn is_shared(&mut self, address: Value, arity: usize) -> Value {
        let header = self.builder.ins().atomic_load(I64, TRUSTED, address);
        self.builder.ins().icmp_imm_u(IntCC::NotEqual, header, header_word(arity + 1) as i64)
    }

    /// Makes the fields that are still needed owned, and gives the offsets of the others that may have a node.
    fn adopt_fields(&mut self, path: &mut Path, parent: Variable, point: Point) -> (Vec<Variable>, Vec<i32>) {
        let mut adopted = Vec::new();
        let mut unneeded = Vec::new();
        for (index, field) in path[parent].fields().enumerate() {
            let is_matched = matches!(path[field].shape, Shape::Matched { .. });
            if path[field].hold == Hold::FieldOf(parent) && (is_matched || path.is_needed(field, point.live)) {
                self.value(path, field);
                path[field].hold = Hold::Owned;
                adopted.push(field);
            } else if !path[field].is_plain() {
                unneeded.push(8 * (index as i32 + 1));
            }
        }
        (adopted, unneeded)
    }

    fn release_fields(&mut self, address: Value, offsets: &[i32]) {
        for &offset in offsets {
            let field = self.load(address, offset);
            self.release(field, Shape::Unknown);
        }
    }

    /// A sole owner keeps the fields and frees the node. Otherwise the fields are shared and the node is let go.
    pub(super) fn open(&mut self, path: &mut Path, variable: Variable, address: Value, point: Point) {
        let arity = path[variable].fields().count();
        let (adopted, unneeded) = self.adopt_fields(path, variable, point);
        let is_shared = self.is_shared(address, arity);
        let shared = self.builder.create_block();
        let rest = self.builder.create_block();
        self.leave_if(is_shared, shared);
        self.release_fields(address, &unneeded);
        self.free(address, arity + 1);
        self.jump(rest, &[]);

        self.builder.switch_to_block(shared);
        let parts: Vec<_> = adopted.into_iter().map(|field| (self.value(path, field), path[field].shape)).collect();
        let value = self.value(path, variable);
        self.trade_for_parts((value, address), &parts);
        self.jump(rest, &[]);
        self.builder.switch_to_block(rest);
    }

    /// A shared node is copied first, which is the work that building a new one would have been.
    fn open_for_reuse(&mut self, path: &mut Path, variable: Variable, (address, kind): (Value, KindId), point: Point) {
        let (_, unneeded) = self.adopt_fields(path, variable, point);
        let contents: Vec<Option<Value>> = path[variable].fields().map(|field| path[field].value).collect();
        let is_shared = self.is_shared(address, contents.len());
        let value = self.value(path, variable);
        let [port, address] = self.all_unless(is_shared, [value, address], |this| {
            let copy = this.call_back_rarely(callbacks::UNSHARE, [value]);
            [copy, node_address(&mut this.builder, copy)]
        });
        let port = matches!(path[variable].shape, Shape::Matched { is_exact: true, .. }).then_some(port);
        self.release_fields(address, &unneeded);
        path.spares.push(Spare { address, port, kind, contents });
    }
}
