//! Writes a term as source text, in time linear in the text and with little memory beside the term.

use super::print_hvm1;
use crate::net::Evaluation;
use std::fmt::{self, Write};

use super::names::Names;
use super::sugar::{Dynamic, Sequence, Sugar, character};
use super::term::{FanLabel, Split, SplitKind, Term, TermId, Terms, VariableId};
use crate::net::{Book, ConstructorId, Label, write_quoted};

/// A term, ready for display.
pub(crate) struct Printed<'a> {
    terms: &'a Terms,
    root: TermId,
    book: &'a Book,
}

impl<'a> Printed<'a> {
    pub(crate) fn new(terms: &'a Terms, root: TermId, book: &'a Book) -> Printed<'a> {
        Printed { terms, root, book }
    }
}

pub(super) const CHUNK_BYTES: usize = 1 << 16;

impl fmt::Display for Printed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.book.evaluation == Evaluation::Hvm1
            && let Some(written) = print_hvm1::write(self.terms, self.root, self.book, formatter)
        {
            return written;
        }
        let mut printer = Printer {
            terms: self.terms,
            book: self.book,
            sugar: Sugar::of(self.book),
            names: Names::default(),
            pending: vec![Piece::Term(self.root)],
            text: String::new(),
        };
        while let Some(piece) = printer.pending.pop() {
            printer.piece(piece)?;
            if printer.text.len() >= CHUNK_BYTES {
                formatter.write_str(&printer.text)?;
                printer.text.clear();
            }
        }
        formatter.write_str(&printer.text)
    }
}

/// What remains to be written.
#[derive(Clone, Copy)]
enum Piece {
    Term(TermId),
    /// A term after a space.
    Argument(TermId),
    /// A term after a comma.
    Second(TermId),
    /// The body of a `let`, after its semicolon.
    Body(TermId),
    /// Counted, so that a deep term does not pile them up.
    Parentheses(u32),
    Character(char),
    /// An item of a quoted list.
    Quoted(TermId),
    /// The rest of a list literal.
    Items {
        rest: TermId,
        is_first: bool,
        is_quoted: bool,
    },
    /// So many cells of a list or a string that cannot be part of a literal, and then their tail.
    Cells {
        rest: TermId,
        count: u32,
    },
    /// The rest of an array, after its first element.
    Elements {
        next: TermId,
        count: u32,
    },
    /// A key of a map and its value.
    Entry {
        key: TermId,
        value: TermId,
        is_first: bool,
    },
    ZeroArm(TermId),
    SuccessorArm(TermId),
    Arm(ConstructorId, TermId),
}

struct Printer<'a> {
    terms: &'a Terms,
    book: &'a Book,
    sugar: Sugar,
    names: Names,
    pending: Vec<Piece>,
    text: String,
}

