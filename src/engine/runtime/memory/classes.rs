//! The sizes that nodes are allocated in.

/// Sizes up to this many words have a list each. Larger ones are rounded up to a power of two.
pub(crate) const EXACT_SIZES: usize = 32;
pub(super) const CLASS_COUNT: usize = 56;

pub(crate) const fn size_class(words: usize) -> usize {
    if words <= EXACT_SIZES { words } else { EXACT_SIZES + (words.next_power_of_two() / EXACT_SIZES).ilog2() as usize }
}

pub(super) const fn class_words(class: usize) -> usize {
    if class <= EXACT_SIZES { class } else { EXACT_SIZES << (class - EXACT_SIZES) }
}
