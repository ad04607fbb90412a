//! What each combinator label of a book stands for.

use crate::net::{Book, Dialect, Encoding, Label, TagKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LabelClass {
    Function,
    Pair,
    /// Superpositions and explicit duplicators.
    Fan,
}

#[derive(Debug)]
pub(super) struct LabelClasses(Vec<LabelClass>);

impl LabelClasses {
    pub(super) fn new(book: &Book) -> LabelClasses {
        let mut classes = LabelClasses(vec![LabelClass::Function, LabelClass::Pair]);
        let tags = book.tags.iter().filter(|(_, tag)| tag.kind == TagKind::Function).map(|(&label, _)| label);
        tags.for_each(|label| classes.mark_function(label));
        for data_type in &book.types {
            if let Encoding::Scott(label) = data_type.encoding {
                classes.mark_function(label);
            }
            let fields = data_type.constructors.iter().flat_map(|constructor| &constructor.fields);
            fields.for_each(|field| classes.mark_function(field.label));
        }
        classes
    }

    fn mark_function(&mut self, label: Label) {
        let index = usize::from(label.0);
        if self.0.len() <= index {
            self.0.resize(index + 1, LabelClass::Fan);
        }
        if label != Label::PAIR {
            self.0[index] = LabelClass::Function;
        }
    }

    pub(super) fn of(&self, label: Label) -> LabelClass {
        self.0.get(usize::from(label.0)).copied().unwrap_or(LabelClass::Fan)
    }
}

/// HVM2 spells pairs like functions.
pub(super) fn pair_label(dialect: Dialect) -> Label {
    if dialect == Dialect::Hvm2 { Label::FUNCTION } else { Label::PAIR }
}
