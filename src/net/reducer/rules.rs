//! The plain interaction rules.

use std::fmt;
use std::mem::discriminant;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::arrays;
use super::graph::{Cell, Graph, SiteIndex};
use crate::net::hvm2::number;
use crate::net::{ArrayAgent, Builtin, Role};
use crate::net::{Book, DefinitionId, Dialect, Label, Node, NodeId, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// `(a b) ~ (c d)` becomes `a ~ c` and `b ~ d`.
    Annihilate,
    /// `(a b) ~ [c d]` becomes `a ~ [w x]`, `b ~ [y z]`, `c ~ (w y)` and `d ~ (x z)`.
    Commute,
    /// `* ~ (a b)` becomes `* ~ a` and `* ~ b`.
    Erase,
    /// `#1 ~ (a b)` becomes `#1 ~ a` and `#1 ~ b`.
    CopyNumber,
    /// `@f ~ {2 a b}` becomes `@f ~ a` and `@f ~ b`, for a duplicator or a label that `f` cannot contain.
    CopyReference(DefinitionId),
    /// `@f` becomes its net.
    Unfold(DefinitionId),
    /// `* ~ #1`, like any two nodes without children, becomes nothing.
    Vanish,
    /// `#1 ~ <+ a b>` becomes `a ~ <1+ b>`.
    Hold(Operator),
    /// `#2 ~ <1+ a>` becomes `#3 ~ a`.
    Compute(Operator),
    /// `#0 ~ ?<a b>` becomes `a ~ (b *)`, and `#3 ~ ?<a b>` becomes `a ~ (* (#2 b))`.
    Switch,
    /// An operation on arrays takes one operand, and turns to the next.
    Gather(Builtin),
    /// It takes the last, and leaves its result.
    Perform(Builtin),
    /// Its operands are wrong, or its result would be too large to follow.
    Refuse(Builtin),
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Rule::Annihilate => "annihilate",
            Rule::Commute => "commute",
            Rule::Erase => "erase",
            Rule::CopyNumber => "copy a number",
            Rule::CopyReference(_) => "copy a reference",
            Rule::Unfold(_) => "unfold",
            Rule::Vanish => "vanish",
            Rule::Refuse(_) => "fail",
            Rule::Hold(_) | Rule::Gather(_) => "hold an operand",
            Rule::Compute(_) | Rule::Perform(_) => "compute",
            Rule::Switch => "switch",
        })
    }
}

/// For each label asked about, the definitions whose unfolding can come to contain it.
pub(super) type Containers = HashMap<Label, FixedBitSet>;

/// What an interaction reads and changes.
pub(super) struct Rewriter<'a> {
    pub(super) book: &'a Book,
    pub(super) graph: &'a mut Graph,
    pub(super) containers: &'a mut Containers,
}

