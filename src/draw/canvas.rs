//! Writes SVG. Shapes name a class of `style.css`, and only their fill is their own.

use std::ops::{Add, Range};

use super::text;

pub(super) const STYLE: &str = include_str!("style.css");

/// The sizes in `style.css`, by which text is measured.
pub(super) const TITLE_FONT: i32 = 14;
pub(super) const BODY_FONT: i32 = 12;
pub(super) const CASE_FONT: i32 = 11;
pub(super) const CAPTION_FONT: i32 = 10;

/// The fills, all light enough to write on.
pub(super) mod fill {
    pub(in crate::draw) const WHITE: &str = "#ffffff";
    pub(in crate::draw) const GREY: &str = "#eef0f4";
    pub(in crate::draw) const BLUE: &str = "#d6e6fb";
    pub(in crate::draw) const GREEN: &str = "#d5efd9";
    pub(in crate::draw) const YELLOW: &str = "#fdf0c2";
    pub(in crate::draw) const RED: &str = "#fbd9d7";
    pub(in crate::draw) const VIOLET: &str = "#c9b8ec";
}

const CORNER_RADIUS: i32 = 9;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Point {
    pub(super) x: i32,
    pub(super) y: i32,
}

pub(super) const fn point(x: i32, y: i32) -> Point {
    Point { x, y }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        point(self.x + other.x, self.y + other.y)
    }
}

/// Shapes in the order of their painting, between the origin and `size`.
pub(super) struct Canvas {
    pub(super) size: Point,
    body: String,
}

impl Canvas {
    pub(super) fn new(size: Point) -> Canvas {
        Canvas { size, body: String::new() }
    }

    /// `outline` is path data.
    pub(super) fn path(&mut self, class: &str, outline: &str) {
        self.body += &format!("<path class=\"{class}\" d=\"{outline}\"/>\n");
    }

    pub(super) fn shape(&mut self, fill: &str, outline: &str) {
        self.body += &format!("<path class=\"shape\" fill=\"{fill}\" d=\"{outline}\"/>\n");
    }

    pub(super) fn circle(&mut self, class: &str, Point { x, y }: Point, radius: f32) {
        self.body += &format!("<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>\n");
    }

    /// `y` is the baseline. Text that is too long is shortened, and shows whole under the pointer.
    pub(super) fn text(&mut self, class: &str, Point { x, y }: Point, content: &str) {
        let shown = text::markup(&text::label(content));
        let whole = text::markup(content);
        let tip = if shown == whole { String::new() } else { format!("<title>{whole}</title>") };
        self.body += &format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{tip}{shown}</text>\n");
    }

    pub(super) fn place(&mut self, Point { x, y }: Point, part: &Canvas) {
        self.body += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", part.body);
    }

    /// An element for a page that has [`STYLE`] already.
    pub(super) fn element(&self) -> String {
        format!("{}\n{}</svg>\n", self.start_tag(), self.body)
    }

    pub(super) fn document(&self, title: &str) -> String {
        let Point { x: width, y: height } = self.size;
        let head = format!("<title>{}</title>\n<style>\n{STYLE}</style>", text::markup(title));
        let paper = format!("<rect class=\"paper\" width=\"{width}\" height=\"{height}\"/>");
        format!("{}\n{head}\n{paper}\n{}</svg>\n", self.start_tag(), self.body)
    }

    fn start_tag(&self) -> String {
        let Point { x: width, y: height } = self.size;
        let size = format!("width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\"");
        format!("<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"netc\" role=\"img\" {size}>")
    }
}

/// The outline of a box with round corners.
pub(super) fn rounded_box(Point { x, y }: Point, size: Point, radius: i32) -> String {
    let across = size.x - 2 * radius;
    let down = size.y - 2 * radius;
    let corner = |x: i32, y: i32| format!("a{radius} {radius} 0 0 1 {} {}", x * radius, y * radius);
    let corners = [corner(1, 1), corner(-1, 1), corner(-1, -1), corner(1, -1)];
    let [first, second, third, fourth] = corners;
    format!("M{} {y}h{across}{first}v{down}{second}h{}{third}v{}{fourth}z", x + radius, -across, -down)
}

/// The outline of a line that runs level or upright from each point to the next, with round corners.
pub(super) fn rounded_line(points: &[Point]) -> String {
    let short_of = |corner: Point, other: Point| {
        let step = |distance: i32| (distance / 2).clamp(-CORNER_RADIUS, CORNER_RADIUS);
        corner + point(step(other.x - corner.x), step(other.y - corner.y))
    };
    let first = points[0];
    let last = points[points.len() - 1];
    let mut outline = format!("M{} {}", first.x, first.y);
    for &[before, corner, after] in points.array_windows() {
        let start = short_of(corner, before);
        let end = short_of(corner, after);
        outline += &format!("L{} {}Q{} {} {} {}", start.x, start.y, corner.x, corner.y, end.x, end.y);
    }
    outline + &format!("L{} {}", last.x, last.y)
}

/// Breaks boxes into rows of about equal length: near `width`, or longer where the picture would be tall.
pub(super) fn rows(sizes: &[Point], width: i32) -> Vec<Range<usize>> {
    let total: f64 = sizes.iter().map(|size| f64::from(size.x)).sum();
    let area: f64 = sizes.iter().map(|size| f64::from(size.x) * f64::from(size.y)).sum();
    let count = (total / (3.0 * area).sqrt().max(width.into())).round().max(1.0);
    let mut used = 0.0;
    let row_of = |size: &Point| {
        let middle = used + f64::from(size.x) / 2.0;
        used += f64::from(size.x);
        (middle * count / total) as usize
    };
    let numbers: Vec<usize> = sizes.iter().map(row_of).collect();
    let mut end = 0;
    let range = |row: &[usize]| {
        end += row.len();
        end - row.len()..end
    };
    numbers.chunk_by(usize::eq).map(range).collect()
}
