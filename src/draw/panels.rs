//! Puts one or more pictures on a page, each under its title.

use super::canvas::{self, Canvas, Point, TITLE_FONT, point, rounded_box};
use super::text;

const PAGE_WIDTH: i32 = 1000;
const MARGIN: Point = point(6, 6);
const TITLE_INSET: Point = point(14, 24);

/// An SVG document, which has the first picture's title. Several pictures get a frame each.
pub(super) fn document(pictures: &[(String, Canvas)]) -> String {
    let panels: Vec<Canvas> = pictures.iter().map(|(title, picture)| panel(title, picture)).collect();
    let title = pictures.first().map_or("", |(title, _)| title);
    match panels.as_slice() {
        [only] => only.document(title),
        _ => page(&panels).document(title),
    }
}

fn panel(title: &str, picture: &Canvas) -> Canvas {
    let width = picture.size.x.max(text::width(title, TITLE_FONT) + 2 * TITLE_INSET.x);
    let mut panel = Canvas::new(point(width, TITLE_INSET.y + picture.size.y));
    panel.text("title", TITLE_INSET, title);
    panel.place(point((width - picture.size.x) / 2, TITLE_INSET.y), picture);
    panel
}

/// The panels of a row are widened alike to fill it.
fn page(panels: &[Canvas]) -> Canvas {
    let sizes: Vec<Point> = panels.iter().map(|panel| panel.size + MARGIN + MARGIN).collect();
    let rows = canvas::rows(&sizes, PAGE_WIDTH);
    let widths: Vec<i32> = rows.iter().map(|row| sizes[row.clone()].iter().map(|size| size.x).sum()).collect();
    let mut page = Canvas::new(point(widths.iter().copied().max().unwrap_or(0), 0));
    for (row, width) in rows.into_iter().zip(widths) {
        let row = &panels[row];
        let height = row.iter().map(|panel| panel.size.y).max().unwrap_or(0);
        let spare = (page.size.x - width) / row.len() as i32;
        let mut corner = point(0, page.size.y) + MARGIN;
        for panel in row {
            page.path("panel", &rounded_box(corner, point(panel.size.x + spare, height), 6));
            page.place(corner, panel);
            corner.x += panel.size.x + spare + 2 * MARGIN.x;
        }
        page.size.y += height + 2 * MARGIN.y;
    }
    page
}
