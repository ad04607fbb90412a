//! Generates a hot procedure together with what it calls, so that those calls are direct and can lend.

use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::isa::CallConv;
use cranelift_module::FuncId;
use hashbrown::HashMap;

use super::callbacks::APPLIER_WIDTH;
use super::code::{Code, signature};
use super::convention::{Convention, Conventions, Parameters, Version};
use super::gates::{Stubs, build_gates};
use super::lower::{Numbers, lower_applier, lower_entry, lower_version};
use crate::engine::directed::{ProcedureId, Program};
use crate::engine::runtime::{Exit, Gates};
use crate::net::Label;

/// How many steps a batch takes on for callees that have run, and for those that have not.
const WARM_BUDGET: usize = 3000;
const COLD_BUDGET: usize = 60;
/// How many ways of lending one procedure gets code for.
const LENDING_VERSIONS: usize = 4;

/// How many of the lambdas that a run derives can have appliers.
const DERIVED_APPLIERS: usize = 1024;

pub(super) struct Backend<'run> {
    pub(super) program: &'run Program<'run>,
    pub(super) module: Code,
    pub(super) stubs: Stubs,
    pub(super) gates: Gates,
    pub(super) numbers: Numbers,
    pub(super) workers: usize,
    /// Machine code holds their addresses.
    pub(super) exits: boxcar::Vec<Exit<'run>>,
    /// For each lambda, the address of its applier for one argument, for two, and so on; or 0. The last row
    /// stays empty, and stands for all further lambdas.
    pub(super) appliers: Box<[AtomicUsize]>,
    conventions: Conventions,
    versions: HashMap<Version, FuncId>,
    lending_counts: HashMap<ProcedureId, usize>,
    /// Declared, and yet to be lowered.
    queue: Vec<Version>,
    budgets: (usize, usize),
    /// A batch failed, and left functions declared that others would call.
    is_broken: bool,
}

