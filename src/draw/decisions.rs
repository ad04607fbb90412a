//! The decision trees and automata of a definition's matches, and the loops and tests of its searches.

use super::diagram::{self, Diagram, Edge, Vertex, VertexKind};
use super::{Language, TooLarge};
use crate::compiler::matching::{DiagramNode, ExplainedMatch, NodeKind};
use crate::compiler::{Explanation, SearchDiagram, SearchNodeKind};

pub(crate) fn decisions(explanation: &Explanation, language: Language) -> Result<String, TooLarge> {
    let Explanation { matches, searches, .. } = explanation;
    // A row that tests nothing is worth a box only if there is nothing else to draw.
    let matches = matches.iter().filter(|explained| searches.is_empty() || explained.diagram.nodes.len() > 1);
    diagram::draw(&matches.map(convert).chain(searches.iter().map(convert_search)).collect::<Vec<_>>(), language)
}

fn convert_search(search: &SearchDiagram) -> Diagram {
    let vertices = search.nodes.iter().map(|node| {
        let kind = match node.kind {
            SearchNodeKind::Choice => VertexKind::Binding,
            SearchNodeKind::Test => VertexKind::Test,
            SearchNodeKind::Call => VertexKind::Definition,
            SearchNodeKind::Result => VertexKind::Success,
            SearchNodeKind::DeadEnd => VertexKind::Failure,
        };
        Vertex { text: node.text.clone(), details: node.detail.iter().cloned().collect(), kind }
    });
    let edges = search.edges.iter().map(|edge| Edge {
        from: edge.from,
        to: edge.to,
        label: edge.label.clone(),
        is_recursive: edge.goes_back,
    });
    Diagram { title: search.title.clone(), vertices: vertices.collect(), edges: edges.collect() }
}

fn convert(explained: &ExplainedMatch) -> Diagram {
    let nodes = &explained.diagram.nodes;
    // A lone underscore would pass for a piece of its arrow.
    let spell = |label: &str| if label == "_" { "other" } else { label }.to_owned();
    let edges = nodes.iter().enumerate().flat_map(|(from, node)| {
        node.edges.iter().map(move |(label, to)| Edge { from, to: *to, label: spell(label), is_recursive: false })
    });
    Diagram { title: explained.title.clone(), vertices: nodes.iter().map(vertex).collect(), edges: edges.collect() }
}

fn vertex(node: &DiagramNode) -> Vertex {
    let kind = match node.kind {
        NodeKind::Switch => VertexKind::Test,
        NodeKind::Bind => VertexKind::Binding,
        NodeKind::Leaf => VertexKind::Success,
        NodeKind::Failure => VertexKind::Failure,
    };
    Vertex { text: node.lines[0].clone(), details: node.lines[1..].to_vec(), kind }
}
