//! Which version of the `.net` format a book needs.
//!
//! Version 1 is what hvm-core can run. A book is written in it unless it has something that only version 2 has.

use super::Builtin;
use super::Evaluation;
use super::{Book, DefinitionId, Node, Number, NumberKind, Operator, Role};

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
        if self.evaluation.is_lazy() || self.first_addition().is_some() { Version::Two } else { Version::One }
    }

    /// Whether a run may have signed numbers or floats, as netc defines them.
    pub(crate) fn has_mixed_numbers(&self) -> bool {
        self.evaluation != Evaluation::Hvm1 && self.first_addition().is_some()
    }

    /// The one place that decides what needs version 2. The user's own definitions are looked at first.
    pub(super) fn first_addition(&self) -> Option<Addition> {
        let actions = self.action_definitions();
        let (written, supplied): (Vec<_>, Vec<_>) = self.ids().partition(|&id| self[self.owner(id)].place.is_some());
        written.into_iter().chain(supplied).find_map(|user| {
            let mut nodes = self[user].net.nodes.iter().copied().chain([Node::Reference(user)]);
            Some(Addition { user, what: nodes.find_map(|node| self.addition_in(node, &actions))? })
        })
    }

    fn addition_in(&self, node: Node, actions: &[DefinitionId]) -> Option<String> {
        match node {
            Node::Reference(id) => match self[id].role {
                Role::Builtin(Builtin::Locate) => Some("an action".to_owned()),
                Role::Builtin(builtin) if builtin.version() == Version::Two => Some(format!("`{}`", builtin.name())),
                _ => actions.contains(&id).then(|| "an action".to_owned()),
            },
            Node::Number(number) => added_number(number),
            Node::Operator { operator, .. } => added_operator(operator),
            Node::HeldOperator { operator, first, .. } => added_number(first).or_else(|| added_operator(operator)),
            _ => None,
        }
    }
}

fn added_number(number: Number) -> Option<String> {
    match number.kind() {
        NumberKind::Unsigned => None,
        NumberKind::Signed => Some("a signed number".to_owned()),
        NumberKind::Float => Some("a float".to_owned()),
    }
}

fn added_operator(operator: Operator) -> Option<String> {
    match operator {
        Operator::Case => Some("a match on numbers of any kind".to_owned()),
        _ => (operator.version() == Version::Two).then(|| format!("`{}`", operator.symbol())),
    }
}
