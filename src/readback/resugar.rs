//! Finds constructors and matches in their Scott encoding, by their labels.
//!
//! ```text
//! #Maybe λa #Maybe λ* #Maybe.Some.val (a 2)     (Some 2)
//! #Maybe (x #Maybe.Some.val λv v 0)             match x { (Some v): v; (None): 0 }
//! ```

use hashbrown::HashMap;

use super::term::{Term, TermId, Terms};
use crate::net::{Book, ConstructorId, DefinitionId, Dialect, Encoding, Label};

struct Resugarer<'a> {
    terms: &'a mut Terms,
    book: &'a Book,
    types: HashMap<Label, u32>,
    constructors: HashMap<DefinitionId, ConstructorId>,
    most_fields: usize,
}

pub(super) fn resugar(terms: &mut Terms, book: &Book, untagged_type: Option<u32>) {
    let mut resugarer = Resugarer { terms, book, types: HashMap::new(), constructors: HashMap::new(), most_fields: 0 };
    for (data_type, declared) in (0..).zip(&book.types).filter(|_| book.dialect == Dialect::Netc) {
        if let Encoding::Scott(label) = declared.encoding
            && (label != Label::FUNCTION || untagged_type == Some(data_type))
        {
            resugarer.types.insert(label, data_type);
        }
        for (index, constructor) in (0..).zip(&declared.constructors) {
            resugarer.most_fields = resugarer.most_fields.max(constructor.fields.len());
            let id = ConstructorId { data_type, index };
            resugarer.constructors.extend(constructor.definition.map(|definition| (definition, id)));
        }
    }
    let mut pending = vec![Terms::ROOT];
    while let Some(id) = pending.pop() {
        if let Some(term) = resugarer.rewritten(id) {
            resugarer.terms[id] = term;
        }
        resugarer.push_subterms(id, &mut pending);
    }
}

impl Resugarer<'_> {
    fn rewritten(&mut self, id: TermId) -> Option<Term> {
        match self.terms[id] {
            Term::Lambda { label, .. } => self.encoded_constructor(id, label),
            Term::Reference(_) | Term::Application { label: Label::FUNCTION, .. } => self.constructor_call(id),
            Term::Application { label, .. } => self.encoded_match(id, label),
            Term::Switch { successor, .. } => {
                self.bind(successor, [Label::FUNCTION]);
                None
            }
            _ => None,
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

    /// A constructor's name with all its fields, as in an arm that has not run.
    fn constructor_call(&mut self, id: TermId) -> Option<Term> {
        let (mut head, mut count) = (id, 0);
        while let Term::Application { label: Label::FUNCTION, function, .. } = self.terms[head]
            && count < self.most_fields
        {
            (head, count) = (function, count + 1);
        }
        let Term::Reference(definition) = self.terms[head] else { return None };
        let constructor = *self.constructors.get(&definition).filter(|&&id| self.book[id].fields.len() == count)?;
        let (_, fields) = self.arguments(id, std::iter::repeat_n(Label::FUNCTION, count))?;
        Some(Term::Constructor { constructor, first_field: self.consecutive(&fields) })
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
            Term::Application { function: first, argument: second, .. }
            | Term::Pair(first, second)
            | Term::Superposition { left: first, right: second, .. }
            | Term::Operation { first, second, .. } => pending.extend([second, first]),
            Term::Constructor { constructor, first_field } => {
                pending.extend((0..self.book[constructor].fields.len()).rev().map(|index| first_field.offset(index)));
            }
            Term::Switch { subject, zero, successor } => pending.extend([self.body(successor, 1), zero, subject]),
            Term::Match { data_type, subject, first_arm } => {
                let constructors = self.book.types[data_type as usize].constructors.iter().enumerate();
                pending.extend(constructors.map(|(index, arm)| self.body(first_arm.offset(index), arm.fields.len())));
                pending.push(subject);
            }
            Term::Let { binding, body } => pending.extend([body, self.terms.binding(binding).value]),
        }
    }

    /// What follows the lambdas of an arm, which must stay lambdas whatever they look like.
    fn body(&self, arm: TermId, lambdas: usize) -> TermId {
        (0..lambdas).fold(arm, |id, _| if let Term::Lambda { body, .. } = self.terms[id] { body } else { id })
    }
}
