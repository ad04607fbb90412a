//! The functions whose behaviour the runtime supplies.
//!
//! A new one is a variant, a row of [`TABLE`], and an arm of `builtin` in `engine/runtime/general/steps.rs`.

use super::{Label, Net, NetBuilder, Node, Operator, Version};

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

/// Who may use a built-in's name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Public,
    /// Only the library and generated code.
    Private,
}

struct Row {
    builtin: Builtin,
    /// In source text.
    name: &'static str,
    /// In a `.net` file.
    word: &'static str,
    arity: usize,
    /// The first format that has it.
    version: Version,
    access: Access,
}

const fn row(
    builtin: Builtin,
    name: &'static str,
    word: &'static str,
    arity: usize,
    version: Version,
    access: Access,
) -> Row {
    Row { builtin, name, word, arity, version, access }
}

const TABLE: &[Row] = &[
    row(Builtin::Log, "HVM.log", "log", 2, Version::One, Access::Public),
    row(Builtin::Print, "HVM.print", "print", 2, Version::One, Access::Public),
    row(Builtin::BlackBox, "HVM.black_box", "black-box", 1, Version::One, Access::Public),
    row(Builtin::Equal, "Data.equal", "equal", 2, Version::One, Access::Public),
    row(Builtin::Fail, "HVM.fail", "fail", 1, Version::One, Access::Private),
];

impl Builtin {
    pub(crate) fn all() -> impl Iterator<Item = Builtin> {
        TABLE.iter().map(|row| row.builtin)
    }

    fn row(self) -> &'static Row {
        TABLE.iter().find(|row| row.builtin == self).expect("each built-in has a row")
    }

    /// The one that source text calls so.
    pub(crate) fn named(name: &str) -> Option<Builtin> {
        TABLE.iter().find(|row| row.name == name).map(|row| row.builtin)
    }

    pub(super) fn from_word(word: &str) -> Option<Builtin> {
        TABLE.iter().find(|row| row.word == word).map(|row| row.builtin)
    }

    pub(crate) fn name(self) -> &'static str {
        self.row().name
    }

    pub(super) fn word(self) -> &'static str {
        self.row().word
    }

    pub(crate) fn arity(self) -> usize {
        self.row().arity
    }

    pub(crate) fn version(self) -> Version {
        self.row().version
    }

    pub(crate) fn is_private(self) -> bool {
        self.row().access == Access::Private
    }

    /// Whether its [net](Self::net) gives the result that the runtime gives.
    pub(crate) fn has_plain_rules(self) -> bool {
        matches!(self, Builtin::Log | Builtin::Print | Builtin::BlackBox)
    }

    /// The nearest that plain rules come to it. Where they have nothing like it, that erases the arguments.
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
            _ => ((0..self.arity()).map(|_| builder.add(Node::Eraser)).collect(), builder.add(Node::Eraser)),
        };
        let root = builder.spine(Label::FUNCTION, &parameters, result);
        builder.finish(root)
    }
}

#[cfg(test)]
mod tests {
    use super::Builtin;

    #[test]
    fn no_two_rows_share_a_variant_a_name_or_a_word() {
        for row in super::TABLE {
            assert_eq!((row.builtin.name(), row.builtin.word()), (row.name, row.word));
            assert_eq!(Builtin::named(row.name), Some(row.builtin));
            assert_eq!(Builtin::from_word(row.word), Some(row.builtin));
        }
    }
}
