//! Moves the statements that may not be needed into lambdas of their own.
//!
//! The code and each suspended term in it are *regions*, which form a tree. Going backwards, a statement goes to the
//! innermost region that holds all its users. If none of those in that region itself needs it, it starts a new one.

use smallvec::smallvec;

use super::strictness::{Analysis, Producers};
use crate::engine::directed::lambda::{Atom, Code, Labels, Lambda, LambdaId, Meaning, Operation, Statement, Variable};
use crate::net::{DefinitionId, Label};

struct Region {
    parent: usize,
    depth: usize,
    /// Each with its position in the code. The first is the one that gives the result.
    statements: Vec<(usize, Statement)>,
}

/// What the statements so far do with a variable.
#[derive(Clone, Copy)]
struct Use {
    region: usize,
    is_needed: bool,
}

struct Rewriter<'a> {
    definition: DefinitionId,
    regions: Vec<Region>,
    uses: Vec<Option<Use>>,
    /// The region that has each variable's statement.
    homes: Vec<usize>,
    added: &'a mut Vec<Lambda>,
    first_added: usize,
}

/// `added` gets the new lambdas, which are to follow those of the analysis.
pub(super) fn rewrite(code: &Code, lambda: &Lambda, analysis: &mut Analysis, added: &mut Vec<Lambda>) -> Code {
    let producers = Producers::of(code);
    let mut rewriter = Rewriter {
        definition: lambda.definition,
        regions: vec![Region { parent: 0, depth: 0, statements: Vec::new() }],
        uses: vec![None; code.shared.len()],
        homes: vec![0; code.shared.len()],
        added,
        first_added: analysis.lambdas.len(),
    };
    rewriter.note(code.result.variable(), Use { region: 0, is_needed: true });
    for (position, statement) in code.statements.iter().enumerate().rev() {
        let needs = analysis.of_statement(&producers, statement, &[]);
        if let Some(array) = analysis.read_array(statement) {
            rewriter.lift_read(statement.result, array);
        }
        rewriter.place(position, statement, needs, analysis.is_value(statement));
    }
    let parameters: Vec<Variable> = (0..lambda.arity() as u32).map(Variable).collect();
    Code::new(&parameters, rewriter.close_regions(), code.result, |_| false).0
}

impl Rewriter<'_> {
    fn joined(&self, first: Use, second: Use) -> Use {
        let (mut one, mut other) = (first.region, second.region);
        while one != other {
            let deeper = if self.regions[one].depth > self.regions[other].depth { &mut one } else { &mut other };
            *deeper = self.regions[*deeper].parent;
        }
        Use { region: one, is_needed: [first, second].iter().any(|it| it.region == one && it.is_needed) }
    }

    fn note(&mut self, variables: impl IntoIterator<Item = Variable>, new: Use) {
        for variable in variables {
            self.uses[variable.index()] = Some(self.uses[variable.index()].map_or(new, |old| self.joined(old, new)));
        }
    }

    /// Sends a read out to where its array is used next. There it can be tried at once, and what is suspended holds
    /// the element, and not the array, which an update would then have to copy.
    fn lift_read(&mut self, result: Variable, array: Variable) {
        if let (Some(_), Some(Use { region, .. })) = (self.uses[result.index()], self.uses[array.index()]) {
            self.note([result], Use { region, is_needed: false });
        }
    }

    /// A statement that nothing uses is left out.
    fn place(&mut self, position: usize, statement: &Statement, needs: Vec<Variable>, is_value: bool) {
        let results = statement.result.index()..statement.result.index() + statement.operation.result_count();
        let uses = self.uses[results.clone()].iter().copied().flatten();
        let Some(Use { mut region, mut is_needed }) = uses.reduce(|first, second| self.joined(first, second)) else {
            return;
        };
        self.homes[results.clone()].fill(region);
        let mut statements = vec![statement.clone()];
        if !is_needed && !is_value && results.len() == 2 {
            statements = self.suspend_both(statement, region);
        } else if !is_needed && !is_value {
            self.regions.push(Region { parent: region, depth: self.regions[region].depth + 1, statements: Vec::new() });
            region = self.regions.len() - 1;
            is_needed = true;
        }
        self.regions[region].statements.extend(statements.into_iter().map(|statement| (position, statement)));
        self.note(statement.operands.iter().filter_map(|it| it.variable()), Use { region, is_needed: false });
        self.note(needs, Use { region, is_needed });
    }

    /// For a statement with two results. If both are used, they are taken from a suspended pair, so that it runs once.
    fn suspend_both(&mut self, statement: &Statement, region: usize) -> Vec<Statement> {
        if let Some(unused) = (0..2).find(|&side| self.uses[statement.result.index() + side].is_none()) {
            return vec![self.selection(statement, 1 - unused)];
        }
        let [whole, first, second, pair] = [0, 1, 2, 3].map(Variable);
        let split = Statement { operands: smallvec![Atom::Variable(whole)], result: first, ..statement.clone() };
        let operands = smallvec![Atom::Variable(first), Atom::Variable(second)];
        let join = Statement { operation: Operation::Pair, operands, result: pair, location: statement.location };
        let (code, _) = Code::new(&[whole], vec![split, join], Atom::Variable(pair), |_| false);
        let result = Variable(self.homes.len() as u32);
        self.homes.push(region);
        let both = Statement { operation: self.suspension(code, 1), result, ..statement.clone() };
        let unpair =
            Statement { operation: Operation::Unpair, operands: smallvec![Atom::Variable(result)], ..*statement };
        vec![both, self.selection(&unpair, 0), self.selection(&unpair, 1)]
    }

    /// Suspends the taking of one of a statement's two results.
    fn selection(&mut self, statement: &Statement, side: usize) -> Statement {
        let whole = Variable(0);
        let split =
            Statement { operands: smallvec![Atom::Variable(whole)], result: whole.plus(1), ..statement.clone() };
        let (code, _) = Code::new(&[whole], vec![split], Atom::Variable(whole.plus(1 + side)), |_| false);
        Statement { operation: self.suspension(code, 1), result: statement.result.plus(side), ..statement.clone() }
    }

    fn suspension(&mut self, code: Code, arity: usize) -> Operation {
        let parameters = Labels::from_elem(Label::FUNCTION, arity);
        self.added.push(Lambda { definition: self.definition, parameters, meaning: Meaning::Code(code) });
        Operation::Suspend(LambdaId((self.first_added + self.added.len() - 1) as u32))
    }

    /// Makes a lambda of each region, inner ones first, and gives the statements of the outermost.
    fn close_regions(mut self) -> Vec<Statement> {
        loop {
            let Region { parent, mut statements, .. } = self.regions.pop().expect("the outermost ends the loop");
            statements.sort_by_key(|&(position, _)| position);
            let last = statements.last().map(|(position, last)| (*position, last.result, last.location));
            let statements = statements.into_iter().map(|(_, statement)| statement).collect();
            let Some((position, result, location)) = last.filter(|_| !self.regions.is_empty()) else {
                return statements;
            };
            let is_captured = |variable: Variable| self.homes[variable.index()] != self.regions.len();
            let (code, captures) =
                Code::new(&[], statements, Atom::Variable(result), |it| it != result && is_captured(it));
            let operation = self.suspension(code, captures.len());
            let operands = captures.into_iter().map(Atom::Variable).collect();
            self.regions[parent].statements.push((position, Statement { operation, operands, result, location }));
        }
    }
}
