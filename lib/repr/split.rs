//! Splits each rule's cost between its components, for the approximation.
//!
//! Components that look alike share a link. The approximation is a lower bound as long as no
//! rule's links cost more together than the rule. The papers split evenly and give a link the least
//! of its shares, which leaves most rules with something to spare. Handing that out again, round
//! after round, gives tighter bounds and so a smaller search.

use smallvec::SmallVec;

use crate::cost::Cost;

const ROUNDS: usize = 24;

/// The multiples of a tiny power of two. Sums of costs on the grid are exact, whatever their
/// order, so derivations that tie do so to the last bit, and the search follows only one of them.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    unit: f64,
}

impl Grid {
    /// A grid that moves none of the costs by as much as a billionth of itself.
    pub(super) fn fitting(costs: impl Iterator<Item = Cost>) -> Self {
        let least = costs
            .filter(|&cost| cost > Cost::ZERO)
            .min()
            .unwrap_or(Cost(1.0));
        let exponent = least.0.log2().floor() as i32 - 30;
        Self {
            unit: 2f64.powi(exponent.clamp(-900, -36)),
        }
    }

    pub(super) fn nearest(self, cost: Cost) -> Cost {
        Cost((cost.0 / self.unit).round() * self.unit)
    }

    fn below(self, cost: f64) -> Cost {
        Cost((cost.max(0.0) / self.unit).floor() * self.unit)
    }
}

/// A rule's cost, and the links of its components.
pub(super) struct Demand {
    pub(super) cost: Cost,
    pub(super) links: SmallVec<[usize; 4]>,
}

/// The cost of each link.
pub(super) fn split(demands: &[Demand], link_count: usize, grid: Grid) -> Vec<Cost> {
    let mut costs = vec![Cost::ZERO; link_count];
    // A link is settled once one of its rules has nothing left to give it.
    let mut settled = vec![false; link_count];
    for _ in 0..ROUNDS {
        let mut raises = vec![Cost::INFINITE; link_count];
        for demand in demands {
            let spare = demand.cost - demand.links.iter().map(|&link| costs[link]).sum();
            let open = || demand.links.iter().filter(|&&link| !settled[link]);
            let share = grid.below(spare.0 / open().count() as f64);
            open().for_each(|&link| raises[link] = raises[link].min(share));
        }
        for (link, raise) in raises
            .into_iter()
            .enumerate()
            .filter(|(_, raise)| raise.is_finite())
        {
            costs[link] += raise;
            settled[link] = raise == Cost::ZERO;
        }
    }
    costs
}
