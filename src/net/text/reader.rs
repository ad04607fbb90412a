//! Reads definitions of any depth, and checks their wires and references.

use std::ops::Range;

use hashbrown::HashMap;

use super::{Fault, Scanner};
use crate::net::Number;
use crate::net::{Builtin, Definition, DefinitionId, Net, Node, NodeId, Role, Sites, WireId};

/// More would bury the first ones, and a wrong file can have one on every line.
const MOST_FAULTS: usize = 20;

const EMPTY: &str = "this file is empty: it holds no nets, so whatever was to write it may have failed";

/// What starts a tree, other than `*` and a reference.
pub(in crate::net) enum Token<'text> {
    Number(Number),
    Wire(&'text str),
    /// A node whose children are still to come, and the byte that closes it.
    Open(Node, u8),
}

pub(in crate::net) trait Grammar {
    /// Whether a redex may start with `&!`.
    const HAS_PRIORITIES: bool;

    /// What a file may refer to without defining it.
    fn supplied(&self, name: &str) -> Option<Builtin>;

    fn is_name_character(character: char) -> bool;

    /// Reads the token at the cursor, whose first byte is `next`.
    fn token<'text>(&mut self, scanner: &mut Scanner<'text>, next: Option<u8>) -> Result<Token<'text>, Fault>;
}

/// A file that follows the grammar. Its nets mean nothing unless `faults` is empty.
pub(in crate::net) struct ReadBook<'text> {
    /// Named as in the file.
    pub(in crate::net) definitions: Vec<Definition>,
    pub(in crate::net) name_ranges: Vec<Range<usize>>,
    pub(in crate::net) ids: HashMap<&'text str, DefinitionId>,
    pub(in crate::net) directives: Vec<Range<usize>>,
    pub(in crate::net) site_comments: Vec<Range<usize>>,
    pub(in crate::net) faults: Vec<Fault>,
}

impl ReadBook<'_> {
    /// The definition to run, or all that is wrong with the book.
    pub(in crate::net) fn entry(&mut self) -> Result<DefinitionId, Vec<Fault>> {
        match self.ids.get("main") {
            Some(&entry) if self.faults.is_empty() => return Ok(entry),
            Some(_) => {}
            None if self.definitions.is_empty() => self.faults.push(Fault::new(0..0, EMPTY)),
            None => self.faults.push(Fault::new(0..0, "there is no `@main` to run")),
        }
        self.faults.sort_by_key(|fault| fault.range.start);
        self.faults.truncate(MOST_FAULTS);
        Err(std::mem::take(&mut self.faults))
    }
}

pub(in crate::net) fn read_book<'text, G: Grammar>(
    text: &'text str,
    grammar: &mut G,
) -> Result<ReadBook<'text>, Fault> {
    let book = ReadBook {
        definitions: Vec::new(),
        name_ranges: Vec::new(),
        ids: HashMap::new(),
        directives: Vec::new(),
        site_comments: Vec::new(),
        faults: Vec::new(),
    };
    let mut reader = Reader {
        scanner: Scanner::new(text),
        grammar,
        book,
        references: Vec::new(),
        nodes: Vec::new(),
        wire_ids: HashMap::new(),
        wires: Vec::new(),
        open: Vec::new(),
    };
    while reader.scanner.peek().is_some() {
        reader.definition()?;
    }
    Ok(reader.finish())
}

struct Reader<'text, 'grammar, G> {
    scanner: Scanner<'text>,
    grammar: &'grammar mut G,
    book: ReadBook<'text>,
    /// Until the end, a reference's id is an index into this list of names and where they end.
    references: Vec<(&'text str, usize)>,
    nodes: Vec<Node>,
    wire_ids: HashMap<&'text str, WireId>,
    wires: Vec<WireUse<'text>>,
    open: Vec<OpenNode>,
}

struct WireUse<'text> {
    name: &'text str,
    first: Range<usize>,
    count: usize,
}

struct OpenNode {
    node: Node,
    closer: u8,
    first_child: Option<NodeId>,
}

