//! Spelling out as plain nodes what the heap keeps in shorter form.

use crate::engine::directed::{Constant, Form, KindId, Location, Meaning};
use crate::engine::runtime::Tag;
use crate::engine::runtime::memory::{Binary, Class, Head, Port, Wire};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Value, Worker};
use crate::net::{DefinitionId, Net, Node, NodeId};
use fixedbitset::FixedBitSet;

impl Worker<'_> {
    /// The net that a constructor, a superposition, a closure or a reference stands for.
    pub(in crate::engine::runtime) fn unfold(&mut self, value: Value) -> Port {
        let base = self.stack.len();
        let kind = value.kind();
        let lambda = value.lambda();
        if let Some(constant) = self.folded(&value) {
            return self.force(constant).into();
        }
        if let Some(label) = value.superposed() {
            let head = self.head(label);
            let (left, right) = self.sides(value);
            return Binary::new(&mut self.memory.heap, head, left, right).into();
        }
        match (kind, lambda) {
            (Some(kind), _) => {
                self.unpack(value);
                self.spell(kind)
            }
            (_, Some(lambda)) => {
                self.unpack(value);
                self.open(lambda, base)
            }
            (None, None) if value.is(Tag::Text) => self.expand_text(value).into(),
            (None, None) => value.into(),
        }
    }

    /// The Scott encoding of a constructor whose fields are on top of the stack.
    fn spell(&mut self, kind: KindId) -> Port {
        let kind = &self.program.kinds[kind];
        let (head, chosen, arm_count) = match kind.form {
            Form::Pair => {
                let head = self.head(self.program.pair_label());
                let second = self.pop();
                let first = self.pop();
                return Binary::new(&mut self.memory.heap, head, first, second).into();
            }
            Form::Scott { constructor, label, arm_count } => (self.head(label), constructor.index as usize, arm_count),
            Form::Record | Form::Written(_) => unreachable!("a record meets no node, and a closure is opened"),
            Form::NumScott { .. } => (Head::FUNCTION, 0, 1),
        };
        let (result, body) = Wire::pair(&mut self.memory.heap);
        let mut arm = Port::from(result);
        for &label in kind.field_labels.iter().rev() {
            let head = self.head(label);
            let field = self.pop();
            arm = Binary::new(&mut self.memory.heap, head, field, arm).into();
        }
        if let Some(number) = kind.leading_number() {
            arm = Binary::new(&mut self.memory.heap, head, Value::from_number(number), arm).into();
        }
        let mut arm = Some(arm);
        (0..arm_count).rfold(body.into(), |body: Port, index| {
            let parameter = arm.take_if(|_| index == chosen).unwrap_or(Port::ERASER);
            Binary::new(&mut self.memory.heap, head, parameter, body).into()
        })
    }

    pub(super) fn instantiate_definition(&mut self, definition: DefinitionId) -> Port {
        let Meaning::Template { consumers, waiting } = &self.program.lambda(definition.into()).meaning else {
            unreachable!("only a template is instantiated")
        };
        self.keep_frames();
        self.instantiate(&self.program.book[definition].net, consumers, waiting, Some(definition))
    }

    /// Builds a net node by node. `consumers` says which nodes are known to take a value at their principal port.
    pub(in crate::engine::runtime) fn instantiate(
        &mut self,
        net: &Net,
        consumers: &[bool],
        waiting: &FixedBitSet,
        definition: Option<DefinitionId>,
    ) -> Port {
        let mut wires: Vec<Option<Wire>> = (0..net.wire_count).map(|_| None).collect();
        let mut ports: Vec<Port> = Vec::with_capacity(net.nodes.len());
        let take = |ports: &mut Vec<Port>, id: NodeId| std::mem::replace(&mut ports[id.0 as usize], Port::ERASER);
        for (index, &node) in net.nodes.iter().enumerate() {
            let mut children = node.children().rev().map(|child| take(&mut ports, child));
            let [right, left] = [(); 2].map(|()| children.next().unwrap_or(Port::ERASER));
            drop(children);
            let location = definition.map(|definition| Location { definition, node: NodeId(index as u32) });
            let origin = location.map(|location| self.program.origins.of(location, None));
            let number = match node {
                Node::Number(number) | Node::HeldOperator { first: number, .. } => self.memory.number(number).into(),
                _ => Port::ERASER,
            };
            let program = self.program;
            let mut binary = |head: Head, left: Port, right: Port| {
                let node = |this: &mut Self, right: Port| {
                    Binary::new(&mut this.memory.heap, head.coming_from(origin), left, right).into()
                };
                if waiting.contains(index) { self.waiting_node(node, right) } else { node(self, right) }
            };
            let port = match node {
                Node::Eraser => Port::ERASER,
                Node::Array { .. } => unreachable!("no book has an array's agent"),
                Node::Number(_) => number,
                Node::Reference(definition) => Value::from(Constant::Reference(definition.into())).into(),
                Node::Combinator { label, .. } => {
                    let head = Head::combinator(program.label_class(label), label);
                    binary(head.demanding(head.class != Class::Fan && consumers.get(index) == Some(&true)), left, right)
                }
                Node::Operator { operator, .. } => binary(Head::new(Class::Operator, operator as u64), left, right),
                Node::HeldOperator { operator, .. } => {
                    binary(Head::new(Class::HeldOperator, operator as u64), number, right)
                }
                Node::Switch { .. } => binary(Head::new(Class::Switch, 0), left, right),
                Node::Wire(wire) => match wires[wire.0 as usize].take() {
                    Some(end) => end.into(),
                    None => {
                        let (near, far) = Wire::pair(&mut self.memory.heap);
                        wires[wire.0 as usize] = Some(far);
                        near.into()
                    }
                },
                Node::Duplicator { .. } => {
                    self.count(Interaction::Copy);
                    let (fill, reader) = self.memory.shared_wire();
                    self.link(self.memory.share(&reader), left);
                    self.link(reader, right);
                    fill.into()
                }
            };
            ports.push(port);
        }
        for &(first, second) in net.redexes.iter().rev() {
            self.link(take(&mut ports, first), take(&mut ports, second));
        }
        take(&mut ports, net.root)
    }
}
