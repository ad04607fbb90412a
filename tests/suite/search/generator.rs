//! Random matchers, with targets and patterns that fit them, and their source text.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use super::model::{self, Case, Kind, Matcher, Pattern, Value};

pub const DECLARATIONS: &str = "
    matcher parity { ^v: n -> (== (% n 2) (% v 2)) }
    matcher (unordered m) {
      (pair m m): (x, y) -> [(x, y), (y, x)]
      ^v: target -> let (a, b) = v; match-first target as (unordered m) { (pair ^a ^b): 1; _: 0 }
    }
    pattern (twin p rest) { (cons (& p x) (cons ^x rest)) }
    pattern (member p) { (| (cons p _) (cons _ (member p))) }
    // The same, but not as a loop: its argument grows, and something follows its call.
    pattern (within p) { (| (cons p _) (& (cons _ (within (& p _))) _)) }
    pattern (every p) { (| [] (cons p (every p))) }

    pattern (skip ^n rest) { (| (& (? λ* (== n 0)) rest) (& (? λ* (> n 0)) (cons _ (skip ^(- n 1) rest)))) }
    // The same, but not as a loop.
    pattern (drop ^n rest) { (| (& (? λ* (== n 0)) rest) (& (? λ* (> n 0)) (cons _ (drop ^(- n 1) (& rest _))) _)) }
    pattern (size ^n total) { (| (& [] (total ^n)) (cons _ (size ^(+ n 1) total))) }

    matcher (bag m) = (multiset m)
    matcher (group m) = (set m)
    matcher (sequence m) {
      []: [] -> [*]
      (cons ^v (sequence m)): xs -> match-all xs as (list m) { (cons ^v rest): rest }
      (cons m _): (List.cons x _) -> [x]
      (cons m (sequence m)): (List.cons x rest) -> [(x, rest)]
      (snoc m (sequence m)): xs -> match-all xs as (list m) { (snoc x rest): (x, rest) }
      (join (sequence m) (cons ^v (sequence m))): xs -> match-all xs as (list m) { (join a (cons ^v b)): (a, b) }
      (join _ (cons m (sequence m))): xs -> match-stream xs as (list m) { (join _ (cons x b)): (x, b) }
      (join (sequence m) (sequence m)): xs -> match-stream xs as (list m) { (join a b): (a, b) }
      ^v: xs -> match-first xs as (list m) { ^v: 1; _: 0 }
    }
    ToStream (List.cons head tail) = (Stream.cons head (Lazy.delay (ToStream tail)))
    ToStream [] = Stream.nil
";

const MOST_STEPS: usize = 3000;

/// How a case is written, which must make no difference to its results.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    BuiltIn,
    Aliases,
    /// Lists have a declared matcher with nested heads, whose ways have positions of their own.
    Clauses,
    /// The target is a multiset, and is given as a stream.
    Stream,
}

/// Most random patterns have one result or none, so only a few of those are kept.
pub fn case(random: &mut Rng, style: Style) -> Case {
    let least_results = [0, 1, 2, 4, 4, 6][random.usize(..6)];
    loop {
        let matcher = match style {
            Style::Stream => Matcher::Collection(Kind::Multiset, Box::new(matcher(random, 1))),
            Style::Clauses => Matcher::Collection(Kind::List, Box::new(matcher(random, 1))),
            Style::BuiltIn | Style::Aliases => matcher(random, 2),
        };
        let streamed = Some(matcher.clone()).filter(|_| style == Style::Stream);
        let mut generator = Generator { random, streamed, bound: Vec::new(), count: 0 };
        let pattern = generator.pattern(&matcher, 4);
        let case = generator.finish(matcher, pattern);
        if model::is_within(&case, MOST_STEPS) && model::depth_first(&case).len() >= least_results {
            return case;
        }
    }
}

/// A `join` with a value on one side, between other choices, so that the positions which it skips decide the order.
pub fn join_with_a_value(random: &mut Rng) -> Case {
    loop {
        let element = if random.bool() { Matcher::Integer } else { Matcher::Parity };
        let kind = if random.u8(..3) == 0 { Kind::Set } else { Kind::Multiset };
        let matcher = Matcher::Collection(kind, Box::new(element.clone()));
        let mut generator = Generator { random, streamed: None, bound: Vec::new(), count: 0 };
        let join = generator.join_with_a_value(&matcher, 2);
        let after = Pattern::Apply("cons", vec![generator.variable(&element), Pattern::Wildcard]);
        let mut pattern = Pattern::Apply("&", vec![join, after]);
        if generator.random.bool() {
            pattern = Pattern::Apply("cons", vec![generator.variable(&element), pattern]);
        }
        let case = generator.finish(matcher, pattern);
        if model::is_within(&case, MOST_STEPS) && model::depth_first(&case).len() >= 6 {
            return case;
        }
    }
}

