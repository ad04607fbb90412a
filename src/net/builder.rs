//! Builds nets from the leaves up, and puts them in canonical form.

use super::{Label, Net, Node, NodeId, Site, Sites, WireId};

/// Each [`NodeId`] that a builder hands out must be used once: as a child, in a link or as the root.
#[derive(Debug, Default)]
pub(crate) struct NetBuilder {
    nodes: Vec<Node>,
    links: Vec<(NodeId, NodeId)>,
    wire_count: u32,
    sites: Sites,
    /// The site of the nodes that are being added.
    site: Option<Site>,
}

impl NetBuilder {
    /// Adds any node. A [`Node::Wire`] must come from [`Self::wire_id`].
    pub(crate) fn add(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(node);
        if let Some(site) = self.site.filter(|_| node.takes_site()) {
            self.sites.push(id, site);
        }
        id
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Gives the site to each node that `build` adds, if that node can fail or call.
    pub(crate) fn at<T>(&mut self, site: Option<Site>, build: impl FnOnce(&mut NetBuilder) -> T) -> T {
        let outer = std::mem::replace(&mut self.site, site);
        let built = build(self);
        self.site = outer;
        built
    }

    /// A new wire whose two ends are added separately.
    pub(crate) fn wire_id(&mut self) -> WireId {
        self.wire_count += 1;
        WireId(self.wire_count - 1)
    }

    /// Both ends of a new wire. Linking one end to a tree later puts that tree where the other end stands.
    pub(crate) fn wire(&mut self) -> (NodeId, NodeId) {
        let wire = Node::Wire(self.wire_id());
        (self.add(wire), self.add(wire))
    }

    pub(crate) fn combinator(&mut self, label: Label, left: NodeId, right: NodeId) -> NodeId {
        self.add(Node::Combinator { label, left, right })
    }

    /// `(a (b last))`: a function of several parameters, or an application to several arguments.
    pub(crate) fn spine(&mut self, label: Label, items: &[NodeId], last: NodeId) -> NodeId {
        items.iter().rfold(last, |rest, &item| self.combinator(label, item, rest))
    }

    /// Connects two trees, either of which may be a wire.
    pub(crate) fn link(&mut self, left: NodeId, right: NodeId) {
        self.links.push((left, right));
    }

    /// Copies a whole net in, and gives its root.
    pub(crate) fn include(&mut self, net: &Net) -> NodeId {
        let first_node = self.nodes.len() as u32;
        let first_wire = self.wire_count;
        let shift = |id: NodeId| NodeId(id.0 + first_node);
        self.wire_count += net.wire_count;
        self.nodes.extend(net.nodes.iter().map(|&node| match node {
            Node::Wire(wire) => Node::Wire(WireId(wire.0 + first_wire)),
            _ => node.map_children(shift),
        }));
        self.links.extend(net.redexes.iter().map(|&(left, right)| (shift(left), shift(right))));
        net.sited_nodes().for_each(|(node, site)| self.sites.push(shift(node), site));
        shift(net.root)
    }

    /// The net, in [canonical form](Net::canonical).
    pub(crate) fn finish(self, root: NodeId) -> Net {
        Net { nodes: self.nodes, root, redexes: self.links, wire_count: self.wire_count, sites: self.sites }.canonical()
    }
}

impl Net {
    /// The same net with its nodes in post-order, the root's first, and its wires numbered as they appear, so that
    /// nets which read the same are equal. A tree linked to a wire moves to the wire's other end, unless that end
    /// lies within the tree itself.
    ///
    /// `self` may list its nodes in any order, and may hold unused ones if they share no wire with the used ones.
    pub(crate) fn canonical(&self) -> Net {
        let mut copier = Copier::new(self);
        let root = copier.copy(self.root);
        let mut redexes = Vec::new();
        for only_true_redexes in [true, false] {
            for (index, &(left, right)) in self.redexes.iter().enumerate() {
                let has_tree = !copier.is_wire(left) || !copier.is_wire(right);
                let wanted = !copier.copied_links[index]
                    && has_tree
                    && (!only_true_redexes || (copier.leads_to_tree(left) && copier.leads_to_tree(right)));
                if wanted {
                    copier.copied_links[index] = true;
                    redexes.push((copier.copy(left), copier.copy(right)));
                }
            }
        }
        Net { nodes: copier.nodes, root, redexes, wire_count: copier.wire_count, sites: copier.sites }
    }

