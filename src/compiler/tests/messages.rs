//! Errors and warnings.

use crate::compiler::{Options, compile};
use crate::diagnostics::{Diagnostic, Level, Source, Warning};

fn diagnose(text: &str, options: &Options) -> Vec<(Diagnostic, String)> {
    let source = Source::new("test.hvm", text);
    let diagnostics = compile(&source, options).map_or_else(|errors| errors, |(_, warnings)| warnings);
    diagnostics.into_iter().map(|diagnostic| (diagnostic.clone(), diagnostic.render(&source, false))).collect()
}

#[test]
fn each_mistake_gets_one_error_that_names_it() {
    let cases = [
        ("Length = 1 main = Lenght", "did you mean `Length`?"),
        ("main = λcount (+ cuont 1)", "did you mean `count`?"),
        ("main = λn n-1", "(- n 1)"),
        ("data M = (Some v) | None main (Sone x) = x", "did you mean `Some`?"),
        ("(Main (Cons x xs)) = x", "HVM1"),
        ("(Main) = (Cons 1 2)", "HVM1"),
        ("data M = (Some v) main Some = 1", "`Some` has 1 field, but this pattern gives 0"),
        ("F 0 = 1 F a b = 2 main = F", "has 2 patterns, but the first has 1"),
        ("data A = X data B = X main = X", "`X` is already a constructor"),
        ("data A = X X = 1 main = X", "`X` is already a constructor"),
        ("data A = X data A = Y main = X", "declared twice"),
        ("data List = Empty main = Empty", "built in"),
        ("String.nil = 1 main = 1", "built in"),
        ("main = 1 Main = 2", "both `main` and `Main`"),
        ("F = 1", "no entry point"),
        ("F = main main = F", "no definition may refer to it"),
        ("main = $x", "unbound scopeless variable"),
        ("main = (λ$x λ$x $x)", "bound twice"),
        ("main [1] = 1 main [(a, b)] = 2 main _ = 3", "mixes a number and a pair"),
        ("main = let [x] = []; x", "this `let` in `main` does not cover"),
        ("main x@y = 1", "must already be bound"),
        ("main (! x) = x", "unbound name `x`"),
        ("F? 0 = 1 main = λx (F? x)", "under a lambda"),
        ("F? 0 = 1 main = F?", "all its arguments"),
        ("F x = (? x 0) main = F", "nothing handles that"),
        ("F? x = λy match y { 0: x } main = (F? 1)", "does not cover"),
        ("main = Outcome.failed", "unbound name"),
    ];
    for (text, phrase) in cases {
        let errors: Vec<_> = diagnose(text, &Options::default()).into_iter().filter(|(it, _)| it.is_error()).collect();
        assert!(errors.len() == 1 && errors[0].1.contains(phrase), "{text}: {errors:#?}");
    }
}

#[test]
fn missing_values_are_written_as_source() {
    let cases = [
        ("F 0 = 1 F 2+_ = 1", "`(F 1)`"),
        ("F [] = 1 F (List.cons _ (List.cons _ _)) = 1", "`(F [_])`"),
        ("F (String.cons _ _) = 1", "`(F \"\")`"),
        ("F (0, _) = 1 F (_, 0) = 1", "`(F (1, 1))`"),
        ("F (! :false) = 1", "`(F :false)`"),
        ("data C = R | G | B F x y = match x, y { R _: 1; _ 1+_: 2 }", "`G 0`, `B 0`"),
    ];
    for (text, values) in cases {
        let found = diagnose(&format!("{text} main = F"), &Options::default());
        assert_eq!(found[0].0.notes, [format!("missing: {values}")]);
    }
}

#[test]
fn one_run_reports_errors_of_several_stages() {
    let found = diagnose("A = nowhere\nB 0 = 1\nC 0 = 1\nC [] = 2\nmain = (A B C)", &Options::default());
    let places = ["test.hvm:1:5", "test.hvm:2:1", "test.hvm:4:3"];
    assert!(found.len() == 3 && found.iter().zip(places).all(|((_, text), place)| text.contains(place)), "{found:#?}");
}

#[test]
fn each_warning_has_its_name() {
    let cases = [
        ("F = 1 main = 2", Warning::UnusedDefinitions, "`F`"),
        ("main = λx λ_ λ_y 1", Warning::UnusedVariables, "`x`"),
        ("main = match 1 { x: x }", Warning::MatchOnlyVariables, "only variables"),
        ("main (& 0 1) = 1 main _ = 2", Warning::UnreachableRows, "unreachable"),
        ("main x x _ _ = x", Warning::RepeatedBinding, "`^x`"),
        ("A x = (+ 1 (B x)) B x = (A x) main = A", Warning::EndlessRecursion, "A -> B -> A"),
        ("Down n = λx (x 0 (Down n x)) main = Down", Warning::EndlessRecursion, "Down -> Down"),
    ];
    for (text, warning, phrase) in cases {
        let mut options = Options::default();
        options.levels.set(warning, Level::Warn);
        let found = diagnose(text, &options);
        assert!(found.len() == 1 && found[0].0.warning == Some(warning) && found[0].1.contains(phrase), "{found:#?}");
    }
}

#[test]
fn recursion_that_waits_draws_no_warning() {
    let text = "A 0 = 0 A n = (A (- n 1)) B xs = (xs λt (B t) 0) Ones = (List.cons 1 Ones) main = (A, B, Ones)";
    assert_eq!(diagnose(text, &Options::default()), []);
}

#[test]
fn coverage_gives_up_with_a_message() {
    // The rows say that 10 pigeons do not fit into 9 holes, which is true, and hard to prove by cases.
    let pigeons = 10;
    let holes = 9;
    let row = |cell: &dyn Fn(usize, usize) -> &'static str| {
        let cells: Vec<_> = (0..pigeons * holes).map(|index| cell(index / holes, index % holes)).collect();
        format!("main {} = 0\n", cells.join(" "))
    };
    let mut text = String::new();
    for first in 0..pigeons {
        text += &row(&|pigeon, _| if pigeon == first { "0" } else { "*" });
        for (second, shared) in (0..first).flat_map(|second| (0..holes).map(move |hole| (second, hole))) {
            text += &row(&|pigeon, hole| if hole == shared && [first, second].contains(&pigeon) { "1+*" } else { "*" });
        }
    }
    let found = diagnose(&text, &Options::default());
    assert!(found.len() == 1 && found[0].0.warning == Some(Warning::CoverageBudget), "{found:#?}");
}
