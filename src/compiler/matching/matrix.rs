//! The pattern matrix, kept sparse: a row lists only the tests that it needs, each on its occurrence.

use std::ops::{Index, Range};

use hashbrown::HashMap;

use crate::compiler::desugar::{Globals, Variable};
use crate::diagnostics::Span;
use crate::net::{ConstructorId, NUMBER_MASK};

/// A subject, or a part of one. The subjects come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Occurrence(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GoalId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct AlternativeId(pub(super) u32);

/// What a column holds. Its cases are numbered from 0: a number is its own case, a constructor is its index, and a
/// pair is the only case of its kind.
/// Which numbers a match may meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numbers {
    Unsigned,
    /// Those that equal no unsigned number are the one further case [`NO_COUNT`].
    Mixed,
}

pub(super) const NO_COUNT: u64 = NUMBER_MASK + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnKind {
    Number(Numbers),
    Pair,
    Data(u32),
}

impl ColumnKind {
    pub(super) fn is_number(self) -> bool {
        matches!(self, ColumnKind::Number(_))
    }

    pub(super) fn last_case(self, globals: &Globals) -> u64 {
        match self {
            ColumnKind::Number(Numbers::Unsigned) => NUMBER_MASK,
            ColumnKind::Number(Numbers::Mixed) => NO_COUNT,
            ColumnKind::Pair => 0,
            ColumnKind::Data(data_type) => globals.types[data_type as usize].constructors.len() as u64 - 1,
        }
    }

    pub(super) fn constructor(self, case: u64) -> Option<ConstructorId> {
        if let ColumnKind::Data(data_type) = self {
            Some(ConstructorId { data_type, index: case as u32 })
        } else {
            None
        }
    }
}

/// The cases from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cases {
    pub(super) first: u64,
    pub(super) last: u64,
}

impl Cases {
    pub(super) fn intersect(self, other: Cases) -> Option<Cases> {
        let first = self.first.max(other.first);
        let last = self.last.min(other.last);
        (first <= last).then_some(Cases { first, last })
    }
}

pub(super) struct Column {
    /// Known once a pattern tests it.
    pub(super) kind: Option<ColumnKind>,
    /// Of the first pattern that tests it.
    pub(super) span: Span,
    pub(super) within: Option<Field>,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) parent: Occurrence,
    pub(super) case: u64,
    pub(super) index: usize,
}

pub(super) struct Goal {
    pub(super) occurrence: Occurrence,
    pub(super) test: Test,
}

pub(super) enum Test {
    /// The value is among the cases, and its fields meet their goals. With such goals, there is only one case.
    Head { cases: Cases, fields: Vec<GoalId> },
    /// The first alternative whose goals are met. They are all on this goal's occurrence.
    Either(Vec<AlternativeId>),
}

/// `variable` is the value at `occurrence`, less `offset`.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) variable: Variable,
    pub(super) occurrence: Occurrence,
    pub(super) offset: u64,
}

/// Goals that must all be met, from left to right, and what is bound then. The alternatives within bind their own.
#[derive(Default)]
pub(super) struct Conjunction {
    pub(super) goals: Vec<GoalId>,
    pub(super) bindings: Vec<Binding>,
}

pub(super) struct MatrixRow {
    /// `None` if no value can match.
    pub(super) needs: Option<Conjunction>,
    pub(super) is_guarded: bool,
}

#[derive(Default)]
pub(super) struct Matrix {
    pub(super) subject_count: usize,
    pub(super) rows: Vec<MatrixRow>,
    pub(super) columns: Vec<Column>,
    pub(super) goals: Vec<Goal>,
    pub(super) alternatives: Vec<Conjunction>,
    pub(super) field_ranges: HashMap<(Occurrence, u64), Range<u32>>,
}

impl Matrix {
    /// The kind of an occurrence that is tested.
    pub(super) fn kind(&self, occurrence: Occurrence) -> ColumnKind {
        self[occurrence].kind.expect("a goal gives its column a kind")
    }

    /// The fields of one case, or none if no pattern has that case.
    pub(super) fn fields(&self, occurrence: Occurrence, case: u64) -> impl Iterator<Item = Occurrence> + use<> {
        self.field_ranges.get(&(occurrence, case)).cloned().unwrap_or_default().map(Occurrence)
    }

    /// The rows that some value can match, with their indices.
    pub(super) fn possible_rows(&self) -> impl Iterator<Item = (u32, &Conjunction)> {
        self.rows.iter().enumerate().filter_map(|(index, row)| Some((index as u32, row.needs.as_ref()?)))
    }

    /// What budgets are proportional to.
    pub(super) fn size(&self) -> usize {
        self.rows.len() + self.goals.len()
    }
}

impl Index<Occurrence> for Matrix {
    type Output = Column;

    fn index(&self, occurrence: Occurrence) -> &Column {
        &self.columns[occurrence.0 as usize]
    }
}

impl Index<GoalId> for Matrix {
    type Output = Goal;

    fn index(&self, id: GoalId) -> &Goal {
        &self.goals[id.0 as usize]
    }
}

impl Index<AlternativeId> for Matrix {
    type Output = Conjunction;

    fn index(&self, id: AlternativeId) -> &Conjunction {
        &self.alternatives[id.0 as usize]
    }
}
