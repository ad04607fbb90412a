//! The property of readback: a printed result, compiled again, is an equivalent net.

use std::fmt::Write;

use fastrand::Rng;
use hashbrown::HashMap;

use crate::net::{Book, Label, Net, Node, NodeId, Reducer, WireId};
use crate::{CompileOptions, Engine, Program, RunOptions};

const HEADER: &str = "//! netc 1\n//! entry main\n//! duplicators 5\n//! label 2 function tag\n\
    //! label 3 superposition one\n//! label 4 superposition other\n";

/// Writes a random tree in normal form. Most are terms, with every kind of cycle, sharing and discarded work.
struct Generator<'a> {
    random: &'a mut Rng,
    /// Text, and for each leaf whether it gives a value.
    pieces: Vec<(String, Option<bool>)>,
}

impl Generator<'_> {
    fn tree(&mut self, gives: bool, size: usize) {
        if size == 0 {
            return self.pieces.push((String::new(), Some(gives)));
        }
        let (opening, closing, left_gives) = match self.random.u8(..if gives { 9 } else { 12 }) {
            0..5 => ("(", ")", !gives),
            5 => ("{2 ", "}", !gives),
            6 => ("[", "]", gives),
            7 => ("{3 ", "}", gives),
            8 | 9 => ("{4 ", "}", gives),
            _ => ("<- ", ">", true),
        };
        let left_size = self.random.usize(..size);
        self.pieces.push((opening.to_owned(), None));
        self.tree(left_gives, left_size);
        self.pieces.push((" ".to_owned(), None));
        self.tree(gives, size - 1 - left_size);
        self.pieces.push((closing.to_owned(), None));
    }

    /// Joins leaves that give to leaves that take, and now and then makes a mistake.
    fn into_text(mut self) -> String {
        let leaves = |gives| (0..self.pieces.len()).filter(|&index| self.pieces[index].1 == Some(gives)).collect();
        let mut givers: Vec<usize> = leaves(true);
        let mut takers: Vec<usize> = leaves(false);
        if self.random.u8(..8) == 0 {
            takers.extend(givers.pop());
        }
        self.random.shuffle(&mut givers);
        self.random.shuffle(&mut takers);
        for &taker in &takers {
            self.pieces[taker].0 = "*".to_owned();
        }
        for (number, giver) in givers.into_iter().enumerate() {
            self.pieces[giver].0 = format!("#{number}");
            if let Some(taker) = takers.pop().filter(|_| self.random.u8(..8) > 0) {
                self.pieces[giver].0 = format!("w{number}");
                self.pieces[taker].0 = format!("w{number}");
            }
        }
        self.pieces.into_iter().map(|(text, _)| text).collect()
    }
}

fn random_tree(random: &mut Rng) -> String {
    let size = random.usize(1..10);
    let mut generator = Generator { random, pieces: Vec::new() };
    generator.tree(true, size);
    generator.into_text()
}

fn load(tree: &str) -> Program {
    Program::compile(&format!("{HEADER}@main = {tree}\n//! end\n")).unwrap()
}

fn compile(term: &str) -> Program {
    let source = format!("main = {term}");
    Program::compile_with(&source, &CompileOptions::new().optimize(false))
        .unwrap_or_else(|error| panic!("{term}\n{error}"))
}

/// What netc prints for a result. The plain rules spell it, so that each of its duplicators stays where it was.
fn print(program: &Program, show_duplications: bool) -> Option<(String, bool)> {
    let book = &*program.book;
    let request = super::Request { show_duplications, memory_limit: 1 << 18, interrupted: &|| false };
    let terms = super::read(normalised(book).normal_form(), book, request).ok()?;
    let is_term = terms[super::Terms::ROOT] != super::Term::Net;
    Some((super::Printed::new(&terms, super::Terms::ROOT, book).to_string(), is_term))
}

fn normalised(book: &Book) -> Reducer<'_> {
    let mut reducer = Reducer::new(book, &book[book.entry].net);
    while reducer.step().is_some() {}
    reducer
}

/// The normal form as text that does not depend on the numbering of wires and labels.
fn spelling(program: &Program) -> String {
    let book = &*program.book;
    let mut net = normalised(book).net();
    assert_eq!(net.redexes, []);
    while let Some(shorter) = without_repacked_pair(&net) {
        net = shorter;
    }
    let mut text = String::new();
    for &node in &net.nodes {
        match node {
            Node::Combinator { label, .. } if label > Label::PAIR => write!(text, "{} ", book.tags[&label].name),
            _ => write!(text, "{:?} ", node.map_children(|_| NodeId(0))),
        }
        .unwrap();
    }
    text
}

/// A pair that is taken apart and put together again prints as that pair.
fn without_repacked_pair(net: &Net) -> Option<Net> {
    let mut pairs: HashMap<(WireId, WireId), usize> = HashMap::new();
    for (index, &node) in net.nodes.iter().enumerate() {
        if let Node::Combinator { label: Label::PAIR, left, right } = node
            && let (Node::Wire(first), Node::Wire(second)) = (net[left], net[right])
            && let Some(twin) = pairs.insert((first, second), index)
        {
            let mut shorter = net.clone();
            for pair in [index, twin] {
                net.nodes[pair].children().for_each(|child| shorter.nodes[child.0 as usize] = Node::Eraser);
                shorter.nodes[pair] = Node::Wire(first);
            }
            return Some(shorter.canonical());
        }
    }
    None
}

#[test]
fn a_result_printed_with_its_duplications_compiles_to_the_same_net() {
    let mut random = Rng::with_seed(1);
    let mut term_count = 0;
    for _ in 0..1000 {
        let tree = random_tree(&mut random);
        let program = load(&tree);
        let (text, is_term) = print(&program, true).unwrap();
        let again = if is_term { compile(&text) } else { load(&text) };
        assert_eq!(spelling(&again), spelling(&program), "{tree} prints as {text}");
        term_count += usize::from(is_term);
    }
    assert!((500..950).contains(&term_count), "{term_count}");
}

/// Writing shared terms out changes the net, so here the engine must find the same result in all three texts.
#[test]
fn a_result_printed_in_full_compiles_to_the_same_result() {
    let options = RunOptions::new().threads(1).engine(Engine::General).memory_limit(1 << 20);
    let mut random = Rng::with_seed(2);
    let mut compared = 0;
    for _ in 0..400 {
        let tree = random_tree(&mut random);
        let program = load(&tree);
        let Some((text, true)) = print(&program, false) else { continue };
        let again = compile(&text);
        // A term that must stay shared has more than one place for its `let`, and the compiler takes a variable that
        // it has seen taken apart for a pair at its other uses too.
        if !text.contains('$') && !text.contains("let (") {
            let (linear, _) = print(&program, true).unwrap();
            for program in [program, again, compile(&linear)] {
                assert_eq!(program.run_with(&options).unwrap().to_string(), text, "{tree}");
            }
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
}
