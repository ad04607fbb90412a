//! The functions whose behaviour the runtime supplies.
//!
//! A new one is a variant, a row of [`TABLE`], and an arm of `builtin` in `engine/runtime/general/builtins.rs`.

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
    /// Orders two values, giving -1, +0 or +1.
    Compare,
    /// Gives the text that a value prints as.
    Show,
    /// Takes a count of decimals and a number, and gives its text.
    ShowFixed,
    /// Takes a string, and gives the number that it spells, or else the string.
    ReadNumber,
    /// Takes an action, and gives it together with the place of this call.
    Locate,
    /// Takes a length and an element.
    ArrayNew,
    /// Takes a length, and gives an empty array with room for that many.
    ArrayReserve,
    ArrayLength,
    /// Takes an index and an array.
    ArrayGet,
    /// Takes an index, an element and an array.
    ArraySet,
    /// Takes an element and an array.
    ArrayPush,
    ArrayAppend,
    /// Takes the first index, the one after the last, and an array.
    ArraySlice,
    /// Takes the pair of a Rust function's name and the list of its arguments, and gives that function's result.
    Host,
    /// The rest serve HVM1's rules. This takes a number or a constructor and a value, and gives whether the value is
    /// that number or has that constructor.
    Is,
    /// Whether a value is a number, or data that is not stuck.
    IsData,
    IsInteger,
    /// Gives 1, once for each side of a superposition.
    IsEvaluated,
    /// Gives a global variable without a value.
    Variable,
    /// Takes such a variable, its value and the result.
    Bind,
    /// Takes a function, and applies it to a line of input.
    Query,
    /// Takes a path, and a function to apply to that file's text.
    Load,
    /// Takes a path, a text and the result.
    Store,
    /// Takes nanoseconds and the result.
    Sleep,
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
    row(Builtin::Compare, "Data.compare", "compare", 2, Version::Two, Access::Public),
    row(Builtin::Show, "String.show", "show", 1, Version::Two, Access::Public),
    row(Builtin::ShowFixed, "String.show_fixed", "show-fixed", 2, Version::Two, Access::Public),
    row(Builtin::ReadNumber, "String._read_number", "read-number", 1, Version::Two, Access::Private),
    row(Builtin::Locate, "IO._locate", "locate", 1, Version::Two, Access::Private),
    row(Builtin::ArrayNew, "Array.new", "array-new", 2, Version::Two, Access::Public),
    row(Builtin::ArrayReserve, "Array._reserve", "array-reserve", 1, Version::Two, Access::Private),
    row(Builtin::ArrayLength, "Array.length", "array-length", 1, Version::Two, Access::Public),
    row(Builtin::ArrayGet, "Array.get", "array-get", 2, Version::Two, Access::Public),
    row(Builtin::ArraySet, "Array.set", "array-set", 3, Version::Two, Access::Public),
    row(Builtin::ArrayPush, "Array.push", "array-push", 2, Version::Two, Access::Public),
    row(Builtin::ArrayAppend, "Array.append", "array-append", 2, Version::Two, Access::Public),
    row(Builtin::ArraySlice, "Array.slice", "array-slice", 3, Version::Two, Access::Public),
    row(Builtin::Host, "HVM.host", "host", 1, Version::Two, Access::Private),
    row(Builtin::Is, "HVM.is", "is", 2, Version::Two, Access::Private),
    row(Builtin::IsData, "HVM.is_data", "is-data", 1, Version::Two, Access::Private),
    row(Builtin::IsInteger, "HVM.is_integer", "is-integer", 1, Version::Two, Access::Private),
    row(Builtin::IsEvaluated, "HVM.is_evaluated", "is-evaluated", 1, Version::Two, Access::Private),
    row(Builtin::Variable, "HVM.variable", "variable", 1, Version::Two, Access::Private),
    row(Builtin::Bind, "HVM.bind", "bind", 3, Version::Two, Access::Private),
    row(Builtin::Query, "HVM.query", "query", 1, Version::Two, Access::Private),
    row(Builtin::Load, "HVM.load", "load", 2, Version::Two, Access::Private),
    row(Builtin::Store, "HVM.store", "store", 3, Version::Two, Access::Private),
    row(Builtin::Sleep, "HVM.sleep", "sleep", 2, Version::Two, Access::Private),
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

    /// How many of its first operands a lazy run evaluates for it. An array needs its elements.
    pub(crate) fn needed_operands(self) -> usize {
        match self {
            Builtin::Query | Builtin::Variable => 0,
            Builtin::Log | Builtin::Print | Builtin::Bind | Builtin::Load | Builtin::Sleep => 1,
            Builtin::Store => 2,
            _ => self.arity(),
        }
    }

    /// Whether one call cannot stand in for two.
    pub(crate) fn has_effect(self) -> bool {
        matches!(self, Builtin::Log | Builtin::Print | Builtin::Host | Builtin::Variable | Builtin::Bind)
            || self.is_errand()
    }

    /// Whether it does more outside the program than to print.
    pub(crate) fn is_errand(self) -> bool {
        matches!(self, Builtin::Query | Builtin::Load | Builtin::Store | Builtin::Sleep)
    }

    /// Whether it asks what an HVM1 value is.
    pub(crate) fn is_test(self) -> bool {
        matches!(self, Builtin::Is | Builtin::IsData | Builtin::IsInteger | Builtin::IsEvaluated)
    }

    /// The positions of the operands that an array's built-in looks at. It only passes the others on.
    pub(crate) fn array_operands(self) -> Option<&'static [usize]> {
        match self {
            Builtin::ArrayNew | Builtin::ArrayReserve | Builtin::ArrayLength => Some(&[0]),
            Builtin::ArrayGet | Builtin::ArrayAppend => Some(&[0, 1]),
            Builtin::ArraySet => Some(&[0, 2]),
            Builtin::ArrayPush => Some(&[1]),
            Builtin::ArraySlice => Some(&[0, 1, 2]),
            _ => None,
        }
    }

    /// The position of the array that it changes in place, if that has no other owner.
    pub(crate) fn updated_operand(self) -> Option<usize> {
        match self {
            Builtin::ArraySet => Some(2),
            Builtin::ArrayPush => Some(1),
            Builtin::ArrayAppend => Some(0),
            _ => None,
        }
    }

    /// Whether the plain reducer gives the result that the runtime gives.
    pub(crate) fn has_plain_rules(self) -> bool {
        matches!(self, Builtin::Log | Builtin::Print | Builtin::BlackBox | Builtin::Locate)
            || self.array_operands().is_some()
    }

    /// The nearest that plain rules come to it. Where they have nothing like it, that erases the arguments.
    pub(crate) fn net(self) -> Net {
        let mut builder = NetBuilder::default();
        let (parameters, result) = match self {
            Builtin::BlackBox | Builtin::Locate => {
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
