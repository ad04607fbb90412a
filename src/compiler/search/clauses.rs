//! The rules that the clauses of a declared matcher become.

use super::code::{Code, Global, Shape};
use super::goal::Sequence;
use super::heads::Head;
use super::library;
use super::matchers::{Argument, Matcher, MatcherId, Parameters};
use super::rewriter::{Checked, Operation, Rewriter, error_at};
use super::scope::Scope;
use crate::compiler::syntax::parts::unshared_arm;
use crate::compiler::syntax::{Arm, Clause, ClauseHead, Name, Term};

/// What the clauses with one head give.
pub(super) struct Ways {
    /// It takes the head's values, and then the target.
    pub(super) function: Global,
    pub(super) holes: Vec<MatcherId>,
    pub(super) sequence: Sequence,
    /// Whether it can be seen to give one way at most.
    pub(super) is_deterministic: bool,
}

impl Rewriter<'_> {
    pub(super) fn value_clauses(&self, index: usize) -> Vec<Clause> {
        let clauses = self.program.matchers[index].clauses().iter();
        clauses.filter(|clause| matches!(clause.head, ClauseHead::Value(_))).cloned().collect()
    }

    /// The spellings of a declared matcher's pattern constructors.
    pub(super) fn offered_names(&self, index: usize) -> Vec<&str> {
        let mut names = Vec::new();
        for clause in self.program.matchers[index].clauses() {
            if let ClauseHead::Constructor { name, .. } = clause.head
                && !names.contains(&&self.program[name.name])
            {
                names.push(&self.program[name.name]);
            }
        }
        names
    }

    /// `heads` all have one shape.
    pub(super) fn ways(&mut self, matcher: MatcherId, heads: &[&Head]) -> Checked<Ways> {
        let Matcher::Declared(index, parameters) = self.matchers[matcher].matcher.clone() else {
            unreachable!("only a declared matcher has clauses")
        };
        let clauses: Vec<Clause> =
            heads.iter().map(|head| self.program.matchers[index].clauses()[head.clause].clone()).collect();
        let mut holes = None;
        for head in heads {
            let own = head.holes.iter().map(|&hole| self.matcher(hole, &parameters)).collect::<Checked<Vec<_>>>()?;
            if *holes.get_or_insert_with(|| own.clone()) != own {
                let message =
                    format!("the clauses for `{}` give its holes different matchers", &self.program[head.name.name]);
                return Err(Box::new(error_at(head.name.span, message).label(clauses[0].arm.span, "the first clause")));
            }
        }
        let sequences = clauses.iter().map(|clause| self.sequence_of_ways(clause)).collect::<Vec<_>>();
        let sequence = if sequences.contains(&Sequence::Stream) { Sequence::Stream } else { Sequence::List };
        let has_one_way =
            |clause: &Clause| matches!(&self.program[clause.arm.body], Term::List(ways) if ways.len() <= 1);
        let is_deterministic = clauses.iter().all(has_one_way);

        let operation = Operation::Ways(heads[0].clause);
        let known = self.operations.get(&(self.parent, matcher, operation)).copied();
        let name = known.unwrap_or_else(|| self.operation_name(matcher, operation));
        if known.is_none() {
            let mut arms = Vec::new();
            for (clause, own) in clauses.iter().zip(sequences) {
                let mut arm = self.clause_row(clause);
                if own != sequence {
                    arm.body = self.term(&Code::library(library::TO_STREAM, [Code::Term(arm.body)]));
                }
                arms.push(arm);
            }
            self.add_clause_rule(name, parameters, arms, &sequence.empty());
        }
        Ok(Ways { function: Global::Own(name), holes: holes.unwrap_or_default(), sequence, is_deterministic })
    }

    /// A list, unless the clause says or shows otherwise.
    fn sequence_of_ways(&self, clause: &Clause) -> Sequence {
        let mut scope = Scope::default();
        clause.head.value_names().into_iter().for_each(|name| scope.bind(name));
        let stated = match clause.head {
            ClauseHead::Constructor { is_stream: true, .. } => Sequence::Stream,
            _ => Sequence::List,
        };
        self.sequence_of_arm(&clause.arm, &scope).unwrap_or(stated)
    }

    pub(super) fn declared_equality(&mut self, name: Name, index: usize, parameters: Parameters) {
        let arms = self.value_clauses(index).iter().map(|clause| self.clause_row(clause)).collect();
        self.add_clause_rule(name, parameters, arms, &Code::Number(0));
    }

    pub(super) fn operation_name(&mut self, matcher: MatcherId, operation: Operation) -> Name {
        let name = self.top_level_name(if operation == Operation::Equality { "equal" } else { "ways" });
        self.operations.insert((self.parent, matcher, operation), name);
        name
    }

    /// A row that takes the head's values, and then the target.
    fn clause_row(&mut self, clause: &Clause) -> Arm {
        let mut arm = unshared_arm(self.program, &clause.arm);
        let values: Vec<_> =
            clause.head.value_names().into_iter().map(|name| self.pattern(&Shape::Variable(name))).collect();
        arm.patterns.splice(..0, values);
        arm
    }

    /// One more row gives `no_fit` for a target that fits none of `arms`.
    fn add_clause_rule(&mut self, name: Name, parameters: Parameters, mut arms: Vec<Arm>, no_fit: &Code) {
        let mut inputs: Vec<Name> = (1..arms[0].patterns.len()).map(|_| self.variable("value")).collect();
        inputs.push(self.variable("target"));
        let no_fit = self.term(no_fit);
        arms.push(self.row(&vec![Shape::Any; inputs.len()], no_fit));
        let mut body = self.match_on(&Code::variables(inputs.iter().copied()), arms);
        for &(parameter, argument) in parameters.iter() {
            if let Argument::Number(number) = argument {
                body = self.bind(parameter, &Code::Number(number), body);
            }
        }
        let outer = std::mem::replace(&mut self.parameters, parameters);
        self.add_rule(name, &Shape::variables(inputs), body);
        self.parameters = outer;
    }
}
