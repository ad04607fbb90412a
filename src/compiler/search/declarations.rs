//! What the names in patterns and matchers mean.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use crate::compiler::syntax::{
    ClauseHead, Identifier, Name, Origin, Pattern, PatternId, Program, Results, Term, TermId,
};
use crate::diagnostics::{Diagnostic, Span};

pub(super) const DELAY: &str = "Lazy.delay";

pub(super) struct Declarations {
    /// The fields of each.
    pub(super) constructors: HashMap<Name, Vec<Name>>,
    /// Indices into [`Program::matchers`].
    pub(super) matchers: HashMap<Name, usize>,
    /// Indices into [`Program::pattern_functions`].
    pub(super) functions: HashMap<Name, usize>,
    /// One for each pattern function, once the flows have been analysed.
    pub(super) flows: Vec<Flow>,
    /// The names in the heads of all matchers' clauses, and those of the built-in collections' patterns.
    pub(super) pattern_names: HashSet<Name>,
    /// Indices into [`Program::rules`], by name and by whether they are the library's.
    pub(super) rules: HashMap<(Name, bool), Vec<usize>>,
    /// Whether the program may have a value with a delayed part, which the trace must not print.
    pub(super) has_delays: bool,
    /// The name `Lazy.delay`, unless the program gives it a meaning of its own.
    pub(super) delay: Option<Name>,
}

/// Positions among a pattern function's parameters.
pub(super) type Positions = BTreeSet<usize>;

/// Which of its arguments a pattern function matches, and how it recurses.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Flow {
    /// Matched on the way to every result.
    pub(super) surely: Positions,
    /// For each parameter, those that have been matched whenever it is reached.
    pub(super) before: Vec<Positions>,
    /// Whether it must become rules of its own. Every cycle of calls has such a function, so all others can be inlined.
    pub(super) is_recursive: bool,
    /// Set if it recurses only by ending in a call of itself on its own parameters: those that may be matched first.
    pub(super) matched_before_repeating: Option<Positions>,
}

/// What a pattern is, as far as that does not depend on its matcher.
pub(super) enum Form {
    Wildcard,
    Variable(Name),
    /// One of the enclosing pattern function's.
    Parameter(usize),
    /// `(parameter ^value)`, which matches that parameter against the value.
    Output {
        parameter: usize,
        value: TermId,
    },
    Call {
        function: usize,
        /// Those for its parameters that take patterns.
        arguments: Vec<PatternId>,
        values: Vec<PatternId>,
    },
    /// A constructor of data, or of a matcher.
    Constructor {
        name: Name,
        arguments: Vec<PatternId>,
    },
    /// `name@pattern`
    Named {
        name: Name,
        pattern: PatternId,
    },
    /// `name@other`, which compares with the variable that the pattern `other` spells.
    Compared {
        name: Name,
        other: Identifier,
    },
    Other,
}

