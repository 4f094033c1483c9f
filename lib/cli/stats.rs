//! `--stats`: a JSON line of sizes and times for each sentence.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use serde::Serialize;

use super::output::Output;
use crate::io::Fault;

#[derive(Args, Clone, Debug)]
pub(crate) struct StatsFlag {
    /// Write each sentence's sizes and times to FILE, as JSON lines
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    stats: Option<PathBuf>,
}

impl StatsFlag {
    pub(crate) fn open(&self) -> Result<Stats, Fault> {
        let output = self.stats.as_deref().map(Output::aside);
        Ok(Stats(output.transpose()?))
    }
}

/// Where the lines go, if anywhere.
pub(crate) struct Stats(Option<Output>);

impl Stats {
    pub(crate) fn write(&mut self, line: &impl Serialize) -> Result<()> {
        if let Some(output) = &mut self.0 {
            // In one piece, so that a message cannot split it if the file is standard error.
            output.write_all((serde_json::to_string(line)? + "\n").as_bytes())?;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.0.map_or(Ok(()), Output::finish)?)
    }
}
