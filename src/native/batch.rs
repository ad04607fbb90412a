//! Generates a hot procedure together with what it calls, so that those calls are direct and can lend.

use std::mem::ManuallyDrop;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{AbiParam, Function, Signature, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc};
use hashbrown::HashMap;

use super::callbacks::Exit;
use super::convention::{Convention, Conventions, Parameters, Version};
use super::gates::{Stubs, build_gates};
use super::lower::{Numbers, lower_applier, lower_entry, lower_version};
use crate::directed::{LambdaId, ProcedureId, Program};
use crate::net::Label;
use crate::runtime::Gates;

/// One reservation keeps all code within reach of a near call.
const CODE_BYTES: usize = 64 << 20;
/// How many steps a batch takes on for callees that have run, and for those that have not.
const WARM_BUDGET: usize = 3000;
const COLD_BUDGET: usize = 60;
/// How many ways of lending one procedure gets code for.
const LENDING_VERSIONS: usize = 4;
/// Instructions that make another thread worth starting.
const INSTRUCTIONS_PER_THREAD: usize = 300;

/// The most arguments that an applier takes.
pub(super) const APPLIER_WIDTH: usize = 4;

pub(super) struct Workshop<'run> {
    pub(super) program: &'run Program<'run>,
    pub(super) module: Code,
    pub(super) stubs: Stubs,
    pub(super) gates: Gates,
    pub(super) numbers: Numbers,
    pub(super) threads: usize,
    /// Machine code holds their addresses.
    pub(super) exits: boxcar::Vec<Exit<'run>>,
    /// For each lambda, the address of its applier for one argument, for two, and so on; or 0.
    pub(super) appliers: Box<[AtomicUsize]>,
    /// For each lambda, whether a closure that holds it might be opened for its sake.
    pub(super) may_fuse: Box<[bool]>,
    conventions: Conventions,
    versions: HashMap<Version, FuncId>,
    lending_counts: HashMap<ProcedureId, usize>,
    /// Declared, and yet to be lowered.
    queue: Vec<Version>,
    budgets: (usize, usize),
    /// A batch failed, and left functions declared that others would call.
    is_broken: bool,
}

/// Executable memory, which goes with its owner.
pub(super) struct Code {
    module: ManuallyDrop<JITModule>,
    isa: OwnedTargetIsa,
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the generator outlives its run, so none of the code is running; the module is not used again.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count: usize| vec![AbiParam::new(types::I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

impl Code {
    fn new() -> Result<Code, String> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let isa =
            cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())?;
        if !matches!(isa.name(), "x64" | "aarch64") {
            return Err(format!("Cranelift has no pinned register on {}", isa.name()));
        }
        let mut builder = JITBuilder::with_isa(isa.clone(), cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(
            ArenaMemoryProvider::new_with_size(CODE_BYTES).map_err(|error| error.to_string())?,
        ));
        Ok(Code { module: ManuallyDrop::new(JITModule::new(builder)), isa })
    }

    pub(super) fn isa(&self) -> &dyn TargetIsa {
        &*self.isa
    }

    pub(super) fn jit(&mut self) -> &mut JITModule {
        &mut self.module
    }

    pub(super) fn declare(&mut self, signature: &Signature) -> FuncId {
        self.module.declare_anonymous_function(signature).expect("a function without a name cannot clash")
    }

    pub(super) fn address(&self, function: FuncId) -> usize {
        self.module.get_finalized_function(function).expose_provenance()
    }

    /// Compiles functions, on several threads if they are many, and makes them executable.
    pub(super) fn define(&mut self, mut functions: Vec<(FuncId, Function)>, threads: usize) -> Result<(), String> {
        functions.sort_by_key(|(_, function)| function.dfg.num_insts());
        let instructions: usize = functions.iter().map(|(_, function)| function.dfg.num_insts()).sum();
        let threads = threads.min(functions.len()).min(instructions / INSTRUCTIONS_PER_THREAD);
        let threads = if threads > 1 { threads.min(thread::available_parallelism().map_or(1, usize::from)) } else { 1 };
        let (isa, waiting, done) = (&*self.isa, Mutex::new(functions), Mutex::new(Vec::new()));
        let compile = || {
            let mut context = Context::new();
            while let Some((id, function)) = waiting.lock().ok().and_then(|mut waiting| waiting.pop()) {
                context.clear();
                context.func = function;
                let compiled = assemble(id, &mut context, isa);
                done.lock().into_iter().for_each(|mut done| done.push(compiled.clone()));
            }
        };
        thread::scope(|scope| {
            (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, compile)));
            compile();
        });
        for compiled in done.into_inner().map_err(|error| error.to_string())? {
            let (id, bytes, relocations) = compiled?;
            self.module.define_function_bytes(id, 64, &bytes, &relocations).map_err(|error| error.to_string())?;
        }
        self.module.finalize_definitions().map_err(|error| error.to_string())
    }
}

fn assemble(
    id: FuncId,
    context: &mut Context,
    isa: &dyn TargetIsa,
) -> Result<(FuncId, Vec<u8>, Vec<ModuleReloc>), String> {
    let code = context.compile(isa, &mut ControlPlane::default()).map_err(|error| format!("{:?}", error.inner));
    let (bytes, relocations) = code.map(|code| (code.code_buffer().to_vec(), code.buffer.relocs().to_vec()))?;
    Ok((id, bytes, relocations.iter().map(|it| ModuleReloc::from_mach_reloc(it, &context.func, id)).collect()))
}

impl<'run> Workshop<'run> {
    pub(super) fn new(program: &'run Program<'run>, threads: usize) -> Result<Workshop<'run>, String> {
        let explain = |reason: String| format!("cannot generate machine code: {reason}");
        let mut module = Code::new().map_err(explain)?;
        let (gates, stubs) = build_gates(&mut module, threads).map_err(explain)?;
        Ok(Workshop {
            program,
            module,
            stubs,
            gates,
            numbers: Numbers::of(program.book),
            threads,
            exits: boxcar::Vec::new(),
            appliers: (0..program.lambda_count() * APPLIER_WIDTH).map(|_| AtomicUsize::new(0)).collect(),
            may_fuse: (0..program.lambda_count() as u32).map(|id| program.traits(LambdaId(id)).is_combinator).collect(),
            conventions: Conventions::default(),
            versions: HashMap::new(),
            lending_counts: HashMap::new(),
            queue: Vec::new(),
            budgets: (0, 0),
            is_broken: false,
        })
    }

    pub(super) fn version_count(&self) -> usize {
        self.versions.len()
    }

    /// The address of a procedure's entry. Nothing if it is unfit, or if the memory for code is full.
    pub(super) fn generate(&mut self, procedure: ProcedureId) -> Option<usize> {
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
        let defined = self.module.define(functions, self.threads);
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

    /// The cell and the number of arguments for each untagged way that a procedure has been applied.
    fn wanted_appliers(&self, id: ProcedureId) -> Vec<(usize, usize)> {
        let procedure = self.program.procedure(id);
        let Some(lambda) = procedure.lambda() else { return Vec::new() };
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
