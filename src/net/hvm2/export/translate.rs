//! Spells a net in HVM2's four kinds of node.

use crate::net::hvm2::number::{self, Operation, PAYLOAD_MASK, Type};
use crate::net::{Book, Label, Net, NetBuilder, Node, NodeId, Operator};
use crate::net::{Number, Numeric};

/// HVM2's nearest number, unless that is far off.
pub(super) fn narrow(number: Number) -> Option<u64> {
    match number.value() {
        Numeric::Unsigned(value) => (value <= PAYLOAD_MASK).then_some(value),
        Numeric::Signed(value) => Some(number::from_signed(value)).filter(|&narrow| number::to_signed(narrow) == value),
        Numeric::Float(value) => Some(number::from_float(value as f32))
            .filter(|&narrow| number::to_float(narrow).classify() == value.classify()),
    }
}

/// The type that an operator converts to, if that is all that HVM2 needs to do for it.
pub(super) fn cast(operator: Operator) -> Option<Type> {
    match operator {
        Operator::ToUnsigned | Operator::Case => Some(Type::U24),
        Operator::ToSigned => Some(Type::I24),
        Operator::ToFloat => Some(Type::F24),
        _ => None,
    }
}

/// `is_mixed` says that numbers may have other types than u24.
pub(super) fn translate(book: &Book, net: &Net, is_mixed: bool) -> Net {
    let narrow = |number| narrow(number).expect("others were refused");
    let mut builder = NetBuilder::default();
    for _ in 0..net.wire_count {
        builder.wire_id();
    }
    let mut copies: Vec<NodeId> = Vec::with_capacity(net.nodes.len());
    for &node in &net.nodes {
        let copy = match node.map_children(|child| copies[child.0 as usize]) {
            Node::Combinator { label, left, right } if !book.is_superposition(label) => {
                builder.combinator(Label::FUNCTION, left, right)
            }
            Node::Combinator { left, right, .. } | Node::Duplicator { left, right } => {
                builder.combinator(Label::HVM2_DUPLICATOR, left, right)
            }
            Node::Operator { operator, operand, result } => {
                let constant = node.children().next().and_then(|child| match net[child] {
                    Node::Number(number) => Some(narrow(number)),
                    _ => None,
                });
                let operand = constant.map_or(Operand::Second(operand), Operand::ConstantSecond);
                operate(&mut builder, operator, operand, result, is_mixed)
            }
            Node::HeldOperator { operator, first, result } => {
                operate(&mut builder, operator, Operand::ConstantFirst(narrow(first)), result, is_mixed)
            }
            Node::Number(number) => builder.add(Node::Number(narrow(number).into())),
            other => builder.add(other),
        };
        copies.push(copy);
    }
    for &(left, right) in &net.redexes {
        builder.link(copies[left.0 as usize], copies[right.0 as usize]);
    }
    builder.finish(copies[net.root.0 as usize])
}

/// The operand that does not arrive at the principal port.
#[derive(Clone, Copy)]
enum Operand {
    Second(NodeId),
    ConstantSecond(u64),
    ConstantFirst(u64),
}

/// The tree that receives the other operand.
fn operate(builder: &mut NetBuilder, operator: Operator, operand: Operand, result: NodeId, is_mixed: bool) -> NodeId {
    let negated = |builder: &mut NetBuilder, opposite| {
        let result = unguarded(builder, Operator::Equal, Operand::ConstantSecond(0), result);
        unguarded(builder, opposite, operand, result)
    };
    match (operator, operand) {
        (Operator::LessOrEqual, _) => negated(builder, Operator::Greater),
        (Operator::GreaterOrEqual, _) => negated(builder, Operator::Less),
        (Operator::Complement, Operand::ConstantFirst(first)) => constant(builder, first ^ PAYLOAD_MASK, result),
        (_, Operand::ConstantFirst(first)) if let Some(target) = cast(operator) => {
            constant(builder, number::combine(number::cast_to(target), first), result)
        }
        _ if let Some(target) = cast(operator) => {
            ignore(builder, operand);
            combine_number(builder, number::cast_to(target), result)
        }
        (Operator::Complement, _) => {
            ignore(builder, operand);
            unguarded(builder, Operator::Xor, Operand::ConstantSecond(PAYLOAD_MASK), result)
        }
        (Operator::Divide | Operator::Remainder, Operand::ConstantSecond(divisor)) if number::payload(divisor) == 0 => {
            constant(builder, 0, result)
        }
        (Operator::Divide | Operator::Remainder, Operand::ConstantFirst(dividend)) => {
            let dividend = builder.add(Node::Number(Number::unsigned(dividend)));
            divide(builder, operator, dividend, result, is_mixed)
        }
        (Operator::Divide | Operator::Remainder, Operand::Second(divisor)) => {
            let (receiver, dividend) = builder.wire();
            let division = divide(builder, operator, dividend, result, is_mixed);
            builder.link(divisor, division);
            receiver
        }
        (Operator::ShiftLeft | Operator::ShiftRight, Operand::ConstantSecond(count)) if count % 64 >= 24 => {
            constant(builder, 0, result)
        }
        _ => unguarded(builder, operator, operand, result),
    }
}

