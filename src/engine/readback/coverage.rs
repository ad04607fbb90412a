//! Whether a term can account for the whole of a net.
//!
//! A term shows what its value depends on. Every other node must be *discarded work*, whose value is erased:
//!
//! ```text
//! ((#1 a) a)             λf (f 1)
//! ((#1 *) #3)            λf let * = (f 1); 3
//! ((a (#7 a)) #3)        no term: the application feeds only itself
//! ```

use super::direction::Directions;
use super::graph::{Graph, Part, Port, Side};
use crate::net::{Book, ShapeId};

/// An output whose value is erased.
#[derive(Clone, Copy)]
pub(super) struct Discard {
    pub(super) port: Port,
    /// The lambda inside which its variables are in scope, as far as there is one.
    pub(super) lambda: Option<ShapeId>,
}

/// When the search came to a node, and under which lambda. A lambda is under itself.
#[derive(Clone, Copy)]
struct Visit {
    time: u32,
    lambda: Option<ShapeId>,
}

struct Search<'a> {
    directions: &'a Directions<'a>,
    part: Part,
    visits: Vec<Option<Visit>>,
    clock: u32,
}

/// The discarded work of a part, or nothing if the part is no term.
pub(super) fn discards(graph: &Graph, book: &Book, part: Part) -> Option<Vec<Discard>> {
    let directions = Directions::infer(graph, book, part)?;
    let mut search = Search { directions: &directions, part, visits: vec![None; part.len()], clock: 0 };
    // A variable whose lambda is not part of the value would be free.
    let met = search.visit_sources(graph.below(part.root));
    if met.into_iter().any(|node| search.visit(node).is_none()) {
        return None;
    }
    let discards = directions.dropped.iter().filter_map(|&port| search.discard(port)).collect();
    part.shapes().all(|node| !directions.is_directed(node) || search.visit(node).is_some()).then_some(discards)
}

impl Search<'_> {
    fn visit(&self, node: ShapeId) -> Option<Visit> {
        self.visits[self.part.index(node)]
    }

    /// Visits all that the value at `port` depends on. Gives the lambdas of its variables, and the nodes seen before.
    fn visit_sources(&mut self, port: Port) -> Vec<ShapeId> {
        let mut met = Vec::new();
        let mut pending = vec![(port, None)];
        while let Some((port, outer)) = pending.pop() {
            let (Port::Principal(node) | Port::Auxiliary(node, _)) = port else { continue };
            if !self.directions.is_directed(node) {
                continue;
            }
            if self.is_variable(port) || self.visit(node).is_some() {
                met.push(node);
                continue;
            }
            let lambda = if self.directions.is_lambda(node) { Some(node) } else { outer };
            self.clock += 1;
            self.visits[self.part.index(node)] = Some(Visit { time: self.clock, lambda });
            pending.extend(self.directions.sources(node).map(|source| (source, lambda)));
        }
        met
    }

    fn is_variable(&self, port: Port) -> bool {
        matches!(port, Port::Auxiliary(node, Side::Left) if self.directions.is_lambda(node))
    }

    /// Nothing for an unused variable, or an unused side of a node whose other side is used.
    fn discard(&mut self, port: Port) -> Option<Discard> {
        let (Port::Principal(node) | Port::Auxiliary(node, _)) = port else { return None };
        if self.is_variable(port) || self.visit(node).is_some() {
            return None;
        }
        let started = self.clock;
        let met = self.visit_sources(port);
        let lambdas = met.into_iter().filter_map(|node| self.visit(node)?.lambda);
        let timed = lambdas.filter_map(|lambda| Some((self.visit(lambda)?.time, lambda)));
        let innermost = timed.filter(|&(time, _)| time <= started).max_by_key(|&(time, _)| time);
        Some(Discard { port, lambda: innermost.map(|(_, lambda)| lambda) })
    }
}
