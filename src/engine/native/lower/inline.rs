//! Lowers a small callee in place of a call whose result is still needed.
//!
//! The specialiser cannot inline such a callee if it branches, since its blocks never rejoin. Here the callee keeps
//! its own variables and exits, and only the call goes.

use cranelift_codegen::ir::{self, Value, types::I64};
use fixedbitset::FixedBitSet;

use super::Lowering;
use super::calls::Target;
use super::path::{Hold, Path, Point, Shape, Slot};
use crate::engine::directed::{Action, Block, Ending, Operand, Step, Variable};
use crate::engine::native::convention::Version;

/// How many steps one function may take in, how many one callee may have, and how many one level of a recursion.
pub(super) const BUDGET: usize = 80;
const LARGEST: usize = 24;
const LARGEST_LEVEL: usize = 48;
const DEEPEST: usize = 6;

/// How much of a callee is lowered in place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// The paths that return without calling anything. The others make the call after all.
    BaseCases,
}

/// The blocks that take an inlined callee's result.
#[derive(Clone, Copy)]
pub(super) struct Join {
    /// For one that is known to be an unsigned number.
    pub(super) number: ir::Block,
    pub(super) other: ir::Block,
    extent: Extent,
}

fn own_calls(block: &Block) -> usize {
    block.steps.iter().filter(|step| step.action == Action::Call(block.procedure)).count()
}

/// In all the blocks of a body.
fn own_call_sites(body: &Block) -> usize {
    body.tree().into_iter().map(own_calls).sum()
}

/// How many steps lie on a block's ways to a base case. Up to the last test there is only arithmetic.
fn size_of_base_cases(block: &Block) -> Option<usize> {
    let is_arithmetic = |step: &Step| matches!(step.action, Action::Operate(_) | Action::Predecessor);
    let below = match &block.ending {
        Ending::Return(_) if block.steps.iter().all(|step| step.action.is_cheap()) => 0,
        Ending::Branch(branch) if block.steps.iter().all(is_arithmetic) => {
            branch.test.blocks().into_iter().filter_map(size_of_base_cases).reduce(|sum, size| sum + size)?
        }
        _ => return None,
    };
    Some(block.steps.len() + 1 + below)
}

impl<'run> Lowering<'_, 'run> {
    /// Most calls of a recursion that branches reach a base case, which is not worth a frame.
    pub(super) fn extent_to_inline(&mut self, callee: Version) -> Option<Extent> {
        let body = self.backend.program.body(callee.procedure);
        let size = self.backend.convention(callee.procedure)?.size;
        if self.inline_depth < DEEPEST && size <= LARGEST.min(self.inline_budget) && self.fits_whole(callee, size) {
            self.inline_budget -= size;
            return Some(Extent::Whole);
        }
        let branches = callee == self.version && body.tree().into_iter().any(|block| own_calls(block) > 1);
        let is_small = |size: usize| size * own_call_sites(body) <= LARGEST_LEVEL;
        (branches && size_of_base_cases(body).is_some_and(is_small)).then_some(Extent::BaseCases)
    }

    /// Whether it is a match, calls nothing, or is one of the first levels of a small recursion.
    fn fits_whole(&self, callee: Version, size: usize) -> bool {
        let body = self.backend.program.body(callee.procedure);
        let blocks = body.tree();
        let calls = blocks.iter().flat_map(|block| &block.steps).any(|step| step.action.is_call());
        let is_leaf = !calls && body.jumps_only_to_itself();
        let stays = |block: &&Block| match block.ending {
            Ending::Jump { procedure, .. } => procedure == callee.procedure,
            Ending::Apply { .. } => false,
            Ending::Return(_) | Ending::Branch(_) => true,
        };
        let copies = own_call_sites(body).pow(self.inline_depth as u32 + 1);
        let is_small_recursion = callee == self.version && blocks.iter().all(stays) && size * copies <= LARGEST_LEVEL;
        let is_match = self.backend.program.procedure(callee.procedure).is_match();
        !body.has_holes() && (is_small_recursion || is_match || is_leaf)
    }

    pub(super) fn lowers_only_base_cases(&self) -> bool {
        self.join.is_some_and(|join| join.extent == Extent::BaseCases)
    }

    /// Lowers a block of a callee that is inlined only for its base cases, unless it is one. Says whether it did.
    pub(super) fn look_for_base_case(&mut self, path: &mut Path, block: &'run Block, lives: &[FixedBitSet]) -> bool {
        let point = |position: usize| Point { block, position, live: &lives[position] };
        match (&block.ending, size_of_base_cases(block)) {
            (_, None) => self.call_after_all(path, point(0)),
            (Ending::Branch(branch), _) => {
                // An operator that is left to the general engine would have the parameters taken apart first.
                let mut steps = block.steps.iter().enumerate();
                if steps.all(|(position, step)| self.operator_step(path, step, point(position))) {
                    self.branch(path.clone(), branch, point(block.steps.len()));
                } else {
                    self.call_after_all(path, point(0));
                }
            }
            _ => return false,
        }
        true
    }

    /// The parameters must be as they came.
    fn call_after_all(&mut self, path: &mut Path, point: Point) {
        let count = self.backend.program.procedure(self.version.procedure).parameter_count as u32;
        let parameters: Vec<Operand> = (0..count).map(Variable).map(Operand::Move).collect();
        let arguments = self.pass(path, &parameters, self.version, &FixedBitSet::new());
        self.clean_up(path, point);
        let words = self.call_for_words(Target::Version(self.version), &arguments);
        self.give_words(&words);
    }

    /// Leaves the caller to fill the blocks of the join.
    fn lower_in_place(&mut self, callee: Version, extent: Extent, arguments: Vec<Value>) -> Join {
        let head = self.builder.create_block();
        let join = Join { number: self.builder.create_block(), other: self.builder.create_block(), extent };
        self.builder.append_block_param(join.number, I64);
        (0..callee.result_count()).for_each(|_| _ = self.builder.append_block_param(join.other, I64));
        let caller = (self.version, self.head, self.chain.take(), std::mem::take(&mut self.exits), self.usually_shared);
        let outer = (self.total.take(), self.join);
        (self.version, self.head, self.join) = (callee, head, Some(join));
        self.inline_depth += 1;
        self.procedure(arguments);
        self.inline_depth -= 1;
        (self.version, self.head, self.chain, self.exits, self.usually_shared) = caller;
        (self.total, self.join) = outer;
        join
    }

    pub(super) fn inline(&mut self, callee: Version, extent: Extent, arguments: Vec<Value>) -> Vec<Value> {
        let join = self.lower_in_place(callee, extent, arguments);
        if callee.result.is_none() {
            let number = self.enter(join.number)[0];
            self.jump(join.other, &[number]);
        }
        self.enter(join.other)
    }

    /// For a result that is to be an unsigned number. It is tested only on the callee's paths that do not know so.
    pub(super) fn inline_for_number(
        &mut self,
        path: &mut Path,
        result: Variable,
        (callee, extent, arguments): (Version, Extent, Vec<Value>),
        next: Point<'_, 'run>,
    ) {
        let join = self.lower_in_place(callee, extent, arguments);
        path[result] = Slot::new(self.enter(join.other)[0], Hold::Owned);
        self.require_numbers(path, &[Operand::Copy(result)], next);
        let number = self.value(path, result);
        self.jump(join.number, &[number]);
        path[result] = Slot::plain(self.enter(join.number)[0], Shape::Number);
    }

    fn enter(&mut self, block: ir::Block) -> Vec<Value> {
        self.builder.switch_to_block(block);
        self.builder.block_params(block).to_vec()
    }
}
