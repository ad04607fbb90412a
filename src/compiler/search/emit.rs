//! Writes goals as rules.

use hashbrown::HashMap;

use super::code::{Code, Global, Shape};
use super::collector::{Collector, History, finish, found};
use super::goal::{Choices, Each, Goal, GoalId, Goals, Note, ProcedureId, Step};
use super::library;
use super::rewriter::Rewriter;
use crate::compiler::syntax::{Name, Order, Premise, TermId};
use crate::net::Operator;
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mode {
    collector: Collector,
    /// Whether this is a not-pattern's search.
    seeks_witness: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Shared(GoalId),
    Loop(GoalId),
    /// The sides of an or-pattern, from this one on.
    Sides(GoalId, usize),
    Procedure(ProcedureId),
}

pub(super) struct Emitter<'r, 'a> {
    rewriter: &'r mut Rewriter<'a>,
    goals: &'r Goals,
    order: Order,
    rules: HashMap<(Source, Mode), Name>,
}

impl<'r, 'a> Emitter<'r, 'a> {
    pub(super) fn new(rewriter: &'r mut Rewriter<'a>, goals: &'r Goals, order: Order) -> Self {
        Emitter { rewriter, goals, order, rules: HashMap::new() }
    }

    /// A call that gives the goal's results: a list, an option or a stream.
    pub(super) fn results(&mut self, goal: GoalId, collector: Collector) -> Code {
        let mode = Mode { collector, seeks_witness: false };
        let call = self.shared(goal, "search", mode, &self.first_history(collector));
        finish(call, collector)
    }

    fn first_history(&self, collector: Collector) -> History {
        match collector {
            _ if self.rewriter.traced.is_some() => History::Path(Code::nil()),
            Collector::Ranking => History::Cost(Code::Number(0)),
            _ => History::None,
        }
    }

    /// The history within a rule, and the parameter that holds it.
    fn history_parameter(&mut self, outer: &History) -> (History, Option<Name>) {
        let (hint, wrap): (_, fn(Code) -> History) = match outer {
            History::None => return (History::None, None),
            History::Cost(_) => ("cost", History::Cost),
            History::Path(_) => ("path", History::Path),
        };
        let name = self.rewriter.variable(hint);
        (wrap(Code::Variable(name)), Some(name))
    }

    /// The name of the rules for `source`, which `write` adds on first use.
    fn rules(&mut self, source: Source, role: &str, mode: Mode, write: impl FnOnce(&mut Self, Name)) -> Global {
        if let Some(&name) = self.rules.get(&(source, mode)) {
            return Global::Own(name);
        }
        let name = self.rewriter.top_level_name(role);
        self.rules.insert((source, mode), name);
        write(self, name);
        Global::Own(name)
    }

    fn add_rule(
        &mut self,
        name: Name,
        mut shapes: Vec<Shape>,
        outer: &History,
        body: impl FnOnce(&mut Self, &History) -> TermId,
    ) {
        let (history, parameter) = self.history_parameter(outer);
        shapes.extend(parameter.map(Shape::Variable));
        let body = deeper(|| body(self, &history));
        self.rewriter.add_rule(name, &shapes, body);
    }

    fn shared(&mut self, goal: GoalId, role: &str, mode: Mode, history: &History) -> Code {
        self.closed(Source::Shared(goal), goal, role, mode, history, |emitter, history| {
            emitter.goal(goal, mode, history, None)
        })
    }

    /// Calls a rule that takes the free variables of `goal`.
    fn closed(
        &mut self,
        source: Source,
        goal: GoalId,
        role: &str,
        mode: Mode,
        outer: &History,
        body: impl FnOnce(&mut Self, &History) -> TermId,
    ) -> Code {
        let free = || self.goals[goal].free.iter().copied();
        let mut shapes = Shape::variables(free());
        let mut arguments = Code::variables(free());
        // A definition without parameters would be evaluated anew for each use of its value.
        if shapes.is_empty() {
            shapes.push(Shape::Any);
            arguments.push(Code::Number(0));
        }
        arguments.extend(outer.code());
        let write = |emitter: &mut Self, name| emitter.add_rule(name, shapes, outer, body);
        Code::Call(self.rules(source, role, mode, write), arguments)
    }

