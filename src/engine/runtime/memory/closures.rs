//! The cell in which a closure counts its applications, and then keeps a better function.

use super::cells::ImprovementCell;
use super::futures::Lent;
use super::port::{Tag, Value};

pub(in crate::engine::runtime) enum Improvement<'closure> {
    /// There is no cell, or nothing was gained.
    None,
    /// The attempt comes after this many more applications.
    After(u64),
    Better(Lent<'closure>),
}

impl Value {
    #[inline]
    pub(super) fn cell(&self) -> Option<&ImprovementCell> {
        // SAFETY: such a closure ends in a cell, which it keeps alive.
        self.is_improvable().then(|| unsafe { &*self.address().word(self.parts().len() + 1).cast() })
    }

    #[inline]
    pub(in crate::engine::runtime) fn improvement(&self) -> Improvement<'_> {
        let Some(cell) = self.cell() else { return Improvement::None };
        // SAFETY: the cell owns its value, and replaces only numbers.
        let value = unsafe { Lent::new(cell.word()) };
        match value.number() {
            Some(wait) => Improvement::After(wait),
            None if value.is(Tag::Eraser) => Improvement::None,
            None => Improvement::Better(value),
        }
    }

    /// Gives `next` back if the cell has changed. An eraser ends the counting.
    pub(in crate::engine::runtime) fn replace_wait(&self, wait: u64, next: Value) -> Result<(), Value> {
        let is_replaced = self.cell().is_some_and(|cell| cell.replace(Value::from_number(wait).word(), next.word()));
        if is_replaced { Ok(()) } else { Err(next) }
    }
}
