//! Names for variables: `a` to `z`, then `aa`, `ab` and so on, in order of appearance.

use hashbrown::{HashMap, HashSet};

use super::term::{Term, Terms, VariableId};
use crate::net::Book;

const KEYWORDS: [&str; 10] = ["as", "data", "false", "let", "match", "matcher", "nothing", "pattern", "true", "where"];

/// The top-level names in a term that look like a variable's.
pub(super) fn reserved(terms: &Terms, book: &Book) -> HashSet<String> {
    let mut names = HashSet::new();
    let mut reserve = |name: &str| {
        if name.bytes().all(|byte| byte.is_ascii_lowercase()) && !names.contains(name) {
            names.insert(name.to_owned());
        }
    };
    for &term in &terms.terms {
        match term {
            Term::Reference(definition) => reserve(&book[definition].name),
            Term::Constructor { constructor, .. } => reserve(&book[constructor].name),
            Term::Match { data_type, .. } => {
                book.types[data_type as usize].constructors.iter().for_each(|constructor| reserve(&constructor.name));
            }
            _ => {}
        }
    }
    names
}

#[derive(Default)]
pub(super) struct Names {
    given: HashMap<VariableId, u32>,
    next: u32,
}

impl Names {
    pub(super) fn write(&mut self, variable: VariableId, reserved: &HashSet<String>, text: &mut String) {
        let number = *self.given.entry(variable).or_insert_with(|| {
            loop {
                let name = spell(self.next);
                self.next += 1;
                if !reserved.contains(&name) && !KEYWORDS.contains(&&*name) {
                    break self.next - 1;
                }
            }
        });
        text.push_str(&spell(number));
    }
}

pub(super) fn spell(number: u32) -> String {
    let mut name = if number < 26 { String::new() } else { spell(number / 26 - 1) };
    name.push(char::from(b'a' + (number % 26) as u8));
    name
}
