//! Arrays, each in one node.
//!
//! ```text
//! | header | length | capacity | elements ... | room ... |
//! ```
//!
//! The length and the capacity are bare words. A header has no room for the size, and says [`ARRAY_SIZE`].

use super::cells::Header;
use super::classes::{EXACT_SIZES, class_words, size_class};
use super::local::Memory;
use super::port::{Address, COUNTED_BIT, Tag, Value};

/// Too large for machine code to free by itself.
pub(crate) const ARRAY_SIZE: usize = EXACT_SIZES + 1;
/// Where they lie in the node, in words.
pub(crate) const ARRAY_LENGTH: usize = 1;
pub(crate) const ARRAY_CAPACITY: usize = 2;
pub(crate) const ARRAY_ELEMENTS: usize = 3;
/// A larger node has memory of its own, which goes back to the system with it.
const MOST_HEAP_WORDS: usize = 1 << 15;
/// How many elements are tested at once for having nodes.
const RUN: usize = 64;

impl Value {
    /// Empty for anything but an array.
    #[inline]
    pub(in crate::engine::runtime) fn elements(&self) -> &[Value] {
        if !self.is(Tag::Array) {
            return &[];
        }
        let node = self.address();
        // SAFETY: the value keeps its node alive, and only a sole owner changes it.
        unsafe { std::slice::from_raw_parts(node.word(ARRAY_ELEMENTS).cast(), node.word(ARRAY_LENGTH).read() as usize) }
    }
}

/// An array that nothing else refers to.
#[must_use]
pub(in crate::engine::runtime) struct OwnArray(Address);

impl OwnArray {
    fn read(&self, index: usize) -> usize {
        // SAFETY: we own the node.
        unsafe { self.0.word(index).read() as usize }
    }

    pub(in crate::engine::runtime) fn length(&self) -> usize {
        self.read(ARRAY_LENGTH)
    }

    pub(in crate::engine::runtime) fn room(&self) -> usize {
        self.read(ARRAY_CAPACITY) - self.length()
    }

    pub(in crate::engine::runtime) fn elements(&mut self) -> &mut [Value] {
        // SAFETY: we own the node, and that many elements are in it.
        unsafe { std::slice::from_raw_parts_mut(self.0.word(ARRAY_ELEMENTS).cast(), self.length()) }
    }

    /// Takes as many as there is room for.
    pub(in crate::engine::runtime) fn extend(&mut self, values: impl Iterator<Item = Value>) {
        let mut length = self.length();
        // SAFETY: we own the node, and write within its capacity.
        unsafe {
            for value in values.take(self.room()) {
                self.0.word(ARRAY_ELEMENTS + length).write(value.word());
                length += 1;
            }
            self.0.word(ARRAY_LENGTH).write(length as u64);
        }
    }

    pub(in crate::engine::runtime) fn into_value(self) -> Value {
        // SAFETY: the value takes over the one reference.
        unsafe { Value::from_word(self.0.tagged(Tag::Array, 0)) }
    }
}

impl Memory<'_> {
    /// An empty array. Nothing if it would pass the memory limit.
    pub(in crate::engine::runtime) fn array(&mut self, capacity: usize) -> Option<OwnArray> {
        let wanted = capacity.checked_add(ARRAY_ELEMENTS)?;
        let (node, words) = match wanted {
            ..=MOST_HEAP_WORDS => (self.heap.allocate(wanted), class_words(size_class(wanted))),
            _ => (self.heap.pool().map_large(wanted.checked_mul(8)?)?, wanted),
        };
        // SAFETY: the node is ours, and has at least these three words.
        unsafe {
            node.word(0).cast::<Header>().write(Header::new(ARRAY_SIZE));
            node.word(ARRAY_LENGTH).write(0);
            node.word(ARRAY_CAPACITY).write((words - ARRAY_ELEMENTS) as u64);
        }
        Some(OwnArray(node))
    }

    /// An array of one element, many times over.
    pub(in crate::engine::runtime) fn filled_array(&mut self, length: usize, element: &Value) -> Option<OwnArray> {
        let mut array = self.array(length)?;
        if element.word() == 0 && length > MOST_HEAP_WORDS {
            // SAFETY: memory that is fresh from the system holds zeros, which are numbers.
            unsafe { array.0.word(ARRAY_LENGTH).write(length as u64) };
        } else {
            array.extend((0..length).map(|_| self.share(element)));
        }
        Some(array)
    }

    /// Gives up the elements from `length` on.
    pub(in crate::engine::runtime) fn truncate(&mut self, array: &mut OwnArray, length: usize) {
        array.elements()[length..].iter_mut().for_each(|element| self.release(element.take()));
        // SAFETY: we own the node, and the slicing has shown that it holds that many.
        unsafe { array.0.word(ARRAY_LENGTH).write(length as u64) };
    }

    /// Gives the array back if it has another owner.
    pub(in crate::engine::runtime) fn own_array(&mut self, array: Value) -> Result<OwnArray, Value> {
        assert!(array.is(Tag::Array));
        let is_unique = || array.header().is_some_and(Header::is_unique);
        if !is_unique() {
            self.release_deferred(&array);
        }
        // The other owner may be a node whose release was deferred, which is worth ruling out before a long copy.
        if !is_unique() && array.elements().len() > RUN {
            self.release_all_deferred();
        }
        if !is_unique() {
            return Err(array);
        }
        // SAFETY: we are the only owner. The marks would be wrong for new elements.
        unsafe { array.address().word(0).cast::<Header>().write(Header::new(ARRAY_SIZE)) };
        Ok(OwnArray(array.address()))
    }

    /// Adds the elements of `source`, which there must be room for.
    pub(in crate::engine::runtime) fn move_elements(&mut self, source: Value, target: &mut OwnArray) {
        assert!(source.elements().len() <= target.room());
        match self.own_array(source) {
            Ok(source) => {
                let source = source.into_value();
                // SAFETY: the node is freed without its elements, whose references thus move.
                unsafe {
                    target.extend(source.elements().iter().map(|element| Value::from_word(element.word())));
                    self.free_array(source.address());
                }
            }
            Err(source) => {
                target.extend(source.elements().iter().map(|element| self.share(element)));
                self.release(source);
            }
        }
    }

    /// Frees the node, and dooms the elements that die with it.
    ///
    /// # Safety
    /// Its last reference must just have been given up.
    pub(super) unsafe fn destroy_array(&mut self, array: Value) {
        let has_nodes = |run: &&[Value]| run.iter().fold(0, |bits, element| bits | element.word()) & COUNTED_BIT != 0;
        for element in array.elements().chunks(RUN).filter(has_nodes).flatten() {
            if self.let_go(element) {
                // SAFETY: that was the element's last reference.
                self.doomed.push(unsafe { Value::from_word(element.word()) });
            }
        }
        // SAFETY: the caller's promise.
        unsafe { self.free_array(array.address()) };
    }

    /// # Safety
    /// The node must be an array's, own nothing, and never be used again.
    unsafe fn free_array(&mut self, node: Address) {
        // SAFETY: the caller's promise. The capacity tells how the node was allocated.
        unsafe {
            match node.word(ARRAY_CAPACITY).read() as usize + ARRAY_ELEMENTS {
                words @ ..=MOST_HEAP_WORDS => self.heap.free(node, words),
                _ => self.heap.pool().unmap_large(node),
            }
        }
    }
}
