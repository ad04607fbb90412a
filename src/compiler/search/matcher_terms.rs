//! Resolves matchers, which are written like terms.

use super::matchers::{ATOMS, Argument, COLLECTIONS, Collection, Matcher, MatcherId, Parameters, built_in_names};
use super::rewriter::{Checked, Rewriter, error_at};
use crate::compiler::syntax::{MatcherBody, Name, Term, TermId};
use crate::diagnostics::{Span, closest, counted};
use crate::stack::deeper;

impl Rewriter<'_> {
    pub(super) fn matcher(&mut self, term: TermId, parameters: &Parameters) -> Checked<MatcherId> {
        match deeper(|| self.argument(term, parameters))? {
            Argument::Matcher(matcher) => Ok(matcher),
            Argument::Number(number) => {
                Err(error_at(self.program.term_span(term), format!("expected a matcher, found the number {number}")))
            }
        }
    }

    pub(super) fn collection_of(
        &mut self,
        collection: Collection,
        element: MatcherId,
        span: Span,
    ) -> Checked<MatcherId> {
        let spelling = format!("({} {})", collection.name(), self.matchers[element].spelling);
        self.matchers.intern(Matcher::Collection(collection, element), spelling, span)
    }

    fn argument(&mut self, term: TermId, parameters: &Parameters) -> Checked<Argument> {
        let span = self.program.term_span(term);
        let not_a_matcher = || error_at(span, "expected a matcher, such as `(list integer)`".to_owned());
        let (name, arguments) = match self.program[term].clone() {
            Term::Number(number) => {
                return number
                    .as_unsigned()
                    .map(Argument::Number)
                    .ok_or_else(|| error_at(span, "a matcher takes only unsigned numbers".to_owned()));
            }
            Term::Operate { operator, left, right } => {
                return match deeper(|| [left, right].map(|operand| self.argument(operand, parameters))) {
                    [Ok(Argument::Number(left)), Ok(Argument::Number(right))] => {
                        Ok(Argument::Number(operator.on_unsigned(left, right)))
                    }
                    [Err(error), _] | [_, Err(error)] => Err(error),
                    _ => Err(error_at(span, format!("`{}` takes numbers, not matchers", operator.symbol()))),
                };
            }
            Term::Pair(left, right) => {
                let sides = [self.matcher(left, parameters)?, self.matcher(right, parameters)?];
                let spelling = format!("({}, {})", self.matchers[sides[0]].spelling, self.matchers[sides[1]].spelling);
                return self.matchers.intern(Matcher::Pair(sides), spelling, span).map(Argument::Matcher);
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
        if let Some(known) = self.matchers.find(&matcher) {
            return Ok(Argument::Matcher(known));
        }
        let spelling = if arguments.is_empty() { spelling } else { format!("({spelling})") };
        let id = self.matchers.intern(matcher, spelling, span)?;
        self.expand_alias(id).map(Argument::Matcher)
    }

    fn as_alias(&self, id: MatcherId) -> Option<(TermId, Parameters)> {
        let Matcher::Declared(index, parameters) = &self.matchers[id].matcher else { return None };
        let MatcherBody::Alias(body) = self.program.matchers[*index].body else { return None };
        Some((body, parameters.clone()))
    }

    /// An alias is known before its body is resolved, so the body may refer to it.
    fn expand_alias(&mut self, id: MatcherId) -> Checked<MatcherId> {
        let Some((body, parameters)) = self.as_alias(id) else { return Ok(id) };
        if self.declarations.has_delays {
            self.matchers.assume_stream(id);
        }
        let meaning = self.matcher(body, &parameters).and_then(|meaning| match self.as_alias(meaning) {
            None => Ok(meaning),
            Some(_) => {
                let message = format!("the alias `{}` stands only for itself", self.matchers[meaning].spelling);
                Err(error_at(self.program.term_span(body), message))
            }
        });
        match meaning {
            Ok(meaning) => self.matchers.define_alias(id, meaning),
            Err(_) => self.matchers.forget(id),
        }
        meaning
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
            let suggestion = closest(&spelling, declared.map(|&name| &self.program[name]).chain(built_in_names()));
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
}
