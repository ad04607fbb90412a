//! From a book to its result: puts the directed form, the code generator and the runtime together.

pub(crate) mod actions;
pub(crate) mod bend;
pub(crate) mod blame;
mod directed;
mod native;
pub(crate) mod readback;
pub(crate) mod runtime;
mod world;

pub(crate) use world::World;

use crate::net::Book;
use crate::net::Builtin;
use directed::{Improving, Program};
use native::Generator;
use runtime::{Compiler, Engine, Host, Session, Settings, Statistics, Stop, Unknowns};

/// A book's procedures and machine code, which outlast a run. Each run has its own heap and workers.
pub(crate) struct Machine<'a, 'book> {
    program: &'a Program<'a>,
    generator: &'a Generator<'book>,
    settings: &'a Settings,
    generates_code: bool,
}

pub(crate) fn with_machine<T>(book: &Book, settings: &Settings, act: impl FnOnce(Machine<'_, '_>) -> T) -> T {
    // Whether a global variable of HVM1's has its value yet depends on the order of the work, and machine code does
    // not look through one.
    let in_order = book.has_builtin(|builtin| builtin == Builtin::Bind);
    let settings = &Settings { threads: if in_order { 1 } else { settings.threads }, ..settings.clone() };
    let improving = match settings.stress_seed {
        _ if settings.exact => Improving::Never,
        Some(_) => Improving::Always,
        None => Improving::WhenItPays,
    };
    let program = &Program::new(book, improving);
    let generator = &Generator::new(program, settings.threads, if settings.simulates { 1 } else { settings.threads });
    let counts = settings.engine == Engine::General || settings.rounds || settings.interaction_limit.is_some();
    // Machine code makes closures without looking at what they hold.
    let opens = settings.unknowns == Unknowns::Shared;
    act(Machine { program, generator, settings, generates_code: !counts && !opens && !in_order })
}

impl Machine<'_, '_> {
    /// Runs `drive` on the first worker. The usual driver reads a reference to the book's entry.
    pub(crate) fn run<T: Send>(
        &self,
        host: &dyn Host,
        drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
    ) -> (Result<T, Stop>, Statistics) {
        let compiler = self.generates_code.then_some(self.generator as &dyn Compiler);
        let (outcome, statistics) = runtime::run(self.program, compiler, self.settings, host, drive);
        let (compiled_functions, code_generation) = self.generator.effort();
        (outcome, Statistics { compiled_functions, code_generation, ..statistics })
    }
}

/// One run of a new machine.
pub(crate) fn run<T: Send>(
    book: &Book,
    settings: &Settings,
    host: &dyn Host,
    drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
) -> (Result<T, Stop>, Statistics) {
    with_machine(book, settings, |machine| machine.run(host, drive))
}

/// The procedures that a run could start with, as text.
pub(crate) fn show_procedures(book: &Book) -> String {
    let program = Program::new(book, Improving::WhenItPays);
    let texts: Vec<String> =
        program.reachable_procedures().into_iter().map(|id| program.show(id).to_string()).collect();
    texts.join("\n")
}

/// The same in Cranelift's form, or why no code can be generated here.
pub(crate) fn show_machine_code(book: &Book) -> Result<String, String> {
    native::listing(&Program::new(book, Improving::WhenItPays))
}
