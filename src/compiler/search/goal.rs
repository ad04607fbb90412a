//! What is left of a pattern once its matchers have been applied: tests and loops over generated variables.

use std::collections::BTreeSet;
use std::ops::Index;

use super::code::{Aliases, Code, Shape};
use super::library;
use super::matchers::MatcherId;
use crate::compiler::syntax::{Name, Pattern, PatternId, Premise, Program};
use crate::diagnostics::{Source, Span};
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GoalId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ProcedureId(usize);

/// A goal stands for a sequence of results.
#[derive(Clone)]
pub(super) enum Goal {
    /// A result of the arm.
    Found(Code),
    /// A result of a not-pattern's own search.
    Witness,
    Step(Step, GoalId),
    Each(Each),
    /// The results of each, in turn.
    Either(Vec<GoalId>),
    /// A goal that several others lead to, which becomes a rule of its own.
    Shared(GoalId),
    /// `descends` puts the results one level down, so that endless recursion cannot starve a breadth-first search.
    Call {
        procedure: ProcedureId,
        arguments: Vec<Code>,
        descends: bool,
    },
}

/// Something that has one successor at most.
#[derive(Clone)]
pub(super) enum Step {
    Let(Name, Code),
    /// Goes on, with the value in the variable, if it does not fail.
    Try(Name, Code),
    /// Goes on if the value is not 0.
    Test(Code, Effort),
    /// Goes on if the value has the shape.
    Open(Code, Shape),
    /// Goes on if they hold. Only a [`Goal::Found`] may use what they bind.
    Premises(Aliases, Vec<Premise>, Effort),
    /// Goes on if the goal has no witness.
    Unless(GoalId),
    /// Prints a line of the trace.
    Note(Note),
}

/// Whether a test is worth another thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Slight,
    Unknown,
}

#[derive(Clone)]
pub(super) struct Note {
    /// Whether the line starts with the choices that led here.
    pub(super) is_state: bool,
    /// Texts, each followed by a value.
    pub(super) values: Vec<(String, Code)>,
    pub(super) end: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequence {
    List,
    Stream,
}

/// The results of `body` at each position of a list or a stream.
#[derive(Clone)]
pub(super) struct Each {
    pub(super) sequence: Sequence,
    pub(super) source: Code,
    pub(super) cursor: Cursor,
    /// Whether the end is a position too. Then the body uses no head and no tail.
    pub(super) includes_end: bool,
    /// The index of an element that does not count as a position.
    pub(super) skips: Option<Name>,
    /// If set, each element is a pair whose first half counts the positions that were left out before it.
    pub(super) gap: Option<Name>,
    pub(super) body: GoalId,
}

/// The variables that describe a position. Only those that the body uses are kept up.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// All from this position on.
    pub(super) suffix: Name,
    pub(super) head: Name,
    /// Still delayed, in a stream.
    pub(super) tail: Name,
    pub(super) index: Name,
    /// The earlier elements, last first.
    pub(super) passed: Name,
}

/// How many choices lie on one path through a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Choices {
    None,
    /// Breadth-first and depth-first order agree.
    One,
    Many,
}

/// The written pattern that a goal was planned for.
#[derive(Clone, Copy)]
pub(super) struct Cause {
    pub(super) pattern: PatternId,
    /// How many items of a list pattern have been matched already.
    pub(super) items_matched: usize,
    pub(super) matcher: MatcherId,
}

pub(super) struct Planned {
    pub(super) goal: Goal,
    pub(super) cause: Option<Cause>,
    pub(super) free: BTreeSet<Name>,
    pub(super) choices: Choices,
    /// Whether it reads a stream or recurses, so that a depth-first search might never get to some result.
    pub(super) may_be_endless: bool,
}

/// Rules that may call each other.
pub(super) struct Procedure {
    pub(super) role: String,
    pub(super) rows: Vec<(Vec<Shape>, GoalId)>,
}

#[derive(Default)]
pub(super) struct Goals {
    goals: Vec<Planned>,
    procedures: Vec<Procedure>,
    /// That of the goals which are added now.
    pub(super) cause: Option<Cause>,
}

impl Cause {
    pub(super) fn spelling(self, program: &Program, source: &Source) -> String {
        let text = |id| on_one_line(source, program.pattern_span(id));
        match &program[self.pattern] {
            Pattern::List(items) if self.items_matched > 0 => {
                format!(
                    "[{}]",
                    items[self.items_matched..].iter().map(|&item| text(item)).collect::<Vec<_>>().join(", ")
                )
            }
            _ => text(self.pattern),
        }
    }
}

