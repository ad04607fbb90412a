//! The rules of arrays.
//!
//! ```text
//! @Array.get              =>  (<Array.get [* [a *]] r> (a r))
//! #1 ~ <Array.get [* [a *]] r>                     =>  a ~ <Array.get [#1 [* *]] r>
//! <Array [x [y *]] #2> ~ <Array.get [#1 [* *]] r>  =>  y ~ r  &  x ~ *
//! ```
//!
//! An array is copied and erased like any other node.

use super::graph::{Cell, Graph};
use super::rules::Rule;
use crate::net::{ArrayAgent, Builtin, Label, Net, NetBuilder, Node, NodeId, Number};

/// Nobody could follow a longer one.
const LONGEST_ARRAY: usize = 1 << 16;

fn inspected(builtin: Builtin) -> &'static [usize] {
    builtin.array_operands().unwrap_or_default()
}

/// What a reference to an array's built-in unfolds to.
pub(super) fn net_of(builtin: Builtin) -> Option<Net> {
    let first = *builtin.array_operands()?.first()?;
    let mut builder = NetBuilder::default();
    let mut port = |index| {
        if index == first {
            (builder.add(Node::Eraser), None)
        } else {
            let (operand, parameter) = builder.wire();
            (operand, Some(parameter))
        }
    };
    let (operands, parameters): (Vec<NodeId>, Vec<Option<NodeId>>) = (0..builtin.arity()).map(&mut port).unzip();
    let end = builder.add(Node::Eraser);
    let left = builder.spine(Label::PAIR, &operands, end);
    let (right, result) = builder.wire();
    let operation = builder.add(Node::Array { agent: ArrayAgent::Operation { builtin, arrived: 0 }, left, right });
    let parameters: Vec<NodeId> = parameters.into_iter().map(|parameter| parameter.unwrap_or(operation)).collect();
    let root = builder.spine(Label::FUNCTION, &parameters, result);
    Some(builder.finish(root))
}

impl Graph {
    /// The items of a row, unless a duplicator is still copying it.
    pub(super) fn row(&self, mut rest: NodeId) -> Option<Vec<NodeId>> {
        let mut items = Vec::new();
        while let Node::Combinator { label: Label::PAIR, left, right } = self[self.follow(rest)].node {
            items.push(left);
            rest = right;
        }
        (self[self.follow(rest)].node == Node::Eraser).then_some(items)
    }

    /// Whether all the rows that an operation in this redex would read are whole.
    pub(super) fn is_ready(&self, (left, right): (NodeId, NodeId)) -> bool {
        let is_operation =
            |id: NodeId| matches!(self[id].node, Node::Array { agent: ArrayAgent::Operation { .. }, .. });
        let is_whole = |id: NodeId| match self[self.follow(id)].node {
            Node::Array { left, .. } => self.row(left).is_some(),
            _ => true,
        };
        [(left, right), (right, left)].into_iter().all(|(operation, other)| match self[operation].node {
            Node::Array { agent: ArrayAgent::Operation { builtin, arrived }, left, .. } if !is_operation(other) => {
                let has_arrived = |row: &[NodeId], position: usize| {
                    is_whole(row[position]) && !matches!(self[self.follow(row[position])].node, Node::Wire(_))
                };
                is_whole(other)
                    && self.row(left).is_some_and(|row| {
                        row.len() == builtin.arity()
                            && inspected(builtin)[..arrived.into()].iter().all(|&position| has_arrived(&row, position))
                    })
            }
            _ => true,
        })
    }

    fn take_row(&mut self, mut rest: NodeId) -> Vec<NodeId> {
        let mut items = Vec::new();
        while let Node::Combinator { left, right, .. } = self.take_through_wires(rest).node {
            items.push(left);
            rest = right;
        }
        items
    }

    fn add_row(&mut self, items: Vec<NodeId>) -> NodeId {
        let end = self.add(Node::Eraser);
        items.into_iter().rfold(end, |right, left| self.add(Node::Combinator { label: Label::PAIR, left, right }))
    }

    fn erase(&mut self, trees: impl IntoIterator<Item = NodeId>) {
        for tree in trees {
            let eraser = self.add(Node::Eraser);
            self.link(eraser, tree);
        }
    }

