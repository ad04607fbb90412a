//! Boxes and arrows, from the top down: the common form of call graphs and decision trees.

mod curve;
mod dot;
pub(super) mod layers;
mod paint;
mod spacing;

use super::canvas::{BODY_FONT, CAPTION_FONT, Point, fill, point};
use super::{Language, TooLarge, panels, text};
use layers::Layers;

const MOST_VERTICES: usize = 10_000;

const BOX_HEIGHT: i32 = 26;
const DETAIL_HEIGHT: i32 = 13;

pub(super) struct Diagram {
    pub(super) title: String,
    /// Earlier ones stand higher, where a cycle leaves the choice.
    pub(super) vertices: Vec<Vertex>,
    /// Those from one vertex go from left to right, unless another order has fewer crossings.
    pub(super) edges: Vec<Edge>,
}

pub(super) struct Vertex {
    pub(super) text: String,
    /// Lines in smaller type below the text.
    pub(super) details: Vec<String>,
    pub(super) kind: VertexKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum VertexKind {
    Entry,
    Definition,
    Builtin,
    Test,
    Binding,
    Success,
    Failure,
}

pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: String,
    /// Lies on a cycle.
    pub(super) is_recursive: bool,
}

pub(super) fn draw(diagrams: &[Diagram], language: Language) -> Result<String, TooLarge> {
    if language == Language::Dot {
        return Ok(dot::write(diagrams));
    }
    TooLarge::check("boxes", diagrams.iter().map(|diagram| diagram.vertices.len()).sum(), MOST_VERTICES)?;
    let picture = |diagram: &Diagram| Ok((diagram.title.clone(), paint::paint(diagram, &Layers::new(diagram)?)));
    Ok(panels::document(&diagrams.iter().map(picture).collect::<Result<Vec<_>, _>>()?))
}

impl Vertex {
    fn size(&self) -> Point {
        let details = self.details.iter().map(|line| text::width(line, CAPTION_FONT));
        let width = details.fold(text::width(&self.text, BODY_FONT), i32::max);
        point(width + 24, BOX_HEIGHT + self.details.len() as i32 * DETAIL_HEIGHT)
    }
}

impl VertexKind {
    fn fill(self) -> &'static str {
        match self {
            VertexKind::Entry | VertexKind::Test => fill::BLUE,
            VertexKind::Definition => fill::GREY,
            VertexKind::Builtin => fill::WHITE,
            VertexKind::Binding => fill::YELLOW,
            VertexKind::Success => fill::GREEN,
            VertexKind::Failure => fill::RED,
        }
    }

    fn is_round(self) -> bool {
        matches!(self, VertexKind::Builtin | VertexKind::Test)
    }
}