impl<'run> Backend<'run> {
    pub(super) fn new(program: &'run Program<'run>, workers: usize) -> Result<Backend<'run>, String> {
        let explain = |reason: String| format!("cannot generate machine code: {reason}");
        let mut module = Code::new().map_err(explain)?;
        let (gates, stubs) = build_gates(&mut module, workers).map_err(explain)?;
        Ok(Backend {
            program,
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
            budgets: (0, 0),
            is_broken: false,
        })
    }

    /// The Cranelift form of every procedure that the entry can reach.
    pub(super) fn listing(mut self) -> String {
        self.module.listing = Some(Vec::new());
        let mut text = String::new();
        for procedure in self.program.reachable_procedures() {
            if self.generate(procedure, 1).is_none() {
                text += &format!("; {} stays with the general engine\n\n", self.program.procedure_name(procedure));
            }
        }
        let versions: HashMap<FuncId, Version> = self.versions.iter().map(|(&version, &id)| (id, version)).collect();
        let mut functions = self.module.listing.take().unwrap_or_default();
        functions.sort();
        for (id, function) in functions {
            let Some(version) = versions.get(&id) else { continue };
            let count = self.program.procedure(version.procedure).parameter_count;
            let lent: String =
                (0..count).filter(|&it| version.lent.has(it)).map(|it| format!(", borrowing v{it}")).collect();
            text += &format!(
                "; u0:{} is {}{lent}\n{function}\n",
                id.as_u32(),
                self.program.procedure_name(version.procedure)
            );
        }
        let Stubs { callback, share, release } = self.stubs;
        let [callback, share, release] = [callback, share, release].map(FuncId::as_u32);
        text + &format!("; u0:{callback} calls the runtime, u0:{share} shares a value, and u0:{release} releases one\n")
    }

    pub(super) fn version_count(&self) -> usize {
        self.versions.len()
    }

    /// The address of a procedure's entry. Nothing if it is unfit, or if the memory for code is full.
    pub(super) fn generate(&mut self, procedure: ProcedureId, threads: usize) -> Option<usize> {
        let convention = self.convention(procedure).filter(|_| !self.is_broken)?;
        self.budgets = (WARM_BUDGET, COLD_BUDGET);
        let entry = self.module.declare(&signature(CallConv::Tail, 0, 1));
        let mut functions = vec![(entry, lower_entry(self, Version { procedure, lent: Parameters::default() }))];
        let profile = &self.program.procedure(procedure).profile;
        let shared = profile.shared_parameters.load(Ordering::Relaxed) & convention.inspected.0;
        let lending = self.allow(Version { procedure, lent: Parameters(shared) });
        let lending_entry = (lending.lent.0 != 0 && profile.sharing.load(Ordering::Relaxed) > 0).then(|| {
            let id = self.module.declare(&signature(CallConv::Tail, 0, 1));
            functions.push((id, lower_entry(self, lending)));
            id
        });
        let mut appliers = Vec::new();
        for (cell, count) in self.wanted_appliers(procedure) {
            let id = self.module.declare(&signature(CallConv::Tail, count + 1, 1));
            functions.push((id, lower_applier(self, procedure, count)));
            appliers.push((cell, id));
        }
        while let Some(version) = self.queue.pop() {
            functions.push((self.versions[&version], lower_version(self, version)));
        }
        let defined = self.module.define(functions, threads);
        debug_assert_eq!(defined, Ok(()));
        self.is_broken = defined.is_err();
        defined.ok()?;
        appliers
            .into_iter()
            .for_each(|(cell, id)| self.appliers[cell].store(self.module.address(id), Ordering::Release));
        if let Some(id) = lending_entry {
            self.program.procedure(procedure).lending_entry.get_or_init(|| (self.module.address(id), shared));
        }
        Some(self.module.address(entry))
    }

    pub(super) fn last_applier_row(&self) -> usize {
        self.appliers.len() / APPLIER_WIDTH - 1
    }

    /// The cell and the number of arguments for each untagged way that a procedure has been applied.
    fn wanted_appliers(&self, id: ProcedureId) -> Vec<(usize, usize)> {
        let procedure = self.program.procedure(id);
        let Some(lambda) = procedure.lambda().filter(|lambda| lambda.index() < self.last_applier_row()) else {
            return Vec::new();
        };
        let untagged =
            self.program.lambda(lambda).parameters.iter().rev().take_while(|&&label| label == Label::FUNCTION);
        let seen = procedure.profile.applications.load(Ordering::Relaxed);
        let counts = (1..=untagged.count().min(APPLIER_WIDTH)).filter(|count| seen >> count & 1 == 1);
        counts.map(|count| (lambda.index() * APPLIER_WIDTH + count - 1, count)).collect()
    }

    pub(super) fn convention(&mut self, procedure: ProcedureId) -> Option<Convention> {
        self.conventions.of(self.program, procedure)
    }

    /// The callee's convention, if it is to be called directly.
    pub(super) fn admit(&mut self, procedure: ProcedureId) -> Option<Convention> {
        if self.lending_counts.contains_key(&procedure) {
            return self.convention(procedure);
        }
        let has_run = self.program.procedure(procedure).profile.calls.load(Ordering::Relaxed) > 0;
        let mut budget = if has_run { self.budgets.0 } else { self.budgets.1 };
        let convention = (budget > 0).then(|| self.convention(procedure)).flatten()?;
        budget = budget.checked_sub(convention.size)?;
        *(if has_run { &mut self.budgets.0 } else { &mut self.budgets.1 }) = budget;
        self.lending_counts.insert(procedure, 0);
        Some(convention)
    }

    /// The version that was asked for, unless the procedure has too many: then the one that owns all its parameters.
    pub(super) fn allow(&self, version: Version) -> Version {
        let has_room = self.lending_counts.get(&version.procedure).is_none_or(|&count| count < LENDING_VERSIONS);
        if has_room || self.versions.contains_key(&version) {
            version
        } else {
            Version { lent: Parameters::default(), ..version }
        }
    }

    pub(super) fn function(&mut self, version: Version) -> FuncId {
        if let Some(&id) = self.versions.get(&version) {
            return id;
        }
        let count = self.program.procedure(version.procedure).parameter_count;
        let id = self.module.declare(&signature(CallConv::Tail, count, 1));
        *self.lending_counts.entry(version.procedure).or_default() +=
            usize::from(version.lent != Parameters::default());
        self.versions.insert(version, id);
        self.queue.push(version);
        id
    }
}
