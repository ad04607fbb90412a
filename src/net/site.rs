//! Where things stand in the source that a book was compiled from.

use super::DefinitionId;

/// Both count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) line: u32,
    pub(crate) column: u32,
}

/// Which of a program's texts something is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(pub(crate) u32);

impl FileId {
    /// The file that was compiled.
    pub(crate) const MAIN: FileId = FileId(0);
}

/// The expression that a node was compiled from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    /// The definition in which it is written, which is not a lifted one. A pass may move the node into another.
    pub(crate) definition: DefinitionId,
    pub(crate) file: FileId,
    pub(crate) start: Place,
    /// Just past the expression.
    pub(crate) end: Place,
}

impl Site {
    /// What tells it from other expressions. Generated definitions share the text that they come from.
    pub(crate) fn text(&self) -> (FileId, Place, Place) {
        (self.file, self.start, self.end)
    }
}
