//! How a net, a type or a site names a definition of its book.

/// An index into [`Book::definitions`](super::Book::definitions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DefinitionId(pub(crate) u32);
