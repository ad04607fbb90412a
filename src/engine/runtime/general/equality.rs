//! Structural equality over numbers, constructors, pairs, maps and arrays.

use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

use super::jobs::{Task, Wait};
use super::order::skip_equal_start;
use crate::engine::directed::Origin;
use crate::engine::runtime::memory::{Binary, Class, Head};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::{Builtin, Operator};

pub(super) type Pairs = SmallVec<[(Value, Value); 8]>;

/// A longer comparison starts again in the way that notices a stop.
pub(super) const LENT_COMPARISONS: usize = 1 << 22;
const FUNCTIONS_COMPARED: &str = "functions cannot be compared for equality";

fn have_equal_tops(first: &Value, second: &Value) -> bool {
    match first.any_number().zip(second.any_number()) {
        Some((first, second)) => first.compare(second).is_some_and(Ordering::is_eq),
        None => {
            first.tag() == second.tag()
                && first.kind() == second.kind()
                && first.elements().len() == second.elements().len()
        }
    }
}

impl Worker<'_> {
    /// Like [`Self::compare`], but counts no references for as long as it meets only plain data.
    pub(crate) fn compare_lent(&mut self, first: &Value, second: &Value, origin: Origin) -> Value {
        let Ok((first, second)) = skip_equal_start(first, second) else { return Value::from_number(0) };
        let mut pending = SmallVec::<[(&Value, &Value); 8]>::new();
        let mut next = Some((first, second));
        for _ in 0..LENT_COMPARISONS {
            let Some((one, other)) = next.take().or_else(|| pending.pop()) else { return Value::from_number(1) };
            let is_plain = |value: &Value| value.is(Tag::Number) || value.kind().is_some();
            if !is_plain(one) || !is_plain(other) || (self.is_map_node(one) && self.is_map_node(other)) {
                break;
            }
            if one.is(Tag::Data) && one.kind() == other.kind() {
                for pair in one.fields().iter().zip(other.fields()).rev() {
                    if let Some(later) = next.replace(pair) {
                        pending.push(later);
                    }
                }
            } else if one.word() != other.word() {
                return Value::from_number(0);
            }
        }
        self.compare(self.memory.share(first), self.memory.share(second), Some(origin))
    }

    /// Gives 1 or 0. Compares from left to right, and stops at the first difference.
    pub(super) fn compare(&mut self, first: Value, second: Value, origin: Option<Origin>) -> Value {
        let mut pending: Pairs = smallvec![(first, second)];
        // Pairs with a wire on one side, which may never get a value.
        let mut stuck = Pairs::new();
        while let Some((first, second)) = pending.pop() {
            if self.has_stopped() {
                return self.abandoned();
            }
            self.count(Interaction::Operate);
            let first = self.demand_comparable(first);
            let second = self.demand_comparable(second);
            let promise =
                [self.foremost(&first), self.foremost(&second)].into_iter().find(|part| part.is(Tag::Promise));
            if let Some(promise) = promise {
                let promise = self.memory.share(promise);
                stuck.extend(pending);
                return self.compare_later(promise, stuck.into_iter().chain([(first, second)]), origin);
            }
            let needs_nodes = |value: &Value| value.is(Tag::Shared) || value.is(Tag::Superposition);
            if needs_nodes(&first) || needs_nodes(&second) {
                stuck.push(if needs_nodes(&first) { (first, second) } else { (second, first) });
            } else if first.lambda().or(second.lambda()).is_some() {
                return self.fail(FUNCTIONS_COMPARED.to_owned(), origin);
            } else if have_equal_tops(&first, &second) {
                self.pair_fields(first, second, &mut pending);
            } else {
                self.release_pairs(pending.into_iter().chain(stuck).chain([(first, second)]));
                return Value::from_number(0);
            }
        }
        let mut answer: Option<Value> = None;
        for (wire, other) in stuck {
            let part =
                self.feed(wire, Head::new(Class::Builtin, Builtin::Equal as u64).coming_from(origin), other.into());
            answer = Some(match answer {
                Some(earlier) => self.operate(Operator::And, earlier, part, origin),
                None => part,
            });
        }
        answer.unwrap_or(Value::from_number(1))
    }

    /// Gives up two values with equal tops for their fields, the first of which goes last. Arrays end with their lengths.
    pub(super) fn pair_fields(&mut self, first: Value, second: Value, pending: &mut Pairs) {
        if first.is(Tag::Array) {
            pending.push([&first, &second].map(|array| Value::from_number(array.elements().len() as u64)).into());
        }
        if !first.is_number() {
            let fields = first.fields().iter().zip(second.fields()).rev();
            pending.extend(fields.map(|(one, other)| (self.memory.share(one), self.memory.share(other))));
        }
        self.release_pairs([(first, second)].into_iter());
    }

    pub(super) fn release_pairs(&mut self, pairs: impl Iterator<Item = (Value, Value)>) {
        pairs.flat_map(<[Value; 2]>::from).for_each(|value| self.memory.release(value));
    }

    /// Packs what is left into two nests of pairs, with the last of `rest` foremost.
    pub(super) fn push_nests(&mut self, rest: impl Iterator<Item = (Value, Value)>) {
        let nests =
            rest.reduce(|later, earlier| (self.memory.pair(earlier.0, later.0), self.memory.pair(earlier.1, later.1)));
        self.stack.extend(nests.into_iter().flat_map(<[Value; 2]>::from));
    }

    fn compare_later(
        &mut self,
        promise: Value,
        rest: impl Iterator<Item = (Value, Value)>,
        origin: Option<Origin>,
    ) -> Value {
        let base = self.stack.len();
        self.stack.push(promise);
        self.push_nests(rest);
        self.suspend(Task::Compare(origin), base, Wait::For(0))
    }

    /// A built-in that waited on a wire meets a plain node. Only equality goes on, and only with a pair.
    pub(super) fn compare_node(&mut self, node: Binary, comparison: Binary) {
        let head = comparison.head();
        if head.builtin() != Builtin::Equal {
            let message =
                format!("`{}` met a function, or data that a scopeless variable runs through", head.builtin().name());
            return self.fault(message, head.origin);
        }
        if node.head().class != Class::Pair {
            return self.fault(FUNCTIONS_COMPARED.to_owned(), comparison.head().origin);
        }
        let (left, right) = node.open(&mut self.memory.heap);
        let left = self.boxed(left);
        let right = self.boxed(right);
        let pair = self.memory.pair(left, right);
        self.link(pair, comparison);
    }
}
