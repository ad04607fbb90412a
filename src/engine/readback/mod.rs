//! From the net that a run leaves behind to a term, and from that to source text.
//!
//! [`graph`] lets the tree be walked in both directions, [`reader`] walks it from the root, [`resugar`] finds the
//! constructors and matches among the lambdas, and [`print`] writes the text. Each step keeps its own stack, so the
//! depth of a result costs memory only. A net that is no term is printed as a net, by [`net_text`].

mod graph;
mod logged;
mod names;
mod net_text;
mod paths;
mod print;
mod reader;
mod request;
mod resugar;
mod scopes;
mod sugar;
mod term;
#[cfg(test)]
mod tests;
mod use_times;

use graph::{ForeignLabels, Graph};
use reader::{Sharing, Unreadable};

pub(crate) use logged::logged_line;
pub(crate) use print::Printed;
pub(crate) use request::{Halt, Request};
pub(crate) use sugar::Sugar;
pub(crate) use term::{Term, TermId, Terms};

use crate::net::{Book, Dialect, Label, NormalForm, Shape, ShapeId};

/// Reads a result as a term, with its data and matches recognised.
pub(crate) fn read(form: NormalForm, book: &Book, request: Request<'_>) -> Result<Terms, Halt> {
    read_assuming(form, book, request, None)
}

/// The text that `HVM.print` shows: a string's characters, and anything else as a term.
pub(crate) fn read_text(form: NormalForm, book: &Book, request: Request<'_>) -> Result<String, Halt> {
    // A foreign book does not say which of its types is the string.
    if book.dialect != Dialect::Netc {
        return Ok(form.text(book));
    }
    let sugar = Sugar::of(book);
    let string_type = sugar.string.map(|string| string.nil.data_type);
    let terms = read_assuming(form, book, request, string_type)?;
    let text = sugar.text(&terms, Terms::ROOT);
    Ok(text.unwrap_or_else(|| Printed::new(&terms, Terms::ROOT, book).to_string()))
}

/// `untagged_type` is the type to look for among untagged lambdas, which cannot tell by themselves.
fn read_assuming(
    form: NormalForm,
    book: &Book,
    request: Request<'_>,
    untagged_type: Option<u32>,
) -> Result<Terms, Halt> {
    if form.shapes.iter().all(|&shape| as_data(shape).is_some()) {
        // A term is as large as a shape, so this reuses the table.
        let terms = form.shapes.into_iter().map(|shape| as_data(shape).unwrap_or(Term::Eraser));
        return Ok(Terms::of(terms.collect()));
    }
    let guesses = match book.dialect {
        Dialect::Netc => &[ForeignLabels::Duplicators][..],
        Dialect::Core | Dialect::Hvm2 => {
            &[ForeignLabels::Duplicators, ForeignLabels::OddAreDuplicators, ForeignLabels::Functions]
        }
    };
    let mut graph = Graph::new(form);
    for &guess in guesses {
        graph.foreign_labels = guess;
        match read_graph(&mut graph, book, request) {
            Ok(mut terms) => {
                drop(graph);
                resugar::resugar(&mut terms, book, untagged_type);
                terms.reserved_names = names::reserved(&terms, book);
                return Ok(terms);
            }
            Err(Unreadable::Halt(halt)) => return Err(halt),
            Err(Unreadable::IllFormed | Unreadable::Endless) => {}
        }
    }
    let mut terms = Terms::of(vec![Term::Net]);
    terms.net_text = net_text::write(&graph, book);
    Ok(terms)
}

/// Reads with the duplicators kept first. That always ends, and shows which of them have a superposition to pair with.
fn read_graph(graph: &mut Graph, book: &Book, request: Request<'_>) -> Result<Terms, Unreadable> {
    let kept = reader::read(graph, book, request, Sharing::Keep)?;
    if request.show_duplications || !kept.met_duplicator {
        return Ok(kept.terms);
    }
    drop(kept.terms);
    let expanded = match reader::read(graph, book, request, Sharing::Expand { superposed: &kept.superposed }) {
        Err(Unreadable::Endless) => reader::read(graph, book, request, Sharing::Keep),
        other => other,
    };
    Ok(expanded?.terms)
}

/// The term for a shape that needs no reading, with the same indices.
fn as_data(shape: Shape) -> Option<Term> {
    let term = |shape: ShapeId| TermId(shape.0);
    match shape {
        Shape::Eraser => Some(Term::Eraser),
        Shape::Number(number) => Some(Term::Number(number)),
        Shape::Combinator { label: Label::PAIR, left, right } => Some(Term::Pair(term(left), term(right))),
        Shape::Constructor { constructor, first_field } => {
            Some(Term::Constructor { constructor, first_field: term(first_field) })
        }
        _ => None,
    }
}
