//! Matching with many results: its order against a model, its errors, and what the tools show of it.

mod generator;
mod model;

use netc::{Engine, Error, Program, RunOptions};

use crate::support::{Folder, netc, run};
use generator::{DECLARATIONS, Style};
use model::{Case, Value};

const BATCHES: u64 = 15;
const CASES_IN_A_BATCH: usize = 20;

/// Every way to run a case, in the order in which [`check`] reads them.
fn all_searches(case: &Case, style: Style) -> String {
    let Case { pattern, variables, .. } = case;
    let head = style.spell(case);
    let result = format!("[{}]", variables.join(", "));
    let of_order = |suffix: &str| {
        format!(
            "match-all{suffix} {head} {{ {pattern}: {result} }},
             (Stream.take 100000 match-stream{suffix} {head} {{ {pattern}: {result} }}),
             match-first{suffix} {head} {{ {pattern}: [{result}]; _: [] }}"
        )
    };
    format!("[{}, {}]", of_order("-dfs"), of_order(""))
}

fn check(case: &Case, style: Style, found: &[Vec<String>]) {
    let shown =
        |results: Vec<Vec<Value>>| results.into_iter().map(|it| Value::List(it).to_string()).collect::<Vec<_>>();
    let deep = shown(model::depth_first(case));
    let mut wide = shown(model::breadth_first(case));
    let context = all_searches(case, style);
    if !case.pattern.has_stated_order() || style == Style::Clauses {
        let mut sorted = found[3].clone();
        let all = found[3].clone();
        sorted.sort();
        wide.sort();
        assert_eq!(sorted, wide, "{context}");
        wide = all;
    }
    let first = |results: &[String]| results.iter().take(1).cloned().collect::<Vec<_>>();
    assert_eq!(
        found,
        [deep.clone(), deep.clone(), first(&deep), wide.clone(), wide.clone(), first(&wide)],
        "{context}"
    );
}

/// Runs the cases as one program, and gives how many of them tell the two orders apart.
fn check_batch(cases: &[Case], style: Style, seed: u64) -> usize {
    let searches: Vec<String> = cases.iter().map(|case| all_searches(case, style)).collect();
    let source = format!("{DECLARATIONS}\nmain = [\n{}\n]", searches.join(",\n"));
    let program = Program::compile(&source).unwrap_or_else(|error| panic!("{error}"));
    let engine = if seed.is_multiple_of(7) { Engine::Native } else { Engine::General };
    let outcome = program.run_with(&RunOptions::new().engine(engine).threads(1 + seed as usize % 4)).unwrap();
    let all = outcome.value().as_list().unwrap();
    assert_eq!(all.len(), cases.len());
    let mut orders_differ = 0;
    for (case, found) in cases.iter().zip(all) {
        let lists = found.as_list().unwrap().into_iter().map(|results| results.as_list().unwrap());
        let found: Vec<Vec<String>> = lists.map(|results| results.iter().map(ToString::to_string).collect()).collect();
        check(case, style, &found);
        orders_differ += usize::from(case.pattern.has_stated_order() && found[0] != found[3]);
    }
    orders_differ
}

#[test]
fn random_searches_agree_with_the_matching_state_machine() {
    let styles = [Style::BuiltIn, Style::Aliases, Style::Clauses, Style::BuiltIn, Style::Stream];
    let mut orders_differ = 0;
    for (seed, style) in (0..BATCHES).zip(styles.into_iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let cases: Vec<Case> = (0..CASES_IN_A_BATCH).map(|_| generator::case(&mut random, style)).collect();
        orders_differ += check_batch(&cases, style, seed);
    }
    assert!(orders_differ >= 10, "only {orders_differ} cases tell the two orders apart");
}

#[test]
fn a_join_with_a_value_keeps_the_order_of_all_subsequences() {
    let mut orders_differ = 0;
    for seed in 1..=BATCHES / 5 {
        let mut random = fastrand::Rng::with_seed(seed);
        let cases: Vec<Case> = (0..CASES_IN_A_BATCH).map(|_| generator::join_with_a_value(&mut random)).collect();
        orders_differ += check_batch(&cases, Style::BuiltIn, seed);
    }
    assert!(orders_differ >= 10, "only {orders_differ} cases tell the two orders apart");
}

