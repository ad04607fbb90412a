//! One worker's allocator: a free list for each size, refilled in batches from its own slice of the pool.

use std::cell::Cell;
use std::ops::Range;

use super::classes::{CLASS_COUNT, class_words, size_class};
use super::pool::Pool;
use super::port::Address;
use super::tidy;

const BATCH_BYTES: usize = 4096;
const CACHE_LINE: usize = 64;
const FIRST_SLICE_BYTES: usize = 32 << 10;

/// The first free node of each class, or 0. A free node's first word is the address of the next.
#[repr(transparent)]
pub(in crate::engine::runtime) struct FreeLists([Cell<usize>; CLASS_COUNT]);

impl FreeLists {
    pub(in crate::engine::runtime) fn new() -> FreeLists {
        FreeLists([const { Cell::new(0) }; CLASS_COUNT])
    }
}

pub(in crate::engine::runtime) struct Heap<'run> {
    lists: &'run FreeLists,
    pool: &'run Pool,
    slice: Range<usize>,
    next_slice_bytes: usize,
    carved_words: usize,
    /// A stretch of a stream has been built since the lists were last looked at.
    has_streamed: bool,
    /// How many stretches to leave the lists alone for, since sorting did not help, and how many the next time.
    stretches_to_skip: u32,
    next_skip: u32,
}

impl<'run> Heap<'run> {
    pub(in crate::engine::runtime) fn new(lists: &'run FreeLists, pool: &'run Pool) -> Heap<'run> {
        Heap {
            lists,
            pool,
            slice: 0..0,
            next_slice_bytes: FIRST_SLICE_BYTES,
            carved_words: 0,
            has_streamed: false,
            stretches_to_skip: 0,
            next_skip: 1,
        }
    }

    #[inline]
    pub(in crate::engine::runtime) fn allocate(&mut self, words: usize) -> Address {
        let class = size_class(words);
        if self.lists.0[class].get() == 0 {
            self.refill(class);
        }
        let node = Address(self.lists.0[class].get());
        // SAFETY: a node on a free list is ours, and holds the link.
        let next = Address(unsafe { node.word(0).read() } as usize);
        next.prefetch();
        self.lists.0[class].set(next.0);
        node
    }

    /// # Safety
    /// The node must have been allocated with this size, and must not be used again.
    #[inline]
    pub(in crate::engine::runtime) unsafe fn free(&mut self, node: Address, words: usize) {
        let next = self.lists.0[size_class(words)].replace(node.0);
        // SAFETY: the caller gave the node up.
        unsafe { node.word(0).write(next as u64) };
    }

    pub(super) fn pool(&self) -> &'run Pool {
        self.pool
    }

    pub(in crate::engine::runtime) fn is_about_to_grow(&self) -> bool {
        self.slice.len() <= 2 * BATCH_BYTES
    }

    /// Makes a list not empty.
    #[cold]
    pub(in crate::engine::runtime) fn refill(&mut self, class: usize) {
        if self.lists.0[class].get() != 0 {
            return;
        }
        if let Some(list) = self.pool.take_surplus(class) {
            return self.lists.0[class].set(list);
        }
        let bytes = class_words(class) * 8;
        if self.slice.len() < bytes {
            self.slice = self.pool.slice(self.next_slice_bytes, bytes, class);
            self.next_slice_bytes = self.slice.len() * 2;
        }
        if self.slice.len() >= bytes + CACHE_LINE {
            // Batches start on a line, and a gap keeps nodes a power of two apart from sharing the cache's sets.
            self.slice.start = (self.slice.start + CACHE_LINE) & !(CACHE_LINE - 1);
        }
        let count = (BATCH_BYTES.min(self.slice.len()) / bytes).max(1);
        let first = self.slice.start;
        self.slice.start += count * bytes;
        self.carved_words += count * bytes / 8;
        for node in (first..self.slice.start).step_by(bytes) {
            let next = if node + bytes < self.slice.start { node + bytes } else { 0 };
            // SAFETY: the slice is ours alone.
            unsafe { Address(node).word(0).write(next as u64) };
        }
        self.lists.0[class].set(first);
    }

    pub(in crate::engine::runtime) fn note_stretch(&mut self) {
        self.has_streamed = true;
    }

    /// For when a stretch has been consumed, and the next is about to be built in its nodes.
    #[inline]
    pub(in crate::engine::runtime) fn prepare_stretch(&mut self) {
        if std::mem::take(&mut self.has_streamed) {
            match self.stretches_to_skip.checked_sub(1) {
                Some(fewer) => self.stretches_to_skip = fewer,
                None => self.sort_scattered_lists(),
            }
        }
    }

    fn sort_scattered_lists(&mut self) {
        // SAFETY: the lists are this worker's alone.
        let is_scattered = |list: &&Cell<usize>| unsafe { tidy::is_scattered(list.get()) };
        for list in self.lists.0.iter().filter(is_scattered) {
            // SAFETY: as above.
            list.set(unsafe { tidy::sorted(list.get()) });
            if is_scattered(&list) {
                self.stretches_to_skip = self.next_skip;
                self.next_skip = self.next_skip.saturating_mul(2);
            }
        }
    }

    /// Hands over the lists that another worker has run out of. Without this, memory would drift from a producer's
    /// thread to its consumer's.
    #[inline]
    pub(in crate::engine::runtime) fn share_surplus(&mut self) {
        let wanted = self.pool.wanted_classes();
        if wanted != 0 {
            self.give_up(wanted);
        }
    }

    pub(in crate::engine::runtime) fn give_up_all(&mut self) {
        self.give_up(u64::MAX);
    }

    /// `classes` has a bit for each class.
    #[cold]
    fn give_up(&mut self, classes: u64) {
        let lists =
            self.lists.0.iter().enumerate().filter(|(class, list)| classes >> class & 1 == 1 && list.get() != 0);
        self.pool.add_surplus(lists.map(|(class, list)| (class, list.take())), classes);
    }

    pub(in crate::engine::runtime) fn carved_words(&self) -> usize {
        self.carved_words
    }
}
