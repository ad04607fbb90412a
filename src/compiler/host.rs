//! Gives each Rust function a definition that rules can call.
//!
//! ```text
//! Name a b = let * = +0; (HVM.host ("Name", [a, b]))
//! ```

use super::syntax::{Arm, Identifier, Origin, Pattern, Program, Rule, Term};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::{Builtin, Number};

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) name: String,
    pub(crate) arity: usize,
}

pub(super) fn define(program: &mut Program, Signature { name: text, arity }: &Signature) -> Result<(), Diagnostic> {
    let name = program.names.intern(text);
    if let Some(rule) = program.rules.iter().find(|rule| rule.name.name == name) {
        return Err(Diagnostic::error(format!("`{text}` has rules, and is also a Rust function")).at(rule.name.span));
    }
    let parameters: Vec<_> = (0..*arity).map(|_| program.names.fresh("x'")).collect();
    let patterns = parameters.iter().map(|&it| program.add_pattern(Pattern::Name(it), Span::NOWHERE)).collect();
    let unused = program.add_pattern(Pattern::Wildcard, Span::NOWHERE);
    let builtin = program.names.prelude(Builtin::Host.name());
    let mut add = |term| program.add_term(term, Span::NOWHERE);
    let arguments = parameters.into_iter().map(|parameter| add(Term::Name(parameter))).collect();
    let call = Term::Pair(add(Term::String(text.chars().map(u32::from).collect())), add(Term::List(arguments)));
    let call = Term::Apply { tag: None, function: add(Term::Name(builtin)), arguments: vec![add(call)] };
    // The function may give any kind of number, so the program has to expect them all.
    let body = Term::Let { pattern: unused, value: add(Term::Number(Number::signed(0))), body: add(call) };
    let arm = Arm { patterns, premises: Vec::new(), body: add(body), span: Span::NOWHERE };
    let name = Identifier { name, span: Span::NOWHERE };
    program.rules.push(Rule { name, arm, origin: Origin::Generated { parent: name.name } });
    Ok(())
}
