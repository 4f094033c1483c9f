//! What the streams share: a header with the format, its version and the representation, and for
//! JSON lines a reader whose errors name the line.

use std::fmt::{self, Display};
use std::io::Write;

use anyhow::Result;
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
    pub(super) fn expect(&self, found: &Self) -> Result<(), String> {
        (self == found).then_some(()).ok_or_else(|| {
            format!("this stream was made from another representation ({found}, not {self}); give every stage the same one")
        })
    }
}

impl Display for Fingerprint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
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
pub(super) fn checked(cost: Cost, line: &Line) -> Result<Cost, Fault> {
    let cost = cost + Cost::ZERO;
    is_valid(cost)
        .then_some(cost)
        .ok_or_else(|| line.fault(format!("a cost must lie between 0 and {GREATEST_COST:e}")))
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
        let fingerprint = wanted
            .cloned()
            .unwrap_or(parse::<Header>(&header)?.representation);
        let lines = Self {
            text,
            format,
            last_number: header.number,
            header,
            fingerprint,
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
        let cause = message
            .rsplit_once(" at line ")
            .map_or(message.as_str(), |(cause, _)| cause);
        let state = if error.is_eof() {
            "cut off"
        } else {
            "malformed"
        };
        line.fault_at(
            error.column().saturating_sub(1),
            format!("the record is {state}: {cause}"),
        )
    })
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
pub(super) fn check_tags(tokens: &[String], tags: &[String]) -> Result<(), String> {
    (tags.is_empty() || tags.len() == tokens.len())
        .then_some(())
        .ok_or_else(|| format!("there are {} tokens, but {} tags", tokens.len(), tags.len()))
}