pub(super) fn on_one_line(source: &Source, span: Span) -> String {
    source.slice(span).lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

impl Note {
    pub(super) fn successors(count: &str) -> Note {
        Note { is_state: false, values: Vec::new(), end: format!("  successors  {count}") }
    }
}

impl Sequence {
    pub(super) fn cons(self, head: Shape, tail: Name) -> Shape {
        let constructor = if self == Sequence::List { library::LIST_CONS } else { library::STREAM_CONS };
        Shape::library(constructor, [head, Shape::Variable(tail)])
    }

    pub(super) fn nil(self) -> Shape {
        Shape::library(if self == Sequence::List { library::LIST_NIL } else { library::STREAM_NIL }, [])
    }

    pub(super) fn empty(self) -> Code {
        Code::library(if self == Sequence::List { library::LIST_NIL } else { library::STREAM_NIL }, [])
    }

    /// The sequence that a cell's tail stands for.
    pub(super) fn rest(self, tail: Name) -> Code {
        match self {
            Sequence::List => Code::Variable(tail),
            Sequence::Stream => Code::library(library::FORCE, [Code::Variable(tail)]),
        }
    }
}

impl Each {
    /// Has one position for each element.
    pub(super) fn new(sequence: Sequence, source: Code, cursor: Cursor, body: GoalId) -> Each {
        Each { sequence, source, cursor, includes_end: false, skips: None, gap: None, body }
    }
}

impl Cursor {
    pub(super) fn variables(self) -> [Name; 5] {
        [self.suffix, self.head, self.tail, self.index, self.passed]
    }
}

impl Choices {
    fn and_one_more(self) -> Choices {
        if self == Choices::None { Choices::One } else { Choices::Many }
    }
}

impl Goals {
    pub(super) fn add(&mut self, goal: Goal) -> GoalId {
        let (below, binds, uses) = match &goal {
            Goal::Found(code) => (Vec::new(), Vec::new(), code.uses()),
            Goal::Witness => Default::default(),
            Goal::Step(step, next) => (vec![*next], binds(step), self.uses(step)),
            Goal::Each(each) => (
                vec![each.body],
                each.cursor.variables().into(),
                each.source.uses().into_iter().chain(each.skips).collect(),
            ),
            Goal::Either(sides) => (sides.clone(), Vec::new(), Vec::new()),
            Goal::Shared(shared) => (vec![*shared], Vec::new(), Vec::new()),
            Goal::Call { arguments, .. } => (Vec::new(), Vec::new(), arguments.iter().flat_map(Code::uses).collect()),
        };
        let below = || below.iter().map(|&goal| &self[goal]);
        let free = below().flat_map(|it| &it.free).copied().filter(|name| !binds.contains(name)).chain(uses).collect();
        let choices = below().map(|it| it.choices).max().unwrap_or(Choices::None);
        let (choices, is_endless) = match &goal {
            Goal::Each(each) => (choices.and_one_more(), each.sequence == Sequence::Stream),
            Goal::Either(_) => (choices.and_one_more(), false),
            Goal::Call { .. } => (Choices::Many, true),
            _ => (choices, false),
        };
        let may_be_endless = is_endless || below().any(|it| it.may_be_endless);
        self.goals.push(Planned { goal, cause: self.cause, free, choices, may_be_endless });
        GoalId(self.goals.len() - 1)
    }

    pub(super) fn step(&mut self, step: Step, next: GoalId) -> GoalId {
        self.add(Goal::Step(step, next))
    }

    /// Computes a value after the tests that can do without it, and not at all if nothing uses it.
    pub(super) fn lazily(&mut self, variable: Name, value: Code, next: GoalId) -> GoalId {
        match self[next].goal.clone() {
            _ if !self[next].free.contains(&variable) => next,
            Goal::Step(step, after) if !self.uses(&step).contains(&variable) => {
                let after = deeper(|| self.lazily(variable, value, after));
                let moved = self.step(step, after);
                self.goals[moved.0].cause = self[next].cause;
                moved
            }
            _ => self.step(Step::Let(variable, value), next),
        }
    }

    fn uses(&self, step: &Step) -> Vec<Name> {
        match step {
            Step::Let(_, code) | Step::Try(_, code) | Step::Test(code, _) | Step::Open(code, _) => code.uses(),
            Step::Premises(aliases, ..) => aliases.iter().map(|alias| alias.1).collect(),
            Step::Unless(goal) => self[*goal].free.iter().copied().collect(),
            Step::Note(note) => note.values.iter().flat_map(|value| value.1.uses()).collect(),
        }
    }

    /// Whether a goal is a result and nothing more, as that of a variable or a wildcard is.
    pub(super) fn is_certain(&self, id: GoalId) -> bool {
        matches!(self[id].goal, Goal::Found(_))
    }

    pub(super) fn add_procedure(&mut self, role: String) -> ProcedureId {
        self.procedures.push(Procedure { role, rows: Vec::new() });
        ProcedureId(self.procedures.len() - 1)
    }

    pub(super) fn add_row(&mut self, procedure: ProcedureId, shapes: Vec<Shape>, goal: GoalId) {
        self.procedures[procedure.0].rows.push((shapes, goal));
    }

    pub(super) fn count(&self) -> usize {
        self.goals.len()
    }
}

fn binds(step: &Step) -> Vec<Name> {
    match step {
        Step::Let(variable, _) | Step::Try(variable, _) => vec![*variable],
        Step::Open(_, shape) => shape.binds(),
        Step::Test(..) | Step::Premises(..) | Step::Unless(_) | Step::Note(_) => Vec::new(),
    }
}

impl Index<GoalId> for Goals {
    type Output = Planned;

    fn index(&self, id: GoalId) -> &Planned {
        &self.goals[id.0]
    }
}

impl Index<ProcedureId> for Goals {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0]
    }
}
