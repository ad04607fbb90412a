//! Runs the matching-state machine at compile time, and records as a goal whatever depends on the target.

mod collections;
mod connectives;
mod constructors;
mod declared;
mod functions;
mod instances;
mod loops;
mod planner;
mod recursion;
mod slips;
mod state;
mod subsequences;
mod trace;
mod values;

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::code::{Aliases, Code};
use super::declarations::Form;
use super::goal::{Effort, Goal, GoalId, Goals, Step};
use super::matchers::Matcher;
use super::rewriter::{Checked, Rewriter, error_at};
use crate::compiler::syntax::parts::{Part, literal_term, unshared};
use crate::compiler::syntax::{Arm, Name, Pattern, PatternId, Premise, Term, TermId};
use crate::diagnostics::{Diagnostic, Span, Warning};
use crate::net::Operator;
use crate::stack::deeper;
use instances::Recursion;
use planner::Planner;
pub(super) use planner::{Outcome, Request};
use state::{Arguments, Binding, End, Frame, FrameId, Item, MatchingState, Piece, Task};

/// How many steps and goals one arm may take. Pattern functions can make that exponential in the size of the source.
const BUDGET: usize = 200_000;

pub(super) struct Plan {
    pub(super) goals: Goals,
    pub(super) root: GoalId,
    /// The variables from around the match.
    pub(super) captured: Aliases,
    /// The names in the tuple of [`Outcome::Bindings`].
    pub(super) returned: Vec<Name>,
}

pub(super) fn plan(rewriter: &mut Rewriter<'_>, request: &Request<'_>) -> Checked<Plan> {
    let arm = request.arm;
    let parts = [Part::Pattern(arm.patterns[0]), Part::Term(arm.body)].into_iter().chain(premise_parts(&arm.premises));
    let mentioned: BTreeSet<Name> = parts.flat_map(|part| part.mentions(rewriter.program)).collect();
    let mut state = MatchingState::new(End::Accept, None);
    let mut captured = Aliases::new();
    for name in mentioned.into_iter().filter(|&name| request.scope.contains(name)) {
        let variable = rewriter.variable_like(name);
        let binding = Binding { variable, is_outer: true, is_printable: false, span: Span::NOWHERE };
        state.bindings.insert((FrameId::ARM, name), binding);
        captured.push((name, variable));
    }
    let Request { target, matcher, .. } = *request;
    state.push([Item { piece: Piece::Whole(arm.patterns[0]), frame: FrameId::ARM, target, matcher }]);
    let mut planner = Planner {
        rewriter,
        request,
        goals: Goals::default(),
        frames: vec![Frame { parameters: Vec::new(), arguments: Arguments::Known(Vec::new()) }],
        loops: HashMap::new(),
        recursion: Recursion::default(),
        returned: Vec::new(),
        steps: 0,
    };
    let root = planner.solve(state)?;
    planner.finish_recursion()?;
    Ok(Plan { goals: planner.goals, root, captured, returned: planner.returned })
}

fn premise_parts(premises: &[Premise]) -> impl Iterator<Item = Part> {
    premises.iter().flat_map(|premise| [Part::Term(premise.term)].into_iter().chain(premise.pattern.map(Part::Pattern)))
}

impl Planner<'_, '_> {
    /// The goal for all results of a state.
    fn solve(&mut self, mut state: MatchingState) -> Checked<GoalId> {
        self.steps += 1;
        if self.steps + self.goals.count() > BUDGET {
            let message = "this pattern is too large once its pattern functions are expanded".to_owned();
            return Err(error_at(self.request.arm.span, message));
        }
        while let Some(Task::Restore(bindings)) = state.stack.pop_if(|task| matches!(task, Task::Restore(_))) {
            state.bindings.extend(bindings);
        }
        let note = self.describe(&state);
        let item = if let Some(Task::Match(item)) = state.stack.pop() { Some(item) } else { None };
        let outer = std::mem::replace(&mut self.goals.cause, item.map(Item::cause));
        let goal = deeper(|| match item {
            Some(item) => self.reduce(item, state),
            None => Ok(self.end(state)),
        })?;
        self.goals.cause = outer;
        Ok(self.noted(note, goal))
    }

