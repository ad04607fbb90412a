//! Where things stand in the source that a book was compiled from.

use super::DefinitionId;

/// Both count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

/// Lines are counted through the main file and on through each file that it imports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ImportedFile {
    pub(crate) name: String,
    pub(crate) first_line: u32,
}

/// The expression that a node was compiled from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    /// The definition in which it is written, which is not a lifted one. A pass may move the node into another.
    pub(crate) definition: DefinitionId,
    pub(crate) start: Place,
    /// Just past the expression.
    pub(crate) end: Place,
}

impl Site {
    /// What tells it from other expressions. Generated definitions share the text that they come from.
    pub(crate) fn text(&self) -> (Place, Place) {
        (self.start, self.end)
    }
}
