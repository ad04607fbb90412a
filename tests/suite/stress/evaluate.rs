//! The plain meaning of a generated program.

use std::cell::Cell;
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

    fn text(&self, fuel: &Fuel) -> Option<String> {
        fuel.set(fuel.get().checked_sub(1)?);
        Some(match self {
            Value::Data(name, fields) => applied(
                name,
                fields
                    .iter()
                    .map(|field| stacker::maybe_grow(64 << 10, 1 << 20, || field.text(fuel)))
                    .collect::<Option<Vec<_>>>()?
                    .into_iter(),
            ),
            _ => self.number().to_string(),
        })
    }
}

/// Sharing and composed functions make a few programs take exponential time.
type Fuel = Cell<u32>;

/// Nothing for a program that takes too long.
pub fn main(program: &Program) -> Option<String> {
    let fuel = Cell::new(200_000);
    let results = program.main.iter().map(|term| evaluate(program, term, &[], &fuel)?.text(&fuel));
    Some(format!("[{}]", results.collect::<Option<Vec<_>>>()?.join(", ")))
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

fn evaluate<'a>(program: &'a Program, term: &'a Term, scope: &[Value<'a>], fuel: &Fuel) -> Option<Value<'a>> {
    fuel.set(fuel.get().checked_sub(1)?);
    let within =
        |scope: &[Value<'a>], term| stacker::maybe_grow(64 << 10, 1 << 20, || evaluate(program, term, scope, fuel));
    let here = |term| within(scope, term);
    let under = |bound: &[Value<'a>], term| within(&[scope, bound].concat(), term);
    Some(match term {
        Term::Variable(variable) => scope[*variable].clone(),
        Term::Number(number) => Value::Number(*number),
        Term::Operate(operator, parts) => {
            Value::Number(operate(operator, here(&parts[0])?.number(), here(&parts[1])?.number()))
        }
        Term::Equal(parts) => Value::Number((here(&parts[0])?.text(fuel)? == here(&parts[1])?.text(fuel)?).into()),
        Term::Construct(name, fields) => Value::Data(name, fields.iter().map(here).collect::<Option<_>>()?),
        Term::Match(subject, arms) => {
            let Value::Data(name, fields) = here(subject)? else { panic!("programs are well typed") };
            under(&fields, &arms.iter().find(|arm| arm.0 == name).unwrap().2)?
        }
        Term::Switch(_, parts) => match here(&parts[0])?.number() {
            0 => here(&parts[1])?,
            positive => under(&[Value::Number(positive - 1)], &parts[2])?,
        },
        Term::Let(_, parts) => under(&[here(&parts[0])?], &parts[1])?,
        Term::Lambda(_, body) => Value::Closure(body, scope.into()),
        Term::Apply(parts) => {
            let Value::Closure(body, captured) = here(&parts[0])? else { panic!("programs are well typed") };
            within(&[&captured[..], &[here(&parts[1])?]].concat(), body)?
        }
        Term::Call(index, arguments) => {
            let mut arguments: Vec<Value> = arguments.iter().map(here).collect::<Option<_>>()?;
            let rounds = arguments[0].number();
            arguments[0] = Value::Number(rounds.saturating_sub(1));
            within(&arguments, &program.definitions[*index].rows[usize::from(rounds > 0)])?
        }
        Term::Constant(index) => within(&[], &program.constants[*index])?,
    })
}
