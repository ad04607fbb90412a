//! Terms that are evaluated ahead of a pattern: the values that a pattern function or a matcher's clause is given.

use std::collections::BTreeSet;

use super::planner::Planner;
use super::state::{Arguments, FrameId, Key, MatchingState};
use crate::compiler::search::code::Code;
use crate::compiler::search::declarations::Form;
use crate::compiler::search::goal::{GoalId, Step};
use crate::compiler::syntax::parts::{Part, literal_term, unshared};
use crate::compiler::syntax::{Name, Pattern, PatternId, Term, TermId};

/// A written term, and the frame whose variables it sees.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) term: TermId,
    pub(super) frame: FrameId,
}

pub(super) struct Evaluation {
    pub(super) variable: Name,
    code: Code,
    may_fail: bool,
}

impl Planner<'_, '_> {
    /// The pattern that is written for a parameter, if that is known, and otherwise the pattern itself.
    pub(super) fn as_written(&self, mut pattern: PatternId, mut frame: FrameId) -> (PatternId, FrameId) {
        while let Form::Parameter(index) = self.form(pattern, frame)
            && let Arguments::Known(arguments) = &self.frames[frame.0].arguments
        {
            pattern = arguments[index].pattern;
            frame = arguments[index].frame;
        }
        (pattern, frame)
    }

    /// The value of `^term`, of a literal other than a list, or of a constructor without fields.
    pub(super) fn as_value(&mut self, pattern: PatternId, frame: FrameId) -> Option<Value> {
        let form = self.form(pattern, frame);
        let program = &mut *self.rewriter.program;
        let term = match (form, &program[pattern]) {
            (_, &Pattern::Value(term)) => term,
            (_, Pattern::List(_)) => return None,
            (Form::Constructor { name, arguments }, _)
                if arguments.is_empty()
                    && self.rewriter.declarations.constructors.get(&name).is_some_and(Vec::is_empty) =>
            {
                program.add_term(Term::Name(name), program.pattern_span(pattern))
            }
            _ => literal_term(program, pattern)?,
        };
        Some(Value { term, frame })
    }

    pub(super) fn needs_any(&self, value: Value, variables: &BTreeSet<Key>) -> bool {
        let names = Part::Term(value.term).mentions(self.rewriter.program);
        names.into_iter().any(|name| variables.contains(&(value.frame, name)))
    }

    /// The value sees what `state` has bound. [`Planner::evaluated`] puts it into `variable`.
    pub(super) fn evaluate(&mut self, value: Value, variable: Name, state: &MatchingState) -> Evaluation {
        let aliases = self.aliases([Part::Term(value.term)], value.frame, state);
        let code = Code::Aliased(aliases, Box::new(Code::Term(unshared(self.rewriter.program, value.term))));
        Evaluation { variable, code, may_fail: self.rewriter.may_fail(value.term, self.request.failure) }
    }

    /// A value that fails leaves no results.
    pub(super) fn evaluated(&mut self, evaluations: Vec<Evaluation>, goal: GoalId) -> GoalId {
        evaluations.into_iter().rfold(goal, |goal, Evaluation { variable, code, may_fail }| {
            if may_fail {
                self.goals.step(Step::Try(variable, code), goal)
            } else {
                self.goals.lazily(variable, code, goal)
            }
        })
    }
}
