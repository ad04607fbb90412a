//! Finds values that no row covers, and rows that no value reaches.
//!
//! Both can be read off the decision tree. The search here supplies the examples, and stands in for a tree that was
//! too large: it walks the same tree, but builds nothing and stops at the first answer.

use hashbrown::{HashMap, HashSet};

use super::decision::{Decision, Graph};
use super::matrix::{Matrix, Occurrence};
use super::specialise::{Exhausted, Rows, Specialiser};
use crate::compiler::desugar::Globals;
use crate::stack::deeper;

/// How many missing values are looked for.
pub(super) const MOST_WITNESSES: usize = 6;

/// A value, as the case of each occurrence that matters.
pub(super) type Witness = HashMap<Occurrence, u64>;

pub(super) struct Coverage {
    /// `None` if the budget ran out first.
    pub(super) missing: Option<Vec<Witness>>,
    pub(super) unreachable: Vec<u32>,
    /// Whether every row was examined.
    pub(super) is_complete: bool,
}

struct Search<'a> {
    specialiser: Specialiser<'a>,
    /// The row to reach, which is the last. With none, the aim is to get past all rows.
    target: Option<u32>,
    wanted: usize,
    path: Vec<(Occurrence, u64)>,
    witnesses: Vec<Witness>,
    dead_ends: HashSet<Rows>,
}

/// Missing values are looked for only if the match `must_cover` every case.
pub(super) fn check(matrix: &Matrix, globals: &Globals, tree: Option<&Graph>, must_cover: bool) -> Coverage {
    let is_guarded = |row: u32| matrix.rows[row as usize].is_guarded;
    let catch_all =
        matrix.possible_rows().find(|&(row, needs)| needs.goals.is_empty() && !is_guarded(row)).map(|(row, _)| row);
    let may_miss = tree.map_or(catch_all.is_none(), |tree| tree.reachable().any(|(_, it)| *it == Decision::Fail));
    let mut missing = Some(Vec::new());
    if must_cover && may_miss {
        let mut search = Search::new(matrix, globals);
        let finished = search.run(None, MOST_WITNESSES).is_ok();
        missing = Some(search.witnesses).filter(|witnesses| finished || !witnesses.is_empty());
    }

    let mut is_reached = vec![false; matrix.rows.len()];
    let mut is_complete = true;
    if let Some(tree) = tree {
        for (_, decision) in tree.reachable() {
            if let Decision::Leaf { row, .. } = decision {
                is_reached[*row as usize] = true;
            }
        }
    } else {
        let mut search = Search::new(matrix, globals);
        for (row, _) in matrix.possible_rows().take_while(|&(row, _)| catch_all.is_none_or(|last| row <= last)) {
            is_complete = is_complete && search.run(Some(row), 1).is_ok();
            is_reached[row as usize] = !is_complete || !search.witnesses.is_empty();
        }
    }
    let unreachable = (0..matrix.rows.len() as u32).filter(|&row| !is_reached[row as usize]).collect();
    Coverage { missing, unreachable, is_complete }
}

impl<'a> Search<'a> {
    fn new(matrix: &'a Matrix, globals: &'a Globals) -> Self {
        let specialiser = Specialiser::new(matrix, globals, 600_000 + 40 * matrix.size());
        Search {
            specialiser,
            target: None,
            wanted: 0,
            path: Vec::new(),
            witnesses: Vec::new(),
            dead_ends: HashSet::new(),
        }
    }

    fn run(&mut self, target: Option<u32>, wanted: usize) -> Result<(), Exhausted> {
        (self.target, self.wanted, self.witnesses) = (target, wanted, Vec::new());
        let matrix = self.specialiser.matrix;
        let covers = |row: u32| !matrix.rows[row as usize].is_guarded && target.is_none_or(|target| row < target);
        let rows = self.specialiser.rows(|row| covers(row) || Some(row) == target)?;
        self.explore(rows)
    }

    fn explore(&mut self, rows: Rows) -> Result<(), Exhausted> {
        if self.dead_ends.contains(&rows) {
            return Ok(());
        }
        let matrix = self.specialiser.matrix;
        let found = self.witnesses.len();
        let first = self.specialiser.residuals(rows).next().map(|residual| residual.row);
        let aim = self.specialiser.residuals(rows).last().filter(|last| Some(last.row) == self.target);
        if self.target.is_some() && aim.is_none() {
            return Ok(());
        }
        // The target's own columns come first, since all cases but its own are then ruled out.
        let own_column = aim.and_then(|aim| aim.goals.first()).map(|&goal| matrix[goal].occurrence);
        match own_column.or_else(|| self.specialiser.choose_column(rows)) {
            Some(column) => deeper(|| self.explore_cases(rows, column))?,
            None if first == self.target => self.witnesses.push(self.path.iter().copied().collect()),
            None => {}
        }
        if self.witnesses.len() == found {
            self.dead_ends.insert(rows);
        }
        Ok(())
    }

    fn explore_cases(&mut self, rows: Rows, column: Occurrence) -> Result<(), Exhausted> {
        let mut runs = self.specialiser.specialise(rows, column)?;
        runs.sort_by_key(|run| run.row_count);
        // One number stands for its run, but each constructor is worth naming.
        let examples = if self.specialiser.matrix.kind(column).is_number() { 1 } else { self.wanted };
        for run in runs {
            for case in (run.cases.first..=run.cases.last).take(examples) {
                if self.witnesses.len() == self.wanted {
                    return Ok(());
                }
                self.path.push((column, case));
                self.explore(run.rows)?;
                self.path.pop();
            }
        }
        Ok(())
    }
}
