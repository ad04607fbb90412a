//! Whether a partly applied function has work under it that all its applications could share.

use super::kinds::Kinds;
use std::sync::OnceLock;

use hashbrown::HashSet;

use super::Program;
use super::derived::Purpose;
use super::lambda::{Atom, Labels, LambdaId, Meaning, Operation, Statement};
use super::partial::{Improving, Partial, Work};
use crate::net::{Label, Role};

/// How many statements one question may look at.
const FUEL: usize = 2000;

/// A statement that decides a match: the arms, each with the labels of what the match passes to it.
pub(super) type Arms = Vec<(Atom, Labels)>;

impl Statement {
    /// The arms of a switch or of a tagged match.
    pub(super) fn arms(&self, kinds: &Kinds) -> Option<Arms> {
        let operands = &self.operands;
        match &self.operation {
            Operation::Switch(_) => {
                Some(vec![(operands[1], Labels::new()), (operands[2], Labels::from_elem(Label::FUNCTION, 1))])
            }
            Operation::Apply(labels) => {
                let ids = kinds.tagged(*labels.first()?)?;
                kinds[ids[0]].selection(labels.iter().copied())?;
                let fields = ids.iter().map(|&kind| Labels::from_slice(&kinds[kind].field_labels));
                Some(operands[1..].iter().copied().zip(fields).collect())
            }
            _ => None,
        }
    }
}

impl Program<'_> {
    #[inline]
    pub(crate) fn partial(&self, id: LambdaId, held: usize) -> &Partial {
        let unknown = || (0..=self.lambda(id).arity()).map(|_| OnceLock::new()).collect();
        self.cache(id).partials.get_or_init(unknown)[held]
            .get_or_init(|| Partial::new(self.find_work(id, held), self.improving))
    }

    /// What could be shared under a lambda that holds its first `held` arguments.
    pub(crate) fn work(&self, id: LambdaId, held: usize) -> Work {
        self.partial(id, held).work
    }

    fn find_work(&self, id: LambdaId, held: usize) -> Work {
        let purpose = self.purpose(id);
        if self.improving == Improving::Never && held > 0 {
            return Work::None;
        }
        if purpose == Purpose::Forwarder {
            return Work::Computation;
        }
        let findings = self.survey(id, vec![true; held]);
        match findings.work() {
            Work::Repetition if purpose != (Purpose::Residue { held }) => Work::Repetition,
            _ if self.traits(id).fuses && findings.composes => Work::Composition,
            _ if purpose == (Purpose::Residue { held }) => Work::None,
            work => work,
        }
    }

    /// Follows a call, whose arguments are at hand where `known` says so, into all that is certain to run and
    /// into the closures that it makes.
    pub(super) fn survey(&self, id: LambdaId, known: Vec<bool>) -> Findings {
        let mut survey = Survey { program: self, pending: vec![(id, known)], findings: Findings::default() };
        let mut seen = HashSet::new();
        let mut fuel = FUEL;
        while let Some(call) = survey.pending.pop().filter(|_| fuel > 0 && !survey.findings.computes) {
            if seen.insert(call.clone()) {
                fuel = fuel.saturating_sub(self.lambda(call.0).statements().len() + 1);
                survey.call(call.0, call.1);
            }
        }
        survey.findings
    }

    /// Whether a function's applications share the work that needs no argument. A named one runs anew at each call.
    pub(super) fn shares_closed_work(&self, id: LambdaId) -> bool {
        let is_named = self.as_definition(id).is_some_and(|it| self.book[it].role == Role::Named);
        self.is_lazy && self.improving != Improving::Never && !is_named && self.lambda(id).arity() > 0
    }

    /// Whether doing a statement once is as good as doing it each time, as far as the code tells.
    pub(super) fn is_repeatable(&self, statement: &Statement) -> bool {
        statement.references().all(|lambda| !self.traits(lambda).has_identity)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    /// A recursive call has all its arguments at hand.
    computes: bool,
    /// The subject of a match is at hand.
    chooses: bool,
    /// An unknown function that is at hand is applied.
    composes: bool,
    /// A function that comes of an unknown or a recursive one is at hand, and is used again after it is applied.
    repeats: bool,
}

impl Findings {
    /// What staging could share.
    pub(super) fn work(self) -> Work {
        if self.computes {
            Work::Computation
        } else if self.repeats {
            Work::Repetition
        } else if self.chooses && self.composes {
            Work::Choice
        } else {
            Work::None
        }
    }
}

struct Survey<'a> {
    program: &'a Program<'a>,
    pending: Vec<(LambdaId, Vec<bool>)>,
    findings: Findings,
}

impl Survey<'_> {
    fn call(&mut self, id: LambdaId, mut known: Vec<bool>) {
        let lambda = self.program.lambda(id);
        let Meaning::Code(code) = &lambda.meaning else { return };
        let mut extra = known.split_off(lambda.arity().min(known.len()));
        known.resize(lambda.arity(), false);
        let mut made = HashSet::new();
        for (index, statement) in code.statements.iter().enumerate() {
            let mut operands: Vec<bool> = statement.operands.iter().map(|atom| atom.is_among(&known)).collect();
            known.extend(std::iter::repeat_n(!operands.contains(&false), statement.operation.result_count()));
            if let (Operation::Apply(_), Some(&Atom::Variable(function))) =
                (&statement.operation, statement.operands.first())
            {
                self.findings.repeats |= made.contains(&function) && code.shared[function.index()];
            }
            if !operands.contains(&false) && self.is_open_ended(statement) {
                made.insert(statement.result);
            }
            if code.is_tail_application(index) {
                operands.append(&mut extra);
            }
            if let Operation::Suspend(suspended) = statement.operation {
                self.direct_call(suspended, operands);
            } else if operands.first() == Some(&true) {
                self.statement(statement, &operands);
            }
        }
    }

    /// Whether the code sets no bound on how deeply the functions that a statement gives may nest.
    fn is_open_ended(&self, statement: &Statement) -> bool {
        matches!((&statement.operation, statement.operands.first()), (Operation::Apply(_), Some(Atom::Variable(_))))
            || statement.references().any(|lambda| self.program.traits(lambda).reaches_recursion)
    }

    /// Of a statement whose first operand is at hand.
    fn statement(&mut self, statement: &Statement, known: &[bool]) {
        if let Some(arms) = statement.arms(&self.program.kinds) {
            self.findings.chooses = true;
            let extra = &known[arms.len() + 1..];
            for (arm, fields) in arms {
                if let Atom::Reference(arm) = arm {
                    self.known_call(arm, [&vec![true; fields.len()], extra].concat());
                }
            }
        } else if let Operation::Apply(_) = statement.operation {
            match statement.operands[0] {
                Atom::Reference(callee) => self.direct_call(callee, known[1..].to_vec()),
                Atom::Variable(_) => self.findings.composes = true,
                Atom::Number(_) | Atom::Eraser => {}
            }
        }
    }

    fn direct_call(&mut self, callee: LambdaId, known: Vec<bool>) {
        if !known.contains(&true) && self.program.shares_closed_work(callee) {
            self.pending.push((callee, known));
        } else {
            self.known_call(callee, known);
        }
    }

    fn known_call(&mut self, callee: LambdaId, known: Vec<bool>) {
        let traits = self.program.traits(callee);
        let is_saturated = known.len() >= self.program.lambda(callee).arity();
        if is_saturated && !known.contains(&false) && traits.reaches_recursion && !traits.has_identity {
            self.findings.computes = true;
        } else if known.contains(&true) {
            self.pending.push((callee, known));
        }
    }
}
