//! Finds the arguments that a call is certain to need.
//!
//! Each answer starts as "all of them", and shrinks until it follows from the answers for the callees. A run that
//! ends in one of the compiler's own errors, such as a number that no rule expects, counts as needing everything.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::engine::directed::call_graph::Traits;
use crate::engine::directed::kinds::Kinds;
use crate::engine::directed::lambda::{Atom, Code, Lambda, LambdaId, Meaning, Operation, Statement, Variable};
use crate::net::{Book, Builtin, Label};

/// How many arguments beyond its parameters a lambda is followed with.
const MOST_EXTRA: usize = 8;

/// A lambda, and how many arguments it is given.
type Call = (LambdaId, usize);

/// A bit for each of the first arguments.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::engine::directed) struct Needed(u64);

impl Needed {
    const ALL: Needed = Needed(u64::MAX);

    fn of(indices: impl Iterator<Item = usize>) -> Needed {
        Needed(indices.filter(|&index| index < u64::BITS as usize).fold(0, |bits, index| bits | 1 << index))
    }

    pub(in crate::engine::directed) fn has(self, index: usize) -> bool {
        index < u64::BITS as usize && self.0 >> index & 1 == 1
    }
}

#[derive(Default)]
pub(in crate::engine::directed) struct Strictness(HashMap<Call, Needed>);

impl Strictness {
    /// What fewer arguments need is needed with more too.
    pub(in crate::engine::directed) fn of(&self, lambda: LambdaId, count: usize) -> Needed {
        (0..=count)
            .rev()
            .take(MOST_EXTRA + 1)
            .find_map(|count| self.0.get(&(lambda, count)))
            .copied()
            .unwrap_or_default()
    }
}

pub(super) struct Analysis<'a> {
    book: &'a Book,
    kinds: &'a Kinds,
    pub(super) lambdas: &'a [Lambda],
    traits: &'a [Traits],
    only_copies: &'a dyn Fn(Label) -> bool,
    answers: HashMap<Call, Needed>,
    /// The calls whose answers have used each answer.
    users: HashMap<Call, BTreeSet<Call>>,
    /// By their recursive groups, so that callees come first.
    pending: BTreeSet<(u32, Call)>,
    current: Option<Call>,
}

/// The statement that gives each variable.
pub(super) struct Producers<'a>(Vec<Option<&'a Statement>>);

impl<'a> Producers<'a> {
    pub(super) fn of(code: &'a Code) -> Producers<'a> {
        let mut producers = vec![None; code.shared.len()];
        code.statements.iter().for_each(|statement| producers[statement.result.index()] = Some(statement));
        Producers(producers)
    }

    /// The lambda that an atom is known to be, and the arguments that it has been given.
    fn function(&self, atom: Atom) -> Option<(LambdaId, &'a [Atom])> {
        let statement = match atom {
            Atom::Reference(lambda) => return Some((lambda, &[])),
            _ => (*self.0.get(atom.variable()?.index())?)?,
        };
        match (&statement.operation, &statement.operands[..]) {
            (&Operation::Close(lambda), held) => Some((lambda, held)),
            (Operation::Apply(_), [Atom::Reference(lambda), held @ ..]) => Some((*lambda, held)),
            _ => None,
        }
    }
}

impl<'a> Analysis<'a> {
    pub(super) fn new(
        book: &'a Book,
        kinds: &'a Kinds,
        lambdas: &'a [Lambda],
        traits: &'a [Traits],
        only_copies: &'a dyn Fn(Label) -> bool,
    ) -> Analysis<'a> {
        let (answers, users, pending) = Default::default();
        Analysis { book, kinds, lambdas, traits, only_copies, answers, users, pending, current: None }
    }

    pub(super) fn solve(&mut self) {
        for (index, lambda) in self.lambdas.iter().enumerate() {
            self.ask(LambdaId(index as u32), lambda.arity());
        }
        while let Some((_, call)) = self.pending.pop_first() {
            self.current = Some(call);
            let answer = Needed(self.work_out(call).0 & self.answers[&call].0);
            if self.answers.insert(call, answer) != Some(answer) {
                let users = self.users.get(&call).into_iter().flatten();
                self.pending.extend(users.map(|&user| (self.traits[user.0.index()].group, user)));
            }
        }
        self.current = None;
    }

    pub(super) fn finish(self) -> Strictness {
        Strictness(self.answers)
    }

    fn ask(&mut self, id: LambdaId, count: usize) -> Needed {
        let arity = self.lambdas[id.index()].arity();
        if count < arity {
            return Needed::default();
        }
        let call = (id, count.min(arity + MOST_EXTRA));
        if let Some(user) = self.current {
            self.users.entry(call).or_default().insert(user);
        }
        *self.answers.entry(call).or_insert_with(|| {
            self.pending.insert((self.traits[id.index()].group, call));
            Needed::ALL
        })
    }

    fn work_out(&mut self, (id, count): Call) -> Needed {
        let lambda = &self.lambdas[id.index()];
        match &lambda.meaning {
            Meaning::Code(code) => self.of_code(code, lambda.arity(), count),
            Meaning::Builtin(builtin) => Needed::of(0..builtin.needed_operands()),
            Meaning::Constructor(_) | Meaning::Template { .. } => Needed::default(),
        }
    }

