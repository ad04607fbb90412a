//! Operators in a book with several kinds of number. Each gets code for the kinds that it has been seen to meet.
//!
//! Any other kind is an exit. The general engine then notes it, and if that keeps happening the code is made again.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Lowering;
use super::path::{Hold, Path, Point, Shape, Slot};
use super::scalars::{Scalar, known_kind, result_kind};
use crate::engine::directed::{Action, Constant, Operand, Step, Variable};
use crate::engine::runtime::Tag;
use crate::engine::runtime::layout::TAG_MASK;
use crate::net::{Number, NumberKind, Operator};

type Kinds = [NumberKind; 2];

/// The kinds to make code for. Where the step has not run on any that are possible here, both are taken to be alike.
fn expected_kinds(path: &Path, step: &Step) -> Vec<Kinds> {
    let known = [0, 1].map(|index| known_kind(path, step.operands[index]));
    let is_possible = |kinds: &Kinds| (0..2).all(|index| known[index].is_none_or(|kind| kind == kinds[index]));
    let seen: Vec<Kinds> = step.seen.pairs().filter(is_possible).collect();
    let guess = known[0].or(known[1]).unwrap_or(NumberKind::Unsigned);
    if seen.is_empty() { vec![known.map(|kind| kind.unwrap_or(guess))] } else { seen }
}

/// A whole constant as the kind of the other operand, where that changes nothing but spares a conversion.
fn adapted(operator: Operator, operand: Operand, other: NumberKind) -> Operand {
    let Operand::Constant(Constant::Number(number)) = operand else { return operand };
    let converted = match other {
        _ if other <= number.kind() || !operator.is_comparison() => number,
        NumberKind::Signed => Number::signed(number.to_signed()),
        _ => Number::float(number.to_float()),
    };
    let is_exact = converted.compare(number).is_some_and(|order| order.is_eq());
    Constant::number(converted).filter(|_| is_exact).map_or(operand, Operand::Constant)
}

impl<'run> Lowering<'_, 'run> {
    /// Says whether it could lower the step.
    pub(super) fn any_arithmetic(&mut self, path: &mut Path, step: &Step, point: Point<'_, 'run>) -> bool {
        let (&Action::Operate(operator), true) = (&step.action, self.backend.program.has_mixed_numbers) else {
            return self.arithmetic(path, step, point);
        };
        let operands = [step.operands[0], step.operands[1]];
        let expected = expected_kinds(path, step);
        let results: Option<Vec<NumberKind>> = expected.iter().map(|&kinds| result_kind(operator, kinds)).collect();
        let may_be_number = |&operand: &Operand| operand.variable().is_some() || known_kind(path, operand).is_some();
        let Some(results) = results.filter(|_| operands.iter().all(may_be_number)) else { return false };
        for (index, &operand) in operands.iter().enumerate() {
            let kind = expected[0][index];
            if let Some(variable) = unknown(path, operand).filter(|_| expected.iter().all(|kinds| kinds[index] == kind))
            {
                let exit = self.exit(path, point, &[variable]);
                self.expect_kind(path, variable, kind, exit);
            }
        }
        path[step.result] = if let [kinds] = expected[..] {
            let result = self.on_kinds(path, operator, operands, kinds);
            self.slot(result)
        } else {
            let result = Some(results[0]).filter(|&first| results.iter().all(|&kind| kind == first));
            self.on_several_kinds(path, (operator, operands), &expected, result, point)
        };
        true
    }

    fn on_kinds(&mut self, path: &mut Path, operator: Operator, operands: [Operand; 2], kinds: Kinds) -> Scalar {
        let first = self.scalar(path, adapted(operator, operands[0], kinds[1]));
        let second = self.scalar(path, adapted(operator, operands[1], kinds[0]));
        self.on_scalars(operator, first, second)
    }

    /// Tries each in turn. `result` is the kind that they all give, if there is one.
    fn on_several_kinds(
        &mut self,
        path: &mut Path,
        (operator, operands): (Operator, [Operand; 2]),
        expected: &[Kinds],
        result: Option<NumberKind>,
        point: Point<'_, 'run>,
    ) -> Slot {
        let tested: Vec<Variable> = operands.iter().filter_map(|&operand| unknown(path, operand)).collect();
        tested.iter().for_each(|&variable| _ = self.value(path, variable));
        let join = self.builder.create_block();
        let joined = self.builder.append_block_param(join, if result == Some(NumberKind::Float) { F64 } else { I64 });
        // One variable may be both operands.
        for &kinds in
            expected.iter().filter(|kinds| kinds[0] == kinds[1] || operands[0].variable() != operands[1].variable())
        {
            let next = self.builder.create_block();
            let mut narrowed = path.clone();
            for (operand, kind) in operands.into_iter().zip(kinds) {
                if let Some(variable) = unknown(&narrowed, operand) {
                    self.expect_kind(&mut narrowed, variable, kind, next);
                }
            }
            let scalar = self.on_kinds(&mut narrowed, operator, operands, kinds);
            let value = match (result, scalar) {
                (None, Scalar::Float(float)) => self.box_float(float),
                (None, _) => self.slot(scalar).value.expect("a whole number is a port"),
                (Some(_), _) => scalar.register(),
            };
            self.jump(join, &[value]);
            self.builder.switch_to_block(next);
        }
        let exit = self.exit(path, point, &tested);
        self.jump(exit, &[]);
        self.builder.switch_to_block(join);
        result.map_or(Slot::new(joined, Hold::Owned), |kind| self.slot(Scalar::of(kind, joined)))
    }

    /// Goes on knowing that the variable is a number of this kind, or goes to `otherwise`.
    fn expect_kind(&mut self, path: &mut Path, variable: Variable, kind: NumberKind, otherwise: Block) {
        let mut port = self.value(path, variable);
        match kind {
            NumberKind::Unsigned => {
                port = self.numbers_or_leave(&[port], otherwise)[0];
                self.assume_number(path, variable, port);
            }
            NumberKind::Signed => {
                if self.backend.program.has_folded_numbers() {
                    let is_reference = self.has_tag(port, Tag::Reference);
                    port = self.unless(is_reference, port, |this| this.number_behind(port));
                }
                self.expect_tag(port, Tag::Signed, otherwise);
                self.assume_number(path, variable, port);
                path[variable].shape = Shape::Signed;
            }
            // The port keeps its hold, since it may have a node.
            NumberKind::Float => path[variable].float = Some(self.unbox_float(port, otherwise)),
        }
    }

    pub(super) fn is_immediate_number(&mut self, port: Value) -> Value {
        const TAGS: u64 = 1 << Tag::Number as u64 | 1 << Tag::Signed as u64 | 3 << Tag::Float as u64;
        let tags = self.word(TAGS);
        let tag = self.builder.ins().band_imm_u(port, TAG_MASK as i64);
        let shifted = self.builder.ins().ushr(tags, tag);
        let bit = self.builder.ins().band_imm_u(shifted, 1);
        self.builder.ins().icmp_imm_u(IntCC::NotEqual, bit, 0)
    }
}

/// The variable, unless its kind of number is known.
fn unknown(path: &Path, operand: Operand) -> Option<Variable> {
    operand.variable().filter(|_| known_kind(path, operand).is_none())
}