/// Asserts that the first error holds `words`, and starts at the first `place` of a one-line program.
#[track_caller]
fn rejects(source: &str, words: &str, place: &str) {
    let Err(Error::Rejected { diagnostics, .. }) = Program::compile(source) else { panic!("accepted: {source}") };
    let error = diagnostics.iter().find(|diagnostic| diagnostic.severity() == netc::Severity::Error).unwrap();
    assert!(error.message().contains(words), "{}", error.message());
    assert_eq!(
        error.start().unwrap().column,
        source[..source.find(place).unwrap()].chars().count() + 1,
        "{}",
        error.message()
    );
}

fn search(matcher: &str, pattern: &str) -> String {
    format!("main = match-all [] as {matcher} {{ {pattern}: 0 }}")
}

#[test]
fn a_pattern_that_the_matcher_lacks_is_an_error() {
    rejects(
        &search("(multiset eq)", "(cons _ (snoc x _))"),
        "`(multiset eq)` does not offer the pattern `snoc`",
        "(snoc",
    );
    rejects(&search("(stream-set eq)", "(join _ _)"), "does not offer the pattern `join`", "(join");
    rejects(&search("(list something)", "[_, 3]"), "`something` does not offer value patterns", "3");
    rejects(&search("(set (list something))", "^[]"), "`something` does not offer value patterns", "^");
    rejects(&search("(stream eq)", "^1"), "does not offer value patterns", "^");
    rejects(&search("(list eq)", "(a, b)"), "does not offer pair patterns", "(a");
    rejects(&format!("matcher m {{ (one eq): x -> [x] }} {}", search("m", "^1")), "`m` does not offer value", "^");
    rejects(&format!("pattern (f p) {{ (cons p _) }} {}", search("eq", "(f _)")), "the pattern `cons`", "(cons");
}

#[test]
fn a_wrong_number_of_arguments_is_an_error() {
    rejects(&search("(list eq)", "(cons x)"), "takes 2 arguments, but has 1", "(cons");
    rejects(&search("(list eq eq)", "_"), "`list` takes 1 argument, but has 2", "(list");
    rejects(&search("(set multiset)", "_"), "`multiset` takes 1 argument, but has 0", "multiset");
    rejects(&format!("pattern (f p) {{ p }} {}", search("eq", "(f a b)")), "`f` takes 1 argument", "(f a");
    rejects(&format!("matcher m {{ (one eq): x -> [x] }} {}", search("m", "(one)")), "takes 1 argument", "(one)");
    rejects(&format!("data T = (Two a b) {}", search("(Two eq eq)", "(Two x)")), "takes 2 arguments", "(Two x");
}

#[test]
fn an_unbound_value_pattern_is_an_error() {
    rejects(&search("(list eq)", "(cons ^x (cons x _))"), "unbound name `x`", "x (cons");
    rejects(&search("(list eq)", "(& (! [y]) [^y])"), "unbound name `y`", "y]):");
    rejects(&format!("pattern (f) {{ ^y }} {}", search("(list eq)", "[y, (f)]")), "unbound name `y`", "y }");
    rejects(&format!("pattern (f) {{ [y] }} {}", search("(list eq)", "(& (f) ^y)")), "unbound name `y`", "y):");
    let every = "pattern (every p) { (| [] (cons p (every p))) }";
    rejects(&format!("{every} {}", search("(list eq)", "(& (every y) ^y)")), "unbound name `y`", "y):");
}

#[test]
fn faulty_declarations_are_errors() {
    rejects(&search("(multset eq)", "_"), "unknown matcher `multset`", "(multset");
    rejects(&search("(list 3)", "_"), "found the number 3", "3");
    rejects(&search("(list eq)", "(| [x] [x, y])"), "does not bind `y`", "[x]");
    rejects("pattern (f) { _ } pattern (f p) { p } main = 0", "`f` is declared twice", "f p");
    let growing = "matcher (m e) { (in (m (e, e))): x -> [x] } pattern (f) { (in (f)) }";
    rejects(&format!("{growing} {}", search("(m eq)", "(f)")), "grows too large", "(e, e)");
}

#[test]
fn a_value_parameter_takes_only_a_value() {
    let skip = "pattern (skip ^n p) { (& ^n p) }";
    rejects(&format!("{skip} {}", search("eq", "(skip k _)")), "`^n` takes a value", "k _");
    rejects(&format!("{skip} {}", search("eq", "(skip 1)")), "takes 2 arguments, but has 1", "(skip 1");
    rejects(&format!("{skip} {}", search("eq", "(skip ^y y)")), "unbound name `y`", "y y");
    rejects("pattern (f ^n n) { _ } main = 0", "`n` is declared twice", "n n");
}

