//! Generates a hot procedure together with what it calls, so that those calls are direct and can lend.

use std::sync::atomic::Ordering;

use cranelift_codegen::isa::CallConv;
use cranelift_module::FuncId;
use hashbrown::HashMap;

use super::backend::Backend;
use super::callbacks::APPLIER_WIDTH;
use super::code::signature;
use super::convention::{Parameters, Version};
use super::gates::Stubs;
use super::lower::{lower_applier, lower_entry, lower_force, lower_version};
use crate::engine::directed::ProcedureId;

impl Backend<'_> {
    /// The address of a procedure's entry. Nothing if it is unfit, or if the memory for code is full.
    pub(super) fn generate(&mut self, procedure: ProcedureId, threads: usize) -> Option<usize> {
        self.convention(procedure).filter(|_| !self.is_broken)?;
        self.renew_budgets();
        let entry = self.module.declare(&signature(CallConv::Tail, 0, 1));
        let mut functions = vec![(entry, lower_entry(self, Version::plain(procedure)))];
        if std::mem::take(&mut self.lacks_force) {
            functions.push((self.force, lower_force(self, Version::plain(procedure))));
        }
        let Parameters(shared) = self.shared_parameters(procedure);
        // In a lazy run, a tail call may go on to anything, and the loan would outlast its use.
        let body = self.program.body(procedure);
        let ends_in_time = !self.program.is_lazy || (body.jumps_only_to_itself() && !body.ends_by_forcing());
        // A worker may pair this set with the entry of any edition, so it is chosen once.
        let lent = &self.program.procedure(procedure).lent_parameters;
        let lent = if shared != 0 && ends_in_time { *lent.get_or_init(|| shared) } else { 0 };
        let lending = self.allow(Version { lent: Parameters(lent), ..Version::plain(procedure) });
        let lending_entry = (lending.lent.0 != 0).then(|| {
            let id = self.module.declare(&signature(CallConv::Tail, 0, 1));
            functions.push((id, lower_entry(self, lending)));
            id
        });
        let mut appliers = Vec::new();
        for (cell, count) in self.wanted_appliers(procedure) {
            let id = self.module.declare(&signature(CallConv::Tail, count + 1, 1));
            let earlier = self.appliers[cell].load(Ordering::Relaxed);
            functions.push((id, lower_applier(self, procedure, count, earlier)));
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
            self.program.procedure(procedure).lending_entry.store(self.module.address(id), Ordering::Release);
        }
        Some(self.module.address(entry))
    }

    /// The cell and the number of arguments for each untagged way that a procedure has been applied.
    fn wanted_appliers(&self, id: ProcedureId) -> Vec<(usize, usize)> {
        let procedure = self.program.procedure(id);
        let Some(lambda) = procedure.lambda().filter(|lambda| lambda.index() < self.last_applier_row()) else {
            return Vec::new();
        };
        let seen = procedure.profile.applications.load(Ordering::Relaxed);
        let counts = (1..=procedure.untagged_count().min(APPLIER_WIDTH)).filter(|count| seen >> count & 1 == 1);
        counts.map(|count| (lambda.index() * APPLIER_WIDTH + count - 1, count)).collect()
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
            let result = if version.result.is_some() { ", returning fields" } else { "" };
            text += &format!(
                "; u0:{} is {}{lent}{result}\n{function}\n",
                id.as_u32(),
                self.program.procedure_name(version.procedure)
            );
        }
        let Stubs { callback, share, release } = self.stubs;
        let [callback, share, release] = [callback, share, release].map(FuncId::as_u32);
        text + &format!("; u0:{callback} calls the runtime, u0:{share} shares a value, and u0:{release} releases one\n")
    }
}
