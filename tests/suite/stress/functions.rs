//! Simply typed programs of partial applications, maps, folds, Church numerals and compositions.

use std::rc::Rc;

use fastrand::Rng;

pub const LIBRARY: &str = "\
data Seq = End | (More head tail)
Range 0 = End
Range 1+n = (More n (Range n))
Map f End = End
Map f (More h t) = (More (f h) (Map f t))
Filter p End = End
Filter p (More h t) = match s = (& (p h) 1) { 0: (Filter p t); 1+k: (More h (Filter p t)) }
FoldRight f z End = z
FoldRight f z (More h t) = (f h (FoldRight f z t))
FoldLeft f z End = z
FoldLeft f z (More h t) = (FoldLeft f (f z h) t)
Over End f = End
Over (More h t) f = (More (f h) (Over t f))
Table n f = (Map f (Range (% n 5)))
Sum list = (FoldLeft λa λb (+ (* a 3) b) 0 list)
Scaled list a b = (+ (* (Sum list) a) b)
Mapped f list g = (Map g (Map f list))
Later a list b c = (+ (Scaled list b a) (Scaled (Range (% a 4)) c b))
Choose 0 f g x = (f x)
Choose 1+n f g x = (g x)
Iterate 0 f x = x
Iterate 1+n f x = (Iterate n f (f x))
Repeat n = (Iterate (% n 4))
Doubled 0 f = f
Doubled 1+n f = (Doubled n λx (f (f x)))
Double n f = (Doubled (% n 3) f)
Deep 0 f x = (f x)
Deep 1+n f x = let g = (Deep n f); (g (g x))
Nest n f = (Deep (% n 3) f)
Again n f x = let g = (n f); (g (g x))
Each list a = (Map (Scaled list a))
Same x = x
Const x y = x
Compose f g x = (f (g x))
Flip f a b = (f b a)
Both f g x = (f x (g x))
Twice f x = (f (f x))
Next n f x = (f (n f x))
Plus m n f x = (m f (n f x))
Swap p = let (a, b) = p; (b, a)
First f p = let (a, b) = p; ((f a), b)
Curry f a b = (f (a, b))
Uncurry f p = let (a, b) = p; (f a b)
";

/// In prefix notation: `>` is a function, `*` a pair and `[` a list, `n` is a number, and `a` and `b` are any types.
const SIGNATURES: [(&str, &str); 29] = [
    ("Map", ">>ab>[a[b"),
    ("Filter", ">>an>[a[a"),
    ("FoldRight", ">>b>aa>a>[ba"),
    ("FoldLeft", ">>a>ba>a>[ba"),
    ("Over", ">[a>>ab[b"),
    ("Table", ">n>>na[a"),
    ("Sum", ">[nn"),
    ("Scaled", ">[n>n>nn"),
    ("Mapped", ">>ab>[a>>ba[a"),
    ("Later", ">n>[n>n>nn"),
    ("Choose", ">n>>ab>>ab>ab"),
    ("Repeat", ">n>>aa>aa"),
    ("Double", ">n>>aa>aa"),
    ("Nest", ">n>>aa>aa"),
    ("Again", ">>b>aa>b>aa"),
    ("Each", ">[n>n>[n[n"),
    ("Same", ">aa"),
    ("Const", ">a>ba"),
    ("Compose", ">>bb>>ab>ab"),
    ("Compose", ">>ba>>ab>aa"),
    ("Flip", ">>a>ba>b>aa"),
    ("Both", ">>a>bb>>ab>ab"),
    ("Twice", ">>aa>aa"),
    ("Next", ">>>aa>aa>>aa>aa"),
    ("Plus", ">>>aa>aa>>>aa>aa>>aa>aa"),
    ("Swap", ">*ab*ba"),
    ("First", ">>aa>*ab*ab"),
    ("Curry", ">>*aba>a>ba"),
    ("Uncurry", ">>a>ba>*aba"),
];

const COMMON_TYPES: [&str; 12] =
    ["n", "n", "[n", ">nn", ">nn", ">n>nn", "*nn", ">>nn>nn", ">>nn[n", ">[n[n", "[>nn", ">>n>nn>n>nn"];

#[derive(Clone, PartialEq)]
pub enum Type {
    Number,
    List(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
}

impl Type {
    fn read(letters: &mut std::str::Chars, variables: &[Type]) -> Type {
        let letter = letters.next().unwrap();
        let mut part = || Rc::new(Type::read(letters, variables));
        match letter {
            'n' => Type::Number,
            '[' => Type::List(part()),
            '*' => Type::Pair(part(), part()),
            '>' => Type::Function(part(), part()),
            variable => variables[usize::from(variable == 'b')].clone(),
        }
    }

    /// The arguments after which a value of this type has the wanted one.
    fn arguments_for(&self, wanted: &Type) -> Option<Vec<Type>> {
        match self {
            _ if self == wanted => Some(Vec::new()),
            Type::Function(from, to) => Some([vec![Type::clone(from)], to.arguments_for(wanted)?].concat()),
            _ => None,
        }
    }

