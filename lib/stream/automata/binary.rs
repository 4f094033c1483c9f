//! Automata as binary frames: their one writer, and their one validating reader.
//!
//! After the magic string and the version come frames, each with its length and its CRC-32 before
//! it. The first holds the [`Legend`], each later one an [`Automaton`], and an empty one ends the
//! stream. Contents are in `bincode`; all numbers are little-endian.

use std::io::{Read, Write};

use anyhow::{Result, ensure};
use bincode::config::{Config, legacy};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::legend::Legend;
use crate::dyck::fragment::{Automaton, LARGEST_AUTOMATON, Loop, Move, NodeId};
use crate::io::{AUTOMATON_MAGIC, Fault, Input};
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

pub(super) struct Reader {
    input: Input,
    /// The bytes that were taken last.
    taken: Vec<u8>,
    /// How many automata have been read.
    count: u64,
}

impl Reader {
    /// Takes the header, whose legend is then there to be decoded.
    pub(super) fn open(input: Input, known: Option<&Legend>) -> Result<Self, Fault> {
        let mut reader = Self {
            input,
            taken: Vec::new(),
            count: 0,
        };
        reader.take(AUTOMATON_MAGIC.len())?;
        reader.header(known)?;
        Ok(reader)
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
        let automaton = self.decode(|automaton| is_sound(automaton, legend))?;
        self.count += 1;
        // The frame may be large, and the stage is about to need the memory.
        self.taken = Vec::new();
        Ok(Some(automaton))
    }

    /// Reads from after the magic string, and leaves the legend's frame as the bytes taken last.
    fn header(&mut self, known: Option<&Legend>) -> Result<(), Fault> {
        expect_version(self.number()?).map_err(|cause| self.input.fault(cause))?;
        self.frame()?;
        let found: Fingerprint = self.decode(|_| true)?;
        known
            .map_or(Ok(()), |legend| legend.representation.expect(&found))
            .map_err(|cause| self.input.fault(cause))
    }

    /// Takes a frame's content, and gives its length.
    fn frame(&mut self) -> Result<usize, Fault> {
        let (length, checksum) = (self.number()? as usize, self.number()?);
        if length > LARGEST_FRAME {
            return Err(self.broken("damaged"));
        }
        let content = self.take(length)?;
        match content.len() == length {
            true if crc32fast::hash(content) == checksum => Ok(length),
            true => Err(self.broken("damaged")),
            false => Err(self.broken("cut off")),
        }
    }

    fn number(&mut self) -> Result<u32, Fault> {
        let bytes = self.take(4)?.try_into().map(u32::from_le_bytes);
        bytes.map_err(|_| self.broken("cut off"))
    }

    /// The next bytes: fewer than `count` only at the end of the input.
    fn take(&mut self, count: usize) -> Result<&[u8], Fault> {
        self.taken.clear();
        let outcome = (&mut self.input)
            .take(count as u64)
            .read_to_end(&mut self.taken);
        outcome.map_err(|error| Fault::of_io(self.input.name(), &error))?;
        Ok(&self.taken)
    }

    /// The content of the frame that was taken last, if it passes the test.
    pub(super) fn decode<T: DeserializeOwned>(
        &self,
        test: impl Fn(&T) -> bool,
    ) -> Result<T, Fault> {
        match bincode::serde::decode_from_slice(&self.taken, encoding()) {
            Ok((content, _)) if test(&content) => Ok(content),
            _ => Err(self.broken("damaged")),
        }
    }

    fn broken(&self, how: &str) -> Fault {
        let place = match self.count {
            0 => "before the end of its first automaton".into(),
            count => format!("after automaton {count}"),
        };
        let cause = format!("the stream is {how} {place}; run the earlier stages again");
        self.input.fault(cause)
    }
}

/// Whether everything in a decoded automaton is in range.
fn is_sound(automaton: &Automaton, legend: &Legend) -> bool {
    let (subject, nodes) = (&automaton.subject, automaton.node_count);
    let reads = |fragment, count| legend.terminals(fragment) == Some(count);
    let is_final = |&(node, cost): &(NodeId, _)| node.index() < nodes && is_valid(cost);
    let is_loop = |arcs: &Loop| reads(arcs.fragment, 0) && is_valid(arcs.cost);
    let is_move = |arc: &Move| {
        arc.from.max(arc.to).index() < nodes
            && reads(arc.fragment, arc.tokens.len())
            && is_valid(arc.cost)
    };
    (1..=LARGEST_AUTOMATON).contains(&nodes)
        && check_tags(&subject.tokens, &subject.tags).is_ok()
        && [0, nodes].contains(&automaton.stacks.len())
        && automaton.presence.has_shape(automaton.loops.len(), nodes)
        && automaton.finals.iter().all(is_final)
        && automaton.loops.iter().all(is_loop)
        && automaton.moves.iter().all(is_move)
}
