//! Builds a book of nets without text, for another compiler.

use std::sync::atomic::{AtomicU64, Ordering};

use hashbrown::HashMap;

use super::{Error, Program};
use crate::net::{
    self, Book, Definition, DefinitionId, Dialect, Label, NUMBER_MASK, Net, Node, NodeId, Number, Operator, Role, Tag,
    TagKind,
};

/// A part of the net that a [`Builder`] is working on. It must be used once, in that net.
#[derive(Debug)]
#[must_use]
pub struct Tree {
    net: u64,
    node: NodeId,
}

/// Builds the definitions of a book one after another, each from its leaves up. [`Builder::finish`] reports any mistake.
///
/// ```
/// let mut builder = netc::Builder::new();
///
/// // Square = λx (* x x)
/// let ((first, left), (second, right), (product, body)) = (builder.wire(), builder.wire(), builder.wire());
/// let multiply = builder.operator("*", right, product);
/// builder.link(left, multiply);
/// let parameter = builder.duplicator(first, second);
/// let square = builder.function(parameter, body);
/// builder.define("Square", square);
///
/// // main = (Square 7)
/// let (square, seven, (output, result)) = (builder.reference("Square"), builder.number(7), builder.wire());
/// let application = builder.function(seven, output);
/// builder.link(square, application);
/// builder.define("main", result);
///
/// assert_eq!(builder.finish("main")?.run()?.to_string(), "49");
/// # Ok::<(), netc::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    net: net::NetBuilder,
    /// Tells the trees of this net from all others.
    serial: u64,
    unused_trees: usize,
    /// In the order of their first mention.
    definitions: Vec<(String, Option<Net>)>,
    ids: HashMap<String, DefinitionId>,
    /// The book's label for each of the caller's.
    labels: HashMap<u16, Label>,
    /// The first in the net at hand, and the first in those before.
    mistake: Option<String>,
    error: Option<String>,
}

/// Leaves labels for the duplicators, when the book is written.
const MOST_LABELS: usize = 60_000;

fn next_serial() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl Default for Builder {
    fn default() -> Builder {
        Builder::new()
    }
}

impl Builder {
    /// An empty book.
    pub fn new() -> Builder {
        let (net, unused_trees, definitions, ids, labels, mistake, error) = Default::default();
        Builder { net, serial: next_serial(), unused_trees, definitions, ids, labels, mistake, error }
    }

    /// `*`.
    pub fn eraser(&mut self) -> Tree {
        self.add(Node::Eraser)
    }

    /// An unsigned number of up to 60 bits.
    pub fn number(&mut self, number: u64) -> Tree {
        if number > NUMBER_MASK {
            self.note(format!("has the number {number}, which does not fit in 60 bits"));
        }
        self.add(Node::Number(Number::unsigned(number & NUMBER_MASK)))
    }

    /// A reference to a definition, which may come later.
    pub fn reference(&mut self, name: &str) -> Tree {
        let id = self.id(name);
        self.add(Node::Reference(id))
    }

    /// Both ends of a wire.
    pub fn wire(&mut self) -> (Tree, Tree) {
        let wire = Node::Wire(self.net.wire_id());
        (self.add(wire), self.add(wire))
    }

    /// A function `(parameter body)`, or an application `(argument result)`.
    pub fn function(&mut self, left: Tree, right: Tree) -> Tree {
        self.combinator(Label::FUNCTION, left, right)
    }

    /// A pair, or what takes one apart.
    pub fn pair(&mut self, left: Tree, right: Tree) -> Tree {
        self.combinator(Label::PAIR, left, right)
    }

    /// A superposition, or the duplication that takes one with the same label apart.
    pub fn superposition(&mut self, label: u16, left: Tree, right: Tree) -> Tree {
        let count = self.labels.len();
        if count >= MOST_LABELS && !self.labels.contains_key(&label) {
            self.note(format!("brings the book to over {MOST_LABELS} labels"));
            return self.pair(left, right);
        }
        let label = *self.labels.entry(label).or_insert(Label(Label::PAIR.0 + 1 + count as u16));
        self.combinator(label, left, right)
    }

