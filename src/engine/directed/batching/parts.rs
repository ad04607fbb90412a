//! The procedures that run a loop in batches. Their parameters and results are described at [`Part`].

use super::builder::{Builder, number};
use super::rounds::{Loop, Phase, Role, Round, Route, Term};
use crate::engine::directed::block::{
    Action, Block, Case, Constant, Ending, Operand, Operands, ProcedureId, Step, Test,
};
use crate::engine::directed::kinds::Record;
use crate::engine::directed::liveness::assign_ownership;
use crate::engine::directed::plan::Plan;
use crate::engine::directed::request::Part;
use crate::engine::directed::{KindId, Program, Variable};
use crate::net::Operator;

pub(super) fn parameter_count(found: &Loop, part: Part) -> usize {
    let count = |role: Role| found.with_role(role).count();
    match part {
        Part::Start => found.roles.len(),
        Part::Gather => found.early().count() + 3,
        Part::Reverse => count(Role::Fixed) + 2,
        Part::Run => count(Role::Fixed) + 1,
        Part::Consume => count(Role::Fixed) + count(Role::Carried) + 3,
    }
}

pub(super) fn write(program: &Program, of: ProcedureId, plan: &Plan, found: &Loop, part: Part) -> Block {
    let writer = Writer { program, of, plan, found };
    let mut body = Builder::new(program, plan.part(part)).block(|builder| match part {
        Part::Start => writer.start(builder),
        Part::Gather => writer.gather(builder),
        Part::Reverse => writer.reverse(builder),
        Part::Run => writer.run(builder),
        Part::Consume => writer.consume(builder),
    });
    assign_ownership(&mut body, parameter_count(found, part));
    body
}

struct Writer<'a> {
    program: &'a Program<'a>,
    of: ProcedureId,
    plan: &'a Plan,
    found: &'a Loop<'a>,
}

/// The parameters of `gather` that follow the loop's.
#[derive(Clone, Copy)]
struct Progress {
    left: Operand,
    count: Operand,
    records: Operand,
}