fn ignore(builder: &mut NetBuilder, operand: Operand) {
    if let Operand::Second(ignored) = operand {
        let eraser = builder.add(Node::Eraser);
        builder.link(eraser, ignored);
    }
}

/// Erases the operand that arrives, and gives `value`.
fn constant(builder: &mut NetBuilder, value: u64, result: NodeId) -> NodeId {
    let value = builder.add(Node::Number(Number::unsigned(value)));
    builder.link(value, result);
    builder.add(Node::Eraser)
}

/// The tree that receives the divisor. It tests for zero, which gives 0 here and crashes HVM2.
fn divide(builder: &mut NetBuilder, operator: Operator, dividend: NodeId, result: NodeId, is_mixed: bool) -> NodeId {
    let eraser = builder.add(Node::Eraser);
    let zero = builder.add(Node::Number(Number::ZERO));
    let if_zero = builder.combinator(Label::FUNCTION, eraser, zero);
    let (parameter, argument) = builder.wire();
    let (quotient, body) = builder.wire();
    let with_dividend = combine(builder, argument, quotient);
    let with_divisor = combine_number(builder, operation(operator, true).bare(), with_dividend);
    // The predecessor has lost the divisor's type.
    let predecessor = if is_mixed {
        builder.add(Node::Eraser)
    } else {
        unguarded(builder, Operator::Add, Operand::ConstantFirst(1), with_divisor)
    };
    let otherwise = builder.spine(Label::FUNCTION, &[predecessor, parameter], body);
    let arms = builder.combinator(Label::FUNCTION, if_zero, otherwise);
    let result = builder.combinator(Label::FUNCTION, dividend, result);
    let switch = builder.add(Node::Switch { arms, result });
    if is_mixed { builder.combinator(Label::HVM2_DUPLICATOR, switch, with_divisor) } else { switch }
}

fn unguarded(builder: &mut NetBuilder, operator: Operator, operand: Operand, result: NodeId) -> NodeId {
    match operand {
        Operand::ConstantFirst(first) => combine_number(builder, operation(operator, false).holding(first), result),
        Operand::ConstantSecond(second) => combine_number(builder, operation(operator, true).holding(second), result),
        Operand::Second(second) => {
            let with_second = combine(builder, second, result);
            combine_number(builder, operation(operator, false).bare(), with_second)
        }
    }
}

fn combine(builder: &mut NetBuilder, operand: NodeId, result: NodeId) -> NodeId {
    builder.add(Node::Operator { operator: Operator::Combine, operand, result })
}

fn combine_number(builder: &mut NetBuilder, number: u64, result: NodeId) -> NodeId {
    let number = builder.add(Node::Number(Number::unsigned(number)));
    combine(builder, number, result)
}

fn operation(operator: Operator, swapped: bool) -> Operation {
    let find = |operator, swapped| {
        Operation::ALL.into_iter().find(|operation| (operation.operator, operation.swapped) == (operator, swapped))
    };
    let mirrored = match operator {
        Operator::Less => Operator::Greater,
        Operator::Greater => Operator::Less,
        commutative => commutative,
    };
    find(operator, swapped).or(find(mirrored, false)).expect("the others are spelled with these")
}
