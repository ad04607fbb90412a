//! What fusion sees of the heap, and the compositions that one worker has fused.

use std::marker::PhantomData;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::memory::{Improvement, Tag, Value};
use crate::engine::directed::{Constant, Held, KindId, LambdaId};
use crate::net::Number;

/// A lambda, and then the references that its closure holds.
type Composition = SmallVec<[LambdaId; 4]>;

/// The compositions of references that one worker has fused. It does not make their closures again.
#[derive(Default)]
pub(super) struct Fusions(HashMap<Composition, LambdaId>);

impl Fusions {
    /// Says whether the closure held only references, and so could be noted.
    pub(super) fn note(&mut self, lambda: LambdaId, held: &[Value], fused: LambdaId) -> bool {
        composition(lambda, held.iter().map(Seen::of)).map(|composition| self.0.insert(composition, fused)).is_some()
    }

    pub(super) fn look_up(&self, lambda: LambdaId, held: &[Value]) -> Option<Value> {
        let fused = self.0.get(&composition(lambda, held.iter().map(Seen::of))?)?;
        Some(Constant::Reference(*fused).into())
    }
}

fn composition<'a>(lambda: LambdaId, held: impl Iterator<Item = Seen<'a>>) -> Option<Composition> {
    let references = held.map(|seen| seen.best()).map(|value| value.lambda().filter(|_| value.is(Tag::Reference)));
    [Some(lambda)].into_iter().chain(references).collect()
}

/// A value that something else keeps alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Seen<'owner>(u64, PhantomData<&'owner Value>);

impl<'owner> Seen<'owner> {
    pub(super) fn of(value: &'owner Value) -> Seen<'owner> {
        Seen(value.word(), PhantomData)
    }

    pub(super) fn fields(self) -> Vec<Seen<'owner>> {
        Seen::fields_of(&self.best())
    }

    /// Of what [`Self::best`] gave, which lives as long as the owner.
    fn fields_of(best: &Value) -> Vec<Seen<'owner>> {
        best.fields().iter().map(|field| Seen(field.word(), PhantomData)).collect()
    }

    /// Looks through futures and improvements. The result is only to be looked at, while the owner lives.
    pub(super) fn best(self) -> Value {
        let mut word = self.0;
        loop {
            // SAFETY: the owner keeps the first alive, and a future or a cell never gives up its value.
            let value = unsafe { Value::from_word(word) };
            word = match (value.content(), value.improvement()) {
                (Some(content), _) => content.word(),
                (_, Improvement::Better(better)) if !better.is_awaited() => better.word(),
                _ => return value,
            };
        }
    }
}

impl Held for Seen<'_> {
    fn as_function(self) -> Option<(LambdaId, Vec<Self>)> {
        // Once, since another worker may improve it meanwhile.
        let value = self.best();
        Some((value.lambda()?, Seen::fields_of(&value)))
    }

    fn as_number(self) -> Option<Number> {
        self.best().any_number()
    }

    fn as_data(self) -> Option<(KindId, Vec<Self>)> {
        let value = self.best();
        Some((value.kind()?, Seen::fields_of(&value)))
    }
}
