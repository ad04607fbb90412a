//! From source text to a syntax tree.

mod blocks;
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
    Arm, Clause, ClauseHead, ConstructorDeclaration, DataDeclaration, HeadValue, Identifier, Import, MatcherBody,
    MatcherDeclaration, Order, Origin, Pattern, PatternFunction, PatternId, Premise, Program, Quote, Results, Rule,
    Search, Subject, Term, TermId, ValueParameter,
};

use super::Compiled;
use crate::diagnostics::{Diagnostic, Source, Span};
use lexer::{Lexed, lex};
use parser::{Keywords, Parser};
use run_on::{Reading, Suspects};

/// The definition that holds the term of `--eval`.
pub(crate) const TERM: &str = "main$eval";

/// A program, with the warnings that parts of it were not read as they were meant.
#[derive(Debug)]
pub(crate) struct Parse {
    pub(crate) program: Program,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// Parses a whole file, and those that have been appended to it for its imports.
pub(crate) fn parse(source: &Source) -> Result<Parse, Vec<Diagnostic>> {
    let mut program = Program::default();
    program.file_starts = source.files().skip(1).map(|file| file.start).collect();
    let mut warnings = Vec::new();
    for file in source.files().filter(|&file| Some(file) != source.term()) {
        let first_rule = program.rules.len();
        let parsed = parse_part(source, file, &mut program, |parser| parser.items());
        warnings.extend(parsed.map_err(|errors| mistakes::blame_other_language(source, file, errors))?.1);
        if file.start > 0 {
            let names = &program.names;
            program
                .rules
                .extract_if(first_rule.., |rule| matches!(&names[rule.name.name], "main" | "Main"))
                .for_each(drop);
        }
    }
    if let Some(file) = source.term() {
        let read = |parser: Parser<'_>| parser.lone_term().map_err(|error| vec![*error]);
        let (term, misreadings) = parse_part(source, file, &mut program, read)?;
        warnings.extend(misreadings);
        program.define(TERM, term);
    }
    let unread: Vec<Diagnostic> = program.imports.iter().filter_map(|import| check_import(source, import)).collect();
    if unread.is_empty() { Ok(Parse { program, warnings }) } else { Err(unread) }
}

fn check_import(source: &Source, import: &Import) -> Option<Diagnostic> {
    let reason = source.import_outcome(import.span).unwrap_or(Err("this text comes from no file")).err()?;
    Some(Diagnostic::error(format!("cannot import {}: {reason}", import.path)).at(import.span))
}

/// What one of a source's files imports. Its errors are left for [`parse`] to find.
pub(crate) fn imports(source: &Source, file: Span) -> Vec<Import> {
    let mut program = Program::default();
    if source.slice(file).contains("import") {
        _ = parse_part(source, file, &mut program, |parser| parser.items());
    }
    program.imports
}

/// Parses a text that is one term.
pub(crate) fn parse_term(source: &Source) -> Result<(Parse, TermId), Vec<Diagnostic>> {
    let mut program = Program::default();
    let read = |parser: Parser<'_>| parser.lone_term().map_err(|error| vec![*error]);
    let (term, warnings) = parse_part(source, source.file_around(0), &mut program, read)?;
    Ok((Parse { program, warnings }, term))
}

/// No text reads both with a keyword and without, so a file that uses one as a name is simply read again. If no
/// reading works, the errors are those of the one that got furthest.
fn parse_part<T>(
    source: &Source,
    file: Span,
    program: &mut Program,
    read: impl Fn(Parser<'_>) -> Result<T, Vec<Diagnostic>>,
) -> Compiled<T> {
    let lexed = lex(source, file, &mut program.names)?;
    let [mentions_if, mentions_do] = ["if", "do"].map(|word| program.names.get(word).is_some());
    let differs = |keywords: &Keywords| (keywords.has_if || mentions_if) && (keywords.has_do || mentions_do);
    let mut furthest: Option<(Option<Span>, Vec<Diagnostic>)> = None;
    for keywords in Keywords::CHOICES.into_iter().filter(differs) {
        match program.attempt(|program| read_tokens(source, &lexed, program, keywords, &read)) {
            Ok(parsed) => return Ok(parsed),
            Err(failure) if furthest.as_ref().is_none_or(|(place, _)| *place < failure.0) => furthest = Some(failure),
            Err(_) => {}
        }
    }
    Err(furthest.expect("one reading is always tried").1)
}

/// A result with its warnings; or the place at which the parser first stopped, and the errors.
type Attempt<T> = Result<(T, Vec<Diagnostic>), (Option<Span>, Vec<Diagnostic>)>;

fn read_tokens<T>(
    source: &Source,
    lexed: &Lexed,
    program: &mut Program,
    keywords: Keywords,
    read: impl Fn(Parser<'_>) -> Result<T, Vec<Diagnostic>>,
) -> Attempt<T> {
    let mut suspects = Suspects::default();
    let mut parser = Parser::new(source, lexed, program, &mut suspects, Origin::User);
    parser.keywords = keywords;
    let result = read(parser);
    let reading = Reading { source, tokens: &lexed.tokens, program, suspects: &suspects };
    match result {
        Ok(parsed) => Ok((parsed, reading.warnings())),
        Err(errors) => Err((errors[0].span(), reading.errors(errors))),
    }
}

/// Adds the items of one of netc's own files, with [`Origin::Prelude`] and no places.
pub(crate) fn add_prelude(program: &mut Program, text: &str) {
    let source = Source::new("prelude", text);
    let parsed = lex(&source, source.file_around(0), &mut program.names).and_then(|mut lexed| {
        lexed.tokens.iter_mut().for_each(|token| token.span = Span::NOWHERE);
        Parser::new(&source, &lexed, program, &mut Suspects::default(), Origin::Prelude).items()
    });
    parsed.expect("the prelude is well formed");
}
