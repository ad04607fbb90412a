//! The general engine: it executes procedures, and applies the interaction rules to any net.

mod constants;
mod copying;
mod counts;
mod equality;
mod execute;
mod faults;
mod functions;
mod handover;
mod holes;
mod jobs;
mod rules;
mod steps;
mod unfolding;

pub(super) use counts::{Interaction, Interactions};
pub(crate) use functions::Next;
pub(crate) use holes::Hole;
pub(super) use jobs::Job;
