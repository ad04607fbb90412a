//! What the names in patterns and matchers mean.

use hashbrown::{HashMap, HashSet};

use super::DELAY;
use super::flow::Flow;
use crate::compiler::syntax::{Identifier, Name, Origin, Pattern, PatternId, Program};
use crate::diagnostics::Diagnostic;

pub(super) struct Declarations {
    /// The fields of each.
    pub(super) constructors: HashMap<Name, Vec<Name>>,
    /// Indices into [`Program::matchers`].
    pub(super) matchers: HashMap<Name, usize>,
    /// Indices into [`Program::pattern_functions`].
    pub(super) functions: HashMap<Name, usize>,
    /// One for each pattern function.
    pub(super) flows: Vec<Flow>,
    /// The name `Lazy.delay`, unless the program gives it a meaning of its own.
    pub(super) delay: Option<Name>,
}

/// What a pattern is, as far as that does not depend on its matcher.
pub(super) enum Form {
    Wildcard,
    Variable(Name),
    /// One of the enclosing pattern function's.
    Parameter(usize),
    Call {
        function: usize,
        arguments: Vec<PatternId>,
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
        let matchers = program.matchers.iter().map(|matcher| (matcher.name, &matcher.parameters[..]));
        let functions = program.pattern_functions.iter().map(|function| (function.name, &function.parameters[..]));
        let mut declarations = Declarations {
            delay: (!defined.contains(&delay) && !constructors.contains_key(&delay)).then_some(delay),
            constructors,
            matchers: index(program, "matcher", matchers, diagnostics),
            functions: index(program, "pattern function", functions, diagnostics),
            flows: Vec::new(),
        };
        declarations.analyse_flows(program);
        declarations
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
        let is_constant = |function: usize| program.pattern_functions[function].parameters.is_empty();
        match (parameter, function, arguments) {
            (_, _, None) if &program[name] == "_" => Form::Wildcard,
            (Some(index), _, arguments) if arguments.as_ref().is_none_or(Vec::is_empty) => Form::Parameter(index),
            (_, Some(function), Some(arguments)) => Form::Call { function, arguments },
            (_, Some(function), None) if is_constant(function) => Form::Call { function, arguments: Vec::new() },
            (_, _, None) if !self.constructors.contains_key(&name) => Form::Variable(name),
            (_, _, arguments) => Form::Constructor { name, arguments: arguments.unwrap_or_default() },
        }
    }
}

/// Numbers declarations by their names, and reports a name or a parameter that repeats.
fn index<'a>(
    program: &Program,
    kind: &str,
    signatures: impl Iterator<Item = (Identifier, &'a [Identifier])>,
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
