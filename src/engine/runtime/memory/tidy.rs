//! Putting a free list back in the order of its addresses.
//!
//! A stream whose stages drop some cells frees them out of turn. Each stretch is built in the last one's nodes, so the
//! disorder compounds, until every step along the list misses the cache.

use super::port::Address;

/// How many links tell whether a list is scattered. A shorter list fits in the cache anyway.
const SAMPLE: usize = 256;
/// The processor fetches ahead across a link up to this long.
const NEAR_BYTES: usize = 256;
/// So that sorting takes about as long as building one stretch.
const MOST_NODES: usize = 1 << 16;
const MOST_REGIONS: usize = 16;
const REGION_BYTES: usize = 1 << 20;
const WORDS_PER_ENTRY: usize = u64::BITS as usize;

/// A bit for each word of some memory, which is set where a node starts.
struct Region {
    start: usize,
    nodes: Vec<u64>,
}

fn link(node: usize) -> *mut usize {
    Address(node).word(0).cast()
}

/// # Safety
/// `node` must be 0 or the start of a free list that nobody else touches.
pub(super) unsafe fn is_scattered(mut node: usize) -> bool {
    let mut far_links = 0;
    for _ in 0..SAMPLE {
        if node == 0 {
            return false;
        }
        // SAFETY: the caller's promise.
        let next = unsafe { link(node).read() };
        far_links += usize::from(next.abs_diff(node) > NEAR_BYTES);
        node = next;
    }
    far_links > SAMPLE / 4
}

/// Sorts the front of a list, and gives its new start.
///
/// # Safety
/// As for [`is_scattered`].
pub(super) unsafe fn sorted(mut node: usize) -> usize {
    let mut regions: Vec<Region> = Vec::new();
    for _ in 0..MOST_NODES {
        let start = node & !(REGION_BYTES - 1);
        let position = regions.iter().position(|region| region.start == start).unwrap_or(regions.len());
        if node == 0 || position == MOST_REGIONS {
            break;
        }
        if position == regions.len() {
            regions.push(Region { start, nodes: vec![0; REGION_BYTES / 8 / WORDS_PER_ENTRY] });
        }
        let word = (node - start) / 8;
        regions[position].nodes[word / WORDS_PER_ENTRY] |= 1 << (word % WORDS_PER_ENTRY);
        // SAFETY: the caller's promise.
        node = unsafe { link(node).read() };
    }
    for region in regions {
        for (entry, mut bits) in region.nodes.into_iter().enumerate().rev() {
            while let Some(bit) = bits.checked_ilog2() {
                bits ^= 1 << bit;
                let earlier = region.start + 8 * (entry * WORDS_PER_ENTRY + bit as usize);
                // SAFETY: the bit was set for a node of the list.
                unsafe { link(earlier).write(node) };
                node = earlier;
            }
        }
    }
    node
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_list_is_sorted_and_loses_no_node() {
        let mut memory = vec![0_usize; 3 * (MOST_NODES + 100)];
        let base = memory.as_mut_ptr().expose_provenance();
        let all: Vec<usize> = (0..MOST_NODES + 100).map(|index| base + 24 * index).collect();
        let mut shuffled = all.clone();
        fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
        // SAFETY: the nodes lie in `memory`, and each has its link before it is read.
        unsafe {
            shuffled.windows(2).for_each(|pair| link(pair[0]).write(pair[1]));
            assert!(is_scattered(shuffled[0]));
            let first = sorted(shuffled[0]);
            assert!(!is_scattered(first));
            let next = |&node: &usize| Some(link(node).read()).filter(|&next| next != 0);
            let mut found: Vec<usize> = std::iter::successors(Some(first), next).collect();
            found.sort_unstable();
            assert_eq!(found, all);
        }
    }
}
