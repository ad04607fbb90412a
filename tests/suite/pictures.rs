//! `netc graph`, `netc explain -o` and `netc trace`. `NETC_UPDATE=1 cargo test pictures` redraws those of the manual.

use crate::support::{Folder, command, finish, in_repository, netc};

const PARITY: &str = "data Answer = Yes | No
Even 0 = Yes
Even 1+n = (Odd n)
Odd 0 = No
Odd 1+n = (Even n)
_Spare x = (x, #twin{x 1})
main = (Even 3)";

/// A name that would end any element, attribute or string that it were pasted into.
pub const HOSTILE: &str = "<script>x=1<!--\"'\\&amp;]]>§title§";

/// The text of each element of that class, in an SVG that must be well-formed.
pub fn texts(svg: &str, class: Option<&str>) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(document.descendants().all(|node| !node.has_tag_name("script")));
    let wanted = document.descendants().filter(|node| match class {
        Some(_) => node.attribute("class") == class,
        None => node.has_tag_name("text"),
    });
    wanted.map(|node| node.last_child().and_then(|text| text.text()).unwrap_or("").trim().to_owned()).collect()
}

fn graph(flags: &[&str], program: &str) -> String {
    netc(&[&["graph", "-"], flags].concat(), program).result().to_owned()
}

#[test]
fn a_net_shows_its_nodes_ports_wires_and_redexes() {
    let svg = graph(&[], "@main = (a [b *]) & @id ~ (<+ #2 a> b)  @id = (x x)");
    let count = |class| texts(&svg, Some(class)).len();
    assert_eq!(texts(&svg, Some("greek")), ["ε", "γ", "γ", "γ"]);
    assert_eq!(texts(&svg, Some("name")), ["@id", "2", "+"]);
    assert_eq!(["shape", "principal", "active", "redex", "free"].map(count), [7, 5, 2, 1, 1]);
}

#[test]
fn labels_have_their_source_names_also_in_a_net_file() {
    let net = netc(&["compile", "-", "-O", "no-all"], PARITY).stdout;
    for program in [PARITY, &net] {
        assert_eq!(texts(&graph(&["--def", "_Spare"], program), Some("caption")), ["twin", "pair"]);
        assert_eq!(texts(&graph(&["--def", "Yes"], program), Some("caption")), ["Answer", "Answer"]);
    }
}

#[test]
fn a_definition_comes_with_its_arms() {
    let titles = |flags| texts(&graph(flags, PARITY), Some("title"));
    assert_eq!(titles(&[]), ["@main"]);
    let odd = titles(&["--def", "Odd"]);
    assert!(odd.len() > 1 && odd[0] == "@Odd" && odd[1..].iter().all(|title| title.starts_with("@Odd$")), "{odd:?}");
    let mut all = titles(&["--all"]);
    all.retain(|title| !title.contains('$'));
    assert_eq!(all, ["@main", "@Even", "@Odd", "@_Spare"]);
}

#[test]
fn a_file_without_main_can_be_drawn_by_name() {
    assert_eq!(texts(&graph(&["--def", "Twice"], "Twice f x = (f (f x))"), Some("title")), ["@Twice"]);
}

#[test]
fn passes_run_only_when_asked_for() {
    let names = |flags| texts(&graph(flags, "main = (+ 1 2)"), Some("name"));
    assert_eq!(names(&[]), ["1", "2", "+"]);
    assert_eq!(names(&["-O", "pre-reduce"]), ["3"]);
}

#[test]
fn the_call_graph_marks_recursion_and_hides_arms_and_constructors() {
    let svg = graph(&["--calls"], PARITY);
    assert_eq!(texts(&svg, Some("name")), ["main", "Even", "Odd"]);
    assert_eq!(["edge", "edge recursive"].map(|class| texts(&svg, Some(class)).len()), [1, 2]);
    assert_eq!(texts(&graph(&["--calls", "--def", "Odd"], PARITY), Some("name")), ["Odd", "Even"]);
    assert_eq!(texts(&graph(&["--calls", "--all"], PARITY), Some("name")), ["main", "Even", "Odd", "_Spare"]);
}

#[test]
fn the_call_graph_hides_the_rules_that_a_search_became() {
    let source = "Square n = (* n n)
        Squares items = match-all-dfs items as (set integer) { (cons x _): (Square x) }
        main = (Squares [1, 2])";
    let svg = graph(&["--calls"], source);
    let names = texts(&svg, Some("name"));
    assert!(names.iter().any(|name| name == "Square") && !names.iter().any(|name| name.contains('$')), "{names:?}");
}

#[test]
fn the_extension_chooses_the_language() {
    let folder = Folder::with(&[("parity.hvm", PARITY), ("input.svg", PARITY)]);
    folder.netc(&["graph", "parity.hvm", "-o", "net.DOT"]).says(0, &[]);
    assert!(folder.read("net.DOT").starts_with("graph nets {"));
    assert_eq!(folder.read("net.DOT").trim_end(), graph(&["--dot"], PARITY));
    for (output, start) in [("tree.svg", "<svg "), ("tree.dot", "digraph {"), ("tree.txt", "The rules of Odd")] {
        folder.netc(&["explain", "parity.hvm", "Odd", "-o", output]).says(0, &[]);
        assert!(folder.read(output).starts_with(start), "{output}");
    }
    folder.netc(&["graph", "parity.hvm", "-o", "net.png"]).says(2, &[".svg and .dot", ".png"]);
    folder.netc(&["graph", "parity.hvm", "--def", "Evem"]).says(2, &["`Evem`", "did you mean `Even`"]);
    for words in [&["graph", "input.svg"][..], &["trace", "input.svg"], &["explain", "input.svg", "Odd"]] {
        folder.netc(&[words, &["-o", "input.svg"]].concat()).says(2, &["is the input"]);
    }
}

