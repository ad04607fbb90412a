//! Turns one version of a procedure into a Cranelift function, by walking its tree of blocks.

mod applications;
mod arithmetic;
mod arrays;
mod branches;
mod calls;
mod comparisons;
mod constants;
mod counting;
mod emit;
mod exits;
mod floats;
mod hvm1;
mod inline;
mod layout;
mod loans;
mod mixed;
mod nodes;
mod orderings;
mod ownership;
mod path;
mod results;
mod scalars;
mod selects;
mod suspensions;
mod swaps;
mod totals;
mod uses;

use std::sync::atomic::Ordering;

use cranelift_codegen::ir::{
    self, FuncRef, Function, InstBuilder, Signature, StackSlot, StackSlotData, StackSlotKind, UserFuncName, Value,
    types::{F64, I64},
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::FuncId;
use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

pub(super) use applications::lower_applier;
pub(super) use suspensions::lower_force;

use self::emit::address;
use self::exits::PendingExit;
use self::inline::Join;
use self::path::{Hold, Path, Point, Shape, Slot};
use self::totals::Total;
use super::backend::Backend;
use super::callbacks;
use super::convention::Version;
use super::gates::{TRUSTED, begin};
use crate::engine::directed::{Action, Block, Ending, Step, Variable, Work};
use crate::engine::runtime::{Registers, Tag};
use crate::net::Builtin;

struct Lowering<'a, 'run> {
    backend: &'a mut Backend<'run>,
    builder: FunctionBuilder<'a>,
    version: Version,
    /// Where a call of this same version jumps to.
    head: ir::Block,
    chain: Option<Chain>,
    total: Option<Total<'run>>,
    /// While a callee is being lowered in place.
    join: Option<Join>,
    inline_budget: usize,
    inline_depth: usize,
    /// How many of the first variables are expected to have other owners: the parameters, or none.
    usually_shared: usize,
    imports: HashMap<FuncId, FuncRef>,
    exits: Vec<PendingExit<'run>>,
}

/// The state of a procedure that builds its result from the top down.
#[derive(Clone, Copy)]
struct Chain {
    /// Holds the result, and is the first hole.
    first: StackSlot,
    /// The address of the current hole, and how many more nodes to build before postponing the rest.
    hole: Value,
    allowance: Value,
    /// Takes the last value and the hole for it, and returns.
    end: ir::Block,
}

fn lower(
    backend: &mut Backend,
    version: Version,
    signature: Signature,
    fill: impl FnOnce(&mut Lowering, Vec<Value>),
) -> Function {
    let mut function = Function::with_name_signature(UserFuncName::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let target = backend.module.isa().frontend_config();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let parameters = begin(&mut builder);
    let head = builder.create_block();
    let mut lowering = Lowering {
        backend,
        builder,
        version,
        head,
        chain: None,
        total: None,
        join: None,
        inline_budget: inline::BUDGET,
        inline_depth: 0,
        usually_shared: 0,
        imports: HashMap::new(),
        exits: Vec::new(),
    };
    fill(&mut lowering, parameters);
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(target);
    layout::spread_coldness(&mut function);
    function
}

/// The way in for callers that know nothing of a procedure: its arguments are transferred and unchecked.
pub(super) fn lower_entry(backend: &mut Backend, version: Version) -> Function {
    let procedure = version.procedure;
    let numbers = backend.convention(procedure).unwrap_or_default().numbers;
    let count = backend.program.procedure(procedure).parameter_count;
    lower(backend, version, version.signature(0), |this, _| {
        let arguments: Vec<Value> =
            (0..count).map(|index| this.register(Registers::TRANSFER + 8 * index as i32)).collect();
        let otherwise = this.cold_block();
        let mut checked = arguments.clone();
        this.leave_unless_numbers(&mut checked, numbers, otherwise);
        let callee = this.import_version(version);
        this.builder.ins().return_call(callee, &checked);
        this.builder.switch_to_block(otherwise);
        (0..count)
            .filter(|&index| version.lent.has(index))
            .for_each(|index| this.share(arguments[index], Shape::Unknown));
        let procedure = this.word(procedure.0.into());
        let result = this.call_back(callbacks::INTERPRET, [procedure]);
        this.builder.ins().return_(&[result]);
    })
}

pub(super) fn lower_version(backend: &mut Backend, version: Version) -> Function {
    let count = backend.program.procedure(version.procedure).parameter_count;
    lower(backend, version, version.signature(count), |this, parameters| this.procedure(parameters))
}

impl<'run> Lowering<'_, 'run> {
    fn procedure(&mut self, mut arguments: Vec<Value>) {
        let body = self.backend.program.body(self.version.procedure);
        let numbers = self.backend.convention(self.version.procedure).unwrap_or_default().numbers;
        let sharing = self.backend.program.procedure(self.version.procedure).profile.sharing.load(Ordering::Relaxed);
        self.usually_shared = if sharing > 0 { arguments.len() } else { 0 };
        let mut path = Path::new(body.variable_count);
        for index in 0..arguments.len() {
            let value =
                self.builder.append_block_param(self.head, if self.version.floats.has(index) { F64 } else { I64 });
            path.slots[index] = match (numbers.has(index), self.version.lent.has(index)) {
                _ if self.version.floats.has(index) => Slot::of_float(value),
                _ if self.version.signed.has(index) => Slot::plain(value, Shape::Signed),
                (true, _) => Slot::plain(value, Shape::Number),
                (_, true) => Slot::new(value, Hold::Lent),
                _ => Slot::new(value, Hold::Owned),
            };
        }
        let loops = !self.lowers_only_base_cases();
        if loops && body.has_holes() {
            let first = self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
            arguments.extend([self.builder.ins().stack_addr(I64, first, 0), self.take_allowance()]);
            let [hole, allowance] = [(); 2].map(|()| self.builder.append_block_param(self.head, I64));
            self.chain = Some(Chain { first, hole, allowance, end: self.builder.create_block() });
        }
        if loops {
            self.start_total(body, &mut arguments);
        }
        self.jump(self.head, &arguments);
        self.builder.switch_to_block(self.head);
        let arrays = self.version.arrays;
        for index in (0..path.slots.len()).filter(|&index| arrays.has(index)) {
            self.assume_array(&mut path, Variable(index as u32));
        }
        self.block(body, path);
        self.emit_exits();
        self.emit_chain_end();
        self.emit_total_end();
    }

    fn block(&mut self, block: &'run Block, mut path: Path) {
        let lives = live_sets(block, path.slots.len());
        let point = |position: usize| Point { block, position, live: &lives[position] };
        if self.lowers_only_base_cases() && self.look_for_base_case(&mut path, block, &lives) {
            return;
        }
        self.free_unwanted_spares(&mut path, point(0));
        for (position, step) in block.steps.iter().enumerate() {
            if let Some(field) = block.hole_at(position)
                && self.build_ahead(&mut path, point(position), &lives[position + 1], field)
            {
                return;
            }
            if let Some(fold) = self.fold(block).filter(|fold| std::ptr::eq(fold.call, step)) {
                return self.add_to_total(&mut path, fold.term, &step.operands, point(position));
            }
            self.keep_leaves_in_place(&mut path, step, point(position));
            if self.is_left_unbuilt(block, position) {
                return self.return_fields(&mut path, step, point(position));
            }
            self.step(&mut path, step, point(position), point(position + 1));
            if step.action.is_call() {
                // Making a port again is cheaper than keeping it across a call.
                path.spares.iter_mut().for_each(|spare| spare.port = None);
            }
        }
        let point = point(block.steps.len());
        match &block.ending {
            Ending::Return(operand) => self.finish(&mut path, *operand, point),
            Ending::Jump { procedure, operands } => self.tail_call(&mut path, *procedure, operands, point),
            Ending::Apply { labels, .. } if labels.is_empty() => self.force_last(&mut path, &block.ending, point),
            Ending::Apply { labels, operands, .. } => {
                let values = self.take_operands(&mut path, operands, point, &FixedBitSet::new());
                self.clean_up(&mut path, point);
                self.apply(&values, labels, (callbacks::APPLY_ENDING, address(&block.ending)), Self::leave_through);
            }
            Ending::Branch(branch) => self.branch(path, branch, point),
        }
    }

    /// Says whether it could lower the step.
    fn operator_step(&mut self, path: &mut Path, step: &Step, point: Point<'_, 'run>) -> bool {
        let is_lowered = self.any_arithmetic(path, step, point);
        if is_lowered {
            self.note_order(path, step);
        }
        is_lowered
    }

    fn step(&mut self, path: &mut Path, step: &'run Step, point: Point<'_, 'run>, next: Point<'_, 'run>) {
        let program = self.backend.program;
        let result = match step.action {
            Action::Operate(_) | Action::OperateWith(_) | Action::Predecessor
                if self.operator_step(path, step, point) =>
            {
                return;
            }
            Action::Literal(number) => {
                return path[step.result] = Slot::of_float(self.builder.ins().f64const(number.to_float()));
            }
            Action::Builtin(builtin @ (Builtin::ArrayGet | Builtin::ArrayLength))
                if self.read_array(path, builtin, step, point) =>
            {
                return;
            }
            Action::Builtin(builtin @ (Builtin::ArraySet | Builtin::ArrayPush))
                if self.update_array(path, builtin, step, point, next) =>
            {
                return;
            }
            Action::Builtin(test) if test.is_test() && self.test(path, test, step, point) => return,
            Action::Builtin(Builtin::Compare) => self.order(path, step, point),
            Action::Unpair if step.operands[0].variable().is_some() => return self.unpair(path, step, point),
            Action::Construct(kind) => return self.construct(path, step, self.form_of(kind), point, next),
            Action::Close(lambda) if program.work(lambda, step.operands.len()) == Work::None => {
                let kind = self.backend.closure_kind(lambda, step.operands.len());
                return self.construct(path, step, (Tag::Closure, kind), point, next);
            }
            Action::Close(lambda) => self.close_improvable(path, step, lambda, point, next.live),
            Action::Call(procedure) => match self.call(path, procedure, step, point, next) {
                Some(result) => result,
                None => return,
            },
            Action::Suspend(procedure) => return self.suspend(path, step, procedure, point, next),
            Action::Force if let Some(variable) = step.operands[0].variable() => {
                return self.force_variable(path, step, variable, point, next);
            }
            Action::Force if let Some(lambda) = self.remembered(step.operands[0]) => {
                let value = self.force(step, lambda);
                if program.is_lazy {
                    return self.force_owned(path, step, value, next);
                }
                value
            }
            Action::Builtin(Builtin::Equal) => self.compare(path, step, point),
            Action::Apply(ref labels) => {
                let values = self.take_operands(path, &step.operands, point, next.live);
                let rest = self.builder.create_block();
                let result = self.builder.append_block_param(rest, I64);
                self.apply(&values, labels, (callbacks::APPLY_STEP, address(step)), |this, target, arguments| {
                    let result = this.call_target(target, arguments);
                    this.jump(rest, &[result]);
                });
                self.builder.switch_to_block(rest);
                result
            }
            _ => {
                self.transfer_operands(path, &step.operands, point, next.live);
                let first = self.call_back_on(callbacks::PERFORM, step);
                if step.action.result_count() == 2 {
                    let registers = self.builder.ins().get_pinned_reg(I64);
                    let second = self.builder.ins().load(I64, TRUSTED, registers, Registers::ANSWER);
                    path.slots[step.result.index() + 1] = Slot::new(second, Hold::Owned);
                }
                first
            }
        };
        path.slots[step.result.index()] = Slot::new(result, Hold::Owned);
        if next.live[step.result.index()] && !self.is_tested_before_use(step.result, next) {
            let is_promise = self.has_tag(result, Tag::Promise);
            self.exit_if(is_promise, path, next, &[step.result]);
        }
    }
}

/// The variables that are live before each step, and before the ending.
fn live_sets(block: &Block, variable_count: usize) -> Vec<FixedBitSet> {
    let mut live = FixedBitSet::with_capacity(variable_count);
    live.extend(block.ending.operands().iter().filter_map(|operand| operand.variable()).map(Variable::index));
    if let Ending::Branch(branch) = &block.ending {
        live.extend(branch.live.iter().map(|variable| variable.index()));
    }
    let mut sets = vec![live.clone()];
    for step in block.steps.iter().rev() {
        live.remove_range(step.result.index()..step.result.index() + step.action.result_count());
        live.extend(step.operands.iter().filter_map(|operand| operand.variable()).map(Variable::index));
        sets.push(live.clone());
    }
    sets.reverse();
    sets
}
