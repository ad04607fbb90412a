//! Other toolchains' nets, in and out, without those toolchains.

use crate::support::{Finished, Folder, netc, run};

/// Bend's IO in HVM2's text. `@call` takes a name, an argument and a continuation.
const IO: &str = "
@call = (name (argument (next ((1 ((0xD0CA11 0xFF1FF1) (name (argument (next r))))) r))))
@done = (value ((0 ((0xD0CA11 0xFF1FF1) (value r))) r))
@unwrap = (((* (value value)) r) r)
";

fn string(text: &str) -> String {
    let cell = |tail, (index, byte)| format!("((1 ({byte} ({tail} r{index}))) r{index})");
    text.bytes().enumerate().rev().fold("((0 r) r)".to_owned(), cell)
}

/// A book in which each definition named in capitals is that string.
fn with_io(definitions: &str) -> String {
    let strings = ["READ", "WRITE", "OPEN", "SEEK", "SLEEP", "DL_OPEN", "OTHER"]
        .map(|name| format!("@{name} = {}\n", string(name)));
    format!("{IO}{}{definitions}\n", strings.concat())
}

fn run_io(definitions: &str, script: &str) -> Finished {
    Folder::with(&[("book.hvm", &with_io(definitions))]).shell(script)
}

fn done(value: &str) -> String {
    format!("Result: ((0 ((13683217 16719857) ({value}")
}

#[test]
fn an_hvm2_book_gives_a_result_line_on_both_engines() {
    let book = "@sum = (?(((a a) @step) r) r)\n@step = ({p $([+] $(acc next))} (acc r)) & @sum ~ (p (next r))\n\
        @main = (r (@sum f)) & @sum ~ (10 (0 r)) & -1.5 ~ $([*2.0] f)";
    for engine in ["native", "general"] {
        assert!(run(&["--engine", engine], book).result().starts_with("Result: (45 (@sum -3.0))"));
    }
}

#[test]
fn a_definition_that_is_not_affine_is_copied() {
    let book = "@square = ({$([*] $(a b)) a} b) @twice = ({(a b) (b c)} (a c)) @main = r & @twice ~ (@square (3 r))";
    assert!(run(&[], book).result().starts_with("Result: 81"));
}

#[test]
fn an_ill_formed_net_is_refused_with_its_place() {
    Folder::with(&[("a.hvm", "@main = r\n  & 1 ~ $([+1] s)")])
        .netc(&["run", "a.hvm"])
        .says(1, &["a.hvm:2:16", "occurs once"]);
    Folder::with(&[("a.net", "@main = [#1 @Two]")]).netc(&["run", "a.net"]).says(1, &["a.net:1:14", "not defined"]);
}

#[test]
fn our_nets_run_without_their_comments() {
    let source = "(Sum []) = 0\n(Sum (List.cons x rest)) = (+ x (Sum rest))\n(Both list) = (* (Sum list) (Sum list))\n\
        main = (Both [1, 2, 3])";
    let compiled = netc(&["compile", "-"], source);
    let stripped: String = compiled.result().split_inclusive('\n').filter(|line| !line.starts_with("//")).collect();
    for engine in ["native", "general"] {
        assert_eq!(run(&["--engine", engine], &stripped).result(), "36");
    }
}

#[test]
fn hvm_core_numbers_may_be_hexadecimal_or_binary() {
    assert_eq!(run(&[], "@main = {0x1f a #0b11} & #0b101 ~ <0xFF+ a>").result(), "#31{260 3}");
}

#[test]
fn hvm_core_books_get_the_built_ins_that_they_do_not_define() {
    let book = "@cons = (h (t {2 {4 h {6 t r}} {2 * r}})) @nil = {2 * {2 r r}}\n\
        @main = a & @HVM.log ~ (#1 (b a)) & @HVM.black_box ~ (#2 b) \
        & @HVM.print ~ (s (* *)) & @cons ~ (#104 (t s)) & @cons ~ (#105 (@nil t))";
    let rewritten = netc(&["compile", "-"], book);
    assert_eq!(rewritten.stderr, "");
    for text in [book, rewritten.result()] {
        for engine in ["native", "general"] {
            let finished = run(&["--engine", engine], text);
            assert!(["1\nhi\n2", "hi\n1\n2"].contains(&finished.result()), "{finished:?}");
        }
    }
    assert_eq!(run(&[], "@HVM.log = (a (* a)) @main = a & @HVM.log ~ (#1 (#2 a))").result(), "1");
}

