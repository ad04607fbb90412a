//! Normalises a closure together with the functions that it holds, into one lambda.
//!
//! ```text
//! Not(b, t, f): b(f, t)      Twice(g, x): g(g(x))      closure Twice(@Not)  =>  λx λt λf x(t, f)
//! ```
//!
//! This is evaluation with unknown parameters, and applications and pairs are reduced. Whatever is stuck is kept,
//! in its order and under its own lambda, even if its result is unused. So the outcome does what the closure did.

mod attempts;
mod data;
mod recursion;

use std::hash::Hash;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::derived::{Draft, Purpose};
use super::lambda::{Atom, Code, Labels, LambdaId, Meaning, Operation, Statement, Variable};
use super::{Improving, KindId, Location, Program};
use crate::net::{Label, Number};
use crate::stack::deeper;

/// An attempt may take this many steps, and so many more for each unit of the lambdas that it meets.
const FUEL: usize = 4096;
const FUEL_PER_UNIT: usize = 64;
/// A new lambda starts on the general engine, so it must save this many times its own size.
const GAIN: usize = 16;
/// Until a run has made this many lambdas, any closed one that has not grown is worth having: it may come up again.
const FREE_LAMBDAS: usize = 1024;

/// A value of the running program, as far as fusion can see into it.
pub(crate) trait Held: Copy + Eq + Hash {
    /// The lambda and the arguments of a closure or a reference.
    fn as_function(self) -> Option<(LambdaId, Vec<Self>)>;

    fn as_number(self) -> Option<Number>;

    fn as_data(self) -> Option<(KindId, Vec<Self>)>;
}

pub(crate) enum Fusion<Value> {
    /// An equal function: a lambda, and the arguments for it to hold.
    Fused(LambdaId, Vec<Value>),
    /// It may go further once its parts have fused.
    Unfinished,
    Useless,
}

impl Program<'_> {
    pub(crate) fn fuse<Value: Held>(&self, lambda: LambdaId, held: Vec<Value>) -> Fusion<Value> {
        let mut normaliser = Normaliser::new(self, Vec::new());
        let held: Vec<_> = held.into_iter().map(Term::Held).collect();
        let Some(captures) = normaliser.normalise(lambda, &held) else { return Fusion::Unfinished };
        let size = normaliser.size();
        let is_free = captures.is_empty() && size <= normaliser.size_met && self.derived_count() < FREE_LAMBDAS;
        if normaliser.saved_steps < GAIN * size && !is_free && self.improving != Improving::Always {
            return Fusion::Useless;
        }
        let values: HashMap<Variable, Value> = normaliser.opaque.iter().map(|(&value, &name)| (name, value)).collect();
        Fusion::Fused(self.derive_all(normaliser.forms), captures.iter().map(|name| values[name]).collect())
    }

    /// Gives the last.
    fn derive_all(&self, forms: Vec<Draft>) -> LambdaId {
        let mut ids: Vec<LambdaId> = Vec::new();
        for mut form in forms {
            form.code.rename_lambdas(|lambda| ids.get(form_index(lambda)).copied().unwrap_or(lambda));
            ids.push(self.derive(form));
        }
        ids[ids.len() - 1]
    }
}

/// Until they are known to be worth having, new lambdas are numbered down from the top.
fn provisional_id(index: usize) -> LambdaId {
    LambdaId(u32::MAX - index as u32)
}

fn form_index(lambda: LambdaId) -> usize {
    (u32::MAX - lambda.0) as usize
}

#[derive(Clone)]
enum Term<Value> {
    Atom(Atom),
    Held(Value),
    /// A lambda that is seen into, with some of its arguments.
    Closure(LambdaId, Rc<[Term<Value>]>),
    /// The same, where normalising it might never end.
    Recursive(LambdaId, Rc<[Term<Value>]>),
    Pair(Rc<[Term<Value>]>),
    /// The result of a lambda whose purpose is [`Purpose::Data`].
    Data(LambdaId),
}

