//! The chart: for each plain row of the approximation and each span, a lower bound on its cost.
//!
//! The bounds are consistent: none exceeds a rule's cost plus the bounds of its parts. Rounding
//! down into narrow lanes keeps that, and costs the search a little more work. In a long sentence
//! the rounding adds up. That is worst under a small grammar, where most derivations tie, so there
//! the lanes are wide if memory allows, unless all costs are multiples of one unit and nothing
//! needs rounding.

mod ahead;
mod cells;
mod cyclic;
mod kernel;
mod lanes;
mod links;
mod pairs;
mod phases;
mod plan;
mod prices;
mod problem;
mod schedule;
mod scratch;
mod stripe;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::cells::Cells;
use self::kernel::Kernel;
pub(super) use self::lanes::lesser;
use self::lanes::{Lane, NARROW_CAP};
pub(crate) use self::pairs::{PairPlace, PairSet};
use self::plan::{FillPlan, Rewrites};
pub(crate) use self::problem::{Inflation, Problem};
use crate::cost::Cost;
use crate::front::leaves::Leaves;
use crate::front::span::{Position, Span};
use crate::limits::{Limit, Meter};
use crate::repr::{Representation, RowId};

/// Sentences of up to this many tokens always get narrow lanes.
const LONGEST_NARROW: usize = 128;

/// So do grammars with more pairs than this, for which wide lanes would take ten times as long.
const MOST_WIDE_PAIRS: usize = 256;

/// A cell of a start symbol over a whole path of the input.
#[derive(Clone, Copy)]
pub(crate) struct Whole {
    pub(crate) row: RowId,
    pub(crate) span: Span,
    pub(crate) bound: Cost,
    /// The bound, with what the end of the path costs.
    pub(crate) total: Cost,
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(crate) struct Chart {
    narrow: LaneChart<u16>,
    wide: LaneChart<f64>,
    is_wide: bool,
    /// Counts the fills from 1, so that what was read off one is not taken for the next.
    number: u64,
    pub(crate) min_adds: u64,
}

/// The cells of one kind of lane, and the kernel that fills them.
#[derive(Default)]
struct LaneChart<L> {
    cells: Cells<L>,
    /// Each is made when it is first needed.
    kernels: FxHashMap<Rewrites, Kernel<L>>,
}

/// Evaluates an expression on the cells that are in use, whatever their lanes.
macro_rules! with_cells {
    ($chart:expr, |$cells:ident| $body:expr) => {
        if $chart.is_wide {
            let $cells = &$chart.wide.cells;
            $body
        } else {
            let $cells = &$chart.narrow.cells;
            $body
        }
    };
}

impl Chart {
    pub(crate) fn fill(&mut self, problem: Problem, meter: &mut Meter) -> Result<(), Limit> {
        let states = problem.leaves.state_count;
        let rows = problem.approximation().plain_count();
        self.min_adds = 0;
        self.number += 1;
        if !problem.leaves.acyclic {
            self.use_lanes(true);
            self.wide.cells.reset(rows, states, false, Cost(1.0))?;
            return cyclic::fill(problem, &mut self.wide.cells, meter);
        }
        // The finest unit in which the whole input is likely to fit into a narrow lane.
        let typical = problem.approximation().typical_cost();
        let finest = typical.0 * (states + 3) as f64 / f64::from(NARROW_CAP);
        let is_small = problem.approximation().row_count() - rows <= MOST_WIDE_PAIRS;
        if states - 1 <= LONGEST_NARROW || !is_small || !Cells::<f64>::can_hold(rows, states) {
            // A power of two, so that bounds lie on the grid of the grammar's costs.
            let exponent_bits = finest.max(f64::MIN_POSITIVE).to_bits() & f64::INFINITY.to_bits();
            let mut unit = 2.0 * f64::from_bits(exponent_bits);
            while !self.fill_narrow(problem, Cost(unit), meter)? {
                unit *= 4.0;
            }
            return Ok(());
        }
        if let Some(unit) = problem.common_unit(Cost(finest))
            && self.fill_narrow(problem, unit, meter)?
        {
            return Ok(());
        }
        self.use_lanes(true);
        self.min_adds += self.wide.fill(problem, Cost(1.0), meter)?;
        Ok(())
    }

