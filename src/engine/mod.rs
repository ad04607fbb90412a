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

/// Runs `drive` on the first worker. The usual driver reads a reference to the book's entry.
pub(crate) fn run<T: Send>(
    book: &Book,
    settings: &Settings,
    host: &dyn Host,
    drive: impl FnOnce(&mut Session) -> Result<T, Stop> + Send,
) -> (Result<T, Stop>, Statistics) {
    // Whether a global variable of HVM1's has its value yet depends on the order of the work, and machine code does
    // not look through one.
    let in_order = book.has_builtin(|builtin| builtin == Builtin::Bind);
    let settings = &Settings { threads: if in_order { 1 } else { settings.threads }, ..settings.clone() };
    let improving = match settings.stress_seed {
        _ if settings.exact => Improving::Never,
        Some(_) => Improving::Always,
        None => Improving::WhenItPays,
    };
    let program = Program::new(book, improving);
    let generator = Generator::new(&program, settings.threads, if settings.simulates { 1 } else { settings.threads });
    let counts = settings.engine == Engine::General || settings.rounds || settings.interaction_limit.is_some();
    // Machine code makes closures without looking at what they hold.
    let opens = settings.unknowns == Unknowns::Shared;
    let compiler = (!counts && !opens && !in_order).then_some(&generator as &dyn Compiler);
    let (outcome, statistics) = runtime::run(&program, compiler, settings, host, drive);
    let (compiled_functions, code_generation) = generator.effort();
    (outcome, Statistics { compiled_functions, code_generation, ..statistics })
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