impl Printer<'_> {
    fn piece(&mut self, piece: Piece) -> fmt::Result {
        match piece {
            Piece::Term(id) => self.term(id)?,
            Piece::Argument(id) => self.prefixed(" ", id),
            Piece::Second(id) => self.prefixed(", ", id),
            Piece::Body(id) => self.prefixed("; ", id),
            Piece::Parentheses(count) => self.text.extend(std::iter::repeat_n(')', count as usize)),
            Piece::Character(character) => self.text.push(character),
            Piece::Quoted(id) => self.quoted(id)?,
            Piece::Items { rest, is_first, is_quoted } => self.items(rest, is_first, is_quoted),
            Piece::Cells { rest, count } => self.cells(rest, count)?,
            Piece::Elements { count: 0, .. } => {}
            Piece::Elements { next, count } => {
                self.pending.extend([Piece::Elements { next: next.offset(1), count: count - 1 }, Piece::Second(next)]);
            }
            Piece::Entry { key, value, is_first } => {
                self.pending.extend([Piece::Character(')'), Piece::Second(value)]);
                self.prefixed(if is_first { "(" } else { ", (" }, key);
            }
            Piece::ZeroArm(id) => self.prefixed(" { 0: ", id),
            Piece::SuccessorArm(id) => {
                self.text.push_str("; 1+");
                let body = self.pattern_variable(id);
                self.prefixed(": ", body);
            }
            Piece::Arm(constructor, mut id) => {
                let separator = if constructor.index == 0 { " {" } else { ";" };
                write!(self.text, "{separator} ({}", self.book[constructor].name)?;
                for _ in &self.book[constructor].fields {
                    self.text.push(' ');
                    id = self.pattern_variable(id);
                }
                self.prefixed("): ", id);
            }
        }
        Ok(())
    }

    fn prefixed(&mut self, prefix: &str, id: TermId) {
        self.text.push_str(prefix);
        self.pending.push(Piece::Term(id));
    }

    /// Opens a parenthesis, which closes after the pieces that are pushed next.
    fn open(&mut self) {
        self.text.push('(');
        match self.pending.last_mut() {
            Some(Piece::Parentheses(count)) => *count += 1,
            _ => self.pending.push(Piece::Parentheses(1)),
        }
    }

    fn term(&mut self, id: TermId) -> fmt::Result {
        match self.terms[id] {
            Term::Eraser => self.text.push('*'),
            Term::Number(number) => write!(self.text, "{number}")?,
            Term::Reference(definition) => self.text.push_str(&self.book[definition].name),
            Term::Variable(variable) => self.variable(self.terms.resolve(variable)),
            Term::Lambda { label, variable, body } => {
                self.function_tag(label)?;
                self.text.push('λ');
                self.variable(variable);
                self.prefixed(" ", body);
            }
            Term::Application { label, .. } => {
                self.function_tag(label)?;
                self.open();
                let mut head = id;
                while let Term::Application { label: inner, function, argument } = self.terms[head]
                    && inner == label
                {
                    self.pending.push(Piece::Argument(argument));
                    head = function;
                }
                self.pending.push(Piece::Term(head));
            }
            Term::Pair(first, second) => {
                self.open();
                self.pending.extend([Piece::Second(second), Piece::Term(first)]);
            }
            Term::Superposition { label, left, right } => {
                self.fan_tag(label)?;
                self.text.push('{');
                self.pending.extend([Piece::Character('}'), Piece::Argument(right), Piece::Term(left)]);
            }
            Term::Operation { operator, first, second } => {
                self.open();
                self.text.push_str(operator.symbol());
                self.pending.extend((operator.arity() == 2).then_some(Piece::Argument(second)));
                self.pending.push(Piece::Argument(first));
            }
            Term::Constructor { constructor, first_field } => self.constructor(id, constructor, first_field)?,
            Term::Array { first, length } => {
                self.open();
                self.text.push_str("Array.from_list [");
                self.pending.push(Piece::Character(']'));
                if let Some(count) = length.checked_sub(1) {
                    self.pending.extend([Piece::Elements { next: first.offset(1), count }, Piece::Term(first)]);
                }
            }
            Term::Switch { subject, zero, successor } => {
                self.pending.extend([Piece::Character('}'), Piece::Character(' ')]);
                self.pending.extend([Piece::SuccessorArm(successor), Piece::ZeroArm(zero)]);
                self.prefixed("match ", subject);
            }
            Term::Match { data_type, subject, first_arm } => {
                self.pending.extend([Piece::Character('}'), Piece::Character(' ')]);
                for index in (0..self.book.types[data_type as usize].constructors.len()).rev() {
                    let constructor = ConstructorId { data_type, index: index as u32 };
                    self.pending.push(Piece::Arm(constructor, first_arm.offset(index)));
                }
                self.prefixed("match ", subject);
            }
            Term::Let { binding, body } => {
                let binding = self.terms.binding(binding);
                self.text.push_str("let ");
                match binding.split {
                    Some(Split { kind: SplitKind::Pair, variables }) => self.two_variables(["(", ", ", ")"], variables),
                    Some(Split { kind: SplitKind::Duplication(label), variables }) => {
                        self.fan_tag(label)?;
                        self.two_variables(["{", " ", "}"], variables);
                    }
                    None => self.text.push('*'),
                }
                self.pending.push(Piece::Body(body));
                self.prefixed(" = ", binding.value);
            }
            Term::Net => self.text.push_str(&self.terms.net_text),
        }
        Ok(())
    }

    fn variable(&mut self, id: VariableId) {
        let variable = self.terms.variable(id);
        if variable.uses == 0 {
            return self.text.push('*');
        }
        if variable.scopeless {
            self.text.push('$');
        }
        self.names.write(id, &self.terms.reserved_names, &mut self.text);
    }

    /// Writes the variable of an arm's next lambda, and gives its body.
    fn pattern_variable(&mut self, arm: TermId) -> TermId {
        let Term::Lambda { variable, body, .. } = self.terms[arm] else { return arm };
        self.variable(variable);
        body
    }

    fn two_variables(&mut self, [opening, separator, closing]: [&str; 3], [first, second]: [VariableId; 2]) {
        self.text.push_str(opening);
        self.variable(first);
        self.text.push_str(separator);
        self.variable(second);
        self.text.push_str(closing);
    }

    fn function_tag(&mut self, label: Label) -> fmt::Result {
        match self.book.tags.get(&label) {
            _ if label == Label::FUNCTION => Ok(()),
            Some(tag) if !tag.name.is_empty() => write!(self.text, "#{} ", tag.name),
            _ => write!(self.text, "#{} ", label.0),
        }
    }

    fn fan_tag(&mut self, label: FanLabel) -> fmt::Result {
        let is_paired = self.terms.paired_labels.contains(&label);
        match label {
            FanLabel::Explicit(label) => match self.book.tags.get(&label) {
                Some(tag) if !tag.name.is_empty() => write!(self.text, "#{}", tag.name),
                Some(_) if !is_paired => Ok(()),
                _ => write!(self.text, "#{}", label.0),
            },
            FanLabel::Implicit(number) if is_paired => write!(self.text, "#copy{number}"),
            FanLabel::Implicit(_) => Ok(()),
        }
    }

    fn constructor(&mut self, id: TermId, constructor: ConstructorId, first_field: TermId) -> fmt::Result {
        let is_of = |sequence: &Sequence| sequence.nil.data_type == constructor.data_type;
        if let Some(list) = self.sugar.list.filter(is_of) {
            if list.is_proper(self.terms, id) {
                self.list_literal(id, false);
            } else {
                self.pending.push(Piece::Cells { rest: id, count: list.items(self.terms, id).count() as u32 });
            }
        } else if let Some(string) = self.sugar.string.filter(is_of) {
            match self.cells_before_literal(string, id) {
                0 => self.string_literal(string, id),
                count => self.pending.push(Piece::Cells { rest: id, count }),
            }
        } else if let Some(dynamic) = self.sugar.dynamic(self.terms, id) {
            self.text.push(':');
            self.dynamic(dynamic)?;
        } else if let Some(entries) = self.sugar.entries(self.terms, id) {
            self.open();
            self.text.push_str("Map.from_list [");
            self.pending.push(Piece::Character(']'));
            let entries = entries.into_iter().enumerate().rev();
            self.pending.extend(entries.map(|(index, (key, value))| Piece::Entry { key, value, is_first: index == 0 }));
        } else {
            let fields = 0..self.book[constructor].fields.len();
            if !fields.is_empty() {
                self.open();
            }
            self.text.push_str(&self.book[constructor].name);
            self.pending.extend(fields.rev().map(|index| Piece::Argument(first_field.offset(index))));
        }
        Ok(())
    }

    fn cells_before_literal(&self, string: Sequence, id: TermId) -> u32 {
        let is_proper = string.is_proper(self.terms, id);
        let cells = (1..).zip(string.items(self.terms, id));
        let unfit = cells.filter(|&(_, head)| !is_proper || character(self.terms[head]).is_none());
        unfit.last().map_or(0, |(count, _)| count)
    }

    fn cells(&mut self, id: TermId, count: u32) -> fmt::Result {
        match self.terms[id] {
            Term::Constructor { constructor, first_field } if count > 0 => {
                self.open();
                self.text.push_str(&self.book[constructor].name);
                let tail = Piece::Cells { rest: first_field.offset(1), count: count - 1 };
                self.pending.extend([tail, Piece::Character(' '), Piece::Argument(first_field)]);
                Ok(())
            }
            Term::Constructor { constructor, .. } if self.book[constructor].fields.is_empty() => {
                self.text.write_str(&self.book[constructor].name)
            }
            _ => self.term(id),
        }
    }

    fn string_literal(&mut self, string: Sequence, id: TermId) {
        let characters = string.items(self.terms, id).filter_map(|head| character(self.terms[head]));
        write_quoted(characters, &mut self.text);
    }

    fn list_literal(&mut self, id: TermId, is_quoted: bool) {
        self.text.push('[');
        self.pending.push(Piece::Items { rest: id, is_first: true, is_quoted });
    }

    fn items(&mut self, id: TermId, is_first: bool, is_quoted: bool) {
        let Some((head, rest)) = self.sugar.list.and_then(|list| list.cell(self.terms, id)) else {
            return self.text.push(']');
        };
        if !is_first {
            self.text.push_str(", ");
        }
        let item = if is_quoted { Piece::Quoted(head) } else { Piece::Term(head) };
        self.pending.extend([Piece::Items { rest, is_first: false, is_quoted }, item]);
    }

    /// Inside a quoted list only atoms keep their colon, and a term that is no literal goes in parentheses.
    fn quoted(&mut self, id: TermId) -> fmt::Result {
        if let Some(dynamic) = self.sugar.dynamic(self.terms, id) {
            if let Dynamic::Atom(_) = dynamic {
                self.text.push(':');
            }
            return self.dynamic(dynamic);
        }
        match self.terms[id] {
            Term::Variable(_) | Term::Application { label: Label::FUNCTION, .. } | Term::Operation { .. } => {}
            Term::Constructor { constructor, .. }
                if self.book.types[constructor.data_type as usize].name == "Value" => {}
            _ => self.open(),
        }
        self.term(id)
    }

    fn dynamic(&mut self, dynamic: Dynamic) -> fmt::Result {
        match dynamic {
            Dynamic::Number(number) => write!(self.text, "{number}")?,
            Dynamic::String(string) => self.pending.push(Piece::Term(string)),
            Dynamic::Atom(name) => self.text.push_str(&name),
            Dynamic::Word(word) => self.text.push_str(word),
            Dynamic::List(items) => self.list_literal(items, true),
        }
        Ok(())
    }
}
