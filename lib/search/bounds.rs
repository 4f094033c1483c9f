//! Which bounds the search is on, and so what can be claimed of the derivations that it finds.
//!
//! The [agenda](super::agenda) finds derivations in the order of their costs as long as no bound is
//! above the cost that it stands for. Bounds change only when the search begins anew.

use super::perfect::PerfectBounds;
use crate::cost::Cost;
use crate::derivation::Claim;
use crate::front::Inflation;

pub(super) enum Bounds<'r> {
    /// The chart's, under the stored cost split or a [fitted](super::refit) one.
    Chart,
    /// The items' least costs themselves. The chart still bounds their steps and cuts.
    Perfect(PerfectBounds<'r>),
    /// The least costs again, with all edges that an input's listed spans allow. There is no chart.
    Listed(PerfectBounds<'r>),
    /// Those of a chart that overstates costs, which makes the search greedy.
    Overstated {
        inflation: Inflation,
        /// What the searches on other bounds had proved of the best cost.
        lower_bound: Cost,
    },
}

impl Bounds<'_> {
    /// By how much their chart overstates costs.
    pub(super) fn inflation(&self) -> Inflation {
        match *self {
            Self::Chart | Self::Perfect(_) | Self::Listed(_) => Inflation::NONE,
            Self::Overstated { inflation, .. } => inflation,
        }
    }

    /// For a derivation of this cost that was found on them.
    pub(super) fn claim(&self, cost: Cost) -> Claim {
        match *self {
            Self::Chart | Self::Perfect(_) | Self::Listed(_) => Claim::Exact,
            Self::Overstated { lower_bound, .. } => Claim::Approximate {
                lower_bound: lower_bound.min(cost),
            },
        }
    }
}
