//! Large lists and strings, which are built in runs.

use super::{book, result_of};

fn listed(count: usize, item: impl Fn(usize) -> String) -> String {
    format!("[{}]", (0..count).map(item).collect::<Vec<_>>().join(", "))
}

#[test]
fn every_item_keeps_its_place() {
    let literals = [
        format!("\"{}\"", (0..4500).map(|index| char::from(b'a' + (index % 23) as u8)).collect::<String>()),
        listed(100, |length| format!("\"{}\"", "x".repeat(length))),
        listed(2, |row| listed(2300, |index| (row * 7 + index).to_string())),
    ];
    for literal in literals {
        assert!(result_of(&book(&format!("main = {literal}"))) == literal, "{}", &literal[..40]);
    }
}

#[test]
fn variables_and_calls_may_stand_among_constants() {
    let computed = [0, 5, 4200, 4299];
    let item = |index| if computed.contains(&index) { format!("(+ x {index})") } else { index.to_string() };
    let program = format!("F x = {} main = (F 0)", listed(4300, item));
    assert!(result_of(&book(&program)) == listed(4300, |index| index.to_string()));
}

#[test]
fn an_item_takes_two_nodes_and_no_net_grows_with_the_data() {
    let count = 50_000;
    for literal in [format!("\"{}\"", "a".repeat(count)), listed(count / 100, |_| listed(100, |_| "7".into()))] {
        let book = book(&format!("main = {literal}"));
        let sizes = || book.definitions.iter().map(|definition| definition.net.nodes.len());
        assert!(sizes().sum::<usize>() < count * 5 / 2 && sizes().all(|size| size < 10_000));
    }
}
