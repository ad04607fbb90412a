//! Reads the `//!` comments, which turn a book of plain nets into one of netc's.

use crate::net::Evaluation;
use std::ops::Range;
use std::str::FromStr;

use hashbrown::HashMap;

use super::names::unescape;
use super::sites;
use crate::net::text::{Fault, ReadBook, Scanner};
use crate::net::{
    Book, Builtin, Constructor, Culprit, DataType, DefinitionId, Dialect, Encoding, Field, Label, Node, Place, Role,
    Tag, TagKind, Version, verify,
};

/// Any kind of space separates them here, so that [`check_spaces`] gets to name a wrong one.
fn words(directive: &str) -> Vec<&str> {
    directive["//!".len()..].split_whitespace().collect()
}

/// Where the file says that it is netc's, which is before its first definition.
pub(in crate::net) fn version_directive(text: &str) -> Option<Range<usize>> {
    let names_netc = |range: &Range<usize>| words(&text[range.clone()]).first() == Some(&"netc");
    Scanner::new(text).leading_directives().into_iter().find(names_netc)
}

/// Refuses a file of another version, or one that is cut off, before any of its nets can be misread.
pub(super) fn check_frame(text: &str, version: Range<usize>) -> Result<(), Fault> {
    let number = words(&text[version.clone()]).get(1).map(|word| word.parse::<u64>());
    if let Some(Ok(number)) = number
        && number > Version::LATEST as u64
    {
        let latest = Version::LATEST as u64;
        let message = format!("this file has format version {number}, and this netc reads only up to version {latest}");
        return Err(Fault::new(version, message));
    }
    let mut lines = text.rsplit(['\n', '\r']).map(str::trim_start);
    if !lines.any(|line| line.starts_with("//!") && words(line) == ["end"]) {
        let end = text.trim_end().len();
        return Err(Fault::new(end..end, "this file is truncated: its last line, `//! end`, is missing"));
    }
    Ok(())
}

/// Applies the directives, and checks what they claim.
pub(super) fn apply(text: &str, read: ReadBook, entry: DefinitionId) -> Result<Book, Fault> {
    let ReadBook { definitions, name_ranges, ids, directives, site_comments, .. } = read;
    let book = Book::new(Dialect::Netc, definitions, entry);
    let mut reader = Reader { book, ids, version: Version::One, entry_name: None, first_duplicator: None };
    let mut type_ranges = Vec::new();
    let mut version = 0..0;
    for range in directives {
        check_spaces(text, range.clone())?;
        let words = words(&text[range.clone()]);
        match words[..] {
            ["netc", ..] => version = range.clone(),
            ["type", ..] => type_ranges.push(range.clone()),
            ["end"] if name_ranges.last().is_some_and(|last| last.start > range.start) => {
                return Err(Fault::new(range, "there are definitions after `//! end`"));
            }
            _ => {}
        }
        reader.directive(&words).map_err(|message| Fault::new(range, message))?;
    }
    let declared = reader.version;
    let Reader { mut book, ids, entry_name: Some(entry_name), first_duplicator: Some(first_duplicator), .. } = reader
    else {
        return Err(Fault::new(version, "a file of netc's needs a `//! entry` and a `//! duplicators` line"));
    };
    if let Some(label) = book.tags.keys().find(|&&label| label >= first_duplicator) {
        return Err(Fault::new(version, format!("the label {} is both a tag and a duplicator's", label.0)));
    }
    for (definition, range) in book.definitions.iter_mut().zip(&name_ranges) {
        definition.name = name(&definition.name).map_err(|message| Fault::new(range.clone(), message))?;
        for node in &mut definition.net.nodes {
            if let Node::Combinator { label, left, right } = *node
                && label >= first_duplicator
            {
                *node = Node::Duplicator { left, right };
            }
        }
    }
    book.definitions[entry.0 as usize].name = entry_name;
    verify(&book).map_err(|violation| {
        let range = match violation.culprit {
            Culprit::Book => version,
            Culprit::Definition(id) => name_ranges[id.0 as usize].clone(),
            Culprit::Type(index) => type_ranges[index].clone(),
        };
        Fault::new(range, violation.message)
    })?;
    if let Some(addition) = (declared == Version::One).then(|| book.first_addition()).flatten() {
        let message = format!("this file says that it has format version 1, which lacks {}", addition.what);
        return Err(Fault::new(name_ranges[addition.user.0 as usize].clone(), message));
    }
    sites::read(&mut book, &ids, site_comments.into_iter().map(|range| &text[range]));
    Ok(book)
}

fn check_spaces(text: &str, directive: Range<usize>) -> Result<(), Fault> {
    let is_wrong = |character: char| character.is_whitespace() && !character.is_ascii_whitespace();
    match text[directive.clone()].char_indices().find(|&(_, character)| is_wrong(character)) {
        Some((offset, character)) => Err(Fault::unexpected(directive.start + offset, character, "an ordinary space")),
        None => Ok(()),
    }
}

