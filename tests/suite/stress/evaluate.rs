//! The plain meaning of a generated program: arguments first, and no work under a lambda.

use std::cell::Cell;
use std::rc::Rc;

use super::parse::{self, LIST, PAIR, Row, Rules, Term};

#[derive(Clone)]
enum Value<'a> {
    Number(u64),
    /// A constructor with the fields, or a definition with the arguments, that it has so far.
    Named(&'a str, Rc<[Value<'a>]>),
    Closure(&'a str, &'a Term<'a>, Scope<'a>),
}

struct Binding<'a> {
    name: &'a str,
    value: Value<'a>,
    outer: Scope<'a>,
}

type Scope<'a> = Option<Rc<Binding<'a>>>;

fn bind<'a>(name: &'a str, value: Value<'a>, outer: Scope<'a>) -> Scope<'a> {
    Some(Rc::new(Binding { name, value, outer }))
}

/// What `main` prints as. Nothing if that takes more steps, as sharing and composed functions can make it.
pub fn main(source: &str, steps: u32) -> Option<String> {
    let rules = parse::rules(source);
    let evaluator = Evaluator { rules: &rules, fuel: Cell::new(steps) };
    // Dropping a long list takes a deep stack too.
    stacker::grow(256 << 20, || evaluator.text(&evaluator.named("main", Vec::new())?))
}

/// A constructor with its fields, as a term, a pattern or a result.
pub fn applied(name: &str, fields: impl Iterator<Item = String>) -> String {
    let fields: Vec<String> = fields.collect();
    match name {
        PAIR => format!("({})", fields.join(", ")),
        LIST => format!("[{}]", fields.join(", ")),
        _ if fields.is_empty() => name.to_owned(),
        _ => format!("({name} {})", fields.join(" ")),
    }
}

pub fn operate(operator: &str, left: u64, right: u64) -> u64 {
    let result = match operator {
        "+" => left + right,
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right).unwrap_or(0),
        "%" => left.checked_rem(right).unwrap_or(0),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "!=" => (left != right).into(),
        "|" => left | right,
        "==" => (left == right).into(),
        "&" => left & right,
        "^" => left ^ right,
        "<<" => left << (right % 64),
        ">>" => left >> (right % 64),
        _ => panic!("no program uses {operator}"),
    };
    result % (1 << 60)
}

/// The scope with a pattern's variables, if the value fits it.
fn fit<'a>(pattern: &'a Term, value: &Value<'a>, scope: Scope<'a>) -> Option<Scope<'a>> {
    match (pattern, value) {
        (Term::Number(expected), Value::Number(number)) if expected == number => Some(scope),
        (Term::Name(name), Value::Number(number)) if name.starts_with("1+") => {
            Some(bind(&name["1+".len()..], Value::Number(number.checked_sub(1)?), scope))
        }
        (Term::Name(name), _) if name.starts_with(char::is_lowercase) => Some(bind(name, value.clone(), scope)),
        (Term::Name(expected), Value::Named(name, _)) if expected == name => Some(scope),
        (Term::Apply(head, patterns), Value::Named(_, fields)) => fit_all(patterns, fields, fit(head, value, scope)?),
        (Term::Group(_, patterns), Value::Named(_, fields)) => fit_all(patterns, fields, scope),
        _ => None,
    }
}

fn fit_all<'a>(patterns: &'a [Term], values: &[Value<'a>], scope: Scope<'a>) -> Option<Scope<'a>> {
    patterns.iter().zip(values).try_fold(scope, |scope, (pattern, value)| fit(pattern, value, scope))
}

/// Its methods give nothing once the fuel is spent.
struct Evaluator<'a> {
    rules: &'a Rules<'a>,
    fuel: Cell<u32>,
}

impl<'a> Evaluator<'a> {
    fn spend(&self) -> Option<()> {
        self.fuel.get().checked_sub(1).map(|left| self.fuel.set(left))
    }

    fn text(&self, value: &Value) -> Option<String> {
        self.spend()?;
        Some(match value {
            Value::Number(number) => number.to_string(),
            Value::Named(name, fields) => {
                applied(name, fields.iter().map(|field| self.text(field)).collect::<Option<Vec<_>>>()?.into_iter())
            }
            Value::Closure(..) => panic!("no result holds a function"),
        })
    }

    fn evaluate(&self, term: &'a Term, scope: &Scope<'a>) -> Option<Value<'a>> {
        self.spend()?;
        let here = |term| self.evaluate(term, scope);
        match term {
            Term::Number(number) => Some(Value::Number(*number)),
            Term::Name(name) => {
                let mut bindings = std::iter::successors(scope.as_ref(), |binding| binding.outer.as_ref());
                let binding = bindings.find(|binding| binding.name == *name);
                binding.map(|binding| binding.value.clone()).or_else(|| self.named(name, Vec::new()))
            }
            Term::Operate(operator, parts) => Some(Value::Number(match (here(&parts[0])?, here(&parts[1])?) {
                (left, right) if *operator == "Data.equal" => (self.text(&left)? == self.text(&right)?).into(),
                (Value::Number(left), Value::Number(right)) => operate(operator, left, right),
                _ => panic!("programs are well typed"),
            })),
            Term::Group(name, fields) => Some(Value::Named(name, fields.iter().map(here).collect::<Option<_>>()?)),
            Term::Lambda(name, body) => Some(Value::Closure(name, body, scope.clone())),
            Term::Apply(function, arguments) => {
                arguments.iter().try_fold(here(function)?, |function, argument| self.apply(function, here(argument)?))
            }
            Term::Match(subject, rows) => self.choose(rows, &[here(subject)?], scope),
        }
    }

    fn apply(&self, function: Value<'a>, argument: Value<'a>) -> Option<Value<'a>> {
        match function {
            Value::Closure(name, body, scope) => self.evaluate(body, &bind(name, argument, scope)),
            Value::Named("HVM.black_box", _) => Some(argument),
            Value::Named(name, held) => self.named(name, [&held[..], &[argument]].concat()),
            Value::Number(_) => panic!("programs are well typed"),
        }
    }

    fn named(&self, name: &'a str, arguments: Vec<Value<'a>>) -> Option<Value<'a>> {
        match self.rules.get(name) {
            Some(rows) if rows[0].patterns.len() == arguments.len() => self.choose(rows, &arguments, &None),
            _ => Some(Value::Named(name, arguments.into())),
        }
    }

    fn choose(&self, rows: &'a [Row], values: &[Value<'a>], scope: &Scope<'a>) -> Option<Value<'a>> {
        let chosen = rows.iter().find_map(|row| Some((&row.body, fit_all(&row.patterns, values, scope.clone())?)));
        let (body, scope) = chosen.expect("matches are exhaustive");
        self.evaluate(body, &scope)
    }
}
