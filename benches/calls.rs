//! What a warm call of an instance costs, and a call back into Rust.

use std::convert::Infallible;

use criterion::{Criterion, criterion_group, criterion_main};
use netc::{CompileOptions, Program, RunOptions};

const RULES: &str = "Add a b = (+ a b)
                     Total xs = (List.fold λsum λx (+ sum x) 0 xs)
                     Fib 0 = 0  Fib 1 = 1  Fib 2+n = (+ (Fib n) (Fib (+ n 1)))
                     Outside 0 = 0  Outside 1+n = (+ (Same n) (Outside n))";

fn calls(criterion: &mut Criterion) {
    let options = CompileOptions::new().library().function("Same", |number: u64| Ok::<_, Infallible>(number));
    let program = Program::compile_with(RULES, &options).unwrap();
    let numbers: Vec<u64> = (0..1000).collect();
    for threads in [1, 2] {
        let mut instance = program.start(&RunOptions::new().threads(threads)).unwrap();
        let mut group = criterion.benchmark_group(format!("{threads} threads"));
        group.bench_function("two numbers", |it| it.iter(|| instance.call::<u64>("Add", (1u64, 2u64)).unwrap()));
        group.bench_function("a list of 1000", |it| it.iter(|| instance.call::<u64>("Total", &numbers).unwrap()));
        group.bench_function("1000 calls of Rust", |it| it.iter(|| instance.call::<u64>("Outside", 1000u64).unwrap()));
        group.bench_function("Fib 32", |it| it.iter(|| instance.call::<u64>("Fib", 32u64).unwrap()));
    }
}

criterion_group!(benches, calls);
criterion_main!(benches);