    /// The results of a goal, and then those of `rest`, which is small enough to be repeated.
    fn goal(&mut self, id: GoalId, mode: Mode, history: &History, rest: Option<&Code>) -> TermId {
        let goals = self.goals;
        let collector = mode.collector;
        let code = deeper(|| match (&goals[id].goal, rest) {
            (Goal::Step(step, next), _) if rest.is_none() || collector.skips_ahead(step) => {
                Code::Term(self.step(step, *next, mode, history, rest))
            }
            (Goal::Found(value), _) if !mode.seeks_witness => found(value.clone(), collector, history, rest),
            (Goal::Witness, _) if mode.seeks_witness => found(Code::Number(0), collector, history, rest),
            (_, Some(rest)) => {
                let first = self.goal(id, mode, history, None);
                self.both(Code::Term(first), rest.clone(), collector)
            }
            // A recursive pattern function returns to the callers of both searches, but only one has called it.
            (Goal::Found(_) | Goal::Witness | Goal::Step(..), None) => collector.nothing(),
            (Goal::Each(each), None) => self.each(id, each, mode, history),
            (Goal::Either(sides), None) => Code::Term(self.either(id, sides, 0, mode, &history.choose())),
            (&Goal::Shared(goal), None) => self.shared(goal, "then", mode, history),
            (&Goal::Call { procedure, ref arguments, descends }, None) => {
                self.call(procedure, arguments.clone(), descends, mode, history)
            }
        });
        self.rewriter.term(&code)
    }

    fn both(&mut self, first: Code, rest: Code, collector: Collector) -> Code {
        match collector {
            Collector::List => Code::library(library::APPEND, [first, rest]),
            Collector::Ranking => Code::library(library::APPEND_RANKED, [first, rest]),
            Collector::Tree(_) => Code::library(library::FORK, [first, rest.delayed()]),
            Collector::First => {
                let rewriter = &mut *self.rewriter;
                let value = rewriter.variable("result");
                let result = rewriter.term(&Code::library(library::SOME, [Code::Variable(value)]));
                let rest = rewriter.term(&rest);
                Code::Term(rewriter.branch(
                    &first,
                    Shape::library(library::SOME, [Shape::Variable(value)]),
                    result,
                    rest,
                ))
            }
        }
    }

    fn step(&mut self, step: &Step, next: GoalId, mode: Mode, history: &History, rest: Option<&Code>) -> TermId {
        let then = self.goal(next, mode, history, rest);
        let mut otherwise = self.rewriter.term(rest.unwrap_or(&mode.collector.nothing()));
        if self.rewriter.traced.is_some() {
            otherwise = self.note(&Note::successors("0"), history, otherwise);
        }
        match step {
            Step::Let(variable, value) => self.rewriter.bind(*variable, value, then),
            Step::Try(variable, value) => {
                let pattern = Some(self.rewriter.pattern(&Shape::Variable(*variable)));
                let premise = Premise { term: self.rewriter.term(value), pattern };
                self.rewriter.guard(vec![premise], then, otherwise)
            }
            Step::Test(condition, _) => self.rewriter.branch(condition, Shape::Number(0), otherwise, then),
            Step::Open(subject, shape) => self.rewriter.branch(subject, shape.clone(), then, otherwise),
            Step::Premises(aliases, premises, _) => {
                let guarded = self.rewriter.guard(premises.clone(), then, otherwise);
                self.rewriter.aliased(aliases, guarded)
            }
            &Step::Unless(goal) => {
                let witness = self.witness(goal, history);
                self.rewriter.branch(&witness, Shape::library(library::NONE, []), then, otherwise)
            }
            Step::Note(note) => self.note(note, history, then),
        }
    }

    /// Any witness will do, so the order matters only where it decides whether one is found.
    fn witness(&mut self, goal: GoalId, outer: &History) -> Code {
        let planned = &self.goals[goal];
        let is_wide = self.order == Order::BreadthFirst && planned.may_be_endless && planned.choices == Choices::Many;
        let collector = if is_wide { Collector::Tree(Order::BreadthFirst) } else { Collector::First };
        let history = if let History::Path(_) = outer { outer.clone() } else { History::None };
        let search = Code::Term(self.goal(goal, Mode { collector, seeks_witness: true }, &history, None));
        if is_wide { Code::library(library::FIRST, [finish(search, collector)]) } else { search }
    }

    fn note(&mut self, note: &Note, history: &History, then: TermId) -> TermId {
        let path = history.code().filter(|_| note.is_state);
        let heading = path.map(|path| ("state ".to_owned(), Code::library(library::REVERSE, [path, Code::nil()])));
        let mut line = self.rewriter.term(&Code::library(library::NOTE_END, [Code::Text(note.end.clone())]));
        for (text, value) in heading.iter().chain(&note.values).rev() {
            let part = Code::library(library::NOTE, [Code::Text(text.clone()), value.clone(), Code::Term(line)]);
            line = self.rewriter.term(&part);
        }
        self.rewriter.term(&Code::library(library::LOG, [Code::Term(line), Code::Term(then)]))
    }

