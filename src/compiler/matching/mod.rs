//! From rows of nested patterns to single-level matches.
//!
//! A match becomes a [`matrix`] of tests on occurrences. Either [`tree`] or [`backtracking`] turns that into a graph of
//! [`decision`]s, [`coverage`] reports what is missing or unreachable, and [`flatten`] writes the graph as terms.

mod backtracking;
mod coverage;
mod decision;
mod explain;
mod flat;
mod flatten;
mod goals;
mod matrix;
mod numbers;
mod plan;
mod show;
mod specialise;
mod tree;

pub(crate) use explain::{DiagramNode, ExplainedMatch, NodeKind, Wording, explain};
pub(crate) use flat::{Arm, Flat};
pub(crate) use flatten::flatten;
pub(crate) use matrix::Numbers;
pub(crate) use plan::Strategy;
