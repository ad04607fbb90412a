//! Random lambda terms against a plain normaliser. Every run must agree with it, and none may warn.
//!
//! `NETC_TERMS` sets how many are tried.

use std::rc::Rc;
use std::time::Duration;

use fastrand::Rng;
use netc::{CompileOptions, Engine, Program, RunOptions};
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

/// A term with de Bruijn indices.
#[derive(Debug)]
enum Term {
    Variable(usize),
    Lambda(Rc<Term>),
    Application(Rc<Term>, Rc<Term>),
}

fn random_term(random: &mut Rng, size: usize, bound: usize) -> Rc<Term> {
    if bound > 0 && size <= 1 {
        return Rc::new(Term::Variable(random.usize(..bound).min(random.usize(..bound))));
    }
    if size <= 8 && random.bool() {
        // `λf λx (f (f ...))` copies a function, and chance alone seldom applies one such term to another.
        let call = |argument| Rc::new(Term::Application(Rc::new(Term::Variable(1)), argument));
        let inner = if random.bool() { Rc::new(Term::Variable(0)) } else { random_term(random, size / 2, bound + 2) };
        return Rc::new(Term::Lambda(Rc::new(Term::Lambda(call(call(inner))))));
    }
    if size <= 2 || random.usize(..bound + 3) == 0 {
        return Rc::new(Term::Lambda(random_term(random, size.saturating_sub(1), bound + 1)));
    }
    let left = random.usize(1..size - 1);
    // Half of the applications are redexes, or most terms would be nearly normal.
    let function = if random.bool() {
        Rc::new(Term::Lambda(random_term(random, left, bound + 1)))
    } else {
        random_term(random, left, bound)
    };
    Rc::new(Term::Application(function, random_term(random, size - 1 - left, bound)))
}

/// Rewrites each variable, given its index and the number of lambdas above it. Gives up when the fuel is spent.
fn map_variables(
    term: &Term,
    depth: usize,
    fuel: &mut usize,
    rewrite: &impl Fn(usize, usize, &mut usize) -> Option<Rc<Term>>,
) -> Option<Rc<Term>> {
    *fuel = fuel.checked_sub(1)?;
    Some(Rc::new(match term {
        Term::Variable(index) => return rewrite(*index, depth, fuel),
        Term::Lambda(body) => Term::Lambda(map_variables(body, depth + 1, fuel, rewrite)?),
        Term::Application(function, argument) => Term::Application(
            map_variables(function, depth, fuel, rewrite)?,
            map_variables(argument, depth, fuel, rewrite)?,
        ),
    }))
}

fn substitute(body: &Term, argument: &Term, fuel: &mut usize) -> Option<Rc<Term>> {
    let variable = |index| Some(Rc::new(Term::Variable(index)));
    map_variables(body, 0, fuel, &|index, depth, fuel| match index.cmp(&depth) {
        std::cmp::Ordering::Less => variable(index),
        std::cmp::Ordering::Greater => variable(index - 1),
        std::cmp::Ordering::Equal => {
            map_variables(argument, 0, fuel, &|free, inner, _| variable(if free < inner { free } else { free + depth }))
        }
    })
}

/// Reduces the head, leftmost first. A discarded argument is normalised too, since an eager net reduces it as well: so
/// this ends only if every order of reduction does.
fn reduce_head(term: &Rc<Term>, fuel: &mut usize, depth: usize) -> Option<Rc<Term>> {
    *fuel = fuel.checked_sub(1).filter(|_| depth < 200)?;
    let Term::Application(function, argument) = &**term else { return Some(Rc::clone(term)) };
    let function = reduce_head(function, fuel, depth + 1)?;
    let Term::Lambda(body) = &*function else { return Some(Rc::new(Term::Application(function, Rc::clone(argument)))) };
    if !uses(body, 0) {
        normalise(argument, fuel, depth + 1)?;
    }
    reduce_head(&substitute(body, argument, fuel)?, fuel, depth + 1)
}

fn normalise(term: &Rc<Term>, fuel: &mut usize, depth: usize) -> Option<Rc<Term>> {
    let term = reduce_head(term, fuel, depth)?;
    let mut inner = |subterm| normalise(subterm, fuel, depth + 1);
    Some(Rc::new(match &*term {
        Term::Variable(index) => Term::Variable(*index),
        Term::Lambda(body) => Term::Lambda(inner(body)?),
        Term::Application(function, argument) => Term::Application(inner(function)?, inner(argument)?),
    }))
}

fn uses(term: &Term, variable: usize) -> bool {
    match term {
        Term::Variable(index) => *index == variable,
        Term::Lambda(body) => uses(body, variable + 1),
        Term::Application(function, argument) => uses(function, variable) || uses(argument, variable),
    }
}

/// Prints a term as netc does, with names from `names` in order of appearance.
fn show(term: &Term, scope: &mut Vec<String>, names: &mut dyn Iterator<Item = String>) -> String {
    match term {
        Term::Variable(index) => scope[scope.len() - 1 - index].clone(),
        Term::Lambda(body) => {
            let name = if uses(body, 0) { names.next().unwrap() } else { "*".to_owned() };
            scope.push(name);
            let body = show(body, scope, names);
            format!("λ{} {body}", scope.pop().unwrap())
        }
        Term::Application(function, argument) => {
            let head = show(function, scope, names);
            let argument = show(argument, scope, names);
            match **function {
                Term::Application(..) => format!("{} {argument})", &head[..head.len() - 1]),
                _ => format!("({head} {argument})"),
            }
        }
    }
}

fn text(term: &Term) -> String {
    let letters = || ('a'..='z').map(String::from);
    let longer = |name: String| letters().map(move |letter| format!("{name}{letter}"));
    let names = letters().chain(letters().flat_map(longer)).chain(letters().flat_map(longer).flat_map(longer));
    show(term, &mut Vec::new(), &mut names.filter(|name| name != "as" && name != "let"))
}

/// A closed term that terminates in any order, and its normal form.
fn terminating_term(seed: u64) -> (String, String) {
    let mut random = Rng::with_seed(seed);
    loop {
        let size = random.usize(8..40);
        let term = random_term(&mut random, size, 0);
        if let Some(normal) = normalise(&term, &mut 20_000, 0) {
            return (text(&term), text(&normal));
        }
    }
}

fn check(seed: u64) {
    let (term, expected) = terminating_term(seed);
    // Eta reduction would change the normal form, though not its meaning.
    let program = Program::compile_with(&format!("main = {term}"), &CompileOptions::new().optimize(false)).unwrap();
    let engine = [Engine::General, Engine::Native][seed as usize % 2];
    let options = RunOptions::new().engine(engine).threads(1).memory_limit(16 << 20).timeout(Duration::from_secs(20));
    for is_exact in [false, true] {
        let context = format!("seed {seed}, exact: {is_exact}, {term}");
        let outcome = program.run_with(&options.clone().exact(is_exact));
        let outcome = outcome.unwrap_or_else(|error| panic!("{context}: {error}"));
        assert_eq!(outcome.to_string(), expected, "{context}");
        assert!(!outcome.may_be_inexact(), "{context}");
    }
}

#[test]
fn every_term_gets_its_normal_form_with_no_warning() {
    let count = std::env::var("NETC_TERMS").map_or(600, |count| count.parse().unwrap());
    (0..count).into_par_iter().for_each(check);
}
