//! Random types, and values and rows that suit them.

use fastrand::Rng;

use super::model::{LIST, Pattern, Premise, Row, STRING, Value, sequence};

pub const DECLARATIONS: &str = "
data Tree = Tip | (Leaf number) | (Node left right) | (Named name tree)
data Colour = Red | Green | Blue
data Paint = Clear | (Mixed first second)
Even n = (== (% n 2) 0)
Half? n = (/ n 2) where (Even n)
";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Number,
    /// A number that patterns can tell from others only up to [`LARGEST_SMALL`].
    Small,
    Letter,
    Colour,
    Paint,
    Tree,
    String,
    Dynamic,
    List(&'static Type),
    Pair(&'static [Type; 2]),
}

pub const LARGEST_SMALL: u64 = 7;

impl Type {
    pub fn constructors(self) -> Vec<(&'static str, Vec<Type>)> {
        match self {
            Type::Colour => vec![("Red", vec![]), ("Green", vec![]), ("Blue", vec![])],
            Type::Paint => vec![("Clear", vec![]), ("Mixed", vec![Type::Colour; 2])],
            Type::Tree => {
                vec![
                    ("Tip", vec![]),
                    ("Leaf", vec![Type::Number]),
                    ("Node", vec![self; 2]),
                    ("Named", vec![Type::String, self]),
                ]
            }
            Type::String => vec![(STRING[1], vec![]), (STRING[0], vec![Type::Letter, self])],
            Type::List(&item) => vec![(LIST[1], vec![]), (LIST[0], vec![item, self])],
            Type::Dynamic => vec![
                ("Value.nothing", vec![]),
                ("Value.num", vec![Type::Number]),
                ("Value.str", vec![Type::String]),
                ("Value.list", vec![Type::List(&Type::Dynamic)]),
            ],
            Type::Number | Type::Small | Type::Letter | Type::Pair(_) => Vec::new(),
        }
    }
}

/// How much of the language the rows use.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Richness {
    Plain,
    Connectives,
    Premises,
}

pub struct Generator {
    pub random: Rng,
    richness: Richness,
    scope: Vec<(String, Type)>,
    names_made: usize,
    may_bind: bool,
    is_in_premise: bool,
}

