//! Writes a book as a `.net` file.

use super::grammar::{DuplicatorLabels, open};
use super::names::{NOTHING, escape};
use super::sites;
use crate::net::Evaluation;
use crate::net::text::write_net;
use crate::net::{Book, DataType, Definition, DefinitionId, Dialect, Encoding, Label, Net, Node, Place, Role, TagKind};

/// The text of a book of netc's, or, without comments, of one of hvm-core's.
pub(crate) fn print(book: &Book) -> String {
    let has_directives = book.dialect == Dialect::Netc;
    let names: Vec<String> = book.ids().map(|id| name_in_file(book, id)).collect();
    let mut duplicators = DuplicatorLabels { first: book.first_free_label(), used: 0 };
    let mut text = if has_directives { header(book, &names) } else { String::new() };
    for (id, name) in book.ids().zip(&names) {
        let definition = &book[id];
        // Whatever runs a plain file supplies these.
        if !has_directives && matches!(definition.role, Role::Builtin(_)) {
            continue;
        }
        text.push('\n');
        if has_directives {
            text.extend(definition_directive(definition, name, &names));
        }
        text.extend(["@", name, " = "]);
        write_net(&mut text, &definition.net, |text, node| {
            open(text, node, |id| &names[id.0 as usize], &mut duplicators)
        });
        text.push('\n');
        if has_directives {
            sites::write(&mut text, book, id, &names);
        }
    }
    if has_directives {
        text.push_str("\n//! end\n");
    }
    text
}

/// One net for people to read, with names as in the source.
pub(in crate::net) fn show(book: &Book, net: &Net) -> String {
    let label = |node: &Node| match node {
        Node::Combinator { label, .. } => Some(Label(label.0.saturating_add(1))),
        _ => None,
    };
    let first = net.nodes.iter().filter_map(label).fold(book.first_free_label(), Ord::max);
    let mut duplicators = DuplicatorLabels { first, used: 0 };
    let mut text = String::new();
    write_net(&mut text, net, |text, node| open(text, node, |id| &book[id].name, &mut duplicators));
    text
}

/// hvm-core always runs `@main`.
fn name_in_file(book: &Book, id: DefinitionId) -> String {
    match book[id].name.as_str() {
        _ if id == book.entry => "main".to_owned(),
        "main" => format!("main{NOTHING}"),
        name if book.dialect == Dialect::Netc => escape(name),
        name => name.to_owned(),
    }
}

fn header(book: &Book, names: &[String]) -> String {
    let mut text = format!("//! netc {}\n//! entry {}\n", book.version() as u64, escape(&book[book.entry].name));
    text += &format!("//! duplicators {}\n", book.first_free_label().0);
    text += match book.evaluation {
        Evaluation::Eager => "",
        Evaluation::Lazy => "//! evaluation lazy\n",
        Evaluation::Hvm1 => "//! evaluation hvm1\n",
    };
    for (label, tag) in &book.tags {
        let kind = match tag.kind {
            TagKind::Function => "function",
            TagKind::Superposition => "superposition",
        };
        let name = if tag.name.is_empty() { String::new() } else { format!(" {}", escape(&tag.name)) };
        text += &format!("//! label {} {kind}{name}\n", label.0);
    }
    for data_type in &book.types {
        write_type(&mut text, data_type, names);
    }
    sites::write_imports(&mut text, book);
    text
}

fn write_type(text: &mut String, data_type: &DataType, names: &[String]) {
    let encoding = match data_type.encoding {
        Encoding::Scott(label) => format!("scott {}", label.0),
        Encoding::NumScott => "num-scott".to_owned(),
    };
    *text += &format!("//! type {} {encoding}\n", escape(&data_type.name));
    for constructor in &data_type.constructors {
        text.extend(["//! constructor ", &escape(&constructor.name)]);
        if let Some(id) = constructor.definition {
            text.extend([" @", &names[id.0 as usize]]);
        }
        text.extend(constructor.fields.iter().map(|field| format!(" {}:{}", escape(&field.name), field.label.0)));
        text.push('\n');
    }
}

fn definition_directive(definition: &Definition, name: &str, names: &[String]) -> Option<String> {
    let role = match definition.role {
        Role::Named => String::new(),
        Role::Lifted { parent } => format!(" lifted @{}", names[parent.0 as usize]),
        Role::Builtin(builtin) => format!(" builtin {}", builtin.word()),
    };
    let place = definition.place.map_or(String::new(), |Place { line, column }| format!(" at {line}:{column}"));
    (!role.is_empty() || !place.is_empty()).then(|| format!("//! @{name}{role}{place}\n"))
}