impl<'text, G: Grammar> Reader<'text, '_, G> {
    fn name(&mut self) -> Result<&'text str, Fault> {
        self.scanner.word("a name", G::is_name_character)
    }

    fn definition(&mut self) -> Result<(), Fault> {
        if !self.scanner.eat("@") {
            return Err(self.scanner.expected("a definition, which starts with `@`"));
        }
        let name = self.name()?;
        let range = self.scanner.range_of(name);
        if self.book.ids.insert(name, DefinitionId(self.book.definitions.len() as u32)).is_some() {
            self.book.faults.push(Fault::new(range.clone(), format!("`@{name}` is defined twice")));
        }
        self.scanner.expect(b'=')?;
        let net = self.net()?;
        self.book.definitions.push(Definition { name: name.to_owned(), net, role: Role::Named, place: None });
        self.book.name_ranges.push(range);
        Ok(())
    }

    fn net(&mut self) -> Result<Net, Fault> {
        let root = self.tree()?;
        let mut redexes = Vec::new();
        while self.scanner.peek() == Some(b'&') {
            if !(G::HAS_PRIORITIES && self.scanner.eat("&!")) {
                self.scanner.eat("&");
            }
            let left = self.tree()?;
            self.scanner.expect(b'~')?;
            redexes.push((left, self.tree()?));
        }
        let net = Net {
            nodes: self.nodes.drain(..).collect(),
            root,
            redexes,
            wire_count: self.wires.len() as u32,
            sites: Sites::default(),
        };
        for WireUse { name, first, count } in self.wires.drain(..) {
            // Clearing the table would take as long as the largest net so far.
            self.wire_ids.remove(name);
            if count == 1 {
                self.book
                    .faults
                    .push(Fault::new(first, format!("the wire `{name}` occurs once, and must occur twice")));
            }
        }
        // Reading gives the canonical form, except for links to wires.
        let is_wire = |id: NodeId| matches!(net[id], Node::Wire(_));
        let links_wire = net.redexes.iter().any(|&(left, right)| is_wire(left) || is_wire(right));
        Ok(if links_wire && self.book.faults.is_empty() { net.canonical() } else { net })
    }

    fn tree(&mut self) -> Result<NodeId, Fault> {
        loop {
            let mut finished = self.descend()?;
            loop {
                let id = NodeId(self.nodes.len() as u32);
                self.nodes.push(finished);
                let Some(parent) = self.open.last_mut() else { return Ok(id) };
                if parent.first_child.is_none() && parent.node.children().count() == 2 {
                    parent.first_child = Some(id);
                    break;
                }
                self.scanner.expect(parent.closer)?;
                finished = parent.node.map_children(|_| parent.first_child.take().unwrap_or(id));
                self.open.pop();
            }
        }
    }

    /// Opens nodes down to the next leaf, and gives that.
    fn descend(&mut self) -> Result<Node, Fault> {
        loop {
            let next = self.scanner.peek();
            if self.scanner.eat("*") {
                return Ok(Node::Eraser);
            }
            if self.scanner.eat("@") {
                let name = self.name()?;
                self.references.push((name, self.scanner.position()));
                return Ok(Node::Reference(DefinitionId(self.references.len() as u32 - 1)));
            }
            match self.grammar.token(&mut self.scanner, next)? {
                Token::Number(number) => return Ok(Node::Number(number)),
                Token::Wire(name) => return Ok(self.wire(name)),
                Token::Open(node, closer) => self.open.push(OpenNode { node, closer, first_child: None }),
            }
        }
    }

    fn wire(&mut self, name: &'text str) -> Node {
        let range = self.scanner.range_of(name);
        let id = *self.wire_ids.entry(name).or_insert_with(|| {
            self.wires.push(WireUse { name, first: range.clone(), count: 0 });
            WireId(self.wires.len() as u32 - 1)
        });
        let count = &mut self.wires[id.0 as usize].count;
        *count += 1;
        if *count == 3 {
            let message = format!("the wire `{name}` occurs a third time, and must occur twice");
            self.book.faults.push(Fault::new(range, message));
        }
        Node::Wire(id)
    }

    fn finish(self) -> ReadBook<'text> {
        let mut book =
            ReadBook { directives: self.scanner.directives, site_comments: self.scanner.site_comments, ..self.book };
        for &(name, end) in &self.references {
            if let Some(builtin) = self.grammar.supplied(name)
                && book.ids.try_insert(name, DefinitionId(book.definitions.len() as u32)).is_ok()
            {
                let role = Role::Builtin(builtin);
                book.definitions.push(Definition { name: name.to_owned(), net: builtin.net(), role, place: None });
                book.name_ranges.push(end - name.len()..end);
            }
        }
        for definition in &mut book.definitions {
            definition.net.replace_references(|index| {
                let (name, end) = self.references[index.0 as usize];
                book.ids.get(name).map(|&id| Node::Reference(id)).unwrap_or_else(|| {
                    book.faults.push(Fault::new(end - name.len()..end, format!("`@{name}` is not defined")));
                    Node::Eraser
                })
            });
        }
        book
    }
}
