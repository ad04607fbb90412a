//! Walks rules and arms: what their patterns test and bind, and their premises.

use hashbrown::{HashMap, HashSet};

use super::Walker;
use crate::compiler::desugar::Symbol;
use crate::compiler::slips::conditions::Condition;
use crate::compiler::slips::shape::{Gives, Need, Shape, Signature, Sort, Usage};
use crate::compiler::slips::spelling::UnusedVariable;
use crate::compiler::syntax::{
    Arm, Clause, Identifier, Name, Pattern, PatternId, Premise, Results, Search, Subject, Term, TermId,
};
use crate::net::ConstructorId;
use crate::stack::deeper;

/// The same place in the patterns of all the rows of one match.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Column(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Path {
    Subject(usize),
    Field(Column, ConstructorId, usize),
    /// An item of a pair, of a list or of a matcher's pattern.
    Item(Column, usize),
}

/// What is known of the value that a pattern meets.
#[derive(Clone, Copy)]
struct Target {
    shape: Shape,
    /// Whether it is a subject of a `match`, against which fields may be implicit.
    is_subject: bool,
    /// What the names of implicit fields start with.
    name: Option<Name>,
}

impl Target {
    const UNKNOWN: Target = Target { shape: Shape::UNKNOWN, is_subject: false, name: None };
}

struct Binding {
    identifier: Identifier,
    column: Column,
    position: usize,
    is_subject: bool,
}

/// What the rows of one match have shown so far.
#[derive(Default)]
struct Rows {
    columns: HashMap<Path, Column>,
    column_types: HashMap<Column, u32>,
    /// A variable that is in scope from this position on is not bound again.
    row_start: usize,
    bindings: Vec<Binding>,
    unused: Vec<Binding>,
    /// How many of the unused variables come before the latest row.
    earlier_unused: usize,
    used_names: HashSet<Name>,
}

impl Rows {
    fn column(&mut self, path: Path) -> Column {
        let next = Column(self.columns.len());
        *self.columns.entry(path).or_insert(next)
    }
}

