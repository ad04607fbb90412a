//! The trees of HVM2 2.0.22.

use std::ops::Range;

use hashbrown::HashMap;

use super::number::{self, NumberKind, Operation, Type};
use crate::net::Number;
use crate::net::text::{Children, Fault, Grammar, Scanner, Token, write_net, write_tree, write_wire};
use crate::net::{Book, Builtin, Label, Net, Node, NodeId, NormalForm, Operator, Shape, WireId};

#[derive(Default)]
pub(in crate::net) struct Hvm2Grammar {
    /// Integers followed by something that HVM2 ignores, such as the exponent of `1e16`.
    pub(super) cut_literals: Vec<(Range<usize>, u64)>,
    pub(in crate::net) has_numbers: bool,
}

/// Stands for a child that is not read yet.
const UNREAD: NodeId = NodeId(0);

impl Grammar for Hvm2Grammar {
    const HAS_PRIORITIES: bool = true;

    fn supplied(&self, _name: &str) -> Option<Builtin> {
        None
    }

    fn is_name_character(character: char) -> bool {
        character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '-' | '/' | '$')
    }

    fn token<'text>(&mut self, scanner: &mut Scanner<'text>, next: Option<u8>) -> Result<Token<'text>, Fault> {
        let combinator = |label| Node::Combinator { label, left: UNREAD, right: UNREAD };
        let (opener, node, closer): (&[u8], _, _) = match next {
            Some(b'(') => (b"(", combinator(Label::FUNCTION), b')'),
            Some(b'{') => (b"{", combinator(Label::HVM2_DUPLICATOR), b'}'),
            Some(b'$') => {
                (b"$(", Node::Operator { operator: Operator::Combine, operand: UNREAD, result: UNREAD }, b')')
            }
            Some(b'?') => (b"?(", Node::Switch { arms: UNREAD, result: UNREAD }, b')'),
            Some(b'[' | b'0'..=b'9' | b'+' | b'-') => {
                let number = if scanner.eat("[") { self.bracketed(scanner)? } else { self.literal(scanner)? };
                self.has_numbers = true;
                return Ok(Token::Number(Number::unsigned(number)));
            }
            _ => return scanner.word("a tree", Self::is_name_character).map(Token::Wire),
        };
        opener.iter().try_for_each(|&byte| scanner.expect(byte))?;
        Ok(Token::Open(node, closer))
    }
}

impl Hvm2Grammar {
    fn bracketed(&mut self, scanner: &mut Scanner) -> Result<u64, Fault> {
        let number = if let Some(target) = Type::ALL.into_iter().find(|target| scanner.eat(target.name())) {
            number::cast_to(target)
        } else {
            // `<<` and `>>` come after `<` and `>`.
            let operation = Operation::ALL.into_iter().rfind(|operation| scanner.eat(operation.symbol));
            let operation = operation.ok_or_else(|| scanner.expected("an operator or a cast"))?;
            if scanner.peek() == Some(b']') { operation.bare() } else { operation.holding(self.literal(scanner)?) }
        };
        scanner.expect(b']')?;
        Ok(number)
    }

    fn literal(&mut self, scanner: &mut Scanner) -> Result<u64, Fault> {
        let word = scanner.word("a number", |character| character.is_alphanumeric() || "+-.".contains(character))?;
        let range = scanner.range_of(word);
        let malformed = || Fault::new(range.clone(), format!("`{word}` is not a number"));
        if [".", "inf", "NaN"].iter().any(|mark| word.contains(mark)) {
            return word.parse().map(number::from_float).map_err(|_| malformed());
        }
        let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
        let (radix, digits) = match unsigned.split_at_checked(2) {
            Some(("0x", digits)) => (16, digits),
            Some(("0b", digits)) => (2, digits),
            _ => (10, unsigned),
        };
        let length = digits.find(|character: char| !character.is_digit(radix)).unwrap_or(digits.len());
        let magnitude = u64::from_str_radix(&digits[..length], radix).map_err(|_| malformed())?;
        let number = match word.as_bytes()[0] {
            b'+' => number::from_signed(magnitude as i64),
            b'-' => number::from_signed(magnitude.wrapping_neg() as i64),
            _ => number::payload(magnitude),
        };
        if length < digits.len() {
            self.cut_literals.push((range, number));
        }
        Ok(number)
    }
}

