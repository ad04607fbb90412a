//! Writes trees of any depth.

use crate::net::{Net, Node, NodeId, WireId};

/// What is left to write of a node once it is opened.
pub(in crate::net) struct Children<Id> {
    pub(in crate::net) first: Option<Id>,
    pub(in crate::net) last: Id,
    pub(in crate::net) closer: char,
}

impl<Id> Children<Id> {
    pub(in crate::net) fn two(first: Id, last: Id, closer: char) -> Option<Self> {
        Some(Children { first: Some(first), last, closer })
    }
}

enum Pending<Id> {
    Tree(Id),
    Character(char),
}

/// `open` writes a leaf, or all of a node that comes before its children.
pub(in crate::net) fn write_tree<Id>(
    text: &mut String,
    top: Id,
    mut open: impl FnMut(&mut String, Id) -> Option<Children<Id>>,
) {
    let mut pending = vec![Pending::Tree(top)];
    while let Some(next) = pending.pop() {
        match next {
            Pending::Character(character) => text.push(character),
            Pending::Tree(id) => {
                let Some(Children { first, last, closer }) = open(text, id) else { continue };
                pending.extend([Pending::Character(closer), Pending::Tree(last)]);
                if let Some(first) = first {
                    pending.extend([Pending::Character(' '), Pending::Tree(first)]);
                }
            }
        }
    }
}

/// Writes the root, then a line for each redex.
pub(in crate::net) fn write_net(
    text: &mut String,
    net: &Net,
    mut open: impl FnMut(&mut String, Node) -> Option<Children<NodeId>>,
) {
    let mut write = |text: &mut String, top| write_tree(text, top, |text, id| open(text, net[id]));
    write(text, net.root);
    for &(left, right) in &net.redexes {
        let links_wire = links_wire(net, left, right);
        text.push_str("\n  & ");
        if links_wire {
            text.push_str(&format!("(link{0} link{0}) ~ (", left.0));
        }
        write(text, left);
        text.push_str(if links_wire { " " } else { " ~ " });
        write(text, right);
        if links_wire {
            text.push(')');
        }
    }
}

/// hvm-core takes no wire as a side of a redex, so an identity function and its application then join the two.
fn links_wire(net: &Net, left: NodeId, right: NodeId) -> bool {
    [left, right].iter().any(|&side| matches!(net[side], Node::Wire(_)))
}

/// The trees of a net, in the order in which they start in its text. Those that only join a wire have no node.
pub(in crate::net) fn written_order(net: &Net) -> Vec<Option<NodeId>> {
    /// The function, its two wires, and the application.
    const JOINING_TREES: usize = 4;
    let mut pending = Vec::new();
    for &(left, right) in net.redexes.iter().rev() {
        pending.extend([Some(right), Some(left)]);
        if links_wire(net, left, right) {
            pending.extend([None; JOINING_TREES]);
        }
    }
    pending.push(Some(net.root));
    let mut order = Vec::with_capacity(net.nodes.len());
    while let Some(tree) = pending.pop() {
        order.push(tree);
        pending.extend(tree.into_iter().flat_map(|id| net[id].children().rev().map(Some)));
    }
    order
}

/// Wires are named `a` to `z`, `aa`, `ab` and so on.
pub(in crate::net) fn write_wire(text: &mut String, wire: WireId) {
    if let Some(prefix) = (wire.0 / 26).checked_sub(1) {
        write_wire(text, WireId(prefix));
    }
    text.push(char::from(b'a' + (wire.0 % 26) as u8));
}
