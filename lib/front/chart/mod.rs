//! The chart: for each plain row of the approximation and each span, a lower bound on its cost.
//!
//! The bounds are consistent: none exceeds a rule's cost plus the bounds of its parts. Rounding
//! down into narrow lanes keeps that, and costs the search a little more work. In a long sentence
//! the rounding adds up. That is worst under a small grammar, where most derivations tie, so there
//! the lanes are wide if memory allows.

mod ahead;
mod cells;
mod cyclic;
mod kernel;
mod lanes;
mod prices;
mod problem;
mod schedule;

use self::cells::Cells;
pub(crate) use self::cells::RowExtent;
use self::kernel::Kernel;
use self::lanes::{Lane, NARROW_CAP};
pub(crate) use self::problem::{Inflation, Problem};
use crate::cost::Cost;
use crate::front::span::{Position, Span};
use crate::limits::{LARGEST_CHART, Limit, Meter};
use crate::repr::{CategoryId, RowId};

/// Sentences of up to this many tokens always get narrow lanes.
const LONGEST_NARROW: usize = 128;

/// So do grammars with more pairs than this, for which wide lanes would take ten times as long.
const MOST_WIDE_PAIRS: usize = 256;

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(crate) struct Chart {
    narrow: LaneChart<u16>,
    wide: LaneChart<f64>,
    is_wide: bool,
    pub(crate) min_adds: u64,
}

/// The cells of one kind of lane, and the kernel that fills them.
#[derive(Default)]
struct LaneChart<L> {
    cells: Cells<L>,
    kernel: Kernel<L>,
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
        let is_small = problem.approximation().row_count() - rows <= MOST_WIDE_PAIRS;
        let fits_wide =
            Cells::<f64>::row_bytes(states + 8).saturating_mul(rows + 1) <= LARGEST_CHART;
        self.is_wide =
            !problem.leaves.acyclic || states - 1 > LONGEST_NARROW && is_small && fits_wide;
        self.min_adds = 0;
        if !self.is_wide {
            self.wide.cells.values = Vec::new();
            return self.fill_narrow(problem, meter);
        }
        self.narrow.cells.values = Vec::new();
        if problem.leaves.acyclic {
            self.min_adds = self.wide.fill(problem, Cost(1.0), meter)?;
            return Ok(());
        }
        self.wide.cells.reset(rows, states, false, Cost(1.0))?;
        cyclic::fill(problem, &mut self.wide.cells, meter)
    }

    /// Guesses how fine a unit the sentence allows, and tries again if that was too fine.
    fn fill_narrow(&mut self, problem: Problem, meter: &mut Meter) -> Result<(), Limit> {
        let cap = f64::from(NARROW_CAP);
        let guess =
            problem.approximation().typical_cost().0 * (problem.leaves.state_count + 3) as f64;
        // A power of two, so that bounds lie on the grid of the grammar's costs.
        let exponent_bits =
            (guess / cap).max(f64::MIN_POSITIVE).to_bits() & f64::INFINITY.to_bits();
        let mut unit = 2.0 * f64::from_bits(exponent_bits);
        loop {
            self.min_adds += self.narrow.fill(problem, Cost(unit), meter)?;
            let whole = self.sentence_bound(problem);
            if !whole.is_finite() || whole.0 < 0.9 * unit * cap {
                return Ok(());
            }
            unit *= 4.0;
        }
    }

    /// The least bound of a start symbol on an accepting path.
    fn sentence_bound(
        &self,
        Problem {
            representation,
            leaves,
            ..
        }: Problem,
    ) -> Cost {
        let ends = leaves
            .finals
            .iter()
            .flat_map(|&(state, _)| leaves.gaps.ending(state));
        let bounds = ends.flat_map(|(end, _)| {
            let starts = representation
                .rules
                .starts()
                .iter()
                .map(|&start| CategoryId::from(start));
            starts.map(move |start| {
                self.bound(representation.steps.rows(start)[0], Span::new(0, end))
            })
        });
        bounds.min().unwrap_or(Cost::INFINITE)
    }

    pub(crate) fn bytes(&self) -> usize {
        with_cells!(self, |cells| cells.bytes())
    }

    /// Where a plain row's cells are, and which lengths it has.
    #[inline]
    pub(crate) fn extent(&self, row: RowId) -> RowExtent {
        with_cells!(self, |cells| cells.extents[row.index()])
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
        halves: [RowExtent; 2],
        span: Span,
        take: impl FnMut(Position, Cost),
    ) -> usize {
        with_cells!(self, |cells| cells.bound_cuts(halves, span, take))
    }

    /// Gives the bound of each pair over the span, at its best cut. Counts the cuts.
    #[inline]
    pub(crate) fn bound_pairs(
        &self,
        pairs: impl Iterator<Item = [RowExtent; 2]>,
        span: Span,
        take: impl FnMut(Cost),
    ) -> usize {
        with_cells!(self, |cells| cells.bound_pairs(pairs, span, take))
    }
}

impl<L: Lane> LaneChart<L> {
    /// Gives the number of min-adds.
    fn fill(&mut self, problem: Problem, unit: Cost, meter: &mut Meter) -> Result<u64, Limit> {
        let cells = &mut self.cells;
        let states = problem.leaves.state_count;
        cells.reset(problem.approximation().plain_count(), states, true, unit)?;
        let min_adds = self.kernel.fill(problem, cells, meter)?;
        for (row, cost) in problem.nullable() {
            cells.allocate(row)?;
            let extent = &mut cells.extents[row.index()];
            extent.include_if(true, 0);
            cells.values[extent.first as usize..][..states].fill(L::below(cost, unit));
        }
        Ok(min_adds)
    }
}
