//! Sites in the builder, in the file and through the passes.

use super::{netc_book, random_net};
use crate::net::Number;
use crate::net::hvm_core::{load, print};
use crate::net::{Book, DefinitionId, Label, NetBuilder, Node, NodeId, Operator, Passes, Place, Site, optimize};

const SQUARE: &str = "@Square = ({7 <* a b> a} b)\n// sites @Square 2=2:12-2:19\n";

fn site(definition: DefinitionId, line: u32) -> Site {
    Site { definition, start: Place { line, column: 1 }, end: Place { line, column: 9 } }
}

/// For each node of the definition that has a site: what it is, where that is written, and on which line.
fn described(book: &Book, name: &str) -> Vec<String> {
    let net = &book.definitions.iter().find(|definition| definition.name == name).unwrap().net;
    let describe = |(node, site): (NodeId, Site)| {
        let what = match net[node] {
            Node::Operator { operator, .. } => operator.symbol().to_owned(),
            Node::HeldOperator { operator, first, .. } => format!("{first}{}", operator.symbol()),
            Node::Reference(id) => format!("@{}", book[id].name),
            Node::Switch { .. } => "switch".to_owned(),
            Node::Combinator { .. } => "application".to_owned(),
            other => panic!("{other:?} has a site"),
        };
        assert_eq!(net.site_of(node), Some(site));
        format!("{what} in {} {}", book[site.definition].name, site.start.line)
    };
    net.sited_nodes().map(describe).collect()
}

fn optimized(definitions: &str, passes: Passes) -> Book {
    let mut book = netc_book(definitions);
    optimize(&mut book, passes);
    load(&print(&book)).unwrap()
}

#[test]
fn the_builder_gives_a_site_to_what_can_fail_or_call() {
    let mut book = netc_book(&format!("{SQUARE}@main = *"));
    let mut builder = NetBuilder::default();
    let square = builder.include(&book.definitions[2].net);
    let result = builder.at(Some(site(book.entry, 5)), |builder| {
        let (port, result) = builder.wire();
        let operand = builder.add(Node::Number(Number::unsigned(1)));
        let sum = builder.at(Some(site(book.entry, 6)), |builder| {
            builder.add(Node::Operator { operator: Operator::Add, operand, result: port })
        });
        let argument = builder.at(None, |builder| builder.add(Node::Reference(DefinitionId(1))));
        let call = builder.spine(Label::FUNCTION, &[argument], sum);
        builder.link(square, call);
        result
    });
    book.definitions[3].net = builder.finish(result);
    assert_eq!(described(&book, "main"), ["* in Square 2", "+ in main 6", "application in main 5"]);
}

#[test]
fn the_comments_have_the_documented_form() {
    let definitions = format!(
        "{SQUARE}\n//! @Arm lifted @main\n@Arm = (<1+ a> a)\n// sites @Arm 1=4:1-5:2\n\n\
         @main = a\n  & @Square ~ (#7 (@Arm <2- a>))\n\
         // sites @main in @Square 6=1:1-1:2\n// sites @main 1=3:9-3:15 2,4=3:20-3:30\n"
    );
    let book = netc_book(&definitions);
    assert_eq!(
        described(&book, "main"),
        ["@Square in main 3", "2- in Square 1", "application in main 3", "application in main 3"]
    );
    assert_eq!(described(&book, "Arm"), ["1+ in main 4"]);
    assert!(print(&book).ends_with(&format!("{definitions}\n//! end\n")), "{}", print(&book));
}

#[test]
fn a_comment_that_makes_no_sense_is_ignored() {
    for comment in [
        "",
        "of interest",
        "@Missing 1=1:1-1:2",
        "@main in @Missing 1=1:1-1:2",
        "@main file 1=1:1-1:2",
        "@main 2=1:1-1:2",
        "@main 99=1:1-1:2",
        "@main 1=0:0-1:2",
        "@main 1=2:1-1:2",
        "@main 1=1:1-99999999999:2",
    ] {
        let book = netc_book(&format!("@main = (<1+ a> a)\n// sites {comment}"));
        assert_eq!(described(&book, "main"), [""; 0], "{comment}");
    }
}

#[test]
fn sites_survive_a_round_trip_of_any_net() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut with_links = 0;
    for _ in 0..300 {
        let mut book = netc_book("@main = *");
        let size = random.usize(..12);
        let mut net = random_net(&mut random, size, |random, left, right| match random.bool() {
            true => Node::Operator { operator: Operator::numbered(random.usize(..17)), operand: left, result: right },
            false => Node::Switch { arms: left, result: right },
        });
        net.sites = (0..net.nodes.len() as u32).map(|node| (NodeId(node), site(book.entry, node + 1))).collect();
        book.definitions[2].net = net;
        let text = print(&book);
        assert_eq!(described(&load(&text).unwrap(), "main"), described(&book, "main"), "{text}");
        with_links += usize::from(text.contains("link"));
    }
    assert!(with_links > 10, "{with_links}");
}

#[test]
fn sites_do_not_keep_definitions_from_merging() {
    let book = optimized(
        &format!("{SQUARE}@Again = ({{7 <* a b> a}} b)\n// sites @Again 2=3:1-3:2\n@main = [@Square @Again]"),
        Passes { merge: true, ..Passes::NONE },
    );
    assert_eq!(described(&book, "Square$or$Again"), ["* in Square$or$Again 2"]);
}

#[test]
fn a_node_that_pre_reduction_moves_keeps_its_written_definition() {
    let book = optimized(
        "@Unused = * @Call = ((#1 a) a)\n// sites @Call 1=2:1-2:9\n\
         @main = [(f a) (x b)] & @Call ~ (f a) & #2 ~ <+ x b>\n// sites @main 7,8=3:1-3:9 12=4:1-4:9",
        Passes::default(),
    );
    assert_eq!(described(&book, "main"), ["application in Call 2", "2+ in main 4"]);
    assert_eq!(book.definitions.len(), 2);
}

#[test]
fn a_switch_that_is_reduced_passes_its_site_to_the_call_of_its_arm() {
    let book = optimized("@main = (f a) & #1 ~ ?<(* f) a>\n// sites @main 4=2:1-2:9", Passes::default());
    assert_eq!(described(&book, "main"), ["application in main 2"]);
}

#[test]
fn leaves_that_are_replaced_and_calls_that_are_shortened_lose_only_their_own_sites() {
    let book = optimized(
        "@Five = #5 @Alias = @Add @Add = (<+ a b> (a b)) @main = [@Five (a b)] & @Alias ~ (#1 (a b))\n\
         // sites @main 1=2:1-2:2 5=3:1-3:2 6=4:1-4:2 8=5:1-5:2",
        Passes { pre_reduce: false, ..Passes::ALL },
    );
    assert_eq!(described(&book, "main"), ["@Add in main 3", "application in main 4"]);
}
