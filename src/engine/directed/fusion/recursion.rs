//! Fusing recursive functions, in a lazy run.
//!
//! ```text
//! Inc(x, o, i):  x(i, λt o(Inc(t)))          Inc . Inc      =>  λx λo λi x(λt o(Inc(t)), λt i(Inc(t)))
//!                                            that, twice    =>  λx λo λi x(λt o(C(t)), λt i(C(t)))     C = Inc . Inc
//! ```
//!
//! Normalising under a recursive function would never end. So nested closures of such functions become a *composition*:
//! a closed lambda that is normalised in its turn, one layer deep, when it is first applied. Equal ones are made once.

use std::convert::Infallible;

use smallvec::SmallVec;

use super::{Held, Normaliser, Term, provisional_id};
use crate::engine::directed::derived::{Draft, Purpose};
use crate::engine::directed::lambda::{Atom, Code, Labels, LambdaId, Operation, Statement, Variable};
use crate::engine::directed::{KindId, Location, Program};
use crate::net::{Label, Number, Role};
use crate::stack::deeper;

/// How much larger than the code that it came from a normal form may be. One that keeps doubling fuses nothing.
const SLACK: usize = 16;

/// A composition holds no values.
impl Held for Infallible {
    fn as_function(self) -> Option<(LambdaId, Vec<Self>)> {
        match self {}
    }

    fn as_number(self) -> Option<Number> {
        match self {}
    }

    fn as_data(self) -> Option<(KindId, Vec<Self>)> {
        match self {}
    }
}

impl Program<'_> {
    /// The lambda to run in place of this one, which takes the same arguments. `enclosing` are those that ask.
    pub(in crate::engine::directed) fn normal_form(&self, id: LambdaId, enclosing: &[LambdaId]) -> LambdaId {
        if self.purpose(id) != Purpose::Composition {
            return id;
        }
        let cell = &self.cache(id).normal_form;
        if cell.get().is_some() || enclosing.contains(&id) {
            return cell.get().copied().unwrap_or(id);
        }
        let mut normaliser = Normaliser::<Infallible>::new(self, [enclosing, &[id]].concat());
        let is_done = deeper(|| normaliser.normalise(id, &[])).is_some();
        let is_small = is_done && normaliser.size() <= normaliser.size_met + SLACK;
        *cell.get_or_init(|| if is_small { self.derive_all(normaliser.forms) } else { id })
    }
}

impl<Value: Held> Normaliser<'_, Value> {
    pub(super) fn closure(&self, lambda: LambdaId, held: Vec<Term<Value>>) -> Term<Value> {
        let is_named = self.program.as_definition(lambda).is_some_and(|it| self.program.book[it].role == Role::Named);
        if (is_named && self.program.traits(lambda).is_recursive)
            || self.program.purpose(lambda) == Purpose::Composition
        {
            return Term::Recursive(lambda, held.into());
        }
        Term::Closure(lambda, held.into())
    }

    /// A suspended term is run if all that this leaves to do is to allocate.
    pub(super) fn suspend(
        &mut self,
        lambda: LambdaId,
        held: Vec<Term<Value>>,
        location: Location,
    ) -> Option<Term<Value>> {
        if let Purpose::Data(_) = self.program.purpose(lambda) {
            return Some(Term::Data(lambda));
        }
        let traits = self.program.traits(lambda);
        if self.may_enter(lambda) {
            let (statements, forms) = (self.statements.len(), self.forms.len());
            let saved = self.saved_steps;
            let result = self.enter(lambda, |this| this.run(lambda, held.clone()))?;
            let allocates =
                |it: &Statement| matches!(it.operation, Operation::Close(_) | Operation::Suspend(_) | Operation::Pair);
            if let Some(result) = result
                && self.statements[statements..].iter().all(allocates)
            {
                return Some(match result {
                    Term::Closure(lambda, held) if traits.is_recursive => Term::Recursive(lambda, held),
                    result => result,
                });
            }
            self.statements.truncate(statements);
            self.forms.truncate(forms);
            self.saved_steps = saved;
        }
        Some(Term::Atom(Atom::Variable(self.stuck(Operation::Suspend(lambda), &held, location)?)))
    }

    /// Makes a closure of a recursive function exist.
    pub(super) fn composition(&mut self, lambda: LambdaId, held: &[Term<Value>], location: Location) -> Option<Atom> {
        // Where it was written must not tell two equal compositions apart.
        let (outer_location, location) = (location, self.program.location_of(lambda));
        let first = self.fresh(0);
        let outer = std::mem::take(&mut self.statements);
        let mut operands: SmallVec<[Atom; 3]> =
            held.iter().map(|it| self.as_it_is(it, location)).collect::<Option<_>>()?;
        let mut statements = std::mem::replace(&mut self.statements, outer);
        if statements.is_empty() {
            return self.close(lambda, operands, outer_location);
        }
        let callee = self.program.lambda(lambda);
        let missing = &callee.parameters[held.len()..];
        let first_missing = self.fresh(missing.len());
        let parameters: Vec<Variable> = (0..missing.len()).map(|index| first_missing.plus(index)).collect();
        operands.insert(0, Atom::Reference(lambda));
        operands.extend(parameters.iter().copied().map(Atom::Variable));
        let result = self.fresh(1);
        statements.push(Statement {
            operation: Operation::Apply(callee.parameters.clone()),
            operands,
            result,
            location,
        });
        let is_captured = |variable: Variable| variable < first || variable > result;
        let (code, captures) = Code::new(&parameters, statements, Atom::Variable(result), is_captured);
        let parameters: Labels = captures.iter().map(|_| Label::FUNCTION).chain(missing.iter().copied()).collect();
        self.forms.push(Draft { definition: callee.definition, parameters, code, purpose: Purpose::Composition });
        self.close(
            provisional_id(self.forms.len() - 1),
            captures.into_iter().map(Atom::Variable).collect(),
            outer_location,
        )
    }

    /// Makes a term exist, without normalising the closures in it.
    fn as_it_is(&mut self, term: &Term<Value>, location: Location) -> Option<Atom> {
        let (Term::Closure(lambda, held) | Term::Recursive(lambda, held)) = term else {
            // A composition is normalised without what it captures, so it needs in its code what it may compute with.
            return self.atom(self.as_constant(term).as_ref().unwrap_or(term), location);
        };
        let held = held.iter().map(|item| deeper(|| self.as_it_is(item, location))).collect::<Option<_>>()?;
        self.close(*lambda, held, location)
    }

    pub(super) fn close(&mut self, lambda: LambdaId, held: SmallVec<[Atom; 3]>, location: Location) -> Option<Atom> {
        if held.is_empty() {
            return Some(Atom::Reference(lambda));
        }
        let held: Vec<_> = held.into_iter().map(Term::Atom).collect();
        Some(Atom::Variable(self.stuck(Operation::Close(lambda), &held, location)?))
    }
}
