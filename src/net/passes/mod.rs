//! Optimisations of a book of netc's. Each keeps the result, and each takes time linear in the book.

mod editor;
mod eta;
mod inline;
mod merge;
mod pre_reduce;
mod prune;
mod ref_to_ref;

use super::remark::{self, Remark, Topic};
use super::{Book, DefinitionId, verify};
use editor::Editor;

/// Which passes run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Passes {
    pub(crate) eta: bool,
    pub(crate) prune: bool,
    pub(crate) ref_to_ref: bool,
    pub(crate) pre_reduce: bool,
    pub(crate) inline: bool,
    pub(crate) merge: bool,
}

impl Passes {
    pub(crate) const ALL: Passes =
        Passes { eta: true, prune: true, ref_to_ref: true, pre_reduce: true, inline: true, merge: true };
    pub(crate) const NONE: Passes =
        Passes { eta: false, prune: false, ref_to_ref: false, pre_reduce: false, inline: false, merge: false };
}

impl Default for Passes {
    /// Eta turns direct calls into closures, and merging blurs the names in messages.
    fn default() -> Passes {
        Passes { eta: false, merge: false, ..Passes::ALL }
    }
}

/// Gives the warnings.
pub(crate) fn optimize(book: &mut Book, passes: Passes) -> Vec<Remark> {
    if passes.prune {
        prune::run(book);
    }
    let mut editor = Editor::new(book);
    let tidy = |editor: &mut Editor| {
        if passes.ref_to_ref {
            ref_to_ref::run(editor);
        }
        if passes.inline {
            inline::run(editor);
        }
    };
    tidy(&mut editor);
    let absorbers = if passes.pre_reduce { pre_reduce::run(&mut editor) } else { Vec::new() };
    let remarks = absorption_warnings(editor.book, absorbers);
    if passes.eta {
        eta::run(&mut editor);
    }
    tidy(&mut editor);
    if passes.merge {
        merge::run(editor);
    }
    if passes.prune {
        prune::run(book);
    }
    debug_assert_eq!(verify(book), Ok(()));
    remark::tidy(remarks)
}

fn absorption_warnings(book: &Book, absorbers: Vec<DefinitionId>) -> Vec<Remark> {
    let warn = |id| {
        let name = book.source_name(id);
        let message = format!("`{name}` applies a number, which is an error at run time; here it gives that number");
        Remark::new(Topic::AppliedNumber, book, id, message)
    };
    absorbers.into_iter().map(warn).collect()
}
