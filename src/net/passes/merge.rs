//! Makes one definition of those that have the same net.
//!
//! ```text
//! @Next = (<1+ a> a)
//! @Succ = (<1+ a> a)               @Next$or$Succ = (<1+ a> a)
//! @main = [@Next @Succ]      =>    @main = [@Next$or$Succ @Next$or$Succ]
//! ```
//!
//! What a definition refers to is merged before it, so equal definitions with equal lifted arms merge too.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::editor::{Editor, takes_arguments};
use crate::net::{DefinitionId, Node, Role};

/// How many of its definitions' names a merged one lists.
const LISTED_NAMES: usize = 3;

pub(super) fn run(mut editor: Editor) {
    let survivors = find_survivors(&editor);
    let survivor = |id: DefinitionId| survivors[id.0 as usize];
    for net in editor.open_nets() {
        net.replace_references(|id| Node::Reference(survivor(id)));
    }
    let book = editor.book;
    let mut kept = FixedBitSet::with_capacity(survivors.len());
    let mut name_counts = vec![1; survivors.len()];
    for id in book.ids() {
        let target = survivor(id).0 as usize;
        kept.insert(target);
        book.definitions[id.0 as usize].net.replace_site_definitions(survivor);
        if let Role::Lifted { parent } = &mut book.definitions[id.0 as usize].role {
            *parent = survivor(*parent);
        } else if survivor(id) != id && name_counts[target] < LISTED_NAMES {
            name_counts[target] += 1;
            book.definitions[target].name = format!("{}$or${}", book.definitions[target].name, book[id].name);
        }
    }
    book.retain(&kept);
}

fn find_survivors(editor: &Editor) -> Vec<DefinitionId> {
    let book = &*editor.book;
    let by_name = takes_arguments(book);
    let mut survivors: Vec<DefinitionId> = book.ids().collect();
    let mut seen = HashMap::new();
    for id in book.recursive_groups().into_iter().flatten() {
        let is_named = book[id].role == Role::Named;
        if editor.may_open(id) && id != book.entry && !(is_named && by_name) {
            let mut net = book[id].net.clone();
            net.replace_references(|used| Node::Reference(survivors[used.0 as usize]));
            survivors[id.0 as usize] = *seen.entry((is_named, net)).or_insert(id);
        }
    }
    // Of each set of equals, the first in the book survives.
    let mut firsts = HashMap::new();
    book.ids().map(|id| *firsts.entry(survivors[id.0 as usize]).or_insert(id)).collect()
}
