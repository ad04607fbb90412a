//! Finds the pattern variables that were meant to be constructors.
//!
//! Only a variable that its row never uses is in question. One that is spelt like a constructor, as `Bleu` and
//! `List.Nil` are, needs no more than a near miss. One like `nil` must also stand where a constructor is likely.

use super::slip::Slip;
use crate::compiler::desugar::{Globals, Symbol};
use crate::compiler::syntax::{Identifier, Program};
use crate::diagnostics::closest;

/// Keeps the time linear where there are thousands of both variables and constructors.
const MOST_COMPARISONS: usize = 1_000_000;

pub(super) struct UnusedVariable {
    pub(super) identifier: Identifier,
    /// The type whose constructors other rows have in the same place.
    pub(super) column_type: Option<u32>,
    /// Whether it is an ordinary name for the value: another row uses it, or the last row has it too.
    pub(super) is_customary: bool,
    pub(super) is_in_last_row: bool,
    /// Whether a constructor could stand here without its fields.
    pub(super) is_subject: bool,
}

pub(super) struct Speller<'a> {
    program: &'a Program,
    globals: &'a Globals,
    constructors: Vec<Symbol>,
    comparisons_left: usize,
}

impl<'a> Speller<'a> {
    pub(super) fn new(program: &'a Program, globals: &'a Globals) -> Speller<'a> {
        let visible = globals.visible_names().map(|(_, symbol)| symbol);
        let constructors = visible.filter(|&symbol| globals.constructor(symbol).is_some()).collect();
        Speller { program, globals, constructors, comparisons_left: MOST_COMPARISONS }
    }

    pub(super) fn near_miss(&mut self, variable: &UnusedVariable) -> Option<Slip> {
        let globals = self.globals;
        let name = &self.program[variable.identifier.name];
        let looks_like_constructor = name.starts_with(char::is_uppercase) || name.contains('.');
        let stands_like_constructor = variable.column_type.is_some() || !variable.is_in_last_row;
        if variable.is_customary || !(looks_like_constructor || stands_like_constructor) {
            return None;
        }
        let candidates = match variable.column_type {
            Some(data_type) => &globals.types[data_type as usize].constructors,
            None => &self.constructors,
        };
        self.comparisons_left = self.comparisons_left.checked_sub(candidates.len())?;

        let is_likely = |symbol: Symbol| {
            let last_part = globals[symbol].name.rsplit('.').next().unwrap_or_default();
            let has_fields = globals.constructor(symbol).is_some_and(|id| !globals[id].fields.is_empty());
            let may_stand_alone = !has_fields || (variable.is_subject && !variable.is_in_last_row);
            let starts_alike = variable.column_type.is_some() && last_part.get(..1) == name.get(..1);
            looks_like_constructor || (may_stand_alone && (last_part.eq_ignore_ascii_case(name) || starts_alike))
        };
        let likely = || candidates.iter().copied().filter(|&symbol| is_likely(symbol));
        let nearest = closest(name, likely().map(|symbol| globals[symbol].name.as_str()))?;
        // Any two short names are near each other.
        if name.len() < 3 && !nearest.eq_ignore_ascii_case(name) {
            return None;
        }
        let constructor = likely().find(|&symbol| globals[symbol].name == nearest)?;
        Some(Slip::NearMiss { variable: variable.identifier, constructor })
    }
}
