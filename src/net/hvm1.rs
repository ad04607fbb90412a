//! What sets a book that was compiled from HVM1's rules apart: its operators, and its terms that are stuck.
//!
//! Each symbol is a type with one constructor. So is each function's stuck call, each stuck operator, and the stuck
//! application. The compiler marks the names that it makes up with a `'`, which no name of HVM1's has.

use super::{Book, NormalForm, Number, Numeric, Operator, Shape};

const STUCK: &str = "'stuck";

/// What a stuck application is a call of.
pub(crate) const APPLICATION: &str = "";

/// The constructor for stuck calls of a function or an operator.
pub(crate) fn stuck_name(callee: &str) -> String {
    format!("{callee}{STUCK}")
}

pub(crate) fn stuck_callee(constructor: &str) -> Option<&str> {
    constructor.strip_suffix(STUCK)
}

pub(crate) fn written_name(name: &str) -> &str {
    name.split_once('\'').map_or(name, |(written, _)| written)
}

pub(crate) fn operators() -> impl Iterator<Item = Operator> {
    Operator::symbolic().filter(|&operator| operator != Operator::Complement)
}

/// HVM1 keeps a float without its low four bits.
pub(crate) fn float(value: f64) -> Number {
    let bits = value.to_bits();
    let rounded = (bits & !15).wrapping_add(if bits & 15 > 8 { 16 } else { 0 });
    Number::float(if value.is_nan() { value } else { f64::from_bits(rounded) })
}

pub(crate) enum Operation {
    Gives(Number),
    Stuck,
    DividesByZero,
}

pub(crate) fn operate(operator: Operator, first: Number, second: Number) -> Operation {
    match (first.value(), second.value()) {
        _ if operator as u8 >= Operator::Complement as u8 => Operation::Stuck,
        (Numeric::Unsigned(_), Numeric::Unsigned(0)) if operator.divides() => Operation::DividesByZero,
        (Numeric::Unsigned(first), Numeric::Unsigned(second)) => {
            Operation::Gives(operator.on_unsigned(first, second).into())
        }
        (Numeric::Float(one), Numeric::Float(other)) => Operation::Gives(float(match operator {
            Operator::And => one.cos() + other.sin(),
            Operator::Or => one.atan2(other),
            Operator::Xor => one.ceil() + one.floor(),
            Operator::ShiftLeft => other.powf(one),
            Operator::ShiftRight => one.log(other),
            _ => operator.apply(first, second).map_or(f64::NAN, Number::to_float),
        })),
        _ => Operation::Stuck,
    }
}

/// The characters of a string. Of a superposition, it takes the left side.
pub(crate) fn text(form: &NormalForm, book: &Book) -> Option<String> {
    let leftmost = |mut id| loop {
        match form[id] {
            Shape::Combinator { label, left, .. } if book.is_superposition(label) => id = left,
            shape => return shape,
        }
    };
    let mut text = String::new();
    let mut rest = NormalForm::ROOT;
    loop {
        let cell @ Shape::Constructor { constructor, .. } = leftmost(rest) else { return None };
        let mut fields = cell.fields(book);
        match (&*book[constructor].name, fields.next(), fields.next()) {
            ("String.nil", ..) => return Some(text),
            ("String.cons", Some(head), Some(tail)) if let Shape::Number(code) = leftmost(head) => {
                text.push(code.as_unsigned().map(|_| code.as_character().unwrap_or(char::REPLACEMENT_CHARACTER))?);
                rest = tail;
            }
            _ => return None,
        }
    }
}
