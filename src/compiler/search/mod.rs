//! Rewrites `match-all`, `match-stream` and `match-first` into ordinary rules.
//!
//! ```text
//! match-all xs as (list integer) { (join _ (cons x (cons ^x _))): x }
//!
//! Each (List.cons x tail) = match tail {
//!   (List.cons y _): (List.cons x (Each tail)) where (Data.equal x y)
//!   _: (Each tail)
//! }
//! Each _ = []
//! ```
//!
//! [`sites`] finds each such match and the variables around it. [`plan`] runs the matching-state machine on an arm
//! with its target unknown, which leaves a [`goal`]: tests and loops, with no pattern or matcher in them. [`emit`]
//! writes a goal as rules, in one of several ways of collecting results, and [`expand`] chooses the way.

mod aliases;
mod builder;
mod clauses;
mod code;
mod collector;
mod declarations;
mod diagram;
mod emit;
mod equality;
mod expand;
mod flow;
mod goal;
mod heads;
mod library;
mod matcher_terms;
mod matchers;
mod plan;
mod rewriter;
mod scope;
mod sequences;
mod sites;

use hashbrown::HashMap;

use crate::compiler::syntax::parts::Part;
use crate::compiler::syntax::{Origin, Program, Rule, Term};
use crate::diagnostics::{Diagnostic, Source, Span};
pub(super) use aliases::separate_aliases;
use declarations::{DELAY, Declarations, delayed_term};
use diagram::Drawing;
pub(crate) use diagram::{SearchDiagram, SearchNodeKind};
use matchers::{Matchers, Parameters};
use rewriter::Rewriter;

/// Leaves no [`Term::Search`] in any rule, and gives `Lazy.delay` its meaning. Searches print their states if `traced` is
/// the program's text. `entry` is the entry point, if it is not `main`.
pub(super) fn rewrite(
    program: &mut Program,
    entry: Option<&str>,
    traced: Option<&Source>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    rewrite_and_draw(program, entry, traced, None, diagnostics);
}

/// The diagrams of the searches in one definition, in source order. The program must be free of errors.
pub(super) fn diagrams(mut program: Program, entry: Option<&str>, source: &Source, name: &str) -> Vec<SearchDiagram> {
    let drawing = Drawing { source, definition: program.names.intern(name), diagrams: Vec::new() };
    let mut diagrams = rewrite_and_draw(&mut program, entry, None, Some(drawing), &mut Vec::new());
    diagrams.sort_by_key(|diagram| diagram.span);
    diagrams.dedup_by_key(|diagram| diagram.span);
    diagrams
}

fn rewrite_and_draw(
    program: &mut Program,
    entry: Option<&str>,
    traced: Option<&Source>,
    drawing: Option<Drawing<'_>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<SearchDiagram> {
    let delay = program.names.intern(DELAY);
    let mut is_needed = !program.matchers.is_empty() || !program.pattern_functions.is_empty();
    for id in program.term_ids() {
        match delayed_term(program, id, delay) {
            // The prelude has no places, and hides no name.
            Some(term) if program.term_span(id).start == Span::NOWHERE.start => program[id] = Term::Suspend(term),
            Some(_) => is_needed = true,
            None => is_needed |= matches!(program[id], Term::Search(_)),
        }
    }
    if !is_needed {
        return Vec::new();
    }
    let mut declarations = Declarations::collect(program, diagnostics);
    declarations.analyse_flows(program);
    let written = (0..program.rules.len()).rev().filter(|&index| program.rules[index].origin != Origin::Prelude);
    let mut rewriter = Rewriter {
        unvisited: written.map(|index| (index, Parameters::default())).collect(),
        program,
        diagnostics,
        declarations: &declarations,
        matchers: Matchers::default(),
        operations: HashMap::new(),
        entry,
        traced,
        drawing,
        expanded: HashMap::new(),
        parent: delay,
        parameters: Parameters::default(),
        span: Span::NOWHERE,
    };
    while let Some((index, parameters)) = rewriter.unvisited.pop() {
        rewriter.parameters = parameters;
        rewriter.visit_rule(index);
    }
    rewriter.drawing.map(|drawing| drawing.diagrams).unwrap_or_default()
}

/// What to tell the user when a generated `?` definition fails. Only the body of a `match-all` becomes one.
pub(super) fn describe_failure(program: &Program, rule: &Rule) -> String {
    let mentioned = Part::Term(rule.arm.body).mentions(program).into_iter().map(|name| &program[name]);
    let callees: Vec<&str> = mentioned.filter(|name| name.ends_with('?') && !name.contains('$')).collect();
    if callees.is_empty() {
        "the body of a `match-all` failed".to_owned()
    } else {
        format!("the body of a `match-all`, which calls `{}`, failed", callees.join("`, `"))
    }
}
