//! Data types: which definitions are Scott-encoded constructors, and with which labels.

use super::{DefinitionId, Label};

/// The `index`th constructor of the book's `data_type`th type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ConstructorId {
    pub(crate) data_type: u32,
    pub(crate) index: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DataType {
    pub(crate) name: String,
    pub(crate) encoding: Encoding,
    pub(crate) constructors: Vec<Constructor>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// A value takes one arm for each constructor, by functions with this label, and applies its own arm to its
    /// fields. The label is [`Label::FUNCTION`] when the encoding is untagged.
    Scott(Label),
    /// Bend's: a value takes one function, and applies it to the constructor's index and then to its fields.
    NumScott,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Constructor {
    pub(crate) name: String,
    pub(crate) fields: Vec<Field>,
    /// The untagged function from the fields to the value, unless the book has no use for it.
    pub(crate) definition: Option<DefinitionId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// The label of the application that passes this field to an arm.
    pub(crate) label: Label,
}
