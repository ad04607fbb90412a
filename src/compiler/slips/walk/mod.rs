//! Works out the shapes of one definition's terms, and notes the slips on the way.

mod calls;
mod rows;

use super::conditions::Condition;
use super::scope::Scope;
use super::shape::{Call, Gives, Need, Shape, Signature, Sort, Usage};
use super::slip::Slip;
use super::spelling::UnusedVariable;
use crate::compiler::desugar::{AdtEncoding, Globals, Meaning, Symbol};
use crate::compiler::syntax::{Identifier, Name, Origin, Program, Term, TermId};
use crate::diagnostics::{Source, Span};
use crate::net::{Builtin, Operator};
use crate::stack::deeper;

pub(super) struct Knowledge<'a> {
    pub(super) program: &'a Program,
    pub(super) globals: &'a Globals,
    pub(super) source: &'a Source,
    pub(super) encoding: AdtEncoding,
    /// For each symbol that has rules, once it has been walked.
    pub(super) signatures: Vec<Option<Signature>>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) slips: Vec<Slip>,
    pub(super) unused_variables: Vec<UnusedVariable>,
    pub(super) conditions: Vec<Condition>,
    /// Whether some function value drops its first argument and takes another, which gives `(f * 2)` a use.
    pub(super) may_ignore_arguments: bool,
}

impl Findings {
    pub(super) fn extend(&mut self, other: Findings) {
        self.slips.extend(other.slips);
        self.unused_variables.extend(other.unused_variables);
        self.conditions.extend(other.conditions);
        self.may_ignore_arguments |= other.may_ignore_arguments;
    }
}

pub(super) struct Walked {
    pub(super) signature: Signature,
    pub(super) findings: Findings,
    /// The definitions in use that had no signature yet.
    pub(super) unknown_callees: Vec<Symbol>,
}

pub(super) struct Walker<'a> {
    knowledge: &'a Knowledge<'a>,
    program: &'a Program,
    origin: Origin,
    /// The definition being walked, and the number of its parameters.
    owner: Option<(Symbol, usize)>,
    scope: Scope,
    findings: Findings,
    unknown_callees: Vec<Symbol>,
}

