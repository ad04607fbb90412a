//! One total order on data: numbers by value, then constructors as they are declared, then arrays.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::equality::{LENT_COMPARISONS, Pairs};
use crate::engine::directed::{KindId, Origin};
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::{Builtin, Number};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Eraser,
    Number,
    Constructor(KindId),
    Array,
}

fn answer(order: Ordering) -> Value {
    Value::immediate(Number::signed(order as i64)).expect("a signed number fits in a port")
}

/// For strings, which are the commonest keys: passes the cells that hold equal numbers. The error is the order, if the
/// next ones settle it.
#[inline]
pub(super) fn skip_equal_start<'a>(
    mut first: &'a Value,
    mut second: &'a Value,
) -> Result<(&'a Value, &'a Value), Ordering> {
    while first.is(Tag::Data) && first.kind() == second.kind() {
        let ([one, first_rest], [other, second_rest]) = (first.parts(), second.parts()) else { break };
        match one.number().zip(other.number()).map(|(one, other)| one.cmp(&other)) {
            Some(Ordering::Equal) => (first, second) = (first_rest, second_rest),
            Some(order) => return Err(order),
            None => break,
        }
    }
    Ok((first, second))
}

impl Worker<'_> {
    /// For dictionary order, an empty list or string changes places with a cell.
    #[inline]
    fn rank(&self, value: &Value) -> Option<Rank> {
        let kinds = &self.program.kinds;
        let Some(kind) = value.kind() else {
            return match value.tag() {
                Tag::Eraser => Some(Rank::Eraser),
                Tag::Array => Some(Rank::Array),
                _ => value.is_number().then_some(Rank::Number),
            };
        };
        let sequence = [kinds.string, kinds.list].into_iter().flatten().find(|it| kind == it.cons || kind == it.nil);
        Some(Rank::Constructor(sequence.map_or(kind, |it| if kind == it.cons { it.nil } else { it.cons })))
    }

    /// Leaves out the fields. Nothing unless both are data.
    #[inline]
    fn order_of_tops(&self, first: &Value, second: &Value) -> Option<Ordering> {
        if first.is(Tag::Number) && second.is(Tag::Number) {
            return Some(first.word().cmp(&second.word()));
        }
        if first.kind().is_some() && first.kind() == second.kind() {
            return Some(Ordering::Equal);
        }
        match first.any_number().zip(second.any_number()) {
            Some((first, second)) => Some(first.total_order(second)),
            None => Some(self.rank(first)?.cmp(&self.rank(second)?)),
        }
    }

    /// Like [`Self::order`], but counts no references for as long as it meets only plain data.
    pub(crate) fn order_lent(&mut self, first: &Value, second: &Value, origin: Origin) -> Value {
        let (first, second) = match skip_equal_start(first, second) {
            Ok(rests) => rests,
            Err(order) => return answer(order),
        };
        let mut pending = SmallVec::<[(&Value, &Value); 8]>::new();
        let mut next = Some((first, second));
        for _ in 0..LENT_COMPARISONS {
            let Some((one, other)) = next.take().or_else(|| pending.pop()) else { return answer(Ordering::Equal) };
            match self.order_of_tops(one, other).filter(|_| !one.is(Tag::Array)) {
                Some(Ordering::Equal) if self.is_map_node(one) => break,
                Some(Ordering::Equal) if one.is(Tag::Data) => {
                    for pair in one.parts().iter().zip(other.parts()).rev() {
                        if let Some(later) = next.replace(pair) {
                            pending.push(later);
                        }
                    }
                }
                Some(Ordering::Equal) => {}
                Some(order) => return answer(order),
                None => break,
            }
        }
        self.order(self.memory.share(first), self.memory.share(second), origin)
    }

    /// Gives -1, +0 or +1. Compares from left to right, and stops at the first difference.
    pub(super) fn order(&mut self, first: Value, second: Value, origin: Origin) -> Value {
        let mut pending: Pairs = smallvec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            if self.has_stopped() {
                return self.abandoned();
            }
            self.count(Interaction::Operate);
            let first = self.demand_comparable(first);
            let second = self.demand_comparable(second);
            let unsettled =
                [self.foremost(&first), self.foremost(&second)].into_iter().find(|part| part.is_unsettled());
            if let Some(part) = unsettled {
                let part = self.memory.share(part);
                let base = self.stack.len();
                self.push_nests(pending.into_iter().chain([(first, second)]));
                return self.retry(part, Builtin::Compare, base, origin);
            }
            match self.order_of_tops(&first, &second) {
                None => return self.fail("functions cannot be put in order".to_owned(), Some(origin)),
                Some(Ordering::Equal) => self.pair_fields(first, second, &mut pending),
                Some(order) => {
                    self.release_pairs(pending.into_iter().chain([(first, second)]));
                    return answer(order);
                }
            }
        }
        answer(Ordering::Equal)
    }
}
