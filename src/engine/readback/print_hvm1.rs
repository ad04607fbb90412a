//! Writes a term as HVM1 prints it.

use std::fmt::{self, Write};

use hashbrown::HashMap;

use super::print::CHUNK_BYTES;
use super::sugar::character;
use super::term::{Term, TermId, Terms, VariableId};
use crate::net::{Book, Numeric, hvm1};

/// What remains to be written.
enum Piece {
    Term(TermId),
    Text(&'static str),
    /// The rest of a list literal, after its first item.
    Items(TermId),
    /// The tail of a list or a string that has no literal, and the number of further cells that cannot have one.
    Tail(TermId, usize),
}

struct Printer<'a> {
    terms: &'a Terms,
    book: &'a Book,
    numbers: HashMap<VariableId, usize>,
    pending: Vec<Piece>,
    text: String,
}

/// Gives nothing for a term that HVM1 has no way to write, such as one that shows its sharing.
pub(super) fn write(terms: &Terms, root: TermId, book: &Book, output: &mut dyn Write) -> Option<fmt::Result> {
    let numbers = number_variables(terms, root, book)?;
    Some(Printer { terms, book, numbers, pending: vec![Piece::Term(root)], text: String::new() }.run(output))
}

/// In the order of their lambdas, which a global variable may come before.
fn number_variables(terms: &Terms, root: TermId, book: &Book) -> Option<HashMap<VariableId, usize>> {
    let mut numbers = HashMap::new();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        match terms[id] {
            Term::Eraser | Term::Number(_) | Term::Variable(_) => {}
            Term::Lambda { variable, body, .. } => {
                if terms.variable(variable).uses > 0 {
                    let next = numbers.len();
                    numbers.entry(variable).or_insert(next);
                }
                pending.push(body);
            }
            Term::Superposition { left, right, .. } => pending.extend([right, left]),
            Term::Constructor { constructor, first_field } => {
                pending.extend((0..book[constructor].fields.len()).rev().map(|index| first_field.offset(index)));
            }
            _ => return None,
        }
    }
    Some(numbers)
}

impl Printer<'_> {
    fn run(mut self, output: &mut dyn Write) -> fmt::Result {
        while let Some(piece) = self.pending.pop() {
            match piece {
                Piece::Term(id) | Piece::Tail(id, 0) => self.term(id)?,
                Piece::Text(text) => self.text.push_str(text),
                Piece::Items(rest) => self.items(", ", rest),
                Piece::Tail(id, count) => self.plain_cells(id, count),
            }
            if self.text.len() >= CHUNK_BYTES {
                output.write_str(&self.text)?;
                self.text.clear();
            }
        }
        output.write_str(&self.text)
    }

    fn term(&mut self, id: TermId) -> fmt::Result {
        match self.terms[id] {
            Term::Number(number) => match number.value() {
                Numeric::Float(float) if float.fract() != 0.0 && float.is_finite() => write!(self.text, "{float}")?,
                Numeric::Float(float) => write!(self.text, "{float}.0")?,
                _ => write!(self.text, "{number}")?,
            },
            Term::Variable(variable) => self.variable(self.terms.resolve(variable))?,
            Term::Lambda { variable, body, .. } => {
                self.text.push('λ');
                if self.numbers.contains_key(&variable) {
                    self.variable(variable)?
                } else {
                    self.text.push('*')
                }
                self.pending.extend([Piece::Term(body), Piece::Text(" ")]);
            }
            Term::Superposition { left, right, .. } => {
                self.text.push('{');
                self.pending.extend([Piece::Text("}"), Piece::Term(right), Piece::Text(" "), Piece::Term(left)]);
            }
            Term::Constructor { .. } => self.data(id),
            _ => self.text.push_str("<era>"),
        }
        Ok(())
    }

    fn variable(&mut self, variable: VariableId) -> fmt::Result {
        let next = self.numbers.len();
        write!(self.text, "x{}", self.numbers.entry(variable).or_insert(next))
    }

    /// The first field of a constructor that was written with this name and has so many.
    fn fields(&self, id: TermId, name: &str, count: usize) -> Option<TermId> {
        let Term::Constructor { constructor, first_field } = self.terms[id] else { return None };
        let constructor = &self.book[constructor];
        (hvm1::written_name(&constructor.name) == name && constructor.fields.len() == count).then_some(first_field)
    }

    /// The heads of the cells from `id` on, and whether they end as they should.
    fn cells(&self, id: TermId, cons: &str, nil: &str) -> (Vec<TermId>, bool) {
        let cell = |id: TermId| self.fields(id, cons, 2);
        let heads: Vec<TermId> = std::iter::successors(cell(id), |head| cell(head.offset(1))).collect();
        let is_proper = self.fields(heads.last().map_or(id, |head| head.offset(1)), nil, 0).is_some();
        (heads, is_proper)
    }

    fn data(&mut self, id: TermId) {
        let (items, is_list) = self.cells(id, "List.cons", "List.nil");
        let (codes, is_string) = self.cells(id, "String.cons", "String.nil");
        let unfit = codes.iter().rposition(|&code| !is_string || character(self.terms[code]).is_none());
        if is_list {
            self.text.push('[');
            self.items("", id);
        } else if is_string && unfit.is_none() {
            self.text.push('"');
            self.text.extend(codes.iter().filter_map(|&code| character(self.terms[code])));
            self.text.push('"');
        } else if let Some(count) = unfit.map(|last| last + 1).or((!items.is_empty()).then_some(items.len())) {
            self.plain_cells(id, count);
        } else {
            self.call(id);
        }
    }

    fn items(&mut self, separator: &'static str, rest: TermId) {
        match self.fields(rest, "List.cons", 2) {
            Some(head) => {
                self.pending.extend([Piece::Items(head.offset(1)), Piece::Term(head), Piece::Text(separator)])
            }
            None => self.text.push(']'),
        }
    }

    fn plain_cells(&mut self, id: TermId, count: usize) {
        let Term::Constructor { constructor, first_field: head } = self.terms[id] else {
            unreachable!("it was counted")
        };
        self.text.extend(["(", hvm1::written_name(&self.book[constructor].name), " "]);
        self.pending.extend([
            Piece::Text(")"),
            Piece::Tail(head.offset(1), count - 1),
            Piece::Text(" "),
            Piece::Term(head),
        ]);
    }

    /// A constructor, or anything that is stuck.
    fn call(&mut self, id: TermId) {
        self.text.push('(');
        self.pending.push(Piece::Text(")"));
        let mut head = id;
        while let Some(function) = self.fields(head, hvm1::APPLICATION, 2) {
            self.pending.extend([Piece::Term(function.offset(1)), Piece::Text(" ")]);
            head = function;
        }
        match self.terms[head] {
            Term::Constructor { constructor, first_field } if head == id => {
                self.text.push_str(hvm1::written_name(&self.book[constructor].name));
                let fields = (0..self.book[constructor].fields.len()).rev();
                self.pending
                    .extend(fields.flat_map(|index| [Piece::Term(first_field.offset(index)), Piece::Text(" ")]));
            }
            _ => self.pending.push(Piece::Term(head)),
        }
    }
}
