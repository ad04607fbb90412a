//! Work and span, and the bounds on speed-up that follow from them.

use serde_json::json;

use super::Report;
use crate::draw::plot;

const CORE_COUNTS: [u32; 3] = [16, 64, 256];

const UNIT: &str = "one procedure body or one plain interaction";

pub(super) struct Parallelism {
    /// The redexes available in each round.
    rounds: Vec<u64>,
    work: u64,
}

impl Parallelism {
    pub(super) fn new(rounds: Vec<u64>) -> Parallelism {
        Parallelism { work: rounds.iter().sum(), rounds }
    }

    fn span(&self) -> usize {
        self.rounds.len()
    }

    /// A program with nothing to do is as sequential as one with a single step.
    fn mean(&self) -> f64 {
        self.work.max(1) as f64 / self.span().max(1) as f64
    }

    fn widest_round(&self) -> u64 {
        self.rounds.iter().copied().max().unwrap_or(0)
    }

    /// No schedule takes less than the work over the cores, or less than the span.
    fn bound(&self, cores: u32) -> f64 {
        self.mean().min(cores.into())
    }
}

impl Report for Parallelism {
    fn table(&self) -> String {
        let row = |name: &str, value: String| format!("{:<20}{value}\n", format!("{name}:"));
        let mut table = row("work", self.work.to_string());
        table += &row("span", self.span().to_string());
        table += &row("work / span", format!("{:.1}", self.mean()));
        table += &row("widest round", self.widest_round().to_string());
        table += "upper bound on speed-up, not a measurement\n";
        table.extend(
            CORE_COUNTS.map(|cores| row(&format!("  {cores} cores"), format!("at most {:.1}", self.bound(cores)))),
        );
        table
            + &format!(
                "\nA unit of work is {UNIT}.\nThe bounds take all units to cost the same, and scheduling nothing.\n"
            )
    }

    fn json(&self, file: &str) -> String {
        let bounds = CORE_COUNTS.map(|cores| json!({"cores": cores, "speedup_at_most": self.bound(cores)}));
        let summary = json!({
            "file": file,
            "unit": UNIT,
            "work": self.work,
            "span": self.span(),
            "parallelism": self.mean(),
            "widest_round": self.widest_round(),
            "bounds": bounds,
        });
        // There may be many millions of rounds, and as JSON values they would take four times the memory.
        let rounds = serde_json::to_string(&self.rounds).expect("numbers are JSON");
        format!("{},\"rounds\":{rounds}}}\n", summary.to_string().strip_suffix('}').expect("it is an object"))
    }

    fn plot(&self, title: &str) -> String {
        let bounds = CORE_COUNTS.map(|cores| format!("{:.1} on {cores}", self.bound(cores))).join(", ");
        let summary = format!("Work {}, span {}. Upper bound on speed-up: {bounds} cores", self.work, self.span());
        plot::rounds(title, &summary, &self.rounds, self.mean())
    }
}

#[cfg(test)]
mod tests {
    use super::Parallelism;

    #[test]
    fn the_bound_is_the_lesser_of_the_cores_and_work_over_span() {
        let parallelism = Parallelism::new(vec![1, 9, 149, 1]);
        assert_eq!([16, 64].map(|cores| parallelism.bound(cores)), [16.0, 40.0]);
        assert_eq!(Parallelism::new(Vec::new()).bound(16), 1.0);
    }
}
