//! Maranget's operations on a matrix: choosing a column, and specialising the rows to each of its cases.
//!
//! The rows that remain are interned lists. So dropping the first costs nothing, and equal matrices are recognised
//! by their numbers.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::decision::Interner;
use super::matrix::{AlternativeId, Cases, GoalId, Matrix, Occurrence, Test};
use crate::compiler::desugar::Globals;
use crate::stack::deeper;

/// The budget ran out.
#[derive(Debug)]
pub(super) struct Exhausted;

/// What is left of a row, or of one choice among its alternatives.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ResidualRow {
    pub(super) row: u32,
    pub(super) goals: SmallVec<[GoalId; 4]>,
    /// The alternatives taken so far that bind something.
    pub(super) chosen: Vec<AlternativeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ResidualId(u32);

/// A list of residual rows. `None` is the empty one.
pub(super) type Rows = Option<CellId>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CellId(u32);

/// The rows that are left for some of a column's cases.
pub(super) struct Specialised {
    pub(super) cases: Cases,
    pub(super) rows: Rows,
    pub(super) row_count: usize,
}

/// One way for a row to get past a column.
#[derive(Clone)]
struct Way {
    cases: Cases,
    field_goals: SmallVec<[GoalId; 4]>,
    chosen: Vec<AlternativeId>,
}

pub(super) struct Specialiser<'a> {
    pub(super) matrix: &'a Matrix,
    globals: &'a Globals,
    residuals: Interner<ResidualRow>,
    cells: Interner<(ResidualId, Rows)>,
    steps_left: usize,
}

impl<'a> Specialiser<'a> {
    pub(super) fn new(matrix: &'a Matrix, globals: &'a Globals, steps: usize) -> Self {
        Specialiser { matrix, globals, residuals: Interner::default(), cells: Interner::default(), steps_left: steps }
    }

    fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Exhausted)?;
        Ok(())
    }

    /// The whole rows for which `is_wanted` holds.
    pub(super) fn rows(&mut self, is_wanted: impl Fn(u32) -> bool) -> Result<Rows, Exhausted> {
        self.spend(self.matrix.rows.len())?;
        let rows = self.matrix.possible_rows().filter(|&(row, _)| is_wanted(row));
        let rows = rows.map(|(row, needs)| ResidualRow { row, goals: needs.goals[..].into(), chosen: Vec::new() });
        let residuals: Vec<_> = rows.map(|residual| ResidualId(self.residuals.intern(residual))).collect();
        Ok(self.list(&residuals))
    }

    fn list(&mut self, residuals: &[ResidualId]) -> Rows {
        residuals.iter().rfold(None, |rest, &first| Some(CellId(self.cells.intern((first, rest)))))
    }

    fn cells(&self, rows: Rows) -> impl Iterator<Item = (CellId, &ResidualRow)> {
        let cells = std::iter::successors(rows, |cell| self.cells.values[cell.0 as usize].1);
        cells.map(|cell| (cell, &self.residuals.values[self.cells.values[cell.0 as usize].0.0 as usize]))
    }

    pub(super) fn residuals(&self, rows: Rows) -> impl Iterator<Item = &ResidualRow> {
        self.cells(rows).map(|(_, residual)| residual)
    }

    /// Drops the first row with all its alternatives: once one of them matches, the others are not tried.
    pub(super) fn without(&self, rows: Rows, row: u32) -> Rows {
        self.cells(rows).find(|(_, residual)| residual.row != row).map(|(cell, _)| cell)
    }

    /// Of the columns that the first row tests, the leftmost of those that the longest run of rows from the top tests.
    pub(super) fn choose_column(&self, rows: Rows) -> Option<Occurrence> {
        let columns = |residual: &ResidualRow| -> SmallVec<[Occurrence; 8]> {
            residual.goals.iter().map(|&goal| self.matrix[goal].occurrence).collect()
        };
        let mut residuals = self.residuals(rows);
        let mut candidates = columns(residuals.next()?);
        let mut best = *candidates.first()?;
        while let Some(residual) = residuals.next().filter(|_| candidates.len() > 1) {
            let mut tested = columns(residual);
            tested.sort_unstable();
            candidates.retain(|candidate| tested.binary_search(candidate).is_ok());
            best = candidates.first().copied().unwrap_or(best);
        }
        Some(best)
    }

    /// Cuts the column's cases into runs that the rows cannot tell apart, and gives the rows that are left for each.
    /// The runs that no row names share the default matrix.
    pub(super) fn specialise(&mut self, rows: Rows, column: Occurrence) -> Result<Vec<Specialised>, Exhausted> {
        let every_case = Cases { first: 0, last: self.matrix.kind(column).last_case(self.globals) };
        let mut pieces = Vec::new();
        let mut rest = rows;
        while let Some(cell) = rest {
            let residual;
            (residual, rest) = self.cells.values[cell.0 as usize];
            self.pass_column(residual, column, every_case, &mut pieces)?;
        }
        let mut firsts: Vec<u64> =
            pieces.iter().flat_map(|(cases, _)| [cases.first, cases.last + 1]).chain([0]).collect();
        firsts.retain(|&first| first <= every_case.last);
        firsts.sort_unstable();
        firsts.dedup();

        let mut runs = vec![Vec::new(); firsts.len()];
        // A run is closed once it has a row that is certain to apply.
        let mut open: BTreeSet<usize> = (0..firsts.len()).collect();
        for (cases, id) in pieces {
            let covered = firsts.partition_point(|&first| first < cases.first)
                ..firsts.partition_point(|&first| first <= cases.last);
            let covered: SmallVec<[usize; 4]> = open.range(covered).copied().collect();
            self.spend(covered.len())?;
            let residual = &self.residuals.values[id.0 as usize];
            let is_certain = residual.goals.is_empty() && !self.matrix.rows[residual.row as usize].is_guarded;
            for run in covered {
                if runs[run].last() != Some(&id) {
                    runs[run].push(id);
                }
                if is_certain {
                    open.remove(&run);
                }
            }
        }
        let specialised = runs.iter().enumerate().map(|(index, run)| {
            let cases =
                Cases { first: firsts[index], last: firsts.get(index + 1).map_or(every_case.last, |next| next - 1) };
            Specialised { cases, rows: self.list(run), row_count: run.len() }
        });
        Ok(specialised.collect())
    }

    /// Adds what becomes of one residual, with the cases in which it does.
    fn pass_column(
        &mut self,
        id: ResidualId,
        column: Occurrence,
        every_case: Cases,
        pieces: &mut Vec<(Cases, ResidualId)>,
    ) -> Result<(), Exhausted> {
        self.spend(1 + self.residuals.values[id.0 as usize].goals.len() / 8)?;
        let matrix = self.matrix;
        let residual = &self.residuals.values[id.0 as usize];
        let is_here = |goal: &GoalId| matrix[*goal].occurrence == column;
        let Some(position) = residual.goals.iter().position(is_here) else {
            pieces.push((every_case, id));
            return Ok(());
        };
        let (here, elsewhere): (SmallVec<[GoalId; 4]>, SmallVec<[GoalId; 4]>) =
            residual.goals.iter().copied().partition(is_here);
        let row = residual.row;
        let start = Way { cases: every_case, field_goals: SmallVec::new(), chosen: residual.chosen.clone() };
        for Way { cases, field_goals, chosen } in self.ways(start, &here)? {
            let mut goals = elsewhere.clone();
            goals.insert_from_slice(position, &field_goals);
            pieces.push((cases, ResidualId(self.residuals.intern(ResidualRow { row, goals, chosen }))));
        }
        Ok(())
    }

    /// The ways to meet all the goals, which are on one column, in order of preference.
    fn ways(&mut self, start: Way, goals: &[GoalId]) -> Result<Vec<Way>, Exhausted> {
        let matrix = self.matrix;
        let mut ways = vec![start];
        for &goal in goals {
            self.spend(ways.len())?;
            match &matrix[goal].test {
                Test::Head { cases, fields } => ways.retain_mut(|way| {
                    way.field_goals.extend_from_slice(fields);
                    way.cases.intersect(*cases).map(|common| way.cases = common).is_some()
                }),
                Test::Either(alternatives) => {
                    for way in std::mem::take(&mut ways) {
                        for &alternative in alternatives {
                            let mut way = way.clone();
                            way.chosen.extend((!matrix[alternative].bindings.is_empty()).then_some(alternative));
                            self.spend(1 + way.chosen.len() / 8)?;
                            ways.extend(deeper(|| self.ways(way, &matrix[alternative].goals))?);
                        }
                    }
                }
            }
        }
        Ok(ways)
    }
}
