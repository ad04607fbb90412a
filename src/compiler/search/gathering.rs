//! The ways in which rules hand back the results of a goal.

use super::code::Code;
use super::goal::{Effort, Step};
use crate::compiler::syntax::Order;
use crate::net::Operator;

/// What the rules of a goal return.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gathering {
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
pub(super) enum Trail {
    None,
    /// The sum of their positions.
    Cost(Code),
    /// Their positions, last first, for the trace.
    Path(Code),
}

impl Gathering {
    pub(super) fn nothing(self) -> Code {
        match self {
            Gathering::List => Code::nil(),
            Gathering::Ranking => Code::prelude("Search.unranked", []),
            Gathering::First => Code::prelude("Search.none", []),
            Gathering::Tree(_) => Code::prelude("Search.dead", []),
        }
    }

    /// Whether a step that fails should go straight on to the next position, which makes a loop of the search.
    pub(super) fn skips_ahead(self, step: &Step) -> bool {
        match self {
            // What follows would have to wait for the step.
            Gathering::List | Gathering::Ranking => !matches!(
                step,
                Step::Test(_, Effort::Unknown) | Step::Unless(_) | Step::Premises(_, _, Effort::Unknown)
            ),
            Gathering::First | Gathering::Tree(Order::DepthFirst) => true,
            // The next position belongs to the next level.
            Gathering::Tree(Order::BreadthFirst) => false,
        }
    }
}

impl Trail {
    pub(super) fn code(&self) -> Option<Code> {
        match self {
            Trail::None => None,
            Trail::Cost(code) | Trail::Path(code) => Some(code.clone()),
        }
    }

    /// Starts a choice at its first position.
    pub(super) fn choose(&self) -> Trail {
        match self.clone() {
            Trail::Path(path) => Trail::Path(Code::prelude("List.cons", [Code::Number(0), path])),
            same => same,
        }
    }

    /// Moves the last choice on by one position.
    pub(super) fn advance(&self) -> Trail {
        match self.clone() {
            Trail::Path(path) => Trail::Path(Code::prelude("Search.next_choice", [path])),
            Trail::Cost(cost) => Trail::Cost(Code::operate(Operator::Add, cost, Code::Number(1))),
            Trail::None => Trail::None,
        }
    }
}

/// One result, and then those of `rest`.
pub(super) fn found(value: Code, gathering: Gathering, trail: &Trail, rest: Option<&Code>) -> Code {
    let after = rest.cloned().unwrap_or(gathering.nothing());
    match gathering {
        Gathering::List => Code::prelude("List.cons", [value, after]),
        Gathering::Ranking => Code::prelude("Search.ranked", [trail.code().unwrap_or(Code::Number(0)), value, after]),
        Gathering::First => Code::prelude("Search.some", [value]),
        Gathering::Tree(_) if rest.is_none() => Code::prelude("Search.leaf", [value]),
        Gathering::Tree(_) => Code::prelude("Search.fork", [Code::prelude("Search.leaf", [value]), after.delayed()]),
    }
}

/// Turns a ranking into a list, and a tree into a stream.
pub(super) fn finish(gathered: Code, gathering: Gathering) -> Code {
    match gathering {
        Gathering::List | Gathering::First => gathered,
        Gathering::Ranking => Code::prelude("Search.by_cost", [gathered]),
        Gathering::Tree(Order::DepthFirst) => Code::prelude("Search.deep", [gathered, Code::nil()]),
        Gathering::Tree(Order::BreadthFirst) => {
            Code::prelude("Search.wide", [gathered, Code::nil(), Code::nil(), Code::nil()])
        }
    }
}
