//! What an operator node computes, in any dialect.

use super::Operator;
use super::hvm2::number::combine;

impl Operator {
    #[inline]
    pub(crate) fn apply(self, first: u64, second: u64) -> u64 {
        match self {
            Operator::Combine => combine(first, second),
            _ => self.on_unsigned(first, second),
        }
    }
}
