//! A graph of decisions in words, for printing and for drawing.

use std::fmt;

use hashbrown::{HashMap, HashSet};

use super::{Wording, characters};
use crate::compiler::desugar::{Body, Resolved};
use crate::compiler::matching::decision::{Branch, Decision, DecisionId, Graph, with_cases};
use crate::compiler::matching::matrix::{Binding, Cases, ColumnKind, Matrix, Occurrence};
use crate::compiler::matching::show;
use crate::diagnostics::counted;
use crate::net::NUMBER_MASK;

/// Keeps the text linear in the depth of the graph.
const DEEPEST_INDENT: usize = 60;
/// An edge that takes more runs of cases than this is the default.
const MOST_RUNS_NAMED: usize = 4;

/// The root comes first, and every edge leads to a later node. A node may have several parents.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    pub(crate) nodes: Vec<DiagramNode>,
}

#[derive(Clone, Debug)]
pub(crate) struct DiagramNode {
    pub(crate) kind: NodeKind,
    /// What it does, and then each binding.
    pub(crate) lines: Vec<String>,
    /// When an edge is taken, and the index of the node that it leads to.
    pub(crate) edges: Vec<(String, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Switch,
    Bind,
    Leaf,
    Failure,
}

struct Describer<'a> {
    matrix: &'a Matrix,
    subjects: &'a [String],
    /// The columns that hold characters.
    characters: &'a HashSet<Occurrence>,
    body: &'a Body<Resolved>,
    wording: Wording<'a>,
    indices: HashMap<DecisionId, usize>,
}

pub(super) fn draw(
    graph: &Graph,
    matrix: &Matrix,
    subjects: &[String],
    characters: &HashSet<Occurrence>,
    body: &Body<Resolved>,
    wording: Wording<'_>,
) -> Diagram {
    let indices = graph.reachable().enumerate().map(|(index, (id, _))| (id, index)).collect();
    let describer = Describer { matrix, subjects, characters, body, wording, indices };
    Diagram { nodes: graph.reachable().map(|(_, decision)| describer.node(decision)).collect() }
}