#[test]
fn an_hvm2_result_is_the_net_that_hvm2_leaves() {
    for (book, result) in [
        ("@main = ({$([-] $(y out)) y} out)", "({$([-] $(a b)) a} b)"),
        ("@main = ({{x *} {y z}} (z (x y)))", "({{a *} {b c}} (c (a b)))"),
        ("@f = (k ({x y} (k (y x)))) @main = r & @f ~ (7 r)", "({a b} (7 (b a)))"),
        ("@n = 5 @main = (@n 5)", "(@n 5)"),
        ("@e = * @f = @g @g = (a a) @main = (@e @f)", "(@e @f)"),
        ("@n = 5 @id = (a a) @main = (r (s t)) & @id ~ (@n {r u}) & u ~ $([+1] s) & @n ~ ?((* (p p)) t)", "(@n (6 4))"),
    ] {
        for engine in ["native", "general"] {
            assert_eq!(run(&["--format", "hvm2", "--engine", engine], book).result(), format!("Result: {result}"));
        }
    }
}

#[test]
fn a_long_hvm2_run_keeps_the_runtimes_result() {
    let book = "@n = 5 @down = (?((0 @down) r) r) @main = (@n r) & @down ~ (100000 r)";
    assert_eq!(run(&[], book).result(), "Result: (5 0)");
}

/// By HVM2's own rules these duplicators would annihilate.
#[test]
fn an_hvm2_result_stays_right_where_duplicators_meet() {
    let book = "@two = ({(a b) (b c)} (a c)) @main = r & @two ~ (@two r)";
    assert_eq!(run(&["--format", "hvm2"], book).result().matches('{').count(), 3);
}

#[test]
fn an_hvm_core_result_prints_whole() {
    // A tree of pairs that are spelled as functions, as hvm-core's own examples build them.
    let tree = "@leaf = (* (* (e e))) @zero = @leaf @more = ({3 p q} (a b)) & @tree ~ (p a) & @tree ~ (q b)\n\
        @tree = (?<(@zero @more) r> r) @main = r & @tree ~ (#2 r)";
    for (flags, book, result) in [
        (&[][..], tree, "(((* (* (a a))) (* (* (b b)))) ((* (* (c c))) (* (* (d d)))))"),
        (&[], "@main = ((x (#7 x)) #3)", "((a (#7 a)) #3)"),
        (&[], "@main = [({9 x y} [y x]) [z z]]", "[({9 a b} [b a]) [c c]]"),
        (&["-l"], "@main = ({7 (a b) (b c)} (a c))", "λa λb let #7{c d} = a; (d (c b))"),
    ] {
        for engine in ["native", "general"] {
            assert_eq!(run(&[flags, &["--engine", engine]].concat(), book).result(), result);
        }
    }
}

#[test]
fn messages_never_name_what_the_compiler_derived() {
    for (name, shown) in [("F$or$132", "`F`"), ("F$or$2$or$G$loop$3", "`F`"), ("F$or$G", "`F$or$G`")] {
        let book =
            format!("//! netc 1\n//! entry main\n//! duplicators 2\n@{name} = #16777216 @main = [@{name} *]\n//! end");
        netc(&["compile", "--target", "hvm2", "-"], &book).says(1, &[&format!("16777216 in {shown}")]);
    }
}

#[test]
fn standard_input_is_copied_to_standard_output() {
    let echo = "@main = r & @call ~ (@READ ((0 100) (@echo r)))\n\
        @echo = (outcome r) & @unwrap ~ (outcome bytes) & @call ~ (@WRITE ((1 bytes) ((* s) r))) & @done ~ (7 s)";
    for engine in ["native", "general"] {
        let finished = run_io(echo, &format!("echo 'Zoë' | netc run --engine {engine} book.hvm"));
        assert!(finished.result().starts_with(&format!("Zoë\n{}", done("7 "))), "{finished:?}");
    }
}

#[test]
fn standard_input_seeks_back_within_the_last_read() {
    let book = "@main = r & @call ~ (@READ ((0 4) ((* @back) r)))\n\
        @back = r & @call ~ (@SEEK ((0 (-2 +1)) ((* @again) r)))\n@again = r & @call ~ (@READ ((0 3) (@echo r)))\n\
        @echo = (outcome r) & @unwrap ~ (outcome bytes) & @call ~ (@WRITE ((1 bytes) (@done r)))";
    assert!(run_io(book, "echo abcdefg | netc run book.hvm").result().starts_with("cdeResult: "));
}

#[test]
fn a_file_is_opened_and_written() {
    let book = format!(
        "@path = {}\n@mode = {}\n@main = r & @call ~ (@OPEN ((@path @mode) (@write r)))\n\
         @write = (outcome r) & @unwrap ~ (outcome file) & @call ~ (@WRITE ((file @OTHER) (@done r)))",
        string("out.txt"),
        string("w")
    );
    assert_eq!(run_io(&book, "netc run book.hvm > /dev/null && cat out.txt").result(), "OTHER");
}

