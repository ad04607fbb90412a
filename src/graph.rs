//! Who mentions whom, among numbered things, and the cycles that follow. No search here recurses.

use fixedbitset::FixedBitSet;
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

/// A directed graph on the vertices `0..count`. Edges may repeat.
pub(crate) struct Digraph(DiGraph<(), ()>);

impl Digraph {
    pub(crate) fn new(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Digraph {
        let mut graph = DiGraph::with_capacity(count, count);
        for _ in 0..count {
            graph.add_node(());
        }
        for (from, to) in edges {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        Digraph(graph)
    }

    pub(crate) fn successors(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.neighbours(vertex, Direction::Outgoing)
    }

    pub(crate) fn predecessors(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.neighbours(vertex, Direction::Incoming)
    }

    fn neighbours(&self, vertex: usize, direction: Direction) -> impl Iterator<Item = usize> {
        self.0.neighbors_directed(NodeIndex::new(vertex), direction).map(NodeIndex::index)
    }

    /// The strongly connected groups, each after all those that it leads to.
    pub(crate) fn groups(&self) -> Vec<Vec<usize>> {
        // Unlike Tarjan's in petgraph, this algorithm does not recurse.
        let groups = petgraph::algo::kosaraju_scc(&self.0);
        groups.into_iter().map(|group| group.into_iter().map(NodeIndex::index).collect()).collect()
    }

    /// For each vertex, the position of its group among [`Digraph::groups`].
    pub(crate) fn group_numbers(&self) -> Vec<usize> {
        let mut numbers = vec![0; self.0.node_count()];
        for (number, group) in self.groups().into_iter().enumerate() {
            group.into_iter().for_each(|vertex| numbers[vertex] = number);
        }
        numbers
    }

    /// Whether one of [`Digraph::groups`] holds a cycle.
    pub(crate) fn is_cyclic(&self, group: &[usize]) -> bool {
        group.len() > 1 || self.successors(group[0]).any(|successor| successor == group[0])
    }

    /// Every vertex, after those that it leads to, except along the edge that closes a cycle.
    pub(crate) fn post_order(&self) -> Vec<usize> {
        let mut order = Vec::new();
        let mut search = DfsPostOrder::empty(&self.0);
        for start in self.0.node_indices() {
            search.move_to(start);
            order.extend(std::iter::from_fn(|| search.next(&self.0)).map(NodeIndex::index));
        }
        order
    }

    /// `starts`, and all that they lead to.
    pub(crate) fn reachable_from(&self, starts: impl IntoIterator<Item = usize>) -> FixedBitSet {
        self.closure(starts, Direction::Outgoing)
    }

    /// `targets`, and all that lead to them.
    pub(crate) fn reaching(&self, targets: impl IntoIterator<Item = usize>) -> FixedBitSet {
        self.closure(targets, Direction::Incoming)
    }

    fn closure(&self, starts: impl IntoIterator<Item = usize>, direction: Direction) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.0.node_count());
        let mut pending: Vec<usize> = starts.into_iter().collect();
        while let Some(vertex) = pending.pop() {
            if !found.put(vertex) {
                pending.extend(self.neighbours(vertex, direction));
            }
        }
        found
    }
}
