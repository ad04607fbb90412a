//! Finds constructors and matches in their Scott encoding, by their labels.
//!
//! ```text
//! #Maybe λa #Maybe λ* #Maybe.Some.val (a 2)     (Some 2)
//! #Maybe (x #Maybe.Some.val λv v 0)             match x { (Some v): v; (None): 0 }
//! (match n { 0: λa a; 1+p: λ* p } y)            match n { 0: y; 1+p: p }
//! ```

use hashbrown::HashMap;

use super::term::{Term, TermId, Terms};
use crate::net::{Book, ConstructorId, DefinitionId, Dialect, Encoding, Label};

struct Resugarer<'a> {
    terms: &'a mut Terms,
    book: &'a Book,
    types: HashMap<Label, u32>,
    constructors: HashMap<DefinitionId, ConstructorId>,
}

pub(super) fn resugar(terms: &mut Terms, book: &Book, untagged_type: Option<u32>) {
    let mut resugarer = Resugarer { terms, book, types: HashMap::new(), constructors: HashMap::new() };
    for (data_type, declared) in (0..).zip(&book.types).filter(|_| book.dialect == Dialect::Netc) {
        if let Encoding::Scott(label) = declared.encoding
            && (label != Label::FUNCTION || untagged_type == Some(data_type))
        {
            resugarer.types.insert(label, data_type);
        }
        for (index, constructor) in (0..).zip(&declared.constructors) {
            let id = ConstructorId { data_type, index };
            resugarer.constructors.extend(constructor.definition.map(|definition| (definition, id)));
        }
    }
    let mut pending = vec![Terms::ROOT];
    while let Some(id) = pending.pop() {
        resugarer.rewrite(id);
        resugarer.push_subterms(id, &mut pending);
    }
}

