//! Structural equality and order, which only look at their operands.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use super::path::{Path, Point};
use crate::engine::directed::Step;
use crate::engine::native::callbacks::{self, Callback};
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::TAG_MASK;

impl<'run> Lowering<'_, 'run> {
    pub(super) fn compare(&mut self, path: &mut Path, step: &Step, point: Point<'_, 'run>) -> Value {
        self.on_two_values(path, step, point, callbacks::COMPARE, |this, first, second| {
            let are_equal = this.builder.ins().icmp(IntCC::Equal, first, second);
            let [first_misfit, second_misfit] = [first, second].map(|value| {
                let less_tag = this.builder.ins().iadd_imm_s(value, -(Tag::Nullary as i64));
                this.builder.ins().band_imm_u(less_tag, TAG_MASK as i64)
            });
            let nullary_misfit = this.builder.ins().bor(first_misfit, second_misfit);
            let number_misfit = this.non_number_bits(&[first, second]);
            (this.truth(are_equal).0, this.builder.ins().umin(nullary_misfit, number_misfit))
        })
    }

    pub(super) fn order(&mut self, path: &mut Path, step: &Step, point: Point<'_, 'run>) -> Value {
        self.on_two_values(path, step, point, callbacks::ORDER, |this, first, second| {
            let [above, below] = [IntCC::UnsignedGreaterThan, IntCC::UnsignedLessThan].map(|condition| {
                let holds = this.builder.ins().icmp(condition, first, second);
                this.truth(holds).0
            });
            let difference = this.builder.ins().isub(above, below);
            (this.builder.ins().iadd_imm_s(difference, Tag::Signed as i64), this.non_number_bits(&[first, second]))
        })
    }

    /// `on_words` gives an answer from the ports alone, and a word that is zero if that is right. The callback does the rest.
    fn on_two_values(
        &mut self,
        path: &mut Path,
        step: &Step,
        point: Point<'_, 'run>,
        callback: Callback<3>,
        on_words: impl FnOnce(&mut Self, Value, Value) -> (Value, Value),
    ) -> Value {
        self.poll(path, point);
        let [first, second] = [0, 1].map(|index| self.look(path, step.operands[index]));
        let (usual, misfit) = on_words(self, first, second);
        self.unless(misfit, usual, |this| {
            let origin = this.word(step.origin.0.into());
            this.call_back(callback, [first, second, origin])
        })
    }
}