    /// Arguments beyond the parameters stand as variables beyond the code's own.
    fn of_code(&mut self, code: &Code, arity: usize, count: usize) -> Needed {
        let producers = Producers::of(code);
        let first_extra = Variable(code.shared.len() as u32);
        let extra: Vec<Atom> = (0..count - arity).map(|index| Atom::Variable(first_extra.plus(index))).collect();
        let mut is_needed = vec![false; first_extra.index() + extra.len()];
        for variable in self.of_call(&producers, code.result, &extra) {
            is_needed[variable.index()] = true;
        }
        for (index, statement) in code.statements.iter().enumerate().rev() {
            // The answers for all statements are asked for, since a suspended one needs things in its turn.
            let mut needs = self.of_statement(&producers, statement, &[]);
            if code.is_tail_application(index) && !extra.is_empty() {
                needs.extend(self.of_statement(&producers, statement, &extra));
            }
            if is_needed[statement.result.index()..][..statement.operation.result_count()].contains(&true) {
                if self.is_error(statement) {
                    return Needed::of(0..count);
                }
                needs.into_iter().for_each(|variable| is_needed[variable.index()] = true);
            }
        }
        let variable_of = |index: usize| if index < arity { index } else { first_extra.index() + index - arity };
        Needed::of((0..count).filter(|&index| is_needed[variable_of(index)]))
    }

    /// `Error.raise` is the same built-in under another name.
    fn is_error(&self, statement: &Statement) -> bool {
        let (Operation::Apply(_), Some(&Atom::Reference(id))) = (&statement.operation, statement.operands.first())
        else {
            return false;
        };
        let callee = &self.lambdas[id.index()];
        matches!(callee.meaning, Meaning::Builtin(Builtin::Fail))
            && self.book[callee.definition].name.starts_with(Builtin::Fail.name())
    }

    /// The variables that are needed if a statement's result is, once that has been applied to `extra`.
    pub(super) fn of_statement(
        &mut self,
        producers: &Producers,
        statement: &Statement,
        extra: &[Atom],
    ) -> Vec<Variable> {
        let operands = &statement.operands;
        if let Some(arms) = statement.arms(self.kinds) {
            let passed = &operands[arms.len() + 1..];
            let mut needs = operands[0].variable().into_iter().collect::<Vec<_>>();
            let in_arms = arms.into_iter().map(|(arm, fields)| {
                let arguments = [&vec![Atom::Eraser; fields.len()], passed, extra].concat();
                BTreeSet::from_iter(self.of_call(producers, arm, &arguments))
            });
            needs.extend(in_arms.reduce(|common, needs| &common & &needs).into_iter().flatten());
            return needs;
        }
        match statement.operation {
            Operation::Apply(_) => self.of_call(producers, operands[0], &[&operands[1..], extra].concat()),
            Operation::Close(_) | Operation::Suspend(_) | Operation::Pair | Operation::Superpose(_) => Vec::new(),
            _ => operands.iter().filter_map(|operand| operand.variable()).collect(),
        }
    }

    fn of_call(&mut self, producers: &Producers, function: Atom, arguments: &[Atom]) -> Vec<Variable> {
        let mut needs: Vec<Variable> = function.variable().into_iter().collect();
        if let Some((lambda, held)) = producers.function(function) {
            let count = held.len() + arguments.len();
            let needed = self.ask(lambda, count);
            let known = held.iter().chain(arguments).take(self.lambdas[lambda.index()].arity() + MOST_EXTRA);
            needs.extend(known.enumerate().filter(|&(index, _)| needed.has(index)).filter_map(|(_, it)| it.variable()));
        }
        needs
    }

    /// The array that a statement only reads.
    pub(super) fn read_array(&self, statement: &Statement) -> Option<Variable> {
        let (Operation::Apply(_), [Atom::Reference(id), arguments @ ..]) =
            (&statement.operation, &statement.operands[..])
        else {
            return None;
        };
        match (&self.lambdas[id.index()].meaning, arguments) {
            (Meaning::Builtin(Builtin::ArrayGet), [_, array]) | (Meaning::Builtin(Builtin::ArrayLength), [array]) => {
                array.variable()
            }
            _ => None,
        }
    }

    /// Whether a statement only builds a value or names one, which is less work than suspending it.
    pub(super) fn is_value(&self, statement: &Statement) -> bool {
        match (&statement.operation, statement.operands.first()) {
            (Operation::Apply(labels), Some(Atom::Reference(id))) => {
                let callee = &self.lambdas[id.index()];
                let is_data = matches!(callee.meaning, Meaning::Constructor(_));
                callee.parameters.starts_with(labels) && (is_data || labels.len() < callee.arity())
            }
            (&Operation::Duplicate(label), _) => (self.only_copies)(label),
            (operation, _) => matches!(operation, Operation::Close(_) | Operation::Pair | Operation::Superpose(_)),
        }
    }
}
