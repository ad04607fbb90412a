//! Chooses a strategy for one match, and reports on its coverage.

use super::Numbers;
use super::coverage::{self, Coverage, MOST_WITNESSES, Witness};
use super::decision::Graph;
use super::matrix::ColumnKind;
use super::matrix::{Matrix, Occurrence};
use super::tree::{self, Budget};
use super::{backtracking, show};
use crate::compiler::desugar::{Globals, Match, MatchKind, Patterns};
use crate::diagnostics::{Diagnostic, Span, Warning};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// A tree, unless it outgrows its budget.
    #[default]
    Auto,
    Tree,
    Backtracking,
}

pub(super) struct Plan {
    pub(super) matrix: Matrix,
    pub(super) graph: Graph,
    /// Whether it is known that no value reaches a failure.
    pub(super) is_exhaustive: bool,
}

impl Plan {
    /// Whether it has a way to fail that only a negative number or a fraction can take, given that it covers all counts.
    pub(super) fn may_meet_other_numbers(&self) -> bool {
        self.matrix.columns.iter().any(|column| column.kind == Some(ColumnKind::Number(Numbers::Mixed)))
            && self.graph.can_fail()
    }
}

pub(super) struct Planner<'a> {
    pub(super) patterns: &'a Patterns,
    pub(super) globals: &'a Globals,
    pub(super) strategy: Strategy,
    pub(super) numbers: Numbers,
    /// The name of the definition.
    pub(super) owner: &'a str,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
}

pub(super) fn matrix_of(
    form: &Match,
    patterns: &Patterns,
    globals: &Globals,
    numbers: Numbers,
) -> Result<Matrix, Diagnostic> {
    let rows = form.rows.iter().map(|row| (&row.patterns[..], !row.premises.is_empty()));
    Matrix::new(form.subjects.len(), rows, patterns, globals, numbers)
}

impl Planner<'_> {
    /// Gives `None` after an error. `form` is the match whose coverage to check, if that matters.
    pub(super) fn plan(
        &mut self,
        matrix: Result<Matrix, Diagnostic>,
        span: Span,
        form: Option<&Match>,
    ) -> Option<Plan> {
        let matrix = matrix.map_err(|error| self.diagnostics.push(error)).ok()?;
        let budget = if self.strategy == Strategy::Tree { Budget::largest(&matrix) } else { Budget::usual(&matrix) };
        let tree = tree::build(&matrix, self.globals, budget).ok();
        let is_exhaustive = form.is_some_and(|form| self.check(form, &matrix, tree.as_ref()));
        let graph = match (self.strategy, tree) {
            (Strategy::Auto | Strategy::Tree, Some(tree)) => tree,
            (Strategy::Tree, None) => {
                let error = Diagnostic::error("the decision tree of this match is too large").at(span);
                self.diagnostics.push(error.note("`--match auto` falls back to backtracking, whose code is linear"));
                return None;
            }
            _ => backtracking::build(&matrix, self.globals),
        };
        Some(Plan { matrix, graph, is_exhaustive })
    }

    /// Says whether the rows are known to cover every case.
    fn check(&mut self, form: &Match, matrix: &Matrix, tree: Option<&Graph>) -> bool {
        if form.kind == MatchKind::Generated {
            return false;
        }
        let Coverage { missing, unreachable, is_complete } =
            coverage::check(matrix, self.globals, tree, form.otherwise.is_none());
        for row in self.unreachable_by_any_number(form, unreachable) {
            let reason = match matrix.rows[row as usize].needs {
                Some(_) => "the rows above cover all that it matches",
                None => "no value matches it",
            };
            let warning = Diagnostic::warning(Warning::UnreachableRows, "this row is unreachable");
            self.diagnostics.push(warning.label(form.rows[row as usize].span, reason));
        }
        let out_of_budget = |consequence: &str| {
            let message = "this match is too intricate for the budget of coverage checking";
            Diagnostic::warning(Warning::CoverageBudget, message).at(form.span).note(consequence)
        };
        match &missing {
            None => self.diagnostics.push(out_of_budget("a value that no row matches will be an error at run time")),
            Some(witnesses) if !witnesses.is_empty() => {
                self.diagnostics.push(self.missing_cases(form, matrix, witnesses))
            }
            Some(_) if !is_complete => self.diagnostics.push(out_of_budget("unreachable rows may go unreported")),
            Some(_) => {}
        }
        missing.is_some()
    }

    /// Of the rows that no count reaches, those that no negative number or fraction reaches either.
    fn unreachable_by_any_number(&self, form: &Match, by_counts: Vec<u32>) -> Vec<u32> {
        if self.numbers == Numbers::Unsigned || by_counts.is_empty() {
            return by_counts;
        }
        let Ok(matrix) = matrix_of(form, self.patterns, self.globals, Numbers::Mixed) else { return by_counts };
        let tree = tree::build(&matrix, self.globals, Budget::usual(&matrix)).ok();
        coverage::check(&matrix, self.globals, tree.as_ref(), false).unreachable
    }

    fn missing_cases(&self, form: &Match, matrix: &Matrix, witnesses: &[Witness]) -> Diagnostic {
        let example = |witness: &Witness| {
            let subjects = (0..matrix.subject_count as u32).map(Occurrence);
            let values: Vec<_> =
                subjects.map(|subject| show::witness(witness, subject, matrix, self.globals)).collect();
            match form.kind {
                MatchKind::Rules if values.is_empty() => format!("`{}`", self.owner),
                MatchKind::Rules => format!("`({} {})`", self.owner, values.join(" ")),
                _ => format!("`{}`", values.join(" ")),
            }
        };
        let mut examples: Vec<_> = witnesses.iter().take(MOST_WITNESSES - 1).map(example).collect();
        examples.extend((witnesses.len() == MOST_WITNESSES).then(|| "and more".to_owned()));
        let subject = match form.kind {
            MatchKind::Rules => format!("the rules of `{}` do", self.owner),
            MatchKind::Let => format!("this `let` in `{}` does", self.owner),
            MatchKind::Match | MatchKind::Generated => format!("this match in `{}` does", self.owner),
        };
        let error = Diagnostic::error(format!("{subject} not cover every case"));
        let error = error.at(form.span).note(format!("missing: {}", examples.join(", ")));
        if matrix.rows.iter().any(|row| row.is_guarded) {
            return error.note("a row with premises, or with a `^` or `?` pattern, covers nothing");
        }
        error
    }
}
