//! What the streams share: a header with the format, its version and the representation, and for
//! JSON lines a reader whose errors name the line.

use std::io::Write;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::cost::Cost;
use crate::io::{Fault, Line, Text};

/// The version of all stream formats.
pub(super) const VERSION: u32 = 1;

/// The greatest cost in a stream. No sum of such costs overflows.
const GREATEST_COST: f64 = 1e100;

/// Tells the representation that a stream was made from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Fingerprint(String);

impl Fingerprint {
    pub(super) fn of(representation: &crate::repr::Representation) -> Self {
        Self(format!("{:08x}", representation.fingerprint()))
    }

    /// Refuses a stream that was made from another representation.
    pub(super) fn expect(&self, Self(found): &Self) -> Result<(), String> {
        let Self(own) = self;
        (own == found).then_some(()).ok_or_else(|| {
            format!("this stream was made from another representation ({found}, not {own}); give every stage the same one")
        })
    }
}

pub(super) fn expect_version(version: u32) -> Result<(), String> {
    (version == VERSION).then_some(()).ok_or_else(|| {
        format!("the stream has format version {version}, but this mdyck reads only version {VERSION}; install a newer one")
    })
}

pub(super) fn is_valid(cost: Cost) -> bool {
    cost.0.is_sign_positive() && cost.0 <= GREATEST_COST
}

/// A cost that a script may have written, with −0 as 0.
pub(super) fn checked(cost: Cost) -> Result<Cost> {
    let cost = cost + Cost::ZERO;
    ensure!(
        is_valid(cost),
        "a cost must lie between 0 and {GREATEST_COST:e}"
    );
    Ok(cost)
}

/// The first line of a stream of JSON lines. A format may add fields.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    format: String,
    version: u32,
    representation: Fingerprint,
}

impl Header {
    pub(super) fn new(format: &str, representation: Fingerprint) -> Self {
        Self {
            format: format.into(),
            version: VERSION,
            representation,
        }
    }
}

/// What every version's header has.
#[derive(Deserialize)]
struct Mark {
    format: String,
    version: u32,
}

/// The lines of a stream, without blank ones and without the headers of streams that were joined.
pub(super) struct Lines {
    text: Text,
    format: &'static str,
    pub(super) header: Line,
    pub(super) fingerprint: Fingerprint,
    last_number: usize,
}

impl Lines {
    /// Reads the header. Without `wanted`, any representation will do.
    pub(super) fn open(
        mut text: Text,
        format: &'static str,
        wanted: Option<&Fingerprint>,
    ) -> Result<Self, Fault> {
        let header = text
            .next()
            .unwrap_or_else(|| Err(Fault::new(text.name(), "the stream has no header")))?;
        expect_version(parse::<Mark>(&header)?.version).map_err(|cause| header.fault(cause))?;
        let found = parse::<Header>(&header)?.representation;
        let lines = Self {
            text,
            format,
            last_number: header.number,
            header,
            fingerprint: wanted.cloned().unwrap_or(found),
        };
        lines.check_header(&lines.header)?;
        Ok(lines)
    }

    fn check_header(&self, line: &Line) -> Result<(), Fault> {
        let header: Header = parse(line)?;
        expect_version(header.version)
            .and_then(|()| self.fingerprint.expect(&header.representation))
            .map_err(|cause| line.fault(cause))
    }

    pub(super) fn next(&mut self) -> Result<Option<Line>, Fault> {
        while let Some(line) = self.text.next().transpose()? {
            self.last_number = line.number;
            if line.text.contains(self.format)
                && parse::<Mark>(&line).is_ok_and(|mark| mark.format == self.format)
            {
                self.check_header(&line)?;
            } else if !line.text.trim_start().is_empty() {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// The fault of a stream that has ended too early.
    pub(super) fn cut_off(&self, id: &str) -> Fault {
        let cause = format!(
            "the stream is cut off: sentence {id} lacks its last record, the one with \"end\""
        );
        Fault::new(self.text.name(), cause).on_line(self.last_number)
    }
}

pub(super) fn parse<'l, T: Deserialize<'l>>(line: &'l Line) -> Result<T, Fault> {
    serde_json::from_str(&line.text).map_err(|error| {
        let message = error.to_string();
        let (cause, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
        let cause = match error.is_eof() {
            true => format!("the record is cut off: {cause}"),
            false => format!("the record is malformed: {cause}"),
        };
        line.fault_at(error.column().saturating_sub(1), cause)
    })
}

/// What `interpret` makes of a line's fields. Its objection is a fault of the line.
pub(super) fn read_line<'l, Fields: Deserialize<'l>, T>(
    line: &'l Line,
    interpret: impl FnOnce(Fields) -> Result<T>,
) -> Result<T, Fault> {
    interpret(parse(line)?).map_err(|cause| line.fault(cause))
}

/// Whether a line is a sentence's last record.
pub(super) fn is_end(line: &Line) -> bool {
    #[derive(Deserialize)]
    struct End {
        #[serde(rename = "end")]
        _end: serde::de::IgnoredAny,
    }
    line.text.contains("\"end\"") && parse::<End>(line).is_ok()
}

pub(super) fn write_line(output: &mut dyn Write, record: &impl Serialize) -> Result<()> {
    let mut line = serde_json::to_vec(record)?;
    line.push(b'\n');
    Ok(output.write_all(&line)?)
}

/// Tags that fit their tokens.
pub(super) fn check_tags(tokens: &[String], tags: &[String]) -> Result<()> {
    let (tokens, tags) = (tokens.len(), tags.len());
    ensure!(
        tags == 0 || tags == tokens,
        "there are {tokens} tokens, but {tags} tags"
    );
    Ok(())
}
