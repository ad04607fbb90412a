//! The memory of a run: slices for the workers' allocators, and the free lists that they have given up.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam_utils::CachePadded;
use hashbrown::HashMap;
use memmap2::MmapMut;

use super::classes::{CLASS_COUNT, class_words};
use super::port::Address;

const HUGE_PAGE: usize = 2 << 20;
const LARGEST_REGION: usize = 64 << 20;
/// Set aside so that workers can still stop when the system refuses more.
const RESERVE: usize = 8 << 20;
const RESERVE_SLICE: usize = 16 << 10;

pub(in crate::engine::runtime) struct Pool {
    stop_run: Box<dyn Fn() + Send + Sync>,
    limit: usize,
    largest_slice: usize,
    used: AtomicUsize,
    peak: AtomicUsize,
    /// A bit for each class that has a surplus list, and for each that a worker has had to grow the heap for.
    stocked: CachePadded<AtomicU64>,
    wanted: CachePadded<AtomicU64>,
    /// How many lists have a rest that is postponed. A packed string counts for good.
    streams: CachePadded<AtomicUsize>,
    store: Mutex<Store>,
}

struct Store {
    mappings: Vec<MmapMut>,
    /// The nodes that have a mapping each, and their bytes.
    large: HashMap<Address, (MmapMut, usize)>,
    /// What is left of the latest region of ordinary pages, of huge pages, and of the reserve.
    small: Range<usize>,
    huge: Range<usize>,
    reserve: Range<usize>,
    surplus: Vec<Vec<usize>>,
}