    /// Goes on with the only successor of a state.
    fn proceed(&mut self, state: MatchingState) -> Checked<GoalId> {
        let goal = self.solve(state)?;
        Ok(self.counted("1", goal))
    }

    fn form(&self, id: PatternId, frame: FrameId) -> Form {
        self.rewriter.declarations.form(self.rewriter.program, id, &self.frames[frame.0].parameters)
    }

    fn span(&self, item: Item) -> Span {
        self.rewriter.program.pattern_span(item.piece.pattern())
    }

    fn reduce(&mut self, item: Item, mut state: MatchingState) -> Checked<GoalId> {
        let id = item.piece.pattern();
        match self.form(id, item.frame) {
            Form::Wildcard => {}
            Form::Variable(name) => {
                self.warn_of_bare_pattern(name, item);
                self.bind(name, item, &mut state);
            }
            Form::Named { name, pattern } => {
                self.bind(name, item, &mut state);
                state.push([item.with(pattern)]);
            }
            Form::Compared { name, other } => {
                self.bind(name, item, &mut state);
                let value = self.rewriter.program.add_term(Term::Name(other.name), other.span);
                return self.compare(value, item, state);
            }
            Form::Parameter(index) => return self.parameter(index, item, state),
            Form::Output { parameter, value } => return self.output(parameter, value, item, state),
            Form::Call { function, arguments, values } => return self.call(function, &arguments, &values, item, state),
            Form::Constructor { name, arguments } => return self.constructor(name, &arguments, item, state),
            Form::Other => match self.rewriter.program[id].clone() {
                Pattern::And(parts) => state.push(parts.into_iter().map(|part| item.with(part))),
                Pattern::Or(sides) => return self.either(&sides, item, state),
                Pattern::Not(negated) => return self.negation(item.with(negated), state),
                Pattern::Value(value) => return self.compare(value, item, state),
                Pattern::Predicate(function) => return self.predicate(function, item, state),
                Pattern::List(_) => return self.list(item, state),
                Pattern::Pair(left, right) => return self.pair([left, right], item, state),
                Pattern::Successor { least, rest } => return self.successor(least, rest, item, state),
                Pattern::Quote(quote) => return self.quote(quote, item, state),
                _ => return self.literal(item, state),
            },
        }
        self.proceed(state)
    }

    fn bind(&mut self, name: Name, item: Item, state: &mut MatchingState) {
        let key = (item.frame, name);
        let span = self.span(item);
        let spelling = &self.rewriter.program[name];
        match state.own(key) {
            _ if spelling == "_" => {}
            Some(earlier) => {
                let warning =
                    Diagnostic::warning(Warning::RepeatedBinding, format!("this row binds `{spelling}` twice"))
                        .label(span, "this matches anything")
                        .label(earlier.span, "this binding wins");
                self.rewriter.diagnostics.push(warning.note(format!("to require an equal value, write `^{spelling}`")));
            }
            None => {
                let is_printable = !self.rewriter.matchers[item.matcher].has_stream;
                state.bindings.insert(key, Binding { variable: item.target, is_outer: false, is_printable, span });
            }
        }
    }

    /// The variables that written parts can see.
    fn aliases(&self, parts: impl IntoIterator<Item = Part>, frame: FrameId, state: &MatchingState) -> Aliases {
        let names: BTreeSet<Name> = parts.into_iter().flat_map(|part| part.mentions(self.rewriter.program)).collect();
        names.into_iter().filter_map(|name| Some((name, state.bindings.get(&(frame, name))?.variable))).collect()
    }

    fn effort(&self, parts: impl IntoIterator<Item = Part>) -> Effort {
        let mut terms = parts.into_iter().flat_map(|part| part.terms(self.rewriter.program));
        if terms.any(|term| matches!(term, Term::Apply { .. } | Term::Search(_))) {
            Effort::Unknown
        } else {
            Effort::Slight
        }
    }

    fn literal(&mut self, item: Item, state: MatchingState) -> Checked<GoalId> {
        match literal_term(self.rewriter.program, item.piece.pattern()) {
            Some(value) => self.compare(value, item, state),
            None => Err(self.not_offered("this pattern", item)),
        }
    }

