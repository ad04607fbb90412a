//! The matchbox scheme: each test of each row appears once, so the code is linear, but a value may be tested again.
//!
//! The rows are cut into boxes. A box is the longest run from the top that one switch can sort, and when it fails, the
//! box below is tried. Columns of variables need no step, since the matrix leaves them out.

use std::collections::BTreeMap;

use super::decision::{Branch, Decision, DecisionId, Graph, GraphBuilder};
use super::matrix::{AlternativeId, Cases, GoalId, Matrix, Occurrence, Test};
use crate::compiler::desugar::Globals;
use crate::stack::deeper;

struct Row {
    /// The leftmost is last.
    goals: Vec<GoalId>,
    success: Success,
}

#[derive(Clone, Copy)]
enum Success {
    Row(u32),
    /// One side of an or-pattern has matched, and the rest of its row follows.
    Alternative(AlternativeId, DecisionId),
}

enum Matchbox {
    Matched(Success),
    /// A row that starts with an or-pattern.
    Either(Vec<AlternativeId>, Row),
    /// The rows for each run of cases, by its first case. The runs do not overlap.
    Switch(Occurrence, BTreeMap<u64, (Cases, Vec<Row>)>),
}

struct Builder<'a> {
    matrix: &'a Matrix,
    globals: &'a Globals,
    graph: GraphBuilder,
}

pub(super) fn build(matrix: &Matrix, globals: &Globals) -> Graph {
    let mut builder = Builder { matrix, globals, graph: GraphBuilder::default() };
    let rows = matrix.possible_rows().map(|(index, needs)| Row::new(&needs.goals, Success::Row(index)));
    let failure = builder.graph.add(Decision::Fail);
    let root = builder.decide(rows.collect(), failure);
    builder.graph.finish(root)
}

impl Row {
    fn new(goals: &[GoalId], success: Success) -> Row {
        Row { goals: goals.iter().rev().copied().collect(), success }
    }
}

impl Builder<'_> {
    fn decide(&mut self, rows: Vec<Row>, failure: DecisionId) -> DecisionId {
        let mut boxes = Vec::new();
        rows.into_iter().for_each(|row| self.pack(row, &mut boxes));
        boxes.into_iter().rfold(failure, |below, matchbox| deeper(|| self.open(matchbox, below)))
    }

    /// Puts the row into the last box if it fits, and otherwise into a new one.
    fn pack(&self, mut row: Row, boxes: &mut Vec<Matchbox>) {
        let Some(goal) = row.goals.pop() else { return boxes.push(Matchbox::Matched(row.success)) };
        let (cases, fields) = match &self.matrix[goal].test {
            Test::Head { cases, fields } => (*cases, fields),
            Test::Either(alternatives) => return boxes.push(Matchbox::Either(alternatives.clone(), row)),
        };
        row.goals.extend(fields.iter().rev());
        let occurrence = self.matrix[goal].occurrence;
        if let Some(Matchbox::Switch(column, runs)) = boxes.last_mut()
            && *column == occurrence
            && runs.range(..=cases.last).next_back().is_none_or(|(_, (run, _))| *run == cases || run.last < cases.first)
        {
            return runs.entry(cases.first).or_insert((cases, Vec::new())).1.push(row);
        }
        boxes.push(Matchbox::Switch(occurrence, BTreeMap::from([(cases.first, (cases, vec![row]))])));
    }

    fn open(&mut self, matchbox: Matchbox, below: DecisionId) -> DecisionId {
        match matchbox {
            Matchbox::Matched(Success::Row(row)) => {
                let otherwise = self.matrix.rows[row as usize].is_guarded.then_some(below);
                self.graph.add(Decision::Leaf { row, otherwise })
            }
            Matchbox::Matched(Success::Alternative(alternative, next)) => {
                let binds = !self.matrix[alternative].bindings.is_empty();
                if binds { self.graph.add(Decision::Bind { alternative, next }) } else { next }
            }
            Matchbox::Either(alternatives, rest) => {
                let next = self.decide(vec![rest], below);
                let row = |&alternative| {
                    Row::new(&self.matrix[alternative as AlternativeId].goals, Success::Alternative(alternative, next))
                };
                self.decide(alternatives.iter().map(row).collect(), below)
            }
            Matchbox::Switch(occurrence, runs) => {
                let kind = self.matrix.kind(occurrence);
                let mut branches = Vec::new();
                let mut first = 0;
                for (cases, rows) in runs.into_values() {
                    branches.extend((first < cases.first).then_some(Branch { first, next: below }));
                    branches.push(Branch { first: cases.first, next: self.decide(rows, below) });
                    first = cases.last + 1;
                }
                branches.extend((first <= kind.last_case(self.globals)).then_some(Branch { first, next: below }));
                self.graph.switch(occurrence, kind, branches)
            }
        }
    }
}
