//! Where run-time errors and warnings point, and the calls that they list.

use netc::{CompileOptions, Error, Program, Severity};
use serde_json::Value;

use crate::support::{Folder, run};

/// Every engine, with and without the compiler's own reductions.
fn each_way() -> impl Iterator<Item = [&'static str; 6]> {
    let passes = |engine| ["pre-reduce", "no-pre-reduce"].map(|pass| ["--engine", engine, "-O", pass, "-t", "1"]);
    ["native", "general"].into_iter().flat_map(passes)
}

/// The messages of a run without compile-time warnings.
fn messages(flags: &[&str], program: &str) -> Vec<Value> {
    let finished = run(&[&["--message-format", "json", "-A", "all", "-W", "wrong-type"], flags].concat(), program);
    finished.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn excerpt<'a>(message: &Value, program: &'a str) -> &'a str {
    let offset = |key: &str| message[key]["offset"].as_u64().unwrap_or_else(|| panic!("no place: {message}")) as usize;
    &program[offset("start")..offset("end")]
}

fn calls(message: &Value) -> Vec<&str> {
    let notes = message["notes"].as_array().unwrap().iter().map(|note| note.as_str().unwrap());
    notes.filter(|note| note.starts_with("called from")).map(|note| note.split_once(": ").unwrap().1).collect()
}

/// The last message has all the words, points at `place`, and lists exactly these calls.
#[track_caller]
fn blames(program: &str, words: &[&str], place: &str, expected_calls: &[&str]) {
    for flags in each_way() {
        let message = messages(&flags, program).pop().unwrap_or_else(|| panic!("no message with {flags:?}"));
        let rendered = message["rendered"].as_str().unwrap();
        assert!(words.iter().all(|word| rendered.contains(word)), "{flags:?}\n{rendered}");
        assert_eq!(
            (excerpt(&message, program), &calls(&message)[..]),
            (place, expected_calls),
            "{flags:?}\n{rendered}"
        );
    }
}

const SIZE: &str = "Size [] = 0\nSize (List.cons _ rest) = (+ 1 (Size rest))\n";

#[test]
fn operators() {
    let program = "Next n = (* 2 (+ n 1))\nTwice n = (- (Next n) 1)\nmain = (Twice [])";
    blames(program, &["`+`", "`List.nil`", "in `Next`"], "(+ n 1)", &["(Next n)", "(Twice [])"]);
    let program = "Add a b = (+ a b)\nmain = (* 2 (HVM.black_box (Add 1)))";
    blames(program, &["`Add` with 1 of its 2 arguments"], "(* 2 (HVM.black_box (Add 1)))", &[]);
}

#[test]
fn switches() {
    blames("Down 0 = 0\nDown 1+n = (Down n)\nmain = (Down [])", &["numbers", "in `Down`"], "0", &["(Down [])"]);
    let program = "F x = (+ 1 match x { 0: 1; _: 2 })\nmain = (F [])";
    blames(program, &["numbers"], "match x { 0: 1; _: 2 }", &["(F [])"]);
    blames("F x = 1 where x\nF _ = 2\nmain = (F [])", &["numbers"], "x", &["(F [])"]);
}

#[test]
fn matches() {
    blames(&format!("{SIZE}main = (Size 3)"), &["the number 3", "`List`", "in `Size`"], "[]", &["(Size 3)"]);
    blames("F x = let (a, b) = x; a\nmain = (F 3)", &["a pair"], "(a, b)", &["(F 3)"]);
    blames("F [(a, b)] = a\nF _ = 0\nmain = (F [3])", &["a pair"], "(a, b)", &["(F [3])"]);
}

#[test]
fn equal_matches_keep_their_own_places() {
    let program = "F x = (+ 1 match x { 0: 1; _: 2 })\nG y = (+ 1 match y { 0: 3; _: 4 })\n\
                   main = (+ (F (HVM.black_box 1)) (G (HVM.black_box [])))";
    blames(program, &["in `G`"], "match y { 0: 3; _: 4 }", &["(G (HVM.black_box []))"]);
}

#[test]
fn a_match_on_a_call_is_told_from_the_call() {
    let program = "Next n = (+ n 1)\nF x = match (Next x) { []: 0; _: 1 }\nmain = (F (HVM.black_box 1))";
    blames(program, &["in `F`"], "match (Next x) { []: 0; _: 1 }", &["(F (HVM.black_box 1))"]);
    let program = "F f = match (f 1) { []: 0; _: 1 }\nmain = (F (HVM.black_box 1))";
    blames(program, &["applied"], "(f 1)", &["(F (HVM.black_box 1))"]);
    let program = "Next n = (+ n 1)\nF x = match (Next x) { []: 0; _: 1 }\nmain = (F [])";
    blames(program, &["in `Next`"], "(+ n 1)", &["(Next x)", "(F [])"]);
}

