//! The constructors that the runtime keeps as single nodes, numbered across all types.

use hashbrown::HashMap;

use super::lambda::{Lambda, LambdaId};
use super::written::Written;
use crate::net::Effect;
use crate::net::{Book, ConstructorId, Encoding, Label};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct KindId(pub(crate) u16);

impl KindId {
    pub(crate) const PAIR: KindId = KindId(0);
    /// A port has 15 bits for a kind. The constructors of any further types run as the functions that they are.
    const LIMIT: usize = 1 << 15;
}

/// Each application that may be a match looks through all written constructors.
const MOST_WRITTEN: usize = 512;

/// The subnet that a kind stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Pair,
    Scott {
        constructor: ConstructorId,
        label: Label,
        arm_count: usize,
    },
    NumScott {
        constructor: ConstructorId,
    },
    /// It stands for no net, and never leaves the procedures of its loop.
    Record,
    /// A closure, whose first field is the number of its lambda. Without other fields it is a reference.
    Written(Written),
}

/// The data that a loop passes around while it runs in batches. Each has a kind for each number of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Record {
    End,
    Going,
    Stopped,
    Triple,
    /// Of any length, under the kind for one field.
    Queue,
    Round(usize),
}

impl Record {
    pub(super) const MOST_FIELDS: usize = 12;
    pub(super) const MOST_ROUNDS: usize = 8;
    const COUNT: usize = Record::Round(Record::MOST_ROUNDS).index() * (Record::MOST_FIELDS + 1);

    const fn index(self) -> usize {
        match self {
            Record::End => 0,
            Record::Going => 1,
            Record::Stopped => 2,
            Record::Triple => 3,
            Record::Queue => 4,
            Record::Round(round) => 5 + round,
        }
    }
}

#[derive(Debug)]
pub(crate) struct DataKind {
    pub(crate) form: Form,
    pub(crate) field_labels: Vec<Label>,
}

/// The constructors of lists or of strings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cells {
    pub(crate) cons: KindId,
    pub(crate) nil: KindId,
}

#[derive(Debug)]
pub(crate) struct Kinds {
    /// The runtime makes these itself, for input and for `String.show`.
    pub(crate) list: Option<Cells>,
    pub(crate) string: Option<Cells>,
    /// The kind of an action that has its place with it.
    pub(crate) located: Option<KindId>,
    /// The kind of a map that is not empty.
    pub(crate) map_node: Option<KindId>,
    kinds: Vec<DataKind>,
    /// The first kind of each type that there was room for, by its index.
    firsts: HashMap<u32, KindId>,
    /// The kinds of each tagged type, by its label.
    tagged: HashMap<Label, Vec<KindId>>,
    /// The kinds of each type whose matches look like plain applications.
    untagged: Vec<Vec<KindId>>,
    num_scott: Vec<KindId>,
    /// Where the records start, if there was room for them.
    first_record: Option<usize>,
    /// These come last, in the order of their lambdas.
    written: Vec<Written>,
}

impl Kinds {
    pub(super) fn new(book: &Book) -> Kinds {
        let pair = DataKind { form: Form::Pair, field_labels: vec![Label::FUNCTION; 2] };
        let mut table = Kinds {
            list: None,
            string: None,
            located: None,
            map_node: None,
            kinds: vec![pair],
            firsts: HashMap::new(),
            tagged: HashMap::new(),
            untagged: vec![],
            num_scott: vec![],
            first_record: None,
            written: Vec::new(),
        };
        for (type_index, data_type) in book.types.iter().enumerate() {
            let first = table.kinds.len();
            let arm_count = data_type.constructors.len();
            if first + arm_count > KindId::LIMIT || arm_count == 0 {
                continue;
            }
            for (index, declared) in data_type.constructors.iter().enumerate() {
                let constructor = ConstructorId { data_type: type_index as u32, index: index as u32 };
                let form = match data_type.encoding {
                    Encoding::Scott(label) => Form::Scott { constructor, label, arm_count },
                    Encoding::NumScott => Form::NumScott { constructor },
                };
                table
                    .kinds
                    .push(DataKind { form, field_labels: declared.fields.iter().map(|field| field.label).collect() });
            }
            let ids: Vec<KindId> = (first..first + arm_count).map(|index| KindId(index as u16)).collect();
            table.firsts.insert(type_index as u32, ids[0]);
            let has_cells = data_type.constructors.iter().map(|it| it.fields.len()).eq([2, 0]);
            match data_type.name.as_str() {
                "List" if has_cells => table.list = Some(Cells { cons: ids[0], nil: ids[1] }),
                "String" if has_cells => table.string = Some(Cells { cons: ids[0], nil: ids[1] }),
                _ if data_type.is_action() => table.located = Some(ids[Effect::At as usize]),
                _ => {}
            }
            match data_type.encoding {
                Encoding::Scott(Label::FUNCTION) => table.untagged.push(ids),
                Encoding::Scott(label) => drop(table.tagged.insert(label, ids)),
                Encoding::NumScott => table.num_scott.extend(ids),
            }
        }
        table.map_node = book.map_node().and_then(|node| table.of(node));
        if table.kinds.len() + Record::COUNT <= KindId::LIMIT {
            table.first_record = Some(table.kinds.len());
            let record = |index| DataKind {
                form: Form::Record,
                field_labels: vec![Label::FUNCTION; index % (Record::MOST_FIELDS + 1)],
            };
            table.kinds.extend((0..Record::COUNT).map(record));
        }
        table
    }

