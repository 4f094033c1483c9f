//! What is known of a result.

use strum::IntoStaticStr;

use crate::cost::Cost;

/// What is known of a parse, of a sentence's parses, or of a sum. It never claims more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A derivation that is proven to belong at its rank, or the sum over all derivations.
    Exact,
    /// A better derivation may have been passed over, or the sum may be off.
    Approximate,
    /// A repaired tree, where no derivation was found.
    Fallback,
    /// There is proven to be no derivation.
    None,
    /// The sum is infinite.
    Divergent,
    /// A limit ended the work.
    #[default]
    Unfinished,
}

impl Status {
    /// The word that records have for it, such as `exact`.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// What is known of a derivation's rank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Claim {
    /// It is proven to belong there, or was drawn from the true distribution.
    Exact,
    /// A better one may have been passed over. The best is proven to cost at least `lower_bound`.
    Approximate { lower_bound: Cost },
    /// It was drawn at the edge of divergence, where rounding can move the distribution far.
    Skewed,
}

impl Claim {
    pub(crate) fn status(self) -> Status {
        match self {
            Self::Exact => Status::Exact,
            Self::Approximate { .. } | Self::Skewed => Status::Approximate,
        }
    }

    pub(crate) fn lower_bound(self) -> Option<Cost> {
        match self {
            Self::Approximate { lower_bound } => Some(lower_bound),
            Self::Exact | Self::Skewed => None,
        }
    }
}
