//! What the functions of a run's machine code share: the module, the tables, and which versions exist or are wanted.

use super::code::signature;
use cranelift_codegen::isa::CallConv;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_module::FuncId;
use hashbrown::HashMap;

use super::callbacks::APPLIER_WIDTH;
use super::code::Code;
use super::convention::{Convention, Conventions, Parameters, Version};
use super::gates::{Stubs, build_gates};
use super::numbers::Numbers;
use crate::engine::directed::{ProcedureId, Program};
use crate::engine::runtime::{Exit, Gates};

/// How many steps one generation takes on for callees that have run, and for those that have not.
const WARM_BUDGET: usize = 3000;
const COLD_BUDGET: usize = 60;
/// How many ways of lending, or of passing numbers, one procedure gets code for.
const LENDING_VERSIONS: usize = 4;
const MIXED_VERSIONS: usize = 8;

/// How many of the lambdas that a run derives can have appliers.
const DERIVED_APPLIERS: usize = 1024;

pub(super) struct Backend<'run> {
    pub(super) program: &'run Program<'run>,
    pub(super) module: Code,
    pub(super) stubs: Stubs,
    pub(super) gates: Gates,
    /// Only a lazy run defines it.
    pub(super) force: FuncId,
    pub(super) lacks_force: bool,
    pub(super) numbers: Numbers,
    pub(super) workers: usize,
    /// Machine code holds their addresses.
    pub(super) exits: boxcar::Vec<Exit<'run>>,
    /// For each lambda, the address of its applier for one argument, for two, and so on; or 0. The last row
    /// stays empty, and stands for all further lambdas.
    pub(super) appliers: Box<[AtomicUsize]>,
    conventions: Conventions,
    pub(super) versions: HashMap<Version, FuncId>,
    lending_counts: HashMap<ProcedureId, usize>,
    /// Declared, and yet to be lowered.
    pub(super) queue: Vec<Version>,
    warm_budget: usize,
    cold_budget: usize,
    /// Generating failed, and left functions declared that others would call.
    pub(super) is_broken: bool,
    /// Whether recursion under an operator must stay recursion, and whether any has been made a loop.
    pub(super) keeps_frames: bool,
    pub(super) has_totals: bool,
    pub(super) edition: u32,
    /// Those of earlier editions, whose code may still be running.
    retired_versions: usize,
}

impl<'run> Backend<'run> {
    pub(super) fn new(program: &'run Program<'run>, workers: usize) -> Result<Backend<'run>, String> {
        let explain = |reason: String| format!("cannot generate machine code: {reason}");
        let mut module = Code::new().map_err(explain)?;
        let (gates, stubs) = build_gates(&mut module, workers).map_err(explain)?;
        Ok(Backend {
            program,
            force: module.declare(&signature(CallConv::Tail, 1, 1)),
            lacks_force: program.is_lazy,
            module,
            stubs,
            gates,
            numbers: Numbers::of(program.book),
            workers,
            exits: boxcar::Vec::new(),
            appliers: (0..(program.lambda_count() + DERIVED_APPLIERS + 1) * APPLIER_WIDTH)
                .map(|_| AtomicUsize::new(0))
                .collect(),
            conventions: Conventions::default(),
            versions: HashMap::new(),
            lending_counts: HashMap::new(),
            queue: Vec::new(),
            warm_budget: 0,
            cold_budget: 0,
            is_broken: false,
            keeps_frames: false,
            has_totals: false,
            edition: 0,
            retired_versions: 0,
        })
    }

    /// Forgets all code. It stays in memory, and stays right.
    pub(super) fn begin_edition(&mut self) {
        self.edition += 1;
        self.retired_versions += std::mem::take(&mut self.versions).len();
        self.lending_counts.clear();
        self.conventions = Conventions::default();
        self.appliers.iter().for_each(|applier| applier.store(0, Ordering::Relaxed));
        self.program.forget_entries();
    }

    pub(super) fn renew_budgets(&mut self) {
        self.warm_budget = WARM_BUDGET;
        self.cold_budget = COLD_BUDGET;
    }

    pub(super) fn version_count(&self) -> usize {
        self.versions.len() + self.retired_versions
    }

    pub(super) fn last_applier_row(&self) -> usize {
        self.appliers.len() / APPLIER_WIDTH - 1
    }

    pub(super) fn convention(&mut self, procedure: ProcedureId) -> Option<Convention> {
        self.conventions.of(self.program, procedure)
    }

    /// The parameters that a procedure takes apart, and has mostly found shared.
    pub(super) fn shared_parameters(&mut self, procedure: ProcedureId) -> Parameters {
        let profile = &self.program.procedure(procedure).profile;
        let inspected = self.convention(procedure).unwrap_or_default().inspected;
        let is_usual = profile.sharing.load(Ordering::Relaxed) > 0;
        Parameters(if is_usual { profile.shared_parameters.load(Ordering::Relaxed) & inspected.0 } else { 0 })
    }

    /// The callee's convention, if it is to be called directly.
    pub(super) fn admit(&mut self, procedure: ProcedureId) -> Option<Convention> {
        if self.lending_counts.contains_key(&procedure) {
            return self.convention(procedure);
        }
        let has_run = self.program.procedure(procedure).profile.calls.load(Ordering::Relaxed) > 0;
        let mut budget = if has_run { self.warm_budget } else { self.cold_budget };
        let convention = (budget > 0).then(|| self.convention(procedure)).flatten()?;
        budget = budget.checked_sub(convention.size)?;
        *(if has_run { &mut self.warm_budget } else { &mut self.cold_budget }) = budget;
        self.lending_counts.insert(procedure, 0);
        Some(convention)
    }

    /// The version that was asked for, unless the procedure has too many: then the one that owns all its parameters.
    pub(super) fn allow(&self, version: Version) -> Version {
        let most =
            if self.program.has_mixed_numbers || self.program.is_lazy { MIXED_VERSIONS } else { LENDING_VERSIONS };
        let has_room = self.lending_counts.get(&version.procedure).is_none_or(|&count| count < most);
        if has_room || self.versions.contains_key(&version) { version } else { Version::plain(version.procedure) }
    }

    pub(super) fn function(&mut self, version: Version) -> FuncId {
        if let Some(&id) = self.versions.get(&version) {
            return id;
        }
        let count = self.program.procedure(version.procedure).parameter_count;
        let id = self.module.declare(&version.signature(count));
        *self.lending_counts.entry(version.procedure).or_default() +=
            usize::from(version != Version::plain(version.procedure));
        self.versions.insert(version, id);
        self.queue.push(version);
        id
    }
}
