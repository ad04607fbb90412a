//! A matching state as the compiler sees it: the patterns and matchers are known, and the values are variables.

use std::collections::{BTreeMap, BTreeSet};

use crate::compiler::search::code::{Global, Shape};
use crate::compiler::search::goal::{Cause, GoalId};
use crate::compiler::search::matchers::MatcherId;
use crate::compiler::syntax::{Identifier, Name, PatternId};
use crate::diagnostics::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FrameId(pub(super) usize);

impl FrameId {
    pub(super) const ARM: FrameId = FrameId(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct InstanceId(pub(super) usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RoutineId(pub(super) usize);

/// A written variable. Each use of a pattern function has a frame of its own, which keeps its variables private.
pub(super) type Key = (FrameId, Name);

/// The arm, or one use of a pattern function.
pub(super) struct Frame {
    pub(super) parameters: Vec<Identifier>,
    pub(super) arguments: Arguments,
}

pub(super) enum Arguments {
    Known(Vec<Argument>),
    /// They differ from call to call, and the state's environment says what they are.
    Passed(InstanceId),
}

/// A pattern that is given to a pattern function.
#[derive(Clone)]
pub(super) struct Argument {
    pub(super) pattern: PatternId,
    pub(super) frame: FrameId,
    /// What it binds for sure.
    pub(super) binds: BTreeSet<Key>,
    /// What it may read or bind.
    pub(super) mentions: BTreeSet<Key>,
    /// Whether it holds a parameter of a recursive pattern function.
    pub(super) needs_environment: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) variable: Name,
    /// Whether a pattern may bind the name anew, as it may a variable from around the match.
    pub(super) is_outer: bool,
    /// Whether the trace can print the value.
    pub(super) is_printable: bool,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Whole(PatternId),
    /// A list pattern without its first so many items.
    Items(PatternId, usize),
    /// A pattern for a multiset without the element at this index.
    Without(PatternId, Name),
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) piece: Piece,
    pub(super) frame: FrameId,
    pub(super) target: Name,
    pub(super) matcher: MatcherId,
}

#[derive(Clone)]
pub(super) enum Task {
    Match(Item),
    /// Ends an argument: a name that was bound before it keeps its first value.
    Restore(Vec<(Key, Binding)>),
}

/// What happens when the stack is empty.
#[derive(Clone)]
pub(super) enum End {
    /// The arm's premises and result.
    Accept,
    Witness,
    /// The end of one side of an or-pattern, which hands its bindings to what follows in these variables.
    Join {
        goal: GoalId,
        variables: Vec<(Key, Name)>,
        environment: Option<Name>,
        /// What follows, for the trace.
        stack: Vec<Item>,
    },
    Return(Return),
}

/// The end of a recursive pattern function, or of one of its arguments.
#[derive(Clone)]
pub(super) struct Return {
    pub(super) routine: RoutineId,
    pub(super) continuation: Name,
    /// In a dispatcher: the environment to rebuild, and the slots to fill.
    pub(super) rebuilt: Option<(Fields, BTreeSet<Key>)>,
}

/// Variables for the fields of a site's environment.
#[derive(Clone)]
pub(super) struct Fields {
    pub(super) constructor: Name,
    pub(super) read: Vec<Name>,
    pub(super) slots: Vec<(Key, Name)>,
    pub(super) parent: Option<Name>,
}

#[derive(Clone)]
pub(super) struct MatchingState {
    /// The top is last.
    pub(super) stack: Vec<Task>,
    pub(super) end: End,
    pub(super) bindings: BTreeMap<Key, Binding>,
    /// Within a recursive pattern function, the variable that holds its arguments.
    pub(super) environment: Option<Name>,
}

impl Fields {
    pub(super) fn all(&self) -> Vec<Name> {
        self.read.iter().copied().chain(self.slots.iter().map(|slot| slot.1)).chain(self.parent).collect()
    }

    pub(super) fn shape(&self) -> Shape {
        Shape::Constructor(Global::Own(self.constructor), Shape::variables(self.all()))
    }
}

impl Piece {
    pub(super) fn pattern(self) -> PatternId {
        let (Piece::Whole(id) | Piece::Items(id, _) | Piece::Without(id, _)) = self;
        id
    }

    pub(super) fn skipped(self) -> Option<Name> {
        if let Piece::Without(_, index) = self { Some(index) } else { None }
    }
}

impl Item {
    pub(super) fn cause(self) -> Cause {
        let items_matched = if let Piece::Items(_, count) = self.piece { count } else { 0 };
        Cause { pattern: self.piece.pattern(), items_matched, matcher: self.matcher }
    }

    /// The same target against another pattern.
    pub(super) fn with(self, pattern: PatternId) -> Item {
        Item {
            piece: self.piece.skipped().map_or(Piece::Whole(pattern), |index| Piece::Without(pattern, index)),
            ..self
        }
    }
}

impl MatchingState {
    pub(super) fn new(end: End, environment: Option<Name>) -> MatchingState {
        MatchingState { stack: Vec::new(), end, bindings: BTreeMap::new(), environment }
    }

    /// The first item ends up on top.
    pub(super) fn push(&mut self, items: impl IntoIterator<Item = Item, IntoIter: DoubleEndedIterator>) {
        self.stack.extend(items.into_iter().rev().map(Task::Match));
    }

    /// The binding that a further one of this name would not replace.
    pub(super) fn own(&self, key: Key) -> Option<Binding> {
        self.bindings.get(&key).copied().filter(|binding| !binding.is_outer)
    }

    /// What is still to be matched, from the top down.
    pub(super) fn items(&self) -> Vec<Item> {
        let own =
            self.stack.iter().rev().filter_map(|task| if let Task::Match(item) = task { Some(item) } else { None });
        let below = if let End::Join { stack, .. } = &self.end { &stack[..] } else { &[] };
        own.chain(below).copied().collect()
    }
}
