//! HVM1's rule files.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use crate::support::{Finished, Folder, command, finish, run};

fn run_hvm1(flags: &[&str], source: &str) -> Finished {
    run(&[&["--format", "hvm1"], flags].concat(), source)
}

/// Each program must print its text on both engines, from source and from its net.
fn check(cases: &[(&str, &str)]) {
    cases.par_iter().for_each(|&(source, expected)| {
        let folder = Folder::with(&[("a.hvm", source)]);
        folder.netc(&["compile", "--format", "hvm1", "a.hvm", "-o", "a.net"]).says(0, &[]);
        for flags in ["--engine native -t 2 --format hvm1 a.hvm", "--engine general -t 1 a.net"] {
            let mut netc = command(&["run", "--check-leaks", "--timeout", "60"]);
            let finished = finish(netc.args(flags.split(' ')).current_dir(folder.path("")), b"one\r\ntwo");
            assert_eq!(finished.result(), expected, "{flags} on\n{source}");
        }
    });
}

#[test]
fn words_and_terms() {
    check(&[
        ("Main = %foo", "746714273854092282"),
        (r#"Main = ['\', ''' 0x1f 2. 2.5e2 () `a"b` "a\tb",]"#, r#"[92, 39, 31, 2.0, 250.0, 0, "a"b", "a\tb"]"#),
        ("Main = 1152921504606846979", "3"),
        ("Main = @ (Unit)", "λ* (Unit)"),
        ("(Give x) = λk (k x) Main = ask y = (Give 4); ask (Give 5) y", "4"),
        ("Same = λx x Main = ((Same) !8)", "8"),
        ("skipped = 1 Main = 2", "2"),
        ("Main = let match = 1; let data = 2 let _ = 3; [match data _]", "[1, 2, 3]"),
        ("Main = if 4 { 5 } else { 6 }", "5"),
        ("Other = 1", "(Main)"),
    ]);
}

#[test]
fn rules() {
    check(&[
        ("(Kind On) = 1 (Kind 7) = 2 (Kind x) = 3 Main = [(Kind On) (Kind 7) (Kind 0.5)]", "[1, 2, 3]"),
        ("(Kind On) = 1 (Kind x) = 2 Main = [(Kind λa a) λb (Kind b)]", "[(Kind λx0 x0), λx1 (Kind x1)]"),
        ("(Last x x) = x Main = (Last 1 2)", "2"),
        ("(In 0) = 0 (Out (In x)) = x Main = (Out (In 6))", "6"),
        ("(Zero 0.0) = 1 (Zero x) = 0 Main = [(Zero 0.0) (Zero 0) (Zero (* 0.0 (- 0.0 1.0)))]", "[1, 0, 0]"),
        ("(Two (Up (Up x))) = x Main = (Two (Up End))", "(Two.0 (End))"),
        (r#"(Two 0 (Up (Up x))) = x (Word "hi") = 1 Main = [(Two 0 (Up (Up 3))) (Word "hi")]"#, "[3, 1]"),
        ("(Size []) = 0 (Size [a]) = 1 (Size (List.cons a b)) = 9 Main = [(Size [5]) (Size [5 6])]", "[1, 9]"),
        ("(U60.if a b c) = 7 (List.cons a b) = a Main = [(U60.if 1 2 3)]", "2"),
    ]);
}

#[test]
fn only_what_is_needed_runs() {
    check(&[
        ("(Ones) = (Cell 1 Ones) (Second (Cell a (Cell b c))) = b Main = (Second Ones)", "1"),
        ("Spin = Spin (Pick (Two x y) On) = 1 (Pick (Two Off y) z) = 2 Main = (Pick (Two Spin 1) On)", "1"),
        (r#"(Pick x On) = 1 (Pick Off y) = 2 Main = (Pick (HVM.print "strict" 0) On)"#, "strict\n1"),
        (r#"Say = (HVM.print "again" 1) Main = (+ Say Say)"#, "again\nagain\n2"),
        (r#"Main = let one = (HVM.print "once" 1); (+ one one)"#, "once\n2"),
        (r#"Main = let f = λx (+ x (HVM.print "once" 1)); (+ (f 1) (f 2))"#, "once\n5"),
    ]);
}

#[test]
fn an_unused_term_under_a_lambda_changes_nothing() {
    check(&[
        (
            "(Is On) = 1 Main = [λg let h = λv (g v); let no = (h 2); (h 3), (Is On), (Is Off)]",
            "[λx0 (x0 3), 1, (Is (Off))]",
        ),
        ("Main = [λg let h = λv let no = (g v); 1; let also = (h g); 2, (* 2 Off)]", "[λ* 2, (* 2 (Off))]"),
    ]);
}

#[test]
fn a_total_that_takes_little_work_stays_a_value() {
    let source = "(Rest 0 m a) = a  (Rest n m a) = (Rest (- n 1) m (% (+ a n) m))
                  (Halves 0 a) = a  (Halves n a) = (Halves (- n 1) (+ a 0.5))
                  (Turn On) = Off  (Turn Off) = On  (Turns 0 a) = a  (Turns n a) = (Turns (- n 1) (Turn a))
                  (Skip 0 m a) = 1  (Skip n m a) = (Skip (- n 1) m (/ a m))
                  Main = [(Rest 100000 7 0) (Halves 100000 0.0) (Turns 100001 On) (Skip 2000 0 5)]";
    for engine in ["native", "general"] {
        let finished = run_hvm1(&["-1", "-s", "--engine", engine], source);
        assert_eq!(finished.result(), "[1, 50000.0, (Off), 1]");
        let heap = finished.stderr.lines().find(|line| line.starts_with("peak heap"));
        assert!(heap.is_some_and(|line| line.ends_with("KiB")), "{}", finished.stderr);
    }
}

#[test]
fn work_under_a_lambda_that_holds_nothing_is_shared() {
    let source = "(Down 0) = 0  (Down n) = (+ 1 (Down (- n 1)))  (Above k x) = (+ x (Down k))
                  (Twice f) = (+ (f 1) (f 2))  Main = (Twice λx (Above 50 x))";
    let finished = run_hvm1(&["-1", "-s"], source);
    assert_eq!(finished.result(), "103");
    assert!(finished.statistic("closures staged").unwrap_or(0) > 0, "{}", finished.stderr);
}

#[test]
fn fusion_applies_the_rules_whose_strict_arguments_it_knows() {
    let times = "(Repeat 0 f x) = x  (Repeat n f x) = (f (Repeat (- n 1) f x))
                 (Times 0 f x) = x  (Times n f x) = (Times (/ n 2) λk (Repeat 2 f k) (Repeat (% n 2) f x))";
    let guarded = format!("{times} Main = (Times (<< 1 50) λb if 1 {{ b }} else {{ 0 }} 7)");
    let counter = format!(
        "{times} (Width 0) = End  (Width n) = (Bit (Width (- n 1)))
         (Zero End) = λo λi λe e  (Zero (Bit w)) = λo λi λe (o (Zero w))
         (Next End x) = λo λi λe e  (Next (Bit w) x) = λo λi λe (x i λt (o (Next w t)) e)
         (Value x) = (x λt (* 2 (Value t)) λt (+ 1 (* 2 (Value t))) 0)
         (Count 0 w) = (Value (Times (+ (<< 1 30) 123) λx (Next w x) (Zero w)))
         Main = let w = (Width 8); (Count (Value (Zero w)) w)"
    );
    check(&[(&guarded, "7"), (&counter, "123")]);
}

#[test]
fn a_global_variable_is_new_at_each_application_of_the_lambda_around_it() {
    check(&[
        ("Main = let f = λy (λ$v (* $v 2) y); [(f 1) (f 2)]", "[2, 4]"),
        ("Main = let f = λy dup $0v $1v = y; (+ $0v $1v); [(f 1) (f 2)]", "[2, 4]"),
        ("Main = let f = λy (Two $v (λ$v 0 y)); [(f 1) (f 2)]", "[(Two 1 0), (Two 2 0)]"),
        ("Main = let f = λ$v 5; [(f 1) (f 2)]", "[5, 5]"),
    ]);
    run_hvm1(&[], "Main = let f = λ$v 5; [(f 1) (f 2) $v]").says(1, &["applied twice"]);
}

#[test]
fn a_function_that_splits_too_often_is_named() {
    let rule = |nested: usize| {
        let patterns: Vec<&str> = (0..14).map(|column| if column == nested { "(Up (Up y))" } else { "x" }).collect();
        format!("(Wide {}) = {nested}\n", patterns.join(" "))
    };
    run_hvm1(&[], &(0..14).map(rule).collect::<String>()).says(1, &["the nested patterns of `Wide`"]);
}

#[test]
fn stuck_terms_stay_in_the_result() {
    check(&[
        ("Main = [(3 4 5) ((On) 2) (== On On) (+ 1 1.0)]", "[(3 4 5), ((On) 2), (== (On) (On)), (+ 1 1.0)]"),
        ("Main = λc if c { (+ 1 2) } else { 4 }", "λx0 (U60.if x0 3 4)"),
        ("Main = λf let y = (f 1); (Two y y)", "λx0 (Two (x0 1) (x0 1))"),
        ("Main = let f = λa λb a; (Two f f)", "(Two λx0 λ* x0 λx1 λ* x1)"),
        ("Main = [(List.cons 1 2) (String.cons On String.nil)]", r#"[(List.cons 1 2), (String.cons (On) "")]"#),
    ]);
}

#[test]
fn superpositions_and_global_variables() {
    check(&[
        ("Main = (* {1 2} {5 7})", "{{5 7} {10 14}}"),
        ("Main = let s = {3 4}; (* s s)", "{9 16}"),
        ("Main = dup a b = {3 4}; [a b]", "[{3 4}, {3 4}]"),
        ("(Flip On) = Off Main = (Flip {On 1})", "{(Off) (Flip 1)}"),
        ("(Wrap !x) = (Box x) Main = (Wrap {1 2})", "{(Box 1) (Box 2)}"),
        ("Main = (Two $x (λ$x 5 6))", "(Two 6 5)"),
        ("Main = (Two $x (λy 1 λ$x 2))", "(Two <era> 1)"),
        ("Main = (Two $0a dup $0a $1a = 5; $1a)", "(Two 5 5)"),
    ]);
}

#[test]
fn an_interrupted_match_on_a_superposition_is_not_stuck() {
    let source = "(Flip On) = Off (Wrap !x) = (Box x) Main = [(Wrap {1 2}) (Flip {On 1})]";
    (0..48).collect::<Vec<u32>>().par_iter().for_each(|seed| {
        let finished = run_hvm1(&["--stress-seed", &seed.to_string(), "-t", "3", "--check-leaks"], source);
        assert_eq!(finished.result(), "[{(Box 1) (Box 2)}, {(Off) (Flip 1)}]", "seed {seed}");
    });
}

#[test]
fn numbers() {
    check(&[
        ("Main = [(- 0 1) (<< 1 64) (<< 1 60) (>> 8 65) (/ 7 2)]", "[1152921504606846975, 1, 0, 4, 3]"),
        ("Main = [(& 0.0 0.0) (^ 2.5 9.0) (<< 3.0 2.0) (>> 8.0 2.0) (< 1.0 2.0)]", "[1.0, 5.0, 8.0, 3.0, 1.0]"),
        ("Main = [0.1 (% 7.5 2.0) (/ 1.0 0.0) (/ 0.0 0.0)]", "[0.10000000000000009, 1.5, inf.0, NaN.0]"),
        ("Main = [(U60.swap 0 1 2) (U60.swap 9 1 2)]", "[(Both 1 2), (Both 2 1)]"),
    ]);
}

#[test]
fn effects() {
    check(&[
        (r#"Main = (HVM.log (Two (+ 1 2) "a") 5)"#, "(Two 3 \"a\")\n5"),
        (r#"Main = (HVM.print On (HVM.print {"left" "right"} 5))"#, "left\n5"),
        ("Main = (HVM.query λa (HVM.query λb (HVM.query λc [a b c])))", r#"["one", "two", ""]"#),
        (r#"Main = (HVM.store "note" "é" (HVM.load "note" λtext (HVM.sleep 100 text)))"#, r#""é""#),
        (r#"Main = (Two 2 (HVM.print "field" 1))"#, "field\n(Two 2 1)"),
    ]);
}

#[test]
fn what_aborts_hvm1_is_an_error_with_its_place() {
    for (source, words, place) in [
        ("Main = λ* 1", "expected a term", ":1:9"),
        ("Main = 1_000", "no number", ":1:8"),
        ("Main = 18446744073709551616", "no number", ":1:8"),
        ("Main = \"open", "never closed", ":1:8"),
        ("(Same x) = x\nMain = Same", "0 arguments here, but takes 1", ":2:8"),
        ("(f x) = 1", "starts with a capital", ":1:2"),
        ("Main = x", "unbound variable", ":1:8"),
        ("Main = dup a b = 1; (Two a a)", "only once", ":1:28"),
        ("Main = (% 1 0)", "divides by zero", ":1:8"),
        ("Main = (HVM.load \"no such file\" λx x)", "cannot read no such file", ":1:8"),
        ("(Main n) = n", "takes 1 argument", ":1:1"),
    ] {
        run_hvm1(&[], source).says(1, &[words, place]);
    }
    run_hvm1(&["--no-files"], "Main = (HVM.store \"a\" \"b\" 1)").says(1, &["may not touch files"]);
}

#[test]
fn a_file_that_reads_as_hvm1_is_not_run_as_such_unasked() {
    let finished = run(&[], "(Size (Up n)) = (+ 1 (Size n))\nMain = (Size (Up 0))");
    assert_eq!(finished.says(1, &["--format hvm1"]).stdout, "");
    assert!(!run(&[], "main = (Missing 1)").says(1, &["unbound"]).stderr.contains("hvm1"));
}

#[test]
fn a_term_passes_arguments() {
    let folder = Folder::with(&[("a.hvm", "(Main 0) = End (Main n) = (Up (Main (- n 1)))")]);
    assert_eq!(folder.netc(&["run", "--format", "hvm1", "a.hvm", "--eval", "(Main 1)"]).result(), "(Up (End))");
    folder.netc(&["compile", "--format", "hvm1", "a.hvm", "-o", "a.net"]).says(0, &[]);
    assert_eq!(folder.netc(&["run", "a.net", "--eval", "(New (Main 0))"]).result(), "(New (End))");
    assert_eq!(folder.netc(&["run", "a.net", "1"]).result(), "(Up (End))");
}

#[test]
fn deep_terms_and_patterns_overflow_no_stack() {
    let nest = |depth: usize, inner: &str| format!("{}{inner}{}", "(Up ".repeat(depth), ")".repeat(depth));
    let source = format!("(Peel {}) = x Main = (Peel {})", nest(300, "x"), nest(20_000, "7"));
    assert_eq!(run_hvm1(&[], &source).result(), nest(19_700, "7"));
}

#[test]
fn a_call_waits_for_an_argument_that_another_worker_is_computing() {
    let source = "(Count 0) = End (Count n) = (More n (Count (- n 1)))
                  (Join End ys) = ys (Join (More x xs) ys) = (More x (Join xs ys))
                  (Turn End) = End (Turn (More x xs)) = (Join (Turn xs) (More x End))
                  (Total End) = 0 (Total (More x xs)) = (+ x (Total xs))
                  Main = (+ (Total (Turn (Count 100))) (Total (Turn (Count 60))))";
    for seed in 0..6 {
        for engine in ["native", "general"] {
            let flags = ["--engine", engine, "--threads", "3", "--check-leaks", "--stress-seed", &seed.to_string()];
            assert_eq!(run_hvm1(&flags, source).result(), "6880", "{flags:?}");
        }
    }
}
