//! A small, safe reducer that applies the plain rules one interaction at a time.
//!
//! It knows nothing of types, and gives an eraser where a run would stop with an error. It serves to reduce at compile time, to show a reduction
//! step by step, to recover what the runtime's result leaves out, and to check the runtime against.

mod arrays;
mod graph;
mod rules;
mod view;

use hashbrown::HashSet;

use super::{Book, Dialect, Encoding, Label, Net, Node, NodeId, NormalForm};
use graph::Graph;
pub(crate) use rules::Rule;
use rules::{Containers, Rewriter};

pub(crate) struct Reducer<'book> {
    book: &'book Book,
    graph: Graph,
    /// The parts of the result that are still to be searched for folded references.
    unsearched: Vec<NodeId>,
    containers: Containers,
    type_labels: Option<HashSet<Label>>,
}

impl<'book> Reducer<'book> {
    /// Starts from `net`, whose references are to `book`.
    pub(crate) fn new(book: &'book Book, net: &Net) -> Self {
        let graph = Graph::new(net);
        let unsearched = if book.dialect == Dialect::Hvm2 { Vec::new() } else { vec![graph.root()] };
        Reducer { book, graph, unsearched, containers: Containers::new(), type_labels: None }
    }

    /// Reduces the first redex of [`Self::net`]. With none left, unfolds a reference in the result, unless the book
    /// is HVM2's. Gives `None` at the normal form.
    pub(crate) fn step(&mut self) -> Option<Rule> {
        let Some((left, right)) = self.graph.pop_redex() else { return self.unfold_in_result() };
        let mut rewriter = Rewriter { book: self.book, graph: &mut self.graph, containers: &mut self.containers };
        let rule = rewriter.interact(left, right);
        self.graph.schedule();
        Some(rule)
    }

    /// The net as it stands, with the next redex first.
    ///
    /// Once a duplicator has copied a node, its label also stands on superpositions. It then shows as a combinator,
    /// with a label above the book's tags; those wrap around if there are too many.
    pub(crate) fn net(&self) -> Net {
        let first = self.book.first_free_label();
        self.graph.to_net(|rank, left, right| Node::Combinator { label: first.wrapping_nth(rank), left, right })
    }

    /// The tree at the root, which is the result once [`Self::step`] has given `None`.
    pub(crate) fn normal_form(&self) -> NormalForm {
        view::root_tree(&self.graph)
    }

    /// The tops of the next redex, if they are not copies of one node.
    pub(super) fn next_unrelated_redex(&self) -> Option<(Node, Node)> {
        let (left, right) = self.graph.peek_redex()?;
        self.next_redex().filter(|_| self.graph[left].fan != self.graph[right].fan)
    }

    /// The tops of the redex that is next. A reference, a number or an eraser comes first.
    pub(crate) fn next_redex(&self) -> Option<(Node, Node)> {
        self.graph.peek_redex().map(|(left, right)| (self.graph[left].node, self.graph[right].node))
    }

    /// The node at a child of [`Self::next_redex`]'s tops.
    pub(crate) fn child(&self, id: NodeId) -> Node {
        self.graph[self.graph.follow(id)].node
    }

    /// Leaves the next redex in the net for good.
    pub(crate) fn skip(&mut self) {
        self.graph.set_aside();
    }

    /// Drops the next redex whole, if it is small and no wire leaves it.
    pub(crate) fn discard_if_closed(&mut self) -> bool {
        self.graph.discard_if_closed()
    }

    /// The arms of a stuck match stay folded, since unfolding a recursive one would never end.
    fn unfold_in_result(&mut self) -> Option<Rule> {
        let book = self.book;
        let type_labels = self.type_labels.get_or_insert_with(|| {
            let labels = book.types.iter().filter_map(|data_type| match data_type.encoding {
                Encoding::Scott(label) if label != Label::FUNCTION => Some(label),
                _ => None,
            });
            labels.collect()
        });
        while let Some(id) = self.unsearched.pop() {
            let id = self.graph.follow(id);
            match self.graph[id].node {
                Node::Reference(definition) => {
                    self.graph.replace(id, &book[definition].net);
                    self.unsearched.push(id);
                    return Some(Rule::Unfold(definition));
                }
                Node::Switch { result, .. } => self.unsearched.push(result),
                Node::Combinator { label, left, right }
                    if type_labels.contains(&label)
                        && matches!(self.graph[self.graph.follow(left)].node, Node::Reference(_)) =>
                {
                    self.unsearched.push(right);
                }
                node => self.unsearched.extend(node.children().rev()),
            }
        }
        None
    }
}
