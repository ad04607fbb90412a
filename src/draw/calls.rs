//! Which of a program's definitions use which.

use hashbrown::{HashMap, HashSet};
use petgraph::graph::DiGraph;

use super::diagram::{self, Diagram, Edge, Kind, Vertex};
use super::{Language, TooLarge};
use crate::net::{Book, DefinitionId, Role};

/// The graph of all that `starts` reach. A lifted arm counts as its parent, and constructors, being data, are left out.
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
    let mut callees: HashMap<DefinitionId, Vec<DefinitionId>> = HashMap::new();
    for id in book.ids().filter(|id| !constructors.contains(id)) {
        // An arm's parent refers to it, and that is no recursion.
        let is_own_arm = |used: DefinitionId| used != book.owner(used) && book.owner(used) == book.owner(id);
        let used = book[id].net.references().filter(|&used| !constructors.contains(&used) && !is_own_arm(used));
        callees.entry(book.owner(id)).or_default().extend(used.map(|used| book.owner(used)));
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
        index_of(book.owner(start), &mut shown);
    }
    let (mut calls, mut seen, mut from) = (Vec::new(), HashSet::new(), 0);
    while let Some(&caller) = shown.get(from) {
        let own = callees.get(&caller).into_iter().flatten().map(|&callee| (from, index_of(callee, &mut shown)));
        calls.extend(own.filter(|&call| seen.insert(call)));
        from += 1;
    }

    let groups = recursive_groups(shown.len(), &calls);
    let edge =
        |(from, to): (usize, usize)| Edge { from, to, label: String::new(), is_recursive: groups[from] == groups[to] };
    let vertex = |id: DefinitionId| {
        let kind = match book[id].role {
            Role::Builtin(_) => Kind::Builtin,
            _ if id == book.entry => Kind::Entry,
            Role::Named | Role::Lifted { .. } => Kind::Definition,
        };
        Vertex { text: book[id].name.clone(), details: Vec::new(), kind }
    };
    Diagram {
        title: title.to_owned(),
        vertices: shown.into_iter().map(vertex).collect(),
        edges: calls.into_iter().map(edge).collect(),
    }
}

/// For each vertex, a number that it shares with those that it is mutually recursive with.
fn recursive_groups(count: usize, calls: &[(usize, usize)]) -> Vec<usize> {
    let graph = DiGraph::<(), (), usize>::from_edges(calls);
    let mut groups = vec![usize::MAX; count];
    for (number, group) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        group.into_iter().for_each(|vertex| groups[vertex.index()] = number);
    }
    groups
}
