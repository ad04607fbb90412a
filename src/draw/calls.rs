//! Which of a program's definitions use which.

use hashbrown::{HashMap, HashSet};

use super::diagram::{self, Diagram, Edge, Vertex, VertexKind};
use super::{Language, TooLarge};
use crate::graph::Digraph;
use crate::net::{Book, DefinitionId, Role};

/// The graph of all that `starts` reach. What the compiler derived from a definition counts as that definition, and
/// constructors, being data, are left out.
pub(crate) fn call_graph(
    book: &Book,
    starts: &[DefinitionId],
    title: &str,
    language: Language,
) -> Result<String, TooLarge> {
    diagram::draw(&[collect(book, starts, title)], language)
}

fn collect(book: &Book, starts: &[DefinitionId], title: &str) -> Diagram {
    let constructors: HashSet<DefinitionId> = book.constructor_definitions().collect();
    let origins = origins(book);
    let origin = |id: DefinitionId| origins[id.0 as usize];
    let mut callees: HashMap<DefinitionId, Vec<DefinitionId>> = HashMap::new();
    for id in book.ids().filter(|id| !constructors.contains(id)) {
        // A definition refers to its own arms and searches, and that is no recursion.
        let is_own_part = |used: DefinitionId| used != origin(used) && origin(used) == origin(id);
        let used = book[id].net.references().filter(|&used| !constructors.contains(&used) && !is_own_part(used));
        callees.entry(origin(id)).or_default().extend(used.map(origin));
    }

    let mut shown: Vec<DefinitionId> = Vec::new();
    let mut indices = HashMap::new();
    let mut index_of = |id: DefinitionId, shown: &mut Vec<DefinitionId>| {
        *indices.entry(id).or_insert_with(|| {
            shown.push(id);
            shown.len() - 1
        })
    };
    for &start in starts {
        index_of(origin(start), &mut shown);
    }
    let mut calls = Vec::new();
    let mut seen = HashSet::new();
    let mut from = 0;
    while let Some(&caller) = shown.get(from) {
        let own = callees.get(&caller).into_iter().flatten().map(|&callee| (from, index_of(callee, &mut shown)));
        calls.extend(own.filter(|&call| seen.insert(call)));
        from += 1;
    }

    let groups = Digraph::new(shown.len(), calls.iter().copied()).group_numbers();
    let edge =
        |(from, to): (usize, usize)| Edge { from, to, label: String::new(), is_recursive: groups[from] == groups[to] };
    let vertex = |id: DefinitionId| {
        let kind = match book[id].role {
            Role::Builtin(_) => VertexKind::Builtin,
            _ if id == book.entry => VertexKind::Entry,
            Role::Named | Role::Lifted { .. } => VertexKind::Definition,
        };
        Vertex { text: book[id].name.clone(), details: Vec::new(), kind }
    };
    Diagram {
        title: title.to_owned(),
        vertices: shown.into_iter().map(vertex).collect(),
        edges: calls.into_iter().map(edge).collect(),
    }
}

/// For each definition, the written one that it came from.
fn origins(book: &Book) -> Vec<DefinitionId> {
    let by_name: HashMap<&str, DefinitionId> = book.ids().map(|id| (&*book[id].name, id)).collect();
    let origin = |id: DefinitionId| {
        // A built-in that gave way to the program's own name has no place, and is not a part of that.
        let written = book[id].place.and_then(|_| by_name.get(book.source_name(id)));
        written.copied().unwrap_or(book.owner(id))
    };
    book.ids().map(origin).collect()
}
