//! What all threads that parse with one representation have in common.

use std::sync::{Arc, OnceLock};

use self_cell::self_cell;

use crate::dyck::fragment::Fragments;
use crate::intake::Intake;
use crate::repr::Representation;
use crate::warnings::Warnings;

pub(super) struct Opened {
    pub(super) representation: Arc<Representation>,
    pub(super) intake: Intake,
    /// Only the published parser and the fallback need them.
    fragments: OnceLock<OwnedFragments>,
}

self_cell!(
    struct OwnedFragments {
        owner: Arc<Representation>,
        #[covariant]
        dependent: Fragments,
    }
);

impl Opened {
    pub(super) fn new(representation: Representation, warnings: Warnings) -> Self {
        Self {
            intake: Intake::new(&representation, warnings),
            representation: representation.into(),
            fragments: OnceLock::new(),
        }
    }

    pub(super) fn fragments(&self) -> &Fragments<'_> {
        let new = || OwnedFragments::new(self.representation.clone(), |it| Fragments::new(it));
        self.fragments.get_or_init(new).borrow_dependent()
    }
}
