//! Warns of functions that HVM2 may copy wrongly.
//!
//! HVM2's duplicators all annihilate, so it cannot copy a function that duplicates: `hvm run` stops at a reference to
//! one, and otherwise the result may be wrong. A program that duplicates only numbers is safe.

use fixedbitset::FixedBitSet;

use crate::net::duplication::{self, Runtime};
use crate::net::remark::{Remark, Topic};
use crate::net::{Book, DefinitionId, Label, Net, Node, NodeId};

struct Hvm2 {
    duplicating: FixedBitSet,
}

impl Runtime for Hvm2 {
    const COPIES_FOLDED_CONSTANTS: bool = true;

    fn duplicating(&self) -> &FixedBitSet {
        &self.duplicating
    }

    fn unsafe_closures(&self, net: &Net) -> impl FnMut(NodeId) -> bool {
        let other_ends = net.other_ends();
        let parents = net.parents();
        let mut followed = FixedBitSet::with_capacity(net.nodes.len());
        move |lambda| {
            let parameter = net[lambda].children().next();
            parameter.is_some_and(|parameter| !only_computes(net, parameter, &other_ends, &parents, &mut followed))
        }
    }
}

pub(super) fn hazards(book: &Book) -> Vec<Remark> {
    if !book.reachable_ids().any(|id| duplicates_more_than_numbers(&book[id].net)) {
        return Vec::new();
    }
    let has_duplicator =
        |&id: &DefinitionId| book[id].net.nodes.iter().any(|node| matches!(node, Node::Duplicator { .. }));
    let runtime = Hvm2 { duplicating: book.users_of(book.ids().filter(has_duplicator)) };
    let warn = |(owner, usage)| {
        let message = format!(
            "{usage}, and that duplicates something itself: if HVM2 has to copy it, the run stops or gives a wrong result"
        );
        Remark::new(Topic::Hvm2Duplication, book, owner, message)
    };
    duplication::hazards(book, &runtime).into_iter().map(warn).collect()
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
