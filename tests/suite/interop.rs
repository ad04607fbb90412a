//! Both directions against the real HVM2 and Bend, which must be on the path, with a C compiler:
//!
//! ```text
//! cargo install hvm --version 2.0.22
//! cargo install bend-lang --version 0.2.38
//! cargo test --test suite interop -- --ignored
//! ```

use std::process::Command;

use crate::support::{Finished, Folder, NETC, finish, in_repository};

fn tool(folder: &Folder, program: &str, arguments: &[&str], input: &str) -> Finished {
    finish(Command::new(program).args(arguments).current_dir(folder.path("")), input.as_bytes())
}

/// What follows `Result: `. HVM2 can fail with status 0, so the line itself is the sign of success.
#[track_caller]
fn result_line(finished: &Finished) -> &str {
    let line = finished.stdout.lines().find_map(|line| line.strip_prefix("Result: "));
    line.unwrap_or_else(|| panic!("no result in {finished:?}"))
}

fn bend(mode: &str, runtime: &str, program: &str, input: &str) -> Finished {
    let path = in_repository(&format!("tests/fixtures/bend/{program}.bend"));
    tool(&Folder::with(&[]), "bend", &[mode, "-Aall", "--hvm-bin", runtime, path.to_str().unwrap()], input)
}

#[test]
#[ignore = "needs hvm and bend"]
fn pure_bend_programs_print_what_they_print_on_hvm2() {
    for program in ["identity", "numbers", "superposition", "trees", "values"] {
        for mode in ["run", "run-rs"] {
            let ours = bend(mode, NETC, program, "");
            let theirs = bend(mode, "hvm", program, "");
            assert_eq!(result_line(&ours), result_line(&theirs), "bend {mode} {program}");
        }
    }
}

#[test]
#[ignore = "needs hvm and bend"]
fn bend_programs_have_the_effects_that_they_have_on_hvm2() {
    for program in ["clock", "files", "greet"] {
        let theirs = bend("run", "hvm", program, "Zoë\n");
        assert!(result_line(&theirs).contains("IO/Done"));
        for mode in ["run", "run-rs"] {
            assert_eq!(bend(mode, NETC, program, "Zoë\n").stdout, theirs.stdout, "bend {mode} {program}");
        }
    }
}

#[test]
#[ignore = "needs hvm and bend"]
fn netc_copies_the_definition_that_hvm2_refuses_to() {
    assert!(bend("run-rs", "hvm", "copied_function", "").stdout.contains("non-affine"));
    assert_eq!(result_line(&bend("run-rs", NETC, "copied_function", "")), "81");
}

#[test]
#[ignore = "needs hvm and bend"]
fn a_dynamic_library_is_refused() {
    assert!(bend("run", NETC, "library", "").stderr.contains("dynamic library"));
}

#[test]
#[ignore = "needs hvm and bend"]
fn bends_plain_scott_encoding_runs() {
    let path = in_repository("tests/fixtures/bend/trees.bend");
    let run = |runtime| {
        let arguments = ["run-rs", "-Aall", "-Oadt-scott", "--hvm-bin", runtime, path.to_str().unwrap()];
        tool(&Folder::with(&[]), "bend", &arguments, "")
    };
    assert_eq!(result_line(&run(NETC)), result_line(&run("hvm")));
}

const OPERATORS: [&str; 19] =
    ["+", "-", ":-", "*", "/", ":/", "%", ":%", "=", "!", "<", ">", "&", "|", "^", "<<", ":<<", ">>", ":>>"];

/// A literal whose payload is not zero, since HVM2 crashes on dividing by that.
fn operand(random: &mut fastrand::Rng, kind: char) -> String {
    let magnitude = match random.u8(..4) {
        0 => random.u32(1..40),
        1 => [0x7F_FFFF, 0x80_0000, 0xFF_FFFF, 0x1_0001][random.usize(..4)],
        _ => (random.u32(..1 << 24) >> random.u32(..20)).max(1),
    };
    match (kind, random.u8(..8)) {
        ('u', _) => magnitude.to_string(),
        ('i', _) => format!("{}{magnitude}", if random.bool() { '+' } else { '-' }),
        (_, 0) => ["+inf", "-inf", "+NaN", "-0.0", "1.0e-40", "3.4e38"][random.usize(..6)].to_owned(),
        _ => format!("{:.9e}", (random.f32() - 0.3) * 10f32.powi(random.i32(-4..9))),
    }
}

/// A redex that leaves a number on the wire `result`. Functions hide the operands from any folding of constants.
fn random_operation(random: &mut fastrand::Rng, result: &str) -> String {
    let kind = ['u', 'i', 'f'][random.usize(..3)];
    let first_kind = if random.u8(..6) == 0 { ['u', 'i', 'f'][random.usize(..3)] } else { kind };
    let first = operand(random, first_kind);
    let second = operand(random, kind);
    let index = random.usize(..OPERATORS.len());
    let operator = OPERATORS[index];
    let is_shift = operator.ends_with("<<") || operator.ends_with(">>");
    let panics = is_shift && (kind == 'i' || (kind == 'f' && operator.starts_with(':')));
    match random.u8(..8) {
        _ if panics => format!("@cast{} ~ ({second} {result})", random.u8(..3)),
        0 => format!("@cast{} ~ ({second} {result})", random.u8(..3)),
        1 => format!("{second} ~ $([{operator}{first}] {result})"),
        2 => format!("{first} ~ $([{operator}] {result})"),
        3 if index.is_multiple_of(2) => format!("{first} ~ $({second} {result})"),
        _ => format!("@operator{index} ~ ({first} ({second} {result}))"),
    }
}

