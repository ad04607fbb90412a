//! Points each reference past definitions that are only another reference.
//!
//! ```text
//! @Alias = @Sum                    @Alias = @Sum
//! @main = (@Alias *)         =>    @main = (@Sum *)
//! ```

use super::editor::Editor;
use crate::net::{DefinitionId, Node};

pub(super) fn run(editor: &mut Editor) {
    let alias = |id: DefinitionId| match editor.book[id].net.as_leaf() {
        Some(Node::Reference(target)) if editor.may_open(id) => Some(target),
        _ => None,
    };
    let mut targets: Vec<Option<DefinitionId>> = vec![None; editor.book.definitions.len()];
    let mut path = Vec::new();
    for mut id in editor.book.ids() {
        // Each stands for itself while it is on the path, which ends the walk round a cycle of aliases.
        let target = loop {
            if let Some(target) = targets[id.0 as usize] {
                break target;
            }
            targets[id.0 as usize] = Some(id);
            path.push(id);
            id = alias(id).unwrap_or(id);
        };
        path.drain(..).for_each(|id| targets[id.0 as usize] = Some(target));
    }
    for net in editor.open_nets() {
        net.replace_references(|id| Node::Reference(targets[id.0 as usize].unwrap_or(id)));
    }
}
