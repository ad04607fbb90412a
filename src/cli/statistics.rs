//! The table that `--stats` prints. It holds only what was counted.

use std::collections::BTreeMap;
use std::time::Duration;

use super::units::{show_duration, show_size};
use crate::engine::runtime::{ExitReason, Statistics};
use crate::net::Book;

/// How many causes of exits are named.
const MOST_CAUSES: usize = 5;

pub(super) fn table(statistics: &Statistics, book: &Book, threads: usize, total_time: Duration) -> String {
    let mut rows = vec![("time", show_duration(total_time)), ("  reducing", show_duration(statistics.elapsed))];
    if statistics.compiled_functions > 0 {
        rows.push(("  generating code", show_duration(statistics.code_generation)));
        rows.push(("native functions", statistics.compiled_functions.to_string()));
    }
    rows.extend(peak_resident_bytes().map(|bytes| ("peak memory", show_size(bytes))));
    rows.push(("peak heap", show_size(statistics.peak_heap_bytes)));
    rows.push(("threads", threads.to_string()));
    rows.push(("steals", statistics.steals.to_string()));
    rows.extend(statistics.shortcuts.iter().map(|&(kind, count)| (kind, count.to_string())));
    let row = |name: &str, value: String| format!("{:<20}{value}\n", format!("{name}:"));
    let mut table: String = rows.into_iter().map(|(name, value)| row(name, value)).collect();
    if statistics.compiled_functions > 0 {
        table += &row("exits", statistics.exits.iter().map(|(_, count)| count).sum::<u64>().to_string());
        let mut causes: BTreeMap<(&str, ExitReason), u64> = BTreeMap::new();
        for &((definition, reason), count) in &statistics.exits {
            *causes.entry((book.source_name(definition), reason)).or_default() += count;
        }
        let mut causes: Vec<_> = causes.into_iter().collect();
        causes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        for ((name, reason), count) in causes.into_iter().take(MOST_CAUSES) {
            table += &format!("  {count:<17} in {name}: {}\n", explain(reason));
        }
    }
    if let Some(kinds) = &statistics.interactions {
        table += &row("interactions", kinds.iter().map(|(_, count)| count).sum::<u64>().to_string());
        table.extend(kinds.iter().map(|(kind, count)| row(&format!("  {kind}"), count.to_string())));
    }
    table
}

fn explain(reason: ExitReason) -> &'static str {
    match reason {
        ExitReason::FullStack => "the stack was full",
        ExitReason::Interrupted => "the stack was unwound, as for another worker",
        ExitReason::Promise => "a value was still being computed",
        ExitReason::Postponed => "the rest of a list had been postponed",
        ExitReason::Future => "a value lay behind a future",
        ExitReason::Constant => "a value was a reference to a constant",
        ExitReason::Wire => "a value was a wire or a plain node",
        ExitReason::OtherValue => "a value was not of the kind expected",
        ExitReason::NoCode => "it had no machine code",
    }
}

fn peak_resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? * 1024)
}
