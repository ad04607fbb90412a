//! Procedures as text, for reading what the specialiser made.

use std::fmt::{self, Display, Formatter};

use super::procedure::{Block, Constant, Ending, Operand, Test};

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Operand::Move(variable) => write!(out, "v{}", variable.0),
            Operand::Copy(variable) => write!(out, "copy v{}", variable.0),
            Operand::Constant(Constant::Number(number)) => write!(out, "{number}"),
            Operand::Constant(Constant::Eraser) => write!(out, "*"),
            Operand::Constant(Constant::Reference(lambda)) => write!(out, "@{}", lambda.0),
            Operand::Constant(Constant::Nullary(kind)) => write!(out, "kind {}", kind.0),
        }
    }
}

impl Display for Block {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_block(self, "", out)
    }
}

fn list(operands: &[Operand]) -> String {
    operands.iter().map(Operand::to_string).collect::<Vec<_>>().join(", ")
}

fn write_block(block: &Block, indent: &str, out: &mut Formatter) -> fmt::Result {
    for step in &block.steps {
        writeln!(out, "{indent}v{} = {:?} {}", step.result.0, step.action, list(&step.operands))?;
    }
    let branch = match &block.ending {
        Ending::Return(operand) => return writeln!(out, "{indent}return {operand}"),
        Ending::Jump { procedure, operands } => {
            return writeln!(out, "{indent}jump {} {}", procedure.0, list(operands));
        }
        Ending::Apply { operands, .. } => return writeln!(out, "{indent}apply {}", list(operands)),
        Ending::Branch(branch) => branch,
    };
    let conditions = match &branch.test {
        Test::Number { .. } => vec!["0".to_owned(), "positive".to_owned()],
        Test::Kind(cases) => {
            cases.iter().map(|case| format!("kind {} from v{}", case.kinds[0].0, case.first_field.0)).collect()
        }
    };
    for (condition, block) in conditions.iter().zip(branch.test.blocks()) {
        writeln!(out, "{indent}if v{} is {condition}", branch.subject.0)?;
        write_block(block, &format!("{indent}  "), out)?;
    }
    Ok(())
}