impl Walker<'_> {
    pub(super) fn rules(&mut self, symbol: Symbol, arms: &[&Arm]) -> Signature {
        // The functions that a lone rule starts with are parameters too.
        let mut body = arms[0].body;
        let mut lambdas = Vec::new();
        while let ([_], &Term::Lambda { tag: None, parameter, body: inner }) = (arms, &self.program[body]) {
            lambdas.push(parameter);
            body = inner;
        }
        let count = arms[0].patterns.len();
        self.owner = Some((symbol, count + lambdas.len()));
        let first_test = self.first_test(arms[0]);
        let mut targets = vec![Target::UNKNOWN; count];
        first_test.inspect(|&(index, need)| targets[index].shape = Shape::of(need.kind));

        let mut rows = Rows::default();
        let mut parameters = vec![Usage::Ignored; count];
        let mut result: Option<Shape> = None;
        for arm in arms.iter().filter(|arm| arm.patterns.len() == count) {
            self.enter_row(&mut rows, arm, &targets);
            let mark = self.scope.mark();
            let positions: Vec<_> = lambdas.iter().map(|&parameter| self.bind_parameter(parameter)).collect();
            let shape = self.term(if lambdas.is_empty() { arm.body } else { body });
            result = Some(result.map_or(shape, |result| result.or(shape)));
            parameters.extend(positions.into_iter().map(|at| at.map_or(Usage::Ignored, |at| self.scope.usage(at))));
            self.scope.leave(mark);
            for (usage, &pattern) in parameters.iter_mut().zip(&arm.patterns) {
                *usage = usage.or(self.usage_of_pattern(pattern));
            }
            self.leave_row(&mut rows);
        }
        self.finish(rows);
        first_test.inspect(|&(index, need)| parameters[index] = Usage::Needed(need));
        Signature { shape: result.unwrap_or(Shape::UNKNOWN).under_lambdas(parameters.len()), parameters }
    }

    /// Gives the variable's position.
    fn bind_parameter(&mut self, parameter: Option<Identifier>) -> Option<usize> {
        let position = self.scope.mark();
        self.scope.bind(parameter?.name, Shape::UNKNOWN);
        Some(position)
    }

    pub(super) fn match_term(&mut self, subjects: &[Subject], arms: &[Arm]) -> Shape {
        let mut targets = Vec::new();
        for subject in subjects {
            let own_name = if let Term::Name(name) = self.program[subject.value] { Some(name) } else { None };
            let name = subject.name.map(|identifier| identifier.name).or(own_name);
            targets.push(Target { shape: self.term(subject.value), is_subject: true, name });
        }
        if let Some((index, need)) = self.first_test(&arms[0]) {
            self.require(subjects[index].value, targets[index].shape, need);
        }
        self.perhaps(|walker| {
            for (subject, target) in subjects.iter().zip(&targets) {
                subject.name.inspect(|identifier| walker.scope.bind(identifier.name, target.shape));
            }
            walker.arms(arms, &targets)
        })
    }

    fn arms(&mut self, arms: &[Arm], targets: &[Target]) -> Shape {
        let mut rows = Rows::default();
        let shapes = arms.iter().map(|arm| {
            self.enter_row(&mut rows, arm, targets);
            let shape = self.term(arm.body);
            self.leave_row(&mut rows);
            shape
        });
        let shape = shapes.reduce(Shape::or).unwrap_or(Shape::UNKNOWN);
        self.finish(rows);
        shape
    }

    pub(super) fn search(&mut self, search: &Search) -> Shape {
        self.term(search.target);
        // The arms are independent of each other, and their patterns are the matcher's.
        for arm in &search.arms {
            self.perhaps(|walker| walker.arms(std::slice::from_ref(arm), &[Target::UNKNOWN]));
        }
        match search.results {
            Results::All | Results::Stream => Shape { gives: self.gives(Sort::Data), ..Shape::UNKNOWN },
            Results::First => Shape::UNKNOWN,
        }
    }

    pub(super) fn clause(&mut self, parameters: &[Identifier], clause: &Clause) {
        self.perhaps(|walker| {
            let names = parameters.iter().map(|parameter| parameter.name).chain(clause.head.value_names());
            names.for_each(|name| walker.scope.bind(name, Shape::UNKNOWN));
            walker.arms(std::slice::from_ref(&clause.arm), &[Target::UNKNOWN]);
        });
    }

    pub(super) fn binding(&mut self, pattern: PatternId, value: TermId, body: TermId) -> Shape {
        let target = self.matched(value, pattern);
        let mut rows = Rows { row_start: self.scope.mark(), ..Rows::default() };
        let column = rows.column(Path::Subject(0));
        self.pattern(&mut rows, pattern, column, target);
        let shape = self.term(body);
        self.scope.leave(rows.row_start);
        shape
    }

    /// `(? term pattern)` as a term.
    pub(super) fn test(&mut self, term: TermId, pattern: PatternId) -> Shape {
        let mut rows = Rows { row_start: self.scope.mark(), ..Rows::default() };
        self.premise(&mut rows, 0, Premise { term, pattern: Some(pattern) });
        self.leave_row(&mut rows);
        self.finish(rows);
        Shape::UNKNOWN
    }

    /// Walks a term that must match `pattern`.
    fn matched(&mut self, term: TermId, pattern: PatternId) -> Target {
        let shape = self.term(term);
        self.need_of(pattern).inspect(|&need| self.require(term, shape, need));
        Target { shape, ..Target::UNKNOWN }
    }

    fn enter_row(&mut self, rows: &mut Rows, arm: &Arm, targets: &[Target]) {
        rows.row_start = self.scope.mark();
        for (index, (&pattern, &target)) in arm.patterns.iter().zip(targets).enumerate() {
            let column = rows.column(Path::Subject(index));
            self.pattern(rows, pattern, column, target);
        }
        for (index, &premise) in (targets.len()..).zip(&arm.premises) {
            self.premise(rows, index, premise);
        }
    }

    /// `index` numbers the premise after the row's subjects.
    fn premise(&mut self, rows: &mut Rows, index: usize, Premise { term, pattern }: Premise) {
        let (term, pattern) = match (pattern, &self.program[term]) {
            (Some(pattern), _) => (term, pattern),
            (None, &Term::Matches { term, pattern }) => (term, pattern),
            (None, _) => return self.condition(term),
        };
        let target = self.matched(term, pattern);
        let column = rows.column(Path::Subject(index));
        // Here every variable that is in scope is compared.
        let row_start = std::mem::take(&mut rows.row_start);
        self.pattern(rows, pattern, column, target);
        rows.row_start = row_start;
    }

    fn condition(&mut self, term: TermId) {
        let head = if let Term::Apply { tag: None, function, .. } = self.program[term] { function } else { term };
        match self.program[head] {
            Term::Name(callee) if self.program[callee].ends_with('?') => {
                let shape = self.term(term);
                let may_be_number = !shape.is_function() && shape.kind().is_none_or(|kind| kind == Sort::Number);
                if may_be_number && self.scope.position(callee).is_none() {
                    self.findings.conditions.push(Condition { callee, span: self.span(term) });
                }
            }
            _ => self.number(term),
        }
    }

    fn leave_row(&mut self, rows: &mut Rows) {
        rows.earlier_unused = rows.unused.len();
        for binding in rows.bindings.drain(..) {
            match self.scope.usage(binding.position) {
                Usage::Ignored => rows.unused.push(binding),
                Usage::Needed(_) | Usage::Free => _ = rows.used_names.insert(binding.identifier.name),
            }
        }
        self.scope.leave(rows.row_start);
    }

    fn finish(&mut self, rows: Rows) {
        let in_last_row: HashSet<Name> =
            rows.unused[rows.earlier_unused..].iter().map(|binding| binding.identifier.name).collect();
        for (index, &Binding { identifier, column, is_subject, .. }) in rows.unused.iter().enumerate() {
            let column_type = rows.column_types.get(&column).copied();
            let is_in_last_row = index >= rows.earlier_unused;
            let recurs = column_type.is_none() && !is_in_last_row && in_last_row.contains(&identifier.name);
            let is_customary = recurs || rows.used_names.contains(&identifier.name);
            let variable = UnusedVariable { identifier, column_type, is_customary, is_in_last_row, is_subject };
            self.findings.unused_variables.push(variable);
        }
    }

    fn pattern(&mut self, rows: &mut Rows, id: PatternId, column: Column, target: Target) {
        let span = self.program.pattern_span(id);
        deeper(|| match self.program[id] {
            Pattern::Wildcard | Pattern::Number(_) => {}
            Pattern::Name(name) => match self.constructor(name) {
                Some(constructor) => self.fields(rows, constructor, &[], column, target),
                None => self.variable(rows, Identifier { name, span }, column, target),
            },
            Pattern::Apply { head, ref arguments } => match self.constructor(head.name) {
                Some(constructor) => self.fields(rows, constructor, arguments, column, target),
                None => self.items(rows, arguments, column),
            },
            Pattern::Successor { rest: Some(rest), .. } => {
                self.pattern(rows, rest, column, Target { shape: Shape::NUMBER, ..Target::UNKNOWN });
            }
            Pattern::Successor { least, rest: None } => self.implicit(target, &format!("-{least}"), Shape::NUMBER),
            Pattern::Pair(left, right) => self.items(rows, &[left, right], column),
            Pattern::List(ref items) => {
                self.note_type(rows, column, "List.nil");
                self.items(rows, items, column);
            }
            Pattern::String(_) => self.note_type(rows, column, "String.nil"),
            Pattern::Quote(quote) => self.items(rows, quote.parts().1.as_slice(), column),
            Pattern::As { name, pattern } => {
                self.scope.bind(name.name, target.shape);
                match self.program[pattern] {
                    Pattern::Name(compared) if self.constructor(compared).is_none() => {
                        _ = self.scope.use_name(compared)
                    }
                    _ => self.pattern(rows, pattern, column, target),
                }
            }
            Pattern::Value(term) | Pattern::Predicate(term) => _ = self.term(term),
            Pattern::And(ref parts) => parts.iter().for_each(|&part| self.pattern(rows, part, column, target)),
            Pattern::Or(ref parts) => {
                let mark = self.scope.mark();
                parts.iter().for_each(|&part| self.pattern(rows, part, column, Target { name: None, ..target }));
                self.scope.forget_shapes(mark);
            }
            Pattern::Not(negated) => {
                let mark = self.scope.mark();
                let known = rows.bindings.len();
                self.pattern(rows, negated, column, Target { name: None, ..target });
                let ended = rows.bindings.drain(known..);
                rows.unused.extend(ended.filter(|it| matches!(self.scope.usage(it.position), Usage::Ignored)));
                self.scope.leave(mark);
            }
        });
    }

    fn items(&mut self, rows: &mut Rows, items: &[PatternId], parent: Column) {
        for (index, &item) in items.iter().enumerate() {
            let column = rows.column(Path::Item(parent, index));
            self.pattern(rows, item, column, Target::UNKNOWN);
        }
    }

    fn fields(&mut self, rows: &mut Rows, id: ConstructorId, written: &[PatternId], parent: Column, target: Target) {
        rows.column_types.insert(parent, id.data_type);
        if written.is_empty() {
            for field in &self.knowledge.globals[id].fields {
                self.implicit(target, &format!(".{}", field.name), Shape::UNKNOWN);
            }
        }
        for (index, &field) in written.iter().enumerate() {
            let column = rows.column(Path::Field(parent, id, index));
            self.pattern(rows, field, column, Target::UNKNOWN);
        }
    }

    fn note_type(&self, rows: &mut Rows, column: Column, constructor: &str) {
        let globals = self.knowledge.globals;
        rows.column_types.extend(globals.constructor(globals.of_prelude(constructor)).map(|id| (column, id.data_type)));
    }

    /// Binds the subject's name with a suffix, if the program mentions that.
    fn implicit(&mut self, target: Target, suffix: &str, shape: Shape) {
        let name = target.name.and_then(|subject| self.program.names.get(&(self.program[subject].to_owned() + suffix)));
        name.inspect(|&name| self.scope.bind(name, shape));
    }

    fn variable(&mut self, rows: &mut Rows, identifier: Identifier, column: Column, target: Target) {
        if self.scope.position(identifier.name).is_some_and(|position| position >= rows.row_start) {
            self.scope.use_name(identifier.name);
            return;
        }
        if !self.program[identifier.name].starts_with('_') {
            let position = self.scope.mark();
            rows.bindings.push(Binding { identifier, column, position, is_subject: target.is_subject });
        }
        self.scope.bind(identifier.name, target.shape);
    }

    fn constructor(&self, name: Name) -> Option<ConstructorId> {
        self.knowledge.globals.constructor(self.global(name)?)
    }

    /// The test that every value meets: that of the first row's first pattern to be more than a variable.
    fn first_test(&self, arm: &Arm) -> Option<(usize, Need)> {
        let binds_only = |pattern: PatternId| match self.program[pattern] {
            Pattern::Wildcard => true,
            Pattern::Name(name) => self.constructor(name).is_none(),
            _ => false,
        };
        let index = arm.patterns.iter().position(|&pattern| !binds_only(pattern))?;
        Some((index, self.need_of(arm.patterns[index])?))
    }

    fn need_of(&self, pattern: PatternId) -> Option<Need> {
        let kind = match self.program[pattern] {
            Pattern::Number(_) | Pattern::Successor { .. } => Sort::Number,
            Pattern::Pair(..) => Sort::Pair,
            Pattern::List(_) | Pattern::String(_) | Pattern::Quote(_) => Sort::Data,
            Pattern::Name(name) | Pattern::Apply { head: Identifier { name, .. }, .. } => {
                self.constructor(name).map(|_| Sort::Data)?
            }
            Pattern::As { pattern, .. } | Pattern::Not(pattern) => return deeper(|| self.need_of(pattern)),
            Pattern::And(ref parts) | Pattern::Or(ref parts) => return deeper(|| self.need_of(parts[0])),
            Pattern::Wildcard | Pattern::Value(_) | Pattern::Predicate(_) => return None,
        };
        (self.gives(kind) != Gives::Unknown).then(|| Need { kind, span: self.program.pattern_span(pattern) })
    }

    /// What the row that is being left does with the value that one of its patterns meets.
    fn usage_of_pattern(&self, pattern: PatternId) -> Usage {
        if let Some(need) = self.need_of(pattern) {
            return Usage::Needed(need);
        }
        match self.program[pattern] {
            Pattern::Wildcard => Usage::Ignored,
            Pattern::Name(name) if &self.program[name] == "_" => Usage::Ignored,
            Pattern::Name(name) => self.scope.position(name).map_or(Usage::Free, |at| self.scope.usage(at)),
            _ => Usage::Free,
        }
    }
}