impl Declarations {
    pub(super) fn collect(program: &mut Program, diagnostics: &mut Vec<Diagnostic>) -> Declarations {
        let delay = program.names.intern(DELAY);
        let own_rules = program.rules.iter().filter(|rule| rule.origin == Origin::User);
        let defined: HashSet<Name> = own_rules.map(|rule| rule.name.name).collect();
        let mut constructors = HashMap::new();
        for declaration in &program.types {
            for constructor in &declaration.constructors {
                let name = constructor.name.name;
                let is_hidden = defined.contains(&name) || constructors.contains_key(&name);
                if declaration.origin != Origin::Prelude || !is_hidden {
                    constructors.insert(name, constructor.fields.iter().map(|field| field.name).collect());
                }
            }
        }
        let mut pattern_names = HashSet::from(["cons", "join", "snoc", "nil"].map(|name| program.names.intern(name)));
        for clause in program.matchers.iter().flat_map(|matcher| matcher.clauses()) {
            if let ClauseHead::Constructor { name, .. } = clause.head {
                pattern_names.insert(name.name);
            }
        }
        let mut rules: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, rule) in program.rules.iter().enumerate() {
            rules.entry((rule.name.name, rule.origin == Origin::Prelude)).or_default().push(index);
        }
        let matchers = program.matchers.iter().map(|matcher| (matcher.name, matcher.parameters.clone()));
        let functions = program.pattern_functions.iter().map(|function| {
            let values = function.values.iter().map(|value| value.name);
            (function.name, function.parameters.iter().copied().chain(values).collect())
        });
        Declarations {
            delay: (!defined.contains(&delay) && !constructors.contains_key(&delay)).then_some(delay),
            constructors,
            pattern_names,
            rules,
            has_delays: has_delays(program),
            matchers: index(program, "matcher", matchers, diagnostics),
            functions: index(program, "pattern function", functions, diagnostics),
            flows: Vec::new(),
        }
    }

    /// `parameters` are those of the pattern function that the pattern is written in.
    pub(super) fn form(&self, program: &Program, id: PatternId, parameters: &[Identifier]) -> Form {
        let (name, arguments) = match program[id] {
            Pattern::Wildcard => return Form::Wildcard,
            Pattern::Name(name) => (name, None),
            Pattern::Apply { head, ref arguments } => (head.name, Some(arguments.clone())),
            Pattern::As { name: Identifier { name, .. }, pattern } => {
                let is_bare = matches!(program[pattern], Pattern::Name(_));
                return match is_bare.then(|| self.form(program, pattern, parameters)) {
                    Some(Form::Variable(other)) => {
                        Form::Compared { name, other: Identifier { name: other, span: program.pattern_span(pattern) } }
                    }
                    _ => Form::Named { name, pattern },
                };
            }
            _ => return Form::Other,
        };
        let parameter = parameters.iter().position(|parameter| parameter.name == name);
        let function = self.functions.get(&name).copied();
        let is_constant = |function: usize| {
            let declared = &program.pattern_functions[function];
            declared.parameters.is_empty() && declared.values.is_empty()
        };
        let is_pattern_name = || self.pattern_names.contains(&name) || self.constructors.contains_key(&name);
        match (parameter, function, arguments) {
            (_, _, None) if &program[name] == "_" => Form::Wildcard,
            (Some(index), _, arguments) if arguments.as_ref().is_none_or(Vec::is_empty) => Form::Parameter(index),
            (_, Some(function), Some(arguments)) => call(program, function, &arguments),
            (_, Some(function), None) if is_constant(function) => call(program, function, &[]),
            (Some(parameter), _, Some(arguments))
                if let [only] = arguments[..]
                    && let Pattern::Value(value) = program[only]
                    && !is_pattern_name() =>
            {
                Form::Output { parameter, value }
            }
            (_, _, None) if !self.constructors.contains_key(&name) => Form::Variable(name),
            (_, _, arguments) => Form::Constructor { name, arguments: arguments.unwrap_or_default() },
        }
    }
}

fn call(program: &Program, function: usize, written: &[PatternId]) -> Form {
    let mut positions = program.pattern_functions[function].values.iter().map(|value| value.position).peekable();
    let mut arguments = Vec::new();
    let mut values = Vec::new();
    for (position, &pattern) in written.iter().enumerate() {
        if positions.next_if_eq(&position).is_some() { values.push(pattern) } else { arguments.push(pattern) }
    }
    Form::Call { function, arguments, values }
}

fn has_delays(program: &Program) -> bool {
    program.term_ids().filter(|&id| program.term_span(id) != Span::NOWHERE).any(|id| match &program[id] {
        &Term::Name(name) => program[name].starts_with("Stream.") || program[name].starts_with("Lazy."),
        Term::Search(search) => search.results == Results::Stream,
        term => matches!(term, Term::Suspend(_)),
    })
}

/// Numbers declarations by their names, and reports a name or a parameter that repeats.
fn index(
    program: &Program,
    kind: &str,
    signatures: impl Iterator<Item = (Identifier, Vec<Identifier>)>,
    diagnostics: &mut Vec<Diagnostic>,
) -> HashMap<Name, usize> {
    let mut check = |kind: &str, seen: &mut HashMap<_, _>, Identifier { name, span }| {
        if let Some(earlier) = seen.insert(name, span).filter(|_| &program[name] != "_") {
            let error = Diagnostic::error(format!("the {kind} `{}` is declared twice", &program[name]));
            diagnostics.push(error.at(span).label(earlier, "also declared here"));
        }
    };
    let mut indices = HashMap::new();
    let mut names = HashMap::new();
    for (index, (name, parameters)) in signatures.enumerate() {
        check(kind, &mut names, name);
        indices.entry(name.name).or_insert(index);
        let mut seen = HashMap::new();
        parameters.iter().for_each(|&parameter| check("parameter", &mut seen, parameter));
    }
    indices
}

/// The `term` of `(Lazy.delay term)`.
pub(super) fn delayed_term(program: &Program, id: TermId, delay: Name) -> Option<TermId> {
    let Term::Apply { tag: None, function, ref arguments } = program[id] else { return None };
    (matches!(program[function], Term::Name(name) if name == delay) && arguments.len() == 1).then(|| arguments[0])
}