impl Resugarer<'_> {
    fn rewrite(&mut self, id: TermId) {
        let rewritten = match self.terms[id] {
            Term::Lambda { label, .. } => self.encoded_constructor(id, label),
            Term::Reference(_) | Term::Application { label: Label::FUNCTION, .. } => self.call(id),
            Term::Application { label, .. } => self.encoded_match(id, label),
            Term::Switch { successor, .. } => {
                self.bind(successor, [Label::FUNCTION]);
                None
            }
            _ => None,
        };
        if let Some(term) = rewritten {
            self.terms[id] = term;
        }
    }

    fn encoded_constructor(&mut self, mut id: TermId, type_label: Label) -> Option<Term> {
        let data_type = *self.types.get(&type_label)?;
        let mut chosen = None;
        for index in 0..self.book.types[data_type as usize].constructors.len() as u32 {
            let Term::Lambda { label, variable, body } = self.terms[id] else { return None };
            match (self.terms.variable(variable).uses, chosen) {
                _ if label != type_label => return None,
                (0, _) => {}
                (1, None) => chosen = Some((index, variable)),
                _ => return None,
            }
            id = body;
        }
        let (index, arm) = chosen?;
        let constructor = ConstructorId { data_type, index };
        let (head, fields) = self.arguments(id, self.book[constructor].fields.iter().map(|field| field.label))?;
        (self.terms[head] == Term::Variable(arm))
            .then(|| Term::Constructor { constructor, first_field: self.consecutive(&fields) })
    }

    /// The head of nested untagged applications, and each application with its argument, from the innermost.
    fn spine(&self, mut id: TermId) -> (TermId, Vec<(TermId, TermId)>) {
        let mut applications = Vec::new();
        while let Term::Application { label: Label::FUNCTION, function, argument } = self.terms[id] {
            applications.push((id, argument));
            id = function;
        }
        applications.reverse();
        (id, applications)
    }

    /// A constructor's name with all its fields, as in an arm that has not run, or a match with its free variables.
    fn call(&mut self, id: TermId) -> Option<Term> {
        let (head, applications) = self.spine(id);
        if let Term::Reference(definition) = self.terms[head] {
            let constructor = *self.constructors.get(&definition)?;
            let fields: Vec<TermId> = applications.iter().map(|&(_, argument)| argument).collect();
            return (self.book[constructor].fields.len() == fields.len())
                .then(|| Term::Constructor { constructor, first_field: self.consecutive(&fields) });
        }
        if let Term::Application { .. } | Term::Switch { .. } = self.terms[head] {
            self.rewrite(head);
            let bodies = self.arm_bodies(head);
            for (application, argument) in applications {
                if !self.pass_variable(argument, &bodies) {
                    break;
                }
                self.terms[application] = self.terms[head];
            }
        }
        None
    }

    /// Applies each arm of a match to `argument`, if that is a variable and they are all lambdas.
    fn pass_variable(&mut self, argument: TermId, arms: &[TermId]) -> bool {
        let Term::Variable(passed) = self.terms[argument] else { return false };
        let passed = self.terms.resolve(passed);
        let lambda = |&arm: &TermId| match self.terms[arm] {
            Term::Lambda { label: Label::FUNCTION, variable, body } if !self.terms.variable(variable).scopeless => {
                Some((arm, variable, body))
            }
            _ => None,
        };
        let lambdas: Option<Vec<_>> = arms.iter().map(lambda).collect();
        let Some(lambdas) = lambdas.filter(|lambdas| !lambdas.is_empty()) else { return false };
        for (arm, variable, body) in lambdas {
            self.terms.variables[variable.0 as usize].alias = Some(passed);
            self.terms[arm] = self.terms[body];
        }
        true
    }

    fn encoded_match(&mut self, id: TermId, label: Label) -> Option<Term> {
        let data_type = *self.types.get(&label)?;
        let constructors = &self.book.types[data_type as usize].constructors;
        let (subject, arms) = self.arguments(id, std::iter::repeat_n(label, constructors.len()))?;
        if arms.is_empty() {
            return None;
        }
        let first_arm = self.consecutive(&arms);
        for (index, constructor) in constructors.iter().enumerate() {
            self.bind(first_arm.offset(index), constructor.fields.iter().map(|field| field.label));
        }
        Some(Term::Match { data_type, subject, first_arm })
    }

    /// Splits applications with these labels into the function and its arguments.
    fn arguments(
        &self,
        mut id: TermId,
        labels: impl DoubleEndedIterator<Item = Label>,
    ) -> Option<(TermId, Vec<TermId>)> {
        let mut arguments = Vec::new();
        for expected in labels.rev() {
            match self.terms[id] {
                Term::Application { label, function, argument } if label == expected => {
                    arguments.push(argument);
                    id = function;
                }
                _ => return None,
            }
        }
        arguments.reverse();
        Some((id, arguments))
    }

    fn consecutive(&mut self, ids: &[TermId]) -> TermId {
        let first = self.terms.reserve(ids.len());
        for (index, &id) in ids.iter().enumerate() {
            self.terms[first.offset(index)] = self.terms[id];
        }
        first
    }

    /// Makes an arm start with lambdas that have these labels, by eta expansion where it does not.
    fn bind(&mut self, mut arm: TermId, labels: impl IntoIterator<Item = Label>) {
        for expected in labels {
            arm = match self.terms[arm] {
                Term::Lambda { label, body, .. } if label == expected => body,
                other => {
                    let variable = self.terms.new_variable();
                    let mut body = self.terms.push(other);
                    if other != Term::Eraser {
                        let occurrence = self.terms.occurrence(variable);
                        let argument = self.terms.push(occurrence);
                        body = self.terms.push(Term::Application { label: expected, function: body, argument });
                    }
                    self.terms[arm] = Term::Lambda { label: expected, variable, body };
                    body
                }
            };
        }
    }

    /// The last subterm goes deepest in the stack, so that a long list keeps it short.
    fn push_subterms(&self, id: TermId, pending: &mut Vec<TermId>) {
        match self.terms[id] {
            Term::Eraser | Term::Number(_) | Term::Reference(_) | Term::Variable(_) | Term::Net => {}
            Term::Lambda { body, .. } => pending.push(body),
            Term::Application { label: Label::FUNCTION, .. } => {
                let (head, applications) = self.spine(id);
                pending.extend(applications.iter().rev().map(|&(_, argument)| argument));
                pending.push(head);
            }
            Term::Application { function: first, argument: second, .. }
            | Term::Pair(first, second)
            | Term::Superposition { left: first, right: second, .. }
            | Term::Operation { first, second, .. } => pending.extend([second, first]),
            Term::Constructor { constructor, first_field } => {
                pending.extend((0..self.book[constructor].fields.len()).rev().map(|index| first_field.offset(index)));
            }
            Term::Array { first, length } => {
                pending.extend((0..length as usize).rev().map(|index| first.offset(index)))
            }
            Term::Switch { subject, .. } | Term::Match { subject, .. } => {
                pending.extend(self.arm_bodies(id));
                pending.push(subject);
            }
            Term::Let { binding, body } => pending.extend([body, self.terms.binding(binding).value]),
        }
    }

    /// What follows the lambdas of each arm's pattern, which must stay lambdas whatever they look like.
    fn arm_bodies(&self, id: TermId) -> Vec<TermId> {
        let body = |arm, lambdas| {
            (0..lambdas).fold(arm, |id, _| if let Term::Lambda { body, .. } = self.terms[id] { body } else { id })
        };
        match self.terms[id] {
            Term::Switch { zero, successor, .. } => vec![zero, body(successor, 1)],
            Term::Match { data_type, first_arm, .. } => {
                let constructors = self.book.types[data_type as usize].constructors.iter().enumerate();
                constructors.map(|(index, arm)| body(first_arm.offset(index), arm.fields.len())).collect()
            }
            _ => Vec::new(),
        }
    }
}