#[test]
fn faulty_aliases_are_errors() {
    rejects(&format!("matcher a = b matcher b = a {}", search("a", "_")), "`a` stands only for itself", "a main");
    rejects(&format!("matcher (g n) = (set n) {}", search("g", "_")), "takes 1 argument, but has 0", "g {");
    rejects(&format!("matcher (g n) = (sett n) {}", search("(g eq)", "_")), "unknown matcher `sett`", "(sett");
    rejects(&format!("matcher (g k) = (set (g (+ k 1))) {}", search("(g 0)", "_")), "grows too large", "(g (+");
}

#[test]
fn a_rule_for_matcher_stays_a_rule() {
    assert_eq!(run(&[], "set x = (+ x 1)  matcher list = (list, (set list))  main = (matcher 4)").result(), "(4, 5)");
}

#[test]
fn a_pattern_that_fits_no_head_is_an_error() {
    let matcher = "matcher m { (two eq ^v): x -> [x] }";
    rejects(&format!("{matcher} {}", search("m", "(two a b)")), "no `two` clause of `m` fits", "(two a");
    rejects(&format!("{matcher} {}", search("m", "(two a ^a)")), "no `two` clause of `m` fits", "(two a");
}

#[test]
fn the_wrong_kind_of_sequence_is_an_error() {
    let odd = "Odd = (Stream.filter λn (% n 2) (Stream.from 0))";
    rejects(&format!("{odd} main = match-first Odd as (list eq) {{ (cons x _): x }}"), "is a `Stream`", "Odd as");
    rejects("main = let xs = [1]; match-all xs as (stream-set eq) { (cons x _): x }", "is a `List`", "xs as");
    let hidden = format!("{odd} F Odd = match-first Odd as (list eq) {{ (cons x _): x }} main = (F [4])");
    assert_eq!(run(&[], &hidden).result(), "4");
}

#[test]
fn a_definition_that_may_fail_goes_only_where_its_failure_is_seen() {
    let rejects = |rest: &str, words, place| {
        let shared = "Zero? 0 = 0 Same? x ^x = x Try s? x = y where (s? x) -> y Try _ x = x Used = (Try Zero? 0)";
        rejects(&format!("{shared} {rest}"), words, place);
    };
    rejects("Id f = f main = (Id Zero? )", "must be called with all its arguments", "Zero? )");
    rejects("Leak s? = [s? ] main = (Leak Zero?)", "must be called with all its arguments", "s? ]");
    rejects("Later s? = λx (s?  x) main = (Later Zero?)", "not allowed under a lambda", "(s?  x)");
    rejects("main = (Try Same?  1)", "lack different numbers of arguments", "Same?  1");
    rejects("main = [Try ]", "`Try` must be given its `s?`", "Try ]");
    rejects("F s? = 0 F (a, b) = 1 main = (F Zero?)", "no pattern can look into it", "(a, b)");
    let test = "Test s? = 1 where (s? 0) Test _ = 0 Via s? = (Test s?)";
    rejects(&format!("{test} main = ((Test Zero?), (Via λn n))"), "would always hold", "λn");
}

#[test]
fn a_join_on_a_multiset_compiles_for_hvm2() {
    let source = include_str!("../../programs/search/multiset_join.hvm");
    netc(&["compile", "-", "--target", "hvm2"], source).says(0, &[]);
}

#[test]
fn a_search_is_drawn_with_its_loops_and_tests() {
    let source = "Twins xs = match-all xs as (multiset eq) { (cons x (cons ^x _)): x where (> x 1) }";
    let folder = Folder::with(&[("twins.hvm", source)]);
    folder.netc(&["explain", "twins.hvm", "Twins", "-o", "twins.dot"]).says(0, &[]);
    let picture = std::fs::read_to_string(folder.path("twins.dot")).unwrap();
    let labels = picture.lines().filter(|line| line.contains("fillcolor")).map(|line| line.split('"').nth(1).unwrap());
    let texts: Vec<&str> = labels.map(|label| label.split("\\n").next().unwrap()).collect();
    let loops = ["loop (cons x (cons ^x _))", "loop (cons ^x _)"];
    assert_eq!(texts, [loops[0], loops[1], "^x", "where (> x 1)", "result", "no more results"]);
    assert!(picture.contains("d0n2 -> d0n1 [label=\"no\"]") && picture.contains("d0n1 -> d0n0 [label=\"done\"]"));
}

#[test]
fn explain_shows_characters_as_characters() {
    let source = "F 'a' 97 _ = 0  F '\\n' _ \"hi\" = 1  F _ _ _ = 2";
    let explained = netc(&["explain", "-", "F"], source);
    let edges: Vec<&str> =
        explained.result().lines().filter_map(|line| Some(line.trim().split_once(": ")?.0)).collect();
    for label in ["'a'", "97", "'\\n'", "'h'", "'i'"] {
        assert!(edges.contains(&label), "{label} is not in {edges:?}");
    }
}

