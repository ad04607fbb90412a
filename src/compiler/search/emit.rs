//! Writes goals as rules.

use hashbrown::HashMap;

use super::Rewriter;
use super::code::{Code, Global, Shape};
use super::gathering::{Gathering, Trail, finish, found};
use super::goal::{Choices, Each, Goal, GoalId, Goals, Note, ProcedureId, Step};
use crate::compiler::syntax::{Name, Order, TermId};
use crate::net::Operator;
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mode {
    gathering: Gathering,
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
    pub(super) fn results(&mut self, goal: GoalId, gathering: Gathering) -> Code {
        let mode = Mode { gathering, seeks_witness: false };
        let call = self.shared(goal, "search", mode, &self.first_trail(gathering));
        finish(call, gathering)
    }

    fn first_trail(&self, gathering: Gathering) -> Trail {
        match gathering {
            _ if self.rewriter.traced.is_some() => Trail::Path(Code::nil()),
            Gathering::Ranking => Trail::Cost(Code::Number(0)),
            _ => Trail::None,
        }
    }

    /// The trail within a rule, and the parameter that holds it.
    fn trail_parameter(&mut self, outer: &Trail) -> (Trail, Option<Name>) {
        let (hint, wrap): (_, fn(Code) -> Trail) = match outer {
            Trail::None => return (Trail::None, None),
            Trail::Cost(_) => ("cost", Trail::Cost),
            Trail::Path(_) => ("path", Trail::Path),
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
        outer: &Trail,
        body: impl FnOnce(&mut Self, &Trail) -> TermId,
    ) {
        let (trail, parameter) = self.trail_parameter(outer);
        shapes.extend(parameter.map(Shape::Variable));
        let body = deeper(|| body(self, &trail));
        self.rewriter.add_rule(name, &shapes, body);
    }

    fn shared(&mut self, goal: GoalId, role: &str, mode: Mode, trail: &Trail) -> Code {
        self.closed(Source::Shared(goal), goal, role, mode, trail, |emitter, trail| {
            emitter.goal(goal, mode, trail, None)
        })
    }

    /// Calls a rule that takes the free variables of `goal`.
    fn closed(
        &mut self,
        source: Source,
        goal: GoalId,
        role: &str,
        mode: Mode,
        outer: &Trail,
        body: impl FnOnce(&mut Self, &Trail) -> TermId,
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
    fn goal(&mut self, id: GoalId, mode: Mode, trail: &Trail, rest: Option<&Code>) -> TermId {
        let goals = self.goals;
        let gathering = mode.gathering;
        let code = deeper(|| match (&goals[id].goal, rest) {
            (Goal::Step(step, next), _) if rest.is_none() || gathering.skips_ahead(step) => {
                Code::Term(self.step(step, *next, mode, trail, rest))
            }
            (Goal::Found(value), _) if !mode.seeks_witness => found(value.clone(), gathering, trail, rest),
            (Goal::Witness, _) if mode.seeks_witness => found(Code::Number(0), gathering, trail, rest),
            (_, Some(rest)) => {
                let first = self.goal(id, mode, trail, None);
                self.both(Code::Term(first), rest.clone(), gathering)
            }
            // A recursive pattern function returns to the callers of both searches, but only one has called it.
            (Goal::Found(_) | Goal::Witness | Goal::Step(..), None) => gathering.nothing(),
            (Goal::Each(each), None) => self.each(id, each, mode, trail),
            (Goal::Either(sides), None) => Code::Term(self.either(id, sides, 0, mode, &trail.choose())),
            (&Goal::Shared(goal), None) => self.shared(goal, "then", mode, trail),
            (&Goal::Call { procedure, ref arguments, descends }, None) => {
                self.call(procedure, arguments.clone(), descends, mode, trail)
            }
        });
        self.rewriter.term(&code)
    }

    fn both(&mut self, first: Code, rest: Code, gathering: Gathering) -> Code {
        match gathering {
            Gathering::List => Code::prelude("Search.append", [first, rest]),
            Gathering::Ranking => Code::prelude("Search.append_ranked", [first, rest]),
            Gathering::Tree(_) => Code::prelude("Search.fork", [first, rest.delayed()]),
            Gathering::First => {
                let rewriter = &mut *self.rewriter;
                let value = rewriter.variable("result");
                let result = rewriter.term(&Code::prelude("Search.some", [Code::Variable(value)]));
                let rest = rewriter.term(&rest);
                Code::Term(rewriter.branch(
                    &first,
                    Shape::prelude("Search.some", [Shape::Variable(value)]),
                    result,
                    rest,
                ))
            }
        }
    }

    fn step(&mut self, step: &Step, next: GoalId, mode: Mode, trail: &Trail, rest: Option<&Code>) -> TermId {
        let then = self.goal(next, mode, trail, rest);
        let mut otherwise = self.rewriter.term(rest.unwrap_or(&mode.gathering.nothing()));
        if self.rewriter.traced.is_some() {
            otherwise = self.note(&Note::successors("0"), trail, otherwise);
        }
        match step {
            Step::Let(variable, value) => self.rewriter.bind(*variable, value, then),
            Step::Test(condition, _) => self.rewriter.branch(condition, Shape::Number(0), otherwise, then),
            Step::Open(subject, shape) => self.rewriter.branch(subject, shape.clone(), then, otherwise),
            Step::Premises(aliases, premises, _) => {
                let guarded = self.rewriter.guard(premises.clone(), then, otherwise);
                self.rewriter.aliased(aliases, guarded)
            }
            &Step::Unless(goal) => {
                let witness = self.witness(goal, trail);
                self.rewriter.branch(&witness, Shape::prelude("Search.none", []), then, otherwise)
            }
            Step::Note(note) => self.note(note, trail, then),
        }
    }

    /// Any witness will do, so the order matters only where it decides whether one is found.
    fn witness(&mut self, goal: GoalId, outer: &Trail) -> Code {
        let planned = &self.goals[goal];
        let is_wide = self.order == Order::BreadthFirst && planned.may_be_endless && planned.choices == Choices::Many;
        let gathering = if is_wide { Gathering::Tree(Order::BreadthFirst) } else { Gathering::First };
        let trail = if let Trail::Path(_) = outer { outer.clone() } else { Trail::None };
        let search = Code::Term(self.goal(goal, Mode { gathering, seeks_witness: true }, &trail, None));
        if is_wide { Code::prelude("Search.first", [finish(search, gathering)]) } else { search }
    }

    fn note(&mut self, note: &Note, trail: &Trail, then: TermId) -> TermId {
        let path = trail.code().filter(|_| note.is_state);
        let heading = path.map(|path| ("state ".to_owned(), Code::prelude("Search.reverse", [path, Code::nil()])));
        let mut line = self.rewriter.term(&Code::prelude("Search.note_end", [Code::Text(note.end.clone())]));
        for (text, value) in heading.iter().chain(&note.values).rev() {
            let part = Code::prelude("Search.note", [Code::Text(text.clone()), value.clone(), Code::Term(line)]);
            line = self.rewriter.term(&part);
        }
        self.rewriter.term(&Code::prelude("HVM.log", [Code::Term(line), Code::Term(then)]))
    }

    fn each(&mut self, id: GoalId, each: &Each, mode: Mode, outer: &Trail) -> Code {
        let cursor = each.cursor;
        let used = &self.goals[each.body].free;
        let [head, index, passed] = [cursor.head, cursor.index, cursor.passed].map(Code::Variable);
        // Each parameter, with its value at the first position and at the next one.
        let mut parameters = vec![(cursor.suffix, each.source.clone(), each.sequence.rest(cursor.tail))];
        if used.contains(&cursor.index) || each.skips.is_some() {
            parameters.push((cursor.index, Code::Number(0), Code::operate(Operator::Add, index, Code::Number(1))));
        }
        if used.contains(&cursor.passed) {
            parameters.push((cursor.passed, Code::nil(), Code::prelude("List.cons", [head, passed])));
        }
        let constants = used.iter().chain(&each.skips).filter(|name| !cursor.variables().contains(name));
        parameters.extend(constants.map(|&name| (name, Code::Variable(name), Code::Variable(name))));
        let body = |emitter: &mut Self, name, trail: &Trail| {
            let next = |trail: &Trail| {
                let arguments = parameters.iter().map(|parameter| parameter.2.clone()).chain(trail.code());
                Code::Call(Global::Own(name), arguments.collect())
            };
            let mut at_cell = emitter.goal(each.body, mode, trail, Some(&next(&trail.advance())));
            if let Some(skipped) = each.skips {
                let is_skipped = Code::operate(Operator::Equal, Code::Variable(cursor.index), Code::Variable(skipped));
                let onward = emitter.rewriter.term(&next(trail));
                at_cell = emitter.rewriter.branch(&is_skipped, Shape::Number(0), at_cell, onward);
            }
            let at_end = match each.includes_end {
                true => emitter.goal(each.body, mode, trail, None),
                false => emitter.rewriter.term(&mode.gathering.nothing()),
            };
            let cell = each.sequence.cons(cursor.head, cursor.tail);
            emitter.rewriter.branch(&Code::Variable(cursor.suffix), cell, at_cell, at_end)
        };
        let shapes = Shape::variables(parameters.iter().map(|parameter| parameter.0));
        let write = |emitter: &mut Self, name| {
            emitter.add_rule(name, shapes, outer, |emitter, trail| body(emitter, name, trail))
        };
        let function = self.rules(Source::Loop(id), "each", mode, write);
        Code::Call(function, parameters.into_iter().map(|parameter| parameter.1).chain(outer.choose().code()).collect())
    }

    /// The results of the sides from `position` on.
    fn either(&mut self, id: GoalId, sides: &[GoalId], position: usize, mode: Mode, trail: &Trail) -> TermId {
        let rest = (position + 1 < sides.len()).then(|| {
            let body = |emitter: &mut Self, trail: &Trail| emitter.either(id, sides, position + 1, mode, trail);
            self.closed(Source::Sides(id, position + 1), id, "or", mode, &trail.advance(), body)
        });
        self.goal(sides[position], mode, trail, rest.as_ref())
    }

    fn call(&mut self, id: ProcedureId, mut arguments: Vec<Code>, descends: bool, mode: Mode, trail: &Trail) -> Code {
        let procedure = &self.goals[id];
        let function = self.rules(Source::Procedure(id), &procedure.role, mode, |emitter, name| {
            for (shapes, goal) in &procedure.rows {
                emitter.add_rule(name, shapes.clone(), trail, |emitter, trail| emitter.goal(*goal, mode, trail, None));
            }
        });
        arguments.extend(if descends && matches!(trail, Trail::Cost(_)) {
            trail.advance().code()
        } else {
            trail.code()
        });
        let call = Code::Call(function, arguments);
        match mode.gathering {
            gathering @ Gathering::Tree(Order::BreadthFirst) if descends => {
                self.both(gathering.nothing(), call, gathering)
            }
            _ => call,
        }
    }
}
