//! Random expressions over the three kinds of number must give what Rust's own arithmetic gives.
//!
//! Each program maps its expressions over enough operands for machine code to be made again for the kinds that it meets.

use std::cmp::Ordering;

use fastrand::Rng;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use crate::support::run;

const PROGRAMS: u64 = 36;
const EXPRESSIONS: usize = 10;
const ROUNDS: usize = 260;
const RANGE: i128 = 1 << 60;

#[derive(Clone, Copy, Debug)]
enum Number {
    Unsigned(i128),
    Signed(i128),
    Float(f64),
}

use Number::{Float, Signed, Unsigned};

fn unsigned(whole: i128) -> Number {
    Unsigned(whole.rem_euclid(RANGE))
}

fn signed(whole: i128) -> Number {
    Signed((whole + RANGE / 2).rem_euclid(RANGE) - RANGE / 2)
}

impl Number {
    fn random(random: &mut Rng, kind: u8) -> Number {
        const FLOATS: [f64; 12] =
            [0.0, -0.0, 1.0, -2.5, 0.1, 1e-19, 1e300, -4e19, 5e-324, f64::INFINITY, f64::NAN, (1_u64 << 59) as f64];
        let whole = match random.u8(..5) {
            0 => RANGE / 2 + random.i128(-2..3),
            1 => random.i128(..RANGE),
            _ => random.i128(-4..70),
        };
        match (kind, random.u8(..4)) {
            (0, _) => unsigned(whole),
            (1, 0) => signed(-whole),
            (1, _) => signed(whole),
            (_, 0) => Float(FLOATS[random.usize(..FLOATS.len())]),
            (_, 1) => Float(f64::from_bits(random.u64(..))),
            _ => Float(f64::from(random.i32(-400..400)) / 8.0),
        }
    }

    fn text(self) -> String {
        match self {
            Unsigned(whole) => whole.to_string(),
            Signed(whole) => format!("{whole:+}"),
            Float(float) if float.is_nan() => "Num.nan".to_owned(),
            Float(float) if float.is_infinite() => (if float > 0.0 { "Num.inf" } else { "Num.neg_inf" }).to_owned(),
            Float(float) => format!("{float:?}"),
        }
    }

    fn float(self) -> f64 {
        match self {
            Unsigned(whole) | Signed(whole) => whole as f64,
            Float(float) => float,
        }
    }

    fn order(self, other: Number) -> Option<Ordering> {
        match (self, other) {
            (Float(first), Float(second)) => first.partial_cmp(&second),
            (Float(_), _) => other.order(self).map(Ordering::reverse),
            (Unsigned(whole) | Signed(whole), Float(float)) => {
                Some(whole.cmp(&(float as i128)).then(float.trunc().partial_cmp(&float)?))
            }
            (Unsigned(first) | Signed(first), Unsigned(second) | Signed(second)) => Some(first.cmp(&second)),
        }
    }
}

const UNARY: [&str; 9] =
    ["Num.unsigned", "Num.signed", "Num.float", "Num.abs", "Num.floor", "Num.ceil", "Num.round", "Num.sqrt", "Num.sin"];
const BINARY: [&str; 14] = ["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", "Num.min", "Num.max", "if"];
const BITWISE: [&str; 5] = ["&", "|", "^", "<<", ">>"];

fn unary(name: &str, operand: Number) -> Number {
    match (name, operand) {
        ("Num.unsigned", Float(float)) => Unsigned((float as i128).clamp(0, RANGE - 1)),
        ("Num.signed", Float(float)) => Signed((float as i128).clamp(-RANGE / 2, RANGE / 2 - 1)),
        ("Num.unsigned", Unsigned(whole) | Signed(whole)) => unsigned(whole),
        ("Num.signed", Unsigned(whole) | Signed(whole)) => signed(whole),
        ("Num.float", _) => Float(operand.float()),
        ("Num.sqrt", _) => Float(operand.float().sqrt()),
        ("Num.sin", _) => Float(operand.float().sin()),
        ("Num.abs", Signed(whole)) => signed(whole.abs()),
        ("Num.abs", Float(float)) => Float(float.abs()),
        ("Num.floor", Float(float)) => Float(float.floor()),
        ("Num.ceil", Float(float)) => Float(float.ceil()),
        ("Num.round", Float(float)) => Float(float.round()),
        _ => operand,
    }
}

