//! A program, from its text to its checked nets and back to text.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::reporter::Reporter;
use super::{CompileOptions, Diagnostic, Error, Instance, Outcome, RunOptions, execute};
use crate::compiler::{self, Usage};
use crate::diagnostics::{self, Source, Warning, closest};
use crate::net::{self, Book, Dialect, Evaluation, Fault, Format, Locator, Remark, Role, Topic, hvm_core, hvm2};

/// Checked nets, ready to run any number of times, from any number of threads. Cloning is cheap.
///
/// ```
/// let program = netc::Program::compile("Double n = (* 2 n)  main = (Double 21)")?;
/// let reloaded = netc::Program::compile(&program.to_net()?)?;
/// assert_eq!(reloaded.run()?.value().as_number(), Some(42));
/// # Ok::<(), netc::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    pub(crate) book: Arc<Book>,
    pub(crate) source: Arc<Source>,
    pub(crate) format: Format,
    /// For a program that takes them as strings.
    pub(crate) arguments: Arc<[String]>,
    pub(crate) options: Arc<CompileOptions>,
    /// Before a term was added to it.
    written: Arc<Source>,
    warnings: Arc<[Diagnostic]>,
}

/// The name that messages give to text that came from no file.
const UNNAMED: &str = "<source>";

const UNSIGNED_NET: &str = "this net was compiled for unsigned numbers, so its matches may misjudge a signed number or a \
    float in an argument; run its source instead";

impl Program {
    /// Compiles source text, or checks the text of hvm-core or HVM2 nets.
    pub fn compile(text: &str) -> Result<Program, Error> {
        Program::compile_with(text, &CompileOptions::new())
    }

    /// [`Program::compile`], with options.
    pub fn compile_with(text: &str, options: &CompileOptions) -> Result<Program, Error> {
        let source = Source::new(UNNAMED, text);
        let source = match &options.imports {
            Some(imports) => compiler::with_resolved_imports(source, Path::new(""), &*imports.0),
            None => source,
        };
        Program::from_source(Arc::new(source), options)
    }

    /// Reads a file of source, hvm-core nets or HVM2 nets, in UTF-8 or UTF-16.
    pub fn load(path: impl AsRef<Path>) -> Result<Program, Error> {
        Program::load_with(path, &CompileOptions::new())
    }

    /// [`Program::load`], with options.
    pub fn load_with(path: impl AsRef<Path>, options: &CompileOptions) -> Result<Program, Error> {
        let source = Source::decode(path.as_ref().display().to_string(), &std::fs::read(&path)?);
        let source = match &options.imports {
            Some(imports) => compiler::with_resolved_imports(source, path.as_ref(), &*imports.0),
            None => compiler::with_imports(source, path.as_ref()),
        };
        Program::from_source(Arc::new(source), options)
    }

    /// What the compiler had to say.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The text of a `.net` file. HVM2 nets cannot be written so.
    pub fn to_net(&self) -> Result<String, Error> {
        if self.book.dialect == Dialect::Hvm2 {
            return Err(Error::Unavailable("HVM2's nets cannot be written in hvm-core's format".to_owned()));
        }
        Ok(hvm_core::print(&self.book))
    }

    /// Reduces the entry point on all cores.
    pub fn run(&self) -> Result<Outcome, Error> {
        self.run_with(&RunOptions::new())
    }

    /// [`Program::run`], with options.
    pub fn run_with(&self, options: &RunOptions) -> Result<Outcome, Error> {
        if self.options.compiler.is_library && self.format == Format::Source {
            return Err(Error::Unavailable("a library has no entry point; start it, and call a definition".to_owned()));
        }
        execute::run_embedded(self, options)
    }