/// Floats are compared by their 24 bits, since the runtimes write them differently.
fn numbers(result: &str) -> Vec<String> {
    let normalise = |word: &str| match word.parse::<f32>() {
        Ok(float) if !word.starts_with('[') && word.contains(['.', 'e']) => {
            format!("f24 {:06x}", (float.to_bits() + 0x80) >> 8)
        }
        _ => word.to_owned(),
    };
    result.split(['(', ')', ' ']).filter(|word| !word.is_empty()).map(normalise).collect()
}

#[test]
#[ignore = "needs hvm"]
fn arithmetic_is_hvm2s_bit_for_bit() {
    const OPERATIONS: usize = 800;
    let operators =
        OPERATORS.iter().enumerate().map(|(index, it)| format!("@operator{index} = ($([{it}] $(a b)) (a b))\n"));
    let casts = ["u24", "i24", "f24"].iter().enumerate().map(|(index, it)| format!("@cast{index} = ($([{it}] a) a)\n"));
    let functions: String = operators.chain(casts).collect();
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..12 {
        let redexes: Vec<String> =
            (0..OPERATIONS).map(|index| random_operation(&mut random, &format!("r{index}"))).collect();
        let results: String = (0..OPERATIONS).map(|index| format!("(r{index} ")).collect();
        let book = format!("{functions}@main = {results}*{}\n& {}\n", ")".repeat(OPERATIONS), redexes.join("\n& "));
        let folder = Folder::with(&[("book.hvm", &book)]);
        for mode in ["run", "run-c"] {
            let expected = numbers(result_line(&tool(&folder, "hvm", &[mode, "book.hvm"], "")));
            for engine in ["native", "general"] {
                let found = numbers(result_line(&folder.netc(&[mode, "--engine", engine, "book.hvm"])));
                assert_eq!(found.len(), OPERATIONS + 1);
                for (index, redex) in redexes.iter().enumerate() {
                    assert_eq!(found[index], expected[index], "{mode} on the {engine} engine: {redex}");
                }
            }
        }
    }
}

const EXPORTED: &str = "
data Tree = (Node left right) | (Leaf value)
data Colour = Red | Green | Blue
(Grow 0 label) = (Leaf label)
(Grow 1+depth label) = (Node (Grow depth (* 2 label)) (Grow depth (+ 1 (* 2 label))))
(Sum (Leaf value)) = value
(Sum (Node left right)) = (+ (Sum left) (Sum right))
(Map f []) = []
(Map f (List.cons head tail)) = (List.cons (f head) (Map f tail))
(Digest [] total) = total
(Digest (List.cons head tail) total) = (Digest tail (& (+ (* total 31) head) 65535))
(Length \"\") = 0
(Length (String.cons * tail)) = (+ 1 (Length tail))
(Weight Red) = (Sum (Grow 3 1))
(Weight Green) = Big
(Weight Blue) = (Spin 0)
(Spin 0) = (Spin 1)
(Spin 1+n) = (Spin n)
(Compare a b) = (((<= a b), (>= a b)), ((/ a b), (% a b)))
Big = (Sum (Grow 9 1))
(Both x) = (+ x x)
main = ((((Both Big), (Weight Red)), ((Weight Green), (Digest (Map λx (+ x 7) [ITEMS]) 0))),
        (((Compare 7 0), (Compare (HVM.black_box 7) 2)), (Length \"TEXT\")))
";

#[test]
#[ignore = "needs hvm and gcc"]
fn compiled_rules_give_the_same_result_on_each_of_hvm2s_back_ends() {
    let items: Vec<String> = (0..300).map(|item| item.to_string()).collect();
    let source = EXPORTED.replace("ITEMS", &items.join(", ")).replace("TEXT", &"text ".repeat(500));
    let folder = Folder::with(&[("rules.hvm", &source)]);
    let expected = folder.netc(&["run", "rules.hvm"]).result().replace(',', "");
    let compiled = folder.netc(&["compile", "--target", "hvm2", "rules.hvm", "-o", "book.hvm"]);
    assert_eq!((compiled.status, compiled.stderr.as_str()), (Some(0), ""));
    for script in [
        "hvm run book.hvm",
        "hvm run-c book.hvm",
        "hvm gen-c book.hvm > book.c && gcc -w book.c -lm -lpthread -o book && ./book",
        "netc run book.hvm",
    ] {
        assert_eq!(result_line(&folder.shell(script)), expected, "{script}");
    }
}
