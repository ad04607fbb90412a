//! Many calls of one instance.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use netc::{CompileOptions, Dialect, Engine, Error, Limit, Program, RunOptions};

use super::{library, refused, start};

const RULES: &str = "data Tree = Leaf | (Node left right)
Leaves 0 = 1
Leaves 1+d = (+ (Leaves d) (Leaves d))
Grow 0 = Leaf
Grow 1+d = (Node (Grow d) (Grow d))
Size Leaf = 1
Size (Node a b) = (+ (Size a) (Size b))
Hoard d = let tree = (Grow d); (+ (Size tree) (Size tree))
Spin n = match n { 0: (Spin 1); _: (Spin 0) }
Break 0 = (Error.raise \"broken\")
Break 1+d = (+ (Break d) (Leaves d))
Table = (List.map Leaves [3, 4, 5])
Sum = (List.fold λa λb (+ a b) 0 Table)";

#[test]
fn a_call_that_fails_or_reaches_a_limit_leaves_the_next_one_sound() {
    for (engine, threads) in [(Engine::Auto, 2), (Engine::Native, 1), (Engine::Native, 2), (Engine::General, 2)] {
        let options = RunOptions::new().engine(engine).threads(threads).memory_limit(8 << 20);
        let mut instance = library(RULES).start(&options).unwrap();
        for _ in 0..3 {
            assert_eq!(instance.call::<u64>("Leaves", 14u8).unwrap(), 1 << 14);
            assert!(matches!(refused(instance.call::<u64>("Break", 12u8), "broken"), Error::Fault { .. }));
            assert_eq!(instance.call::<u64>("Sum", ()).unwrap(), 56);
            assert!(matches!(instance.call::<u64>("Hoard", 40u8), Err(Error::Stopped { limit: Limit::Memory(_), .. })));
            assert_eq!(instance.call::<u64>("Hoard", 10u8).unwrap(), 2048);
            refused(instance.call::<u64>("Size", "text"), "`Size`");
        }
    }
}

#[test]
fn calls_give_their_memory_back() {
    let mut instance = start_within(RunOptions::new().memory_limit(4 << 20));
    let long = "x".repeat(20_000);
    for _ in 0..300 {
        assert_eq!(instance.call::<String>("Same", &long).unwrap(), long);
    }
}

fn start_within(options: RunOptions) -> netc::Instance {
    library(&format!("{RULES}\nSame x = x")).start(&options).unwrap()
}

#[test]
fn limits_count_for_each_call() {
    let timeout = Duration::from_millis(500);
    let mut instance = start_within(RunOptions::new().timeout(timeout));
    assert_eq!(instance.call::<u64>("Same", 1u8).unwrap(), 1);
    std::thread::sleep(timeout * 2);
    assert_eq!(instance.call::<u64>("Same", 2u8).unwrap(), 2);
    assert!(matches!(instance.call::<u64>("Spin", 0u8), Err(Error::Stopped { limit: Limit::Time(_), .. })));

    let mut instance = start_within(RunOptions::new().interaction_limit(2000));
    (0..100).for_each(|_| assert_eq!(instance.call::<u64>("Leaves", 5u8).unwrap(), 32));
    assert!(matches!(instance.call::<u64>("Leaves", 12u8), Err(Error::Stopped { limit: Limit::Interactions(_), .. })));

    let flag = Arc::new(AtomicBool::new(true));
    let mut instance = start_within(RunOptions::new().cancel_on(Arc::clone(&flag)));
    assert!(matches!(instance.call::<u64>("Spin", 0u8), Err(Error::Stopped { limit: Limit::Cancelled, .. })));
    flag.store(false, Ordering::Relaxed);
    assert_eq!(instance.call::<u64>("Leaves", 5u8).unwrap(), 32);
}

#[test]
fn any_definition_of_an_ordinary_program_can_be_called() {
    let program = Program::compile("Unused a b = (- a b)  main = 1").unwrap();
    let mut instance = program.start(&RunOptions::new()).unwrap();
    assert_eq!(instance.call::<i64>("Unused", (2, 5)).unwrap(), -3);
    assert_eq!(instance.call::<u64>("main", ()).unwrap(), 1);
    refused(instance.call::<u64>("Unusd", ()), "did you mean `Unused`");
    refused(instance.call::<u64>("Unused", 1), "a function");
    refused(instance.call::<u64>("Unused", (1, 2, 3)), "applied");
    refused(library("One = 1").run(), "no entry point");
}

#[test]
fn nets_can_be_called() {
    let net = library("Half x = (/ x 2)  Both xs = (xs, \"!\")").to_net().unwrap();
    let mut instance = Program::compile(&net).unwrap().start(&RunOptions::new()).unwrap();
    assert_eq!(instance.call::<f64>("Half", 3.0).unwrap(), 1.5);
    assert_eq!(instance.call::<(Vec<u8>, String)>("Both", vec![1u8]).unwrap(), (vec![1], "!".to_owned()));

    let mut bare = Program::compile("@Next = (<1+ a> a) @main = #0").unwrap().start(&RunOptions::new()).unwrap();
    assert_eq!(bare.call::<u64>("Next", 4u8).unwrap(), 5);
    refused(bare.call::<u64>("Next", -4), "only unsigned numbers");
    refused(bare.call::<u64>("Next", vec![4u8]), "no type `List`");
}

#[test]
fn lazy_programs_and_hvm1s_can_be_called() {
    let options = CompileOptions::new().library().lazy(true);
    let program =
        Program::compile_with("From n = [n | (From (+ n 1))]  Odd = (From 1)  First n = (List.take n Odd)", &options);
    let mut instance = program.unwrap().start(&RunOptions::new()).unwrap();
    (0..4).for_each(|count| assert_eq!(instance.call::<Vec<u64>>("First", count).unwrap(), Vec::from_iter(1..=count)));

    let options = CompileOptions::new().dialect(Dialect::Hvm1);
    let source = "(Length List.nil) = 0 (Length (List.cons h t)) = (+ 1 (Length t)) Main = \"hi\"";
    let mut instance = Program::compile_with(source, &options).unwrap().start(&RunOptions::new()).unwrap();
    assert_eq!(instance.call::<u64>("Length", vec!["a", "b"]).unwrap(), 2);
    assert_eq!(instance.call::<String>("Main", ()).unwrap(), "hi");
}

#[test]
fn a_call_performs_its_action() {
    let source = "Ask prefix = do { line <- IO.read_line; (IO.pure (String.append prefix line)) }  Quit = (IO.exit 4)";
    let mut instance = library(source).start(&RunOptions::new().input("world\n")).unwrap();
    assert_eq!(instance.call::<String>("Ask", "hello ").unwrap(), "hello world");
    refused(instance.call::<()>("Quit", ()), "status 4");
    assert_eq!(instance.call::<String>("Ask", "").unwrap(), "world");
}

#[test]
fn an_instance_may_move_to_another_thread() {
    let mut instance = start("Twice x = (* 2 x)");
    assert_eq!(std::thread::spawn(move || instance.call::<u64>("Twice", 4u8).unwrap()).join().unwrap(), 8);
}
