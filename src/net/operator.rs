//! The operators of nets.

use super::Version;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// Complements the first operand and ignores the second.
    Complement,
    /// HVM2's only operator node, where the numbers themselves say what to compute.
    Combine,
    SquareRoot,
    Absolute,
    Floor,
    Ceiling,
    Round,
    Exponential,
    Logarithm,
    Sine,
    Cosine,
    Tangent,
    DecimalLogarithm,
    ArcSine,
    ArcCosine,
    ToUnsigned,
    ToSigned,
    ToFloat,
    Minimum,
    Maximum,
    Power,
    Angle,
    /// The unsigned number that the first operand equals, or else the second. A match on numbers starts with it.
    Case,
}

/// In order of declaration, with their spellings in source text.
const TABLE: [(Operator, &str); 39] = [
    (Operator::Add, "+"),
    (Operator::Subtract, "-"),
    (Operator::Multiply, "*"),
    (Operator::Divide, "/"),
    (Operator::Remainder, "%"),
    (Operator::Equal, "=="),
    (Operator::NotEqual, "!="),
    (Operator::Less, "<"),
    (Operator::Greater, ">"),
    (Operator::LessOrEqual, "<="),
    (Operator::GreaterOrEqual, ">="),
    (Operator::And, "&"),
    (Operator::Or, "|"),
    (Operator::Xor, "^"),
    (Operator::ShiftLeft, "<<"),
    (Operator::ShiftRight, ">>"),
    (Operator::Complement, "~"),
    (Operator::Combine, "$"),
    (Operator::SquareRoot, "Num.sqrt"),
    (Operator::Absolute, "Num.abs"),
    (Operator::Floor, "Num.floor"),
    (Operator::Ceiling, "Num.ceil"),
    (Operator::Round, "Num.round"),
    (Operator::Exponential, "Num.exp"),
    (Operator::Logarithm, "Num.log"),
    (Operator::Sine, "Num.sin"),
    (Operator::Cosine, "Num.cos"),
    (Operator::Tangent, "Num.tan"),
    (Operator::DecimalLogarithm, "Num.log10"),
    (Operator::ArcSine, "Num.asin"),
    (Operator::ArcCosine, "Num.acos"),
    (Operator::ToUnsigned, "Num.unsigned"),
    (Operator::ToSigned, "Num.signed"),
    (Operator::ToFloat, "Num.float"),
    (Operator::Minimum, "Num.min"),
    (Operator::Maximum, "Num.max"),
    (Operator::Power, "Num.pow"),
    (Operator::Angle, "Num.atan2"),
    (Operator::Case, "Num._case"),
];

impl Operator {
    /// In order of declaration.
    pub(crate) fn all() -> impl Iterator<Item = Operator> {
        TABLE.into_iter().map(|(operator, _)| operator)
    }

    /// The inverse of `as usize`.
    pub(crate) fn numbered(index: usize) -> Operator {
        TABLE[index].0
    }

    /// Those that both source text and hvm-core write with signs.
    pub(crate) fn symbolic() -> impl Iterator<Item = Operator> {
        Operator::all().take(Operator::Combine as usize)
    }

    /// The one that source text calls as a function of this name.
    pub(crate) fn named(name: &str) -> Option<Operator> {
        Operator::all().skip(Operator::Combine as usize + 1).find(|operator| operator.symbol() == name)
    }

    /// The spelling in source text.
    pub(crate) fn symbol(self) -> &'static str {
        TABLE[self as usize].1
    }

    #[inline]
    pub(crate) fn version(self) -> Version {
        if self as u8 <= Operator::Combine as u8 { Version::One } else { Version::Two }
    }

    /// How many operands source text gives it. A node always has two, and ignores a second that is not written.
    pub(crate) fn arity(self) -> usize {
        if (Operator::SquareRoot as u8..=Operator::ToFloat as u8).contains(&(self as u8)) { 1 } else { 2 }
    }

    pub(crate) fn is_comparison(self) -> bool {
        (Operator::Equal as u8..=Operator::GreaterOrEqual as u8).contains(&(self as u8))
    }

    pub(crate) fn is_bitwise(self) -> bool {
        (Operator::And as u8..=Operator::Complement as u8).contains(&(self as u8))
    }
}

#[cfg(test)]
mod tests {
    use super::Operator;

    #[test]
    fn the_table_is_in_order_of_declaration() {
        assert!(Operator::all().enumerate().all(|(index, operator)| operator as usize == index));
    }
}
