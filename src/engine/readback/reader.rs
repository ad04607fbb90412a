//! Walks a net from its root, and writes the term that it stands for.
//!
//! The port by which the walk enters a node decides what the node is:
//!
//! | Node       | Principal port | Left port    | Right port  |
//! |------------|----------------|--------------|-------------|
//! | function   | lambda         | its variable | application |
//! | pair       | pair           | `let (a, b)` | the same    |
//! | fan        | superposition  | a copy       | a copy      |
//! | operator   |                |              | operation   |
//! | switch     |                |              | match       |

use hashbrown::{HashMap, HashSet};

use super::coverage::{self, Discard};
use super::graph::{Graph, Meaning, Part, Port, Side};
use super::paths::Paths;
use super::request::{Halt, Request};
use super::scopes::{Anchor, Scopes};
use super::term::{Binding, BindingId, FanLabel, Split, SplitKind, Term, TermId, Terms, VariableId};
use crate::net::{Book, DefinitionId, Encoding, Label, Role, Shape, ShapeId};

#[derive(Clone, Copy)]
pub(super) enum Sharing<'a> {
    /// Each duplicator becomes a `let`, so each node is read once.
    Keep,
    /// A shared term is read at each use. Only duplicators with these labels can meet a superposition.
    Expand { superposed: &'a HashSet<FanLabel> },
}

#[derive(Debug)]
pub(super) enum Unreadable {
    /// No term accounts for the net.
    IllFormed,
    /// A shared term cannot be written out at each use: it contains itself, or the lambda of a scopeless variable.
    MustStayShared,
    Halt(Halt),
}

#[derive(Default)]
pub(super) struct Reading {
    pub(super) terms: Terms,
    pub(super) met_duplicator: bool,
    pub(super) has_discards: bool,
    pub(super) has_free_variable: bool,
    pub(super) superposed: HashSet<FanLabel>,
}

/// The term to fill in, and how many nodes the walk has passed since it last made a choice or entered a definition.
#[derive(Clone, Copy)]
struct Target {
    term: TermId,
    steps: u32,
}

enum Task {
    Read(Port, Target),
    CloseScope,
    UndoPath,
    LeaveDefinition(DefinitionId),
    /// The value of the innermost unfinished `let` has been read.
    PlaceLet,
    /// Read discarded work, as the value of a `let`.
    Discard(Port),
    PlaceDiscard {
        binding: BindingId,
        started: u64,
    },
}

/// The `let` that a node was last read as.
#[derive(Clone, Copy)]
struct KnownLet {
    binding: BindingId,
    variables: [VariableId; 2],
    stretch: u64,
    /// Absent while the value is being read.
    anchor: Option<Anchor>,
}

struct UnfinishedLet {
    node: ShapeId,
    known: KnownLet,
    started: u64,
    resolved: u64,
}

struct Reader<'a> {
    graph: &'a mut Graph,
    book: &'a Book,
    request: Request<'a>,
    sharing: Sharing<'a>,
    reading: Reading,
    tasks: Vec<Task>,
    scopes: Scopes,
    paths: Paths,
    lets: HashMap<ShapeId, KnownLet>,
    unfinished_lets: Vec<UnfinishedLet>,
    /// What lies beyond a chain of duplicators that need no choice.
    shortcuts: HashMap<ShapeId, Port>,
    /// The discarded work that is to be shown inside each lambda.
    discards: HashMap<ShapeId, Vec<Port>>,
    entered_definitions: HashSet<DefinitionId>,
    type_labels: HashSet<Label>,
    /// The most steps that a walk can take without meeting a node again.
    longest_walk: usize,
}

const TASKS_BETWEEN_CHECKS: usize = 1024;

/// Keeps every index within 32 bits.
const LARGEST_TABLE: usize = 1 << 31;

pub(super) fn read(
    graph: &mut Graph,
    book: &Book,
    request: Request<'_>,
    sharing: Sharing<'_>,
) -> Result<Reading, Unreadable> {
    let type_labels = book.types.iter().filter_map(|data_type| match data_type.encoding {
        Encoding::Scott(label) if label != Label::FUNCTION => Some(label),
        _ => None,
    });
    let result = graph.result;
    let mut reader = Reader {
        graph,
        book,
        request,
        sharing,
        reading: Reading { terms: Terms::of(vec![Term::Eraser]), ..Reading::default() },
        tasks: Vec::new(),
        scopes: Scopes::default(),
        paths: Paths::default(),
        lets: HashMap::new(),
        unfinished_lets: Vec::new(),
        shortcuts: HashMap::new(),
        discards: HashMap::new(),
        entered_definitions: HashSet::new(),
        type_labels: type_labels.collect(),
        longest_walk: 0,
    };
    reader.enter(result, Terms::ROOT)?;
    while !reader.tasks.is_empty() {
        reader.check().map_err(Unreadable::Halt)?;
        for _ in 0..TASKS_BETWEEN_CHECKS {
            let Some(task) = reader.tasks.pop() else { break };
            reader.perform(task)?;
        }
    }
    reader.finish()
}

