//! Perfect bounds from the exhaustive [`engine`](crate::engine), and when to turn to it.
//!
//! The search is quick where the chart's bounds are tight, and the engine where its table is small
//! or sparse. Neither is known beforehand. So the search begins, and pauses whenever its work has
//! grown fourfold, for the engine to have a try. All of this goes by counts of work, and so is the
//! same on every machine.

use std::sync::Arc;

use fearless_simd::Level;
use self_cell::self_cell;

use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::engine::{BestCosts, Instance, KnownEdge};
use crate::front::{Leaves, Span};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Representation};

/// The units of work after which the search pauses for the first time.
pub(super) const FIRST_PAUSE: u64 = 20_000;

/// The engine fills a whole table once the search has done one in this many parts of that work.
const SEARCH_SHARE: u64 = 16;

/// Until then the engine gets one unit for this many of the search's, in case the table is sparse.
const PROBE_SHARE: u64 = 32;

/// With cycles there is no estimate. The engine then gets as much work as the search has had, but
/// at least this, since it begins anew each time.
const LEAST_CYCLIC_TRY: u64 = 160_000;

/// The engine's estimate is an upper one, and is taken to be too high by up to this factor.
const OVERESTIMATE: u64 = 4;

self_cell!(
    struct Table<'r> {
        owner: (&'r Representation, Lattice, Arc<Leaves>),
        #[not_covariant]
        dependent: BestCosts,
    }
);

/// The least cost of every item of one input.
pub(super) struct PerfectBounds<'r> {
    table: Table<'r>,
    /// The cost of the best derivation.
    pub(super) best: Cost,
}

impl<'r> PerfectBounds<'r> {
    /// `None` if the input has no derivation. Those that are `sparse` know the edges too, or fail.
    pub(super) fn new(
        representation: &'r Representation,
        lattice: &Lattice,
        leaves: &Arc<Leaves>,
        level: Level,
        sparse: bool,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Limit> {
        meter.spend(lattice.arcs().len());
        meter.check()?;
        let input = (representation, lattice.clone(), leaves.clone());
        let mut table = Table::try_new(input, |(representation, lattice, leaves)| {
            let instance = Instance {
                level,
                may_be_sparse: sparse,
                ..Instance::new(representation, lattice, leaves)
            };
            match sparse {
                true => BestCosts::sparse(instance, meter),
                false => BestCosts::new(instance, meter),
            }
        })?;
        let best = table.with_dependent_mut(|_, costs| costs.best(meter))?;
        Ok(best.is_finite().then_some(Self { table, best }))
    }

    /// The edges of an item, if the bounds are sparse.
    pub(super) fn edges(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Vec<KnownEdge> {
        (self.table).with_dependent_mut(|_, costs| costs.edges(category, spans, meter))
    }

    /// `None` once the meter has failed.
    pub(super) fn of(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Option<Cost> {
        meter.check().ok()?;
        self.table
            .with_dependent_mut(|_, costs| costs.cost(category, spans, meter))
            .ok()
    }
}

/// What happens at a pause of the search.
pub(super) struct Pause {
    /// The units that the engine gets now. Zero if a try is not worth making.
    pub(super) allowance: u64,
    /// The search's work at the next pause.
    pub(super) next: u64,
}

impl Pause {
    /// The pause after `spent` of `budget` units. `estimate` is the work of a whole table, or
    /// `None` for an input with cycles.
    pub(super) fn after(spent: u64, budget: u64, estimate: Option<u64>) -> Self {
        let left = budget.saturating_sub(spent);
        let next = spent.saturating_mul(4);
        let Some(estimate) = estimate else {
            return Self {
                allowance: spent.max(LEAST_CYCLIC_TRY).min(left),
                next,
            };
        };
        let is_in_reach = estimate / OVERESTIMATE <= budget;
        let due = if is_in_reach {
            estimate / SEARCH_SHARE
        } else {
            u64::MAX
        };
        if due <= spent {
            return Self {
                allowance: left,
                next: u64::MAX,
            };
        }
        let probe = spent / PROBE_SHARE;
        Self {
            allowance: if 2 * probe < FIRST_PAUSE {
                0
            } else {
                probe.min(left)
            },
            next: next.min(due),
        }
    }
}