impl Writer<'_> {
    fn end(&self) -> Operand {
        Operand::Constant(Constant::Nullary(self.program.kinds.record(Record::End, 0)))
    }

    fn round_kind(&self, index: usize) -> KindId {
        self.program.kinds.record(Record::Round(index), self.found.rounds[index].width() + 1)
    }

    fn construct(&self, builder: &mut Builder, record: Record, fields: &[Operand]) -> Operand {
        builder.record(Action::Construct(self.program.kinds.record(record, fields.len())), fields.iter().copied())
    }

    fn round_record(&self, builder: &mut Builder, index: usize, fields: &[Variable], link: Operand) -> Operand {
        let mut fields: Operands = fields.iter().map(|&field| builder.renamed(Operand::Copy(field))).collect();
        fields.resize(self.found.rounds[index].width(), number(0));
        fields.push(link);
        self.construct(builder, Record::Round(index), &fields)
    }

    fn named(builder: &Builder, variables: impl Iterator<Item = Variable>) -> Operands {
        variables.map(|variable| builder.renamed(Operand::Copy(variable))).collect()
    }

    fn jump(&self, part: Part, operands: &[&[Operand]]) -> Ending {
        Ending::Jump { procedure: self.plan.part(part), operands: operands.concat().into() }
    }

    /// A case for each round's record, whose fields and link `fill` is given.
    fn round_cases(
        &self,
        builder: &mut Builder,
        fill: impl Fn(&mut Builder, usize, &[Operand], Operand) -> Ending,
    ) -> Vec<Case> {
        let case = |index: usize| {
            builder.case(&[self.round_kind(index)], |builder, fields| {
                fill(builder, index, &fields[..fields.len() - 1], fields[fields.len() - 1])
            })
        };
        (0..self.found.rounds.len()).map(case).collect()
    }

    fn end_case(&self, builder: &mut Builder, fill: impl FnOnce(&mut Builder) -> Ending) -> Case {
        builder.case(&[self.program.kinds.record(Record::End, 0)], |builder, _| fill(builder))
    }

    fn start(&self, builder: &mut Builder) -> Ending {
        builder.adopt((0..self.found.roles.len() as u32).map(Variable));
        let state = self.construct(builder, Record::Going, &Self::named(builder, self.found.early()));
        let kept = Self::named(builder, self.found.with_role(Role::Fixed).chain(self.found.with_role(Role::Carried)));
        self.jump(Part::Consume, &[&[self.end(), state, number(0)], &kept])
    }

    fn gather(&self, builder: &mut Builder) -> Ending {
        builder.adopt(self.found.early());
        let progress = Progress { left: builder.fresh(), count: builder.fresh(), records: builder.fresh() };
        let zero = Box::new(builder.block(|builder| self.gathered(builder, Record::Going, progress)));
        let positive = Box::new(builder.block(|builder| self.follow(builder, &self.found.route, progress)));
        builder.sure_branch(progress.left, Test::Number { zero, positive })
    }

    fn gathered(&self, builder: &mut Builder, state: Record, progress: Progress) -> Ending {
        let state = self.construct(builder, state, &Self::named(builder, self.found.early()));
        Ending::Return(self.construct(builder, Record::Triple, &[progress.count, progress.records, state]))
    }

    fn follow(&self, builder: &mut Builder, route: &Route, progress: Progress) -> Ending {
        match route {
            Route::Stop => self.gathered(builder, Record::Stopped, progress),
            Route::Test { steps, branch, arms } => {
                steps.iter().for_each(|step| builder.copy_step(step));
                builder.copy_branch(
                    branch,
                    |builder, index, _| self.follow(builder, &arms[index], progress),
                    |builder| self.follow(builder, &Route::Stop, progress),
                )
            }
            &Route::Round { ref steps, index } => {
                steps.iter().for_each(|step| builder.copy_step(step));
                let round = &self.found.rounds[index];
                let terms = self.found.early().filter_map(|parameter| round.next[parameter.index()].as_ref());
                let next: Operands = terms.map(|term| evaluate(builder, term)).collect();
                let records = self.round_record(builder, index, &round.inputs, progress.records);
                let left = builder.record(Action::Predecessor, [progress.left]);
                let count = builder.record(Action::Operate(Operator::Add), [progress.count, number(1)]);
                self.jump(Part::Gather, &[&next, &[left, count, records]])
            }
        }
    }

    fn reverse(&self, builder: &mut Builder) -> Ending {
        let records = builder.fresh();
        let reversed = builder.fresh();
        let fixed = builder.adopt(self.found.with_role(Role::Fixed));
        let mut cases = self.round_cases(builder, |builder, index, fields, link| {
            let reversed = self.construct(builder, Record::Round(index), &[fields, &[reversed]].concat());
            self.jump(Part::Reverse, &[&[link, reversed], &fixed])
        });
        cases.push(self.end_case(builder, |_| self.jump(Part::Run, &[&[reversed], &fixed])));
        builder.sure_branch(records, Test::Kind(cases))
    }

    fn run(&self, builder: &mut Builder) -> Ending {
        let records = builder.fresh();
        let fixed = builder.adopt(self.found.with_role(Role::Fixed));
        let mut cases = self.round_cases(builder, |builder, index, fields, link| {
            let round = &self.found.rounds[index];
            round.inputs.iter().zip(fields).for_each(|(&input, &field)| builder.name(input, field));
            steps_in(round, Phase::Parallel).for_each(|step| builder.copy_step(step));
            let rest = builder.record(Action::Call(self.plan.part(Part::Run)), [&[link], &fixed[..]].concat());
            Ending::Return(self.round_record(builder, index, &round.outputs, rest))
        });
        cases.push(self.end_case(builder, |_| Ending::Return(self.end())));
        builder.sure_branch(records, Test::Kind(cases))
    }

    fn consume(&self, builder: &mut Builder) -> Ending {
        let [results, state, queue] = [(); 3].map(|()| builder.fresh());
        let fixed = builder.adopt(self.found.with_role(Role::Fixed));
        let carried = builder.adopt(self.found.with_role(Role::Carried));
        let mut cases = self.round_cases(builder, |builder, index, fields, link| {
            let round = &self.found.rounds[index];
            round.outputs.iter().zip(fields).for_each(|(&output, &field)| builder.name(output, field));
            let next = [&[link, state, queue], &fixed[..]].concat();
            self.copy_rest(builder, steps_in(round, Phase::Late), round.ending, Some(&next))
        });
        cases.push(self.end_case(builder, |builder| {
            let advanced = builder.record(Action::Advance(self.of), [&[state, queue], &fixed[..]].concat());
            let triple = self.program.kinds.record(Record::Triple, 3);
            let case = builder.case(&[triple], |_, fields| self.jump(Part::Consume, &[fields, &fixed, &carried]));
            builder.sure_branch(advanced, Test::Kind(vec![case]))
        }));
        let stopped = self.program.kinds.record(Record::Stopped, self.found.early().count());
        cases.push(builder.case(&[stopped], |builder, fields| {
            self.found.early().zip(fields).for_each(|(parameter, &field)| builder.name(parameter, field));
            let operands = Self::named(builder, (0..self.found.roles.len() as u32).map(Variable));
            Ending::Jump { procedure: self.of, operands }
        }));
        builder.sure_branch(results, Test::Kind(cases))
    }

    /// Copies the end of a round. If `next` is given, a call of the loop becomes one of `consume` that starts so.
    fn copy_rest<'a>(
        &self,
        builder: &mut Builder,
        steps: impl Iterator<Item = &'a Step>,
        ending: &Ending,
        next: Option<&[Operand]>,
    ) -> Ending {
        let consume = self.plan.part(Part::Consume);
        let arguments = |builder: &Builder, next: &[Operand], operands: &[Operand]| -> Operands {
            let carried = self.found.with_role(Role::Carried).map(|it| builder.renamed(operands[it.index()]));
            next.iter().copied().chain(carried).collect()
        };
        for step in steps {
            match next.filter(|_| step.action == Action::Call(self.of)) {
                Some(next) => {
                    let operands = arguments(builder, next, &step.operands);
                    let result = builder.record_from(step.origin, Action::Call(consume), operands);
                    builder.name(step.result, result);
                }
                None => builder.copy_step(step),
            }
        }
        match (ending, next) {
            (Ending::Jump { procedure, operands }, Some(next)) if *procedure == self.of => {
                Ending::Jump { procedure: consume, operands: arguments(builder, next, operands) }
            }
            (Ending::Jump { procedure, operands }, _) => {
                Ending::Jump { procedure: *procedure, operands: builder.all_renamed(operands) }
            }
            (Ending::Return(operand), _) => Ending::Return(builder.renamed(*operand)),
            (Ending::Apply { labels, operands, origin }, _) => {
                Ending::Apply { labels: labels.clone(), operands: builder.all_renamed(operands), origin: *origin }
            }
            (Ending::Branch(branch), _) => builder.copy_branch(
                branch,
                |builder, _, block| self.copy_rest(builder, block.steps.iter(), &block.ending, next),
                |builder| self.copy_rest(builder, branch.otherwise.steps.iter(), &branch.otherwise.ending, None),
            ),
        }
    }
}

fn steps_in<'a>(round: &Round<'a>, wanted: Phase) -> impl Iterator<Item = &'a Step> {
    round.steps.iter().filter(move |(_, phase)| *phase == wanted).map(|&(step, _)| step)
}

fn evaluate(builder: &mut Builder, term: &Term) -> Operand {
    match term {
        Term::Operand(operand) => builder.renamed(*operand),
        Term::Operate(step, terms) => {
            let operands = terms.iter().map(|term| evaluate(builder, term)).collect();
            builder.record_from(step.origin, step.action.clone(), operands)
        }
    }
}
