//! One net, as trees in a flat table, so that no depth of nesting needs recursion to copy or drop.

use std::hash::{Hash, Hasher};

use super::Builtin;
use super::Number;
use super::{DefinitionId, Operator, Site};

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
    Number(Number),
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
        first: Number,
        result: NodeId,
    },
    Switch {
        arms: NodeId,
        result: NodeId,
    },
    /// No book has one. It comes of a built-in, in the plain reducer.
    Array {
        agent: ArrayAgent,
        left: NodeId,
        right: NodeId,
    },
}

/// Both hold a *row* at their left, which is `[a [b [c *]]]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArrayAgent {
    /// The row has the elements, and the length is at the right.
    Value,
    /// Waits for one of the [operands that it looks at](Builtin::array_operands), after `arrived` others. The row has
    /// all operands, with an eraser for that one, and the result is at the right.
    Operation { builtin: Builtin, arrived: u8 },
}

impl ArrayAgent {
    pub(crate) fn name(self) -> &'static str {
        match self {
            ArrayAgent::Value => "Array",
            ArrayAgent::Operation { builtin, .. } => builtin.name(),
        }
    }
}

impl Node {
    /// The subtrees, from left to right.
    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = NodeId> {
        let children = match self {
            Node::Eraser | Node::Reference(_) | Node::Number(_) | Node::Wire(_) => [None, None],
            Node::HeldOperator { result, .. } => [None, Some(result)],
            Node::Combinator { left, right, .. }
            | Node::Duplicator { left, right }
            | Node::Array { left, right, .. }
            | Node::Operator { operand: left, result: right, .. }
            | Node::Switch { arms: left, result: right } => [Some(left), Some(right)],
        };
        children.into_iter().flatten()
    }

    /// Whether the node can fail or call, which makes its [`Site`] worth keeping.
    pub(crate) fn takes_site(self) -> bool {
        !matches!(self, Node::Eraser | Node::Number(_) | Node::Wire(_) | Node::Duplicator { .. })
    }

    /// The same node over other subtrees. `replace` sees them from left to right.
    pub(crate) fn map_children(mut self, mut replace: impl FnMut(NodeId) -> NodeId) -> Node {
        match &mut self {
            Node::Eraser | Node::Reference(_) | Node::Number(_) | Node::Wire(_) => {}
            Node::HeldOperator { result, .. } => *result = replace(*result),
            Node::Combinator { left, right, .. }
            | Node::Duplicator { left, right }
            | Node::Array { left, right, .. }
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
    pub(crate) sites: Sites,
}

/// The sites of some of a net's nodes, in the order of the nodes. Nets that differ only here are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sites(Vec<(NodeId, Site)>);

impl Sites {
    /// The node must come after all that have a site.
    pub(super) fn push(&mut self, node: NodeId, site: Site) {
        debug_assert!(self.0.last().is_none_or(|&(last, _)| last < node));
        self.0.push((node, site));
    }

    fn get(&self, node: NodeId) -> Option<Site> {
        self.0.binary_search_by_key(&node, |&(node, _)| node).ok().map(|index| self.0[index].1)
    }
}

impl FromIterator<(NodeId, Site)> for Sites {
    /// Of several sites for one node, the first counts.
    fn from_iter<I: IntoIterator<Item = (NodeId, Site)>>(sites: I) -> Sites {
        let mut sites: Vec<_> = sites.into_iter().collect();
        sites.sort_by_key(|&(node, _)| node);
        sites.dedup_by_key(|&mut (node, _)| node);
        Sites(sites)
    }
}

impl PartialEq for Sites {
    fn eq(&self, _: &Sites) -> bool {
        true
    }
}

impl Eq for Sites {}

impl Hash for Sites {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Net {
    /// The expression that a node was compiled from, if it can fail or call and that is known.
    pub(crate) fn site_of(&self, node: NodeId) -> Option<Site> {
        self.sites.get(node).filter(|_| self[node].takes_site())
    }

    /// Each node that has a site, in order.
    pub(crate) fn sited_nodes(&self) -> impl Iterator<Item = (NodeId, Site)> {
        self.sites.0.iter().copied().filter(|&(node, _)| self[node].takes_site())
    }

    /// Changes the definition that each site lies in.
    pub(super) fn replace_site_definitions(&mut self, replace: impl Fn(DefinitionId) -> DefinitionId) {
        self.sites = self
            .sited_nodes()
            .map(|(node, site)| (node, Site { definition: replace(site.definition), ..site }))
            .collect();
    }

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
