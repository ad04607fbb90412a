//! Laziness in a definition that has a scopeless variable, and so no direction.
//!
//! Its applications, operators and switches wait until their results are needed. The exception is one that may lead to
//! a scopeless lambda being applied, since that has another result: the variable's value.

use fixedbitset::FixedBitSet;

use crate::engine::directed::labels::{LabelClass, LabelClasses};
use crate::engine::directed::polarity::Polarity;
use crate::engine::directed::wiring::{End, Wiring};
use crate::net::{Node, NodeId};

pub(in crate::engine::directed) fn waiting_nodes(
    wiring: &Wiring,
    polarity: &Polarity,
    classes: &LabelClasses,
) -> FixedBitSet {
    let gives = |id: NodeId| polarity.gives(End::principal(id));
    let is_function = |id: NodeId| matches!(wiring.net[id], Node::Combinator { label, .. } if classes.of(label) == LabelClass::Function);
    let is_lambda =
        |id: NodeId| is_function(id) && gives(id) == Some(true) && polarity.gives(End::left(id)) == Some(true);
    let root = wiring.root().node();
    let is_scopeless = |id: NodeId| users(wiring, polarity, vec![End::left(id)], Some(id)).contains(root.0 as usize);
    let scopeless = wiring.nodes().filter(|&id| is_lambda(id) && is_scopeless(id));
    let eager = users(wiring, polarity, scopeless.map(End::principal).collect(), None);
    let computes = |id: NodeId| {
        is_function(id)
            || matches!(wiring.net[id], Node::Operator { .. } | Node::Switch { .. } | Node::HeldOperator { .. })
    };
    let waiting =
        wiring.nodes().filter(|&id| computes(id) && gives(id) == Some(false) && !eager.contains(id.0 as usize));
    waiting.map(|id| id.0 as usize).collect()
}

/// The nodes that the values from these ports flow into, short of `barrier`.
fn users(wiring: &Wiring, polarity: &Polarity, mut outputs: Vec<End>, barrier: Option<NodeId>) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(wiring.net.nodes.len() + 1);
    while let Some(output) = outputs.pop() {
        let Some(user) = wiring.peer(output).filter(|user| Some(user.node()) != barrier) else { continue };
        let id = user.node();
        if found.put(id.0 as usize) || wiring.node_at(user).is_none() {
            continue;
        }
        let gives = |end: &End| polarity.gives(*end) == Some(true);
        // A lambda's body flows into the lambda, and not into its parameter.
        let ends = [End::principal(id), End::left(id), End::right(id)];
        outputs.extend(ends.into_iter().filter(gives).take(if gives(&ends[0]) { 1 } else { 2 }));
    }
    found
}
