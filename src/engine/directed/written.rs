//! Constructors that are written as lambdas by hand.
//!
//! ```text
//! Node = λa λb λleaf λnode (node a b)        holds 2 fields, takes 2 arms, and applies the second
//! ```
//!
//! Their values stay closures, and so print, copy and fuse as any function does. A closure that holds just the fields has
//! a kind in its port, which lets a match tell it at once and build new values in its node.

use super::lambda::{Atom, Lambda, LambdaId, Meaning, Operation, Variable};
use crate::net::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Written {
    pub(crate) lambda: LambdaId,
    pub(crate) field_count: usize,
    pub(super) arm: usize,
    pub(super) arm_count: usize,
}

impl Written {
    pub(super) fn recognise(id: LambdaId, lambda: &Lambda) -> Option<Written> {
        let Meaning::Code(code) = &lambda.meaning else { return None };
        let is_untagged = |labels: &[Label]| labels.iter().all(|&label| label == Label::FUNCTION);
        let (arm, fields) = match &code.statements[..] {
            [] => (code.result, &[][..]),
            [only] if code.is_tail_application(0) => match &only.operation {
                Operation::Apply(labels) if is_untagged(labels) && !labels.is_empty() => {
                    (only.operands[0], &only.operands[1..])
                }
                _ => return None,
            },
            _ => return None,
        };
        let field_count = fields.len();
        let arm = arm.variable()?.index().checked_sub(field_count)?;
        let arm_count = lambda.arity() - field_count;
        let passes_all = fields.iter().zip(0..).all(|(&field, index)| field == Atom::Variable(Variable(index)));
        // The identity and a continuation's `return` have this shape too, and are no data.
        let is_data = arm_count > 1 || field_count > 1;
        (passes_all && is_data && is_untagged(&lambda.parameters)).then_some(Written {
            lambda: id,
            field_count,
            arm,
            arm_count,
        })
    }
}
