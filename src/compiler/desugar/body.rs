//! The terms of one definition. All stages share the forms of the lambda calculus, and each adds forms of its own.

use std::ops::{Index, IndexMut};

use hashbrown::HashMap;

use super::{Globals, Meaning, Symbol};
use crate::compiler::syntax::Name;
use crate::diagnostics::Span;
use crate::net::Number;
use crate::net::Version;
use crate::net::{Label, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(pub(crate) u32);

/// An index into [`Body::variable_names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable(pub(crate) u32);

/// `None` erases the value.
pub(crate) type Binder = Option<Variable>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term<Stage> {
    Variable(Variable),
    Number(Number),
    Eraser,
    Global(Symbol),
    /// An index into [`Body::roots`].
    Lifted(u32),
    Lambda {
        label: Label,
        parameter: Binder,
        body: TermId,
    },
    Apply {
        label: Label,
        function: TermId,
        arguments: Vec<TermId>,
    },
    Operate {
        operator: Operator,
        left: TermId,
        right: TermId,
    },
    /// By its label a pair, a superposition, or a scopeless function whose `left` is the sink of a [`Term::Wire`].
    Combine {
        label: Label,
        left: TermId,
        right: TermId,
    },
    /// A list or a string, kept flat since it may be very long.
    Sequence {
        cons: Symbol,
        nil: Symbol,
        items: Vec<TermId>,
    },
    Let {
        variable: Binder,
        value: TermId,
        body: TermId,
    },
    /// Takes a pair or a superposition apart. With no label, it is an implicit duplicator.
    Split {
        label: Option<Label>,
        parts: [Binder; 2],
        value: TermId,
        body: TermId,
    },
    /// A scopeless variable, as two ordinary ones: what reaches the first, the sink, comes out of the second.
    Wire {
        ends: [Binder; 2],
        body: TermId,
    },
    Stage(Stage),
}

/// A term that must not run yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deferred {
    /// A built-in that takes the term and releases it. With none, the result is a pair of code and captured values.
    pub(crate) action: Option<TermId>,
    pub(crate) term: TermId,
}

/// A closed term that becomes a net.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub(crate) term: TermId,
    /// A word for what it is, which goes into its name.
    pub(crate) purpose: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Body<Stage> {
    pub(crate) terms: Vec<Term<Stage>>,
    /// The definition itself, and then what was lifted out of it.
    pub(crate) roots: Vec<Root>,
    pub(crate) variable_names: Vec<Option<Name>>,
    pub(crate) spans: Spans,
}

/// The text of each term that can fail or call, so that literals cost nothing here. A term that the compiler makes up
/// takes that of the nearest written one.
#[derive(Clone, Debug)]
pub(crate) struct Spans {
    of_terms: HashMap<TermId, Span>,
    /// For the terms that are being added.
    current: Span,
}

impl Spans {
    /// Gives `span`, if it is anywhere, to the terms added from now on. The result is for [`Self::leave`].
    #[must_use]
    pub(crate) fn enter(&mut self, span: Span) -> Span {
        let outer = self.current;
        if span.is_somewhere() {
            self.current = span;
        }
        outer
    }

    pub(crate) fn leave(&mut self, outer: Span) {
        self.current = outer;
    }

    pub(crate) fn of(&self, id: TermId) -> Span {
        self.of_terms.get(&id).copied().unwrap_or(Span::NOWHERE)
    }
}

impl<Stage> Default for Body<Stage> {
    fn default() -> Self {
        let spans = Spans { of_terms: HashMap::new(), current: Span::NOWHERE };
        Body { terms: Vec::new(), roots: Vec::new(), variable_names: Vec::new(), spans }
    }
}

impl<Stage> Body<Stage> {
    pub(crate) fn add(&mut self, term: Term<Stage>) -> TermId {
        self.add_at(self.spans.current, term)
    }

    pub(crate) fn add_at(&mut self, span: Span, term: Term<Stage>) -> TermId {
        let id = TermId(self.terms.len() as u32);
        if span.is_somewhere() && term.can_fail_or_call() {
            self.spans.of_terms.insert(id, span);
        }
        self.terms.push(term);
        id
    }

    /// Puts a term in the place of another.
    pub(crate) fn move_term(&mut self, from: TermId, to: TermId) {
        self[to] = std::mem::replace(&mut self[from], Term::Eraser);
        match self.spans.of_terms.remove(&from) {
            Some(span) => self.spans.of_terms.insert(to, span),
            None => self.spans.of_terms.remove(&to),
        };
    }

    /// An untagged application, or `function` alone if there are no arguments.
    pub(crate) fn apply(&mut self, function: TermId, arguments: Vec<TermId>) -> TermId {
        if arguments.is_empty() {
            function
        } else {
            self.add(Term::Apply { label: Label::FUNCTION, function, arguments })
        }
    }

    pub(crate) fn lambdas(&mut self, parameters: &[Variable], body: TermId) -> TermId {
        let lambda =
            |body, &parameter| self.add(Term::Lambda { label: Label::FUNCTION, parameter: Some(parameter), body });
        parameters.iter().rfold(body, lambda)
    }

