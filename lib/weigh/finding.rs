//! What is known of a sum, and why no more is.

use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::derivation::Status;
use crate::limits::Limit;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    Exact,
    /// There is proven to be no derivation.
    None,
    /// The sum is infinite.
    Divergent,
    /// Only derivations near the best were summed.
    WithinMargin,
    /// The sum is so near to diverging that rounding errors may show in it.
    Critical,
    /// Some derivations were not listed, because of this limit or because the list was full.
    Partial(Option<Limit>),
    /// The algebra is not defined for the weights.
    AboveOne,
    Unfinished(Limit),
}

impl Finding {
    pub(super) fn of(cost: Cost) -> Self {
        match cost.0 {
            f64::INFINITY => Self::None,
            f64::NEG_INFINITY => Self::Divergent,
            _ => Self::Exact,
        }
    }

    pub(super) fn status(self) -> Status {
        match self {
            Self::Exact => Status::Exact,
            Self::None => Status::None,
            Self::Divergent => Status::Divergent,
            Self::WithinMargin | Self::Critical | Self::Partial(_) => Status::Approximate,
            Self::AboveOne | Self::Unfinished(_) => Status::Unfinished,
        }
    }

    pub(super) fn reason(self, lattice: &Lattice) -> Option<String> {
        let reason = match self {
            Self::Exact => return None,
            Self::None => return lattice.obstacle().or_else(|| Some("no derivation".into())),
            Self::Partial(Some(limit)) | Self::Unfinished(limit) => return Some(limit.to_string()),
            Self::AboveOne => "a derivation weighs more than 1, for which pr1 has no sum",
            Self::Divergent => "cycles make the sum infinite",
            Self::WithinMargin => "the sum is a lower bound, from near the best (see --margin)",
            Self::Critical => {
                "the sum is at the edge of divergence, where rounding can move it far"
            }
            Self::Partial(None) => {
                "there are more derivations than were listed (see --derivations)"
            }
        };
        Some(reason.into())
    }
}