impl Rewriter<'_> {
    /// If only one side has no children, it is `left`.
    pub(super) fn interact(&mut self, left: NodeId, right: NodeId) -> Rule {
        let first = self.graph.take(left);
        let second = self.graph.take(right);
        match (first.node, second.node) {
            (_, Node::Eraser | Node::Reference(_) | Node::Number(_)) => Rule::Vanish,
            (Node::Reference(definition), node) if !self.copies(definition, node) => {
                let right = self.graph.add(second);
                let own = if let Role::Builtin(builtin) = self.book[definition].role {
                    arrays::net_of(builtin)
                } else {
                    None
                };
                let root = self.graph.instantiate(own.as_ref().unwrap_or(&self.book[definition].net));
                self.graph.link(root, right);
                Rule::Unfold(definition)
            }
            (Node::Number(first), Node::Operator { operator, operand, result }) => {
                self.link_new(Cell { node: Node::HeldOperator { operator, first, result }, ..second }, operand);
                Rule::Hold(operator)
            }
            (Node::Number(second), Node::HeldOperator { operator, first, result }) => {
                self.link_new(operator.apply(first, second).map_or(Node::Eraser, Node::Number), result);
                Rule::Compute(operator)
            }
            (Node::Number(subject), Node::Switch { arms, result }) => {
                match subject.count() {
                    Some(count) => self.switch(count, arms, result, second.site),
                    None => self.commute(Node::Eraser.into(), second),
                }
                Rule::Switch
            }
            (value, operation) if is_operand_of(value, operation) => self.graph.operate_on_array(first, second),
            (operation, value) if is_operand_of(value, operation) => self.graph.operate_on_array(second, first),
            _ if annihilates(first, second) => {
                for (left, right) in first.node.children().zip(second.node.children()) {
                    self.graph.link(left, right);
                }
                Rule::Annihilate
            }
            (node, _) => {
                self.commute(first, second);
                match node {
                    Node::Eraser => Rule::Erase,
                    Node::Number(_) => Rule::CopyNumber,
                    Node::Reference(definition) => Rule::CopyReference(definition),
                    _ => Rule::Commute,
                }
            }
        }
    }

    fn link_new(&mut self, cell: impl Into<Cell>, other: NodeId) {
        let new = self.graph.add(cell);
        self.graph.link(new, other);
    }

    fn switch(&mut self, subject: u64, arms: NodeId, result: NodeId, site: Option<SiteIndex>) {
        let subject = if self.book.dialect == Dialect::Hvm2 { number::payload(subject) } else { subject };
        let eraser = self.graph.add(Node::Eraser);
        let (left, right) = match subject.checked_sub(1) {
            None => (result, eraser),
            Some(predecessor) => {
                let left = self.graph.add(Node::Number(predecessor.into()));
                let application = Node::Combinator { label: Label::FUNCTION, left, right: result };
                (eraser, self.graph.add(Cell { site, ..application.into() }))
            }
        };
        self.link_new(Node::Combinator { label: Label::FUNCTION, left, right }, arms);
    }

    /// Each node passes to the other's children. Copying and erasing are the case where one has none.
    fn commute(&mut self, first: Cell, second: Cell) {
        let mut wires = [[Node::Eraser; 2]; 2];
        for (row, _) in wires.iter_mut().zip(first.node.children()) {
            for (wire, _) in row.iter_mut().zip(second.node.children()) {
                *wire = Node::Wire(self.graph.new_wire());
            }
        }
        for (index, child) in first.node.children().enumerate() {
            self.link_copy(second, wires[index], child);
        }
        for (index, child) in second.node.children().enumerate() {
            self.link_copy(first, [wires[0][index], wires[1][index]], child);
        }
    }

    fn link_copy(&mut self, original: Cell, children: [Node; 2], other: NodeId) {
        if matches!(original.node, Node::Duplicator { .. }) {
            self.graph.begin_fan(original.fan);
        }
        let mut children = children.into_iter();
        let node = original.node.map_children(|_| self.graph.add(children.next().expect("at most two children")));
        let copy = self.graph.add(Cell { node, ..original });
        self.graph.link(copy, other);
    }

    fn copies(&mut self, definition: DefinitionId, node: Node) -> bool {
        match node {
            Node::Duplicator { .. } => true,
            Node::Combinator { label, .. } if self.book.dialect == Dialect::Hvm2 => label == Label::HVM2_DUPLICATOR,
            // Unfolding gives the same normal form, and spares most runs a search of the whole book.
            Node::Combinator { label: Label::FUNCTION | Label::PAIR, .. } if self.book.dialect == Dialect::Netc => {
                false
            }
            Node::Combinator { label, .. } => {
                let containers = self.containers.entry(label).or_insert_with(|| containers(self.book, label));
                !containers.contains(definition.0 as usize)
            }
            _ => false,
        }
    }
}

fn is_operand_of(value: Node, operation: Node) -> bool {
    matches!(value, Node::Number(_) | Node::Array { agent: ArrayAgent::Value, .. })
        && matches!(operation, Node::Array { agent: ArrayAgent::Operation { .. }, .. })
}

fn annihilates(first: Cell, second: Cell) -> bool {
    match (first.node, second.node) {
        (Node::Combinator { label, .. }, Node::Combinator { label: other, .. }) => label == other,
        (Node::Duplicator { .. }, Node::Duplicator { .. }) => first.fan == second.fan,
        (node, other) => discriminant(&node) == discriminant(&other),
    }
}

fn containers(book: &Book, wanted: Label) -> FixedBitSet {
    let has_label = |node: &Node| matches!(node, Node::Combinator { label, .. } if *label == wanted);
    book.users_of(book.ids().filter(|&id| book[id].net.nodes.iter().any(has_label)))
}
