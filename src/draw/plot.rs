//! Plots of what `netc bench` measures.

use plotters::coord::Shift;
use plotters::prelude::{
    AreaSeries, ChartBuilder, Circle, Color, DashedLineSeries, DrawingArea, IntoDrawingArea, IntoLogRange, LineSeries,
    PathElement, RGBColor, SVGBackend, SeriesLabelPosition, ShapeStyle, WHITE,
};

use super::text;

const SIZE: (u32, u32) = (720, 440);
const FONT: &str = "sans-serif";
const BLUE: RGBColor = RGBColor(0x27, 0x50, 0x8f);
const PALE_BLUE: RGBColor = RGBColor(0xb7, 0xd1, 0xf4);
const RED: RGBColor = RGBColor(0xd1, 0x24, 0x2f);
const GREY: RGBColor = RGBColor(0x7a, 0x82, 0x96);
const GRID: RGBColor = RGBColor(0xe6, 0xe8, 0xee);

/// Beyond this many, rounds share a column of the plot.
const MOST_COLUMNS: usize = 600;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

/// The speed-up at one thread count: of the median run, and of the slowest and the fastest.
pub(crate) struct SpeedUp {
    pub(crate) threads: usize,
    pub(crate) median: f64,
    pub(crate) range: (f64, f64),
}

/// `points` are in the order of their thread counts.
pub(crate) fn speed_up(title: &str, points: &[SpeedUp], cores: usize) -> String {
    let most_threads = points.last().map_or(1, |point| point.threads);
    let ideal = |threads: usize| (threads as f64, threads.min(cores) as f64);
    let highest = points.iter().map(|point| point.range.1).fold(ideal(most_threads).1, f64::max);
    let margin = 0.04 * most_threads as f64;
    plot(title, &format!("Speed-up over one thread; cores: {cores}"), |area| {
        let mut chart =
            frame(area).build_cartesian_2d(1.0 - margin..most_threads as f64 + margin, 0.0..highest * 1.28)?;
        let mut axes = chart.configure_mesh();
        axes.x_labels(most_threads.min(16)).x_label_formatter(&whole).y_labels(8).max_light_lines(0);
        axes.bold_line_style(GRID).label_style((FONT, 15)).x_desc("threads").y_desc("speed-up").draw()?;

        let bound = [1, cores.min(most_threads), most_threads].map(ideal);
        let name = if most_threads > cores { "ideal, up to the number of cores" } else { "ideal" };
        chart.draw_series(DashedLineSeries::new(bound, 6, 5, GREY.into()))?.label(name).legend(key(GREY.into()));
        let medians = || points.iter().map(|point| (point.threads as f64, point.median));
        let line = BLUE.stroke_width(2);
        chart.draw_series(LineSeries::new(medians(), line))?.label("median, slowest and fastest").legend(key(line));
        chart.draw_series(medians().map(|place| Circle::new(place, 4, BLUE.filled())))?;
        chart.draw_series(points.iter().map(|point| {
            let (x, (low, high), cap) = (point.threads as f64, point.range, margin / 6.0);
            PathElement::new(
                [(x - cap, low), (x + cap, low), (x, low), (x, high), (x - cap, high), (x + cap, high)],
                BLUE,
            )
        }))?;
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).background_style(WHITE).border_style(GRID);
        Ok(legend.label_font((FONT, 15)).draw()?)
    })
}

/// The redexes available in each round, and their mean. `summary` stands under the title.
pub(crate) fn rounds(title: &str, summary: &str, rounds: &[u64], mean: f64) -> String {
    let stride = rounds.len().div_ceil(MOST_COLUMNS).max(1);
    let peaks = rounds.chunks(stride).map(|chunk| chunk.iter().fold(1, |peak, &count| count.max(peak)) as f64);
    let column =
        |(index, peak): (usize, f64)| [index, index + 1].map(|edge| ((edge * stride).min(rounds.len()) as f64, peak));
    let steps: Vec<(f64, f64)> = peaks.enumerate().flat_map(column).collect();
    let highest = steps.iter().map(|&(_, peak)| peak).fold(10.0, f64::max);
    let end = rounds.len().max(1) as f64;
    let floor = 0.7;
    plot(title, summary, |area| {
        // The top quarter is left to the legend.
        let mut chart = frame(area).build_cartesian_2d(0.0..end, (floor..highest.powf(1.35)).log_scale())?;
        let mut axes = chart.configure_mesh();
        axes.x_labels(8).x_label_formatter(&whole).y_labels(8).y_label_formatter(&whole).max_light_lines(0);
        axes.bold_line_style(GRID)
            .label_style((FONT, 15))
            .x_desc("round")
            .y_desc("redexes available (log scale)")
            .draw()?;

        let name = if stride > 1 { format!("the most in each {stride} rounds") } else { "in each round".to_owned() };
        chart
            .draw_series(AreaSeries::new(steps, floor, PALE_BLUE.mix(0.7)).border_style(BLUE))?
            .label(name)
            .legend(key(BLUE.into()));
        let level = DashedLineSeries::new([(0.0, mean.max(floor)), (end, mean.max(floor))], 6, 5, RED.into());
        chart.draw_series(level)?.label("mean: work / span").legend(key(RED.into()));
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperRight).background_style(WHITE).border_style(GRID);
        Ok(legend.label_font((FONT, 15)).draw()?)
    })
}

fn plot(title: &str, subtitle: &str, draw: impl FnOnce(&Area<'_>) -> Drawn) -> String {
    let mut svg = String::new();
    let paint = |area: Area<'_>| -> Drawn {
        area.fill(&WHITE)?;
        let below_title = area.margin(8, 0, 0, 0).titled(&text::label(title), (FONT, 21))?;
        draw(&below_title.titled(subtitle, (FONT, 15))?)?;
        Ok(area.present()?)
    };
    paint(SVGBackend::with_string(&mut svg, SIZE).into_drawing_area()).expect("a string takes any picture");
    svg
}

fn frame<'a, 'b>(area: &'a Area<'b>) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(12).margin_right(30).x_label_area_size(46).y_label_area_size(64);
    builder
}

/// A line's sample in the legend.
fn key(style: ShapeStyle) -> impl Fn((i32, i32)) -> PathElement<(i32, i32)> {
    move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style)
}

/// The label of a count's tick. There are no halves of threads or of rounds.
fn whole(value: &f64) -> String {
    let nearest = value.round();
    match nearest {
        _ if (value - nearest).abs() > 1e-6 * nearest => String::new(),
        1e6.. => format!("{}M", nearest / 1e6),
        1e4.. => format!("{}k", nearest / 1e3),
        _ => nearest.to_string(),
    }
}
