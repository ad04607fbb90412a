//! Diagrams in Graphviz's language.

use super::Diagram;
use crate::draw::text::quoted;

const HEAD: &str = "digraph {
  graph [fontname=\"monospace\", labeljust=l, color=\"#d5d9e2\"];
  node [fontname=\"monospace\", fontsize=11, shape=box, height=0.3];
  edge [fontname=\"monospace\", fontsize=10, arrowsize=0.7];
";

pub(super) fn write(diagrams: &[Diagram]) -> String {
    let mut text = HEAD.to_owned();
    for (number, diagram) in diagrams.iter().enumerate() {
        text += &format!("  subgraph cluster_{number} {{\n    label={};\n", quoted([&diagram.title]));
        for (index, vertex) in diagram.vertices.iter().enumerate() {
            let style = if vertex.kind.is_round() { "filled,rounded" } else { "filled" };
            let label = quoted([&vertex.text].into_iter().chain(&vertex.details));
            let fill = vertex.kind.fill();
            text += &format!("    d{number}n{index} [label={label}, style=\"{style}\", fillcolor=\"{fill}\"];\n");
        }
        for edge in &diagram.edges {
            let label =
                if edge.label.is_empty() { String::new() } else { format!(" [label={}]", quoted([&edge.label])) };
            let colour = if edge.is_recursive { " [color=\"#d1242f\"]" } else { "" };
            text += &format!("    d{number}n{} -> d{number}n{}{label}{colour};\n", edge.from, edge.to);
        }
        text += "  }\n";
    }
    text + "}\n"
}
