//! The settings of the front end.

use super::desugar::AdtEncoding;
use super::encode::Linearize;
use super::matching::Strategy;
use crate::diagnostics::Levels;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// In place of `main` or `Main`.
    pub(crate) entry: Option<String>,
    /// The entry point of a program that has neither.
    pub(crate) spare_entry: Option<String>,
    /// A term to run in place of any entry point.
    pub(crate) term: Option<String>,
    /// Whether an entry point of HVM1's may lack its arguments for now.
    pub(crate) expects_arguments: bool,
    /// Whether the definitions of imported files are compiled although nothing uses them.
    pub(crate) is_library: bool,
    /// The Rust functions that rules may call.
    pub(crate) functions: Vec<super::Signature>,
    pub(crate) is_hvm1: bool,
    pub(crate) is_lazy: bool,
    pub(crate) encoding: AdtEncoding,
    pub(crate) strategy: Strategy,
    pub(crate) float_combinators: bool,
    pub(crate) linearize_matches: Linearize,
    pub(crate) simplify_main: bool,
    /// Whether matches with many results print their states.
    pub(crate) trace_matches: bool,
    /// Whether matches must expect signed numbers and floats, although the program itself may have none.
    pub(crate) has_mixed_numbers: bool,
    pub(crate) levels: Levels,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            entry: None,
            spare_entry: None,
            term: None,
            expects_arguments: false,
            is_library: false,
            functions: Vec::new(),
            is_hvm1: false,
            is_lazy: false,
            encoding: AdtEncoding::default(),
            strategy: Strategy::default(),
            float_combinators: true,
            linearize_matches: Linearize::default(),
            simplify_main: false,
            trace_matches: false,
            has_mixed_numbers: false,
            levels: Levels::default(),
        }
    }
}
