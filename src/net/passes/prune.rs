//! Removes the definitions that no run can reach.
//!
//! ```text
//! @Unused = #1
//! @main = #2                 =>    @main = #2
//! ```
//!
//! A lifted definition keeps its parent, and a node the definition of its site, since messages need their names.

use super::editor::takes_arguments;
use crate::net::Book;

pub(super) fn run(book: &mut Book) {
    let by_name = takes_arguments(book);
    let starts = book.ids().filter(|&id| id == book.entry || (by_name && book.owner(id) == id));
    let kept = book.closure(starts, |id, pending| {
        let net = &book[id].net;
        pending.extend(net.references().chain([book.owner(id)]));
        pending.extend(net.sited_nodes().map(|(_, site)| site.definition));
    });
    book.retain(&kept);
}
