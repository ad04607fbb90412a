//! The ways in which rules hand back the results of a goal.

use super::code::Code;
use super::goal::{Effort, Step};
use super::library;
use crate::compiler::syntax::Order;
use crate::net::Operator;

/// What the rules of a goal return.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Collector {
    /// All results, depth-first. Choices are independent calls, so they can run in parallel.
    List,
    /// The same, each with the sum of the positions chosen.
    Ranking,
    /// The first result of a depth-first search, as an option.
    First,
    /// A tree that is unfolded on demand, in that order.
    Tree(Order),
}

/// What rules pass down about the choices made so far.
#[derive(Clone)]
pub(super) enum History {
    None,
    /// The sum of their positions.
    Cost(Code),
    /// Their positions, last first, for the trace.
    Path(Code),
}

impl Collector {
    pub(super) fn nothing(self) -> Code {
        match self {
            Collector::List => Code::nil(),
            Collector::Ranking => Code::library(library::UNRANKED, []),
            Collector::First => Code::library(library::NONE, []),
            Collector::Tree(_) => Code::library(library::DEAD, []),
        }
    }

    /// Whether a step that fails should go straight on to the next position, which makes a loop of the search.
    pub(super) fn skips_ahead(self, step: &Step) -> bool {
        match self {
            // What follows would have to wait for the step.
            Collector::List | Collector::Ranking => !matches!(
                step,
                Step::Test(_, Effort::Unknown)
                    | Step::Unless(_)
                    | Step::Try(..)
                    | Step::Premises(_, _, Effort::Unknown)
            ),
            Collector::First | Collector::Tree(Order::DepthFirst) => true,
            // The next position belongs to the next level.
            Collector::Tree(Order::BreadthFirst) => false,
        }
    }
}

impl History {
    pub(super) fn code(&self) -> Option<Code> {
        match self {
            History::None => None,
            History::Cost(code) | History::Path(code) => Some(code.clone()),
        }
    }

    /// Starts a choice at its first position.
    pub(super) fn choose(&self) -> History {
        match self.clone() {
            History::Path(path) => History::Path(Code::library(library::LIST_CONS, [Code::Number(0), path])),
            same => same,
        }
    }

    /// Moves the last choice past positions that are not tried. A traced search tries all.
    pub(super) fn skip(&self, count: Code) -> History {
        match self.clone() {
            History::Cost(cost) => History::Cost(Code::operate(Operator::Add, cost, count)),
            same => same,
        }
    }

    /// Moves the last choice on by one position.
    pub(super) fn advance(&self) -> History {
        match self.clone() {
            History::Path(path) => History::Path(Code::library(library::NEXT_CHOICE, [path])),
            History::Cost(cost) => History::Cost(Code::operate(Operator::Add, cost, Code::Number(1))),
            History::None => History::None,
        }
    }
}

/// One result, and then those of `rest`.
pub(super) fn found(value: Code, collector: Collector, history: &History, rest: Option<&Code>) -> Code {
    let after = rest.cloned().unwrap_or(collector.nothing());
    match collector {
        Collector::List => Code::library(library::LIST_CONS, [value, after]),
        Collector::Ranking => Code::library(library::RANKED, [history.code().unwrap_or(Code::Number(0)), value, after]),
        Collector::First => Code::library(library::SOME, [value]),
        Collector::Tree(_) if rest.is_none() => Code::library(library::LEAF, [value]),
        Collector::Tree(_) => Code::library(library::FORK, [Code::library(library::LEAF, [value]), after.delayed()]),
    }
}

/// Turns a ranking into a list, and a tree into a stream.
pub(super) fn finish(gathered: Code, collector: Collector) -> Code {
    match collector {
        Collector::List | Collector::First => gathered,
        Collector::Ranking => Code::library(library::BY_COST, [gathered]),
        Collector::Tree(Order::DepthFirst) => Code::library(library::DEEP, [gathered, Code::nil()]),
        Collector::Tree(Order::BreadthFirst) => Code::library(library::WIDE, [gathered]),
    }
}
