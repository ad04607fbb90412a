//! What the passes may change in a book.

use fixedbitset::FixedBitSet;

use crate::net::{Book, DefinitionId, Label, Net, Node, Role};

/// A book, and which of its definitions the runtime knows by their exact nets.
pub(super) struct Editor<'book> {
    pub(super) book: &'book mut Book,
    sealed: FixedBitSet,
}

impl<'book> Editor<'book> {
    pub(super) fn new(book: &'book mut Book) -> Self {
        let builtins = book.ids().filter(|&id| matches!(book[id].role, Role::Builtin(_)));
        let mut sealed = book.reachable_from(book.constructor_definitions());
        sealed.extend(builtins.map(|id| id.0 as usize));
        Editor { book, sealed }
    }

    /// Whether a pass may change the definition, or use its net elsewhere.
    pub(super) fn may_open(&self, id: DefinitionId) -> bool {
        !self.sealed.contains(id.0 as usize)
    }

    pub(super) fn open_nets(&mut self) -> impl Iterator<Item = &mut Net> {
        let definitions = self.book.definitions.iter_mut().enumerate();
        definitions.filter(|(index, _)| !self.sealed.contains(*index)).map(|(_, definition)| &mut definition.net)
    }
}

/// Whether the entry is visibly a function. Its arguments may then name any definition.
pub(super) fn takes_arguments(book: &Book) -> bool {
    let root = |id: DefinitionId| book[id].net[book[id].net.root];
    let top = match root(book.entry) {
        Node::Reference(target) => root(target),
        node => node,
    };
    matches!(top, Node::Combinator { label: Label::FUNCTION, .. })
}
