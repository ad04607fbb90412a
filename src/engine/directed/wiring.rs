//! A net as a graph: which port each port is joined to, with the named wires spliced out.

use crate::net::{Net, Node, NodeId};

/// One of a node's three ports. The net's root is the principal port of a node past the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct End(pub(super) u32);

impl End {
    pub(super) fn principal(node: NodeId) -> End {
        End(node.0 * 3)
    }

    pub(super) fn left(node: NodeId) -> End {
        End(node.0 * 3 + 1)
    }

    pub(super) fn right(node: NodeId) -> End {
        End(node.0 * 3 + 2)
    }

    pub(super) fn node(self) -> NodeId {
        NodeId(self.0 / 3)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn is_principal(self) -> bool {
        self == End::principal(self.node())
    }
}

pub(super) struct Wiring<'net> {
    pub(super) net: &'net Net,
    peers: Vec<Option<End>>,
}

impl<'net> Wiring<'net> {
    pub(super) fn new(net: &'net Net) -> Wiring<'net> {
        let mut wiring = Wiring { net, peers: vec![None; net.nodes.len() * 3 + 1] };
        wiring.join(wiring.root(), End::principal(net.root));
        for &(first, second) in &net.redexes {
            wiring.join(End::principal(first), End::principal(second));
        }
        for id in wiring.nodes() {
            for (child, end) in net[id].children().rev().zip([End::right(id), End::left(id)]) {
                wiring.join(end, End::principal(child));
            }
        }
        let mut first_occurrences = vec![None; net.wire_count as usize];
        for id in wiring.nodes() {
            if let Node::Wire(wire) = net[id]
                && let Some(twin) = first_occurrences[wire.0 as usize].replace(id)
            {
                wiring.splice(End::principal(id), End::principal(twin));
            }
        }
        wiring
    }

    fn join(&mut self, first: End, second: End) {
        self.peers[first.index()] = Some(second);
        self.peers[second.index()] = Some(first);
    }

    fn splice(&mut self, first: End, second: End) {
        if let (Some(before), Some(after)) = (self.peers[first.index()].take(), self.peers[second.index()].take())
            && before != second
        {
            self.join(before, after);
        }
    }

    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.net.nodes.len() as u32).map(NodeId)
    }

    pub(super) fn root(&self) -> End {
        End::principal(NodeId(self.net.nodes.len() as u32))
    }

    pub(super) fn end_count(&self) -> usize {
        self.peers.len()
    }

    /// Nothing for a port that the node lacks.
    pub(super) fn peer(&self, end: End) -> Option<End> {
        self.peers[end.index()]
    }

    /// Nothing for the root.
    pub(super) fn node_at(&self, end: End) -> Option<Node> {
        self.net.nodes.get(end.node().0 as usize).copied()
    }
}
