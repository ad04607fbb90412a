//! Nets in Lafont's normal form: trees of triangles that point up, redexes joined above them, and wires below.
//!
//! ```text
//!   ┏━━━━━┓          o     root
//!  @f     △          │
//!        ╱ ╲         │
//!       1   ╰────────╯     wire
//! ```
//!
//! [`symbol`] says how each node looks, [`trees`] lays out the root and each redex, [`layout`] puts those in rows and
//! leads the wires between them, and [`paint`] draws it all.

mod dot;
pub(super) mod layout;
mod paint;
pub(super) mod symbol;
mod trees;
mod wires;

pub(super) use paint::paint;

use super::{Language, TooLarge, panels};
use crate::net::{Book, DefinitionId};

const MOST_NODES: usize = 10_000;

/// Draws each definition's net under its name.
pub(crate) fn nets(book: &Book, definitions: &[DefinitionId], language: Language) -> Result<String, TooLarge> {
    if language == Language::Dot {
        return Ok(dot::write(book, definitions));
    }
    TooLarge::check("nodes", definitions.iter().map(|&id| book[id].net.nodes.len()).sum(), MOST_NODES)?;
    let picture = |&id: &DefinitionId| (format!("@{}", book[id].name), paint(book, &book[id].net, &[]));
    Ok(panels::document(&definitions.iter().map(picture).collect::<Vec<_>>()))
}
