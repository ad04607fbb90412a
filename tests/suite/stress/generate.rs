//! Programs over numbers, lists, trees, pairs and functions. Every definition counts its first argument down, so all
//! of them end.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use super::evaluate::applied;
use super::parse::PAIR;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    List,
    Tree,
    Pair,
    /// From a list to a list.
    Function,
}

const TYPES: [Type; 8] =
    [Type::Number, Type::Number, Type::List, Type::List, Type::Tree, Type::Tree, Type::Pair, Type::Function];

/// Each constructor's name, type and fields. The first of a type ends recursion.
const CONSTRUCTORS: [(&str, Type, &[Type]); 6] = [
    ("End", Type::List, &[]),
    ("More", Type::List, &[Type::Number, Type::List]),
    ("Leaf", Type::Tree, &[Type::Number]),
    ("Fork", Type::Tree, &[Type::Tree, Type::Tree]),
    ("Hold", Type::Tree, &[Type::List, Type::Tree]),
    (PAIR, Type::Pair, &[Type::List, Type::Tree]),
];

/// Variables are numbered by depth.
enum Term {
    Variable(usize),
    Number(u64),
    Operate(&'static str, Box<[Term; 2]>),
    Equal(Box<[Term; 2]>),
    Construct(&'static str, Vec<Term>),
    /// Each arm's constructor, the variables of its fields, and its body.
    Match(Box<Term>, Vec<(&'static str, std::ops::Range<usize>, Term)>),
    Switch(usize, Box<[Term; 3]>),
    Let(usize, Box<[Term; 2]>),
    Lambda(usize, Box<Term>),
    Apply(Box<[Term; 2]>),
    Call(usize, Vec<Term>),
    Constant(usize),
    /// Prints its number if it is run.
    Marked(usize, Box<Term>),
}

struct Definition {
    arity: usize,
    /// For a first argument of 0, and for a successor, whose predecessor is variable 0.
    rows: [Term; 2],
}

pub struct Program {
    definitions: Vec<Definition>,
    constants: Vec<Term>,
    main: Vec<Term>,
}

struct Generator {
    random: Rng,
    signatures: Vec<(Vec<Type>, Type)>,
    constants: Vec<Type>,
    scope: Vec<Type>,
    /// The definition being made, and how many more calls its body may hold.
    current: usize,
    calls: usize,
    /// The first argument of calls outside definitions.
    fuel: Option<u64>,
    /// How many terms have been marked, if any are to be.
    marks: Option<usize>,
}

pub fn program(seed: u64) -> Program {
    generate(seed, None)
}

/// One in which some terms stand in `(HVM.log NUMBER term)`, each with a number of its own.
pub fn marked_program(seed: u64) -> Program {
    generate(seed, Some(0))
}

fn generate(seed: u64, marks: Option<usize>) -> Program {
    let mut random = Rng::with_seed(seed);
    let any = |random: &mut Rng| TYPES[random.usize(..TYPES.len())];
    let signatures: Vec<(Vec<Type>, Type)> =
        (0..5).map(|_| ((0..random.usize(1..4)).map(|_| any(&mut random)).collect(), any(&mut random))).collect();
    let constants = vec![Type::List, Type::Tree, Type::Number];
    let mut generator = Generator {
        random,
        signatures: signatures.clone(),
        constants: Vec::new(),
        scope: Vec::new(),
        current: 0,
        calls: 0,
        fuel: Some(0),
        marks,
    };
    let constant_terms = constants.iter().map(|&of| generator.term(of, 3)).collect();
    (generator.constants, generator.fuel) = (constants, None);
    let define = |(index, (parameters, result)): (usize, &(Vec<Type>, Type))| {
        (generator.current, generator.scope) = (index, [&[Type::Number], &parameters[..]].concat());
        let rows = [(0, 2), (2, 4)].map(|(calls, depth)| {
            generator.calls = calls;
            generator.term(*result, depth)
        });
        Definition { arity: parameters.len(), rows }
    };
    let definitions = signatures.iter().enumerate().map(define).collect();
    (generator.scope, generator.fuel) = (Vec::new(), Some(5));
    let start = |index: usize| match generator.call(index, 3) {
        function if signatures[index].1 == Type::Function => {
            Term::Apply(Box::new([function, generator.term(Type::List, 3)]))
        }
        call => call,
    };
    Program { definitions, constants: constant_terms, main: (0..signatures.len()).map(start).collect() }
}

impl Generator {
    fn under(&mut self, bound: &[Type], of: Type, depth: usize) -> Term {
        self.scope.extend(bound);
        let term = self.term(of, depth);
        self.scope.truncate(self.scope.len() - bound.len());
        term
    }

    fn variable(&mut self, of: Type) -> Option<Term> {
        let fitting: Vec<usize> = (0..self.scope.len()).filter(|&index| self.scope[index] == of).collect();
        self.random.choice(fitting).map(Term::Variable)
    }

    fn call(&mut self, index: usize, depth: usize) -> Term {
        let fuel = self.fuel.map_or(Term::Variable(0), Term::Number);
        let arguments: Vec<Term> =
            self.signatures[index].0.clone().into_iter().map(|of| self.term(of, depth)).collect();
        Term::Call(index, [fuel].into_iter().chain(arguments).collect())
    }

    fn term(&mut self, of: Type, depth: usize) -> Term {
        let term = self.unmarked(of, depth);
        match &mut self.marks {
            Some(count) if self.random.usize(..5) == 0 => {
                *count += 1;
                Term::Marked(*count, Box::new(term))
            }
            _ => term,
        }
    }

    fn unmarked(&mut self, of: Type, depth: usize) -> Term {
        let below = depth.saturating_sub(1);
        let next = self.scope.len();
        let any = TYPES[self.random.usize(..TYPES.len())];
        let callees: Vec<usize> = (0..self.signatures.len()).filter(|&index| self.signatures[index].1 == of).collect();
        match if depth == 0 { 0 } else { self.random.usize(..16) } {
            _ if depth < 4 && self.calls > 0 && !callees.is_empty() && self.random.usize(..3) == 0 => {
                self.calls -= 1;
                let callee = if callees.contains(&self.current) && self.random.bool() {
                    self.current
                } else {
                    callees[self.random.usize(..callees.len())]
                };
                self.call(callee, below.min(1))
            }
            0..2 => self.variable(of).unwrap_or_else(|| self.introduce(of, 0)),
            2..7 if !matches!(any, Type::Number | Type::Function) => {
                let subject =
                    self.variable(any).filter(|_| self.random.usize(..4) > 0).unwrap_or_else(|| self.term(any, below));
                let constructors = CONSTRUCTORS.iter().filter(|constructor| constructor.1 == any);
                let calls = self.calls;
                let arm = |&(name, _, fields): &(&'static str, Type, &[Type])| {
                    self.calls = calls;
                    (name, next..next + fields.len(), self.under(fields, of, below))
                };
                Term::Match(Box::new(subject), constructors.map(arm).collect())
            }
            7 => Term::Switch(
                next,
                Box::new([
                    self.term(Type::Number, below),
                    self.term(of, below),
                    self.under(&[Type::Number], of, below),
                ]),
            ),
            8 | 9 => Term::Let(next, Box::new([self.term(any, below), self.under(&[any], of, below)])),
            10 | 11 if of == Type::List => {
                Term::Apply(Box::new([self.term(Type::Function, below.min(1)), self.term(of, below)]))
            }
            // How much of two unequal values a comparison needs is left open.
            10 if of == Type::Number && any != Type::Function && self.marks.is_none() => {
                Term::Equal(Box::new([self.term(any, below), self.term(any, below)]))
            }
            12 if self.constants.contains(&of) => {
                Term::Constant(self.constants.iter().position(|&it| it == of).unwrap())
            }
            _ => self.introduce(of, depth),
        }
    }

    fn introduce(&mut self, of: Type, depth: usize) -> Term {
        let below = depth.saturating_sub(1);
        match of {
            Type::Number if depth == 0 => Term::Number(self.random.u64(..4)),
            Type::Number => {
                let operator = self.random.choice(["+", "-", "*", "/", "%", "<", "==", "&", "^", "<<", ">>"]).unwrap();
                Term::Operate(operator, Box::new([self.term(of, below), self.term(of, below)]))
            }
            Type::Function => Term::Lambda(self.scope.len(), Box::new(self.under(&[Type::List], Type::List, below))),
            _ => {
                let fitting: Vec<_> = CONSTRUCTORS.iter().filter(|constructor| constructor.1 == of).collect();
                let (name, _, fields) = fitting
                    [if depth == 0 { 0 } else { fitting.len() - 1 - self.random.usize(..fitting.len() * 2) / 3 }];
                Term::Construct(name, fields.iter().map(|&field| self.term(field, below)).collect())
            }
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Term::Variable(variable) => write!(out, "v{variable}"),
            Term::Number(number) => write!(out, "{number}"),
            Term::Operate(operator, operands) => write!(out, "({operator} {} {})", operands[0], operands[1]),
            Term::Equal(operands) => write!(out, "(Data.equal {} {})", operands[0], operands[1]),
            Term::Construct(name, fields) => write!(out, "{}", applied(name, fields.iter().map(Term::to_string))),
            Term::Match(subject, arms) => {
                write!(out, "match subject = {subject} {{")?;
                for (name, fields, body) in arms {
                    write!(out, " {}: {body};", applied(name, fields.clone().map(|field| format!("v{field}"))))?;
                }
                write!(out, " }}")
            }
            Term::Switch(variable, parts) => {
                write!(out, "match subject = {} {{ 0: {}; 1+v{variable}: {} }}", parts[0], parts[1], parts[2])
            }
            Term::Let(variable, parts) => write!(out, "(let v{variable} = {}; {})", parts[0], parts[1]),
            Term::Lambda(variable, body) => write!(out, "(λv{variable} {body})"),
            Term::Apply(parts) => write!(out, "({} {})", parts[0], parts[1]),
            Term::Call(index, arguments) => {
                write!(out, "{}", applied(&format!("F{index}"), arguments.iter().map(Term::to_string)))
            }
            Term::Constant(index) => write!(out, "C{index}"),
            Term::Marked(mark, term) => write!(out, "(HVM.log {mark} {term})"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(
            out,
            "data Seq = End | (More head tail)\ndata Tree = (Leaf n) | (Fork left right) | (Hold items rest)"
        )?;
        for (index, Definition { arity, rows: [zero, successor] }) in self.definitions.iter().enumerate() {
            let parameters: Vec<String> = (1..=*arity).map(|parameter| format!("v{parameter}")).collect();
            let parameters = parameters.join(" ");
            writeln!(out, "F{index} 0 {parameters} = let v0 = 0; {zero}\nF{index} 1+v0 {parameters} = {successor}")?;
        }
        for (index, constant) in self.constants.iter().enumerate() {
            writeln!(out, "C{index} = {constant}")?;
        }
        writeln!(out, "main = [{}]", self.main.iter().map(Term::to_string).collect::<Vec<_>>().join(", "))
    }
}
