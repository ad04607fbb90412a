//! Makes a procedure by running a lambda on unknown values and recording what cannot be done yet.
//!
//! ```text
//! Length(list): #List(list, @Length$cons, 0)       if v0 is List.cons from v1:  v3 = Length(v2);  return 1 + v3
//! Length$cons(head, tail): 1 + Length(tail)        if v0 is List.nil:  return 0
//! ```
//!
//! Constructors and closures are kept apart until something needs them as nodes, so those that meet their match
//! or their argument within one procedure are never built.

mod branches;
mod calls;
mod forcing;
mod guesses;
mod known;
mod raising;
mod requests;
mod updates;

use forcing::Forced;
use hashbrown::HashMap;
use smallvec::smallvec;

use self::known::{Argument, Fact, Known};
use super::block::{Action, Block, Ending, Operand, Operands, ProcedureId, Step};
use super::lambda::{Atom, Code, LambdaId, Meaning, Operation, Statement};
use super::liveness::assign_ownership;
use super::{KindId, Origin, Program, Variable, Work};
use crate::net::hvm2::number::plain_operation;
use crate::net::{Builtin, Operator, Role};

/// How many statements may be inlined into one procedure, and how many matches it may hold.
const BUDGET: usize = 300;

pub(super) fn specialise(program: &Program, id: ProcedureId) -> Block {
    let procedure = program.procedure(id);
    let request = &procedure.request;
    let mut traits = request.callee().into_iter().chain(request.functions()).map(|lambda| program.traits(lambda));
    let mut specialiser = Specialiser {
        program,
        procedure: id,
        group: traits.find(|traits| traits.is_recursive).map(|traits| traits.group),
        origin: procedure.origin,
        caller: None,
        budget: BUDGET,
        branches_left: BUDGET,
        inlining: Vec::new(),
        steps: Vec::new(),
        variable_count: procedure.parameter_count,
        facts: HashMap::new(),
        learned: Vec::new(),
        built: HashMap::new(),
        building_order: Vec::new(),
        composite_count: 0,
        forced: Forced::default(),
    };
    let mut body = specialiser.block(|specialiser| specialiser.serve(&procedure.request));
    assign_ownership(&mut body, procedure.parameter_count);
    body
}

/// Moves a block's only call of its own procedure behind the steps that do not need it. A loop then does its work on
/// the way down, where its rounds can be batched, and not on the way back from a deep stack.
fn recurse_last(procedure: ProcedureId, steps: &mut [Step]) {
    let is_own_call = |step: &Step| step.action == Action::Call(procedure);
    let Some(call) = steps.iter().position(is_own_call).filter(|&call| !steps[call + 1..].iter().any(is_own_call))
    else {
        return;
    };
    let result = Operand::Copy(steps[call].result);
    let independent = steps[call + 1..].iter().take_while(|step| !step.operands.contains(&result)).count();
    steps[call..=call + independent].rotate_left(1);
}

/// Whether a term's value is the procedure's result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Tail,
    Inner,
}

/// Only a term in tail position can end its block.
enum Flow {
    Value(Known),
    Ended(Ending),
}

struct Specialiser<'a> {
    program: &'a Program<'a>,
    procedure: ProcedureId,
    /// The recursive group that the procedure belongs to.
    group: Option<u32>,
    /// Of the statement at hand, and of the call that its definition was inlined at.
    origin: Origin,
    caller: Option<Origin>,
    budget: usize,
    branches_left: usize,
    inlining: Vec<LambdaId>,
    // The rest describes the path to the current block.
    steps: Vec<Step>,
    variable_count: usize,
    facts: HashMap<Variable, Fact>,
    learned: Vec<Variable>,
    /// The variables of the composites that have been built, by serial number.
    built: HashMap<usize, Variable>,
    building_order: Vec<usize>,
    composite_count: usize,
    forced: Forced,
}

