//! Finds the slots, and every mention of a slot or of a definition that matters to strategies.

use hashbrown::{HashMap, HashSet};

use crate::compiler::syntax::parts::Part;
use crate::compiler::syntax::{Arm, Identifier, Name, Origin, Pattern, PatternId, Program, Rule, Term, TermId};
use crate::stack::deeper;

/// An index into [`Uses::slots`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot(pub(super) usize);

pub(super) struct Definition {
    /// For each parameter, a slot if some rule ends its name in `?`.
    pub(super) parameters: Vec<Option<Slot>>,
    pub(super) may_fail: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Definition,
    Slot(Slot),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Value,
    /// A whole premise.
    Condition,
    /// In `(? f)`, which gives it one more argument.
    Predicate,
    /// What a slot is given.
    Assigned(Slot),
}

/// A name, with the arguments that it has, if any.
pub(super) struct Call {
    pub(super) term: TermId,
    pub(super) name: Identifier,
    pub(super) callee: Callee,
    pub(super) arguments: Vec<TermId>,
    pub(super) position: Position,
}

#[derive(Default)]
pub(super) struct Uses {
    pub(super) slots: Vec<Identifier>,
    pub(super) definitions: HashMap<Name, Definition>,
    pub(super) calls: Vec<Call>,
    /// Each slot with a term that it is given.
    pub(super) assignments: Vec<(Slot, TermId)>,
    /// Patterns that look into a slot.
    pub(super) inspections: Vec<(Slot, PatternId)>,
    call_indices: HashMap<TermId, usize>,
}

impl Call {
    pub(super) fn argument_count(&self) -> usize {
        self.arguments.len() + usize::from(self.position == Position::Predicate)
    }
}

impl Uses {
    pub(super) fn call_at(&self, term: TermId) -> Option<&Call> {
        self.call_indices.get(&term).map(|&index| &self.calls[index])
    }

    fn add_slot(&mut self, name: Identifier) -> Slot {
        self.slots.push(name);
        Slot(self.slots.len() - 1)
    }
}

struct Walk<'a> {
    program: &'a Program,
    uses: Uses,
    /// Outermost first.
    locals: Vec<Name>,
    /// What each name has been bound to, innermost last.
    meanings: HashMap<Name, Vec<Option<Slot>>>,
}

pub(super) fn find(program: &Program, entry: Option<&str>) -> Uses {
    let mut walk = Walk { program, uses: Uses::default(), locals: Vec::new(), meanings: HashMap::new() };
    let rules = relevant_rules(program);
    rules.iter().for_each(|rule| walk.declare(rule.name.name, &rule.arm.patterns, entry));
    for rule in rules {
        let slots = walk.uses.definitions[&rule.name.name].parameters.clone();
        // The names in the library mean its own definitions, so a rule of it that takes a strategy calls only itself.
        if rule.origin == Origin::User || slots.iter().any(Option::is_some) {
            walk.arm(&rule.arm, &slots);
        }
    }
    for function in &program.pattern_functions {
        walk.scoped(|walk| {
            function.values.iter().for_each(|value| walk.bind(value.name.name, None));
            walk.pattern(function.body);
        });
    }
    for matcher in &program.matchers {
        for clause in matcher.clauses() {
            walk.scoped(|walk| {
                let parameters = matcher.parameters.iter().map(|parameter| parameter.name);
                parameters.chain(clause.head.value_names()).for_each(|name| walk.bind(name, None));
                walk.arm(&clause.arm, &[]);
            });
        }
    }
    walk.uses
}

/// The program's rules, and those of the library's definitions that it can name and that may fail or take a strategy.
fn relevant_rules(program: &Program) -> Vec<&Rule> {
    let rules_of = |origin| program.rules.iter().filter(move |rule| rule.origin == origin);
    let is_relevant = |rule: &&Rule| {
        program[rule.name.name].ends_with('?') || rule.arm.patterns.iter().any(|&pattern| names_slot(program, pattern))
    };
    let mut names: HashSet<Name> = rules_of(Origin::Prelude).filter(is_relevant).map(|rule| rule.name.name).collect();
    let types = program.types.iter().filter(|declaration| declaration.origin == Origin::User);
    let constructors = types.flat_map(|declaration| &declaration.constructors).map(|constructor| constructor.name);
    for own in rules_of(Origin::User).map(|rule| rule.name).chain(constructors) {
        names.remove(&own.name);
    }
    rules_of(Origin::User).chain(rules_of(Origin::Prelude).filter(|rule| names.contains(&rule.name.name))).collect()
}

pub(super) fn names_slot(program: &Program, pattern: PatternId) -> bool {
    matches!(program[pattern], Pattern::Name(name) if program[name].ends_with('?'))
}

