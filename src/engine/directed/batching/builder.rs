//! Writes a procedure out of pieces of another, whose variables it renames.

use hashbrown::HashMap;

use crate::engine::directed::block::{
    Action, Block, Branch, Case, Constant, Ending, Operand, Operands, ProcedureId, Step, Test,
};
use crate::engine::directed::{KindId, Origin, Program, Variable};

pub(super) fn number(number: u64) -> Operand {
    Operand::Constant(Constant::Number(number.into()))
}

pub(super) struct Builder<'a> {
    pub(super) program: &'a Program<'a>,
    id: ProcedureId,
    origin: Origin,
    /// What stands for each variable of the other procedure.
    names: HashMap<Variable, Operand>,
    steps: Vec<Step>,
    variable_count: usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(program: &'a Program<'a>, id: ProcedureId) -> Builder<'a> {
        let origin = program.procedure(id).origin;
        Builder { program, id, origin, names: HashMap::new(), steps: Vec::new(), variable_count: 0 }
    }

    /// The parameters are the first.
    pub(super) fn fresh(&mut self) -> Operand {
        self.variable_count += 1;
        Operand::Copy(Variable(self.variable_count as u32 - 1))
    }

    pub(super) fn name(&mut self, variable: Variable, operand: Operand) {
        self.names.insert(variable, operand);
    }

    /// Gives each of these a fresh variable.
    pub(super) fn adopt(&mut self, variables: impl Iterator<Item = Variable>) -> Operands {
        let adopt = |variable| {
            let fresh = self.fresh();
            self.name(variable, fresh);
            fresh
        };
        variables.map(adopt).collect()
    }

    pub(super) fn renamed(&self, operand: Operand) -> Operand {
        operand.variable().map_or(operand, |variable| self.names[&variable])
    }

    pub(super) fn all_renamed(&self, operands: &[Operand]) -> Operands {
        operands.iter().map(|&operand| self.renamed(operand)).collect()
    }

    pub(super) fn record(&mut self, action: Action, operands: impl IntoIterator<Item = Operand>) -> Operand {
        self.record_from(self.origin, action, operands.into_iter().collect())
    }

    /// Gives the first result.
    pub(super) fn record_from(&mut self, origin: Origin, action: Action, operands: Operands) -> Operand {
        let result = Variable(self.variable_count as u32);
        self.variable_count += action.result_count();
        self.steps.push(Step::new(action, operands, result, origin));
        Operand::Copy(result)
    }

    pub(super) fn copy_step(&mut self, step: &Step) {
        let first = Variable(self.variable_count as u32);
        self.record_from(step.origin, step.action.clone(), self.all_renamed(&step.operands));
        for index in 0..step.action.result_count() {
            self.name(step.result.plus(index), Operand::Copy(first.plus(index)));
        }
    }

    pub(super) fn block(&mut self, fill: impl FnOnce(&mut Self) -> Ending) -> Block {
        let outer_steps = std::mem::take(&mut self.steps);
        let outer_count = self.variable_count;
        let ending = fill(self);
        let steps = std::mem::replace(&mut self.steps, outer_steps);
        Block::new(self.id, std::mem::replace(&mut self.variable_count, outer_count), steps, ending)
    }

    /// The same tests as another branch's. `arm` is given each block's position among them.
    pub(super) fn copy_branch(
        &mut self,
        branch: &Branch,
        mut arm: impl FnMut(&mut Self, usize, &Block) -> Ending,
        otherwise: impl FnOnce(&mut Self) -> Ending,
    ) -> Ending {
        let test = match &branch.test {
            Test::Number { zero, positive } => Test::Number {
                zero: Box::new(self.block(|this| arm(this, 0, zero))),
                positive: Box::new(self.block(|this| arm(this, 1, positive))),
            },
            Test::Kind(cases) => {
                let copy = |(index, case): (usize, &Case)| {
                    self.case(&case.kinds, |this, fields| {
                        fields.iter().enumerate().for_each(|(at, &field)| this.name(case.first_field.plus(at), field));
                        arm(this, index, &case.block)
                    })
                };
                Test::Kind(cases.iter().enumerate().map(copy).collect())
            }
        };
        self.branch(self.renamed(Operand::Copy(branch.subject)), test, otherwise)
    }

    pub(super) fn case(&mut self, kinds: &[KindId], fill: impl FnOnce(&mut Self, &[Operand]) -> Ending) -> Case {
        let first_field = Variable(self.variable_count as u32);
        let arity = self.program.kinds[kinds[0]].arity();
        let block = self.block(|this| {
            let fields: Operands = (0..arity).map(|_| this.fresh()).collect();
            fill(this, &fields)
        });
        Case { kinds: kinds.into(), first_field, is_field_used: vec![true; arity], is_subject_used: true, block }
    }

    pub(super) fn branch(
        &mut self,
        subject: Operand,
        test: Test,
        otherwise: impl FnOnce(&mut Self) -> Ending,
    ) -> Ending {
        let subject = subject.variable().expect("only a variable is tested");
        Ending::branch(subject, test, self.block(otherwise))
    }

    /// For a subject that the runtime made, and that is certain to pass the test.
    pub(super) fn sure_branch(&mut self, subject: Operand, test: Test) -> Ending {
        self.branch(subject, test, |_| Ending::Return(Operand::Constant(Constant::Eraser)))
    }
}
