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

/// How to settle the left ports that HVM2 leaves free.
#[derive(Clone, Copy)]
pub(super) struct Guess<'a> {
    /// For each definition, how many arguments it takes.
    pub(super) arities: &'a [usize],
    /// Whether a call with more arguments than that is taken to end in a pair.
    pub(super) expects_pairs: bool,
}

pub(super) struct Polarity {
    gives: Vec<Option<bool>>,
}

impl Polarity {
    /// Nothing if some wire would join two inputs or two outputs.
    pub(super) fn infer(
        wiring: &Wiring,
        classes: &LabelClasses,
        dialect: Dialect,
        guess: Option<Guess>,
    ) -> Option<Polarity> {
        let gives = vec![None; wiring.end_count()];
        let mut inference = Inference { wiring, classes, dialect, gives, pending: Vec::new() };
        inference.assume(wiring.root(), false)?;
        for id in wiring.nodes() {
            inference.seed(id)?;
        }
        if let Some(guess) = guess {
            inference.guess(guess)?;
        }
        Some(Polarity { gives: inference.gives })
    }

    /// Whether a value leaves its node through this port. Unknown only in parts that nothing is joined to.
    pub(super) fn gives(&self, end: End) -> Option<bool> {
        self.gives[end.index()]
    }
}

/// How many arguments each definition of an HVM2 book takes: the nodes along its root up to the first that must be
/// a pair or, since eta reduction hides parameters, as many as some call must be passing.
pub(super) fn arities(book: &Book, classes: &LabelClasses) -> Vec<usize> {
    let mut arities = vec![0; book.definitions.len()];
    for (index, definition) in book.definitions.iter().enumerate() {
        let net = &definition.net;
        let wiring = Wiring::new(&definition.net);
        let polarity = Polarity::infer(&wiring, classes, Dialect::Hvm2, None);
        let takes = |id: NodeId| polarity.as_ref().is_some_and(|it| it.gives(End::left(id)) == Some(false));
        arities[index] = net.spine(net.root).take_while(|&id| !takes(id)).count().max(arities[index]);
        for id in wiring.nodes() {
            if let (Node::Reference(callee), Some(user)) = (net[id], wiring.peer(End::principal(id)))
                && user.is_principal()
                && user != wiring.root()
            {
                let passed = net.spine(user.node()).zip(1..).filter(|&(id, _)| takes(id)).last();
                arities[callee.0 as usize] = arities[callee.0 as usize].max(passed.map_or(0, |(_, place)| place));
            }
        }
    }
    arities
}

struct Inference<'a> {
    wiring: &'a Wiring<'a>,
    classes: &'a LabelClasses,
    dialect: Dialect,
    gives: Vec<Option<bool>>,
    pending: Vec<(End, bool)>,
}

impl Inference<'_> {
    fn seed(&mut self, id: NodeId) -> Option<()> {
        let principal = End::principal(id);
        let left = End::left(id);
        let right = End::right(id);
        let fixed: &[(End, bool)] = match self.wiring.net[id] {
            Node::Number(_) | Node::Reference(_) => &[(principal, true)],
            Node::Duplicator { .. } => &[(principal, false), (left, true), (right, true)],
            Node::Operator { .. } | Node::Switch { .. } => &[(principal, false), (left, false), (right, true)],
            Node::Array { .. } => unreachable!("no book has an array's agent"),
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
            LabelClass::Function if self.dialect == Dialect::Hvm2 => Left::Free,
            LabelClass::Function => Left::Same,
            LabelClass::Pair | LabelClass::Fan => Left::Opposite,
        }
    }

    /// Takes duplicators before superpositions, and then follows the evidence.
    fn guess(&mut self, guess: Guess) -> Option<()> {
        let net = self.wiring.net;
        let mut is_in_chain = vec![false; net.nodes.len()];
        let mut free = Vec::new();
        for id in self.wiring.nodes().rev() {
            match net[id] {
                Node::Combinator { label: Label::FUNCTION, .. } if !is_in_chain[id.0 as usize] => {
                    net.spine(id).for_each(|member| is_in_chain[member.0 as usize] = true);
                    free.extend(self.weigh_chain(id, guess));
                }
                Node::Combinator { label: Label::HVM2_DUPLICATOR, .. }
                    if self.gives[End::principal(id).index()].is_none() =>
                {
                    self.assume(End::principal(id), false)?;
                }
                _ => {}
            }
        }
        free.sort_by_key(|&(evidence, _)| evidence);
        // The second round reaches the combinators whose principal port the first one settled.
        for &(evidence, id) in free.iter().chain(&free) {
            let principal = End::principal(id);
            let left = End::left(id);
            match (self.gives[principal.index()], self.gives[left.index()]) {
                (Some(gives), None) => self.assume(left, gives != (evidence == Evidence::Result))?,
                (None, Some(gives)) => self.assume(principal, gives)?,
                _ => {}
            }
        }
        let settled = |end: End| self.gives[end.index()].is_some();
        free.iter().all(|&(_, id)| settled(End::principal(id)) == settled(End::left(id))).then_some(())
    }

    fn weigh_chain(&self, top: NodeId, guess: Guess) -> impl Iterator<Item = (Evidence, NodeId)> {
        let net = self.wiring.net;
        let parent = self.wiring.peer(End::principal(top));
        let length = net.spine(top).count();
        let is_root = parent == Some(self.wiring.root());
        let arity = match parent.and_then(|parent| self.wiring.node_at(parent)) {
            Some(Node::Reference(callee)) => Some(guess.arities[callee.0 as usize].max(1)),
            _ => None,
        };
        net.spine(top).zip(1..).map(move |(id, place)| match arity {
            Some(arity) if place <= arity => (Evidence::Argument, id),
            _ if place < length
                && is_root
                && matches!(net[id].children().next().map(|left| net[left]), Some(Node::Wire(_))) =>
            {
                (Evidence::Parameter, id)
            }
            Some(_) if place == length && guess.expects_pairs => (Evidence::Result, id),
            _ if place < length => (Evidence::Inner, id),
            _ => (Evidence::None, id),
        })
    }
}

/// What is known of a combinator that may be a function or a pair, from the strongest down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Argument,
    Parameter,
    /// The only evidence for a pair: it ends a call that has all its arguments already.
    Result,
    Inner,
    None,
}
