//! The meaning of a generated program under call by need: a term runs when its value is first looked at.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::evaluate::{applied, operate};
use super::parse::{self, Row, Rules, Term};

#[derive(Clone)]
enum Value<'a> {
    Number(u64),
    /// A constructor with the fields, or a definition with the arguments, that it has so far.
    Named(&'a str, Vec<Thunk<'a>>),
    Closure(&'a str, &'a Term<'a>, Scope<'a>),
}

enum Work<'a> {
    Term(&'a Term<'a>, Scope<'a>),
    /// A pair's pattern looks at nothing until one of its variables is needed.
    Side(Thunk<'a>, usize),
    Known(u64),
}

#[derive(Clone)]
struct Thunk<'a>(Rc<(Work<'a>, OnceCell<Value<'a>>)>);

impl<'a> From<Work<'a>> for Thunk<'a> {
    fn from(work: Work<'a>) -> Thunk<'a> {
        Thunk(Rc::new((work, OnceCell::new())))
    }
}

type Scope<'a> = Vec<(&'a str, Thunk<'a>)>;

/// What `main` prints as, and the numbers that `HVM.log` prints on the way. Nothing if that takes more steps.
pub fn main(source: &str, steps: u32) -> Option<(String, Vec<u64>)> {
    let rules = parse::rules(source);
    let evaluator = Evaluator { rules: &rules, fuel: Cell::new(steps), logged: RefCell::default() };
    let text = stacker::grow(256 << 20, || evaluator.text(&evaluator.named("main", Vec::new())?))?;
    Some((text, evaluator.logged.take()))
}

/// Its methods give nothing once the fuel is spent.
struct Evaluator<'a> {
    rules: &'a Rules<'a>,
    fuel: Cell<u32>,
    logged: RefCell<Vec<u64>>,
}

impl<'a> Evaluator<'a> {
    fn spend(&self) -> Option<()> {
        self.fuel.get().checked_sub(1).map(|left| self.fuel.set(left))
    }

    fn text(&self, value: &Value<'a>) -> Option<String> {
        self.spend()?;
        Some(match value {
            Value::Number(number) => number.to_string(),
            Value::Named(name, fields) => {
                let fields: Option<Vec<_>> = fields.iter().map(|field| self.text(&self.force(field)?)).collect();
                applied(name, fields?.into_iter())
            }
            Value::Closure(..) => panic!("no result holds a function"),
        })
    }

    fn force(&self, thunk: &Thunk<'a>) -> Option<Value<'a>> {
        let (work, cell) = &*thunk.0;
        if let Some(value) = cell.get() {
            return Some(value.clone());
        }
        let value = match work {
            Work::Term(term, scope) => self.evaluate(term, scope)?,
            Work::Side(pair, side) => self.force(&self.parts(pair)?.1[*side])?,
            Work::Known(number) => Value::Number(*number),
        };
        Some(cell.get_or_init(|| value).clone())
    }

    fn number(&self, thunk: &Thunk<'a>) -> Option<u64> {
        let Value::Number(number) = self.force(thunk)? else { panic!("programs are well typed") };
        Some(number)
    }

    fn parts(&self, thunk: &Thunk<'a>) -> Option<(&'a str, Vec<Thunk<'a>>)> {
        let Value::Named(name, fields) = self.force(thunk)? else { panic!("programs are well typed") };
        Some((name, fields))
    }

    fn evaluate(&self, term: &'a Term, scope: &Scope<'a>) -> Option<Value<'a>> {
        self.spend()?;
        let later = |term| Thunk::from(Work::Term(term, scope.clone()));
        match term {
            Term::Number(number) => Some(Value::Number(*number)),
            Term::Name(name) => match scope.iter().rfind(|(bound, _)| bound == name) {
                Some((_, thunk)) => self.force(thunk),
                None => self.named(name, Vec::new()),
            },
            Term::Operate(operator, parts) => {
                Some(Value::Number(operate(operator, self.number(&later(&parts[0]))?, self.number(&later(&parts[1]))?)))
            }
            Term::Group(name, fields) => Some(Value::Named(name, fields.iter().map(later).collect())),
            Term::Lambda(name, body) => Some(Value::Closure(name, body, scope.clone())),
            Term::Apply(function, arguments) => {
                let function = self.evaluate(function, scope)?;
                arguments.iter().try_fold(function, |function, argument| self.apply(function, later(argument)))
            }
            Term::Match(subject, rows) => self.choose(rows, &[later(subject)], scope),
        }
    }

    fn apply(&self, function: Value<'a>, argument: Thunk<'a>) -> Option<Value<'a>> {
        match function {
            Value::Closure(name, body, scope) => self.evaluate(body, &[scope, vec![(name, argument)]].concat()),
            Value::Named("HVM.log", held) if held.len() == 1 => {
                let mark = self.number(&held[0])?;
                self.logged.borrow_mut().push(mark);
                self.force(&argument)
            }
            Value::Named(name, held) => self.named(name, [held, vec![argument]].concat()),
            Value::Number(_) => panic!("programs are well typed"),
        }
    }

    fn named(&self, name: &'a str, arguments: Vec<Thunk<'a>>) -> Option<Value<'a>> {
        match self.rules.get(name) {
            Some(rows) if rows[0].patterns.len() == arguments.len() => self.choose(rows, &arguments, &Scope::new()),
            _ => Some(Value::Named(name, arguments)),
        }
    }

    fn choose(&self, rows: &'a [Row], arguments: &[Thunk<'a>], outer: &Scope<'a>) -> Option<Value<'a>> {
        for row in rows {
            let mut scope = outer.clone();
            if self.fit_all(&row.patterns, arguments, &mut scope)? {
                return self.evaluate(&row.body, &scope);
            }
        }
        panic!("matches are exhaustive")
    }

    fn fit_all(&self, patterns: &'a [Term], thunks: &[Thunk<'a>], scope: &mut Scope<'a>) -> Option<bool> {
        patterns.iter().zip(thunks).try_fold(true, |fits, (pattern, it)| Some(fits && self.fit(pattern, it, scope)?))
    }

    fn fit(&self, pattern: &'a Term, thunk: &Thunk<'a>, scope: &mut Scope<'a>) -> Option<bool> {
        match pattern {
            Term::Number(expected) => Some(self.number(thunk)? == *expected),
            Term::Name(name) if name.starts_with("1+") => {
                let less = self.number(thunk)?.checked_sub(1);
                scope.extend(less.map(|less| (&name["1+".len()..], Work::Known(less).into())));
                Some(less.is_some())
            }
            Term::Name(name) if name.starts_with(char::is_lowercase) => {
                scope.push((name, thunk.clone()));
                Some(true)
            }
            Term::Name(expected) => Some(self.parts(thunk)?.0 == *expected),
            Term::Apply(head, fields) => {
                Some(self.fit(head, thunk, scope)? && self.fit_all(fields, &self.parts(thunk)?.1, scope)?)
            }
            Term::Group(_, sides) => self.fit_all(sides, &[0, 1].map(|it| Work::Side(thunk.clone(), it).into()), scope),
            _ => panic!("no other term is a pattern"),
        }
    }
}
