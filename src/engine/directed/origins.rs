//! Where a piece of code came from: a node of the book, and the calls that were inlined on the way to it.

use crate::net::{Book, DefinitionId, NodeId};

/// The book's nodes are numbered first, so only inlined code needs an entry in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin(pub(crate) u32);

/// A node of the book.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    pub(crate) definition: DefinitionId,
    pub(crate) node: NodeId,
}

pub(crate) struct Origins {
    /// The number of each definition's first node, and then the count of all.
    starts: Vec<u32>,
    inlined: boxcar::Vec<(Location, Origin)>,
}

impl Origins {
    pub(super) fn new(book: &Book) -> Origins {
        let mut starts = vec![0];
        for definition in &book.definitions {
            starts.push(starts[starts.len() - 1] + definition.net.nodes.len() as u32);
        }
        Origins { starts, inlined: boxcar::Vec::new() }
    }

    fn node_count(&self) -> u32 {
        self.starts[self.starts.len() - 1]
    }

    /// `caller` is the call that the node's definition was inlined at.
    pub(crate) fn of(&self, location: Location, caller: Option<Origin>) -> Origin {
        match caller {
            None => Origin(self.starts[location.definition.0 as usize] + location.node.0),
            Some(caller) => Origin(self.node_count() + self.inlined.push((location, caller)) as u32),
        }
    }

    pub(crate) fn has(&self, origin: Origin) -> bool {
        origin.0.checked_sub(self.node_count()).is_none_or(|index| self.inlined.get(index as usize).is_some())
    }

    fn entry(&self, origin: Origin) -> (Location, Option<Origin>) {
        if let Some(index) = origin.0.checked_sub(self.node_count()) {
            let (location, caller) = self.inlined[index as usize];
            return (location, Some(caller));
        }
        let index = self.starts.partition_point(|&start| start <= origin.0) - 1;
        (Location { definition: DefinitionId(index as u32), node: NodeId(origin.0 - self.starts[index]) }, None)
    }

    pub(crate) fn location(&self, origin: Origin) -> Location {
        self.entry(origin).0
    }

    /// The node itself, and then the inlined calls that led to it, innermost first.
    pub(crate) fn trail(&self, origin: Origin) -> impl Iterator<Item = Location> {
        let entries = std::iter::successors(Some(self.entry(origin)), |&(_, caller)| Some(self.entry(caller?)));
        entries.map(|(location, _)| location)
    }
}
