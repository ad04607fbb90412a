//! Every public item of the released library, with its types spelled out, and the traits that callers may rely on.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use netc::{
    CompileOptions, Diagnostic, Encoding, Engine, Error, Limit, MatchStrategy, Outcome, Position, Program, RunOptions,
    Severity, Statistics, Value, ValueKind,
};

use crate::support::Folder;

const SPIN: &str = "Spin 0 = (Spin 1)\nSpin n = (Spin 0)\nmain = (Spin 0)\n";

/// This stops compiling if a type loses a trait.
const _: () = {
    const fn shared<T: Debug + Send + Sync + 'static>() {}
    const fn cloned<T: Clone>() {}
    const fn displayed<T: Display>() {}
    const fn defaulted<T: Default>() {}
    const fn plain<T: Copy + Debug + Eq + Send + Sync>() {}
    const fn hashed<T: Hash>() {}
    const fn view<T: Copy + Debug + Display + Send + Sync>() {}
    const fn error<T: std::error::Error + From<std::io::Error>>() {}
    const fn options<T: Clone + Debug + Default + Send + Sync + 'static>() {}

    options::<CompileOptions>();
    options::<RunOptions>();
    shared::<(Program, Outcome, Statistics, Diagnostic, Error)>();
    cloned::<(Program, Statistics, Diagnostic)>();
    plain::<(Encoding, MatchStrategy, Engine, Limit, Severity, Position, ValueKind)>();
    defaulted::<(Encoding, MatchStrategy, Engine)>();
    hashed::<(Severity, Position, ValueKind)>();
    displayed::<Outcome>();
    displayed::<Diagnostic>();
    displayed::<Severity>();
    displayed::<Limit>();
    view::<Value<'static>>();
    error::<Error>();
};

#[test]
fn programs_and_their_options() -> Result<(), Error> {
    let source = "data Bool = True | False\nPick 0 = True\nPick n = False\nmain = (Pick 0)";
    for strategy in [MatchStrategy::Auto, MatchStrategy::Tree, MatchStrategy::Backtracking] {
        for (encoding, result) in [(Encoding::TaggedScott, "False"), (Encoding::Scott, "λ* λa a")] {
            let options: CompileOptions =
                CompileOptions::new().entry("Pick").arguments([1]).encoding(encoding).match_strategy(strategy);
            let program: Program = Program::compile_with(source, &options.optimize(false))?;
            assert_eq!(program.run()?.to_string(), result);
        }
    }
    let net: String = Program::compile_with(source, &CompileOptions::new().optimize(false))?.to_net()?;
    let folder = Folder::with(&[("a.net", &net)]);
    assert_eq!(Program::load(folder.path("a.net"))?.run()?.to_string(), "True");
    let options = CompileOptions::default().entry(String::from("False")).arguments(Vec::<&str>::new());
    assert_eq!(Program::load_with(folder.path("a.net").as_path(), &options)?.run()?.to_string(), "False");
    let defaults = (Encoding::default(), MatchStrategy::default(), Engine::default());
    assert_eq!(defaults, (Encoding::TaggedScott, MatchStrategy::Auto, Engine::Auto));
    Ok(())
}

#[test]
fn runs_and_their_options() -> Result<(), Error> {
    let program = Program::compile("main = (HVM.log 1 λf let x = (f 1); (x, x))")?;
    for engine in [Engine::Auto, Engine::Native, Engine::General] {
        let (sender, lines) = mpsc::channel::<String>();
        let options: RunOptions = RunOptions::new()
            .engine(engine)
            .threads(1_usize)
            .exact(true)
            .show_duplications(true)
            .on_output(move |line: &str| sender.send(line.to_owned()).map_err(std::io::Error::other));
        let outcome: Outcome = program.run_with(&options)?;
        assert!(outcome.to_string().contains("let {") && !outcome.may_be_inexact());
        assert_eq!(lines.try_iter().collect::<String>(), "1\n");
        let statistics: &Statistics = outcome.statistics();
        let (elapsed, heap, steals, interactions): (Duration, usize, u64, Option<u64>) =
            (statistics.elapsed(), statistics.peak_heap_bytes(), statistics.steals(), statistics.interactions());
        assert!(elapsed > Duration::ZERO && heap > 0 && steals == 0);
        assert_eq!(interactions.is_some(), engine == Engine::General);
    }
    Ok(())
}

