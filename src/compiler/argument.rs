//! Applies a book's entry point to a term from the command line.

use super::declare::declare;
use super::options::Options;
use super::pipeline::Pipeline;
use crate::compiler::desugar::{AdtEncoding, Globals, Symbol, Term};
use crate::compiler::encode::{self, Linear};
use crate::compiler::syntax::{self, Arm, Identifier, Origin, Rule};
use crate::diagnostics::{Diagnostic, Source, Span};
use crate::net::{Book, Dialect, Encoding, Label, NetBuilder, Node, hvm2, verify};

/// Gives the book a new entry point, and the warnings. The term may use the book's definitions and constructors.
pub(crate) fn apply_argument(
    book: &mut Book,
    source: &Source,
    options: &Options,
) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let (mut parse, body) = syntax::parse_term(source)?;
    let program = &mut parse.program;
    let name = format!("argument${}", book.definitions.len());
    let span = program.term_span(body);
    let arm = Arm { patterns: Vec::new(), premises: Vec::new(), body, span };
    let identifier = Identifier { name: program.names.intern(&name), span: Span::NOWHERE };
    program.rules.push(Rule { name: identifier, arm, origin: Origin::User });

    let encoding = match book.types.first().map(|data_type| data_type.encoding) {
        Some(Encoding::Scott(Label::FUNCTION)) => AdtEncoding::Scott,
        Some(_) => AdtEncoding::TaggedScott,
        None => options.encoding,
    };
    let has_mixed_numbers = book.has_mixed_numbers();
    let options =
        &Options { encoding, entry: Some(name.clone()), trace_matches: false, has_mixed_numbers, ..options.clone() };
    let (program, globals, diagnostics) = declare(parse, Some(book), options, source);
    let symbol = globals.find(&name, Origin::User).expect("it was just declared");
    let mut pipeline = Pipeline { program: &program, globals: &globals, options, entry: Some(symbol), diagnostics };
    let bodies = pipeline.linear_bodies()?;
    let refuse =
        |reason: &str| vec![Diagnostic::error(format!("this net cannot take this argument: {reason}")).at(span)];
    if let Some(reason) = obstacle(book.dialect, &globals, &bodies) {
        return Err(refuse(reason));
    }
    let warnings = options.levels.judge(pipeline.diagnostics)?;

    let mut extended = book.clone();
    let id = encode::link(&mut extended, &globals, bodies, None)[symbol.0 as usize].expect("it has a rule");
    let mut builder = NetBuilder::default();
    let entry = builder.add(Node::Reference(book.entry));
    let argument = builder.include(&extended[id].net);
    let (port, result) = builder.wire();
    let application = builder.combinator(Label::FUNCTION, argument, port);
    builder.link(entry, application);
    extended.definitions[id.0 as usize].net = builder.finish(result);
    extended.entry = id;
    verify(&extended).map_err(|violation| refuse(&violation.message))?;
    *book = extended;
    Ok(warnings)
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
