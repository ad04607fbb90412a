//! The library's type of actions, whose constructors say what a run's driver is to do.

use super::{Book, ConstructorId, DataType, DefinitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Pure,
    /// Fields: an action, and the function from its outcome to the next.
    Bind,
    /// The same, with the function delayed, as `do` writes it.
    Step,
    /// Fields: an action, and the functions to apply to its outcome and to its error.
    Try,
    /// Fields: where an action was written, and that action.
    At,
    Print,
    Write,
    PrintError,
    ReadInput,
    ReadLine,
    /// Gives a list of one line, or of none at the end of the input.
    NextLine,
    ReadFile,
    WriteFile,
    AppendFile,
    Arguments,
    Now,
    Exit,
    Fail,
}

/// Each constructor's name, and how many fields it has.
const CONSTRUCTORS: [(Effect, &str, usize); 18] = [
    (Effect::Pure, "IO.pure", 1),
    (Effect::Bind, "IO.bind", 2),
    (Effect::Step, "IO._step", 2),
    (Effect::Try, "IO._try", 3),
    (Effect::At, "IO._at", 2),
    (Effect::Print, "IO.print", 1),
    (Effect::Write, "IO.write", 1),
    (Effect::PrintError, "IO.print_error", 1),
    (Effect::ReadInput, "IO.read_input", 0),
    (Effect::ReadLine, "IO.read_line", 0),
    (Effect::NextLine, "IO.next_line", 0),
    (Effect::ReadFile, "IO.read_file", 1),
    (Effect::WriteFile, "IO.write_file", 2),
    (Effect::AppendFile, "IO.append_file", 2),
    (Effect::Arguments, "IO.arguments", 0),
    (Effect::Now, "IO.now", 0),
    (Effect::Exit, "IO.exit", 1),
    (Effect::Fail, "IO.fail", 1),
];

impl Effect {
    pub(crate) fn name(self) -> &'static str {
        CONSTRUCTORS[self as usize].1
    }

    /// Of the constructor with this index.
    pub(crate) fn numbered(index: u32) -> Effect {
        CONSTRUCTORS[index as usize].0
    }

    /// Whether a message may have to say where it was written.
    pub(crate) fn needs_place(self) -> bool {
        !matches!(self, Effect::Pure | Effect::At | Effect::Arguments | Effect::Now | Effect::Try)
    }
}

impl DataType {
    /// A constructor has a suffix if its name gave way to one of the program's.
    pub(crate) fn is_action(&self) -> bool {
        let found = self.constructors.iter().map(|it| (it.name.trim_end_matches("$builtin"), it.fields.len()));
        self.name == "IO" && found.eq(CONSTRUCTORS.map(|(_, name, fields)| (name, fields)))
    }
}

impl Book {
    pub(crate) fn action_type(&self) -> Option<u32> {
        self.types.iter().position(DataType::is_action).map(|index| index as u32)
    }

    /// Those of the constructors of actions.
    pub(super) fn action_definitions(&self) -> Vec<DefinitionId> {
        let constructors = self.action_type().into_iter().flat_map(|index| &self.types[index as usize].constructors);
        constructors.filter_map(|constructor| constructor.definition).collect()
    }

    fn effect_definition(&self, effect: Effect) -> Option<DefinitionId> {
        self[ConstructorId { data_type: self.action_type()?, index: effect as u32 }].definition
    }

    /// Whether the program asks for its arguments as strings.
    pub(crate) fn reads_arguments(&self) -> bool {
        self.effect_definition(Effect::Arguments).is_some_and(|wanted| self.reachable_ids().any(|id| id == wanted))
    }
}
