//! Which version of the `.net` format a book needs.
//!
//! Version 1 is what hvm-core can run. A book is written in it unless it has something that only version 2 has.

use super::{Book, DefinitionId, Node, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    One = 1,
    Two = 2,
}

impl Version {
    pub(super) const LATEST: Version = Version::Two;

    pub(super) fn numbered(number: u64) -> Option<Version> {
        [Version::One, Version::Two].into_iter().find(|&version| version as u64 == number)
    }
}

/// Something that only version 2 has.
pub(super) struct Addition {
    /// The definition that has it.
    pub(super) user: DefinitionId,
    /// What a message calls it.
    pub(super) what: String,
}

impl Book {
    pub(crate) fn version(&self) -> Version {
        if self.first_addition().is_some() { Version::Two } else { Version::One }
    }

    /// The one place that decides what needs version 2. The user's own definitions are looked at first.
    pub(super) fn first_addition(&self) -> Option<Addition> {
        let (written, supplied): (Vec<_>, Vec<_>) = self.ids().partition(|&id| self[self.owner(id)].place.is_some());
        written.into_iter().chain(supplied).find_map(|user| {
            let in_net = self[user].net.nodes.iter().find_map(|&node| self.addition_in(node));
            Some(Addition { user, what: in_net.or_else(|| self.addition_in(Node::Reference(user)))? })
        })
    }

    fn addition_in(&self, node: Node) -> Option<String> {
        match node {
            Node::Reference(id) => match self[id].role {
                Role::Builtin(builtin) if builtin.version() == Version::Two => Some(format!("`{}`", builtin.name())),
                _ => None,
            },
            _ => None,
        }
    }
}