#[test]
fn pattern_functions_that_multiply_are_refused_in_time() {
    let functions: String = (0..60).map(|it| format!("pattern (f{it}) {{ (& (f{0}) (f{0})) }} ", it + 1)).collect();
    rejects(&format!("{functions}pattern (f60) {{ _ }} {}", search("eq", "(f0) ")), "too large", "(f0) :");
}

#[test]
fn a_row_of_or_patterns_compiles_to_code_of_linear_size() {
    let size = |count| {
        let source = format!("main xs = match-all xs as (list eq) {{ [{}]: 0 }}", vec!["(| 1 2)"; count].join(", "));
        Program::compile(&source).unwrap().to_net().unwrap().len()
    };
    assert!(size(40) < 3 * size(20));
}

#[test]
fn a_failing_value_pattern_prunes_the_rest_of_the_pattern() {
    let interactions = |count: u64, length: u64| {
        let source = include_str!("../../../benches/search/runs.hvm");
        let program = Program::compile_with(source, &netc::CompileOptions::new().arguments([length, count])).unwrap();
        let outcome = program.run_with(&RunOptions::new().engine(Engine::General).threads(1)).unwrap();
        assert_eq!(outcome.to_string(), "[]");
        outcome.statistics().interactions().unwrap()
    };
    assert!(interactions(200, 3) < 5 * interactions(100, 3));
    assert!(interactions(200, 6) < 2 * interactions(200, 3));
}

#[test]
fn explain_shows_the_rules_that_a_match_became() {
    let source = "Twins xs = match-all-dfs xs as (multiset eq) { (cons x (cons ^x _)): x }";
    let explained = netc(&["explain", "-", "Twins"], source);
    assert_eq!(explained.result().lines().filter(|line| line.starts_with("Twins$each$")).count(), 2);
    assert!(explained.result().contains("Data.equal"));
}

#[test]
fn explain_shows_no_matrix_for_a_search() {
    let source = "Head xs = match-first xs as (list eq) { (cons x _): match x { 0: 1; _: 2 } }";
    assert_eq!(netc(&["explain", "-", "Head"], source).result().matches("The match in Head").count(), 1);
}

#[test]
fn a_trace_shows_states_in_the_order_of_the_search() {
    let choices = |keyword: &str| {
        let source = format!("main = {keyword} [1, 2, 3] as (set eq) {{ (cons _ (cons _ _)): 0 }}");
        let traced = run(&["--trace-matches"], &source);
        let lines: Vec<&str> = traced.result().lines().collect();
        let results = lines.windows(4).filter(|state| state[3] == "  result");
        results.take(4).map(|state| state[0].trim_start_matches("state ").to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(choices("match-all"), ["[0, 0]", "[0, 1]", "[1, 0]", "[0, 2]"]);
    assert_eq!(choices("match-all-dfs"), ["[0, 0]", "[0, 1]", "[0, 2]", "[1, 0]"]);
    assert_eq!(choices("match-first"), ["[0, 0]"]);
}

#[test]
fn a_trace_does_not_change_the_result() {
    for source in [
        include_str!("../../programs/search/recursion_that_binds.hvm"),
        include_str!("../../programs/search/endless_searches_are_fair.hvm"),
        include_str!("../../programs/search/failure_in_a_search.hvm"),
        include_str!("../../programs/search/matchers_that_search.hvm"),
        include_str!("../../programs/search/patterns_that_count.hvm"),
        include_str!("../../programs/search/values_that_fail.hvm"),
    ] {
        let traced = run(&["--trace-matches", "--timeout", "60"], source);
        assert!(traced.result().starts_with("state []\n"));
        assert_eq!(traced.result().lines().last(), source.lines().next().unwrap().strip_prefix("// expect: "));
    }
}

#[test]
fn a_net_cannot_be_traced() {
    run(&["--trace-matches"], "@main = #1").says(2, &["needs source"]);
}

#[test]
fn a_match_first_that_ends_in_a_wildcard_cannot_fail() {
    let compile = |last: &str| {
        netc(&["compile", "-"], &format!("main xs = match-first xs as (set integer) {{ (cons 1 _): 1; {last}: 0 }}"))
    };
    assert_eq!(compile("_").says(0, &[]).stderr, "");
    compile("[]").says(0, &["no run-time errors"]);
}
