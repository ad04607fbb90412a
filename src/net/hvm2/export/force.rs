//! Turns references to constants into calls.
//!
//! HVM2 unfolds a reference only when a node meets it. A constant that is merely returned would print as its name,
//! and `hvm run` stops if it has to copy one that contains a duplicator. So a constant takes an erased argument:
//!
//! ```text
//! @Table = a & @Build ~ (#9 a)          @Table$run = (* a) & @Build ~ (#9 a)
//! @main = [@Table *]              =>    @main = [a *] & @Table$run ~ (* a)
//! ```
//!
//! An arm must run only if chosen, so a match with such an arm passes the argument to whichever arm it chooses.
//! Elsewhere, a constant stays folded within its own recursion, since unfolding it there would never end.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use crate::net::{Book, Definition, DefinitionId, Encoding, Label, Net, NetBuilder, Node, NodeId, Role, Sites, WireId};

pub(super) fn run(book: &mut Book) {
    let mut forcer = Forcer::new(book);
    let mut index = 0;
    while let Some(definition) = forcer.book.definitions.get(index) {
        if definition.net.references().any(|id| forcer.is_constant(id)) {
            let id = DefinitionId(index as u32);
            let net = definition.net.clone();
            let net = forcer.delay_arms(id, net);
            forcer.book.definitions[index].net = forcer.call_constants(id, net);
        }
        index += 1;
    }
}

struct Forcer<'book> {
    book: &'book mut Book,
    /// Definitions that are not visibly functions or constructors.
    constants: FixedBitSet,
    /// Each definition's recursive group.
    groups: Vec<usize>,
    callable_forms: HashMap<DefinitionId, DefinitionId>,
    types_by_label: HashMap<Label, usize>,
}

struct Match {
    /// Each arm, with the labels by which it takes its fields.
    arms: Vec<(NodeId, Vec<Label>)>,
    /// The node whose last child is the result.
    last: NodeId,
}

impl<'book> Forcer<'book> {
    fn new(book: &'book mut Book) -> Self {
        let is_function =
            |net: &Net| matches!(net[net.root], Node::Combinator { label, .. } if book.is_function(label));
        let mut constants: FixedBitSet = book.ids().filter(|&id| !is_function(&book[id].net)).map(index).collect();
        constants.grow(book.definitions.len());
        book.constructor_definitions().for_each(|id| constants.remove(index(id)));
        let mut groups = vec![0; book.definitions.len()];
        for (group, members) in book.recursive_groups().into_iter().enumerate() {
            members.into_iter().for_each(|id| groups[index(id)] = group);
        }
        let labelled = book.types.iter().enumerate().filter_map(|(position, data_type)| match data_type.encoding {
            Encoding::Scott(label) if label != Label::FUNCTION => Some((label, position)),
            _ => None,
        });
        Forcer { types_by_label: labelled.collect(), book, constants, groups, callable_forms: HashMap::new() }
    }

    fn is_constant(&self, id: DefinitionId) -> bool {
        self.constants.contains(index(id))
    }

    fn is_forced_in(&self, user: DefinitionId, used: DefinitionId) -> bool {
        self.is_constant(used) && self.groups[index(user)] != self.groups[index(used)]
    }

    fn constant_arm(&self, arm: &Net, fields: &[Label]) -> Option<DefinitionId> {
        match arm.as_leaf()? {
            Node::Reference(id) if self.is_constant(id) && fields.is_empty() => Some(id),
            _ => None,
        }
    }

    fn matches(&self, net: &Net) -> Vec<Match> {
        let mut matches = Vec::new();
        let mut within_match = FixedBitSet::with_capacity(net.nodes.len());
        for (position, &node) in net.nodes.iter().enumerate().rev() {
            let top = NodeId(position as u32);
            match node {
                Node::Switch { arms, .. } => {
                    if let Node::Combinator { label: Label::FUNCTION, left, right } = net[arms] {
                        matches
                            .push(Match { arms: vec![(left, Vec::new()), (right, vec![Label::FUNCTION])], last: top });
                    }
                }
                Node::Combinator { label, .. } if !within_match.contains(position) => {
                    let Some(&data_type) = self.types_by_label.get(&label) else { continue };
                    let constructors = &self.book.types[data_type].constructors;
                    let mut found = Match { arms: Vec::new(), last: top };
                    let mut rest = top;
                    while let Node::Combinator { label: next, left, right } = net[rest]
                        && let Some(constructor) = constructors.get(found.arms.len()).filter(|_| next == label)
                    {
                        within_match.insert(rest.0 as usize);
                        found.arms.push((left, constructor.fields.iter().map(|field| field.label).collect()));
                        found.last = rest;
                        rest = right;
                    }
                    if found.arms.len() == constructors.len() {
                        matches.push(found);
                    }
                }
                _ => {}
            }
        }
        matches
    }

