//! `check-mdyck`: keeps the candidates that are multiple Dyck words.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use clap::{Arg, Args, ValueHint};

use super::flags::stages::{MembershipFlag, StageFlags};
use super::stage::Measures;
use crate::bad_option::BadOption;
use crate::cli::{Output, Stats};
use crate::derivation::Ending;
use crate::dyck::{Alphabet, Candidate, Membership, Nearest, Tester, Verdict};
use crate::io::{Input, Line, Wanted, escape, inputs};
use crate::pool::answer_each;
use crate::repr::Representation;
use crate::stream::{CandidateReader, CandidateWriter, Closing, Record};

/// The flags of `check-mdyck`.
#[derive(Args)]
#[command(mut_args(without_grammar))]
pub struct Job {
    #[command(flatten)]
    membership: MembershipFlag,

    /// Keep the rejected words, each marked with the reason
    #[arg(long)]
    mark: bool,

    /// Have to-deriv give a repaired tree for each sentence without a derivation
    #[arg(long)]
    fallback: bool,

    /// Test plain bracket words, one a line, against the partition in FILE, without a grammar
    ///
    /// FILE has one cell a line: each opening bracket and then its closing one, with spaces between
    /// all of them. If every bracket is one character, the words need no spaces.
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ["fallback", "stats"])]
    partition: Option<PathBuf>,

    #[command(flatten)]
    stage: StageFlags,
}

/// Lets `--partition` take the place of the representation.
fn without_grammar(flag: Arg) -> Arg {
    let help =
        "The representation, from cs-extract; with --partition, the first file of words instead";
    match flag.get_id().as_str() {
        "representation" => flag
            .required(false)
            .required_unless_present("partition")
            .help(help),
        _ => flag,
    }
}

/// What has become of the current sentence's candidates.
#[derive(Default)]
struct Tally {
    seen: u64,
    accepted: u64,
    time: Duration,
    nearest: Nearest,
    /// Once a word is undecided, no later one's rank is known, so none is passed on.
    has_given_up: bool,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        if let Some(partition) = &self.partition {
            return self.check_words(partition);
        }
        let representation = self.stage.representation()?;
        self.stage.write(false, |output, stats| {
            self.check_candidates(&representation, output, stats)
        })
    }

    fn check_candidates(
        &self,
        representation: &Representation,
        output: &mut Output,
        stats: &mut Stats,
    ) -> Result<()> {
        let alphabet = Alphabet::of(representation);
        let mut writer = CandidateWriter::begin(representation, &alphabet, output)?;
        let test = self.membership.membership.unwrap_or_default();
        let tester = Tester {
            test,
            alphabet: &alphabet,
            representation: Some(representation),
        };
        let mut tally = Tally::default();
        let decoding = self.stage.input.encoding.decoding();
        for input in inputs(&self.stage.input.files) {
            let mut reader = CandidateReader::open(input?, &decoding, representation, &alphabet)?;
            while let Some(record) = reader.read()? {
                match record {
                    Record::Candidate(_) if tally.has_given_up => {}
                    Record::Candidate(listed) => {
                        let (started, word) = (Instant::now(), &listed.candidate);
                        let judge = || tester.judge(&word.brackets);
                        let verdict = listed.rejection.map_or_else(judge, Verdict::Rejected);
                        tally.time += started.elapsed();
                        let mut pass_on = |reason| writer.candidate(&listed.id, word, reason);
                        match &verdict {
                            Verdict::Member => pass_on(None).and_then(|()| writer.flush())?,
                            Verdict::Rejected(reason) if self.mark => pass_on(Some(reason))?,
                            // This notices if the next stage has ended.
                            Verdict::Rejected(_) | Verdict::Undecided => writer.flush()?,
                        }
                        tally.count(listed.candidate, &verdict, representation);
                    }
                    Record::End(closing) => {
                        stats.write(&tally.measures(&closing))?;
                        writer.close(std::mem::take(&mut tally).close(closing, self.fallback))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn check_words(&self, partition: &Path) -> Result<()> {
        let test = self.membership.membership.unwrap_or(Membership::TreeStack);
        if test == Membership::ComponentWise {
            bail!(BadOption::new(
                "the component-wise test needs a grammar; choose another --membership for --partition"
            ));
        }
        let encoding = self.stage.input.encoding.decoding();
        let alphabet = Alphabet::read(encoding.decode(Input::open(Some(partition))?)?)?;
        let tester = Tester {
            test,
            alphabet: &alphabet,
            representation: None,
        };
        let mut output = self.stage.output.text()?;
        let first = self.stage.representation.iter();
        let files = first.chain(&self.stage.input.files);
        for input in inputs(&Vec::from_iter(files.cloned())) {
            let lines = encoding.decode(input?.expect(Wanted::Sentences)?)?;
            answer_each(lines, &mut output, |line, output| {
                self.check_word(&line, tester, output)
            })?;
        }
        Ok(output.finish()?)
    }

    fn check_word(&self, line: &Line, tester: Tester, output: &mut dyn Write) -> Result<()> {
        let word = tester.alphabet.parse(&line.text);
        let word = word.map_err(|cause| line.fault(cause))?;
        let shown = itertools::join(line.text.split_whitespace(), " ");
        match (tester.judge(&word), self.mark) {
            (Verdict::Member, false) => writeln!(output, "{shown}")?,
            (Verdict::Member, true) => writeln!(output, "{shown}\taccepted")?,
            (Verdict::Rejected(_), false) => {}
            (Verdict::Rejected(reason), true) => {
                writeln!(output, "{shown}\trejected\t{}", escape(&reason))?
            }
            (Verdict::Undecided, _) => bail!(line.fault(Verdict::LIMIT)),
        }
        Ok(())
    }
}

impl Tally {
    fn count(&mut self, candidate: Candidate, verdict: &Verdict, representation: &Representation) {
        self.seen += 1;
        match verdict {
            Verdict::Member => self.accepted += 1,
            Verdict::Rejected(_) if self.accepted == 0 => {
                self.nearest.consider(candidate, representation)
            }
            Verdict::Rejected(_) => {}
            Verdict::Undecided => self.has_given_up = true,
        }
    }

    fn measures(&self, closing: &Closing) -> Measures {
        Measures {
            candidates: Some(self.seen),
            accepted: Some(self.accepted),
            ..Measures::of_subject(&closing.subject, self.time)
        }
    }

    fn close(self, mut closing: Closing, fallback: bool) -> Closing {
        if self.has_given_up {
            closing.ending = Ending::Stopped(Verdict::LIMIT.into());
        }
        let nearest = closing.nearest.or(self.nearest.into_candidate());
        closing.nearest = nearest.filter(|_| self.accepted == 0);
        closing.fallback |= fallback;
        closing
    }
}