    fn each(&mut self, id: GoalId, each: &Each, mode: Mode, outer: &History) -> Code {
        let cursor = each.cursor;
        let used = &self.goals[each.body].free;
        let [head, index, passed] = [cursor.head, cursor.index, cursor.passed].map(Code::Variable);
        // Each parameter, with its value at the first position and at the next one.
        let mut parameters = vec![(cursor.suffix, each.source.clone(), each.sequence.rest(cursor.tail))];
        if used.contains(&cursor.index) || each.skips.is_some() {
            parameters.push((cursor.index, Code::Number(0), Code::operate(Operator::Add, index, Code::Number(1))));
        }
        if used.contains(&cursor.passed) {
            parameters.push((cursor.passed, Code::nil(), Code::library(library::LIST_CONS, [head, passed])));
        }
        let constants = used.iter().chain(&each.skips).filter(|name| !cursor.variables().contains(name));
        parameters.extend(constants.map(|&name| (name, Code::Variable(name), Code::Variable(name))));
        let body = |emitter: &mut Self, name, history: &History| {
            let next = |history: &History| {
                let arguments = parameters.iter().map(|parameter| parameter.2.clone()).chain(history.code());
                Code::Call(Global::Own(name), arguments.collect())
            };
            let here = each.gap.map_or(history.clone(), |gap| history.skip(Code::Variable(gap)));
            let mut at_cell = emitter.goal(each.body, mode, &here, Some(&next(&here.advance())));
            if let (Some(gap), Collector::Tree(Order::BreadthFirst)) = (each.gap, mode.collector) {
                let lower = Code::library(library::GAP, [Code::Variable(gap), Code::Term(at_cell).delayed()]);
                at_cell = emitter.rewriter.term(&lower);
            }
            if let Some(skipped) = each.skips {
                let is_skipped = Code::operate(Operator::Equal, Code::Variable(cursor.index), Code::Variable(skipped));
                let onward = emitter.rewriter.term(&next(history));
                at_cell = emitter.rewriter.branch(&is_skipped, Shape::Number(0), at_cell, onward);
            }
            let at_end = match each.includes_end {
                true => emitter.goal(each.body, mode, history, None),
                false => emitter.rewriter.term(&mode.collector.nothing()),
            };
            let element = Shape::Tuple(Shape::variables(each.gap.into_iter().chain([cursor.head])));
            let cell = each.sequence.cons(element, cursor.tail);
            emitter.rewriter.branch(&Code::Variable(cursor.suffix), cell, at_cell, at_end)
        };
        let shapes = Shape::variables(parameters.iter().map(|parameter| parameter.0));
        let write = |emitter: &mut Self, name| {
            emitter.add_rule(name, shapes, outer, |emitter, history| body(emitter, name, history))
        };
        let function = self.rules(Source::Loop(id), "each", mode, write);
        Code::Call(function, parameters.into_iter().map(|parameter| parameter.1).chain(outer.choose().code()).collect())
    }

    /// The results of the sides from `position` on.
    fn either(&mut self, id: GoalId, sides: &[GoalId], position: usize, mode: Mode, history: &History) -> TermId {
        let rest = (position + 1 < sides.len()).then(|| {
            let body = |emitter: &mut Self, history: &History| emitter.either(id, sides, position + 1, mode, history);
            self.closed(Source::Sides(id, position + 1), id, "or", mode, &history.advance(), body)
        });
        self.goal(sides[position], mode, history, rest.as_ref())
    }

    fn call(
        &mut self,
        id: ProcedureId,
        mut arguments: Vec<Code>,
        descends: bool,
        mode: Mode,
        history: &History,
    ) -> Code {
        let procedure = &self.goals[id];
        let function = self.rules(Source::Procedure(id), &procedure.role, mode, |emitter, name| {
            for (shapes, goal) in &procedure.rows {
                emitter.add_rule(name, shapes.clone(), history, |emitter, history| {
                    emitter.goal(*goal, mode, history, None)
                });
            }
        });
        arguments.extend(if descends && matches!(history, History::Cost(_)) {
            history.advance().code()
        } else {
            history.code()
        });
        let call = Code::Call(function, arguments);
        match mode.collector {
            collector @ Collector::Tree(Order::BreadthFirst) if descends => {
                self.both(collector.nothing(), call, collector)
            }
            _ => call,
        }
    }
}
