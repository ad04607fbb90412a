//! Finds the rounds of a loop, and says of each step when it can run.

use std::collections::BTreeSet;

use super::items::forced_items;
use crate::engine::directed::Variable;
use crate::engine::directed::block::{Action, Block, Branch, Ending, Operand, ProcedureId, Step, Test};
use crate::engine::directed::kinds::Record;

/// Larger loops are not looked into.
const MOST_VARIABLES: usize = 128;
const MOST_BLOCKS: usize = 64;

/// When a value can be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// By cheap steps, without any round's calls.
    Early,
    /// From its own round's calls.
    Parallel,
    /// Only after earlier or later rounds.
    Late,
}

/// What the loop does with a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Fixed,
    Stepped,
    Carried,
}

/// An early value, as every arm below a round's last early test computes it.
#[derive(Clone, Debug)]
pub(super) enum Term<'a> {
    Operand(Operand),
    Operate(&'a Step, Box<[Term<'a>; 2]>),
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Term::Operand(one), Term::Operand(other)) => one.copied() == other.copied(),
            (Term::Operate(one, these), Term::Operate(other, those)) => one.action == other.action && these == those,
            _ => false,
        }
    }
}

/// One way through the early tests that is certain to call the loop again, exactly once.
pub(super) struct Round<'a> {
    pub(super) steps: Vec<(&'a Step, Phase)>,
    pub(super) ending: &'a Ending,
    /// The next value of each parameter, where that is early.
    pub(super) next: Vec<Option<Term<'a>>>,
    /// The fields of its record, before and after the parallel steps.
    pub(super) inputs: Vec<Variable>,
    pub(super) outputs: Vec<Variable>,
}

/// The tree of early tests.
pub(super) enum Route<'a> {
    Test { steps: Vec<&'a Step>, branch: &'a Branch, arms: Vec<Route<'a>> },
    Round { steps: Vec<&'a Step>, index: usize },
    Stop,
}

pub(super) struct Loop<'a> {
    pub(super) roles: Vec<Role>,
    pub(super) route: Route<'a>,
    pub(super) rounds: Vec<Round<'a>>,
}

impl<'a> Loop<'a> {
    pub(super) fn find(body: &'a Block, parameter_count: usize, forces_items: bool) -> Option<Loop<'a>> {
        let id = body.procedure;
        let blocks = body.tree();
        let mut steps = blocks.iter().flat_map(|block| &block.steps);
        if body.variable_count > MOST_VARIABLES || blocks.len() > MOST_BLOCKS {
            return None;
        }
        let items = if forces_items { forced_items(&blocks, parameter_count) } else { Vec::new() };
        if items.is_empty() && !steps.any(|step| step.action.is_call() && step.action != Action::Call(id)) {
            return None;
        }
        let mut roles = vec![Role::Fixed; parameter_count];
        loop {
            let mut phases: Vec<Phase> =
                roles.iter().map(|&role| if role == Role::Carried { Phase::Late } else { Phase::Early }).collect();
            phases.resize(body.variable_count, Phase::Late);
            let mut search = Search { id, items: &items, roles: &roles, phases, path: Vec::new(), rounds: Vec::new() };
            let route = search.route(body);
            let rounds = search.rounds;
            let role_of = |index: usize| rounds.iter().map(|round| round.role_of(index)).fold(roles[index], Role::max);
            let seen: Vec<Role> = (0..parameter_count).map(role_of).collect();
            if seen == roles {
                return Some(Loop { roles, route, rounds }).filter(Loop::is_useful);
            }
            roles = seen;
        }
    }

    fn is_useful(&self) -> bool {
        let steps = || self.rounds.iter().flat_map(|round| &round.steps);
        steps()
            .any(|&(step, phase)| phase == Phase::Parallel && (step.action.is_call() || step.action == Action::Force))
            && (1..=Record::MOST_FIELDS).contains(&self.early().count())
            && self.rounds.len() <= Record::MOST_ROUNDS
            && self.rounds.iter().all(|round| round.width() < Record::MOST_FIELDS)
    }

    pub(super) fn with_role(&self, role: Role) -> impl Iterator<Item = Variable> {
        (0..self.roles.len()).filter(move |&index| self.roles[index] == role).map(|index| Variable(index as u32))
    }

    /// The fixed parameters, and then the stepped ones.
    pub(super) fn early(&self) -> impl Iterator<Item = Variable> {
        self.with_role(Role::Fixed).chain(self.with_role(Role::Stepped))
    }
}

impl Round<'_> {
    fn role_of(&self, parameter: usize) -> Role {
        match &self.next[parameter] {
            Some(term) if *term == Term::Operand(Operand::Copy(Variable(parameter as u32))) => Role::Fixed,
            Some(_) => Role::Stepped,
            None => Role::Carried,
        }
    }

