//! What both strategies produce: a graph of decisions without cycles, in which equal subgraphs are one.

use std::hash::Hash;
use std::ops::Index;

use hashbrown::HashMap;

use super::matrix::{AlternativeId, Cases, ColumnKind, Occurrence};

/// A decision comes after those that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DecisionId(pub(super) u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Decision {
    Fail,
    /// The row applies. If it has premises and one does not hold, `otherwise` follows.
    Leaf {
        row: u32,
        otherwise: Option<DecisionId>,
    },
    /// Binds the variables of the alternative that matched.
    Bind {
        alternative: AlternativeId,
        next: DecisionId,
    },
    Switch {
        occurrence: Occurrence,
        branches: Vec<Branch>,
    },
}

/// Taken from the case `first` up to the next branch's. The first branch starts at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Branch {
    pub(super) first: u64,
    pub(super) next: DecisionId,
}

pub(super) fn with_cases(branches: &[Branch], last_case: u64) -> impl Iterator<Item = (Cases, DecisionId)> {
    branches.iter().enumerate().map(move |(index, branch)| {
        let last = branches.get(index + 1).map_or(last_case, |following| following.first - 1);
        (Cases { first: branch.first, last }, branch.next)
    })
}

impl Decision {
    pub(super) fn successors(&self) -> impl Iterator<Item = DecisionId> {
        let (single, branches) = match self {
            Decision::Fail => (None, &[][..]),
            Decision::Leaf { otherwise, .. } => (*otherwise, &[][..]),
            Decision::Bind { next, .. } => (Some(*next), &[][..]),
            Decision::Switch { branches, .. } => (None, &branches[..]),
        };
        single.into_iter().chain(branches.iter().map(|branch| branch.next))
    }
}

/// Gives equal values equal numbers.
pub(super) struct Interner<T> {
    pub(super) values: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { values: Vec::new(), numbers: HashMap::new() }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub(super) fn intern(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

#[derive(Default)]
pub(super) struct GraphBuilder(Interner<Decision>);

impl GraphBuilder {
    pub(super) fn add(&mut self, decision: Decision) -> DecisionId {
        DecisionId(self.0.intern(decision))
    }

    pub(super) fn len(&self) -> usize {
        self.0.values.len()
    }

    /// Joins neighbouring branches that agree, and leaves out a switch that then neither decides nor opens anything.
    pub(super) fn switch(&mut self, occurrence: Occurrence, kind: ColumnKind, mut branches: Vec<Branch>) -> DecisionId {
        let count = branches.len();
        branches.dedup_by_key(|branch| branch.next);
        match branches[..] {
            [only] if kind.is_number() || count > 1 => only.next,
            _ => self.add(Decision::Switch { occurrence, branches }),
        }
    }

    pub(super) fn finish(self, root: DecisionId) -> Graph {
        Graph { decisions: self.0.values, root }
    }
}

pub(super) struct Graph {
    pub(super) decisions: Vec<Decision>,
    pub(super) root: DecisionId,
}

impl Graph {
    /// The decisions that the root leads to, each before those that it leads to.
    pub(super) fn reachable(&self) -> impl Iterator<Item = (DecisionId, &Decision)> {
        let mut is_reached = vec![false; self.decisions.len()];
        is_reached[self.root.0 as usize] = true;
        let all = self.decisions.iter().enumerate().rev().map(|(index, decision)| (DecisionId(index as u32), decision));
        all.filter(move |(id, decision)| {
            let is_wanted = is_reached[id.0 as usize];
            decision.successors().for_each(|next| is_reached[next.0 as usize] |= is_wanted);
            is_wanted
        })
    }

    pub(super) fn can_fail(&self) -> bool {
        self.reachable().any(|(_, decision)| matches!(decision, Decision::Fail))
    }

    /// The most switches and rows with premises on any path.
    pub(super) fn longest_path(&self) -> usize {
        let mut lengths: Vec<usize> = Vec::new();
        for decision in &self.decisions {
            let longest = decision.successors().map(|next| lengths[next.0 as usize]).max();
            lengths
                .push(longest.map_or(0, |longest| longest + usize::from(!matches!(decision, Decision::Bind { .. }))));
        }
        lengths[self.root.0 as usize]
    }
}

impl Index<DecisionId> for Graph {
    type Output = Decision;

    fn index(&self, id: DecisionId) -> &Decision {
        &self.decisions[id.0 as usize]
    }
}
