//! Nets in Graphviz's language. A dot at the end of an edge marks a principal port.

use super::layout::wire_ends;
use super::symbol::{Outline, Symbol};
use crate::draw::text::quoted;
use crate::net::{Book, DefinitionId, Net, Node, NodeId};

const HEAD: &str = "graph nets {
  graph [fontname=\"monospace\", labeljust=l, color=\"#d5d9e2\", nodesep=0.4, ranksep=0.4];
  node [fontname=\"monospace\", fontsize=11, style=filled, height=0.3, width=0.3, margin=\"0.08,0.02\"];
  edge [dir=both, arrowhead=none, arrowtail=none, arrowsize=0.5];
";

const JOINT: &str = "shape=point, width=0.01, height=0.01";

pub(super) fn write(book: &Book, definitions: &[DefinitionId]) -> String {
    let mut text = HEAD.to_owned();
    for &id in definitions {
        text += &format!("  subgraph cluster_{} {{\n    label={};\n", id.0, quoted([&format!("@{}", book[id].name)]));
        for statement in statements(book, &book[id].net, &format!("d{}", id.0)) {
            text += &format!("    {statement};\n");
        }
        text += "  }\n";
    }
    text + "}\n"
}

fn statements(book: &Book, net: &Net, prefix: &str) -> Vec<String> {
    let name = |index: usize| format!("{prefix}n{index}");
    let is_wire = |id: NodeId| matches!(net[id], Node::Wire(_));
    let mut statements =
        vec![format!("{prefix}root [shape=circle, label=\"\", width=0.1, height=0.1, fillcolor=white]")];
    // For each node, the port that it hangs from.
    let mut sockets = vec![String::new(); net.nodes.len()];
    sockets[net.root.0 as usize] = format!("{prefix}root");
    for (index, &node) in net.nodes.iter().enumerate() {
        statements.extend(attributes(&Symbol::of(book, node)).map(|list| format!("{} [{list}]", name(index))));
        let sides: &[&str] = if node.children().count() == 1 { &["s"] } else { &["sw", "se"] };
        for (child, side) in node.children().zip(sides) {
            sockets[child.0 as usize] = format!("{}:{side}", name(index));
        }
    }
    for (index, &(left, right)) in net.redexes.iter().enumerate() {
        if is_wire(left) || is_wire(right) {
            let joint = format!("{prefix}joint{index}");
            statements.push(format!("{joint} [{JOINT}]"));
            (sockets[left.0 as usize], sockets[right.0 as usize]) = (joint.clone(), joint);
        } else {
            let left = name(left.0 as usize);
            let right = name(right.0 as usize);
            let style = "color=\"#d1242f\", penwidth=2.5, arrowhead=dot, arrowtail=dot";
            statements.push(format!("{{ rank=same; {left}:n -- {right}:n [{style}] }}"));
        }
    }
    for (index, socket) in sockets.iter().enumerate() {
        if !socket.is_empty() && !is_wire(NodeId(index as u32)) {
            statements.push(format!("{socket} -- {}:n [arrowhead=dot]", name(index)));
        }
    }
    // Graphviz tangles an edge between two bases, unless it has a point below them to lead both halves to.
    for [first, second] in wire_ends(net) {
        let bend = name(first);
        let first = &sockets[first];
        let second = &sockets[second];
        statements.extend([format!("{bend} [{JOINT}]"), format!("{first} -- {bend}"), format!("{second} -- {bend}")]);
    }
    statements
}

fn attributes(symbol: &Symbol) -> Option<String> {
    let shape = match symbol.outline {
        Outline::None => return None,
        Outline::Triangle => "shape=triangle, fixedsize=true, width=0.6, height=0.5",
        Outline::Round => "shape=ellipse",
        Outline::Box => "shape=box",
    };
    let caption =
        if symbol.caption.is_empty() { String::new() } else { format!(", xlabel={}", quoted([&symbol.caption])) };
    Some(format!("{shape}, fillcolor=\"{}\", label={}{caption}", symbol.fill, quoted([&symbol.text])))
}