    fn parts(&self) -> Vec<Type> {
        let below = match self {
            Type::Number => Vec::new(),
            Type::List(item) => item.parts(),
            Type::Pair(first, second) | Type::Function(first, second) => [first.parts(), second.parts()].concat(),
        };
        [vec![self.clone()], below].concat()
    }
}

pub struct Generator {
    pub random: Rng,
    pub scope: Vec<(String, Type)>,
}

#[derive(PartialEq)]
pub enum Output {
    None,
    /// Some of the functions print their argument.
    Logged,
}

/// Some functions, which a loop then uses again and again.
pub fn program(seed: u64, output: Output) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), scope: Vec::new() };
    let mut definitions = String::new();
    for name in ["C0", "C1"] {
        definitions += &format!("{name} = {}\n", generator.define(name));
    }
    // It is a parameter, since how often a constant prints depends on how often its name is copied.
    generator.scope.push(("noisy".to_owned(), Type::Function(Type::Number.into(), Type::Number.into())));
    let noisy = if output == Output::Logged { "λx (HVM.log x x)" } else { "λx (+ x 1)" };
    let lets = ["g0", "g1", "g2", "g3"].map(|name| format!("let {name} = {}; ", generator.define(name))).concat();
    let shared = generator.scope.clone();
    generator.scope.push(("i".to_owned(), Type::Number));
    let uses: Vec<String> = shared.iter().map(|(name, of)| generator.number_from(name, of)).collect();
    let total = uses.iter().fold("i".to_owned(), |total, number| format!("(+ (* 7 {total}) {number})"));
    let rounds = if seed.is_multiple_of(3) { 70 } else { 5 };
    format!("{LIBRARY}{definitions}Run noisy = {lets}(Map λi {total} (Range {rounds}))\nmain = (Run {noisy})\n")
}

impl Generator {
    pub fn any_type(&mut self) -> Type {
        Type::read(&mut self.random.choice(COMMON_TYPES).unwrap().chars(), &[])
    }

    /// Gives a term of any type, which later ones may use by this name.
    fn define(&mut self, name: &str) -> String {
        let of = self.any_type();
        let term = self.term(&of, 3);
        self.scope.push((name.to_owned(), of));
        term
    }

    /// A number that depends on all of a value.
    pub fn number_from(&mut self, value: &str, of: &Type) -> String {
        match of {
            Type::Number => value.to_owned(),
            Type::List(item) => format!("(Sum (Map λitem {} {value}))", self.number_from("item", item)),
            Type::Pair(first, second) => {
                let first = self.number_from("first", first);
                format!("(let (first, second) = {value}; (- {first} {}))", self.number_from("second", second))
            }
            Type::Function(from, to) => {
                let argument = self.term(from, 1);
                self.number_from(&format!("({value} {argument})"), to)
            }
        }
    }

    /// Gives the new variable's name, and the term.
    fn under(&mut self, bound: &Type, of: &Type, depth: usize) -> (String, String) {
        let name = format!("v{}", self.scope.len());
        self.scope.push((name.clone(), bound.clone()));
        let term = self.term(of, depth);
        self.scope.pop();
        (name, term)
    }

    pub fn term(&mut self, of: &Type, depth: usize) -> String {
        if depth == 0 {
            let fitting: Vec<_> = self.scope.iter().filter(|(_, own)| own == of).collect();
            return self.random.choice(fitting).map(|it| it.0.clone()).unwrap_or_else(|| self.introduce(of, 0));
        }
        let below = depth - 1;
        match self.random.usize(..12) {
            0..3 => self.application(self.scope.clone(), of, below),
            3..8 => {
                let library = self.library_for(of);
                self.application(library, of, below)
            }
            8 => {
                let bound = self.any_type();
                let value = self.term(&bound, below);
                let (name, body) = self.under(&bound, of, below);
                format!("(let {name} = {value}; {body})")
            }
            9 => {
                let subject = self.term(&Type::Number, below);
                let (name, positive) = self.under(&Type::Number, of, below);
                format!("(match s = (% {subject} 3) {{ 0: {}; 1+{name}: {positive} }})", self.term(of, below))
            }
            _ => self.introduce(of, depth),
        }
    }

    /// The library, at types that are likely to fit.
    fn library_for(&mut self, wanted: &Type) -> Vec<(String, Type)> {
        let parts = [wanted.parts(), vec![self.any_type()]].concat();
        let instance = |&(name, signature): &(&str, &str)| {
            let variables = [(); 2].map(|()| self.random.choice(&parts).unwrap().clone());
            (name.to_owned(), Type::read(&mut signature.chars(), &variables))
        };
        SIGNATURES.iter().map(instance).collect()
    }

    fn application(&mut self, heads: Vec<(String, Type)>, of: &Type, depth: usize) -> String {
        let fitting: Vec<_> =
            heads.into_iter().filter_map(|(name, own)| Some((name, own.arguments_for(of)?))).collect();
        let Some((head, arguments)) = self.random.choice(fitting) else { return self.introduce(of, depth) };
        arguments.iter().fold(head, |function, argument| format!("({function} {})", self.term(argument, depth)))
    }

    fn introduce(&mut self, of: &Type, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match of {
            Type::Number if depth == 0 => self.random.u64(..9).to_string(),
            Type::Number => {
                let operator = self.random.choice(["+", "-", "*", "^"]).unwrap();
                format!("({operator} {} {})", self.term(of, below), self.term(of, below))
            }
            Type::List(item) => format!("(More {} (More {} End))", self.term(item, below), self.term(item, below)),
            Type::Pair(first, second) => format!("({}, {})", self.term(first, below), self.term(second, below)),
            Type::Function(from, to) => {
                let (name, body) = self.under(from, to, depth);
                format!("(λ{name} {body})")
            }
        }
    }
}
