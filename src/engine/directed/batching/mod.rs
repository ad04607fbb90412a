//! Loops whose rounds have independent calls, rewritten so that many rounds can be handed to another worker at once.
//!
//! ```text
//! Loop(n, total):  if n = 0: total  else: Loop(n - 1, total + Work(n))
//!
//! gather(n, ...)           steps n through some rounds, and notes a record (n) for each      in turn
//! run(records)             replaces each by (Work(n))                                       in parallel
//! consume(results, total)  adds each to total, and asks the runtime for the next batch       in turn
//! ```
//!
//! [`rounds`] finds which steps belong where, and [`parts`] writes them as procedures, so both engines run them.
//! Gathering stops at the first round that is not certain to be followed by another, and leaves that one to the loop
//! itself. So nothing runs that the loop would not have run.

mod builder;
mod items;
mod parts;
mod rounds;

use self::rounds::Loop;
use super::Program;
use super::block::{Action, Block, Ending, ProcedureId};
use super::plan::Plan;
use super::request::{Part, Request};

impl Program<'_> {
    /// Nothing if the procedure is no such loop.
    pub(crate) fn plan(&self, id: ProcedureId) -> Option<&Plan> {
        let procedure = self.procedure(id);
        let make = || {
            let found = self.find_loop(id, self.body(id))?;
            let grant =
                |part| self.grant(Request::part(id, part, parts::parameter_count(&found, part)), procedure.origin);
            Some(Plan::new(Part::ALL.map(grant)))
        };
        procedure.plan.get_or_init(|| make().map(Box::new)).as_deref()
    }

    pub(super) fn can_batch(&self, id: ProcedureId, body: &Block) -> bool {
        self.find_loop(id, body).is_some()
    }

    fn find_loop<'a>(&self, id: ProcedureId, body: &'a Block) -> Option<Loop<'a>> {
        let procedure = self.procedure(id);
        let request = &procedure.request;
        if request.is_part() || !self.kinds.has_records() {
            return None;
        }
        // Printing in another order would be a difference that depends on the threads.
        let applies = |block: &&Block| {
            matches!(block.ending, Ending::Apply { .. })
                || block.steps.iter().any(|step| matches!(step.action, Action::Apply(_)))
        };
        let mut lambdas = request.callee().into_iter().chain(request.functions());
        if self.prints() && (lambdas.any(|it| self.traits(it).has_identity) || body.tree().iter().any(applies)) {
            return None;
        }
        Loop::find(body, procedure.parameter_count, self.is_lazy && !self.prints())
    }

    pub(super) fn part_of_loop(&self, of: ProcedureId, part: Part) -> Block {
        let plan = self.plan(of).expect("a part is asked for by its plan");
        let found = self.find_loop(of, self.body(of)).expect("the plan was made from the loop");
        parts::write(self, of, plan, &found, part)
    }
}