#[test]
fn applications() {
    let program = "Map f [] = []\nMap f (List.cons x xs) = (List.cons (f x) (Map f xs))\nmain = (Map 1 [2])";
    blames(program, &["the number 1", "in `Map`"], "(f x)", &["(Map 1 [2])"]);
}

#[test]
fn too_many_arguments() {
    let program = "Add a b = (+ a b)\nF x = (Add x 2 3)\nmain = (F (HVM.black_box 1))";
    blames(program, &["`Add` takes 2 arguments, but is given 3", "in `F`"], "(Add x 2 3)", &["(F (HVM.black_box 1))"]);
    blames(&format!("{SIZE}main = (Size [1] 2)"), &["`Size` takes 1 argument, but is given 2"], "(Size [1] 2)", &[]);
    let program = format!("{SIZE}A x = (Size x)\nB x = (Size x 1)\nmain = (+ (A [1]) (B [2]))");
    blames(&program, &["`Size` takes 1 argument", "in `B`"], "(Size x 1)", &["(B [2])"]);
    blames("main = (List.cons 1 2 [])", &["`List.cons` has 2 fields, but is given 3"], "(List.cons 1 2 [])", &[]);
}

#[test]
fn too_few_fields() {
    let program = "data Tree = (Node left right) | Tip\nLeft Tip = Tip\nLeft (Node l _) = l\n";
    for (value, words) in [("(Node Tip)", "`Node` with 1 of its 2 fields"), ("Node", "`Node` with 0 of its 2 fields")] {
        let call = format!("(Left {value})");
        blames(&format!("{program}main = {call}"), &["error", words, "`Tree`"], "Tip", &[&call]);
    }
}

#[test]
fn equality() {
    blames("Same x ^x = 1\nSame _ _ = 0\nmain = (Same λa a λb b)", &["in `Same`"], "^x", &["(Same λa a λb b)"]);
    let program =
        "Same x y = (Data.equal x y)\nA x = (+ 1 (Same x x))\nB x = (+ 2 (Same x x))\nmain = (+ (A 1) (B λa a))";
    blames(program, &["in `Same`"], "(Data.equal x y)", &["(Same x x)", "(B λa a)"]);
    blames("F x = (Data.equal x x)\nmain = (F λa a)", &["in `F`"], "(Data.equal x x)", &["(F λa a)"]);
}

#[test]
fn failures() {
    let program = "Half? 0 = 0\nHalf? 2+n = (+ 1 (Half? n))\nmain = (+ (Half? 2) (Half? 3))";
    blames(program, &["`Half?` failed", "in `main`"], "(Half? 3)", &[]);
}

#[test]
fn calls_on_the_stack_are_listed_where_the_book_leaves_a_choice() {
    let program = "Sum [] = 0\nSum (List.cons x xs) = (+ x (Sum xs))\nGood = (Sum [1])\nBad x = (* 2 (Sum [1, x]))\n\
                   main = (+ Good (Bad []))";
    blames(program, &["in `Sum`"], "(+ x (Sum xs))", &["(Sum xs)", "(Sum [1, x])", "(Bad [])"]);
}

#[test]
fn a_call_that_starts_after_the_error_is_not_listed() {
    let program = format!(
        "{SIZE}Bad 0 = (+ 1 [])\nBad n = (Bad (- n 1))\nBoth n = [(Bad n), (Bad 1)]\n\
         main = let xs = (Both (HVM.black_box 2)); (xs, (+ (Size [1, 2]) (Size [3])))"
    );
    for flags in each_way() {
        let message = messages(&flags, &program).pop().unwrap();
        assert_eq!(excerpt(&message, &program), "(+ 1 [])");
        assert!(calls(&message).iter().all(|call| !call.contains("Size")), "{message}");
    }
}

#[test]
fn the_library_and_searches_are_blamed_on_the_program() {
    blames("F x = (Stream.take 2 x)\nmain = (F 7)", &["within this call", "in `F`"], "(Stream.take 2 x)", &["(F 7)"]);
    let program =
        "A x = (Stream.take 2 x)\nB x = (Stream.take 3 x)\nmain = (+ (Data.equal (A (Stream.from 1)) []) (B 4))";
    blames(program, &["within this call", "in `B`"], "(Stream.take 3 x)", &["(B 4)"]);
    let search = "match-all x as (multiset integer) { (cons a _): a }";
    blames(&format!("F x = {search}\nmain = (F 7)"), &["the number 7", "in `F`"], search, &["(F 7)"]);
}

