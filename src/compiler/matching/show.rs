//! Values and occurrences in source syntax.

use super::coverage::Witness;
use super::matrix::{Field, Matrix, Occurrence};
use crate::compiler::desugar::Globals;

/// Beyond this depth, an example or a path is cut short.
const DEEPEST: usize = 64;

pub(super) fn witness(witness: &Witness, subject: Occurrence, matrix: &Matrix, globals: &Globals) -> String {
    Example { witness, matrix, globals }.value(Some(subject), 0)
}

struct Example<'a> {
    witness: &'a Witness,
    matrix: &'a Matrix,
    globals: &'a Globals,
}

/// `None` is a field that no pattern looks at.
type Part = Option<Occurrence>;

impl Example<'_> {
    /// The name of the part's constructor, and its fields.
    fn constructor(&self, part: Part) -> Option<(&str, Vec<Part>)> {
        let (occurrence, &case) = (part?, self.witness.get(&part?)?);
        let constructor = &self.globals[self.matrix.kind(occurrence).constructor(case)?];
        let mut fields = self.matrix.fields(occurrence, case);
        Some((&constructor.name, constructor.fields.iter().map(|_| fields.next()).collect()))
    }

    fn number(&self, part: Part) -> Option<u64> {
        self.witness.get(&part?).copied().filter(|_| part.is_some_and(|it| self.matrix.kind(it).is_number()))
    }

    /// The items of a list or a string whose end is known.
    fn items(&self, mut part: Part, [cons, nil]: [&str; 2]) -> Option<Vec<Part>> {
        let mut items = Vec::new();
        loop {
            match self.constructor(part)? {
                (name, _) if name == nil => return Some(items),
                (name, fields) if name == cons && items.len() < DEEPEST => {
                    items.push(fields[0]);
                    part = fields[1];
                }
                _ => return None,
            }
        }
    }

    fn text(&self, part: Part) -> Option<String> {
        let character = |item| char::from_u32(u32::try_from(self.number(item)?).ok()?);
        self.items(part, ["String.cons", "String.nil"])?.into_iter().map(character).collect()
    }

    fn value(&self, part: Part, depth: usize) -> String {
        let Some(occurrence) = part.filter(|occurrence| self.witness.contains_key(occurrence)) else {
            return "_".into();
        };
        let all = |parts: Vec<Part>, separator: &str| {
            parts.into_iter().map(|part| self.value(part, depth + 1)).collect::<Vec<_>>().join(separator)
        };
        if depth > DEEPEST {
            return "...".into();
        } else if let Some(number) = self.number(part) {
            return number.to_string();
        } else if let Some(text) = self.text(part) {
            return format!("{text:?}");
        } else if let Some(items) = self.items(part, ["List.cons", "List.nil"]) {
            return format!("[{}]", all(items, ", "));
        }
        match self.constructor(part) {
            None => format!("({})", all(self.matrix.fields(occurrence, 0).map(Some).collect(), ", ")),
            Some(("Value.nothing", _)) => ":nothing".into(),
            Some((name, fields)) if fields.is_empty() => name.into(),
            Some((name, fields)) => match (name, self.number(fields[0]), all(fields, " ")) {
                ("Value.bool", Some(0), _) => ":false".into(),
                ("Value.bool", Some(1), _) => ":true".into(),
                ("Value.num", Some(number), _) => format!(":{number}"),
                ("Value.str" | "Value.list", _, literal) if literal == "[]" || literal.starts_with('"') => {
                    format!(":{literal}")
                }
                (_, _, fields) => format!("({name} {fields})"),
            },
        }
    }
}

/// The way to an occurrence from its subject, as in `xs.tail.head`.
pub(super) fn path(mut occurrence: Occurrence, subjects: &[String], matrix: &Matrix, globals: &Globals) -> String {
    let mut steps = Vec::new();
    while let Some(Field { parent, case, index }) = matrix[occurrence].within {
        if steps.len() == DEEPEST {
            return format!("...{}", steps.into_iter().rev().collect::<Vec<_>>().join("."));
        }
        let constructor = matrix.kind(parent).constructor(case);
        steps.push(
            constructor.map_or_else(|| ["fst", "snd"][index], |constructor| &globals[constructor].fields[index].name),
        );
        occurrence = parent;
    }
    steps.push(&subjects[occurrence.0 as usize]);
    steps.reverse();
    steps.join(".")
}
