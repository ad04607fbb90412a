//! A result's tree with links upwards, so that a wire can be followed from either end.

use super::term::FanLabel;
use crate::net::{Book, Label, Net, Node, NodeId, NormalForm, Shape, ShapeId, TagKind, WireId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

/// Where a walk along a wire arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Port {
    Principal(ShapeId),
    Auxiliary(ShapeId, Side),
    /// At this occurrence of a wire, which leaves the term.
    Loose(ShapeId),
    /// At the root, or under a constructor's field: no value comes from there.
    Nowhere,
}

/// The shapes of one net in the graph: the result's, or an attached definition's.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) root: ShapeId,
    first: u32,
    end: u32,
}

impl Part {
    pub(super) fn len(self) -> usize {
        (self.end - self.first) as usize
    }

    pub(super) fn shapes(self) -> impl Iterator<Item = ShapeId> {
        (self.first..self.end).map(ShapeId)
    }

    /// The position of a shape among [`Part::shapes`].
    pub(super) fn index(self, id: ShapeId) -> usize {
        (id.0 - self.first) as usize
    }
}

/// What a node with two auxiliary ports stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Function(Label),
    Pair,
    Fan(FanLabel),
}

/// A guess at the meaning of labels that the book does not explain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ForeignLabels {
    Duplicators,
    /// As hvm-lang numbers them.
    OddAreDuplicators,
    Functions,
}

/// What a tree's top is attached to.
#[derive(Clone, Copy)]
enum Above {
    Nothing,
    Parent(ShapeId, Side),
    Redex(ShapeId),
}

const ABSENT: ShapeId = ShapeId(u32::MAX);

/// The duplicators of a definition that never ran, which no superposition can pair with.
const UNUSED_FAN_LABEL: u32 = u32::MAX;

pub(super) struct Graph {
    shapes: Vec<Shape>,
    above: Vec<Above>,
    wire_ends: Vec<[ShapeId; 2]>,
    pub(super) result: Part,
    pub(super) foreign_labels: ForeignLabels,
}

impl Graph {
    pub(super) fn new(form: NormalForm) -> Graph {
        let mut graph = Graph {
            result: Part { root: NormalForm::ROOT, first: 0, end: form.shapes.len() as u32 },
            shapes: form.shapes,
            above: Vec::new(),
            wire_ends: vec![[ABSENT; 2]; form.wire_count as usize],
            foreign_labels: ForeignLabels::Duplicators,
        };
        graph.link_new_shapes();
        graph
    }

    /// A result that may have vicious circles, which no tree can hold.
    pub(super) fn of_net(net: &Net) -> Graph {
        let mut graph = Graph::new(NormalForm::default());
        graph.result = graph.attach(net);
        graph
    }

    /// Whether a wire of the result has only one end in it.
    pub(super) fn has_loose_wire(&self) -> bool {
        self.wire_ends.iter().any(|&[first, second]| first != ABSENT && second == ABSENT)
    }

    /// Adds a copy of a definition's net.
    pub(super) fn attach(&mut self, net: &Net) -> Part {
        let first_shape = self.shapes.len() as u32;
        let first_wire = self.wire_ends.len() as u32;
        let shape = |node: NodeId| ShapeId(first_shape + node.0);
        let mut held_numbers = Vec::new();
        self.shapes.extend(net.nodes.iter().map(|&node| match node {
            Node::Eraser => Shape::Eraser,
            Node::Reference(definition) => Shape::Reference(definition),
            Node::Array { .. } => unreachable!("a book with arrays is not replayed"),
            Node::Number(number) => Shape::Number(number),
            Node::Wire(wire) => Shape::Wire(WireId(first_wire + wire.0)),
            Node::Combinator { label, left, right } => {
                Shape::Combinator { label, left: shape(left), right: shape(right) }
            }
            Node::Duplicator { left, right } => {
                Shape::Fan { label: UNUSED_FAN_LABEL, left: shape(left), right: shape(right) }
            }
            Node::Operator { operator, operand, result } => {
                Shape::Operator { operator, operand: shape(operand), result: shape(result) }
            }
            Node::HeldOperator { operator, first, result } => {
                let held = shape(NodeId((net.nodes.len() + held_numbers.len()) as u32));
                held_numbers.push(Shape::Number(first));
                Shape::HeldOperator { operator, first: held, result: shape(result) }
            }
            Node::Switch { arms, result } => Shape::Switch { arms: shape(arms), result: shape(result) },
        }));
        self.shapes.append(&mut held_numbers);
        self.wire_ends.resize(self.wire_ends.len() + net.wire_count as usize, [ABSENT; 2]);
        self.link_new_shapes();
        for &(first, second) in &net.redexes {
            self.above[shape(first).0 as usize] = Above::Redex(shape(second));
            self.above[shape(second).0 as usize] = Above::Redex(shape(first));
        }
        Part { root: shape(net.root), first: first_shape, end: self.shapes.len() as u32 }
    }

