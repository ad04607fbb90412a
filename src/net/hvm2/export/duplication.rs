//! Warns of functions that HVM2 may copy wrongly.
//!
//! HVM2's duplicators all annihilate, so it cannot copy a function that duplicates: `hvm run` stops at a reference to
//! one, and otherwise the result may be wrong. The search is for such functions used as values, in a program that
//! duplicates something other than a number. It does not follow where the values go.

use fixedbitset::FixedBitSet;

use crate::net::remark::{Remark, Topic};
use crate::net::{Book, DefinitionId, Label, Net, Node, NodeId};

pub(super) fn hazards(book: &Book) -> Vec<Remark> {
    if !book.reachable_ids().any(|id| duplicates_more_than_numbers(&book[id].net)) {
        return Vec::new();
    }
    let has_duplicator =
        |&id: &DefinitionId| book[id].net.nodes.iter().any(|node| matches!(node, Node::Duplicator { .. }));
    let duplicating = book.users_of(book.ids().filter(has_duplicator));
    let arity = |net: &Net| match net[net.root] {
        Node::Combinator { label, .. } if book.is_function(label) => depths(book, net)[net.root.0 as usize],
        // A constant that is still folded is copied as a function is.
        _ => 1,
    };
    let arities: Vec<usize> = book.definitions.iter().map(|definition| arity(&definition.net)).collect();
    let mut warned = FixedBitSet::with_capacity(book.definitions.len());
    let mut remarks = Vec::new();
    for id in book.reachable_ids().filter(|id| duplicating.contains(id.0 as usize)) {
        let Some(hazard) = find_hazard(book, &book[id].net, &duplicating, &arities) else { continue };
        let owner = book.owner(id);
        let function = match hazard {
            Hazard::Definition(used) if book.source_name(used) == book[used].name => format!("`{}`", book[used].name),
            _ => "a function".to_owned(),
        };
        if !warned.put(owner.0 as usize) {
            let message = format!(
                "`{}` uses {function} as a value, and that duplicates something itself: if HVM2 has to copy it, the \
                 run stops or gives a wrong result",
                book.source_name(owner)
            );
            remarks.push(Remark::new(Topic::Hvm2Duplication, book, owner, message));
        }
    }
    remarks
}

fn duplicates_more_than_numbers(net: &Net) -> bool {
    let other_ends = net.other_ends();
    let parents = net.parents();
    let mut takes_number = FixedBitSet::with_capacity(net.nodes.len());
    for (index, &node) in net.nodes.iter().enumerate() {
        let is_number = match node {
            Node::Operator { .. } | Node::HeldOperator { .. } | Node::Switch { .. } => true,
            Node::Duplicator { .. } => node.children().any(|child| takes_number.contains(child.0 as usize)),
            Node::Wire(_) => {
                parents[other_ends[index].0 as usize].is_some_and(|user| matches!(net[user], Node::Operator { .. }))
            }
            _ => false,
        };
        takes_number.set(index, is_number);
    }
    // An outer duplicator speaks for those below it.
    let is_duplicator = |id: NodeId| matches!(net[id], Node::Duplicator { .. });
    takes_number.zeroes().any(|index| is_duplicator(NodeId(index as u32)) && !parents[index].is_some_and(is_duplicator))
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

fn find_hazard(book: &Book, net: &Net, duplicating: &FixedBitSet, arities: &[usize]) -> Option<Hazard> {
    let depths = depths(book, net);
    let other_ends = net.other_ends();
    let parents = net.parents();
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
    let mut followed = FixedBitSet::with_capacity(net.nodes.len());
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
                    if is_untagged && arguments == 0 && !only_computes(net, left, &other_ends, &parents, &mut followed)
                    {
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

/// Whether a function's parameter goes through nothing but arithmetic on its way to being returned or erased.
fn only_computes(
    net: &Net,
    parameter: NodeId,
    other_ends: &[NodeId],
    parents: &[Option<NodeId>],
    followed: &mut FixedBitSet,
) -> bool {
    let mut at = parameter;
    while !followed.put(at.0 as usize) {
        at = match net[at] {
            Node::Eraser => break,
            Node::Operator { result, .. } | Node::HeldOperator { result, .. } => result,
            Node::Wire(_) => {
                let end = other_ends[at.0 as usize];
                match parents[end.0 as usize].map(|user| net[user]) {
                    Some(Node::Operator { result, .. }) => result,
                    Some(Node::Combinator { label: Label::FUNCTION, right, .. }) if right == end => break,
                    _ => return false,
                }
            }
            _ => return false,
        };
    }
    true
}
