//! The functions whose behaviour the runtime supplies.

use super::{Label, Net, NetBuilder, Node, Operator};

/// The runtime's primitives. Each is an untagged function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    /// Takes a term and a result; prints the term, then gives the result.
    Log,
    /// Takes a string and a result; prints the string raw, then gives the result.
    Print,
    /// Gives its one argument.
    BlackBox,
    /// Compares two values structurally, giving 0 or 1.
    Equal,
    /// Takes a string and stops the run with that message, as an error of the program.
    Fail,
}

impl Builtin {
    /// The nearest that plain rules come to it.
    pub(crate) fn net(self) -> Net {
        let mut builder = NetBuilder::default();
        let (parameters, result) = match self {
            Builtin::BlackBox => {
                let (parameter, result) = builder.wire();
                (vec![parameter], result)
            }
            Builtin::Log | Builtin::Print => {
                let (parameter, result) = builder.wire();
                (vec![builder.add(Node::Eraser), parameter], result)
            }
            Builtin::Equal => {
                let (second, operand) = builder.wire();
                let (port, result) = builder.wire();
                (vec![builder.add(Node::Operator { operator: Operator::Equal, operand, result: port }), second], result)
            }
            Builtin::Fail => (vec![builder.add(Node::Eraser)], builder.add(Node::Eraser)),
        };
        let root = builder.spine(Label::FUNCTION, &parameters, result);
        builder.finish(root)
    }
}
