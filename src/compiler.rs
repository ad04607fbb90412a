//! The interface of the front end, which as yet rejects every source.

use crate::diagnostics::{Diagnostic, Levels, Source};
use crate::net::Book;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AdtEncoding {
    #[default]
    TaggedScott,
    Scott,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    #[default]
    Auto,
    Tree,
    Backtracking,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Linearize {
    Off,
    Shared,
    #[default]
    All,
}

pub(crate) enum Stage {
    Matches,
    Scott,
    Linear,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) entry: Option<String>,
    pub(crate) encoding: AdtEncoding,
    pub(crate) strategy: Strategy,
    pub(crate) float_combinators: bool,
    pub(crate) linearize_matches: Linearize,
    pub(crate) simplify_main: bool,
    pub(crate) levels: Levels,
}

type Diagnostics = Vec<Diagnostic>;

fn refuse<T>() -> Result<T, Diagnostics> {
    Err(vec![Diagnostic::error("netc runs only nets so far")])
}

pub(crate) fn compile(_: &Source, _: &Options) -> Result<(Book, Diagnostics), Diagnostics> {
    refuse()
}

pub(crate) fn desugar(_: &Source, _: &Options, _: Stage) -> Result<(String, Diagnostics), Diagnostics> {
    refuse()
}

pub(crate) fn explain(_: &Source, _: &Options, _: &str) -> Result<String, Diagnostics> {
    refuse()
}

pub(crate) fn apply_argument(_: &mut Book, _: &Source, _: &Options) -> Result<Diagnostics, Diagnostics> {
    refuse()
}
