//! Pictures: nets, call graphs and decision trees as SVG or DOT, reductions as a page, and measurements as plots.
//!
//! Coordinates are whole pixels, with y growing downwards, so a picture is the same on every machine. A user's text
//! enters a picture only through [`text`].

mod calls;
mod canvas;
mod decisions;
mod diagram;
mod net;
mod panels;
pub(crate) mod plot;
#[cfg(test)]
mod tests;
mod text;
mod trace;

pub(crate) use calls::call_graph;
pub(crate) use decisions::decisions;
pub(crate) use net::nets;
pub(crate) use trace::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Svg,
    /// Graphviz's, which leaves the layout to its reader and so has no limit on size.
    Dot,
}

/// A picture that nobody could read, and that would be slow to lay out.
#[derive(Debug, thiserror::Error)]
#[error("the picture would have {count} {things}, and an SVG may have {most}")]
pub(crate) struct TooLarge {
    things: &'static str,
    count: usize,
    most: usize,
}

impl TooLarge {
    fn check(things: &'static str, count: usize, most: usize) -> Result<(), TooLarge> {
        if count > most { Err(TooLarge { things, count, most }) } else { Ok(()) }
    }
}
