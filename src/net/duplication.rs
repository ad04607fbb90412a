//! Finds functions that another runtime may copy wrongly: those that duplicate something and are used as values.
//!
//! netc gives each use of a duplicator a fresh label, and other runtimes do not. Each says for itself which
//! duplicators matter there. The search does not follow where the values go.

use fixedbitset::FixedBitSet;

use super::{Book, DefinitionId, Label, Net, Node, NodeId};

/// What a runtime cannot copy.
pub(super) trait Runtime {
    /// Whether it copies a reference to a definition without parameters as it would a function.
    const COPIES_FOLDED_CONSTANTS: bool;

    /// The definitions that hold a duplicator which matters, or refer to one that does.
    fn duplicating(&self) -> &FixedBitSet;

    /// A test of the net's lambdas. It may remember what it has seen, since the search ends at the first that fails.
    fn unsafe_closures(&self, net: &Net) -> impl FnMut(NodeId) -> bool;
}

/// Each written definition that uses such a function as a value, with a sentence that says so.
pub(super) fn hazards<R: Runtime>(book: &Book, runtime: &R) -> Vec<(DefinitionId, String)> {
    let duplicating = runtime.duplicating();
    if duplicating.is_clear() {
        return Vec::new();
    }
    let arity = |net: &Net| match net[net.root] {
        Node::Combinator { label, .. } if book.is_function(label) => depths(book, net)[net.root.0 as usize],
        _ => usize::from(R::COPIES_FOLDED_CONSTANTS),
    };
    let arities: Vec<usize> = book.definitions.iter().map(|definition| arity(&definition.net)).collect();
    let mut warned = FixedBitSet::with_capacity(book.definitions.len());
    let mut hazards = Vec::new();
    for id in book.reachable_ids().filter(|id| duplicating.contains(id.0 as usize)) {
        let net = &book[id].net;
        let Some(hazard) = find_hazard(book, net, duplicating, &arities, runtime.unsafe_closures(net)) else {
            continue;
        };
        let owner = book.owner(id);
        let function = match hazard {
            Hazard::Definition(used) if book.source_name(used) == book[used].name => format!("`{}`", book[used].name),
            _ => "a function".to_owned(),
        };
        if !warned.put(owner.0 as usize) {
            hazards.push((owner, format!("`{}` uses {function} as a value", book.source_name(owner))));
        }
    }
    hazards
}

/// For each node, how many untagged functions or applications lie along its chain of either.
fn depths(book: &Book, net: &Net) -> Vec<usize> {
    let mut depths: Vec<usize> = Vec::with_capacity(net.nodes.len());
    for &node in &net.nodes {
        depths.push(match node {
            Node::Combinator { label, right, .. } if book.is_function(label) => {
                depths[right.0 as usize] + usize::from(label == Label::FUNCTION)
            }
            _ => 0,
        });
    }
    depths
}

enum Hazard {
    Definition(DefinitionId),
    Closure,
}

enum Visit {
    /// A tree that gives a value, and how many untagged arguments that is sure to get.
    Producer(NodeId, usize),
    Consumer(NodeId),
}

fn find_hazard(
    book: &Book,
    net: &Net,
    duplicating: &FixedBitSet,
    arities: &[usize],
    mut is_unsafe_closure: impl FnMut(NodeId) -> bool,
) -> Option<Hazard> {
    let depths = depths(book, net);
    let depth = |id: NodeId| depths[id.0 as usize];
    // Whoever refers to this definition answers for the functions at its root.
    let mut pending = vec![Visit::Producer(net.root, usize::MAX)];
    for &(left, right) in &net.redexes {
        let is_consumer = net[left].children().next().is_some() && !matches!(net[left], Node::Combinator { .. });
        let (producer, consumer) =
            if is_consumer || net[right].children().next().is_none() { (right, left) } else { (left, right) };
        let unfolds = !matches!(net[consumer], Node::Duplicator { .. });
        pending.extend([Visit::Producer(producer, depth(consumer).max(unfolds.into())), Visit::Consumer(consumer)]);
    }
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Producer(id, arguments) => match net[id] {
                Node::Reference(used)
                    if duplicating.contains(used.0 as usize) && arguments < arities[used.0 as usize] =>
                {
                    return Some(Hazard::Definition(used));
                }
                Node::Combinator { label, left, right } if book.is_function(label) => {
                    let is_untagged = label == Label::FUNCTION;
                    if is_untagged && arguments == 0 && is_unsafe_closure(id) {
                        return Some(Hazard::Closure);
                    }
                    pending.extend([
                        Visit::Consumer(left),
                        Visit::Producer(right, arguments.saturating_sub(is_untagged.into())),
                    ]);
                }
                node => pending.extend(node.children().map(|child| Visit::Producer(child, 0))),
            },
            Visit::Consumer(id) => match net[id] {
                Node::Combinator { label, left, right } if book.is_function(label) => {
                    let arguments = if label == Label::FUNCTION { 0 } else { depth(right) };
                    pending.extend([Visit::Producer(left, arguments), Visit::Consumer(right)]);
                }
                Node::Switch { arms, result } => {
                    let arms = net[arms].children().zip(depth(result)..);
                    pending.extend(arms.map(|(arm, arguments)| Visit::Producer(arm, arguments)));
                    pending.push(Visit::Consumer(result));
                }
                Node::Operator { result, .. } => pending.push(Visit::Consumer(result)),
                node => pending.extend(node.children().map(Visit::Consumer)),
            },
        }
    }
    None
}
