//! Smooth arrows through given points.

use crate::draw::canvas::Point;

const HEAD_LENGTH: f64 = 7.5;
const HEAD_HALF_WIDTH: f64 = 3.2;
/// A flatter head would lie along its box.
const FLATTEST_HEAD: f64 = 1.2;

/// The outlines of an arrow's line and of its head. The points, two or more, go strictly down or strictly up.
///
/// The slopes are Fritsch and Butland's, so the line never swings past a point, and is upright between two points that
/// stand one above the other. That keeps it clear of the boxes on either side.
pub(super) fn arrow(points: &[Point]) -> (String, String) {
    let mut points: Vec<(f64, f64)> = points.iter().map(|point| (point.x.into(), point.y.into())).collect();
    let secants: Vec<f64> = points.array_windows().map(|[from, to]| (to.0 - from.0) / (to.1 - from.1)).collect();
    let blend =
        |&[before, after]: &[f64; 2]| if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 };
    let at_end = |secant: f64| secant.clamp(-FLATTEST_HEAD, FLATTEST_HEAD);
    let last = secants.len();
    let mut slopes = vec![at_end(secants[0])];
    slopes.extend(secants.array_windows().map(blend).chain([at_end(secants[last - 1])]));

    let tip = points[last];
    let down = (tip.1 - points[0].1).signum() / slopes[last].hypot(1.0);
    let across = down * slopes[last];
    let base = (tip.0 - HEAD_LENGTH * across, tip.1 - HEAD_LENGTH * down);
    let barb = |side: f64| show((base.0 + side * down, base.1 - side * across));
    let head = format!("M{}L{}L{}z", show(tip), barb(HEAD_HALF_WIDTH), barb(-HEAD_HALF_WIDTH));
    points[last] = base;

    let mut line = format!("M{}", show(points[0]));
    for (&[from, to], [leaving, arriving]) in points.array_windows().zip(slopes.array_windows()) {
        let third = (to.1 - from.1) / 3.0;
        let controls = [(from.0 + leaving * third, from.1 + third), (to.0 - arriving * third, to.1 - third), to];
        line += &format!("C{}", controls.map(show).join(" "));
    }
    (line, head)
}

fn show((x, y): (f64, f64)) -> String {
    format!("{x:.1} {y:.1}")
}
