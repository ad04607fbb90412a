//! Splits a large net into definitions that fit HVM2's limit.
//!
//! Any set of nodes can move to a definition of its own, whose root bundles the wires that leave the set:
//!
//! ```text
//! @main = (a c) & @F ~ (a b) & @G ~ (b c)    =>    @main = (a c) & @main$part ~ (a c)
//!                                                  @main$part = (a c) & @F ~ (a b) & @G ~ (b c)
//! ```
//!
//! The sets are grown from neighbours that share the most wires, which keeps the bundles small.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use crate::net::{Book, Definition, DefinitionId, Label, Net, NetBuilder, Node, NodeId, Role};

/// Says whether the definition fits now.
pub(super) fn split(book: &mut Book, id: DefinitionId, most_nodes: usize) -> bool {
    let mut size = node_count(&book[id].net);
    while size > most_nodes {
        let first_part = DefinitionId(book.definitions.len() as u32);
        let (rest, parts) = cut(&book[id].net, most_nodes, first_part);
        let remaining = node_count(&rest);
        if remaining > size - size.div_ceil(16) {
            return false;
        }
        let name = format!("{}$part", book[id].name);
        let role = Role::Lifted { parent: book.owner(id) };
        book.definitions.extend(parts.into_iter().map(|net| Definition { name: name.clone(), net, role, place: None }));
        book.definitions[id.0 as usize].net = rest;
        size = remaining;
    }
    true
}

fn has_children(node: Node) -> bool {
    node.children().next().is_some()
}

/// As HVM2 counts. Its limits on wires and redexes follow from the one on nodes.
fn node_count(net: &Net) -> usize {
    net.nodes.iter().filter(|&&node| has_children(node)).count()
}

/// For each node, the node with children that it moves with: a leaf stays with the node that it hangs on.
fn anchors(net: &Net) -> Vec<usize> {
    let mut anchors: Vec<usize> = (0..net.nodes.len()).collect();
    let parents = net.parents().into_iter().enumerate();
    let edges = parents.filter_map(|(child, parent)| Some((NodeId(child as u32), parent?)));
    for (node, neighbour) in edges.chain(net.redexes.iter().flat_map(|&(left, right)| [(left, right), (right, left)])) {
        if !has_children(net[node]) && has_children(net[neighbour]) {
            anchors[node.0 as usize] = neighbour.0 as usize;
        }
    }
    anchors
}

#[derive(Clone, Copy, Default)]
struct Cluster {
    nodes: usize,
    /// How many wires leave it, or more while a round of merging lasts.
    boundary: usize,
}

impl Cluster {
    /// A call needs at least one node to meet.
    fn bundle_nodes(self) -> usize {
        self.boundary.max(2) - 1
    }
}

/// For each node, the part that it moves to, counting from 1, or 0 if it stays.
fn assign_parts(net: &Net, most_nodes: usize) -> Vec<usize> {
    let anchors = anchors(net);
    let other_ends = net.other_ends();
    let anchor = |id: NodeId| anchors[id.0 as usize];
    let mut edges: Vec<(usize, usize)> =
        net.redexes.iter().map(|&(left, right)| (anchor(left), anchor(right))).collect();
    let mut clusters = vec![Cluster::default(); net.nodes.len()];
    for (index, &node) in net.nodes.iter().enumerate() {
        clusters[index].nodes = has_children(node).into();
        edges.extend(node.children().map(|child| (index, anchor(child))));
        if matches!(node, Node::Wire(_)) && index < other_ends[index].0 as usize {
            edges.push((anchors[index], anchor(other_ends[index])));
        }
    }
    let mut sets = UnionFind::<usize>::new(net.nodes.len());
    let mut capacity = 4;
    recount(&mut edges, &mut sets, &mut clusters);
    while capacity < 2 * most_nodes {
        capacity *= 2;
        let mut bonds: Vec<&[(usize, usize)]> = edges.chunk_by(|left, right| left == right).collect();
        bonds.sort_by_key(|bond| Reverse(bond.len()));
        for bond in bonds {
            let left = sets.find_mut(bond[0].0);
            let right = sets.find_mut(bond[0].1);
            if left == right {
                continue;
            }
            let nodes = clusters[left].nodes + clusters[right].nodes;
            let merged =
                Cluster { nodes, boundary: clusters[left].boundary + clusters[right].boundary - 2 * bond.len() };
            if nodes + merged.bundle_nodes() <= capacity.min(most_nodes) {
                sets.union(left, right);
                clusters[sets.find_mut(left)] = merged;
            }
        }
        recount(&mut edges, &mut sets, &mut clusters);
    }
    let root = sets.find_mut(anchor(net.root));
    let mut parts = vec![0; net.nodes.len()];
    let is_worth_moving =
        |&set: &usize| set != root && sets.find(set) == set && clusters[set].nodes > clusters[set].bundle_nodes();
    for (set, part) in (0..net.nodes.len()).filter(is_worth_moving).zip(1..) {
        parts[set] = part;
    }
    anchors.iter().map(|&anchor| parts[sets.find_mut(anchor)]).collect()
}