    pub(crate) fn variable(&mut self, name: Option<Name>) -> Variable {
        self.variable_names.push(name);
        Variable(self.variable_names.len() as u32 - 1)
    }

    pub(crate) fn name_of(&self, variable: Variable) -> Option<Name> {
        self.variable_names[variable.0 as usize]
    }

    /// Makes a term the first root.
    pub(crate) fn set_definition(&mut self, term: TermId) {
        debug_assert!(self.roots.is_empty());
        self.roots.push(Root { term, purpose: String::new() });
    }

    /// Makes a closed term a root, and gives the reference to it.
    pub(crate) fn lift(&mut self, term: TermId, purpose: &str) -> Term<Stage> {
        self.roots.push(Root { term, purpose: purpose.to_owned() });
        Term::Lifted(self.roots.len() as u32 - 1)
    }

    /// The name of each root, for a definition called `owner`.
    pub(crate) fn root_names(&self, owner: &str) -> Vec<String> {
        let mut counts = HashMap::<&str, u32>::new();
        let lifted = self.roots[1..].iter().map(|Root { purpose, .. }| {
            match *counts.entry(purpose).and_modify(|count| *count += 1).or_insert(1) {
                1 => format!("{owner}${purpose}"),
                count => format!("{owner}${purpose}${count}"),
            }
        });
        [owner.to_owned()].into_iter().chain(lifted).collect()
    }

    /// Whether it has a number, an operator or a built-in that the first version of nets lacks.
    pub(crate) fn needs_second_version(&self, globals: &Globals) -> bool {
        self.terms.iter().any(|term| match *term {
            Term::Number(number) => number.as_unsigned().is_none(),
            Term::Operate { operator, .. } => operator.version() == Version::Two,
            Term::Global(symbol) => {
                matches!(globals[symbol].meaning, Meaning::Builtin(it) if it.version() == Version::Two)
            }
            _ => false,
        })
    }

    /// The top-level names in use, with repeats.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let symbols = self.terms.iter().flat_map(|term| match *term {
            Term::Global(symbol) => [Some(symbol), None],
            Term::Sequence { cons, nil, .. } => [Some(cons), Some(nil)],
            _ => [None, None],
        });
        symbols.flatten()
    }
}

impl<Stage> Term<Stage> {
    pub(crate) fn is_leaf(&self) -> bool {
        matches!(self, Term::Variable(_) | Term::Number(_) | Term::Eraser | Term::Global(_) | Term::Lifted(_))
    }

    fn can_fail_or_call(&self) -> bool {
        match self {
            Term::Split { label, .. } => label.is_some(),
            _ => matches!(self, Term::Global(_) | Term::Apply { .. } | Term::Operate { .. } | Term::Stage(_)),
        }
    }

    /// The same form in another stage, over other subterms. Gives back a form that only this stage has.
    pub(crate) fn convert<Next>(&self, mut child: impl FnMut(TermId) -> TermId) -> Result<Term<Next>, &Stage> {
        Ok(match *self {
            Term::Variable(variable) => Term::Variable(variable),
            Term::Number(number) => Term::Number(number),
            Term::Eraser => Term::Eraser,
            Term::Global(symbol) => Term::Global(symbol),
            Term::Lifted(index) => Term::Lifted(index),
            Term::Lambda { label, parameter, body } => Term::Lambda { label, parameter, body: child(body) },
            Term::Apply { label, function, ref arguments } => Term::Apply {
                label,
                function: child(function),
                arguments: arguments.iter().copied().map(child).collect(),
            },
            Term::Operate { operator, left, right } => {
                Term::Operate { operator, left: child(left), right: child(right) }
            }
            Term::Combine { label, left, right } => Term::Combine { label, left: child(left), right: child(right) },
            Term::Sequence { cons, nil, ref items } => {
                Term::Sequence { cons, nil, items: items.iter().copied().map(child).collect() }
            }
            Term::Let { variable, value, body } => Term::Let { variable, value: child(value), body: child(body) },
            Term::Split { label, parts, value, body } => {
                Term::Split { label, parts, value: child(value), body: child(body) }
            }
            Term::Wire { ends, body } => Term::Wire { ends, body: child(body) },
            Term::Stage(ref stage) => return Err(stage),
        })
    }

    /// The variables that a shared form binds, and the subterm in which it binds them.
    pub(crate) fn binders_mut(&mut self) -> Option<(&mut [Binder], &mut TermId)> {
        match self {
            Term::Lambda { parameter: binder, body, .. } | Term::Let { variable: binder, body, .. } => {
                Some((std::slice::from_mut(binder), body))
            }
            Term::Split { parts: binders, body, .. } | Term::Wire { ends: binders, body } => Some((binders, body)),
            _ => None,
        }
    }
}

impl<Stage> Index<TermId> for Body<Stage> {
    type Output = Term<Stage>;

    fn index(&self, id: TermId) -> &Term<Stage> {
        &self.terms[id.0 as usize]
    }
}

impl<Stage> IndexMut<TermId> for Body<Stage> {
    fn index_mut(&mut self, id: TermId) -> &mut Term<Stage> {
        &mut self.terms[id.0 as usize]
    }
}