/// A number as HVM2 writes it, except that a float always has a dot, without which it would read as an integer.
pub(crate) fn show_number(number: u64) -> String {
    match number::kind(number) {
        NumberKind::Value(Type::U24) => number.to_string(),
        NumberKind::Value(Type::I24) => format!("{:+}", number::to_signed(number)),
        NumberKind::Value(Type::F24) => match number::to_float(number) {
            float if float.is_nan() => "+NaN".to_owned(),
            float if float.is_infinite() => format!("{float:+}"),
            float => match format!("{float:?}") {
                text if text.contains('.') => text,
                text => text.replace('e', ".0e"),
            },
        },
        NumberKind::Cast(target) => format!("[{}]", target.name()),
        NumberKind::Bare(operation) => format!("[{}]", operation.symbol),
        NumberKind::Holding(operation) => format!("[{}0x{:07X}]", operation.symbol, number::payload(number)),
        NumberKind::Invalid => "[?]".to_owned(),
    }
}

fn open<Id>(text: &mut String, opener: &str, first: Id, last: Id) -> Option<Children<Id>> {
    text.push_str(opener);
    Children::two(first, last, if opener == "{" { '}' } else { ')' })
}

fn combinator_opener(label: Label) -> &'static str {
    if label == Label::FUNCTION { "(" } else { "{" }
}

/// A net of an HVM2 book.
pub(in crate::net) fn show(book: &Book, net: &Net) -> String {
    let mut text = String::new();
    write_net(&mut text, net, |text, node| {
        match node {
            Node::Eraser => text.push('*'),
            Node::Reference(id) => text.extend(["@", &book[id].name]),
            Node::Array { .. } => unreachable!("HVM2 has no arrays"),
            Node::Number(number) => text.push_str(&show_number(number.bits())),
            Node::Wire(wire) => write_wire(text, wire),
            Node::Combinator { label, left, right } => return open(text, combinator_opener(label), left, right),
            Node::Duplicator { left, right } => return open(text, "{", left, right),
            Node::Operator { operand, result, .. } => return open(text, "$(", operand, result),
            Node::HeldOperator { first, result, .. } => {
                text.extend(["$(", &show_number(first.bits()), " "]);
                return Some(Children { first: None, last: result, closer: ')' });
            }
            Node::Switch { arms, result } => return open(text, "?(", arms, result),
        }
        None
    });
    text
}

/// The result of an HVM2 book, as it follows `Result: `. Its wires are named in order of appearance.
pub(crate) fn show_result(book: &Book, result: &NormalForm) -> String {
    let mut text = String::new();
    let mut names = HashMap::new();
    write_tree(&mut text, NormalForm::ROOT, |text, id| {
        match result[id] {
            Shape::Eraser => text.push('*'),
            Shape::Reference(id) => text.extend(["@", &book[id].name]),
            Shape::Number(number) => text.push_str(&show_number(number.bits())),
            Shape::Wire(wire) => {
                let next = WireId(names.len() as u32);
                write_wire(text, *names.entry(wire).or_insert(next));
            }
            Shape::Combinator { label, left, right } => return open(text, combinator_opener(label), left, right),
            Shape::Fan { left, right, .. } => return open(text, "{", left, right),
            Shape::Operator { operand: first, result, .. } | Shape::HeldOperator { first, result, .. } => {
                return open(text, "$(", first, result);
            }
            Shape::Switch { arms, result } => return open(text, "?(", arms, result),
            Shape::Constructor { .. } | Shape::Array { .. } => {
                unreachable!("only a book of netc's gives constructors whole")
            }
        }
        None
    });
    text
}
