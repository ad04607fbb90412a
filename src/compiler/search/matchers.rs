//! Resolves matchers, which are written like terms.

use std::ops::Index;
use std::rc::Rc;

use hashbrown::HashMap;

use super::{Checked, Rewriter, error_at};
use crate::compiler::syntax::{Name, Term, TermId};
use crate::diagnostics::{Span, closest, counted};
use crate::stack::deeper;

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
    StreamSet,
}

const COLLECTIONS: [(&str, Collection); 5] = [
    ("list", Collection::List),
    ("multiset", Collection::Multiset),
    ("set", Collection::Set),
    ("stream", Collection::Stream),
    ("stream-set", Collection::StreamSet),
];
const ATOMS: [(&str, Matcher); 3] =
    [("something", Matcher::Something), ("integer", Matcher::Integer), ("eq", Matcher::Eq)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Matcher(MatcherId),
    Number(u64),
}

/// The parameters of a declared matcher, with their values.
pub(super) type Parameters = Rc<[(Name, Argument)]>;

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
    pub(super) fn is_stream(self) -> bool {
        matches!(self, Collection::Stream | Collection::StreamSet)
    }
}

impl Rewriter<'_> {
    pub(super) fn matcher(&mut self, term: TermId, parameters: &Parameters) -> Checked<MatcherId> {
        match deeper(|| self.argument(term, parameters))? {
            Argument::Matcher(matcher) => Ok(matcher),
            Argument::Number(number) => {
                Err(error_at(self.program.term_span(term), format!("expected a matcher, found the number {number}")))
            }
        }
    }

    pub(super) fn list_of(&mut self, element: MatcherId, span: Span) -> Checked<MatcherId> {
        let spelling = format!("(list {})", self.matchers[element].spelling);
        self.intern(Matcher::Collection(Collection::List, element), spelling, span)
    }

    fn argument(&mut self, term: TermId, parameters: &Parameters) -> Checked<Argument> {
        let span = self.program.term_span(term);
        let not_a_matcher = || error_at(span, "expected a matcher, such as `(list integer)`".to_owned());
        let (name, arguments) = match self.program[term].clone() {
            Term::Number(number) => return Ok(Argument::Number(number)),
            Term::Operate { operator, left, right } => {
                return match deeper(|| [left, right].map(|operand| self.argument(operand, parameters))) {
                    [Ok(Argument::Number(left)), Ok(Argument::Number(right))] => {
                        Ok(Argument::Number(operator.apply(left, right)))
                    }
                    [Err(error), _] | [_, Err(error)] => Err(error),
                    _ => Err(error_at(span, format!("`{}` takes numbers, not matchers", operator.symbol()))),
                };
            }
            Term::Pair(left, right) => {
                let sides = [self.matcher(left, parameters)?, self.matcher(right, parameters)?];
                let spelling = format!("({}, {})", self.matchers[sides[0]].spelling, self.matchers[sides[1]].spelling);
                return self.intern(Matcher::Pair(sides), spelling, span).map(Argument::Matcher);
            }
            Term::Name(name) => match parameters.iter().find(|parameter| parameter.0 == name) {
                Some(&(_, argument)) => return Ok(argument),
                None => (name, Vec::new()),
            },
            Term::Apply { tag: None, function, arguments } => match self.program[function] {
                Term::Name(name) => (name, arguments),
                _ => return Err(not_a_matcher()),
            },
            _ => return Err(not_a_matcher()),
        };
        let (matcher, arguments) = self.named_matcher(name, &arguments, parameters, span)?;
        let mut spelling = self.program[name].to_owned();
        for argument in &arguments {
            spelling += &match *argument {
                Argument::Matcher(matcher) => format!(" {}", self.matchers[matcher].spelling),
                Argument::Number(number) => format!(" {number}"),
            };
        }
        self.intern(matcher, if arguments.is_empty() { spelling } else { format!("({spelling})") }, span)
            .map(Argument::Matcher)
    }

    fn named_matcher(
        &mut self,
        name: Name,
        written: &[TermId],
        parameters: &Parameters,
        span: Span,
    ) -> Checked<(Matcher, Vec<Argument>)> {
        let spelling = self.program[name].to_owned();
        let takes = |count: usize| {
            let wanted = counted(count, "argument");
            let given = written.len();
            let message = format!("the matcher `{spelling}` takes {wanted}, but has {given}");
            if count == given { Ok(()) } else { Err(error_at(span, message)) }
        };
        if let Some(&index) = self.declarations.matchers.get(&name) {
            let names: Vec<Name> = self.program.matchers[index].parameters.iter().map(|it| it.name).collect();
            takes(names.len())?;
            let arguments = written.iter().map(|&term| deeper(|| self.argument(term, parameters)));
            let arguments = arguments.collect::<Checked<Vec<_>>>()?;
            return Ok((Matcher::Declared(index, names.into_iter().zip(arguments.clone()).collect()), arguments));
        }
        if let Some((_, atom)) = ATOMS.into_iter().find(|atom| atom.0 == spelling) {
            return takes(0).map(|()| (atom, Vec::new()));
        }
        let collection = COLLECTIONS.into_iter().find(|collection| collection.0 == spelling);
        let count = collection.map(|_| 1).or_else(|| self.declarations.constructors.get(&name).map(Vec::len));
        let Some(count) = count else {
            let declared = self.declarations.matchers.keys().chain(parameters.iter().map(|parameter| &parameter.0));
            let built_in = COLLECTIONS.map(|it| it.0).into_iter().chain(ATOMS.map(|it| it.0));
            let suggestion = closest(&spelling, declared.map(|&name| &self.program[name]).chain(built_in));
            let error = error_at(span, format!("unknown matcher `{spelling}`")).suggest(suggestion);
            return Err(Box::new(error.note("matchers and their arguments are resolved at compile time")));
        };
        takes(count)?;
        let parts = written.iter().map(|&term| self.matcher(term, parameters)).collect::<Checked<Vec<_>>>()?;
        let arguments = parts.iter().copied().map(Argument::Matcher).collect();
        Ok(match collection {
            Some((_, collection)) => (Matcher::Collection(collection, parts[0]), arguments),
            None => (Matcher::Constructor(name, parts), arguments),
        })
    }

    fn intern(&mut self, matcher: Matcher, spelling: String, span: Span) -> Checked<MatcherId> {
        let matchers = &mut self.matchers;
        if let Some(&id) = matchers.ids.get(&matcher) {
            return Ok(id);
        }
        if spelling.len() > LONGEST_SPELLING || matchers.resolved.len() == MOST_MATCHERS {
            let error = error_at(span, "this matcher grows too large".to_owned());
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
        let is_structural = is_structural && parts.iter().all(|&part| matchers[part].is_structural);
        let has_stream = matches!(matcher, Matcher::Collection(collection, _) if collection.is_stream())
            || parts.iter().any(|&part| matchers[part].has_stream);
        let id = MatcherId(matchers.resolved.len());
        matchers.ids.insert(matcher.clone(), id);
        matchers.resolved.push(Resolved { matcher, spelling, is_structural, has_stream });
        Ok(id)
    }
}
