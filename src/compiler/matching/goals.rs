//! Builds a matrix from patterns, checking that each column has one kind.
//!
//! Negation is pushed inwards until it vanishes: `(! (Some 0))` becomes "`None`, or `Some` of 1 and up".

use super::Numbers;
use super::matrix::{
    AlternativeId, Binding, Cases, Column, ColumnKind, Conjunction, Field, Goal, GoalId, Matrix, MatrixRow, Occurrence,
    Test,
};
use crate::compiler::desugar::{Globals, Pattern, PatternId, Patterns};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::NUMBER_MASK;
use crate::stack::deeper;

/// A field with more goals than this is tested after its lighter neighbours, which then need not be carried through it.
const LIGHT_FIELD: usize = 32;

/// `None` is a pattern that nothing matches.
type Needs = Option<Conjunction>;

#[derive(Clone, Copy)]
struct Target {
    occurrence: Occurrence,
    /// What the successor patterns around have subtracted.
    offset: u64,
    is_negated: bool,
}

struct Builder<'a> {
    patterns: &'a Patterns,
    globals: &'a Globals,
    numbers: Numbers,
    matrix: Matrix,
    /// For each column, the pattern that gave it its kind.
    first_patterns: Vec<Option<PatternId>>,
    clash: Option<Diagnostic>,
}

impl Matrix {
    /// Each row is its patterns, and whether it has premises.
    pub(super) fn new<'a>(
        subject_count: usize,
        rows: impl Iterator<Item = (&'a [PatternId], bool)>,
        patterns: &Patterns,
        globals: &Globals,
        numbers: Numbers,
    ) -> Result<Matrix, Diagnostic> {
        let matrix = Matrix { subject_count, ..Matrix::default() };
        let mut builder = Builder { patterns, globals, numbers, matrix, first_patterns: Vec::new(), clash: None };
        (0..subject_count).for_each(|_| builder.add_column(None));
        for (row, is_guarded) in rows {
            let target = |index| Target { occurrence: Occurrence(index), offset: 0, is_negated: false };
            let parts = row.iter().zip(0..).map(|(&pattern, index)| builder.needs(pattern, target(index))).collect();
            builder.matrix.rows.push(MatrixRow { needs: all(parts), is_guarded });
        }
        builder.clash.map_or(Ok(builder.matrix), Err)
    }
}

fn all(parts: Vec<Needs>) -> Needs {
    parts.into_iter().try_fold(Conjunction::default(), |mut whole, part| {
        let Conjunction { goals, mut bindings } = part?;
        whole.goals.extend(goals);
        // Moving the shorter list keeps a long list pattern linear.
        if bindings.len() > whole.bindings.len() {
            std::mem::swap(&mut bindings, &mut whole.bindings);
        }
        whole.bindings.extend(bindings);
        Some(whole)
    })
}

