//! Splits a lambda into the work that needs only its first arguments, and the rest.
//!
//! ```text
//! Table(n, f):  r = Range(n);  Map(f, r)        stage(n):  r = Range(n);  closure rest(r)
//!                                               rest(r, f):  Map(f, r)
//! ```
//!
//! A call or a match with only some operands at hand becomes a closure of those, which is staged in its turn. So a
//! stage does only what the application that it is made for was certain to do.

use smallvec::{SmallVec, smallvec};

use super::derived::{Draft, Purpose};
use super::lambda::{Atom, Code, Labels, LambdaId, Meaning, Operation, Statement, Variable};
use super::{Location, Program, Work};
use crate::net::{DefinitionId, Label};

impl Program<'_> {
    /// The lambda that takes what a closure holds, and gives an equal function with the shared work done.
    pub(crate) fn stage(&self, id: LambdaId, held: usize) -> LambdaId {
        *self.partial(id, held).stage.get_or_init(|| {
            let lambda = self.lambda(id);
            let Meaning::Code(code) = &lambda.meaning else { unreachable!("only code has work under it") };
            let mut known = vec![false; code.shared.len()];
            known[..held].fill(true);
            let mut split = Split { program: self, known, early: Vec::new(), late: Vec::new() };
            code.statements.iter().for_each(|statement| split.place(statement));
            split.finish(id, held, code.result)
        })
    }

    /// For a function that has work to share even though it holds nothing: the same with an unused first parameter,
    /// which makes it a closure.
    pub(super) fn holder(&self, id: LambdaId) -> Option<LambdaId> {
        let lambda = self.lambda(id);
        let Meaning::Code(code) = &lambda.meaning else { return None };
        if !self.shares_closed_work(id) || self.work(id, 0) != Work::Computation {
            return None;
        }
        let unused = Variable(code.shared.len() as u32);
        let variables: Vec<Variable> = [unused].into_iter().chain((0..lambda.arity() as u32).map(Variable)).collect();
        let (code, _) = Code::new(&variables, code.statements.clone(), code.result, |_| false);
        let parameters = [Label::FUNCTION].iter().chain(&lambda.parameters).copied().collect();
        Some(self.derive_plain(lambda.definition, parameters, code))
    }

    /// The lambda that applies its first parameter to the others, which have these labels.
    pub(crate) fn forwarder(&self, of: LambdaId, labels: &[Label]) -> LambdaId {
        let location = self.location_of(of);
        let parameters: Labels = [Label::FUNCTION].iter().chain(labels).copied().collect();
        let code = only_statement(Operation::Apply(labels.into()), None, parameters.len(), location);
        self.derive(Draft { definition: location.definition, parameters, code, purpose: Purpose::Forwarder })
    }

    pub(crate) fn is_forwarder(&self, id: LambdaId) -> bool {
        self.purpose(id) == Purpose::Forwarder
    }

    /// A lambda that does what applying `callee` does, and takes the arguments that are at hand first.
    fn reordered(&self, callee: LambdaId, labels: &[Label], known: &[bool], location: Location) -> LambdaId {
        let lambda = self.lambda(callee);
        let arity = lambda.arity();
        let mut parameters: Vec<Variable> = (0..labels.len() as u32).map(Variable).collect();
        let (definition, statements, result) = match &lambda.meaning {
            Meaning::Code(code) if labels.starts_with(&lambda.parameters) => {
                let first_extra = Variable(code.shared.len() as u32);
                parameters[arity..].iter_mut().enumerate().for_each(|(index, it)| *it = first_extra.plus(index));
                let (statements, result) = applied_further(code, &labels[arity..], first_extra, location);
                (lambda.definition, statements, result)
            }
            _ => {
                let function = Some(Atom::Reference(callee));
                let code = only_statement(Operation::Apply(labels.into()), function, labels.len(), location);
                (location.definition, code.statements, code.result)
            }
        };
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.sort_by_key(|&index| !known[index]);
        let ordered: Vec<Variable> = order.iter().map(|&index| parameters[index]).collect();
        let (code, _) = Code::new(&ordered, statements, result, |_| false);
        let parameters = order.iter().map(|&index| labels[index]).collect();
        self.derive_plain(definition, parameters, code)
    }

    fn derive_plain(&self, definition: DefinitionId, parameters: Labels, code: Code) -> LambdaId {
        self.derive(Draft { definition, parameters, code, purpose: Purpose::Plain })
    }
}

