//! The variables around a term, with their shapes and what becomes of them.

use hashbrown::HashMap;

use super::shape::{Need, Shape, Usage};
use crate::compiler::syntax::Name;

#[derive(Default)]
pub(super) struct Scope {
    /// Outermost first.
    locals: Vec<Local>,
    innermost: HashMap<Name, usize>,
    /// How many arms and functions lie around the term. What is within them may never run.
    pub(super) depth: usize,
}

struct Local {
    name: Name,
    shape: Shape,
    usage: Usage,
    depth: usize,
    shadowed: Option<usize>,
}

impl Scope {
    /// The position that the next variable will have.
    pub(super) fn mark(&self) -> usize {
        self.locals.len()
    }

    pub(super) fn position(&self, name: Name) -> Option<usize> {
        self.innermost.get(&name).copied()
    }

    pub(super) fn usage(&self, position: usize) -> Usage {
        self.locals[position].usage
    }

    /// For the variables from `mark` on, which several alternatives bind.
    pub(super) fn forget_shapes(&mut self, mark: usize) {
        self.locals[mark..].iter_mut().for_each(|local| local.shape = Shape::UNKNOWN);
    }

    pub(super) fn bind(&mut self, name: Name, shape: Shape) {
        let shadowed = self.innermost.insert(name, self.locals.len());
        self.locals.push(Local { name, shape, usage: Usage::Ignored, depth: self.depth, shadowed });
    }

    /// Ends the scope of the variables from `mark` on.
    pub(super) fn leave(&mut self, mark: usize) {
        for local in self.locals.drain(mark..).rev() {
            match local.shadowed {
                Some(position) => self.innermost.insert(local.name, position),
                None => self.innermost.remove(&local.name),
            };
        }
    }

    /// Notes a use of the name, and gives its shape if it is a variable.
    pub(super) fn use_name(&mut self, name: Name) -> Option<Shape> {
        let local = &mut self.locals[*self.innermost.get(&name)?];
        if let Usage::Ignored = local.usage {
            local.usage = Usage::Free;
        }
        Some(local.shape)
    }

    /// Notes what a variable must be, unless the place that needs it may never run.
    pub(super) fn require(&mut self, name: Name, need: Need) {
        let Some(position) = self.position(name) else { return };
        let local = &mut self.locals[position];
        if local.depth == self.depth && !local.shape.is_function() && !matches!(local.usage, Usage::Needed(_)) {
            local.usage = Usage::Needed(need);
            local.shape = Shape::of(need.kind);
        }
    }
}
