//! What a program has printed, so that a second attempt at its run does not print it again.

use std::hash::BuildHasher;

use hashbrown::HashMap;

/// A run that has printed more different lines gets no second attempt, which bounds the memory that this takes.
const MOST_LINES: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Lines {
    /// Counted by hash, since independent lines may come in another order.
    printed: HashMap<u64, usize>,
    is_second_attempt: bool,
}

impl Lines {
    /// Says whether all that was printed is known.
    pub(super) fn start_again(&mut self) -> bool {
        self.is_second_attempt = self.printed.len() < MOST_LINES;
        self.is_second_attempt
    }

    pub(super) fn is_new(&mut self, line: &str) -> bool {
        // The second attempt may write a function differently.
        let hash = self.printed.hasher().hash_one(line.split('λ').next());
        if self.is_second_attempt {
            let repeated = self.printed.get_mut(&hash).filter(|count| **count > 0);
            return repeated.map(|count| *count -= 1).is_none();
        }
        if self.printed.len() < MOST_LINES {
            *self.printed.entry(hash).or_default() += 1;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_attempt_prints_only_what_the_first_did_not() {
        let mut lines = Lines::default();
        assert_eq!(["a", "b", "a"].map(|line| lines.is_new(line)), [true; 3]);
        assert!(lines.start_again());
        assert_eq!(["b", "a", "a", "a", "c"].map(|line| lines.is_new(line)), [false, false, false, true, true]);
    }
}
