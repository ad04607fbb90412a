//! The kinds of slip, and the words for each.

use super::shape::{Call, Need, Shape, Sort};
use crate::compiler::desugar::{Globals, Meaning, Symbol};
use crate::compiler::syntax::{Identifier, Program, Term, TermId};
use crate::diagnostics::{Diagnostic, Source, Span, Warning, counted};

pub(super) enum Slip {
    /// `function` gives a value of that kind before it has taken all of the `arguments`.
    ExtraArguments {
        function: TermId,
        shape: Shape,
        kind: Sort,
        arguments: Vec<TermId>,
    },
    /// `term` is a call that lacks arguments.
    MissingArguments {
        term: TermId,
        call: Call,
        missing: usize,
        need: Need,
    },
    /// `Add(1, 2)`
    CommaCall {
        function: TermId,
        tuple: TermId,
        items: Vec<TermId>,
    },
    /// `(x * 2)`, in which `*` is the eraser. `is_number` says whether `x` is known to be one.
    Infix {
        left: Span,
        star: TermId,
        right: TermId,
        is_number: bool,
    },
    /// `(-3 5)`
    Negative {
        whole: TermId,
        left: TermId,
        right: TermId,
    },
    NearMiss {
        variable: Identifier,
        constructor: Symbol,
    },
}

pub(super) struct Wording<'a> {
    pub(super) program: &'a Program,
    pub(super) globals: &'a Globals,
    pub(super) source: &'a Source,
}

impl Wording<'_> {
    pub(super) fn describe(&self, slip: &Slip) -> Diagnostic {
        match *slip {
            Slip::ExtraArguments { function, shape, kind, ref arguments } => {
                self.extra_arguments(function, shape, kind, arguments)
            }
            Slip::MissingArguments { term, call, missing, need } => self.missing_arguments(term, call, missing, need),
            Slip::CommaCall { function, tuple, ref items } => self.comma_call(function, tuple, items),
            Slip::Infix { left, star, right, .. } => {
                let operands = format!("{} {}", self.source.quote(left), self.text(right));
                Diagnostic::warning(Warning::InfixOperator, "this `*` is the eraser, and multiplies nothing")
                    .label(self.span(star), "this is passed as an argument")
                    .note(format!("an operator comes first, in parentheses: `(* {operands})`"))
            }
            Slip::Negative { whole, left, right } => {
                let left = self.text(left);
                let right = self.text(right);
                Diagnostic::warning(Warning::NegativeNumber, format!("this is the subtraction `(- {left} {right})`"))
                    .label(self.span(whole), format!("`-{left}` is not a negative number here"))
                    .note(format!(
                        "to subtract {left}, write `(- {right} {left})`; if this is meant, put a space after `-`"
                    ))
            }
            Slip::NearMiss { variable, constructor } => {
                let name = &self.program[variable.name];
                Diagnostic::warning(Warning::MisspeltConstructor, format!("`{name}` is not a constructor"))
                    .label(variable.span, "this is a variable, so it matches anything")
                    .suggest(Some(&self.globals[constructor].name))
                    .note("if it is meant to match anything, write `_`")
            }
        }
    }

    fn extra_arguments(&self, function: TermId, shape: Shape, kind: Sort, arguments: &[TermId]) -> Diagnostic {
        let extra = &arguments[shape.missing..];
        let place = self.span(extra[0]).to(self.span(extra[extra.len() - 1]));
        let Some(Call { callee, given }) = shape.call.filter(|call| call.given + shape.missing > 0) else {
            let text = self.text(function);
            let message = match shape.missing {
                0 => format!("`{text}` is {}, not a function", kind.noun()),
                count => format!("`{text}` takes {}, but is given {}", counted(count, "argument"), arguments.len()),
            };
            return Diagnostic::warning(Warning::ExtraArguments, message)
                .label(place, format!("{} is applied to this", kind.noun()));
        };
        let message = self.mismatch(callee, given + shape.missing, given + arguments.len());
        let warning = Diagnostic::warning(Warning::ExtraArguments, message)
            .label(place, format!("{} too many", extra.len()))
            .note(self.declaration(callee));
        match self.globals[callee].meaning {
            Meaning::Constructor(_) => warning,
            _ => warning.note(format!("its result is {}, which cannot be applied", kind.noun())),
        }
    }

    fn missing_arguments(&self, term: TermId, Call { callee, given }: Call, missing: usize, need: Need) -> Diagnostic {
        let place = self.span(term);
        let noun = need.kind.noun();
        let warning = Diagnostic::warning(Warning::MissingArguments, self.mismatch(callee, given + missing, given));
        let warning = if need.span == place || need.span.start == Span::NOWHERE.start {
            warning.label(place, format!("this is a function, where {noun} is needed"))
        } else {
            warning.label(place, "this is a function").label(need.span, format!("but {noun} is needed here"))
        };
        warning.note(self.declaration(callee))
    }

    fn comma_call(&self, function: TermId, tuple: TermId, items: &[TermId]) -> Diagnostic {
        let name = self.text(function);
        let arguments: Vec<&str> = items.iter().map(|&item| self.text(item)).collect();
        let label = if items.len() == 1 { "these parentheses call nothing" } else { "this is one tuple" };
        Diagnostic::warning(
            Warning::CommaCall,
            format!("this does not call `{name}` with {}", counted(items.len(), "argument")),
        )
        .label(self.span(tuple), label)
        .note(format!(
            "the function goes inside the parentheses, and spaces separate: `({name} {})`",
            arguments.join(" ")
        ))
    }

    fn mismatch(&self, callee: Symbol, wanted: usize, given: usize) -> String {
        let name = &self.globals[callee].name;
        let given = if given == 0 { "none".to_owned() } else { given.to_string() };
        match self.globals[callee].meaning {
            Meaning::Constructor(_) => format!("`{name}` has {}, but is given {given}", counted(wanted, "field")),
            _ => format!("`{name}` takes {}, but is given {given}", counted(wanted, "argument")),
        }
    }

    fn declaration(&self, callee: Symbol) -> String {
        let global = &self.globals[callee];
        if let Meaning::Constructor(constructor) = global.meaning {
            let fields: String = self.globals[constructor].fields.iter().flat_map(|field| [" ", &field.name]).collect();
            format!("it is declared as `({}{fields})`", global.name)
        } else if global.span == Span::NOWHERE {
            "it is built in".to_owned()
        } else {
            format!("it is defined on line {}", self.source.position(global.span.start).line)
        }
    }

    fn span(&self, term: TermId) -> Span {
        self.program.term_span(term)
    }

    fn text(&self, term: TermId) -> &str {
        match self.program[term] {
            Term::Name(name) => &self.program[name],
            _ => self.source.quote(self.span(term)),
        }
    }
}