    /// Makes the program ready for calls of its definitions. Source that is no [library](CompileOptions::library) is
    /// compiled again as one, since it may have lost those that its entry point does not use.
    pub fn start(&self, options: &RunOptions) -> Result<Instance, Error> {
        if self.options.compiler.is_library || self.format != Format::Source {
            return Instance::start(self.clone(), options.clone());
        }
        let library = Program::from_source(Arc::clone(&self.written), &(*self.options).clone().library())?;
        Instance::start(Program { arguments: Arc::clone(&self.arguments), ..library }, options.clone())
    }

    /// Of a book that had no text, or of what is wrong with it.
    pub(super) fn from_book(book: Result<Book, String>) -> Result<Program, Error> {
        let source = Arc::new(Source::new("<nets>", ""));
        let book = book.map_err(|message| rejected(vec![diagnostics::Diagnostic::error(message)], &source))?;
        let (arguments, options, warnings) = Default::default();
        let written = Arc::clone(&source);
        Ok(Program { book: Arc::new(book), source, format: Format::Core, arguments, options, written, warnings })
    }

    pub(crate) fn from_source(written: Arc<Source>, options: &CompileOptions) -> Result<Program, Error> {
        let format = options.format_of(&written);
        let is_source = format == Format::Source;
        let options = &if is_source && options.compiler.is_library { options.for_library() } else { options.clone() };
        let source = if is_source { options.with_term(Arc::clone(&written)) } else { Arc::clone(&written) };
        let expects_arguments = options.compiler.expects_arguments || !options.arguments.is_empty();
        let (mut book, warnings) = match format {
            Format::Source => {
                compiler::compile(&source, &compiler::Options { expects_arguments, ..options.compiler.clone() })
            }
            Format::Core => load_net(hvm_core::load(source.text()).map(|book| (book, Vec::new())), options),
            Format::Hvm2 => load_net(hvm2::load(source.text()), options),
        }
        .map_err(|errors| rejected(errors, &source))?;
        let mut warnings = Diagnostic::all(warnings, &source);
        if options.compiler.is_lazy && !book.evaluation.is_lazy() {
            book.evaluation = Evaluation::Lazy;
        }
        let entry_name = book[book.entry].name.clone();
        let (strings, terms) =
            if book.reads_arguments() { (&options.arguments[..], &[][..]) } else { (&[][..], &options.arguments[..]) };
        let entry = options.compiler.term.as_ref().filter(|_| format != Format::Source);
        let expects_any_number =
            (terms.is_empty() && entry.is_none()) || options.compiler.has_mixed_numbers || book.has_mixed_numbers();
        let arguments = (1..).zip(terms).map(|(number, text)| (format!("<argument {number}>"), text, Usage::Argument));
        for (name, text, usage) in
            entry.map(|text| (Source::TERM.to_owned(), text, Usage::Entry)).into_iter().chain(arguments)
        {
            let term = Arc::new(Source::new(name, text));
            let added = compiler::add_term(&mut book, &term, usage, &options.compiler);
            warnings.extend(Diagnostic::all(added.map_err(|errors| rejected(errors, &term))?, &term));
            book.definitions[book.entry.0 as usize].name = format!("{entry_name}${}", book.entry.0);
        }
        if !expects_any_number && book.has_mixed_numbers() {
            if format == Format::Source {
                let mut options = options.clone();
                options.compiler.has_mixed_numbers = true;
                return Program::from_source(written, &options);
            }
            let judged =
                options.compiler.levels.judge(vec![diagnostics::Diagnostic::warning(Warning::WrongType, UNSIGNED_NET)]);
            warnings.extend(Diagnostic::all(judged.map_err(|errors| rejected(errors, &source))?, &source));
        }
        // The passes know neither HVM1's operators, nor that a later term may name any of its rules.
        let optimizes = format == Format::Source && book.evaluation != Evaluation::Hvm1;
        let remarks = if optimizes { net::optimize(&mut book, options.passes) } else { Vec::new() };
        let (book, arguments, options) = (Arc::new(book), strings.into(), Arc::new(options.clone()));
        let program = Program { book, source, format, arguments, options, written, warnings: Arc::new([]) };
        warnings.extend(program.warn(&remarks)?);
        Ok(Program { warnings: warnings.into(), ..program })
    }