    /// Gives back the memory of the other kind of lane.
    fn use_lanes(&mut self, is_wide: bool) {
        self.is_wide = is_wide;
        match is_wide {
            true => self.narrow.cells.values = Vec::new(),
            false => self.wide.cells.values = Vec::new(),
        }
    }

    /// Says whether the unit was coarse enough for the whole input's bound to fit into a lane.
    fn fill_narrow(
        &mut self,
        problem: Problem,
        unit: Cost,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        self.use_lanes(false);
        self.min_adds += self.narrow.fill(problem, unit, meter)?;
        let whole = self.whole(problem.representation, problem.leaves);
        Ok(whole.is_none_or(|whole| whole.bound.0 < 0.9 * unit.0 * f64::from(NARROW_CAP)))
    }

    /// The cheapest of the [wholes](Self::wholes).
    pub(crate) fn whole(&self, representation: &Representation, leaves: &Leaves) -> Option<Whole> {
        self.wholes(representation, leaves)
            .min_by_key(|whole| whole.total)
    }

    /// Each start symbol over each accepting path, as far as the chart has it.
    pub(crate) fn wholes(
        &self,
        representation: &Representation,
        leaves: &Leaves,
    ) -> impl Iterator<Item = Whole> {
        let finals = leaves.finals.iter();
        let ends = finals.flat_map(|&(state, cost)| {
            leaves
                .gaps
                .ending(state)
                .map(move |(end, gap)| (end, gap + cost))
        });
        let wholes = ends.cartesian_product(representation.rules.starts());
        let wholes = wholes.map(|((end, rest), &start)| {
            let row = representation.steps.rows(start.into())[0];
            let span = Span::new(0, end);
            let bound = self.bound(row, span);
            Whole {
                row,
                span,
                bound,
                total: bound + rest,
            }
        });
        wholes.filter(|whole| whole.bound.is_finite())
    }

    pub(crate) fn bytes(&self) -> usize {
        with_cells!(self, |cells| cells.bytes())
    }

    /// Keeps a set to the pairs whose halves this chart has. Says whether it is new to the set.
    pub(crate) fn select(&self, pairs: &mut PairSet) -> bool {
        with_cells!(self, |cells| pairs.select(self.number, &cells.extents))
    }

    /// A lower bound on what a plain row costs over a span.
    #[inline]
    pub(crate) fn bound(&self, row: RowId, span: Span) -> Cost {
        with_cells!(self, |cells| cells.bound(row, span))
    }

    /// Gives each cut of the span that two rows might have, with the sum of their bounds there.
    /// Counts the cuts.
    #[inline]
    pub(crate) fn bound_cuts(
        &self,
        halves: [RowId; 2],
        span: Span,
        take: impl FnMut(Position, Cost),
    ) -> usize {
        with_cells!(self, |cells| cells.bound_cuts(halves, span, take))
    }

    /// Replaces `bounds` with the bound over the span at each place of a set, which has been selected
    /// for this chart. Counts the look-ups.
    pub(crate) fn bound_pairs(&self, pairs: &PairSet, span: Span, bounds: &mut Vec<Cost>) -> usize {
        with_cells!(self, |cells| pairs.bound(cells, span, bounds))
    }
}

impl<L: Lane> LaneChart<L> {
    /// Gives the number of min-adds.
    fn fill(&mut self, problem: Problem, unit: Cost, meter: &mut Meter) -> Result<u64, Limit> {
        let cells = &mut self.cells;
        let states = problem.leaves.state_count;
        let mut rewrites = Rewrites {
            // Span costs tell equal rows apart.
            shares: problem.leaves.span_costs.is_none(),
            factors: Cells::<L>::can_hold(problem.approximation().plain_count(), states),
        };
        let new = |&rewrites: &_| Kernel::new(FillPlan::new(problem.representation, rewrites));
        let mut kernel = self.kernels.entry(rewrites).or_insert_with_key(new);
        // The rows that factoring adds must not be what takes the chart past its limit.
        if !Cells::<L>::can_hold(kernel.schedule.plan.row_count(), states) {
            rewrites.factors = false;
            kernel = self.kernels.entry(rewrites).or_insert_with_key(new);
        }
        let min_adds = kernel.fill(problem, unit, cells, meter)?;
        for (row, cost) in problem.nullable() {
            cells.allocate(row)?;
            let extent = &mut cells.extents[row.index()];
            extent.include(0);
            cells.values[extent.first as usize..][..states].fill(L::below(cost, unit));
        }
        Ok(min_adds)
    }
}
