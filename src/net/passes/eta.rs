//! Drops a last parameter that is only passed on as the last argument of a call.
//!
//! ```text
//! @AddOne = (a b) & @Add ~ (#1 (a b))    =>    @AddOne = a & @Add ~ (#1 a)
//! @Plus = (a (b c)) & @Add ~ (a (b c))   =>    @Plus = @Add
//! ```
//!
//! The callee must visibly be a function that takes this argument: for an unknown `f`, `λx (f x)` is not `f`, which
//! may be a number and which prints differently. An arm keeps the parameters that its match passes, unless nothing
//! but a reference is left of it.

use super::editor::Editor;
use crate::net::{DefinitionId, Label, Net, Node, NodeId, Role};

pub(super) fn run(editor: &mut Editor) {
    let book = &*editor.book;
    let arity = |id: DefinitionId| match book[id].role {
        Role::Builtin(_) => 0,
        _ => book[id].net.spine(book[id].net.root).count(),
    };
    let arities: Vec<usize> = book.ids().map(arity).collect();
    let reduce = |id: DefinitionId| {
        let net = shorten(&book[id].net, &arities)?;
        (book[id].role == Role::Named || net.as_leaf().is_some()).then_some((id, net))
    };
    let reduced: Vec<_> = book.ids().filter(|&id| editor.may_open(id)).filter_map(reduce).collect();
    for (id, net) in reduced {
        editor.book.definitions[id.0 as usize].net = net;
    }
}

fn shorten(net: &Net, arities: &[usize]) -> Option<Net> {
    let other_ends = net.other_ends();
    let parents = net.parents();
    let mut shortened = net.clone();
    for (callee, call) in net.calls() {
        let applications: Vec<NodeId> = net.spine(call).collect();
        if applications.len() > arities[callee.0 as usize] {
            continue;
        }
        // Innermost first, each application and its function become the two ends of the wire for the result.
        let mut result_ends = None;
        for &application in applications.iter().rev() {
            let Node::Combinator { left: argument, right: result, .. } = net[application] else { break };
            if !matches!((net[argument], shortened[result]), (Node::Wire(_), Node::Wire(_))) {
                break;
            }
            let parameter = other_ends[argument.0 as usize];
            let body = result_ends.unwrap_or(other_ends[result.0 as usize]);
            let expected = Node::Combinator { label: Label::FUNCTION, left: parameter, right: body };
            let Some(function) = parents[body.0 as usize].filter(|&parent| net[parent] == expected) else { break };
            let wire = std::mem::replace(&mut shortened.nodes[result.0 as usize], Node::Eraser);
            shortened.nodes[body.0 as usize] = Node::Eraser;
            shortened.nodes[application.0 as usize] = wire;
            shortened.nodes[function.0 as usize] = wire;
            result_ends = Some(function);
        }
    }
    (shortened != *net).then(|| shortened.canonical())
}
