//! Procedures as text.
//!
//! ```text
//! Length.p1(v0):
//!   match v0:
//!     List.cons(_, v2):
//!       v3 = Length.p1(v2)
//!       v4 = 1 + v3
//!       return v4
//! ```
//!
//! An operand takes its variable's reference, unless it is marked `copy`.

use std::fmt::{self, Formatter};

use hashbrown::HashSet;

use super::Form;
use super::block::{Action, Block, Branch, Constant, Ending, Operand, ProcedureId, Step, Test};
use super::{KindId, LambdaId, Program, Variable};
use crate::net::Label;

impl Program<'_> {
    /// The entry's procedure, and all that it may call or make a function of, in order of mention.
    pub(crate) fn reachable_procedures(&self) -> Vec<ProcedureId> {
        let mut found = vec![self.procedure_of(self.book.entry.into())];
        let mut seen: HashSet<ProcedureId> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            let mentioned = self.body(id).tree().into_iter().flat_map(|block| self.mentioned_in(block));
            found.extend(mentioned.filter(|&callee| seen.insert(callee)));
            next += 1;
        }
        found
    }

    fn mentioned_in(&self, block: &Block) -> Vec<ProcedureId> {
        let mut mentioned = Vec::new();
        for step in &block.steps {
            match step.action {
                Action::Call(callee) | Action::Suspend(callee) => mentioned.push(callee),
                Action::Close(lambda) => mentioned.push(self.procedure_of(lambda)),
                Action::Instantiate(definition) => {
                    mentioned.extend(self.book[definition].net.references().map(|it| self.procedure_of(it.into())));
                }
                _ => {}
            }
        }
        if let Ending::Jump { procedure, .. } = block.ending {
            mentioned.push(procedure);
        }
        for operand in block.steps.iter().flat_map(|step| &step.operands).chain(block.ending.operands()) {
            if let Operand::Constant(Constant::Reference(lambda)) = *operand {
                mentioned.push(self.procedure_of(lambda));
            }
        }
        mentioned
    }

    pub(crate) fn procedure_name(&self, id: ProcedureId) -> String {
        let procedure = self.procedure(id);
        match procedure.lambda() {
            Some(lambda) => format!("{}.p{}", self.lambda_name(lambda), id.0),
            None => format!("{}$match.p{}", self.book.source_name(self.definition_at(procedure.origin)), id.0),
        }
    }

    fn lambda_name(&self, id: LambdaId) -> String {
        let name = &self.book[self.lambda(id).definition].name;
        if self.as_definition(id).is_some() { name.clone() } else { format!("{name}$lambda{}", id.0) }
    }

    pub(crate) fn show(&self, id: ProcedureId) -> impl fmt::Display {
        self.show_body(id, self.body(id))
    }

    pub(super) fn show_body(&self, id: ProcedureId, body: &Block) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let procedure = self.procedure(id);
            let parameters = (0..procedure.parameter_count as u32).map(|index| Variable(index).to_string());
            write!(out, "{}({}):", self.procedure_name(id), join(parameters))?;
            let functions = join(procedure.request.functions().map(|lambda| self.lambda_name(lambda)));
            if !functions.is_empty() {
                write!(out, "  // specialised for {functions}")?;
            }
            writeln!(out)?;
            Printer { program: self, out }.block(body, 1)
        })
    }
}

