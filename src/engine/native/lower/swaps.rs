//! Nodes that hold only numbers change places by exchanging those, so that an updated tree stays where it lay.
//!
//! ```text
//! v0 @ Leaf(v2), v1 @ Leaf(v3):  Node(v1, v0)            v0.value = v3;  v1.value = v2;  Node(v0, v1)
//! ```
//!
//! Moving the nodes would scatter them, and every later walk would miss the cache at each one.

use cranelift_codegen::ir::{Value, types::I64};

use super::Lowering;
use super::path::{Hold, Path, Point, Shape, Slot};
use crate::engine::directed::{Action, KindId, Operand, Step, Variable};

#[derive(Clone, Copy)]
struct Leaf {
    variable: Variable,
    address: Value,
    kind: KindId,
}

/// A matched node that is given up here, and whose fields are numbers.
fn leaf(path: &Path, operand: Operand) -> Option<Leaf> {
    let Operand::Move(variable) = operand else { return None };
    let Shape::Matched { address, kind, is_exact: true, .. } = path[variable].shape else { return None };
    let is_owned = path[path.keeper(variable)].hold == Hold::Owned;
    (is_owned && path[variable].fields().all(|field| path[field].is_plain())).then_some(Leaf {
        variable,
        address,
        kind,
    })
}

impl Lowering<'_, '_> {
    /// Before a step that may build a node around two leaves, in the other order than they were found in.
    pub(super) fn keep_leaves_in_place(&mut self, path: &mut Path, step: &Step, point: Point) {
        let leaves: Vec<Leaf> = step.operands.iter().filter_map(|&operand| leaf(path, operand)).collect();
        let (Action::Construct(_), &[first, second]) = (&step.action, &leaves[..]) else { return };
        if first.kind != second.kind || first.variable < second.variable {
            return;
        }
        // Their parents let go first, since a leaf of a shared node is shared too.
        self.settle(path, point);
        if leaves.iter().any(|leaf| path[leaf.variable].hold != Hold::Owned) {
            return;
        }
        let arity = path[first.variable].fields().count();
        let [one, other] = [first, second].map(|leaf| self.value(path, leaf.variable));
        let shared = self.builder.create_block();
        let rest = self.builder.create_block();
        for leaf in [first, second] {
            let is_shared = self.is_shared(leaf.address, arity);
            self.leave_if(is_shared, shared);
        }
        for (source, target) in [(first, second), (second, first)] {
            for (offset, field) in (8..).step_by(8).zip(path[source.variable].fields()) {
                let number = self.value(path, field);
                self.store(number, target.address, offset);
            }
        }
        self.jump(rest, &[other, one]);
        self.builder.switch_to_block(shared);
        self.jump(rest, &[one, other]);
        self.builder.switch_to_block(rest);
        for leaf in [first, second] {
            let port = self.builder.append_block_param(rest, I64);
            path[leaf.variable] = Slot { shape: Shape::Built, ..Slot::new(port, Hold::Owned) };
        }
    }
}
