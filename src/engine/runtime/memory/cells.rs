//! Every atomic operation on the heap. The cells hold bare words, so that the model checker can run this file alone.

use crate::engine::runtime::sync::{AtomicU64, Ordering, spin_loop};

/// Words that are no port: they have the tags of the plain calculus that ports leave free.
const EMPTY: u64 = 0x64;
pub(crate) const FILLED: u64 = 0xE4;
const LOCKED: u64 = 0x164;
const SEEN: u64 = 0x1E4;
const UNBOUND: u64 = 0x264;
/// Takes the place of a job's tag while that job is postponed.
const POSTPONED: u64 = 0x74;
/// The low byte of a suspension's state, below the number of its procedure.
pub(crate) const SUSPENDED: u64 = 0xF4;

/// A wire between two nodes. Whoever arrives second gets what the first left, and frees the cell.
#[repr(transparent)]
pub(crate) struct WireCell(AtomicU64);

impl WireCell {
    pub(crate) fn new() -> WireCell {
        WireCell(AtomicU64::new(EMPTY))
    }

    pub(crate) fn peek(&self) -> Option<u64> {
        Some(self.0.load(Ordering::Acquire)).filter(|&word| word != EMPTY)
    }

    /// `is_alone` promises that no other thread is running.
    #[inline]
    pub(crate) fn arrive(&self, word: u64, is_alone: bool) -> Option<u64> {
        let other = self.peek();
        if other.is_some() {
            other
        } else if is_alone {
            self.0.store(word, Ordering::Relaxed);
            None
        } else {
            Some(self.0.swap(word, Ordering::AcqRel)).filter(|&word| word != EMPTY)
        }
    }
}

/// The first word of a counted node.
///
/// ```text
/// 63                          28 27            2 1     0
/// | references beyond the first | size in words | marks |
/// ```
#[repr(transparent)]
pub(crate) struct Header(AtomicU64);

pub(crate) const ONE_REFERENCE: u64 = 1 << 28;

/// What is known about all that lies below a constructor or closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Finished = 1,
    Unfinished = 2,
}

/// On a future: one of its references is its producer's.
pub(crate) const PRODUCING: u64 = 1;

/// The header of an unmarked node with one owner.
pub(crate) const fn header_word(size: usize) -> u64 {
    (size as u64) << 2
}

impl Header {
    pub(crate) fn new(size: usize) -> Header {
        Header(AtomicU64::new(header_word(size)))
    }

    pub(crate) fn size(&self) -> usize {
        ((self.0.load(Ordering::Relaxed) % ONE_REFERENCE) >> 2) as usize
    }

    /// How many references there are beyond the first.
    pub(crate) fn others(&self) -> u64 {
        self.0.load(Ordering::Acquire) / ONE_REFERENCE
    }

    pub(crate) fn is_unique(&self) -> bool {
        self.others() == 0
    }

    /// `is_alone` promises that no other thread is running.
    #[inline]
    pub(crate) fn share(&self, is_alone: bool) {
        if is_alone {
            self.0.store(self.0.load(Ordering::Relaxed) + ONE_REFERENCE, Ordering::Relaxed);
        } else {
            self.0.fetch_add(ONE_REFERENCE, Ordering::Relaxed);
        }
    }

    /// Whether that was the last reference.
    #[inline]
    pub(crate) fn release(&self, is_alone: bool) -> bool {
        let word = self.0.load(Ordering::Acquire);
        if word < ONE_REFERENCE {
            true
        } else if is_alone {
            self.0.store(word - ONE_REFERENCE, Ordering::Relaxed);
            false
        } else {
            self.0.fetch_sub(ONE_REFERENCE, Ordering::AcqRel) < ONE_REFERENCE
        }
    }

    pub(crate) fn has(&self, mark: Mark) -> bool {
        self.0.load(Ordering::Relaxed) & mark as u64 != 0
    }

    pub(crate) fn set(&self, mark: Mark) {
        self.0.fetch_or(mark as u64, Ordering::Relaxed);
    }
}

/// A wire with one producer and any number of readers: an implicit duplicator that has not met anything yet.
#[repr(C)]
pub(crate) struct FutureCell {
    pub(crate) header: Header,
    value: AtomicU64,
    state: AtomicU64,
}

/// Where machine code finds them.
pub(crate) const FUTURE_VALUE: i32 = std::mem::offset_of!(FutureCell, value) as i32;
pub(crate) const SUSPENSION_ARGUMENTS: i32 = 8 * FutureCell::SIZE as i32;
pub(crate) const FUTURE_STATE: i32 = std::mem::offset_of!(FutureCell, state) as i32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FutureState {
    /// With the word of those that wait, each of which holds a reference.
    Pending(Option<u64>),
    /// With the address part of the job that will produce the value once a reader claims it.
    Postponed(u64),
    /// With the procedure that gives the value, once a reader claims it. Its arguments follow the cell.
    Suspended(u32),
    /// Whichever reader claims it is to give the value.
    Unbound,
    Filled,
}

impl FutureState {
    fn word(self) -> u64 {
        match self {
            FutureState::Pending(waiters) => waiters.unwrap_or(EMPTY),
            FutureState::Postponed(job) => job | POSTPONED,
            FutureState::Suspended(procedure) => u64::from(procedure) << 8 | SUSPENDED,
            FutureState::Unbound => UNBOUND,
            FutureState::Filled => FILLED,
        }
    }

