//! The comments that say which expression each node was compiled from.
//!
//! ```text
//! @Square = ({4 <* a b> a} b)
//! // sites @Square 2=2:12-2:19
//! ```
//!
//! They are plain comments, which anyone may write or spoil, so one that makes no sense is ignored.

use std::fmt::Write;

use hashbrown::HashMap;

use super::names::{escape, unescape};
use crate::net::text::{SITES_PREFIX, written_order};
use crate::net::{Book, DefinitionId, ImportedFile, Place, Site};

/// The lines for one definition. `names` are those of the file.
pub(super) fn write(text: &mut String, book: &Book, id: DefinitionId, names: &[String]) {
    let net = &book[id].net;
    if net.sited_nodes().next().is_none() {
        return;
    }
    let numbered = written_order(net).into_iter().enumerate();
    let mut sites: Vec<(usize, Site)> =
        numbered.filter_map(|(number, node)| Some((number, net.site_of(node?)?))).collect();
    sites.sort_by_key(|(_, site)| (site.definition, site.start, site.end));
    for line in sites.chunk_by(|(_, first), (_, second)| first.definition == second.definition) {
        let (_, Site { definition, .. }) = line[0];
        text.extend([SITES_PREFIX, "@", &names[id.0 as usize]]);
        if definition != book.owner(id) {
            text.extend([" in @", &names[definition.0 as usize]]);
        }
        for nodes in line.chunk_by(|(_, first), (_, second)| first == second) {
            let numbers: Vec<String> = nodes.iter().map(|(number, _)| number.to_string()).collect();
            let (_, Site { start, end, .. }) = nodes[0];
            write!(text, " {}={}:{}-{}:{}", numbers.join(","), start.line, start.column, end.line, end.column)
                .expect("a string takes any text");
        }
        text.push('\n');
    }
}

/// Gives the book's nets the sites that the comments state. `ids` has the names of the file.
pub(super) fn read<'text>(
    book: &mut Book,
    ids: &HashMap<&str, DefinitionId>,
    comments: impl Iterator<Item = &'text str>,
) {
    let mut stated: HashMap<DefinitionId, Vec<(usize, Site)>> = HashMap::new();
    for comment in comments {
        book.imports.extend(parse_import(comment));
        if let Some((id, sites)) = parse_line(book, ids, comment) {
            stated.entry(id).or_default().extend(sites);
        }
    }
    for (id, sites) in stated {
        let net = &mut book.definitions[id.0 as usize].net;
        let order = written_order(net);
        net.sites = sites.into_iter().filter_map(|(number, site)| Some(((*order.get(number)?)?, site))).collect();
    }
}

/// Says at which line each imported file starts.
pub(super) fn write_imports(text: &mut String, book: &Book) {
    for ImportedFile { name, first_line } in &book.imports {
        writeln!(text, "{SITES_PREFIX}from {first_line} {}", escape(name)).expect("a string takes any text");
    }
}

fn parse_import(comment: &str) -> Option<ImportedFile> {
    let (line, name) = comment.strip_prefix(SITES_PREFIX)?.strip_prefix("from ")?.split_once(' ')?;
    Some(ImportedFile { name: unescape(name.trim())?, first_line: line.parse().ok()? })
}

fn parse_line(
    book: &Book,
    ids: &HashMap<&str, DefinitionId>,
    comment: &str,
) -> Option<(DefinitionId, Vec<(usize, Site)>)> {
    let reference = |word: &str| ids.get(word.strip_prefix('@')?).copied();
    let mut words = comment.strip_prefix(SITES_PREFIX)?.split_ascii_whitespace().peekable();
    let id = reference(words.next()?)?;
    let written = if words.next_if_eq(&"in").is_some() { reference(words.next()?)? } else { id };
    let mut sites = Vec::new();
    for word in words {
        let (numbers, range) = word.split_once('=')?;
        let (start, end) = range.split_once('-')?;
        let site = Site { definition: book.owner(written), start: parse_place(start)?, end: parse_place(end)? };
        if site.end < site.start {
            return None;
        }
        for number in numbers.split(',') {
            sites.push((number.parse().ok()?, site));
        }
    }
    Some((id, sites))
}

fn parse_place(text: &str) -> Option<Place> {
    let count = |digits: &str| digits.parse().ok().filter(|&count: &u32| count > 0);
    let (line, column) = text.split_once(':')?;
    Some(Place { line: count(line)?, column: count(column)? })
}
