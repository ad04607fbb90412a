//! Warns of functions that hvm-core may copy wrongly.
//!
//! hvm-core keeps one label for each duplicator in the file, so it goes wrong where a duplicator copies a function that
//! holds another use of that same duplicator. Only the duplicators of functions matter, then.

use fixedbitset::FixedBitSet;

use crate::net::duplication::{self, Runtime};
use crate::net::remark::{Remark, Topic};
use crate::net::{Book, DefinitionId, Label, Net, Node, NodeId};

struct HvmCore {
    /// For each definition, which of its parameters it applies, or passes on to be applied.
    applied_parameters: Vec<Vec<bool>>,
    duplicating: FixedBitSet,
}

pub(super) fn hazards(book: &Book) -> Vec<Remark> {
    let mut runtime =
        HvmCore { applied_parameters: vec![Vec::new(); book.definitions.len()], duplicating: FixedBitSet::new() };
    let mut holders = Vec::new();
    for id in book.recursive_groups().into_iter().flatten() {
        let net = &book[id].net;
        let applied = runtime.applied_nodes(net);
        if (0..).zip(&net.nodes).any(|(index, node)| matches!(node, Node::Duplicator { .. }) && applied[index]) {
            holders.push(id);
        }
        let parameters = net.spine(net.root).filter_map(|lambda| net[lambda].children().next());
        runtime.applied_parameters[id.0 as usize] = parameters.map(|parameter| applied[parameter.0 as usize]).collect();
    }
    runtime.duplicating = book.users_of(holders);
    let warn = |(owner, usage)| {
        let message = format!(
            "{usage}, and that copies a function itself: if hvm-core has to copy it, the result may be wrong there"
        );
        Remark::new(Topic::HvmCore, book, owner, message)
    };
    duplication::hazards(book, &runtime).into_iter().map(warn).collect()
}

impl HvmCore {
    /// The nodes that apply the value which they receive, given that they receive one, or pass it on to be applied.
    fn applied_nodes(&self, net: &Net) -> FixedBitSet {
        let other_ends = net.other_ends();
        let mut applied = FixedBitSet::with_capacity(net.nodes.len());
        for (callee, call) in net.calls() {
            let arguments = net.spine(call).filter_map(|application| net[application].children().next());
            for (argument, &is_applied) in arguments.zip(self.parameters_of(callee)) {
                if is_applied && matches!(net[argument], Node::Wire(_)) {
                    applied.insert(other_ends[argument.0 as usize].0 as usize);
                }
            }
        }
        for (index, &node) in net.nodes.iter().enumerate() {
            match node {
                Node::Combinator { label: Label::FUNCTION, .. } => applied.insert(index),
                Node::Duplicator { .. } => applied.set(index, node.children().any(|copy| applied[copy.0 as usize])),
                _ => {}
            }
        }
        applied
    }

    fn parameters_of(&self, id: DefinitionId) -> &[bool] {
        &self.applied_parameters[id.0 as usize]
    }
}

impl Runtime for HvmCore {
    const COPIES_FOLDED_CONSTANTS: bool = false;

    fn duplicating(&self) -> &FixedBitSet {
        &self.duplicating
    }

    /// Looks at all that is joined to a lambda's ports, short of the definition's parameters and of what is shared.
    fn unsafe_closures(&self, net: &Net) -> impl FnMut(NodeId) -> bool {
        let applied = self.applied_nodes(net);
        let other_ends = net.other_ends();
        let mut above = net.parents();
        for &(left, right) in &net.redexes {
            above[left.0 as usize] = Some(right);
            above[right.0 as usize] = Some(left);
        }
        let mut seen = FixedBitSet::with_capacity(net.nodes.len());
        seen.extend(net.spine(net.root).map(|lambda| lambda.0 as usize));
        move |lambda| {
            seen.insert(lambda.0 as usize);
            let mut pending: Vec<NodeId> = net[lambda].children().collect();
            while let Some(id) = pending.pop() {
                let index = id.0 as usize;
                match net[id] {
                    _ if seen.put(index) => continue,
                    Node::Reference(used) if self.duplicating.contains(used.0 as usize) => return true,
                    Node::Duplicator { .. } if applied[index] => return true,
                    Node::Duplicator { .. } if !above[index].is_some_and(|parent| seen[parent.0 as usize]) => continue,
                    Node::Wire(_) => pending.push(other_ends[index]),
                    node => pending.extend(node.children()),
                }
                pending.extend(above[index]);
            }
            false
        }
    }
}
