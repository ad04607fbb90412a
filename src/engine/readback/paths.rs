//! Which copy of a shared term is being read.
//!
//! A walk that enters a duplicator by its left port is reading the left copy, so it must take the left side of the
//! next superposition with that label. Each label has a stack of such choices.

use hashbrown::HashMap;

use super::graph::Side;
use super::term::FanLabel;

enum Change {
    Pushed(FanLabel),
    Popped { label: FanLabel, side: Side, previous_stretch: u64 },
}

#[derive(Default)]
pub(super) struct Paths {
    choices: HashMap<FanLabel, Vec<Side>>,
    /// Every change between the root and the place being read.
    trail: Vec<Change>,
    /// Names the part of the walk since the last superposition that a choice resolved.
    stretch: u64,
    /// How many superpositions were resolved so far.
    resolved: u64,
}

impl Paths {
    pub(super) fn push(&mut self, label: FanLabel, side: Side) {
        self.choices.entry(label).or_default().push(side);
        self.trail.push(Change::Pushed(label));
    }

    pub(super) fn pop(&mut self, label: FanLabel) -> Option<Side> {
        let side = self.choices.get_mut(&label)?.pop()?;
        self.trail.push(Change::Popped { label, side, previous_stretch: self.stretch });
        self.resolved += 1;
        self.stretch = self.resolved;
        Some(side)
    }

    /// Takes back the latest push or pop.
    pub(super) fn undo(&mut self) {
        match self.trail.pop() {
            Some(Change::Pushed(label)) => drop(self.choices.entry(label).or_default().pop()),
            Some(Change::Popped { label, side, previous_stretch }) => {
                self.choices.entry(label).or_default().push(side);
                self.stretch = previous_stretch;
            }
            None => {}
        }
    }

    /// A moment of the walk, for [`Paths::agrees_with`].
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Whether each choice that was on top at `mark`, and has been used up since, has been made again.
    pub(super) fn agrees_with(&self, mark: usize) -> bool {
        // For each label: how many choices lie above the one from `mark`, and that choice once it is popped.
        let mut labels: HashMap<FanLabel, (usize, Option<Side>)> = HashMap::new();
        for change in &self.trail[mark..] {
            match *change {
                Change::Pushed(label) => labels.entry(label).or_default().0 += 1,
                Change::Popped { label, side, .. } => match labels.entry(label).or_default() {
                    (0, original) => *original = original.or(Some(side)),
                    (above, _) => *above -= 1,
                },
            }
        }
        labels
            .iter()
            .all(|(label, &(_, original))| original.is_none() || self.choices[label].last().copied() == original)
    }

    pub(super) fn stretch(&self) -> u64 {
        self.stretch
    }

    pub(super) fn resolved(&self) -> u64 {
        self.resolved
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.trail[..]) + self.trail.len()
    }
}
