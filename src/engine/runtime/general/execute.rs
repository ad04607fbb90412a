//! Executes procedures, one step at a time. A frame is the part of the worker's stack from its `base` up.

use super::functions::Next;
use super::holes::Hole;
use super::jobs::{Task, Wait};
use crate::engine::directed::{Action, Block, Branch, Case, Ending, KindId, Operand, ProcedureId, Step, Test};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Activity, Allowance, Tag, Value, Worker};

/// How many promises in a row a loop may pass on to its next round without waiting for them. This lets the rounds of
/// an accumulating loop run in parallel, and bounds the memory that they take.
const RUN_AHEAD: u16 = 256;

struct Frame<'run> {
    base: usize,
    block: &'run Block,
    /// Some variable may hold a promise, so steps look before they run.
    is_wary: bool,
    hole: Hole,
    allowance: Allowance,
}

impl<'run> Worker<'run> {
    /// Calls a procedure on the values from `base` up.
    #[inline]
    pub(crate) fn call(&mut self, procedure: ProcedureId, base: usize) -> Value {
        if self.must_defer(procedure) {
            return self.defer(procedure, base);
        }
        self.start(procedure, base, self.registers.streams.take())
    }

    #[inline]
    pub(super) fn must_defer(&mut self, procedure: ProcedureId) -> bool {
        self.limit.is_passed(self.stack.len()) && {
            self.sample(Activity::Procedures, Some(self.program.procedure(procedure).origin));
            self.must_yield()
        }
    }

    /// Like [`Self::call`], but does at least some of the work.
    #[inline]
    pub(super) fn start(&mut self, procedure: ProcedureId, base: usize, allowance: Allowance) -> Value {
        match self.machine_code(procedure) {
            Some(entry) => self.enter(procedure, entry, base, allowance),
            None => self.interpret(procedure, base, allowance),
        }
    }

    pub(super) fn interpret(&mut self, procedure: ProcedureId, base: usize, allowance: Allowance) -> Value {
        let block = self.open_frame(procedure, base);
        self.execute(Frame { base, block, is_wary: false, hole: Hole::NONE, allowance }, 0)
    }

    /// Runs a block from the step at `position`, in a frame that holds the variables that are live there.
    pub(super) fn resume(&mut self, block: &'run Block, position: usize, base: usize, allowance: Allowance) -> Value {
        self.execute(Frame { base, block, is_wary: true, hole: Hole::NONE, allowance }, position)
    }

