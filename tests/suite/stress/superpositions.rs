//! Programs that superpose and duplicate numbers, data and functions, and compute with the outcome.
//!
//! A *world* chooses one side for each label. While no superposition lies inside another with the same label, a value
//! means one plain value in each world. So each program has a model without superpositions, which computes them all.

use fastrand::Rng;

use super::functions::{Generator, LIBRARY, Type};

const LABELS: [&str; 3] = ["a", "b", "c"];
const WORLDS: usize = 1 << LABELS.len();
/// Ends the name of each variable that has a value for each world.
const WORLD: char = '@';

struct Writer {
    generator: Generator,
    program: String,
    model: String,
}

/// Gives the program and its model.
pub fn program(seed: u64) -> (String, String) {
    let generator = Generator { random: Rng::with_seed(seed), scope: Vec::new() };
    let mut writer = Writer { generator, program: String::new(), model: String::new() };
    for _ in 0..4 {
        let of = writer.generator.any_type();
        let label = writer.generator.random.usize(..LABELS.len());
        let [left, right] = [0, 1].map(|side| {
            let term = writer.generator.term(&of, 2);
            let whole = writer.bind(&term, &of);
            writer.side_of(&whole, &of, label, side)
        });
        let superposition = format!("#{}{{{left} {right}}}", LABELS[label]);
        writer
            .define(&of, &superposition, |world| in_world(if world >> label & 1 == 0 { &left } else { &right }, world));
    }
    let values = writer.generator.scope.clone();
    let numbers: Vec<String> = values.iter().map(|(name, of)| writer.generator.number_from(name, of)).collect();
    let all = numbers.iter().fold("End".to_owned(), |rest, number| format!("(More {number} {rest})"));
    let of = Type::List(Type::Number.into());
    let mut results = vec![writer.bind(&all, &of)];
    for label in 0..LABELS.len() {
        results = results.iter().flat_map(|whole| [0, 1].map(|side| writer.side_of(whole, &of, label, side))).collect();
    }
    let main = |lets: &str| in_world(&format!("{LIBRARY}main = {lets}[{}]\n", results.join(", ")), 0);
    (main(&writer.program), main(&writer.model))
}

fn in_world(term: &str, world: usize) -> String {
    term.replace(WORLD, &format!("w{world}"))
}

impl Writer {
    /// Gives the new variable.
    fn define(&mut self, of: &Type, term: &str, model: impl Fn(usize) -> String) -> String {
        let name = format!("s{}{WORLD}", self.generator.scope.len());
        self.program += &format!("let {name} = {term}; ");
        for world in 0..WORLDS {
            self.model += &format!("let {} = {}; ", in_world(&name, world), model(world));
        }
        self.generator.scope.push((name.clone(), of.clone()));
        name
    }

    fn bind(&mut self, term: &str, of: &Type) -> String {
        self.define(of, term, |world| in_world(term, world))
    }

    fn side_of(&mut self, whole: &str, of: &Type, label: usize, side: usize) -> String {
        let term = format!("(let #{}{{side0 side1}} = {whole}; side{side})", LABELS[label]);
        self.define(of, &term, |world| in_world(whole, world & !(1 << label) | side << label))
    }
}
