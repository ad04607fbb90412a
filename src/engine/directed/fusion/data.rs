//! Data that fusion knows: what a closure holds, and constants that stand for the same in derived code.
//!
//! ```text
//! [2, 3]  =>  K1():  t = suspend K2();  cons(2, t)          K2():  cons(3, nil)
//! ```
//!
//! Equal lambdas are made once, so equal data gives equal compositions.

use super::{Held, Normaliser, Term};
use crate::engine::directed::KindId;
use crate::engine::directed::derived::{Draft, Purpose};
use crate::engine::directed::lambda::{Atom, Code, Labels, LambdaId, Operation, Statement, Variable};

/// Of the data that one constant stands for.
const MOST_NODES: usize = 128;

impl<Value: Held> Normaliser<'_, Value> {
    /// The lambda may be a provisional one.
    pub(super) fn constructed_by(&self, id: LambdaId) -> Option<KindId> {
        self.program.constructed_by(self.program.as_definition(id)?.into())
    }

    pub(super) fn as_data(&self, term: &Term<Value>) -> Option<(KindId, Vec<Term<Value>>)> {
        match *term {
            Term::Held(value) => {
                value.as_data().map(|(kind, fields)| (kind, fields.into_iter().map(Term::Held).collect()))
            }
            Term::Atom(Atom::Reference(id)) => {
                self.constructed_by(id).filter(|&kind| self.program.kinds[kind].arity() == 0).zip(Some(Vec::new()))
            }
            Term::Data(id) => {
                let Purpose::Data(kind) = self.program.purpose(id) else { return None };
                let (construction, parts) = self.program.lambda(id).statements().split_last()?;
                let field = |&atom: &Atom| match atom.variable().map(|it| &parts[it.index()].operation) {
                    Some(&Operation::Suspend(part)) => Term::Data(part),
                    _ => Term::Atom(atom),
                };
                Some((kind, construction.operands[1..].iter().map(field).collect()))
            }
            _ => None,
        }
    }

    /// For a held value that is small, evaluated, and made of numbers and constructors.
    pub(super) fn as_constant(&self, term: &Term<Value>) -> Option<Term<Value>> {
        let &Term::Held(value) = term else { return None };
        self.makes_attempts().then(|| self.constant(value, &mut { MOST_NODES }))?
    }

    fn constant(&self, value: Value, nodes_left: &mut usize) -> Option<Term<Value>> {
        if let Some(number) = value.as_number() {
            return Some(Term::Atom(Atom::Number(number)));
        }
        *nodes_left = nodes_left.checked_sub(1)?;
        let (kind, fields) = value.as_data()?;
        let definition = self.program.book[self.program.kinds[kind].constructor()?].definition?;
        let constructor = Atom::Reference(definition.into());
        if fields.is_empty() {
            return Some(Term::Atom(constructor));
        }
        let location = self.program.location_of(definition.into());
        let mut statements = Vec::new();
        let mut record = |operation, operands| {
            let result = Variable(statements.len() as u32);
            statements.push(Statement { operation, operands, result, location });
            Atom::Variable(result)
        };
        let mut operands = vec![constructor];
        for field in fields {
            operands.push(match self.constant(field, nodes_left)? {
                Term::Data(part) => record(Operation::Suspend(part), Default::default()),
                Term::Atom(atom) => atom,
                _ => return None,
            });
        }
        let result =
            record(Operation::Apply(self.program.lambda(definition.into()).parameters.clone()), operands.into());
        let (code, _) = Code::new(&[], statements, result, |_| false);
        let draft = Draft { definition, parameters: Labels::new(), code, purpose: Purpose::Data(kind) };
        Some(Term::Data(self.program.derive(draft)))
    }
}