impl Style {
    /// `target as matcher`
    pub fn spell(self, Case { target, matcher, .. }: &Case) -> String {
        let plain = format!("{target} as {matcher}");
        match self {
            Style::BuiltIn => plain,
            Style::Aliases => plain.replace("(multiset ", "(bag ").replace("(set ", "(group "),
            Style::Clauses => plain.replace("(list ", "(sequence "),
            Style::Stream => format!("(ToStream {target}) as {matcher}"),
        }
    }
}

fn matcher(random: &mut Rng, depth: u32) -> Matcher {
    match (depth, random.u8(..10)) {
        (0, 0) => Matcher::Parity,
        (0, _) | (1, 5..) => Matcher::Integer,
        (_, 0) => Matcher::Pair(Box::new([(); 2].map(|()| matcher(random, depth - 1)))),
        (_, 1) => Matcher::Unordered(Box::new(matcher(random, depth - 1))),
        (_, kind) => {
            let kind = [Kind::List, Kind::Multiset, Kind::Set][usize::from(kind % 3)];
            Matcher::Collection(kind, Box::new(matcher(random, depth - 1)))
        }
    }
}

fn value(random: &mut Rng, matcher: &Matcher, longest: usize) -> Value {
    match matcher {
        Matcher::Integer | Matcher::Parity => Value::Number(random.u64(..4)),
        Matcher::Collection(_, element) => {
            Value::List((0..random.usize(..=longest)).map(|_| value(random, element, 3)).collect())
        }
        Matcher::Pair(sides) => Value::Pair(Box::new(sides.each_ref().map(|side| value(random, side, 3)))),
        Matcher::Unordered(element) => Value::Pair(Box::new([(); 2].map(|()| value(random, element, 3)))),
    }
}

struct Generator<'a> {
    random: &'a mut Rng,
    /// The matcher of a target that is a stream, which cannot be compared, printed or split.
    streamed: Option<Matcher>,
    /// The variables to the left.
    bound: Vec<(String, Matcher)>,
    count: usize,
}

