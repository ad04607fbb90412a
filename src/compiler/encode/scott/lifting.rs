//! Finds the free variables of terms that wait, and lifts shared and deferred terms.

use super::Encoder;
use super::values::SharedCode;
use crate::compiler::desugar::{Deferred, Term, TermId, Variable};
use crate::net::Label;

pub(super) struct Closure {
    pub(super) body: TermId,
    /// In order.
    pub(super) free: Vec<Variable>,
    pub(super) does_work: bool,
}

impl Encoder<'_> {
    /// The caller must write the free variables, for the closures around this one to see them.
    pub(super) fn closure(&mut self, write: impl FnOnce(&mut Self) -> TermId) -> Closure {
        let mark = self.frame.uses.len();
        self.frame.level += 1;
        let body = write(self);
        self.frame.level -= 1;
        let mut free = self.frame.uses.split_off(mark);
        free.retain(|variable| self.slots[variable.0 as usize].level <= self.frame.level);
        free.sort_unstable();
        free.dedup();
        Closure { body, free, does_work: !self.output[body].is_leaf() }
    }

    fn lift(&mut self, parameters: &[Variable], body: TermId, purpose: &str) -> TermId {
        let function = self.output.lambdas(parameters, body);
        let reference = self.output.lift(function, purpose);
        self.output.add(reference)
    }

    pub(super) fn call_shared(&mut self, target: TermId) -> TermId {
        if let Term::Operate { left, right, .. } = self.source[target]
            && self.source[left].is_leaf()
            && self.source[right].is_leaf()
        {
            return self.term(target);
        }
        let SharedCode { root, variables } = self.shared.get(&target).cloned().unwrap_or_else(|| self.share(target));
        if !self.may_pass(variables.len()) {
            return self.output.add(Term::Eraser);
        }
        let arguments = variables.into_iter().map(|variable| {
            let value = self.look_up(variable);
            self.write(value)
        });
        let arguments = arguments.collect();
        let function = self.output.add(self.output[root].clone());
        self.output.apply(function, arguments)
    }

    fn share(&mut self, target: TermId) -> SharedCode {
        let outer = std::mem::take(&mut self.frame);
        let body = self.term(target);
        let mut parameters: Vec<_> = std::mem::replace(&mut self.frame, outer).parameters.into_iter().collect();
        parameters.sort_unstable();
        let (variables, parameters): (Vec<_>, Vec<_>) = parameters.into_iter().unzip();
        let code = SharedCode { root: self.lift(&parameters, body, "shared"), variables };
        self.shared.insert(target, code.clone());
        code
    }

    pub(super) fn defer(&mut self, Deferred { action, term }: Deferred) -> TermId {
        let action = action.map(|action| self.term(action));
        let Closure { body, free, .. } = self.closure(|encoder| encoder.term(term));
        let mut values = self.write_all(&free);
        if let Some(action) = action {
            values.insert(0, self.lift(&free, body, "then"));
            return self.output.apply(action, values);
        }
        // The values travel in nested pairs, which the code takes apart again.
        let pair = |right, left| self.output.add(Term::Combine { label: Label::PAIR, left, right });
        let captured = values.into_iter().rev().reduce(pair).unwrap_or_else(|| self.output.add(Term::Eraser));
        let last = free.last().copied().unwrap_or_else(|| self.fresh(None));
        let (parameter, body) = free.iter().rev().skip(1).fold((last, body), |(rest, body), &first| {
            let whole = self.fresh(None);
            let value = self.output.add(Term::Variable(whole));
            (
                whole,
                self.output.add(Term::Split {
                    label: Some(Label::PAIR),
                    parts: [Some(first), Some(rest)],
                    value,
                    body,
                }),
            )
        });
        let code = self.lift(&[parameter], body, "delayed");
        self.output.add(Term::Combine { label: Label::PAIR, left: code, right: captured })
    }
}
