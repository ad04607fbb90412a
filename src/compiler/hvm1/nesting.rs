//! Splits the rules that have nested patterns, as HVM1 does, which decides what a call evaluates.
//!
//! ```text
//! (F (S (S x))) = x          (F (S a)) = (F.0 a)        (F.0 (S x)) = x
//! (F y) = y                  (F y) = y                  (F.0 b) = let y = (S b); y
//! ```

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::rule::{Function, Head, Pattern, PatternId, Patterns, Rule};
use super::symbols::Symbols;
use super::tree::Tree;
use super::words::Parsed;
use crate::compiler::syntax::{Name, Term};
use crate::diagnostics::Diagnostic;

struct Splitter<'a> {
    tree: &'a mut Tree,
    patterns: &'a mut Patterns,
    symbols: &'a mut Symbols,
    /// The rules of each function that is yet to be split, with the name of the written one that it came from.
    pending: VecDeque<(Name, Vec<Rule>)>,
    count: usize,
}

/// Gives functions whose patterns have only variables as their fields.
pub(super) fn split(
    rules: Vec<Rule>,
    tree: &mut Tree,
    patterns: &mut Patterns,
    symbols: &mut Symbols,
) -> Parsed<Vec<Function>> {
    let mut pending: VecDeque<(Name, Vec<Rule>)> = VecDeque::new();
    let mut positions = HashMap::new();
    for rule in rules {
        let position = *positions.entry(rule.function).or_insert(pending.len());
        pending.extend((position == pending.len()).then(|| (rule.function, Vec::new())));
        pending[position].1.push(rule);
    }
    let mut splitter = Splitter { tree, patterns, symbols, pending, count: 0 };
    let mut functions = Vec::new();
    let mut labels: HashMap<Name, usize> = HashMap::new();
    while let Some((written, rules)) = splitter.pending.pop_front() {
        // Each function has a type for its stuck calls, which takes a label, as each of its fields does.
        let taken = labels.entry(written).or_default();
        *taken += 1 + rules[0].patterns.len();
        if *taken > usize::from(u16::MAX) {
            let name = &splitter.tree.program[written];
            let error = Diagnostic::error(format!("the nested patterns of `{name}` split it into too many functions"));
            let note = "rules that nest in different arguments multiply; match some in a function of their own";
            return Err(error.at(rules[0].span).note(note).into());
        }
        functions.push(splitter.function(written, rules));
    }
    Ok(functions)
}

impl Splitter<'_> {
    fn head(&self, pattern: PatternId) -> Option<Head> {
        self.patterns[pattern].head()
    }

    fn function(&mut self, written: Name, rules: Vec<Rule>) -> Function {
        let is_strict = |&position: &usize| {
            rules.iter().any(|rule| rule.marked.contains(&position) || self.head(rule.patterns[position]).is_some())
        };
        let strict = (0..rules[0].patterns.len()).filter(is_strict).collect();
        let mut later = VecDeque::from(rules);
        let mut rules = Vec::new();
        while let Some(rule) = later.pop_front() {
            let mut fields = rule.patterns.iter().flat_map(|&pattern| self.patterns[pattern].fields());
            if !fields.any(|&field| self.head(field).is_some()) {
                rules.push(rule);
                continue;
            }
            let group: Vec<Rule> =
                [&rule].into_iter().chain(&later).filter(|it| self.overlap(&rule, it)).cloned().collect();
            later.retain(|other| !self.covers(&rule, other));
            rules.push(self.delegate(written, &rule, group));
        }
        Function { rules, strict }
    }

    fn heads(&self, first: &Rule, second: &Rule) -> impl Iterator<Item = (Option<Head>, Option<Head>)> {
        first.patterns.iter().zip(&second.patterns).map(|(&first, &second)| (self.head(first), self.head(second)))
    }

    /// Whether some call matches the outer layers of both.
    fn overlap(&self, first: &Rule, second: &Rule) -> bool {
        self.heads(first, second).all(|(first, second)| first.zip(second).is_none_or(|(first, second)| first == second))
    }

    /// Whether each call that matches the second's outer layer matches the first's. A variable takes no stuck call.
    fn covers(&self, first: &Rule, second: &Rule) -> bool {
        self.heads(first, second).all(|heads| match heads {
            (None, Some(Head::Symbol(name))) => !self.symbols.is_function(&self.tree.program[name]),
            (first, second) => first.is_none() || first == second,
        })
    }

    fn fresh_variables(&mut self, count: usize) -> (Vec<Name>, Vec<PatternId>) {
        let names: Vec<Name> = (0..count).map(|_| self.tree.fresh()).collect();
        let patterns = names.iter().map(|&name| self.patterns.add(Pattern::Variable(Some(name)))).collect();
        (names, patterns)
    }

    /// Gives the rule that matches the outer layer of `outer`, and calls a new function with the rules of `group`.
    fn delegate(&mut self, written: Name, outer: &Rule, group: Vec<Rule>) -> Rule {
        let mut variables = Vec::new();
        let mut patterns = Vec::new();
        for &pattern in &outer.patterns {
            let head = self.head(pattern);
            let (names, fields) = self.fresh_variables(head.map_or(1, |_| self.patterns[pattern].fields().len()));
            variables.extend(names);
            patterns.push(match head {
                Some(head) => self.patterns.add(Pattern::Test(head, fields)),
                None => fields[0],
            });
        }
        let name = format!("{}.{}'split", &self.tree.program[written], self.count);
        self.count += 1;
        self.symbols.add_function(&name, variables.len());
        let function = self.tree.name(&name);
        let rules = group.iter().map(|rule| self.inside(outer, rule, function)).collect();
        self.pending.push_back((written, rules));
        Rule { patterns, body: self.tree.call(function, &variables), marked: Vec::new(), ..*outer }
    }

    /// What is left of a rule once the outer layer of `outer` has matched.
    fn inside(&mut self, outer: &Rule, rule: &Rule, function: Name) -> Rule {
        let mut patterns = Vec::new();
        let mut body = rule.body;
        for (&layer, &pattern) in outer.patterns.iter().zip(&rule.patterns) {
            match (self.head(layer), &self.patterns[pattern]) {
                (None, _) => patterns.push(pattern),
                (_, Pattern::Test(_, fields)) => patterns.extend(fields),
                (Some(head), &Pattern::Variable(name)) => {
                    let (variables, fields) = self.fresh_variables(self.patterns[layer].fields().len());
                    patterns.extend(fields);
                    let whole = match head {
                        Head::Number(number) => Some(self.tree.add(Term::Number(number))),
                        Head::Symbol(symbol) => {
                            self.symbols.constructor(symbol, self.tree).map(|it| self.tree.call(it, &variables))
                        }
                        Head::AnyInteger => unreachable!("the supplied rules are flat"),
                    };
                    body = name.zip(whole).map_or(body, |(name, whole)| self.tree.bind(name, whole, body));
                }
            }
        }
        Rule { function, patterns, marked: Vec::new(), body, span: rule.span }
    }
}
