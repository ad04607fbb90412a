//! Executable memory, and compiling Cranelift functions into it.

use std::mem::ManuallyDrop;
use std::sync::{Mutex, PoisonError};
use std::thread;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{AbiParam, Function, Signature, UserFuncName, types};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc};
use memmap2::MmapMut;

/// One reservation keeps all code within reach of a near call.
const CODE_BYTES: usize = 64 << 20;
/// Instructions that make another thread worth starting.
const INSTRUCTIONS_PER_THREAD: usize = 300;

/// The memory goes with its owner.
pub(super) struct Code {
    module: ManuallyDrop<JITModule>,
    isa: OwnedTargetIsa,
    /// If it is wanted: each function that has been defined, as Cranelift has optimised it.
    pub(super) listing: Option<Vec<(FuncId, String)>>,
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

/// On AArch64, other cores must be made to fetch new code, and Cranelift panics where Linux refuses the call for that.
#[cfg(target_os = "linux")]
fn check_membarrier() -> std::io::Result<()> {
    const GLOBAL: libc::c_int = 1;
    const SYNC_CORE: libc::c_int = 32;
    const REGISTER_SYNC_CORE: libc::c_int = 64;
    let membarrier = |command: libc::c_int| {
        // SAFETY: the call takes no pointer, and only orders memory.
        let status = unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) };
        if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) }
    };
    match membarrier(REGISTER_SYNC_CORE) {
        Ok(()) => membarrier(SYNC_CORE),
        // Cranelift falls back to this on kernels before 4.16.
        Err(error) if error.raw_os_error() == Some(libc::EINVAL) => membarrier(GLOBAL),
        refused => refused,
    }
}

impl Code {
    pub(super) fn new() -> Result<Code, String> {
        // Cranelift would panic where the system refuses executable memory.
        MmapMut::map_anon(1).and_then(MmapMut::make_exec).map_err(|error| error.to_string())?;
        #[cfg(target_os = "linux")]
        if cfg!(target_arch = "aarch64") {
            check_membarrier().map_err(|error| format!("membarrier: {error}"))?;
        }
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            // Windows grows a stack one guard page at a time, so a large frame must touch its pages in order.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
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
        Ok(Code { module: ManuallyDrop::new(JITModule::new(builder)), isa, listing: None })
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
        // Not `machine::cores`: a simulation keeps this thread to one core.
        let threads = if threads > 1 { threads.min(thread::available_parallelism().map_or(1, usize::from)) } else { 1 };
        let isa = &*self.isa;
        let lists = self.listing.is_some();
        let waiting = Mutex::new(functions);
        let done = Mutex::new(Vec::new());
        let compile = || {
            let mut context = Context::new();
            while let Some((id, function)) = waiting.lock().ok().and_then(|mut waiting| waiting.pop()) {
                context.clear();
                context.func = function;
                context.func.name = UserFuncName::user(0, id.as_u32());
                let compiled = assemble(id, &mut context, isa);
                let text = lists.then(|| (id, context.func.display().to_string()));
                done.lock().unwrap_or_else(PoisonError::into_inner).push((compiled, text));
            }
        };
        thread::scope(|scope| {
            (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, compile)));
            compile();
        });
        for (compiled, text) in done.into_inner().map_err(|error| error.to_string())? {
            let (id, bytes, relocations) = compiled?;
            if let Some(listing) = &mut self.listing {
                listing.extend(text);
            }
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
