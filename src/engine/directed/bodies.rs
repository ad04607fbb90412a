//! Makes each procedure's blocks when they are first needed.

use super::Program;
use super::block::{Block, ProcedureId};
use super::request::Goal;
use super::specialise::specialise;
use super::verify::verify;

impl Program<'_> {
    /// Made on first use.
    #[inline]
    pub(crate) fn body(&self, id: ProcedureId) -> &Block {
        // The caller may be near the end of its stack.
        self.procedure(id).body.get_or_init(|| crate::stack::with_room(2 << 20, || self.make_body(id)))
    }

    /// Whether a procedure builds a list that is worth running ahead of its consumer, if its cells are dear.
    pub(crate) fn may_run_ahead(&self, id: ProcedureId) -> bool {
        *self.procedure(id).may_run_ahead.get_or_init(|| self.body(id).works_for_its_cells())
    }

    fn make_body(&self, id: ProcedureId) -> Block {
        let body = match self.procedure(id).request.goal {
            Goal::Part(of, part) => self.part_of_loop(of, part),
            Goal::Call(_) | Goal::Match(_) | Goal::Switch(_) | Goal::Constant(_) => specialise(self, id),
        };
        debug_assert_eq!(verify(self, id, &body), Ok(()), "in {}", self.show_body(id, &body));
        if !self.may_fork() && (body.may_fork() || body.works_for_its_cells() || self.can_batch(id, &body)) {
            self.note_fork();
        }
        body
    }
}
