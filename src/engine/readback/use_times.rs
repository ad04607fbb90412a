//! When each open scope's variables were last used, so that the innermost one used since some time is quick to find.

const LEVELS: usize = 6;
/// A block of each level covers 2 to this power blocks of the level below.
const LEVEL_BITS: usize = 5;

/// For each level, the latest use in each block of depths. The blocks of level 0 are single depths.
#[derive(Default)]
pub(super) struct UseTimes([Vec<u64>; LEVELS]);

impl UseTimes {
    /// `time` must be the latest so far.
    pub(super) fn record(&mut self, depth: usize, time: u64) {
        for (level, blocks) in self.0.iter_mut().enumerate() {
            let block = depth >> (level * LEVEL_BITS);
            if blocks.len() <= block {
                blocks.resize(block + 1, 0);
            }
            blocks[block] = time;
        }
    }

    /// The greatest depth below `end` that was used after `time`.
    pub(super) fn deepest_since(&self, time: u64, mut end: usize) -> Option<usize> {
        while end > 0 {
            let is_unused = |level: &usize| {
                self.0[*level].get((end - 1) >> (level * LEVEL_BITS)).is_none_or(|&latest| latest <= time)
            };
            let widest = (end.trailing_zeros() as usize / LEVEL_BITS).min(LEVELS - 1);
            match (0..=widest).rev().find(is_unused) {
                Some(level) => end -= 1 << (level * LEVEL_BITS),
                None => return Some(end - 1),
            }
        }
        None
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.iter().map(|blocks| size_of_val(&blocks[..])).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::UseTimes;

    #[test]
    fn it_agrees_with_a_plain_search() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut times = UseTimes::default();
        let mut plain = [0; 3000];
        for now in 1..2000 {
            let depth = random.usize(..plain.len());
            times.record(depth, now);
            plain[depth] = now;
            let since = now.saturating_sub(random.u64(..6));
            let end = random.usize(..=plain.len());
            assert_eq!(times.deepest_since(since, end), plain[..end].iter().rposition(|&time| time > since));
        }
    }
}
