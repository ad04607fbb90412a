//! The directed form: nets read as functions from values to a value, which both engines execute.
//!
//! A net made from a term has a direction, since its root is an output. [`polarity`] finds that direction for every
//! wire, and [`direct`] follows it to recover each definition as [`Lambda`]s: straight-line code that says exactly
//! what the net says. A definition that has no direction stays a template of nodes.
//!
//! In a lazy run, [`laziness`] then suspends each statement that may not be needed. From there on the code is eager.
//!
//! On first use, [`specialise`] turns a lambda into a procedure: it inlines arms and small definitions, and
//! turns applications of Scott values into branches. Every branch keeps the literal application as its last resort,
//! so a wrong guess about a value costs time but never changes a result.
//!
//! While a program runs, [`staging`] and [`fusion`] derive further lambdas, to improve closures with.

mod batching;
mod block;
mod bodies;
mod call_graph;
mod derived;
mod direct;
mod enclosures;
mod fusion;
mod independence;
mod kinds;
mod labels;
mod lambda;
mod laziness;
mod liveness;
mod operand_kinds;
mod origins;
mod outcomes;
mod partial;
mod plan;
mod polarity;
mod procedure;
mod program;
mod rearranging;
mod request;
mod show;
mod specialise;
mod staging;
mod stuck;
mod verify;
mod wiring;
mod work;
mod written;

pub(crate) use block::{Action, Block, Branch, Case, Constant, Ending, Operand, ProcedureId, Step, Test};
pub(crate) use fusion::{Fusion, Held};
pub(crate) use kinds::{Cells, Form, KindId, Record};
pub(crate) use labels::LabelClass;
pub(crate) use lambda::{LambdaId, Meaning, Variable};
pub(crate) use origins::{Location, Origin};
pub(crate) use partial::{Improving, Work};
pub(crate) use plan::Plan;
pub(crate) use program::Program;
pub(crate) use request::Part;
pub(crate) use stuck::Attempt;
