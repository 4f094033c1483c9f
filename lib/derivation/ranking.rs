//! A sentence's list of parses, whichever parser finds them, and how that list ends.

use std::sync::Arc;

use anyhow::Result;

use super::layout::Layout;
use super::maker::ParseMaker;
use super::parse::{Basis, Parse, Setting};
use super::status::Status;
use crate::automaton::Subject;

/// Why a parser has no more to offer for a sentence.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// Everything has been listed. If unknown tokens left nothing, they are named.
    Exhausted(Option<String>),
    /// There may be more, for the given reason.
    Stopped(String),
}

/// What is known of a sentence once its list has ended.
pub(crate) struct Outcome {
    pub(super) setting: Arc<Setting>,
    pub(crate) status: Status,
    /// Why there is no derivation or no further one, and the sentence that lacks it.
    pub(crate) failure: Option<(String, Subject)>,
}

/// Hands on each parse as soon as it is found.
pub(crate) struct Ranking<'a> {
    pub(crate) maker: ParseMaker,
    k: usize,
    take: &'a mut dyn FnMut(Parse) -> Result<()>,
    count: usize,
    /// The status of the last parse.
    last: Option<Status>,
}

impl<'a> Ranking<'a> {
    pub(crate) fn new(
        maker: ParseMaker,
        k: usize,
        take: &'a mut dyn FnMut(Parse) -> Result<()>,
    ) -> Self {
        Self {
            maker,
            k,
            take,
            count: 0,
            last: None,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(crate) fn is_full(&self) -> bool {
        self.count == self.k
    }

    pub(crate) fn add(&mut self, parse: Parse) -> Result<()> {
        self.count += 1;
        self.last = Some(parse.status());
        (self.take)(parse)
    }

    /// Ends the list. If it is empty, `repair` may give a tree and its words for the `subject`.
    pub(crate) fn close(
        self,
        ending: Ending,
        subject: impl FnOnce() -> Subject,
        repair: Option<impl FnOnce(&Subject) -> Result<(Layout, Vec<String>)>>,
    ) -> Result<Outcome> {
        let is_complete = self.is_full() || matches!(ending, Ending::Exhausted(_));
        let setting = self.maker.setting.clone();
        if let Some(status) = self.last
            && is_complete
        {
            let failure = None;
            return Ok(Outcome {
                setting,
                status,
                failure,
            });
        }
        let (mut status, reason) = match ending {
            Ending::Exhausted(None) => (Status::None, "no derivation".into()),
            Ending::Exhausted(Some(obstacle)) => (Status::None, obstacle),
            Ending::Stopped(reason) => (Status::Unfinished, reason),
        };
        let subject = subject();
        if let Some(repair) = repair.filter(|_| self.is_empty()) {
            let (layout, words) = repair(&subject)?;
            let basis = Basis::Repaired(reason.clone());
            (self.take)(Parse::of_layout(
                setting.clone(),
                basis,
                layout,
                words.into(),
            ))?;
            status = Status::Fallback;
        }
        let failure = Some((reason, subject));
        Ok(Outcome {
            setting,
            status,
            failure,
        })
    }
}
