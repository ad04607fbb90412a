//! Matchers with their arguments known, each stored once.

use std::ops::Index;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::compiler::syntax::Name;
use crate::diagnostics::{Diagnostic, Span};

/// A recursive matcher whose arguments keep changing would otherwise unfold for ever.
const MOST_MATCHERS: usize = 10_000;
const LONGEST_SPELLING: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MatcherId(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Matcher {
    Something,
    Integer,
    Eq,
    Collection(Collection, MatcherId),
    Pair([MatcherId; 2]),
    Constructor(Name, Vec<MatcherId>),
    /// An index into the program's matchers.
    Declared(usize, Parameters),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Collection {
    List,
    Multiset,
    Set,
    Stream,
    StreamMultiset,
    StreamSet,
}

pub(super) const COLLECTIONS: [(&str, Collection); 6] = [
    ("list", Collection::List),
    ("multiset", Collection::Multiset),
    ("set", Collection::Set),
    ("stream", Collection::Stream),
    ("stream-multiset", Collection::StreamMultiset),
    ("stream-set", Collection::StreamSet),
];
pub(super) const ATOMS: [(&str, Matcher); 3] =
    [("something", Matcher::Something), ("integer", Matcher::Integer), ("eq", Matcher::Eq)];

pub(super) fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    COLLECTIONS.map(|collection| collection.0).into_iter().chain(ATOMS.map(|atom| atom.0))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Matcher(MatcherId),
    Number(u64),
}

/// The parameters of a declared matcher, with their values.
pub(super) type Parameters = Rc<[(Name, Argument)]>;

#[derive(Clone)]
pub(super) struct Resolved {
    pub(super) matcher: Matcher,
    pub(super) spelling: String,
    /// Whether `^v` is `Data.equal`.
    pub(super) is_structural: bool,
    /// Whether a target may have a delayed part.
    pub(super) has_stream: bool,
}

#[derive(Default)]
pub(super) struct Matchers {
    resolved: Vec<Resolved>,
    ids: HashMap<Matcher, MatcherId>,
}

impl Index<MatcherId> for Matchers {
    type Output = Resolved;

    fn index(&self, id: MatcherId) -> &Resolved {
        &self.resolved[id.0]
    }
}

impl Collection {
    pub(super) fn name(self) -> &'static str {
        COLLECTIONS.into_iter().find(|collection| collection.1 == self).expect("all are listed").0
    }

    /// The same collection over the other kind of sequence.
    pub(super) fn counterpart(self) -> Collection {
        match self {
            Collection::List => Collection::Stream,
            Collection::Multiset => Collection::StreamMultiset,
            Collection::Set => Collection::StreamSet,
            Collection::Stream => Collection::List,
            Collection::StreamMultiset => Collection::Multiset,
            Collection::StreamSet => Collection::Set,
        }
    }

    pub(super) fn is_stream(self) -> bool {
        matches!(self, Collection::Stream | Collection::StreamMultiset | Collection::StreamSet)
    }
}

impl Matchers {
    pub(super) fn find(&self, matcher: &Matcher) -> Option<MatcherId> {
        self.ids.get(matcher).copied()
    }

    /// Until [`Matchers::define_alias`], nothing is known of an alias but that it may hold a stream.
    pub(super) fn assume_stream(&mut self, alias: MatcherId) {
        self.resolved[alias.0].has_stream = true;
    }

    /// So that the next use of a faulty alias finds the same fault.
    pub(super) fn forget(&mut self, alias: MatcherId) {
        self.ids.remove(&self.resolved[alias.0].matcher);
    }

    /// Makes an alias stand for `meaning`, both from now on and within `meaning` itself.
    pub(super) fn define_alias(&mut self, alias: MatcherId, meaning: MatcherId) {
        self.ids.insert(self[alias].matcher.clone(), meaning);
        self.resolved[alias.0] = self[meaning].clone();
    }

    pub(super) fn intern(
        &mut self,
        matcher: Matcher,
        spelling: String,
        span: Span,
    ) -> Result<MatcherId, Box<Diagnostic>> {
        if let Some(&id) = self.ids.get(&matcher) {
            return Ok(id);
        }
        if spelling.len() > LONGEST_SPELLING || self.resolved.len() == MOST_MATCHERS {
            let error = Diagnostic::error("this matcher grows too large").at(span);
            return Err(Box::new(error.note("a recursive matcher must come back to the same arguments")));
        }
        let (is_structural, parts) = match &matcher {
            Matcher::Something => (false, Vec::new()),
            Matcher::Integer | Matcher::Eq => (true, Vec::new()),
            &Matcher::Collection(collection, element) => (collection == Collection::List, vec![element]),
            Matcher::Pair(sides) => (true, sides.to_vec()),
            Matcher::Constructor(_, fields) => (true, fields.clone()),
            Matcher::Declared(_, parameters) => {
                let part = |it: &(_, _)| if let Argument::Matcher(matcher) = it.1 { Some(matcher) } else { None };
                (false, parameters.iter().filter_map(part).collect())
            }
        };
        let is_structural = is_structural && parts.iter().all(|&part| self[part].is_structural);
        let has_stream = matches!(matcher, Matcher::Collection(collection, _) if collection.is_stream())
            || parts.iter().any(|&part| self[part].has_stream);
        let id = MatcherId(self.resolved.len());
        self.ids.insert(matcher.clone(), id);
        self.resolved.push(Resolved { matcher, spelling, is_structural, has_stream });
        Ok(id)
    }
}
