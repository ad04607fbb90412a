//! Turns single-level matches into applications of Scott-encoded values, and lifts whatever must wait into roots.
//!
//! ```text
//! match xs { (List.cons x rest): (F x y); List.nil: y }
//!
//! (#List (xs G$List.cons λy y) y)
//! G$List.cons = #List.List.cons.head λx #List.List.cons.tail λ* λy (F x y)
//! ```

mod arms;
mod environment;
mod lifting;
mod values;

use hashbrown::HashMap;

use super::Linearize;
use crate::compiler::Options;
use crate::compiler::desugar::{Body, Globals, Printer, Root, Show, Symbol, Term, TermId};
use crate::compiler::matching::Flat;
use crate::diagnostics::Diagnostic;
use crate::net::{Label, Operator};
use crate::stack::deeper;
use values::{Frame, Known, SharedCode, Slot, Value};

/// The one form that nets have beyond the lambda calculus. `successor` is a function of the predecessor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Switch {
    pub(super) subject: TermId,
    pub(super) zero: TermId,
    pub(super) successor: TermId,
}

impl Show for Switch {
    fn show(&self, printer: &mut Printer<'_, Switch>) {
        printer
            .write("switch ")
            .term(self.subject)
            .write(" { 0:")
            .tail(self.zero)
            .write("; 1+:")
            .tail(self.successor)
            .write(" }");
    }
}

struct Encoder<'a> {
    source: &'a Body<Flat>,
    globals: &'a Globals,
    linearize: Linearize,
    is_lazy: bool,
    output: Body<Switch>,
    /// For each variable of the output.
    slots: Vec<Slot>,
    frame: Frame,
    shared: HashMap<TermId, SharedCode>,
    /// How many more variables may be passed to arms and shared terms. `None` once there were too many.
    passes_left: Option<usize>,
}

pub(crate) fn encode(
    symbol: Symbol,
    source: &Body<Flat>,
    globals: &Globals,
    options: &Options,
) -> Result<Body<Switch>, Diagnostic> {
    let passes_left = Some(4_000_000 + 8 * source.terms.len());
    // The roots keep their indices, so the new ones come after them.
    let output = Body { roots: source.roots.clone(), ..Body::default() };
    let mut encoder = Encoder {
        source,
        globals,
        linearize: options.linearize_matches,
        is_lazy: options.is_lazy,
        output,
        slots: Vec::new(),
        frame: Frame::default(),
        shared: HashMap::new(),
        passes_left,
    };
    for (index, &Root { term, .. }) in source.roots.iter().enumerate() {
        encoder.frame = Frame::default();
        encoder.output.roots[index].term = encoder.term(term);
    }
    encoder.passes_left.map(|_| encoder.output).ok_or_else(|| {
        Diagnostic::error(format!("the matches of `{}` pass on too many variables", globals[symbol].name))
            .at(globals[symbol].span)
            .note("every arm takes all the variables that its match uses; split the definition, or keep them in a list")
    })
}

impl Encoder<'_> {
    /// Counts variables against the budget, which keeps quadratic code from exhausting memory.
    fn may_pass(&mut self, count: usize) -> bool {
        self.passes_left = self.passes_left.and_then(|left| left.checked_sub(count));
        self.passes_left.is_some()
    }

    fn term(&mut self, id: TermId) -> TermId {
        let outer = self.output.spans.enter(self.source.spans.of(id));
        let term = deeper(|| self.term_here(id));
        self.output.spans.leave(outer);
        term
    }

    fn term_here(&mut self, id: TermId) -> TermId {
        let source = self.source;
        if let Some(value) = self.value(id) {
            return self.write(value);
        }
        let term = match source[id] {
            Term::Let { variable, value, body }
                if let Some(value) = self.value(value).filter(|&it| self.may_repeat(it)) =>
            {
                return self.aliased(variable.map(|variable| (variable, value)), |encoder| encoder.term(body));
            }
            Term::Let { variable, value, body } => {
                let value = self.term(value);
                self.binding([variable], |encoder, [variable]| Term::Let { variable, value, body: encoder.term(body) })
            }
            Term::Split { label: Some(Label::PAIR), parts, value, body } => return self.open_pair(parts, value, body),
            Term::Split { label, parts, value, body } => {
                let value = self.term(value);
                self.binding(parts, |encoder, parts| Term::Split { label, parts, value, body: encoder.term(body) })
            }
            Term::Lambda { label, parameter, body } => self.binding([parameter], |encoder, [parameter]| Term::Lambda {
                label,
                parameter,
                body: encoder.term(body),
            }),
            Term::Wire { ends, body } => {
                self.binding(ends, |encoder, ends| Term::Wire { ends, body: encoder.term(body) })
            }
            ref term => match term.convert(|child| self.term(child)) {
                Ok(term) => term,
                Err(&Flat::Data { subject, data_type, ref arms }) => return self.match_data(subject, data_type, arms),
                Err(&Flat::Number { subject, zero, predecessor, successor }) => {
                    return self.match_number(subject, zero, predecessor, successor);
                }
                Err(&Flat::Shared(target)) => return self.call_shared(target),
                Err(&Flat::Deferred(deferred)) => return self.defer(deferred),
            },
        };
        self.output.add(term)
    }

    /// A definition runs at each mention, and a lazy variable only once.
    fn may_repeat(&self, value: Value) -> bool {
        !self.is_lazy || !matches!(value, Value::Global(symbol) if self.globals.constructor(symbol).is_none())
    }

    /// What a term comes to, if that takes no work. Subtracting from a number whose predecessor is at hand takes none.
    fn value(&mut self, id: TermId) -> Option<Value> {
        match self.source[id] {
            Term::Variable(variable) => Some(self.look_up(variable)),
            Term::Number(number) => Some(Value::Number(number)),
            Term::Global(symbol) => Some(Value::Global(symbol)),
            Term::Lifted(index) => Some(Value::Lifted(index)),
            Term::Operate { operator: Operator::Subtract, left, right } => {
                let (&Term::Variable(variable), &Term::Number(amount)) = (&self.source[left], &self.source[right])
                else {
                    return None;
                };
                let start = self.look_up(variable);
                let amount = amount.as_unsigned().filter(|&amount| amount > 0)?;
                (0..amount).try_fold(start, |value, _| match self.known(value)? {
                    &Known::Successor(predecessor) => Some(Value::Variable(predecessor)),
                    _ => None,
                })
            }
            _ => None,
        }
    }
}
