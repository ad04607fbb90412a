//! Random well-typed programs, run while the runtime unwinds and steals at seeded random points. Each must give what
//! a plain evaluator gives, with no warning, and free every node.
//!
//! `NETC_STRESS_PROGRAMS` sets how many of each kind are tried. With `--nocapture`, the tests say what the runs did.

mod by_need;
mod evaluate;
mod functions;
mod generate;
mod laziness;
mod loops;
mod parse;
mod shapes;
mod superpositions;

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use crate::support::{Finished, in_repository, netc, run};

/// `SEED` stands for the program's.
const STRESSED: [&str; 4] = [
    "--stress-seed SEED --engine native --threads 1",
    "--stress-seed SEED --engine native --threads 3",
    "--stress-seed SEED --engine auto --threads 4",
    "--stress-seed SEED --engine general --threads 3",
];
const EXACT: &str = "--stress-seed SEED --engine auto --threads 2 --exact -O no-pre-reduce";
const UNSTRESSED: &str = "--engine auto --threads 2 -O no-pre-reduce";

/// Programs that take the plain evaluator more steps are left out.
const MOST_STEPS: u32 = 200_000;

struct Case {
    seed: u64,
    source: String,
    expected: String,
}

impl Case {
    fn new(seed: u64, source: String) -> Option<Case> {
        Some(Case { seed, expected: evaluate::main(&source, MOST_STEPS)?, source })
    }

    fn check(&self, setup: &str) -> Finished {
        let finished = run_seeded(setup, self.seed, &self.source);
        let Case { seed, source, expected } = self;
        assert!(
            finished.status == Some(0)
                && lines(&finished.stdout) == lines(expected)
                && !finished.stderr.contains("--exact"),
            "seed {seed}, {setup} on\n{source}\nshould give {expected}, but {finished:?}"
        );
        finished
    }
}

/// Independent lines may be printed in any order.
fn lines(output: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = output.lines().collect();
    lines.sort_unstable();
    lines
}

fn run_seeded(setup: &str, seed: u64, source: &str) -> Finished {
    let flags = format!("{} --check-leaks --timeout 60 --mem 1G -A all -s", setup.replace("SEED", &seed.to_string()));
    run(&flags.split(' ').collect::<Vec<_>>(), source)
}

fn program_count(usual: usize) -> usize {
    std::env::var("NETC_STRESS_PROGRAMS").map_or(usual, |count| count.parse().unwrap())
}

/// Checks each case in each setup. Each of the `events`, a row of the statistics, must occur in a quarter of the cases.
fn check_all(usual_count: usize, case: impl Fn(u64) -> Option<Case>, setups: &[&str], events: &[&str]) {
    let count = program_count(usual_count);
    let cases: Vec<Case> = (0..).filter_map(case).take(count).collect();
    let runs: Vec<Vec<Finished>> =
        cases.par_iter().map(|case| setups.iter().map(|it| case.check(it)).collect()).collect();
    for event in events {
        let totals: Vec<u64> =
            runs.iter().map(|runs| runs.iter().filter_map(|run| run.statistic(event)).sum()).collect();
        let having = totals.iter().filter(|&&total| total > 0).count();
        println!("{event}: {} in {having} of {count} programs", totals.iter().sum::<u64>());
        assert!(having * 4 >= count, "only {having} of {count} programs had {event}");
    }
}

#[test]
fn random_programs_survive_unwinding_and_stealing() {
    let case = |seed| Case::new(seed, generate::program(seed).to_string());
    check_all(24, case, &[&STRESSED[..], &[EXACT]].concat(), &[]);
}

#[test]
fn shapes_with_code_of_their_own_change_no_result() {
    let case = |seed| Case::new(seed, shapes::program(seed));
    check_all(16, case, &[STRESSED[0], STRESSED[2], UNSTRESSED], &["native functions", "shared drops"]);
}

#[test]
fn staging_and_fusion_change_no_result() {
    let case = |seed| Case::new(seed, functions::program(seed, functions::Output::None));
    check_all(16, case, &[STRESSED[1], STRESSED[3], UNSTRESSED], &["closures staged", "closures fused"]);
}

#[test]
fn staging_and_fusion_change_no_output() {
    let case = |seed| {
        let source = functions::program(seed, functions::Output::Logged);
        evaluate::main(&source.replace("(HVM.log x x)", "x"), MOST_STEPS / 4)?;
        let expected = run_seeded("--exact --engine general", seed, &source).result().to_owned();
        Some(Case { seed, source, expected })
    };
    check_all(12, case, &STRESSED[2..], &["closures staged", "closures fused"]);
}

#[test]
fn superpositions_mean_one_value_for_each_choice_of_sides() {
    let case = |seed| {
        let (source, model) = superpositions::program(seed);
        Some(Case { seed, source, expected: evaluate::main(&model, MOST_STEPS)? })
    };
    check_all(12, case, &[STRESSED[1], STRESSED[3], UNSTRESSED], &[]);
}

#[test]
fn batches_and_producers_that_run_ahead_change_no_result() {
    let case = |seed| Case::new(seed, loops::program(seed));
    check_all(16, case, &STRESSED[1..], &["batches", "stretches ahead"]);
}

#[test]
fn the_stress_mode_does_make_workers_steal() {
    let program = "Leaves 0 = 1\nLeaves 1+d = (+ (Leaves d) (Leaves d))\nmain = (Leaves 20)";
    let finished =
        run(&["--stress-seed", "1", "--threads", "4", "--engine", "general", "--check-leaks", "-s"], program);
    assert_eq!(finished.result(), "1048576");
    assert_ne!(finished.statistic("steals").unwrap(), 0);
}

#[test]
fn shared_work_under_lambdas_survives_stress() {
    let fusion = in_repository("benches/programs/fusion.hvm");
    for seed in 0..8 {
        let flags = ["run", "--stress-seed", &seed.to_string(), "--threads", "3", "--check-leaks", "--timeout", "60"];
        assert_eq!(netc(&[&flags[..], &[fusion.to_str().unwrap()]].concat(), "").result(), "1");
    }
}

#[test]
fn a_postponed_term_that_prints_is_run_before_it_is_printed() {
    let source = "Down 0 f x = (f x)\nDown 1+n f x = let y = (Down n f x); (+ (f y) (f (Down n f y)))\n\
                  main = (Down 3 (HVM.black_box λx (HVM.log x x)) 1)";
    let expected = run(&[], source).result().to_owned();
    for seed in 0..60 {
        let case = Case { seed, source: source.to_owned(), expected: expected.clone() };
        case.check("--stress-seed SEED --engine general --threads 1");
    }
}