    /// Gives both sides a copy of the value that meets it, whatever that is.
    pub fn duplicator(&mut self, left: Tree, right: Tree) -> Tree {
        let node = Node::Duplicator { left: self.take(left), right: self.take(right) };
        self.add(node)
    }

    /// Waits for its first operand. `symbol` is one of `+ - * / % == != < > <= >= & | ^ << >>`.
    pub fn operator(&mut self, symbol: &str, second: Tree, result: Tree) -> Tree {
        let operator = Operator::symbolic().find(|operator| operator.symbol() == symbol).unwrap_or_else(|| {
            self.note(format!("has the operator `{symbol}`, which does not exist"));
            Operator::Add
        });
        let node = Node::Operator { operator, operand: self.take(second), result: self.take(result) };
        self.add(node)
    }

    /// Waits for a number, and gives `zero`, or `successor` applied to the number before. An arm that is a reference
    /// runs only if it is chosen.
    pub fn switch(&mut self, zero: Tree, successor: Tree, result: Tree) -> Tree {
        let arms = self.function(zero, successor);
        let node = Node::Switch { arms: self.take(arms), result: self.take(result) };
        self.add(node)
    }

    /// Joins two trees at their tops, as a redex. Either may be the end of a wire.
    pub fn link(&mut self, left: Tree, right: Tree) {
        let (left, right) = (self.take(left), self.take(right));
        self.net.link(left, right);
    }

    /// Ends the net at hand, and starts the next.
    pub fn define(&mut self, name: &str, root: Tree) {
        let root = self.take(root);
        let index = self.id(name).0 as usize;
        if std::mem::take(&mut self.unused_trees) > 0 {
            self.note("has a tree, or an end of a wire, that is never used".to_owned());
        } else if self.definitions[index].1.is_some() {
            self.note("is defined twice".to_owned());
        }
        let net = std::mem::take(&mut self.net);
        self.serial = next_serial();
        match self.mistake.take() {
            Some(mistake) => _ = self.error.get_or_insert(format!("`{name}` {mistake}")),
            None => self.definitions[index].1 = Some(net.finish(root)),
        }
    }

    /// Checks the book, which is to start from the definition `entry`. A mistake is [`Error::Rejected`].
    pub fn finish(self, entry: &str) -> Result<Program, Error> {
        Program::from_book(self.into_book(entry))
    }

    fn into_book(mut self, entry: &str) -> Result<Book, String> {
        let entry = self.id(entry);
        let is_open = !self.net.is_empty();
        self.error.or(is_open.then(|| "the last net has not been defined".to_owned())).map_or(Ok(()), Err)?;
        let definition = |(name, net): (String, Option<Net>)| {
            let net = net.ok_or_else(|| format!("there is no definition `{name}`"))?;
            Ok(Definition { name, net, role: Role::Named, place: None })
        };
        let definitions = self.definitions.into_iter().map(definition).collect::<Result<_, String>>()?;
        let tag = |(own, label)| (label, Tag { kind: TagKind::Superposition, name: format!("s{own}") });
        let tags = self.labels.into_iter().map(tag).collect();
        let book = Book { tags, ..Book::new(Dialect::Netc, definitions, entry) };
        net::verify(&book).map_err(|violation| violation.message)?;
        Ok(book)
    }

    fn note(&mut self, mistake: String) {
        self.mistake.get_or_insert(mistake);
    }

    fn id(&mut self, name: &str) -> DefinitionId {
        *self.ids.entry_ref(name).or_insert_with(|| {
            self.definitions.push((name.to_owned(), None));
            DefinitionId(self.definitions.len() as u32 - 1)
        })
    }

    fn add(&mut self, node: Node) -> Tree {
        self.unused_trees += 1;
        Tree { net: self.serial, node: self.net.add(node) }
    }

    fn take(&mut self, tree: Tree) -> NodeId {
        if tree.net != self.serial {
            self.note("uses a tree of another net".to_owned());
            return self.net.add(Node::Eraser);
        }
        self.unused_trees -= 1;
        tree.node
    }

    fn combinator(&mut self, label: Label, left: Tree, right: Tree) -> Tree {
        let node = Node::Combinator { label, left: self.take(left), right: self.take(right) };
        self.add(node)
    }
}
