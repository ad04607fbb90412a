//! Reads a net with known polarity back as code.
//!
//! ```text
//! @Twice = ({f g} (x r)) & f ~ (y r) & g ~ (x y)        Twice(f, x):  y = f(x);  r = f(y);  r
//! ```
//!
//! A net does not say under which function a node stands, so each statement goes to the outermost function that has
//! all its operands: work that does not need a parameter is done once, as eager reduction would do it.

use smallvec::SmallVec;

use super::enclosures::{Enclosures, Functions, Source};
use super::labels::{LabelClass, LabelClasses};
use super::lambda::{Atom, Code, Labels, Lambda, LambdaId, Meaning, Operation, Statement, Variable};
use super::origins::Location;
use super::polarity::Polarity;
use super::wiring::{End, Wiring};
use crate::net::{Book, DefinitionId, Label, Net, Node, NodeId};

/// Directs one definition, adding its inner functions to `inner`, whose first entry has the number `first_inner`.
/// Gives nothing if values flow in a circle or a variable is used outside its function.
pub(super) fn direct(
    book: &Book,
    definition: DefinitionId,
    wiring: &Wiring,
    polarity: &Polarity,
    classes: &LabelClasses,
    inner: &mut Vec<Lambda>,
) -> Option<Lambda> {
    let node_count = wiring.net.nodes.len();
    let director = Director {
        book,
        definition,
        wiring,
        polarity,
        classes,
        inner,
        first_inner: book.definitions.len() as u32,
        states: vec![Visit::Unseen; node_count],
        swept: vec![0; node_count],
        enclosures: Enclosures::default(),
        outputs: vec![None; wiring.end_count()],
        scopes: Vec::new(),
        tasks: Vec::new(),
    };
    director.run()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Unseen,
    Open,
    Done,
}

/// What leaves a port, and in which scope it exists. Until a scope closes, its variables are numbered like ports.
#[derive(Clone, Copy)]
struct Output {
    atom: Atom,
    depth: u32,
    scope: End,
}

/// A run of nested function nodes, read as one function.
struct Scope {
    head: End,
    parameters: Vec<(Label, End)>,
    body: End,
    statements: Vec<Statement>,
}

enum Task {
    /// Compute what leaves this port.
    Demand(End),
    /// The operands of this node are ready.
    Emit(NodeId),
    /// Demand the erased results that depend on the innermost function's parameters.
    Sweep,
    Close,
}

struct Director<'a> {
    book: &'a Book,
    definition: DefinitionId,
    wiring: &'a Wiring<'a>,
    polarity: &'a Polarity,
    classes: &'a LabelClasses,
    inner: &'a mut Vec<Lambda>,
    first_inner: u32,
    states: Vec<Visit>,
    /// For each node, the most scopes that were open when a sweep passed it.
    swept: Vec<usize>,
    enclosures: Enclosures,
    outputs: Vec<Option<Output>>,
    scopes: Vec<Scope>,
    tasks: Vec<Task>,
}

