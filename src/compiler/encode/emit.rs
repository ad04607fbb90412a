//! Writes linear terms as nets. A term becomes the tree at which its value comes out.

use super::{Linear, Switch};
use crate::compiler::desugar::{Binder, Body, Globals, Root, Symbol, Term, TermId};
use crate::diagnostics::{Position, Source};
use crate::net::{DefinitionId, Label, Net, NetBuilder, Node, NodeId, Place, Site};
use crate::stack::deeper;

/// What all the definitions of a program are written against.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) globals: &'a Globals,
    /// Where each symbol's definition is in the book.
    pub(super) placement: &'a [Option<DefinitionId>],
    /// With none, no node gets a site.
    pub(super) source: Option<&'a Source>,
}

struct Emitter<'a> {
    body: &'a Body<Switch>,
    surroundings: Surroundings<'a>,
    first_root: DefinitionId,
    builder: NetBuilder,
    /// For each variable in scope, the tree that gives its value.
    values: Vec<Option<NodeId>>,
}

/// One net for each root. They will be stored from `first_root` on.
pub(super) fn emit(Linear(body): &Linear, first_root: DefinitionId, surroundings: Surroundings<'_>) -> Vec<Net> {
    let values = vec![None; body.variable_names.len()];
    let mut emitter = Emitter { body, surroundings, first_root, builder: NetBuilder::default(), values };
    let net = |root: &Root| {
        let top = emitter.term(root.term);
        std::mem::take(&mut emitter.builder).finish(top)
    };
    body.roots.iter().map(net).collect()
}

pub(super) fn place_at(source: &Source, offset: u32) -> Place {
    let Position { line, column } = source.position(offset);
    Place { line, column }
}

impl Emitter<'_> {
    fn term(&mut self, id: TermId) -> NodeId {
        deeper(|| self.term_here(id))
    }

    fn term_here(&mut self, id: TermId) -> NodeId {
        let node = match self.body[id] {
            Term::Variable(variable) => return self.values[variable.0 as usize].expect("roots are closed"),
            Term::Number(number) => Node::Number(number),
            Term::Eraser => Node::Eraser,
            Term::Global(symbol) => {
                let reference = self.reference(symbol);
                return self.builder.at(self.site(id), |builder| builder.add(reference));
            }
            Term::Lifted(index) => Node::Reference(DefinitionId(self.first_root.0 + index)),
            Term::Lambda { label, parameter, body } => {
                Node::Combinator { label, left: self.receiver(parameter), right: self.term(body) }
            }
            Term::Combine { label, left, right } => {
                Node::Combinator { label, left: self.term(left), right: self.term(right) }
            }
            Term::Apply { label, function, ref arguments } => {
                let function = self.term(function);
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.term(argument)).collect();
                return self.builder.at(self.site(id), |builder| apply(builder, label, function, &arguments));
            }
            Term::Sequence { cons, nil, ref items } => {
                let cons = self.reference(cons);
                let end = self.builder.add(self.reference(nil));
                let items: Vec<_> = items.iter().map(|&item| self.term(item)).collect();
                return items.into_iter().rfold(end, |tail, head| {
                    let cons = self.builder.add(cons);
                    apply(&mut self.builder, Label::FUNCTION, cons, &[head, tail])
                });
            }
            Term::Operate { operator, left, right } => {
                let left = self.term(left);
                let operand = self.term(right);
                return self.feed(id, left, |result| Node::Operator { operator, operand, result });
            }
            Term::Stage(Switch { subject, zero, successor }) => {
                let [subject, zero, successor] = [subject, zero, successor].map(|part| self.term(part));
                let arms = self.builder.combinator(Label::FUNCTION, zero, successor);
                return self.feed(id, subject, |result| Node::Switch { arms, result });
            }
            Term::Let { variable, value, body } => {
                let value = self.term(value);
                self.bind(variable, value);
                return self.term(body);
            }
            Term::Split { label, parts, value, body } => {
                let value = self.term(value);
                let [left, right] = parts.map(|part| self.receiver(part));
                let splitter =
                    label.map_or(Node::Duplicator { left, right }, |label| Node::Combinator { label, left, right });
                let splitter = self.builder.at(self.site(id), |builder| builder.add(splitter));
                self.builder.link(value, splitter);
                return self.term(body);
            }
            Term::Wire { ends: [sink, source], body } => {
                let receiver = self.receiver(source);
                self.bind(sink, receiver);
                return self.term(body);
            }
        };
        self.builder.add(node)
    }

    /// Data has none, since building it cannot fail.
    fn site(&self, id: TermId) -> Option<Site> {
        let source = self.surroundings.source?;
        let span = Some(self.body.spans.of(id)).filter(|span| span.is_somewhere() && !self.is_data(id))?;
        let [start, end] = [span.start, span.end].map(|offset| place_at(source, offset));
        Some(Site { definition: self.first_root, start, end })
    }

    /// Whether the term is a constructor with no more arguments than fields.
    fn is_data(&self, id: TermId) -> bool {
        let (head, given) = match self.body[id] {
            Term::Apply { label: Label::FUNCTION, function, ref arguments } => (function, arguments.len()),
            _ => (id, 0),
        };
        let Term::Global(symbol) = self.body[head] else { return false };
        let globals = self.surroundings.globals;
        globals.constructor(symbol).is_some_and(|constructor| given <= globals[constructor].fields.len())
    }

    fn reference(&self, symbol: Symbol) -> Node {
        Node::Reference(self.surroundings.placement[symbol.0 as usize].expect("every symbol in use is placed"))
    }

    fn bind(&mut self, binder: Binder, tree: NodeId) {
        match binder {
            Some(variable) => self.values[variable.0 as usize] = Some(tree),
            None => {
                let eraser = self.builder.add(Node::Eraser);
                self.builder.link(tree, eraser);
            }
        }
    }

    /// The tree that takes a binder's value in.
    fn receiver(&mut self, binder: Binder) -> NodeId {
        let Some(variable) = binder else { return self.builder.add(Node::Eraser) };
        let (receiver, value) = self.builder.wire();
        self.values[variable.0 as usize] = Some(value);
        receiver
    }

    /// Links `value` to the node that `consumer` makes from its result port, and gives the result.
    fn feed(&mut self, term: TermId, value: NodeId, consumer: impl FnOnce(NodeId) -> Node) -> NodeId {
        let (port, result) = self.builder.wire();
        let consumer = self.builder.at(self.site(term), |builder| builder.add(consumer(port)));
        self.builder.link(value, consumer);
        result
    }
}

fn apply(builder: &mut NetBuilder, label: Label, function: NodeId, arguments: &[NodeId]) -> NodeId {
    let (port, result) = builder.wire();
    let application = builder.spine(label, arguments, port);
    builder.link(function, application);
    result
}
