//! The head of a matcher's clause, as the shape of the patterns that it takes.
//!
//! In `(join sorted (cons ^v sorted))` both `sorted` and `(cons ...)` are written like terms. One is a nested pattern
//! if it holds `^name`, `_` or a list pattern, or if its name is that of a pattern and not of a matcher.

use hashbrown::HashSet;

use super::matchers::built_in_names;
use super::rewriter::Rewriter;
use crate::compiler::syntax::{ClauseHead, Identifier, MatcherDeclaration, Name, Term, TermId};
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum HeadPart {
    /// Takes any pattern.
    Hole,
    Wildcard,
    Value,
    Pair,
    /// `[]`, or `nil`.
    Empty,
    Constructor {
        name: Name,
        arity: usize,
    },
}

pub(super) struct Head {
    /// Its position among the matcher's clauses.
    pub(super) clause: usize,
    pub(super) name: Identifier,
    pub(super) arity: usize,
    /// The arguments, in preorder.
    pub(super) parts: Vec<HeadPart>,
    /// The matcher of each hole.
    pub(super) holes: Vec<TermId>,
}

struct Reader<'r, 'a> {
    rewriter: &'r Rewriter<'a>,
    matcher: &'r MatcherDeclaration,
    values: HashSet<TermId>,
    head: Head,
}

impl Rewriter<'_> {
    /// The heads of a declared matcher's clauses for one pattern constructor, from the top.
    pub(super) fn heads(&self, index: usize, constructor: Name) -> Vec<Head> {
        let matcher = &self.program.matchers[index];
        let mut heads = Vec::new();
        for (position, clause) in matcher.clauses().iter().enumerate() {
            if let ClauseHead::Constructor { name, ref parts, ref values, .. } = clause.head
                && name.name == constructor
            {
                let head = Head { clause: position, name, arity: parts.len(), parts: Vec::new(), holes: Vec::new() };
                let values = values.iter().map(|value| value.term).collect();
                let mut reader = Reader { rewriter: self, matcher, values, head };
                parts.iter().for_each(|&part| _ = reader.read(part));
                heads.push(reader.head);
            }
        }
        heads
    }
}

impl Reader<'_, '_> {
    /// Gives whether the term is a pattern, and not a hole.
    fn read(&mut self, id: TermId) -> bool {
        let program = &*self.rewriter.program;
        let (part, arguments, is_pattern) = match program[id] {
            _ if self.values.contains(&id) => (HeadPart::Value, Vec::new(), true),
            Term::Eraser => (HeadPart::Wildcard, Vec::new(), true),
            Term::Name(name) if &program[name] == "_" => (HeadPart::Wildcard, Vec::new(), !self.is_matcher(name)),
            Term::Name(name) if &program[name] == "nil" => (HeadPart::Empty, Vec::new(), !self.is_matcher(name)),
            Term::Name(name) => (HeadPart::Constructor { name, arity: 0 }, Vec::new(), self.is_pattern(name)),
            Term::Apply { tag: None, function, ref arguments } if let Term::Name(name) = program[function] => {
                (HeadPart::Constructor { name, arity: arguments.len() }, arguments.clone(), self.is_pattern(name))
            }
            Term::Pair(left, right) => (HeadPart::Pair, vec![left, right], false),
            Term::List(ref items) => {
                let cons = program.names.get("cons").expect("it is among the pattern names");
                for &item in items {
                    self.head.parts.push(HeadPart::Constructor { name: cons, arity: 2 });
                    deeper(|| self.read(item));
                }
                (HeadPart::Empty, Vec::new(), true)
            }
            _ => (HeadPart::Hole, Vec::new(), false),
        };
        let part_count = self.head.parts.len();
        let hole_count = self.head.holes.len();
        self.head.parts.push(part);
        let mut is_pattern = is_pattern;
        for argument in arguments {
            is_pattern |= deeper(|| self.read(argument));
        }
        if !is_pattern {
            self.head.parts.truncate(part_count);
            self.head.holes.truncate(hole_count);
            self.head.parts.push(HeadPart::Hole);
            self.head.holes.push(id);
        }
        is_pattern
    }

    fn is_pattern(&self, name: Name) -> bool {
        self.rewriter.declarations.pattern_names.contains(&name) && !self.is_matcher(name)
    }

    fn is_matcher(&self, name: Name) -> bool {
        let Rewriter { program, declarations, .. } = self.rewriter;
        self.matcher.parameters.iter().any(|parameter| parameter.name == name)
            || declarations.matchers.contains_key(&name)
            || declarations.constructors.contains_key(&name)
            || built_in_names().any(|built_in| built_in == &program[name])
    }
}
