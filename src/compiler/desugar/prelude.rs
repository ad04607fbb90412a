//! The types and definitions that every program can use. Only those that it reaches are compiled.

use crate::compiler::syntax::{self, Program};
use crate::net::Builtin;

const FILES: &[&str] = &[include_str!("../library/prelude.hvm"), include_str!("../library/search.hvm")];

pub(crate) fn add_prelude(program: &mut Program) {
    FILES.iter().for_each(|text| syntax::add_prelude(program, text));
}

/// Whether a program may not define this type, constructor or function. All other built-in names give way.
pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "List.cons" | "List.nil" | "String.cons" | "String.nil" | "HVM.log" | "HVM.print" | "HVM.black_box")
}

pub(super) fn is_reserved_type(name: &str) -> bool {
    matches!(name, "List" | "String")
}

/// Whether only generated code may use this name.
pub(super) fn is_private(name: &str) -> bool {
    matches!(name, "Outcome.ok" | "Outcome.failed")
        || name.starts_with("Search.")
        || Builtin::named(name).is_some_and(Builtin::is_private)
}
