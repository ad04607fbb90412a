//! What source text parses to, and the errors for text that does not.

use super::{Pattern, Program, Term, parse, parse_term};
use crate::diagnostics::Source;
use crate::net::Number;

fn parsed(text: &str) -> Program {
    parse(&Source::new("test", text)).unwrap().program
}

fn errors(bytes: &[u8]) -> Vec<String> {
    let source = Source::decode("test", bytes);
    parse(&source).unwrap_err().iter().map(|error| error.render(&source, false)).collect()
}

fn term(text: &str) -> Term {
    let (parse, term) = parse_term(&Source::new("test", text)).unwrap();
    parse.program[term].clone()
}

#[test]
fn literals_have_their_values() {
    let numbers = [("0xFF", 255), ("0b1_01", 5), ("1_000", 1000), ("'λ'", 955), (r"'\U1F30E'", 0x1F30E), ("'''", 39)];
    for (text, value) in numbers {
        assert!(matches!(term(text), Term::Number(number) if number == Number::unsigned(value)), "{text}");
    }
    assert!(matches!(term(r#"`\u00414"\u{afe}\``"#), Term::String(codes) if codes == [65, 52, 34, 0xAFE, 96]));
}

#[test]
fn later_keywords_stay_free_as_names() {
    let program = parsed("a = 1\nwhere x = x\nmatcher (A b) = b\npattern = λas as\nb = 1\n  where (a a)\nc = 2");
    let rules: Vec<_> = program.rules.iter().map(|rule| (&program[rule.name.name], rule.arm.premises.len())).collect();
    assert_eq!(rules, [("a", 0), ("where", 0), ("matcher", 0), ("pattern", 0), ("b", 1), ("c", 0)]);
}

#[test]
fn the_number_of_subjects_settles_colons_and_successors() {
    for (arm, has_rest) in [("1+ x: 0", false), ("1+ x y: 0", true), ("1+x :ok::no", true), ("(F 1+x y): 0", true)] {
        let program = parsed(&format!("F = match a b {{ {arm} }}"));
        let Term::Match { arms, .. } = &program[program.rules[0].arm.body] else { panic!("{arm}") };
        let first = &program[arms[0].patterns[0]];
        assert!(matches!(first, Pattern::Successor { rest, .. } if rest.is_some() == has_rest), "{arm}");
    }
}

#[test]
fn matchers_and_pattern_functions_are_items() {
    let program = parsed(
        "matcher nat { (zero): 0 -> [*]  (succ nat): 1+n -> [n]  ^v: n->(== n v) }
         pattern (twin p rest) { (cons (& p x) (cons ^x rest)) }
         main = match-all-dfs [] as (list nat) { (twin x _): x where x }",
    );
    assert_eq!((program.matchers[0].clauses().len(), program.pattern_functions[0].parameters.len()), (3, 2));
    assert!(matches!(program[program.rules[0].arm.body], Term::Search(_)));
}

#[test]
fn one_run_reports_each_broken_rule() {
    let found = errors(b"a = (+ 1)\nb = 2\nc = match x y { 0: 1 }\nd = (f x\ne = 1");
    assert_eq!(found.len(), 3, "{found:?}");
    assert!(found[1].contains("1 pattern, but the match has 2 subjects") && found[2].contains("still open"));
}

#[test]
fn damage_and_other_languages_are_named() {
    let cases: [(&[u8], &str); 7] = [
        ("main = “hi”".as_bytes(), "curly quote"),
        ("main =\u{A0}1".as_bytes(), "no-break space"),
        ("main = Î»x x".as_bytes(), "wrong encoding"),
        (b"main = \"caf\xE9\"", "UTF-8"),
        (b"def main():\n  return 1.5", "Bend"),
        (b"main = /* /* */ 1", "never closed"),
        (b"main = 0x1000000000000000", "60 bits"),
    ];
    for (bytes, cause) in cases {
        let found = errors(bytes);
        assert!(found.len() == 1 && found[0].contains(cause), "{found:?}");
    }
}
