//! What the encoder knows of variables and of shared terms.

use hashbrown::HashMap;

use crate::compiler::desugar::{Symbol, TermId, Variable};
use crate::net::ConstructorId;
use crate::net::Number;

/// A term of the output that can be repeated freely.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Variable(Variable),
    Number(Number),
    Global(Symbol),
    Lifted(u32),
}

#[derive(Clone)]
pub(super) enum Known {
    Constructor(ConstructorId, Vec<Variable>),
    Pair([Variable; 2]),
    Zero,
    Successor(Variable),
}

pub(super) struct Slot {
    /// How many closures lie around its binder.
    pub(super) level: u32,
    /// How many values were opened to get at it.
    pub(super) depth: u32,
    pub(super) known: Option<Known>,
}

/// The state for one root of the source, or one shared term.
#[derive(Default)]
pub(super) struct Frame {
    pub(super) values: HashMap<Variable, Value>,
    /// The source's variables that are bound outside, each with the parameter that stands for it.
    pub(super) parameters: HashMap<Variable, Variable>,
    pub(super) level: u32,
    /// The variables written so far, from which each closure takes its free ones.
    pub(super) uses: Vec<Variable>,
}

/// A shared term as a function of the source's variables that it uses.
#[derive(Clone)]
pub(super) struct SharedCode {
    pub(super) root: TermId,
    pub(super) variables: Vec<Variable>,
}
