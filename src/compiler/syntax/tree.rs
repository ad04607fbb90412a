//! A program as it is written. Terms and patterns lie in flat tables, so that no depth needs recursion to drop.

use std::ops::{Index, IndexMut};

use super::{Name, Names};
use crate::diagnostics::Span;
use crate::net::Number;
use crate::net::Operator;

#[derive(Debug, Default)]
pub(crate) struct Program {
    pub(crate) names: Names,
    pub(crate) types: Vec<DataDeclaration>,
    /// In source order; those of one name need not be neighbours.
    pub(crate) rules: Vec<Rule>,
    pub(crate) matchers: Vec<MatcherDeclaration>,
    pub(crate) pattern_functions: Vec<PatternFunction>,
    pub(crate) imports: Vec<Import>,
    /// Where each imported file starts.
    pub(super) file_starts: Vec<u32>,
    terms: Vec<(Term, Span)>,
    patterns: Vec<(Pattern, Span)>,
}

/// A rewrite may use one term in several places: each use is resolved on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PatternId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identifier {
    pub(crate) name: Name,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub(crate) path: String,
    pub(crate) span: Span,
}

/// Who wrote an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    User,
    /// Sees the prelude's names only, and gives way to the user's items of the same name.
    Prelude,
    /// A rewrite made it for the user's definition `parent`. It sees what the user sees, and draws no warnings.
    Generated {
        parent: Name,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct DataDeclaration {
    pub(crate) name: Identifier,
    pub(crate) constructors: Vec<ConstructorDeclaration>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct ConstructorDeclaration {
    pub(crate) name: Identifier,
    pub(crate) fields: Vec<Identifier>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) name: Identifier,
    pub(crate) arm: Arm,
    pub(crate) origin: Origin,
}

/// A row of a definition or of a match.
#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub(crate) patterns: Vec<PatternId>,
    pub(crate) premises: Vec<Premise>,
    pub(crate) body: TermId,
    /// What stands before the `=` or the `:`.
    pub(crate) span: Span,
}

/// `term -> pattern`, or a term alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Premise {
    pub(crate) term: TermId,
    pub(crate) pattern: Option<PatternId>,
}

/// A binder that is `None` was written `*`.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// A variable, a definition or a constructor.
    Name(Name),
    /// `$x`
    Scopeless(Name),
    Number(Number),
    String(Vec<u32>),
    Eraser,
    List(Vec<TermId>),
    Pair(TermId, TermId),
    /// `:value`, as the built-in constructor applied to its field.
    Quote(Quote<TermId>),
    Lambda {
        tag: Option<Name>,
        parameter: Option<Identifier>,
        body: TermId,
    },
    ScopelessLambda {
        tag: Option<Name>,
        parameter: Identifier,
        body: TermId,
    },
    Apply {
        tag: Option<Name>,
        function: TermId,
        arguments: Vec<TermId>,
    },
    Operate {
        operator: Operator,
        left: TermId,
        right: TermId,
    },
    Superposition {
        tag: Option<Name>,
        left: TermId,
        right: TermId,
    },
    Let {
        pattern: PatternId,
        value: TermId,
        body: TermId,
    },
    Duplicate {
        tag: Option<Name>,
        copies: Box<[Option<Identifier>; 2]>,
        value: TermId,
        body: TermId,
    },
    Match {
        subjects: Vec<Subject>,
        arms: Vec<Arm>,
    },
    /// `(? term pattern)`
    Matches {
        term: TermId,
        pattern: PatternId,
    },
    Search(Box<Search>),
    /// Only rewrites and `do` make this: a pair `(code, captured)`, for which `(code captured)` evaluates the term.
    Suspend(TermId),
    /// Only rewrites make this: it fails in a `?` definition or a premise, and elsewhere stops the run with the message.
    Fail(String),
    /// Only rewrites make this: the `Outcome` of a term, which may fail as the body of a `?` definition may.
    Catch(TermId),
    /// Only rewrites make this: the value in the `Outcome` that a call of the variable `callee` gives. It may fail.
    Unwrap {
        callee: Name,
        outcome: TermId,
    },
}

/// A dynamic value's kind, with the number, string or list that it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Quote<Content> {
    Number(Content),
    String(Content),
    Atom(Content),
    Boolean(Content),
    Nothing,
    List(Content),
}

