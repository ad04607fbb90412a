//! Terms in a flat table, so that no depth of nesting needs recursion to copy or drop.

use hashbrown::HashSet;

use crate::net::Number;
use crate::net::{ConstructorId, DefinitionId, Label, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TermId(pub(crate) u32);

impl TermId {
    /// The `index`th of the consecutive terms that start here.
    pub(crate) fn offset(self, index: usize) -> TermId {
        TermId(self.0 + index as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariableId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BindingId(pub(super) u32);

/// The label of a duplicator or a superposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FanLabel {
    Explicit(Label),
    Implicit(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Eraser,
    Number(Number),
    Reference(DefinitionId),
    Variable(VariableId),
    Lambda {
        label: Label,
        variable: VariableId,
        body: TermId,
    },
    Application {
        label: Label,
        function: TermId,
        argument: TermId,
    },
    Pair(TermId, TermId),
    Superposition {
        label: FanLabel,
        left: TermId,
        right: TermId,
    },
    Operation {
        operator: Operator,
        first: TermId,
        second: TermId,
    },
    /// The fields are consecutive.
    Constructor {
        constructor: ConstructorId,
        first_field: TermId,
    },
    /// The elements are consecutive.
    Array {
        first: TermId,
        length: u32,
    },
    /// `successor` is a function of the predecessor.
    Switch {
        subject: TermId,
        zero: TermId,
        successor: TermId,
    },
    /// The arms are consecutive, and each starts with one lambda for each field.
    Match {
        data_type: u32,
        subject: TermId,
        first_arm: TermId,
    },
    Let {
        binding: BindingId,
        body: TermId,
    },
    /// The whole result is no term: see [`Terms::net_text`].
    Net,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Variable {
    pub(super) uses: u32,
    /// Used outside the body of its binder.
    pub(super) scopeless: bool,
    /// The variable that this one stands for, once its lambda has been applied to that.
    pub(super) alias: Option<VariableId>,
}

/// The head of a `let`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    /// Absent in `let * = value`.
    pub(super) split: Option<Split>,
    pub(super) value: TermId,
}

/// How a `let` takes its value apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub(super) kind: SplitKind,
    pub(super) variables: [VariableId; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SplitKind {
    Pair,
    Duplication(FanLabel),
}

/// One term, whose root is the first entry.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    pub(super) terms: Vec<Term>,
    pub(super) variables: Vec<Variable>,
    pub(super) bindings: Vec<Binding>,
    /// The names of definitions and constructors in the term that a variable could otherwise get.
    pub(super) reserved_names: HashSet<String>,
    /// The labels that a duplication and a superposition of the term share, which need a tag to show it.
    pub(super) paired_labels: HashSet<FanLabel>,
    /// What [`Term::Net`] prints as.
    pub(super) net_text: String,
}

impl Terms {
    pub(crate) const ROOT: TermId = TermId(0);

    pub(super) fn of(terms: Vec<Term>) -> Terms {
        Terms { terms, ..Terms::default() }
    }

    pub(crate) fn eraser() -> Terms {
        Terms::of(vec![Term::Eraser])
    }

    /// A result that is already text.
    pub(crate) fn of_net_text(net_text: String) -> Terms {
        Terms { net_text, ..Terms::of(vec![Term::Net]) }
    }

    pub(super) fn push(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    /// Adds `count` consecutive terms that are yet to be filled in, and gives the first.
    pub(super) fn reserve(&mut self, count: usize) -> TermId {
        let first = TermId(self.terms.len() as u32);
        self.terms.resize(self.terms.len() + count, Term::Eraser);
        first
    }

    pub(super) fn new_variable(&mut self) -> VariableId {
        self.variables.push(Variable::default());
        VariableId(self.variables.len() as u32 - 1)
    }

    pub(super) fn variable(&self, id: VariableId) -> Variable {
        self.variables[id.0 as usize]
    }

    pub(super) fn resolve(&self, id: VariableId) -> VariableId {
        self.variable(id).alias.unwrap_or(id)
    }

    /// An occurrence of the variable, counted.
    pub(super) fn occurrence(&mut self, id: VariableId) -> Term {
        self.variables[id.0 as usize].uses += 1;
        Term::Variable(id)
    }

    pub(super) fn binding(&self, id: BindingId) -> Binding {
        self.bindings[id.0 as usize]
    }

    /// Only a lambda can bind a variable that is used outside its scope, so such a `let` passes its value to one:
    /// `let {a b} = (f a); b` becomes `let {c b} = (f $a); (λ$a b c)`.
    pub(super) fn bind_scopeless_by_lambdas(&mut self) {
        for id in (0..self.terms.len() as u32).map(TermId) {
            let Term::Let { binding, mut body } = self[id] else { continue };
            let Some(mut split) = self.binding(binding).split else { continue };
            for bound in &mut split.variables {
                if self.variable(*bound).scopeless {
                    let variable = std::mem::replace(bound, self.new_variable());
                    let occurrence = self.occurrence(*bound);
                    let argument = self.push(occurrence);
                    let function = self.push(Term::Lambda { label: Label::FUNCTION, variable, body });
                    body = self.push(Term::Application { label: Label::FUNCTION, function, argument });
                }
            }
            self.bindings[binding.0 as usize].split = Some(split);
            self[id] = Term::Let { binding, body };
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.terms[..]) + size_of_val(&self.variables[..]) + size_of_val(&self.bindings[..])
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }
}

impl std::ops::IndexMut<TermId> for Terms {
    fn index_mut(&mut self, id: TermId) -> &mut Term {
        &mut self.terms[id.0 as usize]
    }
}
