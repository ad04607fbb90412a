//! Recursive pattern functions that are only loops, such as `pattern (every p) { (| [] (cons p (every p))) }`.
//!
//! Only their values change. Their other arguments and what follows them are the same in every round, so both are
//! compiled into the loop, which then needs none of the data that [`super::recursion`] builds.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::planner::{Loop, Planner};
use super::state::{Argument, Arguments, End, Frame, FrameId, Item, MatchingState, Piece};
use crate::compiler::search::code::{Code, Shape};
use crate::compiler::search::goal::{Goal, GoalId, ProcedureId};
use crate::compiler::search::matchers::MatcherId;
use crate::compiler::search::rewriter::Checked;
use crate::compiler::syntax::Name;

impl Planner<'_, '_> {
    /// Whether no round would have anything to hand on to the next.
    pub(super) fn can_loop(&self, function: usize, arguments: &[Argument]) -> bool {
        let flow = &self.rewriter.declarations.flows[function];
        let Some(matched) = &flow.matched_before_repeating else { return false };
        let kept: BTreeSet<_> = flow.surely.iter().flat_map(|&index| &arguments[index].binds).collect();
        let binds_kept = |&index: &usize| arguments[index].binds.iter().any(|key| kept.contains(key));
        !arguments.iter().any(|argument| argument.needs_environment) && !matched.iter().any(binds_kept)
    }

    pub(super) fn start_loop(
        &mut self,
        function: usize,
        arguments: Vec<Argument>,
        item: Item,
        state: MatchingState,
    ) -> Checked<FrameId> {
        let mut bindings = state.bindings.clone();
        bindings.retain(|key, _| arguments.iter().any(|argument| argument.mentions.contains(key)));
        let (goal, variables) = self.join_point(item, state)?;
        let after = self.goals[goal].free.iter().filter(|&&name| variables.iter().all(|bound| bound.1 != name));
        let captured = after.copied().chain(bindings.values().map(|binding| binding.variable)).collect();
        let end = End::Join { goal, variables, environment: None, stack: Vec::new() };
        let parameters = self.rewriter.program.pattern_functions[function].parameters.clone();
        let frame = self.add_frame(Frame { parameters, arguments: Arguments::Known(arguments) });
        let state = MatchingState { bindings, ..MatchingState::new(end, None) };
        self.loops.insert(frame, Loop { function, state, captured, procedures: HashMap::new() });
        Ok(frame)
    }

    /// Starts a round of the loop of `frame` on the item's target.
    pub(super) fn repeat(&mut self, frame: FrameId, values: &[Name], item: Item) -> Checked<GoalId> {
        let procedure = match self.loops[&frame].procedures.get(&item.matcher) {
            Some(&procedure) => procedure,
            None => self.plan_round(frame, item.matcher)?,
        };
        let arguments =
            Code::variables([item.target].iter().chain(values).chain(&self.loops[&frame].captured).copied());
        Ok(self.goals.add(Goal::Call { procedure, arguments, descends: true }))
    }

    fn plan_round(&mut self, frame: FrameId, matcher: MatcherId) -> Checked<ProcedureId> {
        let target = self.rewriter.variable("target");
        let function = self.loops[&frame].function;
        let values = self.value_variables(function);
        let program = &*self.rewriter.program;
        let repeated = self.loops.get_mut(&frame).expect("the loop has been started");
        let declared = &program.pattern_functions[function];
        let procedure = self.goals.add_procedure(program[declared.name.name].to_owned());
        repeated.procedures.insert(matcher, procedure);
        let shapes = Shape::variables([target].iter().chain(&values).chain(&repeated.captured).copied());
        let mut state = repeated.state.clone();
        self.bind_values(function, frame, &values, &mut state);
        state.push([Item { piece: Piece::Whole(declared.body), frame, target, matcher }]);
        let goal = self.solve(state)?;
        self.goals.add_row(procedure, shapes, goal);
        Ok(procedure)
    }
}