    /// Both records have this many fields before their link, so that one can be built in the other.
    pub(super) fn width(&self) -> usize {
        self.inputs.len().max(self.outputs.len())
    }
}

struct Search<'a, 'roles> {
    id: ProcedureId,
    items: &'roles [&'a Step],
    roles: &'roles [Role],
    /// Of the variables on the way to the current block.
    phases: Vec<Phase>,
    path: Vec<(&'a Step, Phase)>,
    rounds: Vec<Round<'a>>,
}

/// The arguments of one call of the loop, where they are early.
type Arguments<'a> = Vec<Option<Term<'a>>>;

impl<'a> Search<'a, '_> {
    fn phase_of(&self, operand: Operand) -> Phase {
        operand.variable().map_or(Phase::Early, |variable| self.phases[variable.index()])
    }

    fn route(&mut self, block: &'a Block) -> Route<'a> {
        let outer = self.path.len();
        for step in &block.steps {
            let least = match step.action {
                Action::Call(callee) if callee == self.id => Phase::Late,
                _ if self.items.iter().any(|&item| std::ptr::eq(item, step)) => Phase::Parallel,
                Action::Predecessor | Action::Unpair | Action::Force => Phase::Early,
                _ if step.action.is_cheap() => Phase::Early,
                _ => Phase::Parallel,
            };
            let phase = step.operands.iter().map(|&operand| self.phase_of(operand)).fold(least, Phase::max);
            self.phases[step.result.index()..][..step.action.result_count()].fill(phase);
            self.path.push((step, phase));
        }
        let early = self.path[outer..].iter().filter(|(_, phase)| *phase == Phase::Early);
        let steps = early.map(|&(step, _)| step).collect();
        let route = match &block.ending {
            Ending::Branch(branch) if self.phases[branch.subject.index()] == Phase::Early => {
                Route::Test { steps, branch, arms: self.arms(branch) }
            }
            ending => self.round(ending).map_or(Route::Stop, |index| Route::Round { steps, index }),
        };
        self.path.truncate(outer);
        route
    }

    fn arms(&mut self, branch: &'a Branch) -> Vec<Route<'a>> {
        let Test::Kind(cases) = &branch.test else {
            return branch.test.blocks().into_iter().map(|block| self.route(block)).collect();
        };
        let mut arms = Vec::new();
        for case in cases {
            self.phases[case.first_field.index()..][..case.is_field_used.len()].fill(Phase::Early);
            arms.push(self.route(&case.block));
        }
        arms
    }

    /// Adds the round that the current path is, if it is one.
    fn round(&mut self, ending: &'a Ending) -> Option<usize> {
        let mut terms: Vec<Option<Term>> = vec![None; self.phases.len()];
        let defined = self.path.iter().map(|(step, _)| step.result.index() + step.action.result_count());
        let mut used = BTreeSet::new();
        let first_inner = first_inner_variable(ending).max(defined.max().unwrap_or(0)).min(terms.len());
        for index in (0..first_inner).filter(|&index| self.phases[index] == Phase::Early) {
            terms[index] = Some(Term::Operand(Operand::Copy(Variable(index as u32))));
        }
        let late = self.path.iter().filter(|(_, phase)| *phase == Phase::Late).map(|&(step, _)| step);
        let mut leaves = Vec::new();
        self.follow(late, ending, terms, Vec::new(), &mut leaves);
        let leaves: Vec<Arguments> =
            leaves.into_iter().map(|mut calls| calls.pop().filter(|_| calls.is_empty())).collect::<Option<_>>()?;
        let agreed =
            |index: usize| leaves[0][index].clone().filter(|_| leaves.iter().all(|it| it[index] == leaves[0][index]));
        let next = (0..self.roles.len()).map(agreed).collect();

        let is_passed = |variable: &Variable| {
            variable.index() < first_inner
                && self.phases[variable.index()] != Phase::Late
                && self.roles.get(variable.index()) != Some(&Role::Fixed)
        };
        let steps_in =
            |wanted: Phase| self.path.iter().filter(move |(_, phase)| *phase == wanted).map(|&(step, _)| step);
        steps_in(Phase::Late).for_each(|step| self.note_step(step, &mut used));
        self.note_ending(ending, &mut used);
        let outputs: Vec<Variable> = used.iter().copied().filter(is_passed).collect();
        steps_in(Phase::Parallel).for_each(|step| self.note_step(step, &mut used));
        let inputs = used.into_iter().filter(|it| is_passed(it) && self.phases[it.index()] == Phase::Early).collect();
        self.rounds.push(Round { steps: self.path.clone(), ending, next, inputs, outputs });
        Some(self.rounds.len() - 1)
    }

    /// Gives `leaves` the calls of the loop on each way to an end.
    fn follow(
        &self,
        steps: impl Iterator<Item = &'a Step>,
        ending: &'a Ending,
        mut terms: Vec<Option<Term<'a>>>,
        mut calls: Vec<Arguments<'a>>,
        leaves: &mut Vec<Vec<Arguments<'a>>>,
    ) {
        let terms_of = |operands: &[Operand], terms: &[Option<Term<'a>>]| -> Arguments<'a> {
            let term = |&operand: &Operand| match operand.variable() {
                Some(variable) => terms[variable.index()].clone(),
                None => Some(Term::Operand(operand)),
            };
            operands.iter().map(term).collect()
        };
        for step in steps {
            match (&step.action, &terms_of(&step.operands, &terms)[..]) {
                (&Action::Call(callee), arguments) if callee == self.id => calls.push(arguments.to_vec()),
                (Action::Operate(_), [Some(first), Some(second @ Term::Operand(_))])
                | (Action::Operate(_), [Some(first @ Term::Operand(_)), Some(second)]) => {
                    terms[step.result.index()] = Some(Term::Operate(step, Box::new([first.clone(), second.clone()])));
                }
                _ => {}
            }
        }
        match ending {
            Ending::Branch(branch) => {
                for block in branch.test.blocks() {
                    self.follow(block.steps.iter(), &block.ending, terms.clone(), calls.clone(), leaves);
                }
                return;
            }
            Ending::Jump { procedure, operands } if *procedure == self.id => calls.push(terms_of(operands, &terms)),
            _ => {}
        }
        leaves.push(calls);
    }

    /// A call of the loop needs only its carried arguments: gathering has seen to the others.
    fn note_operands(&self, operands: &[Operand], is_own_call: bool, used: &mut BTreeSet<Variable>) {
        let needed =
            operands.iter().enumerate().filter(|&(index, _)| !is_own_call || self.roles[index] == Role::Carried);
        used.extend(needed.filter_map(|(_, operand)| operand.variable()));
    }

    fn note_step(&self, step: &Step, used: &mut BTreeSet<Variable>) {
        self.note_operands(&step.operands, step.action == Action::Call(self.id), used);
    }

    fn note_ending(&self, ending: &Ending, used: &mut BTreeSet<Variable>) {
        let Ending::Branch(branch) = ending else {
            let is_own_call = matches!(ending, Ending::Jump { procedure, .. } if *procedure == self.id);
            return self.note_operands(ending.operands(), is_own_call, used);
        };
        // The literal net goes on with the loop by itself, and needs all that it ever did.
        used.extend(branch.live.iter().filter(|variable| !branch.otherwise.dropped.contains(variable)));
        used.insert(branch.subject);
        for block in branch.test.blocks() {
            block.steps.iter().for_each(|step| self.note_step(step, used));
            self.note_ending(&block.ending, used);
        }
    }
}

/// The variables from this one on are defined below an ending, or nowhere.
fn first_inner_variable(ending: &Ending) -> usize {
    match ending {
        Ending::Branch(branch) => branch.live.last().map_or(0, |last| last.index() + 1),
        _ => usize::MAX,
    }
}
