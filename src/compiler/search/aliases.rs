//! Tells the aliases of matchers from the rules of a definition that is called `matcher`.
//!
//! `matcher (graph node) = (set (node, node))` has the form of a rule. It is an alias where it could not be one: its
//! pattern names no constructor, or else it is a variable, and its body names a matcher that is not a definition.

use hashbrown::HashSet;

use super::matchers::built_in_names;
use crate::compiler::syntax::parts::Part;
use crate::compiler::syntax::{Identifier, MatcherBody, MatcherDeclaration, Name, Pattern, Program, Rule, Term};

/// Moves them from the program's rules to its matchers.
pub(in crate::compiler) fn separate_aliases(program: &mut Program) {
    let Some(keyword) = program.names.get("matcher") else { return };
    let declared = program.types.iter().flat_map(|declaration| &declaration.constructors);
    let constructors: HashSet<Name> = declared.map(|constructor| constructor.name.name).collect();
    let candidates: Vec<_> = program.rules.iter().map(|rule| as_alias(program, rule, keyword, &constructors)).collect();

    let own = candidates.iter().flatten().chain(&program.matchers).map(|matcher| matcher.name.name);
    let mut matchers: HashSet<Name> = built_in_names().filter_map(|name| program.names.get(name)).chain(own).collect();
    for name in program.rules.iter().map(|rule| &rule.name.name).chain(&constructors) {
        matchers.remove(name);
    }
    for (rule, candidate) in std::mem::take(&mut program.rules).into_iter().zip(candidates) {
        match candidate.filter(|alias| !could_be_rule(program, &rule, alias.name.name, &matchers)) {
            Some(alias) => program.matchers.push(alias),
            None => program.rules.push(rule),
        }
    }
}

fn as_alias(program: &Program, rule: &Rule, keyword: Name, constructors: &HashSet<Name>) -> Option<MatcherDeclaration> {
    let &[signature] = &rule.arm.patterns[..] else { return None };
    if rule.name.name != keyword || !rule.arm.premises.is_empty() {
        return None;
    }
    let identifier = |id| match program[id] {
        Pattern::Name(name) => Some(Identifier { name, span: program.pattern_span(id) }),
        _ => None,
    };
    let (name, parameters) = match &program[signature] {
        Pattern::Apply { head, arguments } => {
            (*head, arguments.iter().copied().map(identifier).collect::<Option<_>>()?)
        }
        _ => (identifier(signature)?, Vec::new()),
    };
    if constructors.contains(&name.name) {
        return None;
    }
    Some(MatcherDeclaration { name, parameters, body: MatcherBody::Alias(rule.arm.body) })
}

/// `matchers` are the names that mean nothing in a term.
fn could_be_rule(program: &Program, rule: &Rule, variable: Name, matchers: &HashSet<Name>) -> bool {
    let terms = || Part::Term(rule.arm.body).terms(program);
    let fits_a_matcher = |term: &Term| {
        matches!(term, Term::Name(_) | Term::Number(_) | Term::Pair(..) | Term::Operate { .. } | Term::Apply { .. })
    };
    let names_a_matcher =
        |term: &Term| matches!(term, Term::Name(name) if *name != variable && matchers.contains(name));
    let is_matcher = terms().all(fits_a_matcher) && terms().any(names_a_matcher);
    matches!(program[rule.arm.patterns[0]], Pattern::Name(_)) && !is_matcher
}
