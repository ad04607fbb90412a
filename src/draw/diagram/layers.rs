//! Sugiyama's layout: turn edges until there is no cycle, put vertices in layers, and order each layer.
//!
//! Vertices take the even layers. An edge has a stop of its own in each layer that it passes, and its label is the
//! first of them, so labels get room like any box.

use super::{Diagram, spacing};
use crate::draw::canvas::{CASE_FONT, Point, point};
use crate::draw::{TooLarge, text};

const MOST_STOPS: usize = 200_000;
const SWEEPS: usize = 12;

const LABEL_HEIGHT: i32 = 16;
/// Room to the right of a vertex for an edge to itself.
pub(super) const LOOP_WIDTH: i32 = 20;

/// A vertex, or a point on an edge.
pub(in crate::draw) struct Stop {
    pub(in crate::draw) layer: usize,
    pub(in crate::draw) x: i32,
    pub(in crate::draw) half_width: i32,
    pub(super) height: i32,
    pub(super) has_loop: bool,
    /// The neighbours, in the end from left to right.
    pub(super) above: Vec<usize>,
    pub(super) below: Vec<usize>,
}

pub(in crate::draw) struct Layers {
    /// The vertices come first.
    pub(in crate::draw) stops: Vec<Stop>,
    /// The stops of each layer, from left to right.
    pub(in crate::draw) layers: Vec<Vec<usize>>,
    /// For each edge, its stops from the top down. A loop has none.
    pub(in crate::draw) routes: Vec<Vec<usize>>,
}

impl Stop {
    fn new(layer: usize, size: Point) -> Stop {
        Stop {
            layer,
            x: 0,
            half_width: size.x / 2,
            height: size.y,
            has_loop: false,
            above: Vec::new(),
            below: Vec::new(),
        }
    }
}

impl Layers {
    pub(in crate::draw) fn new(diagram: &Diagram) -> Result<Layers, TooLarge> {
        let depths = depths(diagram);
        let lengths = diagram.edges.iter().map(|edge| 2 * depths[edge.from].abs_diff(depths[edge.to]));
        TooLarge::check("stretches of arrow", lengths.sum(), MOST_STOPS)?;

        let vertices = diagram.vertices.iter().zip(&depths);
        let mut stops: Vec<Stop> = vertices.map(|(vertex, depth)| Stop::new(2 * depth, vertex.size())).collect();
        let mut routes = Vec::new();
        for edge in &diagram.edges {
            stops[edge.from].has_loop |= edge.from == edge.to;
            let (top, bottom) =
                if depths[edge.from] < depths[edge.to] { (edge.from, edge.to) } else { (edge.to, edge.from) };
            routes.push(if top == bottom { Vec::new() } else { add_route(&mut stops, top, bottom, &edge.label) });
        }
        let layers = order(&stops);
        spacing::spread(&mut stops, &layers);
        let places: Vec<i32> = stops.iter().map(|stop| stop.x).collect();
        for side in stops.iter_mut().flat_map(|stop| [&mut stop.above, &mut stop.below]) {
            side.sort_by_key(|&neighbour| places[neighbour]);
        }
        Ok(Layers { stops, layers, routes })
    }
}

fn add_route(stops: &mut Vec<Stop>, top: usize, bottom: usize, label: &str) -> Vec<usize> {
    let mut route = vec![top];
    for layer in stops[top].layer + 1..stops[bottom].layer {
        route.push(stops.len());
        let has_label = layer == stops[top].layer + 1 && !label.is_empty();
        let size = if has_label { point(text::width(label, CASE_FONT), LABEL_HEIGHT) } else { Point::default() };
        stops.push(Stop::new(layer, size));
    }
    route.push(bottom);
    for &[upper, lower] in route.array_windows() {
        stops[upper].below.push(lower);
        stops[lower].above.push(upper);
    }
    route
}

