//! Recursive pattern functions, which cannot be inlined.
//!
//! Such a function becomes rules for each matcher that it meets: an *instance*. Two things differ from call to call,
//! and both become data with one constructor for each place that they can come from:
//!
//! - The *environment* stands for the arguments. It holds the variables that they read, a slot for each that they
//!   bind, and the caller's own environment if they use its parameters. Matching a parameter calls a *dispatcher*,
//!   which has one row of compiled code for each *site* that calls the instance.
//! - The *continuation* stands for the rest of the stack. A routine that has a result *resumes* it, and hands back the
//!   environment with its slots filled.
//!
//! A call that passes its own parameters on, with nothing left to match, builds neither.

use std::collections::BTreeSet;

use super::instances::{Dispatcher, Instance, Recursion, Routine, Row, Site};
use super::planner::Planner;
use super::state::{
    Argument, Arguments, Binding, End, Fields, Frame, InstanceId, Item, Key, MatchingState, Piece, Return, RoutineId,
};
use crate::compiler::search::code::{Code, Global, Shape};
use crate::compiler::search::declarations::Form;
use crate::compiler::search::goal::{Goal, GoalId, Step};
use crate::compiler::search::library;
use crate::compiler::search::matchers::MatcherId;
use crate::compiler::search::rewriter::Checked;
use crate::compiler::syntax::Name;

impl Planner<'_, '_> {
    pub(super) fn recursive_call(
        &mut self,
        function: usize,
        arguments: Vec<Argument>,
        values: &[Name],
        item: Item,
        mut state: MatchingState,
    ) -> Checked<GoalId> {
        let instance = self.instance(function, item.matcher);
        let routine = self.recursion.instances[instance.0].routine;
        let passes_on = |(index, argument)| self.passed(argument) == Some((instance, index));
        let is_within = matches!(state.end, End::Return(Return { routine: own, .. }) if own == routine);
        if let Some(environment) = state.environment.map(Code::Variable)
            && (is_within || !arguments.is_empty())
            && arguments.iter().enumerate().all(passes_on)
        {
            let continuation = match &state.end {
                End::Return(exit) if is_within && state.stack.is_empty() => Code::Variable(exit.continuation),
                _ => self.keep_environment(routine, state)?,
            };
            return Ok(self.enter(routine, [environment, Code::Variable(item.target), continuation], values, true));
        }
        let site = self.add_site(instance, arguments, &state);
        let read = site.read.iter().map(|(_, binding)| Code::Variable(binding.variable));
        let slots = site.slots.iter().map(|_| Code::library(library::NONE, []));
        let parent = state.environment.filter(|_| site.has_parent).map(Code::Variable);
        let environment = Code::Call(Global::Own(site.constructor), read.chain(slots).chain(parent).collect());

        let returned = self.rewriter.variable("arguments");
        let fields = self.fields(&site);
        state.environment = fields.parent.or(state.environment);
        let surely = &self.rewriter.declarations.flows[function].surely;
        let mut goal = self.solve_with_slots(&site, &fields, surely, item, state, false)?;
        if fields.all().iter().any(|field| self.goals[goal].free.contains(field)) {
            // This cannot fail, so no pattern is its cause.
            let cause = self.goals.cause.take();
            goal = self.goals.step(Step::Open(Code::Variable(returned), fields.shape()), goal);
            self.goals.cause = cause;
        }
        let continuation = self.continuation(routine, returned, goal);
        Ok(self.enter(routine, [environment, Code::Variable(item.target), continuation], values, true))
    }

    pub(super) fn passed_parameter(
        &mut self,
        id: InstanceId,
        parameter: usize,
        item: Item,
        state: MatchingState,
    ) -> Checked<GoalId> {
        let mut dispatchers = self.recursion.instances[id.0].dispatchers.iter();
        let routine = match dispatchers
            .find(|dispatcher| (dispatcher.parameter, dispatcher.matcher) == (parameter, item.matcher))
        {
            Some(dispatcher) => dispatcher.routine,
            None => {
                let declared = &self.rewriter.program.pattern_functions[self.recursion.instances[id.0].function];
                let [function, name] =
                    [declared.name, declared.parameters[parameter]].map(|it| &self.rewriter.program[it.name]);
                let dispatcher = Dispatcher {
                    parameter,
                    matcher: item.matcher,
                    routine: self.add_routine(format!("{function}.{name}")),
                };
                let instance = &mut self.recursion.instances[id.0];
                instance.dispatchers.push(dispatcher);
                self.recursion.pending.extend((0..instance.sites.len()).map(|site| Row::Run {
                    instance: id,
                    dispatcher,
                    site,
                }));
                dispatcher.routine
            }
        };
        let environment = state.environment.expect("a recursive pattern function has an environment");
        let continuation = self.keep_environment(routine, state)?;
        Ok(self.enter(routine, [Code::Variable(environment), Code::Variable(item.target), continuation], &[], false))
    }