impl Specialiser<'_> {
    /// Records a block of its own, and forgets afterwards what held only there.
    fn block(&mut self, fill: impl FnOnce(&mut Self) -> Flow) -> Block {
        let outer_steps = std::mem::take(&mut self.steps);
        let outer_variables = self.variable_count;
        let learned = self.learned.len();
        let built = self.building_order.len();
        let forced = self.forced.count();
        let mut ending = match fill(self) {
            Flow::Ended(ending) => ending,
            Flow::Value(value) => self.give(&value),
        };
        let mut steps = std::mem::replace(&mut self.steps, outer_steps);
        if !self.program.prints() {
            self.join_applications(&mut steps, &mut ending);
        }
        self.keep_updates_in_place(&mut steps);
        if !self.program.prints() {
            recurse_last(self.procedure, &mut steps);
        }
        let variable_count = std::mem::replace(&mut self.variable_count, outer_variables);
        self.learned.drain(learned..).for_each(|variable| _ = self.facts.remove(&variable));
        self.building_order.drain(built..).for_each(|serial| _ = self.built.remove(&serial));
        self.forced.forget_from(forced);
        Block::new(self.procedure, variable_count, steps, ending)
    }

    fn fresh(&mut self, count: usize) -> Variable {
        self.variable_count += count;
        Variable((self.variable_count - count) as u32)
    }

    fn record(&mut self, action: Action, operands: Operands) -> Variable {
        let result = self.fresh(action.result_count());
        if action.gives_evaluated() {
            self.note_evaluated(result);
        }
        self.steps.push(Step::new(action, operands, result, self.origin));
        result
    }

    fn record_on(&mut self, action: Action, values: &[Known]) -> Variable {
        let operands = values.iter().map(|value| self.operand(value)).collect();
        self.record(action, operands)
    }

    /// Runs a lambda on all its parameters, and applies its result to `extra`.
    fn enter(&mut self, id: LambdaId, parameters: Vec<Known>, extra: Vec<Argument>, position: Position) -> Flow {
        let lambda = self.program.lambda(self.program.normal_form(id, &[]));
        let result = match &lambda.meaning {
            Meaning::Code(code) => {
                let outer_origin = self.origin;
                let outer_caller = self.caller;
                let is_named =
                    self.program.as_definition(id).is_some_and(|it| self.program.book[it].role == Role::Named);
                if is_named && !self.inlining.is_empty() {
                    self.caller = Some(self.origin);
                }
                self.inlining.push(id);
                let flow = self.run(code, parameters, extra, position);
                self.inlining.pop();
                self.origin = outer_origin;
                self.caller = outer_caller;
                return flow;
            }
            &Meaning::Constructor(kind) => self.data(kind, parameters),
            Meaning::Builtin(Builtin::BlackBox) => parameters[0].clone(),
            &Meaning::Builtin(builtin) => self.builtin(builtin, &parameters),
            Meaning::Template { .. } => {
                Known::Variable(self.record(Action::Instantiate(lambda.definition), smallvec![]))
            }
        };
        self.apply(result, extra, position)
    }

    fn builtin(&mut self, builtin: Builtin, parameters: &[Known]) -> Known {
        parameters[..builtin.needed_operands()].iter().for_each(|value| _ = self.force(value));
        if let Some(holds) = builtin.is_test().then(|| self.outcome_of_test(builtin, parameters)).flatten() {
            return Known::Number(u64::from(holds).into());
        }
        let inspected = builtin.array_operands().unwrap_or_default();
        let operand =
            |(index, value)| if inspected.contains(&index) { self.subject(value) } else { self.operand(value) };
        let operands = parameters.iter().enumerate().map(operand).collect();
        Known::Variable(self.record(Action::Builtin(builtin), operands))
    }

    /// Of a test of an HVM1 value, if the code shows it.
    fn outcome_of_test(&self, test: Builtin, operands: &[Known]) -> Option<bool> {
        let subject = self.latest(operands.last()?);
        let kind = self.as_data(&subject).map(|(kind, _)| kind);
        let is_known = kind.is_some() || !matches!(subject, Known::Variable(_));
        match (test, &operands[0]) {
            (Builtin::IsEvaluated, _) => (is_known || !self.program.has_superpositions).then_some(true),
            _ if !is_known => None,
            (Builtin::IsInteger, _) => Some(matches!(subject, Known::Number(it) if it.as_unsigned().is_some())),
            (Builtin::IsData, _) => {
                Some(matches!(subject, Known::Number(_)) || kind.is_some_and(|kind| !self.program.stuck.has(kind)))
            }
            (_, Known::Number(sample)) => Some(matches!(subject, Known::Number(it) if it == *sample)),
            (_, &Known::Data(sample, _)) => Some(kind == Some(sample)),
            (_, &Known::Function(sample, _)) => Some(kind.is_some() && kind == self.program.constructed_by(sample)),
            _ => None,
        }
    }

    fn run(&mut self, code: &Code, parameters: Vec<Known>, extra: Vec<Argument>, position: Position) -> Flow {
        let mut values = Vec::with_capacity(code.shared.len());
        parameters.into_iter().for_each(|parameter| self.bind(code, &mut values, parameter));
        for (index, statement) in code.statements.iter().enumerate() {
            self.origin = self.program.origins.of(statement.location, self.caller);
            let mut operands: Vec<Known> = statement.operands.iter().map(|&atom| self.atom(atom, &values)).collect();
            if self.program.is_lazy && statement.arms(&self.program.kinds).is_none() {
                operands = operands.into_iter().map(|operand| self.shareable(operand)).collect();
                let callees = usize::from(matches!(statement.operation, Operation::Apply(_)));
                operands[callees..].iter_mut().for_each(|operand| self.give_cell(operand));
            }
            if code.is_tail_application(index) {
                return self.application(statement, operands, extra, position);
            }
            let (first, second) = self.statement(statement, operands);
            [first].into_iter().chain(second).for_each(|result| self.bind(code, &mut values, result));
        }
        let result = self.atom(code.result, &values);
        self.apply(result, extra, position)
    }

    /// A closure that is used twice must exist as a node if its uses are to share the work under it.
    fn bind(&mut self, code: &Code, values: &mut Vec<Known>, value: Known) {
        let value = self.shareable(value);
        let must_exist = code.shared[values.len()] && self.work_under(&value) != Work::None;
        values.push(if must_exist { self.built(&value) } else { value });
    }

    fn atom(&mut self, atom: Atom, values: &[Known]) -> Known {
        match atom {
            Atom::Variable(variable) => values[variable.index()].clone(),
            Atom::Number(number) => Known::Number(number),
            Atom::Eraser => Known::Eraser,
            Atom::Reference(lambda) => self.reference(lambda),
        }
    }

    fn application(
        &mut self,
        statement: &Statement,
        mut operands: Vec<Known>,
        extra: Vec<Argument>,
        position: Position,
    ) -> Flow {
        let (Operation::Apply(labels) | Operation::Switch(labels)) = &statement.operation else {
            unreachable!("only applications and switches take arguments")
        };
        let own = operands.split_off(operands.len() - labels.len());
        let arguments = labels.iter().copied().zip(own).chain(extra).collect();
        match <[Known; 3]>::try_from(operands) {
            Ok([subject, zero, successor]) => self.switch(subject, [zero, successor], arguments, position),
            Err(mut function) => self.apply(function.swap_remove(0), arguments, position),
        }
    }

    fn statement(&mut self, statement: &Statement, operands: Vec<Known>) -> (Known, Option<Known>) {
        let both = |first: Variable| (Known::Variable(first), Some(Known::Variable(first.plus(1))));
        let result = match statement.operation {
            Operation::Apply(_) | Operation::Switch(_) => {
                match self.application(statement, operands, Vec::new(), Position::Inner) {
                    Flow::Value(value) => value,
                    Flow::Ended(_) => unreachable!("an inner term never ends its block"),
                }
            }
            Operation::Operate(operator) => self.operate(operator, &operands[0], &operands[1]),
            Operation::Close(lambda) => self.function(lambda, operands),
            Operation::Suspend(lambda) => self.suspended(lambda, operands),
            Operation::Pair => self.data(KindId::PAIR, operands),
            Operation::Superpose(label) => Known::Variable(self.record_on(Action::Superpose(label), &operands)),
            Operation::Duplicate(label) if self.program.only_copies(label) => {
                let has_work = self.work_under(&operands[0]) != Work::None;
                let copied = if has_work { self.built(&operands[0]) } else { operands[0].clone() };
                return (copied.clone(), Some(copied));
            }
            Operation::Duplicate(label) => {
                let copied = self.force(&operands[0]);
                return both(self.record_on(Action::Duplicate(label), &[copied]));
            }
            Operation::Unpair => {
                let pair = self.force(&operands[0]);
                if let Some((KindId::PAIR, fields)) = self.as_data(&pair) {
                    return (fields[0].clone(), Some(fields[1].clone()));
                }
                let subject = self.subject(&pair);
                let first_field = self.record(Action::Unpair, smallvec![subject]);
                if let Some(subject) = subject.variable() {
                    self.learn(subject, Fact::Data { kind: KindId::PAIR, first_field });
                }
                return both(first_field);
            }
        };
        (result, None)
    }

    fn operate(&mut self, operator: Operator, first: &Known, second: &Known) -> Known {
        let [first, second] = [first, second].map(|operand| {
            let operand = self.force(operand);
            self.refined(&operand)
        });
        match (&first, &second) {
            (&Known::Number(first), &Known::Number(second))
                if let Some(result) = self.program.operate(operator, first, second) =>
            {
                return Known::Number(result);
            }
            (&Known::Variable(variable), &Known::Number(count))
            | (&Known::Number(count), &Known::Variable(variable))
                if operator == Operator::Add =>
            {
                if let Some(original) = count.as_unsigned().and_then(|count| self.successor_of(variable, count)) {
                    return Known::Variable(original);
                }
            }
            _ => {}
        }
        if operator == Operator::Combine {
            match (&first, &second) {
                (&Known::Variable(operand), &Known::Number(bare))
                | (&Known::Number(bare), &Known::Variable(operand))
                    if plain_operation(bare.bits()).is_some_and(|operation| operation.held.is_none()) =>
                {
                    return Known::Holding { operand, bare: bare.bits() };
                }
                (&Known::Holding { operand, bare }, other) | (other, &Known::Holding { operand, bare }) => {
                    let operands = smallvec![Operand::Copy(operand), self.subject(other)];
                    return Known::Variable(self.record(Action::OperateWith(bare), operands));
                }
                _ => {}
            }
        }
        let operands = smallvec![self.subject(&first), self.subject(&second)];
        Known::Variable(self.record(Action::Operate(operator), operands))
    }
}
