//! Pattern functions that are inlined, and their parameters.

use std::collections::BTreeSet;

use super::Planner;
use super::state::{Argument, Arguments, Frame, FrameId, Item, Key, MatchingState, Task};
use crate::compiler::search::flow::Leaf;
use crate::compiler::search::goal::GoalId;
use crate::compiler::search::parts::Part;
use crate::compiler::search::{Checked, error_at};
use crate::compiler::syntax::PatternId;
use crate::diagnostics::counted;

impl Planner<'_, '_> {
    pub(super) fn call(
        &mut self,
        function: usize,
        written: &[PatternId],
        item: Item,
        mut state: MatchingState,
    ) -> Checked<GoalId> {
        let declared = self.rewriter.program.pattern_functions[function].clone();
        if written.len() != declared.parameters.len() {
            let name = &self.rewriter.program[declared.name.name];
            let wanted = counted(declared.parameters.len(), "argument");
            let message = format!("the pattern function `{name}` takes {wanted}, but has {}", written.len());
            return Err(Box::new(error_at(self.span(item), message).label(declared.name.span, "declared here")));
        }
        let arguments: Vec<_> = written.iter().map(|&pattern| self.argument(pattern, item.frame)).collect();
        if self.rewriter.declarations.flows[function].is_recursive {
            let goal = if self.loops.get(&item.frame).is_some_and(|repeated| repeated.function == function) {
                self.repeat(item.frame, item)?
            } else if self.can_loop(function, &arguments) {
                self.start_loop(function, arguments, item, state)?
            } else {
                self.recursive_call(function, arguments, item, state)?
            };
            return Ok(self.counted("1", goal));
        }
        let frame = self.add_frame(Frame { parameters: declared.parameters, arguments: Arguments::Known(arguments) });
        state.push([Item { frame, ..item.with(declared.body) }]);
        self.proceed(state)
    }

    pub(super) fn add_frame(&mut self, frame: Frame) -> FrameId {
        self.frames.push(frame);
        FrameId(self.frames.len() - 1)
    }

    pub(super) fn parameter(&mut self, index: usize, item: Item, mut state: MatchingState) -> Checked<GoalId> {
        let argument = match &self.frames[item.frame.0].arguments {
            Arguments::Known(arguments) => &arguments[index],
            &Arguments::Passed(instance) => {
                let goal = self.passed_parameter(instance, index, item, state)?;
                return Ok(self.counted("1", goal));
            }
        };
        // An argument may be matched several times, and each time its value patterns see its own variables.
        let earlier: Vec<_> = argument.mentions.iter().filter_map(|&key| Some((key, state.own(key)?))).collect();
        for (key, _) in &earlier {
            state.bindings.entry(*key).and_modify(|binding| binding.is_outer = true);
        }
        if !earlier.is_empty() {
            state.stack.push(Task::Restore(earlier));
        }
        state.push([Item { frame: argument.frame, ..item.with(argument.pattern) }]);
        self.proceed(state)
    }

    fn argument(&self, pattern: PatternId, frame: FrameId) -> Argument {
        let Frame { parameters, arguments } = &self.frames[frame.0];
        let mut mentions = BTreeSet::new();
        let mut needs_environment = false;
        for name in Part::Pattern(pattern).mentions(self.rewriter.program) {
            mentions.insert((frame, name));
            match (parameters.iter().position(|parameter| parameter.name == name), arguments) {
                (Some(index), Arguments::Known(arguments)) => {
                    mentions.extend(&arguments[index].mentions);
                    needs_environment |= arguments[index].needs_environment;
                }
                (Some(_), Arguments::Passed(_)) => needs_environment = true,
                (None, _) => {}
            }
        }
        Argument { pattern, frame, binds: self.binds(pattern, frame), mentions, needs_environment }
    }

    /// The variables that every result of a pattern has bound.
    pub(super) fn binds(&self, pattern: PatternId, frame: FrameId) -> BTreeSet<Key> {
        let (Frame { parameters, arguments }, program) = (&self.frames[frame.0], &*self.rewriter.program);
        self.rewriter.declarations.surely(program, pattern, parameters, &|leaf| match (leaf, arguments) {
            (Leaf::Variable(name), _) if &program[name] != "_" => [(frame, name)].into(),
            (Leaf::Parameter(index), Arguments::Known(arguments)) => arguments[index].binds.clone(),
            _ => BTreeSet::new(),
        })
    }
}
