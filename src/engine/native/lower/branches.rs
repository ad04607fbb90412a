//! Switches on numbers and on constructors.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self, InstBuilder, InstructionData, Opcode, Value,
    types::{I16, I64},
};
use cranelift_frontend::Switch;

use super::Lowering;
use super::nodes::low_bits;
use super::path::{Hold, Path, Point, Shape, Slot};
use crate::engine::directed::{Branch, Constant, Form, KindId, Operand, Step, Test, Variable};
use crate::engine::native::callbacks::{self, Callback};
use crate::engine::native::counts::is_future;
use crate::engine::native::gates::{arguments, node_address};
use crate::engine::runtime::layout::{ADDRESS_SHIFT, COUNTED_BIT, KIND_SHIFT, LOW_BITS};
use crate::engine::runtime::{self, Tag};

/// Up to this many constructors are tested one by one. More go through a jump table.
const TESTED_IN_TURN: usize = 4;
/// How deeply a condition is split into its alternatives.
const MOST_ALTERNATIVES: usize = 3;

impl<'run> Lowering<'_, 'run> {
    pub(super) fn branch(&mut self, mut path: Path, branch: &'run Branch, point: Point<'_, 'run>) {
        match &branch.test {
            Test::Number { zero, positive } => {
                self.require_numbers(&mut path, &[Operand::Copy(branch.subject)], point);
                let tested = self.switched(&mut path, branch.subject);
                if branch.outcomes.is_balanced() && self.select_arm(&mut path, tested, [zero, positive], point) {
                    return;
                }
                let on_zero = self.builder.create_block();
                let on_positive = self.builder.create_block();
                // The second target is the one that follows without a jump.
                if branch.outcomes.is_mostly_zero() {
                    self.leave_if_any(tested, on_positive, MOST_ALTERNATIVES);
                    self.jump(on_zero, &[]);
                } else {
                    let is_zero = self.builder.ins().icmp_imm_u(IntCC::Equal, tested, 0);
                    self.builder.ins().brif(is_zero, on_zero, &[], on_positive, &[]);
                }
                self.builder.switch_to_block(on_zero);
                self.block(zero, path.clone());
                self.builder.switch_to_block(on_positive);
                self.block(positive, path);
            }
            Test::Kind(cases) => {
                let kinds: Vec<&[KindId]> = cases.iter().map(|case| &case.kinds[..]).collect();
                // Any function may turn up where written constructors are expected, which is not worth an exit.
                let literal = self.backend.program.kinds.is_written(kinds[0][0]).then(|| self.builder.create_block());
                let returned = match path[branch.subject].shape {
                    Shape::Returned(returned)
                        if let Some(case) = branch.test.case(returned.unbuilt.kind)
                            && !case.is_subject_used =>
                    {
                        Some((case, self.split_off_fields(&mut path, branch.subject, returned)))
                    }
                    _ => None,
                };
                for (case, target) in cases.iter().zip(self.dispatch(&mut path, branch.subject, &kinds, literal, point))
                {
                    self.builder.switch_to_block(target);
                    let mut path = path.clone();
                    match returned {
                        Some((unbuilt, apart)) if std::ptr::eq(unbuilt, case) => {
                            self.rejoin_fields(&mut path, branch.subject, (&case.kinds, case.first_field), apart, point)
                        }
                        _ => self.recognise(&mut path, branch.subject, &case.kinds, case.first_field),
                    }
                    self.block(&case.block, path);
                }
                if let Some(literal) = literal {
                    self.builder.switch_to_block(literal);
                    self.block(&branch.otherwise, path);
                }
            }
        }
    }

    /// Tests each side of an `|` by itself, so that no comparison's outcome has to become a number.
    fn leave_if_any(&mut self, tested: Value, target: ir::Block, depth: usize) {
        let graph = &self.builder.func.dfg;
        match graph.value_def(tested).inst().map(|instruction| graph.insts[instruction]) {
            Some(InstructionData::Binary { opcode: Opcode::Bor, args }) if depth > 0 => {
                args.into_iter().for_each(|side| self.leave_if_any(side, target, depth - 1));
            }
            _ => self.leave_if(tested, target),
        }
    }

    pub(super) fn unpair(&mut self, path: &mut Path, step: &Step, point: Point<'_, 'run>) {
        let subject = step.operands[0].variable().expect("a constant is left to the general engine");
        let apart = match (path[subject].shape, step.operands[0]) {
            (Shape::Returned(returned), Operand::Move(_)) if returned.unbuilt.kind == KindId::PAIR => {
                Some(self.split_off_fields(path, subject, returned))
            }
            _ => None,
        };
        let target = self.dispatch(path, subject, &[&[KindId::PAIR]], None, point)[0];
        self.builder.switch_to_block(target);
        match apart {
            Some(apart) => self.rejoin_fields(path, subject, (&[KindId::PAIR], step.result), apart, point),
            None => self.recognise(path, subject, &[KindId::PAIR], step.result),
        }
    }

    pub(super) fn recognise(&mut self, path: &mut Path, subject: Variable, kinds: &[KindId], first_field: Variable) {
        let value = self.value(path, subject);
        let arity = self.backend.program.kinds[kinds[0]].arity();

        // A node has one set of field variables, so those of an earlier match on it must stand on their own.
        for field in
            path[subject].fields().filter(|&field| path[field].hold == Hold::FieldOf(subject)).collect::<Vec<_>>()
        {
            let value = self.value(path, field);
            self.share(value, path[field].shape);
            path[field].hold = Hold::Owned;
        }
        let is_written = self.backend.program.kinds.is_written(kinds[0]);
        if arity == 0 {
            return path[subject] = Slot::plain(value, if is_written { Shape::Unknown } else { Shape::Nullary });
        }
        let address = if kinds.iter().all(|&kind| low_bits(Tag::Data, kind) >> ADDRESS_SHIFT == 0) {
            self.builder.ins().ushr_imm_u(value, i64::from(ADDRESS_SHIFT))
        } else {
            node_address(&mut self.builder, value)
        };
        path[subject].shape =
            Shape::Matched { address, kind: kinds[0], is_exact: kinds.len() == 1, first_field, arity };
        for field in path[subject].fields() {
            path[field] = Slot { hold: Hold::FieldOf(subject), ..Slot::UNDEFINED };
        }
        if let Form::Written(written) = self.backend.program.kinds[kinds[0]].form {
            let number = self.word(runtime::Value::from_number(written.lambda.0.into()).word());
            path[first_field] = Slot::plain(number, Shape::Number);
        }
    }

    /// Gives the block that each group of kinds goes to. Any other value but a future goes to `literal`, if there is one.
    fn dispatch(
        &mut self,
        path: &mut Path,
        subject: Variable,
        groups: &[&[KindId]],
        literal: Option<ir::Block>,
        point: Point<'_, 'run>,
    ) -> Vec<ir::Block> {
        let targets: Vec<ir::Block> = groups.iter().map(|_| self.builder.create_block()).collect();
        self.inspect(path, subject, point, |this, value, otherwise| {
            let Some(literal) = literal else { return this.test_kinds(value, groups, &targets, otherwise) };
            let unlisted = this.builder.create_block();
            this.test_kinds(value, groups, &targets, unlisted);
            this.builder.switch_to_block(unlisted);
            let is_future = is_future(&mut this.builder, value);
            this.builder.ins().brif(is_future, otherwise, &[], literal, &[]);
        });
        targets
    }

    /// Has `test` end the block with a jump, which goes to the block that it is given unless it knows the value.
    ///
    /// A subject that is a future or a constant's reference is looked through and tried again. That is not done for a
    /// field of an owned node, since taking that node apart would yield the original.
    pub(super) fn inspect(
        &mut self,
        path: &mut Path,
        subject: Variable,
        point: Point<'_, 'run>,
        test: impl FnOnce(&mut Self, Value, ir::Block),
    ) {
        let value = self.value(path, subject);
        let (callback, hold): (Callback<1>, _) =
            match (path[subject].shape, path[subject].hold, path[path.keeper(subject)].hold) {
                (Shape::Unknown, _, Hold::Lent) => (callbacks::PEEK, Hold::Lent),
                (Shape::Unknown, Hold::Owned, _) => (callbacks::DEMAND, Hold::Owned),
                _ => {
                    let exit = self.exit(path, point, &[subject]);
                    return test(self, value, exit);
                }
            };
        let again = self.builder.create_block();
        let other = self.cold_block();
        let current = self.builder.append_block_param(again, I64);
        self.jump(again, &[value]);
        self.builder.switch_to_block(again);
        path[subject] = Slot::new(current, hold);
        test(self, current, other);

        self.builder.switch_to_block(other);
        let next = self.call_back_rarely(callback, [current]);
        let mut stuck = path.clone();
        stuck[subject].value = Some(next);
        // A promise here is one that has had to yield, or the run has stopped.
        let is_promise = self.has_tag(next, Tag::Promise);
        let exit = self.exit(&stuck, point, &[subject]);
        self.leave_if(is_promise, exit);
        let has_changed = self.builder.ins().icmp(IntCC::NotEqual, next, current);
        self.builder.ins().brif(has_changed, again, &arguments(&[next]), exit, &[]);
    }

    /// For comparing with those of a constructor. Unless there are thousands of kinds, that needs no mask.
    fn tag_and_kind(&mut self, value: Value) -> Value {
        if self.backend.program.kinds.count() <= 1 << (I16.bits() - KIND_SHIFT) {
            return self.builder.ins().ireduce(I16, value);
        }
        self.builder.ins().band_imm_u(value, LOW_BITS as i64)
    }

    fn test_kinds(&mut self, value: Value, groups: &[&[KindId]], targets: &[ir::Block], otherwise: ir::Block) {
        let kinds = &self.backend.program.kinds;
        let pairs =
            groups.iter().zip(targets).flat_map(|(group, &target)| group.iter().map(move |&kind| (kind, target)));
        let mut pairs: Vec<(KindId, ir::Block)> = pairs.collect();
        if pairs.len() > TESTED_IN_TURN && !kinds.is_written(pairs[0].0) {
            // Any other tag leaves bits that the rotation puts far outside the table.
            let low = self.builder.ins().band_imm_u(value, (LOW_BITS & !COUNTED_BIT) as i64);
            let untagged = self.builder.ins().iadd_imm_s(low, -(Tag::Nullary as i64));
            let index = self.builder.ins().rotr_imm_u(untagged, i64::from(KIND_SHIFT));
            let mut switch = Switch::new();
            pairs.into_iter().for_each(|(kind, target)| switch.set_entry(kind.0.into(), target));
            return switch.emit(&mut self.builder, index, otherwise);
        }
        pairs.sort_by_key(|&(kind, _)| std::cmp::Reverse(kinds[kind].arity()));
        for (kind, target) in pairs {
            let (bits, expected) = match (kinds[kind].arity(), kinds[kind].form) {
                (0, Form::Written(written)) => {
                    (value, runtime::Value::from(Constant::Reference(written.lambda)).word())
                }
                (0, _) => (value, low_bits(Tag::Nullary, kind)),
                _ => (self.tag_and_kind(value), low_bits(self.form_of(kind).0, kind)),
            };
            let is_other = self.builder.ins().icmp_imm_u(IntCC::NotEqual, bits, expected as i64);
            let next = self.builder.create_block();
            self.builder.ins().brif(is_other, next, &[], target, &[]);
            self.builder.switch_to_block(next);
        }
        self.jump(otherwise, &[]);
    }
}