impl Reader<'_> {
    /// Schedules the reading of a whole net, as a closed term.
    fn enter(&mut self, part: Part, term: TermId) -> Result<(), Unreadable> {
        self.longest_walk = self.longest_walk.max(part.len());
        self.scopes.open_closed_term(term);
        self.tasks.push(Task::CloseScope);
        // Shared terms are written out only in a net that has been read with them kept.
        if let Sharing::Keep = self.sharing {
            let discards = coverage::discards(self.graph, self.book, part).ok_or(Unreadable::IllFormed)?;
            self.reading.has_discards |= !discards.is_empty();
            if self.request.show_duplications {
                discards.into_iter().for_each(|discard| self.schedule(discard));
            }
        }
        self.tasks.push(Task::Read(self.graph.below(part.root), Target { term, steps: 0 }));
        Ok(())
    }

    fn schedule(&mut self, Discard { port, lambda }: Discard) {
        match lambda {
            Some(lambda) => self.discards.entry(lambda).or_default().push(port),
            None => self.tasks.push(Task::Discard(port)),
        }
    }

    fn finish(mut self) -> Result<Reading, Unreadable> {
        if !self.scopes.binds_scopeless_once() {
            return Err(Unreadable::MustStayShared);
        }
        let terms = &mut self.reading.terms;
        terms.bind_scopeless_by_lambdas();
        for split in terms.bindings.iter().filter_map(|binding| binding.split) {
            if let SplitKind::Duplication(label) = split.kind
                && self.reading.superposed.contains(&label)
            {
                terms.paired_labels.insert(label);
            }
        }
        Ok(self.reading)
    }

    fn check(&self) -> Result<(), Halt> {
        let tables = self.graph.bytes() + self.reading.terms.bytes() + self.scopes.bytes() + self.paths.bytes();
        let stacks = size_of_val(&self.tasks[..]) + size_of_val(&self.unfinished_lets[..]);
        let maps = self.lets.allocation_size() + self.shortcuts.allocation_size();
        let longest = self.graph.len().max(self.reading.terms.terms.len());
        if tables + stacks + maps > self.request.memory_limit || longest > LARGEST_TABLE {
            return Err(Halt::OutOfMemory);
        }
        if (self.request.interrupted)() { Err(Halt::Interrupted) } else { Ok(()) }
    }

    fn perform(&mut self, task: Task) -> Result<(), Unreadable> {
        match task {
            Task::Read(_, target) if target.steps as usize > 2 * self.longest_walk => {
                return Err(Unreadable::MustStayShared);
            }
            Task::Read(port, target) => {
                let target = Target { steps: target.steps + 1, ..target };
                let term = match port {
                    Port::Principal(node) => self.read_value(node, target)?,
                    Port::Auxiliary(node, side) => self.read_output(node, side, target)?,
                    Port::Loose(wire) => {
                        self.reading.has_free_variable = true;
                        Some(self.scopes.free_occurrence(wire, &mut self.reading.terms))
                    }
                    Port::Nowhere => return Err(Unreadable::IllFormed),
                };
                if let Some(term) = term {
                    self.reading.terms[target.term] = term;
                }
            }
            Task::CloseScope => self.scopes.close(&mut self.reading.terms),
            Task::UndoPath => self.paths.undo(),
            Task::LeaveDefinition(definition) => drop(self.entered_definitions.remove(&definition)),
            Task::PlaceLet => self.place_let(),
            Task::Discard(port) => self.read_discard(port),
            Task::PlaceDiscard { binding, started } => _ = self.scopes.place(binding, started),
        }
        Ok(())
    }

    /// Schedules the reading of consecutive subterms, from left to right.
    fn subterms<const N: usize>(&mut self, ports: [Port; N], parent: Target) -> [TermId; N] {
        let first = self.reading.terms.reserve(N);
        for (index, &port) in ports.iter().enumerate().rev() {
            self.tasks.push(Task::Read(port, Target { term: first.offset(index), ..parent }));
        }
        std::array::from_fn(|index| first.offset(index))
    }

    /// Leaves the target to whatever is at `port`.
    fn defer(&mut self, port: Port, target: Target) -> Option<Term> {
        self.tasks.push(Task::Read(port, target));
        None
    }

    /// Reads a node that was entered by its principal port. Gives nothing if a later task fills in the target.
    fn read_value(&mut self, node: ShapeId, target: Target) -> Result<Option<Term>, Unreadable> {
        match self.graph[node] {
            Shape::Eraser => return Ok(Some(Term::Eraser)),
            Shape::Number(number) => return Ok(Some(Term::Number(number))),
            Shape::Reference(definition) => return self.read_reference(definition, target),
            Shape::Constructor { constructor, .. } => {
                return Ok(Some(Term::Constructor { constructor, first_field: self.read_fields(node, target) }));
            }
            Shape::Array { length, .. } => {
                return Ok(Some(Term::Array { first: self.read_fields(node, target), length }));
            }
            _ => {}
        }
        let meaning = self.graph.meaning(node, self.book).ok_or(Unreadable::IllFormed)?;
        let ports = self.auxiliary_ports(node)?;
        if let Meaning::Function(label) = meaning {
            return Ok(Some(self.read_lambda(node, label, ports, target)));
        }
        // Putting back together what was just taken apart changes nothing.
        if let [Port::Auxiliary(first, Side::Left), Port::Auxiliary(second, Side::Right)] = ports
            && first == second
            && self.graph.meaning(first, self.book) == Some(meaning)
            && (meaning == Meaning::Pair || matches!(self.sharing, Sharing::Expand { .. }))
        {
            return Ok(self.defer(self.graph.facing(first), target));
        }
        let Meaning::Fan(label) = meaning else {
            let [first, second] = self.subterms(ports, target);
            return Ok(Some(Term::Pair(first, second)));
        };
        if let Some(side) = self.paths.pop(label) {
            self.tasks.push(Task::UndoPath);
            return Ok(self.defer(ports[side as usize], Target { steps: 0, ..target }));
        }
        self.reading.superposed.insert(label);
        let [left, right] = self.subterms(ports, target);
        Ok(Some(Term::Superposition { label, left, right }))
    }

    /// Gives the first.
    fn read_fields(&mut self, node: ShapeId, target: Target) -> TermId {
        let fields = self.graph[node].fields(self.book);
        let first = self.reading.terms.reserve(fields.len());
        for (index, field) in fields.enumerate().rev() {
            self.defer(self.graph.below(field), Target { term: first.offset(index), ..target });
        }
        first
    }

    fn auxiliary_ports(&self, node: ShapeId) -> Result<[Port; 2], Unreadable> {
        Ok(self.graph.children(node).ok_or(Unreadable::IllFormed)?.map(|child| self.graph.below(child)))
    }

    /// The user never named a lifted definition, so its net is read in its place.
    fn read_reference(&mut self, definition: DefinitionId, target: Target) -> Result<Option<Term>, Unreadable> {
        let is_lifted = matches!(self.book[definition].role, Role::Lifted { .. });
        if !is_lifted || !self.entered_definitions.insert(definition) {
            return Ok(Some(Term::Reference(definition)));
        }
        let part = self.graph.attach(&self.book[definition].net);
        self.tasks.push(Task::LeaveDefinition(definition));
        self.enter(part, target.term)?;
        Ok(None)
    }

    fn read_lambda(&mut self, node: ShapeId, label: Label, ports: [Port; 2], target: Target) -> Term {
        let is_erased = matches!(ports[0], Port::Principal(user) if self.graph[user] == Shape::Eraser);
        let binder = (!is_erased).then_some(node);
        self.tasks.push(Task::CloseScope);
        self.tasks.extend(self.discards.remove(&node).into_iter().flatten().map(Task::Discard));
        let [body] = self.subterms([ports[1]], target);
        // A `let` among the lambdas of a constructor would hide it.
        let passable = (!self.type_labels.contains(&label)).then_some(target.term);
        let variable = self.scopes.open_lambda(binder, passable, body, &self.paths, &mut self.reading.terms);
        Term::Lambda { label, variable, body }
    }

    /// Reads a node that was entered by an auxiliary port.
    fn read_output(&mut self, node: ShapeId, side: Side, target: Target) -> Result<Option<Term>, Unreadable> {
        let subject = self.graph.facing(node);
        let [left, _] = self.auxiliary_ports(node)?;
        let term = match (self.graph.meaning(node, self.book), self.graph[node], side) {
            (Some(Meaning::Function(_)), _, Side::Left) => {
                self.scopes.occurrence(node, &self.paths, &mut self.reading.terms)
            }
            (Some(Meaning::Function(label)), _, Side::Right) => {
                let [function, argument] = self.subterms([subject, left], target);
                Term::Application { label, function, argument }
            }
            (Some(Meaning::Pair), ..) => self.read_let(node, SplitKind::Pair, side, target),
            (Some(Meaning::Fan(label)), ..) => return self.read_copy(node, label, side, target),
            (None, Shape::Operator { operator, .. }, Side::Right) => {
                let [first, second] = self.subterms([subject, left], target);
                Term::Operation { operator, first, second }
            }
            (None, Shape::HeldOperator { operator, .. }, Side::Right) => {
                let [first, second] = self.subterms([left, subject], target);
                Term::Operation { operator, first, second }
            }
            (None, Shape::Switch { .. }, Side::Right) => {
                let [zero, successor] = self.switch_arms(left)?;
                let [subject, zero, successor] = self.subterms([subject, zero, successor], target);
                Term::Switch { subject, zero, successor }
            }
            (None, ..) => return Err(Unreadable::IllFormed),
        };
        Ok(Some(term))
    }

    fn switch_arms(&self, arms: Port) -> Result<[Port; 2], Unreadable> {
        let Port::Principal(node) = arms else { return Err(Unreadable::IllFormed) };
        match self.graph[node] {
            Shape::Combinator { label: Label::FUNCTION, .. } => self.auxiliary_ports(node),
            Shape::Eraser => Ok([arms; 2]),
            _ => Err(Unreadable::IllFormed),
        }
    }

    fn read_copy(
        &mut self,
        node: ShapeId,
        label: FanLabel,
        side: Side,
        target: Target,
    ) -> Result<Option<Term>, Unreadable> {
        self.reading.met_duplicator = true;
        let Sharing::Expand { superposed } = self.sharing else {
            return Ok(Some(self.read_let(node, SplitKind::Duplication(label), side, target)));
        };
        if superposed.contains(&label) {
            self.paths.push(label, side);
            self.tasks.push(Task::UndoPath);
            return Ok(self.defer(self.graph.facing(node), target));
        }
        // Without the shortcuts, n uses of a variable would each walk a chain of n duplicators.
        let mut chain = Vec::new();
        let mut source = Port::Auxiliary(node, side);
        while let Port::Auxiliary(fan, _) = source
            && let Some(Meaning::Fan(label)) = self.graph.meaning(fan, self.book)
            && !superposed.contains(&label)
        {
            if chain.len() > self.longest_walk {
                return Err(Unreadable::MustStayShared);
            }
            chain.push(fan);
            source = self.shortcuts.get(&fan).copied().unwrap_or_else(|| self.graph.facing(fan));
        }
        self.shortcuts.extend(chain.into_iter().map(|fan| (fan, source)));
        Ok(self.defer(source, target))
    }

    /// Gives one of the two variables that `node` binds, and reads its value unless an earlier `let` still serves.
    fn read_let(&mut self, node: ShapeId, kind: SplitKind, side: Side, target: Target) -> Term {
        let terms = &mut self.reading.terms;
        if let Some(known) = self.lets.get(&node).filter(|known| known.stretch == self.paths.stretch()) {
            let is_in_own_value = known.anchor.is_none();
            let in_scope = known.anchor.is_some_and(|anchor| self.scopes.use_anchor(anchor));
            if in_scope || is_in_own_value || !self.reading.met_duplicator || matches!(self.sharing, Sharing::Keep) {
                let variable = known.variables[side as usize];
                terms.variables[variable.0 as usize].scopeless |= !in_scope;
                return terms.occurrence(variable);
            }
        }
        let variables = [terms.new_variable(), terms.new_variable()];
        let binding = BindingId(terms.bindings.len() as u32);
        let known = KnownLet { binding, variables, stretch: self.paths.stretch(), anchor: None };
        self.lets.insert(node, known);
        let started = self.scopes.tick();
        let resolved = self.paths.resolved();
        self.unfinished_lets.push(UnfinishedLet { node, known, started, resolved });
        self.tasks.push(Task::PlaceLet);
        let [value] = self.subterms([self.graph.facing(node)], target);
        self.reading.terms.bindings.push(Binding { split: Some(Split { kind, variables }), value });
        self.reading.terms.occurrence(variables[side as usize])
    }

    fn read_discard(&mut self, port: Port) {
        let terms = &mut self.reading.terms;
        let binding = BindingId(terms.bindings.len() as u32);
        let value = terms.reserve(1);
        terms.bindings.push(Binding { split: None, value });
        self.tasks.push(Task::PlaceDiscard { binding, started: self.scopes.tick() });
        self.tasks.push(Task::Read(port, Target { term: value, steps: 0 }));
    }

    fn place_let(&mut self) {
        let Some(UnfinishedLet { node, known, started, resolved }) = self.unfinished_lets.pop() else { return };
        let anchor = Some(self.scopes.place(known.binding, started));
        if resolved == self.paths.resolved() {
            self.lets.insert(node, KnownLet { anchor, ..known });
        } else {
            // The value depends on which copy is being read.
            self.lets.remove(&node);
        }
    }
}
