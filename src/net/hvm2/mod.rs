//! HVM2's numbers and its text format.

pub(crate) mod number;
