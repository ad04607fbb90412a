//! The table that `--stats` prints. It holds only what was counted.

use std::time::Duration;

use super::units::{show_duration, show_size};
use crate::engine::runtime::Statistics;

pub(super) fn table(statistics: &Statistics, threads: usize, total_time: Duration) -> String {
    let mut rows = vec![("time", show_duration(total_time)), ("  reducing", show_duration(statistics.elapsed))];
    if statistics.compiled_functions > 0 {
        rows.push(("  generating code", show_duration(statistics.code_generation)));
        rows.push(("native functions", statistics.compiled_functions.to_string()));
    }
    rows.extend(peak_resident_bytes().map(|bytes| ("peak memory", show_size(bytes))));
    rows.push(("peak heap", show_size(statistics.peak_heap_bytes)));
    rows.push(("threads", threads.to_string()));
    rows.push(("steals", statistics.steals.to_string()));
    let row = |name: &str, value: String| format!("{:<20}{value}\n", format!("{name}:"));
    let mut table: String = rows.into_iter().map(|(name, value)| row(name, value)).collect();
    if let Some(kinds) = &statistics.interactions {
        table += &row("interactions", kinds.iter().map(|(_, count)| count).sum::<u64>().to_string());
        table.extend(kinds.iter().map(|(kind, count)| row(&format!("  {kind}"), count.to_string())));
    }
    table
}

fn peak_resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? * 1024)
}
