//! The front end for HVM1's rule files. It gives the syntax tree of an ordinary program, to be run lazily.
//!
//! ```text
//! (Length (Cons x xs)) = (+ 1 (Length xs))      Length a = if (is Cons a) { let (Cons x xs) = a; (+ 1 (Length xs)) }
//!                                                          else { (Length'stuck a) }
//! ```
//!
//! [`parser`] reads the rules, [`nesting`] splits those with nested patterns, and [`dispatch`] turns each function's
//! rules into tests. [`symbols`] tells functions from constructors, and declares a type for each.

mod dispatch;
mod globals;
mod nesting;
mod parser;
mod patterns;
mod rule;
mod symbols;
mod terms;
mod tree;
mod words;

use super::Options;
use super::syntax::{Origin, Parse, TermId};
use crate::diagnostics::{Diagnostic, Source, Span, counted};
use crate::net::Book;
use parser::Parser;
use symbols::Symbols;

/// The definition that a run starts from. No symbol of HVM1's has a small letter.
pub(super) const ENTRY: &str = "main";

pub(super) fn parse(source: &Source, options: &Options) -> Result<Parse, Vec<Diagnostic>> {
    let mut parser = Parser::new(source, Symbols::new());
    parser.rules(source.file_around(0)).map_err(|error| vec![*error])?;
    let entry = match source.term() {
        Some(term) => parser.lone_term(term),
        None => named_entry(&mut parser, options),
    };
    let entry = entry.map_err(|error| vec![*error])?;
    let Parser { mut tree, mut symbols, mut patterns, rules, warnings, .. } = parser;
    let rules = [dispatch::supplied_rules(&mut tree, &mut patterns, &mut symbols), rules].concat();
    symbols.resolve_mentions(&mut tree);
    for function in nesting::split(rules, &mut tree, &mut patterns, &mut symbols).map_err(|error| vec![*error])? {
        dispatch::define(&function, &mut tree, &patterns, &symbols);
    }
    symbols.declare_constructors(&mut tree);
    symbols.declare_stuck_terms(&mut tree);
    let name = tree.name(ENTRY);
    tree.define(name, Origin::User, &[], entry, Span::NOWHERE);
    Ok(Parse { program: tree.program, warnings })
}

/// Parses a term that may use the symbols of a book.
pub(super) fn parse_term(source: &Source, book: &Book) -> Result<(Parse, TermId), Vec<Diagnostic>> {
    let mut parser = Parser::new(source, Symbols::of(book));
    let term = parser.lone_term(source.file_around(0)).map_err(|error| vec![*error])?;
    let Parser { mut tree, mut symbols, .. } = parser;
    symbols.resolve_mentions(&mut tree);
    symbols.declare_constructors(&mut tree);
    Ok((Parse { program: tree.program, warnings: Vec::new() }, term))
}

/// Whether a file has rules, and nothing that HVM1 would refuse or ignore.
pub(super) fn is_plausible(source: &Source) -> bool {
    let mut parser = Parser::new(source, Symbols::new());
    parser.rules(source.file_around(0)).is_ok() && !parser.rules.is_empty() && parser.warnings.is_empty()
}

fn named_entry(parser: &mut Parser, options: &Options) -> Result<TermId, Box<Diagnostic>> {
    let name = options.entry.as_deref().unwrap_or("Main");
    if !words::is_symbol(name) {
        return Err(Diagnostic::error(format!("`{name}` is no symbol, so it cannot be the entry point")).into());
    }
    match parser.symbols.arity(name) {
        Some((1.., _)) if options.expects_arguments => Ok(parser.symbols.as_function(name, &mut parser.tree)),
        Some((arity @ 1.., place)) => {
            let error = Diagnostic::error(format!("`{name}` takes {}", counted(arity, "argument"))).at(place);
            Err(error.note(format!("give them after the file's name, or run a term: `--eval '({name} ...)'`")).into())
        }
        _ => parser.symbols.mention(name, Vec::new(), Span::NOWHERE, &mut parser.tree),
    }
}