    fn delay_arms(&mut self, id: DefinitionId, mut net: Net) -> Net {
        // Outer matches come first, so each finds its arms untouched, or gone with an outer arm.
        for Match { arms, last } in self.matches(&net) {
            let Some(result) = net[last].children().last() else { continue };
            let is_applied = matches!(net[result], Node::Combinator { label: Label::FUNCTION, .. });
            let Some(trees) = arms.iter().map(|&(arm, _)| closed_tree(&net, arm)).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let needs_delay = |((_, fields), tree): (&(_, Vec<_>), &Net)| {
                tree.references().any(|used| self.is_forced_in(id, used))
                    || (!is_applied && self.constant_arm(tree, fields).is_some())
            };
            if !arms.iter().zip(&trees).any(needs_delay) {
                continue;
            }
            for ((arm, fields), tree) in arms.into_iter().zip(trees) {
                let delayed = match self.constant_arm(&tree, &fields) {
                    Some(constant) => self.callable_form(constant),
                    None => self.define(id, "arm", with_erased_parameter(&tree, &fields)),
                };
                let top = arm.0 as usize;
                net.nodes[top + 1 - tree.nodes.len()..top].fill(Node::Eraser);
                net.nodes[top] = Node::Reference(delayed);
            }
            let eraser = NodeId(net.nodes.len() as u32);
            net.nodes.extend([Node::Eraser, Node::Combinator { label: Label::FUNCTION, left: eraser, right: result }]);
            net.nodes[last.0 as usize] =
                net[last].map_children(|child| if child == result { NodeId(eraser.0 + 1) } else { child });
        }
        net.canonical()
    }

    fn call_constants(&mut self, id: DefinitionId, mut net: Net) -> Net {
        let mut unfolds_anyway = FixedBitSet::with_capacity(net.nodes.len());
        for (reference, other) in net.redexes.iter().flat_map(|&(left, right)| [(left, right), (right, left)]) {
            unfolds_anyway.set(reference.0 as usize, !matches!(net[other], Node::Duplicator { .. }));
        }
        for position in unfolds_anyway.zeroes() {
            if let Node::Reference(constant) = net.nodes[position]
                && self.is_forced_in(id, constant)
            {
                let wire = Node::Wire(WireId(net.wire_count));
                let new = |offset| NodeId(net.nodes.len() as u32 + offset);
                let application = Node::Combinator { label: Label::FUNCTION, left: new(1), right: new(2) };
                net.redexes.push((new(0), new(3)));
                net.nodes.extend([Node::Reference(self.callable_form(constant)), Node::Eraser, wire, application]);
                net.nodes[position] = wire;
                net.wire_count += 1;
            }
        }
        net.canonical()
    }

    fn callable_form(&mut self, constant: DefinitionId) -> DefinitionId {
        if let Some(&callable) = self.callable_forms.get(&constant) {
            return callable;
        }
        let callable = self.define(constant, "run", with_erased_parameter(&self.book[constant].net, &[]));
        self.callable_forms.insert(constant, callable);
        callable
    }

    fn define(&mut self, origin: DefinitionId, suffix: &str, net: Net) -> DefinitionId {
        let name = format!("{}${suffix}", self.book[origin].name);
        let role = Role::Lifted { parent: self.book.owner(origin) };
        self.groups.push(self.groups[index(origin)]);
        self.book.definitions.push(Definition { name, net, role, place: self.book[origin].place });
        DefinitionId(self.book.definitions.len() as u32 - 1)
    }
}

fn index(id: DefinitionId) -> usize {
    id.0 as usize
}

/// `λfields λ* (function fields)`.
fn with_erased_parameter(function: &Net, fields: &[Label]) -> Net {
    let mut builder = NetBuilder::default();
    let (mut application, body) = builder.wire();
    let eraser = builder.add(Node::Eraser);
    let mut root = builder.combinator(Label::FUNCTION, eraser, body);
    for &label in fields.iter().rev() {
        let (parameter, argument) = builder.wire();
        root = builder.combinator(label, parameter, root);
        application = builder.combinator(label, argument, application);
    }
    let function = builder.include(function);
    builder.link(function, application);
    builder.finish(root)
}

/// The subtree at `top` as a net, unless a wire leaves it.
fn closed_tree(net: &Net, top: NodeId) -> Option<Net> {
    // In post-order, a subtree is the run of nodes from its first leaf to its top.
    let first = std::iter::successors(Some(top), |&id| net[id].children().next()).last()?;
    let mut wires = HashMap::new();
    let mut open_wires = 0;
    let mut nodes = Vec::new();
    for &node in net.nodes.get(first.0 as usize..=top.0 as usize)? {
        nodes.push(match node {
            Node::Wire(wire) => {
                let next = WireId(wires.len() as u32);
                let renamed = *wires.entry(wire).or_insert(next);
                open_wires += if renamed == next { 1 } else { -1 };
                Node::Wire(renamed)
            }
            _ => node.map_children(|child| NodeId(child.0 - first.0)),
        });
    }
    let net = Net {
        nodes,
        root: NodeId(top.0 - first.0),
        redexes: Vec::new(),
        wire_count: wires.len() as u32,
        sites: Sites::default(),
    };
    (open_wires == 0).then_some(net)
}
