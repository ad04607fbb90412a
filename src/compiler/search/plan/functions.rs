//! Calls of pattern functions, and their parameters. One that does not recurse is inlined.

use std::collections::BTreeSet;

use super::planner::Planner;
use super::state::{Argument, Arguments, Binding, Frame, FrameId, Item, Key, MatchingState, Task};
use super::values::Value;
use crate::compiler::search::flow::Leaf;
use crate::compiler::search::goal::GoalId;
use crate::compiler::search::matchers::Matcher;
use crate::compiler::search::rewriter::{Checked, error_at};
use crate::compiler::syntax::parts::{Part, literal_term};
use crate::compiler::syntax::{Identifier, Name, PatternId, TermId};
use crate::diagnostics::counted;

impl Planner<'_, '_> {
    pub(super) fn call(
        &mut self,
        function: usize,
        patterns: &[PatternId],
        values: &[PatternId],
        item: Item,
        mut state: MatchingState,
    ) -> Checked<GoalId> {
        let declared = self.rewriter.program.pattern_functions[function].clone();
        let wanted = declared.parameters.len() + declared.values.len();
        let given = patterns.len() + values.len();
        if given != wanted {
            let name = &self.rewriter.program[declared.name.name];
            let message =
                format!("the pattern function `{name}` takes {}, but has {given}", counted(wanted, "argument"));
            return Err(Box::new(error_at(self.span(item), message).label(declared.name.span, "declared here")));
        }
        let mut evaluations = Vec::new();
        for (&pattern, parameter) in values.iter().zip(&declared.values) {
            let value = self.value_argument(pattern, parameter.name, item.frame)?;
            let variable = self.rewriter.variable_like(parameter.name.name);
            evaluations.push(self.evaluate(value, variable, &state));
        }
        let values: Vec<Name> = evaluations.iter().map(|evaluation| evaluation.variable).collect();
        let arguments: Vec<_> = patterns.iter().map(|&pattern| self.argument(pattern, item.frame)).collect();
        let goal = if !self.rewriter.declarations.flows[function].is_recursive {
            let frame =
                self.add_frame(Frame { parameters: declared.parameters, arguments: Arguments::Known(arguments) });
            self.bind_values(function, frame, &values, &mut state);
            state.push([Item { frame, ..item.with(declared.body) }]);
            self.solve(state)?
        } else if self.loops.get(&item.frame).is_some_and(|repeated| repeated.function == function) {
            self.repeat(item.frame, &values, item)?
        } else if self.can_loop(function, &arguments) {
            let frame = self.start_loop(function, arguments, item, state)?;
            self.repeat(frame, &values, item)?
        } else {
            self.recursive_call(function, arguments, &values, item, state)?
        };
        let goal = self.counted("1", goal);
        Ok(self.evaluated(evaluations, goal))
    }

    fn value_argument(&mut self, pattern: PatternId, parameter: Identifier, frame: FrameId) -> Checked<Value> {
        let value = self.as_value(pattern, frame);
        let program = &mut *self.rewriter.program;
        value.or_else(|| Some(Value { term: literal_term(program, pattern)?, frame })).ok_or_else(|| {
            let message = format!("`^{}` takes a value, but this is a pattern", &program[parameter.name]);
            let error = error_at(program.pattern_span(pattern), message).label(parameter.span, "declared here");
            Box::new(error.note("write `^` before a term"))
        })
    }

    /// New variables for a function's value parameters.
    pub(super) fn value_variables(&mut self, function: usize) -> Vec<Name> {
        let parameters = self.rewriter.program.pattern_functions[function].values.clone();
        parameters.iter().map(|parameter| self.rewriter.variable_like(parameter.name.name)).collect()
    }

    pub(super) fn bind_values(&self, function: usize, frame: FrameId, variables: &[Name], state: &mut MatchingState) {
        let is_printable = !self.rewriter.declarations.has_delays;
        for (parameter, &variable) in self.rewriter.program.pattern_functions[function].values.iter().zip(variables) {
            let Identifier { name, span } = parameter.name;
            state.bindings.insert((frame, name), Binding { variable, is_outer: false, is_printable, span });
        }
    }

    /// Matches a parameter against a value, as `eq`.
    pub(super) fn output(
        &mut self,
        parameter: usize,
        term: TermId,
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let target = self.rewriter.variable("output");
        let evaluation = self.evaluate(Value { term, frame: item.frame }, target, &state);
        let matcher = self.rewriter.matchers.intern(Matcher::Eq, "eq".to_owned(), self.span(item))?;
        let goal = self.parameter(parameter, Item { target, matcher, ..item }, state)?;
        Ok(self.evaluated(vec![evaluation], goal))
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