impl Walk<'_> {
    fn declare(&mut self, name: Name, patterns: &[PatternId], entry: Option<&str>) {
        let spelling = &self.program[name];
        let mut definition = self.uses.definitions.remove(&name).unwrap_or_else(|| Definition {
            parameters: vec![None; patterns.len()],
            may_fail: spelling.ends_with('?'),
        });
        // The command line gives the entry point plain values.
        if !matches!(spelling, "main" | "Main") && entry != Some(spelling) {
            for (slot, &pattern) in definition.parameters.iter_mut().zip(patterns) {
                *slot = slot.or_else(|| self.slot_for(pattern));
            }
        }
        self.uses.definitions.insert(name, definition);
    }

    fn slot_for(&mut self, pattern: PatternId) -> Option<Slot> {
        match self.program[pattern] {
            Pattern::Name(name) if self.program[name].ends_with('?') => {
                Some(self.uses.add_slot(Identifier { name, span: self.program.pattern_span(pattern) }))
            }
            _ => None,
        }
    }

    fn bind(&mut self, name: Name, slot: Option<Slot>) {
        self.locals.push(name);
        self.meanings.entry(name).or_default().push(slot);
    }

    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let mark = self.locals.len();
        deeper(|| walk(self));
        for name in self.locals.split_off(mark) {
            self.meanings.entry(name).or_default().pop();
        }
    }

    /// `slots` are those of the arm's first patterns.
    fn arm(&mut self, arm: &Arm, slots: &[Option<Slot>]) {
        self.scoped(|walk| {
            for (index, &pattern) in arm.patterns.iter().enumerate() {
                walk.binder(pattern, slots.get(index).copied().flatten());
            }
            for premise in &arm.premises {
                match (premise.pattern, &walk.program[premise.term], premise.term) {
                    (Some(pattern), _, term) | (None, &Term::Matches { term, pattern }, _) => {
                        walk.term(term, Position::Value);
                        walk.pattern(pattern);
                    }
                    (None, _, term) => walk.term(term, Position::Condition),
                }
            }
            walk.term(arm.body, Position::Value);
        });
    }

    fn binder(&mut self, pattern: PatternId, slot: Option<Slot>) {
        match self.program[pattern] {
            Pattern::Name(name) => self.bind(name, slot),
            Pattern::Wildcard => {}
            _ => {
                self.uses.inspections.extend(slot.map(|slot| (slot, pattern)));
                self.pattern(pattern);
            }
        }
    }

    fn pattern(&mut self, id: PatternId) {
        match self.program[id] {
            Pattern::Name(name) | Pattern::As { name: Identifier { name, .. }, .. } => self.bind(name, None),
            Pattern::Predicate(function) => return self.term(function, Position::Predicate),
            Pattern::Not(negated) => return self.scoped(|walk| walk.pattern(negated)),
            _ => {}
        }
        deeper(|| self.children(Part::Pattern(id)));
    }

    fn children(&mut self, part: Part) {
        for child in part.children(self.program) {
            match child {
                Part::Term(term) => self.term(term, Position::Value),
                Part::Pattern(pattern) => self.pattern(pattern),
            }
        }
    }

    fn term(&mut self, id: TermId, position: Position) {
        if let Position::Assigned(slot) = position {
            self.uses.assignments.push((slot, id));
        }
        let program = self.program;
        self.scoped(|walk| match program[id] {
            Term::Name(_) => walk.call(id, id, &[], position),
            Term::Apply { tag: None, function, ref arguments } if matches!(program[function], Term::Name(_)) => {
                walk.call(id, function, arguments, position);
            }
            Term::Lambda { parameter, body, .. } => {
                parameter.inspect(|parameter| walk.bind(parameter.name, None));
                walk.term(body, Position::Value);
            }
            Term::Let { pattern, value, body } => {
                let slot = walk.slot_for(pattern);
                walk.term(value, slot.map_or(Position::Value, Position::Assigned));
                walk.binder(pattern, slot);
                walk.term(body, Position::Value);
            }
            Term::Duplicate { ref copies, value, body, .. } => {
                walk.term(value, Position::Value);
                copies.iter().flatten().for_each(|copy| walk.bind(copy.name, None));
                walk.term(body, Position::Value);
            }
            Term::Match { ref subjects, ref arms } => {
                subjects.iter().for_each(|subject| walk.term(subject.value, Position::Value));
                subjects.iter().filter_map(|subject| subject.name).for_each(|name| walk.bind(name.name, None));
                arms.iter().for_each(|arm| walk.arm(arm, &[]));
            }
            Term::Search(ref search) => {
                walk.term(search.target, Position::Value);
                search.arms.iter().for_each(|arm| walk.arm(arm, &[]));
            }
            _ => walk.children(Part::Term(id)),
        });
    }

    fn call(&mut self, term: TermId, head: TermId, arguments: &[TermId], position: Position) {
        let Term::Name(name) = self.program[head] else { unreachable!("a call starts with a name") };
        let local = self.meanings.get(&name).and_then(|meanings| meanings.last());
        let (callee, slots) = match (local, self.uses.definitions.get(&name)) {
            (Some(slot), _) => (slot.map(Callee::Slot), Vec::new()),
            (None, Some(definition)) => (Some(Callee::Definition), definition.parameters.clone()),
            (None, None) => (None, Vec::new()),
        };
        if let Some(callee) = callee {
            let name = Identifier { name, span: self.program.term_span(head) };
            self.uses.call_indices.insert(term, self.uses.calls.len());
            self.uses.calls.push(Call { term, name, callee, arguments: arguments.to_vec(), position });
        }
        for (index, &argument) in arguments.iter().enumerate() {
            self.term(argument, slots.get(index).copied().flatten().map_or(Position::Value, Position::Assigned));
        }
    }
}
