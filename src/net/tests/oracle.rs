//! The passes and the engines against the plain rules, on random books.

use crate::engine::runtime::Errand;
use std::time::Duration;

use super::random_books::generate_book;
use crate::engine;
use crate::engine::runtime::{Engine, Host, Output, Settings};
use crate::net::{Book, Dialect, Format, Label, Net, Node, Passes, Reducer, hvm_core, hvm2, optimize, show_net};

struct Silent;

impl Host for Silent {
    fn perform(&self, _: Errand<'_>, _: usize) -> Result<String, String> {
        Err("these books have no errands".to_owned())
    }

    fn text(&self, _: Output<'_>) -> std::io::Result<String> {
        Ok(String::new())
    }

    fn output(&self, _: Output<'_>) -> std::io::Result<()> {
        Ok(())
    }
}

fn random_books(seed: u64, count: usize) -> impl Iterator<Item = (Book, String)> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(move |_| {
        let bytes: Vec<u8> = (0..random.usize(8..120)).map(|_| random.u8(..)).collect();
        let text = generate_book(&bytes);
        let book = match Format::detect(&text, "") {
            Format::Hvm2 => hvm2::load(&text).unwrap().0,
            _ => hvm_core::load(&text).unwrap(),
        };
        (book, text)
    })
}

/// `None` if the net takes long, or leaves a vicious circle.
fn normal_form(book: &Book, net: &Net) -> Option<Net> {
    let mut reducer = Reducer::new(book, net);
    (0..500).find(|_| reducer.step().is_none())?;
    Some(reducer.net()).filter(|net| net.redexes.is_empty())
}

/// Which references stay folded in a result is a matter of presentation.
fn unfolded(book: &Book, result: &Net) -> Option<Net> {
    normal_form(&Book { dialect: Dialect::Core, ..book.clone() }, result)
}

#[test]
fn passes_keep_the_normal_form() {
    let mut compared = 0;
    for (book, text) in random_books(7, 1500).filter(|(book, _)| book.dialect == Dialect::Netc) {
        let result = |book: &Book| normal_form(book, &book[book.entry].net).map(|net| show_net(book, &net));
        let mut optimized = book.clone();
        optimize(&mut optimized, Passes::ALL);
        // The arms of a stuck match show which definitions there are.
        if let Some(expected) = result(&book).filter(|expected| !expected.contains('@')) {
            assert_eq!(result(&optimized), Some(expected), "{text}");
            compared += 1;
        }
    }
    assert!(compared > 200, "{compared}");
}

/// The engines may turn a stuck operator round, unfold a stuck arm, or drop a duplicator with an erased side.
fn has_one_spelling(book: &Book, net: &Net) -> bool {
    let first_fan = if book.dialect == Dialect::Hvm2 { Label::HVM2_DUPLICATOR } else { Label(5) };
    net.nodes.iter().all(|node| match *node {
        Node::Combinator { label, .. } => label < first_fan,
        node => matches!(node, Node::Eraser | Node::Number(_) | Node::Wire(_)),
    })
}

/// Whether an operator or a switch ever meets another, for which the toolchains have no common rule.
fn operators_meet(book: &Book) -> bool {
    let is_operator = |node| matches!(node, Node::Operator { .. } | Node::HeldOperator { .. } | Node::Switch { .. });
    let mut reducer = Reducer::new(book, &book[book.entry].net);
    loop {
        if reducer.next_redex().is_some_and(|(left, right)| is_operator(left) && is_operator(right)) {
            return true;
        }
        if reducer.step().is_none() {
            return false;
        }
    }
}

#[test]
fn foreign_books_run_by_the_plain_rules() {
    let mut compared = 0;
    for (book, text) in random_books(8, 1000).filter(|(book, _)| book.dialect != Dialect::Netc) {
        let expected = normal_form(&book, &book[book.entry].net).and_then(|net| unfolded(&book, &net));
        let Some(expected) = expected.filter(|net| has_one_spelling(&book, net) && !operators_meet(&book)) else {
            continue;
        };
        for engine in [Engine::General, Engine::Native] {
            let settings = Settings {
                engine,
                memory_limit: 64 << 20,
                timeout: Some(Duration::from_secs(10)),
                ..Settings::default()
            };
            let (result, _) = engine::run(&book, &settings, &Silent, |session| {
                let main = session.reference(book.entry);
                session.read(main)
            });
            let result = result.unwrap_or_else(|stop| panic!("{stop:?}\n{text}"));
            let found = unfolded(&book, &hvm2::to_net(&result)).map(|net| show_net(&book, &net));
            assert_eq!(found, Some(show_net(&book, &expected)), "{engine:?}\n{text}");
        }
        compared += 1;
    }
    assert!(compared > 100, "{compared}");
}