fn binary(name: &str, first: Number, second: Number) -> Number {
    let holds = |test: fn(Ordering) -> bool| Unsigned(first.order(second).is_some_and(test).into());
    match (name, first, second) {
        ("==", ..) => holds(Ordering::is_eq),
        ("!=", ..) => Unsigned((first.order(second) != Some(Ordering::Equal)).into()),
        ("<", ..) => holds(Ordering::is_lt),
        ("<=", ..) => holds(Ordering::is_le),
        (">", ..) => holds(Ordering::is_gt),
        (">=", ..) => holds(Ordering::is_ge),
        ("if", ..) if first.float() == 0.0 => second,
        ("if", ..) => first,
        (_, Float(_), _) | (_, _, Float(_)) => Float(on_floats(name, first.float(), second.float())),
        (_, Unsigned(first), Unsigned(second)) => unsigned(on_whole(name, first, second)),
        _ => match [first, second].map(|operand| unary("Num.signed", operand)) {
            [Signed(first), Signed(second)] => signed(on_whole(name, first, second)),
            _ => unreachable!(),
        },
    }
}

fn on_floats(name: &str, first: f64, second: f64) -> f64 {
    match name {
        "+" => first + second,
        "-" => first - second,
        "*" => first * second,
        "/" => first / second,
        "%" => first % second,
        "Num.min" if second < first => second,
        "Num.max" if second > first => second,
        _ => first,
    }
}

fn on_whole(name: &str, first: i128, second: i128) -> i128 {
    match name {
        "+" => first + second,
        "-" => first - second,
        "*" => first * second,
        "/" => first.checked_div(second).unwrap_or(0),
        "%" => first.checked_rem(second).unwrap_or(0),
        "&" => first & second,
        "|" => first | second,
        "^" => first ^ second,
        "<<" => first << second.rem_euclid(64),
        ">>" => first >> second.rem_euclid(64),
        "Num.min" => first.min(second),
        _ => first.max(second),
    }
}

/// The text of an expression over `a`, `b` and `c`, and its value in each round.
fn expression(random: &mut Rng, depth: u8, rounds: &[[Number; 3]]) -> (String, Vec<Number>) {
    match random.u8(..if depth == 0 { 4 } else { 16 }) {
        variable @ 0..3 => {
            (["a", "b", "c"][variable as usize].into(), rounds.iter().map(|round| round[variable as usize]).collect())
        }
        3 => {
            let kind = random.u8(..3);
            let literal = Number::random(random, kind);
            (literal.text(), vec![literal; rounds.len()])
        }
        4..7 => {
            let name = UNARY[random.usize(..UNARY.len())];
            let (text, values) = expression(random, depth - 1, rounds);
            (format!("({name} {text})"), values.into_iter().map(|value| unary(name, value)).collect())
        }
        _ => {
            let [(first, firsts), (second, seconds)] = [(); 2].map(|()| expression(random, depth - 1, rounds));
            let is_whole = !firsts.iter().chain(&seconds).any(|value| matches!(value, Float(_)));
            let names = if is_whole && random.bool() { &BITWISE[..] } else { &BINARY };
            let name = names[random.usize(..names.len())];
            let text = match name {
                "if" => format!("let x = {first}; if x {{ x }} else {{ {second} }}"),
                _ => format!("({name} {first} {second})"),
            };
            (text, firsts.into_iter().zip(seconds).map(|(first, second)| binary(name, first, second)).collect())
        }
    }
}

/// Each variable keeps its kind, changes it half-way, or has any.
fn operands(random: &mut Rng) -> Vec<[Number; 3]> {
    let habits = [(); 3].map(|()| (random.u8(..5), random.u8(..3), random.u8(..3)));
    let round = |round: usize| {
        habits.map(|(habit, early, late)| {
            let kind = match habit {
                0 => random.u8(..3),
                1 if round > ROUNDS / 2 => late,
                _ => early,
            };
            Number::random(random, kind)
        })
    };
    (0..ROUNDS).map(round).collect()
}

#[test]
fn arithmetic_is_rusts() {
    (0..PROGRAMS).into_par_iter().for_each(|seed| {
        let mut random = Rng::with_seed(seed);
        let rounds = operands(&mut random);
        let (texts, values): (Vec<_>, Vec<_>) = (0..EXPRESSIONS).map(|_| expression(&mut random, 3, &rounds)).unzip();
        let items: Vec<String> =
            rounds.iter().map(|round| format!("({})", round.map(Number::text).join(", "))).collect();
        let (body, items) = (texts.join(", "), items.join(", "));
        let program = format!("Round (a, b, c) = [{body}]\nmain = (List.map Round [{items}])");
        for engine in ["native", "general"] {
            let finished = run(&["--check-leaks", "--engine", engine], &program);
            let results: Vec<&str> = finished.result().split(", ").map(|item| item.trim_matches(['[', ']'])).collect();
            assert_eq!(results.len(), ROUNDS * EXPRESSIONS);
            for (index, result) in results.into_iter().enumerate() {
                let (round, column) = (index / EXPRESSIONS, index % EXPRESSIONS);
                let (text, operands) = (&texts[column], rounds[round]);
                assert_eq!(result, values[column][round].text(), "seed {seed}, {engine}: {text} on {operands:?}");
            }
        }
    });
}