    /// The parameter of an instance that an argument is, if it is nothing more.
    fn passed<'s>(&'s self, mut argument: &'s Argument) -> Option<(InstanceId, usize)> {
        loop {
            let Form::Parameter(index) = self.form(argument.pattern, argument.frame) else { return None };
            match &self.frames[argument.frame.0].arguments {
                Arguments::Known(arguments) => argument = &arguments[index],
                &Arguments::Passed(instance) => return Some((instance, index)),
            }
        }
    }

    fn instance(&mut self, function: usize, matcher: MatcherId) -> InstanceId {
        if let Some(&id) = self.recursion.ids.get(&(function, matcher)) {
            return id;
        }
        let id = InstanceId(self.recursion.instances.len());
        let program = &*self.rewriter.program;
        let routine = self.add_routine(program[program.pattern_functions[function].name.name].to_owned());
        self.recursion.instances.push(Instance {
            function,
            matcher,
            routine,
            sites: Vec::new(),
            dispatchers: Vec::new(),
        });
        self.recursion.ids.insert((function, matcher), id);
        self.recursion.pending.push(Row::Body(id));
        id
    }

    fn add_routine(&mut self, role: String) -> RoutineId {
        let resume = self.goals.add_procedure(format!("{role}.resume"));
        self.recursion.routines.push(Routine {
            enter: self.goals.add_procedure(role),
            resume,
            continuations: Vec::new(),
        });
        RoutineId(self.recursion.routines.len() - 1)
    }

    fn add_site(&mut self, id: InstanceId, arguments: Vec<Argument>, state: &MatchingState) -> Site {
        let mentioned: BTreeSet<Key> = arguments.iter().flat_map(|argument| &argument.mentions).copied().collect();
        let bound: BTreeSet<Key> = arguments.iter().flat_map(|argument| &argument.binds).copied().collect();
        let site = Site {
            constructor: self.rewriter.top_level_name("arguments"),
            read: mentioned.into_iter().filter_map(|key| Some((key, *state.bindings.get(&key)?))).collect(),
            slots: bound.into_iter().filter(|&key| state.own(key).is_none()).collect(),
            has_parent: arguments.iter().any(|argument| argument.needs_environment),
            arguments,
        };
        let instance = &mut self.recursion.instances[id.0];
        let row = |&dispatcher| Row::Run { instance: id, dispatcher, site: instance.sites.len() };
        self.recursion.pending.extend(instance.dispatchers.iter().map(row));
        instance.sites.push(site.clone());
        site
    }

    fn fields(&mut self, site: &Site) -> Fields {
        Fields {
            constructor: site.constructor,
            read: site.read.iter().map(|(key, _)| self.rewriter.variable_like(key.1)).collect(),
            slots: site.slots.iter().map(|&key| (key, self.rewriter.variable("slot"))).collect(),
            parent: site.has_parent.then(|| self.rewriter.variable("arguments")),
        }
    }

    /// Solves a state that also has the bindings of the `matched` arguments.
    fn solve_with_slots(
        &mut self,
        site: &Site,
        fields: &Fields,
        matched: &BTreeSet<usize>,
        item: Item,
        mut state: MatchingState,
        is_outer: bool,
    ) -> Checked<GoalId> {
        let is_printable = !self.rewriter.matchers[item.matcher].has_stream;
        let span = self.span(item);
        let mut values = Vec::new();
        for &(key, slot) in &fields.slots {
            if matched.iter().any(|&index| site.arguments[index].binds.contains(&key)) {
                let variable = self.rewriter.variable_like(key.1);
                state.bindings.insert(key, Binding { variable, is_outer, is_printable, span });
                values.push((variable, Code::library(library::KEPT, [Code::Variable(slot)])));
            }
        }
        let goal = self.solve(state)?;
        Ok(values.into_iter().fold(goal, |goal, (variable, value)| self.goals.lazily(variable, value, goal)))
    }

    /// A continuation that goes on from `state`, with the environment that it is handed.
    fn keep_environment(&mut self, routine: RoutineId, state: MatchingState) -> Checked<Code> {
        let returned = self.rewriter.variable("arguments");
        let goal = self.solve(MatchingState { environment: Some(returned), ..state })?;
        Ok(self.continuation(routine, returned, goal))
    }

    fn continuation(&mut self, id: RoutineId, returned: Name, goal: GoalId) -> Code {
        let name = self.rewriter.top_level_name("continue");
        let routine = &mut self.recursion.routines[id.0];
        let fields: Vec<Name> = self.goals[goal].free.iter().copied().filter(|&field| field != returned).collect();
        let shape = Shape::Constructor(Global::Own(name), Shape::variables(fields.clone()));
        self.goals.add_row(routine.resume, vec![shape, Shape::Variable(returned)], goal);
        routine.continuations.push((name, fields.clone()));
        Code::Call(Global::Own(name), Code::variables(fields))
    }

    fn enter(&mut self, routine: RoutineId, arguments: [Code; 3], values: &[Name], descends: bool) -> GoalId {
        let procedure = self.recursion.routines[routine.0].enter;
        let arguments = arguments.into_iter().chain(Code::variables(values.iter().copied())).collect();
        self.goals.add(Goal::Call { procedure, arguments, descends })
    }

    pub(super) fn leave(&mut self, exit: &Return, state: &MatchingState) -> GoalId {
        let own = state.environment.map(Code::Variable);
        let environment = exit.rebuilt.as_ref().map(|(fields, filled)| {
            let slots = fields.slots.iter().map(|(key, slot)| match filled.contains(key) {
                true => Code::library(library::KEEP, [*slot, state.bindings[key].variable].map(Code::Variable)),
                false => Code::Variable(*slot),
            });
            let all = Code::variables(fields.read.clone()).into_iter().chain(slots).chain(own.clone());
            Code::Call(Global::Own(fields.constructor), all.collect())
        });
        let arguments = [Code::Variable(exit.continuation)].into_iter().chain(environment.or(own)).collect();
        self.goals.add(Goal::Call {
            procedure: self.recursion.routines[exit.routine.0].resume,
            arguments,
            descends: false,
        })
    }

    /// Plans the rows that calls have asked for, and declares the types of environments and continuations.
    pub(super) fn finish_recursion(&mut self) -> Checked<()> {
        while let Some(row) = self.recursion.pending.pop() {
            let [target, continuation] = ["target", "continuation"].map(|hint| self.rewriter.variable(hint));
            let mut values = Vec::new();
            let (routine, environment, goal) = match row {
                Row::Body(instance) => {
                    values = self.value_variables(self.recursion.instances[instance.0].function);
                    self.body(instance, target, continuation, &values)?
                }
                Row::Run { instance, dispatcher, site } => {
                    self.run(instance, dispatcher, site, target, continuation)?
                }
            };
            let mut shapes = vec![environment, Shape::Variable(target), Shape::Variable(continuation)];
            shapes.extend(Shape::variables(values));
            self.goals.add_row(self.recursion.routines[routine.0].enter, shapes, goal);
        }
        let Recursion { instances, routines, .. } = std::mem::take(&mut self.recursion);
        for instance in instances {
            let constructors: Vec<_> =
                instance.sites.iter().map(|site| (site.constructor, self.fields(site).all())).collect();
            self.rewriter.add_type("Arguments", &constructors);
        }
        routines.iter().for_each(|routine| self.rewriter.add_type("Continuation", &routine.continuations));
        Ok(())
    }

    fn body(
        &mut self,
        id: InstanceId,
        target: Name,
        continuation: Name,
        values: &[Name],
    ) -> Checked<(RoutineId, Shape, GoalId)> {
        let Instance { function, matcher, routine, .. } = self.recursion.instances[id.0];
        let declared = self.rewriter.program.pattern_functions[function].clone();
        let frame = self.add_frame(Frame { parameters: declared.parameters, arguments: Arguments::Passed(id) });
        let environment = self.rewriter.variable("arguments");
        let end = Return { routine, continuation, rebuilt: None };
        let mut state = MatchingState::new(End::Return(end), Some(environment));
        self.bind_values(function, frame, values, &mut state);
        state.push([Item { piece: Piece::Whole(declared.body), frame, target, matcher }]);
        Ok((routine, Shape::Variable(environment), self.solve(state)?))
    }

    fn run(
        &mut self,
        id: InstanceId,
        Dispatcher { parameter, matcher, routine }: Dispatcher,
        site: usize,
        target: Name,
        continuation: Name,
    ) -> Checked<(RoutineId, Shape, GoalId)> {
        let instance = &self.recursion.instances[id.0];
        let before = &self.rewriter.declarations.flows[instance.function].before[parameter];
        let site = instance.sites[site].clone();
        let fields = self.fields(&site);
        let argument = &site.arguments[parameter];
        let end = Return { routine, continuation, rebuilt: Some((fields.clone(), argument.binds.clone())) };
        let mut state = MatchingState::new(End::Return(end), fields.parent);
        for (&(key, binding), &variable) in site.read.iter().zip(&fields.read) {
            state.bindings.insert(key, Binding { variable, is_outer: true, ..binding });
        }
        let item = Item { piece: Piece::Whole(argument.pattern), frame: argument.frame, target, matcher };
        state.push([item]);
        Ok((routine, fields.shape(), self.solve_with_slots(&site, &fields, before, item, state, true)?))
    }
}
