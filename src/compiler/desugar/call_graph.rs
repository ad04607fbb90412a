//! Which definitions mention which.

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use super::{Globals, ResolvedBody, Symbol};

pub(crate) struct CallGraph {
    graph: DiGraph<(), ()>,
    /// For each symbol, a number that it shares with those that it is mutually recursive with.
    groups: Vec<usize>,
}

impl CallGraph {
    pub(crate) fn new(globals: &Globals, bodies: &[(Symbol, ResolvedBody)]) -> CallGraph {
        let mut graph = DiGraph::new();
        for _ in globals.all() {
            graph.add_node(());
        }
        for (caller, resolved) in bodies {
            graph.extend_with_edges(resolved.body.symbols().map(|callee| (caller.0, callee.0)));
        }
        let mut groups = vec![0; graph.node_count()];
        for (number, group) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            group.into_iter().for_each(|member| groups[member.index()] = number);
        }
        CallGraph { graph, groups }
    }

    pub(crate) fn in_one_group(&self, first: Symbol, second: Symbol) -> bool {
        self.groups[first.0 as usize] == self.groups[second.0 as usize]
    }

    pub(crate) fn reachable_from(&self, starts: impl IntoIterator<Item = Symbol>) -> FixedBitSet {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(starts.into_iter().map(|symbol| NodeIndex::from(symbol.0)));
        std::iter::from_fn(|| search.next(&self.graph)).map(NodeIndex::index).collect()
    }
}
