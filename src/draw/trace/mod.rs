//! A reduction as one web page that needs nothing else.
//!
//! Every net is drawn here and kept in a template; the page's script only chooses which one shows.

mod wording;

use super::canvas::STYLE;
use super::net::paint;
use super::text::markup;
use crate::engine::readback::{self, Printed, Request, Terms};
use crate::net::ArrayAgent;
use crate::net::{Book, Dialect, Net, Node, NodeId, Reducer, Role, Rule, hvm2, show_net};

/// Its blanks are names between section signs.
const PAGE: &str = include_str!("page.html");

/// A larger net cannot be followed by eye.
const MOST_NODES: usize = 1_000;
/// A larger page is slow to open.
const MOST_BYTES: usize = 16 << 20;
const RESULT_MEMORY: usize = 1 << 20;

pub(crate) struct Trace {
    /// The markup of each net, with the rule that applies to it.
    frames: String,
    steps: usize,
    end: End,
}

enum End {
    /// With the result as a term, unless that is too large.
    NormalForm(Option<String>),
    CutOff(String),
}

impl Trace {
    /// Reduces the book's entry by the plain rules, for at most so many steps.
    pub(crate) fn record(book: &Book, most_steps: usize) -> Trace {
        let mut reducer = Reducer::new(book, &book[book.entry].net);
        let mut frames = String::new();
        let mut steps = 0;
        let end = loop {
            let net = reducer.net();
            if net.nodes.len() > MOST_NODES {
                frames += &frame("Cut off", "", "", "");
                break End::CutOff(format!(
                    "the net has {} nodes, and a page shows up to {MOST_NODES}",
                    net.nodes.len()
                ));
            }
            let draw = |heading: &str, law: &str, focus: &[NodeId]| {
                frame(heading, law, &paint(book, &net, focus).element(), &show_net(book, &net))
            };
            let has_redex = reducer.next_redex().is_some();
            let Some(rule) = reducer.step() else {
                frames += &draw("Normal form", "No rule applies.", &[]);
                break End::NormalForm(result(book, &reducer));
            };
            let obstacle = match rule {
                _ if steps == most_steps => Some("that is the limit on steps (--steps)".to_owned()),
                _ if frames.len() > MOST_BYTES => Some(format!("the page has reached {} MiB", MOST_BYTES >> 20)),
                Rule::Unfold(id) if matches!(book[id].role, Role::Builtin(builtin) if !builtin.has_plain_rules()) => {
                    Some(format!("the next step calls {}, which only `netc run` can do", book[id].name))
                }
                Rule::Refuse(builtin) => {
                    Some(format!("{} fails in the next step, or makes a very long array", builtin.name()))
                }
                _ => None,
            };
            if let Some(reason) = obstacle {
                frames += &draw("Cut off", "", &[]);
                break End::CutOff(reason);
            }
            let focus = focus(&net, rule, has_redex);
            frames += &draw(&wording::heading(book, &net, rule, &focus), wording::law(book, rule), &focus);
            steps += 1;
        };
        Trace { frames, steps, end }
    }

    /// Says why the trace ends before the reduction does, if so.
    pub(crate) fn notice(&self) -> Option<String> {
        let End::CutOff(reason) = &self.end else { return None };
        let unit = if self.steps == 1 { "step" } else { "steps" };
        Some(format!("the trace is cut off after {} {unit}: {reason}", self.steps))
    }

    pub(crate) fn page(&self, title: &str) -> String {
        let summary = match (&self.end, self.notice()) {
            (_, Some(notice)) => format!("<p id=\"notice\" role=\"note\">Note: {}.</p>", markup(&notice)),
            (End::NormalForm(Some(term)), _) => {
                format!("<p id=\"result\">Result by the plain rules: <code>{}</code></p>", markup(term))
            }
            _ => String::new(),
        };
        let title = markup(title);
        let value = |name: &str| match name {
            "title" => &title,
            "style" => STYLE,
            "summary" => &summary,
            "frames" => &self.frames,
            _ => unreachable!("the page has no other blanks"),
        };
        // One pass, so that a user's text is never taken for a blank.
        PAGE.split('§').enumerate().map(|(index, part)| if index % 2 == 0 { part } else { value(part) }).collect()
    }
}

fn frame(heading: &str, law: &str, picture: &str, text: &str) -> String {
    let lines: Vec<String> = text.lines().map(markup).collect();
    let heading = markup(heading);
    let law = markup(law);
    let text = lines.join("\n");
    format!("<template data-rule=\"{heading}\" data-law=\"{law}\">{picture}<pre>{text}</pre></template>\n")
}

/// The nodes that the rule is about to replace.
fn focus(net: &Net, rule: Rule, has_redex: bool) -> Vec<NodeId> {
    match rule {
        Rule::Unfold(id) if !has_redex => {
            let position = net.nodes.iter().position(|&node| node == Node::Reference(id));
            position.map(|index| NodeId(index as u32)).into_iter().collect()
        }
        _ => net.redexes.first().map_or(Vec::new(), |&(left, right)| vec![left, right]),
    }
}

fn result(book: &Book, reducer: &Reducer<'_>) -> Option<String> {
    let is_stuck = |node: &Node| matches!(node, Node::Array { agent: ArrayAgent::Operation { .. }, .. });
    if reducer.net().nodes.iter().any(is_stuck) {
        return None;
    }
    let form = reducer.normal_form();
    if book.dialect == Dialect::Hvm2 {
        return Some(hvm2::show_result(book, &form));
    }
    let request = Request { show_duplications: false, memory_limit: RESULT_MEMORY, interrupted: &|| false };
    readback::read(form, book, request).ok().map(|terms| Printed::new(&terms, Terms::ROOT, book).to_string())
}