    #[inline]
    fn open_frame(&mut self, procedure: ProcedureId, base: usize) -> &'run Block {
        self.count(Interaction::Call);
        if self.program.has_mixed_numbers {
            self.note_mixed_parameters(procedure, base);
        }
        let body = self.program.body(procedure);
        self.extend_frame(body, base);
        self.drop_variables(body, base);
        body
    }

    #[inline]
    pub(super) fn extend_frame(&mut self, block: &Block, base: usize) {
        self.stack.resize_with(base + block.variable_count, || Value::ERASER);
    }

    #[inline]
    fn drop_variables(&mut self, block: &Block, base: usize) {
        for variable in &block.dropped {
            let value = self.stack[base + variable.index()].take();
            self.erase(value);
        }
    }

    #[inline]
    fn erase(&mut self, value: Value) {
        if value.header().is_some() {
            self.count(Interaction::Erase);
            self.drop_value(value);
        }
    }

    fn execute(&mut self, mut frame: Frame<'run>, mut position: usize) -> Value {
        let result = loop {
            let next = match self.run_steps(&mut frame, position) {
                Some(next) => next,
                None => match self.end_block(&mut frame) {
                    Some(next) => next,
                    None => {
                        position = 0;
                        continue;
                    }
                },
            };
            let procedure = match next {
                Next::Value(value) => break value,
                Next::Call(procedure) => procedure,
            };
            if self.must_defer(procedure) {
                self.registers.streams.hand_down(frame.allowance);
                break self.defer(procedure, frame.base);
            }
            if let Some(entry) = self.machine_code(procedure) {
                break self.enter(procedure, entry, frame.base, frame.allowance);
            }
            frame.is_wary &= self.stack[frame.base..].iter().any(|argument| argument.is(Tag::Promise));
            frame.block = self.open_frame(procedure, frame.base);
            position = 0;
        };
        self.stack.truncate(frame.base);
        self.finish(frame.hole, result)
    }

    /// Gives something if the block's ending is not to be run.
    #[inline]
    fn run_steps(&mut self, frame: &mut Frame<'run>, position: usize) -> Option<Next> {
        let block = frame.block;
        let base = frame.base;
        for (index, step) in block.steps.iter().enumerate().skip(position) {
            if self.compute(step, base) {
                continue;
            }
            if let Some(field) = block.hole_at(index)
                && !(frame.is_wary && block.steps[index..].iter().any(|step| self.awaits(&step.operands, base)))
            {
                return Some(self.build_ahead(frame, step, &block.steps[index + 1], field));
            }
            if matches!(step.action, Action::Operate(_) | Action::OperateWith(_)) {
                // In place, or a loop would keep handing machine code a future for a number.
                step.operands
                    .iter()
                    .filter_map(|it| it.variable())
                    .for_each(|it| self.demand_in_place(base + it.index()));
            }
            // Whoever waited for the promise of a suspension would start it.
            let may_wait = frame.is_wary && !matches!(step.action, Action::Suspend(_));
            let is_blocked = may_wait && self.awaits(&step.operands, base);
            let operands = self.push_operands(&step.operands, base);
            let (first, second) = if block.hole_at(index).is_some() {
                (self.continue_list(frame, operands, is_blocked), None)
            } else if is_blocked {
                self.suspend_step(step, operands)
            } else if step.action == Action::Call(block.procedure) {
                let procedure = self.next_round(block.procedure);
                (self.call(procedure, operands), None)
            } else {
                self.perform(step, operands)
            };
            if self.has_stopped() {
                return Some(Next::Value(self.abandon(step.origin, Some(step.origin))));
            }
            frame.is_wary |= first.is(Tag::Promise);
            self.define(step, 0, first, base);
            second.into_iter().for_each(|second| self.define(step, 1, second, base));
        }
        None
    }

    /// Does a step that is arithmetic on numbers, and says whether it was.
    #[inline]
    fn compute(&mut self, step: &Step, base: usize) -> bool {
        let word = |index: usize| match step.operands[index] {
            Operand::Move(variable) | Operand::Copy(variable) => self.stack[base + variable.index()].word(),
            Operand::Constant(constant) => Value::from(constant).word(),
        };
        // SAFETY: the operand is only looked at.
        let operand = |index: usize| unsafe { Value::from_word(word(index)) };
        let result = match step.action {
            Action::Operate(operator) if self.program.has_mixed_numbers => {
                let number = |index: usize| Some(operand(index)).filter(|it| it.header().is_none())?.any_number();
                number(0).zip(number(1)).and_then(|(first, second)| {
                    step.seen.note([first.kind(), second.kind()]);
                    Value::immediate(operator.apply(first, second)?)
                })
            }
            Action::Operate(operator) => {
                let is_defined = |&second: &u64| second != 0 || !self.program.is_hvm1;
                let numbers = operand(0).number().zip(operand(1).number().filter(is_defined));
                numbers.map(|(first, second)| Value::from_number(operator.on_unsigned(first, second)))
            }
            Action::Predecessor => {
                operand(0).number().map(|number| Value::from_number((number & self.program.switch_mask()) - 1))
            }
            _ => None,
        };
        let Some(result) = result else { return false };
        self.stack[base + step.result.index()] = result;
        if !matches!(step.action, Action::Predecessor) {
            self.count(Interaction::Operate);
        }
        true
    }

    #[inline]
    fn define(&mut self, step: &Step, index: usize, value: Value, base: usize) {
        if step.is_used[index] { self.stack[base + step.result.index() + index] = value } else { self.erase(value) }
    }

    fn awaits(&self, operands: &[Operand], base: usize) -> bool {
        operands.iter().filter_map(|operand| operand.variable()).any(|it| self.stack[base + it.index()].is_awaited())
    }

    #[inline]
    fn operand(&mut self, operand: Operand, base: usize) -> Value {
        match operand {
            Operand::Move(variable) => self.stack[base + variable.index()].take(),
            Operand::Constant(constant) => constant.into(),
            Operand::Copy(variable) => {
                let copy = self.memory.share(&self.stack[base + variable.index()]);
                if copy.header().is_some() {
                    self.count(Interaction::Copy);
                }
                copy
            }
        }
    }

    /// Gives the place of the first.
    #[inline]
    fn push_operands(&mut self, operands: &[Operand], base: usize) -> usize {
        let first = self.stack.len();
        for &operand in operands {
            let value = self.operand(operand, base);
            self.stack.push(value);
        }
        first
    }

    /// Replaces the frame by the values from `first` up.
    #[inline]
    fn replace_frame(&mut self, first: usize, base: usize) {
        let count = self.stack.len() - first;
        for index in 0..count {
            self.stack.swap(base + index, first + index);
        }
        self.stack.truncate(base + count);
    }

    /// Builds the node around a call's result first, so that the call can be a jump.
    fn build_ahead(&mut self, frame: &mut Frame<'run>, call: &Step, construct: &'run Step, field: usize) -> Next {
        let arguments = self.push_operands(&call.operands, frame.base);
        self.stack[frame.base + call.result.index()] = Value::ERASER;
        let fields = self.push_operands(&construct.operands, frame.base);
        let (node, _) = self.perform(construct, fields);
        frame.hole.extend(node, field);
        self.replace_frame(arguments, frame.base);
        let Some(allowance) = frame.allowance.spend() else {
            return Next::Value(self.end_stretch(frame.block.procedure, frame.base));
        };
        frame.allowance = allowance;
        Next::Call(self.next_round(frame.block.procedure))
    }

    /// The call for the rest of a list whose next node cannot be built ahead, since it waits for a promise.
    fn continue_list(&mut self, frame: &Frame<'run>, arguments: usize, is_blocked: bool) -> Value {
        let procedure = frame.block.procedure;
        let allowance =
            if is_blocked { self.allowance_after_waiting(procedure, frame.allowance) } else { frame.allowance };
        match allowance.spend() {
            None => self.end_stretch(procedure, arguments),
            Some(allowance) if is_blocked => self.suspend(Task::Call(procedure, allowance), arguments, Wait::All),
            Some(allowance) => {
                let procedure = self.next_round(procedure);
                self.registers.streams.hand_down(allowance);
                self.call(procedure, arguments)
            }
        }
    }

    /// Gives nothing if the frame has moved on to another block.
    #[inline]
    fn end_block(&mut self, frame: &mut Frame<'run>) -> Option<Next> {
        let block = frame.block;
        let base = frame.base;
        Some(match &block.ending {
            Ending::Return(operand) => Next::Value(self.operand(*operand, base)),
            Ending::Jump { procedure, operands } => {
                let first = self.push_operands(operands, base);
                self.replace_frame(first, base);
                if frame.is_wary {
                    self.resolve_from(base);
                }
                let waits = frame.is_wary && self.must_wait(block.procedure, *procedure, base);
                let procedure = if *procedure == block.procedure { self.next_round(*procedure) } else { *procedure };
                if waits {
                    Next::Value(self.suspend(Task::Call(procedure, frame.allowance), base, Wait::All))
                } else {
                    Next::Call(procedure)
                }
            }
            Ending::Apply { labels, operands, origin } => {
                let first = self.push_operands(operands, base);
                self.replace_frame(first, base);
                // Going on with a promise would only build the rest of a sequential computation out of jobs.
                if frame.is_wary && self.promise_depth(base) > 0 {
                    return Some(Next::Value(self.suspend_application(labels, base, Some(*origin))));
                }
                self.application(labels, base, Some(*origin))
            }
            Ending::Branch(branch) => {
                let Some(next) = self.choose(branch, base) else {
                    return Some(Next::Value(self.suspend_branch(frame, branch)));
                };
                self.drop_variables(next, base);
                frame.block = next;
                return None;
            }
        })
    }

    /// Whether a jump waits for the promises among its arguments. Only a loop with other work to start does not.
    fn must_wait(&self, from: ProcedureId, to: ProcedureId, base: usize) -> bool {
        let has_other_work =
            || self.program.body(to).can_call_without(self.stack[base..].iter().map(Value::is_awaited).collect());
        let depth = self.promise_depth(base);
        depth > 0 && (from != to || depth > RUN_AHEAD || self.is_refused(to) || !has_other_work())
    }

    /// Gives nothing if the subject is still a promise.
    #[inline]
    fn choose(&mut self, branch: &'run Branch, base: usize) -> Option<&'run Block> {
        let slot = base + branch.subject.index();
        if self.stack[slot].kind().is_none() && !self.stack[slot].is(Tag::Number) {
            self.demand_in_place(slot);
        }
        let subject = &self.stack[slot];
        let block = match (
            &branch.test,
            subject.number(),
            self.matched_kind(subject).and_then(|kind| branch.test.case(kind)),
        ) {
            (Test::Number { zero, positive }, Some(number), _) => {
                let is_positive = number & self.program.switch_mask() != 0;
                branch.outcomes.note(is_positive);
                if is_positive { positive } else { zero }
            }
            (_, _, Some(case)) => self.open_case(case, slot, base),
            _ => return (!subject.is(Tag::Promise)).then_some(&branch.otherwise),
        };
        self.count(Interaction::Match);
        Some(block)
    }

    #[inline]
    fn matched_kind(&self, subject: &Value) -> Option<KindId> {
        subject.kind().or_else(|| self.program.kinds.of_closure(subject.lambda()?, subject.fields().len()))
    }

    #[inline]
    fn open_case(&mut self, case: &'run Case, slot: usize, base: usize) -> &'run Block {
        if self.run.compiler.is_some() {
            self.note_sharing(case, &self.stack[slot], slot - base);
        }
        let subject = if case.is_subject_used { self.memory.share(&self.stack[slot]) } else { self.stack[slot].take() };

        if subject.is(Tag::Closure) {
            // For its first field, the number of its lambda, which no step uses.
            self.stack.push(Value::ERASER);
        }
        self.unpack(subject);
        for (field, &is_used) in case.is_field_used.iter().enumerate().rev() {
            let value = self.pop();
            if is_used { self.stack[base + case.first_field.index() + field] = value } else { self.drop_value(value) }
        }
        &case.block
    }

    fn suspend_branch(&mut self, frame: &Frame<'run>, branch: &Branch) -> Value {
        let first = self.stack.len();
        for variable in &branch.live {
            let value = self.stack[frame.base + variable.index()].take();
            self.stack.push(value);
        }
        let subject = branch.live.partition_point(|&variable| variable < branch.subject);
        let procedure = frame.block.procedure;
        self.want_batches(procedure);
        let allowance = self.allowance_after_waiting(procedure, frame.allowance);
        self.suspend(Task::Branch(frame.block, allowance), first, Wait::For(subject))
    }

    /// Continues at a block's branch, with its live variables from `base` up.
    pub(super) fn resume_branch(&mut self, block: &'run Block, base: usize, allowance: Allowance) -> Value {
        let Ending::Branch(branch) = &block.ending else { unreachable!("only a branch suspends its block") };
        self.extend_frame(block, base);
        for (index, variable) in branch.live.iter().enumerate().rev() {
            self.stack.swap(base + index, base + variable.index());
        }
        self.resume(block, block.steps.len(), base, allowance)
    }
}
