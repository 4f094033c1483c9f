//! Pictures as one SVG document, each below the last. A bar has a break where a branch crosses it.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::picture::{Mark, Picture};

// All in pixels.
const FONT_SIZE: usize = 14;
/// A little more than a character of a monospaced font takes.
const CHARACTER_WIDTH: usize = 9;
const LEVEL_HEIGHT: usize = 36;
const LINE_HEIGHT: usize = 18;
/// How far below the baseline of a label a line starts, and its bar lies.
const LINE_DROP: usize = 4;
const BAR_DROP: usize = 12;
/// Half of the break in a bar.
const BREAK: usize = 4;
const MARGIN: usize = 12;

/// The posteriors below which a label changes its colour.
const SHAKY: f64 = 0.9;
const UNLIKELY: f64 = 0.5;

const PHRASE_STYLE: &str = r##"fill="#0b4f8a" font-weight="bold""##;
const TAG_STYLE: &str = r##"fill="#1b6b3a""##;
const SHAKY_STYLE: &str = r##"fill="#b86e00" font-weight="bold""##;
const UNLIKELY_STYLE: &str = r##"fill="#c4161c" font-weight="bold""##;
const WORD_STYLE: &str = r##"fill="#000""##;
const ID_STYLE: &str = r##"fill="#666" text-anchor="start""##;

/// The document starts with its size, so the pictures are held until the last is known.
#[derive(Default)]
pub(super) struct SvgPage {
    body: String,
    width: usize,
    height: usize,
}

/// One picture at its place on the page.
struct Drawing<'a> {
    picture: &'a Picture,
    /// The baseline of the root's label.
    top: usize,
    path: String,
    texts: String,
}

impl SvgPage {
    pub(super) fn add(&mut self, picture: &Picture) {
        let caption = self.height + MARGIN + FONT_SIZE;
        let mut drawing = Drawing {
            picture,
            top: caption + LINE_HEIGHT,
            path: String::new(),
            texts: String::new(),
        };
        drawing.text(MARGIN, caption, ID_STYLE, &picture.id);
        drawing.draw();
        self.height = drawing.baseline(0) + LINE_HEIGHT + MARGIN;
        self.width = self
            .width
            .max(picture.width().max(picture.id.len()) * CHARACTER_WIDTH);
        let Drawing { path, texts, .. } = drawing;
        self.body += &format!(
            "<g>\n<path fill=\"none\" stroke=\"#444\" stroke-linecap=\"square\" d=\"{path}\"/>\n{texts}</g>\n"
        );
    }

    pub(super) fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let (width, height) = (self.width + 2 * MARGIN, self.height + MARGIN);
        writeln!(
            output,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"monospace\" font-size=\"{FONT_SIZE}\" text-anchor=\"middle\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>",
            self.body
        )
    }
}

impl Drawing<'_> {
    fn draw(&mut self) {
        let picture = self.picture;
        // Where the upright line of each column has got to, from below.
        let mut reached = vec![self.baseline(0); picture.columns.len()];
        for (level, marks) in picture.levels.iter().enumerate() {
            let y = self.baseline(level);
            for mark in marks.iter().filter(|mark| !mark.label.is_empty()) {
                let style = match mark.posterior {
                    Some(..UNLIKELY) => UNLIKELY_STYLE,
                    Some(..SHAKY) => SHAKY_STYLE,
                    _ if level == 0 => TAG_STYLE,
                    _ => PHRASE_STYLE,
                };
                self.text(self.x(mark.column), y, style, &mark.label);
                for &child in &mark.children {
                    let drop = if child == mark.column {
                        LINE_DROP
                    } else {
                        BAR_DROP
                    };
                    self.path += &format!("M{} {}V{}", self.x(child), y + drop, reached[child]);
                }
                self.bar(mark, level);
                reached[mark.column] = y - FONT_SIZE;
            }
        }
        let y = self.baseline(0) + LINE_HEIGHT;
        for (index, column) in picture.columns.iter().enumerate() {
            self.text(self.x(index), y, WORD_STYLE, &column.word);
        }
    }

    fn bar(&mut self, mark: &Mark, level: usize) {
        let [first, .., last] = mark.children[..] else {
            return;
        };
        let y = self.baseline(level) + BAR_DROP;
        self.path += &format!("M{} {y}", self.x(first));
        for column in first + 1..last {
            if self.picture.columns[column].top > level && column != mark.column {
                self.path += &format!("H{}M{} {y}", self.x(column) - BREAK, self.x(column) + BREAK);
            }
        }
        self.path += &format!("H{}", self.x(last));
    }

    fn text(&mut self, x: usize, y: usize, style: &str, text: &str) {
        self.texts += &format!(
            "<text x=\"{x}\" y=\"{y}\" {style}>{}</text>\n",
            escape(text)
        );
    }

    fn x(&self, column: usize) -> usize {
        let extent = &self.picture.columns[column].extent;
        MARGIN + (extent.start + extent.end) * CHARACTER_WIDTH / 2
    }

    fn baseline(&self, level: usize) -> usize {
        self.top + (self.picture.levels.len() - 1 - level) * LEVEL_HEIGHT
    }
}
