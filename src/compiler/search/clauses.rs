//! The rules that a matcher stands for: its equality, and the ways of each clause of a declared one.

use super::code::{Code, Global, Shape};
use super::matchers::{Argument, Collection, Matcher, MatcherId, Parameters};
use super::parts::unshared_arm;
use super::{Checked, Rewriter, error_at};
use crate::compiler::syntax::{Clause, ClauseHead, Name, Premise, Term};
use crate::diagnostics::Span;
use crate::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Service {
    /// A function of a value and a target.
    Equality,
    /// A function from a target to the list of the ways in which it fits this pattern constructor.
    Ways(Name),
}

/// A pattern constructor of a declared matcher.
pub(super) struct Offer {
    pub(super) function: Global,
    pub(super) holes: Vec<MatcherId>,
    /// Whether it can be seen to give one way at most.
    pub(super) is_deterministic: bool,
}

fn service_of(clause: &Clause) -> Service {
    match clause.head {
        ClauseHead::Constructor { name, .. } => Service::Ways(name.name),
        ClauseHead::Value(_) => Service::Equality,
    }
}

impl Rewriter<'_> {
    /// The function that `^v` calls. `span` is the place of that pattern.
    pub(super) fn equality(&mut self, matcher: MatcherId, span: Span) -> Checked<Global> {
        if self.matchers[matcher].is_structural {
            return Ok(Global::Prelude("Data.equal"));
        }
        if let Some(&name) = self.services.get(&(self.parent, matcher, Service::Equality)) {
            return Ok(Global::Own(name));
        }
        let (constructor, parts) = match self.matchers[matcher].matcher.clone() {
            Matcher::Declared(index, parameters) if !self.clauses(index, Service::Equality).is_empty() => {
                return Ok(self.declared_service(matcher, index, parameters, Service::Equality));
            }
            Matcher::Collection(collection, element) if !collection.is_stream() => {
                return self.collection_equality(matcher, collection, element, span);
            }
            Matcher::Pair(sides) => (None, sides.to_vec()),
            Matcher::Constructor(name, fields) => (Some(name), fields),
            _ => {
                let spelling = &self.matchers[matcher].spelling;
                return Err(error_at(span, format!("the matcher `{spelling}` does not offer value patterns")));
            }
        };
        let mut values = Vec::new();
        let mut targets = Vec::new();
        let mut premises = Vec::new();
        for part in parts {
            let names = ["value", "target"].map(|hint| self.variable(hint));
            let comparison = Code::Call(deeper(|| self.equality(part, span))?, Code::variables(names));
            premises.push(Premise { term: self.term(&comparison), pattern: None });
            values.push(Shape::Variable(names[0]));
            targets.push(Shape::Variable(names[1]));
        }
        let shape = |fields| match constructor {
            Some(name) => Shape::Constructor(Global::Own(name), fields),
            None => Shape::Tuple(fields),
        };
        let name = self.service_name(matcher, Service::Equality);
        let [no, yes] = [0, 1].map(|verdict| self.add(Term::Number(verdict)));
        let verdict = self.guard(premises, yes, no);
        self.add_rule(name, &[shape(values), shape(targets)], verdict);
        let others = ["value", "target"].map(|hint| self.variable(hint));
        let verdict = self.term(&Code::Call(Global::Prelude("Data.equal"), Code::variables(others)));
        self.add_rule(name, &Shape::variables(others), verdict);
        Ok(Global::Own(name))
    }

    fn collection_equality(
        &mut self,
        matcher: MatcherId,
        collection: Collection,
        element: MatcherId,
        span: Span,
    ) -> Checked<Global> {
        let same = Code::Call(deeper(|| self.equality(element, span))?, Vec::new());
        let names = ["value", "target"].map(|hint| self.variable(hint));
        let [value, target] = names.map(Code::Variable);
        let verdict = self.term(&match collection {
            Collection::Multiset => Code::prelude("Search.same_multiset", [same, value, target, Code::nil()]),
            Collection::Set => Code::prelude("Search.same_set", [same, value, target]),
            _ => Code::prelude("Search.same_list", [same, value, target]),
        });
        let name = self.service_name(matcher, Service::Equality);
        self.add_rule(name, &Shape::variables(names), verdict);
        Ok(Global::Own(name))
    }

    fn clauses(&self, index: usize, service: Service) -> Vec<Clause> {
        self.program.matchers[index].clauses.iter().filter(|clause| service_of(clause) == service).cloned().collect()
    }

    /// The spellings of a declared matcher's pattern constructors.
    pub(super) fn offered_names(&self, index: usize) -> Vec<&str> {
        let mut names = Vec::new();
        for clause in &self.program.matchers[index].clauses {
            if let Service::Ways(name) = service_of(clause)
                && !names.contains(&&self.program[name])
            {
                names.push(&self.program[name]);
            }
        }
        names
    }

    /// Gives nothing unless the matcher is a declared one with a clause of that name.
    pub(super) fn offer(&mut self, matcher: MatcherId, name: Name) -> Checked<Option<Offer>> {
        let Matcher::Declared(index, parameters) = self.matchers[matcher].matcher.clone() else { return Ok(None) };
        let clauses = self.clauses(index, Service::Ways(name));
        let mut agreed = None;
        for clause in &clauses {
            let ClauseHead::Constructor { name, holes } = &clause.head else { continue };
            let holes = holes.iter().map(|&hole| self.matcher(hole, &parameters)).collect::<Checked<Vec<_>>>()?;
            if *agreed.get_or_insert_with(|| holes.clone()) != holes {
                let message =
                    format!("the clauses for `{}` give its holes different matchers", &self.program[name.name]);
                return Err(Box::new(error_at(name.span, message).label(clauses[0].arm.span, "the first clause")));
            }
        }
        let has_one_way =
            |clause: &Clause| matches!(&self.program[clause.arm.body], Term::List(ways) if ways.len() <= 1);
        let is_deterministic = clauses.iter().all(has_one_way);
        Ok(agreed.map(|holes| {
            let function = self.declared_service(matcher, index, parameters, Service::Ways(name));
            Offer { function, holes, is_deterministic }
        }))
    }

    fn service_name(&mut self, matcher: MatcherId, service: Service) -> Name {
        let name = self.top_level_name(if service == Service::Equality { "equal" } else { "ways" });
        self.services.insert((self.parent, matcher, service), name);
        name
    }

    /// The clauses become rows, and one more row answers for a target that fits none.
    fn declared_service(
        &mut self,
        matcher: MatcherId,
        index: usize,
        parameters: Parameters,
        service: Service,
    ) -> Global {
        if let Some(&name) = self.services.get(&(self.parent, matcher, service)) {
            return Global::Own(name);
        }
        let outer = std::mem::replace(&mut self.parameters, parameters.clone());
        let name = self.service_name(matcher, service);
        let (inputs, no_fit) = match service {
            Service::Equality => (vec![self.variable("value"), self.variable("target")], Code::Number(0)),
            Service::Ways(_) => (vec![self.variable("target")], Code::nil()),
        };
        let mut arms = Vec::new();
        for clause in self.clauses(index, service) {
            let mut arm = unshared_arm(self.program, &clause.arm);
            if let ClauseHead::Value(value) = clause.head {
                arm.patterns.insert(0, self.pattern(&Shape::Variable(value.name)));
            }
            arms.push(arm);
        }
        let no_fit = self.term(&no_fit);
        arms.push(self.row(&vec![Shape::Any; inputs.len()], no_fit));
        let mut body = self.match_on(&Code::variables(inputs.iter().copied()), arms);
        for &(parameter, argument) in parameters.iter() {
            if let Argument::Number(number) = argument {
                body = self.bind(parameter, &Code::Number(number), body);
            }
        }
        self.add_rule(name, &Shape::variables(inputs), body);
        self.parameters = outer;
        Global::Own(name)
    }
}
