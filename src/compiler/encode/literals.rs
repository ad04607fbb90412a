//! Makes large lists and strings cheap.
//!
//! A cell that is written out takes six nodes, and then a statement and a step in the engine. In a program with many
//! cells, one call of a helper builds a whole run of them, so that an item takes two nodes. And since the passes and
//! the engine build tables for one net at a time, long constant data is cut into roots of its own.
//!
//! ```text
//! main = "abcde"        main = (String.cons 'a' (main$data String.nil))
//!                       main$data = λtail (String.cons$2 'b' 'c' (String.cons$2 'd' 'e' tail))
//! ```

use std::collections::BTreeMap;

use super::{Linear, Switch};
use crate::compiler::desugar::{Body, Globals, Symbol, Term, TermId};
use crate::net::Label;

/// With fewer cells in all, a program's nets stay as plain as its source.
const FEWEST_CELLS: usize = 4096;
/// The most cells that one helper builds.
const LONGEST_RUN: usize = 64;
/// About how many terms go into one root.
const TERMS_PER_ROOT: u32 = 4096;

struct Packer<'a> {
    globals: &'a mut Globals,
    /// By the constructor and the number of cells.
    helpers: BTreeMap<(Symbol, usize), Symbol>,
}

/// Adds the helpers to `globals`, and their bodies to `bodies`.
pub(crate) fn pack_literals(bodies: &mut Vec<(Symbol, Linear)>, globals: &mut Globals) {
    let terms = bodies.iter().flat_map(|(_, Linear(body))| &body.terms);
    let cells = terms.map(|term| if let Term::Sequence { items, .. } = term { items.len() } else { 0 });
    if cells.sum::<usize>() < FEWEST_CELLS {
        return;
    }
    let mut packer = Packer { globals, helpers: BTreeMap::new() };
    bodies.iter_mut().for_each(|(_, Linear(body))| packer.body(body));
    bodies.extend(packer.helpers.into_iter().map(|((cons, cells), helper)| (helper, helper_body(cons, cells))));
}

/// `λa λb λtail (cons a (cons b tail))`, for two cells.
fn helper_body(cons: Symbol, cells: usize) -> Linear {
    let mut body = Body::default();
    let parameters: Vec<_> = (0..=cells).map(|_| body.variable(None)).collect();
    let values: Vec<_> = parameters.iter().map(|&parameter| body.add(Term::Variable(parameter))).collect();
    let list = values[..cells].iter().rfold(values[cells], |tail, &head| call(&mut body, cons, &[head], tail));
    let function = body.lambdas(&parameters, list);
    body.set_definition(function);
    Linear(body)
}

fn call(body: &mut Body<Switch>, function: Symbol, items: &[TermId], tail: TermId) -> TermId {
    let function = body.add(Term::Global(function));
    body.apply(function, [items, &[tail]].concat())
}

/// For each term so far that is constant data, how many terms it has.
struct Sizes(Vec<Option<u32>>);

impl Sizes {
    fn of(&self, id: TermId) -> Option<u32> {
        self.0.get(id.0 as usize).copied().flatten()
    }

    fn around(&self, parts: &[TermId]) -> Option<u32> {
        parts.iter().try_fold(1u32, |sum, &part| Some(sum.saturating_add(self.of(part)?)))
    }
}

impl Packer<'_> {
    /// Constant data comes after its parts, so one pass in order finds it.
    fn body(&mut self, body: &mut Body<Switch>) {
        let mut sizes = Sizes(Vec::with_capacity(body.terms.len()));
        for id in (0..body.terms.len() as u32).map(TermId) {
            let size = match body[id] {
                Term::Number(_) | Term::Eraser | Term::Global(_) | Term::Lifted(_) => Some(1),
                Term::Combine { label: Label::PAIR, left, right } => sizes.around(&[left, right]),
                Term::Apply { label: Label::FUNCTION, function, ref arguments } => match body[function] {
                    Term::Global(head) if self.globals.constructor(head).is_some() => sizes.around(arguments),
                    _ => None,
                },
                Term::Sequence { cons, nil, ref items } => {
                    let items = items.clone();
                    let end = body.add(Term::Global(nil));
                    let (packed, size) = self.sequence(body, cons, &items, end, &sizes);
                    body.move_term(packed, id);
                    size
                }
                _ => None,
            };
            sizes.0.push(size);
        }
    }

    /// Also gives the size of what is not moved into roots, if that is constant.
    fn sequence(
        &mut self,
        body: &mut Body<Switch>,
        cons: Symbol,
        mut items: &[TermId],
        mut tail: TermId,
        sizes: &Sizes,
    ) -> (TermId, Option<u32>) {
        let is_constant = sizes.around(items).is_some();
        let mut roots = 0;
        while let Some(range) = last_long_run(items, sizes) {
            tail = self.cells(body, cons, &items[range.end..], tail);
            let parameter = body.variable(None);
            let rest = body.add(Term::Variable(parameter));
            let cells = self.cells(body, cons, &items[range.clone()], rest);
            let function = body.lambdas(&[parameter], cells);
            let root = body.lift(function, "data");
            let root = body.add(root);
            tail = body.apply(root, vec![tail]);
            items = &items[..range.start];
            roots += 1;
        }
        let size = sizes.around(items).filter(|_| is_constant).map(|size| size + roots);
        (self.cells(body, cons, items, tail), size)
    }

    fn cells(&mut self, body: &mut Body<Switch>, cons: Symbol, items: &[TermId], tail: TermId) -> TermId {
        items.rchunks(LONGEST_RUN).fold(tail, |tail, run| call(body, self.builder(cons, run.len()), run, tail))
    }

    fn builder(&mut self, cons: Symbol, cells: usize) -> Symbol {
        if cells == 1 {
            return cons;
        }
        let add = || self.globals.add_helper(&format!("{}${cells}", self.globals[cons].name));
        *self.helpers.entry((cons, cells)).or_insert_with(add)
    }
}

/// The last constant items that are enough for a root.
fn last_long_run(items: &[TermId], sizes: &Sizes) -> Option<std::ops::Range<usize>> {
    let mut end = items.len();
    let mut total = 0u32;
    for (start, &item) in items.iter().enumerate().rev() {
        match sizes.of(item) {
            Some(size) => total = total.saturating_add(size),
            None => {
                end = start;
                total = 0;
            }
        }
        if total >= TERMS_PER_ROOT {
            return Some(start..end);
        }
    }
    None
}
