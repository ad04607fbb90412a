//! Times a program at several thread counts.

use std::time::Duration;

use serde_json::json;

use super::Report;
use crate::cli::failure::Failure;
use crate::cli::units::{show_duration, show_size};
use crate::draw::plot::{self, SpeedUp};
use crate::engine::runtime::Statistics;

/// In a shorter run, starting the workers and generating code outweigh the reduction.
const SHORTEST_TELLING_RUN: Duration = Duration::from_millis(20);

pub(super) struct Plan {
    /// Ascending from 1, which the others are compared with.
    thread_counts: Vec<usize>,
    cores: usize,
    warmup: u32,
    repeats: u32,
}

impl Plan {
    pub(super) fn new(asked: &[u16], cores: usize, warmup: u32, repeats: u32) -> Plan {
        let mut thread_counts: Vec<usize> = match asked {
            [] => (0..=cores.ilog2()).map(|power| 1 << power).chain([cores]).collect(),
            _ => asked.iter().map(|&threads| usize::from(threads)).chain([1]).collect(),
        };
        thread_counts.sort_unstable();
        thread_counts.dedup();
        Plan { thread_counts, cores, warmup, repeats }
    }
}

/// The measured runs at one thread count.
struct Row {
    threads: usize,
    runs: Vec<Statistics>,
}

impl Row {
    fn seconds(&self) -> impl Iterator<Item = f64> {
        self.runs.iter().map(|run| run.elapsed.as_secs_f64())
    }

    fn median(&self) -> f64 {
        median(self.seconds())
    }

    fn fastest(&self) -> f64 {
        self.seconds().fold(f64::INFINITY, f64::min)
    }

    fn slowest(&self) -> f64 {
        self.seconds().fold(0.0, f64::max)
    }

    /// One run has none.
    fn spread(&self) -> Option<f64> {
        (self.runs.len() > 1).then(|| ratio(self.slowest() - self.fastest(), self.median()))
    }

    fn steals(&self) -> u64 {
        median(self.runs.iter().map(|run| run.steals as f64)).round() as u64
    }

