//! Finds the data types of a foreign book, so that its constructors can take the native path.
//!
//! That a definition is a certain constructor follows from its shape, exactly. Which constructors form one type is
//! a guess from labels and names, on which only speed depends.

use hashbrown::HashMap;

use super::recognise::{ConstructorShape, Recogniser};
use super::{Book, Constructor, DataType, DefinitionId, Dialect, Encoding, Field, Label};

/// What the constructors of one type have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family<'book> {
    Tagged(Label),
    /// Bend names a constructor `Type/Name`.
    Untagged {
        prefix: &'book str,
        arm_count: Option<usize>,
    },
}

struct Candidate<'book> {
    family: Family<'book>,
    encoding: Encoding,
    arm_count: Option<usize>,
    members: HashMap<usize, (DefinitionId, Vec<Label>)>,
}

pub(super) fn infer_types(book: &Book) -> Vec<DataType> {
    // Constructors that the book lacks are listed too, and a small file must not make that list huge.
    let mut allowance = 1024 + book.definitions.iter().map(|definition| definition.net.nodes.len()).sum::<usize>();
    let mut types = Vec::new();
    for candidate in candidates(book) {
        let count = candidate.arm_count.or(candidate.members.keys().max().map(|last| last + 1)).unwrap_or(0);
        if candidate.is_likely() && count <= allowance {
            allowance -= count;
            types.push(candidate.into_type(book, count));
        }
    }
    types
}

fn candidates(book: &Book) -> Vec<Candidate<'_>> {
    let recogniser = Recogniser::new(book);
    let mut candidates: Vec<Candidate> = Vec::new();
    let mut latest = HashMap::new();
    for id in book.ids().filter(|&id| id != book.entry) {
        let Some(shape) = recogniser.constructor(id) else { continue };
        let Some(family) = family(book, id, &shape) else { continue };
        let fits = |candidate: &Candidate| {
            candidate.arm_count == shape.arm_count && !candidate.members.contains_key(&shape.index)
        };
        let position = match (latest.get(&family), family) {
            (Some(&position), _) if fits(&candidates[position]) => position,
            // One label stands for one type.
            (Some(_), Family::Tagged(_)) => continue,
            _ => {
                let ConstructorShape { encoding, arm_count, .. } = shape;
                latest.insert(family, candidates.len());
                candidates.push(Candidate { family, encoding, arm_count, members: HashMap::new() });
                candidates.len() - 1
            }
        };
        candidates[position].members.insert(shape.index, (id, shape.field_labels));
    }
    candidates
}

fn family<'book>(book: &'book Book, id: DefinitionId, shape: &ConstructorShape) -> Option<Family<'book>> {
    let name = &book[id].name;
    let has_plain_fields = shape.field_labels.iter().all(|&label| label == Label::FUNCTION);
    match (book.dialect, shape.encoding) {
        (Dialect::Hvm2, Encoding::NumScott) => {
            Some(Family::Untagged { prefix: name.rsplit_once('/').map_or(name, |(prefix, _)| prefix), arm_count: None })
        }
        (_, Encoding::Scott(Label::FUNCTION)) if has_plain_fields && !is_lifted(name) => {
            let prefix = name.rsplit_once(['/', '.']).map_or("", |(prefix, _)| prefix);
            Some(Family::Untagged { prefix, arm_count: shape.arm_count })
        }
        (Dialect::Core, Encoding::Scott(label)) if label > Label::PAIR => Some(Family::Tagged(label)),
        _ => None,
    }
}

/// Whether a compiler made the name, for an arm or a closed term.
fn is_lifted(name: &str) -> bool {
    name.contains("__") || name.contains('$')
}

impl Candidate<'_> {
    /// Many ordinary functions, such as the identity, have the shape of an untagged Scott constructor.
    fn is_likely(&self) -> bool {
        let (Family::Untagged { prefix, .. }, Some(arm_count)) = (self.family, self.arm_count) else { return true };
        let has_fields = self.members.values().any(|(_, fields)| !fields.is_empty());
        (arm_count > 1 || has_fields) && (!prefix.is_empty() || self.members.len() == arm_count)
    }

    fn into_type(mut self, book: &Book, count: usize) -> DataType {
        let field = |(index, label)| Field { name: format!("field{index}"), label };
        let constructor = |index| match self.members.remove(&index) {
            Some((id, labels)) => Constructor {
                name: book[id].name.clone(),
                fields: labels.into_iter().enumerate().map(field).collect(),
                definition: Some(id),
            },
            None => Constructor { name: format!("constructor{index}"), fields: Vec::new(), definition: None },
        };
        let constructors: Vec<Constructor> = (0..count).map(constructor).collect();
        let name = match self.family {
            Family::Tagged(label) => label.0.to_string(),
            Family::Untagged { prefix, .. } => prefix.to_owned(),
        };
        DataType { name, encoding: self.encoding, constructors }
    }
}