/// Leaves the edges between clusters, sorted, and makes each cluster's boundary exact.
fn recount(edges: &mut Vec<(usize, usize)>, sets: &mut UnionFind<usize>, clusters: &mut [Cluster]) {
    edges.retain_mut(|edge| {
        let left = sets.find_mut(edge.0);
        let right = sets.find_mut(edge.1);
        (clusters[left].boundary, clusters[right].boundary) = (0, 0);
        *edge = (left.min(right), left.max(right));
        left != right
    });
    edges.sort_unstable();
    for &(left, right) in edges.iter() {
        clusters[left].boundary += 1;
        clusters[right].boundary += 1;
    }
}

#[derive(Default)]
struct Part {
    builder: NetBuilder,
    /// The wires that leave the part: an end in its own net, and one in the net that calls it.
    ports: Vec<(NodeId, NodeId)>,
}

/// The net that remains, and its parts, which it refers to from `first_part` on.
fn cut(net: &Net, most_nodes: usize, first_part: DefinitionId) -> (Net, Vec<Net>) {
    let homes = assign_parts(net, most_nodes);
    let other_ends = net.other_ends();
    let mut parts: Vec<Part> = (0..=homes.iter().copied().max().unwrap_or(0)).map(|_| Part::default()).collect();
    let mut copies = vec![NodeId(0); net.nodes.len()];
    let bring = |parts: &mut [Part], copies: &[NodeId], id: NodeId, destination: usize| {
        let home = homes[id.0 as usize];
        let copy = copies[id.0 as usize];
        if home == destination {
            return copy;
        }
        let (near, far) = connect(parts, home, destination);
        parts[home].builder.link(copy, near);
        far
    };
    for (index, &node) in net.nodes.iter().enumerate() {
        let home = homes[index];
        let other_end = other_ends[index].0 as usize;
        if !matches!(node, Node::Wire(_)) {
            let node = node.map_children(|child| bring(&mut parts, &copies, child, home));
            copies[index] = parts[home].builder.add(node);
        } else if index < other_end {
            (copies[index], copies[other_end]) = connect(&mut parts, home, homes[other_end]);
        }
    }
    for &(left, right) in
        net.redexes.iter().filter(|&&(left, right)| has_children(net[left]) || has_children(net[right]))
    {
        let home = homes[left.0 as usize];
        let right = bring(&mut parts, &copies, right, home);
        parts[home].builder.link(copies[left.0 as usize], right);
    }
    let mut rest = parts.remove(0).builder;
    let nets =
        parts.into_iter().zip(first_part.0..).map(|(part, id)| part.finish(&mut rest, DefinitionId(id))).collect();
    (rest.finish(copies[net.root.0 as usize]), nets)
}

/// A wire with an end in each of two parts.
fn connect(parts: &mut [Part], from: usize, to: usize) -> (NodeId, NodeId) {
    if from == to {
        return parts[from].builder.wire();
    }
    let (start, end) = parts[0].builder.wire();
    let mut enter = |part: usize, outer: NodeId| {
        if part == 0 {
            return outer;
        }
        let (port, inner) = parts[part].builder.wire();
        parts[part].ports.push((port, outer));
        inner
    };
    (enter(from, start), enter(to, end))
}

impl Part {
    fn finish(mut self, caller: &mut NetBuilder, id: DefinitionId) -> Net {
        while self.ports.len() < 2 {
            self.ports.push((self.builder.add(Node::Eraser), caller.add(Node::Eraser)));
        }
        let (inner, outer): (Vec<NodeId>, Vec<NodeId>) = self.ports.into_iter().unzip();
        let last = inner.len() - 1;
        let reference = caller.add(Node::Reference(id));
        let call = caller.spine(Label::FUNCTION, &outer[..last], outer[last]);
        caller.link(reference, call);
        let root = self.builder.spine(Label::FUNCTION, &inner[..last], inner[last]);
        self.builder.finish(root)
    }
}