    fn peak_heap_bytes(&self) -> usize {
        self.runs.iter().map(|run| run.peak_heap_bytes).max().unwrap_or(0)
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Divides by a time, which a coarse clock may give as zero.
fn ratio(dividend: f64, seconds: f64) -> f64 {
    dividend / seconds.max(1e-9)
}

pub(super) struct Sweep {
    plan: Plan,
    rows: Vec<Row>,
}

impl Sweep {
    /// The thread counts take turns, so that a machine that slows down meanwhile slows them all alike.
    pub(super) fn measure(
        plan: Plan,
        mut run: impl FnMut(usize) -> Result<Statistics, Failure>,
    ) -> Result<Sweep, Failure> {
        let mut rows: Vec<Row> = plan.thread_counts.iter().map(|&threads| Row { threads, runs: Vec::new() }).collect();
        for is_measured in (0..plan.warmup).map(|_| false).chain((0..plan.repeats).map(|_| true)) {
            for row in &mut rows {
                let statistics = run(row.threads)?;
                row.runs.extend(is_measured.then_some(statistics));
            }
        }
        Ok(Sweep { plan, rows })
    }

    fn speed_up(&self, seconds: f64) -> f64 {
        ratio(self.rows[0].median(), seconds)
    }

    fn efficiency(&self, row: &Row) -> f64 {
        self.speed_up(row.median()) / row.threads as f64
    }

    fn notes(&self) -> Vec<String> {
        let cores = self.plan.cores;
        let mut notes = Vec::new();
        if let Some(row) = self.rows.iter().find(|row| row.threads > cores) {
            notes.push(format!(
                "From {} on there are more threads than cores: no more than {cores} are ever started.",
                row.threads
            ));
        }
        if self.rows[0].median() < SHORTEST_TELLING_RUN.as_secs_f64() {
            notes.push("These runs are too short to show a speed-up: give the program more work.".to_owned());
        }
        notes
    }
}

impl Report for Sweep {
    fn table(&self) -> String {
        let line = |cells: [String; 7]| {
            let cells = cells.iter().zip([7, 11, 9, 10, 12, 9, 12]).map(|(cell, width)| format!("{cell:>width$}"));
            cells.collect::<String>() + "\n"
        };
        let mut table =
            line(["threads", "median", "spread", "speed-up", "efficiency", "steals", "peak heap"].map(Into::into));
        for row in &self.rows {
            table += &line([
                row.threads.to_string(),
                show_duration(Duration::from_secs_f64(row.median())),
                row.spread().map_or("-".to_owned(), |spread| format!("{:.1}%", 100.0 * spread)),
                format!("{:.2}", self.speed_up(row.median())),
                format!("{:.0}%", 100.0 * self.efficiency(row)),
                row.steals().to_string(),
                show_size(row.peak_heap_bytes()),
            ]);
        }
        let Plan { cores, warmup, repeats, .. } = self.plan;
        table += &format!("\nCores: {cores}. Runs at each thread count: {warmup} to warm up, {repeats} measured.\n");
        table + &self.notes().into_iter().map(|note| note + "\n").collect::<String>()
    }

    fn json(&self, file: &str) -> String {
        let row = |row: &Row| {
            json!({
                "threads": row.threads,
                "exceeds_cores": row.threads > self.plan.cores,
                "seconds": row.seconds().collect::<Vec<_>>(),
                "median_seconds": row.median(),
                "spread": row.spread(),
                "speedup": self.speed_up(row.median()),
                "efficiency": self.efficiency(row),
                "steals": row.steals(),
                "peak_heap_bytes": row.peak_heap_bytes(),
            })
        };
        let Plan { cores, warmup, repeats, .. } = self.plan;
        let rows: Vec<_> = self.rows.iter().map(row).collect();
        let report = json!({
            "file": file, "cores": cores, "warmup": warmup, "repeats": repeats, "rows": rows, "notes": self.notes(),
        });
        format!("{report}\n")
    }

    fn plot(&self, title: &str) -> String {
        let point = |row: &Row| SpeedUp {
            threads: row.threads,
            median: self.speed_up(row.median()),
            range: (self.speed_up(row.slowest()), self.speed_up(row.fastest())),
        };
        plot::speed_up(title, &self.rows.iter().map(point).collect::<Vec<_>>(), self.plan.cores)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::{Plan, Report, Statistics, Sweep};

    #[test]
    fn the_default_counts_double_up_to_the_cores() {
        assert_eq!(Plan::new(&[], 12, 1, 1).thread_counts, [1, 2, 4, 8, 12]);
        assert_eq!(Plan::new(&[], 1, 1, 1).thread_counts, [1]);
        assert_eq!(Plan::new(&[8, 3, 8], 2, 1, 1).thread_counts, [1, 3, 8]);
    }

    #[test]
    fn the_figures_come_from_the_measured_runs_alone() {
        // One thread and four in turn; the first two runs warm up.
        let mut times = [9000, 9000, 800, 250, 900, 240, 700, 400, 800, 250].into_iter();
        let run = |threads: usize| {
            let milliseconds = times.next().unwrap();
            let steals = (threads as u64 - 1) * milliseconds;
            let peak_heap_bytes = milliseconds as usize * 1024;
            Ok(Statistics {
                elapsed: Duration::from_millis(milliseconds),
                steals,
                peak_heap_bytes,
                ..Statistics::default()
            })
        };
        let table = Sweep::measure(Plan::new(&[4], 4, 1, 4), run).unwrap().table();
        assert_eq!(
            table.lines().collect::<Vec<_>>(),
            [
                "threads     median   spread  speed-up  efficiency   steals   peak heap",
                "      1   800.0 ms    25.0%      1.00        100%        0     900 KiB",
                "      4   250.0 ms    64.0%      3.20         80%      750     400 KiB",
                "",
                "Cores: 4. Runs at each thread count: 1 to warm up, 4 measured.",
            ]
        );
    }
}