impl Generator {
    pub fn new(seed: u64, richness: Richness) -> Generator {
        Generator {
            random: Rng::with_seed(seed),
            richness,
            scope: Vec::new(),
            names_made: 0,
            may_bind: true,
            is_in_premise: false,
        }
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    pub fn value(&mut self, kind: Type, depth: usize) -> Value {
        match kind {
            Type::Number if self.random.u8(..5) == 0 => Value::Number(self.pick(&[6, 9, 23, 24, 6343, (1 << 60) - 1])),
            Type::Number | Type::Small => Value::Number(self.random.u64(..4)),
            Type::Letter => Value::Number(self.random.u64(97..99)),
            Type::Pair(sides) => Value::Pair(Box::new(sides.map(|side| self.value(side, depth)))),
            Type::Dynamic if self.random.u8(..3) == 0 => match self.random.u64(..4) {
                truth @ (0 | 1) => Value::Constructor("Value.bool", vec![Value::Number(truth)]),
                letter => Value::Constructor("Value.atom", vec![sequence(STRING, vec![Value::Number(95 + letter)])]),
            },
            _ => {
                let constructors = kind.constructors();
                let (name, fields) = self.pick(if depth == 0 { &constructors[..1] } else { &constructors });
                Value::Constructor(name, fields.into_iter().map(|field| self.value(field, depth - 1)).collect())
            }
        }
    }

    fn bind(&mut self, kind: Type) -> String {
        self.names_made += 1;
        self.scope.push((format!("x{}", self.names_made), kind));
        format!("x{}", self.names_made)
    }

    fn variable_of(&mut self, kind: Type) -> Option<String> {
        let names: Vec<_> =
            self.scope.iter().filter(|(_, found)| *found == kind).map(|(name, _)| name.clone()).collect();
        self.random.choice(names)
    }

    fn without_bindings(&mut self, kind: Type, depth: usize) -> Pattern {
        let outer = std::mem::replace(&mut self.may_bind, false);
        let pattern = self.pattern(kind, depth);
        self.may_bind = outer;
        pattern
    }

    fn pattern(&mut self, kind: Type, depth: usize) -> Pattern {
        let has_connectives = self.richness >= Richness::Connectives && depth > 0;
        let computes = self.richness == Richness::Premises;
        match self.random.u8(..20) {
            0..=3 if self.may_bind => Pattern::Variable(self.bind(kind)),
            0..=5 => Pattern::Wildcard,
            6 if has_connectives && self.may_bind => {
                Pattern::As(self.bind(kind), Box::new(self.pattern(kind, depth - 1)))
            }
            7 if has_connectives => Pattern::And(vec![self.pattern(kind, depth - 1), self.pattern(kind, depth - 1)]),
            8 if has_connectives => Pattern::Not(Box::new(self.without_bindings(kind, depth - 1))),
            9 if has_connectives => {
                Pattern::Or((0..self.random.u8(2..4)).map(|_| self.without_bindings(kind, depth - 1)).collect())
            }
            10 if has_connectives && self.may_bind => self.alternatives_that_bind(kind, depth - 1),
            11 | 12 if computes && let Some(name) = self.variable_of(kind) => {
                if self.is_in_premise && self.random.bool() { Pattern::Compared(name) } else { Pattern::Pin(name) }
            }
            13 if computes && kind == Type::Number => Pattern::IsEven,
            _ => self.structure(kind, depth),
        }
    }

    /// Each alternative binds one name, at a different place where the type allows.
    fn alternatives_that_bind(&mut self, kind: Type, depth: usize) -> Pattern {
        let conditions = [(); 2].map(|()| self.without_bindings(kind, depth));
        let name = self.bind(kind);
        let variable = || Pattern::Variable(name.clone());
        let alternatives = conditions.map(|condition| {
            let place = match kind {
                Type::Number => Pattern::Successor(self.random.u64(..3), Box::new(variable())),
                Type::Tree if self.random.bool() => Pattern::Constructor("Node", vec![Pattern::Wildcard, variable()]),
                Type::Tree => Pattern::Constructor("Node", vec![variable(), Pattern::Wildcard]),
                Type::List(_) if self.random.bool() => {
                    Pattern::Constructor(LIST[0], vec![Pattern::Wildcard, variable()])
                }
                _ => variable(),
            };
            Pattern::And(vec![condition, place])
        });
        Pattern::Or(alternatives.into())
    }

    fn structure(&mut self, kind: Type, depth: usize) -> Pattern {
        let is_sugared = self.random.u8(..3) == 0;
        match kind {
            Type::Number if is_sugared && depth > 0 => {
                Pattern::Successor(self.pick(&[1, 1, 2, 3, 23]), Box::new(self.pattern(kind, depth - 1)))
            }
            Type::Small if is_sugared && depth > 0 => Pattern::Successor(1, Box::new(self.pattern(kind, depth - 1))),
            Type::Pair(sides) => Pattern::Pair(Box::new(sides.map(|side| self.pattern(side, depth)))),
            Type::List(&item) if is_sugared && depth > 0 => {
                Pattern::List((0..self.random.u8(..3)).map(|_| self.pattern(item, depth - 1)).collect())
            }
            Type::Dynamic if is_sugared && depth > 0 => {
                Pattern::DynamicList((0..self.random.u8(..3)).map(|_| self.pattern(kind, depth - 1)).collect())
            }
            _ if depth == 0 || kind.constructors().is_empty() || self.random.u8(..4) == 0 => {
                Pattern::Literal(self.value(kind, 2))
            }
            _ => {
                let (name, fields) = self.pick(&kind.constructors());
                Pattern::Constructor(name, fields.into_iter().map(|field| self.pattern(field, depth - 1)).collect())
            }
        }
    }

    fn premise(&mut self) -> Option<Premise> {
        let (name, kind) = self.random.choice(self.scope.clone())?;
        Some(match self.random.u8(..4) {
            0 if kind == Type::Number => Premise::Below(name, self.random.u64(1..5)),
            1 if kind == Type::Number => Premise::Half(name, self.pattern(kind, 1)),
            2 => Premise::MatchFunction(name, self.pattern(kind, 2)),
            _ => Premise::Arrow(name, self.pattern(kind, 2)),
        })
    }

    pub fn row(&mut self, columns: &[Type]) -> Row {
        (self.scope, self.is_in_premise) = (Vec::new(), false);
        let patterns = columns.iter().map(|&kind| self.pattern(kind, 3)).collect();
        self.is_in_premise = true;
        let count = if self.richness == Richness::Premises { self.pick(&[0, 0, 1, 1, 2]) } else { 0 };
        let premises = (0..count).filter_map(|_| self.premise()).collect();
        let results = self.scope.iter().filter(|_| self.random.u8(..4) > 0).map(|(name, _)| name.clone()).collect();
        Row { patterns, premises, results }
    }
}
