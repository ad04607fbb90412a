//! Leads wires around the nodes.
//!
//! A wire goes down from each end until it is below all that lies between them. Short wires go first, so nested ones
//! never cross. A wire between two rows goes out to a lane in a margin.

use super::symbol::Symbol;
use crate::draw::canvas::{Point, point};

const WIRE_GAP: i32 = 10;
/// Room above a row for the root's port and the redexes' arches.
const HEADROOM: i32 = 34;
const MARGIN: i32 = 16;
/// The grain at which a row's lower edge is known.
const COLUMN_WIDTH: i32 = 4;

pub(super) struct Wiring<'a> {
    pub(super) symbols: &'a [Symbol],
    /// For each node, its row and the place of its principal port there.
    pub(super) places: &'a [(usize, Point)],
    pub(super) ends: &'a [[usize; 2]],
    pub(super) row_count: usize,
    pub(super) width: i32,
}

/// How far down each column of a row is taken.
#[derive(Clone)]
struct Floor(Vec<i32>);

impl Floor {
    fn columns(&mut self, from: i32, to: i32) -> &mut [i32] {
        let last = self.0.len() as i32 - 1;
        let column = |x: i32| (x / COLUMN_WIDTH).clamp(0, last) as usize;
        &mut self.0[column(from.min(to))..=column(from.max(to))]
    }

    /// Takes the first free level between two places.
    fn take_level(&mut self, from: i32, to: i32) -> i32 {
        let columns = self.columns(from, to);
        let level = columns.iter().fold(0, |lowest, &y| y.max(lowest)) + WIRE_GAP;
        columns.fill(level);
        level
    }
}

/// The level part of a wire in one row.
struct Run {
    row: usize,
    from: i32,
    to: i32,
    level: i32,
}

pub(super) fn route(wiring: Wiring<'_>) -> Layout {
    let Wiring { symbols, places, ends, row_count, width } = wiring;
    let mut floors = vec![Floor(vec![0; (width / COLUMN_WIDTH) as usize + 1]); row_count];
    for (symbol, &(row, port)) in symbols.iter().zip(places) {
        let (left, right) = symbol.reach();
        let bottom = port.y + symbol.height() + 4;
        floors[row].columns(port.x - left, port.x + right).iter_mut().for_each(|y| *y = bottom.max(*y));
    }

    let lanes = lanes(places, ends, width);
    let runs_of = |(ends, lane): (&[usize; 2], &Option<i32>)| {
        let run = |end: usize, to: i32| Run { row: places[end].0, from: places[end].1.x, to, level: 0 };
        match *lane {
            Some(lane) => ends.iter().map(|&end| run(end, lane)).collect(),
            None => vec![run(ends[0], places[ends[1]].1.x)],
        }
    };
    let mut runs: Vec<Vec<Run>> = ends.iter().zip(&lanes).map(runs_of).collect();
    let mut by_length: Vec<&mut Run> = runs.iter_mut().flatten().collect();
    by_length.sort_by_key(|run| run.from.abs_diff(run.to));
    for run in by_length {
        run.level = floors[run.row].take_level(run.from, run.to);
    }

    let (left, right) = lanes.iter().flatten().fold((0, width), |(left, right), &x| (x.min(left), x.max(right)));
    let mut bottom = 0;
    let stack = |floor: &Floor| {
        let origin = point(MARGIN - left, bottom + HEADROOM);
        bottom = origin.y + floor.0.iter().fold(0, |lowest, &y| y.max(lowest));
        origin
    };
    let origins: Vec<Point> = floors.iter().map(stack).collect();
    let ports: Vec<Point> = places.iter().map(|&(row, port)| origins[row] + port).collect();
    let corners = |(&[first, second], runs): (&[usize; 2], &Vec<Run>)| {
        let from = |run: &Run| origins[run.row] + point(run.from, run.level);
        let to = |run: &Run| origins[run.row] + point(run.to, run.level);

        let mut corners = vec![ports[first], from(&runs[0]), to(&runs[0])];
        corners.extend(runs.get(1).into_iter().flat_map(|run| [to(run), from(run)]));
        corners.push(ports[second]);
        corners
    };
    let wires = ends.iter().zip(&runs).map(corners).collect();
    Layout { size: point(right - left + 2 * MARGIN, bottom + MARGIN), ports, wires }
}

/// For each wire between two rows, the x of its lane.
fn lanes(places: &[(usize, Point)], ends: &[[usize; 2]], width: i32) -> Vec<Option<i32>> {
    let rows = |wire: usize| {
        let [first, second] = ends[wire].map(|end| places[end].0);
        (first.min(second), first.max(second))
    };
    let mut crossing: Vec<usize> = (0..ends.len()).filter(|&wire| rows(wire).0 != rows(wire).1).collect();
    crossing.sort_by_key(|&wire| rows(wire));
    let mut lanes = vec![None; ends.len()];
    // On each side, the last row that each lane is taken for.
    let mut sides: [Vec<usize>; 2] = Default::default();
    for wire in crossing {
        let (top, bottom) = rows(wire);
        let is_right = ends[wire].iter().all(|&end| places[end].1.x > width / 2);
        let side = &mut sides[usize::from(is_right)];
        let lane = side.iter().position(|&last| last < top).unwrap_or(side.len());
        side.resize(side.len().max(lane + 1), 0);
        side[lane] = bottom;
        let distance = (lane as i32 + 2) * WIRE_GAP;
        lanes[wire] = Some(if is_right { width + distance } else { -distance });
    }
    lanes
}

pub(in crate::draw) struct Layout {
    pub(in crate::draw) size: Point,
    /// Each node's principal port.
    pub(in crate::draw) ports: Vec<Point>,
    /// The corners of each wire between auxiliary ports.
    pub(in crate::draw) wires: Vec<Vec<Point>>,
}
