//! The binders around the place being read, and where each `let` belongs.
//!
//! A net does not say where a pair is taken apart. The `let` goes just inside the innermost lambda that its value
//! depends on, which is above all its uses, and then past any lambdas that follow directly.

use fixedbitset::FixedBitSet;

use super::paths::Paths;
use super::term::{BindingId, Term, TermId, Terms, VariableId};
use super::use_times::UseTimes;
use crate::net::ShapeId;

/// A lambda, or the whole of a closed term.
struct Scope {
    id: u64,
    /// The lambda and what it hides, if its variable can be used.
    binder: Option<(ShapeId, Binder)>,
    /// The lambda's own term, if outer `let`s may move past it.
    passable: Option<TermId>,
    body: TermId,
    /// Absent for a closed term.
    path_mark: Option<usize>,
    /// The depth of the innermost closed term, out of which no `let` moves.
    floor: u32,
    /// The latest `let` placed here: an index into [`Scopes::placed`].
    last_placed: Option<u32>,
}

/// The state of a lambda's variable.
#[derive(Clone, Copy)]
enum Binder {
    Unseen,
    /// Used before its lambda was reached.
    Awaited(VariableId),
    Open {
        variable: VariableId,
        depth: u32,
    },
    Closed(VariableId),
}

/// The scope in which a `let` was placed.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    depth: usize,
    id: u64,
}

#[derive(Default)]
pub(super) struct Scopes {
    open: Vec<Scope>,
    /// By shape.
    binders: Vec<Binder>,
    /// Each `let`, with the one placed before it in the same scope.
    placed: Vec<(BindingId, Option<u32>)>,
    /// The passable lambda that closed last, and where `let`s that pass it end up.
    last_passable: Option<(TermId, TermId)>,
    /// By shape: the lambdas that have been read more than once, and those whose variable was used outside them.
    repeated: FixedBitSet,
    escaped: FixedBitSet,
    use_times: UseTimes,
    clock: u64,
}

impl Scopes {
    pub(super) fn open_closed_term(&mut self, term: TermId) {
        self.push(None, None, term, None);
    }

    /// Opens the scope of a lambda, and gives its variable. `node` is absent if that is erased.
    pub(super) fn open_lambda(
        &mut self,
        node: Option<ShapeId>,
        passable: Option<TermId>,
        body: TermId,
        paths: &Paths,
        terms: &mut Terms,
    ) -> VariableId {
        let hidden = node.map(|node| (node, *self.binder(node)));
        let variable = match hidden {
            Some((_, Binder::Awaited(variable))) => variable,
            _ => terms.new_variable(),
        };
        if let Some((node, Binder::Open { .. } | Binder::Closed(_))) = hidden {
            self.repeated.grow_and_insert(node.0 as usize);
        }
        if let Some(node) = node {
            *self.binder(node) = Binder::Open { variable, depth: self.open.len() as u32 };
        }
        self.push(hidden, passable, body, Some(paths.mark()));
        variable
    }

    fn push(
        &mut self,
        binder: Option<(ShapeId, Binder)>,
        passable: Option<TermId>,
        body: TermId,
        path_mark: Option<usize>,
    ) {
        let id = self.tick();
        let floor =
            self.open.last().filter(|_| path_mark.is_some()).map_or(self.open.len() as u32, |outer| outer.floor);
        self.open.push(Scope { id, binder, passable, body, path_mark, floor, last_placed: None });
    }

    /// Closes the innermost scope, and writes its `let`s.
    pub(super) fn close(&mut self, terms: &mut Terms) {
        let Some(scope) = self.open.pop() else { return };
        if let Some((node, hidden)) = scope.binder {
            let binder = self.binder(node);
            *binder = match (hidden, *binder) {
                (Binder::Open { .. }, _) => hidden,
                (_, Binder::Open { variable, .. }) => Binder::Closed(variable),
                (_, other) => other,
            };
        }
        let place = match self.last_passable {
            Some((lambda, inside)) if lambda == scope.body => inside,
            _ => scope.body,
        };
        let mut next = scope.last_placed;
        while let Some(index) = next {
            let (binding, earlier) = self.placed[index as usize];
            let body = terms.push(terms[place]);
            terms[place] = Term::Let { binding, body };
            next = earlier;
        }
        if let Some(lambda) = scope.passable {
            self.last_passable = Some((lambda, place));
        }
    }

