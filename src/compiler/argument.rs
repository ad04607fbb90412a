//! Adds a term from the command line to a book: as an argument of its entry point, or in place of that.

use super::declare::declare;
use super::declare::for_hvm1;
use super::hvm1;
use super::options::Options;
use super::pipeline::Pipeline;
use crate::compiler::desugar::{AdtEncoding, Globals, Symbol, Term};
use crate::compiler::encode::{self, Linear};
use crate::compiler::syntax::{self, Origin};
use crate::diagnostics::{Diagnostic, Source};
use crate::net::{Book, Dialect, Encoding, Label, NetBuilder, Node, hvm2, verify};
use crate::net::{DefinitionId, Evaluation, Net};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    Argument,
    Entry,
}

/// Gives the book a new entry point, and the warnings. The term may use the book's definitions and constructors.
pub(crate) fn add_term(
    book: &mut Book,
    source: &Source,
    usage: Usage,
    options: &Options,
) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let is_hvm1 = book.evaluation == Evaluation::Hvm1;
    let (mut parse, body) = if is_hvm1 { hvm1::parse_term(source, book)? } else { syntax::parse_term(source)? };
    let name = format!("{}${}", if usage == Usage::Entry { "main" } else { "argument" }, book.definitions.len());
    let span = parse.program.term_span(body);
    parse.program.define(&name, body);

    let encoding = match book.types.first().map(|data_type| data_type.encoding) {
        Some(Encoding::Scott(Label::FUNCTION)) => AdtEncoding::Scott,
        Some(_) => AdtEncoding::TaggedScott,
        None => options.encoding,
    };
    let has_mixed_numbers = book.has_mixed_numbers();
    let is_lazy = book.evaluation.is_lazy();
    let options = &if is_hvm1 {
        for_hvm1(options, &name)
    } else {
        Options {
            is_hvm1,
            is_lazy,
            encoding,
            entry: Some(name.clone()),
            trace_matches: false,
            has_mixed_numbers,
            ..options.clone()
        }
    };
    let (program, globals, diagnostics) = declare(parse, Some(book), options, source);
    let symbol = globals.find(&name, Origin::User).expect("it was just declared");
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry: Some(symbol), diagnostics };
    let bodies = pipeline.linear_bodies()?;
    let refuse = |reason: &str| vec![Diagnostic::error(format!("this net cannot take this term: {reason}")).at(span)];
    if let Some(reason) = obstacle(book.dialect, &globals, &bodies) {
        return Err(refuse(reason));
    }
    let warnings = options.levels.judge(pipeline.diagnostics)?;

    let mut extended = book.clone();
    let id = encode::link(&mut extended, &globals, bodies, None)[symbol.0 as usize].expect("it has a rule");
    if usage == Usage::Argument {
        extended.definitions[id.0 as usize].net = application(book.entry, &extended[id].net);
    }
    extended.entry = id;
    verify(&extended).map_err(|violation| refuse(&violation.message))?;
    *book = extended;
    Ok(warnings)
}

fn application(function: DefinitionId, argument: &Net) -> Net {
    let mut builder = NetBuilder::default();
    let function = builder.add(Node::Reference(function));
    let argument = builder.include(argument);
    let (port, result) = builder.wire();
    let application = builder.combinator(Label::FUNCTION, argument, port);
    builder.link(function, application);
    builder.finish(result)
}

/// Why a net without netc's comments cannot take these terms.
fn obstacle(dialect: Dialect, globals: &Globals, bodies: &[(Symbol, Linear)]) -> Option<&'static str> {
    let bodies = || bodies.iter().map(|(_, Linear(body))| body);
    let suits_hvm2 = |term: &Term<_>| match *term {
        Term::Number(number) => number.as_unsigned().is_some_and(|number| number <= hvm2::number::PAYLOAD_MASK),
        Term::Lambda { label, .. } | Term::Apply { label, .. } => label == Label::FUNCTION,
        _ => term.is_leaf(),
    };
    if dialect != Dialect::Netc
        && bodies().flat_map(|body| body.symbols()).any(|symbol| globals[symbol].loaded.is_none())
    {
        Some("it does not say how it encodes lists, strings and the other built-in names")
    } else if dialect == Dialect::Core && bodies().any(|body| body.needs_second_version(globals)) {
        Some("a net of hvm-core's has only unsigned numbers")
    } else if dialect == Dialect::Hvm2 && !bodies().flat_map(|body| &body.terms).all(suits_hvm2) {
        Some("an HVM2 net takes only 24-bit numbers, its own definitions, applications and affine functions")
    } else {
        None
    }
}
