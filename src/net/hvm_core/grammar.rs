//! The trees of hvm-core 0.2.19.

use std::fmt::Write;

use crate::net::Number;
use crate::net::text::{Children, Fault, Grammar, Scanner, Token, write_wire};
use crate::net::{Builtin, DefinitionId, Label, NUMBER_MASK, Node, NodeId, Operator};

pub(in crate::net) struct CoreGrammar {
    /// A file of netc's defines its built-ins, and may have the numbers and operators of format version 2.
    pub(in crate::net) is_foreign: bool,
}

/// Stands for a child that is not read yet.
const UNREAD: NodeId = NodeId(0);

impl Grammar for CoreGrammar {
    const HAS_PRIORITIES: bool = false;

    fn supplied(&self, name: &str) -> Option<Builtin> {
        match name {
            _ if !self.is_foreign => None,
            "HVM.log" => Some(Builtin::Log),
            "HVM.print" => Some(Builtin::Print),
            "HVM.black_box" => Some(Builtin::BlackBox),
            _ => None,
        }
    }

    fn is_name_character(character: char) -> bool {
        character.is_alphanumeric() || matches!(character, '_' | '.' | '$')
    }

    fn token<'text>(&mut self, scanner: &mut Scanner<'text>, next: Option<u8>) -> Result<Token<'text>, Fault> {
        let Some(opener @ (b'(' | b'[' | b'{' | b'<' | b'?' | b'#')) = next else {
            return scanner.word("a tree", Self::is_name_character).map(Token::Wire);
        };
        scanner.expect(opener)?;
        let combinator = |label| Node::Combinator { label, left: UNREAD, right: UNREAD };
        Ok(match opener {
            b'(' => Token::Open(combinator(Label::FUNCTION), b')'),
            b'[' => Token::Open(combinator(Label::PAIR), b']'),
            b'{' => Token::Open(combinator(Label(integer(scanner, "a label", u16::MAX.into())? as u16)), b'}'),
            b'<' => Token::Open(self.operator_node(scanner)?, b'>'),
            b'?' => {
                scanner.expect(b'<')?;
                Token::Open(Node::Switch { arms: UNREAD, result: UNREAD }, b'>')
            }
            _ => Token::Number(self.number(scanner)?),
        })
    }
}

fn integer(scanner: &mut Scanner, what: &str, largest: u64) -> Result<u64, Fault> {
    scanner.peek();
    let start = scanner.position();
    let radix = if scanner.eat("0x") {
        16
    } else if scanner.eat("0b") {
        2
    } else {
        10
    };
    let digits = scanner.take_while(|character| character.is_digit(radix));
    if digits.is_empty() {
        return Err(scanner.expected(if radix == 10 { what } else { "a digit" }));
    }
    let number = u64::from_str_radix(digits, radix).ok().filter(|&number| number <= largest);
    number.ok_or_else(|| Fault::new(start..scanner.position(), format!("{what} can be at most {largest}")))
}

impl CoreGrammar {
    /// Reads what follows a `#`.
    fn number(&self, scanner: &mut Scanner) -> Result<Number, Fault> {
        scanner.peek();
        let rest = scanner.rest();
        let sign = usize::from(rest.starts_with(['+', '-']));
        let word = &rest[..sign + Number::numeral_length(&rest[sign..])];
        match word.parse::<Number>() {
            Ok(number) if !self.is_foreign && number.as_unsigned().is_none() => {
                scanner.eat(word);
                Ok(number)
            }
            _ => integer(scanner, "a number", NUMBER_MASK).map(Number::unsigned),
        }
    }

    fn operator_node(&self, scanner: &mut Scanner) -> Result<Node, Fault> {
        let held = match scanner.peek() {
            Some(b'0'..=b'9') => Some(Number::unsigned(integer(scanner, "a number", NUMBER_MASK)?)),
            Some(b'#') if !self.is_foreign && scanner.eat("#") => Some(self.number(scanner)?),
            _ => None,
        };
        let word = match scanner.peek() {
            Some(b'N') if !self.is_foreign => scanner.word("an operator", Self::is_name_character)?,
            _ => scanner.word("an operator", |character| "+-*/%=!<>&|^".contains(character))?,
        };
        let Some(operator) = Operator::all().find(|&operator| symbol(operator) == word) else {
            return Err(Fault::new(scanner.range_of(word), format!("`{word}` is not an operator")));
        };
        Ok(match held {
            Some(first) => Node::HeldOperator { operator, first, result: UNREAD },
            None => Node::Operator { operator, operand: UNREAD, result: UNREAD },
        })
    }
}

fn symbol(operator: Operator) -> &'static str {
    if operator == Operator::Complement { "!" } else { operator.symbol() }
}

/// Gives implicit duplicators their labels, each its own until they run out.
pub(super) struct DuplicatorLabels {
    pub(super) first: Label,
    pub(super) used: u32,
}

/// Writes all of a node that comes before its children.
pub(super) fn open<'name>(
    text: &mut String,
    node: Node,
    name: impl Fn(DefinitionId) -> &'name str,
    duplicators: &mut DuplicatorLabels,
) -> Option<Children<NodeId>> {
    let mut write = |arguments: std::fmt::Arguments| text.write_fmt(arguments).expect("a string takes any text");
    match node {
        Node::Eraser => text.push('*'),
        Node::Reference(id) => text.extend(["@", name(id)]),
        Node::Number(number) => write(format_args!("#{number}")),
        Node::Wire(wire) => write_wire(text, wire),
        Node::Combinator { label: Label::FUNCTION, left, right } => {
            text.push('(');
            return Children::two(left, right, ')');
        }
        Node::Combinator { label: Label::PAIR, left, right } => {
            text.push('[');
            return Children::two(left, right, ']');
        }
        Node::Combinator { label, left, right } => {
            write(format_args!("{{{} ", label.0));
            return Children::two(left, right, '}');
        }
        Node::Duplicator { left, right } => {
            write(format_args!("{{{} ", duplicators.first.wrapping_nth(duplicators.used).0));
            duplicators.used += 1;
            return Children::two(left, right, '}');
        }
        Node::Operator { operator, operand, result } => {
            text.extend(["<", symbol(operator), " "]);
            return Children::two(operand, result, '>');
        }
        Node::HeldOperator { operator, first, result } => {
            match first.as_unsigned() {
                Some(first) => write(format_args!("<{first}{} ", symbol(operator))),
                None => write(format_args!("<#{first} {} ", symbol(operator))),
            }
            return Some(Children { first: None, last: result, closer: '>' });
        }
        Node::Array { agent, left, right } => {
            text.extend(["<", agent.name(), " "]);
            return Children::two(left, right, '>');
        }
        Node::Switch { arms, result } => {
            text.push_str("?<");
            return Children::two(arms, result, '>');
        }
    }
    None
}
