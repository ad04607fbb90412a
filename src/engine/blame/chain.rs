//! The nodes that the engines run as one statement.
//!
//! ```text
//! match (F x) { ... }        @F ~ (x {2 @cons {2 @nil result}})
//! ```

use crate::engine::directed::Location;
use crate::net::{Book, DefinitionId, Label, Net, Node, NodeId, Role, Site};

/// A switch or an application, with the applications of its result. Any other node is a chain by itself.
pub(super) struct Chain<'a> {
    book: &'a Book,
    definition: DefinitionId,
    nodes: Vec<NodeId>,
    callee: Option<DefinitionId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Surplus {
    pub(crate) callee: DefinitionId,
    pub(crate) is_constructor: bool,
    pub(crate) taken: usize,
    pub(crate) given: usize,
}

impl<'a> Chain<'a> {
    /// The chain that holds a node, or that calls it.
    pub(super) fn at(book: &'a Book, Location { definition, node }: Location) -> Chain<'a> {
        let net = &book[definition].net;
        let is_application = |id: NodeId| matches!(net[id], Node::Combinator { label, .. } if book.is_function(label));
        let partner = |id: NodeId| {
            net.redexes.iter().flat_map(|&(left, right)| [(left, right), (right, left)]).find(|pair| pair.0 == id)
        };
        let next = |id: NodeId| {
            let result = net[id].children().next_back()?;
            let is_link = is_application(id) || matches!(net[id], Node::Switch { .. });
            (is_link && is_application(result)).then_some(result)
        };
        let call = partner(node).filter(|&(_, other)| matches!(net[node], Node::Reference(_)) && is_application(other));
        let mut first = call.map_or(node, |(_, application)| application);
        let parents = net.parents();
        while let Some(parent) = parents[first.0 as usize].filter(|&parent| next(parent) == Some(first)) {
            first = parent;
        }
        let callee = match partner(first).map(|(_, function)| net[function]) {
            Some(Node::Reference(callee)) if is_application(first) => Some(callee),
            _ => None,
        };
        Chain { book, definition, nodes: std::iter::successors(Some(first), |&id| next(id)).collect(), callee }
    }

    /// The one whose net, or whose lifted part's net, holds the chain.
    pub(super) fn definition(&self) -> DefinitionId {
        self.book.owner(self.definition)
    }

    pub(super) fn callee(&self) -> Option<DefinitionId> {
        self.callee
    }

    fn net(&self) -> &Net {
        &self.book[self.definition].net
    }

    fn label(&self, id: NodeId) -> Option<Label> {
        if let Node::Combinator { label, .. } = self.net()[id] { Some(label) } else { None }
    }

    fn is_untagged(&self, id: NodeId) -> bool {
        self.label(id) == Some(Label::FUNCTION)
    }

    pub(super) fn first_site(&self) -> Option<Site> {
        self.net().site_of(self.nodes[0])
    }

    /// The site of a call that the user wrote, or of a name. A match calls its arms, which is of no interest.
    pub(super) fn call_site(&self) -> Option<Site> {
        let first = self.nodes[0];
        let is_call = self.is_untagged(first) || matches!(self.net()[first], Node::Reference(_));
        let is_jump = self.callee.is_some_and(|callee| matches!(self.book[callee].role, Role::Lifted { .. }));
        self.first_site().filter(|_| is_call && !is_jump)
    }

    /// Gives nothing if no node has the label.
    pub(super) fn site_of_label(&self, label: Label) -> Option<Option<Site>> {
        self.nodes.iter().find(|&&id| self.label(id) == Some(label)).map(|&id| self.net().site_of(id))
    }

    /// The first untagged application that is not sure to meet a function, as a callee's own arguments are, and the
    /// variables that a match passes to its arm.
    pub(super) fn open_application(&self) -> Option<(Site, Option<Surplus>)> {
        let net = self.net();
        let parameters = |callee: DefinitionId| self.book[callee].net.spine(self.book[callee].net.root).count();
        let taken = self.callee.map_or(0, parameters);
        let given = self.nodes.iter().take_while(|&&id| self.is_untagged(id)).count();
        let mut match_site = None;
        for (index, &id) in self.nodes.iter().enumerate().skip(taken.min(given)) {
            if !self.is_untagged(id) {
                match_site = net.site_of(id);
            } else if let Some(site) = net.site_of(id).filter(|&site| Some(site) != match_site) {
                return Some((site, self.surplus(taken, given).filter(|_| index < given)));
            }
        }
        None
    }

    fn surplus(&self, taken: usize, given: usize) -> Option<Surplus> {
        let book = self.book;
        let callee = self.callee.filter(|&callee| book.owner(callee) == callee)?;
        let mut constructors = book.types.iter().flat_map(|data_type| &data_type.constructors);
        let is_constructor = constructors.any(|it| it.definition == Some(callee) && it.fields.len() == taken);
        // A definition without parameters may stand for a function of any number.
        (is_constructor || taken > 0).then_some(Surplus { callee, is_constructor, taken, given })
    }
}
