//! What flows between the stages: automata, as binary frames or JSON lines, and candidates, as JSON
//! lines. `man/formats.md` specifies them.

mod automata;
mod candidates;
mod lines;
mod parses;

pub(crate) use automata::{AutomatonFormat, AutomatonReader, Drawing, Legend};
pub(crate) use candidates::{CandidateReader, CandidateWriter, Closing, Record};
pub(crate) use parses::ParseReader;