/// Code that does one thing with `first` and all its parameters.
fn only_statement(operation: Operation, first: Option<Atom>, count: usize, location: Location) -> Code {
    let parameters: Vec<Variable> = (0..count as u32).map(Variable).collect();
    let operands = first.into_iter().chain(parameters.iter().copied().map(Atom::Variable)).collect();
    let result = Variable(count as u32);
    Code::new(&parameters, vec![Statement { operation, operands, result, location }], Atom::Variable(result), |_| false)
        .0
}

/// Code whose result is applied to the variables from `first` on.
fn applied_further(code: &Code, labels: &[Label], first: Variable, location: Location) -> (Vec<Statement>, Atom) {
    let mut statements = code.statements.clone();
    let arguments = (0..labels.len()).map(|index| Atom::Variable(first.plus(index)));
    let is_tail = !statements.is_empty() && code.is_tail_application(statements.len() - 1);
    match statements.last_mut() {
        _ if labels.is_empty() => {}
        Some(Statement { operation: Operation::Apply(own) | Operation::Switch(own), operands, .. }) if is_tail => {
            own.extend_from_slice(labels);
            operands.extend(arguments);
        }
        _ => {
            let result = first.plus(labels.len());
            let operands = [code.result].into_iter().chain(arguments).collect();
            statements.push(Statement { operation: Operation::Apply(labels.into()), operands, result, location });
            return (statements, Atom::Variable(result));
        }
    }
    (statements, code.result)
}

struct Split<'a> {
    program: &'a Program<'a>,
    /// For each variable, whether the stage has it.
    known: Vec<bool>,
    early: Vec<Statement>,
    late: Vec<Statement>,
}

/// The arguments of an application.
struct Arguments<'a> {
    labels: &'a [Label],
    atoms: &'a [Atom],
    known: &'a [bool],
}

impl Arguments<'_> {
    fn those(&self, are_known: bool) -> (Labels, SmallVec<[Atom; 3]>) {
        let chosen = (0..self.atoms.len()).filter(|&index| self.known[index] == are_known);
        chosen.map(|index| (self.labels[index], self.atoms[index])).unzip()
    }
}

