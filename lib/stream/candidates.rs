//! The stream of candidates: a line for each, and a last line for each sentence that says why there
//! are no more.

use std::borrow::Cow;
use std::io::Write;

use anyhow::{Error, Result, bail};
use serde::{Deserialize, Serialize};

use super::lines::{
    Fingerprint, Header, Lines, check_tags, checked, is_end, read_line, write_line,
};
use crate::automaton::Subject;
use crate::cost::Cost;
use crate::derivation::Ending;
use crate::dyck::{Alphabet, Candidate};
use crate::io::{Decoding, Fault, Input, Wanted};
use crate::repr::Representation;

const FORMAT: &str = "mdyck-candidates";

pub(crate) enum Record {
    Candidate(Listed),
    End(Closing),
}

/// A candidate of the sentence `id`.
pub(crate) struct Listed {
    pub(crate) id: String,
    pub(crate) candidate: Candidate,
    /// Why some test has rejected it.
    pub(crate) rejection: Option<String>,
}

impl Record {
    pub(crate) fn id(&self) -> &str {
        match self {
            Self::Candidate(listed) => &listed.id,
            Self::End(closing) => &closing.subject.id,
        }
    }
}

/// A sentence's last record.
pub(crate) struct Closing {
    pub(crate) subject: Subject,
    pub(crate) ending: Ending,
    /// The most nearly consistent of the candidates, if all were rejected.
    pub(crate) nearest: Option<Candidate>,
    /// Whether a repaired tree is wanted in the place of a derivation.
    pub(crate) fallback: bool,
}

impl Closing {
    pub(crate) fn new(subject: Subject, ending: Ending) -> Self {
        Self {
            subject,
            ending,
            nearest: None,
            fallback: false,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct CandidateLine<'l> {
    #[serde(borrow)]
    id: Cow<'l, str>,
    cost: Cost,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Cost>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rejected: Option<Cow<'l, str>>,
    tokens: Cow<'l, [String]>,
    #[serde(borrow)]
    brackets: Cow<'l, str>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum End {
    Exhausted,
    Stopped,
}

#[derive(Serialize, Deserialize)]
struct EndLine<'l> {
    id: String,
    end: End,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    tokens: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tags: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    fallback: bool,
    #[serde(borrow, skip_serializing_if = "Option::is_none")]
    nearest: Option<CandidateLine<'l>>,
}

pub(crate) struct CandidateWriter<'w> {
    alphabet: &'w Alphabet,
    output: &'w mut dyn Write,
}

impl<'w> CandidateWriter<'w> {
    /// Writes the header.
    pub(crate) fn begin(
        representation: &Representation,
        alphabet: &'w Alphabet,
        output: &'w mut dyn Write,
    ) -> Result<Self> {
        let header = Header::new(FORMAT, Fingerprint::of(representation));
        write_line(output, &header)?;
        Ok(Self { alphabet, output })
    }

    pub(crate) fn candidate(
        &mut self,
        id: &str,
        candidate: &Candidate,
        rejection: Option<&str>,
    ) -> Result<()> {
        let mut line = self.line(id, candidate);
        line.rejected = rejection.map(Cow::from);
        write_line(self.output, &line)
    }

    /// Writes a sentence's last record, and flushes.
    pub(crate) fn close(&mut self, closing: Closing) -> Result<()> {
        let Subject { id, tokens, tags } = closing.subject;
        let (end, reason) = match closing.ending {
            Ending::Exhausted(obstacle) => (End::Exhausted, obstacle),
            Ending::Stopped(reason) => (End::Stopped, Some(reason)),
        };
        let nearest = closing.nearest.as_ref();
        let line = EndLine {
            id: id.clone(),
            end,
            reason,
            tokens,
            tags,
            fallback: closing.fallback,
            nearest: nearest.map(|candidate| self.line(&id, candidate)),
        };
        write_line(self.output, &line)?;
        self.flush()
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        Ok(self.output.flush()?)
    }

    fn line<'l>(&self, id: &'l str, candidate: &'l Candidate) -> CandidateLine<'l> {
        CandidateLine {
            id: id.into(),
            cost: candidate.cost,
            lower_bound: candidate.lower_bound,
            rejected: None,
            tokens: candidate.tokens.as_slice().into(),
            brackets: self.alphabet.spell(&candidate.brackets).into(),
        }
    }
}

pub(crate) struct CandidateReader<'r> {
    representation: &'r Representation,
    alphabet: &'r Alphabet,
    lines: Lines,
    /// The id of a sentence whose last record is yet to come.
    open: Option<String>,
}

impl<'r> CandidateReader<'r> {
    pub(crate) fn open(
        input: Input,
        decoding: &Decoding,
        representation: &'r Representation,
        alphabet: &'r Alphabet,
    ) -> Result<Self, Fault> {
        let text = decoding.decode(input.expect(Wanted::Candidates)?)?;
        let lines = Lines::open(text, FORMAT, Some(&Fingerprint::of(representation)))?;
        Ok(Self {
            representation,
            alphabet,
            lines,
            open: None,
        })
    }

    /// The next record. The stream never ends within a sentence.
    pub(crate) fn read(&mut self) -> Result<Option<Record>, Fault> {
        let line = match (self.lines.next()?, &self.open) {
            (Some(line), _) => line,
            (None, Some(id)) => return Err(self.lines.cut_off(id)),
            (None, None) => return Ok(None),
        };
        let record = match is_end(&line) {
            true => Record::End(read_line(&line, |fields| self.closing(fields))?),
            false => Record::Candidate(read_line(&line, |fields| self.listed(fields))?),
        };
        let id = record.id();
        if let Some(open) = self.open.as_ref().filter(|&open| open != id) {
            return Err(line.fault(format!("sentence {id} begins, but sentence {open} lacks its last record, the one with \"end\"")));
        }
        self.open = matches!(record, Record::Candidate(_)).then(|| id.to_owned());
        Ok(Some(record))
    }

    fn listed(&self, mut fields: CandidateLine) -> Result<Listed> {
        Ok(Listed {
            id: fields.id.to_string(),
            rejection: fields.rejected.take().map(Cow::into_owned),
            candidate: self.candidate(fields)?,
        })
    }

    fn candidate(&self, fields: CandidateLine) -> Result<Candidate> {
        let brackets = self.alphabet.parse(&fields.brackets).map_err(Error::msg)?;
        let terminals = self.representation.generator.terminals(&brackets).count();
        let tokens = fields.tokens.len();
        if terminals != tokens {
            bail!("the brackets hold {terminals} terminals, but there are {tokens} tokens");
        }
        Ok(Candidate {
            brackets,
            tokens: fields.tokens.into_owned(),
            cost: checked(fields.cost)?,
            lower_bound: fields.lower_bound.map(checked).transpose()?,
        })
    }

    fn closing(&self, fields: EndLine) -> Result<Closing> {
        let (id, tokens, tags) = (fields.id, fields.tokens, fields.tags);
        check_tags(&tokens, &tags)?;
        let ending = match (fields.end, fields.reason) {
            (End::Exhausted, reason) => Ending::Exhausted(reason),
            (End::Stopped, Some(reason)) => Ending::Stopped(reason),
            (End::Stopped, None) => Ending::Stopped("an earlier stage stopped".into()),
        };
        let nearest = fields.nearest.map(|fields| self.candidate(fields));
        Ok(Closing {
            subject: Subject { id, tokens, tags },
            ending,
            nearest: nearest.transpose()?,
            fallback: fields.fallback,
        })
    }
}