#[test]
fn a_decision_tree_shows_tests_cases_and_what_is_missing() {
    let folder = Folder::with(&[("first.hvm", "First (List.cons head *) = head")]);
    folder.netc(&["explain", "first.hvm", "First", "-o", "tree.svg"]).says(0, &[]);
    let sorted = |class| {
        let mut found = texts(&folder.read("tree.svg"), Some(class));
        found.sort();
        found
    };
    assert_eq!(sorted("name"), ["fail", "row 1", "switch arg1 (column 1)"]);
    assert_eq!(sorted("case"), ["List.cons", "List.nil"]);
    assert_eq!(sorted("detail"), ["head = arg1.head"]);
}

#[test]
#[cfg(unix)]
fn names_stay_text() {
    let name = format!("{HOSTILE}\u{1}");
    let folder = Folder::with(&[(&name, "main = λx λy (<< (& x 1) y)")]);
    let draw = |flags: &[&str]| folder.netc(&[&["graph", &name], flags].concat()).result().to_owned();
    assert_eq!(texts(&draw(&["--calls"]), Some("title")), [format!("{HOSTILE}\\u{{1}}")]);
    assert!(draw(&["--calls", "--dot"]).contains(r#"label="<script>x=1<!--\"'\\&amp;amp;]]>§title§\\u{1}";"#));
    assert_eq!(texts(&draw(&[]), Some("name")), ["1", "<<", "&"]);
}

#[test]
fn a_deep_net_is_drawn_and_a_huge_one_is_left_to_graphviz() {
    let nested = |depth| format!("@main = {}*{}", "(* ".repeat(depth), ")".repeat(depth));
    assert_eq!(texts(&graph(&[], &nested(1000)), Some("shape")).len(), 2001);
    netc(&["graph", "-"], &nested(20_000)).says(3, &["40001 nodes", ".dot"]);
    assert_eq!(graph(&["--dot"], &nested(20_000)).matches("shape=triangle").count(), 20_000);
}

fn rules(page: &str) -> Vec<&str> {
    page.split("<template data-rule=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect()
}

#[test]
fn a_trace_has_each_step_and_the_result() {
    let page = netc(&["trace", "-", "2"], "main n = (+ n 3)").stdout;
    let steps = ["unfold: @main ~ γ", "annihilate: γ ~ γ", "hold an operand: 2 ~ +", "compute: 3 ~ + 2", "Normal form"];
    assert_eq!(rules(&page), steps);
    assert!(page.contains("Result by the plain rules: <code>5</code>") && !page.contains("id=\"notice\""));
    assert!(["src=", "href=", "url(", "@import"].iter().all(|loads| !page.contains(loads)));
}

#[test]
fn a_trace_that_is_cut_off_says_why() {
    let cut_off = |flags: &[&str], program: &str, reason: &str| {
        let finished = netc(&[&["trace", "-"], flags].concat(), program);
        finished.says(0, &["cut off", reason]);
        let notice = finished.stdout.lines().find(|line| line.contains("id=\"notice\"")).unwrap();
        assert!(notice.contains(reason) && !finished.stdout.contains("id=\"result\""), "{notice}");
        rules(&finished.stdout).len()
    };
    assert_eq!(cut_off(&["--steps", "7"], "Spin 0 = (Spin 1)  Spin n = (Spin 0)  main = (Spin 0)", "after 7 steps"), 8);
    assert_eq!(cut_off(&[], &format!("main = \"{}\"", "a".repeat(500)), "nodes, and a page shows up to 1000"), 1);
    cut_off(&[], "Fail? 0 = 1  main = (Fail? 1)", "only `netc run` can do");
    assert!(!netc(&["trace", "-", "--steps", "2"], "main = (+ 1 2)").stdout.contains("id=\"notice\""));
}

#[test]
fn the_pictures_in_the_manual_are_current() {
    for (name, words) in [
        ("net", "graph nets/tree_sum.hvm --def Sum"),
        ("calls", "graph nets/sort.hvm --calls"),
        ("tree", "explain nets/derivative.hvm Times"),
        ("search", "explain nets/queens.hvm Solutions"),
    ] {
        let folder = Folder::with(&[]);
        let file = format!("{name}.svg");
        let mut draw = command(&words.split(' ').collect::<Vec<_>>());
        finish(draw.arg("-o").arg(folder.path(&file)).current_dir(in_repository("")), b"").says(0, &[]);
        let path = in_repository("docs/images").join(&file);
        if std::env::var_os("NETC_UPDATE").is_some() {
            std::fs::write(&path, folder.read(&file)).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).unwrap() == folder.read(&file);
        assert!(is_current, "run `NETC_UPDATE=1 cargo test pictures` to update {}", path.display());
    }
}
