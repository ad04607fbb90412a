//! The operators of nets.

/// Numbers are unsigned and 60 bits wide.
pub(crate) const NUMBER_MASK: u64 = (1 << 60) - 1;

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
}

impl Operator {
    /// Every operator, in order of declaration.
    pub(crate) const ALL: [Operator; 18] = [
        Operator::Add,
        Operator::Subtract,
        Operator::Multiply,
        Operator::Divide,
        Operator::Remainder,
        Operator::Equal,
        Operator::NotEqual,
        Operator::Less,
        Operator::Greater,
        Operator::LessOrEqual,
        Operator::GreaterOrEqual,
        Operator::And,
        Operator::Or,
        Operator::Xor,
        Operator::ShiftLeft,
        Operator::ShiftRight,
        Operator::Complement,
        Operator::Combine,
    ];

    /// The spelling in source text.
    pub(crate) fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "==", "!=", "<", ">", "<=", ">=", "&", "|", "^", "<<", ">>", "~", "$"][self as usize]
    }

    /// The result on 60-bit numbers, of any operator but [`Operator::Combine`].
    #[inline]
    pub(super) fn on_unsigned(self, first: u64, second: u64) -> u64 {
        let result = match self {
            Operator::Add => first.wrapping_add(second),
            Operator::Subtract => first.wrapping_sub(second),
            Operator::Multiply => first.wrapping_mul(second),
            Operator::Divide => first.checked_div(second).unwrap_or(0),
            Operator::Remainder => first.checked_rem(second).unwrap_or(0),
            Operator::Equal => u64::from(first == second),
            Operator::NotEqual => u64::from(first != second),
            Operator::Less => u64::from(first < second),
            Operator::Greater => u64::from(first > second),
            Operator::LessOrEqual => u64::from(first <= second),
            Operator::GreaterOrEqual => u64::from(first >= second),
            Operator::And => first & second,
            Operator::Or => first | second,
            Operator::Xor => first ^ second,
            Operator::ShiftLeft => first << (second % 64),
            Operator::ShiftRight => first >> (second % 64),
            Operator::Complement => !first,
            Operator::Combine => unreachable!("HVM2's numbers have arithmetic of their own"),
        };
        result & NUMBER_MASK
    }
}
