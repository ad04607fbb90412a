//! Which expressions can lead to a definition.

use hashbrown::HashSet;

use crate::engine::directed::Location;
use crate::net::{Book, DefinitionId, Node, NodeId};

pub(super) struct Callers<'a> {
    book: &'a Book,
    /// For each definition, the references to it or to its lifted parts that lie outside it.
    mentions: Vec<Vec<Location>>,
}

impl<'a> Callers<'a> {
    pub(super) fn new(book: &'a Book) -> Callers<'a> {
        let mut mentions = vec![Vec::new(); book.definitions.len()];
        for definition in book.reachable_ids() {
            for (index, node) in (0..).zip(&book[definition].net.nodes) {
                if let &Node::Reference(used) = node
                    && book.owner(used) != book.owner(definition)
                {
                    mentions[book.owner(used).0 as usize].push(Location { definition, node: NodeId(index) });
                }
            }
        }
        Callers { book, mentions }
    }

    /// One reference for each site that leads there, directly or through code without sites. The start of the run
    /// counts as a caller too, and has no site.
    pub(super) fn of(&self, callee: DefinitionId) -> Vec<Location> {
        let book = self.book;
        let mut callers = Vec::new();
        let mut sites = HashSet::new();
        let mut seen: HashSet<_> = HashSet::from([book.owner(callee)]);
        let mut pending = vec![book.owner(callee)];
        while let Some(id) = pending.pop() {
            if id == book.entry && id != book.owner(callee) {
                callers.push(Location { definition: id, node: book[id].net.root });
            }
            for &mention in &self.mentions[id.0 as usize] {
                let user = book.owner(mention.definition);
                match book[mention.definition].net.site_of(mention.node) {
                    Some(site) if sites.insert(site.text()) => callers.push(mention),
                    None if seen.insert(user) => pending.push(user),
                    _ => {}
                }
            }
        }
        callers
    }

    /// Whether references lead from one definition to the other.
    pub(super) fn reaches(&self, from: DefinitionId, to: DefinitionId) -> bool {
        let users = |id: DefinitionId, pending: &mut Vec<DefinitionId>| {
            pending.extend(self.mentions[id.0 as usize].iter().map(|mention| self.book.owner(mention.definition)));
        };
        self.book.closure([self.book.owner(to)], users).contains(self.book.owner(from).0 as usize)
    }

    /// The caller of a definition that has just one.
    pub(super) fn only(&self, callee: DefinitionId) -> Option<Location> {
        let [only] = self.of(callee)[..] else { return None };
        (self.book.owner(callee) != self.book.entry).then_some(only)
    }
}