impl Pool {
    pub(in crate::engine::runtime) fn new(
        limit: usize,
        threads: usize,
        stop_run: Box<dyn Fn() + Send + Sync>,
    ) -> std::io::Result<Pool> {
        let surplus = vec![Vec::new(); CLASS_COUNT];
        let mut store =
            Store { mappings: Vec::new(), large: HashMap::new(), small: 0..0, huge: 0..0, reserve: 0..0, surplus };
        store.reserve = store.map(RESERVE, false)?;
        Ok(Pool {
            stop_run,
            limit,
            largest_slice: (limit / threads / 8).clamp(RESERVE_SLICE, HUGE_PAGE) & !7,
            used: AtomicUsize::new(0),
            peak: AtomicUsize::new(0),
            stocked: CachePadded::default(),
            wanted: CachePadded::default(),
            streams: CachePadded::default(),
            store: Mutex::new(store),
        })
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The heap shrinks only by large nodes.
    pub(in crate::engine::runtime) fn peak_bytes(&self) -> usize {
        self.peak.load(Ordering::Relaxed).max(self.used_bytes())
    }

    pub(in crate::engine::runtime) fn used_bytes(&self) -> usize {
        self.used.load(Ordering::Relaxed)
    }

    /// Whether this many bytes beside the heap would stay within the limit.
    pub(in crate::engine::runtime) fn has_room_for(&self, bytes: usize) -> bool {
        self.used_bytes().saturating_add(bytes) <= self.limit
    }

    /// Never fails: past the limit it stops the run, and gives the worker enough to get to its next check.
    pub(super) fn slice(&self, preferred: usize, least: usize, class: usize) -> Range<usize> {
        let bytes = preferred.min(self.largest_slice).max(least);
        let mut store = self.store();
        self.wanted.fetch_or(1 << class, Ordering::Relaxed);
        let slice = store.cut(bytes, self.used_bytes());
        if slice.is_none() || !self.has_room_for(bytes) {
            (self.stop_run)();
        }
        let slice = slice.or_else(|| cut(&mut store.reserve, least.max(RESERVE_SLICE))).unwrap_or_else(|| {
            std::alloc::handle_alloc_error(std::alloc::Layout::new::<[u8; RESERVE_SLICE]>());
        });
        self.used.fetch_add(slice.len(), Ordering::Relaxed);
        slice
    }

    /// Zeroed memory for one node. Nothing if that would pass the limit, or the system refuses.
    pub(super) fn map_large(&self, bytes: usize) -> Option<Address> {
        let mut store = self.store();
        let (mapping, range) = self.has_room_for(bytes).then(|| map(bytes, bytes >= HUGE_PAGE).ok())??;
        self.used.fetch_add(bytes, Ordering::Relaxed);
        store.large.insert(Address(range.start), (mapping, bytes));
        Some(Address(range.start))
    }

    /// # Safety
    /// The node must never be used again.
    pub(super) unsafe fn unmap_large(&self, node: Address) {
        let (_mapping, bytes) = self.store().large.remove(&node).expect("it was mapped");
        self.peak.fetch_max(self.used.fetch_sub(bytes, Ordering::Relaxed), Ordering::Relaxed);
    }

    pub(in crate::engine::runtime) fn large_words(&self) -> usize {
        self.store().large.values().map(|(_, bytes)| bytes / 8).sum()
    }

    /// Whether some list may be far longer than its cells so far.
    pub(in crate::engine::runtime) fn has_streams(&self) -> bool {
        self.streams.load(Ordering::Relaxed) > 0
    }

    pub(super) fn open_stream(&self) {
        self.streams.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn close_stream(&self) {
        self.streams.fetch_sub(1, Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn wanted_classes(&self) -> u64 {
        self.wanted.load(Ordering::Relaxed)
    }

    pub(super) fn take_surplus(&self, class: usize) -> Option<usize> {
        if self.stocked.load(Ordering::Relaxed) >> class & 1 == 0 {
            return None;
        }
        let lists = &mut self.store().surplus[class];
        if lists.len() <= 1 {
            self.stocked.fetch_and(!(1 << class), Ordering::Relaxed);
        }
        lists.pop()
    }

    pub(super) fn add_surplus(&self, lists: impl Iterator<Item = (usize, usize)>, answered: u64) {
        let mut store = self.store();
        self.wanted.fetch_and(!answered, Ordering::Relaxed);
        for (class, list) in lists {
            store.surplus[class].push(list);
            self.stocked.fetch_or(1 << class, Ordering::Relaxed);
        }
    }

    pub(in crate::engine::runtime) fn surplus_words(&self) -> usize {
        let store = self.store();
        let length = |&first: &usize| {
            // SAFETY: the pool owns its surplus lists, and we hold its lock.
            let next = |&node: &usize| Some(unsafe { Address(node).word(0).read() } as usize).filter(|&next| next != 0);
            std::iter::successors(Some(first), next).count()
        };
        let words = |(class, lists): (usize, &Vec<usize>)| lists.iter().map(length).sum::<usize>() * class_words(class);
        store.surplus.iter().enumerate().map(words).sum()
    }
}

impl Store {
    /// Regions grow with the heap, and fall back to the size asked for when address space is short.
    fn cut(&mut self, bytes: usize, used: usize) -> Option<Range<usize>> {
        let is_huge = bytes >= HUGE_PAGE;
        if let Some(slice) = cut(if is_huge { &mut self.huge } else { &mut self.small }, bytes) {
            return Some(slice);
        }
        let size = if is_huge { used.next_power_of_two().min(LARGEST_REGION) } else { HUGE_PAGE };
        let mut region = self.map(size.max(bytes), is_huge).or_else(|_| self.map(bytes, false)).ok()?;
        let slice = cut(&mut region, bytes);
        *(if is_huge { &mut self.huge } else { &mut self.small }) = region;
        slice
    }

    fn map(&mut self, bytes: usize, is_huge: bool) -> std::io::Result<Range<usize>> {
        let (mapping, range) = map(bytes, is_huge)?;
        self.mappings.push(mapping);
        Ok(range)
    }
}

fn map(bytes: usize, is_huge: bool) -> std::io::Result<(MmapMut, Range<usize>)> {
    let alignment = if is_huge { HUGE_PAGE } else { 8 };
    let mut mapping = MmapMut::map_anon(bytes.saturating_add(alignment))?;
    #[cfg(target_os = "linux")]
    if is_huge {
        // Only advice: without huge pages the heap works the same, with more page faults.
        _ = mapping.advise(memmap2::Advice::HugePage);
    }
    let start = mapping.as_mut_ptr().expose_provenance().next_multiple_of(alignment);
    if (start + bytes) as u64 >> 48 != 0 {
        return Err(std::io::Error::other("an address does not fit in a port"));
    }
    Ok((mapping, start..start + bytes))
}

fn cut(region: &mut Range<usize>, bytes: usize) -> Option<Range<usize>> {
    (region.len() >= bytes).then(|| {
        region.start += bytes;
        region.start - bytes..region.start
    })
}

/// glibc reserves 64 MB for each thread that allocates, which would use up a limited address space. This
/// changes the whole process, so it is for the binary to call, before it starts threads.
pub(crate) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `getrlimit` writes to the struct that it is given, and `mallopt` may be called at any time.
    unsafe {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        if libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
