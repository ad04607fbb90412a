//! Finds what HVM2 cannot express.

use hashbrown::HashSet;

use super::translate::{cast, narrow};
use crate::net::hvm2::number::PAYLOAD_MASK;
use crate::net::remark::{Mention, Remark, Topic};
use crate::net::{Book, Builtin, DefinitionId, Label, Node, Role};
use crate::net::{Number, Numeric, Operator, Version};

/// What one definition is refused for, so that each reason is given once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reason {
    Number(Number),
    Operator(Operator),
    Builtin(DefinitionId),
    FunctionTag(Label),
    Superposition,
    Action,
}

pub(super) fn find(book: &Book) -> Vec<Remark> {
    let nodes = || book.reachable_ids().flat_map(|id| book[id].net.nodes.iter().map(move |&node| (id, node)));
    let actions = book.action_definitions();
    let data_labels = book.data_labels();
    // HVM2's one duplicator can stand for one label, or for the implicit duplicators.
    let fans = nodes().filter_map(|(_, node)| match node {
        Node::Duplicator { .. } => Some(None),
        Node::Combinator { label, .. } if book.is_superposition(label) => Some(Some(label)),
        _ => None,
    });
    let has_several_fans = fans.collect::<HashSet<_>>().len() > 1;
    let reason = |node| match node {
        Node::Number(number) | Node::HeldOperator { first: number, .. } if narrow(number).is_none() => {
            Some(Reason::Number(number))
        }
        Node::Operator { operator, .. } | Node::HeldOperator { operator, .. } => {
            (operator.version() == Version::Two && cast(operator).is_none()).then_some(Reason::Operator(operator))
        }
        Node::Reference(id) if actions.contains(&id) => Some(Reason::Action),
        Node::Reference(id) => match book[id].role {
            Role::Builtin(Builtin::BlackBox | Builtin::Fail) | Role::Named | Role::Lifted { .. } => None,
            Role::Builtin(Builtin::Locate) => Some(Reason::Action),
            Role::Builtin(_) => Some(Reason::Builtin(id)),
        },
        Node::Combinator { label, .. } if book.is_superposition(label) => {
            has_several_fans.then_some(Reason::Superposition)
        }
        Node::Combinator { label, .. } if !data_labels.contains(&label) => Some(Reason::FunctionTag(label)),
        _ => None,
    };
    let mut seen = HashSet::new();
    let found = nodes().filter_map(|(id, node)| Some((book.owner(id), reason(node)?)));
    found.filter(|&found| seen.insert(found)).map(|(owner, reason)| explain(book, owner, reason)).collect()
}

fn explain(book: &Book, owner: DefinitionId, reason: Reason) -> Remark {
    let name = book.source_name(owner);
    let (message, mention) = match reason {
        Reason::Number(number) => {
            let range = match number.value() {
                Numeric::Unsigned(_) => format!("which end at {PAYLOAD_MASK}"),
                Numeric::Signed(_) => format!("which go from -{} to +{}", PAYLOAD_MASK.div_ceil(2), PAYLOAD_MASK / 2),
                Numeric::Float(_) => "whose floats go from about 1e-38 to 3e38".to_owned(),
            };
            let mention = number.as_unsigned().map_or(Mention::Text(number.to_string()), Mention::Number);
            (format!("the number {number} in `{name}` does not fit HVM2's 24 bits, {range}"), mention)
        }
        Reason::Operator(operator) => {
            let lack = operator.symbol();
            (format!("`{name}` needs {lack}, which HVM2 does not have"), Mention::Text(lack.to_owned()))
        }
        Reason::Action => (format!("`{name}` uses an action, which only netc can perform"), Mention::Definition),
        Reason::Builtin(id) => {
            let lack =
                if book[id].role == Role::Builtin(Builtin::Equal) { "structural equality" } else { &book[id].name };
            (format!("`{name}` needs {lack}, which HVM2 does not have"), Mention::Text(book[id].name.clone()))
        }
        Reason::FunctionTag(label) => {
            let tag = format!("#{}", book.tags[&label].name);
            (format!("`{name}` uses the tag `{tag}`, and HVM2's functions have no tags"), Mention::Text(tag))
        }
        Reason::Superposition => (
            format!("HVM2 has no labels to tell the superposition in `{name}` from the program's other duplications"),
            Mention::Definition,
        ),
    };
    Remark { mention, ..Remark::new(Topic::Hvm2, book, owner, message) }
}

/// A warning for each definition that can raise an error of the language, which HVM2 has no way to report.
pub(super) fn silent_failures(book: &Book) -> impl Iterator<Item = Remark> {
    let users = book.users_of_builtins().into_iter().filter(|&(_, builtin)| builtin == Builtin::Fail);
    users.map(|(user, _)| {
        let message =
            format!("HVM2 has no run-time errors, so a failure in `{}` gives `*` there", book.source_name(user));
        Remark::new(Topic::Hvm2, book, user, message)
    })
}

/// The warning for a book with signed numbers or floats.
pub(super) fn narrowing(book: &Book) -> Option<Remark> {
    let user = book.first_addition()?.user;
    let message = "signed numbers and floats have 24 bits in HVM2, which also converts no operand, shifts no signed \
        number, and gives 0 for a float divided by 0: give each operator two numbers of one kind, and match only on counts";
    Some(Remark::new(Topic::Hvm2, book, user, message))
}
