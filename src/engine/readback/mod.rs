//! From the net that a run leaves behind to a term, and from that to source text.
//!
//! [`graph`] lets the tree be walked in both directions, [`coverage`] checks that a term can account for all of it,
//! [`reader`] walks it from the root, [`resugar`] finds the constructors and matches among the lambdas, and [`print`]
//! writes the text. Each step keeps its own stack, so the depth of a result costs memory only. A net that is no term
//! is printed as a net, by [`net_text`].

mod coverage;
mod direction;
mod graph;
mod logged;
mod names;
mod net_text;
mod paths;
mod print;
mod print_hvm1;
mod reader;
mod request;
mod resugar;
#[cfg(test)]
mod round_trip;
mod scopes;
mod sugar;
mod term;
#[cfg(test)]
mod tests;
mod use_times;

use graph::{ForeignLabels, Graph};
use reader::{Reading, Sharing, Unreadable};

pub(crate) use print::Printed;
pub(crate) use request::{Halt, Request};
pub(crate) use sugar::Sugar;
pub(crate) use term::{Term, TermId, Terms};

use crate::net::{Book, Dialect, Label, NormalForm, Shape, ShapeId, replay, show_net};

/// Follows a result's net if some of it is missing.
const LOST_CIRCLE: &str = " // the other ends of its loose wires are caught in a vicious circle";

/// Reads the result of a run as a term, with its data and matches recognised.
pub(crate) fn read(form: NormalForm, book: &Book, request: Request<'_>) -> Result<Terms, Halt> {
    let form = match as_plain_data(form) {
        Ok(terms) => return Ok(terms),
        Err(form) => form,
    };
    let lacks_labels = book.dialect != Dialect::Netc && form.is_rewired;
    let mut graph = Graph::new(form);
    let lacks_circle = graph.has_loose_wire();
    let reading = read_term(&mut graph, book, request)?.filter(|reading| !reading.has_free_variable);
    let shows_everything = request.show_duplications || reading.is_none();
    if (lacks_circle || (lacks_labels && shows_everything))
        && let Some(net) = replay(book).map(|reducer| reducer.net())
    {
        return Ok(match read_term(&mut Graph::of_net(&net), book, request)? {
            Some(reading) => with_sugar(reading.terms, book, None),
            None => Terms::of_net_text(show_net(book, &net).replace("\n ", "")),
        });
    }
    let Some(reading) = reading else {
        return Ok(Terms::of_net_text(net_text::write(&graph, book) + if lacks_circle { LOST_CIRCLE } else { "" }));
    };
    drop(graph);
    Ok(with_sugar(reading.terms, book, None))
}

/// The line that `HVM.log` shows.
pub(crate) fn read_logged(form: NormalForm, book: &Book, request: Request<'_>) -> Result<String, Halt> {
    Ok(logged::line(&read_argument(form, book, request, None)?, book))
}

/// The text that `HVM.print` shows: a string's characters, and anything else as a term.
pub(crate) fn read_text(form: NormalForm, book: &Book, request: Request<'_>) -> Result<String, Halt> {
    // A foreign book does not say which of its types is the string.
    if book.dialect != Dialect::Netc {
        return Ok(form.text(book));
    }
    let sugar = Sugar::of(book);
    let string_type = sugar.string.map(|string| string.nil.data_type);
    let terms = read_argument(form, book, request, string_type)?;
    let text = sugar.text(&terms, Terms::ROOT);
    Ok(text.unwrap_or_else(|| Printed::new(&terms, Terms::ROOT, book).to_string()))
}

/// Reads a term that is not the entry point's result, and so cannot be found again by the plain rules.
pub(crate) fn read_part(form: NormalForm, book: &Book, request: Request<'_>) -> Result<Terms, Halt> {
    read_argument(form, book, request, None)
}

/// Reads a term from inside a program, where the variables of the functions around it are free.
fn read_argument(
    form: NormalForm,
    book: &Book,
    request: Request<'_>,
    untagged_type: Option<u32>,
) -> Result<Terms, Halt> {
    let mut graph = match as_plain_data(form) {
        Ok(terms) => return Ok(terms),
        Err(form) => Graph::new(form),
    };
    Ok(match read_term(&mut graph, book, request)? {
        Some(reading) => with_sugar(reading.terms, book, untagged_type),
        None => Terms::of_net_text(net_text::write(&graph, book)),
    })
}

/// `untagged_type` is the type to look for among untagged lambdas, which cannot tell by themselves.
fn with_sugar(mut terms: Terms, book: &Book, untagged_type: Option<u32>) -> Terms {
    resugar::resugar(&mut terms, book, untagged_type);
    terms.reserved_names = names::reserved(&terms, book);
    terms
}

/// Nothing if the net is no term, whatever its labels mean.
fn read_term(graph: &mut Graph, book: &Book, request: Request<'_>) -> Result<Option<Reading>, Halt> {
    let guesses = match book.dialect {
        Dialect::Netc => &[ForeignLabels::Duplicators][..],
        Dialect::Core | Dialect::Hvm2 => {
            &[ForeignLabels::Duplicators, ForeignLabels::OddAreDuplicators, ForeignLabels::Functions]
        }
    };
    for &guess in guesses {
        graph.foreign_labels = guess;
        match read_graph(graph, book, request) {
            Ok(reading) => return Ok(Some(reading)),
            Err(Unreadable::Halt(halt)) => return Err(halt),
            Err(Unreadable::IllFormed | Unreadable::MustStayShared) => {}
        }
    }
    Ok(None)
}

/// Reads with the duplicators kept first. That always ends, and shows which of them have a superposition to pair with.
fn read_graph(graph: &mut Graph, book: &Book, request: Request<'_>) -> Result<Reading, Unreadable> {
    let kept = reader::read(graph, book, request, Sharing::Keep)?;
    if request.show_duplications {
        return Ok(kept);
    }
    // A program means nothing by the work that it discards, but a foreign net may be data of another shape.
    if kept.has_discards && book.dialect != Dialect::Netc {
        return Err(Unreadable::IllFormed);
    }
    if !kept.met_duplicator {
        return Ok(kept);
    }
    drop(kept.terms);
    match reader::read(graph, book, request, Sharing::Expand { superposed: &kept.superposed }) {
        Err(Unreadable::MustStayShared) => reader::read(graph, book, request, Sharing::Keep),
        other => other,
    }
}

/// Gives the form back unless it is only numbers, pairs and constructors, which need no reading.
fn as_plain_data(form: NormalForm) -> Result<Terms, NormalForm> {
    if !form.shapes.iter().all(|&shape| as_data(shape).is_some()) {
        return Err(form);
    }
    // A term is as large as a shape, so this reuses the table.
    Ok(Terms::of(form.shapes.into_iter().map(|shape| as_data(shape).unwrap_or(Term::Eraser)).collect()))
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
        Shape::Array { first, length } => Some(Term::Array { first: term(first), length }),
        _ => None,
    }
}