    /// The text of an HVM2 book, and the warnings about it.
    pub(crate) fn to_hvm2(&self) -> Result<(String, Vec<Diagnostic>), Error> {
        if self.book.evaluation.is_lazy() {
            let error = diagnostics::Diagnostic::error("HVM2 is eager, so it cannot run a lazy program");
            return Err(rejected(vec![error], &self.source));
        }
        match hvm2::export(&self.book) {
            Ok((text, remarks)) => Ok((text, self.warn(&remarks)?)),
            Err(remarks) => {
                let errors = self.locate(&remarks, |remark| diagnostics::Diagnostic::error(&remark.message));
                Err(rejected(errors, &self.source))
            }
        }
    }

    /// Turns remarks on the nets into warnings, or into an error where those are denied.
    pub(crate) fn warn(&self, remarks: &[Remark]) -> Result<Vec<Diagnostic>, Error> {
        let warnings = self.locate(remarks, |remark| {
            let warning = match remark.topic {
                Topic::AppliedNumber => Warning::AppliedNumber,
                Topic::HvmCore => Warning::HvmCore,
                Topic::Hvm2 => Warning::Hvm2,
                Topic::Hvm2Duplication => Warning::Hvm2Duplication,
            };
            diagnostics::Diagnostic::warning(warning, &remark.message)
        });
        let judged = self.options.compiler.levels.judge(warnings).map_err(|errors| rejected(errors, &self.source))?;
        Ok(Diagnostic::all(judged, &self.source))
    }

    fn locate(
        &self,
        remarks: &[Remark],
        describe: impl Fn(&Remark) -> diagnostics::Diagnostic,
    ) -> Vec<diagnostics::Diagnostic> {
        // The places in a loaded net are those of a source that is not at hand.
        let has_places = self.format == Format::Source && !remarks.is_empty();
        let locator = has_places.then(|| Locator::new(&self.book, self.source.text()));
        let located = |remark| match locator.as_ref().and_then(|locator| locator.range(remark)) {
            Some(range) => describe(remark).at(range),
            None => describe(remark),
        };
        remarks.iter().map(located).collect()
    }

    pub(crate) fn reporter(&self) -> Reporter<'_> {
        Reporter { book: &self.book, file: &self.source, format: self.format, levels: self.options.compiler.levels }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Program");
        fields.field("file", &self.source.name()).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

pub(crate) fn rejected(diagnostics: Vec<diagnostics::Diagnostic>, source: &Arc<Source>) -> Error {
    Error::Rejected { diagnostics: Diagnostic::all(diagnostics, source) }
}

/// Finishes the loading of a net: judges what the loader found, and chooses the entry point.
fn load_net(
    loaded: Result<(Book, Vec<Fault>), Vec<Fault>>,
    options: &CompileOptions,
) -> Result<(Book, Vec<diagnostics::Diagnostic>), Vec<diagnostics::Diagnostic>> {
    let error = |fault: Fault| diagnostics::Diagnostic::error(fault.message).at(fault.range);
    let warning = |fault: Fault| diagnostics::Diagnostic::warning(Warning::Hvm2, fault.message).at(fault.range);
    let judge = |diagnostics| options.compiler.levels.judge(diagnostics);
    let (mut book, warnings) =
        loaded.map_err(|faults| judge(faults.into_iter().map(error).collect()).unwrap_or_else(|errors| errors))?;
    if let Some(name) = &options.compiler.entry {
        let named = || book.ids().filter(|&id| book[id].role == Role::Named);
        book.entry = named().find(|&id| book[id].name == *name).ok_or_else(|| {
            let error = diagnostics::Diagnostic::error(format!("there is no definition `{name}` to start from"));
            vec![error.suggest(closest(name, named().map(|id| &*book[id].name)))]
        })?;
    }
    Ok((book, judge(warnings.into_iter().map(warning).collect())?))
}
