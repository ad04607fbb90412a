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
//! writes a goal as rules, in one of several ways of gathering results, and [`expand`] chooses the way.

mod clauses;
mod code;
mod declarations;
mod emit;
mod expand;
mod flow;
mod gathering;
mod goal;
mod matchers;
mod parts;
mod plan;
mod sites;

use hashbrown::HashMap;

use crate::compiler::syntax::{Name, Origin, Program, Rule, Term, TermId};
use crate::diagnostics::{Diagnostic, Source, Span};
use clauses::Service;
use declarations::Declarations;
use matchers::{MatcherId, Matchers, Parameters};
use parts::Part;

type Checked<T> = Result<T, Box<Diagnostic>>;

const DELAY: &str = "Lazy.delay";

struct Rewriter<'a> {
    program: &'a mut Program,
    diagnostics: &'a mut Vec<Diagnostic>,
    declarations: &'a Declarations,
    matchers: Matchers,
    /// The rules that compare or take apart for a matcher, by the definition that they were made for.
    services: HashMap<(Name, MatcherId, Service), Name>,
    /// Rules that may still hold a search, each with the matcher parameters that it sees.
    unvisited: Vec<(usize, Parameters)>,
    /// The entry point, if it is not `main`.
    entry: Option<&'a str>,
    /// The program's text, if its matches are to print their states.
    traced: Option<&'a Source>,
    // The rest describes the match that is being rewritten.
    parent: Name,
    parameters: Parameters,
    span: Span,
}

/// Leaves no [`Term::Search`] in any rule, and gives `Lazy.delay` its meaning. Searches print their states if `traced` is
/// the program's text. `entry` is the entry point, if it is not `main`.
pub(super) fn rewrite(
    program: &mut Program,
    entry: Option<&str>,
    traced: Option<&Source>,
    diagnostics: &mut Vec<Diagnostic>,
) {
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
        return;
    }
    let declarations = Declarations::collect(program, diagnostics);
    let written = (0..program.rules.len()).rev().filter(|&index| program.rules[index].origin != Origin::Prelude);
    let mut rewriter = Rewriter {
        unvisited: written.map(|index| (index, Parameters::default())).collect(),
        program,
        diagnostics,
        declarations: &declarations,
        matchers: Matchers::default(),
        services: HashMap::new(),
        entry,
        traced,
        parent: delay,
        parameters: Parameters::default(),
        span: Span::NOWHERE,
    };
    while let Some((index, parameters)) = rewriter.unvisited.pop() {
        rewriter.parameters = parameters;
        rewriter.visit_rule(index);
    }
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

/// The `term` of `(Lazy.delay term)`.
fn delayed_term(program: &Program, id: TermId, delay: Name) -> Option<TermId> {
    let Term::Apply { tag: None, function, ref arguments } = program[id] else { return None };
    (matches!(program[function], Term::Name(name) if name == delay) && arguments.len() == 1).then(|| arguments[0])
}

fn error_at(span: Span, message: String) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(message).at(span))
}
