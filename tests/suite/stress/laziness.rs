//! Lazy runs, against the evaluator that calls by need.

use std::collections::BTreeMap;

use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::{Case, MOST_STEPS, by_need, check_all, functions, generate, loops, program_count, run_seeded};

const LAZY: [&str; 4] = [
    "-L --engine native --threads 1",
    "-L --stress-seed SEED --engine native --threads 3",
    "-L --stress-seed SEED --engine auto --threads 4",
    "-L --stress-seed SEED --engine general --threads 3",
];

fn tally(marks: impl IntoIterator<Item = u64>) -> BTreeMap<u64, usize> {
    let mut counts = BTreeMap::new();
    marks.into_iter().for_each(|mark| *counts.entry(mark).or_default() += 1);
    counts
}

#[test]
fn exactly_the_needed_terms_run_and_none_more_often_than_by_need() {
    (0..program_count(16) as u64).into_par_iter().for_each(|seed| {
        let source = generate::marked_program(seed).to_string();
        let Some((result, marks)) = by_need::main(&source, MOST_STEPS) else { return };
        let needed = tally(marks);
        for setup in LAZY {
            let finished = run_seeded(setup, seed, &source);
            let mut lines: Vec<&str> = finished.result().lines().collect();
            assert_eq!(lines.pop(), Some(&*result), "seed {seed}, {setup} on\n{source}");
            let run = tally(lines.iter().map(|line| line.parse().unwrap()));
            // Constants and the work under a lambda are shared, which the evaluator repeats.
            let is_right = run.keys().eq(needed.keys()) && run.iter().all(|(mark, count)| *count <= needed[mark]);
            assert!(is_right, "seed {seed}, {setup} on\n{source}\nran {run:?}\nneeds {needed:?}");
        }
    });
}

/// Without output, the runtime is free to work ahead and in parallel.
#[test]
fn unneeded_loops_and_faults_never_run() {
    let case = |seed| {
        let source = generate::marked_program(seed).to_string();
        let (expected, marks) = by_need::main(&source, MOST_STEPS)?;
        let keep = |source: String, mark| source.replace(&format!("(HVM.log {mark} "), "(Same ");
        let source = tally(marks).into_keys().fold(source, keep);
        let trap = ["Trap mark x = (Trap (+ mark 1) x)", "Trap mark x = (mark x)"][seed as usize % 2];
        Some(Case { seed, expected, source: format!("Same x = x\n{trap}\n{}", source.replace("HVM.log", "Trap")) })
    };
    check_all(16, case, &LAZY, &[]);
}

#[test]
fn programs_that_end_eagerly_give_the_same_lazily() {
    let case = |seed| match seed % 3 {
        0 => Case::new(seed, generate::program(seed).to_string()),
        1 => Case::new(seed, functions::program(seed, functions::Output::None)),
        _ => Case::new(seed, loops::program(seed)),
    };
    check_all(18, case, &LAZY[1..], &[]);
}
