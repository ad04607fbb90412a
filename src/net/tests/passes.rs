//! What each pass changes, and what it must leave.

use super::{net_of, netc_book};
use crate::net::{Book, Passes, Topic, optimize};

const ETA: Passes = Passes { eta: true, ..Passes::NONE };
const PRE_REDUCE: Passes = Passes { pre_reduce: true, ..Passes::NONE };

fn optimized(definitions: &str, passes: Passes) -> Book {
    let mut book = netc_book(definitions);
    assert_eq!(optimize(&mut book, passes), []);
    book
}

fn names(book: &Book) -> Vec<&str> {
    book.definitions.iter().map(|definition| definition.name.as_str()).collect()
}

fn assert_unchanged(definitions: &str, passes: Passes) {
    assert_eq!(optimized(definitions, passes), netc_book(definitions), "{definitions}");
}

#[test]
fn eta_shortens_calls_of_known_functions() {
    let book =
        optimized("@Add = (<+ a b> (a b)) @Next = (a b) & @Add ~ (#1 (a b)) @main = (a (b c)) & @Add ~ (a (b c))", ETA);
    assert_eq!((net_of(&book, "Next").as_str(), net_of(&book, "main").as_str()), ("a & @Add ~ (#1 a)", "@Add"));
}

#[test]
fn eta_leaves_what_could_change_a_result_or_an_arm() {
    assert_unchanged("@main = ((a b) (a b))", ETA);
    assert_unchanged("@main = ([a b] [a b])", ETA);
    assert_unchanged("@main = ({7 a b} [a b])", ETA);
    assert_unchanged("@Five = #5 @main = (a b) & @Five ~ (a b)", ETA);
    assert_unchanged("@Sub = (<- a b> (a b)) @main = (a (b c)) & @Sub ~ (b (a c))", ETA);
    assert_unchanged("//! @Arm lifted @main\n@F = (* (a a)) @Arm = (a b) & @F ~ (#1 (a b)) @main = @Arm", ETA);
}

#[test]
fn prune_keeps_what_is_reached_and_its_parents() {
    let prune = Passes { prune: true, ..Passes::NONE };
    let book = optimized("//! @Arm lifted @F\n@Unused = * @F = @Arm @Arm = @None @main = [@Arm *]", prune);
    assert_eq!(names(&book), ["None", "F", "Arm", "main"]);
    assert_eq!(book.types[0].constructors[0].definition, None);
    assert_unchanged("@ForArguments = * @main = (a a)", prune);
}

#[test]
fn ref_to_ref_follows_chains_and_survives_cycles() {
    let passes = Passes { ref_to_ref: true, ..Passes::NONE };
    let book = optimized("@A = @B @B = @Some @C = @D @D = @C @main = [@A @C]", passes);
    assert_eq!(net_of(&book, "main"), "[@Some @C]");
}

#[test]
fn inline_takes_numbers_and_erasers_but_no_builtin() {
    let passes = Passes { inline: true, ..Passes::NONE };
    let book = optimized("//! @B builtin fail\n@N = #1 @E = * @B = * @main = [@N [@E @B]]", passes);
    assert_eq!(net_of(&book, "main"), "[#1 [* @B]]");
}

#[test]
fn merge_joins_equal_definitions_with_their_arms_but_no_constructor() {
    let book = optimized(
        "//! @F0 lifted @F\n//! @G0 lifted @G\n@F = (@F0 *) @F0 = #1 @G = (@G0 *) @G0 = #1 @Nothing = {2 * {2 a a}} \
         @main = [@F [@G @Nothing]]",
        Passes { merge: true, ..Passes::NONE },
    );
    assert_eq!(names(&book), ["Some", "None", "F$or$G", "F0", "Nothing", "main"]);
    assert_eq!(net_of(&book, "main"), "[@F$or$G [@F$or$G @Nothing]]");
}

#[test]
fn pre_reduce_evaluates_what_is_known() {
    for (definitions, expected) in [
        ("@main = (a b) & (<2* c> c) ~ (a b)", "(<2* a> a)"),
        ("@Double = ({7 <+ a b> a} b) @main = a & @Double ~ (#4 a)", "#8"),
        ("@main = (a b) & #2 ~ ?<((* #0) (<+ c d> (c d))) (a b)>", "(<1+ a> a)"),
        ("@main = a & @Some ~ (b a) & #1 ~ <+ #2 b>", "a & @Some ~ (#3 a)"),
    ] {
        assert_eq!(net_of(&optimized(definitions, PRE_REDUCE), "main"), expected);
    }
}

#[test]
fn pre_reduce_leaves_errors_effects_duplication_and_loops() {
    for definitions in [
        "@main = a & #1 ~ (#2 a)",
        "@main = a & (b b) ~ <+ #1 a>",
        "@main = a & #1 ~ {2 @None {2 @None a}}",
        "@main = a & @None ~ {2 * {2 #1 a}}",
        "@main = [a b] & (c c) ~ {7 a b}",
        "@Next = (<1+ a> a) @main = a & @Next ~ ((b b) a)",
        "@Next = (<1+ a> a) @main = (a b) & @Next ~ (a b)",
        "//! @Hide builtin black-box\n@Hide = (a a) @main = a & @Hide ~ (#1 a)",
        "@Loop = (a b) & @Loop ~ (a b) @main = a & @Loop ~ (#1 a)",
    ] {
        assert_unchanged(definitions, PRE_REDUCE);
    }
}

#[test]
fn a_number_absorbs_an_application_to_a_reference_with_a_warning() {
    let mut book = netc_book("@Again = a & @F ~ (#0 a) @F = ((@Again a) a) @main = a & @F ~ (#0 a)");
    let warnings = optimize(&mut book, Passes::default());
    assert_eq!(net_of(&book, "main"), "#0");
    assert!(!warnings.is_empty() && warnings.iter().all(|warning| warning.topic == Topic::AppliedNumber));
}