impl Split<'_> {
    fn place(&mut self, statement: &Statement) {
        let known: Vec<bool> = statement.operands.iter().map(|atom| atom.is_among(&self.known)).collect();
        if !known.contains(&false) && self.program.is_repeatable(statement) {
            self.known[statement.result.index()..][..statement.operation.result_count()].fill(true);
            self.early.push(statement.clone());
        } else if !known.contains(&false)
            || !(self.split_application(statement, &known) || self.split_suspension(statement, &known))
        {
            self.late.push(statement.clone());
        }
    }

    /// Says whether it could. The closure's own stage waits until one of the suspensions is needed.
    fn split_suspension(&mut self, statement: &Statement, known: &[bool]) -> bool {
        let Statement { operation: Operation::Suspend(suspended), ref operands, location, .. } = *statement else {
            return false;
        };
        let arguments = Arguments { labels: &self.program.lambda(suspended).parameters, atoms: operands, known };
        let (staged, held) = match arguments.those(true).1 {
            held if held.is_empty() => (self.program.holder(suspended), smallvec![Atom::Eraser]),
            held => {
                let computes = self.program.survey(suspended, known.to_vec()).work() == Work::Computation;
                (computes.then(|| self.program.reordered(suspended, arguments.labels, known, location)), held)
            }
        };
        let Some(staged) = staged else { return false };
        let function = self.record_early(Operation::Close(staged), held, location);
        let (labels, mut operands) = arguments.those(false);
        operands.insert(0, function);
        let code = only_statement(Operation::Apply(labels), None, operands.len(), location);
        let parameters = Labels::from_elem(Label::FUNCTION, operands.len());
        let operation = Operation::Suspend(self.program.derive_plain(location.definition, parameters, code));
        self.late.push(Statement { operation, operands, ..*statement });
        true
    }

    /// Says whether it could.
    fn split_application(&mut self, statement: &Statement, known: &[bool]) -> bool {
        let (Operation::Apply(labels) | Operation::Switch(labels)) = &statement.operation else { return false };
        let Statement { operands, location, .. } = statement;
        let arms = statement.arms(&self.program.kinds);
        let first = arms.as_ref().map_or(0, Vec::len) + 1;
        if known[..first].contains(&false) {
            return false;
        }
        let (own_labels, labels) = labels.split_at(labels.len() - (operands.len() - first));
        let arguments = Arguments { labels, atoms: &operands[first..], known: &known[first..] };
        let (early_labels, early_atoms) = arguments.those(true);
        let (operation, mut early) = match (arms, operands[0]) {
            (Some(arms), subject) => {
                let arms = arms.into_iter().map(|(arm, fields)| self.closing_arm(arm, &fields, &arguments, *location));
                let Some(early) = [Some(subject)].into_iter().chain(arms).collect() else { return false };
                let labels = own_labels.iter().copied().chain(early_labels).collect();
                let is_switch = matches!(statement.operation, Operation::Switch(_));
                (if is_switch { Operation::Switch(labels) } else { Operation::Apply(labels) }, early)
            }
            (None, Atom::Reference(callee))
                if early_atoms.is_empty()
                    && let Some(holder) = self.program.holder(callee) =>
            {
                (Operation::Close(holder), smallvec![Atom::Eraser])
            }
            (None, Atom::Reference(callee)) if self.is_worth_staging(callee, &arguments) => {
                // A partial application stays one: it lacks the same parameters as before.
                let lacking = self.program.lambda(callee).parameters.get(labels.len()..).unwrap_or_default();
                let known = [arguments.known, &vec![false; lacking.len()]].concat();
                let reordered = self.program.reordered(callee, &[labels, lacking].concat(), &known, *location);
                (Operation::Close(reordered), smallvec![])
            }
            _ => return false,
        };
        early.extend(early_atoms);
        let function = self.record_early(operation, early, *location);
        let (labels, mut operands) = arguments.those(false);
        operands.insert(0, function);
        self.late.push(Statement { operation: Operation::Apply(labels), operands, ..*statement });
        true
    }

    fn is_worth_staging(&self, callee: LambdaId, arguments: &Arguments) -> bool {
        arguments.known.contains(&true)
            && arguments.labels.iter().zip(&self.program.lambda(callee).parameters).all(|(given, own)| given == own)
            && self.program.survey(callee, arguments.known.to_vec()).work() != Work::None
    }

    /// An arm that takes its fields and the arguments at hand, and gives a closure that waits for the others.
    fn closing_arm(&self, arm: Atom, fields: &[Label], arguments: &Arguments, location: Location) -> Option<Atom> {
        let Atom::Reference(arm) = arm else { return None };
        let parameters: Labels = fields.iter().copied().chain(arguments.those(true).0).collect();
        if parameters.is_empty() {
            return Some(Atom::Reference(arm));
        }
        let labels = [fields, arguments.labels].concat();
        let known = [&vec![true; fields.len()], arguments.known].concat();
        let closure = Operation::Close(self.program.reordered(arm, &labels, &known, location));
        let code = only_statement(closure, None, parameters.len(), location);
        Some(Atom::Reference(self.program.derive_plain(location.definition, parameters, code)))
    }

    fn record_early(&mut self, operation: Operation, operands: SmallVec<[Atom; 3]>, location: Location) -> Atom {
        let result = Variable(self.known.len() as u32);
        self.known.push(true);
        self.early.push(Statement { operation, operands, result, location });
        Atom::Variable(result)
    }

    fn finish(mut self, id: LambdaId, held: usize, result: Atom) -> LambdaId {
        let lambda = self.program.lambda(id);
        let definition = lambda.definition;
        let variables: Vec<Variable> = (0..lambda.arity() as u32).map(Variable).collect();
        let late = std::mem::take(&mut self.late);
        let (code, kept) = Code::new(&variables[held..], late, result, |variable| self.known[variable.index()]);
        let parameters =
            kept.iter().map(|_| Label::FUNCTION).chain(lambda.parameters[held..].iter().copied()).collect();
        let rest =
            self.program.derive(Draft { definition, parameters, code, purpose: Purpose::Residue { held: kept.len() } });
        let result = if kept.is_empty() {
            Atom::Reference(rest)
        } else {
            let operands = kept.into_iter().map(Atom::Variable).collect();
            self.record_early(Operation::Close(rest), operands, self.program.location_of(id))
        };
        let (code, _) = Code::new(&variables[..held], self.early, result, |_| false);
        self.program.derive_plain(definition, Labels::from_elem(Label::FUNCTION, held), code)
    }
}
