//! Text as people save it, turned into numbered lines of UTF-8 in normal form C.
//!
//! A line ends at LF, CRLF, CR or the end of the input, and is handed over as soon as its end
//! has arrived.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt::Display;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::encoding::LineDecoder;
use super::{Encoding, Fault, Input, Wanted};
use crate::warnings::Warnings;

/// The most bytes in a line.
const LINE_LIMIT: usize = 64 << 20;

/// The lines of an input. An error is the last item.
pub(crate) struct Text {
    input: Input,
    decoder: LineDecoder,
    pub(crate) warnings: Warnings,
    lines_read: usize,
    /// Whether the last line ended in CR, so that an LF now belongs to it.
    follows_return: bool,
    peeked: VecDeque<Line>,
    has_failed: bool,
}

/// A line, without its line end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    pub(crate) file: Arc<str>,
    /// Counted from 1.
    pub(crate) number: usize,
    pub(crate) text: String,
}

impl Line {
    /// A fault of this line as a whole.
    pub(crate) fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(&self.file, cause)
            .on_line(self.number)
            .showing(&self.text, None)
    }

    /// A fault that begins `offset` bytes into this line.
    pub(crate) fn fault_at(&self, offset: usize, cause: impl Display) -> Fault {
        self.fault(cause).showing(&self.text, Some(offset))
    }
}

impl Text {
    /// Text that is in memory already. Its warnings are dropped.
    pub(crate) fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Fault> {
        Decoding::default().decode(Input::from_reader(name, Cursor::new(bytes.into()))?)
    }

    pub(crate) fn name(&self) -> &Arc<str> {
        self.input.name()
    }

    /// The line `ahead` lines after the next one. Consumes nothing.
    pub(crate) fn peek_line(&mut self, ahead: usize) -> Result<Option<&Line>, Fault> {
        while self.peeked.len() <= ahead {
            match self.read_line()? {
                Some(line) => self.peeked.push_back(line),
                None => break,
            }
        }
        Ok(self.peeked.get(ahead))
    }

    /// All of a text of which no line has been consumed.
    pub(crate) fn into_document(self) -> Result<Document, Fault> {
        let file = Arc::clone(self.name());
        let mut text = String::new();
        for line in self {
            text += &line?.text;
            text.push('\n');
        }
        Ok(Document { file, text })
    }

    /// The remaining lines as bytes, for a parser that does its own reading.
    pub(crate) fn into_reader(self) -> TextReader {
        let line = Line {
            file: Arc::clone(self.name()),
            number: 1,
            text: String::new(),
        };
        TextReader {
            text: self,
            line,
            position: 0,
        }
    }

    fn read_line(&mut self) -> Result<Option<Line>, Fault> {
        let file = Arc::clone(self.name());
        let number = self.lines_read + 1;
        let bytes = self
            .read_bytes()
            .map_err(|error| Fault::of_io(&file, &error).on_line(number))?;
        let Some(bytes) = bytes else { return Ok(None) };
        self.lines_read = number;
        let fault = |cause: &str| Fault::new(&file, cause).on_line(number);
        let text = self.decoder.decode(bytes, fault, &self.warnings)?;
        Ok(Some(Line {
            file,
            number,
            text: composed(text.into()).into_owned(),
        }))
    }

    fn read_bytes(&mut self) -> io::Result<Option<Vec<u8>>> {
        if std::mem::take(&mut self.follows_return) && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
        }
        let mut line = Vec::new();
        loop {
            let arrived = self.input.fill_buf()?;
            if arrived.is_empty() {
                return Ok(Some(without_mark(line)).filter(|line| !line.is_empty()));
            }
            let end = memchr::memchr2(b'\n', b'\r', arrived);
            let length = end.unwrap_or(arrived.len());
            if line.len() + length > LINE_LIMIT {
                let cause = format!(
                    "the line is longer than the limit of {} MiB",
                    LINE_LIMIT >> 20
                );
                return Err(io::Error::other(cause));
            }
            line.extend_from_slice(&arrived[..length]);
            if let Some(end) = end {
                self.follows_return = arrived[end] == b'\r';
                self.input.consume(end + 1);
                return Ok(Some(without_mark(line)));
            }
            self.input.consume(length);
        }
    }
}

/// Any line may start with a byte-order mark, since files get concatenated.
fn without_mark(mut line: Vec<u8>) -> Vec<u8> {
    let mark = "\u{feff}".as_bytes();
    if line.starts_with(mark) {
        line.drain(..mark.len());
    }
    line
}

/// The text in normal form C.
pub(crate) fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(&text) {
        text
    } else {
        text.nfc().collect()
    }
}

impl Iterator for Text {
    type Item = Result<Line, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(line) = self.peeked.pop_front() {
            return Some(Ok(line));
        }
        if self.has_failed {
            return None;
        }
        let line = self.read_line();
        self.has_failed = line.is_err();
        line.transpose()
    }
}

/// A whole text, in which every line ends in LF.
#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub(crate) file: Arc<str>,
    pub(crate) text: String,
}

impl Document {
    /// A fault that begins `offset` bytes into the text.
    pub(crate) fn fault_at(&self, offset: usize, cause: impl Display) -> Fault {
        let offset = offset.min(self.text.len().saturating_sub(1));
        let before = &self.text.as_bytes()[..offset];
        let start = memchr::memrchr(b'\n', before).map_or(0, |end| end + 1);
        let line = self.text[start..].lines().next().unwrap_or_default();
        Fault::new(&self.file, cause)
            .on_line(memchr::memchr_iter(b'\n', before).count() + 1)
            .showing(line, Some(offset - start))
    }
}

/// A [`Text`] as bytes, in which every line ends in LF. [`Fault::of_io`] unwraps its errors.
pub(crate) struct TextReader {
    text: Text,
    line: Line,
    /// How much of `line` has been consumed.
    position: usize,
}

impl TextReader {
    /// The line that is being read, with its LF.
    pub(crate) fn line(&self) -> &Line {
        &self.line
    }
}

impl BufRead for TextReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.line.text.len()
            && let Some(line) = self.text.next()
        {
            self.line = line.map_err(io::Error::other)?;
            self.line.text.push('\n');
            self.position = 0;
        }
        Ok(&self.line.text.as_bytes()[self.position..])
    }

    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl Read for TextReader {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(target)?;
        self.consume(count);
        Ok(count)
    }
}

/// How text is decoded: in the encoding that the user has named, or else as it seems to be.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decoding {
    pub(crate) encoding: Option<Encoding>,
    /// For the decoder, and for whatever reads the text.
    pub(crate) warnings: Warnings,
}

impl Decoding {
    /// A byte-order mark counts before the encoding that is named.
    pub(crate) fn decode(&self, input: Input) -> Result<Text, Fault> {
        let (input, decoder) = LineDecoder::detect(input, self.encoding)?;
        Ok(Text {
            input,
            decoder,
            warnings: self.warnings.clone(),
            lines_read: 0,
            follows_return: false,
            peeked: VecDeque::new(),
            has_failed: false,
        })
    }

    /// Opens `path` or standard input as text, unless it holds another stage's output.
    pub(crate) fn open(&self, path: Option<&Path>, wanted: Wanted) -> Result<Text, Fault> {
        self.decode(Input::open(path)?.expect(wanted)?)
    }
}
