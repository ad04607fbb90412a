//! The loops and tests of a search in words, for drawing.

use hashbrown::HashMap;

use super::code::Shape;
use super::goal::{Goal, GoalId, Goals, Step, on_one_line};
use super::matchers::Matchers;
use crate::compiler::syntax::{Arm, Name, Program};
use crate::diagnostics::{Source, Span};
use crate::stack::deeper;

/// One arm of a search. It starts at its first node.
#[derive(Clone, Debug)]
pub(crate) struct SearchDiagram {
    pub(crate) title: String,
    pub(crate) nodes: Vec<SearchNode>,
    pub(crate) edges: Vec<SearchEdge>,
    pub(super) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct SearchNode {
    pub(crate) kind: SearchNodeKind,
    pub(crate) text: String,
    pub(crate) detail: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SearchNodeKind {
    /// A loop, or an or-pattern.
    Choice,
    Test,
    Call,
    Result,
    DeadEnd,
}

#[derive(Clone, Debug)]
pub(crate) struct SearchEdge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) label: String,
    /// Whether it returns to a choice, or starts a pattern function again.
    pub(crate) goes_back: bool,
}

/// The diagrams of one definition's searches, as they are gathered.
pub(super) struct Drawing<'a> {
    pub(super) source: &'a Source,
    pub(super) definition: Name,
    pub(super) diagrams: Vec<SearchDiagram>,
}

/// Where the search goes on when a goal has no more results.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fallback {
    Node(usize),
    End,
    /// Several choices lead to the goal, so that is known only at run time.
    LastChoice,
}

struct Builder<'a> {
    source: &'a Source,
    program: &'a Program,
    matchers: &'a Matchers,
    arm: &'a Arm,
    goals: &'a Goals,
    nodes: Vec<SearchNode>,
    edges: Vec<SearchEdge>,
    drawn: HashMap<GoalId, usize>,
    dead_ends: HashMap<Fallback, usize>,
}

impl Drawing<'_> {
    pub(super) fn add(&mut self, program: &Program, matchers: &Matchers, arm: &Arm, goals: &Goals, root: GoalId) {
        let source = self.source;
        let mut builder = Builder {
            source,
            program,
            matchers,
            arm,
            goals,
            nodes: Vec::new(),
            edges: Vec::new(),
            drawn: HashMap::new(),
            dead_ends: HashMap::new(),
        };
        builder.goal(root, Fallback::End);
        let position = source.position(arm.span.start);
        let title = format!("The search in {} at {}:{}", &program[self.definition], position.line, position.column);
        self.diagrams.push(SearchDiagram { title, nodes: builder.nodes, edges: builder.edges, span: arm.span });
    }
}