/// The nodes of a graph as a search in depth reaches them, and as it leaves them.
fn search<'a>(count: usize, successors: impl Fn(usize) -> &'a [usize]) -> (Vec<usize>, Vec<usize>) {
    let mut reached = Vec::new();
    let mut left = Vec::new();
    let mut is_seen = vec![false; count];
    let starts: Vec<usize> = (0..count).collect();
    let mut path = vec![(None, starts.iter())];
    while let Some((node, rest)) = path.last_mut() {
        match rest.find(|&&next| !is_seen[next]) {
            Some(&next) => {
                is_seen[next] = true;
                reached.push(next);
                path.push((Some(next), successors(next).iter()));
            }
            None => {
                left.extend(*node);
                path.pop();
            }
        }
    }
    (reached, left)
}

/// The longest path to each vertex, not counting the edges that close a cycle.
fn depths(diagram: &Diagram) -> Vec<usize> {
    let mut successors = vec![Vec::new(); diagram.vertices.len()];
    diagram.edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
    let (_, left) = search(successors.len(), |vertex| &successors[vertex]);
    let mut depths = vec![0; successors.len()];
    let mut is_settled = vec![false; successors.len()];
    for &vertex in left.iter().rev() {
        is_settled[vertex] = true;
        for &next in successors[vertex].iter().filter(|&&next| !is_settled[next]) {
            depths[next] = depths[next].max(depths[vertex] + 1);
        }
    }
    depths
}

/// Starts from the order of a search, in which a tree has no crossings, and sorts by barycentres while that helps.
fn order(stops: &[Stop]) -> Vec<Vec<usize>> {
    let mut layers = vec![Vec::new(); stops.iter().map(|stop| stop.layer + 1).max().unwrap_or(0)];
    let mut ranks = vec![0; stops.len()];
    for stop in search(stops.len(), |stop| &stops[stop].below).0 {
        ranks[stop] = layers[stops[stop].layer].len();
        layers[stops[stop].layer].push(stop);
    }
    let mut best = (crossings(stops, &layers, &ranks), layers.clone());
    for sweep in 0..SWEEPS {
        let is_downwards = sweep % 2 == 0;
        for step in 0..layers.len() {
            let index = if is_downwards { step } else { layers.len() - 1 - step };
            let neighbours = |stop: usize| if is_downwards { &stops[stop].above } else { &stops[stop].below };
            sort_by_barycentre(&mut layers[index], &ranks, neighbours);
            layers[index].iter().enumerate().for_each(|(rank, &stop)| ranks[stop] = rank);
        }
        let count = crossings(stops, &layers, &ranks);
        if count < best.0 {
            best = (count, layers.clone());
        }
    }
    best.1
}

/// A stop without neighbours keeps its place.
fn sort_by_barycentre<'a>(layer: &mut [usize], ranks: &[usize], neighbours: impl Fn(usize) -> &'a Vec<usize>) {
    let is_movable = |stop: usize| !neighbours(stop).is_empty();
    let mut movable: Vec<usize> = layer.iter().copied().filter(|&stop| is_movable(stop)).collect();
    movable.sort_by_cached_key(|&stop| {
        1024 * neighbours(stop).iter().map(|&neighbour| ranks[neighbour]).sum::<usize>() / neighbours(stop).len()
    });
    layer.iter_mut().filter(|stop| is_movable(**stop)).zip(movable).for_each(|(place, stop)| *place = stop);
}

fn crossings(stops: &[Stop], layers: &[Vec<usize>], ranks: &[usize]) -> usize {
    let mut count = 0;
    for layer in layers {
        // The lower ends of the edges so far, in order.
        let mut ends: Vec<usize> = Vec::new();
        for &stop in layer {
            let mut own: Vec<usize> = stops[stop].below.iter().map(|&lower| ranks[lower]).collect();
            own.sort_unstable();
            for end in own {
                let place = ends.partition_point(|&other| other <= end);
                count += ends.len() - place;
                ends.insert(place, end);
            }
        }
    }
    count
}
