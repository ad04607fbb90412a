//! `HVM.log`, `HVM.print`, `String.show`, Rust functions and the language's own run-time errors. Each waits until the net is quiet, so that its
//! argument is as evaluated as it will get.

use crate::engine::directed::Origin;
use crate::engine::runtime::memory::{Agent, Value};
use crate::engine::runtime::shared::Request;
use crate::engine::runtime::{Output, Stop, Worker};
use crate::net::{Builtin, NormalForm, hvm1};

impl Worker<'_> {
    /// Reduces and serves requests until there is nothing left of either.
    pub(in crate::engine::runtime) fn settle(&mut self) {
        self.quiesce();
        while self.serve_request() {}
    }

    fn call_host(&mut self, term: NormalForm, origin: Origin) -> Value {
        match self.run.host.call(term) {
            Ok(data) => self.build(&data, origin),
            Err(message) => self.fault(message, Some(origin)),
        }
        if self.has_stopped() { self.abandoned() } else { self.pop() }
    }

    /// Says whether there was one.
    pub(super) fn serve_request(&mut self) -> bool {
        let Some(request) = self.run.next_request().filter(|_| !self.has_stopped()) else { return false };
        let Request { builtin, mut term, result, fill, origin } = request;
        if builtin.is_errand() {
            if let Some(value) = self.run_errand(builtin, term, result, origin) {
                self.fill(fill, Agent::Value(value));
            }
            self.quiesce();
            return true;
        }
        if builtin == Builtin::Show {
            match self.show_string(term, origin) {
                Ok(_) if self.has_stopped() => return true,
                Ok(text) => {
                    self.fill(fill, Agent::Value(text));
                    self.quiesce();
                    return true;
                }
                Err(other) => term = other,
            }
            self.quiesce();
        }
        let Some(mut form) = self.extract(term.into(), false) else { return false };
        let host = self.run.host;
        let outcome = match builtin {
            Builtin::Log => host.output(Output::Log(&form)).map(|()| result),
            Builtin::Print if self.program.is_hvm1 => {
                let text = hvm1::text(&form, self.program.book);
                text.map_or(Ok(()), |text| host.output(Output::Line(&text))).map(|()| result)
            }
            Builtin::Print => host.output(Output::Print(&form)).map(|()| result),
            Builtin::Host => Ok(self.call_host(form, origin)),
            Builtin::Show => {
                form.drop_plus_signs();
                host.text(Output::Log(&form)).map(|text| self.string(&text, origin))
            }
            _ => host.text(Output::Print(&form)).map(|message| self.fail(message, Some(origin))),
        };
        match outcome {
            Ok(_) if self.has_stopped() => return true,
            Ok(value) => self.fill(fill, Agent::Value(value)),
            Err(error) => _ = self.run.signals.stop(Stop::Output(error)),
        }
        self.quiesce();
        true
    }
}
