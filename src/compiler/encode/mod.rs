//! From single-level matches to nets.
//!
//! [`scott`] turns matches into applications and lifts their arms, [`linear`] makes copying and erasing explicit, and
//! [`emit`] writes one net for each root. [`link`] puts the nets into a book.

mod emit;
mod endless;
mod float_combinators;
mod linear;
mod linearize_matches;
mod link;
mod literals;
mod scott;
mod simplify_main;

pub(crate) use endless::find_endless_recursion;
pub(crate) use float_combinators::float_combinators;
pub(crate) use linear::{Linear, linearize};
pub(crate) use linearize_matches::Linearize;
pub(crate) use link::link;
pub(crate) use literals::pack_literals;
pub(crate) use scott::{Switch, encode};
pub(crate) use simplify_main::simplify_main;