struct Reader<'text> {
    book: Book,
    ids: HashMap<&'text str, DefinitionId>,
    version: Version,
    entry_name: Option<String>,
    first_duplicator: Option<Label>,
}

impl Reader<'_> {
    fn directive(&mut self, words: &[&str]) -> Result<(), String> {
        match *words {
            ["netc", word] => {
                self.version = word.parse().ok().and_then(Version::numbered).ok_or_else(malformed)?;
                Ok(())
            }
            ["end"] => Ok(()),
            ["evaluation", "lazy"] => self.evaluation(Evaluation::Lazy),
            ["evaluation", "hvm1"] => self.evaluation(Evaluation::Hvm1),
            ["entry", word] => once(self.entry_name.replace(name(word)?)),
            ["duplicators", word] => match label(word)? {
                Label::FUNCTION | Label::PAIR => Err("the labels of duplicators start at 2 or above".to_owned()),
                first => once(self.first_duplicator.replace(first)),
            },
            ["label", word, "function", tag] => self.tag(word, TagKind::Function, name(tag)?),
            ["label", word, "function"] => self.tag(word, TagKind::Function, String::new()),
            ["label", word, "superposition", tag] => self.tag(word, TagKind::Superposition, name(tag)?),
            ["label", word, "superposition"] => self.tag(word, TagKind::Superposition, String::new()),
            ["type", word, "scott", tag] => self.data_type(word, Encoding::Scott(label(tag)?)),
            ["type", word, "num-scott"] => self.data_type(word, Encoding::NumScott),
            ["constructor", word, ref rest @ ..] => self.constructor(word, rest),
            [word, ref rest @ ..] if word.starts_with('@') => self.definition(word, rest),
            _ => Err(malformed()),
        }
    }

    fn reference(&self, word: &str) -> Result<DefinitionId, String> {
        let id = self.ids.get(word.strip_prefix('@').ok_or_else(malformed)?);
        id.copied().ok_or_else(|| format!("`{}` is not defined", word.escape_debug()))
    }

    fn evaluation(&mut self, evaluation: Evaluation) -> Result<(), String> {
        if self.version == Version::One {
            return Err("this file says that it has format version 1, which is always eager".to_owned());
        }
        once(Some(std::mem::replace(&mut self.book.evaluation, evaluation)).filter(|earlier| earlier.is_lazy()))
    }

    fn tag(&mut self, word: &str, kind: TagKind, name: String) -> Result<(), String> {
        once(self.book.tags.insert(label(word)?, Tag { kind, name }))
    }

    fn data_type(&mut self, word: &str, encoding: Encoding) -> Result<(), String> {
        self.book.types.push(DataType { name: name(word)?, encoding, constructors: Vec::new() });
        Ok(())
    }

    fn constructor(&mut self, word: &str, rest: &[&str]) -> Result<(), String> {
        let (definition, fields) = match rest {
            [first, fields @ ..] if first.starts_with('@') => (Some(self.reference(first)?), fields),
            fields => (None, fields),
        };
        let field = |word: &&str| {
            let (field, tag) = word.split_once(':').ok_or_else(malformed)?;
            Ok(Field { name: name(field)?, label: label(tag)? })
        };
        let fields = fields.iter().map(field).collect::<Result<_, String>>()?;
        let data_type = self.book.types.last_mut().ok_or("a constructor must follow its type")?;
        data_type.constructors.push(Constructor { name: name(word)?, fields, definition });
        Ok(())
    }

    fn definition(&mut self, word: &str, rest: &[&str]) -> Result<(), String> {
        let id = self.reference(word)?;
        let (role, rest) = match rest {
            ["lifted", parent, rest @ ..] => (Role::Lifted { parent: self.reference(parent)? }, rest),
            ["builtin", word, rest @ ..] => (Role::Builtin(Builtin::from_word(word).ok_or_else(malformed)?), rest),
            rest => (Role::Named, rest),
        };
        let place = match rest {
            [] => None,
            ["at", place] => {
                let (line, column) = place.split_once(':').ok_or_else(malformed)?;
                Some(Place { line: number(line)?, column: number(column)? })
            }
            _ => return Err(malformed()),
        };
        let definition = &mut self.book.definitions[id.0 as usize];
        if definition.role != Role::Named || definition.place.is_some() {
            return Err(repeated());
        }
        definition.role = role;
        definition.place = place;
        Ok(())
    }
}

fn malformed() -> String {
    "this is not a `//!` line of the net format".to_owned()
}

fn repeated() -> String {
    "an earlier `//!` line says this already".to_owned()
}

fn once<T>(earlier: Option<T>) -> Result<(), String> {
    if earlier.is_some() { Err(repeated()) } else { Ok(()) }
}

fn number<T: FromStr>(word: &str) -> Result<T, String> {
    word.parse().map_err(|_| format!("`{}` is not a number in range", word.escape_debug()))
}

fn label(word: &str) -> Result<Label, String> {
    number(word).map(Label)
}

fn name(word: &str) -> Result<String, String> {
    unescape(word).ok_or_else(|| format!("`{}` is not a well-formed name", word.escape_debug()))
}
