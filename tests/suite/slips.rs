//! Each kind of slip is named at its place, and right programs that look like one draw no warning.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use serde_json::Value;

use crate::support::{files_under, in_repository, netc};

const SLIPS: [&str; 9] = [
    "extra-arguments",
    "missing-arguments",
    "missing-parens",
    "comma-call",
    "infix-operator",
    "negative-number",
    "misspelt-constructor",
    "cannot-fail",
    "endless-recursion",
];

const SHARED: &str = "
data Colour = Red | Green | Blue
data Tree = (Node left right) | Tip
Add a b = (+ a b)
Twice x = (* x 2)
Map _ [] = []
Map f (List.cons head tail) = (List.cons (f head) (Map f tail))
";

/// The errors, and the warnings about slips.
fn messages(program: &str, flags: &[&str]) -> Vec<Value> {
    let finished = netc(&[&["check", "--message-format", "json", "-"], flags].concat(), program);
    let all = finished.stderr.lines().map(|line| serde_json::from_str::<Value>(line).expect(line));
    all.filter(|message| message["code"].as_str().is_none_or(|code| SLIPS.contains(&code))).collect()
}

/// Each case is a program with the slip between `«` and `»`, and words of its only message. No `code` means an error.
#[track_caller]
fn finds(code: Option<&str>, cases: &[(&str, &str)]) {
    let check = |&(marked, words): &(&str, &str)| {
        let program = format!("{}{SHARED}", marked.replace(['«', '»'], ""));
        let place = marked.replace('«', "").find('»').map(|end| (marked.find('«').unwrap(), end)).unwrap();
        let found = messages(&program, &[]);
        let holds = |message: &Value| {
            let mut text = message["notes"].as_array().unwrap().iter().chain([&message["message"]]);
            message["code"].as_str() == code
                && (message["start"]["offset"] == place.0 && message["end"]["offset"] == place.1)
                && text.any(|line| line.as_str().unwrap().contains(words))
        };
        let rendered: String = found.iter().filter_map(|message| message["rendered"].as_str()).collect();
        (found.len() != 1 || !holds(&found[0])).then(|| format!("{marked}\n{rendered}"))
    };
    let faults: Vec<String> = cases.par_iter().filter_map(check).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn extra_arguments() {
    finds(
        Some("extra-arguments"),
        &[
            ("main x = (Add x 2 «3»)", "`Add` takes 2 arguments, but is given 3"),
            ("main x = ((Add x) 2 «3 4»)", "is given 4"),
            ("main x = let f = (Add x); (f 2 «3»)", "`Add` takes 2"),
            ("main = (Node Tip Tip «Tip»)", "`(Node left right)`"),
            ("main = (Node Tip Node «Tip Tip»)", "is given 4"),
            ("main = (Red «1»)", "`Red` is data, not a function"),
            ("main x = (Map Twice x «x»)", "its result is data"),
            ("Square = λx (* x x) main x = (Square x «x»)", "1 argument,"),
            ("Sum Tip = 0 Sum (Node a b) = (+ (Sum a «b») (Sum b)) main = Sum", "`Sum` takes 1"),
            ("Down 0 = 0 Down n = (Down (- n 1)) main n = (Down n «1»)", "`Down` takes 1"),
            ("Odd 0 = 0 Odd 1+n = (== 0 (Even n)) Even n = (== 0 (Odd n «1»)) main = Odd", "`Odd` takes 1"),
            ("main 0 = 0 main n = (n «1»)", "`n` is a number"),
            ("main = let xs = [1, 2]; (xs «0»)", "`xs` is data"),
            ("main s = (Stream.take 2 s «3»)", "built in"),
            ("main xs = match-all xs as (list integer) { (cons x _): (Twice x «x») }", "`Twice` takes 1"),
        ],
    );
}

#[test]
fn missing_arguments() {
    finds(
        Some("missing-arguments"),
        &[
            ("main x = (+ 1 «(Add x)»)", "`Add` takes 2 arguments, but is given 1"),
            ("main x = (* «Twice» x)", "is given none"),
            ("main x = (Twice «(Add x)»)", "a number is needed here"),
            ("Outer y = (Twice y) main x = (Outer «(Add x)»)", "a number is needed"),
            ("main x = let y = (Add x); (+ «y» 1)", "`Add` takes 2"),
            ("main = (Map Twice «(List.cons 1)»)", "`List.cons` has 2 fields"),
            ("main = match «(Node Tip)» { Tip: 0; Node: 1 }", "data is needed"),
            ("main = let (a, b) = «(Add 1)»; (b, a)", "a pair is needed"),
            ("main x = 1 where «(Add x)» main _ = 0", "a number is needed"),
            ("Up _ [] = [] Up n (List.cons h t) = (List.cons (+ n h) «(Up t)») main = Up", "`Up` takes 2"),
            ("main = (List.cons 1 «(List.cons 2)»)", "data is needed"),
        ],
    );
}

#[test]
fn calls_as_in_other_languages() {
    finds(
        Some("comma-call"),
        &[
            ("main = (Add«(1, 2)»)", "`(Add 1 2)`"),
            ("main = (Add «(1, 2)»)", "`(Add 1 2)`"),
            ("main = (Node«(Tip, Tip)»)", "`(Node Tip Tip)`"),
            ("Three a b c = [a, b, c] main = (Three«(1, (2, 3), 4)»)", "`(Three 1 (2, 3) 4)`"),
            ("main = (Twice Add«(1, 2)»)", "`(Add 1 2)`"),
            ("main = [Twice(«3»)]", "`(Twice 3)`"),
        ],
    );
}

#[test]
fn operators_that_parse_as_something_else() {
    finds(
        Some("infix-operator"),
        &[
            ("main w h = (w «*» h)", "`(* w h)`"),
            ("main = (Map λx (x «*» 2) [1])", "`(* x 2)`"),
            ("main x = (Twice x «*» 3)", "operator comes first"),
            ("False = λt λf f F 0 = False F n = (n «*» 2) main = F", "`(* n 2)`"),
        ],
    );
    finds(Some("negative-number"), &[("main x = «(-1 x)»", "`(- x 1)`")]);
}

#[test]
fn misspelt_constructors() {
    finds(
        Some("misspelt-constructor"),
        &[
            ("main Red = 1 main «Bleu» = 2", "`Blue`"),
            ("main «Gren» = 1 main _ = 2", "`Green`"),
            ("main Red = 1 main Green = 2 main «blue» = 3", "`Blue`"),
            ("main «List.Nil» = 0 main (List.cons h _) = h", "`List.nil`"),
            ("main (List.cons h _) = h main «nil» = 0", "`List.nil`"),
            ("main (String.cons h _) = h main «Nil» = 0", "`String.nil`"),
            ("main (List.cons x «nil») = x main _ = 0", "`List.nil`"),
            ("main t = match t { (Node «tip» _): 1; _: 0 }", "`Tip`"),
            ("main c = 1 where c -> «Redd» main _ = 0", "`Red`"),
            ("main (! «Redd») = 1 main _ = 0", "`Red`"),
            ("data Bool = true | false main false = 0 main «ture» = 1", "`true`"),
        ],
    );
}

#[test]
fn conditions_that_cannot_fail() {
    let using = "main x = 1 where «(Is? x)» main _ = 0";
    let definitions = [
        "Is? n = (== n 0)",
        "Is? [] = 1 Is? (List.cons _ _) = 0",
        "Is? 0 = 1 Is? 1 = 0 Is? 2+n = (Is? n)",
        "Is? [] = 1 Is? (List.cons h t) = (& (Small? h) (Is? t)) Small? n = (< n 9)",
    ];
    let programs = definitions.map(|definition| format!("{definition} {using}"));
    finds(Some("cannot-fail"), &programs.each_ref().map(|program| (program.as_str(), "`Is?` cannot fail")));
}

#[test]
fn endless_recursion_names_its_cures() {
    finds(
        Some("endless-recursion"),
        &[
            ("If 0 _ b = b If _ a _ = a «F» n = (If n (* n (F (- n 1))) 1) main = (F 3)", "an arm of a `match`"),
            ("«From» n = (List.cons n (From (+ n 1))) main = (From 0)", "Lazy.delay"),
            ("«A» = B B = A main = A", "A -> B -> A"),
            ("K _ = 7 «F» p = (K λs (s (F p))) main = (F 1)", "whose parameter it uses"),
            ("«F» g = (F λx (g x)) main = F", "F -> F"),
            ("«N» = (+ N 1) main = N", "N -> N"),
            ("«F» x = let y = (Twice x); λz (F y z) main = F", "F -> F"),
        ],
    );
}

#[test]
fn syntax_errors_name_their_cause() {
    finds(
        None,
        &[
            ("Outer x = «Twice x»\nmain = (Outer 1)", "write `(Twice x)`"),
            ("main = «Add 1 (Twice 2)»", "write `(Add 1 (Twice 2))`"),
            ("main = «Add(1, (Twice 2))»", "write `(Add 1 (Twice 2))`"),
            ("main x = «Twice(x)»", "write `(Twice x)`"),
            ("main = λx «Twice x»", "write `(Twice x)`"),
            ("main x =\n  let y = «Twice x»;\n  (+ y 1)", "write `(Twice x)`"),
            ("main x =\n  let y = «Twice x»\n  (+ y 1)", "write `(Twice x)`"),
            ("main x =\n  let y = 1;\n  «Add x y»", "write `(Add x y)`"),
            ("main x = match x {\n  0: «Twice x»\n  _: 1\n}", "write `(Twice x)`"),
            ("main x = match x { 0: 1; _: «Twice x» }", "write `(Twice x)`"),
            ("main x = 1 where «Twice x»\nmain _ = 0", "write `(Twice x)`"),
            ("main x = match Twice x { «0»: 1; _: 2 }", "needs parentheses: `(Twice x)`"),
            ("main x = «(+ 1 Twice x)»", "parentheses of its own"),
            ("main x = Twice\n  «x»", "starts a new rule"),
            ("«F» x (Twice x)\nmain = F", "has no `=`"),
            ("main x = x «+» 1", "`(+ x 1)`"),
            ("main x = x «*» 2", "`(* x 2)`"),
            ("main x = (Twice x) «-» (Twice 1)", "`(- (Twice x) (Twice 1))`"),
            ("main x = (x «==» 1)", "`(== x 1)`"),
            ("main x = (Twice x «+» 1)", "`(+ x 1)`"),
            ("main x = let y = x «/» 2; y", "`(/ x 2)`"),
            ("main x = match x {\n  0: x «*» 2\n  _: 1\n}", "`(* x 2)`"),
            ("main x = 1 where x «>» 2\nmain _ = 0", "`(> x 2)`"),
            ("main = (Add 1«,» 2)", "not by commas"),
            ("main = (+ 1«,» 2)", "not by commas"),
            ("main = let x = 1 «in» (+ x 1)", "has no `in`"),
            ("main = let x = 1 «in» x", "has no `in`"),
            ("main = (let x = 1; «in» x)", "has no `in`"),
            ("main =\n  let x = 1\n  «in»\n  x", "has no `in`"),
            ("main x = «if» x then 1 else 2", "`match"),
            // Rules may share a line, and that is not to blame for an error nearby.
            ("A = Twice B = Add main = (A 1 «]»", "expected `)`"),
            ("main = let x = 1 (Add x «]»", "expected `)`"),
        ],
    );
}

#[test]
fn a_misreading_that_compiles_is_a_warning() {
    finds(Some("missing-parens"), &[("main x = «Twice x»\nUnused y = y", "write `(Twice x)`")]);
}

#[test]
fn right_programs_draw_no_warning() {
    let programs = [
        // Results that are, or may be, functions.
        "Id x = x main = (Id Add 1 2)",
        "Pick 0 = Twice Pick _ = (Add 1) main = (Pick 0 5)",
        "Sum total 0 = total Sum total n = (Sum (+ total n)) main = (Sum 0 1 2 0)",
        "F 0 = λx 1 F n = λx (F 0) main = (F 1 2 3)",
        "F 0 = 1 F n = (G n) G 1 = Twice G n = (F 0) main = (F 1 2)",
        "main = (HVM.log 1 Twice 2)",
        "main = ([Twice, (Add 1)] 5)",
        "main = let Twice = Add; (Twice 1 2)",
        "data Box = (Box f) b.f x = 1 main b = match b { Box: (b.f 1 2) }",
        // Functions where they may be wanted.
        "main = (Map (Add 1) [1])",
        "Use 0 n = (+ n 1) Use _ f = (f 1) main = (Use 1 Twice)",
        "Use k x = match k { 0: (+ x 1); _: x } main = (Use 1 Twice 2)",
        "From n * = (List.cons n (From (+ n 1))) main = (From 0)",
        "data Term = (Lam body) | (Var n) main = (Lam Var)",
        "Shift (a, b) n = ((+ a n), b) main = (Map (Shift(1, 2)) [1])",
        "main = (Map (Node (1, 2)) [Tip])",
        "main = (Map Twice(Map Twice [1]))",
        // The eraser as an argument.
        "False = λt λf f Test b = (b * 2) main = (Test False)",
        "Second _ b = b Use f = (f * 2) main = (Use Second)",
        "main = (Node * 2)",
        "main x = [(- 3 5), (+1 x)]",
        // Variables that are named like constructors.
        "Fold _ nil [] = nil Fold cons nil (List.cons h t) = (cons h (Fold cons nil t)) main = Fold",
        "Case nil cons (List.cons h t) = (cons h t) Case nil cons [] = nil main = Case",
        "main Tip = 0 main node = 1",
        "main Red = 0 main green = green",
        "main Red = 0 main Other = 1",
        "main red green blue = green",
        // Premises that test something.
        "Half? 0 = 0 Half? 2+n = (+ 1 (Half? n)) main n = 1 where (Half? n) main _ = 0",
        "Zero? 0 = 1 Is? n = (Zero? n) main n = 1 where (Is? n) main _ = 0",
        "Is? n = 1 where (> n 2) main n = 1 where (Is? n) main _ = 0",
        "Is? n = let 1+m = n; m main n = 1 where (Is? n) main _ = 0",
        "Is? xs = match-first xs as (list integer) { (cons 1 _): 1 } main n = 1 where (Is? n) main _ = 0",
        "Even? n = (== (% n 2) 0) main (? Even?) = 1 main n = 2 where (Even? n) -> 1 main _ = 0",
        // Recursion that waits.
        "Walk f xs = (xs λh λt (Walk f t) 0) main = Walk",
        "K _ = 7 F p = (K λs let t = (+ s p); (F λ_ t)) main = (F 1)",
        "Many p = λs (p s (Many p)) main = Many",
        "Count n = (Stream.cons n (Lazy.delay (Count (+ n 1)))) main = (Count 0)",
        // Layout.
        "main in = let x = 1; in",
        "main = λin (let x = 1 in 2)",
        "F a\nb\nRed = a F _ _ _ = 0 main = F",
        "F\n  a\n  b = a main = F",
    ];
    let check = |program: &&str| {
        let found = messages(&format!("{program}{SHARED}"), &[]);
        found.first().map(|message| format!("{program}\n{}", message["rendered"].as_str().unwrap()))
    };
    let faults: Vec<String> = programs.par_iter().filter_map(check).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn untagged_data_is_a_function() {
    let program = format!("main = ((Node 1 2 Add 0), (Map Twice (λ_ λc λn n 1)), λt (t * 0)){SHARED}");
    assert_eq!(messages(&program, &["-O", "adt-scott"]), [] as [Value; 0]);
}

#[test]
fn arguments_are_checked_too() {
    let finished = netc(&["run", "-D", "extra-arguments", "-", "(Some 1 2)"], "data M = (Some value) main x = x");
    finished.says(1, &["<argument 1>", "`Some` has 1 field"]);
}

#[test]
fn the_repositorys_programs_have_no_slips() {
    let paths = ["nets", "benches", "tests/programs"].map(|folder| files_under(&in_repository(folder), "hvm")).concat();
    let check = |path: &std::path::PathBuf| {
        let program = std::fs::read_to_string(path).unwrap();
        if program.contains("// error:") || program.contains("// warns:") {
            return None;
        }
        let flags: &[&str] = if program.contains("// compile: -L") { &["-L"] } else { &[] };
        let warning = messages(&program, flags).into_iter().find(|message| message["code"].is_string())?;
        Some(format!("{}: {}", path.display(), warning["message"]))
    };
    let faults: Vec<String> = paths.par_iter().filter_map(check).collect();
    assert!(faults.is_empty() && paths.len() > 50, "{}", faults.join("\n"));
}
