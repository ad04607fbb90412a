//! Turns a function's flat rules into tests, one strict position after another.
//!
//! Neighbouring rules that all test a position, or all have a variable there, form a *block*. A block that does not
//! match goes on to the next through a definition of its own, so the code is linear in the rules.

use hashbrown::HashMap;

use super::rule::{Function, Head, Pattern, Patterns, Rule};
use super::symbols::{BOTH, IF, SWAP, Symbols};
use super::tree::Tree;
use crate::compiler::syntax::{self, Identifier, Name, Origin, Term, TermId};
use crate::diagnostics::Span;
use crate::net::{Builtin, Number, Operator};
use crate::stack::deeper;

struct Dispatch<'a> {
    tree: &'a mut Tree,
    patterns: &'a Patterns,
    symbols: &'a Symbols,
    name: Name,
    span: Span,
    parameters: Vec<Name>,
    helpers: usize,
}

pub(super) fn define(Function { rules, strict }: &Function, tree: &mut Tree, patterns: &Patterns, symbols: &Symbols) {
    let Rule { function, span, .. } = rules[0];
    let name = tree.name(&symbols.internal(&tree.program[function]));
    let arity = rules[0].patterns.len();
    let parameters: Vec<Name> = (0..arity.max(1)).map(|index| tree.name(&format!("a'{index}"))).collect();
    let stuck = symbols.constructor(function, tree).expect("a function has stuck calls");
    let stuck = tree.call(stuck, &parameters[..arity]);
    let mut dispatch = Dispatch { tree, patterns, symbols, name, span, parameters, helpers: 0 };
    let body = dispatch.rows(&rules.iter().collect::<Vec<_>>(), strict, stuck);
    let body = dispatch.evaluating(strict, body);
    dispatch.define(name, body);
}

/// The rules of `U60.if` and `U60.swap`.
pub(super) fn supplied_rules(tree: &mut Tree, patterns: &mut Patterns, symbols: &mut Symbols) -> Vec<Rule> {
    let names = ["first", "second"].map(|name| tree.name(name));
    let variables = names.map(|name| patterns.add(Pattern::Variable(Some(name))));
    let [first, second] = names.map(|name| tree.named(name));
    let mut both =
        |fields: [TermId; 2]| symbols.mention(BOTH, fields.into(), Span::NOWHERE, tree).expect("it has two fields");
    let [zero, other] = [Head::Number(Number::ZERO), Head::AnyInteger];
    let rows = [
        (IF, zero, second),
        (IF, other, first),
        (SWAP, zero, both([first, second])),
        (SWAP, other, both([second, first])),
    ];
    let rule = |(function, head, body)| {
        let patterns = vec![patterns.add(Pattern::Test(head, Vec::new())), variables[0], variables[1]];
        Rule { function: tree.name(function), patterns, marked: Vec::new(), body, span: Span::NOWHERE }
    };
    rows.map(rule).into()
}

impl Dispatch<'_> {
    fn define(&mut self, name: Name, body: TermId) {
        self.tree.define(name, Origin::Generated { parent: self.name }, &self.parameters, body, self.span);
    }

    fn test(&mut self, test: Builtin, sample: Option<TermId>, position: usize) -> TermId {
        let subject = self.tree.named(self.parameters[position]);
        self.tree.builtin(test, sample.into_iter().chain([subject]).collect(), Span::NOWHERE)
    }

    /// Evaluates all strict arguments before any is tested, and splits the call over the superpositions among them.
    fn evaluating(&mut self, strict: &[usize], body: TermId) -> TermId {
        let tests: Vec<TermId> =
            strict.iter().map(|&position| self.test(Builtin::IsEvaluated, None, position)).collect();
        let both = |left, right| self.tree.add(Term::Operate { operator: Operator::And, left, right });
        let Some(all) = tests.into_iter().reduce(both) else { return body };
        let never = self.tree.bare_builtin(Builtin::Fail);
        self.tree.choose(all, body, never)
    }

    /// `otherwise` is small, since it may be used many times.
    fn rows(&mut self, rules: &[&Rule], positions: &[usize], otherwise: TermId) -> TermId {
        let Some((&position, later)) = positions.split_first() else { return self.body(rules[0]) };
        let patterns = self.patterns;
        let is_variable = |rule: &Rule| patterns[rule.patterns[position]].head().is_none();
        let blocks: Vec<&[&Rule]> = rules.chunk_by(|one, other| is_variable(one) == is_variable(other)).collect();
        let otherwise = blocks[1..].iter().rfold(otherwise, |otherwise, block| {
            let term = self.block(block, position, later, otherwise);
            self.as_call(term)
        });
        self.block(blocks[0], position, later, otherwise)
    }

    fn as_call(&mut self, term: TermId) -> TermId {
        self.helpers += 1;
        let name = self.tree.name(&format!("{}$'{}", &self.tree.program[self.name], self.helpers));
        self.define(name, term);
        self.tree.call(name, &self.parameters)
    }

    fn block(&mut self, rules: &[&Rule], position: usize, later: &[usize], otherwise: TermId) -> TermId {
        let mut groups: Vec<(Option<Head>, Vec<&Rule>)> = Vec::new();
        let mut indices = HashMap::new();
        for &rule in rules {
            let head = self.patterns[rule.patterns[position]].head();
            let index = *indices.entry(head).or_insert(groups.len());
            groups.extend((index == groups.len()).then(|| (head, Vec::new())));
            groups[index].1.push(rule);
        }
        groups.into_iter().rfold(otherwise, |next, (head, rules)| {
            let Some(condition) = self.condition(head, position) else { return next };
            let matched = deeper(|| self.rows(&rules, later, otherwise));
            self.tree.choose(condition, matched, next)
        })
    }

    /// Nothing if no value has that head.
    fn condition(&mut self, head: Option<Head>, position: usize) -> Option<TermId> {
        let (test, sample) = match head {
            None => (Builtin::IsData, None),
            Some(Head::AnyInteger) => (Builtin::IsInteger, None),
            Some(Head::Number(number)) => (Builtin::Is, Some(Term::Number(number))),
            Some(Head::Symbol(symbol)) => (Builtin::Is, Some(Term::Name(self.symbols.constructor(symbol, self.tree)?))),
        };
        let sample = sample.map(|sample| self.tree.add(sample));
        Some(self.test(test, sample, position))
    }

    /// Binds the variables of a rule that has matched.
    fn body(&mut self, rule: &Rule) -> TermId {
        let mut body = rule.body;
        for (position, &pattern) in rule.patterns.iter().enumerate() {
            let argument = self.tree.named(self.parameters[position]);
            body = match &self.patterns[pattern] {
                &Pattern::Variable(Some(name)) => self.tree.bind(name, argument, body),
                Pattern::Test(Head::Symbol(symbol), fields) if !fields.is_empty() => {
                    let name = self.symbols.constructor(*symbol, self.tree).expect("a value has matched it");
                    let field = |&field| match self.patterns[field] {
                        Pattern::Variable(Some(name)) => syntax::Pattern::Name(name),
                        _ => syntax::Pattern::Wildcard,
                    };
                    let arguments = fields.iter().map(field).map(|it| self.tree.program.add_pattern(it, Span::NOWHERE));
                    let head = Identifier { name, span: Span::NOWHERE };
                    let pattern = syntax::Pattern::Apply { head, arguments: arguments.collect() };
                    let never = self.tree.bare_builtin(Builtin::Fail);
                    self.tree.either(argument, pattern, body, never)
                }
                _ => body,
            };
        }
        body
    }
}
