//! Warns of what is legal, but almost surely not what was meant.
//!
//! The language has no types, so [`walk`] works out what little is certain of each term, its [`shape`], and notes a
//! [`slip`] where a use contradicts that. [`spelling`] looks at the variables of patterns, and [`conditions`] at the
//! premises that call `?` definitions. Whatever is in doubt draws no warning, and nothing here changes the nets.

mod conditions;
mod scope;
mod shape;
mod slip;
mod spelling;
mod walk;

pub(super) use conditions::{Condition, check_conditions};

use fixedbitset::FixedBitSet;

use crate::compiler::desugar::{AdtEncoding, Globals, Meaning, Symbol};
use crate::compiler::syntax::{Origin, Program};
use crate::diagnostics::{Diagnostic, Source};
use slip::{Slip, Wording};
use spelling::Speller;
use walk::{Findings, Knowledge, Walker};

/// The warnings about a program as it is written, and the conditions that are still to be checked.
pub(super) fn find(
    program: &Program,
    globals: &Globals,
    encoding: AdtEncoding,
    source: &Source,
) -> (Vec<Diagnostic>, Vec<Condition>) {
    let signatures = vec![None; globals.symbols.len()];
    let mut knowledge = Knowledge { program, globals, source, encoding, signatures };
    let mut findings = walk_definitions(&mut knowledge);
    findings.extend(Walker::matchers(&knowledge));

    let Findings { mut slips, unused_variables, conditions, may_ignore_arguments } = findings;
    if may_ignore_arguments || encoding == AdtEncoding::Scott {
        slips.retain(|slip| !matches!(slip, Slip::Infix { is_number: false, .. }));
    }
    let mut speller = Speller::new(program, globals);
    slips.extend(unused_variables.iter().filter_map(|variable| speller.near_miss(variable)));
    let wording = Wording { program, globals, source };
    (slips.iter().map(|slip| wording.describe(slip)).collect(), conditions)
}

/// Walks callees before their callers. A definition is walked at most three times: to meet its callees, to get its
/// signature, and, if it is recursive, with the signatures of its whole cycle.
fn walk_definitions(knowledge: &mut Knowledge<'_>) -> Findings {
    let globals = knowledge.globals;
    let is_written = |symbol: Symbol| globals[symbol].origin == Origin::User;
    let has_rules = |symbol: Symbol| matches!(globals[symbol].meaning, Meaning::Rules(_));
    let mut pending: Vec<Symbol> = globals.all().filter(|&symbol| is_written(symbol) && has_rules(symbol)).collect();
    pending.reverse();
    let mut started = FixedBitSet::with_capacity(globals.symbols.len());
    let mut recursive = Vec::new();
    let mut findings = Findings::default();
    while let Some(symbol) = pending.pop() {
        if knowledge.signatures[symbol.0 as usize].is_some() {
            continue;
        }
        let is_first_walk = !started.put(symbol.0 as usize);
        let walked = Walker::definition(knowledge, symbol);
        let is_new = |callee: &&Symbol| !started.contains(callee.0 as usize);
        if is_first_walk && walked.unknown_callees.iter().any(|callee| is_new(&callee)) {
            pending.push(symbol);
            pending.extend(walked.unknown_callees.iter().filter(is_new));
            continue;
        }
        knowledge.signatures[symbol.0 as usize] = Some(walked.signature);
        if !is_written(symbol) {
            continue;
        }
        if walked.unknown_callees.is_empty() {
            findings.extend(walked.findings);
        } else {
            recursive.push(symbol);
        }
    }
    for symbol in recursive {
        findings.extend(Walker::definition(knowledge, symbol).findings);
    }
    findings
}
