//! Performs at compile time the interactions that every unfolding of a definition would perform.
//!
//! ```text
//! @Double = (<2* a> a)
//! @main = a & @Double ~ (#4 a)    =>    @main = #8
//! ```
//!
//! Each net is first reduced on its own. It is then reduced again with its calls unfolded, within a budget, and that
//! result is kept only if it is smaller and has taken in nothing that can fail, since the error would no longer
//! show the call.
//!
//! Nothing commutes, so a net that was a term stays one. Interactions that are errors are left to the runtime, with
//! one exception that programs of hvm-lang rely on: a number absorbs an application to a reference.

use super::editor::Editor;
use crate::net::{DefinitionId, Label, Net, Node, Reducer, Role};
use crate::parallel;

/// The budget counts interactions and unfolded nodes. It grows with the net, which keeps the pass linear.
const BUDGET_PER_NODE: usize = 8;
const BASE_BUDGET: usize = 64;
const ENTRY_BUDGET: usize = 4096;

struct Reduced {
    net: Net,
    absorbed: bool,
}

/// Gives the definitions in which a number absorbed an application.
pub(super) fn run(editor: &mut Editor) -> Vec<DefinitionId> {
    let ids: Vec<DefinitionId> =
        editor.book.ids().filter(|&id| editor.may_open(id) && !editor.book[id].net.redexes.is_empty()).collect();
    let results = parallel::map(ids, |id| (id, improve(editor, id)));
    let mut absorbers = Vec::new();
    for (id, reduced) in results {
        if let Some(Reduced { net, absorbed }) = reduced {
            editor.book.definitions[id.0 as usize].net = net;
            if absorbed {
                absorbers.push(id);
            }
        }
    }
    absorbers
}

fn improve(editor: &Editor, id: DefinitionId) -> Option<Reduced> {
    let original = &editor.book[id].net;
    let base = if id == editor.book.entry { ENTRY_BUDGET } else { BASE_BUDGET };
    let budget = base + BUDGET_PER_NODE * original.nodes.len();
    let alone = reduce(editor, original, Calls::Keep, budget);
    let best = alone.as_ref().map_or(original, |reduced| &reduced.net);
    let unfolded = reduce(editor, best, Calls::Unfold, budget).filter(|Reduced { net, absorbed }| {
        *absorbed || (net.nodes.len() < best.nodes.len() && fallible(editor, net) <= fallible(editor, best))
    });
    match (alone, unfolded) {
        (Some(alone), Some(unfolded)) => Some(Reduced { absorbed: alone.absorbed || unfolded.absorbed, ..unfolded }),
        (alone, unfolded) => alone.or(unfolded),
    }
}

/// How many nodes can raise an error, or have an effect, that shows the calls which led to them.
fn fallible(editor: &Editor, net: &Net) -> usize {
    let can_fail = |node: &&Node| match **node {
        Node::Operator { .. } | Node::HeldOperator { .. } | Node::Switch { .. } => true,
        Node::Combinator { label, .. } => label > Label::PAIR,
        Node::Reference(id) => matches!(editor.book[id].role, Role::Builtin(_)),
        _ => false,
    };
    let is_stuck = |(left, _): &&(_, _)| !matches!(net[*left], Node::Reference(_));
    net.nodes.iter().filter(can_fail).count() + net.redexes.iter().filter(is_stuck).count()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Calls {
    Keep,
    Unfold,
}

enum Verdict {
    Reduce {
        cost: usize,
    },
    Absorb,
    /// Erasing an open function node by node would leave its body's work outside any function.
    DiscardIfClosed,
    Leave,
}

/// `None` if there was nothing to do, or too much.
fn reduce(editor: &Editor, net: &Net, calls: Calls, budget: usize) -> Option<Reduced> {
    let is_call = |node| matches!(node, Node::Reference(id) if calls == Calls::Keep || !editor.may_open(id));
    let is_kept_call = |&(left, right): &(_, _)| is_call(net[left]) && matches!(net[right], Node::Combinator { .. });
    if net.redexes.iter().all(is_kept_call) {
        return None;
    }
    let mut reducer = Reducer::new(editor.book, net);
    let mut spent = 0;
    let mut absorbed = false;
    while let Some((left, right)) = reducer.next_redex() {
        match judge(editor, &reducer, calls, left, right) {
            Verdict::Reduce { cost } if spent + cost > budget => return None,
            Verdict::Reduce { cost } => {
                spent += cost;
                reducer.step();
            }
            Verdict::Absorb => {
                spent += 1;
                absorbed = true;
                reducer.step();
            }
            Verdict::DiscardIfClosed if reducer.discard_if_closed() => spent += 1,
            Verdict::DiscardIfClosed | Verdict::Leave => reducer.skip(),
        }
    }
    (spent > 0).then(|| Reduced { net: reducer.net(), absorbed })
}

fn judge(editor: &Editor, reducer: &Reducer, calls: Calls, left: Node, right: Node) -> Verdict {
    let reduce_if = |condition| if condition { Verdict::Reduce { cost: 1 } } else { Verdict::Leave };
    match (left, right) {
        (Node::Combinator { label, .. }, Node::Combinator { label: other, .. }) => reduce_if(label == other),
        (Node::Eraser, Node::Combinator { label, .. }) if editor.book.is_function(label) => Verdict::DiscardIfClosed,
        (Node::Eraser, Node::Switch { .. }) => Verdict::Leave,
        (Node::Number(second), Node::HeldOperator { operator, first, .. }) => {
            reduce_if(operator.apply(first, second).is_some())
        }
        (Node::Number(subject), Node::Switch { .. }) if subject.count().is_none() => Verdict::Leave,
        (Node::Reference(_), Node::Duplicator { .. }) if editor.book.evaluation.is_lazy() => Verdict::Leave,
        (Node::Eraser, _)
        | (_, Node::Eraser | Node::Number(_) | Node::Reference(_))
        | (Node::Number(_) | Node::Reference(_), Node::Duplicator { .. })
        | (Node::Number(_), Node::Operator { .. }) => Verdict::Reduce { cost: 1 },
        (Node::Number(_), Node::Switch { arms, .. }) => {
            reduce_if(matches!(reducer.child(arms), Node::Combinator { label: Label::FUNCTION, .. }))
        }
        (Node::Number(_), Node::Combinator { label: Label::FUNCTION, left: argument, .. })
            if matches!(reducer.child(argument), Node::Reference(_)) =>
        {
            Verdict::Absorb
        }
        (Node::Number(_), Node::Combinator { label, .. }) => reduce_if(editor.book.is_superposition(label)),
        (Node::Reference(_), Node::Combinator { label, .. }) if label > Label::PAIR => Verdict::Leave,
        (Node::Reference(id), _) if calls == Calls::Unfold && editor.may_open(id) => {
            Verdict::Reduce { cost: editor.book[id].net.nodes.len() }
        }
        _ => Verdict::Leave,
    }
}
