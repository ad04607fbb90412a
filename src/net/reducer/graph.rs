//! A net that can change: trees of cells, and wires that remember what was linked to one of their ends.

use std::num::NonZeroU32;

use hashbrown::HashMap;

use crate::net::{Label, Net, Node, NodeId, Site, WireId};

/// The most cells that [`Graph::discard_if_closed`] looks at, which keeps each call short.
const DISCARD_LIMIT: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) node: Node,
    /// Fresh in each unfolding of a duplicator, whose label it is, or of a labelled combinator. Copies keep it.
    pub(super) fan: u32,
    pub(super) site: Option<SiteIndex>,
}

/// A position in [`Graph::sites`], counted from 1 so that a cell stays small.
pub(super) type SiteIndex = NonZeroU32;

impl From<Node> for Cell {
    fn from(node: Node) -> Cell {
        Cell { node, fan: 0, site: None }
    }
}

type Redex = (NodeId, NodeId);

pub(super) struct Graph {
    /// Free cells hold erasers.
    cells: Vec<Cell>,
    free_cells: Vec<NodeId>,
    /// The tree that stands for a wire's remaining end, once the other end was linked.
    wires: Vec<Option<NodeId>>,
    free_wires: Vec<WireId>,
    /// For each fan, its rank among those that have begun to copy a node.
    fan_ranks: Vec<Option<u32>>,
    begun_fans: u32,
    /// Each site once, however often its definition unfolds.
    sites: Vec<Site>,
    site_indices: HashMap<Site, SiteIndex>,
    root: NodeId,
    /// The next one is last.
    redexes: Vec<Redex>,
    unscheduled: Vec<Redex>,
    set_aside: Vec<Redex>,
}

impl Graph {
    pub(super) fn new(net: &Net) -> Graph {
        let mut graph = Graph {
            cells: Vec::with_capacity(net.nodes.len()),
            free_cells: Vec::new(),
            wires: Vec::new(),
            free_wires: Vec::new(),
            fan_ranks: Vec::new(),
            begun_fans: 0,
            sites: Vec::new(),
            site_indices: HashMap::new(),
            root: NodeId(0),
            redexes: Vec::new(),
            unscheduled: Vec::new(),
            set_aside: Vec::new(),
        };
        graph.root = graph.instantiate(net);
        graph.schedule();
        graph
    }

    pub(super) fn root(&self) -> NodeId {
        self.root
    }

    pub(super) fn add(&mut self, cell: impl Into<Cell>) -> NodeId {
        let id = self.free_cells.pop().unwrap_or_else(|| {
            self.cells.push(Node::Eraser.into());
            NodeId(self.cells.len() as u32 - 1)
        });
        self.cells[id.0 as usize] = cell.into();
        id
    }

    pub(super) fn take(&mut self, id: NodeId) -> Cell {
        self.free_cells.push(id);
        std::mem::replace(&mut self.cells[id.0 as usize], Node::Eraser.into())
    }

    pub(super) fn new_wire(&mut self) -> WireId {
        self.free_wires.pop().unwrap_or_else(|| {
            self.wires.push(None);
            WireId(self.wires.len() as u32 - 1)
        })
    }

    pub(super) fn new_fan(&mut self) -> u32 {
        self.fan_ranks.push(None);
        self.fan_ranks.len() as u32 - 1
    }

    /// Takes the cell that stands at `id`, and the linked wires that lead there.
    pub(super) fn take_through_wires(&mut self, mut id: NodeId) -> Cell {
        loop {
            let cell = self.take(id);
            let Node::Wire(wire) = cell.node else { return cell };
            let Some(tree) = self.wires[wire.0 as usize].take() else { return cell };
            self.free_wires.push(wire);
            id = tree;
        }
    }

    /// Copies a net in, and gives its root.
    pub(super) fn instantiate(&mut self, net: &Net) -> NodeId {
        let wires: Vec<WireId> = (0..net.wire_count).map(|_| self.new_wire()).collect();
        let mut copies: Vec<NodeId> = Vec::with_capacity(net.nodes.len());
        for &node in &net.nodes {
            let mut cell = Cell::from(node.map_children(|child| copies[child.0 as usize]));
            match &mut cell.node {
                Node::Wire(wire) => *wire = wires[wire.0 as usize],
                Node::Combinator { label: Label::FUNCTION | Label::PAIR, .. } => {}
                Node::Duplicator { .. } | Node::Combinator { .. } => cell.fan = self.new_fan(),
                _ => {}
            }
            copies.push(self.add(cell));
        }
        for (node, site) in net.sited_nodes() {
            self.cells[copies[node.0 as usize].0 as usize].site = Some(self.site_index(site));
        }
        for &(left, right) in &net.redexes {
            self.link(copies[left.0 as usize], copies[right.0 as usize]);
        }
        copies[net.root.0 as usize]
    }

