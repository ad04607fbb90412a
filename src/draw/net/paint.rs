//! Paints a net that has been laid out.

use super::layout::Layout;
use super::symbol::{CAPTION_OFFSET, LEAF_HEIGHT, Outline, PORT_OFFSET, Symbol, TRIANGLE_HALF_WIDTH, TRIANGLE_HEIGHT};
use crate::draw::canvas::{Canvas, Point, point, rounded_box, rounded_line};
use crate::net::{Book, Net, NodeId};

/// How far the root's port and a redex's arch rise above their trees.
const RISE: Point = point(0, -18);

/// The nodes in `focus` get a halo.
pub(in crate::draw) fn paint(book: &Book, net: &Net, focus: &[NodeId]) -> Canvas {
    let symbols: Vec<Symbol> = net.nodes.iter().map(|&node| Symbol::of(book, node)).collect();
    let layout = Layout::new(net, &symbols);
    let port = |id: NodeId| layout.ports[id.0 as usize];
    let is_node = |id: NodeId| symbols[id.0 as usize].outline != Outline::None;
    let mut canvas = Canvas::new(layout.size);

    halo(&mut canvas, focus.iter().map(|&id| (&symbols[id.0 as usize], port(id))));
    // A gap beside each level part shows that wires which cross do not meet. It is the lower wire that has the break.
    let mut wires: Vec<&Vec<Point>> = layout.wires.iter().collect();
    wires.sort_by_key(|wire| wire.iter().map(|corner| -corner.y).min());
    for wire in wires {
        for &[from, to] in wire.array_windows().filter(|[from, to]| from.y == to.y) {
            let left = from.x.min(to.x) + 8;
            let right = from.x.max(to.x) - 8;
            if left < right {
                canvas.path("gap", &format!("M{left} {}H{right}", from.y));
            }
        }
        canvas.path("wire", &rounded_line(wire));
    }
    for (node, &top) in net.nodes.iter().zip(&layout.ports) {
        let offsets: &[i32] = if node.children().count() == 1 { &[0] } else { &[-PORT_OFFSET, PORT_OFFSET] };
        for (child, &offset) in node.children().zip(offsets).filter(|&(child, _)| is_node(child)) {
            canvas.path("wire", &branch(top + point(offset, TRIANGLE_HEIGHT), port(child)));
        }
    }
    canvas.path("wire", &rounded_line(&[port(net.root), port(net.root) + RISE]));
    canvas.circle("free", port(net.root) + RISE, 3.5);

    let mut is_active = vec![false; net.nodes.len()];
    for &(left, right) in &net.redexes {
        let is_redex = is_node(left) && is_node(right);
        let arch = rounded_line(&[port(left), port(left) + RISE, port(right) + RISE, port(right)]);
        canvas.path(if is_redex { "redex" } else { "wire" }, &arch);
        (is_active[left.0 as usize], is_active[right.0 as usize]) = (is_redex, is_redex);
    }
    for ((symbol, &top), is_active) in symbols.iter().zip(&layout.ports).zip(is_active) {
        node(&mut canvas, symbol, top, is_active);
    }
    canvas
}

/// From an auxiliary port down to the principal port of a subtree.
fn branch(from: Point, to: Point) -> String {
    let level = (from.y + to.y) / 2;
    if (from.x - to.x).abs() > 2 * TRIANGLE_HALF_WIDTH {
        return rounded_line(&[from, point(from.x, level), point(to.x, level), to]);
    }
    format!("M{0} {1}C{0} {2} {3} {4} {3} {5}", from.x, from.y, level + 2, to.x, level - 4, to.y)
}

fn halo<'a>(canvas: &mut Canvas, nodes: impl Iterator<Item = (&'a Symbol, Point)>) {
    let bounds = nodes.map(|(symbol, top)| {
        let (left, right) = symbol.reach();
        (top + point(-left - 6, RISE.y - 7), top + point(right + 6, symbol.height() + 5))
    });
    let cover = |(start, end): (Point, Point), (other_start, other_end): (Point, Point)| {
        (point(start.x.min(other_start.x), start.y), point(end.x.max(other_end.x), end.y.max(other_end.y)))
    };
    if let Some((start, end)) = bounds.reduce(cover) {
        canvas.path("halo", &rounded_box(start, point(end.x - start.x, end.y - start.y), 10));
    }
}

fn node(canvas: &mut Canvas, symbol: &Symbol, top: Point, is_active: bool) {
    let (half_width, _) = symbol.reach();
    let leaf = |radius| rounded_box(top + point(-half_width, 0), point(2 * half_width, LEAF_HEIGHT), radius);
    let (outline, baseline) = match symbol.outline {
        Outline::None => return,
        Outline::Triangle => {
            let base = 2 * TRIANGLE_HALF_WIDTH;
            (format!("M{} {}l{TRIANGLE_HALF_WIDTH} {TRIANGLE_HEIGHT}h-{base}z", top.x, top.y), TRIANGLE_HEIGHT - 7)
        }
        Outline::Round => (leaf(LEAF_HEIGHT / 2), LEAF_HEIGHT - 7),
        Outline::Box => (leaf(3), LEAF_HEIGHT - 7),
    };
    canvas.shape(symbol.fill, &outline);
    canvas.text(if symbol.is_greek() { "greek" } else { "name" }, top + point(0, baseline), &symbol.text);
    if !symbol.caption.is_empty() {
        canvas.text("caption", top + point(CAPTION_OFFSET, 14), &symbol.caption);
    }
    let (class, radius) = if is_active { ("active", 3.6) } else { ("principal", 2.8) };
    canvas.circle(class, top, radius);
}
