//! Checks that a procedure is well formed, and that it neither leaks a reference nor uses one that it has given up.

use fixedbitset::FixedBitSet;

use super::block::{Action, Block, Branch, Ending, Operand, ProcedureId, Step, Test};
use super::{Program, Variable};

type Verdict = Result<(), String>;

pub(super) fn verify(program: &Program, id: ProcedureId, body: &Block) -> Verdict {
    let parameters = (0..program.procedure(id).parameter_count).collect();
    Verifier { program, id, variable_count: body.variable_count }.block(body, Owned(parameters))
}

/// The variables that hold a reference at some point of a procedure.
#[derive(Clone)]
struct Owned(FixedBitSet);

impl Owned {
    fn require(&self, variable: Variable) -> Verdict {
        ensure(self.0.contains(variable.index()), || format!("{variable} is used, but holds nothing"))
    }

    fn give_up(&mut self, variable: Variable) -> Verdict {
        self.require(variable)?;
        self.0.remove(variable.index());
        Ok(())
    }

    fn define(&mut self, variable: Variable) -> Verdict {
        ensure(!self.0.contains(variable.index()), || format!("{variable} is overwritten while it holds a value"))?;
        self.0.grow_and_insert(variable.index());
        Ok(())
    }

    fn pass(&mut self, operands: &[Operand]) -> Verdict {
        operands.iter().try_for_each(|operand| match *operand {
            Operand::Move(variable) => self.give_up(variable),
            Operand::Copy(variable) => self.require(variable),
            Operand::Constant(_) => Ok(()),
        })
    }

    fn variables(&self) -> Vec<Variable> {
        self.0.ones().map(|index| Variable(index as u32)).collect()
    }
}

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(complaint()) }
}

struct Verifier<'a> {
    program: &'a Program<'a>,
    id: ProcedureId,
    variable_count: usize,
}

impl Verifier<'_> {
    fn block(&self, block: &Block, mut owned: Owned) -> Verdict {
        ensure(block.procedure == self.id, || "a block belongs to another procedure".to_owned())?;
        ensure(block.variable_count <= self.variable_count, || "a block outgrows the frame".to_owned())?;
        block.dropped.iter().try_for_each(|&variable| owned.give_up(variable))?;
        for step in &block.steps {
            self.step(step, block, &mut owned)?;
        }
        if let Some(field) = block.hole {
            ensure(self.has_hole(block, field), || "a hole is not around a call of this procedure".to_owned())?;
        }
        let expected = match &block.ending {
            Ending::Branch(branch) => return self.branch(branch, &owned),
            Ending::Return(_) => 1,
            Ending::Jump { procedure, .. } => self.program.procedure(*procedure).parameter_count,
            Ending::Apply { labels, .. } => labels.len() + 1,
        };
        let operands = block.ending.operands();
        ensure(operands.len() == expected, || format!("an ending has {} operands, not {expected}", operands.len()))?;
        owned.pass(operands)?;
        owned.variables().first().map_or(Ok(()), |variable| Err(format!("{variable} is leaked")))
    }

    fn step(&self, step: &Step, block: &Block, owned: &mut Owned) -> Verdict {
        let count = step.operands.len();
        let fits = match &step.action {
            Action::Instantiate(_) | Action::Literal(_) => count == 0,
            Action::Predecessor | Action::Force | Action::Unpair | Action::Duplicate(_) => count == 1,
            Action::Operate(_) | Action::OperateWith(_) | Action::Superpose(_) => count == 2,
            Action::Switch => count == 3,
            Action::Advance(_) => count >= 2,
            Action::Builtin(builtin) => count == builtin.arity(),
            &Action::Construct(kind) => count > 0 && count == self.program.kinds[kind].arity(),
            &Action::Close(lambda) => count > 0 && count < self.program.lambda(lambda).arity(),
            &Action::Call(callee) | &Action::Suspend(callee) => count == self.program.procedure(callee).parameter_count,
            Action::Apply(labels) => count == labels.len() + 1,
        };
        ensure(fits, || format!("the step that gives {} has {count} operands", step.result))?;
        owned.pass(&step.operands)?;
        for index in 0..step.action.result_count() {
            let result = step.result.plus(index);
            ensure(result.index() < block.variable_count, || format!("{result} lies outside the frame"))?;
            if step.is_used[index] {
                owned.define(result)?;
            }
        }
        Ok(())
    }

    fn has_hole(&self, block: &Block, field: usize) -> bool {
        let [.., call, construct] = &block.steps[..] else { return false };
        call.action == Action::Call(self.id)
            && matches!(construct.action, Action::Construct(_))
            && construct.operands.get(field) == Some(&Operand::Move(call.result))
            && block.ending.operands() == [Operand::Move(construct.result)]
    }

    fn branch(&self, branch: &Branch, owned: &Owned) -> Verdict {
        owned.require(branch.subject)?;
        ensure(branch.live == owned.variables(), || format!("the branch on {} lists wrong variables", branch.subject))?;
        self.block(&branch.otherwise, owned.clone())?;
        let Test::Kind(cases) = &branch.test else {
            return branch.test.blocks().into_iter().try_for_each(|block| self.block(block, owned.clone()));
        };
        for case in cases {
            let fits = case.kinds.iter().all(|&kind| self.program.kinds[kind].arity() == case.is_field_used.len());
            ensure(fits, || format!("a case of {} has the wrong number of fields", branch.subject))?;
            let mut owned = owned.clone();
            if !case.is_subject_used {
                owned.give_up(branch.subject)?;
            }
            for field in (0..case.is_field_used.len()).filter(|&field| case.is_field_used[field]) {
                owned.define(case.first_field.plus(field))?;
            }
            self.block(&case.block, owned)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::Source;
    use crate::engine::directed::specialise::specialise;

    /// What the verifier says of `F`'s procedure after `damage`.
    fn verdict(damage: impl FnOnce(&mut Block)) -> Verdict {
        let source = Source::new("test", "F x unused = (x, (+ x 1))\nmain = F");
        let (book, _) = crate::compiler::compile(&source, &Default::default()).unwrap();
        let program = Program::new(&book, crate::engine::directed::Improving::WhenItPays);
        let id = program.procedure_of(book.ids().find(|&id| book[id].name == "F").unwrap().into());
        let mut body = specialise(&program, id);
        damage(&mut body);
        verify(&program, id, &body)
    }

    #[test]
    fn mistakes_of_ownership_are_found() {
        let x = Variable(0);
        assert_eq!(verdict(|_| {}), Ok(()));
        assert_eq!(verdict(|body| body.dropped.clear()), Err("v1 is leaked".to_owned()));
        assert_eq!(verdict(|body| body.steps[1].operands[0] = Operand::Copy(x)), Err("v0 is leaked".to_owned()));
        let early = verdict(|body| body.steps[0].operands[0] = Operand::Move(x));
        assert_eq!(early, Err("v0 is used, but holds nothing".to_owned()));
    }

    #[test]
    fn mistakes_of_form_are_found() {
        assert!(verdict(|body| _ = body.steps[0].operands.pop()).unwrap_err().contains("1 operands"));
        assert!(verdict(|body| body.hole = Some(1)).unwrap_err().contains("hole"));
        assert!(verdict(|body| body.variable_count = 2).unwrap_err().contains("outside"));
    }
}
