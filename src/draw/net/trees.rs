//! Lays out the root's tree and each redex's pair of trees, pushing subtrees together as Reingold and Tilford do.
//!
//! A wire's end keeps the whole column below it free, so that wires can later go down without meeting a node.

use super::symbol::{Outline, PORT_OFFSET, Symbol, TRIANGLE_HEIGHT};
use crate::draw::canvas::{Point, point};
use crate::net::{Net, NodeId};

const LEVEL_HEIGHT: i32 = TRIANGLE_HEIGHT + 22;
const GAP: i32 = 10;
const REDEX_WIDTH: i32 = 56;

/// The root is cluster 0, and the redexes follow in their order.
pub(super) struct Clusters {
    pub(super) sizes: Vec<Point>,
    /// For each node, its cluster and the place of its principal port there.
    pub(super) places: Vec<(usize, Point)>,
}

/// From a left edge to a right edge.
#[derive(Clone, Copy)]
struct Span(i32, i32);

/// The room that a tree takes, measured from its top's principal port.
#[derive(Default)]
struct Contour {
    /// From the top down.
    levels: Vec<Span>,
    /// The wires that go on below the last level.
    wires: Option<Span>,
}

impl Contour {
    fn at(&self, level: usize) -> Option<Span> {
        self.levels.get(level).copied().or(self.wires)
    }

    /// How far to the right of this tree the other must stand.
    fn distance(&self, right: &Contour, least: i32) -> i32 {
        let levels = 0..self.levels.len().max(right.levels.len());
        levels.map_while(|level| Some(self.at(level)?.1 + GAP - right.at(level)?.0)).fold(least, i32::max)
    }

    /// The room that trees take together, each moved to the right by its number.
    fn join(trees: &[(&Contour, i32)]) -> Contour {
        let cover = |level: usize| {
            let spans = trees.iter().filter_map(|&(tree, x)| tree.at(level).map(|span| Span(span.0 + x, span.1 + x)));
            spans.reduce(|first, second| Span(first.0.min(second.0), first.1.max(second.1)))
        };
        let depth = trees.iter().map(|(tree, _)| tree.levels.len()).max().unwrap_or(0);
        Contour { levels: (0..depth).filter_map(cover).collect(), wires: cover(depth) }
    }
}

pub(super) fn lay_out(net: &Net, symbols: &[Symbol]) -> Clusters {
    let (contours, offsets) = pack(net, symbols);
    let mut places = vec![(0, Point::default()); net.nodes.len()];
    let mut sizes = Vec::new();
    let mut add_cluster = |tops: &[(NodeId, i32)]| {
        let trees: Vec<_> = tops.iter().map(|&(top, x)| (&contours[top.0 as usize], x)).collect();
        let levels = Contour::join(&trees).levels;
        let (left, right) = levels.iter().fold((0, 0), |(left, right), span| (span.0.min(left), span.1.max(right)));
        for &(top, x) in tops {
            places[top.0 as usize] = (sizes.len(), point(x - left, 0));
        }
        sizes.push(point(right - left, levels.len() as i32 * LEVEL_HEIGHT));
    };
    add_cluster(&[(net.root, 0)]);
    for &(left, right) in &net.redexes {
        let distance = contours[left.0 as usize].distance(&contours[right.0 as usize], REDEX_WIDTH);
        add_cluster(&[(left, 0), (right, distance)]);
    }
    for (index, node) in net.nodes.iter().enumerate().rev() {
        let (cluster, parent) = places[index];
        for child in node.children().map(|child| child.0 as usize) {
            // A wire starts at its port.
            let drop = if symbols[child].outline == Outline::None { TRIANGLE_HEIGHT } else { LEVEL_HEIGHT };
            places[child] = (cluster, parent + point(offsets[child], drop));
        }
    }
    Clusters { sizes, places }
}

/// The contour of each node that has no parent, and how far each other node stands to the right of its parent.
fn pack(net: &Net, symbols: &[Symbol]) -> (Vec<Contour>, Vec<i32>) {
    let is_wire = |index: usize| symbols[index].outline == Outline::None;
    let mut contours: Vec<Contour> = Vec::with_capacity(net.nodes.len());
    let mut offsets = vec![0; net.nodes.len()];
    for (index, node) in net.nodes.iter().enumerate() {
        let children: Vec<usize> = node.children().map(|child| child.0 as usize).collect();
        let mut take = |child: usize| std::mem::take(&mut contours[child]);
        let mut contour = match children[..] {
            [only] => take(only),
            [left, right] => {
                let first = take(left);
                let second = take(right);
                let distance = first.distance(&second, 2 * PORT_OFFSET);
                offsets[left] = match (is_wire(left), is_wire(right)) {
                    (true, _) => -PORT_OFFSET,
                    (_, true) => PORT_OFFSET - distance,
                    _ => -distance / 2,
                };
                offsets[right] = offsets[left] + distance;
                Contour::join(&[(&first, offsets[left]), (&second, offsets[right])])
            }
            _ => Contour { levels: Vec::new(), wires: is_wire(index).then_some(Span(0, 0)) },
        };
        let (left, right) = symbols[index].reach();
        contour.levels.insert(0, Span(-left, right));
        contours.push(contour);
    }
    (contours, offsets)
}