impl Builder<'_> {
    /// The first node of a goal. What cannot fail and chooses nothing has none of its own.
    fn goal(&mut self, id: GoalId, fallback: Fallback) -> usize {
        if let Some(&node) = self.drawn.get(&id) {
            return node;
        }
        let goals = self.goals;
        deeper(|| match &goals[id].goal {
            Goal::Step(Step::Let(..) | Step::Note(_) | Step::Open(_, Shape::Tuple(_)), next) => {
                self.goal(*next, fallback)
            }
            Goal::Step(Step::Open(..), next) if goals[id].cause.is_none() => self.goal(*next, fallback),
            &Goal::Shared(shared) => self.goal(shared, Fallback::LastChoice),
            goal => {
                let node = self.describe(id);
                self.drawn.insert(id, self.nodes.len());
                self.nodes.push(node);
                self.connect(self.drawn[&id], goal, fallback);
                self.drawn[&id]
            }
        })
    }

    fn describe(&self, id: GoalId) -> SearchNode {
        let cause = self.goals[id].cause;
        let pattern = cause.map(|cause| cause.spelling(self.program, self.source));
        let matcher = cause.map(|cause| format!("as {}", self.matchers[cause.matcher].spelling));
        let (kind, text, detail) = match (&self.goals[id].goal, pattern) {
            (Goal::Found(_), _) => {
                let body = on_one_line(self.source, self.program.term_span(self.arm.body));
                (SearchNodeKind::Result, "result".to_owned(), Some(body))
            }
            (Goal::Witness, _) => (SearchNodeKind::DeadEnd, "the negated pattern matches".to_owned(), None),
            (Goal::Each(_), Some(pattern)) => (SearchNodeKind::Choice, format!("loop {pattern}"), matcher),
            (Goal::Either(_), Some(pattern)) => (SearchNodeKind::Choice, pattern, matcher),
            (Goal::Call { .. }, Some(pattern)) => (SearchNodeKind::Call, format!("call {pattern}"), matcher),
            (Goal::Call { .. }, None) => (SearchNodeKind::Call, "return".to_owned(), None),
            (Goal::Step(Step::Try(..), _), Some(pattern)) => {
                (SearchNodeKind::Test, format!("values of {pattern}"), None)
            }
            (_, Some(pattern)) => (SearchNodeKind::Test, pattern, matcher),
            (_, None) => (SearchNodeKind::Test, format!("where {}", self.premises()), None),
        };
        SearchNode { kind, text, detail }
    }

    fn premises(&self) -> String {
        let spans = self.arm.premises.iter().map(|premise| {
            let term = self.program.term_span(premise.term);
            premise.pattern.map_or(term, |pattern| term.to(self.program.pattern_span(pattern)))
        });
        spans.map(|span| on_one_line(self.source, span)).collect::<Vec<_>>().join(", ")
    }

    fn connect(&mut self, node: usize, goal: &Goal, fallback: Fallback) {
        let goals = self.goals;
        match goal {
            Goal::Found(_) => self.fall_back(node, "next", fallback),
            Goal::Witness | Goal::Shared(_) => {}
            &Goal::Step(Step::Unless(negated), next) => {
                self.lead_to(node, "try", negated, Fallback::Node(node));
                self.lead_to(node, "no match", next, fallback);
                self.fall_back(node, "a match", fallback);
            }
            &Goal::Step(_, next) => {
                self.lead_to(node, "yes", next, fallback);
                self.fall_back(node, "no", fallback);
            }
            Goal::Each(each) => {
                let body = match goals[each.body].goal {
                    Goal::Shared(shared) if each.includes_end => shared,
                    _ => each.body,
                };
                self.lead_to(node, "each", body, Fallback::Node(node));
                self.fall_back(node, "done", fallback);
            }
            Goal::Either(sides) => {
                for (&side, number) in sides.iter().zip(1..) {
                    self.lead_to(node, &format!("side {number}"), side, Fallback::Node(node));
                }
                self.fall_back(node, "done", fallback);
            }
            &Goal::Call { procedure, .. } => {
                for &(_, row) in &goals[procedure].rows {
                    let known = self.nodes.len();
                    let to = self.goal(row, Fallback::LastChoice);
                    self.edges.push(SearchEdge { from: node, to, label: String::new(), goes_back: to < known });
                }
            }
        }
    }

    fn lead_to(&mut self, from: usize, label: &str, goal: GoalId, fallback: Fallback) {
        let to = self.goal(goal, fallback);
        self.edges.push(SearchEdge { from, to, label: label.to_owned(), goes_back: false });
    }

    fn fall_back(&mut self, from: usize, label: &str, fallback: Fallback) {
        let to = match fallback {
            Fallback::Node(node) => node,
            Fallback::End => self.dead_end(fallback, "no more results"),
            Fallback::LastChoice => self.dead_end(fallback, "back to the last choice"),
        };
        let goes_back = matches!(fallback, Fallback::Node(_));
        self.edges.push(SearchEdge { from, to, label: label.to_owned(), goes_back });
    }

    fn dead_end(&mut self, fallback: Fallback, text: &str) -> usize {
        *self.dead_ends.entry(fallback).or_insert_with(|| {
            self.nodes.push(SearchNode { kind: SearchNodeKind::DeadEnd, text: text.to_owned(), detail: None });
            self.nodes.len() - 1
        })
    }
}
