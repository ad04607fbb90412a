//! The types and definitions that every program can use. Only those that it reaches are compiled.

use crate::compiler::syntax::{self, Program, Term};
use crate::net::Builtin;

const FILES: &[&str] = &[include_str!("../library/prelude.hvm"), include_str!("../library/stream.hvm")];
/// Parsed only for a program whose searches will become rules that call it.
const SEARCH: &str = include_str!("../library/search.hvm");

/// Each is parsed only for a program that mentions a name with its prefix.
const MODULES: [(&str, &str); 7] = [
    ("Array.", include_str!("../library/array.hvm")),
    ("IO.", include_str!("../library/io.hvm")),
    ("List.", include_str!("../library/list.hvm")),
    ("Map.", include_str!("../library/map.hvm")),
    ("Num.", include_str!("../library/num.hvm")),
    ("Result.", include_str!("../library/result.hvm")),
    ("String.", include_str!("../library/string.hvm")),
];

/// The name by which a program stops itself with a message.
pub(super) const RAISE: &str = "Error.raise";

pub(crate) fn add_prelude(program: &mut Program) {
    let mut unread = MODULES.to_vec();
    let mut next = 0;
    while let Some(name) = program.names.spelling(next) {
        next += 1;
        let name = name.strip_prefix('$').unwrap_or(name);
        if let Some(index) = unread.iter().position(|(prefix, _)| name.starts_with(prefix) && !is_reserved(name)) {
            syntax::add_prelude(program, unread.remove(index).1);
        }
    }
    FILES.iter().for_each(|text| syntax::add_prelude(program, text));
    let declares = !program.matchers.is_empty() || !program.pattern_functions.is_empty();
    if declares || program.term_ids().any(|id| matches!(program[id], Term::Search(_))) {
        syntax::add_prelude(program, SEARCH);
    }
}

/// Whether a program may not define this type, constructor or function. All other built-in names give way.
pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "List.cons" | "List.nil" | "String.cons" | "String.nil" | "HVM.log" | "HVM.print" | "HVM.black_box")
}

pub(super) fn is_reserved_type(name: &str) -> bool {
    matches!(name, "List" | "String")
}

/// Whether only the library and generated code may use this name.
pub(super) fn is_private(name: &str) -> bool {
    matches!(name, "Outcome.ok" | "Outcome.failed")
        || name.starts_with("Search.")
        || name.contains("._")
        || Builtin::named(name).is_some_and(Builtin::is_private)
}
