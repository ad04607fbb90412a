//! Optimisations of a book of netc's. Each keeps the result, and each takes time linear in the book.

mod eta;
mod inline;
mod merge;
mod pre_reduce;
mod prune;
mod ref_to_ref;

use fixedbitset::FixedBitSet;

use super::remark::{self, Remark, Topic};
use super::{Book, DefinitionId, Label, Net, Node, Role, verify};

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

/// A book, and which of its definitions the runtime knows by their exact nets.
struct Editor<'book> {
    book: &'book mut Book,
    sealed: FixedBitSet,
}

impl<'book> Editor<'book> {
    fn new(book: &'book mut Book) -> Self {
        let builtins = book.ids().filter(|&id| matches!(book[id].role, Role::Builtin(_)));
        let mut sealed = book.reachable_from(book.constructor_definitions());
        sealed.extend(builtins.map(|id| id.0 as usize));
        Editor { book, sealed }
    }

    /// Whether a pass may change the definition, or use its net elsewhere.
    fn may_open(&self, id: DefinitionId) -> bool {
        !self.sealed.contains(id.0 as usize)
    }

    fn open_nets(&mut self) -> impl Iterator<Item = &mut Net> {
        let definitions = self.book.definitions.iter_mut().enumerate();
        definitions.filter(|(index, _)| !self.sealed.contains(*index)).map(|(_, definition)| &mut definition.net)
    }
}

/// Whether the entry is visibly a function. Its arguments may then name any definition.
fn takes_arguments(book: &Book) -> bool {
    let root = |id: DefinitionId| book[id].net[book[id].net.root];
    let top = match root(book.entry) {
        Node::Reference(target) => root(target),
        node => node,
    };
    matches!(top, Node::Combinator { label: Label::FUNCTION, .. })
}