    pub(super) fn add_written<'a>(&mut self, lambdas: impl Iterator<Item = (LambdaId, &'a Lambda)>) {
        // The first kinds of a closure have other meanings, and the records have taken those.
        let room = if self.has_records() { MOST_WRITTEN.min(KindId::LIMIT - self.kinds.len()) } else { 0 };
        self.written = lambdas.filter_map(|(id, lambda)| Written::recognise(id, lambda)).take(room).collect();
        self.kinds.extend(self.written.iter().map(|&written| {
            let arity = written.field_count + usize::from(written.field_count > 0);
            DataKind { form: Form::Written(written), field_labels: vec![Label::FUNCTION; arity] }
        }));
    }

    pub(crate) fn count(&self) -> usize {
        self.kinds.len()
    }

    fn first_written(&self) -> usize {
        self.kinds.len() - self.written.len()
    }

    #[inline]
    pub(crate) fn is_written(&self, kind: KindId) -> bool {
        usize::from(kind.0) >= self.first_written()
    }

    pub(super) fn written(&self) -> impl Iterator<Item = (KindId, Written)> {
        (self.first_written() as u16..).map(KindId).zip(self.written.iter().copied())
    }

    /// The kind of a lambda that holds this many arguments, if that is a value of a written constructor.
    #[inline]
    pub(crate) fn of_closure(&self, lambda: LambdaId, held: usize) -> Option<KindId> {
        let index = self.written.binary_search_by_key(&lambda, |written| written.lambda).ok()?;
        (self.written[index].field_count == held).then(|| KindId((self.first_written() + index) as u16))
    }

    pub(crate) fn of(&self, constructor: ConstructorId) -> Option<KindId> {
        self.firsts.get(&constructor.data_type).map(|first| KindId(first.0 + constructor.index as u16))
    }

    pub(super) fn has_records(&self) -> bool {
        self.first_record.is_some()
    }

    pub(crate) fn record(&self, record: Record, arity: usize) -> KindId {
        let first = self.first_record.expect("no loop is batched without records");
        KindId((first + record.index() * (Record::MOST_FIELDS + 1) + arity) as u16)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (KindId, &DataKind)> {
        self.kinds.iter().enumerate().map(|(index, kind)| (KindId(index as u16), kind))
    }

    /// The kinds of the type that an application with this label matches on.
    pub(crate) fn tagged(&self, label: Label) -> Option<&[KindId]> {
        self.tagged.get(&label).map(Vec::as_slice)
    }

    pub(super) fn untagged(&self) -> &[Vec<KindId>] {
        &self.untagged
    }

    pub(super) fn num_scott(&self) -> &[KindId] {
        &self.num_scott
    }
}

impl DataKind {
    pub(crate) fn arity(&self) -> usize {
        self.field_labels.len()
    }

    pub(crate) fn constructor(&self) -> Option<ConstructorId> {
        match self.form {
            Form::Pair | Form::Record | Form::Written(_) => None,
            Form::Scott { constructor, .. } | Form::NumScott { constructor } => Some(constructor),
        }
    }

    /// Whether both have one size and, as far as the encoding tells, one type.
    pub(crate) fn is_like(&self, other: &DataKind) -> bool {
        let data_type = |kind: &DataKind| match kind.form {
            Form::Scott { constructor, label, .. } if label != Label::FUNCTION => Some(constructor.data_type),
            _ => None,
        };
        self.arity() == other.arity() && data_type(self) == data_type(other)
    }

    /// If applying a value of this kind with these labels is a match: which argument is its arm, and how many
    /// arguments the match takes.
    pub(crate) fn selection(&self, labels: impl Iterator<Item = Label>) -> Option<(usize, usize)> {
        let (expected, chosen, count) = match self.form {
            Form::Pair | Form::Record | Form::Written(_) => return None,
            Form::Scott { constructor, label, arm_count } => (label, constructor.index as usize, arm_count),
            Form::NumScott { .. } => (Label::FUNCTION, 0, 1),
        };
        (labels.take(count).filter(|&label| label == expected).count() == count).then_some((chosen, count))
    }

    /// The number that an arm receives before the fields.
    pub(crate) fn leading_number(&self) -> Option<u64> {
        match self.form {
            Form::NumScott { constructor } => Some(u64::from(constructor.index)),
            _ => None,
        }
    }
}

impl std::ops::Index<KindId> for Kinds {
    type Output = DataKind;

    fn index(&self, id: KindId) -> &DataKind {
        &self.kinds[usize::from(id.0)]
    }
}