impl Director<'_> {
    fn run(mut self) -> Option<Lambda> {
        self.open_scope(self.wiring.peer(self.wiring.root())?)?;
        self.work()?;
        if !self.book.evaluation.is_lazy() {
            self.place_erased()?;
        }
        Some(self.close_scope()?.0)
    }

    /// An eager run still computes erased results, since they may print or fail. A lazy one leaves them out.
    fn place_erased(&mut self) -> Option<()> {
        for id in self.wiring.nodes().filter(|&id| self.wiring.net[id] == Node::Eraser) {
            let erased = self.wiring.peer(End::principal(id))?;
            let is_result = self.polarity.gives(erased) == Some(true) && !self.is_parameter(erased);
            if is_result && self.unopened_around(erased).is_empty() {
                self.tasks.push(Task::Demand(erased));
                self.work()?;
            }
        }
        let is_placed = |id: NodeId| {
            let is_leaf = self.wiring.net[id].children().next().is_none();
            is_leaf || self.states[id.0 as usize] == Visit::Done || self.polarity.gives(End::principal(id)).is_none()
        };
        self.wiring.nodes().all(is_placed).then_some(())
    }

    fn work(&mut self) -> Option<()> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Demand(end) => self.demand(end)?,
                Task::Emit(id) => self.emit_node(id)?,
                Task::Sweep if self.book.evaluation.is_lazy() => {}
                Task::Sweep => self.sweep()?,
                Task::Close => {
                    let head = self.scopes.last()?.head;
                    let (lambda, captures) = self.close_scope()?;
                    let id = LambdaId(self.first_inner + self.inner.len() as u32);
                    self.inner.push(lambda);
                    if captures.is_empty() {
                        self.set_constant(head, Atom::Reference(id));
                    } else {
                        self.emit(Operation::Close(id), &captures, None, head)?;
                    }
                }
            }
        }
        Some(())
    }

    /// The label of a function node (`gives`) or an application node (`!gives`).
    fn function_label(&self, id: NodeId, gives: bool) -> Option<Label> {
        let Some(&Node::Combinator { label, .. }) = self.wiring.net.nodes.get(id.0 as usize) else { return None };
        let fits = |end: End| self.polarity.gives(end) == Some(gives);
        (fits(End::principal(id)) && fits(End::left(id))).then_some(label)
    }

    fn is_parameter(&self, end: End) -> bool {
        end == End::left(end.node()) && self.function_label(end.node(), true).is_some()
    }

    fn set_constant(&mut self, end: End, atom: Atom) {
        self.outputs[end.index()] = Some(Output { atom, depth: 0, scope: self.scopes[0].head });
    }

    fn open_scope(&mut self, head: End) -> Option<()> {
        let mut parameters = Vec::new();
        let mut body = head;
        while let Some(label) = self.function_label(body.node(), true).filter(|_| body.is_principal()) {
            let parameter = End::left(body.node());
            let atom = Atom::Variable(Variable(parameter.0));
            self.outputs[parameter.index()] = Some(Output { atom, depth: self.scopes.len() as u32, scope: head });
            self.states[body.node().0 as usize] = Visit::Done;
            parameters.push((label, parameter));
            body = self.wiring.peer(End::right(body.node()))?;
        }
        self.scopes.push(Scope { head, parameters, body, statements: Vec::new() });
        self.tasks.push(Task::Demand(body));
        Some(())
    }

    fn demand(&mut self, end: End) -> Option<()> {
        if self.outputs[end.index()].is_some() {
            return Some(());
        }
        let id = end.node();
        if self.states.get(id.0 as usize) != Some(&Visit::Unseen) || self.is_parameter(end) {
            return None;
        }
        match self.wiring.net[id] {
            Node::Eraser => self.set_constant(end, Atom::Eraser),
            Node::Number(number) => self.set_constant(end, Atom::Number(number)),
            Node::Reference(definition) => self.set_constant(end, Atom::Reference(definition.into())),
            _ if self.function_label(id, true).is_some() => {
                self.tasks.extend([Task::Close, Task::Sweep]);
                self.open_scope(end)?;
            }
            _ => {
                self.states[id.0 as usize] = Visit::Open;
                self.tasks.push(Task::Emit(id));
                let (_, sources) = self.read(id)?;
                self.tasks.extend(sources.into_iter().rev().map(Task::Demand));
            }
        }
        Some(())
    }

    fn sweep(&mut self) -> Option<()> {
        let scope = self.scopes.last()?;
        // The walk from a parameter does not get through an inner function, whose nodes have been swept already.
        let closures = scope.statements.iter().filter(|it| matches!(it.operation, Operation::Close(_)));
        let parameters = scope.parameters.iter().map(|&(_, end)| end);
        let mut outputs: Vec<End> = closures.map(|it| End(it.result.0)).chain(parameters).collect();
        while let Some(output) = outputs.pop() {
            let user = self.wiring.peer(output)?;
            let id = user.node();
            let is_done = self.states.get(id.0 as usize) == Some(&Visit::Done);
            match self.wiring.node_at(user) {
                Some(Node::Eraser) if !self.is_parameter(output) => match self.unopened_around(output) {
                    functions if functions.is_empty() => self.tasks.push(Task::Demand(output)),
                    // Their own sweeps will find it, but they have to be made while this scope is open.
                    functions => outputs.extend(functions.into_iter().filter(|&it| !self.pass(it)).map(End::principal)),
                },
                None | Some(Node::Eraser) => {}
                // The walk ends at the body of a function that is still open.
                Some(_) if is_done && self.scopes.iter().rev().take(1).any(|scope| scope.body == output) => {}
                Some(_) if self.pass(id) => {}
                Some(_) => {
                    let ends = [End::principal(id), End::left(id), End::right(id)];
                    let gives = |&end: &End| self.polarity.gives(end) == Some(true) && !self.is_parameter(end);
                    outputs.extend(ends.into_iter().filter(gives));
                }
            }
        }
        Some(())
    }

    /// Marks a node as swept, and says whether this sweep or an inner one had passed it already.
    fn pass(&mut self, id: NodeId) -> bool {
        let mark = &mut self.swept[id.0 as usize];
        std::mem::replace(mark, self.scopes.len().max(*mark)) >= self.scopes.len()
    }

    /// The functions whose parameters a result needs, of those that nothing has demanded yet.
    fn unopened_around(&mut self, result: End) -> Functions {
        let mut enclosures = std::mem::take(&mut self.enclosures);
        let is_unseen = |id: NodeId| self.states.get(id.0 as usize) == Some(&Visit::Unseen);
        let mut functions = enclosures.of(result, |output| match output.node() {
            id if !is_unseen(id) => Source::Elsewhere,
            _ if self.is_parameter(output) => Source::Parameter,
            id => {
                let ends = [End::principal(id), End::left(id), End::right(id)];
                let inputs = ends.into_iter().filter(|&end| self.polarity.gives(end) == Some(false));
                Source::Computed(inputs.filter_map(|end| self.wiring.peer(end)).collect())
            }
        });
        functions.retain(|&mut id| is_unseen(id));
        self.enclosures = enclosures;
        functions
    }

    /// What a node computes, and the ports that give its operands. A chain of applications is one operation, and
    /// an implicit duplicator is none.
    fn read(&mut self, id: NodeId) -> Option<(Option<Operation>, SmallVec<[End; 4]>)> {
        let source = |end: End| self.wiring.peer(end);
        let principal = End::principal(id);
        let left = End::left(id);
        let right = End::right(id);
        let (operation, inputs): (_, &[End]) = match self.wiring.net[id] {
            Node::Duplicator { .. } => (None, &[principal]),
            Node::Operator { operator, .. } => (Some(Operation::Operate(operator)), &[principal, left]),
            Node::HeldOperator { operator, .. } => (Some(Operation::Operate(operator)), &[principal]),
            Node::Combinator { label, .. } if self.function_label(id, false).is_none() => {
                match (self.classes.of(label), self.polarity.gives(principal)?) {
                    (LabelClass::Fan, true) => (Some(Operation::Superpose(label)), &[left, right]),
                    (LabelClass::Fan, false) => (Some(Operation::Duplicate(label)), &[principal]),
                    (_, true) => (Some(Operation::Pair), &[left, right]),
                    (_, false) => (Some(Operation::Unpair), &[principal]),
                }
            }
            _ => return self.read_chain(id).map(|(operation, sources)| (Some(operation), sources)),
        };
        Some((operation, inputs.iter().map(|&end| source(end)).collect::<Option<_>>()?))
    }

    fn read_chain(&mut self, last: NodeId) -> Option<(Operation, SmallVec<[End; 4]>)> {
        let mut labels = Labels::new();
        let mut sources = SmallVec::<[End; 4]>::new();
        let mut head = End::right(last);
        while let Some(label) = self.function_label(head.node(), false) {
            labels.push(label);
            sources.push(self.wiring.peer(End::left(head.node()))?);
            head = self.wiring.peer(End::principal(head.node()))?;
            if head.node() == last {
                return None;
            }
            if self.function_label(head.node(), false).is_some() {
                self.states[head.node().0 as usize] = Visit::Done;
            }
        }
        labels.reverse();
        let operation = if let Some(Node::Switch { .. }) = self.wiring.node_at(head) {
            let arms = self.wiring.peer(End::left(head.node()))?;
            let is_pair = matches!(self.wiring.node_at(arms)?, Node::Combinator { label: Label::FUNCTION, .. });
            if !is_pair || !arms.is_principal() {
                return None;
            }
            for end in [End::right(arms.node()), End::left(arms.node()), End::principal(head.node())] {
                sources.push(self.wiring.peer(end)?);
            }
            self.states[arms.node().0 as usize] = Visit::Done;
            self.states[head.node().0 as usize] = Visit::Done;
            Operation::Switch(labels)
        } else {
            sources.push(head);
            Operation::Apply(labels)
        };
        sources.reverse();
        Some((operation, sources))
    }

    fn emit_node(&mut self, id: NodeId) -> Option<()> {
        let (operation, sources) = self.read(id)?;
        self.states[id.0 as usize] = Visit::Done;
        let Some(operation) = operation else {
            let mut source = sources[0];
            if self.is_lazy_constant(source) {
                self.emit(Operation::Apply(Labels::new()), &sources, None, End::left(id))?;
                source = End::left(id);
            }
            let copied = self.outputs[source.index()];
            self.outputs[End::left(id).index()..=End::right(id).index()].fill(copied);
            return Some(());
        };
        let held = match self.wiring.net[id] {
            Node::HeldOperator { first, .. } => Some(Atom::Number(first)),
            _ => None,
        };
        let result = match operation {
            Operation::Pair | Operation::Superpose(_) => End::principal(id),
            Operation::Unpair | Operation::Duplicate(_) => End::left(id),
            _ => End::right(id),
        };
        self.emit(operation, &sources, held, result)
    }

    /// Whether a port gives a reference whose copies must share one run, for which it needs a statement of its own.
    fn is_lazy_constant(&self, end: End) -> bool {
        let Some(Output { atom: Atom::Reference(id), .. }) = self.outputs[end.index()] else { return false };
        let is_function = |net: &Net| matches!(net[net.root], Node::Combinator { label: Label::FUNCTION, .. });
        self.book.evaluation.is_lazy() && self.book.definitions.get(id.index()).is_some_and(|it| !is_function(&it.net))
    }

    /// What leaves a port, provided that its scope is still open.
    fn output(&self, end: End) -> Option<Output> {
        let output = self.outputs[end.index()]?;
        (self.scopes.get(output.depth as usize)?.head == output.scope).then_some(output)
    }

    fn emit(&mut self, operation: Operation, sources: &[End], held: Option<Atom>, result: End) -> Option<()> {
        let mut operands = SmallVec::from_iter(held);
        let mut depth = 0;
        for &source in sources {
            let output = self.output(source)?;
            operands.push(output.atom);
            depth = depth.max(output.depth);
        }
        let location = Location { definition: self.definition, node: result.node() };
        let scope = &mut self.scopes[depth as usize];
        for end in result.0..result.0 + operation.result_count() as u32 {
            self.outputs[end as usize] = Some(Output { atom: Atom::Variable(Variable(end)), depth, scope: scope.head });
        }
        scope.statements.push(Statement { operation, operands, result: Variable(result.0), location });
        Some(())
    }

    /// Numbers the innermost scope's variables afresh. Also gives the ports of those that it captures.
    fn close_scope(&mut self) -> Option<(Lambda, Vec<End>)> {
        let result = self.output(self.scopes.last()?.body)?.atom;
        let Scope { head, parameters, mut statements, .. } = self.scopes.pop()?;
        move_result_last(&mut statements, result);

        let variables: Vec<Variable> = parameters.iter().map(|&(_, end)| Variable(end.0)).collect();
        let is_captured = |variable: Variable| self.outputs[variable.index()].is_some_and(|it| it.scope != head);
        let (code, captures) = Code::new(&variables, statements, result, is_captured);
        let captures: Vec<End> = captures.into_iter().map(|variable| End(variable.0)).collect();
        let labels = captures.iter().map(|_| Label::FUNCTION).chain(parameters.iter().map(|&(label, _)| label));
        let meaning = Meaning::Code(code);
        Some((Lambda { definition: self.definition, parameters: labels.collect(), meaning }, captures))
    }
}

/// Erased work is found after the result. Putting it first keeps a tail call a tail call.
fn move_result_last(statements: &mut [Statement], result: Atom) {
    if let Some(position) = statements.iter().rposition(|statement| Atom::Variable(statement.result) == result)
        && statements[position].operation.result_count() == 1
        && !statements[position..].iter().any(|statement| statement.operands.contains(&result))
    {
        statements[position..].rotate_left(1);
    }
}
