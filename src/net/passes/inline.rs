//! Replaces references to definitions that are only a number or an eraser.
//!
//! ```text
//! @Size = #10                      @Size = #10
//! @main = [@Size *]          =>    @main = [#10 *]
//! ```

use super::editor::Editor;
use crate::net::{DefinitionId, Node};

pub(super) fn run(editor: &mut Editor) {
    let replacement = |id: DefinitionId| match editor.book[id].net.as_leaf() {
        Some(leaf @ (Node::Number(_) | Node::Eraser)) if editor.may_open(id) => leaf,
        _ => Node::Reference(id),
    };
    let replacements: Vec<Node> = editor.book.ids().map(replacement).collect();
    for net in editor.open_nets() {
        net.replace_references(|id| replacements[id.0 as usize]);
    }
}