impl Builder<'_> {
    fn add_column(&mut self, within: Option<Field>) {
        self.matrix.columns.push(Column { kind: None, span: Span::NOWHERE, within });
        self.first_patterns.push(None);
    }

    fn needs(&mut self, id: PatternId, target: Target) -> Needs {
        let (patterns, Target { occurrence, offset, is_negated }) = (self.patterns, target);
        deeper(|| match patterns[id] {
            Pattern::Any | Pattern::Bind(_) if is_negated => None,
            Pattern::Any => Some(Conjunction::default()),
            Pattern::Bind(variable) => {
                Some(Conjunction { goals: Vec::new(), bindings: vec![Binding { variable, occurrence, offset }] })
            }
            Pattern::Number(number) => {
                self.claim(occurrence, ColumnKind::Number(self.numbers), id)?;
                let number = Some(number.saturating_add(offset)).filter(|&sum| sum <= NUMBER_MASK).unwrap_or(u64::MAX);
                self.among(Cases { first: number, last: number }, target)
            }
            Pattern::Successor { least, rest } => {
                self.claim(occurrence, ColumnKind::Number(self.numbers), id)?;
                let offset = least.saturating_add(offset);
                let bound = self.among(Cases { first: offset, last: NUMBER_MASK }, target);
                let parts = vec![bound, self.needs(rest, Target { offset, ..target })];
                if is_negated { self.any(occurrence, parts) } else { all(parts) }
            }
            Pattern::Constructor { constructor, ref fields } => {
                self.claim(occurrence, ColumnKind::Data(constructor.data_type), id)?;
                self.structure(constructor.index.into(), fields, target)
            }
            Pattern::Pair(ref sides) => {
                self.claim(occurrence, ColumnKind::Pair, id)?;
                self.structure(0, sides, target)
            }
            Pattern::And(ref parts) | Pattern::Or(ref parts) => {
                let parts = parts.iter().map(|&part| self.needs(part, target)).collect();
                if matches!(patterns[id], Pattern::Or(_)) == is_negated {
                    all(parts)
                } else {
                    self.any(occurrence, parts)
                }
            }
            Pattern::Not(negated) => self.needs(negated, Target { is_negated: !is_negated, ..target }),
        })
    }

    /// Gives the column its kind, unless it has another.
    fn claim(&mut self, occurrence: Occurrence, kind: ColumnKind, pattern: PatternId) -> Option<()> {
        let first_kind = *self.matrix.columns[occurrence.0 as usize].kind.get_or_insert(kind);
        let first = *self.first_patterns[occurrence.0 as usize].get_or_insert(pattern);
        self.matrix.columns[occurrence.0 as usize].span = self.patterns.span(first);
        if kind != first_kind && self.clash.is_none() {
            let this = self.describe(pattern);
            let that = self.describe(first);
            let error = Diagnostic::error(format!("one column mixes {that} and {this}"));
            self.clash = Some(error.label(self.patterns.span(pattern), this).label(self.patterns.span(first), that));
        }
        (kind == first_kind).then_some(())
    }

    fn describe(&self, pattern: PatternId) -> String {
        match self.patterns[pattern] {
            Pattern::Constructor { constructor, .. } => {
                let data_type = &self.globals.types[constructor.data_type as usize].data.name;
                format!("`{}` of the type `{data_type}`", self.globals[constructor].name)
            }
            Pattern::Pair(_) => "a pair".to_owned(),
            _ => "a number".to_owned(),
        }
    }

    fn goal(&mut self, occurrence: Occurrence, test: Test) -> Vec<GoalId> {
        self.matrix.goals.push(Goal { occurrence, test });
        vec![GoalId(self.matrix.goals.len() as u32 - 1)]
    }

    fn head(&mut self, occurrence: Occurrence, cases: Cases, fields: Conjunction) -> Needs {
        let kind = self.matrix.kind(occurrence);
        let every_case = Cases { first: 0, last: kind.last_case(self.globals) };
        let cases = cases.intersect(every_case)?;
        if kind.is_number() && cases == every_case {
            return Some(fields);
        }
        Some(Conjunction { goals: self.goal(occurrence, Test::Head { cases, fields: fields.goals }), ..fields })
    }

    fn among(&mut self, cases: Cases, Target { occurrence, is_negated, .. }: Target) -> Needs {
        if !is_negated {
            return self.head(occurrence, cases, Conjunction::default());
        }
        let below = cases.first.checked_sub(1).map(|last| Cases { first: 0, last });
        let above = Cases { first: cases.last.saturating_add(1), last: u64::MAX };
        let sides =
            below.into_iter().chain([above]).map(|side| self.head(occurrence, side, Conjunction::default())).collect();
        self.any(occurrence, sides)
    }

    fn structure(&mut self, case: u64, fields: &[PatternId], target: Target) -> Needs {
        let parent = target.occurrence;
        let cases = Cases { first: case, last: case };
        if !fields.is_empty() && !self.matrix.field_ranges.contains_key(&(parent, case)) {
            let first = self.matrix.columns.len() as u32;
            self.matrix.field_ranges.insert((parent, case), first..first + fields.len() as u32);
            (0..fields.len()).for_each(|index| self.add_column(Some(Field { parent, case, index })));
        }
        let occurrences = self.matrix.fields(parent, case);
        let weigh = |(&field, occurrence)| {
            let before = self.matrix.goals.len();
            let needs = self.needs(field, Target { occurrence, ..target });
            ((self.matrix.goals.len() - before).max(LIGHT_FIELD), needs)
        };
        let mut fields: Vec<_> = fields.iter().zip(occurrences).map(weigh).collect();
        fields.sort_by_key(|&(weight, _)| weight);
        let fields: Vec<_> = fields.into_iter().map(|(_, needs)| needs).collect();
        if !target.is_negated {
            return self.head(parent, cases, all(fields)?);
        }
        let mut ways = vec![self.among(cases, target)];
        ways.extend(fields.into_iter().map(|mismatch| self.head(parent, cases, mismatch?)));
        self.any(parent, ways)
    }

    fn any(&mut self, occurrence: Occurrence, parts: Vec<Needs>) -> Needs {
        let mut parts: Vec<_> = parts.into_iter().flatten().collect();
        if let Some(certain) = parts.iter().position(|part| part.goals.is_empty()) {
            parts.truncate(certain + 1);
        }
        if parts.len() <= 1 {
            return parts.pop();
        }
        let first = self.matrix.alternatives.len() as u32;
        self.matrix.alternatives.extend(parts);
        let alternatives = (first..self.matrix.alternatives.len() as u32).map(AlternativeId).collect();
        Some(Conjunction { goals: self.goal(occurrence, Test::Either(alternatives)), bindings: Vec::new() })
    }
}