#[test]
fn a_net_gives_lines_and_columns() {
    let folder = Folder::with(&[("a.hvm", "Add a b = (+ a b)\nF x = (Add x 2 3)\nmain = (F (HVM.black_box 1))")]);
    folder.netc(&["compile", "a.hvm", "-o", "a.net"]).result();
    let words = ["in `F`", "at line 2, column 7 of its source: `Add` takes 2", "from `main`, at line 3, column 8"];
    folder.netc(&["run", "a.net"]).says(1, &words);
    let bare: Vec<_> =
        folder.read("a.net").lines().filter(|line| !line.starts_with("// sites")).map(str::to_owned).collect();
    run(&[], &bare.join("\n")).says(1, &["the number 3 was applied", "within this definition"]);
}

#[test]
fn an_argument_is_not_taken_for_the_file() {
    let folder = Folder::with(&[("a.hvm", "main x = x")]);
    let finished = folder.netc(&["run", "a.hvm", "(+ 1 [])"]);
    assert!(!finished.says(1, &["needs a number"]).stderr.contains("a.hvm"), "{}", finished.stderr);
}

#[test]
fn values_of_the_wrong_type() {
    let list = "was matched against the constructors of `List`";
    for (value, words) in [("\"\"", "`String.nil` of `String`"), ("([], [])", "a pair"), ("λx []", "a function")] {
        let call = format!("(Empty {value})");
        blames(
            &format!("Empty [] = 1\nEmpty _ = 0\nmain = {call}"),
            &["warning", words, list, "[wrong-type]"],
            "[]",
            &[&call],
        );
    }
    blames("F (a, b) = a\nmain = (F [])", &["`List.nil`", "against a pair"], "(a, b)", &["(F [])"]);
    blames("F x = (x 1)\nmain = (F [])", &["`List.nil`", "was applied"], "(x 1)", &["(F [])"]);
}

#[test]
fn a_wrong_type_is_reported_once_and_has_a_level() {
    let program = format!("{SIZE}Many 0 = []\nMany 1+n = (List.cons (Size \"\") (Many n))\nmain = (Many 3)");
    for flags in each_way() {
        let warned = run(&flags, &program);
        assert_eq!((warned.result(), warned.stderr.matches("warning").count()), (r#"["", "", ""]"#, 1));
        let allowed = run(&[&flags[..], &["-A", "wrong-type"]].concat(), &program);
        assert_eq!((allowed.result(), &*allowed.stderr), (warned.result(), ""));
        let denied = run(&[&flags[..], &["-D", "wrong-type"]].concat(), &program);
        denied.says(1, &["error: the constructor `String.nil`", "[wrong-type]"]);
        assert_eq!((&*denied.stdout, denied.stderr.matches("`String.nil`").count()), ("", 1));
    }
}

#[test]
fn a_wrong_type_comes_before_what_follows_from_it() {
    for flags in each_way() {
        let messages = messages(&flags, &format!("{SIZE}main = (Size \"abc\")"));
        let severities: Vec<_> = messages.iter().map(|message| &message["severity"]).collect();
        assert_eq!(severities, ["warning", "error"]);
        assert_eq!(messages[0]["code"], "wrong-type");
    }
    let endless = format!("{SIZE}Spin 0 = (Spin 1)\nSpin n = (Spin 0)\nmain = (HVM.log (Size \"\") (Spin 0))");
    run(&["-r", "10000"], &endless).says(3, &["[wrong-type]"]);
}

#[test]
fn the_library_gives_the_same() -> Result<(), Error> {
    let outcome = Program::compile(&format!("{SIZE}main = (Size \"\")"))?.run()?;
    assert_eq!(outcome.warnings().iter().map(|warning| warning.code()).collect::<Vec<_>>(), [Some("wrong-type")]);

    let source = format!("{SIZE}main = (Size \"abc\")");
    let Err(Error::Fault { diagnostics, .. }) = Program::compile(&source)?.run() else { panic!() };
    let [warning, error] = &diagnostics[..] else { panic!("{diagnostics:?}") };
    assert_eq!((warning.severity(), error.severity()), (Severity::Warning, Severity::Error));
    assert_eq!(error.start().map(|start| (start.line, start.column)), Some((1, 6)));

    let strict = Program::compile_with(&source, &CompileOptions::new().deny_warnings())?;
    assert!(matches!(strict.run(), Err(Error::Fault { message, .. }) if message.contains("`String`")));
    Ok(())
}
