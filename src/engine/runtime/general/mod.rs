//! The general engine: it executes procedures, and applies the interaction rules to any net.

mod arrays;
mod batches;
mod builtins;
mod constants;
mod copying;
mod dropping;
mod equality;
mod execute;
mod exits;
mod faults;
mod functions;
mod futures;
mod handover;
mod holes;
mod hvm1;
mod improvement;
mod jobs;
mod maps;
mod numerals;
mod operands;
mod order;
mod rules;
mod steps;
mod stretches;
mod superpositions;
mod suspensions;
mod trials;
mod unfolding;

pub(crate) use exits::{Exit, Handover};
pub(crate) use functions::Next;
pub(crate) use holes::Hole;
