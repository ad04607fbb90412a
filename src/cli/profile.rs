//! The table that `--profile` prints.

use std::collections::BTreeMap;

use crate::engine::runtime::{Activity, Statistics};
use crate::net::Book;

const MOST_DEFINITIONS: usize = 20;

const ACTIVITIES: [(Activity, &str); 5] = [
    (Activity::MachineCode, "machine code"),
    (Activity::Procedures, "general engine: procedures"),
    (Activity::Rules, "general engine: rules and jobs"),
    (Activity::GeneratingCode, "generating code"),
    (Activity::Idle, "idle"),
];

/// The samples of one definition.
#[derive(Default)]
struct Samples {
    all: u64,
    native: u64,
}

pub(super) fn table(statistics: &Statistics, book: &Book) -> String {
    let total: u64 = statistics.samples.iter().map(|(_, count)| count).sum();
    if total == 0 {
        return "profile: the run ended before the first sample\n".to_owned();
    }
    let share = |count: u64| format!("{:6.1}%", 100.0 * count as f64 / total as f64);
    let mut table = format!("profile of {total} samples:\n");
    for (activity, name) in ACTIVITIES {
        let samples = statistics.samples.iter().filter(|((sampled, _), _)| *sampled == activity);
        table += &format!("{}  {name}\n", share(samples.map(|(_, count)| count).sum()));
    }
    let mut by_name: BTreeMap<&str, Samples> = BTreeMap::new();
    for &((activity, definition), count) in &statistics.samples {
        let Some(definition) = definition else { continue };
        let samples = by_name.entry(book.source_name(definition)).or_default();
        samples.all += count;
        if activity == Activity::MachineCode {
            samples.native += count;
        }
    }
    let mut definitions: Vec<(&str, Samples)> = by_name.into_iter().collect();
    definitions.sort_by_key(|(_, samples)| std::cmp::Reverse(samples.all));
    table += "\n   time   native  general  definition\n";
    for (name, Samples { all, native }) in definitions.into_iter().take(MOST_DEFINITIONS) {
        table += &format!("{}  {}  {}  {name}\n", share(all), share(native), share(all - native));
    }
    table
}
