//! Whether a partly applied function has work under it that all its applications could share.
//!
//! A function without such work loses nothing by being copied whole, which is fast and always right.

use std::sync::atomic::{AtomicU8, Ordering};

use hashbrown::HashMap;

use super::Program;
use super::lambda::{Atom, LambdaId, Meaning, Operation, Statement};
use crate::net::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Work {
    None,
    /// It applies something that it holds, which may fuse with the code around it.
    Composition,
    /// It can start a recursive computation on what it holds alone.
    Computation,
}

/// How many statements one question may look at, and how many calls deep.
const FUEL: usize = 2000;
const DEPTH: usize = 24;

impl Program<'_> {
    /// What could be shared under a lambda that holds its first `held` arguments.
    pub(crate) fn work(&self, id: LambdaId, held: usize) -> Work {
        const LEVELS: [Work; 3] = [Work::None, Work::Composition, Work::Computation];
        if self.is_exact && held > 0 {
            return Work::None;
        }
        let unknown = || (0..=self.lambda(id).arity()).map(|_| AtomicU8::new(0)).collect();
        let answer = &self.cache(id).work.get_or_init(unknown)[held];
        if answer.load(Ordering::Relaxed) == 0 {
            answer.store(shareable_work(self, id, held) as u8 + 1, Ordering::Relaxed);
        }
        LEVELS[usize::from(answer.load(Ordering::Relaxed)) - 1]
    }
}

fn shareable_work(program: &Program, lambda: LambdaId, held: usize) -> Work {
    let mut analysis = Analysis { program, answers: HashMap::new(), fuel: FUEL, depth: 0 };
    analysis.of_call(lambda, vec![true; held])
}

struct Analysis<'a> {
    program: &'a Program<'a>,
    answers: HashMap<(LambdaId, Vec<bool>), Work>,
    fuel: usize,
    depth: usize,
}

impl Analysis<'_> {
    /// `known` says which of the first arguments are at hand.
    fn of_call(&mut self, id: LambdaId, mut known: Vec<bool>) -> Work {
        let lambda = self.program.lambda(id);
        let Meaning::Code(code) = &lambda.meaning else { return Work::None };
        known.resize(lambda.arity(), false);
        let key = (id, known.clone());
        if let Some(&answer) = self.answers.get(&key) {
            return answer;
        }
        if self.depth == DEPTH {
            return Work::None;
        }
        self.answers.insert(key.clone(), Work::None);
        self.depth += 1;
        let mut work = Work::None;
        for statement in &code.statements {
            if self.fuel == 0 || work == Work::Computation {
                break;
            }
            self.fuel -= 1;
            let is_known = |atom: &Atom| !matches!(atom, Atom::Variable(variable) if !known[variable.index()]);
            let operands: Vec<bool> = statement.operands.iter().map(is_known).collect();
            work = work.max(self.of_statement(statement, &operands));
            known.extend(std::iter::repeat_n(!operands.contains(&false), statement.operation.result_count()));
        }
        self.depth -= 1;
        self.answers.insert(key, work);
        work
    }

    fn of_statement(&mut self, statement: &Statement, known: &[bool]) -> Work {
        let operands = &statement.operands;
        match &statement.operation {
            Operation::Apply(labels) if known[0] => match (self.program.kinds.tagged(labels[0]), operands[0]) {
                (Some(kinds), _) if kinds.len() < operands.len() => {
                    let arms = kinds.iter().zip(&operands[1..]);
                    let arms = arms.map(|(&kind, &arm)| (arm, self.program.kinds[kind].arity()));
                    self.of_arms(arms, &known[kinds.len() + 1..])
                }
                (_, Atom::Reference(callee)) => self.of_known_call(callee, &known[1..]),
                (_, Atom::Variable(_)) if labels[0] == Label::FUNCTION => Work::Composition,
                _ => Work::None,
            },
            Operation::Switch(_) if known[0] => {
                self.of_arms([(operands[1], 0), (operands[2], 1)].into_iter(), &known[3..])
            }
            _ => Work::None,
        }
    }

    fn of_known_call(&mut self, callee: LambdaId, known: &[bool]) -> Work {
        let arity = self.program.lambda(callee).arity();
        let is_ready = known.get(..arity).is_some_and(|arguments| !arguments.contains(&false));
        if is_ready && self.program.traits(callee).reaches_recursion {
            Work::Computation
        } else if known.contains(&true) {
            self.of_call(callee, known.to_vec())
        } else {
            Work::None
        }
    }

    fn of_arms(&mut self, arms: impl Iterator<Item = (Atom, usize)>, extra: &[bool]) -> Work {
        let works = arms.map(|(arm, field_count)| match arm {
            Atom::Reference(arm) => self.of_call(arm, [&vec![true; field_count], extra].concat()),
            _ => Work::None,
        });
        works.max().unwrap_or(Work::None)
    }
}
