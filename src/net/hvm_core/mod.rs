//! The `.net` file: hvm-core's text format, with what netc knows beyond the nets in `//!` comments.

mod directives;
mod duplication;
mod grammar;
mod names;
mod print;
mod sites;

pub(super) use directives::version_directive;
pub(super) use grammar::CoreGrammar;
pub(crate) use print::print;
pub(super) use print::show;

use super::infer::infer_types;
use super::remark::{Mention, Remark, Topic, tidy};
use super::text::{Fault, read_book};
use super::version::Addition;
use super::{Book, Builtin, DefinitionId, Dialect, Node};
use crate::net::Evaluation;

/// Reads and checks a file of netc's, or one of plain hvm-core nets.
pub(crate) fn load(text: &str) -> Result<Book, Vec<Fault>> {
    let version = version_directive(text);
    if let Some(version) = &version {
        directives::check_frame(text, version.clone()).map_err(|fault| vec![fault])?;
    }
    let mut grammar = CoreGrammar { is_foreign: version.is_none() };
    let mut read = read_book(text, &mut grammar).map_err(|fault| vec![fault])?;
    let entry = read.entry()?;
    if version.is_some() {
        return directives::apply(text, read, entry).map_err(|fault| vec![fault]);
    }
    let definitions = read.definitions;
    let mut book = Book::new(Dialect::Core, definitions, entry);
    book.types = infer_types(&book);
    Ok(book)
}

/// Where hvm-core would run the printed book differently from netc.
pub(crate) fn notes(book: &Book) -> Vec<Remark> {
    if book.dialect != Dialect::Netc {
        return Vec::new();
    }
    if book.evaluation == Evaluation::Hvm1 {
        let message = "hvm-core cannot run this net: HVM1's rules need format version 2".to_owned();
        return vec![Remark::new(Topic::HvmCore, book, book.entry, message)];
    }
    if book.evaluation == Evaluation::Lazy && book.first_addition().is_none() {
        let message = "hvm-core takes no notice that this net is lazy, which needs format version 2".to_owned();
        return vec![Remark::new(Topic::HvmCore, book, book.entry, message)];
    }
    if let Some(Addition { user, what }) = book.first_addition() {
        let name = book.source_name(user);
        let message = format!("hvm-core cannot run this net: `{name}` uses {what}, which needs format version 2");
        let mention = Mention::Text(what.trim_matches('`').to_owned());
        return vec![Remark { mention, ..Remark::new(Topic::HvmCore, book, user, message) }];
    }
    let note = |(user, builtin): (DefinitionId, Builtin)| {
        let name = book.source_name(user);
        let (message, mention) = match builtin {
            Builtin::Log => (format!("hvm-core will not print what `{name}` logs"), "HVM.log"),
            Builtin::Print => (format!("hvm-core will not print what `{name}` prints"), "HVM.print"),
            Builtin::Equal => {
                (format!("hvm-core lacks structural equality: `{name}` can compare only numbers there"), "Data.equal")
            }
            Builtin::Fail => (format!("hvm-core has no run-time errors, so a failure in `{name}` gives `*` there"), ""),
            _ => return None,
        };
        Some(Remark { mention: Mention::Text(mention.to_owned()), ..Remark::new(Topic::HvmCore, book, user, message) })
    };
    let mut notes: Vec<Remark> = book.users_of_builtins().into_iter().filter_map(note).collect();
    notes.extend(duplication::hazards(book));
    let nodes = book.definitions.iter().flat_map(|definition| &definition.net.nodes);
    let duplicators = nodes.filter(|node| matches!(node, Node::Duplicator { .. })).count();
    let labels = usize::from(u16::MAX - book.first_free_label().0) + 1;
    if duplicators > labels {
        let message = format!(
            "hvm-core has {labels} labels left for this program's {duplicators} duplicators, and may confuse those that \
             share one; netc tells them apart"
        );
        notes.push(Remark::new(Topic::HvmCore, book, book.entry, message));
    }
    tidy(notes)
}
