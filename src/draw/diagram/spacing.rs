//! Moves the stops of each layer as near to their neighbours in other layers as their order allows.

use super::layers::{LOOP_WIDTH, Stop};

const GAP: i32 = 16;
const SWEEPS: usize = 40;
/// In the last sweeps a stop looks both ways, which evens out what the others left.
const SMOOTHING_SWEEPS: usize = 10;

/// Sets each stop's `x`, so that the leftmost edge is at 0.
pub(super) fn spread(stops: &mut [Stop], layers: &[Vec<usize>]) {
    let mut places = vec![0.0; stops.len()];
    for sweep in 0..SWEEPS + SMOOTHING_SWEEPS {
        let is_downwards = sweep % 2 == 0;
        for step in 0..layers.len() {
            let layer = &layers[if is_downwards { step } else { layers.len() - 1 - step }];
            let wish = |&index: &usize| {
                let Stop { layer, height, above, below, .. } = &stops[index];
                let is_vertex = layer % 2 == 0 && *height > 0;
                let mean = |neighbours: &[usize]| {
                    let sum: f64 = neighbours.iter().map(|&neighbour| places[neighbour]).sum();
                    (!neighbours.is_empty()).then(|| sum / neighbours.len() as f64)
                };
                match (mean(above), mean(below)) {
                    (Some(above), Some(below)) if sweep >= SWEEPS => {
                        if is_vertex {
                            (above + 3.0 * below) / 4.0
                        } else {
                            above.midpoint(below)
                        }
                    }
                    (Some(above), Some(below)) => {
                        if is_downwards {
                            above
                        } else {
                            below
                        }
                    }
                    (above, below) => above.or(below).unwrap_or(places[index]),
                }
            };
            let wishes: Vec<f64> = layer.iter().map(wish).collect();
            for (&index, place) in layer.iter().zip(nearest(stops, layer, &wishes)) {
                places[index] = place;
            }
        }
    }
    let left =
        stops.iter().zip(&places).map(|(stop, place)| place - f64::from(stop.half_width)).fold(f64::MAX, f64::min);
    stops.iter_mut().zip(places).for_each(|(stop, place)| stop.x = (place - left).round() as i32);
}

/// The places without overlap that are nearest to the wishes, in least squares: stops that push each other move as
/// one block.
fn nearest(stops: &[Stop], layer: &[usize], wishes: &[f64]) -> Vec<f64> {
    let mut edge = 0;
    let pack = |&index: &usize| {
        let Stop { half_width, has_loop, .. } = stops[index];
        let centre = edge + half_width;
        edge = centre + half_width + GAP + if has_loop { LOOP_WIDTH } else { 0 };
        f64::from(centre)
    };
    let packed: Vec<f64> = layer.iter().map(pack).collect();
    // How many stops each block has, and the mean of the shifts that they wish for.
    let mut blocks: Vec<(usize, f64)> = Vec::new();
    for (wish, packed) in wishes.iter().zip(&packed) {
        let mut count = 1;
        let mut shift = wish - packed;
        while let Some((other_count, other_shift)) = blocks.pop_if(|&mut (_, other)| other > shift) {
            shift = (shift * count as f64 + other_shift * other_count as f64) / (count + other_count) as f64;
            count += other_count;
        }
        blocks.push((count, shift));
    }
    let shifts = blocks.into_iter().flat_map(|(count, shift)| std::iter::repeat_n(shift, count));
    shifts.zip(packed).map(|(shift, packed)| packed + shift).collect()
}
