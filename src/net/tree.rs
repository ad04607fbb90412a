//! One net, as trees in a flat table, so that no depth of nesting needs recursion to copy or drop.

use super::{DefinitionId, Operator};

/// An index into [`Net::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub(crate) u32);

/// A wire of one net. They are numbered from 0, and each occurs exactly twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct WireId(pub(crate) u32);

/// Combinators with equal labels annihilate; others commute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(pub(crate) u16);

impl Label {
    /// `(a b)`: untagged functions and applications.
    pub(crate) const FUNCTION: Label = Label(0);
    /// `[a b]`: pairs.
    pub(crate) const PAIR: Label = Label(1);
    /// `{a b}` of HVM2, which has no other duplicator.
    pub(crate) const HVM2_DUPLICATOR: Label = Label(2);

    /// Counts up from this label, and comes back to it after the last.
    pub(crate) fn wrapping_nth(self, count: u32) -> Label {
        Label(self.0 + (count % ((1 << 16) - u32::from(self.0))) as u16)
    }
}

/// A tree's top. Its principal port faces its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Eraser,
    Reference(DefinitionId),
    Number(u64),
    Wire(WireId),
    Combinator {
        label: Label,
        left: NodeId,
        right: NodeId,
    },
    /// An implicit duplicator, which takes a fresh label each time that it is used. It always receives a value at
    /// its principal port: it is never a superposition.
    Duplicator {
        left: NodeId,
        right: NodeId,
    },
    /// Waits for the first operand; `operand` is the second.
    Operator {
        operator: Operator,
        operand: NodeId,
        result: NodeId,
    },
    /// Holds the first operand and waits for the second.
    HeldOperator {
        operator: Operator,
        first: u64,
        result: NodeId,
    },
    Switch {
        arms: NodeId,
        result: NodeId,
    },
}

impl Node {
    /// The subtrees, from left to right.
    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = NodeId> {
        let children = match self {
            Node::Eraser | Node::Reference(_) | Node::Number(_) | Node::Wire(_) => [None, None],
            Node::HeldOperator { result, .. } => [None, Some(result)],
            Node::Combinator { left, right, .. }
            | Node::Duplicator { left, right }
            | Node::Operator { operand: left, result: right, .. }
            | Node::Switch { arms: left, result: right } => [Some(left), Some(right)],
        };
        children.into_iter().flatten()
    }

    /// The same node over other subtrees. `replace` sees them from left to right.
    pub(crate) fn map_children(mut self, mut replace: impl FnMut(NodeId) -> NodeId) -> Node {
        match &mut self {
            Node::Eraser | Node::Reference(_) | Node::Number(_) | Node::Wire(_) => {}
            Node::HeldOperator { result, .. } => *result = replace(*result),
            Node::Combinator { left, right, .. }
            | Node::Duplicator { left, right }
            | Node::Operator { operand: left, result: right, .. }
            | Node::Switch { arms: left, result: right } => (*left, *right) = (replace(*left), replace(*right)),
        }
        self
    }
}

/// A root tree and pairs of trees that meet at their principal ports.
///
/// Every entry of `nodes` is used exactly once: as the root, as a side of a redex or as a child. Children come
/// before their parents. A side of a redex may be a wire.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Net {
    pub(crate) nodes: Vec<Node>,
    pub(crate) root: NodeId,
    pub(crate) redexes: Vec<(NodeId, NodeId)>,
    pub(crate) wire_count: u32,
}

impl Net {
    /// For each node, the one whose child it is.
    pub(crate) fn parents(&self) -> Vec<Option<NodeId>> {
        let mut parents = vec![None; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.children().for_each(|child| parents[child.0 as usize] = Some(NodeId(index as u32)));
        }
        parents
    }

    /// The untagged functions, or applications, that follow one another from `top` on.
    pub(crate) fn spine(&self, top: NodeId) -> impl Iterator<Item = NodeId> {
        let rest = |id: NodeId| match self[id] {
            Node::Combinator { label: Label::FUNCTION, right, .. } => Some(right),
            _ => None,
        };
        std::iter::successors(Some(top), move |&id| rest(id)).filter(move |&id| rest(id).is_some())
    }
}

impl std::ops::Index<NodeId> for Net {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}
