//! Warns of recursion that eager reduction would unfold for ever: a cycle of calls, none of them within an arm.

use hashbrown::{HashMap, HashSet};

use crate::diagnostics::{Diagnostic, Span, Warning};
use crate::graph::Digraph;
use crate::net::{Book, DefinitionId, Net, Node};

/// A longer cycle is shown in part.
const MOST_NAMES: usize = 12;

/// `span_of` gives the place of a definition that is not lifted.
pub(crate) fn find_endless_recursion(book: &Book, span_of: impl Fn(DefinitionId) -> Span) -> Vec<Diagnostic> {
    let calls =
        book.ids().flat_map(|id| unfolded_at_once(&book[id].net).map(move |callee| (id.0 as usize, callee.0 as usize)));
    let graph = Digraph::new(book.definitions.len(), calls);
    let cycles = graph.groups().into_iter().filter(|group| graph.is_cyclic(group));
    let warn = |group: Vec<usize>| {
        let cycle = cycle_within(&graph, &group).into_iter();
        let mut owners: Vec<_> = cycle.map(|node| book.owner(DefinitionId(node as u32))).collect();
        owners.dedup();
        let mut names: Vec<&str> = owners.iter().take(MOST_NAMES).map(|&id| book[id].name.as_str()).collect();
        names.extend((owners.len() > MOST_NAMES).then_some("..."));
        names.push(names[0]);
        Diagnostic::warning(Warning::EndlessRecursion, format!("the recursion of `{}` would unfold for ever", names[0]))
            .at(span_of(owners[0]))
            .note(format!("the cycle is {}", names.join(" -> ")))
            .note("evaluation is eager: a recursive call waits only in an arm of a match, or in a closed function")
    };
    cycles.map(warn).collect()
}

/// The definitions that unfold whenever this net does.
fn unfolded_at_once(net: &Net) -> impl Iterator<Item = DefinitionId> {
    let needs_it = |&(_, other): &(DefinitionId, _)| {
        matches!(
            net[other],
            Node::Combinator { .. } | Node::Operator { .. } | Node::HeldOperator { .. } | Node::Switch { .. }
        )
    };
    let alias = if let Node::Reference(target) = net[net.root] { Some(target) } else { None };
    net.calls().filter(needs_it).map(|(callee, _)| callee).chain(alias)
}

/// Walks within a strongly connected group until it meets itself.
fn cycle_within(graph: &Digraph, group: &[usize]) -> Vec<usize> {
    let members: HashSet<_> = group.iter().copied().collect();
    let next = |&node: &usize| graph.successors(node).filter(|callee| members.contains(callee)).min();
    let mut walk = Vec::new();
    let mut positions = HashMap::new();
    for node in std::iter::successors(group.iter().min().copied(), next) {
        if let Some(start) = positions.insert(node, walk.len()) {
            return walk.split_off(start);
        }
        walk.push(node);
    }
    walk
}
