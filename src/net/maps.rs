//! The library's type of maps, which are compared and printed by their entries, whatever the shapes of their trees.

use super::{Book, ConstructorId, DataType};

const NODE_FIELDS: [&str; 5] = ["size", "key", "value", "left", "right"];

impl DataType {
    /// A constructor has a suffix if its name gave way to one of the program's.
    fn is_map(&self) -> bool {
        let [empty, node] = &self.constructors[..] else { return false };
        empty.fields.is_empty()
            && node.name.trim_end_matches("$builtin") == "Map._node"
            && node.fields.iter().map(|field| &field.name).eq(NODE_FIELDS)
    }
}

impl Book {
    /// The constructor of a map that is not empty. Its type's only other one is the empty map.
    pub(crate) fn map_node(&self) -> Option<ConstructorId> {
        let data_type = self.types.iter().position(DataType::is_map)? as u32;
        Some(ConstructorId { data_type, index: 1 })
    }
}
