//! Lowers a small callee in place of a call whose result is still needed.
//!
//! The specialiser cannot inline such a callee if it branches, since its blocks never rejoin. Here the callee keeps
//! its own variables and exits, and only the call goes.

use cranelift_codegen::ir::{Value, types::I64};

use super::Lowering;
use crate::engine::directed::{Block, Ending};
use crate::engine::native::convention::Version;

/// How many steps one function may take in, and how many one callee may have.
pub(super) const BUDGET: usize = 80;
const LARGEST: usize = 24;
const DEEPEST: usize = 3;

impl Lowering<'_, '_> {
    /// Matches and callees that call nothing are inlined, and a small recursive procedure into itself, which spares it the
    /// calls that only reach a base case.
    pub(super) fn should_inline(&mut self, callee: Version) -> bool {
        let size = self.backend.convention(callee.procedure).map_or(usize::MAX, |convention| convention.size);
        if self.inline_depth >= DEEPEST || size > LARGEST.min(self.inline_budget) {
            return false;
        }
        let body = self.backend.program.body(callee.procedure);
        let blocks = body.tree();
        let calls = blocks.iter().flat_map(|block| &block.steps).any(|step| step.action.is_call());
        let is_leaf = !calls && body.jumps_only_to_itself();
        let stays = |block: &&Block| match block.ending {
            Ending::Jump { procedure, .. } => procedure == callee.procedure,
            Ending::Apply { .. } => false,
            Ending::Return(_) | Ending::Branch(_) => true,
        };
        let is_plain_recursion = callee == self.version && blocks.iter().all(stays);
        let is_match = self.backend.program.procedure(callee.procedure).is_match();
        let inlines = !body.has_holes() && (is_plain_recursion || is_match || is_leaf);
        self.inline_budget -= if inlines { size } else { 0 };
        inlines
    }

    pub(super) fn inline(&mut self, callee: Version, arguments: Vec<Value>) -> Vec<Value> {
        let head = self.builder.create_block();
        let join = self.builder.create_block();
        let words = (0..callee.result_count()).map(|_| self.builder.append_block_param(join, I64)).collect();
        let caller = (self.version, self.head, self.chain.take(), std::mem::take(&mut self.exits), self.usually_shared);
        let outer = (self.total.take(), self.join);
        (self.version, self.head, self.join) = (callee, head, Some(join));
        self.inline_depth += 1;
        self.procedure(arguments);
        self.inline_depth -= 1;
        (self.version, self.head, self.chain, self.exits, self.usually_shared) = caller;
        (self.total, self.join) = outer;
        self.builder.switch_to_block(join);
        words
    }
}
