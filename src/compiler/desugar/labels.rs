//! Gives each type, field and tag its label.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::compiler::syntax::{self, Name, Program, Term};
use crate::diagnostics::Diagnostic;
use crate::net::{Label, Tag, TagKind};

/// The net format keeps the last label for duplicators.
const LAST_LABEL: usize = u16::MAX as usize - 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AdtEncoding {
    /// Each type and each field has a label of its own.
    #[default]
    TaggedScott,
    Scott,
}

pub(crate) struct Labels {
    pub(crate) tags: BTreeMap<Label, Tag>,
    by_name: HashMap<(TagKind, String), Label>,
    of_untagged_superposition: HashMap<syntax::TermId, Label>,
    next: usize,
}

impl Labels {
    pub(super) fn new(tags: BTreeMap<Label, Tag>, first_free: Label) -> Labels {
        let by_name = tags.iter().rev().map(|(&label, tag)| ((tag.kind, tag.name.clone()), label)).collect();
        Labels { tags, by_name, of_untagged_superposition: HashMap::new(), next: first_free.0.into() }
    }

    /// A new label. Of several with one name, a tag in the source means the first.
    pub(super) fn fresh(&mut self, kind: TagKind, name: String) -> Label {
        let label = Label(self.next.min(LAST_LABEL) as u16);
        self.next += 1;
        self.by_name.entry((kind, name.clone())).or_insert(label);
        self.tags.insert(label, Tag { kind, name });
        label
    }

    /// Adds the tags that are written by hand. The types come first, so that such a tag can spell one of theirs.
    pub(super) fn add_tags(&mut self, program: &Program, diagnostics: &mut Vec<Diagnostic>) {
        for id in program.term_ids() {
            let (kind, tag) = match program[id] {
                Term::Superposition { tag: None, .. } => {
                    let label = self.fresh(TagKind::Superposition, String::new());
                    self.of_untagged_superposition.insert(id, label);
                    continue;
                }
                Term::Superposition { tag, .. } | Term::Duplicate { tag, .. } => (TagKind::Superposition, tag),
                Term::Lambda { tag, .. } | Term::ScopelessLambda { tag, .. } | Term::Apply { tag, .. } => {
                    (TagKind::Function, tag)
                }
                _ => continue,
            };
            if let Some(key) = tag.map(|tag| (kind, program[tag].to_owned()))
                && !self.by_name.contains_key(&key)
            {
                self.fresh(kind, key.1);
            }
        }
        if self.next > LAST_LABEL + 1 {
            let message = format!("the program needs {} labels, but nets have only {}", self.next - 2, LAST_LABEL - 1);
            let note = "each type, field, tag and untagged superposition takes one; with `-O adt-scott`, types and \
                        fields take none";
            diagnostics.push(Diagnostic::error(message).note(note));
        }
    }

    pub(super) fn of_tag(&self, program: &Program, kind: TagKind, tag: Name) -> Label {
        self.by_name[&(kind, program[tag].to_owned())]
    }

    pub(super) fn of_untagged_superposition(&self, id: syntax::TermId) -> Label {
        self.of_untagged_superposition[&id]
    }
}