/// Its methods give nothing once the fuel is spent, or where code computes with what is not known.
struct Normaliser<'a, Value> {
    program: &'a Program<'a>,
    /// What is stuck, under the innermost lambda.
    statements: Vec<Statement>,
    variable_count: u32,
    /// The names of the held values that are not seen into.
    opaque: HashMap<Value, Variable>,
    /// The new lambdas, inner ones first.
    forms: Vec<Draft>,
    met: HashSet<LambdaId>,
    size_met: usize,
    steps: usize,
    /// Steps in functions that compute have fuel of their own, so that giving those up leaves enough for the rest.
    attempted_steps: usize,
    is_attempting: bool,
    /// Those that were not undone, and that the new lambda will not have to take.
    saved_steps: usize,
    /// The compositions whose normal forms are being made.
    enclosing: Vec<LambdaId>,
}

/// The names of held values lie above all others.
const FIRST_OPAQUE: u32 = 1 << 31;

impl<'a, Value: Held> Normaliser<'a, Value> {
    fn new(program: &'a Program<'a>, enclosing: Vec<LambdaId>) -> Self {
        Normaliser {
            program,
            statements: Vec::new(),
            variable_count: 0,
            opaque: HashMap::new(),
            forms: Vec::new(),
            met: HashSet::new(),
            size_met: 0,
            steps: 0,
            attempted_steps: 0,
            is_attempting: false,
            saved_steps: 0,
            enclosing,
        }
    }

    /// Of what has been normalised.
    fn size(&self) -> usize {
        let normal = self.forms.iter().filter(|form| form.purpose == Purpose::Plain);
        normal.map(|form| form.parameters.len() + form.code.size()).sum()
    }

    fn fresh(&mut self, count: usize) -> Variable {
        self.variable_count += count as u32;
        Variable(self.variable_count - count as u32)
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        let spent = if self.is_attempting { &mut self.attempted_steps } else { &mut self.steps };
        *spent += steps;
        self.saved_steps += steps;
        (*spent <= FUEL + FUEL_PER_UNIT * self.size_met).then_some(())
    }

    /// Adds a closure's normal form to `forms`, and gives what that captures.
    fn normalise(&mut self, id: LambdaId, held: &[Term<Value>]) -> Option<Vec<Variable>> {
        let lambda = self.program.lambda(id);
        let missing = &lambda.parameters[held.len()..];
        let outer = std::mem::take(&mut self.statements);
        let first = self.fresh(missing.len());
        let parameters: Vec<Variable> = (0..missing.len()).map(|index| first.plus(index)).collect();
        let unknown = parameters.iter().map(|&parameter| Term::Atom(Atom::Variable(parameter)));
        let result = self.run(id, held.iter().cloned().chain(unknown).collect())?;
        let result = self.atom(&result, self.program.location_of(id))?;
        let statements = std::mem::replace(&mut self.statements, outer);
        let (code, captures) = Code::new(&parameters, statements, result, |it| it < first || it.0 >= FIRST_OPAQUE);
        let parameters = captures.iter().map(|_| Label::FUNCTION).chain(missing.iter().copied()).collect();
        self.forms.push(Draft { definition: lambda.definition, parameters, code, purpose: Purpose::Plain });
        Some(captures)
    }

    fn run(&mut self, id: LambdaId, mut values: Vec<Term<Value>>) -> Option<Term<Value>> {
        let id = self.program.normal_form(id, &self.enclosing);
        let Meaning::Code(code) = &self.program.lambda(id).meaning else { unreachable!("only code fuses") };
        let size = values.len() + code.size();
        if self.met.insert(id) {
            self.size_met += size;
        }
        self.spend(size)?;
        let term = |atom: Atom, values: &[Term<Value>]| match atom {
            Atom::Variable(variable) => values[variable.index()].clone(),
            constant => Term::Atom(constant),
        };
        for statement @ Statement { operation, operands, location, .. } in &code.statements {
            let operands: Vec<_> = operands.iter().map(|&atom| term(atom, &values)).collect();
            match (operation, operands.first()) {
                _ if statement.computes(&self.program.kinds) => {
                    values.push(deeper(|| self.compute(operation, &operands, *location))?);
                }
                (Operation::Apply(labels), Some(function)) => {
                    values.push(deeper(|| self.apply(function.clone(), labels, &operands[1..], *location))?);
                }
                (&Operation::Close(lambda), _) if self.sees_into(lambda, operands.len()) => {
                    values.push(self.closure(lambda, operands));
                }
                (&Operation::Suspend(lambda), _) => values.push(deeper(|| self.suspend(lambda, operands, *location))?),
                (Operation::Pair, _) => values.push(Term::Pair(operands.into())),
                (Operation::Unpair, Some(Term::Pair(fields))) => values.extend(fields.iter().cloned()),
                (&Operation::Duplicate(label), Some(copied)) if self.program.only_copies(label) => {
                    values.extend([copied.clone(), copied.clone()]);
                }
                _ => {
                    let first = self.stuck(operation.clone(), &operands, *location)?;
                    values.extend((0..operation.result_count()).map(|it| Term::Atom(Atom::Variable(first.plus(it)))));
                }
            }
        }
        Some(term(code.result, &values))
    }

