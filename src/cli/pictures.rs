//! The commands that draw: `graph` and `trace`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::Console;
use super::failure::{Failure, Status};
use super::files;
use super::input::InputFlags;
use crate::api::Severity;
use crate::diagnostics::closest;
use crate::draw::{self, Language, TooLarge};
use crate::net::{Book, DefinitionId, Passes, Role};

#[derive(Args)]
pub(super) struct Graph {
    /// Source, a .net or an HVM2 book, or - for standard input
    file: PathBuf,

    /// Draw this definition, with the arms lifted out of it; may be repeated [default: the entry point]
    #[arg(long = "def", value_name = "NAME")]
    names: Vec<String>,

    /// Draw every definition
    #[arg(long, conflicts_with = "names")]
    all: bool,

    /// Draw which definitions use which, and not their nets
    #[arg(long)]
    calls: bool,

    /// Where to write the picture: a .svg or a .dot file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write Graphviz's language, whatever the output is called
    #[arg(long)]
    dot: bool,

    #[command(flatten)]
    input: InputFlags,
}

impl Graph {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        let output = self.output.as_deref();
        files::protect_input(&self.file, output)?;
        let language = if self.dot { Language::Dot } else { language_of(output)?.unwrap_or(Language::Svg) };
        // Each pass takes away something that the user wrote, and would look for in the picture.
        let mut options = self.input.options_over(Passes::NONE);
        options.compiler.spare_entry = self.names.first().cloned();
        let program = self.input.load(&self.file, &options, console)?;
        let book = &*program.book;
        let chosen = self.chosen(book)?;
        let picture = if self.calls {
            draw::call_graph(book, &chosen, &title(&self.file), language)
        } else {
            draw::nets(book, &with_arms(book, &chosen), language)
        };
        files::write(output, picture?)
    }

    fn chosen(&self, book: &Book) -> Result<Vec<DefinitionId>, Failure> {
        if !self.names.is_empty() {
            return self.names.iter().map(|name| find(book, name)).collect();
        }
        let mut chosen = vec![book.entry];
        if self.all {
            let data = book.reachable_from(book.constructor_definitions());
            let reachable = book.reachable_from([book.entry]);
            let has_places = book[book.entry].place.is_some();
            // What netc supplies has no place in the source, and shows only if the program uses it.
            let is_own =
                |id: DefinitionId| !has_places || book[id].place.is_some() || reachable.contains(id.0 as usize);
            let is_function = |id: DefinitionId| book[id].role == Role::Named && !data.contains(id.0 as usize);
            chosen.extend(book.ids().filter(|&id| is_function(id) && is_own(id)));
        }
        Ok(chosen)
    }
}

fn find(book: &Book, name: &str) -> Result<DefinitionId, Failure> {
    let name = name.strip_prefix('@').unwrap_or(name);
    book.ids().find(|&id| book[id].name == name).ok_or_else(|| {
        let nearest = closest(name, book.definitions.iter().map(|definition| &*definition.name));
        let advice = nearest.map_or(String::new(), |nearest| format!("; did you mean `{nearest}`?"));
        Failure::usage(format!("there is no definition `{name}` to draw{advice}"))
    })
}

/// Each definition once, followed by those that were lifted out of it.
fn with_arms(book: &Book, definitions: &[DefinitionId]) -> Vec<DefinitionId> {
    let mut ranks = vec![None; book.definitions.len()];
    definitions.iter().enumerate().rev().for_each(|(rank, id)| ranks[id.0 as usize] = Some(rank));
    let rank = |id: DefinitionId| ranks[book.owner(id).0 as usize].or(ranks[id.0 as usize]);
    let mut drawn: Vec<DefinitionId> = book.ids().filter(|&id| rank(id).is_some()).collect();
    drawn.sort_by_key(|&id| (rank(id), book.owner(id) != id));
    drawn
}

#[derive(Args)]
pub(super) struct Trace {
    /// Source, a .net or an HVM2 book, or - for standard input
    file: PathBuf,

    /// Terms that main is applied to
    #[arg(value_name = "ARGUMENT")]
    arguments: Vec<String>,

    /// Where to write the page [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Cut the reduction off after this many steps
    #[arg(long, value_name = "N", default_value_t = 1000)]
    steps: usize,

    #[command(flatten)]
    input: InputFlags,
}

impl Trace {
    pub(super) fn execute(self, console: Console) -> Result<(), Failure> {
        files::protect_input(&self.file, self.output.as_deref())?;
        // What the compiler reduces would be missing from the steps.
        let options = self.input.options_over(Passes { pre_reduce: false, ..Passes::default() });
        let program = self.input.load(&self.file, &options.arguments(&self.arguments), console)?;
        super::steps::require_eager(&program.book)?;
        let trace = draw::Trace::record(&program.book, self.steps);
        files::write(self.output.as_deref(), trace.page(&title(&self.file)))?;
        if let Some(notice) = trace.notice() {
            console.line(Severity::Warning, &notice);
        }
        Ok(())
    }
}

/// The language that an output's name asks for, if it has an extension.
pub(super) fn language_of(output: Option<&Path>) -> Result<Option<Language>, Failure> {
    let Some(extension) = output.and_then(Path::extension) else { return Ok(None) };
    match &*extension.to_string_lossy().to_lowercase() {
        "svg" => Ok(Some(Language::Svg)),
        "dot" | "gv" => Ok(Some(Language::Dot)),
        other => Err(Failure::usage(format!("netc draws .svg and .dot files, but no .{other}"))),
    }
}

/// The input's name without its folders, which mean nothing to those who are shown the picture.
pub(super) fn title(file: &Path) -> String {
    files::input_name(file.file_name().map_or(file, Path::new))
}

impl From<TooLarge> for Failure {
    fn from(error: TooLarge) -> Failure {
        Failure::new(Status::Limit, format!("{error}: draw less, or write a .dot file"))
    }
}