#[test]
fn limits() -> Result<(), Error> {
    let grow = "Spin 0 xs = xs\nSpin n xs = (Spin (+ n 1) (List.cons n xs))\nmain = (Spin 1 [])";
    let time = Duration::from_millis(200);
    for (source, options, expected) in [
        (grow, RunOptions::new().memory_limit(4_usize << 20), Limit::Memory(4 << 20)),
        (SPIN, RunOptions::new().timeout(time), Limit::Time(time)),
        (SPIN, RunOptions::new().interaction_limit(1000_u64), Limit::Interactions(1000)),
        (SPIN, RunOptions::default().cancel_on(Arc::new(AtomicBool::new(true))), Limit::Cancelled),
    ] {
        let Err(Error::Stopped { limit, running, .. }) = Program::compile(source)?.run_with(&options) else { panic!() };
        let running: Vec<String> = running;
        assert_eq!(limit, expected);
        assert!(running.iter().all(|name| ["Spin", "main"].contains(&name.as_str())), "{running:?}");
    }
    Ok(())
}

#[test]
fn errors() -> Result<(), Error> {
    let failed = Program::compile("Next n = (+ n 1)\nmain = (Next (HVM.black_box λx x))")?.run();
    let Err(Error::Fault { message, definition, may_be_inexact, .. }) = failed else { panic!() };
    let (message, definition, may_be_inexact): (String, Option<String>, bool) = (message, definition, may_be_inexact);
    assert!(message.contains('+') && !may_be_inexact);
    assert_eq!(definition.as_deref(), Some("Next"));

    let Err(Error::Io(error)) = Program::load(Folder::with(&[]).path("absent.hvm")) else { panic!() };
    assert_eq!(error.kind(), std::io::ErrorKind::NotFound);

    let Err(Error::Unavailable(reason)) = Program::compile("@main = 1")?.to_net() else { panic!() };
    assert!(String::as_str(&reason).contains("HVM2"));
    Ok(())
}

#[test]
fn diagnostics() -> Result<(), Error> {
    let source = "main = 2\nSpare = 1";
    let program = Program::compile(source)?;
    let [warning]: &[Diagnostic] = program.warnings() else { panic!() };
    assert_eq!(
        (warning.severity(), warning.code(), warning.file()),
        (Severity::Warning, Some("unused-defs"), "<source>")
    );
    let place = |position: Position| -> [usize; 3] { [position.line, position.column, position.offset] };
    assert_eq!((warning.start().map(place), warning.end().map(place)), (Some([2, 1, 9]), Some([2, 6, 14])));
    assert_eq!(warning.to_string(), format!("<source>:2:1: warning: {}", warning.message()));
    assert!(warning.render(true).contains('\x1b') && warning.render(false).contains("Spare = 1"));

    let denied = Program::compile_with(source, &CompileOptions::new().deny_warnings());
    let Err(Error::Rejected { diagnostics, .. }) = denied else { panic!() };
    let diagnostics: Vec<Diagnostic> = diagnostics;
    assert_eq!(diagnostics[0].severity(), Severity::Error);

    let Err(Error::Rejected { diagnostics, .. }) = Program::compile("Length = 1\nmain = Lenght") else { panic!() };
    assert!(diagnostics.iter().flat_map(Diagnostic::notes).any(|note: &str| note.contains("Length")));
    Ok(())
}

#[test]
fn values() -> Result<(), Error> {
    let outcome = Program::compile("data Box = (Box item)\nmain = [1, (Box \"a\"), (2, 3), λx x, {4 5}, *]")?.run()?;
    let items: Vec<Value<'_>> = outcome.value().as_list().unwrap();
    let kinds: Vec<ValueKind> = items.iter().map(|item| item.kind()).collect();
    use ValueKind::{Data, Eraser, Function, Number, Other, Pair, Superposition};
    assert_eq!(kinds, [Number, Data, Pair, Function, Superposition, Eraser]);
    assert_eq!(Program::compile("@main = (#1 #2)")?.run()?.value().kind(), Other);

    let numbers =
        |(first, second): (Value<'_>, Value<'_>)| -> Option<(u64, u64)> { first.as_number().zip(second.as_number()) };
    assert_eq!(items[2].as_pair().and_then(numbers), Some((2, 3)));
    assert_eq!(items[4].as_superposition().and_then(numbers), Some((4, 5)));
    assert_eq!((items[1].constructor(), items[1].fields().len()), (Some("Box"), 1));
    let fields: Vec<(&str, Value<'_>)> = items[1].fields().collect();
    assert_eq!((fields[0].0, fields[0].1.to_string().as_str()), ("item", "\"a\""));
    assert_eq!(items[1].field("item").and_then(Value::as_string), Some(String::from("a")));
    Ok(())
}
