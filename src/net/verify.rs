//! Checks all that the runtime trusts a book for.

use hashbrown::HashSet;

use super::Number;
use super::recognise::{ConstructorShape, Recogniser};
use super::{Book, DataType, DefinitionId, Dialect, Encoding, Label, NUMBER_MASK, Net, Node, Operator, Role};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Violation {
    pub(crate) culprit: Culprit,
    pub(crate) message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    Book,
    Definition(DefinitionId),
    /// An index into [`Book::types`].
    Type(usize),
}

/// Gives the first invariant that the book breaks.
pub(crate) fn verify(book: &Book) -> Result<(), Violation> {
    let blame = |culprit| move |message| Violation { culprit, message };
    check_entry_and_tags(book).map_err(blame(Culprit::Book))?;
    let mut names = HashSet::with_capacity(book.definitions.len());
    for id in book.ids() {
        let name = &book[id].name;
        require(names.insert(name), || "is defined twice".into())
            .and_then(|()| check_structure(&book[id].net))
            .and_then(|()| book[id].net.nodes.iter().try_for_each(|&node| check_node(book, node)))
            .and_then(|()| check_role(book, id))
            .and_then(|()| check_sites(book, &book[id].net))
            .map_err(|fault| format!("`{name}` {fault}"))
            .map_err(blame(Culprit::Definition(id)))?;
    }
    let recogniser = Recogniser::new(book);
    let mut labels = HashSet::new();
    let mut constructors = HashSet::new();
    for (index, data_type) in book.types.iter().enumerate() {
        check_labels(book, data_type, &mut labels)
            .and_then(|()| check_constructors(book, data_type, &recogniser, &mut constructors))
            .map_err(|fault| format!("the type `{}` {fault}", data_type.name))
            .map_err(blame(Culprit::Type(index)))?;
    }
    Ok(())
}

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(message()) }
}

fn exists(book: &Book, id: DefinitionId) -> bool {
    (id.0 as usize) < book.definitions.len()
}

fn check_entry_and_tags(book: &Book) -> Result<(), String> {
    require(exists(book, book.entry), || "the entry point does not exist".into())?;
    book.tags.keys().try_for_each(|label| {
        require((2..u16::MAX).contains(&label.0), || format!("the label {} cannot be a tag", label.0))
    })
}

fn check_structure(net: &Net) -> Result<(), String> {
    let mut uses = vec![0u32; net.nodes.len()];
    let mut ends = vec![0u32; net.wire_count as usize];
    let count = |counts: &mut [u32], index: u32| match counts.get_mut(index as usize) {
        Some(count) => {
            *count += 1;
            Ok(())
        }
        None => Err("has a node or a wire out of order".to_owned()),
    };
    for (index, node) in net.nodes.iter().enumerate() {
        node.children().try_for_each(|child| count(&mut uses[..index], child.0))?;
        if let Node::Wire(wire) = node {
            count(&mut ends, wire.0)?;
        }
    }
    let mut tops = net.redexes.iter().flat_map(|&(left, right)| [left, right]).chain([net.root]);
    tops.try_for_each(|top| count(&mut uses, top.0))?;
    require(uses.iter().all(|&count| count == 1), || "has a node that is not used exactly once".into())?;
    require(ends.iter().all(|&count| count == 2), || "has a wire without exactly two ends".into())
}

fn check_node(book: &Book, node: Node) -> Result<(), String> {
    let fits = |number: Number| {
        require(number.as_unsigned() <= Some(NUMBER_MASK), || format!("has the number {number}, which exceeds 60 bits"))
    };
    let belongs = |operator| {
        require((operator == Operator::Combine) == (book.dialect == Dialect::Hvm2), || {
            "has an operator of another dialect".into()
        })
    };
    match node {
        Node::Reference(id) => require(exists(book, id), || "refers to a definition that does not exist".into()),
        Node::Number(number) => fits(number),
        Node::Combinator { label, .. } if book.dialect == Dialect::Netc && label > Label::PAIR => {
            require(book.tags.contains_key(&label), || format!("uses the label {}, which is not declared", label.0))
        }
        Node::Array { .. } => Err("has an array's agent, which only a reduction makes".into()),
        Node::Operator { operator, .. } => belongs(operator),
        Node::HeldOperator { operator, first, .. } => belongs(operator).and(fits(first)),
        _ => Ok(()),
    }
}

fn check_role(book: &Book, id: DefinitionId) -> Result<(), String> {
    let Role::Lifted { parent } = book[id].role else { return Ok(()) };
    require(exists(book, parent) && book.owner(parent) == parent && parent != id, || {
        "must be lifted from a definition that is not lifted itself".into()
    })
}

fn check_sites(book: &Book, net: &Net) -> Result<(), String> {
    let is_written = |id: DefinitionId| exists(book, id) && book.owner(id) == id;
    require(net.sited_nodes().all(|(_, site)| is_written(site.definition)), || {
        "has a site in a definition that is missing or lifted".into()
    })
}

fn check_labels(book: &Book, data_type: &DataType, taken: &mut HashSet<Label>) -> Result<(), String> {
    let is_function = |label: Label| {
        require(book.is_function(label) || book.dialect != Dialect::Netc, || {
            format!("uses the label {}, which is not declared as a function's", label.0)
        })
    };
    if let Encoding::Scott(label) = data_type.encoding {
        is_function(label)?;
        require(label == Label::FUNCTION || taken.insert(label), || "has the label of another type".into())?;
    }
    let mut fields = data_type.constructors.iter().flat_map(|constructor| &constructor.fields);
    fields.try_for_each(|field| is_function(field.label))
}

fn check_constructors(
    book: &Book,
    data_type: &DataType,
    recogniser: &Recogniser,
    taken: &mut HashSet<DefinitionId>,
) -> Result<(), String> {
    for (index, constructor) in data_type.constructors.iter().enumerate() {
        let Some(id) = constructor.definition else { continue };
        let expected = ConstructorShape {
            encoding: data_type.encoding,
            index,
            arm_count: (data_type.encoding != Encoding::NumScott).then_some(data_type.constructors.len()),
            field_labels: constructor.fields.iter().map(|field| field.label).collect(),
        };
        require(exists(book, id) && taken.insert(id) && recogniser.constructor(id) == Some(expected), || {
            format!("has a constructor `{}` whose definition is not that constructor's own net", constructor.name)
        })?;
    }
    Ok(())
}
