//! Rules that call Rust.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use netc::{CompileOptions, Engine, Error, Program, RunOptions};

use super::refused;

fn options() -> CompileOptions {
    CompileOptions::new()
        .function("Hypot", |a: f64, b: f64| Ok::<_, Infallible>(a.hypot(b)))
        .function("Words", |text: String| Ok::<_, Infallible>(text.split(' ').map(str::to_owned).collect::<Vec<_>>()))
        .function("Parse", |text: String| text.parse::<i64>())
        .function("Nth", |index: usize| Ok::<u8, Infallible>([7, 8][index]))
}

fn run(source: &str) -> Result<String, Error> {
    Ok(Program::compile_with(source, &options())?.run()?.to_string())
}

#[test]
fn rules_use_rust_functions_like_any_other() {
    assert_eq!(run("main = (List.map (Hypot 3) [4, 0])").unwrap(), "[5.0, 3.0]");
    assert_eq!(
        run("Sign 0 = 0  Sign _ = 1  main = (List.map λw (Sign (Parse w)) (Words \"-1 0\"))").unwrap(),
        "[1, 0]"
    );
    assert_eq!(Program::compile_with("main = 1", &options()).unwrap().warnings().len(), 0);
}

#[test]
fn an_error_or_a_panic_is_the_runs_error() {
    let error = refused(run("Go x = (+ 1 (Parse x))\nmain = (Go \"x\")"), "`Parse` failed: invalid digit");
    assert!(matches!(error, Error::Fault { .. }));
    refused(run("main = (Nth 2)"), "`Nth` panicked: index out of bounds");
    refused(run("main = (Hypot 1 λx x)"), "cannot take its argument 2: invalid type: a function");
    refused(run("Nth x = x  main = (Nth 1)"), "also a Rust function");

    let program = Program::compile_with("Get n = (Nth n)", &options().library()).unwrap();
    let mut instance = program.start(&RunOptions::new()).unwrap();
    refused(instance.call::<u8>("Get", 5), "panicked");
    assert_eq!(instance.call::<u8>("Get", 1).unwrap(), 8);
}

#[test]
fn each_call_runs_once_on_every_engine_and_lazily_only_if_needed() {
    let source = "Sum 0 n = (Count n)  Sum 1+d n = (+ (Sum d n) (Sum d n))  First a b = a
                  main = (First (Sum 11 2) (Count 0))";
    for (engine, is_lazy) in [(Engine::Native, false), (Engine::General, false), (Engine::Auto, true)] {
        let calls = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&calls);
        let count = move |number: u64| {
            counter.fetch_add(1, Ordering::Relaxed);
            Ok::<_, Infallible>(number)
        };
        let program = Program::compile_with(source, &CompileOptions::new().lazy(is_lazy).function("Count", count));
        let outcome = program.unwrap().run_with(&RunOptions::new().engine(engine).threads(2)).unwrap();
        assert_eq!(
            (outcome.to_string(), calls.load(Ordering::Relaxed)),
            ("4096".to_owned(), 2049 - u64::from(is_lazy))
        );
    }
}

#[test]
fn a_net_finds_its_functions_by_name() {
    let net = Program::compile_with("main = (Hypot 6 8)", &options()).unwrap().to_net().unwrap();
    assert_eq!(run(&net).unwrap(), "10.0");
    refused(Program::compile(&net).unwrap().run(), "no Rust function `Hypot`");
}