    fn link_new_shapes(&mut self) {
        let first = self.above.len();
        self.above.resize(self.shapes.len(), Above::Nothing);
        for id in (first..self.shapes.len()).map(|index| ShapeId(index as u32)) {
            if let Shape::Wire(wire) = self[id] {
                let ends = &mut self.wire_ends[wire.0 as usize];
                *ends = [id, ends[0]];
            } else if let Some([left, right]) = self.children(id) {
                self.above[left.0 as usize] = Above::Parent(id, Side::Left);
                self.above[right.0 as usize] = Above::Parent(id, Side::Right);
            }
        }
    }

    /// The trees at the two auxiliary ports.
    pub(super) fn children(&self, id: ShapeId) -> Option<[ShapeId; 2]> {
        match self[id] {
            Shape::Combinator { left, right, .. }
            | Shape::Fan { left, right, .. }
            | Shape::Operator { operand: left, result: right, .. }
            | Shape::HeldOperator { first: left, result: right, .. }
            | Shape::Switch { arms: left, result: right } => Some([left, right]),
            Shape::Eraser
            | Shape::Reference(_)
            | Shape::Number(_)
            | Shape::Wire(_)
            | Shape::Constructor { .. }
            | Shape::Array { .. } => None,
        }
    }

    pub(super) fn meaning(&self, id: ShapeId, book: &Book) -> Option<Meaning> {
        let label = match self[id] {
            Shape::Fan { label, .. } => return Some(Meaning::Fan(FanLabel::Implicit(label))),
            Shape::Combinator { label: Label::PAIR, .. } => return Some(Meaning::Pair),
            Shape::Combinator { label, .. } => label,
            _ => return None,
        };
        let is_function = label == Label::FUNCTION
            || match (book.tags.get(&label), self.foreign_labels) {
                (Some(tag), _) => tag.kind == TagKind::Function,
                (None, ForeignLabels::Duplicators) => false,
                (None, ForeignLabels::OddAreDuplicators) => label.0 % 2 == 0,
                (None, ForeignLabels::Functions) => true,
            };
        Some(if is_function { Meaning::Function(label) } else { Meaning::Fan(FanLabel::Explicit(label)) })
    }

    /// The port that lies beyond the top of `tree`, coming from its parent.
    pub(super) fn below(&self, mut tree: ShapeId) -> Port {
        while let Shape::Wire(wire) = self[tree] {
            let ends = self.wire_ends[wire.0 as usize];
            let other = if ends[0] == tree { ends[1] } else { ends[0] };
            if other == ABSENT {
                return Port::Loose(tree);
            }
            match self.above[other.0 as usize] {
                Above::Nothing => return Port::Nowhere,
                Above::Parent(parent, side) => return Port::Auxiliary(parent, side),
                Above::Redex(partner) => tree = partner,
            }
        }
        Port::Principal(tree)
    }

    /// The port that faces the principal port of `node`.
    pub(super) fn facing(&self, node: ShapeId) -> Port {
        match self.above[node.0 as usize] {
            Above::Nothing => Port::Nowhere,
            Above::Parent(parent, side) => Port::Auxiliary(parent, side),
            Above::Redex(partner) => self.below(partner),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.shapes.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.shapes[..]) + size_of_val(&self.above[..]) + size_of_val(&self.wire_ends[..])
    }
}

impl std::ops::Index<ShapeId> for Graph {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }
}
