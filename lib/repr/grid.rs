//! The grid that the search's costs lie on. Reported costs are summed from the grammar's own.

use crate::cost::Cost;

/// The multiples of a tiny power of two. Sums of costs on the grid are exact, whatever their
/// order, so derivations that tie do so to the last bit, and the search follows only one of them.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    unit: f64,
}

impl Grid {
    /// A grid that moves none of the costs by as much as a billionth of itself.
    pub(crate) fn fitting(costs: impl Iterator<Item = Cost>) -> Self {
        let least = costs
            .filter(|&cost| cost > Cost::ZERO)
            .min()
            .unwrap_or(Cost(1.0));
        let exponent = least.0.log2().floor() as i32 - 30;
        Self {
            unit: 2f64.powi(exponent.clamp(-900, -36)),
        }
    }

    pub(crate) fn nearest(self, cost: Cost) -> Cost {
        Cost((cost.0 / self.unit).round() * self.unit)
    }

    pub(super) fn below(self, cost: f64) -> Cost {
        Cost((cost.max(0.0) / self.unit).floor() * self.unit)
    }
}