    /// An occurrence of the variable of the lambda `node`.
    pub(super) fn occurrence(&mut self, node: ShapeId, paths: &Paths, terms: &mut Terms) -> Term {
        let variable = match *self.binder(node) {
            Binder::Open { variable, depth } => {
                let (variable, depth) = self.choose_copy(variable, depth, paths);
                self.record_use(depth as usize);
                return terms.occurrence(variable);
            }
            Binder::Awaited(variable) | Binder::Closed(variable) => variable,
            Binder::Unseen => self.awaited(node, terms),
        };
        self.escaped.grow_and_insert(node.0 as usize);
        terms.variables[variable.0 as usize].scopeless = true;
        terms.occurrence(variable)
    }

    /// Whether each scopeless variable has exactly one lambda, once all scopes are closed.
    pub(super) fn binds_scopeless_once(&self) -> bool {
        let is_bound = |node: usize| matches!(self.binders[node], Binder::Closed(_));
        self.escaped.ones().all(|node| is_bound(node) && !self.repeated.contains(node))
    }

    /// An occurrence of a variable that is bound outside the term.
    pub(super) fn free_occurrence(&mut self, wire: ShapeId, terms: &mut Terms) -> Term {
        let variable = match *self.binder(wire) {
            Binder::Awaited(variable) => variable,
            _ => self.awaited(wire, terms),
        };
        terms.occurrence(variable)
    }

    fn awaited(&mut self, node: ShapeId, terms: &mut Terms) -> VariableId {
        let variable = terms.new_variable();
        *self.binder(node) = Binder::Awaited(variable);
        variable
    }

    /// A shared lambda can be open inside a copy of itself. The variable belongs to the copy that the path leads to.
    fn choose_copy(&self, mut variable: VariableId, mut depth: u32, paths: &Paths) -> (VariableId, u32) {
        while let scope = &self.open[depth as usize]
            && let Some((_, Binder::Open { variable: outer_variable, depth: outer_depth })) = scope.binder
            && scope.path_mark.is_some_and(|mark| !paths.agrees_with(mark))
        {
            variable = outer_variable;
            depth = outer_depth;
        }
        (variable, depth)
    }

    /// Places a `let` whose value was read from the time `started` until now.
    pub(super) fn place(&mut self, binding: BindingId, started: u64) -> Anchor {
        let floor = self.open.last().map_or(0, |scope| scope.floor as usize);
        let depth = self.use_times.deepest_since(started, self.open.len()).unwrap_or(0).max(floor);
        let scope = &mut self.open[depth];
        self.placed.push((binding, scope.last_placed.replace(self.placed.len() as u32)));
        Anchor { depth, id: scope.id }
    }

    /// Records a use of a `let`'s variable. False if its scope has ended.
    pub(super) fn use_anchor(&mut self, anchor: Anchor) -> bool {
        let is_open = self.open.get(anchor.depth).is_some_and(|scope| scope.id == anchor.id);
        if is_open {
            self.record_use(anchor.depth);
        }
        is_open
    }

    fn record_use(&mut self, depth: usize) {
        let now = self.tick();
        self.use_times.record(depth, now);
    }

    pub(super) fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    fn binder(&mut self, node: ShapeId) -> &mut Binder {
        if self.binders.len() <= node.0 as usize {
            self.binders.resize(node.0 as usize + 1, Binder::Unseen);
        }
        &mut self.binders[node.0 as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.open[..])
            + size_of_val(&self.binders[..])
            + size_of_val(&self.placed[..])
            + self.use_times.bytes()
    }
}