    fn site_index(&mut self, site: Site) -> SiteIndex {
        *self.site_indices.entry(site).or_insert_with(|| {
            self.sites.push(site);
            SiteIndex::new(self.sites.len() as u32).expect("a site was just added")
        })
    }

    /// Puts a copy of `net` in the place of the leaf `id`.
    pub(super) fn replace(&mut self, id: NodeId, net: &Net) {
        let root = self.instantiate(net);
        self.cells[id.0 as usize] = self.take(root);
        self.schedule();
    }

    pub(super) fn link(&mut self, mut left: NodeId, mut right: NodeId) {
        loop {
            if matches!(self[right].node, Node::Wire(_)) {
                std::mem::swap(&mut left, &mut right);
            }
            let Node::Wire(wire) = self[left].node else { break };
            self.take(left);
            let Some(tree) = self.wires[wire.0 as usize].take() else {
                self.wires[wire.0 as usize] = Some(right);
                return;
            };
            self.free_wires.push(wire);
            left = tree;
        }
        let is_leaf = |id: NodeId| self[id].node.children().next().is_none();
        self.unscheduled.push(if is_leaf(right) && !is_leaf(left) { (right, left) } else { (left, right) });
    }

    /// Puts the redexes that links have made ahead of all others, in the order of their making. One that is
    /// not ready waits.
    pub(super) fn schedule(&mut self) {
        self.redexes.extend(self.unscheduled.drain(..).rev());
        match self.redexes.iter().rposition(|&redex| self.is_ready(redex)) {
            Some(ready) => self.redexes[ready..].rotate_left(1),
            None => self.set_aside.append(&mut self.redexes),
        }
    }

    /// The cell that stands at `id`, past any linked wires.
    pub(super) fn follow(&self, mut id: NodeId) -> NodeId {
        while let Some(tree) = self.linked_tree(id) {
            id = tree;
        }
        id
    }

    fn linked_tree(&self, id: NodeId) -> Option<NodeId> {
        let Node::Wire(wire) = self[id].node else { return None };
        self.wires[wire.0 as usize]
    }

    pub(super) fn peek_redex(&self) -> Option<Redex> {
        self.redexes.last().copied()
    }

    pub(super) fn pop_redex(&mut self) -> Option<Redex> {
        self.redexes.pop()
    }

    pub(super) fn set_aside(&mut self) {
        self.set_aside.extend(self.redexes.pop());
    }

    pub(super) fn discard_if_closed(&mut self) -> bool {
        let Some((left, right)) = self.peek_redex() else { return false };
        let mut cells = vec![left, right];
        let mut open_wires = Vec::new();
        for next in 0..DISCARD_LIMIT {
            let Some(&id) = cells.get(next) else { break };
            match (self[id].node, self.linked_tree(id)) {
                (_, Some(tree)) => cells.push(tree),
                (Node::Wire(wire), None) if open_wires.contains(&wire) => open_wires.retain(|&open| open != wire),
                (Node::Wire(wire), None) => open_wires.push(wire),
                (node, None) => cells.extend(node.children()),
            }
        }
        if cells.len() > DISCARD_LIMIT || !open_wires.is_empty() {
            return false;
        }
        self.redexes.pop();
        for id in cells {
            if let Node::Wire(wire) = self.take(id).node {
                self.wires[wire.0 as usize] = None;
            }
        }
        true
    }

    /// Notes that a duplicator copies a node, after which its label also stands on superpositions.
    pub(super) fn begin_fan(&mut self, fan: u32) {
        self.fan_ranks[fan as usize].get_or_insert_with(|| {
            self.begun_fans += 1;
            self.begun_fans - 1
        });
    }

    /// The graph as a net, where `begun_fan` spells a duplicator that has begun, given its rank and its children.
    pub(super) fn to_net(&self, mut begun_fan: impl FnMut(u32, NodeId, NodeId) -> Node) -> Net {
        let spell = |cell: &Cell| match cell.node {
            Node::Duplicator { left, right } => {
                self.fan_ranks[cell.fan as usize].map_or(cell.node, |rank| begun_fan(rank, left, right))
            }
            node => node,
        };
        let mut nodes: Vec<Node> = self.cells.iter().map(spell).collect();
        let mut redexes: Vec<Redex> = self.set_aside.iter().chain(self.redexes.iter().rev()).copied().collect();
        for (wire, tree) in self.wires.iter().enumerate() {
            if let Some(tree) = *tree {
                redexes.push((NodeId(nodes.len() as u32), tree));
                nodes.push(Node::Wire(WireId(wire as u32)));
            }
        }
        let site_of = |cell: &Cell| cell.site.map(|index| self.sites[index.get() as usize - 1]);
        let sites = (0..).zip(&self.cells).filter_map(|(id, cell)| Some((NodeId(id), site_of(cell)?))).collect();
        Net { nodes, root: self.root, redexes, wire_count: self.wires.len() as u32, sites }.canonical()
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Cell;

    fn index(&self, id: NodeId) -> &Cell {
        &self.cells[id.0 as usize]
    }
}