impl Generator<'_> {
    fn finish(self, matcher: Matcher, pattern: Pattern) -> Case {
        let variables = self.bound.into_iter().map(|(name, _)| name).collect();
        Case { target: value(self.random, &matcher, 5), matcher, pattern, variables }
    }

    fn is_streamed(&self, matcher: &Matcher) -> bool {
        self.streamed.as_ref() == Some(matcher)
    }

    fn pattern(&mut self, matcher: &Matcher, depth: u32) -> Pattern {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(matcher) };
        match (self.random.u8(..30), matcher) {
            (0, _) => self.apply("&", [matcher, matcher], depth),
            (1, _) => Pattern::Apply("!", vec![self.unbinding(matcher, depth)]),
            (2, _) => self.either(matcher, depth),
            (3..=5, _) | (_, Matcher::Integer | Matcher::Parity) => self.leaf(matcher),
            (_, Matcher::Pair(sides)) => {
                Pattern::Pair(Box::new(sides.each_ref().map(|side| self.pattern(side, depth))))
            }
            (_, Matcher::Unordered(element)) => self.apply("pair", [element, element], depth),
            (6, Matcher::Collection(_, element)) => self.apply("twin", [element, matcher], depth),
            (choice @ (7 | 8), Matcher::Collection(Kind::List | Kind::Multiset, element)) => {
                self.apply(if choice == 7 { "member" } else { "within" }, [element], depth)
            }
            (9, Matcher::Collection(Kind::List | Kind::Multiset, element)) => {
                Pattern::Apply("every", vec![self.unbinding(element, depth)])
            }
            (10, Matcher::Collection(Kind::List, element)) => self.apply("snoc", [element, matcher], depth),
            (choice @ (24 | 25), _) => {
                let count = Pattern::Literal(Value::Number(self.random.u64(..3)));
                Pattern::Apply(if choice == 24 { "skip" } else { "drop" }, vec![count, self.pattern(matcher, depth)])
            }
            (26, Matcher::Collection(Kind::List | Kind::Multiset, _)) => {
                Pattern::Apply("size", vec![Pattern::Literal(Value::Number(0)), self.leaf(&Matcher::Integer)])
            }
            (_, Matcher::Collection(_, element)) if self.is_streamed(matcher) => {
                self.apply("cons", [element, matcher], depth)
            }
            (27 | 28, Matcher::Collection(Kind::List, element)) => {
                let prefix = self.pattern(matcher, depth.min(1));
                let suffix = Pattern::Apply("cons", vec![self.leaf(element), self.pattern(matcher, depth)]);
                Pattern::Apply("join", vec![prefix, suffix])
            }
            (27, _) => self.join_with_a_value(matcher, depth),
            (11..=13, _) | (14..=16, Matcher::Collection(Kind::List, _)) => {
                self.apply("join", [matcher, matcher], depth)
            }
            (_, Matcher::Collection(_, element)) => self.apply("cons", [element, matcher], depth),
        }
    }

    fn apply<const COUNT: usize>(&mut self, name: &'static str, matchers: [&Matcher; COUNT], depth: u32) -> Pattern {
        Pattern::Apply(name, matchers.map(|matcher| self.pattern(matcher, depth)).into())
    }

    fn join_with_a_value(&mut self, matcher: &Matcher, depth: u32) -> Pattern {
        let fixed = |generator: &mut Self| {
            let value = Pattern::Literal(value(generator.random, matcher, 3));
            Pattern::Apply("&", vec![generator.variable(matcher), value])
        };
        let sides = if self.random.u8(..3) == 0 {
            vec![self.pattern(matcher, depth), fixed(self)]
        } else {
            vec![fixed(self), self.pattern(matcher, depth)]
        };
        Pattern::Apply("join", sides)
    }

    /// A pattern whose variables nothing after it uses.
    fn unbinding(&mut self, matcher: &Matcher, depth: u32) -> Pattern {
        let mark = self.bound.len();
        let pattern = self.pattern(matcher, depth);
        self.bound.truncate(mark);
        pattern
    }

    /// Both sides must bind the same names, so one side binds nothing until it repeats the other's pattern.
    fn either(&mut self, matcher: &Matcher, depth: u32) -> Pattern {
        let [first, second] = [(); 2].map(|()| Pattern::Apply("!", vec![self.unbinding(matcher, depth.min(1))]));
        let shared = self.pattern(matcher, depth);
        let moved = match matcher {
            Matcher::Collection(..) if self.random.bool() => {
                Pattern::Apply("cons", vec![Pattern::Wildcard, shared.clone()])
            }
            _ => Pattern::Apply("&", vec![first, shared.clone()]),
        };
        let other = if self.random.bool() { shared } else { Pattern::Apply("&", vec![second, shared]) };
        Pattern::Apply("|", vec![moved, other])
    }

    fn leaf(&mut self, matcher: &Matcher) -> Pattern {
        let alike: Vec<_> = self.bound.iter().filter(|(_, other)| other == matcher).collect();
        match (self.random.u8(..12), matcher) {
            (0..=2 | 4.., _) if self.is_streamed(matcher) => Pattern::Wildcard,
            (0..=1, _) if !alike.is_empty() => Pattern::Same(alike[self.random.usize(..alike.len())].0.clone()),
            (2, _) => Pattern::Literal(value(self.random, matcher, 2)),
            (3, Matcher::Integer) => Pattern::Above(self.random.u64(..3)),
            (3, Matcher::Collection(..)) => Pattern::Nil,
            (0..=5, _) => Pattern::Wildcard,
            _ => self.variable(matcher),
        }
    }

    fn variable(&mut self, matcher: &Matcher) -> Pattern {
        self.count += 1;
        self.bound.push((format!("v{}", self.count), matcher.clone()));
        Pattern::Variable(format!("v{}", self.count))
    }
}

fn joined(items: &[impl Display], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

impl Display for Value {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => write!(formatter, "{number}"),
            Value::List(items) => write!(formatter, "[{}]", joined(items, ", ")),
            Value::Pair(sides) => write!(formatter, "({})", joined(&sides[..], ", ")),
        }
    }
}

impl Display for Matcher {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Matcher::Integer => write!(formatter, "integer"),
            Matcher::Parity => write!(formatter, "parity"),
            Matcher::Collection(Kind::List, element) => write!(formatter, "(list {element})"),
            Matcher::Collection(Kind::Multiset, element) => write!(formatter, "(multiset {element})"),
            Matcher::Collection(Kind::Set, element) => write!(formatter, "(set {element})"),
            Matcher::Pair(sides) => write!(formatter, "({})", joined(&sides[..], ", ")),
            Matcher::Unordered(element) => write!(formatter, "(unordered {element})"),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Wildcard => write!(formatter, "_"),
            Pattern::Variable(name) => write!(formatter, "{name}"),
            Pattern::Literal(Value::Number(number)) => write!(formatter, "{number}"),
            Pattern::Literal(value) => write!(formatter, "^{value}"),
            Pattern::Same(name) => write!(formatter, "^{name}"),
            Pattern::Above(least) => write!(formatter, "(? λn (> n {least}))"),
            Pattern::Nil => write!(formatter, "[]"),
            Pattern::Pair(sides) => write!(formatter, "({})", joined(&sides[..], ", ")),
            Pattern::Apply(name, parts) => write!(formatter, "({name} {})", joined(parts, " ")),
        }
    }
}