impl Describer<'_> {
    fn node(&self, decision: &Decision) -> DiagramNode {
        let edge = |label: &str, next: DecisionId| (label.to_owned(), self.indices[&next]);
        let (kind, lines, edges) = match *decision {
            Decision::Fail => (NodeKind::Failure, vec!["fail".to_owned()], Vec::new()),
            Decision::Leaf { row, otherwise } => {
                let title =
                    format!("row {}{}", row + 1, if otherwise.is_some() { " if its premises hold" } else { "" });
                let bindings = self.matrix.rows[row as usize].needs.as_ref().map_or(&[][..], |needs| &needs.bindings);
                (
                    NodeKind::Leaf,
                    self.lines(title, bindings),
                    otherwise.map(|next| edge("else", next)).into_iter().collect(),
                )
            }
            Decision::Bind { alternative, next } => (
                NodeKind::Bind,
                self.lines("bind".to_owned(), &self.matrix[alternative].bindings),
                vec![edge("then", next)],
            ),
            Decision::Switch { occurrence, ref branches } => {
                let above =
                    std::iter::successors(Some(occurrence), |&it| self.matrix[it].within.map(|field| field.parent));
                let subject = above.take(DEEPEST_INDENT).find(|&it| self.matrix[it].within.is_none());
                let column = subject.map(|subject| format!(" (column {})", subject.0 + 1)).unwrap_or_default();
                (
                    NodeKind::Switch,
                    vec![format!("switch {}{column}", self.path(occurrence))],
                    self.edges(occurrence, branches),
                )
            }
        };
        DiagramNode { kind, lines, edges }
    }

    fn path(&self, occurrence: Occurrence) -> String {
        show::path(occurrence, self.subjects, self.matrix, self.wording.globals)
    }

    fn lines(&self, title: String, bindings: &[Binding]) -> Vec<String> {
        let mut bindings = bindings.to_vec();
        bindings.sort_by_key(|binding| binding.variable);
        let line = |Binding { variable, occurrence, offset }| {
            let name = Some(&self.wording.names[self.body.name_of(variable)?]).filter(|&name| name != "_")?;
            let path = self.path(occurrence);
            Some(if offset == 0 { format!("{name} = {path}") } else { format!("{name} = {path} - {offset}") })
        };
        [title].into_iter().chain(bindings.into_iter().filter_map(line)).collect()
    }

    /// One edge for each decision that the branches lead to.
    fn edges(&self, occurrence: Occurrence, branches: &[Branch]) -> Vec<(String, usize)> {
        let kind = self.matrix.kind(occurrence);
        let mut groups = HashMap::<DecisionId, Vec<Cases>>::new();
        for (cases, next) in with_cases(branches, kind.last_case(self.wording.globals)) {
            groups.entry(next).or_default().push(cases);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        // The edge with the most cases comes last, as a default does.
        let widest = |runs: &[Cases]| (runs.iter().map(|run| run.last - run.first + 1).sum::<u64>(), runs[0].first);
        let default = groups.iter().map(|(_, runs)| widest(runs)).max();
        groups.sort_by_key(|(_, runs)| (Some(widest(runs)) == default, runs[0].first));
        let edge = |(next, runs): &(DecisionId, Vec<Cases>)| {
            let mut names = runs.iter().flat_map(|&run| self.case_names(occurrence, run));
            let named: Vec<_> = names.by_ref().take(MOST_RUNS_NAMED).collect();
            let is_default = Some(widest(runs)) == default && (named.len() > 1);
            let label = match names.count() {
                _ if is_default => "_".to_owned(),
                0 => named.join(" | "),
                more => format!("{} and {}", named.join(" | "), counted(more, "other")),
            };
            (label, self.indices[next])
        };
        groups.iter().map(edge).collect()
    }

    fn case_names(&self, occurrence: Occurrence, Cases { first, last }: Cases) -> Vec<String> {
        let kind = self.matrix.kind(occurrence);
        let spell = |number: u64| {
            if self.characters.contains(&occurrence) { characters::spell(number) } else { number.to_string() }
        };
        match kind {
            ColumnKind::Number(_) if first == last => vec![spell(first)],
            ColumnKind::Number(_) if last == NUMBER_MASK => vec![format!("{}+", spell(first))],
            ColumnKind::Number(_) => vec![format!("{}..{}", spell(first), spell(last))],
            ColumnKind::Pair => vec!["(_, _)".to_owned()],
            ColumnKind::Data(_) => (first..=last)
                .filter_map(|case| kind.constructor(case))
                .map(|it| self.wording.globals[it].name.clone())
                .collect(),
        }
    }
}

/// An indented tree. A node with children and several parents gets a number, and is written out once.
impl fmt::Display for Diagram {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parents = vec![0u32; self.nodes.len()];
        self.nodes.iter().flat_map(|node| &node.edges).for_each(|&(_, child)| parents[child] += 1);
        let mut numbers = HashMap::new();
        let mut pending = vec![(None, 0, 1)];
        while let Some((label, index, depth)) = pending.pop() {
            let node: &DiagramNode = &self.nodes[index];
            write!(formatter, "{}", "  ".repeat(DEEPEST_INDENT.min(depth)))?;
            label.map_or(Ok(()), |label| write!(formatter, "{label}: "))?;
            if let Some(number) = numbers.get(&index) {
                writeln!(formatter, "goto [{number}]")?;
                continue;
            }
            if parents[index] > 1 && !node.edges.is_empty() {
                numbers.insert(index, numbers.len() + 1);
                write!(formatter, "[{}] ", numbers.len())?;
            }
            let joiner = if node.lines.len() > 1 { ", with " } else { "" };
            writeln!(formatter, "{}{joiner}{}", node.lines[0], node.lines[1..].join(", "))?;
            pending.extend(node.edges.iter().rev().map(|(label, child)| (Some(label), *child, depth + 1)));
        }
        Ok(())
    }
}
