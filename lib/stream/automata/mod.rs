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
use super::lines::Lines;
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

impl AutomatonFormat {
    /// Writes the header.
    pub(crate) fn begin(self, legend: &Legend, output: &mut dyn Write) -> Result<()> {
        match self {
            Self::Binary => binary::write_header(legend, output),
            Self::Jsonl => json::write_header(legend, output),
        }
    }

    /// Writes one automaton, and flushes.
    pub(crate) fn write(
        self,
        automaton: &Automaton,
        legend: &Legend,
        output: &mut dyn Write,
    ) -> Result<()> {
        match self {
            Self::Binary => binary::write_frame(automaton, output)?,
            Self::Jsonl => json::write(automaton, legend, output)?,
        }
        Ok(output.flush()?)
    }

    pub(crate) fn end(self, output: &mut dyn Write) -> Result<()> {
        match self {
            Self::Binary => binary::write_frame(&(), output),
            Self::Jsonl => Ok(()),
        }
    }
}

enum Source {
    Binary(binary::Reader),
    Json(Lines),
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
        let source = if input.content()? == Content::BinaryAutomata {
            Source::Binary(binary::Reader::open(input, legend)?)
        } else {
            let wanted = legend.map(|legend| &legend.representation);
            Source::Json(Lines::open(decoding.decode(input)?, json::FORMAT, wanted)?)
        };
        let legend = match (legend, &source) {
            (Some(known), _) => Cow::Borrowed(known),
            (None, Source::Binary(reader)) => Cow::Owned(reader.decode(Legend::is_whole)?),
            (None, Source::Json(lines)) => Cow::Owned(json::read_legend(lines)?),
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
            Source::Json(lines) => json::read(lines, &mut self.legend),
        }
    }
}
