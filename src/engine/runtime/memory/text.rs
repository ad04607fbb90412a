//! Packed strings, which take little more than their UTF-8.
//!
//! ```text
//! | header | how many bytes | seven bytes, as a number | ... | the rest of the string |
//! ```
//!
//! Whatever looks at one gets cells in its place, one node's worth at a time. The cells are not kept, so a string that
//! is read many times stays small.

use super::local::Memory;
use super::port::{Tag, Value};
use crate::engine::directed::{Cells, Constant};

const WORD_BYTES: usize = 7;
/// With the other three words, this fills a size class.
const MOST_BYTES: usize = 125 * WORD_BYTES;
/// A shorter string is cheaper as cells, which machine code reads by itself.
const FEWEST_BYTES: usize = 256;

impl Value {
    /// Adds the characters of a packed stretch, and gives what follows them.
    pub(in crate::engine::runtime) fn unpack_text(&self, text: &mut String) -> &Value {
        let [length, words @ .., rest] = self.parts() else { unreachable!("a packed string has a length and a rest") };
        let mut bytes = [0; MOST_BYTES];
        for (target, word) in bytes.chunks_exact_mut(WORD_BYTES).zip(words) {
            target.copy_from_slice(&word.number().unwrap_or(0).to_le_bytes()[..WORD_BYTES]);
        }
        text.push_str(&String::from_utf8_lossy(&bytes[..length.number().unwrap_or(0) as usize]));
        rest
    }
}

impl Memory<'_> {
    pub(in crate::engine::runtime) fn string(&mut self, mut text: &str, cells: Cells) -> Value {
        let mut rest = Value::from(Constant::Nullary(cells.nil));
        if text.len() >= FEWEST_BYTES {
            self.heap.pool().open_stream();
        }
        while text.len() >= FEWEST_BYTES {
            let stretch;
            (text, stretch) = text.split_at(text.ceil_char_boundary(text.len().saturating_sub(MOST_BYTES)));
            let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            let numbers = [stretch.len() as u64].into_iter().chain(stretch.as_bytes().chunks(WORD_BYTES).map(word));
            let parts: Vec<Value> = numbers.map(Value::from_number).chain([rest]).collect();
            rest = self.pack(Tag::Text, 0, parts.into_iter());
        }
        self.prepend(text, rest, cells)
    }

    /// The same string, starting with a cell.
    pub(in crate::engine::runtime) fn expand_text(&mut self, packed: Value, cells: Cells) -> Value {
        let mut text = String::with_capacity(MOST_BYTES);
        let rest = self.share(packed.unpack_text(&mut text));
        self.release(packed);
        self.prepend(&text, rest, cells)
    }

    pub(in crate::engine::runtime) fn prepend(&mut self, text: &str, rest: Value, cells: Cells) -> Value {
        let cell =
            |tail, head: char| self.pack(Tag::Data, cells.cons.0, [Value::from_number(head.into()), tail].into_iter());
        text.chars().rfold(rest, cell)
    }
}
