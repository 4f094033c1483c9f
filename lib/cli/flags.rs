//! Flags that mean the same in every tool.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::diagnostic::warnings;
use super::output::Output;
use crate::io::{Decoding, Encoding, Fault};

/// The most threads that `-j` takes.
const THREAD_LIMIT: i64 = 1024;

// These groups have no doc comments, since clap would take one for the tool's description.

#[derive(Args, Clone, Debug)]
pub(crate) struct OutputFlag {
    /// Write to FILE instead of standard output; it is replaced only once the run has succeeded
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl OutputFlag {
    pub(crate) fn text(&self) -> Result<Output, Fault> {
        Output::text(self.output.as_deref())
    }

    /// Refuses a terminal.
    pub(crate) fn binary(&self) -> Result<Output, Fault> {
        Output::binary(self.output.as_deref())
    }
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub(crate) struct EncodingFlag {
    /// The encoding of text without a byte-order mark, such as utf-8, latin1 or utf-16le
    ///
    /// Without this flag, UTF-8 and UTF-16 are recognised, and a line that is neither is read as
    /// Windows-1252, with a warning.
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl EncodingFlag {
    pub(crate) fn decoding(self) -> Decoding {
        Decoding {
            encoding: self.encoding,
            warnings: warnings(),
        }
    }
}

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct ThreadsFlag {
    /// Use N threads, by default one per core; the output is the same for any N
    #[arg(short = 'j', long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=THREAD_LIMIT))]
    threads: Option<u16>,
}

impl ThreadsFlag {
    pub(crate) fn count(self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or_else(cores, usize::from)
    }
}
