//! Values, patterns and rows, with a plain first-match evaluator. Each prints as source.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(u64),
    Pair(Box<[Value; 2]>),
    Constructor(&'static str, Vec<Value>),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    Variable(String),
    /// A literal, written as its value prints.
    Literal(Value),
    Successor(u64, Box<Pattern>),
    Pair(Box<[Pattern; 2]>),
    Constructor(&'static str, Vec<Pattern>),
    List(Vec<Pattern>),
    DynamicList(Vec<Pattern>),
    As(String, Box<Pattern>),
    Pin(String),
    /// A variable that is in scope, in a premise.
    Compared(String),
    IsEven,
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
    Not(Box<Pattern>),
}

#[derive(Debug)]
pub enum Premise {
    Below(String, u64),
    Arrow(String, Pattern),
    MatchFunction(String, Pattern),
    /// `(Half? variable) -> pattern`, which fails on an odd number.
    Half(String, Pattern),
}

#[derive(Debug)]
pub struct Row {
    pub patterns: Vec<Pattern>,
    pub premises: Vec<Premise>,
    /// The variables that the body gives.
    pub results: Vec<String>,
}

type Bindings = Vec<(String, Value)>;

pub fn sequence([cons, nil]: [&'static str; 2], items: Vec<Value>) -> Value {
    items
        .into_iter()
        .rfold(Value::Constructor(nil, Vec::new()), |tail, head| Value::Constructor(cons, vec![head, tail]))
}

pub const LIST: [&str; 2] = ["List.cons", "List.nil"];
pub const STRING: [&str; 2] = ["String.cons", "String.nil"];

impl Value {
    fn items(&self) -> Vec<&Value> {
        match self {
            Value::Constructor(_, fields) if fields.len() == 2 => [vec![&fields[0]], fields[1].items()].concat(),
            _ => Vec::new(),
        }
    }

    fn number(&self) -> u64 {
        let Value::Number(number) = self else { panic!("{self} is not a number") };
        *number
    }

    fn text(&self) -> String {
        self.items().into_iter().map(|item| char::from(item.number() as u8)).collect()
    }
}

fn look_up(name: &str, bindings: &Bindings) -> Value {
    bindings.iter().find(|(bound, _)| bound == name).expect("the variable is bound").1.clone()
}

fn all_match<'a>(patterns: &[Pattern], values: impl IntoIterator<Item = &'a Value>, bindings: &mut Bindings) -> bool {
    let values: Vec<_> = values.into_iter().collect();
    patterns.len() == values.len()
        && patterns.iter().zip(values).all(|(pattern, value)| pattern.matches(value, bindings))
}

impl Pattern {
    fn matches(&self, value: &Value, bindings: &mut Bindings) -> bool {
        match (self, value) {
            (Pattern::Wildcard, _) => true,
            (Pattern::Variable(name), _) => {
                bindings.push((name.clone(), value.clone()));
                true
            }
            (Pattern::Literal(literal), _) => literal == value,
            (Pattern::Successor(least, rest), Value::Number(number)) => {
                number >= least && rest.matches(&Value::Number(number - least), bindings)
            }
            (Pattern::Pair(patterns), Value::Pair(sides)) => all_match(&patterns[..], &sides[..], bindings),
            (Pattern::Constructor(name, patterns), Value::Constructor(found, fields)) => {
                name == found && all_match(patterns, fields, bindings)
            }
            (Pattern::List(patterns), _) => all_match(patterns, value.items(), bindings),
            (Pattern::DynamicList(patterns), Value::Constructor(name, fields)) => {
                *name == "Value.list" && all_match(patterns, fields[0].items(), bindings)
            }
            (Pattern::As(name, pattern), _) => {
                bindings.push((name.clone(), value.clone()));
                pattern.matches(value, bindings)
            }
            (Pattern::Pin(name) | Pattern::Compared(name), _) => look_up(name, bindings) == *value,
            (Pattern::IsEven, Value::Number(number)) => number % 2 == 0,
            (Pattern::And(parts), _) => parts.iter().all(|part| part.matches(value, bindings)),
            (Pattern::Or(alternatives), _) => {
                let before = bindings.len();
                alternatives.iter().any(|alternative| {
                    bindings.truncate(before);
                    alternative.matches(value, bindings)
                })
            }
            (Pattern::Not(negated), _) => !negated.matches(value, &mut bindings.clone()),
            _ => panic!("{self} does not suit {value}"),
        }
    }
}

impl Premise {
    fn holds(&self, bindings: &mut Bindings) -> bool {
        match self {
            Premise::Below(name, bound) => look_up(name, bindings).number() < *bound,
            Premise::Arrow(name, pattern) | Premise::MatchFunction(name, pattern) => {
                pattern.matches(&look_up(name, bindings), bindings)
            }
            Premise::Half(name, pattern) => {
                let number = look_up(name, bindings).number();
                number.is_multiple_of(2) && pattern.matches(&Value::Number(number / 2), bindings)
            }
        }
    }
}

/// The index of the first row that applies, and the values of its results.
pub fn first_match(rows: &[Row], arguments: &[Value]) -> Option<(usize, Vec<Value>)> {
    rows.iter().enumerate().find_map(|(index, row)| {
        let mut bindings = Bindings::new();
        let applies =
            all_match(&row.patterns, arguments, &mut bindings) && row.premises.iter().all(|it| it.holds(&mut bindings));
        applies.then(|| (index, row.results.iter().map(|name| look_up(name, &bindings)).collect()))
    })
}

pub fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Value {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let (name, fields) = match self {
            Value::Number(number) => return write!(formatter, "{number}"),
            Value::Pair(sides) => return write!(formatter, "({}, {})", sides[0], sides[1]),
            Value::Constructor(name, fields) => (*name, fields),
        };
        let without_colon = |item: &Value| match item {
            Value::Constructor("Value.atom", _) => item.to_string(),
            _ => item.to_string().split_off(1),
        };
        match name {
            _ if LIST.contains(&name) => write!(formatter, "[{}]", joined(self.items(), ", ")),
            _ if STRING.contains(&name) => write!(formatter, "\"{}\"", self.text()),
            "Value.num" | "Value.str" => write!(formatter, ":{}", fields[0]),
            "Value.atom" => write!(formatter, ":{}", fields[0].text()),
            "Value.bool" => write!(formatter, ":{}", fields[0].number() == 1),
            "Value.nothing" => write!(formatter, ":nothing"),
            "Value.list" => write!(formatter, ":[{}]", joined(fields[0].items().into_iter().map(without_colon), ", ")),
            _ if fields.is_empty() => write!(formatter, "{name}"),
            _ => write!(formatter, "({name} {})", joined(fields, " ")),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Wildcard => write!(formatter, "*"),
            Pattern::Variable(name) | Pattern::Compared(name) => write!(formatter, "{name}"),
            Pattern::Literal(value) => write!(formatter, "{value}"),
            Pattern::Successor(least, rest) => write!(formatter, "{least}+{rest}"),
            Pattern::Pair(sides) => write!(formatter, "({}, {})", sides[0], sides[1]),
            Pattern::Constructor(name, fields) => write!(formatter, "({name} {})", joined(fields, " ")),
            Pattern::List(items) => write!(formatter, "[{}]", joined(items, ", ")),
            Pattern::DynamicList(items) => write!(formatter, ":[{}]", joined(items, ", ")),
            // A bare variable to the right of `@` would be compared.
            Pattern::As(name, pattern) if matches!(**pattern, Pattern::Variable(_)) => {
                write!(formatter, "{name}@(& {pattern})")
            }
            Pattern::As(name, pattern) => write!(formatter, "{name}@{pattern}"),
            Pattern::Pin(name) => write!(formatter, "^{name}"),
            Pattern::IsEven => write!(formatter, "(? Even)"),
            Pattern::And(parts) => write!(formatter, "(& {})", joined(parts, " ")),
            Pattern::Or(alternatives) => write!(formatter, "(| {})", joined(alternatives, " ")),
            Pattern::Not(negated) => write!(formatter, "(! {negated})"),
        }
    }
}

impl Display for Premise {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Premise::Below(name, bound) => write!(formatter, "(< {name} {bound})"),
            Premise::Arrow(name, pattern) => write!(formatter, "{name} -> {pattern}"),
            Premise::MatchFunction(name, pattern) => write!(formatter, "(? {name} {pattern})"),
            Premise::Half(name, pattern) => write!(formatter, "(Half? {name}) -> {pattern}"),
        }
    }
}
