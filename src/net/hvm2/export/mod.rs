//! Writes a book of netc's for HVM2.
//!
//! Whatever HVM2 cannot express is refused first. The rest has its constants forced, loses its labels, and is split
//! to fit HVM2's limits.

mod duplication;
mod force;
mod refusals;
mod split;
mod translate;

use hashbrown::HashSet;

use super::grammar::show;
use crate::net::Version;
use crate::net::remark::{Remark, Topic, tidy};
use crate::net::{Book, Dialect};

const MOST_DEFINITIONS: usize = 16_384;
const MOST_NODES: usize = 4095;
const MOST_NODES_ON_CUDA: usize = 64;
/// HVM2 takes 255 bytes, and a suffix may be needed to tell names apart.
const LONGEST_NAME: usize = 240;

/// The text and its warnings, or the refusals.
pub(crate) fn export(book: &Book) -> Result<(String, Vec<Remark>), Vec<Remark>> {
    let refusals = refusals::find(book);
    if !refusals.is_empty() {
        return Err(tidy(refusals));
    }
    let mut forced = book.clone();
    force::run(&mut forced);
    let mut warnings = duplication::hazards(&forced);
    warnings.extend(refusals::silent_failures(book));
    warnings.extend(refusals::narrowing(book));
    let is_mixed = book.version() == Version::Two;
    for id in forced.reachable_ids() {
        forced.definitions[id.0 as usize].net = translate::translate(&forced, &forced[id].net, is_mixed);
    }
    forced.dialect = Dialect::Hvm2;
    let mut fitted = fit(&forced, MOST_NODES_ON_CUDA).or_else(|_| {
        let fitted = fit(&forced, MOST_NODES).map_err(|refusal| vec![refusal])?;
        let message = "this program is too large for HVM2's CUDA back end, though not for its others";
        warnings.push(Remark::new(Topic::Hvm2, book, book.entry, message));
        Ok::<_, Vec<Remark>>(fitted)
    })?;
    Ok((print(&mut fitted), tidy(warnings)))
}

fn fit(book: &Book, most_nodes: usize) -> Result<Book, Remark> {
    let mut fitted = book.clone();
    for id in book.reachable_ids() {
        if !split::split(&mut fitted, id, most_nodes) {
            let name = book.source_name(id);
            let message = format!("`{name}` is too tangled to split into definitions of {most_nodes} nodes for HVM2");
            return Err(Remark::new(Topic::Hvm2, book, book.owner(id), message));
        }
    }
    let count = fitted.reachable_ids().count();
    if count > MOST_DEFINITIONS {
        let message = format!("this program needs {count} definitions, and HVM2 takes at most {MOST_DEFINITIONS}");
        return Err(Remark::new(Topic::Hvm2, book, book.entry, message));
    }
    Ok(fitted)
}

fn print(book: &mut Book) -> String {
    let reachable = book.reachable_from([book.entry]);
    // `hvm gen-c` turns dots into underscores, after which names must still differ.
    let mut c_names: HashSet<String> = HashSet::from(["main".to_owned()]);
    for index in reachable.ones() {
        let definition = &mut book.definitions[index];
        let spell =
            |character: char| if character.is_ascii_alphanumeric() || character == '.' { character } else { '_' };
        let mut name: String = definition.name.replace('$', "__").chars().map(spell).take(LONGEST_NAME).collect();
        if !c_names.insert(name.replace('.', "_")) {
            let mut suffixed = (index..).map(|suffix| format!("{name}_{suffix}"));
            name = suffixed.find(|name| c_names.insert(name.replace('.', "_"))).expect("names are finitely many");
        }
        definition.name = if index == book.entry.0 as usize { "main".to_owned() } else { name };
    }
    let definitions = reachable.ones().map(|index| &book.definitions[index]);
    let texts = definitions.map(|definition| format!("@{} = {}\n", definition.name, show(book, &definition.net)));
    texts.collect::<Vec<_>>().join("\n")
}