fn join(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn binder(variable: Variable, is_used: bool) -> String {
    if is_used { variable.to_string() } else { "_".to_owned() }
}

struct Printer<'a, 'out> {
    program: &'a Program<'a>,
    out: &'a mut Formatter<'out>,
}

impl Printer<'_, '_> {
    fn line(&mut self, depth: usize, text: &str) -> fmt::Result {
        writeln!(self.out, "{}{text}", "  ".repeat(depth))
    }

    fn block(&mut self, block: &Block, depth: usize) -> fmt::Result {
        if !block.dropped.is_empty() {
            self.line(depth, &format!("drop {}", join(block.dropped.iter().map(Variable::to_string))))?;
        }
        for (position, step) in block.steps.iter().enumerate() {
            let results = (0..step.action.result_count()).map(|it| binder(step.result.plus(it), step.is_used[it]));
            let remark =
                if block.hole_at(position).is_some() { "  // a loop: the next node is built first" } else { "" };
            self.line(depth, &format!("{} = {}{remark}", join(results), self.step(step)))?;
        }
        let text = match &block.ending {
            Ending::Return(operand) => format!("return {}", self.operand(*operand)),
            Ending::Jump { procedure, operands } => {
                format!("jump {}({})", self.program.procedure_name(*procedure), self.operands(operands))
            }
            Ending::Apply { labels, operands, .. } => format!("return {}", self.application(labels, operands)),
            Ending::Branch(branch) => return crate::stack::deeper(|| self.branch(branch, depth)),
        };
        self.line(depth, &text)
    }

    fn branch(&mut self, branch: &Branch, depth: usize) -> fmt::Result {
        self.line(depth, &format!("match {}:", branch.subject))?;
        let mut arms: Vec<(String, &Block)> = Vec::new();
        match &branch.test {
            Test::Number { zero, positive } => {
                arms.extend([("0".to_owned(), &**zero), ("positive".to_owned(), &**positive)]);
            }
            Test::Kind(cases) => {
                for case in cases {
                    let names: Vec<String> = case.kinds.iter().map(|&kind| self.kind(kind)).collect();
                    let fields = case.is_field_used.iter().enumerate();
                    let fields = join(fields.map(|(field, &is_used)| binder(case.first_field.plus(field), is_used)));
                    let fields = if fields.is_empty() { fields } else { format!("({fields})") };
                    let whole = if case.is_subject_used { format!("{} @ ", branch.subject) } else { String::new() };
                    arms.push((format!("{whole}{}{fields}", names.join(" | ")), &case.block));
                }
            }
        }
        arms.push(("otherwise".to_owned(), &branch.otherwise));
        for (pattern, block) in arms {
            self.line(depth + 1, &format!("{pattern}:"))?;
            self.block(block, depth + 2)?;
        }
        Ok(())
    }

    fn step(&self, step: &Step) -> String {
        let operand = |index: usize| self.operand(step.operands[index]);
        let head = match &step.action {
            Action::Operate(operator) => return format!("{} {} {}", operand(0), operator.symbol(), operand(1)),
            Action::OperateWith(bare) => return format!("{} $ {bare:#x} $ {}", operand(0), operand(1)),
            Action::Apply(labels) => return self.application(labels, &step.operands),
            Action::Construct(kind) => self.kind(*kind),
            Action::Close(lambda) => format!("closure {}", self.program.lambda_name(*lambda)),
            Action::Call(callee) => self.program.procedure_name(*callee),
            Action::Suspend(callee) => format!("suspend {}", self.program.procedure_name(*callee)),
            Action::Literal(number) => return number.to_string(),
            Action::Predecessor => "predecessor".to_owned(),
            Action::Advance(_) => "advance".to_owned(),
            Action::Force => "force".to_owned(),
            Action::Switch => "switch".to_owned(),
            Action::Unpair => "unpair".to_owned(),
            Action::Superpose(label) => format!("superpose {}", self.label(*label)),
            Action::Duplicate(label) => format!("duplicate {}", self.label(*label)),
            Action::Builtin(builtin) => format!("builtin {builtin:?}"),
            Action::Instantiate(definition) => format!("instantiate {}", self.program.book[*definition].name),
        };
        format!("{head}({})", self.operands(&step.operands))
    }

    fn application(&self, labels: &[Label], operands: &[Operand]) -> String {
        let argument = |(&label, &operand): (&Label, &Operand)| match label {
            Label::FUNCTION => self.operand(operand),
            _ => format!("{} {}", self.label(label), self.operand(operand)),
        };
        if labels.is_empty() {
            return format!("force({})", self.operand(operands[0]));
        }
        format!("apply {}({})", self.operand(operands[0]), join(labels.iter().zip(&operands[1..]).map(argument)))
    }

    fn label(&self, label: Label) -> String {
        let tag = self.program.book.tags.get(&label).filter(|tag| !tag.name.is_empty());
        tag.map_or_else(|| format!("#{}", label.0), |tag| format!("#{}", tag.name))
    }

    fn kind(&self, kind: KindId) -> String {
        let kind = &self.program.kinds[kind];
        match (kind.form, kind.constructor()) {
            (Form::Written(written), _) => format!("@{}", self.program.lambda_name(written.lambda)),
            (_, Some(constructor)) => self.program.book[constructor].name.clone(),
            (_, None) => "pair".to_owned(),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        join(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Move(variable) => variable.to_string(),
            Operand::Copy(variable) => format!("copy {variable}"),
            Operand::Constant(Constant::Number(number)) => number.to_string(),
            Operand::Constant(Constant::Eraser) => "*".to_owned(),
            Operand::Constant(Constant::Nullary(kind)) => self.kind(kind),
            Operand::Constant(Constant::Reference(lambda)) => format!("@{}", self.program.lambda_name(lambda)),
        }
    }
}
