//! How to compile a program, or load a net.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use super::functions::{Function, Functions};
use crate::compiler::{self, AdtEncoding, Resolver, Strategy};
use crate::diagnostics::{Level, Source, Warning};
use crate::net::{Format, Passes};

/// How data becomes functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Each type and field has a label, so results print as data and a mismatch is noticed.
    #[default]
    TaggedScott,
    /// Plain lambdas.
    Scott,
}

/// How patterns become single-level matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatchStrategy {
    /// A decision tree, unless it outgrows a budget.
    #[default]
    Auto,
    /// A decision tree: no value is tested twice, but the code can grow exponentially.
    Tree,
    /// A backtracking automaton, whose code is linear in the rules.
    Backtracking,
}

/// The language of source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// netc's own, which extends hvm-lang's.
    #[default]
    HvmLang,
    /// HVM1's rules, which are always lazy.
    Hvm1,
}

/// The settings of a compilation. The defaults are those of `netc compile`.
///
/// ```
/// use netc::{CompileOptions, Program};
///
/// let options = CompileOptions::new().entry("Area").arguments(["6", "7"]);
/// let outcome = Program::compile_with("Area width height = (* width height)", &options)?.run()?;
/// assert_eq!(outcome.value().as_number(), Some(42));
/// # Ok::<(), netc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CompileOptions {
    pub(crate) compiler: compiler::Options,
    pub(crate) passes: Passes,
    /// Overrides what the content suggests.
    pub(crate) format: Option<Format>,
    pub(crate) arguments: Vec<String>,
    pub(crate) functions: Functions,
    pub(crate) imports: Option<Imports>,
}

#[derive(Clone)]
pub(crate) struct Imports(pub(super) Arc<Resolver>);

impl fmt::Debug for Imports {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Imports")
    }
}

impl CompileOptions {
    /// The defaults.
    pub fn new() -> CompileOptions {
        CompileOptions::default()
    }

    /// Starts from this definition, and not from `main`.
    pub fn entry(mut self, name: impl Into<String>) -> CompileOptions {
        self.compiler.entry = Some(name.into());
        self
    }

    /// Applies the entry point to these terms, which are source text and may use the program's names.
    pub fn arguments(self, terms: impl IntoIterator<Item = impl ToString>) -> CompileOptions {
        CompileOptions { arguments: terms.into_iter().map(|term| term.to_string()).collect(), ..self }
    }

    /// Evaluates only what the result needs, as `-L` does. A net that was compiled so is lazy in any case.
    ///
    /// ```
    /// let source = "From n = [n | (From (+ n 1))]  main = (List.take 2 (From 5))";
    /// let program = netc::Program::compile_with(source, &netc::CompileOptions::new().lazy(true))?;
    /// assert_eq!(program.run()?.to_string(), "[5, 6]");
    /// # Ok::<(), netc::Error>(())
    /// ```
    pub fn lazy(mut self, is_lazy: bool) -> CompileOptions {
        self.compiler.is_lazy = is_lazy;
        self
    }

    /// Says what language source text is in. Nets are told by their content.
    pub fn dialect(mut self, dialect: Dialect) -> CompileOptions {
        self.compiler.is_hvm1 = dialect == Dialect::Hvm1;
        self
    }

    /// Runs this term in place of the entry point, as `--eval` does.
    ///
    /// ```
    /// use netc::{CompileOptions, Dialect, Program};
    ///
    /// let options = CompileOptions::new().dialect(Dialect::Hvm1).eval("(Swap (Pair 1 Nil))");
    /// let program = Program::compile_with("(Swap (Pair a b)) = (Pair b a)", &options)?;
    /// assert_eq!(program.run()?.to_string(), "(Pair (Nil) 1)");
    /// # Ok::<(), netc::Error>(())
    /// ```
    pub fn eval(mut self, term: impl Into<String>) -> CompileOptions {
        self.compiler.term = Some(term.into());
        self
    }

    /// Compiles source for [`Program::start`](super::Program::start) alone: it needs no entry point, and none of its
    /// definitions counts as unused.
    pub fn library(mut self) -> CompileOptions {
        self.compiler.is_library = true;
        self
    }

    /// Lets rules call a Rust function by this name. Its error, or its panic, stops the run as an [`Error::Fault`](super::Error::Fault).
    ///
    /// Such functions run one at a time, while the workers wait, and get their arguments fully evaluated.
    ///
    /// ```
    /// let options = netc::CompileOptions::new().function("Parse", |text: String| text.parse::<i64>());
    /// let program = netc::Program::compile_with(r#"main = (+ (Parse "-4") 1)"#, &options)?;
    /// assert_eq!(program.run()?.value().as_signed(), Some(-3));
    /// # Ok::<(), netc::Error>(())
    /// ```
    pub fn function<Parameters>(
        mut self,
        name: impl Into<String>,
        function: impl Function<Parameters>,
    ) -> CompileOptions {
        self.functions.insert(name.into(), function);
        self.compiler.functions = self.functions.signatures();
        self
    }

    /// Gives the text of each imported file, in place of the file system. The path is joined to the importer's folder,
    /// and may be absolute or start with `..`.
    pub fn imports(self, read: impl Fn(&Path) -> io::Result<String> + Send + Sync + 'static) -> CompileOptions {
        CompileOptions { imports: Some(Imports(Arc::new(read))), ..self }
    }

    /// What compiling a library takes. Its entry point brings in the types and kinds of number that calls may pass.
    pub(super) fn for_library(&self) -> CompileOptions {
        let term = if self.compiler.is_hvm1 { r#"(List.cons "" List.nil)"# } else { r#"[(+0, "")]"# };
        let options =
            CompileOptions { passes: Passes { prune: false, ..self.passes }, arguments: Vec::new(), ..self.clone() };
        options.library().eval(term)
    }

    pub(crate) fn format_of(&self, source: &Source) -> Format {
        self.format.unwrap_or_else(|| Format::detect(source.text(), source.name()))
    }

    pub(crate) fn with_term(&self, source: Arc<Source>) -> Arc<Source> {
        match &self.compiler.term {
            Some(term) => Arc::new(Arc::unwrap_or_clone(source).with_term(term)),
            None => source,
        }
    }

    /// Chooses how data is encoded.
    pub fn encoding(mut self, encoding: Encoding) -> CompileOptions {
        self.compiler.encoding = match encoding {
            Encoding::TaggedScott => AdtEncoding::TaggedScott,
            Encoding::Scott => AdtEncoding::Scott,
        };
        self
    }

    /// Chooses the match compiler.
    pub fn match_strategy(mut self, strategy: MatchStrategy) -> CompileOptions {
        self.compiler.strategy = match strategy {
            MatchStrategy::Auto => Strategy::Auto,
            MatchStrategy::Tree => Strategy::Tree,
            MatchStrategy::Backtracking => Strategy::Backtracking,
        };
        self
    }

    /// Whether the usual passes run on the nets. They do by default.
    pub fn optimize(self, optimize: bool) -> CompileOptions {
        CompileOptions { passes: if optimize { Passes::default() } else { Passes::NONE }, ..self }
    }

    /// Makes every warning an error.
    pub fn deny_warnings(mut self) -> CompileOptions {
        let levels = &mut self.compiler.levels;
        for warning in Warning::ALL {
            if levels.wants(warning) {
                levels.set(warning, Level::Deny);
            }
        }
        self
    }
}
