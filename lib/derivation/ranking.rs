//! A sentence's list of parses, whichever parser finds them, and how that list ends.

use std::sync::Arc;

use anyhow::Result;

use super::layout::Layout;
use super::parse::{Basis, Derived, Parse, Setting};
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
    pub(crate) status: Status,
    /// Why there is no derivation or no further one, and the sentence that lacks it.
    pub(crate) failure: Option<(String, Subject)>,
}

/// Hands on each parse as soon as it is found.
pub(crate) struct Ranking<'a> {
    setting: Arc<Setting>,
    k: usize,
    take: &'a mut dyn FnMut(Parse) -> Result<()>,
    count: usize,
    /// The status and the words of the last parse. The next one mostly has the same words.
    last: Option<(Status, Arc<[String]>)>,
}

impl<'a> Ranking<'a> {
    pub(crate) fn new(
        setting: Setting,
        k: usize,
        take: &'a mut dyn FnMut(Parse) -> Result<()>,
    ) -> Self {
        Self {
            setting: setting.into(),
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

    pub(crate) fn add(&mut self, derived: Derived, words: &[impl AsRef<str>]) -> Result<()> {
        let words = words.iter().map(AsRef::as_ref);
        let words = match self.last.take() {
            Some((_, last)) if last.iter().eq(words.clone()) => last,
            _ => words.map(str::to_owned).collect(),
        };
        self.count += 1;
        self.last = Some((derived.claim.status(), words.clone()));
        (self.take)(Parse::new(self.setting.clone(), derived, words))
    }

    /// Ends the list. If it is empty, `repair` may give a tree and its words for the `subject`.
    pub(crate) fn close(
        self,
        ending: Ending,
        subject: impl FnOnce() -> Subject,
        repair: Option<impl FnOnce(&Subject) -> Result<(Layout, Vec<String>)>>,
    ) -> Result<Outcome> {
        let is_complete = self.is_full() || matches!(ending, Ending::Exhausted(_));
        if let Some((status, _)) = self.last
            && is_complete
        {
            let failure = None;
            return Ok(Outcome { status, failure });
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
            (self.take)(Parse::of_layout(self.setting, basis, layout, words.into()))?;
            status = Status::Fallback;
        }
        let failure = Some((reason, subject));
        Ok(Outcome { status, failure })
    }
}
