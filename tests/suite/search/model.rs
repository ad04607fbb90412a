//! The matching-state machine, as plainly as it can be written.

use std::collections::{BTreeMap, VecDeque};

pub struct Case {
    pub target: Value,
    pub matcher: Matcher,
    pub pattern: Pattern,
    pub variables: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(u64),
    List(Vec<Value>),
    Pair(Box<[Value; 2]>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    List,
    Multiset,
    Set,
}

#[derive(Clone, PartialEq)]
pub enum Matcher {
    Integer,
    /// Declared: numbers are equal if both are even or both odd.
    Parity,
    Collection(Kind, Box<Matcher>),
    Pair(Box<[Matcher; 2]>),
    /// Declared: a pair in either order.
    Unordered(Box<Matcher>),
}

#[derive(Clone)]
pub enum Pattern {
    Wildcard,
    Variable(String),
    Literal(Value),
    Same(String),
    /// A predicate.
    Above(u64),
    Nil,
    Pair(Box<[Pattern; 2]>),
    /// `cons`, `join`, `snoc`, `pair`, `&`, `|`, `!` or a pattern function.
    Apply(&'static str, Vec<Pattern>),
}

#[derive(Clone)]
struct State {
    /// The top is last.
    stack: Vec<(Pattern, Value, Matcher)>,
    bindings: BTreeMap<String, Value>,
}

impl Pattern {
    /// Whether the language fixes the breadth-first order of its results.
    pub fn has_stated_order(&self) -> bool {
        match self {
            Pattern::Apply("|" | "member" | "within" | "every" | "skip" | "drop" | "size", _) => false,
            Pattern::Apply("!", _) => true,
            Pattern::Apply(_, parts) => parts.iter().all(Pattern::has_stated_order),
            Pattern::Pair(sides) => sides.iter().all(Pattern::has_stated_order),
            _ => true,
        }
    }
}

fn equal(matcher: &Matcher, value: &Value, target: &Value) -> bool {
    match (matcher, value, target) {
        (Matcher::Parity, Value::Number(value), Value::Number(target)) => value % 2 == target % 2,
        (Matcher::Pair(matchers), Value::Pair(values), Value::Pair(targets)) => {
            (0..2).all(|side| equal(&matchers[side], &values[side], &targets[side]))
        }
        (Matcher::Unordered(element), Value::Pair(values), Value::Pair(targets)) => {
            (0..2).any(|turn| (0..2).all(|side| equal(element, &values[side], &targets[side ^ turn])))
        }
        (Matcher::Collection(kind, element), Value::List(values), Value::List(targets)) => {
            let count = |items: &[Value], item| items.iter().filter(|other| equal(element, item, other)).count();
            let mut counts = values.iter().chain(targets).map(|item| (count(values, item), count(targets, item)));
            match kind {
                Kind::List => {
                    values.len() == targets.len() && values.iter().zip(targets).all(|(a, b)| equal(element, a, b))
                }
                Kind::Multiset => counts.all(|(left, right)| left == right),
                Kind::Set => counts.all(|(left, right)| left > 0 && right > 0),
            }
        }
        _ => value == target,
    }
}

/// The ways to take a collection apart into two.
fn ways(constructor: &str, kind: Kind, items: &[Value]) -> Vec<[Value; 2]> {
    let all: Vec<usize> = (0..items.len()).collect();
    let mut choices: Vec<Vec<usize>> = match (constructor, kind) {
        ("cons", Kind::List) => all.first().map(|&first| vec![first]).into_iter().collect(),
        ("snoc", _) => all.last().map(|&last| vec![last]).into_iter().collect(),
        ("cons", _) => all.iter().map(|&index| vec![index]).collect(),
        (_, Kind::List) => (0..=items.len()).map(|length| all[..length].to_vec()).collect(),
        _ => {
            (0..1 << items.len()).map(|mask| all.iter().copied().filter(|bit| mask >> bit & 1 == 1).collect()).collect()
        }
    };
    choices.sort_by_key(|chosen| (chosen.len(), chosen.clone()));
    let list = |keeps: &dyn Fn(&usize) -> bool| {
        Value::List(all.iter().copied().filter(keeps).map(|index| items[index].clone()).collect())
    };
    let parts = |chosen: Vec<usize>| {
        let first =
            if constructor == "join" { list(&|index| chosen.contains(index)) } else { items[chosen[0]].clone() };
        [first, list(&|index| kind == Kind::Set || !chosen.contains(index))]
    };
    choices.into_iter().map(parts).collect()
}

/// The body of a pattern function. `private` is a name that nothing else uses.
fn unfold(function: &'static str, arguments: &[Pattern], private: String) -> Pattern {
    let apply = |name, left, right| Pattern::Apply(name, vec![left, right]);
    let first = arguments[0].clone();
    let again = Pattern::Apply(function, arguments.to_vec());
    match function {
        "twin" => {
            let second = apply("cons", Pattern::Same(private.clone()), arguments[1].clone());
            apply("cons", apply("&", first, Pattern::Variable(private)), second)
        }
        "member" | "within" => {
            apply("|", apply("cons", first, Pattern::Wildcard), apply("cons", Pattern::Wildcard, again))
        }
        _ => apply("|", Pattern::Nil, apply("cons", first, again)),
    }
}

fn step(mut state: State) -> Vec<State> {
    let (pattern, target, matcher) = state.stack.pop().expect("a state with an empty stack is a result");
    let with = |items: Vec<(Pattern, Value, Matcher)>| {
        let mut next = state.clone();
        next.stack.extend(items.into_iter().rev());
        next
    };
    let two = |parts: &[Pattern], values: [Value; 2], matchers: [&Matcher; 2]| {
        with((0..2).map(|side| (parts[side].clone(), values[side].clone(), matchers[side].clone())).collect())
    };
    let only_if = |holds: bool| if holds { vec![state.clone()] } else { Vec::new() };
    let here = |pattern: &Pattern| (pattern.clone(), target.clone(), matcher.clone());
    match (&pattern, &target, &matcher) {
        (Pattern::Wildcard, ..) => only_if(true),
        (Pattern::Variable(name), ..) => {
            state.bindings.insert(name.clone(), target);
            vec![state]
        }
        (Pattern::Literal(value), ..) => only_if(equal(&matcher, value, &target)),
        (Pattern::Same(name), ..) => only_if(equal(&matcher, &state.bindings[name], &target)),
        (Pattern::Above(least), Value::Number(number), _) => only_if(number > least),
        (Pattern::Nil, Value::List(items), _) => only_if(items.is_empty()),
        (Pattern::Pair(parts), Value::Pair(values), Matcher::Pair(matchers)) => {
            vec![two(&parts[..], *values.clone(), matchers.each_ref())]
        }
        (Pattern::Apply("&", parts), ..) => vec![with(parts.iter().map(here).collect())],
        (Pattern::Apply("|", sides), ..) => sides.iter().map(|side| with(vec![here(side)])).collect(),
        (Pattern::Apply("!", parts), ..) => {
            only_if(explore(State { stack: vec![here(&parts[0])], ..state.clone() }).is_empty())
        }
        (Pattern::Apply(function @ ("skip" | "drop" | "size"), arguments), Value::List(items), _) => {
            let [Pattern::Literal(Value::Number(count)), inner] = &arguments[..] else {
                unreachable!("it has a count")
            };
            let again = |count| {
                let call = Pattern::Apply(function, vec![Pattern::Literal(Value::Number(count)), inner.clone()]);
                here(&Pattern::Apply("cons", vec![Pattern::Wildcard, call]))
            };
            vec![with(vec![match (*function, *count) {
                ("size", _) if items.is_empty() => (inner.clone(), Value::Number(*count), Matcher::Integer),
                ("size", _) => again(count + 1),
                (_, 0) => here(inner),
                _ => again(count - 1),
            }])]
        }
        (Pattern::Apply(function @ ("twin" | "member" | "within" | "every"), arguments), ..) => {
            vec![with(vec![here(&unfold(function, arguments, format!("private{}", state.bindings.len())))])]
        }
        (Pattern::Apply(_, parts), Value::Pair(values), Matcher::Unordered(element)) => (0..2)
            .map(|turn| two(parts, [values[turn].clone(), values[1 - turn].clone()], [element, element]))
            .collect(),
        (Pattern::Apply(constructor, parts), Value::List(items), Matcher::Collection(kind, element)) => {
            let first = if *constructor == "join" { &matcher } else { element };
            ways(constructor, *kind, items).into_iter().map(|values| two(parts, values, [first, &matcher])).collect()
        }
        _ => unreachable!("patterns and targets are made for their matchers"),
    }
}

fn explore(state: State) -> Vec<State> {
    if state.stack.is_empty() { vec![state] } else { step(state).into_iter().flat_map(explore).collect() }
}

fn start(case: &Case) -> State {
    State { stack: vec![(case.pattern.clone(), case.target.clone(), case.matcher.clone())], bindings: BTreeMap::new() }
}

fn result(case: &Case, state: &State) -> Vec<Value> {
    case.variables.iter().map(|name| state.bindings[name].clone()).collect()
}

pub fn depth_first(case: &Case) -> Vec<Vec<Value>> {
    explore(start(case)).iter().map(|state| result(case, state)).collect()
}

/// A sequence of states is a node. Its children are the step of its first state, and its other states.
pub fn breadth_first(case: &Case) -> Vec<Vec<Value>> {
    let mut nodes = VecDeque::from([VecDeque::from([start(case)])]);
    let mut results = Vec::new();
    while let Some(mut sequence) = nodes.pop_front() {
        let Some(first) = sequence.pop_front() else { continue };
        if first.stack.is_empty() {
            results.push(result(case, &first));
        } else {
            nodes.push_back(step(first).into());
        }
        nodes.push_back(sequence);
    }
    results
}

/// Whether the whole search takes at most so many steps.
pub fn is_within(case: &Case, steps: usize) -> bool {
    let mut states = vec![start(case)];
    for _ in 0..steps {
        let Some(state) = states.pop() else { return true };
        if !state.stack.is_empty() {
            states.extend(step(state));
        }
    }
    false
}
