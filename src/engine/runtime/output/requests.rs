//! `HVM.log`, `HVM.print` and the language's own run-time errors. Each waits until the net is quiet, so that its
//! argument is as evaluated as it will get.

use crate::engine::runtime::memory::Agent;
use crate::engine::runtime::shared::Request;
use crate::engine::runtime::{Output, Stop, Worker};
use crate::net::Builtin;

impl Worker<'_> {
    /// Reduces and serves requests until there is nothing left of either.
    pub(in crate::engine::runtime) fn settle(&mut self) {
        self.quiesce();
        while self.serve_request() {}
    }

    /// Says whether there was one.
    pub(super) fn serve_request(&mut self) -> bool {
        let Some(request) = self.run.next_request().filter(|_| !self.has_stopped()) else { return false };
        let Request { builtin, term, result, fill, origin } = request;
        let Some(form) = self.extract(term.into(), false) else { return false };
        let outcome = match builtin {
            Builtin::Log => self.run.host.output(Output::Log(&form)).map_err(Stop::Output),
            Builtin::Print => self.run.host.output(Output::Print(&form)).map_err(Stop::Output),
            _ => {
                self.fault(form.text(self.program.book), Some(origin));
                return true;
            }
        };
        match outcome {
            Ok(()) => self.fill(fill, Agent::Value(result)),
            Err(stop) => _ = self.run.signals.stop(stop),
        }
        self.quiesce();
        true
    }
}
