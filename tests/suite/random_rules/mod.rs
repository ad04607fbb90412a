//! Random rule sets, compared with a plain first-match evaluator.

mod generate;
mod model;

use generate::{DECLARATIONS, Generator, LARGEST_SMALL, Richness, Type};
use model::{Row, Value, first_match, joined};
use netc::{CompileOptions, Engine, Error, MatchStrategy, Program, RunOptions};

const COLUMNS: [Type; 10] = [
    Type::Number,
    Type::Number,
    Type::Tree,
    Type::Paint,
    Type::String,
    Type::Dynamic,
    Type::List(&Type::Number),
    Type::List(&Type::Tree),
    Type::Pair(&[Type::Number, Type::Number]),
    Type::Pair(&[Type::Colour, Type::String]),
];

/// `NETC_RULE_SETS` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("NETC_RULE_SETS").map_or(usual, |count| count.parse().unwrap())
}

fn row_text(index: usize, row: &Row, separator: &str) -> String {
    let premises =
        if row.premises.is_empty() { String::new() } else { format!(" where {}", joined(&row.premises, ", ")) };
    format!("{} {separator} ({index}, [{}]){premises}\n", joined(&row.patterns, " "), row.results.join(", "))
}

/// `F`, as rules, as a match or by way of a definition that may fail. Where no row applies, it gives its arguments.
fn definition(rows: &[Row], width: usize, form: u64) -> String {
    let names = || (0..width).map(|index| format!("a{index}"));
    let parameters = joined(names(), " ");
    let fallback = format!("[{}]", joined(names(), ", "));
    let rows = |head: &str, separator| -> String {
        rows.iter().enumerate().map(|(index, row)| format!("{head} {}", row_text(index, row, separator))).collect()
    };
    match form % 3 {
        0 => format!("{}F {parameters} = {fallback}\n", rows("F", "=")),
        1 => format!(
            "F {parameters} = match {parameters} {{\n{} | {} : {fallback} }}\n",
            rows(" |", ":"),
            "* ".repeat(width)
        ),
        _ => {
            format!("{}F {parameters} = r where (F? {parameters}) -> r\nF {parameters} = {fallback}\n", rows("F?", "="))
        }
    }
}

fn agrees_with_the_model(richness: Richness) {
    let mut calls_made = 0;
    let mut calls_matched = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, richness);
        let columns: Vec<_> = (0..generator.random.u8(1..4)).map(|_| generator.pick(&COLUMNS)).collect();
        let rows: Vec<_> = (0..generator.random.u8(1..9)).map(|_| generator.row(&columns)).collect();
        let calls: Vec<Vec<_>> =
            (0..24).map(|_| columns.iter().map(|&kind| generator.value(kind, 3)).collect()).collect();
        let results: Vec<_> = calls.iter().map(|arguments| first_match(&rows, arguments)).collect();
        calls_made += results.len();
        calls_matched += results.iter().flatten().count();
        let expected = calls.iter().zip(results).map(|(arguments, result)| match result {
            Some((index, values)) => format!("({index}, [{}])", joined(values, ", ")),
            None => format!("[{}]", joined(arguments, ", ")),
        });
        let expected = format!("[{}]", joined(expected, ", "));
        let main = joined(calls.iter().map(|arguments| format!("(F {})", joined(arguments, " "))), ",\n");
        let source = format!("{DECLARATIONS}{}main = [{main}]", definition(&rows, columns.len(), seed));
        for strategy in [MatchStrategy::Tree, MatchStrategy::Backtracking] {
            let options = CompileOptions::new().match_strategy(strategy).optimize(seed % 4 == 0);
            let program = Program::compile_with(&source, &options).unwrap_or_else(|error| panic!("{error}\n{source}"));
            for engine in [Engine::General, Engine::Native] {
                let found = program.run_with(&RunOptions::new().engine(engine).threads(1));
                let found = found.map_or_else(|error| error.to_string(), |outcome| outcome.value().to_string());
                assert_eq!(found, expected, "seed {seed}, {strategy:?}, {engine:?}:\n{source}");
            }
        }
    }
    assert!(
        (calls_made / 3..calls_made).contains(&calls_matched),
        "{calls_matched} of {calls_made} calls matched a row"
    );
}

#[test]
fn plain_patterns_take_the_first_row_that_matches() {
    agrees_with_the_model(Richness::Plain);
}

#[test]
fn so_do_and_or_and_not() {
    agrees_with_the_model(Richness::Connectives);
}

#[test]
fn so_do_pins_predicates_and_premises() {
    agrees_with_the_model(Richness::Premises);
}

fn product(columns: &[Type]) -> Vec<Vec<Value>> {
    columns.iter().fold(vec![Vec::new()], |starts, &kind| {
        let values = every_value(kind);
        starts
            .iter()
            .flat_map(|start| values.iter().map(|value| [&start[..], std::slice::from_ref(value)].concat()))
            .collect()
    })
}

fn every_value(kind: Type) -> Vec<Value> {
    let build = |(name, fields): (&'static str, Vec<Type>)| {
        product(&fields).into_iter().map(move |it| Value::Constructor(name, it))
    };
    match kind {
        Type::Small => (0..=LARGEST_SMALL).map(Value::Number).collect(),
        _ => kind.constructors().into_iter().flat_map(build).collect(),
    }
}

#[test]
fn coverage_is_exact_where_every_value_can_be_tried() {
    let mut complete_sets = 0;
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, Richness::Connectives);
        let columns: Vec<_> =
            (0..generator.random.u8(1..4)).map(|_| generator.pick(&[Type::Small, Type::Colour, Type::Paint])).collect();
        let rows: Vec<_> = (0..generator.random.u8(1..9)).map(|_| generator.row(&columns)).collect();
        let chosen: Vec<_> =
            product(&columns).iter().map(|arguments| first_match(&rows, arguments).map(|(index, _)| index)).collect();
        let rules: String =
            rows.iter().enumerate().map(|(index, row)| format!("F {}", row_text(index, row, "="))).collect();
        let source = format!("{rules}main = F{DECLARATIONS}");
        let (is_complete, diagnostics) = match Program::compile(&source) {
            Ok(program) => (true, program.warnings().to_vec()),
            Err(Error::Rejected { diagnostics, .. }) => (false, diagnostics),
            Err(error) => panic!("{error}"),
        };
        assert_eq!(is_complete, !chosen.contains(&None), "seed {seed}:\n{source}");
        complete_sets += usize::from(is_complete);
        let reported = diagnostics.iter().filter(|diagnostic| diagnostic.message().contains("unreachable"));
        let reported: Vec<_> = reported.map(|diagnostic| diagnostic.start().unwrap().line - 1).collect();
        let unreachable: Vec<_> = (0..rows.len()).filter(|&row| !chosen.contains(&Some(row))).collect();
        assert_eq!(reported, unreachable, "seed {seed}:\n{source}");
    }
    assert!(complete_sets > 0);
}