#[test]
fn errors_of_effects_go_to_the_program() {
    for (call, error) in [("@OTHER (*", "((1 ) )"), ("@WRITE (1", "((0 ) )"), ("@READ ((9 1)", "((2 (+9 )) )")] {
        let finished = run_io(&format!("@main = r & @call ~ ({call} (@done r)))"), "netc run book.hvm");
        let without_wires = finished.result().replace(['a', 'b', 'c'], "");
        assert!(without_wires.starts_with(&done(&format!("((1 ({error} )) )"))), "{finished:?}");
    }
}

#[test]
fn effects_that_cannot_finish_stop_the_run() {
    let call = |call: &str| format!("@ones = ((1 (49 (@ones r))) r) @main = r & @call ~ ({call} (@done r)))");
    run_io(&call("@DL_OPEN ((@OTHER 0)"), "netc run book.hvm").says(1, &["dynamic library"]);
    run_io(&call("@WRITE ((1 @ones)"), "netc run book.hvm").says(1, &["endless list"]);
    run_io(&call("@SLEEP ((0xFFFFFF 0)"), "netc run --timeout 0.1 book.hvm").says(3, &["--timeout"]);
}

#[test]
fn the_hvm2_target_gives_a_book_with_the_same_result() {
    let source = "(Fib 0) = 0\n(Fib 1) = 1\n(Fib 2+n) = (+ (Fib n) (Fib (+ n 1)))\nTable = (Fib 20)\nmain = (Table, (/ Table 0))";
    let book = netc(&["compile", "--target", "hvm2", "-"], source);
    assert!(run(&[], book.result()).result().starts_with("Result: (6765 0)"));
}

#[test]
fn the_hvm2_target_refuses_and_warns_with_places() {
    let compile = |source| Folder::with(&[("a.hvm", source)]).netc(&["compile", "--target", "hvm2", "a.hvm"]);
    let refused = compile("(F 0) = 1\n(F n) = (+ n 0x1000000)\nmain = (F (HVM.black_box 1))");
    assert_eq!(refused.says(1, &["a.hvm:2:14", "24 bits"]).stdout, "");
    compile("main =\n  (HVM.log 1 2)").says(1, &["a.hvm:2:4", "HVM.log"]);
    let twice = "(Twice f x) = (f (f x))\n(Square x) = (* x x)\nmain = (Twice Square (HVM.black_box 3))";
    compile(twice).says(0, &["a.hvm:3:1", "`Square` as a value"]);
}

#[test]
fn compiling_says_what_hvm_core_lacks() {
    netc(&["compile", "-"], "main = (HVM.log 1 2)").says(0, &["hvm-core will not print"]);
    let church = "Two = λf λx (f (f x))\nmain = (Two Two)";
    netc(&["compile", "-"], church).says(0, &["<stdin>:2:1", "`Two` as a value", "hvm-core"]);
    netc(&["compile", "-D", "hvm-core", "-"], church).says(1, &["`Two` as a value"]);
}

#[test]
fn the_rules_derived_from_one_search_share_one_note() {
    let source = "Pairs list = match-all list as (multiset eq) { (cons x (cons ^x (cons ^x *))): x }\n\
        main = (Pairs [[1], [1], [1]])";
    let compiled = netc(&["compile", "-"], source);
    assert_eq!(compiled.stderr.matches("hvm-core lacks").count(), 1, "{}", compiled.stderr);
    compiled.says(0, &["`Pairs` can compare only numbers"]);
}

#[test]
fn a_value_is_matched_twice_when_two_types_have_its_shape() {
    let book = "
        @main = r & @A/Cons ~ (1 (@A/Nil x)) & @twice ~ (x r)
        @A/Nil = ((0 a) a)  @A/Cons = (a (b ((1 (a (b c))) c)))
        @B/Nil = ((0 a) a)  @B/Cons = (a (b ((1 (a (b c))) c)))
        @twice = ({(@outer (y r)) y} r)
        @outer = (?(((* 0) @again) a) a)  @again = (* (h (* ((@inner (h r)) r))))
        @inner = (?(((h h) @first) a) a)  @first = (* (* (* (h h))))";
    assert!(run(&["--engine", "native", "--check-leaks"], book).result().starts_with("Result: 1"));
}

/// HVM2 spells pairs like functions. Taking one for the other must not change a result, nor make it slow.
#[test]
fn pairs_that_pass_through_calls_stay_plain_values() {
    let book = "
        @main = r & @halves ~ (2000 (a b)) & a ~ $([+] $(b r))
        @halves = (?(((0 0) @more) r) r)
        @more = (n r) & @halves ~ (n p) & @push ~ (p r)
        @push = ((a b) (c b)) & @next ~ (a c)
        @next = ($([+1] r) r)";
    let finished = run(&["--engine", "general", "--stats", "--check-leaks"], book);
    assert!(finished.result().starts_with("Result: 2000"));
    assert_eq!(finished.statistic("annihilate"), Some(0));
}
