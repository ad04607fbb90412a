//! The library, through its public interface alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use netc::{CompileOptions, Encoding, Engine, Error, Limit, Program, RunOptions, Severity, ValueKind};

use crate::support::Folder;

const FIBONACCI: &str = "Fib 0 = 0\nFib 1 = 1\nFib 2+n = (+ (Fib n) (Fib (+ n 1)))\nmain n = (Fib n)\n";

fn fibonacci(n: u64) -> Program {
    Program::compile_with(FIBONACCI, &CompileOptions::new().arguments([n])).unwrap()
}

#[test]
fn a_result_can_be_taken_apart() {
    let outcome = Program::compile("main = (\"hi\", [λx x, *, {1 2}, (List.cons 1 2)])").unwrap().run().unwrap();
    let (text, list) = outcome.value().as_pair().unwrap();
    assert_eq!(text.as_string().as_deref(), Some("hi"));
    assert_eq!((text.as_number(), text.as_list().is_none()), (None, true));
    let items = list.as_list().unwrap();
    let kinds: Vec<ValueKind> = items.iter().map(|item| item.kind()).collect();
    assert_eq!(kinds, [ValueKind::Function, ValueKind::Eraser, ValueKind::Superposition, ValueKind::Data]);
    assert_eq!(items[2].as_superposition().unwrap().1.as_number(), Some(2));
    let fields: Vec<String> = items[3].fields().map(|(name, value)| format!("{name} {value}")).collect();
    assert_eq!(fields, ["head 1", "tail 2"]);
    assert!(items[3].as_list().is_none());
}

#[test]
fn a_saved_net_loads_and_runs() {
    let folder = Folder::with(&[("a.net", &fibonacci(10).to_net().unwrap())]);
    assert_eq!(Program::load(folder.path("a.net")).unwrap().run().unwrap().value().as_number(), Some(55));
    assert!(matches!(Program::load(folder.path("absent.net")), Err(Error::Io(_))));
}

#[test]
fn options_choose_the_entry_and_the_encoding() {
    let options = CompileOptions::new().entry("Start").encoding(Encoding::Scott);
    let program = Program::compile_with("data Bool = True | False\nStart = False", &options).unwrap();
    assert_eq!(program.run().unwrap().to_string(), "λ* λa a");
}

#[test]
fn errors_and_warnings_are_data() {
    let Err(Error::Rejected { diagnostics, .. }) = Program::compile("main =\n  missing") else { panic!() };
    let start = diagnostics[0].start().unwrap();
    assert_eq!((diagnostics[0].severity(), start.line, start.column), (Severity::Error, 2, 3));
    let program = Program::compile("Spare = 1\nmain = (+ (HVM.black_box λx x) 1)").unwrap();
    assert_eq!(program.warnings()[0].code(), Some("unused-defs"));
    assert!(matches!(program.run(), Err(Error::Fault { message, .. }) if message.contains('+')));
}

#[test]
fn only_the_general_engine_counts_interactions() {
    let interactions =
        |engine| fibonacci(20).run_with(&RunOptions::new().engine(engine)).unwrap().statistics().interactions();
    assert!(interactions(Engine::General).unwrap() > 6765);
    assert_eq!(interactions(Engine::Native), None);
}

#[test]
fn runs_at_once_do_not_disturb_each_other() {
    let endless = fibonacci(1000);
    let short = fibonacci(22);
    let cancel = Arc::new(AtomicBool::new(false));
    let options = RunOptions::new().threads(2).engine(Engine::Native);
    let (stopped, results) = std::thread::scope(|scope| {
        let cancelled = scope.spawn(|| endless.run_with(&options.clone().cancel_on(Arc::clone(&cancel))));
        let others = [(); 3].map(|()| scope.spawn(|| short.run_with(&options)));
        let results = others.map(|other| other.join());
        cancel.store(true, Ordering::Relaxed);
        (cancelled.join().unwrap(), results)
    });
    assert!(matches!(stopped, Err(Error::Stopped { limit: Limit::Cancelled, .. })));
    for result in results {
        assert_eq!(result.unwrap().unwrap().value().as_number(), Some(17711));
    }
}

#[test]
fn a_failing_output_handler_stops_the_run() {
    let options = RunOptions::new().on_output(|line| Err(std::io::Error::other(line.to_owned())));
    let error = Program::compile("main = (HVM.print \"first\" (HVM.print \"second\" 0))").unwrap().run_with(&options);
    assert!(matches!(error, Err(Error::Io(error)) if error.to_string() == "first\n"));
}

#[test]
fn the_public_types_can_cross_threads() {
    fn crosses<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    let outcome = crosses(crosses(fibonacci(10)).run_with(&crosses(RunOptions::new())));
    assert_eq!(outcome.unwrap().to_string(), "55");
}
