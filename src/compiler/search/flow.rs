//! Which arguments a pattern function is sure to match, and in what order.
//!
//! In `pattern (member p) { (| (cons p _) (cons _ (member p))) }` every result has matched `p`, so `(member x)` binds
//! `x`. In `pattern (every p) { (| [] (cons p (every p))) }` one has not, so `(every x)` binds nothing.

use std::collections::BTreeSet;

use super::declarations::{Declarations, Flow, Form, Positions};
use crate::compiler::syntax::parts::{Part, subpatterns};
use crate::compiler::syntax::{Identifier, Name, Pattern, PatternFunction, PatternId, Program};
use crate::graph::Digraph;
use crate::stack::deeper;

#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Variable(Name),
    Parameter(usize),
}

impl Declarations {
    /// Starts from "everything is matched" and removes what is not, until nothing changes.
    pub(super) fn analyse_flows(&mut self, program: &Program) {
        let calls = self.calls(program);
        let (order, recursive) = callees_first(&calls);
        let groups = calls.groups();
        let alone: BTreeSet<usize> = groups.iter().filter(|group| group.len() == 1).map(|group| group[0]).collect();
        for (index, function) in program.pattern_functions.iter().enumerate() {
            let all: Positions = (0..function.parameters.len()).collect();
            let before = vec![all.clone(); all.len()];
            let is_recursive = recursive.contains(&index);
            let may_loop = is_recursive && alone.contains(&index);
            let matched_before_repeating = may_loop.then(|| self.matched_before_repeating(program, index)).flatten();
            self.flows.push(Flow { surely: all, before, is_recursive, matched_before_repeating });
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &index in &order {
                let function = &program.pattern_functions[index];
                let mut flow = self.flows[index].clone();
                flow.surely = self.parameters_matched(program, function.body, &function.parameters);
                self.narrow_before(program, function.body, &function.parameters, Positions::new(), &mut flow.before);
                has_changed |= flow != self.flows[index];
                self.flows[index] = flow;
            }
        }
    }

    fn calls(&self, program: &Program) -> Digraph {
        let mut calls = Vec::new();
        for (caller, function) in program.pattern_functions.iter().enumerate() {
            for part in Part::Pattern(function.body).descendants(program) {
                if let Part::Pattern(id) = part
                    && let Form::Call { function: callee, .. } = self.form(program, id, &function.parameters)
                {
                    calls.push((caller, callee));
                }
            }
        }
        Digraph::new(program.pattern_functions.len(), calls)
    }

    fn matched_before_repeating(&self, program: &Program, index: usize) -> Option<Positions> {
        let PatternFunction { parameters, body, .. } = &program.pattern_functions[index];
        let form = |id| self.form(program, id, parameters);
        let is_own = |(position, id)| matches!(form(id), Form::Parameter(parameter) if parameter == position);
        let mut matched = Positions::new();
        // Patterns in tail position, each with the parameters that occur on the way to it.
        let mut pending = vec![(*body, Positions::new())];
        while let Some((id, mut earlier)) = pending.pop() {
            let mut parts = subpatterns(program, id);
            let last = match (form(id), &program[id]) {
                (Form::Call { function, arguments, .. }, _) if function == index => {
                    arguments.into_iter().enumerate().all(is_own).then(|| matched.extend(earlier))?;
                    continue;
                }
                (_, Pattern::Or(_)) => {
                    pending.extend(parts.into_iter().map(|side| (side, earlier.clone())));
                    continue;
                }
                (Form::Call { .. }, _) | (_, Pattern::Not(_) | Pattern::List(_)) => None,
                _ => parts.pop(),
            };
            for part in parts.into_iter().flat_map(|part| Part::Pattern(part).descendants(program)) {
                match if let Part::Pattern(id) = part { form(id) } else { Form::Other } {
                    Form::Call { function, .. } if function == index => return None,
                    Form::Parameter(parameter) | Form::Output { parameter, .. } => _ = earlier.insert(parameter),
                    _ => {}
                }
            }
            pending.extend(last.map(|last| (last, earlier)));
        }
        Some(matched)
    }

    /// Gathers what `leaf` says of the variables and parameters that every result of the pattern has passed.
    pub(super) fn surely<T: Ord + Copy>(
        &self,
        program: &Program,
        id: PatternId,
        parameters: &[Identifier],
        leaf: &impl Fn(Leaf) -> BTreeSet<T>,
    ) -> BTreeSet<T> {
        let inner = |&id: &PatternId| deeper(|| self.surely(program, id, parameters, leaf));
        match (self.form(program, id, parameters), &program[id]) {
            (Form::Variable(name) | Form::Compared { name, .. }, _) => leaf(Leaf::Variable(name)),
            (Form::Named { name, pattern }, _) => &leaf(Leaf::Variable(name)) | &inner(&pattern),
            (Form::Parameter(index) | Form::Output { parameter: index, .. }, _) => leaf(Leaf::Parameter(index)),
            (Form::Call { function, arguments, .. }, _) => {
                self.flows[function].surely.iter().filter_map(|&index| arguments.get(index)).flat_map(inner).collect()
            }
            (_, Pattern::Not(_)) => BTreeSet::new(),
            (_, Pattern::Or(sides)) => sides.iter().map(inner).reduce(|left, right| &left & &right).unwrap_or_default(),
            _ => subpatterns(program, id).iter().flat_map(inner).collect(),
        }
    }

    fn parameters_matched(&self, program: &Program, id: PatternId, parameters: &[Identifier]) -> Positions {
        self.surely(program, id, parameters, &|leaf| match leaf {
            Leaf::Parameter(index) => [index].into(),
            Leaf::Variable(_) => Positions::new(),
        })
    }

    /// `matched` holds when the pattern is reached.
    fn narrow_before(
        &self,
        program: &Program,
        id: PatternId,
        parameters: &[Identifier],
        mut matched: Positions,
        before: &mut [Positions],
    ) {
        let after = |&id: &PatternId| self.parameters_matched(program, id, parameters);
        deeper(|| match self.form(program, id, parameters) {
            Form::Parameter(index) | Form::Output { parameter: index, .. } => before[index] = &before[index] & &matched,
            Form::Call { function, arguments, .. } => {
                for (&argument, earlier) in arguments.iter().zip(&self.flows[function].before) {
                    let earlier = earlier.iter().filter_map(|&index| arguments.get(index)).flat_map(after);
                    self.narrow_before(program, argument, parameters, &matched | &earlier.collect(), before);
                }
            }
            _ => {
                let mut parts = subpatterns(program, id).into_iter().peekable();
                while let Some(part) = parts.next() {
                    self.narrow_before(program, part, parameters, matched.clone(), before);
                    if parts.peek().is_some() && !matches!(program[id], Pattern::Or(_)) {
                        matched.extend(after(&part));
                    }
                }
            }
        });
    }
}

/// The functions in post-order, and those that some call leads back to.
fn callees_first(calls: &Digraph) -> (Vec<usize>, BTreeSet<usize>) {
    let order = calls.post_order();
    let mut recursive = BTreeSet::new();
    let mut finished = BTreeSet::new();
    for &function in &order {
        recursive.extend(calls.successors(function).filter(|callee| !finished.contains(callee)));
        finished.insert(function);
    }
    (order, recursive)
}
