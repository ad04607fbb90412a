//! Finds which way each wire of a net carries its value.
//!
//! The root takes a value; numbers and references give one; operators and duplicators have fixed directions. Each
//! combinator then passes a known direction on to its other ports. HVM2 spells a pair like a function, so there the
//! left port of a combinator may be free, and is guessed. Any consistent direction computes the same result.

use super::labels::{LabelClass, LabelClasses};
use super::wiring::{End, Wiring};
use crate::net::{Book, Dialect, Label, Node, NodeId};

/// How a combinator's left port follows from its principal port. The right port is always opposite to the principal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Left {
    Same,
    Opposite,
    Free,
}

/// The order in which free combinators along a chain of applications are guessed to be functions.
#[derive(Clone, Copy)]
pub(super) enum Guess {
    ShallowFirst,
    DeepFirst,
}

pub(super) struct Polarity {
    gives: Vec<Option<bool>>,
}

impl Polarity {
    /// Nothing if some wire would join two inputs or two outputs.
    pub(super) fn infer(wiring: &Wiring, classes: &LabelClasses, book: &Book, guess: Guess) -> Option<Polarity> {
        let gives = vec![None; wiring.end_count()];
        let mut inference = Inference { wiring, classes, book, gives, pending: Vec::new() };
        inference.assume(wiring.root(), false)?;
        for id in wiring.nodes() {
            inference.seed(id)?;
        }
        if book.dialect == Dialect::Hvm2 {
            inference.guess(guess)?;
        }
        Some(Polarity { gives: inference.gives })
    }

    /// Whether a value leaves its node through this port. Unknown only in parts that nothing is joined to.
    pub(super) fn gives(&self, end: End) -> Option<bool> {
        self.gives[end.index()]
    }
}

struct Inference<'a> {
    wiring: &'a Wiring<'a>,
    classes: &'a LabelClasses,
    book: &'a Book,
    gives: Vec<Option<bool>>,
    pending: Vec<(End, bool)>,
}

impl Inference<'_> {
    fn seed(&mut self, id: NodeId) -> Option<()> {
        let (principal, left, right) = (End::principal(id), End::left(id), End::right(id));
        let fixed: &[(End, bool)] = match self.wiring.net[id] {
            Node::Number(_) | Node::Reference(_) => &[(principal, true)],
            Node::Duplicator { .. } => &[(principal, false), (left, true), (right, true)],
            Node::Operator { .. } | Node::Switch { .. } => &[(principal, false), (left, false), (right, true)],
            Node::HeldOperator { .. } => &[(principal, false), (right, true)],
            Node::Eraser | Node::Wire(_) | Node::Combinator { .. } => &[],
        };
        fixed.iter().try_for_each(|&(end, gives)| self.assume(end, gives))
    }

    fn assume(&mut self, end: End, gives: bool) -> Option<()> {
        self.pending.push((end, gives));
        while let Some((end, gives)) = self.pending.pop() {
            match self.gives[end.index()].replace(gives) {
                Some(known) if known == gives => continue,
                Some(_) => return None,
                None => {}
            }
            self.pending.extend(self.wiring.peer(end).map(|peer| (peer, !gives)));
            if let Some(Node::Combinator { label, .. }) = self.wiring.node_at(end) {
                self.pass_through(end, gives, label);
            }
        }
        Some(())
    }

    fn pass_through(&mut self, end: End, gives: bool, label: Label) {
        let id = end.node();
        let left = self.left_rule(id, label);
        let related = if end == End::left(id) { left } else { Left::Opposite };
        if end.is_principal() {
            self.pending.push((End::right(id), !gives));
            self.pending.extend((left != Left::Free).then_some((End::left(id), gives == (left == Left::Same))));
        } else if related != Left::Free {
            self.pending.push((End::principal(id), gives == (related == Left::Same)));
        }
    }

    fn left_rule(&self, id: NodeId, label: Label) -> Left {
        let holds_arms = self.wiring.peer(End::principal(id)).is_some_and(|parent| {
            matches!(self.wiring.node_at(parent), Some(Node::Switch { .. })) && parent == End::left(parent.node())
        });
        match self.classes.of(label) {
            LabelClass::Function if holds_arms => Left::Opposite,
            LabelClass::Function if self.book.dialect == Dialect::Hvm2 => Left::Free,
            LabelClass::Function => Left::Same,
            LabelClass::Pair | LabelClass::Fan => Left::Opposite,
        }
    }

    /// Takes duplicators before superpositions, and then functions before pairs, the likeliest first.
    fn guess(&mut self, guess: Guess) -> Option<()> {
        let net = self.wiring.net;
        let mut depths = vec![0_i64; net.nodes.len()];
        let mut free = Vec::new();
        for id in self.wiring.nodes().rev() {
            let Node::Combinator { label, right, .. } = net[id] else { continue };
            if label != Label::FUNCTION {
                if self.gives[End::principal(id).index()].is_none() {
                    self.assume(End::principal(id), false)?;
                }
                continue;
            }
            depths[right.0 as usize] = depths[id.0 as usize] + 1;
            if depths[id.0 as usize] == 0 {
                let direction = if matches!(guess, Guess::ShallowFirst) { 1 } else { -1 };
                free.extend(self.rank_chain(id).zip(0..).map(|((rank, id), depth)| (rank, depth * direction, id)));
            }
        }
        free.sort_unstable();
        // The second round reaches the combinators whose principal port the first one settled.
        for &(_, _, id) in free.iter().chain(&free) {
            let (principal, left) = (End::principal(id), End::left(id));
            match (self.gives[principal.index()], self.gives[left.index()]) {
                (Some(gives), None) => self.assume(left, gives)?,
                (None, Some(gives)) => self.assume(principal, gives)?,
                _ => {}
            }
        }
        let settled = |end: End| self.gives[end.index()].is_some();
        free.iter().all(|&(_, _, id)| settled(End::principal(id)) == settled(End::left(id))).then_some(())
    }

    /// How likely each node of a chain is to be a pair. The last one is likeliest, both in a chain and in the
    /// callee's, since that is where a result is.
    fn rank_chain(&self, top: NodeId) -> impl Iterator<Item = (Evidence, NodeId)> {
        let (net, parent) = (self.wiring.net, self.wiring.peer(End::principal(top)));
        let length = net.spine(top).count();
        let callee_length = match parent.and_then(|parent| self.wiring.node_at(parent)) {
            Some(Node::Reference(callee)) => {
                let callee = &self.book[callee].net;
                callee.spine(callee.root).take(length + 1).count().max(2)
            }
            _ => 0,
        };
        let is_root = parent == Some(self.wiring.root());
        net.spine(top).zip(1..).map(move |(id, place)| match place {
            _ if place < callee_length => (Evidence::Argument, id),
            _ if place < length && is_root => (Evidence::Parameter, id),
            _ if place == callee_length => (Evidence::LastArgument, id),
            _ if place < length => (Evidence::Inner, id),
            _ => (Evidence::None, id),
        })
    }
}

/// Why a combinator is taken for a function or an application, from the strongest reason down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Argument,
    Parameter,
    LastArgument,
    Inner,
    None,
}
