//! A whole program: named nets, and what netc knows about them beyond the nets.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::ImportedFile;
use super::{Builtin, Constructor, ConstructorId, DataType, DefinitionId, Encoding, Label, Net, Place};

/// Whose rules a book runs by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Written by netc: labels have known meanings, and ill-typed interactions are errors.
    Netc,
    /// hvm-core's text without netc's comments: the plain rules alone.
    Core,
    /// HVM2's text, with its typed 24-bit numbers.
    Hvm2,
}

/// Which work a run does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Evaluation {
    #[default]
    Eager,
    /// Only what the result needs.
    Lazy,
    /// Lazy, with HVM1's operators and printing. What cannot be reduced stays in the result, as data.
    Hvm1,
}

impl Evaluation {
    pub(crate) fn is_lazy(self) -> bool {
        self != Evaluation::Eager
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Book {
    pub(crate) dialect: Dialect,
    pub(crate) evaluation: Evaluation,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) entry: DefinitionId,
    pub(crate) types: Vec<DataType>,
    /// What each label from 2 up stands for. Empty in a foreign book.
    pub(crate) tags: BTreeMap<Label, Tag>,
    pub(crate) imports: Vec<ImportedFile>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    /// Unique in the book, and spelled as in the source: each text format escapes it as it must.
    pub(crate) name: String,
    pub(crate) net: Net,
    pub(crate) role: Role,
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Has a name that the user knows, or comes from a foreign book.
    Named,
    /// An arm or a closed term that the compiler lifted out of `parent`, which is not itself lifted.
    Lifted { parent: DefinitionId },
    /// The runtime supplies the behaviour; the net is the nearest that plain rules come to it.
    Builtin(Builtin),
}

/// The source's name for a label, without the `#`. Types and their fields are function tags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tag {
    pub(crate) kind: TagKind,
    /// Empty for an untagged superposition, which has a label of its own.
    pub(crate) name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TagKind {
    Function,
    Superposition,
}

impl Book {
    /// One without types or tags.
    pub(crate) fn new(dialect: Dialect, definitions: Vec<Definition>, entry: DefinitionId) -> Book {
        Book {
            dialect,
            evaluation: Evaluation::Eager,
            definitions,
            entry,
            types: Vec::new(),
            tags: BTreeMap::new(),
            imports: Vec::new(),
        }
    }

    pub(crate) fn is_function(&self, label: Label) -> bool {
        label == Label::FUNCTION || self.tags.get(&label).is_some_and(|tag| tag.kind == TagKind::Function)
    }

    pub(crate) fn is_superposition(&self, label: Label) -> bool {
        self.tags.get(&label).is_some_and(|tag| tag.kind == TagKind::Superposition)
    }

    /// The name by which the user knows the code of `id`. A name that the compiler derives from `F` starts with `F$`.
    pub(crate) fn source_name(&self, id: DefinitionId) -> &str {
        let name = &self[self.owner(id)].name;
        // The compiler's own `F$or$2` is no merged name, and one that lists derived names is too long to help.
        let is_written = |part: &str| !part.contains('$') && !part.starts_with(|first: char| first.is_ascii_digit());
        let is_merged = name.split("$or$").all(is_written);
        match name.split_once('$') {
            Some((written, _)) if self.dialect == Dialect::Netc && !is_merged => written,
            _ => name,
        }
    }

    /// The labels of untagged functions, pairs, types and fields.
    pub(crate) fn data_labels(&self) -> HashSet<Label> {
        let mut labels = HashSet::from([Label::FUNCTION, Label::PAIR]);
        for data_type in &self.types {
            if let Encoding::Scott(label) = data_type.encoding {
                labels.insert(label);
            }
            let fields = data_type.constructors.iter().flat_map(|constructor| &constructor.fields);
            labels.extend(fields.map(|field| field.label));
        }
        labels
    }

    /// The first label above all tags.
    pub(crate) fn first_free_label(&self) -> Label {
        Label(self.tags.last_key_value().map_or(Label::PAIR, |(&label, _)| label).0.saturating_add(1))
    }
}

impl std::ops::Index<DefinitionId> for Book {
    type Output = Definition;

    fn index(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.0 as usize]
    }
}

impl std::ops::Index<ConstructorId> for Book {
    type Output = Constructor;

    fn index(&self, id: ConstructorId) -> &Constructor {
        &self.types[id.data_type as usize].constructors[id.index as usize]
    }
}