    fn compare(&mut self, mut value: TermId, item: Item, state: MatchingState) -> Checked<GoalId> {
        let equality = self.rewriter.equality(item.matcher, self.span(item))?;
        let is_slight = self.rewriter.matchers[item.matcher].is_structural;
        // A visible number makes the comparison `==`, which would reject a target of another kind.
        let is_number = matches!(self.rewriter.program[value], Term::Number(_) | Term::Operate { .. });
        if is_number && self.rewriter.matchers[item.matcher].matcher != Matcher::Integer {
            let variable = self.rewriter.variable("value");
            let hidden = self.rewriter.term(&Code::Variable(variable));
            value = self.rewriter.bind(variable, &Code::Term(value), hidden);
        }
        self.test(value, is_slight, item, state, |value| Code::Call(equality, vec![value, Code::Variable(item.target)]))
    }

    fn predicate(&mut self, function: TermId, item: Item, state: MatchingState) -> Checked<GoalId> {
        let is_slight = matches!(self.rewriter.program[function], Term::Lambda { .. });
        let apply = |function| Code::Apply(Box::new(function), vec![Code::Variable(item.target)]);
        self.test(function, is_slight, item, state, apply)
    }

    /// `is_slight` says whether `condition` adds only little to the work of the written term.
    fn test(
        &mut self,
        written: TermId,
        is_slight: bool,
        item: Item,
        state: MatchingState,
        condition: impl FnOnce(Code) -> Code,
    ) -> Checked<GoalId> {
        let mut aliases = self.aliases([Part::Term(written)], item.frame, &state);
        let effort = if is_slight { self.effort([Part::Term(written)]) } else { Effort::Unknown };
        let condition = condition(Code::Term(unshared(self.rewriter.program, written)));
        let step = if self.rewriter.may_fail(written, self.request.failure) {
            let term = self.rewriter.term(&Code::operate(Operator::NotEqual, condition, Code::Number(0)));
            // A step of premises uses only what its aliases name.
            aliases.push((item.target, item.target));
            Step::Premises(aliases, vec![Premise { term, pattern: None }], effort)
        } else {
            Step::Test(Code::Aliased(aliases, Box::new(condition)), effort)
        };
        let next = self.proceed(state)?;
        Ok(self.goals.step(step, next))
    }

    fn end(&mut self, state: MatchingState) -> GoalId {
        match &state.end {
            End::Accept => self.accept(&state),
            End::Witness => self.goals.add(Goal::Witness),
            End::Join { goal, variables, environment, .. } => self.join(*goal, variables, *environment, &state),
            End::Return(exit) => self.leave(exit, &state),
        }
    }

    fn accept(&mut self, state: &MatchingState) -> GoalId {
        let Arm { premises, body, .. } = self.request.arm;
        let mut aliases = self.aliases([Part::Term(*body)], FrameId::ARM, state);
        let value = match self.request.outcome {
            Outcome::Body => Code::Term(*body),
            Outcome::Bindings => {
                aliases.retain(|&(name, _)| state.own((FrameId::ARM, name)).is_some());
                let from_premises = self.bound_by(premises);
                let is_returned = |name: &Name| from_premises.contains(name) || aliases.iter().any(|it| it.0 == *name);
                self.returned =
                    Part::Term(*body).mentions(self.rewriter.program).into_iter().filter(is_returned).collect();
                Code::Tuple(self.returned.iter().map(|&name| Code::Term(self.rewriter.add(Term::Name(name)))).collect())
            }
        };
        let found = self.goals.add(Goal::Found(Code::Aliased(aliases, Box::new(value))));
        let found = self.noted_result(found);
        if premises.is_empty() {
            return found;
        }
        let aliases = self.aliases(premise_parts(premises), FrameId::ARM, state);
        self.goals.step(Step::Premises(aliases, premises.clone(), self.effort(premise_parts(premises))), found)
    }

    /// The variables in the premises' patterns, which are all in scope after them.
    fn bound_by(&self, premises: &[Premise]) -> BTreeSet<Name> {
        let program = &*self.rewriter.program;
        let patterns = premises.iter().filter_map(|premise| match program[premise.term] {
            Term::Matches { pattern, .. } if premise.pattern.is_none() => Some(pattern),
            _ => premise.pattern,
        });
        patterns.flat_map(|pattern| self.binds(pattern, FrameId::ARM)).map(|(_, name)| name).collect()
    }
}
