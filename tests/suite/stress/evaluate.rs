//! The plain meaning of a generated program.

use std::rc::Rc;

use super::generate::{Program, Term, applied};

#[derive(Clone)]
enum Value<'a> {
    Number(u64),
    Data(&'static str, Rc<[Value<'a>]>),
    Closure(&'a Term, Rc<[Value<'a>]>),
}

impl Value<'_> {
    fn number(&self) -> u64 {
        let Value::Number(number) = self else { panic!("programs are well typed") };
        *number
    }

    fn text(&self) -> String {
        match self {
            Value::Data(name, fields) => applied(name, fields.iter().map(Value::text)),
            _ => self.number().to_string(),
        }
    }
}

pub fn main(program: &Program) -> String {
    let results: Vec<String> = program.main.iter().map(|term| evaluate(program, term, &[]).text()).collect();
    format!("[{}]", results.join(", "))
}

fn operate(operator: &str, left: u64, right: u64) -> u64 {
    let result = match operator {
        "+" => left + right,
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right).unwrap_or(0),
        "%" => left.checked_rem(right).unwrap_or(0),
        "<" => (left < right).into(),
        "==" => (left == right).into(),
        "&" => left & right,
        "^" => left ^ right,
        "<<" => left << (right % 64),
        _ => left >> (right % 64),
    };
    result % (1 << 60)
}

fn evaluate<'a>(program: &'a Program, term: &'a Term, scope: &[Value<'a>]) -> Value<'a> {
    let here = |term| evaluate(program, term, scope);
    let under = |bound: &[Value<'a>], term| evaluate(program, term, &[scope, bound].concat());
    match term {
        Term::Variable(variable) => scope[*variable].clone(),
        Term::Number(number) => Value::Number(*number),
        Term::Operate(operator, parts) => {
            Value::Number(operate(operator, here(&parts[0]).number(), here(&parts[1]).number()))
        }
        Term::Equal(parts) => Value::Number((here(&parts[0]).text() == here(&parts[1]).text()).into()),
        Term::Construct(name, fields) => Value::Data(name, fields.iter().map(here).collect()),
        Term::Match(subject, arms) => {
            let Value::Data(name, fields) = here(subject) else { panic!("programs are well typed") };
            under(&fields, &arms.iter().find(|arm| arm.0 == name).unwrap().2)
        }
        Term::Switch(_, parts) => match here(&parts[0]).number() {
            0 => here(&parts[1]),
            positive => under(&[Value::Number(positive - 1)], &parts[2]),
        },
        Term::Let(_, parts) => under(&[here(&parts[0])], &parts[1]),
        Term::Lambda(_, body) => Value::Closure(body, scope.into()),
        Term::Apply(parts) => {
            let Value::Closure(body, captured) = here(&parts[0]) else { panic!("programs are well typed") };
            evaluate(program, body, &[&captured[..], &[here(&parts[1])]].concat())
        }
        Term::Call(index, arguments) => {
            let mut arguments: Vec<Value> = arguments.iter().map(here).collect();
            let fuel = arguments[0].number();
            arguments[0] = Value::Number(fuel.saturating_sub(1));
            evaluate(program, &program.definitions[*index].rows[usize::from(fuel > 0)], &arguments)
        }
        Term::Constant(index) => evaluate(program, &program.constants[*index], &[]),
    }
}
