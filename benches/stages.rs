//! The cost of each stage by itself: compiling, loading, starting, reducing and printing. Run with `cargo bench`.

use std::fmt::Write;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use netc::{CompileOptions, Engine, Program, RunOptions};

const FIBONACCI: &str = "Fib 0 = 0\nFib 1 = 1\nFib 2+n = (+ (Fib n) (Fib (+ n 1)))\nmain = (Fib 25)";
const COUNT_DOWN: &str = "Down 0 = []\nDown 1+n = (List.cons n (Down n))\nmain n = (Down n)";

/// A chain of definitions with four rules each.
fn generated_source(rules: usize) -> String {
    let mut source = "data Tree = Leaf | (Node left right)\nF0 tree n = n\n".to_owned();
    for index in 1..=rules / 4 {
        let previous = index - 1;
        writeln!(source, "F{index} Leaf 0 = {index}").unwrap();
        writeln!(source, "F{index} Leaf 1+n = (F{previous} (Node Leaf Leaf) n)").unwrap();
        writeln!(source, "F{index} (Node Leaf right) n = (F{previous} right (+ n n))").unwrap();
        writeln!(source, "F{index} (Node left *) n = (F{previous} left n)").unwrap();
    }
    source + &format!("main n = (F{} Leaf n)\n", rules / 4)
}

fn compiling_and_loading(criterion: &mut Criterion) {
    for stage in ["compile", "load"] {
        let mut group = criterion.benchmark_group(stage);
        for rules in [100, 1_000, 10_000] {
            let source = generated_source(rules);
            let text = if stage == "load" { Program::compile(&source).unwrap().to_net().unwrap() } else { source };
            group.throughput(Throughput::Elements(rules as u64));
            group.bench_function(BenchmarkId::new("rules", rules), |bencher| {
                bencher.iter(|| Program::compile(&text).unwrap());
            });
        }
    }
}

fn reducing(criterion: &mut Criterion) {
    let trivial = Program::compile("main = 1").unwrap();
    criterion.bench_function("start", |bencher| bencher.iter(|| trivial.run().unwrap()));
    let mut group = criterion.benchmark_group("reduce");
    for (name, source) in [("fibonacci", FIBONACCI), ("tree_sum", include_str!("../nets/tree_sum.hvm"))] {
        let program = Program::compile(source).unwrap();
        for engine in [Engine::General, Engine::Native] {
            for threads in [1, 2] {
                let options = RunOptions::new().engine(engine).threads(threads);
                group.bench_function(format!("{name}/{engine:?}/{threads}"), |bencher| {
                    bencher.iter(|| program.run_with(&options).unwrap());
                });
            }
        }
    }
}

fn printing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("build_and_print");
    for cells in [100_000, 1_000_000] {
        let program = Program::compile_with(COUNT_DOWN, &CompileOptions::new().arguments([cells])).unwrap();
        group.throughput(Throughput::Elements(cells));
        group.bench_function(BenchmarkId::new("cells", cells), |bencher| {
            bencher.iter(|| program.run().unwrap().to_string());
        });
    }
}

criterion_group! {
    name = stages;
    config = Criterion::default().sample_size(10);
    targets = compiling_and_loading, reducing, printing
}
criterion_main!(stages);
