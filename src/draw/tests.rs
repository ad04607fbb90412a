//! Layouts of random nets and graphs are checked for what would mislead the eye.

use super::canvas::{Point, point};
use super::diagram::layers::Layers;
use super::diagram::{Diagram, Edge, Vertex, VertexKind};
use super::net::layout::Layout;
use super::net::symbol::{Outline, Symbol};
use super::text;
use crate::net::{Book, hvm_core};

/// A net of `size` nodes with children, in trees that are wired together at random.
fn random_net(random: &mut fastrand::Rng, size: usize) -> Book {
    let redexes = random.usize(0..=size / 3);
    let mut text = format!("@main = !{}", "\n& ! ~ !".repeat(redexes));
    let mut fill = |text: &mut String, with: &str| {
        let holes: Vec<usize> = text.match_indices('!').map(|(index, _)| index).collect();
        let hole = holes[random.usize(..holes.len())];
        text.replace_range(hole..=hole, with);
    };
    for count in 0..size {
        fill(&mut text, ["(! !)", "[! !]", "{4000 ! !}", "<+ ! !>", "<123456+ !>", "?<! !>"][count % 6]);
    }
    for wire in 0..text.matches('!').count() * 2 / 5 {
        fill(&mut text, &format!("w{wire}"));
        fill(&mut text, &format!("w{wire}"));
    }
    for count in 0..text.matches('!').count() {
        fill(&mut text, ["*", "#1234567890123", "@main"][count % 3]);
    }
    hvm_core::load(&text).unwrap_or_else(|faults| panic!("{text}\n{faults:?}"))
}

/// From the top left corner to the bottom right one.
type Bounds = (Point, Point);

fn overlap(first: Bounds, second: Bounds) -> bool {
    first.0.x < second.1.x && second.0.x < first.1.x && first.0.y < second.1.y && second.0.y < first.1.y
}

#[test]
fn nodes_stand_apart_and_wires_avoid_them_and_each_other() {
    let mut random = fastrand::Rng::with_seed(9);
    for size in (0..150).map(|count| 1 + count / 2) {
        let book = random_net(&mut random, size);
        let net = &book[book.entry].net;
        let symbols: Vec<Symbol> = net.nodes.iter().map(|&node| Symbol::of(&book, node)).collect();
        let layout = Layout::new(net, &symbols);
        assert_eq!(layout.wires.len(), net.wire_count as usize);

        let nodes = symbols.iter().zip(&layout.ports).filter(|(symbol, _)| symbol.outline != Outline::None);
        let bounds = |(symbol, &top): (&Symbol, &Point)| {
            (top + point(-symbol.reach().0, 0), top + point(symbol.reach().1, symbol.height()))
        };
        let nodes: Vec<Bounds> = nodes.map(bounds).collect();
        let mut level = Vec::new();
        let mut upright = Vec::new();
        for &[from, to] in layout.wires.iter().flat_map(|wire| wire.array_windows()) {
            let start = point(from.x.min(to.x), from.y.min(to.y));
            let end = point(from.x.max(to.x), from.y.max(to.y));
            assert!(from.x == to.x || from.y == to.y);
            let (kind, side) = if from.y == to.y { (&mut level, point(0, 1)) } else { (&mut upright, point(1, 0)) };
            kind.push((start + point(-3 * side.x, -3 * side.y), end + point(3 * side.x, 3 * side.y)));
        }
        for lines in [level, upright] {
            let all = [&nodes[..], &lines].concat();
            for (index, &own) in all.iter().enumerate() {
                assert!(own.0.x >= 0 && own.0.y >= 0 && own.1.x <= layout.size.x && own.1.y <= layout.size.y);
                assert_eq!(all[..index].iter().find(|&&other| overlap(own, other)), None, "{own:?}, size {size}");
            }
        }
    }
}

fn diagram(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Diagram {
    let vertex =
        |index: usize| Vertex { text: "x".repeat(1 + index % 17), details: Vec::new(), kind: VertexKind::Test };
    let edge = |(from, to)| Edge { from, to, label: "y".repeat(to % 5), is_recursive: false };
    Diagram {
        title: String::new(),
        vertices: (0..count).map(vertex).collect(),
        edges: edges.into_iter().map(edge).collect(),
    }
}

#[test]
fn boxes_and_labels_stand_apart_in_any_graph() {
    let mut random = fastrand::Rng::with_seed(7);
    for count in 1..40 {
        let diagram = diagram(count, (0..2 * count).map(|_| (random.usize(..count), random.usize(..count))));
        let Layers { stops, layers, routes } = Layers::new(&diagram).unwrap();
        for &[left, right] in layers.iter().flat_map(|layer| layer.array_windows()) {
            assert!(stops[left].x + stops[left].half_width < stops[right].x - stops[right].half_width);
        }
        for (edge, route) in diagram.edges.iter().zip(&routes) {
            assert_eq!(route.is_empty(), edge.from == edge.to);
            assert!(route.array_windows().all(|&[upper, lower]| stops[upper].layer + 1 == stops[lower].layer));
        }
        assert!(!super::diagram::draw(&[diagram], super::Language::Svg).unwrap().contains("NaN"));
    }
}

#[test]
fn a_tree_keeps_the_order_of_its_edges() {
    let Layers { stops, .. } = Layers::new(&diagram(40, (1..40).map(|child| ((child - 1) / 3, child)))).unwrap();
    for level in [1..4, 4..13, 13..40] {
        assert!(stops[level].is_sorted_by_key(|stop| stop.x));
    }
}

#[test]
fn a_long_label_keeps_both_ends() {
    let label = text::label(&format!("Start{}$arm7", "é".repeat(100)));
    assert!(label.starts_with("Starté") && label.ends_with("é$arm7") && label.chars().count() == 48, "{label}");
}
