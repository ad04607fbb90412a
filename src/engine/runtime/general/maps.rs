//! Lets two maps be compared by their entries.
//!
//! A comparison rotates each tree until its least entry is the root, and clears the size. Comparing the fields of such
//! roots then compares the least entries, and after them the rest. All the rotations together take linear time.
//!
//! ```text
//!       b            a
//!      / \          / \
//!     a   z   ->   x   b
//!    / \              / \
//!   x   y            y   z
//! ```

use crate::engine::directed::KindId;
use crate::engine::runtime::{Tag, Value, Worker};

/// Among the fields of a node.
const LEFT: usize = 3;

impl Worker<'_> {
    #[inline]
    pub(super) fn is_map_node(&self, value: &Value) -> bool {
        self.program.kinds.map_node.is_some_and(|node| value.kind() == Some(node))
    }

    /// Like [`Self::demand`], but a map gets its least entry at the root, unless a part on the way there is unsettled.
    #[inline]
    pub(super) fn demand_comparable(&mut self, value: Value) -> Value {
        let value = self.demand(value);
        match self.program.kinds.map_node {
            Some(node) if value.kind() == Some(node) => self.raise_least(node, value),
            _ => value,
        }
    }

    /// The part of such a value that must be there before it can be compared.
    #[inline]
    pub(super) fn foremost<'a>(&self, value: &'a Value) -> &'a Value {
        if self.is_map_node(value) { &value.fields()[LEFT] } else { value }
    }

    fn raise_least(&mut self, node: KindId, map: Value) -> Value {
        let mut root = self.open_map(map);
        loop {
            let [key, value, left, right] = root;
            let left = self.demand(left);
            if left.kind() != Some(node) {
                return self.close_map(node, [key, value, left, right]);
            }
            let [lower_key, lower_value, outer, inner] = self.open_map(left);
            root = [lower_key, lower_value, outer, self.close_map(node, [key, value, inner, right])];
        }
    }

    fn open_map(&mut self, map: Value) -> [Value; 4] {
        self.unpack(map);
        let [size, others @ ..] = self.pop_operands::<5>();
        self.memory.release(size);
        others
    }

    fn close_map(&mut self, node: KindId, [key, value, left, right]: [Value; 4]) -> Value {
        self.memory.pack(Tag::Data, node.0, [Value::from_number(0), key, value, left, right].into_iter())
    }
}
