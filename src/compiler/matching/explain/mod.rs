//! Shows how the matches of a definition are decided.

mod characters;
mod diagram;
mod table;

use std::fmt;

pub(crate) use diagram::{Diagram, DiagramNode, NodeKind};

use super::backtracking;
use super::decision::Graph;
use super::plan::{Strategy, matrix_of};
use super::tree::{self, Budget};
use crate::compiler::desugar::{Globals, Match, MatchKind, Resolved, ResolvedBody, Symbol, Term};
use crate::compiler::syntax::Names;
use crate::diagnostics::{Diagnostic, Source, counted};

#[derive(Clone, Debug)]
pub(crate) struct ExplainedMatch {
    pub(crate) title: String,
    pub(crate) diagram: Diagram,
    /// Which strategy the diagram shows: never `Auto`.
    pub(crate) strategy: Strategy,
    table: String,
    tree: Option<Measures>,
    backtracking: Measures,
}

#[derive(Clone, Copy, Debug)]
struct Measures {
    size: usize,
    longest_path: usize,
}

impl Measures {
    fn of(graph: &Graph) -> Measures {
        Measures { size: graph.reachable().count(), longest_path: graph.longest_path() }
    }
}

/// What the names in an explanation come from.
#[derive(Clone, Copy)]
pub(crate) struct Wording<'a> {
    pub(crate) source: &'a Source,
    pub(crate) names: &'a Names,
    pub(crate) globals: &'a Globals,
}

/// The definition's rules, and then the matches within them, in source order.
pub(crate) fn explain(
    symbol: Symbol,
    resolved: &ResolvedBody,
    wording: Wording<'_>,
    strategy: Strategy,
) -> Result<Vec<ExplainedMatch>, Diagnostic> {
    let forms = resolved.body.terms.iter().filter_map(|term| match term {
        Term::Stage(Resolved::Match(form)) if form.kind != MatchKind::Generated => Some(&**form),
        _ => None,
    });
    let mut forms: Vec<&Match> = forms.collect();
    // The rows that a search became have no text of their own: each has the span of the whole search.
    forms.retain(|form| form.kind != MatchKind::Match || form.rows.iter().any(|row| row.span != form.span));
    forms.sort_by_key(|form| form.span);
    if forms.len() > 1 {
        forms.retain(|form| !form.subjects.is_empty() || form.rows.len() > 1);
    }
    forms.into_iter().map(|form| explain_match(symbol, form, resolved, wording, strategy)).collect()
}

fn explain_match(
    symbol: Symbol,
    form: &Match,
    resolved: &ResolvedBody,
    wording: Wording<'_>,
    strategy: Strategy,
) -> Result<ExplainedMatch, Diagnostic> {
    let Wording { source, names, globals } = wording;
    let matrix = matrix_of(form, &resolved.patterns, globals, super::Numbers::Unsigned)?;
    let budget = if strategy == Strategy::Tree { Budget::largest(&matrix) } else { Budget::usual(&matrix) };
    let tree = tree::build(&matrix, globals, budget).ok();
    let automaton = backtracking::build(&matrix, globals);
    let (strategy, graph) = match &tree {
        Some(tree) if strategy != Strategy::Backtracking => (Strategy::Tree, tree),
        _ => (Strategy::Backtracking, &automaton),
    };
    let subjects = form.subjects.iter().zip(1..).map(|(&subject, number)| match resolved.body[subject] {
        Term::Variable(variable) if let Some(name) = resolved.body.name_of(variable) => names[name].to_owned(),
        _ if form.kind == MatchKind::Rules => format!("arg{number}"),
        _ => format!("subject{number}"),
    });
    let subjects: Vec<String> = subjects.collect();
    let name = &globals[symbol].name;
    let position = source.position(form.span.start);
    let title = match form.kind {
        MatchKind::Rules => format!("The rules of {name}"),
        MatchKind::Let => format!("The let in {name} at {}:{}", position.line, position.column),
        MatchKind::Match | MatchKind::Generated => {
            format!("The match in {name} at {}:{}", position.line, position.column)
        }
    };
    let characters = characters::columns(form, &resolved.patterns, &matrix, source);
    Ok(ExplainedMatch {
        title,
        diagram: diagram::draw(graph, &matrix, &subjects, &characters, &resolved.body, wording),
        strategy,
        table: table::write(form, &subjects, &resolved.patterns, source),
        tree: tree.as_ref().map(Measures::of),
        backtracking: Measures::of(&automaton),
    })
}

impl fmt::Display for Measures {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "size {}, longest path {}", counted(self.size, "node"), counted(self.longest_path, "test"))
    }
}

impl fmt::Display for ExplainedMatch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = if self.strategy == Strategy::Tree { "Decision tree" } else { "Backtracking automaton" };
        writeln!(formatter, "{}\n\nPattern matrix\n{}\n{heading}\n{}", self.title, self.table, self.diagram)?;
        match self.tree {
            Some(measures) => writeln!(formatter, "tree:         {measures}")?,
            None => writeln!(formatter, "tree:         over its size budget")?,
        }
        writeln!(formatter, "backtracking: {}", self.backtracking)
    }
}
