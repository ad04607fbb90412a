//! Small constructors that are returned in registers, to a caller that only takes them apart.
//!
//! ```text
//! callee:  v3 = Pair(v1, v2);  return v3                 return v1, v2
//! caller:  v4 = Split(v0);  (v5, v6) = v4                v5, v6 = Split(v0)
//! ```
//!
//! Such a version returns at least two words. Any other result comes in the first, with [`WHOLE`] in the second.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Value, types::I64};
use fixedbitset::FixedBitSet;

use super::Lowering;
use super::path::{Hold, Path, Point, Shape, Slot};
use crate::engine::directed::{Action, Block, Ending, KindId, Operand, Step, Variable};
use crate::engine::native::convention::{MOST_RETURNED_FIELDS, Unbuilt};
use crate::engine::native::gates::arguments;
use crate::engine::runtime::Tag;

/// A constructor at address zero, which no field can be.
const WHOLE: u64 = Tag::Data as u64;

/// What a call returned.
#[derive(Clone, Copy)]
pub(super) struct Returned {
    pub(super) unbuilt: Unbuilt,
    words: [Value; MOST_RETURNED_FIELDS],
}

impl Returned {
    fn fields(&self) -> &[Value] {
        &self.words[..self.unbuilt.arity()]
    }
}

/// Whether the first use of a variable, on some path from a position on, takes it apart as this kind and ends its life.
pub(super) fn is_only_taken_apart(variable: Variable, kind: KindId, block: &Block, position: usize) -> bool {
    let uses = |step: &&Step| step.operands.iter().any(|operand| operand.variable() == Some(variable));
    if let Some(step) = block.steps[position..].iter().find(uses) {
        return step.action == Action::Unpair && kind == KindId::PAIR && step.operands[0] == Operand::Move(variable);
    }
    match &block.ending {
        Ending::Branch(branch) if branch.subject == variable => {
            branch.test.case(kind).is_some_and(|case| !case.is_subject_used)
        }
        Ending::Branch(branch) if branch.live.contains(&variable) => {
            branch.test.blocks().into_iter().any(|block| is_only_taken_apart(variable, kind, block, 0))
        }
        _ => false,
    }
}

impl<'run> Lowering<'_, 'run> {
    /// Whether this is a step whose node the version leaves unbuilt.
    pub(super) fn is_left_unbuilt(&self, block: &Block, position: usize) -> bool {
        position + 1 == block.steps.len()
            && self.version.result.is_some_and(|unbuilt| block.returned_kind() == Some(unbuilt.kind))
    }

    pub(super) fn return_fields(&mut self, path: &mut Path, step: &Step, point: Point) {
        self.settle(path, point);
        let mut words = self.take(path, &step.operands, &FixedBitSet::new());
        self.clean_up(path, point);
        words.resize(self.version.result_count(), self.word(0));
        self.give_words(&words);
    }

    /// The words for a result that is not left unbuilt.
    pub(super) fn whole_words(&mut self, result: Value) -> Vec<Value> {
        let mut words = vec![result];
        words.resize_with(self.version.result_count(), || self.word(WHOLE));
        words
    }

    /// Gives a step its result. Exits if that is a promise, unless the next thing done is to test it.
    pub(super) fn receive(
        &mut self,
        path: &mut Path,
        step: &Step,
        (unbuilt, words): (Unbuilt, &[Value]),
        next: Point<'_, 'run>,
    ) {
        let returned = Returned { unbuilt, words: std::array::from_fn(|index| words[index.min(words.len() - 1)]) };
        if !self.is_tested_before_use(step.result, next) {
            let is_whole = self.is_whole(returned);
            let block = self.cold_block();
            path[step.result] = Slot::new(words[0], Hold::Owned);
            self.when(is_whole, block, |this| {
                let is_promise = this.has_tag(words[0], Tag::Promise);
                this.exit_if(is_promise, path, next, &[step.result]);
            });
        }
        path[step.result] = Slot { hold: Hold::Owned, shape: Shape::Returned(returned), ..Slot::UNDEFINED };
    }

    fn is_whole(&mut self, returned: Returned) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::Equal, returned.words[1], WHOLE as i64)
    }

    /// The result as one port after all, as an exit needs it.
    pub(super) fn build_returned(&mut self, returned: Returned) -> Value {
        let is_unbuilt = self.builder.ins().icmp_imm_u(IntCC::NotEqual, returned.words[1], WHOLE as i64);
        self.unless(is_unbuilt, returned.words[0], |this| {
            let parts: Vec<Option<Value>> = returned.fields().iter().copied().map(Some).collect();
            this.build(&mut Path::new(0), (Tag::Data, returned.unbuilt.kind), &parts).1
        })
    }

    /// Sends the fields to the block that it gives, and goes on where the subject is a whole value.
    pub(super) fn split_off_fields(&mut self, path: &mut Path, subject: Variable, returned: Returned) -> ir::Block {
        let [apart, whole] = [self.builder.create_block(), self.cold_block()];
        returned.fields().iter().for_each(|_| _ = self.builder.append_block_param(apart, I64));
        let is_whole = self.is_whole(returned);
        self.builder.ins().brif(is_whole, whole, &[], apart, &arguments(returned.fields()));
        self.builder.switch_to_block(whole);
        path[subject] = Slot::new(returned.words[0], Hold::Owned);
        apart
    }

    /// Takes apart a subject that came whole and is of one of these kinds, and goes on where the fields were sent.
    pub(super) fn rejoin_fields(
        &mut self,
        path: &mut Path,
        subject: Variable,
        (kinds, first_field): (&[KindId], Variable),
        apart: ir::Block,
        point: Point,
    ) {
        let matched = self.builder.current_block().expect("the match has just gone there");
        self.builder.set_cold_block(matched);
        self.recognise(path, subject, kinds, first_field);
        let Shape::Matched { address, .. } = path[subject].shape else { unreachable!("it has fields") };
        let fields: Vec<Variable> = path[subject].fields().collect();
        let live: FixedBitSet = fields.iter().map(|field| field.index()).collect();
        self.open(path, subject, address, Point { live: &live, ..point });
        let values: Vec<Value> = fields.iter().map(|&field| self.value(path, field)).collect();
        self.jump(apart, &values);

        self.builder.switch_to_block(apart);
        path[subject] = Slot::UNDEFINED;
        for (field, &value) in fields.into_iter().zip(self.builder.block_params(apart)) {
            path[field] = Slot::new(value, Hold::Owned);
        }
    }
}
