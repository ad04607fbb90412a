//! Puts a net's clusters in rows, so that wires are short.

use super::symbol::Symbol;
use super::trees::{self, Clusters};
pub(in crate::draw) use super::wires::Layout;
use super::wires::{self, Wiring};
use crate::draw::canvas::{self, Point, point};
use crate::net::{Net, Node};

const ROW_WIDTH: i32 = 1100;
const CLUSTER_GAP: i32 = 26;

impl Layout {
    pub(in crate::draw) fn new(net: &Net, symbols: &[Symbol]) -> Layout {
        let clusters = trees::lay_out(net, symbols);
        let ends = wire_ends(net);
        let order = order(&clusters, &ends);
        let sizes: Vec<Point> = order.iter().map(|&cluster| clusters.sizes[cluster] + point(CLUSTER_GAP, 0)).collect();
        let rows = canvas::rows(&sizes, ROW_WIDTH);
        let widths = rows.iter().map(|row| sizes[row.clone()].iter().map(|size| size.x).sum::<i32>());
        let width = widths.max().unwrap_or(0) - CLUSTER_GAP;

        let mut corners = vec![(0, 0); order.len()];
        for (row, members) in rows.iter().enumerate() {
            let mut x = 0;
            for &cluster in &order[members.clone()] {
                corners[cluster] = (row, x);
                x += clusters.sizes[cluster].x + CLUSTER_GAP;
            }
        }
        let in_row = |&(cluster, place): &(usize, Point)| (corners[cluster].0, place + point(corners[cluster].1, 0));
        let places: Vec<(usize, Point)> = clusters.places.iter().map(in_row).collect();
        wires::route(Wiring { symbols, places: &places, ends: &ends, row_count: rows.len(), width })
    }
}

/// The indices of the two nodes that are each wire's ends.
pub(super) fn wire_ends(net: &Net) -> Vec<[usize; 2]> {
    let pairs = net.other_ends().into_iter().enumerate().map(|(index, other)| [other.0 as usize, index]);
    pairs.filter(|&[first, second]| first < second && matches!(net.nodes[second], Node::Wire(_))).collect()
}

/// Each cluster comes after those that its wires lead to, as seen from the root. A call has its result on the right, so
/// the wires of nested calls do not cross. The order of the redexes plays no part, which keeps a trace steady.
fn order(clusters: &Clusters, ends: &[[usize; 2]]) -> Vec<usize> {
    let mut neighbours = vec![Vec::new(); clusters.sizes.len()];
    for ends in ends {
        let [(first, first_end), (second, second_end)] = ends.map(|end| clusters.places[end]);
        neighbours[first].push((first_end.x, second));
        neighbours[second].push((second_end.x, first));
    }
    neighbours.iter_mut().for_each(|neighbours| neighbours.sort_unstable());
    let mut is_seen = vec![false; neighbours.len()];
    let mut order = Vec::new();
    for start in 0..neighbours.len() {
        if std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        let mut path = vec![start];
        let first = order.len();
        order.push(start);
        while let Some(&cluster) = path.last() {
            match neighbours[cluster].pop() {
                Some((_, next)) if !std::mem::replace(&mut is_seen[next], true) => {
                    path.push(next);
                    order.push(next);
                }
                Some(_) => {}
                None => drop(path.pop()),
            }
        }
        order[first..].reverse();
    }
    order
}
