//! What the page says about each rule.

use crate::draw::net::symbol::Symbol;
use crate::net::{Book, Net, NodeId, Role, Rule};

/// The rule, and the nodes that it applies to.
pub(super) fn heading(book: &Book, net: &Net, rule: Rule, focus: &[NodeId]) -> String {
    let names: Vec<String> = focus.iter().map(|&id| Symbol::of(book, net[id]).name()).collect();
    format!("{rule}: {}", names.join(" ~ "))
}

pub(super) fn law(book: &Book, rule: Rule) -> &'static str {
    match rule {
        Rule::Annihilate => "Two nodes with the same label vanish, and their auxiliary ports are joined in pairs.",
        Rule::Commute => "Two nodes with different labels pass through each other, and each is copied.",
        Rule::Erase => "The eraser removes the node, and goes on to its auxiliary ports.",
        Rule::CopyNumber => "The node vanishes, and each of its auxiliary ports gets the number.",
        Rule::CopyReference(_) => {
            "The node vanishes, and each of its auxiliary ports gets the reference, still folded."
        }
        Rule::Unfold(id) if matches!(book[id].role, Role::Builtin(builtin) if builtin.array_operands().is_some()) => {
            "The built-in is replaced by a function that hands its operands to the operation's agent."
        }
        Rule::Gather(_) => "The operation takes an operand into its row, and turns to wait for the next.",
        Rule::Perform(_) => "The operation takes the last operand that it looks at, and leaves the result.",
        Rule::Refuse(_) => "The operation has no result, and erases what it holds.",
        Rule::Unfold(id) if matches!(book[id].role, Role::Builtin(_)) => {
            "The built-in is replaced by a net that gives its result. A trace prints nothing."
        }
        Rule::Unfold(_) => "The reference is replaced by a copy of its definition's net.",
        Rule::Vanish => "Two nodes without auxiliary ports vanish.",
        Rule::Hold(_) => "The operator takes its first operand, and turns to wait for the second.",
        Rule::Compute(_) => "The operator takes its second operand, and leaves the result.",
        Rule::Switch => {
            "Zero chooses the first arm. Any other number chooses the second, and passes it the predecessor."
        }
    }
}
