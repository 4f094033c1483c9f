//! Streams of automata. Every reader takes both forms.

mod binary;
mod draw;
mod json;
mod legend;

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

pub(crate) use self::draw::Drawing;
pub(crate) use self::legend::Legend;
use crate::dyck::fragment::Automaton;
use crate::io::{Content, Decoding, Fault, Input, Wanted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum AutomatonFormat {
    /// Compact frames
    Binary,
    /// A JSON object for each arc, for people and scripts
    Jsonl,
}

pub(crate) struct AutomatonWriter<'w> {
    format: AutomatonFormat,
    output: &'w mut dyn Write,
}

impl<'w> AutomatonWriter<'w> {
    /// Writes the header.
    pub(crate) fn begin(
        format: AutomatonFormat,
        legend: &Legend,
        output: &'w mut dyn Write,
    ) -> Result<Self> {
        match format {
            AutomatonFormat::Binary => binary::write_header(legend, output)?,
            AutomatonFormat::Jsonl => json::write_header(legend, output)?,
        }
        Ok(Self { format, output })
    }

    /// Writes one automaton, and flushes.
    pub(crate) fn write(&mut self, automaton: &Automaton, legend: &Legend) -> Result<()> {
        match self.format {
            AutomatonFormat::Binary => binary::write_frame(automaton, self.output)?,
            AutomatonFormat::Jsonl => json::write(automaton, legend, self.output)?,
        }
        Ok(self.output.flush()?)
    }

    pub(crate) fn end(self) -> Result<()> {
        match self.format {
            AutomatonFormat::Binary => binary::write_end(self.output),
            AutomatonFormat::Jsonl => Ok(()),
        }
    }
}

enum Source {
    Binary(binary::Reader),
    Json(json::Reader),
}

pub(crate) struct AutomatonReader<'r> {
    source: Source,
    /// Borrowed from the representation, or else what the stream has told so far.
    legend: Cow<'r, Legend>,
}

impl<'r> AutomatonReader<'r> {
    /// With a legend, it takes only a stream that was made from the same representation.
    pub(crate) fn open(
        input: Input,
        decoding: &Decoding,
        legend: Option<&'r Legend>,
    ) -> Result<Self, Fault> {
        let mut input = input.expect(Wanted::Automata)?;
        let (source, legend) = if input.content()? == Content::BinaryAutomata {
            let (reader, legend) = binary::Reader::open(input, legend)?;
            (Source::Binary(reader), legend)
        } else {
            let (reader, legend) = json::Reader::open(decoding.decode(input)?, legend)?;
            (Source::Json(reader), legend)
        };
        Ok(Self { source, legend })
    }

    pub(crate) fn legend(&self) -> &Legend {
        &self.legend
    }

    /// The next automaton. All its nodes, fragments and costs are in range.
    pub(crate) fn read(&mut self) -> Result<Option<Automaton>, Fault> {
        match &mut self.source {
            Source::Binary(reader) => reader.read(&self.legend),
            Source::Json(reader) => reader.read(&mut self.legend),
        }
    }
}
