//! Chooses the variables that a match passes to its arms.
//!
//! ```text
//! match n { 0: a; 1+: a }
//!
//! (switch n { 0: λa a; 1+: λ* λa a } a)                passed
//! let {a1 a2} = a; switch n { 0: a1; 1+: λ* a2 }       captured, at the cost of a copy
//! ```
//!
//! An arm that does work has a definition of its own, which can capture nothing, so its variables are always passed.

use crate::compiler::desugar::Variable;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Linearize {
    /// Only the variables that must be passed are.
    Off,
    /// So are those that several arms use.
    Shared,
    /// All are, so that every arm is closed.
    #[default]
    All,
}

impl Linearize {
    /// Each arm is its free variables, and whether it is lifted.
    pub(super) fn passed<'a>(self, arms: impl Iterator<Item = (&'a [Variable], bool)>) -> Vec<Variable> {
        let mut uses: Vec<_> = arms.flat_map(|(free, is_lifted)| free.iter().map(move |&it| (it, is_lifted))).collect();
        uses.sort_unstable();
        let is_passed = |uses: &&[(Variable, bool)]| match self {
            Linearize::All => true,
            Linearize::Shared if uses.len() > 1 => true,
            Linearize::Shared | Linearize::Off => uses.iter().any(|&(_, is_lifted)| is_lifted),
        };
        uses.chunk_by(|first, second| first.0 == second.0).filter(is_passed).map(|uses| uses[0].0).collect()
    }
}
