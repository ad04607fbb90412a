//! HVM1's input, files and sleep. Each happens when its call is needed, and while the net is quiet.

use std::time::{Duration, Instant};

use crate::engine::directed::Origin;
use crate::engine::runtime::memory::Value;
use crate::engine::runtime::settings::Errand;
use crate::engine::runtime::worker::Worker;
use crate::net::{Builtin, Label, NormalForm, Shape, hvm1};

/// How often a sleeper looks whether the run has stopped.
const NAP: Duration = Duration::from_millis(10);

impl Worker<'_> {
    /// `operands` is an array of all but the last, which is `next`. Gives nothing if the run stops.
    pub(super) fn run_errand(
        &mut self,
        builtin: Builtin,
        operands: Value,
        next: Value,
        origin: Origin,
    ) -> Option<Value> {
        let shared: Vec<Value> = operands.elements().iter().map(|operand| self.memory.share(operand)).collect();
        self.memory.release(operands);
        let forms: Vec<NormalForm> =
            shared.into_iter().map(|it| self.extract(it.into(), false)).collect::<Option<_>>()?;
        let text = self.perform_errand(builtin, &forms).map_err(|message| self.fault(message, Some(origin))).ok()?;
        if matches!(builtin, Builtin::Store | Builtin::Sleep) {
            return Some(next);
        }
        let base = self.stack.len();
        let text = self.string(&text, origin);
        self.stack.extend([next, text]);
        Some(self.apply(&[Label::FUNCTION], base, Some(origin)))
    }

    fn perform_errand(&self, builtin: Builtin, forms: &[NormalForm]) -> Result<String, String> {
        let text = |index: usize| {
            hvm1::text(&forms[index], self.program.book).ok_or_else(|| format!("`{}` needs a string", builtin.name()))
        };
        let room = self.run.settings.memory_limit.saturating_sub(self.run.pool.used_bytes());
        match builtin {
            Builtin::Query => self.run.host.perform(Errand::ReadLine, room),
            Builtin::Load => self.run.host.perform(Errand::Load { path: &text(0)? }, room),
            Builtin::Store => self.run.host.perform(Errand::Store { path: &text(0)?, text: &text(1)? }, room),
            _ => self.sleep(forms[0][NormalForm::ROOT]).map(|()| String::new()),
        }
    }

    fn sleep(&self, time: Shape) -> Result<(), String> {
        let nanoseconds = if let Shape::Number(number) = time { number.as_unsigned() } else { None };
        let time = Duration::from_nanos(nanoseconds.ok_or("`HVM.sleep` needs an integer")?);
        let start = Instant::now();
        while let Some(left) = time.checked_sub(start.elapsed()).filter(|_| !self.has_stopped()) {
            std::thread::sleep(left.min(NAP));
        }
        Ok(())
    }
}