    fn apply(
        &mut self,
        mut function: Term<Value>,
        mut labels: &[Label],
        mut arguments: &[Term<Value>],
        location: Location,
    ) -> Option<Term<Value>> {
        while !labels.is_empty() {
            let Some((lambda, mut held)) = self.as_closure(&function) else { break };
            let missing = &self.program.lambda(lambda).parameters[held.len()..];
            let taken = missing.len().min(labels.len());
            if missing[..taken] != labels[..taken] {
                break;
            }
            held.extend_from_slice(&arguments[..taken]);
            let result = if taken == missing.len() {
                self.enter(lambda, |this| this.run(lambda, held))?
            } else {
                self.sees_into(lambda, held.len()).then(|| self.closure(lambda, held))
            };
            let Some(result) = result else { break };
            function = result;
            labels = &labels[taken..];
            arguments = &arguments[taken..];
        }
        if labels.is_empty() {
            return Some(function);
        }
        if let Some(outcome) = self.outcome_of_test(&function, arguments) {
            return Some(outcome);
        }
        let operands = [&[function], arguments].concat();
        let result = self.stuck(Operation::Apply(Labels::from_slice(labels)), &operands, location)?;
        Some(Term::Atom(Atom::Variable(result)))
    }

    /// Of a function that is seen into.
    fn as_closure(&self, term: &Term<Value>) -> Option<(LambdaId, Vec<Term<Value>>)> {
        let (lambda, held) = match term {
            Term::Closure(lambda, held) | Term::Recursive(lambda, held) => (*lambda, held.to_vec()),
            Term::Atom(Atom::Reference(lambda)) if form_index(*lambda) >= self.forms.len() => (*lambda, Vec::new()),
            Term::Held(value) => {
                let (lambda, held) = value.as_function()?;
                (lambda, held.into_iter().map(Term::Held).collect())
            }
            Term::Atom(_) | Term::Pair(_) | Term::Data(_) => return None,
        };
        self.sees_into(lambda, held.len()).then_some((lambda, held))
    }

    fn stuck(&mut self, operation: Operation, operands: &[Term<Value>], location: Location) -> Option<Variable> {
        self.spend(operands.len())?;
        let operands = operands.iter().map(|operand| self.atom(operand, location)).collect::<Option<_>>()?;
        let result = self.fresh(operation.result_count());
        self.statements.push(Statement { operation, operands, result, location });
        Some(result)
    }

    /// Makes a term exist.
    fn atom(&mut self, term: &Term<Value>, location: Location) -> Option<Atom> {
        Some(match term {
            Term::Atom(atom) => *atom,
            Term::Held(value) => match value.as_function() {
                Some((lambda, held)) if held.is_empty() => Atom::Reference(lambda),
                _ => {
                    let fresh = Variable(FIRST_OPAQUE + self.opaque.len() as u32);
                    Atom::Variable(*self.opaque.entry(*value).or_insert(fresh))
                }
            },
            Term::Pair(fields) => Atom::Variable(deeper(|| self.stuck(Operation::Pair, fields, location))?),
            &Term::Data(lambda) => Atom::Variable(self.stuck(Operation::Suspend(lambda), &[], location)?),
            Term::Recursive(lambda, held) => self.composition(*lambda, held, location)?,
            Term::Closure(lambda, held) => {
                let Some(captures) = self.enter(*lambda, |this| deeper(|| this.normalise(*lambda, held)))? else {
                    let held = held.iter().map(|it| deeper(|| self.atom(it, location))).collect::<Option<_>>()?;
                    return self.close(*lambda, held, location);
                };
                let form = provisional_id(self.forms.len() - 1);
                if captures.is_empty() {
                    return Some(Atom::Reference(form));
                }
                let captures: Vec<_> = captures.into_iter().map(|it| Term::Atom(Atom::Variable(it))).collect();
                Atom::Variable(self.stuck(Operation::Close(form), &captures, location)?)
            }
        })
    }
}
