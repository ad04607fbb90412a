//! The kinds of warning.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Warning {
    UnusedDefinitions,
    UnusedVariables,
    MatchOnlyVariables,
    UnreachableRows,
    RepeatedBinding,
    CoverageBudget,
    EndlessRecursion,
    AppliedNumber,
    ExtraArguments,
    MissingArguments,
    MissingParentheses,
    CommaCall,
    InfixOperator,
    NegativeNumber,
    MisspeltConstructor,
    CannotFail,
    WrongType,
    HvmCore,
    Hvm2,
    Hvm2Duplication,
}

impl Warning {
    /// Every warning, in order of declaration.
    pub(crate) const ALL: [Warning; 20] = [
        Warning::UnusedDefinitions,
        Warning::UnusedVariables,
        Warning::MatchOnlyVariables,
        Warning::UnreachableRows,
        Warning::RepeatedBinding,
        Warning::CoverageBudget,
        Warning::EndlessRecursion,
        Warning::AppliedNumber,
        Warning::ExtraArguments,
        Warning::MissingArguments,
        Warning::MissingParentheses,
        Warning::CommaCall,
        Warning::InfixOperator,
        Warning::NegativeNumber,
        Warning::MisspeltConstructor,
        Warning::CannotFail,
        Warning::WrongType,
        Warning::HvmCore,
        Warning::Hvm2,
        Warning::Hvm2Duplication,
    ];

    /// The name that `-W`, `-D` and `-A` take.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Warning::UnusedDefinitions => "unused-defs",
            Warning::UnusedVariables => "unused-vars",
            Warning::MatchOnlyVariables => "match-only-vars",
            Warning::UnreachableRows => "unreachable-rows",
            Warning::RepeatedBinding => "repeated-bind",
            Warning::CoverageBudget => "coverage-budget",
            Warning::EndlessRecursion => "endless-recursion",
            Warning::AppliedNumber => "applied-number",
            Warning::ExtraArguments => "extra-arguments",
            Warning::MissingArguments => "missing-arguments",
            Warning::MissingParentheses => "missing-parens",
            Warning::CommaCall => "comma-call",
            Warning::InfixOperator => "infix-operator",
            Warning::NegativeNumber => "negative-number",
            Warning::MisspeltConstructor => "misspelt-constructor",
            Warning::CannotFail => "cannot-fail",
            Warning::WrongType => "wrong-type",
            Warning::HvmCore => "hvm-core",
            Warning::Hvm2 => "hvm2",
            Warning::Hvm2Duplication => "hvm2-duplication",
        }
    }
}
