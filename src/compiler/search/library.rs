//! The library's definitions and constructors that generated rules use.
//!
//! Each has its number of arguments in its type, so Rust checks every use. A test checks the table against the library.

/// A definition or a constructor that takes `ARITY` arguments.
#[derive(Clone, Copy)]
pub(super) struct Item<const ARITY: usize>(&'static str);

impl<const ARITY: usize> Item<ARITY> {
    pub(super) fn spelling(self) -> &'static str {
        self.0
    }
}

macro_rules! items {
    ($($name:ident = $spelling:literal / $arity:literal,)*) => {
        $(pub(super) const $name: Item<$arity> = Item($spelling);)*

        #[cfg(test)]
        const ALL: &[(&str, usize)] = &[$(($spelling, $arity)),*];
    };
}

items! {
    LIST_CONS = "List.cons" / 2,
    LIST_NIL = "List.nil" / 0,
    STREAM_CONS = "Stream.cons" / 2,
    STREAM_NIL = "Stream.nil" / 0,
    FORCE = "Lazy.force" / 1,
    EQUAL = "Data.equal" / 2,
    LOG = "HVM.log" / 2,
    SOME = "Search.some" / 1,
    NONE = "Search.none" / 0,
    APPEND = "Search.append" / 2,
    REVERSE = "Search.reverse" / 2,
    LENGTH = "Search.length" / 2,
    PREFIX = "Search.prefix" / 2,
    SPLICE = "Search.splice" / 3,
    LAST = "Search.last" / 2,
    ALL_BUT_LAST = "Search.all_but_last" / 2,
    SUBSEQUENCES = "Search.subsequences" / 2,
    CANDIDATES = "Search.candidates" / 5,
    EQUAL_MULTISET = "Search.equal_multiset" / 2,
    EQUAL_REST = "Search.equal_rest" / 2,
    EQUAL_SET = "Search.equal_set" / 2,
    UNLABEL = "Search.unlabel" / 1,
    RESTORE = "Search.restore" / 2,
    TO_STREAM = "Search.to_stream" / 1,
    SAME_LIST = "Search.same_list" / 3,
    SAME_MULTISET = "Search.same_multiset" / 4,
    SAME_SET = "Search.same_set" / 3,
    KEEP = "Search.keep" / 2,
    KEPT = "Search.kept" / 1,
    RANKED = "Search.ranked" / 3,
    UNRANKED = "Search.unranked" / 0,
    APPEND_RANKED = "Search.append_ranked" / 2,
    BY_COST = "Search.by_cost" / 1,
    FORK = "Search.fork" / 2,
    LEAF = "Search.leaf" / 1,
    DEAD = "Search.dead" / 0,
    DEEP = "Search.deep" / 2,
    WIDE = "Search.wide" / 1,
    GAP = "Search.gap" / 2,
    FIRST = "Search.first" / 1,
    COLLECT = "Search.collect" / 1,
    CHAIN = "Search.chain" / 2,
    NOTE = "Search.note" / 3,
    NOTE_END = "Search.note_end" / 1,
    NEXT_CHOICE = "Search.next_choice" / 1,
}

#[cfg(test)]
mod tests {
    use crate::compiler::desugar::{AdtEncoding, Globals, Meaning, add_prelude};
    use crate::compiler::syntax::{Origin, parse};
    use crate::diagnostics::Source;

    #[test]
    fn the_library_has_each_item_with_that_many_arguments() {
        let source = Source::new("search", "main = match-all [1] as (multiset eq) { (cons x *): x }");
        let mut program = parse(&source).unwrap().program;
        add_prelude(&mut program);
        let globals = Globals::collect(&program, None, AdtEncoding::default(), &mut Vec::new());
        for &(spelling, arity) in super::ALL {
            let symbol = globals.find(spelling, Origin::Prelude).unwrap_or_else(|| panic!("no `{spelling}`"));
            let declared = match &globals[symbol].meaning {
                Meaning::Rules(rules) => program.rules[rules[0]].arm.patterns.len(),
                &Meaning::Constructor(constructor) => globals[constructor].fields.len(),
                Meaning::Builtin(builtin) => builtin.arity(),
                _ => panic!("`{spelling}` has no known number of arguments"),
            };
            assert_eq!(declared, arity, "{spelling}");
        }
    }
}
