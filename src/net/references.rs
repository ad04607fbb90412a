//! How a book's definitions refer to one another.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::{Book, Builtin, DefinitionId, Net, Node, NodeId, Role};
use crate::graph::Digraph;

impl Net {
    pub(crate) fn references(&self) -> impl Iterator<Item = DefinitionId> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Reference(definition) => Some(*definition),
            _ => None,
        })
    }

    /// The redexes with a reference on one side: what it refers to, and the other side.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (DefinitionId, NodeId)> {
        self.redexes.iter().filter_map(|&(left, right)| match (self[left], self[right]) {
            (Node::Reference(callee), _) => Some((callee, right)),
            (_, Node::Reference(callee)) => Some((callee, left)),
            _ => None,
        })
    }

    /// Puts another leaf in the place of each reference.
    pub(crate) fn replace_references(&mut self, mut replace: impl FnMut(DefinitionId) -> Node) {
        for node in &mut self.nodes {
            if let Node::Reference(definition) = *node {
                *node = replace(definition);
            }
        }
    }

    /// The net's only node, if it has just one.
    pub(crate) fn as_leaf(&self) -> Option<Node> {
        (self.nodes.len() == 1).then(|| self.nodes[0])
    }
}

impl Book {
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = DefinitionId> + use<> {
        (0..self.definitions.len() as u32).map(DefinitionId)
    }

    /// The definition that the user knows `id` by.
    pub(crate) fn owner(&self, id: DefinitionId) -> DefinitionId {
        match self[id].role {
            Role::Lifted { parent } => parent,
            Role::Named | Role::Builtin(_) => id,
        }
    }

    pub(crate) fn constructor_definitions(&self) -> impl Iterator<Item = DefinitionId> {
        self.types.iter().flat_map(|data_type| &data_type.constructors).filter_map(|constructor| constructor.definition)
    }

    /// `starts`, and all that they refer to, directly or not.
    pub(crate) fn reachable_from(&self, starts: impl IntoIterator<Item = DefinitionId>) -> FixedBitSet {
        self.closure(starts, |id, pending| pending.extend(self[id].net.references()))
    }

    /// The definitions that a run can reach, in order.
    pub(crate) fn reachable_ids(&self) -> impl Iterator<Item = DefinitionId> + use<> {
        self.reachable_from([self.entry]).into_ones().map(|index| DefinitionId(index as u32))
    }

    pub(crate) fn has_builtin(&self, test: impl Fn(Builtin) -> bool) -> bool {
        self.definitions.iter().any(|definition| matches!(definition.role, Role::Builtin(builtin) if test(builtin)))
    }

    /// Each built-in that a run can reach, with each definition of the user's that refers to it.
    pub(crate) fn users_of_builtins(&self) -> Vec<(DefinitionId, Builtin)> {
        let uses = self.reachable_ids().flat_map(|id| self[id].net.references().map(move |used| (id, used)));
        let uses = uses.filter_map(|(id, used)| match self[used].role {
            Role::Builtin(builtin) => Some((self.owner(id), builtin)),
            _ => None,
        });
        let mut seen = HashSet::new();
        uses.filter(|&found| seen.insert(found)).collect()
    }

    /// `targets`, and all that refer to them, directly or not.
    pub(crate) fn users_of(&self, targets: impl IntoIterator<Item = DefinitionId>) -> FixedBitSet {
        self.reference_graph().reaching(targets.into_iter().map(|id| id.0 as usize))
    }

    fn reference_graph(&self) -> Digraph {
        let uses =
            self.ids().flat_map(|id| self[id].net.references().map(move |used| (id.0 as usize, used.0 as usize)));
        Digraph::new(self.definitions.len(), uses)
    }

    /// `starts`, and all that `add_neighbours` leads to from them.
    pub(crate) fn closure(
        &self,
        starts: impl IntoIterator<Item = DefinitionId>,
        add_neighbours: impl Fn(DefinitionId, &mut Vec<DefinitionId>),
    ) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.definitions.len());
        let mut pending: Vec<DefinitionId> = starts.into_iter().collect();
        while let Some(id) = pending.pop() {
            if !found.put(id.0 as usize) {
                add_neighbours(id, &mut pending);
            }
        }
        found
    }

    /// The groups of definitions that refer to each other, each after all those that it refers to.
    pub(crate) fn recursive_groups(&self) -> Vec<Vec<DefinitionId>> {
        let groups = self.reference_graph().groups();
        groups.into_iter().map(|group| group.into_iter().map(|index| DefinitionId(index as u32)).collect()).collect()
    }

    /// Removes all other definitions. Those kept must include the entry, and all that they refer to, descend from
    /// or have a site in.
    pub(crate) fn retain(&mut self, kept: &FixedBitSet) {
        let mut new_ids = vec![None; self.definitions.len()];
        for (new, old) in kept.ones().enumerate() {
            new_ids[old] = Some(DefinitionId(new as u32));
        }
        let mut fates = new_ids.iter();
        self.definitions.retain(|_| fates.next().is_some_and(Option::is_some));
        let renumber = |id: DefinitionId| new_ids[id.0 as usize].expect("what is used is kept");
        for definition in &mut self.definitions {
            definition.net.replace_references(|id| Node::Reference(renumber(id)));
            definition.net.replace_site_definitions(renumber);
            if let Role::Lifted { parent } = &mut definition.role {
                *parent = renumber(*parent);
            }
        }
        for constructor in self.types.iter_mut().flat_map(|data_type| &mut data_type.constructors) {
            constructor.definition = constructor.definition.and_then(|id| new_ids[id.0 as usize]);
        }
        self.entry = renumber(self.entry);
    }
}
