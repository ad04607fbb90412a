//! Paints a diagram that has been laid out.

use super::layers::{LOOP_WIDTH, Layers, Stop};
use super::{BOX_HEIGHT, DETAIL_HEIGHT, Diagram, Edge, curve};
use crate::draw::canvas::{Canvas, Point, point, rounded_box};

const ORIGIN: Point = point(16, 16);

struct Painter<'a> {
    canvas: Canvas,
    stops: &'a [Stop],
    /// The top and the bottom of each layer.
    bands: Vec<(i32, i32)>,
}

pub(super) fn paint(diagram: &Diagram, layers: &Layers) -> Canvas {
    let stops = &layers.stops;
    let bands = bands(layers);
    let right = stops.iter().map(|stop| stop.x + stop.half_width + if stop.has_loop { LOOP_WIDTH } else { 0 });
    let width = right.max().unwrap_or(0) + 2 * ORIGIN.x;
    let height = bands.last().map_or(ORIGIN.y, |&(_, bottom)| bottom) + ORIGIN.x;
    let mut painter = Painter { canvas: Canvas::new(point(width, height)), stops, bands };
    for (edge, route) in diagram.edges.iter().zip(&layers.routes) {
        if route.is_empty() { painter.own_loop(edge) } else { painter.arrow(edge, route) }
    }
    for (edge, route) in diagram.edges.iter().zip(&layers.routes).filter(|(edge, _)| !edge.label.is_empty()) {
        route.get(1).inspect(|&&stop| painter.label(&edge.label, &stops[stop]));
    }
    for (vertex, stop) in diagram.vertices.iter().zip(stops) {
        let top = painter.top(stop);
        let radius = if vertex.kind.is_round() { BOX_HEIGHT / 2 } else { 3 };
        let outline = rounded_box(top + point(-stop.half_width, 0), point(2 * stop.half_width, stop.height), radius);
        painter.canvas.shape(vertex.kind.fill(), &outline);
        painter.canvas.text("name", top + point(0, 17), &vertex.text);
        for (line, detail) in (1..).zip(&vertex.details) {
            painter.canvas.text("detail", top + point(0, 18 + line * DETAIL_HEIGHT), detail);
        }
    }
    painter.canvas
}

/// Layers are further apart where edges between them run far to the side.
fn bands(Layers { stops, layers, .. }: &Layers) -> Vec<(i32, i32)> {
    let mut top = ORIGIN.y;
    let band = |layer: &Vec<usize>| {
        let members = || layer.iter().map(|&stop| &stops[stop]);
        let height = members().map(|stop| stop.height).max().unwrap_or(0);
        let runs = members().flat_map(|stop| stop.below.iter().map(|&lower| (stops[lower].x - stop.x).abs()));
        let band = (top, top + height);
        top += height + (16 + runs.max().unwrap_or(0) / 8).min(160);
        band
    };
    layers.iter().map(band).collect()
}

impl Painter<'_> {
    fn top(&self, stop: &Stop) -> Point {
        point(ORIGIN.x + stop.x, self.bands[stop.layer].0)
    }

    fn bottom(&self, stop: &Stop) -> Point {
        point(ORIGIN.x + stop.x, self.bands[stop.layer].1)
    }

    /// How far from a box's middle the edge to `next` leaves it, so that the edges on one side fan out in order.
    fn fan(&self, stop: &Stop, side: &[usize], next: usize) -> Point {
        let rank = side.partition_point(|&other| self.stops[other].x < self.stops[next].x) as i32;
        let gaps = side.len() as i32 - 1;
        let width = (gaps * 12).min(2 * (stop.half_width - BOX_HEIGHT / 2).max(0));
        point(width * rank / gaps.max(1) - width / 2, 0)
    }

    fn arrow(&mut self, edge: &Edge, route: &[usize]) {
        let [first, between @ .., last] = route else { return };
        let upper = &self.stops[*first];
        let lower = &self.stops[*last];
        let exit = self.fan(upper, &upper.below, between[0]);
        let start = self.top(upper) + point(0, upper.height) + exit;
        let end = self.top(lower) + self.fan(lower, &lower.above, between[between.len() - 1]);

        let mut points = vec![start, self.bottom(upper) + exit];
        for stop in between.iter().map(|&stop| &self.stops[stop]) {
            let top = self.top(stop);
            let bottom = self.bottom(stop);
            // Among boxes an edge must stay upright.
            points.extend(if stop.layer % 2 == 0 {
                vec![top, bottom]
            } else {
                vec![point(top.x, top.y.midpoint(bottom.y))]
            });
        }
        points.push(end);
        points.dedup();
        if edge.from != *first {
            points.reverse();
        }
        let ((line_class, head_class), (line, head)) = (classes(edge), curve::arrow(&points));
        self.canvas.path(line_class, &line);
        self.canvas.path(head_class, &head);
    }

    fn label(&mut self, text: &str, stop: &Stop) {
        let top = self.top(stop);
        self.canvas.path(
            "paper",
            &rounded_box(top + point(-stop.half_width - 2, 1), point(2 * stop.half_width + 4, stop.height - 2), 3),
        );
        self.canvas.text("case", top + point(0, 12), text);
    }

    fn own_loop(&mut self, edge: &Edge) {
        let stop = &self.stops[edge.from];
        let Point { x, y } = self.top(stop) + point(stop.half_width, BOX_HEIGHT / 2);
        let (line, head) = classes(edge);
        self.canvas.path(line, &format!("M{x} {}h10a7 7 0 0 1 0 14h-4", y - 7));
        self.canvas.path(head, &format!("M{x} {}l7 -3.2v6.4z", y + 7));
    }
}

/// The classes of an edge's line and of its head.
fn classes(edge: &Edge) -> (&'static str, &'static str) {
    if edge.is_recursive { ("edge recursive", "head recursive") } else { ("edge", "head") }
}
