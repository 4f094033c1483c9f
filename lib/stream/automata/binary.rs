//! Automata as binary frames: their one writer, and their one validating reader.
//!
//! After the magic string and the version come frames, each with its length and its CRC-32 before
//! it. The first holds the [`Legend`], each later one an [`Automaton`], and an empty one ends the
//! stream. Contents are in `bincode`; all numbers are little-endian.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, ensure};
use bincode::config::{Config, legacy};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::legend::Legend;
use crate::dyck::fragment::{Automaton, LARGEST_AUTOMATON, NodeId};
use crate::io::{AUTOMATON_MAGIC, Bytes, Fault, Input};
use crate::repr::FragmentId;
use crate::stream::lines::{Fingerprint, VERSION, check_tags, expect_version, is_valid};

/// The most bytes in a frame.
const LARGEST_FRAME: usize = 1 << 30;

/// Numbers keep their full width, which is quicker to decode.
fn encoding() -> impl Config {
    legacy().with_limit::<LARGEST_FRAME>()
}

pub(super) fn write_header(legend: &Legend, output: &mut dyn Write) -> Result<()> {
    output.write_all(AUTOMATON_MAGIC)?;
    output.write_all(&VERSION.to_le_bytes())?;
    write_frame(legend, output)
}

pub(super) fn write_frame(content: &impl Serialize, output: &mut dyn Write) -> Result<()> {
    let bytes = bincode::serde::encode_to_vec(content, encoding())?;
    ensure!(
        bytes.len() <= LARGEST_FRAME,
        "an automaton takes more than {} MiB",
        LARGEST_FRAME >> 20
    );
    output.write_all(&(bytes.len() as u32).to_le_bytes())?;
    output.write_all(&crc32fast::hash(&bytes).to_le_bytes())?;
    Ok(output.write_all(&bytes)?)
}

pub(super) fn write_end(output: &mut dyn Write) -> Result<()> {
    write_frame(&(), output)
}

/// Where the bytes come from, and those that were taken last.
enum Source {
    Mapped(Bytes, Range<usize>),
    Piped(Input, Vec<u8>),
}

pub(super) struct Reader {
    name: Arc<str>,
    source: Source,
    /// How many automata have been read.
    count: u64,
}

impl Reader {
    pub(super) fn open(
        input: Input,
        known: Option<&Legend>,
    ) -> Result<(Self, Cow<'_, Legend>), Fault> {
        let name = input.name().clone();
        let source = if input.is_mappable() {
            Source::Mapped(input.into_bytes()?, 0..0)
        } else {
            Source::Piped(input, Vec::new())
        };
        let mut reader = Self {
            name,
            source,
            count: 0,
        };
        reader.take(AUTOMATON_MAGIC.len())?;
        reader.header(known)?;
        let legend = match known {
            Some(legend) => Cow::Borrowed(legend),
            None => Cow::Owned(
                reader
                    .decode()
                    .filter(Legend::is_whole)
                    .ok_or_else(|| reader.broken("damaged"))?,
            ),
        };
        Ok((reader, legend))
    }

    pub(super) fn read(&mut self, legend: &Legend) -> Result<Option<Automaton>, Fault> {
        // Another stream may follow the end of one.
        while self.frame()? == 0 {
            match self.take(AUTOMATON_MAGIC.len())? {
                [] => return Ok(None),
                AUTOMATON_MAGIC => self.header(Some(legend))?,
                _ => return Err(self.broken("damaged")),
            }
        }
        let automaton = self
            .decode()
            .filter(|automaton| is_sound(automaton, legend))
            .ok_or_else(|| self.broken("damaged"))?;
        self.count += 1;
        Ok(Some(automaton))
    }

    /// Reads from after the magic string, and leaves the legend's frame as the bytes taken last.
    fn header(&mut self, known: Option<&Legend>) -> Result<(), Fault> {
        expect_version(self.number()?).map_err(|cause| Fault::new(&self.name, cause))?;
        self.frame()?;
        let found: Fingerprint = self.decode().ok_or_else(|| self.broken("damaged"))?;
        known
            .map_or(Ok(()), |legend| legend.representation.expect(&found))
            .map_err(|cause| Fault::new(&self.name, cause))
    }

    /// Takes a frame's content, and gives its length.
    fn frame(&mut self) -> Result<usize, Fault> {
        let (length, checksum) = (self.number()? as usize, self.number()?);
        if length > LARGEST_FRAME {
            return Err(self.broken("damaged"));
        }
        let content = self.take(length)?;
        match (
            content.len() == length,
            crc32fast::hash(content) == checksum,
        ) {
            (false, _) => Err(self.broken("cut off")),
            (true, false) => Err(self.broken("damaged")),
            (true, true) => Ok(length),
        }
    }

    fn number(&mut self) -> Result<u32, Fault> {
        let bytes = self.take(4)?.first_chunk().copied();
        bytes
            .map(u32::from_le_bytes)
            .ok_or_else(|| self.broken("cut off"))
    }

    /// The next bytes: fewer than `count` only at the end of the input.
    fn take(&mut self, count: usize) -> Result<&[u8], Fault> {
        match &mut self.source {
            Source::Mapped(bytes, taken) => *taken = taken.end..bytes.len().min(taken.end + count),
            Source::Piped(input, taken) => {
                taken.clear();
                input
                    .take(count as u64)
                    .read_to_end(taken)
                    .map_err(|error| Fault::of_io(&self.name, &error))?;
            }
        }
        Ok(self.taken())
    }

    fn taken(&self) -> &[u8] {
        match &self.source {
            Source::Mapped(bytes, taken) => &bytes[taken.clone()],
            Source::Piped(_, taken) => taken,
        }
    }

    fn decode<T: DeserializeOwned>(&self) -> Option<T> {
        bincode::serde::decode_from_slice(self.taken(), encoding())
            .ok()
            .map(|(content, _)| content)
    }

    fn broken(&self, how: &str) -> Fault {
        let place = if self.count == 0 {
            "before the end of its first automaton".into()
        } else {
            format!("after automaton {}", self.count)
        };
        Fault::new(
            &self.name,
            format!("the stream is {how} {place}; run the earlier stages again"),
        )
    }
}

/// Whether everything in a decoded automaton is in range.
fn is_sound(automaton: &Automaton, legend: &Legend) -> bool {
    let Automaton {
        subject,
        node_count,
        stacks,
        finals,
        loops,
        presence,
        moves,
        ..
    } = automaton;
    let is_node = |node: NodeId| node.index() < *node_count;
    let reads = |fragment: FragmentId, count| {
        legend
            .entry(fragment)
            .is_some_and(|entry| entry.terminals == count)
    };
    (1..=LARGEST_AUTOMATON).contains(node_count)
        && check_tags(&subject.tokens, &subject.tags).is_ok()
        && (stacks.is_empty() || stacks.len() == *node_count)
        && presence.has_shape(loops.len(), *node_count)
        && finals
            .iter()
            .all(|&(node, cost)| is_node(node) && is_valid(cost))
        && loops
            .iter()
            .all(|arcs| reads(arcs.fragment, 0) && is_valid(arcs.cost))
        && moves.iter().all(|arc| {
            is_node(arc.from.max(arc.to))
                && reads(arc.fragment, arc.tokens.len())
                && is_valid(arc.cost)
        })
}
