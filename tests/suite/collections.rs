//! Random rows of operations on arrays and maps must do what `Vec` and `BTreeMap` do, whether or not earlier
//! versions are kept.

use std::collections::BTreeMap;

use fastrand::Rng;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use crate::support::run;

const SEEDS: u64 = 8;
const OPERATIONS: usize = 600;

/// `Run` keeps the version that it has at each operation numbered 0.
const DRIVER: &str = "
Run [] kept current = (List.map Show [current | kept])
Run [(0, _, _) | rest] kept current = (Run rest [current | kept] current)
Run [(operation, key, value) | rest] kept current = (Run rest kept (Step operation key value current))
";

const ON_ARRAYS: &str = "
Show array = (Array.to_list array)
Step 1 index value array = (Array.set index [value] array)
Step 2 _ value array = (Array.push [value] array)
Step 3 index value array = (Array.set index [value | (List.take 2 (Array.get index array))] array)
Step 4 index _ array = (Array.swap 0 index array)
Step 5 index _ array = (Array.append array (Array.slice index (+ index 1) array))
Step 6 index value array = (Array.update index λitem [(+ value (List.sum item))] array)
Step 7 _ _ array = (Array.reverse array)
Step _ _ _ array = (Array.map List.reverse array)
Start = (Array.new 3 [])
";

const ON_MAPS: &str = "
Show map = [((Map.size map), 0) | (Map.to_list map)]
Step (| 1 2 3) key value map = (Map.insert key value map)
Step (| 4 5) key _ map = (Map.remove key map)
Step 6 key value map = (Map.update value key λold (+ old 1) map)
Step 7 key value map = (Map.insert value (Map.get_or 7 key map) map)
Step _ key value map = (Map.union (Map.from_list [(key, value)]) map)
Start = Map.empty
";

/// Odd seeds keep no versions. `step` gives the key that it chose.
fn check<Model: Clone + Sync>(
    rules: &str,
    start: Model,
    step: impl Fn(&mut Model, u8, usize, usize) -> usize + Sync,
    show: impl Fn(&Model) -> String + Sync,
) {
    (0..SEEDS).into_par_iter().for_each(|seed| {
        let mut random = Rng::with_seed(seed);
        let mut model = start.clone();
        let mut versions = Vec::new();
        let mut operations = Vec::new();
        for _ in 0..OPERATIONS {
            let (operation, mut key, value) = (random.u8(seed as u8 % 2..9), random.usize(..200), random.usize(..200));
            match operation {
                0 => versions.push(show(&model)),
                _ => key = step(&mut model, operation, key, value),
            }
            operations.push(format!("({operation}, {key}, {value})"));
        }
        versions.push(show(&model));
        versions.reverse();
        let program = format!("{DRIVER}{rules}main = (Run [{}] [] Start)", operations.join(", "));
        let seed = seed.to_string();
        for engine in ["native", "general"] {
            for setup in [&["--threads", "1"][..], &["--threads", "3", "--stress-seed", &seed]] {
                let finished = run(&[&["--check-leaks", "--engine", engine], setup].concat(), &program);
                assert_eq!(finished.result(), format!("[{}]", versions.join(", ")), "seed {seed}, {engine}, {setup:?}");
            }
        }
    });
}

#[test]
fn arrays_are_vectors() {
    let step = |array: &mut Vec<Vec<usize>>, operation, key: usize, value| {
        let index = key % array.len();
        match operation {
            1 => array[index] = vec![value],
            2 => array.push(vec![value]),
            3 => array[index] = [value].into_iter().chain(array[index].iter().copied().take(2)).collect(),
            4 => array.swap(0, index),
            5 => array.push(array[index].clone()),
            6 => array[index] = vec![value + array[index].iter().sum::<usize>()],
            7 => array.reverse(),
            _ => array.iter_mut().for_each(|item| item.reverse()),
        }
        index
    };
    check(ON_ARRAYS, vec![Vec::new(); 3], step, |array| format!("{array:?}"));
}

#[test]
fn maps_are_b_trees() {
    let step = |map: &mut BTreeMap<usize, usize>, operation, key, value| {
        match operation {
            1..=3 => _ = map.insert(key, value),
            4 | 5 => _ = map.remove(&key),
            6 => *map.entry(key).or_insert(value) += 1,
            7 => _ = map.insert(value, map.get(&key).copied().unwrap_or(7)),
            _ => _ = map.entry(key).or_insert(value),
        }
        key
    };
    let show = |map: &BTreeMap<usize, usize>| {
        format!("{:?}", [(map.len(), 0)].into_iter().chain(map.clone()).collect::<Vec<_>>())
    };
    check(ON_MAPS, BTreeMap::new(), step, show);
}

#[test]
fn an_array_is_copied_only_when_it_has_another_owner() {
    let copies = |engine, start: &str| {
        let rules = "
            Bump 0 grid = grid
            Bump 1+n grid = (Bump n (Array.update (% n 9) (Array.update (% n 7) λold (+ old 1.5)) grid))
            Grid n = (Array.build n λrow (Array.new n row))
        ";
        let finished = run(&["--stats", "--threads", "1", "--engine", engine], &format!("{rules} main = {start}"));
        let row = finished.says(0, &[]).stderr.lines().find(|line| line.contains("arrays copied")).map(str::to_owned);
        row.map_or(0, |row| row.split_whitespace().last().unwrap().parse().unwrap())
    };
    for engine in ["native", "general"] {
        assert_eq!(copies(engine, "(Bump 3000 (Grid 9))"), 0);
        assert_eq!(copies(engine, "let grid = (Grid 9); (grid, (Bump 3000 grid))"), 1 + 9);
    }
}