    /// For each node that is a wire, the node at its other end. Other entries are meaningless.
    pub(crate) fn other_ends(&self) -> Vec<NodeId> {
        let mut first_ends = vec![None; self.wire_count as usize];
        let mut other_ends = vec![NodeId(0); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            if let Node::Wire(wire) = node
                && let Some(first) = first_ends[wire.0 as usize].replace(NodeId(index as u32))
            {
                other_ends[index] = first;
                other_ends[first.0 as usize] = NodeId(index as u32);
            }
        }
        other_ends
    }
}

struct Copier<'a> {
    source: &'a Net,
    other_ends: Vec<NodeId>,
    marks: Vec<Mark>,
    copied_links: Vec<bool>,
    nodes: Vec<Node>,
    wire_count: u32,
    sites: Sites,
    /// Copies whose parent is not copied yet.
    finished: Vec<NodeId>,
    pending: Vec<Step>,
}

#[derive(Clone, Copy)]
enum Mark {
    None,
    /// A side of the link with this index.
    Side(u32),
    /// The second end of a wire whose first end is copied.
    End(WireId),
}

enum Step {
    Enter(NodeId),
    /// Make the copy of the source's node, which is this one but for its children.
    Leave(NodeId, Node),
}

impl<'a> Copier<'a> {
    fn new(source: &'a Net) -> Self {
        let mut marks = vec![Mark::None; source.nodes.len()];
        for (index, &(left, right)) in source.redexes.iter().enumerate() {
            marks[left.0 as usize] = Mark::Side(index as u32);
            marks[right.0 as usize] = Mark::Side(index as u32);
        }
        Copier {
            source,
            other_ends: source.other_ends(),
            marks,
            copied_links: vec![false; source.redexes.len()],
            nodes: Vec::with_capacity(source.nodes.len()),
            wire_count: 0,
            sites: Sites::default(),
            finished: Vec::new(),
            pending: Vec::new(),
        }
    }

    fn is_wire(&self, id: NodeId) -> bool {
        matches!(self.source[id], Node::Wire(_))
    }

    /// If the wire's other end is a side of a link not yet copied: that link and its far side.
    fn beyond(&self, wire: NodeId) -> Option<(usize, NodeId)> {
        let end = self.other_ends[wire.0 as usize];
        let Mark::Side(link) = self.marks[end.0 as usize] else { return None };
        let (left, right) = self.source.redexes[link as usize];
        (!self.copied_links[link as usize]).then_some((link as usize, if left == end { right } else { left }))
    }

    fn leads_to_tree(&self, mut id: NodeId) -> bool {
        while self.is_wire(id) {
            let Some((_, far_side)) = self.beyond(id) else { return false };
            id = far_side;
        }
        true
    }

    /// The node that stands at `id` once links to wires are followed, with its wire renamed if it is one.
    fn resolve(&mut self, mut id: NodeId) -> (NodeId, Node) {
        if let Mark::End(wire) = self.marks[id.0 as usize] {
            return (id, Node::Wire(wire));
        }
        while self.is_wire(id) {
            let Some((link, far_side)) = self.beyond(id) else {
                let wire = WireId(self.wire_count);
                self.wire_count += 1;
                self.marks[self.other_ends[id.0 as usize].0 as usize] = Mark::End(wire);
                return (id, Node::Wire(wire));
            };
            self.copied_links[link] = true;
            id = far_side;
        }
        (id, self.source[id])
    }

    fn copy(&mut self, top: NodeId) -> NodeId {
        self.pending.push(Step::Enter(top));
        while let Some(step) = self.pending.pop() {
            match step {
                Step::Enter(id) => {
                    let (original, node) = self.resolve(id);
                    self.pending.push(Step::Leave(original, node));
                    self.pending.extend(node.children().rev().map(Step::Enter));
                }
                Step::Leave(original, node) => {
                    let first_child = self.finished.len() - node.children().count();
                    let mut children = self.finished.drain(first_child..);
                    let copy = node.map_children(|_| children.next().expect("children are copied first"));
                    drop(children);
                    let id = NodeId(self.nodes.len() as u32);
                    if let Some(site) = self.source.site_of(original) {
                        self.sites.push(id, site);
                    }
                    self.finished.push(id);
                    self.nodes.push(copy);
                }
            }
        }
        self.finished.pop().expect("the top is copied last")
    }
}