    /// A number or an array meets an operation that [is ready](Self::is_ready).
    pub(super) fn operate_on_array(&mut self, value: Cell, operation: Cell) -> Rule {
        let Node::Array { agent: ArrayAgent::Operation { builtin, arrived }, left, right } = operation.node else {
            unreachable!("the caller has matched it")
        };
        let mut operands = self.take_row(left);
        let value = self.add(value);
        let hole = std::mem::replace(&mut operands[inspected(builtin)[usize::from(arrived)]], value);
        self.erase_leaf(hole);
        if let Some(&position) = inspected(builtin).get(usize::from(arrived) + 1) {
            let next = std::mem::replace(&mut operands[position], self.add(Node::Eraser));
            let agent = ArrayAgent::Operation { builtin, arrived: arrived + 1 };
            let node = Node::Array { agent, left: self.add_row(operands), right };
            let waiting = self.add(Cell { node, ..operation });
            self.link(waiting, next);
            return Rule::Gather(builtin);
        }
        let Some(result) = self.array_result(builtin, &operands) else {
            self.erase(operands.into_iter().chain([right]));
            return Rule::Refuse(builtin);
        };
        self.link(result, right);
        Rule::Perform(builtin)
    }

    /// Erases without a step, if the tree is a leaf.
    fn erase_leaf(&mut self, tree: NodeId) {
        match self[self.follow(tree)].node {
            Node::Eraser | Node::Number(_) => drop(self.take_through_wires(tree)),
            _ => self.erase([tree]),
        }
    }

    fn count(&self, operand: NodeId) -> Option<usize> {
        let Node::Number(number) = self[self.follow(operand)].node else { return None };
        number.count().map(|count| count as usize)
    }

    fn length(&self, operand: NodeId) -> Option<usize> {
        let Node::Array { agent: ArrayAgent::Value, left, .. } = self[self.follow(operand)].node else { return None };
        Some(self.row(left)?.len())
    }

    fn take_elements(&mut self, array: NodeId) -> Vec<NodeId> {
        let Node::Array { left, right, .. } = self.take_through_wires(array).node else { return Vec::new() };
        self.erase_leaf(right);
        self.take_row(left)
    }

    /// Uses the operands up, unless they are wrong.
    fn array_result(&mut self, builtin: Builtin, operands: &[NodeId]) -> Option<NodeId> {
        let counts: Vec<Option<usize>> = operands.iter().map(|&operand| self.count(operand)).collect();
        let last = *operands.last()?;
        let length = self.length(last);
        let is_index = counts[0].zip(length).is_some_and(|(index, length)| index < length);
        let (elements, used) = match builtin {
            Builtin::ArrayNew => (self.copies(last, counts[0].filter(|&count| count <= LONGEST_ARRAY)?), 1),
            Builtin::ArrayReserve => (counts[0].map(|_| Vec::new())?, 1),
            Builtin::ArrayLength => {
                let length = self.add(Node::Number(Number::unsigned(length? as u64)));
                self.erase([last]);
                return Some(length);
            }
            Builtin::ArrayGet if is_index => {
                let mut elements = self.take_elements(last);
                let element = elements.swap_remove(counts[0]?);
                self.erase_leaf(operands[0]);
                elements.into_iter().for_each(|other| self.erase_leaf(other));
                return Some(element);
            }
            Builtin::ArraySet if is_index => {
                let mut elements = self.take_elements(last);
                self.erase_leaf(std::mem::replace(&mut elements[counts[0]?], operands[1]));
                (elements, 1)
            }
            Builtin::ArrayPush if length.is_some() => ([self.take_elements(last), vec![operands[0]]].concat(), 0),
            Builtin::ArrayAppend if length.and(self.length(operands[0])).is_some() => {
                ([self.take_elements(operands[0]), self.take_elements(last)].concat(), 0)
            }
            Builtin::ArraySlice if counts[0]? <= counts[1]? && counts[1]? <= length? => {
                let mut others = self.take_elements(last);
                let elements = others.drain(counts[0]?..counts[1]?).collect();
                others.into_iter().for_each(|other| self.erase_leaf(other));
                (elements, 2)
            }
            _ => return None,
        };
        operands[..used].iter().for_each(|&number| self.erase_leaf(number));
        let right = self.add(Node::Number(Number::unsigned(elements.len() as u64)));
        let left = self.add_row(elements);
        Some(self.add(Node::Array { agent: ArrayAgent::Value, left, right }))
    }

    /// So many trees that each give what `tree` gives, through a chain of duplicators.
    fn copies(&mut self, mut tree: NodeId, count: usize) -> Vec<NodeId> {
        let mut copies = Vec::with_capacity(count);
        for _ in 1..count {
            let [[left, copy], [right, rest]] = [(); 2].map(|()| {
                let wire = Node::Wire(self.new_wire());
                [self.add(wire), self.add(wire)]
            });
            let duplicator = Cell { fan: self.new_fan(), ..Node::Duplicator { left, right }.into() };
            let duplicator = self.add(duplicator);
            self.link(tree, duplicator);
            copies.push(copy);
            tree = rest;
        }
        if count == 0 {
            self.erase([tree])
        } else {
            copies.push(tree)
        }
        copies
    }
}
