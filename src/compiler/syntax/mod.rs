//! From source text to a syntax tree.

mod items;
mod lexer;
mod literal;
mod mistakes;
mod names;
mod parser;
mod patterns;
mod terms;
#[cfg(test)]
mod tests;
mod token;
mod tree;

pub(crate) use names::{Name, Names};
pub(crate) use tree::{
    Arm, Clause, ClauseHead, ConstructorDeclaration, DataDeclaration, Identifier, MatcherDeclaration, Order, Origin,
    Pattern, PatternFunction, PatternId, Premise, Program, Quote, Results, Rule, Search, Subject, Term, TermId,
};

use crate::diagnostics::{Diagnostic, Source};
use parser::Parser;

/// Parses a whole file.
pub(crate) fn parse(source: &Source) -> Result<Program, Vec<Diagnostic>> {
    let mut program = Program::default();
    let parsed = Parser::new(source, &mut program, Origin::User).and_then(Parser::items);
    parsed.map(|()| program).map_err(|errors| mistakes::blame_other_language(source, errors))
}

/// Parses a text that is one term.
pub(crate) fn parse_term(source: &Source) -> Result<(Program, TermId), Vec<Diagnostic>> {
    let mut program = Program::default();
    let term = Parser::new(source, &mut program, Origin::User)?.lone_term().map_err(|error| vec![*error])?;
    Ok((program, term))
}

/// Adds the items of one of netc's own files, with [`Origin::Prelude`] and no places.
pub(crate) fn add_prelude(program: &mut Program, text: &str) {
    let parsed = Parser::new(&Source::new("prelude", text), program, Origin::Prelude).and_then(Parser::items);
    parsed.expect("the prelude is well formed");
}
