//! Or-patterns and not-patterns.

use super::planner::Planner;
use super::state::{Binding, End, FrameId, Item, Key, MatchingState};
use crate::compiler::search::code::Code;
use crate::compiler::search::goal::{Goal, GoalId, Step};
use crate::compiler::search::rewriter::{Checked, error_at};
use crate::compiler::syntax::{Name, PatternId};

impl Planner<'_, '_> {
    /// What follows the or-pattern is planned once, so that a row of them takes no exponential room.
    pub(super) fn either(&mut self, sides: &[PatternId], item: Item, mut state: MatchingState) -> Checked<GoalId> {
        if item.frame == FrameId::ARM {
            self.check_same_names(sides)?;
        }
        if !state.stack.is_empty() || matches!(state.end, End::Accept) {
            let environment = state.environment.map(|_| self.rewriter.variable("arguments"));
            let (goal, variables) = self.join_point(item, MatchingState { environment, ..state.clone() })?;
            let stack = if self.rewriter.traced.is_some() { state.items() } else { Vec::new() };
            state.end = End::Join { goal, variables, environment, stack };
            state.stack.clear();
        }
        let mut goals = Vec::new();
        for &side in sides {
            let mut state = state.clone();
            state.push([item.with(side)]);
            goals.push(self.solve(state)?);
        }
        let goal = self.goals.add(Goal::Either(goals));
        Ok(self.counted(&sides.len().to_string(), goal))
    }

    /// The goal for what follows an item, and the variables in which it expects the item's bindings.
    pub(super) fn join_point(&mut self, item: Item, mut after: MatchingState) -> Checked<(GoalId, Vec<(Key, Name)>)> {
        let is_printable = !self.rewriter.matchers[item.matcher].has_stream;
        let span = self.span(item);
        let mut variables = Vec::new();
        for key in self.binds(item.piece.pattern(), item.frame) {
            if after.own(key).is_none() {
                let variable = self.rewriter.variable_like(key.1);
                after.bindings.insert(key, Binding { variable, is_outer: false, is_printable, span });
                variables.push((key, variable));
            }
        }
        let goal = self.solve(after)?;
        Ok((self.goals.add(Goal::Shared(goal)), variables))
    }

    /// A pattern function's variables are private, so only those of the arm need to agree.
    fn check_same_names(&self, sides: &[PatternId]) -> Checked<()> {
        let first = self.binds(sides[0], FrameId::ARM);
        for &side in &sides[1..] {
            let other = self.binds(side, FrameId::ARM);
            if let Some(key) = first.symmetric_difference(&other).next() {
                let (has, lacks) = if first.contains(key) { (sides[0], side) } else { (side, sides[0]) };
                let program = &*self.rewriter.program;
                let message = format!("this side of the or-pattern does not bind `{}`", &program[key.1]);
                let error =
                    error_at(program.pattern_span(lacks), message).label(program.pattern_span(has), "this one does");
                return Err(Box::new(error.note("each side must bind the same names")));
            }
        }
        Ok(())
    }

    pub(super) fn join(
        &mut self,
        goal: GoalId,
        variables: &[(Key, Name)],
        environment: Option<Name>,
        state: &MatchingState,
    ) -> GoalId {
        let values = variables.iter().map(|(key, variable)| (*variable, state.bindings[key].variable));
        let values = values.chain(environment.zip(state.environment));
        values.fold(goal, |goal, (variable, value)| self.goals.lazily(variable, Code::Variable(value), goal))
    }

    pub(super) fn negation(&mut self, negated: Item, state: MatchingState) -> Checked<GoalId> {
        let mut own = MatchingState { stack: Vec::new(), end: End::Witness, bindings: state.bindings.clone(), ..state };
        own.push([negated]);
        let witness = self.solve(own)?;
        let next = self.proceed(state)?;
        Ok(self.goals.step(Step::Unless(witness), next))
    }
}
