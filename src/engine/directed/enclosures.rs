//! Which functions' parameters a result of a net needs. Each node is walked once, however many results share it.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::wiring::End;
use crate::net::NodeId;
use crate::stack::deeper;

/// Further ones are forgotten, which keeps the walk linear, and at worst leaves the definition a template.
const MOST_FUNCTIONS: usize = 64;

pub(super) type Functions = SmallVec<[NodeId; 2]>;

/// Where the value at a port comes from.
pub(super) enum Source {
    /// It does not count.
    Elsewhere,
    Parameter,
    /// From what leaves these ports.
    Computed(SmallVec<[End; 2]>),
}

#[derive(Default)]
pub(super) struct Enclosures(HashMap<NodeId, Functions>);

impl Enclosures {
    /// Leaves out the functions that lie within the result itself.
    pub(super) fn of(&mut self, result: End, source_of: impl Fn(End) -> Source + Copy) -> Functions {
        let node = result.node();
        let inputs = match source_of(result) {
            Source::Elsewhere => return Functions::new(),
            Source::Parameter => return smallvec![node],
            Source::Computed(inputs) => inputs,
        };
        // The empty entry ends a walk around a vicious circle.
        if let Err(known) = self.0.try_insert(node, Functions::new()) {
            return known.entry.get().clone();
        }
        let mut functions = Functions::new();
        for function in inputs.into_iter().flat_map(|input| deeper(|| self.of(input, source_of))) {
            if function != node && !functions.contains(&function) && functions.len() < MOST_FUNCTIONS {
                functions.push(function);
            }
        }
        self.0.insert(node, functions.clone());
        functions
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_chain_that_many_results_share_is_walked_once() {
        let looks = Cell::new(0);
        let source_of = |output: End| {
            looks.set(looks.get() + 1);
            let before = output.node().0.checked_sub(1).map(|before| End::principal(NodeId(before)));
            before.map_or(Source::Parameter, |before| Source::Computed(smallvec![before]))
        };
        let mut enclosures = Enclosures::default();
        for node in (1..=1000).rev() {
            assert_eq!(enclosures.of(End::principal(NodeId(node)), source_of)[..], [NodeId(0)]);
        }
        assert_eq!(looks.get(), 2000);
    }
}
