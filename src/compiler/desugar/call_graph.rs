//! Which definitions mention which.

use fixedbitset::FixedBitSet;

use super::{Globals, ResolvedBody, Symbol};
use crate::graph::Digraph;

pub(crate) struct CallGraph {
    graph: Digraph,
    /// For each symbol, a number that it shares with those that it is mutually recursive with.
    groups: Vec<usize>,
}

impl CallGraph {
    pub(crate) fn new(globals: &Globals, bodies: &[(Symbol, ResolvedBody)]) -> CallGraph {
        let calls = bodies.iter().flat_map(|(caller, resolved)| {
            resolved.body.symbols().map(|callee| (caller.0 as usize, callee.0 as usize))
        });
        let graph = Digraph::new(globals.symbols.len(), calls);
        let groups = graph.group_numbers();
        CallGraph { graph, groups }
    }

    pub(crate) fn in_one_group(&self, first: Symbol, second: Symbol) -> bool {
        self.groups[first.0 as usize] == self.groups[second.0 as usize]
    }

    pub(crate) fn reachable_from(&self, starts: impl IntoIterator<Item = Symbol>) -> FixedBitSet {
        self.graph.reachable_from(starts.into_iter().map(|symbol| symbol.0 as usize))
    }
}
