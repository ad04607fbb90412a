//! Compares the arguments of an application with what its function takes.

use super::Walker;
use crate::compiler::slips::shape::{Call, Gives, Need, Shape, Sort, Usage};
use crate::compiler::slips::slip::Slip;
use crate::compiler::syntax::{Term, TermId};
use crate::stack::deeper;

impl Walker<'_> {
    pub(super) fn call(&mut self, function: TermId, arguments: &[TermId]) -> Shape {
        let shape = deeper(|| self.term_here(function));
        if let [tuple] = *arguments
            && let Some(slip) = self.comma_call(function, shape, tuple).filter(|_| shape.missing > 1)
        {
            self.term(tuple);
            self.findings.slips.push(slip);
            return Shape::UNKNOWN;
        }
        let mut holds_function = false;
        let mut is_misread = false;
        for (index, &argument) in arguments.iter().enumerate() {
            let found = self.term(argument);
            holds_function |= found.is_function();
            is_misread |= self.check_neighbours(argument, found, arguments.get(index + 1));
            if !is_misread {
                self.check_argument(shape, index, argument, found);
            }
        }
        if is_misread {
            return Shape::UNKNOWN;
        }
        self.check_count(function, shape, arguments);
        let gives = if holds_function && self.is_constructor(shape) { Gives::Unknown } else { shape.gives };
        Shape { gives, ..shape }.applied_to(arguments.len())
    }

    fn is_constructor(&self, function: Shape) -> bool {
        function.call.is_some_and(|call| self.knowledge.globals.constructor(call.callee).is_some())
    }

    /// Walks terms that stand side by side, and says whether any is a function.
    pub(super) fn terms(&mut self, ids: &[TermId]) -> bool {
        let mut has_function = false;
        for (index, &id) in ids.iter().enumerate() {
            let shape = self.term(id);
            has_function |= shape.is_function();
            self.check_neighbours(id, shape, ids.get(index + 1));
        }
        has_function
    }

    /// What a function does with one of the arguments that it still takes.
    pub(super) fn usage_of_argument(&self, function: Shape, index: usize) -> Usage {
        let usage = function.call.and_then(|Call { callee, given }| {
            self.knowledge.signatures[callee.0 as usize].as_ref()?.parameters.get(given + index)
        });
        usage.copied().unwrap_or(Usage::Free)
    }

    fn check_argument(&mut self, function: Shape, index: usize, argument: TermId, found: Shape) {
        if let Usage::Needed(need) = self.usage_of_argument(function, index) {
            self.require(argument, found, need);
        } else if found.is_function() && self.is_tail(function, index) && !self.may_be_delayed(found) {
            self.require(argument, found, Need { kind: Sort::Data, span: self.span(argument) });
        }
    }

    /// Whether the argument is the tail of a list or of a string.
    fn is_tail(&self, function: Shape, index: usize) -> bool {
        function.call.is_some_and(|Call { callee, given }| {
            let is_cons = matches!(&*self.knowledge.globals[callee].name, "List.cons" | "String.cons");
            is_cons && given + index == 1 && function.gives == Gives::Sort(Sort::Data)
        })
    }

    /// Whether a call may lack its last argument only so that it waits, as the tail of a lazy list does.
    fn may_be_delayed(&self, function: Shape) -> bool {
        !self.is_constructor(function)
            && !matches!(self.usage_of_argument(function, function.missing - 1), Usage::Needed(_))
    }

    fn check_count(&mut self, function: TermId, shape: Shape, arguments: &[TermId]) {
        let Some((taken, extra)) = arguments.split_at_checked(shape.missing) else { return };
        let slip = match (shape.gives, extra) {
            (_, []) => return,
            (Gives::Sort(Sort::Number) | Gives::Unknown, &[star, right, ..]) if self.is_product(extra) => {
                let left = self.span(function).to(self.span(*taken.last().unwrap_or(&function)));
                Slip::Infix { left, star, right, is_number: shape.gives != Gives::Unknown }
            }
            (Gives::Sort(kind), _) => Slip::ExtraArguments { function, shape, kind, arguments: arguments.to_vec() },
            (Gives::Recursion | Gives::Unknown, _) => return,
        };
        self.findings.slips.push(slip);
    }

    /// Whether the terms read as `* a * b`, with factors that may be numbers.
    fn is_product(&self, terms: &[TermId]) -> bool {
        terms.chunks(2).all(|chunk| {
            let &[star, factor] = chunk else { return false };
            let may_be_number = matches!(
                self.program[factor],
                Term::Number(_) | Term::Name(_) | Term::Operate { .. } | Term::Apply { tag: None, .. }
            );
            matches!(self.program[star], Term::Eraser) && may_be_number
        })
    }

    /// Notes an `Add(1, 2)` that is two items, and says whether it did.
    fn check_neighbours(&mut self, item: TermId, shape: Shape, next: Option<&TermId>) -> bool {
        if !shape.is_function() || !self.touches_parenthesis(item) {
            return false;
        }
        let Some(slip) = next.and_then(|&next| self.comma_call(item, shape, next)) else { return false };
        self.findings.slips.push(slip);
        true
    }

    fn comma_call(&self, function: TermId, shape: Shape, tuple: TermId) -> Option<Slip> {
        if !matches!(self.program[function], Term::Name(_)) {
            return None;
        }
        let items = match self.program[tuple] {
            Term::Pair(..) => self.items_of(tuple),
            // The parentheses around anything else may be its own.
            Term::Name(_) | Term::Number(_) | Term::String(_) | Term::List(_) => vec![tuple],
            _ => return None,
        };
        let is_whole_call = items.len() == shape.missing;
        let is_slip = match self.usage_of_argument(shape, 0) {
            Usage::Needed(Need { kind: Sort::Pair, .. }) => false,
            Usage::Needed(Need { kind: Sort::Number, .. }) if items.len() > 1 => true,
            Usage::Needed(_) => is_whole_call,
            Usage::Ignored | Usage::Free => is_whole_call && self.touches_parenthesis(function),
        };
        is_slip.then_some(Slip::CommaCall { function, tuple, items })
    }

    /// The pairs of one tuple all have its span.
    fn items_of(&self, tuple: TermId) -> Vec<TermId> {
        let mut items = Vec::new();
        let mut pending = vec![tuple];
        while let Some(id) = pending.pop() {
            match self.program[id] {
                Term::Pair(left, right) if self.span(id) == self.span(tuple) => pending.extend([right, left]),
                _ => items.push(id),
            }
        }
        items
    }

    fn touches_parenthesis(&self, term: TermId) -> bool {
        self.knowledge.source.text().as_bytes().get(self.span(term).end as usize) == Some(&b'(')
    }
}
