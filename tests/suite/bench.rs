//! `netc bench`. Times differ from run to run, so these check how the figures relate, and what is counted.

use serde_json::Value;

use crate::pictures::{HOSTILE, texts};
use crate::support::{Folder, netc};

const TREE: &str = "Count 0 = 1  Count 1+n = (+ (Count n) (Count n))  main depth = (HVM.log 7 (Count depth))";
const CHAIN: &str = "Loop 0 sum = sum  Loop 1+n sum = (Loop n (+ sum n))  main count = (Loop count 0)";

fn json(flags: &[&str], program: &str) -> Value {
    serde_json::from_str(netc(&[&["bench", "-", "--json"], flags].concat(), program).result()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_sweep_compares_each_count_with_one_thread() {
    let report = json(&["8", "--threads", "3,2", "--repeats", "3"], TREE);
    let rows = report["rows"].as_array().unwrap();
    assert_eq!(rows.iter().map(|row| number(&row["threads"])).collect::<Vec<_>>(), [1.0, 2.0, 3.0]);
    for row in rows {
        let mut seconds: Vec<f64> = row["seconds"].as_array().unwrap().iter().map(number).collect();
        seconds.sort_by(f64::total_cmp);
        let [fastest, median, slowest] = seconds[..] else { panic!("{row}") };
        let speed_up = number(&rows[0]["median_seconds"]) / median;
        for (key, expected) in [
            ("median_seconds", median),
            ("spread", (slowest - fastest) / median),
            ("speedup", speed_up),
            ("efficiency", speed_up / number(&row["threads"])),
        ] {
            assert!((number(&row[key]) - expected).abs() < 1e-9, "{key} of {row}");
        }
        assert!(number(&row["peak_heap_bytes"]) > 0.0);
    }
    assert_eq!(rows[0]["steals"], 0);
}

#[test]
fn more_threads_than_cores_get_a_note() {
    let cores = std::thread::available_parallelism().unwrap().get();
    let table = |threads: usize| {
        netc(&["bench", "-", "3", "--repeats", "1", "-t", &threads.to_string()], TREE).result().to_owned()
    };
    assert!(table(cores + 1).contains(&format!("more threads than cores: no more than {cores} ")));
    assert!(!table(cores).contains("more threads than cores"));
}

#[test]
fn a_tree_has_parallelism_and_a_loop_has_little() {
    let [small, large] = ["8", "12"].map(|depth| json(&[depth, "--parallelism"], TREE));
    let growth = |key: &str| number(&large[key]) / number(&small[key]);
    assert!((15.0..17.0).contains(&growth("work")) && (1.2..1.6).contains(&growth("span")), "{small}\n{large}");
    let rounds: Vec<f64> = large["rounds"].as_array().unwrap().iter().map(number).collect();
    assert_eq!((rounds.iter().sum(), rounds.len() as f64), (number(&large["work"]), number(&large["span"])));
    assert_eq!(large["bounds"][0], serde_json::json!({"cores": 16, "speedup_at_most": 16.0}));

    let chain = json(&["1000", "--parallelism"], CHAIN);
    assert!(number(&chain["span"]) >= 1000.0 && number(&chain["bounds"][2]["speedup_at_most"]) < 2.0, "{chain}");
}

#[test]
#[cfg(unix)]
fn plots_and_json_keep_the_file_name_as_text() {
    let folder = Folder::with(&[(HOSTILE, "main = 1")]);
    for (flag, words) in [("--repeats=1", "Speed-up over one thread"), ("--parallelism", "Upper bound on speed-up")] {
        let finished = folder.netc(&["bench", HOSTILE, flag, "--json", "--plot", "plot.svg"]);
        assert_eq!(serde_json::from_str::<Value>(finished.result()).unwrap()["file"], HOSTILE);
        let texts = texts(&folder.read("plot.svg"), None);
        assert!(texts[0] == HOSTILE && texts[1].contains(words), "{texts:?}");
    }
}

#[test]
fn failures_and_limits_end_the_measuring() {
    let bench = |flags: &[&str], program| netc(&[&["bench", "-"], flags].concat(), program);
    let endless = "Spin 0 = (Spin 1)  Spin n = (Spin 0)  main = (Spin 0)";
    assert_eq!(bench(&["--timeout", "100ms"], endless).says(3, &["--timeout", "Spin"]).stdout, "");
    bench(&["--parallelism", "--timeout", "100ms"], endless).says(3, &["--timeout"]);
    bench(&[], "Fail? 0 = 1  main = (Fail? 1)").says(1, &["error"]);
    bench(&["--repeats", "0"], "main = 1").says(2, &["--repeats"]);
    bench(&["--plot", "plot.png"], "main = 1").says(2, &["should end in .svg"]);
    let unplotted = bench(&["--plot", "no/such/folder.svg"], "main = 1");
    assert!(unplotted.says(2, &["cannot write"]).stdout.contains("speed-up"));
}
