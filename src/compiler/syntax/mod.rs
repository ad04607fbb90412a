//! From source text to a syntax tree.

mod declarations;
mod items;
mod lexer;
mod literal;
mod mistakes;
mod names;
mod parser;
pub(crate) mod parts;
mod patterns;
mod run_on;
mod terms;
#[cfg(test)]
mod tests;
mod token;
mod tree;

pub(crate) use names::{Name, Names};
pub(crate) use tree::{
    Arm, Clause, ClauseHead, ConstructorDeclaration, DataDeclaration, HeadValue, Identifier, MatcherBody,
    MatcherDeclaration, Order, Origin, Pattern, PatternFunction, PatternId, Premise, Program, Quote, Results, Rule,
    Search, Subject, Term, TermId, ValueParameter,
};

use crate::diagnostics::{Diagnostic, Source, Span};
use lexer::lex;
use parser::Parser;
use run_on::{Reading, Suspects};

/// A program, with the warnings that parts of it were not read as they were meant.
#[derive(Debug)]
pub(crate) struct Parse {
    pub(crate) program: Program,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// Parses a whole file.
pub(crate) fn parse(source: &Source) -> Result<Parse, Vec<Diagnostic>> {
    let parsed = parse_with(source, |parser| parser.items());
    parsed.map(|(parse, ())| parse).map_err(|errors| mistakes::blame_other_language(source, errors))
}

/// Parses a text that is one term.
pub(crate) fn parse_term(source: &Source) -> Result<(Parse, TermId), Vec<Diagnostic>> {
    parse_with(source, |parser| parser.lone_term().map_err(|error| vec![*error]))
}

fn parse_with<T>(
    source: &Source,
    read: impl FnOnce(Parser<'_>) -> Result<T, Vec<Diagnostic>>,
) -> Result<(Parse, T), Vec<Diagnostic>> {
    let mut program = Program::default();
    let mut suspects = Suspects::default();
    let lexed = lex(source, &mut program.names)?;
    let result = read(Parser::new(source, &lexed, &mut program, &mut suspects, Origin::User));
    let reading = Reading { source, tokens: &lexed.tokens, program: &program, suspects: &suspects };
    let result = result.map_err(|errors| reading.errors(errors))?;
    let warnings = reading.warnings();
    Ok((Parse { program, warnings }, result))
}

/// Adds the items of one of netc's own files, with [`Origin::Prelude`] and no places.
pub(crate) fn add_prelude(program: &mut Program, text: &str) {
    let source = Source::new("prelude", text);
    let parsed = lex(&source, &mut program.names).and_then(|mut lexed| {
        lexed.tokens.iter_mut().for_each(|token| token.span = Span::NOWHERE);
        Parser::new(&source, &lexed, program, &mut Suspects::default(), Origin::Prelude).items()
    });
    parsed.expect("the prelude is well formed");
}
