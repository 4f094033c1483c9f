//! `to-deriv`: bracket words to derivations, and back.

use std::cell::RefCell;
use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;

use super::flags::RecordFlags;
use super::flags::stages::StageFlags;
use super::stage::Measures;
use crate::automaton::Subject;
use crate::cli::{Progress, Stats};
use crate::derivation::{Ending, Outcome, ParseMaker, Ranking, Records, Setting};
use crate::dyck::fragment::Fragments;
use crate::dyck::{Alphabet, Repairer, Report};
use crate::io::inputs;
use crate::repr::Representation;
use crate::stream::{CandidateReader, CandidateWriter, Closing, ParseReader, Record};

/// The flags of `to-deriv`.
#[derive(Args)]
pub struct Job {
    #[command(flatten)]
    records: RecordFlags,

    /// Give a repaired tree for each sentence without a derivation
    #[arg(long)]
    fallback: bool,

    /// Go the other way: read derivations as --format jsonl has them, and write their bracket words
    #[arg(long, conflicts_with_all = ["k", "format", "raw_labels", "edges", "fallback", "stats"])]
    reverse: bool,

    #[command(flatten)]
    stage: StageFlags,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let representation = self.stage.representation()?;
        let alphabet = Alphabet::of(&representation);
        self.stage.write(false, |output, stats| match self.reverse {
            true => self.write_words(&representation, &alphabet, output),
            false => self.write_derivations(&representation, &alphabet, output, stats),
        })
    }

    fn write_derivations(
        &self,
        representation: &Representation,
        alphabet: &Alphabet,
        output: &mut dyn Write,
        stats: &mut Stats,
    ) -> Result<()> {
        let fragments = Fragments::new(representation);
        let mut repairer = Repairer::new(&fragments);
        let mut progress = Progress::new("sentences");
        let decoding = self.stage.input.encoding.decoding();
        for input in inputs(&self.stage.input.files) {
            let mut reader = CandidateReader::open(input?, &decoding, representation, alphabet)?;
            while let Some(first) = reader.read()? {
                let id = first.id().to_owned();
                let flags = self.records;
                let records = RefCell::new(Records::new(flags.style(), output));
                let mut write = |parse| Ok(records.borrow_mut().parse(&parse)?);
                let mut setting = Setting::new(&id, representation);
                setting.raw_labels = flags.raw_labels;
                let ranking = Ranking::new(ParseMaker::of_best(setting), flags.k.get(), &mut write);
                let report = Report::new(representation, ranking);
                let (outcome, measures) =
                    self.answer(first, &mut reader, report, &records, &mut repairer)?;
                records.into_inner().close(&outcome)?;
                output.flush()?;
                progress.count(measures.status.unwrap_or_default());
                stats.write(&measures)?;
            }
        }
        progress.finish();
        Ok(())
    }

    /// Reads the rest of one sentence's records, and writes its results.
    fn answer(
        &self,
        mut record: Record,
        reader: &mut CandidateReader,
        mut report: Report,
        records: &RefCell<Records>,
        repairer: &mut Repairer,
    ) -> Result<(Outcome, Measures)> {
        let (mut count, mut time) = (0, Duration::ZERO);
        let closing = loop {
            let started = Instant::now();
            match record {
                Record::Candidate(listed) if listed.rejection.is_some() => {
                    report.reject(listed.candidate)
                }
                Record::Candidate(listed) => report.accept(listed.candidate)?,
                Record::End(closing) => break closing,
            }
            // Even with nothing written, this notices if the next stage has ended.
            records.borrow_mut().output.flush()?;
            (count, time) = (count + 1, time + started.elapsed());
            record = reader.read()?.expect("no stream ends within a sentence");
        };
        let started = Instant::now();
        if let Some(nearest) = closing.nearest {
            report.reject(nearest);
        }
        let repairer = (self.fallback || closing.fallback).then_some(repairer);
        let outcome = report.close(&closing.subject, closing.ending, repairer)?;
        let measures = Measures {
            status: Some(outcome.status.name()),
            candidates: Some(count),
            ..Measures::of_subject(&closing.subject, time + started.elapsed())
        };
        Ok((outcome, measures))
    }

    fn write_words(
        &self,
        representation: &Representation,
        alphabet: &Alphabet,
        output: &mut dyn Write,
    ) -> Result<()> {
        let mut writer = CandidateWriter::begin(representation, alphabet, output)?;
        let reason = "no more derivations were given";
        let cut_short = |subject| Closing::new(subject, Ending::Stopped(reason.into()));
        let mut open: Option<Subject> = None;
        let decoding = self.stage.input.encoding.decoding();
        for input in inputs(&self.stage.input.files) {
            let mut reader = ParseReader::open(input?, &decoding, representation)?;
            while let Some(parse) = reader.read()? {
                let is_over = |open: &mut Subject| open.id != parse.subject.id || parse.rank == 1;
                if let Some(subject) = open.take_if(is_over) {
                    writer.close(cut_short(subject))?;
                }
                let subject = open.take().unwrap_or(parse.subject);
                match parse.content {
                    Ok(candidate) => {
                        writer.candidate(&open.insert(subject).id, &candidate, None)?;
                        writer.flush()?;
                    }
                    Err(ending) => writer.close(Closing::new(subject, ending))?,
                }
            }
        }
        open.map_or(Ok(()), |subject| writer.close(cut_short(subject)))
    }
}