impl<'a> Walker<'a> {
    fn new(knowledge: &'a Knowledge<'a>, origin: Origin) -> Walker<'a> {
        Walker {
            knowledge,
            program: knowledge.program,
            origin,
            owner: None,
            scope: Scope::default(),
            findings: Findings::default(),
            unknown_callees: Vec::new(),
        }
    }

    pub(super) fn definition(knowledge: &'a Knowledge<'a>, symbol: Symbol) -> Walked {
        let global = &knowledge.globals[symbol];
        let Meaning::Rules(rules) = &global.meaning else { unreachable!("only rules are walked") };
        let arms: Vec<_> = rules.iter().map(|&index| &knowledge.program.rules[index].arm).collect();
        let mut walker = Walker::new(knowledge, global.origin);
        let signature = walker.rules(symbol, &arms);
        Walked { signature, findings: walker.findings, unknown_callees: walker.unknown_callees }
    }

    pub(super) fn matchers(knowledge: &'a Knowledge<'a>) -> Findings {
        let mut walker = Walker::new(knowledge, Origin::User);
        for matcher in &knowledge.program.matchers {
            matcher.clauses().iter().for_each(|clause| walker.clause(&matcher.parameters, clause));
        }
        walker.findings
    }

    fn term(&mut self, id: TermId) -> Shape {
        let shape = deeper(|| self.term_here(id));
        if shape.missing > 1 && matches!(self.usage_of_argument(shape, 0), Usage::Ignored) {
            self.findings.may_ignore_arguments = true;
        }
        shape
    }

    fn term_here(&mut self, id: TermId) -> Shape {
        match self.program[id] {
            Term::Name(name) => self.name(name),
            Term::Scopeless(_) | Term::Eraser | Term::Fail(_) | Term::Catch(_) | Term::Unwrap { .. } => Shape::UNKNOWN,
            Term::Number(_) => Shape::NUMBER,
            Term::String(_) => self.data(Sort::Data, &[]),
            Term::List(ref items) => self.data(Sort::Data, items),
            Term::Pair(left, right) => self.data(Sort::Pair, &[left, right]),
            Term::Quote(quote) => self.data(Sort::Data, quote.parts().1.as_slice()),
            Term::Lambda { tag: None, parameter, body } => self.lambda(parameter, body),
            Term::Lambda { parameter, body, .. } => {
                self.lambda(parameter, body);
                Shape::UNKNOWN
            }
            Term::ScopelessLambda { body, .. } | Term::Suspend(body) => {
                self.perhaps(|walker| walker.term(body));
                Shape::UNKNOWN
            }
            Term::Apply { tag: None, function, ref arguments } => self.call(function, arguments),
            Term::Apply { function, ref arguments, .. } => {
                self.term(function);
                self.terms(arguments);
                Shape::UNKNOWN
            }
            Term::Operate { operator, left, right } => self.operation(id, operator, left, right),
            Term::Superposition { left, right, .. } => {
                self.terms(&[left, right]);
                Shape::UNKNOWN
            }
            Term::Let { pattern, value, body } => self.binding(pattern, value, body),
            Term::Duplicate { ref copies, value, body, .. } => {
                self.term(value);
                let mark = self.scope.mark();
                copies.iter().flatten().for_each(|copy| self.scope.bind(copy.name, Shape::UNKNOWN));
                let shape = self.term(body);
                self.scope.leave(mark);
                shape
            }
            Term::Match { ref subjects, ref arms } => self.match_term(subjects, arms),
            Term::Matches { term, pattern } => self.perhaps(|walker| walker.test(term, pattern)),
            Term::Search(ref search) => self.search(search),
        }
    }

    /// Walks what may never run, in a scope of its own.
    fn perhaps<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        self.scope.depth += 1;
        let result = walk(self);
        self.scope.depth -= 1;
        self.scope.leave(mark);
        result
    }

    fn lambda(&mut self, parameter: Option<Identifier>, body: TermId) -> Shape {
        self.perhaps(|walker| {
            let position = walker.scope.mark();
            parameter.inspect(|parameter| walker.scope.bind(parameter.name, Shape::UNKNOWN));
            let shape = walker.term(body);
            let is_ignored = parameter.is_none() || matches!(walker.scope.usage(position), Usage::Ignored);
            walker.findings.may_ignore_arguments |= is_ignored && shape.is_function();
            shape.under_lambdas(1)
        })
    }

    /// An application passes through data to its fields, so data that holds a function may well be applied.
    fn data(&mut self, kind: Sort, parts: &[TermId]) -> Shape {
        let holds_function = self.terms(parts);
        if holds_function { Shape::UNKNOWN } else { Shape { gives: self.gives(kind), ..Shape::UNKNOWN } }
    }

    /// Without tags, data is a function like any other.
    fn gives(&self, kind: Sort) -> Gives {
        let is_function = kind == Sort::Data && self.knowledge.encoding == AdtEncoding::Scott;
        if is_function { Gives::Unknown } else { Gives::Sort(kind) }
    }

    fn operation(&mut self, whole: TermId, operator: Operator, left: TermId, right: TermId) -> Shape {
        let start = self.program.term_span(left).start as usize;
        let has_sign = self.knowledge.source.text().get(..start).is_some_and(|before| before.ends_with("(-"));
        if operator == Operator::Subtract && has_sign && matches!(self.program[left], Term::Number(_)) {
            self.findings.slips.push(Slip::Negative { whole, left, right });
        }
        self.number(left);
        self.number(right);
        Shape::NUMBER
    }

    fn number(&mut self, id: TermId) {
        let shape = self.term(id);
        self.require(id, shape, Need { kind: Sort::Number, span: self.span(id) });
    }

    fn require(&mut self, term: TermId, shape: Shape, need: Need) {
        if let Some(call) = shape.call.filter(|_| shape.is_function()) {
            self.findings.slips.push(Slip::MissingArguments { term, call, missing: shape.missing, need });
        } else if let Term::Name(name) = self.program[term] {
            self.scope.require(name, need);
        }
    }

    fn name(&mut self, name: Name) -> Shape {
        if let Some(shape) = self.scope.use_name(name) {
            return shape;
        }
        let Some(callee) = self.global(name) else { return Shape::UNKNOWN };
        let globals = self.knowledge.globals;
        let (missing, gives) = match globals[callee].meaning {
            Meaning::Constructor(constructor) => (globals[constructor].fields.len(), self.gives(Sort::Data)),
            Meaning::Builtin(Builtin::Equal) => (2, Gives::Sort(Sort::Number)),
            Meaning::Builtin(builtin) => (builtin.arity(), Gives::Unknown),
            Meaning::Net => return Shape::UNKNOWN,
            Meaning::Rules(_) if let Some(signature) = &self.knowledge.signatures[callee.0 as usize] => {
                (signature.shape.missing, signature.shape.gives)
            }
            Meaning::Rules(_) => {
                self.unknown_callees.push(callee);
                match self.owner {
                    Some((owner, parameters)) if owner == callee => (parameters, Gives::Recursion),
                    _ => return Shape::UNKNOWN,
                }
            }
        };
        Shape { missing, gives, call: Some(Call { callee, given: 0 }) }
    }

    fn global(&self, name: Name) -> Option<Symbol> {
        self.knowledge.globals.find(&self.program[name], self.origin)
    }

    fn span(&self, id: TermId) -> Span {
        self.program.term_span(id)
    }
}
