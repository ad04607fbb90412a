//! Maranget's decision trees: no value is tested twice, but the tree can grow exponentially.

use hashbrown::HashMap;

use super::decision::{Branch, Decision, DecisionId, Graph, GraphBuilder};
use super::matrix::Matrix;
use super::specialise::{Exhausted, Rows, Specialiser};
use crate::compiler::desugar::Globals;
use crate::stack::deeper;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    decisions: usize,
    steps: usize,
}

impl Budget {
    /// The size past which backtracking is the better choice.
    pub(super) fn usual(matrix: &Matrix) -> Budget {
        Budget { decisions: 1_000 + 8 * matrix.size(), steps: 100_000 + 40 * matrix.size() }
    }

    /// For when the user insists on a tree.
    pub(super) fn largest(matrix: &Matrix) -> Budget {
        Budget { decisions: 100_000 + 8 * matrix.size(), steps: 10_000_000 + 40 * matrix.size() }
    }
}

struct Builder<'a> {
    specialiser: Specialiser<'a>,
    graph: GraphBuilder,
    built: HashMap<Rows, DecisionId>,
    most_decisions: usize,
}

pub(super) fn build(matrix: &Matrix, globals: &Globals, budget: Budget) -> Result<Graph, Exhausted> {
    let mut specialiser = Specialiser::new(matrix, globals, budget.steps);
    let rows = specialiser.rows(|_| true)?;
    let mut builder = Builder {
        specialiser,
        graph: GraphBuilder::default(),
        built: HashMap::new(),
        most_decisions: budget.decisions,
    };
    let root = builder.decide(rows)?;
    Ok(builder.graph.finish(root))
}

impl Builder<'_> {
    fn decide(&mut self, rows: Rows) -> Result<DecisionId, Exhausted> {
        if let Some(&decision) = self.built.get(&rows) {
            return Ok(decision);
        }
        let decision = deeper(|| self.decide_anew(rows))?;
        self.built.insert(rows, decision);
        if self.graph.len() > self.most_decisions { Err(Exhausted) } else { Ok(decision) }
    }

    fn decide_anew(&mut self, rows: Rows) -> Result<DecisionId, Exhausted> {
        let matrix = self.specialiser.matrix;
        if let Some(column) = self.specialiser.choose_column(rows) {
            let runs = self.specialiser.specialise(rows, column)?.into_iter();
            let branches = runs.map(|run| Ok(Branch { first: run.cases.first, next: self.decide(run.rows)? }));
            let branches = branches.collect::<Result<_, _>>()?;
            return Ok(self.graph.switch(column, matrix.kind(column), branches));
        }
        let Some(first) = self.specialiser.residuals(rows).next().cloned() else {
            return Ok(self.graph.add(Decision::Fail));
        };
        let below = matrix.rows[first.row as usize].is_guarded.then(|| self.specialiser.without(rows, first.row));
        let otherwise = below.map(|below| self.decide(below)).transpose()?;
        let leaf = self.graph.add(Decision::Leaf { row: first.row, otherwise });
        Ok(first.chosen.iter().fold(leaf, |next, &alternative| self.graph.add(Decision::Bind { alternative, next })))
    }
}