    fn of(word: u64) -> FutureState {
        match word {
            EMPTY => FutureState::Pending(None),
            FILLED => FutureState::Filled,
            UNBOUND => FutureState::Unbound,
            _ if word & 0xFF == SUSPENDED => FutureState::Suspended((word >> 8) as u32),
            _ if word & 0x7F == POSTPONED => FutureState::Postponed(word - POSTPONED),
            _ => FutureState::Pending(Some(word)),
        }
    }
}

impl FutureCell {
    pub(crate) const SIZE: usize = 3;

    /// A cell with one reader and, if it is pending, one producer.
    pub(crate) fn new(state: FutureState, value: u64) -> FutureCell {
        let producer = if matches!(state, FutureState::Pending(_)) { ONE_REFERENCE + PRODUCING } else { 0 };
        let header = Header(AtomicU64::new(header_word(FutureCell::SIZE) + producer));
        FutureCell { header, value: AtomicU64::new(value), state: AtomicU64::new(state.word()) }
    }

    /// A cell with one reader, and room after it for so many arguments.
    pub(crate) fn suspended(procedure: u32, value: u64, arguments: usize) -> FutureCell {
        let header = Header::new(FutureCell::SIZE + arguments);
        FutureCell { header, ..FutureCell::new(FutureState::Suspended(procedure), value) }
    }

    pub(crate) fn state(&self) -> FutureState {
        FutureState::of(self.state.load(Ordering::Acquire))
    }

    /// Whether the producer and one reader that is not waiting are all that know the cell.
    pub(crate) fn is_unobserved(&self) -> bool {
        self.header.others() == 1 && self.state() == FutureState::Pending(None)
    }

    /// Replaces the waiters, unless they have changed.
    pub(crate) fn enlist(&self, before: Option<u64>, after: u64) -> bool {
        self.change(FutureState::Pending(before), FutureState::Pending(Some(after)))
    }

    /// Makes the reader that succeeds the producer as well.
    pub(crate) fn claim(&self, unstarted: FutureState) -> bool {
        let is_claimed = self.change(unstarted, FutureState::Pending(None));
        if is_claimed {
            self.header.0.fetch_add(ONE_REFERENCE + PRODUCING, Ordering::Relaxed);
        }
        is_claimed
    }

    fn change(&self, before: FutureState, after: FutureState) -> bool {
        self.state.compare_exchange(before.word(), after.word(), Ordering::AcqRel, Ordering::Acquire).is_ok()
    }

    /// The producer's last act. Gives the waiters, and whether the producer's reference was the last.
    pub(crate) fn fill(&self, value: u64) -> (Option<u64>, bool) {
        self.value.store(value, Ordering::Relaxed);
        let waiters = Some(self.state.swap(FILLED, Ordering::AcqRel)).filter(|&word| word != EMPTY);
        (waiters, self.header.0.fetch_sub(ONE_REFERENCE + PRODUCING, Ordering::AcqRel) < ONE_REFERENCE)
    }

    /// Of a filled cell. Nothing while another reader is copying it.
    pub(crate) fn value(&self) -> Option<u64> {
        Some(self.value.load(Ordering::Acquire)).filter(|&word| word != LOCKED)
    }

    /// Whether a filled cell has one reader. Waits out the producer, so that timing never causes a needless copy.
    pub(crate) fn has_one_reader(&self) -> bool {
        while self.header.0.load(Ordering::Acquire) & PRODUCING != 0 {
            spin_loop();
        }
        self.header.is_unique()
    }

    /// For a value that copying changes: `copy` gives the word to keep and its own result.
    pub(crate) fn copy_with<T>(&self, copy: impl FnOnce(u64) -> (u64, T)) -> T {
        loop {
            if let Some(word) = self.value()
                && self.value.compare_exchange(word, LOCKED, Ordering::Acquire, Ordering::Relaxed).is_ok()
            {
                let (kept, result) = copy(word);
                self.value.store(kept, Ordering::Release);
                return result;
            }
            spin_loop();
        }
    }
}

/// The last word of a closure that has work under it: a count, until that is replaced for good.
#[repr(transparent)]
pub(crate) struct ImprovementCell(pub(crate) AtomicU64);

impl ImprovementCell {
    pub(crate) fn word(&self) -> u64 {
        self.0.load(Ordering::Acquire)
    }

    pub(crate) fn replace(&self, before: u64, after: u64) -> bool {
        self.0.compare_exchange(before, after, Ordering::AcqRel, Ordering::Acquire).is_ok()
    }
}

/// The remembered value of a definition without parameters.
#[repr(transparent)]
pub(crate) struct ConstantCell(AtomicU64);

impl ConstantCell {
    pub(crate) fn new() -> ConstantCell {
        ConstantCell(AtomicU64::new(EMPTY))
    }

    pub(crate) fn value(&self) -> Option<u64> {
        Some(self.0.load(Ordering::Acquire)).filter(|&word| word != EMPTY && word != SEEN)
    }

    /// Whether it had been seen before.
    pub(crate) fn see(&self) -> bool {
        self.0.compare_exchange(EMPTY, SEEN, Ordering::Relaxed, Ordering::Relaxed).is_err()
    }

    /// Fails unless the cell has been seen and has no value.
    pub(crate) fn remember(&self, word: u64) -> bool {
        self.0.compare_exchange(SEEN, word, Ordering::Release, Ordering::Relaxed).is_ok()
    }

    pub(crate) fn forget(&self) -> Option<u64> {
        self.value().inspect(|_| self.0.store(EMPTY, Ordering::Relaxed))
    }
}