impl<Content> Quote<Content> {
    /// The name of the built-in constructor, and its field.
    pub(crate) fn parts(self) -> (&'static str, Option<Content>) {
        match self {
            Quote::Number(content) => ("Value.num", Some(content)),
            Quote::String(content) => ("Value.str", Some(content)),
            Quote::Atom(content) => ("Value.atom", Some(content)),
            Quote::Boolean(content) => ("Value.bool", Some(content)),
            Quote::Nothing => ("Value.nothing", None),
            Quote::List(content) => ("Value.list", Some(content)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Subject {
    /// The `x` of `match x = value`.
    pub(crate) name: Option<Identifier>,
    pub(crate) value: TermId,
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Wildcard,
    /// A variable, or a constructor without its fields.
    Name(Name),
    /// `(head ...)`: a constructor, a matcher's pattern or a pattern function.
    Apply {
        head: Identifier,
        arguments: Vec<PatternId>,
    },
    Number(u64),
    /// `2+rest`, or `2+` alone.
    Successor {
        least: u64,
        rest: Option<PatternId>,
    },
    Pair(PatternId, PatternId),
    List(Vec<PatternId>),
    String(Vec<u32>),
    Quote(Quote<PatternId>),
    As {
        name: Identifier,
        pattern: PatternId,
    },
    /// `^term`
    Value(TermId),
    And(Vec<PatternId>),
    Or(Vec<PatternId>),
    Not(PatternId),
    /// `(? function)`
    Predicate(TermId),
}

/// `match-all`, `match-stream` or `match-first`.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub(crate) results: Results,
    pub(crate) order: Order,
    pub(crate) target: TermId,
    /// Matchers are written like terms: names, applications, pairs and numbers.
    pub(crate) matcher: TermId,
    /// Each has one pattern.
    pub(crate) arms: Vec<Arm>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Results {
    All,
    Stream,
    First,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    BreadthFirst,
    DepthFirst,
}

#[derive(Clone, Debug)]
pub(crate) struct MatcherDeclaration {
    pub(crate) name: Identifier,
    pub(crate) parameters: Vec<Identifier>,
    pub(crate) body: MatcherBody,
}

#[derive(Clone, Debug)]
pub(crate) enum MatcherBody {
    Clauses(Vec<Clause>),
    /// Another matcher.
    Alias(TermId),
}

impl MatcherDeclaration {
    pub(crate) fn clauses(&self) -> &[Clause] {
        match &self.body {
            MatcherBody::Clauses(clauses) => clauses,
            MatcherBody::Alias(_) => &[],
        }
    }
}

/// `head: target -> body`. The arm's one pattern is the target.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) head: ClauseHead,
    pub(crate) arm: Arm,
}

#[derive(Clone, Debug)]
pub(crate) enum ClauseHead {
    /// `(name part ...)`. The head `[]` has the name `[]`.
    Constructor {
        name: Identifier,
        /// Matchers and nested patterns, which are both written like terms.
        parts: Vec<TermId>,
        /// Each `^name` within the parts, from left to right.
        values: Vec<HeadValue>,
        /// Whether `stream` precedes it.
        is_stream: bool,
    },
    /// `^name`
    Value(Identifier),
}

impl ClauseHead {
    /// The variables that it binds, from left to right.
    pub(crate) fn value_names(&self) -> Vec<Name> {
        match self {
            ClauseHead::Constructor { values, .. } => values.iter().map(|value| value.name).collect(),
            ClauseHead::Value(value) => vec![value.name],
        }
    }
}

/// `^name` in a clause's head, where `term` stands for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeadValue {
    pub(crate) name: Name,
    pub(crate) term: TermId,
}

#[derive(Clone, Debug)]
pub(crate) struct PatternFunction {
    pub(crate) name: Identifier,
    /// Those that take patterns.
    pub(crate) parameters: Vec<Identifier>,
    pub(crate) values: Vec<ValueParameter>,
    pub(crate) body: PatternId,
}

/// `^name` among the parameters of a pattern function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValueParameter {
    pub(crate) name: Identifier,
    /// Among the parameters of both kinds.
    pub(crate) position: usize,
}

impl Program {
    /// 0 for the main file.
    pub(crate) fn file_of(&self, span: Span) -> usize {
        self.file_starts.partition_point(|&start| start <= span.start)
    }

    /// Runs `read`, and takes back what it added if it fails.
    pub(super) fn attempt<T, E>(&mut self, read: impl FnOnce(&mut Program) -> Result<T, E>) -> Result<T, E> {
        let items = [self.types.len(), self.rules.len(), self.matchers.len(), self.pattern_functions.len()];
        let parts = [self.imports.len(), self.terms.len(), self.patterns.len()];
        read(self).inspect_err(|_| {
            self.types.truncate(items[0]);
            self.rules.truncate(items[1]);
            self.matchers.truncate(items[2]);
            self.pattern_functions.truncate(items[3]);
            self.imports.truncate(parts[0]);
            self.terms.truncate(parts[1]);
            self.patterns.truncate(parts[2]);
        })
    }

    /// Adds a definition that has no patterns, and that the user has written as a bare term.
    pub(crate) fn define(&mut self, name: &str, body: TermId) {
        let arm = Arm { patterns: Vec::new(), premises: Vec::new(), body, span: self.term_span(body) };
        let name = Identifier { name: self.names.intern(name), span: Span::NOWHERE };
        self.rules.push(Rule { name, arm, origin: Origin::User });
    }

    pub(crate) fn add_term(&mut self, term: Term, span: Span) -> TermId {
        self.terms.push((term, span));
        TermId(self.terms.len() as u32 - 1)
    }

    pub(crate) fn add_pattern(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.patterns.push((pattern, span));
        PatternId(self.patterns.len() as u32 - 1)
    }

    pub(crate) fn term_ids(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.terms.len() as u32).map(TermId)
    }

    pub(crate) fn pattern_ids(&self) -> impl Iterator<Item = PatternId> + use<> {
        (0..self.patterns.len() as u32).map(PatternId)
    }

    pub(crate) fn term_span(&self, id: TermId) -> Span {
        self.terms[id.0 as usize].1
    }

    pub(crate) fn pattern_span(&self, id: PatternId) -> Span {
        self.patterns[id.0 as usize].1
    }
}

impl Index<TermId> for Program {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize].0
    }
}

impl IndexMut<TermId> for Program {
    fn index_mut(&mut self, id: TermId) -> &mut Term {
        &mut self.terms[id.0 as usize].0
    }
}

impl Index<PatternId> for Program {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.0 as usize].0
    }
}

impl Index<Name> for Program {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self.names[name]
    }
}
