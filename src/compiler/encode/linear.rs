//! Makes every variable occur exactly once.
//!
//! ```text
//! λx λy (+ x x)
//! λx let {x1 x2} = x; λ* (+ x1 x2)
//! ```

use super::Switch;
use crate::compiler::desugar::{Binder, Body, Term, TermId, Variable};
use crate::stack::deeper;

/// Each variable has one binder and one occurrence.
#[derive(Clone)]
pub(crate) struct Linear(pub(crate) Body<Switch>);

struct Linearizer {
    body: Body<Switch>,
    /// For each variable, where it has occurred since its innermost binder. An arm binds the passed ones anew.
    occurrences: Vec<Vec<TermId>>,
}

pub(crate) fn linearize(mut body: Body<Switch>) -> Linear {
    let occurrences = vec![Vec::new(); body.variable_names.len()];
    let roots = std::mem::take(&mut body.roots);
    let mut linearizer = Linearizer { body, occurrences };
    roots.iter().for_each(|root| linearizer.visit(root.term));
    debug_assert!(linearizer.occurrences.iter().all(Vec::is_empty), "roots are closed");
    Linear(Body { roots, ..linearizer.body })
}

impl Linearizer {
    fn visit(&mut self, id: TermId) {
        let mut term = std::mem::replace(&mut self.body[id], Term::Eraser);
        deeper(|| {
            let parts: &[TermId] = match term {
                Term::Variable(variable) => return self.occurrences[variable.0 as usize].push(id),
                Term::Apply { function, ref arguments, .. } => {
                    self.visit(function);
                    arguments
                }
                Term::Sequence { ref items, .. } => items,
                Term::Operate { left, right, .. } | Term::Combine { left, right, .. } => &[left, right],
                Term::Let { value, .. } | Term::Split { value, .. } => &[value],
                Term::Stage(Switch { subject, zero, successor }) => &[subject, zero, successor],
                _ => &[],
            };
            parts.iter().for_each(|&part| self.visit(part));
            if let Some((binders, scope)) = term.binders_mut() {
                self.visit_scope(binders, scope);
            }
        });
        self.body[id] = term;
    }

    fn visit_scope(&mut self, binders: &mut [Binder], scope: &mut TermId) {
        let mut marks = [0; 2];
        for (mark, binder) in marks.iter_mut().zip(&*binders) {
            *mark = binder.map_or(0, |variable| self.occurrences[variable.0 as usize].len());
        }
        self.visit(*scope);
        for (mark, binder) in marks.into_iter().zip(binders) {
            *binder = binder.and_then(|variable| {
                let occurrences = self.occurrences[variable.0 as usize].split_off(mark);
                (!occurrences.is_empty()).then(|| self.distribute(variable, &occurrences, scope))
            });
        }
    }

    /// A new variable that feeds all the occurrences, through a balanced tree of duplicators around `scope`.
    fn distribute(&mut self, original: Variable, occurrences: &[TermId], scope: &mut TermId) -> Variable {
        let variable = self.body.variable(self.body.name_of(original));
        if let [only] = *occurrences {
            self.body[only] = Term::Variable(variable);
        } else {
            let (first, second) = occurrences.split_at(occurrences.len() / 2);
            let parts = [first, second].map(|half| Some(self.distribute(original, half, scope)));
            let value = self.body.add(Term::Variable(variable));
            *scope = self.body.add(Term::Split { label: None, parts, value, body: *scope });
        }
        variable
    }
}
