//! Programs with a few words changed at random. Each must compile to a sound book, or get an error.

use crate::compiler::{Linearize, Options, Stage, Strategy, compile, desugar, explain};
use crate::diagnostics::Source;
use crate::net::verify;

/// Spaces stand between all words, so that the words can be moved about.
const PROGRAM: &str = r#"
data T = ( A x y ) | B
F? ( | ( A x 0 ) ( A 1+ x * ) ) v @ ( ! [ ^ x ] ) = ( F? v ( ? x 2+ * ) ) where ( F? x v ) -> ( x , y ) , y
F? * ( | ( ? λ x x ) ^ 3 ) = let ( x , y ) = ( 1 , 2 ) ; ( HVM.log x ( F? y y ) )
G x y = match v = x , y { A 1+ : ( v.x y-1 λ $ x $ x ) ; _ 0 : #t { v y } where ( F? x y ) ; _ _ : G }
H :[ x , :ok , 1 ] = let { x y } = ( λ $ y x , $ y ) ; #T ( x λ y ( H y ) λ v ( H 0 ) )
H x = [ "a" , x , x ]
main x = ( G ( F? x B ) H )
"#;

#[test]
fn no_mutant_panics() {
    let count = std::env::var("NETC_MUTANTS").map_or(200, |count| count.parse().unwrap());
    let original: Vec<&str> = PROGRAM.split_inclusive([' ', '\n']).collect();
    let mut accepted = 0;
    for seed in 0..count {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut words = original.clone();
        for _ in 0..random.u8(1..3) {
            let at = random.usize(..words.len());
            let other = original[random.usize(..original.len())];
            match random.u8(..8) {
                0 => words[at] = "",
                1 => words.insert(at, other),
                2 => words.truncate(at + 1),
                3 => words[at] = other,
                _ if words[at].starts_with(char::is_alphanumeric) => {
                    words[at] = ["x ", "y ", "v ", "* ", "0 ", "B ", "( F? x x ) ", "λ v x "][random.usize(..8)];
                }
                _ => {}
            }
        }
        let source = Source::new("mutant.hvm", &words.concat());
        let strategy = [Strategy::Tree, Strategy::Backtracking][random.usize(..2)];
        let linearize_matches = [Linearize::Off, Linearize::All][random.usize(..2)];
        let options = Options { strategy, linearize_matches, ..Options::default() };
        match compile(&source, &options) {
            Ok((book, _)) => {
                accepted += 1;
                assert_eq!(verify(&book), Ok(()), "{}", source.text());
                assert!(desugar(&source, &options, Stage::Matches).is_ok() && explain(&source, &options, "F?").is_ok());
            }
            Err(errors) => assert!(errors.iter().any(|error| error.render(&source, false).starts_with("error"))),
        }
    }
    assert!(accepted > count / 10, "only {accepted} mutants reached the end of the pipeline");
}
