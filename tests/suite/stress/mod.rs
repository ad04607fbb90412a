//! Random well-typed programs, run while the runtime unwinds and steals at seeded random points. Each must give what
//! a plain evaluator gives, and free every node. `NETC_STRESS_PROGRAMS` sets how many are tried.

mod evaluate;
mod generate;

use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use crate::support::{in_repository, netc, run};

const SETUPS: [&[&str]; 5] = [
    &["--engine", "native", "--threads", "1"],
    &["--engine", "native", "--threads", "3"],
    &["--engine", "auto", "--threads", "4"],
    &["--engine", "general", "--threads", "3"],
    &["--engine", "auto", "--threads", "2", "--exact", "-O", "no-pre-reduce"],
];

#[test]
fn random_programs_survive_unwinding_and_stealing() {
    let count = std::env::var("NETC_STRESS_PROGRAMS").map_or(24, |count| count.parse().unwrap());
    let case = |seed: u64| {
        let program = generate::program(seed);
        Some((program.to_string(), evaluate::main(&program)?, seed.to_string()))
    };
    let cases: Vec<_> = (0..).filter_map(case).take(count).collect();
    cases.into_par_iter().for_each(|(source, expected, seed)| {
        for setup in SETUPS {
            let flags = [setup, &["--stress-seed", &seed, "--check-leaks", "--timeout", "60", "-A", "all"]].concat();
            let finished = run(&flags, &source);
            assert!(
                finished.status == Some(0) && finished.stdout.trim_end() == expected,
                "{flags:?} on\n{source}\nshould give {expected}, but {finished:?}"
            );
        }
    });
}

#[test]
fn the_stress_mode_does_make_workers_steal() {
    let program = "Leaves 0 = 1\nLeaves 1+d = (+ (Leaves d) (Leaves d))\nmain = (Leaves 20)";
    let finished =
        run(&["--stress-seed", "1", "--threads", "4", "--engine", "general", "--check-leaks", "-s"], program);
    assert_eq!(finished.result(), "1048576");
    let steals = finished.stderr.lines().find_map(|line| line.strip_prefix("steals:")).unwrap();
    assert_ne!(steals.trim(), "0");
}

#[test]
fn shared_work_under_lambdas_survives_stress() {
    let fusion = in_repository("benches/programs/fusion.hvm");
    for seed in 0..8 {
        let flags = ["run", "--stress-seed", &seed.to_string(), "--threads", "3", "--check-leaks", "--timeout", "60"];
        assert_eq!(netc(&[&flags[..], &[fusion.to_str().unwrap()]].concat(), "").result(), "1");
    }
}
